// The symmetric A with ‖Ax‖ = ‖Wx‖, when the columns of W are in very different units.
//
// Turning the rows of W changes no ‖Wx‖, and errs in each column only by that column's own
// rounding. Once the rows wᵢ are orthogonal, A = Σ wᵢwᵢᵀ/‖wᵢ‖ is W with its rows turned once more.

#include <cmath>

#include "core/parallel.h"
#include "core/routine.h"
#include "linalg/blas.h"

namespace loewner {
namespace {

// Cosines below this change a length by far less than any answer's margin.
constexpr double kOrthogonal = 1e-13;
// Sweeps converge quadratically, and some five are usual.
constexpr int kMostSweeps = 40;

// R of a pivoted QR factorisation. Its rows fall in length, and are close to orthogonal already.
Matrix triangularRows(ConstView W) {
  const PivotedLq parts = pivotedLq(transposed(W));
  Matrix rows(W.rows, W.cols);
  for (int k = 0; k < W.cols; ++k) {
    for (int i = 0; i <= k; ++i) rows(i, parts.order[k]) = parts.L(k, i);
  }
  return rows;
}

// One sweep of Jacobi's rotations over all pairs of rows. False if none was needed.
LOEWNER_VECTORISED bool sweep(MatrixView W, double* squares) {
  const int n = W.cols;
  bool turned = false;
  for (int i = 0; i < W.rows; ++i) {
    for (int j = i + 1; j < W.rows; ++j) {
      double *x = W.row(i), *y = W.row(j), product = 0;
#pragma omp simd reduction(+ : product)
      for (int k = 0; k < n; ++k) product += x[k] * y[k];
      if (!(std::abs(product) > kOrthogonal * std::sqrt(squares[i]) * std::sqrt(squares[j])))
        continue;
      const double ratio = (squares[j] - squares[i]) / (2 * product), size = std::abs(ratio);
      const double root = size > 1e8 ? size : std::sqrt(1 + ratio * ratio);
      const double tangent = std::copysign(1 / (size + root), ratio);
      const double cosine = 1 / std::sqrt(1 + tangent * tangent), sine = cosine * tangent;
#pragma omp simd
      for (int k = 0; k < n; ++k) {
        const double first = x[k], second = y[k];
        x[k] = cosine * first - sine * second;
        y[k] = sine * first + cosine * second;
      }
      squares[i] -= tangent * product;
      squares[j] += tangent * product;
      turned = true;
    }
  }
  return turned;
}

Output symmetricForm(const Input& input, const Control& control) {
  const ConstView W = input.matrix("whitening");
  require(W.rows == W.cols && W.rows > 0, "The matrix must be square.");
  const int K = W.rows;
  Matrix rows = triangularRows(W);
  Vector squares(K);
  for (int sweeps = 0;; ++sweeps) {
    for (int i = 0; i < K; ++i) squares[i] = dot(rows.row(i), rows.row(i), K);
    if (sweeps == kMostSweeps || control.shouldStop() || !sweep(rows, squares.data())) break;
  }
  for (int i = 0; i < K; ++i) {
    const double factor = 1 / std::sqrt(std::sqrt(squares[i]));
    for (int k = 0; k < K; ++k) rows(i, k) *= factor;
  }
  Matrix A(K, K);
  syrk(1.0, rows, kTransposed, 0.0, A);
  mirrorLower(A.view());
  Output output;
  output.set("A", std::move(A));
  return output;
}

const Registration kSymmetricForm("symmetricForm", symmetricForm);

}  // namespace
}  // namespace loewner
