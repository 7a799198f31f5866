#include "vertices/gauge.h"

#include "core/parallel.h"
#include "linalg/blas.h"
#include "vertices/lanes.h"
#include "vertices/rounding.h"

namespace loewner {
namespace {

Matrix toUnitBall(const Ellipsoid& ellipsoid) {
  const int K = ellipsoid.factor.rows;
  Matrix map(K, K + 1);
  for (int k = 0; k < K; ++k) map(k, k) = 1, map(k, K) = -ellipsoid.center[k];
  solveTriangular(kLeft, ellipsoid.factor, kPlain, map);
  return map;
}

LOEWNER_VECTORISED double squareOfImage(const Matrix& columns, const double* v) {
  const int K = columns.rows - 1;
  Lanes squares{};
  for (int i = 0; i < columns.cols; i += kLanes) {
    Lanes image = lanesAt(columns.row(K) + i);
    for (int k = 0; k < K; ++k) image += v[k] * lanesAt(columns.row(k) + i);
    squares += image * image;
  }
  return total(squares);
}

}  // namespace

Gauge::Gauge(Matrix map) : map_(std::move(map)), columns_(withPadding(transposed(map_))) {}

Gauge::Gauge(const Ellipsoid& ellipsoid) : Gauge(toUnitBall(ellipsoid)) {}

double Gauge::square(const double* v) const { return squareOfImage(columns_, v); }

// Each entry of the image is a sum of K + 1 products, and the errors' sum bounds their norm.
double Gauge::bound(double square, double extent) const {
  const int K = map_.cols - 1;
  double terms = 0;
  for (int i = 0; i < map_.rows; ++i) {
    terms += sumOfMagnitudes(map_.row(i), K) * extent + std::abs(map_(i, K));
  }
  return std::sqrt(square) * (1 + dotError(map_.rows)) + dotError(K + 1) * terms + kUnderflow;
}

}  // namespace loewner
