#include "points/design.h"

#include <cmath>
#include <numeric>

#include "core/error.h"
#include "core/parallel.h"
#include "linalg/blas.h"
#include "linalg/bounded_quadratic.h"
#include "points/selection.h"

namespace loewner {
namespace {

// Beyond this support the Hessian and its factor would pass a gigabyte.
constexpr int kLargestNewtonSupport = 6000;
// Coordinate steps run for about as long as the Newton steps that would replace them.
constexpr double kNewtonCostPerCube = 0.25;
// Multiplications between two looks at the clock.
constexpr double kBatchWork = 5e7;
// The objective is self-concordant, so below this squared decrement a full step is sure to
// descend, even when rounding hides that.
constexpr double kFullStepDecrement = 0.1;
constexpr double kSufficientDescent = 0.1;
constexpr double kShortestStep = 1e-6;
// Passes without a better gap that show rounding to have the upper hand.
constexpr int kNewtonPatience = 20;
constexpr int kCoordinatePatience = 2000;

double sum(const Vector& x) { return std::accumulate(x.begin(), x.end(), 0.0); }

std::vector<int> supportOf(const Vector& weights) { return highest(weights, weights.size(), 0); }

struct Extremes {
  double most;   // Of all the leverages.
  double least;  // Of those with weight.
};

// Takes scale·change² from the leverages.
LOEWNER_VECTORISED Extremes lowerLeverages(double scale, const double* change, const double* weight,
                                           double* leverage, int count) {
  double most = 0, least = HUGE_VAL;
#pragma omp simd reduction(max : most) reduction(min : least)
  for (int i = 0; i < count; ++i) {
    const double value = leverage[i] - scale * change[i] * change[i];
    const double held = weight[i] > 0 ? value : HUGE_VAL;
    leverage[i] = value;
    most = most > value ? most : value;
    least = least < held ? least : held;
  }
  return {most, least};
}

LOEWNER_VECTORISED void addOuterProduct(double scale, const double* x, MatrixView A) {
  for (int i = 0; i < A.rows; ++i) {
    double* row = A.row(i);
    const double multiple = scale * x[i];
#pragma omp simd
    for (int j = 0; j < A.cols; ++j) row[j] += multiple * x[j];
  }
}

}  // namespace

Design::Design(ConstView points, Vector weights) : lifted_(points.rows, points.cols + 1) {
  for (int i = 0; i < points.rows; ++i) {
    lifted_(i, 0) = 1;
    std::copy_n(points.row(i), points.cols, lifted_.row(i) + 1);
  }
  require(adopt(std::move(weights)), "The points do not span their space.");
}

double Design::gap() const {
  const double most = *std::max_element(leverage_.begin(), leverage_.end());
  return std::sqrt((most - 1) / (lifted_.cols - 1)) - 1;
}

void Design::optimise(double tolerance, const Control& control) {
  const double n = lifted_.cols, stepWork = n * (lifted_.rows + 2 * n);
  const int batch = std::max(n, std::min(8 * n, kBatchWork / stepWork));
  double spent = 0, best = HUGE_VAL;
  for (int idle = 0; gap() > tolerance && !control.shouldStop(); ++idle) {
    if (gap() < best) best = gap(), idle = 0;
    const double support = supportOf(weights_).size();
    const bool newton = support <= kLargestNewtonSupport &&
                        spent > kNewtonCostPerCube * support * support * (support + 3 * n);
    if (idle > (newton ? kNewtonPatience : kCoordinatePatience)) return;
    if (newton && newtonStep(tolerance, control)) continue;
    if (!coordinateSteps(batch, tolerance)) return;
    spent += batch * stepWork;
    if (!newton && support <= kLargestNewtonSupport) idle = 0;
  }
}

bool Design::factorMoments(const Vector& weights, Matrix& factor) const {
  const std::vector<int> support = supportOf(weights);
  Matrix scaled = selectRows(lifted_, support);
  for (int i = 0; i < scaled.rows; ++i) {
    const double root = std::sqrt(weights[support[i]]);
    for (int k = 0; k < scaled.cols; ++k) scaled(i, k) *= root;
  }
  factor = Matrix(scaled.cols, scaled.cols);
  syrk(1.0, scaled, kTransposed, 0.0, factor);
  return scaled.rows >= scaled.cols && cholesky(factor);
}

bool Design::adopt(Vector weights) {
  const double total = sum(weights);
  for (double& weight : weights) weight /= total;
  Matrix factor;
  if (!factorMoments(weights, factor)) return false;
  weights_ = std::move(weights);
  factor_ = factor;
  invertTriangular(factor);
  whitened_.reshape(lifted_.cols, lifted_.rows);
  gemm(1.0, factor, kPlain, lifted_, kTransposed, 0.0, whitened_);
  leverage_.assign(lifted_.rows, 0);
  for (int k = 0; k < whitened_.rows; ++k) {
    const double* row = whitened_.row(k);
    for (int i = 0; i < whitened_.cols; ++i) leverage_[i] += row[i] * row[i];
  }
  return true;
}

// Wolfe and Atwood's choice of point, toward or away, each with an exact line search.
bool Design::coordinateSteps(int count, double tolerance) {
  const int m = lifted_.rows, n = lifted_.cols;
  Vector weights = weights_, leverage = leverage_, change(m), point(n), image(n);
  Matrix inverse = Matrix::identity(n);
  double scale = 0;
  for (int step = 0; step < count; ++step) {
    const auto [most, least] =
        lowerLeverages(scale, change.data(), weights.data(), leverage.data(), m);
    const bool toward = most - n > n - least;
    const double chosen = toward ? most : least;
    if (std::abs(chosen - n) < tolerance / 2 * (n - 1)) break;
    int i = 0;
    while (i < m && !(leverage[i] == chosen && (toward || weights[i] > 0))) ++i;
    if (i == m) return false;
    const double shift = std::max(1.0 / n - 1 / chosen, -weights[i]);
    weights[i] += shift;
    scale = shift / (1 + shift * chosen);
    for (int k = 0; k < n; ++k) point[k] = whitened_(k, i);
    gemv(1, inverse, kPlain, point.data(), 0, image.data());
    gemv(1, whitened_, kTransposed, image.data(), 0, change.data());
    addOuterProduct(-scale, image.data(), inverse);
  }
  return adopt(std::move(weights));
}

// Newton's method on the support and the most violated points. The Hessian is (zᵢᵀM⁻¹zⱼ)².
bool Design::newtonStep(double tolerance, const Control& control) {
  const int n = lifted_.cols;
  std::vector<int> members = supportOf(weights_);
  Vector outside = leverage_;
  for (int i : members) outside[i] = 0;
  for (int i : highest(outside, n + members.size() / 2, n)) members.push_back(i);

  const int size = members.size();
  Matrix columns(size, n);
  hessian_.reshape(size, size);
  hessianFactor_.reshape(size, size);
  Vector gradient(size), room(size);
  for (int i = 0; i < size; ++i) {
    for (int k = 0; k < n; ++k) columns(i, k) = whitened_(k, members[i]);
    gradient[i] = n - leverage_[members[i]];
    room[i] = weights_[members[i]];
  }
  syrk(1.0, columns, kPlain, 0.0, hessian_);
  mirrorLower(hessian_);
  for (double& entry : hessian_.data) entry *= entry;

  const Vector step =
      boundedStep(hessian_, gradient, room, tolerance / 4 * (n - 1), hessianFactor_, control);
  const double decrement = -dot(gradient.data(), step.data(), size);
  if (!(decrement > 0)) return false;
  const double objective = n - logDetCholesky(factor_);
  Vector trial = weights_;
  Matrix factor;
  for (double length = 1; length > kShortestStep; length /= 2) {
    for (int i = 0; i < size; ++i) trial[members[i]] = std::max(room[i] + length * step[i], 0.0);
    const double wanted = objective - kSufficientDescent * length * decrement;
    if (decrement < kFullStepDecrement ||
        (factorMoments(trial, factor) && n * sum(trial) - logDetCholesky(factor) <= wanted)) {
      return adopt(std::move(trial));
    }
  }
  return false;
}

}  // namespace loewner
