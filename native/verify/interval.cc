#include "verify/interval.h"

#include <cmath>

#include "core/parallel.h"
#include "verify/two_sum.h"

namespace loewner {
namespace {

// The error of a product above this is a double, and stays a normal one when multiplied by u.
constexpr double kSafeProduct = 0x1p-800;
constexpr double kUnderflow = 0x1p-1066;
// Far above what scaling and factoring a matrix with a diagonal near 1 can lose to underflow.
constexpr double kScaledUnderflow = 0x1p-400;

inline double underflowOf(double weight, double x) {
  return x != 0 && std::abs(weight * x) < kSafeProduct ? kUnderflow : 0;
}

// Sums of weighted rows. The high parts are summed without error, and what that sets aside is
// summed in `low`, which errs by at most γₙ₊₃ times the sizes of its terms.
class RowSums {
 public:
  RowSums(int rows, int cols) : sum_{Matrix(rows, cols), {}, {}}, terms_(rows), zeros_(cols) {
    sum_.low = sum_.radius = lowSizes_ = sum_.high.data;
  }

  void add(int target, double weight, IntervalView A, int source) {
    if (weight == 0) return;
    const std::size_t cols = A.high.cols, to = target * cols, from = source * cols;
    ++terms_[target];
    addRow(weight, A.high.row(source), A.low ? A.low + from : zeros_.data(),
           A.radius ? A.radius + from : zeros_.data(), cols, sum_.high.row(target),
           sum_.low.data() + to, sum_.radius.data() + to, lowSizes_.data() + to);
  }

  Interval finish() {
    std::size_t e = 0;
    for (int count : terms_) {
      const double share = (count + 3.0) * kUnitRoundoff;
      for (int j = 0; j < sum_.high.cols; ++j, ++e) {
        const double rounding = share * lowSizes_[e] + underflowOf(share, lowSizes_[e]);
        sum_.radius[e] = roundedUp(sum_.radius[e] + rounding, 2.0 * count + 10);
        twoSum(sum_.high.data[e], sum_.low[e], sum_.high.data[e], sum_.low[e]);
      }
    }
    for (Vector* part : {&sum_.low, &sum_.radius}) {
      if (std::all_of(part->begin(), part->end(), [](double x) { return x == 0; })) part->clear();
    }
    return std::move(sum_);
  }

 private:
  LOEWNER_VECTORISED static void addRow(double weight, const double* high, const double* low,
                                        const double* radius, std::size_t cols, double* sumHigh,
                                        double* sumLow, double* sumRadius, double* lowSizes) {
#pragma omp simd
    for (std::size_t j = 0; j < cols; ++j) {
      const double term = weight * high[j], lost = __builtin_fma(weight, high[j], -term);
      const double tail = weight * low[j];
      double carried;
      twoSum(sumHigh[j], term, sumHigh[j], carried);
      sumLow[j] += (lost + carried) + tail;
      lowSizes[j] += (std::abs(lost) + std::abs(carried)) + std::abs(tail);
      sumRadius[j] += std::abs(weight) * radius[j] +
                      (underflowOf(weight, high[j]) + underflowOf(weight, low[j]) +
                       underflowOf(weight, radius[j]));
    }
  }

  Interval sum_;
  Vector lowSizes_;
  std::vector<int> terms_;
  Vector zeros_;
};

double radiusAt(IntervalView A, std::size_t e) { return A.radius ? A.radius[e] : 0; }

}  // namespace

Interval enclosedMixture(const Mixture& mixture, IntervalView A) {
  RowSums sums(mixture.rows, A.high.cols);
  for (std::size_t k = 0; k < mixture.count; ++k) {
    sums.add(mixture.targets[k], mixture.weights[k], A, mixture.sources[k]);
  }
  return sums.finish();
}

Interval enclosedSum(IntervalView A, IntervalView B, double factor) {
  RowSums sums(A.high.rows, A.high.cols);
  for (int i = 0; i < A.high.rows; ++i) {
    sums.add(i, 1, A, i);
    sums.add(i, factor, B, i);
  }
  return sums.finish();
}

// If Cholesky's factorisation of M ends, then LLᵀ = M + E with |E| ≤ γ|L||Lᵀ|, so ‖E‖ is at most
// γ/(1 − γ) times M's trace (Rump, "Verification of positive definiteness"). Here γ = γₙ₊₃, since
// BLAS may multiply by a reciprocal in place of dividing. M is the midpoint with its diagonal
// lowered by that much, and by each row's radii, which makes the rest of H diagonally dominant.
bool isProvenDefinite(IntervalView H) {
  const int n = H.high.rows;
  Vector units(n), doubts(n);
  double trace = 0;
  for (int i = 0; i < n; ++i) {
    if (!(H.high(i, i) > 0 && std::isfinite(H.high(i, i)))) return false;
    units[i] = std::ldexp(1.0, -(std::ilogb(H.high(i, i)) + 1) / 2);
    trace += H.high(i, i) * units[i] * units[i];
  }
  Matrix M(n, n);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j <= i; ++j) {
      const std::size_t below = static_cast<std::size_t>(i) * n + j;
      const std::size_t above = static_cast<std::size_t>(j) * n + i;
      const auto scaled = [&](double x) { return x * units[i] * units[j] / 2; };
      const double first = scaled(H.high(i, j)), second = scaled(H.high(j, i));
      M(i, j) = first + second;
      // One u for the low parts, one for this sum, and one for lowering the diagonal.
      const double doubt = scaled(radiusAt(H, below)) + scaled(radiusAt(H, above)) +
                           3 * kUnitRoundoff * (std::abs(first) + std::abs(second));
      doubts[i] += doubt;
      if (j < i) doubts[j] += doubt;
    }
  }
  const double factoring = 1.01 * (n + 3) * kUnitRoundoff * trace + kScaledUnderflow;
  for (int i = 0; i < n; ++i) {
    M(i, i) -= roundedUp(doubts[i] + factoring, n + 6);
    if (!(M(i, i) > 0)) return false;
  }
  if (n > 0 && !cholesky(M)) return false;
  for (int i = 0; i < n; ++i) {
    if (!(M(i, i) > 0)) return false;
  }
  return true;
}

Vector rowNormBounds(IntervalView A) {
  Vector bounds(A.high.rows);
  const std::size_t cols = A.high.cols;
  for (std::size_t i = 0; i < bounds.size(); ++i) {
    const auto sizeAt = [&](std::size_t j) {
      return std::abs(A.high.data[i * cols + j]) + radiusAt(A, i * cols + j);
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
