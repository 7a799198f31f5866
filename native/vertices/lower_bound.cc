#include "vertices/lower_bound.h"

#include <cmath>
#include <set>
#include <utility>

#include "core/error.h"
#include "core/parallel.h"
#include "linalg/blas.h"
#include "points/selection.h"
#include "vertices/climber.h"
#include "vertices/far_points.h"

namespace loewner {
namespace {

constexpr int kMostPasses = 100;
// The search ends after this many passes in a row that each raise the bound by less than quietGain.
constexpr int kQuietPasses = 3;
// From this dimension on, matrix products push points outward first, until a pass gains less than
// this. Each pass takes more iterations than the last.
constexpr int kLeastPushedDimension = 50;
constexpr double kQuietPush = 3e-3;
constexpr int kPushesPerDimension = 3;
constexpr int kFirstIterations = 30;
constexpr int kMoreIterations = 30;
constexpr int kSteeredIterations = 4;
// While vertices still come, the points are solved only to this share of how far those stick out.
constexpr double kGapShare = 0.02;
// The share of the time that ascents leave to the last solve.
constexpr double kSolveShare = 0.1;
// A vertex nearer the centre than this, in the ellipsoid's norm, is forgotten.
constexpr double kNearBoundary = 0.95;

int randomStarts(int K) { return 8 + 4 * K; }

// Passes are cheap in few dimensions, so there the search can be more thorough.
double quietGain(int K) { return 3e-4 * std::min(std::pow(K / 40.0, 3), 1.0); }

struct Candidate {
  Vector point;
  Basis basis;  // Sorted; empty for a point that is not a vertex.
  double weight = 0;
};

// Where the axes leave the polytope: these span the space before any vertex is known.
std::vector<Candidate> axisPoints(ConstView S) {
  std::vector<Candidate> points;
  for (int k = 0; k < S.cols; ++k) {
    for (double sign : {1, -1}) {
      double pace = 0;
      for (int j = 0; j < S.rows; ++j) pace = std::max(pace, sign * S(j, k));
      if (pace == 0) throw Error("UNBOUNDED_SET", "The polytope is unbounded.");
      points.push_back({Vector(S.cols), {}, 1});
      points.back().point[k] = sign / pace;
    }
  }
  return points;
}

class Search {
 public:
  Search(ConstView S, uint64_t seed, const Control& control)
      : S_(S),
        control_(control),
        reserve_(kSolveShare * control.secondsLeft()),
        seed_(seed),
        random_(seed),
        pool_(axisPoints(S)) {}

  const VertexBound& bound() const { return bound_; }
  bool isLate() const { return control_.shouldStop() || control_.secondsLeft() < reserve_; }

  void solve(double tolerance) {
    Matrix points(pool_.size(), S_.cols);
    Vector weights(pool_.size());
    for (int i = 0; i < points.rows; ++i) {
      std::copy_n(pool_[i].point.data(), points.cols, points.row(i));
      weights[i] = std::exchange(pool_[i].weight, 0);
    }
    const PointEnclosure enclosure =
        enclosePoints(points, tolerance, control_.singleThreaded(), weights);
    for (std::size_t i = 0; i < enclosure.support.size(); ++i) {
      pool_[enclosure.support[i]].weight = enclosure.weights[i];
    }
    bound_ = keepSupport(S_, points, enclosure);
    frame_ = enclosure.ellipsoid;
    frame_.scale(enclosure.lowerRadius / frame_.radius());
  }

  // Pushes points outward in random directions.
  std::vector<Candidate> push(int pass) {
    const int K = S_.cols, iterations = kFirstIterations + kMoreIterations * pass;
    Matrix directions(kPushesPerDimension * K, K);
    directions.data = random_.direction(directions.data.size());
    solveTriangular(kRight, frame_.factor, kPlain, directions);
    const int steered = pass == 0 ? iterations : kSteeredIterations;
    const Matrix points =
        findFarPoints(S_, frame_, directions, iterations, steered, [&] { return isLate(); });
    std::vector<Candidate> found(points.rows);
    for (int i = 0; i < points.rows; ++i) found[i].point = drawnInside(points.view().slice(i, 1));
    return found;
  }

