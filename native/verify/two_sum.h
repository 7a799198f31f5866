#pragma once

// Include this last: what follows it is compiled without fused operations.

#include "linalg/accurate.h"

LOEWNER_UNFUSED

namespace loewner {

// Exactly a + b − fl(a + b), which is at most u|fl(a + b)| (Knuth's two-sum).
inline double lostInSum(double a, double b) {
  const double sum = a + b, fromB = sum - a;
  return (a - (sum - fromB)) + (b - fromB);
}

}  // namespace loewner
