#pragma once

#include "core/control.h"
#include "vertices/dictionary.h"

namespace loewner {

// Moves from vertex to vertex by the simplex method, with steepest edges in the frame's metric.
// A move returns false if rounding or the control stopped it; enter or load starts again.
class Climber {
 public:
  Climber(const Dictionary& origin, const Control& control)
      : origin_(origin), control_(control), here_(origin) {}

  const Dictionary& here() const { return here_; }

  // From the origin to some vertex that lies far along the direction.
  bool enter(const double* direction);
  bool load(const Basis& basis);
  // To the vertex that is farthest along the direction.
  bool maximise(const double* direction);
  // To a vertex that is farther from the frame's centre than its neighbours.
  bool ascend();
  // False if rounding has carried the vertex outside.
  bool isInside() const;

 private:
  int steepestEdge(const double* direction, bool free) const;
  int edgeToFarthestNeighbour();
  // Pivots, or else computes the dictionary afresh so that the caller chooses again.
  bool follow(int edge);
  int mostPivots() const;

  const Dictionary& origin_;
  const Control& control_;
  Dictionary here_;
  Vector inverses_;
  int pivotsSinceLoad_ = 0;
  double growth_ = 0;  // The largest term that those added to an entry.
  std::size_t workSinceClock_ = 0;
};

}  // namespace loewner
