#pragma once

#include <memory>

#include "vertices/enumeration.h"

namespace loewner {

// Motzkin's method: cuts a simplex by one row after another, keeping its corners and the rows that
// each is tight on. It is a proof whichever way rounding decides the ties.
//
// Call a list of bases a surface if every ridge occurs an even number of times and almost every
// direction lies in an odd number of its cones (surface.h). The invariant is that some surface has
// each of its bases among the tight rows of a corner. That surface is never written down.
//
// To cut by row r, take away the bases of the corners beyond r, and join r to each ridge that this
// leaves unpaired. The two lists differ by the faces of simplices (a basis and r) whose rows are
// all positive at one corner, so that they miss the origin and change no parity. An unpaired ridge
// lies in the rows that a corner beyond r shares with one that stays. So it is enough that each
// such set of K − 1 or more rows, with r, is among the tight rows of some corner afterwards.
class DoubleDescription {
 public:
  explicit DoubleDescription(const EnumerationTask& task);
  ~DoubleDescription();

  // Goes on from where it left off, until it has done `budget` work in all.
  Enumeration advance(double budget);

 private:
  class Corners;

  Outcome start();
  Enumeration finish() const;

  const EnumerationTask& task_;
  Matrix rows_, shifted_;  // In cutting order, and less `mean_`.
  Vector mean_;
  std::unique_ptr<Corners> corners_;
  int nextRow_ = 0;
};

}  // namespace loewner
