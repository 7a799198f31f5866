#pragma once

// Theorem 2 by sweeps through the rows, for optima that use many pairs and are badly conditioned.
// Newton's method pays the cube of the number of pairs for those, and a sweep only that of the
// rows.

#include "dense/point.h"

namespace loewner::dense {

struct Solution {
  Point point;
  double lowerRadius;  // No multipliers give a smaller ellipsoid.
  int iterations;
};

double bytesNeeded(int rows, int dimension);

// Improves an evaluated start until its radius is proven within `tolerance`, progress has become
// too slow, or the run is stopped. Neither the radius nor its bound gets worse.
Solution solve(ConstView lifted, Solution start, double tolerance, const Control& control);

}  // namespace loewner::dense
