#include "verify/interval.h"

#include <cmath>

#include "core/parallel.h"
#include "verify/two_sum.h"

namespace loewner {
namespace {

// The error of a product above this is a double, and stays a normal one when multiplied by u.
constexpr double kSafeProduct = 0x1p-800;
constexpr double kUnderflow = 0x1p-1066;

inline double underflowOf(double weight, double x) {
  return x != 0 && std::abs(weight * x) < kSafeProduct ? kUnderflow : 0;
}

LOEWNER_VECTORISED void addRow(double weight, const double* high, const double* low,
                               const double* radius, std::size_t cols, double* sumHigh,
                               double* sumLow, double* sumRadius, double* lowSizes) {
#pragma omp simd
  for (std::size_t j = 0; j < cols; ++j) {
    const double term = weight * high[j], lost = __builtin_fma(weight, high[j], -term);
    const double tail = weight * low[j], carried = lostInSum(sumHigh[j], term);
    sumHigh[j] += term;
    sumLow[j] += (lost + carried) + tail;
    lowSizes[j] += (std::abs(lost) + std::abs(carried)) + std::abs(tail);
    sumRadius[j] +=
        std::abs(weight) * radius[j] + (underflowOf(weight, high[j]) + underflowOf(weight, low[j]) +
                                        underflowOf(weight, radius[j]));
  }
}

// The high parts were summed without error. What that set aside was summed in `low`, which errs by
// at most γₙ₊₂ times the sizes of its terms.
LOEWNER_VECTORISED void finishRow(int terms, std::size_t cols, double* high, double* low,
                                  double* radius, const double* lowSizes) {
  const double share = (terms + 3.0) * kUnitRoundoff, upward = roundedUp(1, 2.0 * terms + 10);
#pragma omp simd
  for (std::size_t j = 0; j < cols; ++j) {
    radius[j] = upward * (radius[j] + share * lowSizes[j] + underflowOf(share, lowSizes[j]));
    const double lost = lostInSum(high[j], low[j]);
    high[j] += low[j];
    low[j] = lost;
  }
}

}  // namespace

RowSums::RowSums(int rows, int cols)
    : sum_{Matrix(rows, cols), {}, {}}, zeros_(cols), terms_(rows) {
  for (Vector* part : {&sum_.low, &sum_.radius, &lowSizes_}) part->resize(sum_.high.data.size());
}

void RowSums::add(int target, double weight, IntervalView A, int source) {
  if (weight == 0) return;
  const std::size_t cols = A.high.cols, to = target * cols, from = source * cols;
  ++terms_[target];
  addRow(weight, A.high.row(source), A.low ? A.low + from : zeros_.data(),
         A.radius ? A.radius + from : zeros_.data(), cols, sum_.high.row(target),
         sum_.low.data() + to, sum_.radius.data() + to, lowSizes_.data() + to);
}

Interval RowSums::finish() {
  const std::size_t cols = sum_.high.cols;
  for (int i = 0; i < sum_.high.rows; ++i) {
    finishRow(terms_[i], cols, sum_.high.row(i), sum_.low.data() + i * cols,
              sum_.radius.data() + i * cols, lowSizes_.data() + i * cols);
  }
  for (Vector* part : {&sum_.low, &sum_.radius}) {
    if (std::all_of(part->begin(), part->end(), [](double x) { return x == 0; })) *part = Vector();
  }
  return std::move(sum_);
}

Interval enclosedSum(IntervalView A, IntervalView B, double factor) {
  RowSums sums(A.high.rows, A.high.cols);
  for (int i = 0; i < A.high.rows; ++i) {
    sums.add(i, 1, A, i);
    sums.add(i, factor, B, i);
  }
  return sums.finish();
}

Vector rowNormBounds(IntervalView A) {
  Vector bounds(A.high.rows);
  const std::size_t cols = A.high.cols;
  for (std::size_t i = 0; i < bounds.size(); ++i) {
    const auto sizeAt = [&](std::size_t j) {
      return std::abs(A.high.data[i * cols + j]) + A.radiusAt(i * cols + j);
    };
    double total = 0, squares = 0;
    for (std::size_t j = 0; j < cols; ++j) total += sizeAt(j);
    if (total == 0) continue;
    // Relative to the total no square overflows, and those that underflow are far below a rounding.
    for (std::size_t j = 0; j < cols; ++j) squares += (sizeAt(j) / total) * (sizeAt(j) / total);
    bounds[i] = roundedUp(total * std::sqrt(squares), cols / 2.0 + 7) + underflowOf(1, total);
  }
  return bounds;
}

}  // namespace loewner
