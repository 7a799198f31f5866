#pragma once

#include "composed/path.h"

namespace loewner::composed {

struct Solution {
  newton::Square square;
  double lowerRadius = 0;
  // For each part that is more than a point, in order. Moments are empty outside the working set.
  std::vector<Bound> bounds;
  std::vector<Matrix> moments;
};

// Encloses the union of all translates of the pieces. Where there are many, it follows the path for
// a working set of parts, and then adds those that the ellipsoid is not proven to hold.
Solution enclosePieces(const std::vector<Piece>& pieces, const Limits& limits,
                       const Control& control);

}  // namespace loewner::composed
