#include "points/enclose_points.h"

#include <cmath>
#include <numeric>

#include "core/error.h"
#include "core/parallel.h"
#include "linalg/blas.h"
#include "points/design.h"
#include "points/selection.h"

namespace loewner {
namespace {

// A simplex flatter than this, in squared height over squared length, is a poor start.
constexpr double kPoorSimplex = 1e-4;
// Flatter than this, its height is rounding error.
constexpr double kFlatSimplex = 1e-15;
// A working set that still lacks points is solved only to this share of the whole gap.
constexpr double kGapShare = 0.01;
// Passes with neither a better gap nor a better bound before giving up.
constexpr int kPatience = 4;
constexpr int kTileEntries = 1 << 14;

// Points that enter in a pass: about as many as a support holds.
int intake(int K) { return 64 + std::min(K * K, 16 * K); }

std::vector<int> allOf(int count) {
  std::vector<int> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

LOEWNER_VECTORISED void subtractFromRows(ConstView A, const double* x, MatrixView result) {
  for (int i = 0; i < A.rows; ++i) {
#pragma omp simd
    for (int k = 0; k < A.cols; ++k) result(i, k) = A(i, k) - x[k];
  }
}

LOEWNER_VECTORISED void squareColumns(ConstView A, double* squares) {
  std::fill_n(squares, A.cols, 0.0);
  for (int k = 0; k < A.rows; ++k) {
#pragma omp simd
    for (int i = 0; i < A.cols; ++i) squares[i] += A(k, i) * A(k, i);
  }
}

// ‖factor⁻¹(x − center)‖² for every row x.
void measure(ConstView points, const Ellipsoid& ellipsoid, Vector& squares) {
  const int K = points.cols, tile = std::min(points.rows, std::max(kTileEntries / K, K));
  Matrix inverse = ellipsoid.factor, centred(tile, K), mapped(K, tile);
  invertTriangular(inverse);
  for (int first = 0; first < points.rows; first += tile) {
    const int count = std::min(tile, points.rows - first);
    const MatrixView rows = centred.view().slice(0, count);
    const MatrixView columns = mapped.view().block(0, 0, K, count);
    subtractFromRows(points.slice(first, count), ellipsoid.center.data(), rows);
    gemm(1.0, inverse, kPlain, rows, kTransposed, 0.0, columns);
    squareColumns(columns, squares.data() + first);
  }
}

// K + 1 rows, each the farthest from the hull of those before; none if they are too flat.
std::vector<int> wideSimplex(ConstView points, double flatness) {
  const int N = points.rows, K = points.cols;
  const double* base = points.row(0);
  Vector heights(N), along(N);
  for (int i = 0; i < N; ++i) {
    for (int k = 0; k < K; ++k) heights[i] += (points(i, k) - base[k]) * (points(i, k) - base[k]);
  }
  // A tight cluster is flat too, beside its distance from the origin.
  const double least =
      flatness * (*std::max_element(heights.begin(), heights.end()) + dot(base, base, K));
  std::vector<int> corners{0};
  Matrix axes(K, K);
  for (int k = 0; k < K; ++k) {
    corners.push_back(std::max_element(heights.begin(), heights.end()) - heights.begin());
    double* axis = axes.row(k);
    subtractFromRows(points.slice(corners.back(), 1), base, axes.view().slice(k, 1));
    for (int j = 0; j < k; ++j) axpy(-dot(axes.row(j), axis, K), axes.row(j), axis, K);
    const double square = dot(axis, axis, K), length = std::sqrt(square);
    if (!(square > least)) return {};
    for (int j = 0; j < K; ++j) axis[j] /= length;
    gemv(1, points, kPlain, axis, 0, along.data());
    for (int i = 0; i < N; ++i) heights[i] -= (along[i] - along[0]) * (along[i] - along[0]);
  }
  return corners;
}

std::vector<int> firstSupport(ConstView points, const std::vector<int>& likely) {
  // With few points a dimension, most of them end in the support.
  if (points.rows <= 3 * points.cols) return allOf(points.rows);
  std::vector<int> corners = wideSimplex(selectRows(points, likely), kPoorSimplex);
  for (int& corner : corners) corner = likely[corner];
  if (corners.empty()) corners = wideSimplex(points, kFlatSimplex);
  require(!corners.empty(), "The points do not span their space.");
  return corners;
}

// The ellipsoid is the one whose radius is the lower bound; it does not contain the points yet.
// If ‖A x + b‖ ≤ 1 at points with covariance Σ, then tr(AΣAᵀ) ≤ 1, so det(AΣAᵀ) ≤ K⁻ᴷ by the
// inequality of the means, and that ellipsoid is no smaller than the one with the shape KΣ.
PointEnclosure readDesign(const Design& design, const std::vector<int>& members) {
  const ConstView L = design.factor();
  const int K = L.rows - 1;
  PointEnclosure result{{Vector(K), Matrix(L.block(1, 1, K, K))}, {}, {}, 0};
  for (int k = 0; k < K; ++k) result.ellipsoid.center[k] = L(k + 1, 0);
  result.ellipsoid.scale(std::sqrt(K));
  result.lowerRadius = result.ellipsoid.radius();
  for (std::size_t i = 0; i < members.size(); ++i) {
    if (design.weights()[i] == 0) continue;
    result.support.push_back(members[i]);
    result.weights.push_back(design.weights()[i]);
  }
  return result;
}

Vector spreadWeights(const PointEnclosure& state, const std::vector<int>& members) {
  Vector weights(members.size());
  for (std::size_t i = 0; i < state.support.size(); ++i) {
    const auto place = std::lower_bound(members.begin(), members.end(), state.support[i]);
    weights[place - members.begin()] = state.weights[i];
  }
  return weights;
}

}  // namespace

double Ellipsoid::radius() const { return std::exp(logDetCholesky(factor) / (2 * factor.rows)); }

void Ellipsoid::scale(double multiple) {
  for (double& entry : factor.data) entry *= multiple;
}

PointEnclosure enclosePoints(ConstView points, double tolerance, const Control& control,
                             const Vector& start) {
  const int N = points.rows, K = points.cols;
  require(N > K, "The points do not span their space.");
  Vector squares(N);
  for (int i = 0; i < N; ++i) squares[i] = dot(points.row(i), points.row(i), K);
  const bool takeAll = N <= 2 * intake(K) + static_cast<int>(start.size());
  const auto workingSet = [&](const std::vector<int>& support, double limit) {
    return takeAll ? allOf(N) : extendWorkingSet(support, squares, intake(K), limit);
  };

  PointEnclosure state{{}, allOf(start.size()), start, 0};
  if (start.empty()) {
    state.support = firstSupport(points, workingSet({0}, 0));
    state.weights.assign(state.support.size(), 1);
  }
  double gap = takeAll ? 0 : 1, bestGap = HUGE_VAL, bestBound = 0;
  for (int pass = 0, idle = 0;; ++pass) {
    const std::vector<int> members = workingSet(state.support, pass == 0 ? 0 : 1);
    Design design(selectRows(points, members), spreadWeights(state, members));
    design.optimise(std::max(tolerance / 2, kGapShare * std::min(gap, bestGap)), control);
    state = readDesign(design, members);

    measure(points, state.ellipsoid, squares);
    const double reach = std::sqrt(*std::max_element(squares.begin(), squares.end()));
    require(std::isfinite(reach), "The points are too large to square.");
    state.ellipsoid.scale(reach);
    gap = reach - 1;
    control.report(pass, std::max(gap, 0.0));
    idle = gap < bestGap || state.lowerRadius > bestBound ? 0 : idle + 1;
    bestGap = std::min(bestGap, gap);
    bestBound = std::max(bestBound, state.lowerRadius);
    if (gap <= tolerance || takeAll || idle > kPatience || control.shouldStop()) return state;
  }
}

}  // namespace loewner
