#include "newton/program.h"

#include <cmath>

#include "linalg/blas.h"

namespace loewner::newton {
namespace {

// Rewrites each row b = [u σ] for coordinates in which the centre is 0 and P is the identity.
void whitenRows(const Square& square, MatrixView rows) {
  const int K = rows.cols - 1;
  for (int i = 0; i < rows.rows; ++i) rows(i, K) += dot(rows.row(i), square.centre.data(), K);
  // OpenBLAS multiplies by a triangle much faster than it solves with one.
  Matrix inverse = square.factor;
  invertTriangular(inverse);
  multiplyTriangular(kRight, inverse, kTransposed, rows.block(0, 0, rows.rows, K));
}

}  // namespace

bool completeSquare(const Matrix& form, Square& square) {
  const int K = form.rows - 1;
  square.factor.reshape(K, K);
  for (int i = 0; i < K; ++i) {
    for (int j = 0; j <= i; ++j) square.factor(i, j) = -form(i, j);
  }
  if (!cholesky(square.factor)) return false;
  square.centre.assign(form.row(K), form.row(K) + K);
  double* centre = square.centre.data();
  solveTriangular(square.factor, kPlain, centre);
  square.level = form(K, K) + dot(centre, centre, K);
  solveTriangular(square.factor, kTransposed, centre);
  square.logDet = logDetCholesky(square.factor);
  return std::isfinite(square.level);
}

Matrix factorOf(const Square& square) {
  Matrix inverse = square.factor;
  invertTriangular(inverse);
  clearUpper(inverse);
  for (double& entry : inverse.data) entry *= std::sqrt(square.level);
  return transposed(inverse);
}

double radiusOf(const Square& square) {
  return std::sqrt(square.level) * std::exp(-square.logDet / (2 * square.factor.rows));
}

void rescale(Vector& weights, Matrix& form, Square& square) {
  const int K = square.factor.rows;
  const double factor = K / square.level, root = std::sqrt(factor);
  for (double& weight : weights) weight *= factor;
  for (double& entry : form.data) entry *= factor;
  for (double& entry : square.factor.data) entry *= root;
  square.level = K;
  square.logDet += K * std::log(factor);
}

double appendTerms(const Multipliers& multipliers, double scale, int rows,
                   std::vector<int32_t>& pairs, Vector& weights) {
  for (size_t p = 0; p < multipliers.pairs.size(); ++p) {
    pairs.insert(pairs.end(), {multipliers.pairs[p].j, multipliers.pairs[p].i});
    weights.push_back(scale * multipliers.weights[p]);
  }
  return scale * multipliers.weights.back() / (rows * (rows - 1.0));
}

Program::Program(ConstView S) : lifted_(S.rows, S.cols + 1), aggregate_(S.cols + 1, S.cols + 1) {
  const int J = S.rows, K = S.cols;
  Vector total(K + 1);
  for (int i = 0; i < J; ++i) {
    for (int k = 0; k < K; ++k) lifted_(i, k) = -S(i, k);
    lifted_(i, K) = 1;
    axpy(1, lifted_.row(i), total.data(), K + 1);
  }
  const double share = 1 / (J * (J - 1.0));
  syrk(-share, lifted_, kTransposed, 0.0, aggregate_);
  for (int k = 0; k <= K; ++k) axpy(share * total[k], total.data(), aggregate_.row(k), k + 1);
  mirrorLower(aggregate_);
}

Matrix Program::form(const Multipliers& multipliers) const {
  const auto& [pairs, weights] = multipliers;
  const int size = lifted_.cols;
  const int most = std::min<size_t>(pairs.size(), rows());
  Matrix firsts(most, size), partners(most, size);
  int used = 0, current = -1;
  for (size_t p = 0; p < pairs.size(); ++p) {
    if (weights[p] == 0) continue;
    if (pairs[p].i != current) {
      current = pairs[p].i;
      std::copy_n(lifted_.row(current), size, firsts.row(used++));
    }
    axpy(weights[p], lifted_.row(pairs[p].j), partners.row(used - 1), size);
  }
  Matrix result =
      product(firsts.view().slice(0, used), kTransposed, partners.view().slice(0, used), kPlain);
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j <= i; ++j) {
      result(i, j) = (result(i, j) + result(j, i)) / 2 + weights.back() * aggregate_(i, j);
    }
  }
  axpy(1, offset_.data.data(), result.data.data(), offset_.data.size());
  return result;
}

void Program::addRow(const Vector& b) {
  lifted_.data.insert(lifted_.data.end(), b.begin(), b.end());
  ++lifted_.rows;
}

void Program::whiten(const Square& square, WhitenedRows& whitened) const {
  whitened.unit = lifted_;
  whitenRows(square, whitened.unit);
  whitened.lengths.resize(rows());
  for (int i = 0; i < rows(); ++i) {
    double* row = whitened.unit.row(i);
    whitened.lengths[i] = std::sqrt(dot(row, row, lifted_.cols));
    const double shrink = 1 / whitened.lengths[i];
    for (int k = 0; k < lifted_.cols; ++k) row[k] *= shrink;
  }
}

Matrix Program::whitenedAggregate(const Square& square) const {
  Matrix half = aggregate_;
  whitenRows(square, half);
  Matrix whole = transposed(half);
  whitenRows(square, whole);
  return whole;
}

}  // namespace loewner::newton
