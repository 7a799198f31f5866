#include "linalg/accurate.h"

#include <cmath>

#include "core/parallel.h"
#include "linalg/blas.h"

LOEWNER_UNFUSED

namespace loewner {
namespace {

// A plain product may lose this factor of accuracy before a row is recomputed.
constexpr double kHarmlessCancellation = 4e3;

// Ogita, Rump and Oishi's Dot2 step: the rounding errors of the product and the sum go to `low`.
inline void accumulate(double a, double b, double& high, double& low) {
  const double term = a * b, sum = high + term, carried = sum - high;
  low += __builtin_fma(a, b, -term) + ((high - (sum - carried)) + (term - carried));
  high = sum;
}

LOEWNER_VECTORISED void compensatedRow(const double* a, ConstView B, double* high, double* low) {
  for (int j = 0; j < B.cols; ++j) high[j] = low[j] = 0;
  for (int k = 0; k < B.rows; ++k) {
    const double weight = a[k], *b = B.data + static_cast<std::ptrdiff_t>(k) * B.stride;
    if (weight == 0) continue;
#pragma omp simd
    for (int j = 0; j < B.cols; ++j) accumulate(weight, b[j], high[j], low[j]);
  }
  for (int j = 0; j < B.cols; ++j) high[j] += low[j];
}

double largestMagnitude(const double* x, int n) {
  double largest = 0;
  for (int i = 0; i < n; ++i) largest = std::max(largest, std::abs(x[i]));
  return largest;
}

}  // namespace

Matrix compensatedProduct(ConstView A, ConstView B) {
  Matrix C(A.rows, B.cols);
  Vector low(B.cols);
  for (int i = 0; i < A.rows; ++i) compensatedRow(A.row(i), B, C.row(i), low.data());
  return C;
}

LOEWNER_VECTORISED double compensatedDot(const double* x, const double* y, int n, double offset) {
  double low = 0;
  for (int i = 0; i < n; ++i) accumulate(x[i], y[i], offset, low);
  return offset + low;
}

Matrix accurateProduct(ConstView A, ConstView B) {
  Matrix C = product(A, kPlain, B, kPlain);
  Vector sizes(B.rows), low(B.cols);
  for (int k = 0; k < B.rows; ++k) sizes[k] = largestMagnitude(B.row(k), B.cols);
  for (int i = 0; i < A.rows; ++i) {
    double terms = 0;
    for (int k = 0; k < A.cols; ++k) terms += std::abs(A(i, k)) * sizes[k];
    if (terms > kHarmlessCancellation * largestMagnitude(C.row(i), C.cols)) {
      compensatedRow(A.row(i), B, C.row(i), low.data());
    }
  }
  return C;
}

}  // namespace loewner
