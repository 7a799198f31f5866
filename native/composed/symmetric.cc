#include "composed/symmetric.h"

#include <cmath>

#include "core/parallel.h"
#include "linalg/blas.h"

namespace loewner::composed {
namespace {

const double kRootTwo = std::sqrt(2.0);
// Narrower strips save more operations, but BLAS runs them more slowly.
constexpr int kStripHeight = 48;

// op(A)·op(B), where that is known to be symmetric: only strips up to the diagonal are multiplied.
Matrix symmetricProduct(ConstView A, Op opA, ConstView B, Op opB) {
  const int size = opA == kPlain ? A.rows : A.cols, inner = opA == kPlain ? A.cols : A.rows;
  const int strips = std::clamp(size / kStripHeight, 1, 4);
  Matrix C(size, size);
  for (int strip = 0; strip < strips; ++strip) {
    const int top = size * strip / strips, bottom = size * (strip + 1) / strips;
    gemm(1.0, opA == kPlain ? A.slice(top, bottom - top) : A.block(0, top, inner, bottom - top),
         opA, opB == kPlain ? B.block(0, 0, inner, bottom) : B.slice(0, bottom), opB, 1.0,
         C.view().block(top, 0, bottom - top, bottom));
  }
  mirrorLower(C.view());
  return C;
}

}  // namespace

Matrix symmetrised(Matrix A) {
  constexpr int kTile = 16;
  for (int top = 0; top < A.rows; top += kTile) {
    const int bottom = std::min(top + kTile, A.rows);
    for (int j = 0; j < bottom; ++j) {
      for (int i = std::max(top, j + 1); i < bottom; ++i) {
        A(i, j) = A(j, i) = (A(i, j) + A(j, i)) / 2;
      }
    }
  }
  return A;
}

Matrix gram(ConstView A) {
  Matrix G(A.rows, A.rows);
  syrk(1.0, A, kPlain, 0.0, G);
  mirrorLower(G.view());
  return G;
}

Matrix pushForward(const Matrix& M, const Matrix& X) {
  return symmetricProduct(product(M, kPlain, X, kPlain), kPlain, M, kTransposed);
}

Matrix pullBack(const Matrix& M, const Matrix& X) {
  return symmetricProduct(M, kTransposed, product(X, kPlain, M, kPlain), kPlain);
}

Matrix timesRoots(Matrix A, const Vector& values) {
  Vector roots = values;
  for (double& root : roots) root = std::sqrt(root);
  for (int i = 0; i < A.rows; ++i) {
    double* row = A.row(i);
#pragma omp simd
    for (int j = 0; j < A.cols; ++j) row[j] *= roots[j];
  }
  return A;
}

void add(double factor, const Matrix& source, Matrix& target) {
  axpy(factor, source.data.data(), target.data.data(), source.data.size());
}

void addDiagonal(double factor, const Vector& values, Matrix& target) {
  for (int i = 0; i < target.rows; ++i) target(i, i) += factor * values[i];
}

Vector packed(const Matrix& X) {
  Vector values;
  values.reserve(packedSize(X.rows));
  for (int i = 0; i < X.rows; ++i) {
    for (int j = 0; j < i; ++j) values.push_back(kRootTwo * X(i, j));
    values.push_back(X(i, i));
  }
  return values;
}

Matrix unpacked(const Vector& values, int size) {
  Matrix X(size, size);
  const double* next = values.data();
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < i; ++j) X(i, j) = X(j, i) = *next++ / kRootTwo;
    X(i, i) = *next++;
  }
  return X;
}

LOEWNER_VECTORISED void addPackedProduct(double factor, const double* x, const double* y, int top,
                                         int bottom, double* target) {
  for (int i = top; i < bottom; target += ++i) {
    const double xi = factor * x[i] / kRootTwo, yi = factor * y[i] / kRootTwo;
#pragma omp simd
    for (int j = 0; j < i; ++j) target[j] += xi * y[j] + yi * x[j];
    target[i] += factor * x[i] * y[i];
  }
}

// Row (i, j) of the map is packed(Σ sym(Pᵢ Pⱼᵀ)), times √2 off the diagonal. The sums over the
// matrices are one product for each i.
void addPackedCongruences(const std::vector<Matrix>& matrices, Matrix& H) {
  const int size = matrices[0].rows, count = matrices.size();
  Matrix earlier, sums;
  for (int i = 0; i < size; ++i) {
    const int width = i + 1;
    earlier.reshape(count, width * width);
    sums.reshape(width * width, width);
    for (int m = 0; m < count; ++m) {
      for (int j = 0; j <= i; ++j) {
        std::copy_n(matrices[m].row(j), width, earlier.row(m) + j * width);
      }
    }
    gemm(1.0, earlier, kTransposed, earlier.view().block(0, i * width, count, width), kPlain, 0.0,
         sums);
    for (int j = 0; j <= i; ++j) {
      const ConstView outer = sums.view().slice(j * width, width);
      const double own = j == i ? 1 : kRootTwo, shared = own / kRootTwo;
      double* target = H.row(packedSize(i) + j);
      for (int k = 0; k <= i; target += ++k) {
        for (int l = 0; l < k; ++l) target[l] += shared * (outer(k, l) + outer(l, k));
        target[k] += own * outer(k, k);
      }
    }
  }
}

}  // namespace loewner::composed
