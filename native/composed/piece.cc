#include "composed/piece.h"

#include <cmath>

#include "linalg/blas.h"

namespace loewner::composed {

Piece::Piece(const std::vector<const Body*>& bodies, ConstView cuts, ConstView linear,
             ConstView offsets)
    : spread(linear.cols + 1, linear.cols + 1),
      linear(linear),
      offsets(offsets),
      isCut(cuts.rows > 0) {
  const int last = linear.cols;
  slacks = cuts.rows;
  for (const Body* body : bodies) slacks += body->S.rows;
  rows = Matrix(slacks, last + 1);
  int top = 0, left = 0;
  for (size_t b = 0; b < bodies.size(); ++b) {
    const Body& body = *bodies[b];
    if (body.dimension() > 0) {
      places.push_back({&body, static_cast<int>(b), left, top, static_cast<int>(balls.size()), 0});
    }
    for (int i = 0; i < body.S.rows; ++i, ++top) {
      axpy(-1, body.S.row(i), rows.row(top) + left, body.dimension());
      rows(top, last) = 1;
    }
    for (const ConstView& ball : body.balls) balls.push_back(appendBall(ball, left));
    left += body.dimension();
  }
  for (int i = 0; i < cuts.rows; ++i) std::copy_n(cuts.row(i), last + 1, rows.row(top + i));
  ownBalls = balls.size();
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

// The block is written for a body whose coordinates begin at `left`.
Ball Piece::appendBall(ConstView block, int left) {
  const Ball ball{rows.rows, block.rows};
  rows.rows += block.rows;
  rows.data.resize(static_cast<size_t>(rows.rows) * size());
  for (int i = 0; i < block.rows; ++i) {
    std::copy_n(block.row(i), block.cols - 1, rows.row(ball.first + i) + left);
    rows(ball.first + i, size() - 1) = block(i, block.cols - 1);
  }
  return ball;
}

void Piece::addStart(Place& place) {
  const int K = place.body->dimension(), left = place.left;
  const newton::Square& square = place.body->start.square;
  const Matrix axes = newton::factorOf(square);
  for (int i = 0; i < K; ++i) {
    for (int j = 0; j < K; ++j) spread(left + i, left + j) = axes(j, i) / std::sqrt(K);
    spread(size() - 1, left + i) = square.centre[i];
  }
  place.startBall = place.firstBall;
  if (place.body->isOneBall()) return;
  // τ = 1 and η = factorᵀ(v − centre)/√level.
  Matrix block(K + 1, K + 1);
  block(0, K) = 1;
  const double shrink = 1 / std::sqrt(square.level);
  for (int i = 0; i < K; ++i) {
    double* eta = block.row(i + 1);
    for (int j = i; j < K; ++j) eta[j] = shrink * square.factor(j, i);
    eta[K] = -dot(eta, square.centre.data(), K);
  }
  place.startBall = balls.size();
  balls.push_back(appendBall(block, left));
}

}  // namespace loewner::composed
