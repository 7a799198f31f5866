#include "vertices/enclose_vertices.h"

#include <cmath>
#include <optional>

#include "core/error.h"
#include "linalg/blas.h"
#include "vertices/dictionary.h"
#include "vertices/gauge.h"

namespace loewner {
namespace {

constexpr int kMostPasses = 50;
// A vertex nearer the centre than this, in the norm of a nearly right ellipsoid, is not kept.
constexpr double kFarEnough = 0.85;
// Kept vertices take this share of the memory, since the solve copies them, and at most this many
// numbers, beyond which another pass is as quick.
constexpr double kKeptShare = 0.125;
constexpr double kMostKeptEntries = 16e6;
// A list this long is given its full room at once, which spares copying it as it grows.
constexpr std::size_t kLongList = 1024;

// Keeps the vertices that are farthest by the gauge.
class FarVertices : public VertexSink {
 public:
  FarVertices(const Gauge& gauge, int threads, double entries)
      : gauge_(gauge),
        K_(gauge.map().rows),
        capacity_(std::max<int>(entries / K_ / threads, 2 * K_ + 2)),
        shares_(threads) {}

  void restart() override { shares_.assign(shares_.size(), {}); }

  bool take(int thread, const double* vertex) override {
    Share& share = shares_[thread];
    const double square = gauge_.square(vertex);
    if (square <= share.floor) return true;
    share.farthest = std::max(share.farthest, square);
    if (share.squares.size() == kLongList) share.entries.reserve(std::size_t{1} * capacity_ * K_);
    share.squares.push_back(square);
    share.entries.insert(share.entries.end(), vertex, vertex + K_);
    if (static_cast<int>(share.squares.size()) == capacity_) dropNearest(share);
    return true;
  }

  // The largest square of any vertex, and of any that was left out.
  double farthest() const { return largestOf(&Share::farthest); }
  double floor() const { return largestOf(&Share::floor); }

  // The rows of `first`, and then the kept vertices.
  Matrix keptAfter(const Matrix& first) const {
    Matrix result = first;
    std::size_t size = first.data.size();
    for (const Share& share : shares_) size += share.entries.size();
    result.data.reserve(size);
    for (const Share& share : shares_) {
      result.data.insert(result.data.end(), share.entries.begin(), share.entries.end());
      result.rows += share.squares.size();
    }
    return result;
  }

 private:
  struct alignas(64) Share {
    double floor = kFarEnough * kFarEnough, farthest = floor;
    Vector squares, entries;
  };

  void dropNearest(Share& share) const {
    Vector ranked = share.squares;
    std::nth_element(ranked.begin(), ranked.begin() + capacity_ / 3, ranked.end());
    share.floor = ranked[capacity_ / 3];
    // Each gap is filled from the end, which moves the fewest.
    std::size_t kept = share.squares.size();
    for (std::size_t i = kept; i-- > 0;) {
      if (share.squares[i] > share.floor || i == --kept) continue;
      share.squares[i] = share.squares[kept];
      std::copy_n(&share.entries[kept * K_], K_, &share.entries[i * K_]);
    }
    share.squares.resize(kept);
    share.entries.resize(kept * K_);
  }

  double largestOf(double Share::*square) const {
    double most = 0;
    for (const Share& share : shares_) most = std::max(most, share.*square);
    return most;
  }

  const Gauge& gauge_;
  int K_, capacity_;
  std::vector<Share> shares_;
};

// A multiple of `outer`, about its centre, that contains `inner`. Where `outer` is the unit ball,
// `inner` is offset + F·u, and ‖offset + F·u‖ ≤ ‖offset‖ + ‖F‖.
double coveringScale(const Ellipsoid& outer, Ellipsoid inner) {
  const int K = outer.factor.rows;
  Vector& offset = inner.center;
  enterFrame(outer, offset.data());
  solveTriangular(kLeft, outer.factor, kPlain, inner.factor);
  Matrix gram = product(inner.factor, kPlain, inner.factor, kTransposed);
  return std::sqrt(symmetricEigen(gram).back()) + std::sqrt(dot(offset.data(), offset.data(), K));
}

Ellipsoid scaled(Ellipsoid ellipsoid, double multiple) {
  ellipsoid.scale(multiple);
  return ellipsoid;
}

ProvenBall ballAround(ConstView points, const Gauge& gauge, double extent) {
  double most = 0;
  for (int i = 0; i < points.rows; ++i) most = std::max(most, gauge.square(points.row(i)));
  return {gauge.map(), gauge.bound(most, extent)};
}

}  // namespace

VertexEnclosure encloseVertices(ConstView S, double tolerance, double memoryBytes,
                                const Control& control) {
  Control quiet = control;
  quiet.listen(nullptr);
  VertexEnclosure result{boundFromVertices(S, tolerance / 2, 0, quiet)};
  VertexBound& bound = result.bound;
  const double keptEntries = std::min(kMostKeptEntries, kKeptShare * memoryBytes / sizeof(double));
  std::optional<Ellipsoid> best;
  const auto offer = [&](Ellipsoid outer, const Enumeration& found, std::vector<ProvenBall> balls) {
    if (best && best->radius() <= outer.radius()) return;
    best = std::move(outer);
    result.enumeration = found;
    result.balls = std::move(balls);
  };
  const auto isTight = [&] { return best->radius() <= (1 + tolerance) * bound.lowerRadius; };

  for (int pass = 0; pass < kMostPasses && !control.shouldStop(); ++pass) {
    control.report(pass, best ? best->radius() / bound.lowerRadius - 1 : NAN);
    const Ellipsoid frame = bound.ellipsoid;
    const Gauge gauge(frame);
    FarVertices far(gauge, control.threads(), keptEntries);
    const Enumeration found = enumerateVertices({S, far, memoryBytes / 2, HUGE_VAL, control});
    if (found.outcome == Outcome::kFailed && !best) {
      throw Error(
          "SOLVER_FAILED",
          "The vertices failed their check: the polytope is unbounded or too near degenerate.");
    }
    if (found.outcome != Outcome::kComplete) break;
    const ProvenBall all{gauge.map(), gauge.bound(far.farthest(), found.extent)};
    offer(scaled(frame, all.reach), found, {all});
    if (isTight() || control.shouldStop()) break;

    const double before = bound.lowerRadius;
    const Matrix points = far.keptAfter(bound.points);
    bound = keepSupport(S, points, enclosePoints(points, tolerance / 2, quiet, bound.weights));
    const ProvenBall near{gauge.map(), gauge.bound(far.floor(), found.extent)};
    const ProvenBall kept = ballAround(points, Gauge(bound.ellipsoid), found.extent);
    const double rest = coveringScale(bound.ellipsoid, scaled(frame, near.reach));
    offer(scaled(bound.ellipsoid, std::max(rest, kept.reach)), found, {near, kept});
    if (rest <= 1 || isTight()) break;
    if (pass > 1 && bound.lowerRadius <= before) break;
  }
  if (best) bound.ellipsoid = std::move(*best);
  return result;
}

}  // namespace loewner
