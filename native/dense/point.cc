#include "dense/point.h"

#include "linalg/blas.h"

namespace loewner::dense {
namespace {

// Rows to a product: enough for full speed, and few enough to notice a stop in time.
constexpr int kPanel = 128;

bool computeForm(ConstView lifted, ConstView weights, Matrix& form, const Control& control) {
  const int size = lifted.cols;
  form.reshape(size, size);
  Matrix storage(std::min(kPanel, lifted.rows), size);
  for (int top = 0; top < lifted.rows; top += kPanel) {
    if (control.shouldStop()) return false;
    const int height = std::min(kPanel, lifted.rows - top), width = top + height;
    const MatrixView partners = storage.view().slice(0, height);
    gemm(1.0, weights.block(top, 0, height, width), kPlain, lifted.slice(0, width), kPlain, 0.0,
         partners);
    gemm(1.0, lifted.slice(top, height), kTransposed, partners, kPlain, top > 0 ? 1.0 : 0.0, form);
  }
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < i; ++j) form(i, j) = (form(i, j) + form(j, i)) / 2;
  }
  return true;
}

}  // namespace

Matrix tabulate(const newton::Multipliers& multipliers, int rows) {
  const auto& [pairs, weights] = multipliers;
  Matrix table(rows, rows);
  const double share = 2 * weights.back() / (rows * (rows - 1.0));
  for (int i = 0; i < rows; ++i) std::fill_n(table.row(i), i, share);
  for (size_t p = 0; p < pairs.size(); ++p) table(pairs[p].i, pairs[p].j) += weights[p];
  return table;
}

newton::Multipliers listPositive(const Matrix& weights) {
  newton::Multipliers multipliers;
  for (int i = 0; i < weights.rows; ++i) {
    for (int j = 0; j < i; ++j) {
      if (weights(i, j) <= 0) continue;
      multipliers.pairs.push_back({i, j});
      multipliers.weights.push_back(weights(i, j));
    }
  }
  multipliers.weights.push_back(0);
  return multipliers;
}

bool evaluate(ConstView lifted, Point& point, const Control& control) {
  auto& [weights, form, square] = point;
  if (!computeForm(lifted, weights, form, control)) return false;
  if (!newton::completeSquare(form, square) || square.level <= 0) return false;
  newton::rescale(weights.data, form, square);
  return true;
}

}  // namespace loewner::dense
