#include "dense/solve.h"

#include <cmath>

#include "core/blas_runtime.h"
#include "dense/sweeper.h"

namespace loewner::dense {
namespace {

// A bound costs less than a sweep, and is renewed after this share of the sweeps so far.
constexpr int kSweepsPerBound = 2, kBoundShare = 16;
// Progress is too slow once the gap fails to halve in so many sweeps. Weights that creep along a
// nearly flat direction can hold the gap still for long, so cheap sweeps get more time: about as
// many as take a quarter of a minute.
constexpr double kLeastPatience = 100, kMostPatience = 1500, kPatienceInCubedRows = 3e10;
// With fewer rows the products are so short that BLAS loses more by waking threads than it gains.
constexpr int kRowsForThreads = 1500;

// Holds BLAS to a number of threads while it lives.
class ThreadLimit {
 public:
  explicit ThreadLimit(int threads) : lowered_(threads < before_) {
    if (lowered_) use(threads);
  }
  ~ThreadLimit() {
    if (lowered_) use(before_);
  }

 private:
  static void use(int threads) {
    setBlasThreads(threads);
    shareBlasThreads(threads);
  }

  const int before_ = blasThreads();
  const bool lowered_;
};

}  // namespace

// Three tables of weights, G, and a row's problem; then the forms and factors.
double bytesNeeded(int rows, int dimension) {
  return sizeof(double) * (6.0 * rows * rows + 8.0 * rows * dimension);
}

Solution solve(ConstView lifted, Solution start, double tolerance, const Control& control) {
  const double patience =
      std::clamp(kPatienceInCubedRows / std::pow(lifted.rows, 3), kLeastPatience, kMostPatience);
  const ThreadLimit limit(lifted.rows < kRowsForThreads ? 1 : blasThreads());
  Sweeper sweeper(lifted, std::move(start.point), control);
  double lowerRadius = start.lowerRadius, gapToBeat = INFINITY;
  int sweeps = 0, lastProgress = 0, nextBound = 1;
  while (sweeps - lastProgress < patience && sweeper.advance()) {
    if (++sweeps >= nextBound) {
      lowerRadius = std::max(lowerRadius, sweeper.lowerRadius());
      nextBound += std::max(kSweepsPerBound, sweeps / kBoundShare);
    }
    const double gap = std::max(0.0, sweeper.best().radius() / lowerRadius - 1);
    control.report(start.iterations++, gap);
    if (gap <= tolerance) break;
    if (gap < gapToBeat) {
      gapToBeat = gap / 2;
      lastProgress = sweeps;
    }
  }
  return {std::move(sweeper.best()), lowerRadius, start.iterations};
}

}  // namespace loewner::dense
