#include "composed/columns.h"

#include "composed/symmetric.h"
#include "core/parallel.h"
#include "linalg/blas.h"

namespace loewner::composed {
namespace {

// tr(sym(uᵢuⱼᵀ)·P′·sym(uₖuₗᵀ)·Q′), times 4, for the first `count` products (k, l).
LOEWNER_VECTORISED void crossTraces(const double* Pi, const double* Pj, const double* Qi,
                                    const double* Qj, const int* left, const int* right, int count,
                                    double* traces) {
  if (Pi == Qi) {
    for (int b = 0; b < count; ++b) {
      traces[b] = 2 * (Pi[left[b]] * Pj[right[b]] + Pi[right[b]] * Pj[left[b]]);
    }
    return;
  }
  for (int b = 0; b < count; ++b) {
    const int k = left[b], l = right[b];
    traces[b] = Pi[k] * Qj[l] + Pi[l] * Qj[k] + Qi[k] * Pj[l] + Qi[l] * Pj[k];
  }
}

Matrix selectRows(const Matrix& rows, const std::vector<int>& indices, int count) {
  Matrix result(count, rows.cols);
  for (int i = 0; i < count; ++i) std::copy_n(rows.row(indices[i]), rows.cols, result.row(i));
  return result;
}

}  // namespace

std::vector<Column> everyColumn(const Piece& piece) {
  std::vector<Column> columns;
  for (int b = 0; b < piece.ownBalls; ++b) columns.push_back({Column::kBall, 0, b});
  for (int i = 0; i < piece.slacks; ++i) {
    for (int j = 0; j < i; ++j) columns.push_back({Column::kPair, i, j});
    for (int b = 0; b < piece.ownBalls; ++b) columns.push_back({Column::kProduct, i, b});
  }
  return columns;
}

Products::Products(const Piece& piece, const std::vector<Column>& columns) {
  for (const auto& [kind, first, second] : columns) {
    if (kind == Column::kPair) {
      append(first, second, 1);
    } else if (kind == Column::kBall) {
      const Ball ball = piece.balls[second];
      append(ball.form, ball.form + 1, 1);
      for (int k = 2; k <= ball.size; ++k) append(ball.form + k, ball.form + k, -1);
    } else {
      const Ball ball = piece.balls[second];
      for (int k = 0; k < ball.size; ++k) {
        if (k > 0) ++weightCount_;
        append(first, ball.cone + k, 1);
      }
    }
    ++weightCount_;
  }
  // Forms and measures cost a matrix product over the left rows, so the busier row goes there.
  std::vector<int> uses(piece.rows.rows), place(piece.rows.rows, -1);
  for (size_t a = 0; a < left_.size(); ++a) ++uses[left_[a]], ++uses[right_[a]];
  const auto renumber = [&](int& row) {
    if (place[row] < 0) {
      place[row] = used_.size();
      used_.push_back(row);
    }
    row = place[row];
  };
  for (size_t a = 0; a < left_.size(); ++a) {
    const bool placed = place[left_[a]] >= 0;
    if (!placed && (place[right_[a]] >= 0 || uses[right_[a]] > uses[left_[a]])) {
      std::swap(left_[a], right_[a]);
    }
    renumber(left_[a]);
  }
  leftCount_ = used_.size();
  for (int& row : right_) renumber(row);
}

void Products::append(int i, int j, double sign) {
  left_.push_back(i);
  right_.push_back(j);
  signs_.push_back(sign);
  owners_.push_back(weightCount_);
}

Matrix Products::form(const Matrix& rows, const Vector& weights) const {
  Matrix partners(leftCount_, rows.cols);
  for (size_t a = 0; a < left_.size(); ++a) {
    axpy(signs_[a] * weights[owners_[a]], rows.row(used_[right_[a]]), partners.row(left_[a]),
         rows.cols);
  }
  return symmetrised(product(selectRows(rows, used_, leftCount_), kTransposed, partners, kPlain));
}

Vector Products::measure(const Matrix& rows, const Matrix& X) const {
  const Matrix applied = product(selectRows(rows, used_, leftCount_), kPlain, X, kPlain);
  Vector values(weightCount_);
  for (size_t a = 0; a < left_.size(); ++a) {
    values[owners_[a]] +=
        signs_[a] * dot(applied.row(left_[a]), rows.row(used_[right_[a]]), rows.cols);
  }
  return values;
}

Matrix Products::usedRows(const Matrix& rows) const {
  return selectRows(rows, used_, used_.size());
}

void Products::addHessian(const Matrix& P, const Matrix& Q, Matrix& H) const {
  const int count = left_.size();
  Vector traces(count);
  for (int a = 0, end = 0; a < count; ++a) {
    // The products up to the last one of the same weight.
    while (end < count && owners_[end] == owners_[a]) ++end;
    const int i = left_[a], j = right_[a];
    crossTraces(P.row(i), P.row(j), Q.row(i), Q.row(j), left_.data(), right_.data(), end,
                traces.data());
    double* row = H.row(owners_[a]);
    const double scale = signs_[a] / 4;
    for (int b = 0; b < end; ++b) row[owners_[b]] += scale * signs_[b] * traces[b];
  }
}

void Products::pack(const Matrix& used, int top, int bottom, MatrixView packed) const {
  for (size_t a = 0; a < left_.size(); ++a) {
    addPackedProduct(signs_[a], used.row(left_[a]), used.row(right_[a]), top, bottom,
                     packed.row(owners_[a]));
  }
}

}  // namespace loewner::composed
