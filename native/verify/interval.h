#pragma once

// Matrices known to within a radius. Every operation returns an interval that holds the exact
// result for all choices from its operands. Overflow leaves an infinity or a NaN, which no test
// accepts. Throughout, u = 2⁻⁵³ and γₙ = nu/(1 − nu).

#include <optional>
#include <utility>

#include "linalg/blas.h"

namespace loewner {

constexpr double kUnitRoundoff = 0x1p-53;
// Products above this leave room for the factors u² that error terms carry. Charging for underflow
// only below it keeps zeros exact, and BLAS at full speed.
constexpr double kSafeProduct = 0x1p-700;
// Many times what one operation can lose to underflow.
constexpr double kUnderflow = 0x1p-1066;

// Each entry is within `radius` of high + low, where |low| ≤ u|high|. A null array is all zero.
struct IntervalView {
  ConstView high;  // With no gaps between its rows.
  const double* low = nullptr;
  const double* radius = nullptr;

  std::size_t size() const { return static_cast<std::size_t>(high.rows) * high.cols; }
  double radiusAt(std::size_t e) const { return radius ? radius[e] : 0; }
};

struct Interval {
  Matrix high;
  Vector low, radius;  // Empty when zero.

  operator IntervalView() const {
    return {high, low.empty() ? nullptr : low.data(), radius.empty() ? nullptr : radius.data()};
  }
};

enum Precision { kDouble, kDoubleDouble };

// At least the exact value of a nonnegative expression that was computed with this many roundings
// on its longest path, none of which underflowed.
inline double roundedUp(double value, double roundings) {
  return value * (1 + 2 * (roundings + 2) * kUnitRoundoff);
}

// The least nonzero size in any of the three arrays, or infinity.
double leastNonzero(IntervalView A);

// op(A) B
Interval enclosedProduct(IntervalView A, Op op, IntervalView B, Precision precision);

// Sums of weighted rows in double-double. They gain no radius where they were exact.
class RowSums {
 public:
  RowSums(int rows, int cols);
  // Row `target` gains weight times row `source` of A.
  void add(int target, double weight, IntervalView A, int source);
  Interval finish();

 private:
  Interval sum_;
  Vector lowSizes_, zeros_;
  std::vector<int> terms_;
  std::vector<bool> mayUnderflow_;
};

// A + factor·B
Interval enclosedSum(IntervalView A, IntervalView B, double factor);

// True only if zᵀHz > 0 for every z ≠ 0 and every H in the interval, symmetric or not.
bool isProvenDefinite(IntervalView H);

// Bounds on log det H for every symmetric H in the interval, or nothing unless all are definite.
// They are rigorous but for the rounding of the logarithms and their sum.
std::optional<std::pair<double, double>> logDeterminantBounds(IntervalView H);

// At least the Euclidean norm of each row.
Vector rowNormBounds(IntervalView A);

}  // namespace loewner
