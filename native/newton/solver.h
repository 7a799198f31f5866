#pragma once

#include "newton/stepper.h"

namespace loewner::newton {

struct Solution {
  Iterate iterate;
  double lowerRadius = 0;  // No multipliers give a smaller ellipsoid.
  int iterations = 0;
};

// For a bounded {S v ≤ 1} whose analytic centre is near the origin. Newton's method starts, and
// the sweeps of dense/solve.h take over if it proves slow. It stops once the radius is proven
// within `tolerance` or progress has become too slow, and returns the best that it reached.
// `newtonShare` scales the work that Newton's method is allowed: at zero the sweeps start at once.
Solution solve(ConstView S, double tolerance, double memoryBytes, const Control& control,
               double newtonShare = 1);

}  // namespace loewner::newton
