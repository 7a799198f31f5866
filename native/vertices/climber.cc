#include "vertices/climber.h"

#include <cmath>

#include "linalg/blas.h"

namespace loewner {
namespace {

// An edge whose cosine with the direction is below this is level.
constexpr double kLevelCosine = 1e-12;
// A neighbour must be farther by this share of the squared distance, so that ties cannot cycle.
constexpr double kRealGain = 1e-10;
// A row that an edge approaches more slowly, for its length, is parallel to it but for rounding.
constexpr double kLeastApproach = 1e-10;
// A dictionary is computed afresh before a pivot below this share of its largest term so far, which
// could be rounding error, and after this many pivots a dimension.
constexpr double kLeastPivot = 1e-13;
constexpr int kPivotsPerLoad = 8;
// The most that a slack may fall below zero.
constexpr double kLargestViolation = 1e-9;
constexpr std::size_t kWorkPerClock = 1 << 20;

}  // namespace

bool Climber::enter(const double* direction) {
  const int K = here_.dimension();
  here_ = origin_;
  pivotsSinceLoad_ = 0;
  growth_ = 0;
  while (std::count(here_.basis().begin(), here_.basis().end(), Dictionary::kFree) > 0) {
    const int edge = steepestEdge(direction, true);
    if (edge < 0) return false;
    if (dot(here_.direction(edge), direction, K) < 0) here_.reverse(edge);
    if (!follow(edge)) return false;
  }
  return true;
}

bool Climber::load(const Basis& basis) {
  pivotsSinceLoad_ = 0;
  growth_ = 0;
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
  here_.invertSlacks(inverses_);
  const double* along = here_.direction(edge);
  const double length = std::sqrt(dot(along, along, here_.dimension()));
  const int row = here_.blockingRow(edge, inverses_, kLeastApproach * length);
  if (row < 0) return false;
  const bool isStale = std::abs(here_.rate(edge, row)) < kLeastPivot * growth_ ||
                       pivotsSinceLoad_ == kPivotsPerLoad * here_.dimension();
  if (isStale) return load(here_.basis());
  const double growth = here_.pivot(here_, edge, row);
  ++pivotsSinceLoad_;
  growth_ = std::max(growth_, growth);
  return std::isfinite(growth);
}

// Far more than any path needs; it ends a cycle that rounding has made.
int Climber::mostPivots() const { return 1000 + 50 * here_.dimension() + here_.rows(); }

}  // namespace loewner
