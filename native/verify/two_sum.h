#pragma once

// Include this last: what follows it is compiled without fused operations.

#include "linalg/accurate.h"

LOEWNER_UNFUSED

namespace loewner {

// sum + lost = a + b exactly, and |lost| ≤ u|sum| (Knuth).
inline void twoSum(double a, double b, double& sum, double& lost) {
  const double rounded = a + b, fromB = rounded - a;
  lost = (a - (rounded - fromB)) + (b - fromB);
  sum = rounded;
}

}  // namespace loewner
