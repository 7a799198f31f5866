#include "vertices/climber.h"

#include <cmath>

#include "core/error.h"
#include "core/parallel.h"
#include "linalg/blas.h"

namespace loewner {
namespace {

// An edge whose cosine with the direction is below this is level.
constexpr double kLevelCosine = 1e-12;
// A multiplier below this share of its direction is what rounding left of a zero.
constexpr double kLevelMultiplier = 1e-14;
// A neighbour must be farther by this share of the squared distance, so that ties cannot cycle.
constexpr double kRealGain = 1e-10;
// A dictionary is computed afresh after a pivot with more growth, or after this many a dimension.
constexpr double kLargestGrowth = 1e5;
constexpr int kPivotsPerLoad = 8;
// The most that a slack may fall below zero.
constexpr double kLargestViolation = 1e-9;
constexpr std::size_t kWorkPerClock = 1 << 20;

}  // namespace

bool Climber::enter(const double* direction) {
  const int K = here_.dimension();
  here_ = origin_;
  pivotsSinceLoad_ = 0;
  for (int k = 0; k < K; ++k) {
    const int edge = steepestEdge(direction, true);
    if (edge < 0) return false;
    if (dot(here_.direction(edge), direction, K) < 0) here_.reverse(edge);
    if (!follow(edge)) return false;
  }
  return true;
}

bool Climber::load(const Basis& basis) {
  pivotsSinceLoad_ = 0;
  return here_.load(origin_, basis);
}

bool Climber::maximise(const double* direction) {
  for (int pivots = 0; pivots < mostPivots(); ++pivots) {
    const int edge = steepestEdge(direction, false);
    if (edge < 0) return isInside();
    if (!follow(edge)) return false;
  }
  return false;
}

bool Climber::ascend() {
  for (int pivots = 0; pivots < mostPivots(); ++pivots) {
    int edge = steepestEdge(here_.point(), false);
    if (edge < 0) edge = edgeToFarthestNeighbour();
    if (edge < 0) return true;
    if (!follow(edge)) return false;
  }
  return false;
}

bool Climber::isInside() const {
  return std::all_of(here_.slacks(), here_.slacks() + here_.rows(),
                     [](double slack) { return slack >= -kLargestViolation; });
}

// Among the free edges, either way, or else among the rising ones.
int Climber::steepestEdge(const double* direction, bool free) const {
  const int K = here_.dimension();
  int best = -1;
  double steepest = free ? -1 : kLevelCosine * kLevelCosine * dot(direction, direction, K);
  for (int edge = 0; edge < K; ++edge) {
    if (free && here_.basis()[edge] != Dictionary::kFree) continue;
    const double* along = here_.direction(edge);
    const double rise = dot(along, direction, K);
    if (!free && rise <= 0) continue;
    const double slope = rise * rise / dot(along, along, K);
    if (slope > steepest) best = edge, steepest = slope;
  }
  return best;
}

// The distance is convex, so an edge that first falls may still end higher.
int Climber::edgeToFarthestNeighbour() {
  const int K = here_.dimension();
  const double* point = here_.point();
  here_.invertSlacks(inverses_);
  int best = -1;
  double most = kRealGain * dot(point, point, K);
  for (int edge = 0; edge < K; ++edge) {
    const int row = here_.blockingRow(edge, inverses_);
    if (row < 0) continue;
    const double* along = here_.direction(edge);
    const double step = -here_.slacks()[row] / here_.rate(edge, row);
    const double gain = step * (2 * dot(along, point, K) + step * dot(along, along, K));
    if (step > 0 && gain > most) best = edge, most = gain;
  }
  return best;
}

bool Climber::follow(int edge) {
  if ((workSinceClock_ += here_.entries()) > kWorkPerClock) {
    if (control_.shouldStop()) return false;
    workSinceClock_ = 0;
  }
  const bool entering = here_.basis()[edge] == Dictionary::kFree;
  here_.invertSlacks(inverses_);
  const int row = here_.blockingRow(edge, inverses_);
  if (row < 0) return false;
  const double growth = here_.pivot(here_, edge, row);
  if (entering) return std::isfinite(growth);
  const bool fresh = ++pivotsSinceLoad_ < kPivotsPerLoad * here_.dimension();
  return (fresh && growth < kLargestGrowth) || load(here_.basis());
}

// Far more than any path needs; it ends a cycle that rounding has made.
int Climber::mostPivots() const { return 1000 + 50 * here_.dimension() + here_.rows(); }

LinearOptima maximiseLinear(ConstView S, ConstView directions, const Control& control) {
  const int K = S.cols, count = directions.rows, shares = std::min(control.threads(), count);
  const Ellipsoid frame = unitBall(K);
  Matrix points(count, K), multipliers(count, S.rows);
  std::vector<char> solved(count);
  const auto firstUnsolved = [&] { return std::find(solved.begin(), solved.end(), 0); };
  for (std::size_t attempt = 0; firstUnsolved() != solved.end(); ++attempt) {
    if (control.shouldStop()) break;
    if (attempt == std::size(kPrecisions)) {
      throw Error("SOLVER_FAILED", "A linear program is unbounded or lost to rounding.");
    }
    const Dictionary origin(S, frame, kPrecisions[attempt], attempt);
    parallelFor(shares, shares, [&](int share, int) {
      Climber climber(origin, control);
      Vector direction(K);
      bool warm = false;
      const auto firstOf = [&](int64_t part) { return part * count / shares; };
      for (int i = firstOf(share); i < firstOf(share + 1) && !control.shouldStop(); ++i) {
        if (solved[i]) continue;
        // Scaled so that its square neither overflows nor vanishes.
        double largest = std::numeric_limits<double>::min();
        for (int k = 0; k < K; ++k) largest = std::max(largest, std::abs(directions(i, k)));
        for (int k = 0; k < K; ++k) direction[k] = directions(i, k) / largest;
        warm = (warm || climber.enter(direction.data())) && climber.maximise(direction.data());
        if (!(solved[i] = warm)) continue;
        const Dictionary& here = climber.here();
        std::copy_n(here.point(), K, points.row(i));
        for (int edge = 0; edge < K; ++edge) {
          const double fall = -dot(here.direction(edge), directions.row(i), K);
          multipliers(i, here.basis()[edge]) = fall > kLevelMultiplier * largest ? fall : 0;
        }
      }
    });
  }
  points.reshape(firstUnsolved() - solved.begin(), K);
  multipliers.reshape(points.rows, S.rows);
  drawInside(S, points);
  return {std::move(points), std::move(multipliers)};
}

}  // namespace loewner
