#include "composed/scaling.h"

#include <cmath>

#include "composed/symmetric.h"
#include "linalg/blas.h"

namespace loewner::composed {
namespace {

// A factorisation costs a small share of the eigenvalue that would give the exact reach.
constexpr int kBisections = 4;
constexpr double kShortestReach = 1e-8;

// x₀² − ‖(x₁, …)‖²
double determinant(const double* x, int size) {
  const double margin = coneMargin(x, size);
  return margin * (2 * x[0] - margin);
}

// Calls visit(first, size, block) for each block.
template <typename Visit>
void forBlocks(const std::vector<int>& ends, const Visit& visit) {
  for (size_t b = 0; b < ends.size(); ++b) {
    const int first = b == 0 ? 0 : ends[b - 1];
    visit(first, ends[b] - first, b);
  }
}

}  // namespace

Matrix MatrixScaling::aim(double mu, const Matrix& correction) const {
  const int n = lambda.size();
  Matrix result(n, n);
  for (int i = 0; i < correction.rows; ++i) {
    for (int j = 0; j < n; ++j) result(i, j) = -2 * correction(i, j) / (lambda[i] + lambda[j]);
  }
  for (int i = 0; i < n; ++i) result(i, i) += mu / lambda[i];
  return result;
}

Matrix MatrixScaling::moved(double length, const Matrix& change) const {
  Matrix result = change;
  for (double& entry : result.data) entry *= length;
  addDiagonal(1, lambda, result);
  return result;
}

double MatrixScaling::reach(const Matrix& change, double limit) const {
  Matrix trial(change.rows, change.cols);
  const auto definite = [&](double length) {
    for (int i = 0; i < trial.rows; ++i) {
#pragma omp simd
      for (int j = 0; j <= i; ++j) trial(i, j) = length * change(i, j);
      trial(i, i) += lambda[i];
    }
    return cholesky(trial);
  };
  if (definite(limit)) return limit;
  double low = limit / 2;
  while (!definite(low)) {
    if (!(low >= kShortestReach)) return 0;
    low /= 2;
  }
  double step = low / 2;
  for (int count = 0; count < kBisections; ++count, step /= 2) {
    if (definite(low + step)) low += step;
  }
  return low;
}

// With Z = L Lᵀ and LᵀY L = QᵀΛ²Q, the new coordinates are Λ^½ Q L⁻¹ times the old.
bool MatrixScaling::moveTo(Matrix Z, Matrix Y) {
  if (!cholesky(Z)) return false;
  multiplyTriangular(kLeft, Z, kTransposed, Y);
  multiplyTriangular(kRight, Z, kPlain, Y);
  Vector values = symmetricEigen(Y);
  if (!(values[0] > 0)) return false;
  for (int i = 0; i < Y.rows; ++i) {
    values[i] = std::sqrt(values[i]);
    const double root = std::sqrt(values[i]);
    for (int j = 0; j < Y.cols; ++j) Y(i, j) *= root;
  }
  invertTriangular(Z);
  multiplyTriangular(kRight, Z, kPlain, Y);
  basis = product(Y, kPlain, basis, kPlain);
  lambda = std::move(values);
  return true;
}

WeightScaling::WeightScaling(const std::vector<int>& ends, const Vector& x, const Vector& s)
    : ends_(ends), boosts_(x.size(), 1.0), sizes_(ends.size()) {
  forBlocks(ends_, [&](int first, int size, int b) {
    const double xSize = std::sqrt(determinant(&x[first], size));
    const double sSize = std::sqrt(determinant(&s[first], size));
    sizes_[b] = std::sqrt(xSize / sSize);
    if (size == 1) return;
    const double length = std::sqrt(2 + 2 * dot(&x[first], &s[first], size) / (xSize * sSize));
    for (int k = first; k < first + size; ++k) {
      boosts_[k] = (x[k] / xSize + (k == first ? s[k] : -s[k]) / sSize) / length;
    }
  });
  lambda_ = transformed(s, false);
}

Vector WeightScaling::transformed(Vector values, bool inverse) const {
  forBlocks(ends_, [&](int first, int size, int b) {
    const double* w = &boosts_[first];
    double* v = &values[first];
    const double sign = inverse ? -1 : 1, along = dot(w + 1, v + 1, size - 1);
    if (size > 1) axpy(sign * v[0] + along / (1 + w[0]), w + 1, v + 1, size - 1);
    v[0] = w[0] * v[0] + sign * along;
    const double factor = inverse ? 1 / sizes_[b] : sizes_[b];
    for (int k = 0; k < size; ++k) v[k] *= factor;
  });
  return values;
}

// Here a ∘ b = (a·b, a₀b₁ + b₀a₁), and the aim is W⁻¹u for the u with λ ∘ u = μ − correction.
Vector WeightScaling::aim(double mu, const Vector& trialX, const Vector& trialS) const {
  Vector result(lambda_.size());
  const Vector dx = trialX.empty() ? result : transformed(trialX, true);
  const Vector ds = trialS.empty() ? result : transformed(trialS, false);
  forBlocks(ends_, [&](int first, int size, int) {
    const double *lambda = &lambda_[first], *x = &dx[first], *s = &ds[first];
    double* u = &result[first];
    for (int k = 1; k < size; ++k) u[k] = -x[0] * s[k] - s[0] * x[k];
    u[0] = (lambda[0] * (mu - dot(x, s, size)) - dot(lambda + 1, u + 1, size - 1)) /
           determinant(lambda, size);
    for (int k = 1; k < size; ++k) u[k] = (u[k] - u[0] * lambda[k]) / lambda[0];
  });
  return transformed(std::move(result), true);
}

Vector WeightScaling::timesStiffness(const Vector& dx) const {
  return transformed(transformed(dx, true), true);
}

Vector WeightScaling::overStiffness(const Vector& values) const {
  return transformed(transformed(values, false), false);
}

// W⁻² = (2 J w wᵀJ − J)/size² for J = diag(1, −1, …, −1).
void WeightScaling::addStiffness(Matrix& H) const {
  forBlocks(ends_, [&](int first, int size, int b) {
    const double factor = 1 / (sizes_[b] * sizes_[b]), *w = &boosts_[first];
    H(first, first) += factor * (2 * w[0] * w[0] - 1);
    for (int i = 1; i < size; ++i) {
      double* row = H.row(first + i) + first;
      row[0] -= 2 * factor * w[i] * w[0];
      axpy(2 * factor * w[i], w + 1, row + 1, i);
      row[i] += factor;
    }
  });
}

// The determinant along the step is c + 2bt + at², and its first root is c/(√(b² − ac) − b).
double coneReach(const std::vector<int>& ends, const Vector& point, const Vector& change,
                 double limit) {
  forBlocks(ends, [&](int first, int size, int) {
    const double *x = &point[first], *d = &change[first];
    if (x[0] + limit * d[0] < 0) limit = -x[0] / d[0];
    if (size == 1) return;
    const double a = determinant(d, size), c = determinant(x, size);
    const double b = x[0] * d[0] - dot(x + 1, d + 1, size - 1);
    const double divisor = std::sqrt(std::max(0.0, b * b - a * c)) - b;
    if (limit * divisor > c) limit = c / divisor;
  });
  return limit;
}

double coneMargin(const double* x, int size) {
  return size == 1 ? x[0] : x[0] - std::sqrt(dot(x + 1, x + 1, size - 1));
}

}  // namespace loewner::composed
