#include "dense/gram.h"

#include <cmath>

#include "core/parallel.h"
#include "linalg/blas.h"

namespace loewner::dense {
namespace {

// Rows to a product: enough for full speed, and few enough to notice a stop in time.
constexpr int kPanel = 128;
// Changes wait until they have this rank, as one at a time they would run at the speed of memory.
constexpr int kMostPending = 16;
// Steps are meant to raise det W, so only rounding can make one shrink it by this factor.
constexpr double kLeastRatio = 0.5;

// to = scale·scales∘from[indices] + Σ factorsₖ·rightₖ, in the columns from `first` on.
template <typename T>
LOEWNER_VECTORISED void gatherRow(const double* from, const int* indices, double scale,
                                  const double* scales, const T* factors, View<const T> right,
                                  int first, T* to) {
#pragma omp simd
  for (int q = first; q < right.cols; ++q) to[q] = scale * scales[q] * from[indices[q]];
  for (int k = 0; k < right.rows; k += 2) {
    const T a = factors[k], b = factors[k + 1], *x = right.row(k), *y = right.row(k + 1);
#pragma omp simd
    for (int q = first; q < right.cols; ++q) to[q] += a * x[q] + b * y[q];
  }
}

}  // namespace

Gram::Gram(ConstView lifted)
    : lifted_(lifted),
      whitened_(lifted.rows + 1, lifted.cols),
      settled_(lifted.rows + 1, lifted.rows + 1),
      left_(kMostPending, lifted.rows + 1),
      right_(kMostPending, lifted.rows + 1),
      diagonal_(lifted.rows + 1) {
  whitened_(rows(), dimension()) = 1;
}

// Let Φ be ρ − (v − c)ᵀLLᵀ(v − c). In the coordinates Lᵀ(v − c) the matrix W is the identity and a
// row [u σ] becomes [L⁻¹u, σ + u·c]. So G holds the plain products of those, and det W = det LLᵀ.
bool Gram::reset(const newton::Square& square, const Control& control) {
  const int J = rows(), K = dimension();
  inverse_ = square.factor;
  invertTriangular(inverse_);
  for (int i = 0; i < J; ++i) {
    std::copy_n(lifted_.row(i), K + 1, whitened_.row(i));
    whitened_(i, K) += dot(lifted_.row(i), square.centre.data(), K);
  }
  const MatrixView whitened = whitened_;
  for (int top = 0; top <= J; top += kPanel) {
    if (control.shouldStop()) return false;
    const int height = std::min(kPanel, J + 1 - top), width = top + height;
    multiplyTriangular(kRight, inverse_, kTransposed, whitened.block(top, 0, height, K));
    gemm(1.0, whitened.slice(top, height), kPlain, whitened.slice(0, width), kTransposed, 0.0,
         settled_.view().block(top, 0, height, width));
  }
  mirrorLower(settled_.view());
  for (int i = 0; i <= J; ++i) diagonal_[i] = settled_(i, i);
  pending_ = 0;
  logDet_ = square.logDet;
  return true;
}

// Let z = Σ stepₚbⱼ, and let g and w be the products of all rows with bᵢ and with z. Put a =
// bᵢᵀYbᵢ, b = bᵢᵀYz and c = zᵀYz. By the determinant lemma det W is multiplied by D/4, where D = (2
// − b)² − ac, and by Woodbury's identity G gains (c·ggᵀ + (2 − b)(gwᵀ + wgᵀ) + a·wwᵀ)/D. Only one
// eigenvalue of W can fall, so W stays definite if D > 0.
bool Gram::subtract(int i, const Vector& g, const std::vector<int>& partners, const Vector& step) {
  const int size = settled_.cols, count = partners.size();
  Vector w(size);
  for (int p = 0; p < count; ++p) {
    if (step[p] != 0) axpy(step[p], settled_.row(partners[p]), w.data(), size);
  }
  const auto timesStep = [&](const double* row) {
    double sum = 0;
    for (int p = 0; p < count; ++p) sum += step[p] * row[partners[p]];
    return sum;
  };
  for (int k = 0; k < pending_; ++k) axpy(timesStep(left_.row(k)), right_.row(k), w.data(), size);
  const double a = g[i], b = w[i], c = timesStep(w.data());
  const double D = (2 - b) * (2 - b) - a * c;
  if (!(D > 4 * kLeastRatio)) return false;

  logDet_ += std::log(D / 4);
  std::copy(g.begin(), g.end(), left_.row(pending_));
  std::copy(w.begin(), w.end(), left_.row(pending_ + 1));
  double *withG = right_.row(pending_), *withW = right_.row(pending_ + 1);
  const double gg = c / D, gw = (2 - b) / D, ww = a / D;
  for (int j = 0; j < size; ++j) {
    withG[j] = gg * g[j] + gw * w[j];
    withW[j] = gw * g[j] + ww * w[j];
    diagonal_[j] += g[j] * withG[j] + w[j] * withW[j];
  }
  pending_ += 2;
  if (pending_ == kMostPending) settle();
  return true;
}

Vector Gram::row(int i) const {
  Vector row(settled_.row(i), settled_.row(i) + settled_.cols);
  for (int k = 0; k < pending_; ++k) axpy(left_(k, i), right_.row(k), row.data(), row.size());
  return row;
}

ConstView Gram::whole() {
  settle();
  return settled_;
}

template <typename T>
void Gram::selectUpper(const std::vector<int>& indices, const Vector& scales, View<T> part) const {
  const int count = indices.size();
  Dense<T> left(count, pending_), right(pending_, count);
  for (int k = 0; k < pending_; ++k) {
    for (int p = 0; p < count; ++p) {
      left(p, k) = left_(k, indices[p]) * scales[p];
      right(k, p) = right_(k, indices[p]) * scales[p];
    }
  }
  for (int p = 0; p < count; ++p) {
    gatherRow<T>(settled_.row(indices[p]), indices.data(), scales[p], scales.data(), left.row(p),
                 right, p + 1, part.row(p));
  }
}

template void Gram::selectUpper(const std::vector<int>&, const Vector&, View<float>) const;
template void Gram::selectUpper(const std::vector<int>&, const Vector&, View<double>) const;

void Gram::settle() {
  if (pending_ == 0) return;
  gemm(1.0, left_.view().slice(0, pending_), kTransposed, right_.view().slice(0, pending_), kPlain,
       1.0, settled_);
  pending_ = 0;
}

}  // namespace loewner::dense
