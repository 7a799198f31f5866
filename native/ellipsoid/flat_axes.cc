// The semi-axes of a flat ellipsoid, found by turning its generators among themselves. Unlike a
// product of singular vectors and values, that leaves each coordinate in the hull to its own
// rounding, however the lengths of the axes and the units of the coordinates differ.

#include <cmath>

#include "core/routine.h"
#include "linalg/blas.h"

namespace loewner {
namespace {

// A Gram matrix resolves the eigenvalues above this share of its largest. The axes are then
// orthogonal to 1e-16 over the share, and a large ellipsoid gives up three digits for fewer rounds.
double resolvedShare(int rank) { return rank > 200 ? 1e-8 : 1e-5; }

// Turns the rows to the eigenvectors of their Gram matrix, longest first. Counts those resolved.
int turnToEigenvectors(MatrixView rows, double share) {
  Matrix vectors(rows.rows, rows.rows);
  syrk(1.0, rows, kPlain, 0.0, vectors);
  const Vector values = symmetricEigen(vectors);
  const Matrix turned = product(vectors, kPlain, rows, kPlain);
  int resolved = 0;
  for (int i = 0; i < rows.rows; ++i) {
    const int source = rows.rows - 1 - i;
    std::copy_n(turned.row(source), rows.cols, rows.row(i));
    resolved += values[source] >= share * values.back();
  }
  return std::max(resolved, 1);
}

// What the short rows hold of the long ones is a share C of at most about 1e-8, so the map
// [[I, Cᵀ], [−C, I]] that removes it is a rotation to working precision.
void separateOnce(MatrixView longer, MatrixView shorter) {
  Matrix C = product(shorter, kPlain, longer, kTransposed);
  for (int j = 0; j < longer.rows; ++j) {
    const double square = dot(longer.row(j), longer.row(j), longer.cols);
    for (int i = 0; i < shorter.rows; ++i) C(i, j) = square > 0 ? C(i, j) / square : 0;
  }
  const Matrix before(shorter);
  gemm(-1.0, C, kPlain, longer, kPlain, 1.0, shorter);
  gemm(1.0, C, kTransposed, before, kPlain, 1.0, longer);
}

// A pass leaves a rounding of what it removed, so it is repeated while that was most of a row.
void separate(MatrixView longer, MatrixView shorter) {
  const auto squareOf = [&](int i) { return dot(shorter.row(i), shorter.row(i), shorter.cols); };
  for (bool shrank = true; shrank;) {
    Vector before(shorter.rows);
    for (int i = 0; i < shorter.rows; ++i) before[i] = squareOf(i);
    separateOnce(longer, shorter);
    shrank = false;
    for (int i = 0; i < shorter.rows; ++i) shrank = shrank || squareOf(i) < before[i] / 4;
  }
}

Output flatAxes(const Input& input, const Control&) {
  Matrix axes = transposed(input.matrix("generator"));
  const int rank = axes.rows;
  for (int done = 0; done < rank;) {
    const MatrixView rest = axes.view().slice(done, rank - done);
    if (done > 0) separate(axes.view().slice(0, done), rest);
    const int resolved = turnToEigenvectors(rest, resolvedShare(rank));
    if (done > 0) separate(axes.view().slice(0, done), rest);
    done += resolved;
  }
  Output output;
  output.set("axes", std::move(axes));
  return output;
}

const Registration kFlatAxes("flatAxes", flatAxes);

}  // namespace
}  // namespace loewner
