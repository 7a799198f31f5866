#include "composed/equations.h"
#include "linalg/blas.h"

namespace loewner::composed {
namespace {

// Relative to the diagonal.
constexpr double kFirstRidge = 1e-14, kLastRidge = 1e-5, kRidgeGrowth = 100;
// A matrix with more rows is factored in panels, so that a stop is noticed in time.
constexpr int kLargestWhole = 2500, kPanel = 256;

bool choleskyInPanels(MatrixView A, const Control& control) {
  while (A.rows > kLargestWhole) {
    const int rest = A.rows - kPanel;
    const MatrixView corner = A.block(0, 0, kPanel, kPanel),
                     below = A.block(kPanel, 0, rest, kPanel);
    if (control.shouldStop() || !cholesky(corner)) return false;
    solveTriangular(kRight, corner, kTransposed, below);
    A = A.block(kPanel, kPanel, rest, rest);
    syrk(-1.0, below, kPlain, 1.0, A);
  }
  return cholesky(A);
}

}  // namespace

// The upper triangle keeps a copy for the next try.
bool factorise(Matrix& H, const Control& control) {
  mirrorLower(H.view());
  Vector diagonal(H.rows);
  for (int i = 0; i < H.rows; ++i) diagonal[i] = H(i, i);
  for (double ridge = kFirstRidge; ridge < kLastRidge; ridge *= kRidgeGrowth) {
    if (control.shouldStop()) break;
    for (int i = 0; i < H.rows; ++i) H(i, i) = (1 + ridge) * diagonal[i];
    if (choleskyInPanels(H, control)) return true;
    for (int i = 0; i < H.rows; ++i) {
      for (int j = 0; j < i; ++j) H(i, j) = H(j, i);
    }
  }
  return false;
}

}  // namespace loewner::composed
