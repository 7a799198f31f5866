#include "verify/interval.h"

#include <cmath>
#include <cstdint>
#include <cstring>

#include "core/parallel.h"
#include "verify/two_sum.h"

namespace loewner {
namespace {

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
    sumRadius[j] += std::abs(weight) * radius[j];
  }
}

// The high parts were summed without error. What that set aside was summed in `low`, which errs by
// at most γₙ₊₂ times the sizes of its terms.
LOEWNER_VECTORISED void finishRow(int terms, double underflow, std::size_t cols, double* high,
                                  double* low, double* radius, const double* lowSizes) {
  const double share = (terms + 3.0) * kUnitRoundoff, upward = roundedUp(1, 2.0 * terms + 10);
#pragma omp simd
  for (std::size_t j = 0; j < cols; ++j) {
    radius[j] = upward * (radius[j] + share * lowSizes[j] + underflow);
    const double lost = lostInSum(high[j], low[j]);
    high[j] += low[j];
    low[j] = lost;
  }
}

// The bits of doubles of one sign are ordered as the numbers are. Less 1, those of zero come last.
LOEWNER_VECTORISED std::uint64_t leastBits(const double* x, std::size_t count) {
  std::uint64_t least = UINT64_MAX;
  for (std::size_t e = 0; e < count; ++e) {
    std::uint64_t bits;
    std::memcpy(&bits, x + e, sizeof bits);
    bits = (bits & INT64_MAX) - 1;
    least = bits < least ? bits : least;
  }
  return least;
}

}  // namespace

double leastNonzero(IntervalView A) {
  std::uint64_t bits = UINT64_MAX;
  for (const double* x : {A.high.data, A.low, A.radius}) {
    if (x) bits = std::min(bits, leastBits(x, A.size()));
  }
  if (++bits == 0) return HUGE_VAL;
  double least;
  std::memcpy(&least, &bits, sizeof least);
  return least;
}

RowSums::RowSums(int rows, int cols)
    : sum_{Matrix(rows, cols), {}, {}}, zeros_(cols), terms_(rows), mayUnderflow_(rows) {
  for (Vector* part : {&sum_.low, &sum_.radius, &lowSizes_}) part->resize(sum_.high.data.size());
}

void RowSums::add(int target, double weight, IntervalView A, int source) {
  if (weight == 0) return;
  const std::size_t cols = A.high.cols, to = target * cols, from = source * cols;
  ++terms_[target];
  const IntervalView row{A.high.slice(source, 1), A.low ? A.low + from : nullptr,
                         A.radius ? A.radius + from : nullptr};
  if (!(std::abs(weight) * leastNonzero(row) > kSafeProduct)) mayUnderflow_[target] = true;
  addRow(weight, row.high.data, row.low ? row.low : zeros_.data(),
         row.radius ? row.radius : zeros_.data(), cols, sum_.high.row(target), sum_.low.data() + to,
         sum_.radius.data() + to, lowSizes_.data() + to);
}

Interval RowSums::finish() {
  const std::size_t cols = sum_.high.cols;
  for (int i = 0; i < sum_.high.rows; ++i) {
    finishRow(terms_[i], mayUnderflow_[i] ? terms_[i] * kUnderflow : 0, cols, sum_.high.row(i),
              sum_.low.data() + i * cols, sum_.radius.data() + i * cols,
              lowSizes_.data() + i * cols);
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
    bounds[i] = roundedUp(total * std::sqrt(squares), cols / 2.0 + 7) +
                (total < kSafeProduct ? kUnderflow : 0);
  }
  return bounds;
}

}  // namespace loewner
