#include "composed/piece.h"

#include <algorithm>
#include <cmath>

#include "linalg/blas.h"

namespace loewner::composed {
namespace {

Matrix scaled(double factor, ConstView A) {
  Matrix result(A);
  for (double& entry : result.data) entry *= factor;
  return result;
}

Vector lastColumn(ConstView A) {
  Vector column(A.rows);
  for (int i = 0; i < A.rows; ++i) column[i] = A(i, A.cols - 1);
  return column;
}

}  // namespace

Piece::Piece(const std::vector<const Body*>& bodies, ConstView cuts, ConstView linear,
             ConstView offsets)
    : spread(linear.cols + 1, linear.cols + 1),
      linear(linear),
      offsets(offsets),
      isCut(cuts.rows > 0) {
  const int last = linear.cols;
  rows.cols = last + 1;
  int left = 0;
  for (size_t b = 0; b < bodies.size(); ++b) {
    const Body& body = *bodies[b];
    if (body.dimension() > 0) {
      places.push_back({&body, static_cast<int>(b), left, rows.rows, ownBalls, 0});
    }
    append(scaled(-1, body.S), Vector(body.S.rows, 1.0), left);
    left += body.dimension();
    ownBalls += body.balls.size();
  }
  append(cuts.block(0, 0, cuts.rows, last), lastColumn(cuts), 0);
  slacks = rows.rows;
  left = 0;
  for (const Body* body : bodies) {
    for (const BodyBall& ball : body->balls) balls.push_back(appendBall(ball, left));
    left += body->dimension();
  }
  spread(last, last) = 1;
  for (Place& place : places) addStart(place);
}

Matrix Piece::map(int offset) const {
  Matrix result(linear.rows + 1, size());
  for (int k = 0; k < linear.rows; ++k) {
    std::copy_n(linear.row(k), linear.cols, result.row(k));
    result(k, linear.cols) = offsets(offset, k);
  }
  result(linear.rows, linear.cols) = 1;
  return result;
}

Matrix Piece::rowsIn(const Matrix& basis) const {
  Matrix result(rows.rows, size());
  const Vector one = lastColumn(basis);
  for (int i = 0; i < rows.rows; ++i) axpy(rows(i, size() - 1), one.data(), result.row(i), size());
  for (const auto& [top, height, left, width] : bands_) {
    gemm(1.0, rows.view().block(top, left, height, width), kPlain,
         basis.view().block(0, left, size(), width), kTransposed, 1.0,
         result.view().slice(top, height));
  }
  return result;
}

// Adds rows over the coordinates from `left` on, and returns the index of the first.
int Piece::append(ConstView linear, const Vector& constants, int left) {
  const int top = rows.rows;
  if (linear.rows == 0) return top;
  rows.reshape(top + linear.rows, size());
  for (int i = 0; i < linear.rows; ++i) {
    std::copy_n(linear.row(i), linear.cols, rows.row(top + i) + left);
    rows(top + i, size() - 1) = constants[i];
  }
  if (bands_.empty() || bands_.back().left != left || bands_.back().width != linear.cols) {
    bands_.push_back({top, 0, left, linear.cols});
  }
  bands_.back().height += linear.rows;
  return top;
}

// Here a = 1 and b = 2τ − 1.
Ball Piece::appendBall(const BodyBall& ball, int left) {
  const auto& [cone, squares] = ball;
  Matrix ends(2, squares.cols);
  axpy(2, cone.row(0), ends.row(1), squares.cols);
  const int form = append(ends, {1, 1}, left);
  append(squares, Vector(squares.rows), left);
  if (slacks == 0) return {cone.rows, form, 0};
  return {cone.rows, form,
          append(cone.block(0, 0, cone.rows, squares.cols), lastColumn(cone), left)};
}

void Piece::addStart(Place& place) {
  const int K = place.body->dimension(), left = place.left;
  const newton::Square& square = place.body->start.square;
  const Matrix axes = newton::factorOf(square);
  // The start ball of a thin lens is far wider than the lens, and its centre may lie far outside.
  // A feasible dual has its mean inside, where each τ is positive.
  const auto isBeyond = [&](const BodyBall& ball) {
    return dot(ball.cone.row(0), square.centre.data(), K) < -1;
  };
  const bool isAstray = std::any_of(place.body->balls.begin(), place.body->balls.end(), isBeyond);
  for (int i = 0; i < K; ++i) {
    for (int j = 0; j < K; ++j) spread(left + i, left + j) = axes(j, i) / std::sqrt(K);
    spread(size() - 1, left + i) = isAstray ? 0 : square.centre[i];
  }
  place.startBall = place.firstBall;
  if (place.body->isOneBall()) return;
  // Here a = b = 1 and u = factorᵀ(v − centre)/√level.
  Matrix squares(K, K);
  Vector constants(K);
  for (int i = 0; i < K; ++i) {
    for (int j = i; j < K; ++j) squares(i, j) = square.factor(j, i) / std::sqrt(square.level);
    constants[i] = -dot(squares.row(i), square.centre.data(), K);
  }
  place.startBall = balls.size();
  balls.push_back({K + 1, append(Matrix(2, K), {1, 1}, left), 0});
  append(squares, constants, left);
}

}  // namespace loewner::composed
