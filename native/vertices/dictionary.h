#pragma once

// The simplex method's view of S v ≤ 1 from one vertex: the value of every slack and coordinate
// there, and its rate of change along each of the K edges.
//
// Every right-hand side is raised by its own random infinitesimal. That makes the polytope simple,
// so that each edge of a basis leads to exactly one other basis.

#include <cstdint>
#include <vector>

#include "linalg/scramble.h"
#include "points/enclose_points.h"
#include "vertices/lanes.h"

namespace loewner {

class RandomStream {
 public:
  explicit RandomStream(uint64_t seed) : state_(scramble(seed)) {}
  double uniform() { return uniformOf(state_++); }  // In [0, 1).
  Vector direction(int K);

 private:
  uint64_t state_;
};

// A refined dictionary is computed afresh and corrected in twice the working precision.
enum class Refinement {
  kNone,
  kLight,  // The values, and the rates only of an ill-conditioned basis.
  kFull,
};

// Where rounding error is taken to end and the data to begin.
struct Precision {
  double tie;     // Slacks this close to zero are zero.
  double pivot;   // Rates this close to zero are zero.
  double margin;  // Rows really move outward, by up to this.
  Refinement refinement;
};

// Tried in turn. The first suit data that are degenerate exactly or not at all. In data that are
// degenerate up to noise, a margin hides small noise, and refinement resolves large noise.
inline constexpr Precision kPrecisions[] = {
    {1e-12, 1e-10, 0, Refinement::kNone},      {1e-14, 1e-11, 0, Refinement::kNone},
    {1e-26, 1e-14, 1e-10, Refinement::kLight}, {1e-26, 1e-18, 1e-10, Refinement::kFull},
    {1e-10, 1e-8, 0, Refinement::kNone},       {1e-26, 1e-13, 1e-9, Refinement::kFull},
    {1e-26, 1e-14, 1e-8, Refinement::kFull},   {1e-26, 1e-12, 1e-7, Refinement::kFull},
    {1e-26, 1e-12, 1e-6, Refinement::kFull},   {1e-26, 1e-10, 1e-5, Refinement::kFull}};

// The rows that are tight, one for each edge.
using Basis = std::vector<int>;

class Dictionary {
 public:
  // The edge of a basis that is not yet a vertex may be followed both ways.
  static constexpr int kFree = -1;

  // At the origin, with every edge free. Coordinates u are those of v = center + factor·u.
  Dictionary(ConstView S, const Ellipsoid& frame, Precision precision, uint64_t seed);

  int dimension() const { return basis_.size(); }
  int rows() const { return rows_; }
  std::size_t entries() const { return std::size_t{1} * table_.rows * table_.cols; }
  const Precision& precision() const { return precision_; }
  const Basis& basis() const { return basis_; }
  const double* slacks() const { return table_.row(dimension()); }
  const double* point() const { return slacks() + slackWidth_; }
  const double* direction(int edge) const { return table_.row(edge) + slackWidth_; }
  const double* rates(int edge) const { return table_.row(edge); }
  double rate(int edge, int row) const { return table_(edge, row); }
  // The objective's rate of change.
  double gain(int edge) const { return direction(edge)[dimension()]; }

  // Sets the objective to Σ weights[k]·S(rows[k])·v.
  void setObjective(const Basis& rows, const Vector& weights);
  void reverse(int freeEdge);

  // 1/slack, kept finite, for blockingRow. Returns the number of rows within `tight` of zero.
  int invertSlacks(Vector& inverses, double tight = 0) const;
  // The row at the other end of an edge, or −1 if it has no end.
  // Rates below `leastRate` count as zero, like those below the precision's.
  int blockingRow(int edge, const Vector& inverses, double leastRate = 0) const;

  // Becomes `from`, which may be itself, moved along an edge until the row is tight.
  // Returns the largest term that this added to an entry, which scales its rounding error.
  double pivot(const Dictionary& from, int edge, int row);
  // Computes a basis afresh, which must have at least one row. False if it is singular.
  bool load(const Dictionary& origin, Basis basis);
  // Corrects the entries by their residuals, so that even tiny ones have correct digits.
  // The frame must be the unit ball.
  void refine(const Dictionary& origin, ConstView S);

 private:
  int rows_;
  int slackWidth_;
  Precision precision_;
  Basis basis_;
  // A row for each edge, one of values and one of their infinitesimal parts. Each holds the
  // slacks, padding, the coordinates and the objective.
  Table table_;
};

Ellipsoid unitBall(int K);

// Maps v to u, where v = center + factor·u.
void enterFrame(const Ellipsoid& frame, double* point);
// Maps rows u to center + factor·u.
void leaveFrame(const Ellipsoid& frame, MatrixView points);

// Divides each row v by its own overshoot.
void drawInside(ConstView S, MatrixView points);
// The largest entry of S v over the rows v, or 1 if that is more.
double overshoot(ConstView S, ConstView points);

}  // namespace loewner
