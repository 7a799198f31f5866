// Products of sparse rows with numbers of two doubles, with proven bounds on their errors.
//
// A sum is kept as high + low. Each term a·(b + c), with c far below b, goes in as follows:
// a·b = p + q and high + p = high′ + r hold exactly, and low′ = low + ((q + r) + a·c) takes four
// roundings. Each is at most 2⁻⁵³ times its result, so `doubt`, the sum of the sizes of those
// results, bounds the whole error when multiplied by 2⁻⁵³. It is zero only if every term is.

#include "core/parallel.h"
#include "hull/sparse_rows.h"
#include "hull/wide.h"

namespace loewner {
namespace {

// Twice the unit roundoff, which also covers the rounding of `doubt` itself.
constexpr double kRoundoff = 0x1p-52;
// Added to `doubt` for each nonzero term, it covers what underflow can take from the two products.
constexpr double kUnderflow = 0x1p-960;
// Covers the few roundings in putting a bound together.
constexpr double kUpward = 1 + 0x1p-48;

LOEWNER_INLINE void accumulate(double a, Wide b, double& high, double& low, double& doubt) {
  const Wide product = exactProduct(a, b.high), sum = exactSum(high, product.high);
  const double errors = product.low + sum.low, tail = a * b.low, rest = errors + tail;
  high = sum.high;
  low += rest;
  doubt += (std::abs(errors) + std::abs(tail)) + (std::abs(rest) + std::abs(low)) +
           (std::abs(b.high) + std::abs(b.low) != 0 ? kUnderflow : 0);
}

struct Sums {
  Vector high, low, doubt;
  explicit Sums(int size) : high(size), low(size), doubt(size) {}
};

LOEWNER_VECTORISED void addDenseRow(double a, const double* givenHigh, const double* givenLow,
                                    int width, Sums& sums) {
  double *high = sums.high.data(), *low = sums.low.data(), *doubt = sums.doubt.data();
#pragma omp simd
  for (int l = 0; l < width; ++l) {
    accumulate(a, {givenHigh[l], givenLow[l]}, high[l], low[l], doubt[l]);
  }
}

LOEWNER_VECTORISED void addSparseRow(Wide weight, const SparseRows& A, int row, Sums& sums) {
  for (int e = A.start[row]; e < A.start[row + 1]; ++e) {
    const int k = A.column[e];
    accumulate(A.value[e], weight, sums.high[k], sums.low[k], sums.doubt[k]);
  }
}

// [0 t] − A·(high + low), as a midpoint and a radius.
Output frameSlacks(const Input& input, const Control& control) {
  const SparseRows A = readSparse(input, "A");
  const Span<double> t = input.vector("t");
  const ConstView high = input.matrix("high"), low = input.matrix("low");
  require(high.rows == A.cols && low.rows == A.cols && high.cols == low.cols && high.cols > 0 &&
              t.size == static_cast<size_t>(A.rows),
          "The frame does not match the rows.");
  const int width = high.cols;
  Matrix mid(A.rows, width), radius(A.rows, width);
  for (int i = 0; i < A.rows; ++i) {
    if (control.shouldStop()) return {};
    Sums sums(width);
    sums.high.back() = t[i];
    for (int e = A.start[i]; e < A.start[i + 1]; ++e) {
      addDenseRow(-A.value[e], high.row(A.column[e]), low.row(A.column[e]), width, sums);
    }
    for (int l = 0; l < width; ++l) {
      const Wide sum = exactSum(sums.high[l], sums.low[l]);
      mid(i, l) = sum.high;
      radius(i, l) = kUpward * (std::abs(sum.low) + kRoundoff * sums.doubt[l]);
    }
  }
  Output output;
  output.set("mid", std::move(mid)).set("radius", std::move(radius));
  return output;
}

// Upper bounds on the sizes of the entries of (weights + low)·A − targets.
Output residualSizes(const Input& input, const Control& control) {
  const SparseRows A = readSparse(input, "A"), weights = readSparse(input, "weights");
  const SparseRows targets = readSparse(input, "targets");
  const Span<double> low = input.vector("low");
  require(weights.cols == A.rows && low.size == weights.value.size &&
              targets.rows == weights.rows && targets.cols == A.cols,
          "The weights do not match the rows.");
  SparseOutput sizes;
  Sums sums(A.cols);
  for (int i = 0; i < weights.rows; ++i) {
    if (control.shouldStop()) return {};
    addSparseRow({-1, 0}, targets, i, sums);
    for (int e = weights.start[i]; e < weights.start[i + 1]; ++e) {
      addSparseRow({weights.value[e], low[e]}, A, weights.column[e], sums);
    }
    for (int k = 0; k < A.cols; ++k) {
      if (sums.doubt[k] == 0) continue;
      sizes.add(k, kUpward * (std::abs(sums.high[k] + sums.low[k]) + kRoundoff * sums.doubt[k]));
      sums.high[k] = sums.low[k] = sums.doubt[k] = 0;
    }
    sizes.endRow();
  }
  return sizes.release(A.cols);
}

const Registration kRoutines[] = {
    {"frameSlacks", frameSlacks},
    {"residualSizes", residualSizes},
};

}  // namespace
}  // namespace loewner
