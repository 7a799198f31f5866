#pragma once

// Matrices known to within a radius. Every operation returns an interval that holds the exact
// result for all choices from its operands. Overflow leaves an infinity or a NaN, which no test
// accepts. Throughout, u = 2⁻⁵³ and γₙ = nu/(1 − nu).

#include <cstdint>

#include "linalg/blas.h"

namespace loewner {

constexpr double kUnitRoundoff = 0x1p-53;

// Each entry is within `radius` of high + low, where |low| ≤ u|high|. A null array is all zero.
struct IntervalView {
  ConstView high;  // With no gaps between its rows.
  const double* low = nullptr;
  const double* radius = nullptr;

  std::size_t size() const { return static_cast<std::size_t>(high.rows) * high.cols; }
};

struct Interval {
  Matrix high;
  Vector low, radius;  // Empty when zero.

  operator IntervalView() const {
    return {high, low.empty() ? nullptr : low.data(), radius.empty() ? nullptr : radius.data()};
  }
};

enum Precision { kDouble, kDoubleDouble };

// Row targets[k] of the result gains weights[k] times row sources[k].
struct Mixture {
  int rows;
  std::size_t count;
  const int32_t* targets;
  const int32_t* sources;
  const double* weights;
};

// At least the exact value of a nonnegative expression that was computed with this many roundings
// on its longest path, none of which underflowed.
inline double roundedUp(double value, double roundings) {
  return value * (1 + 2 * (roundings + 2) * kUnitRoundoff);
}

// op(A) B
Interval enclosedProduct(IntervalView A, Op op, IntervalView B, Precision precision);

// These two work in double-double, and add no radius where they were exact.
Interval enclosedMixture(const Mixture& mixture, IntervalView A);
// A + factor·B
Interval enclosedSum(IntervalView A, IntervalView B, double factor);

// True only if zᵀHz > 0 for every z ≠ 0 and every H in the interval, symmetric or not.
bool isProvenDefinite(IntervalView H);

// At least the Euclidean norm of each row.
Vector rowNormBounds(IntervalView A);

}  // namespace loewner