  // Ascends to vertices from the support and from random directions.
  std::vector<Candidate> climb() {
    const int K = S_.cols;
    std::vector<Candidate> found;
    for (const Candidate& known : pool_) {
      if (known.weight > 0) found.push_back({inFrame(known.point), known.basis, known.weight});
    }
    for (int i = 0; i < randomStarts(K); ++i) found.push_back({random_.direction(K), {}});
    const Dictionary origin(S_, frame_, kPrecisions[0], seed_);
    std::vector<Climber> climbers(control_.threads(), Climber(origin, control_));
    parallelFor(found.size(), control_.threads(), [&](int item, int thread) {
      found[item] = isLate() ? Candidate{} : climbFrom(found[item], climbers[thread]);
    });
    return found;
  }

  // Adds the points and solves again. Returns the relative gain in the bound.
  double add(std::vector<Candidate> found, double tolerance) {
    const double before = bound_.lowerRadius, excess = absorb(std::move(found)) - 1;
    solve(std::max(tolerance, kGapShare * std::min(excess, 1.0)));
    return bound_.lowerRadius / before - 1;
  }

 private:
  // Without a basis, the start's point is a direction in the frame. A point of the support that is
  // not a vertex is replaced by the vertex beyond it.
  Candidate climbFrom(const Candidate& start, Climber& climber) const {
    const int K = S_.cols;
    if (!(start.basis.empty() ? climber.enter(start.point.data()) : climber.load(start.basis))) {
      return {};
    }
    // Any vertex on the way will do if the ascent is cut short.
    if (start.basis.empty() && start.weight > 0) {
      climber.maximise(start.point.data());
    } else {
      climber.ascend();
    }
    Matrix point(ConstView{climber.here().point(), 1, K, K});
    leaveFrame(frame_, point);
    Candidate result{drawnInside(point), climber.here().basis()};
    std::sort(result.basis.begin(), result.basis.end());
    return result;
  }

  // Empty if the point is not finite.
  Vector drawnInside(ConstView point) const {
    if (!std::isfinite(dot(point.data, point.data, point.cols))) return {};
    Matrix result(point);
    drawInside(S_, result);
    return std::move(result.data);
  }

  Vector inFrame(Vector point) const {
    enterFrame(frame_, point.data());
    return point;
  }

  // Returns the farthest distance in the frame.
  double absorb(std::vector<Candidate> found) {
    std::vector<Candidate> before = std::exchange(pool_, {});
    std::set<Basis> seen;
    double farthest = 1;
    for (auto* group : {&before, &found}) {
      for (Candidate& candidate : *group) {
        if (candidate.point.empty()) continue;
        if (!candidate.basis.empty() && !seen.insert(candidate.basis).second) continue;
        const Vector place = inFrame(candidate.point);
        const double reach = std::sqrt(dot(place.data(), place.data(), S_.cols));
        farthest = std::max(farthest, reach);
        if (candidate.weight > 0 || reach > kNearBoundary) pool_.push_back(std::move(candidate));
      }
    }
    return farthest;
  }

  ConstView S_;
  const Control& control_;
  double reserve_;  // Seconds.
  uint64_t seed_;
  RandomStream random_;
  std::vector<Candidate> pool_;
  VertexBound bound_;
  Ellipsoid frame_;  // Its radius is the lower bound.
};

}  // namespace

// Scaling the points scales the bound alike.
VertexBound keepSupport(ConstView S, ConstView points, const PointEnclosure& enclosure) {
  VertexBound bound{selectRows(points, enclosure.support), enclosure.weights, enclosure.lowerRadius,
                    enclosure.ellipsoid};
  const double excess = overshoot(S, bound.points);
  for (double& entry : bound.points.data) entry /= excess;
  bound.lowerRadius /= excess;
  return bound;
}

VertexBound boundFromVertices(ConstView S, double tolerance, uint64_t seed,
                              const Control& control) {
  Search search(S, seed, control);
  search.solve(kGapShare);
  int pass = 0;
  for (double gain = 1; S.cols >= kLeastPushedDimension && gain > kQuietPush && !search.isLate();) {
    gain = search.add(search.push(pass), tolerance);
    control.report(pass++, NAN);
  }
  for (int idle = 0; pass < kMostPasses && idle < kQuietPasses && !search.isLate();) {
    idle = search.add(search.climb(), tolerance) < quietGain(S.cols) ? idle + 1 : 0;
    control.report(pass++, NAN);
  }
  search.solve(tolerance);
  return search.bound();
}

}  // namespace loewner
