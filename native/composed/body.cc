#include "composed/body.h"

#include <cmath>

#include "core/error.h"
#include "linalg/blas.h"
#include "newton/solver.h"

namespace loewner::composed {
namespace {

constexpr int kMostTries = 30;
// The search for the balls' weight ends when a larger one gains less than this share of the radius.
constexpr double kWeightGrowth = 4, kLeastGain = 0.02;
// The rows alone seldom give an ellipsoid this much smaller than that of all their pairs.
constexpr double kWorthSolving = 30;
// A product for every row makes a certificate long, so the radius must fall by this factor.
constexpr double kWorthProducts = 1.5;
// A start needs the right size and shape, and most of the right pairs, but no more.
constexpr double kStartTolerance = 0.05;

// Σ sᵢ as a row.
Vector totalSlack(ConstView S) {
  Vector total(S.cols + 1);
  for (int i = 0; i < S.rows; ++i) axpy(-1, S.row(i), total.data(), S.cols);
  total[S.cols] = S.rows;
  return total;
}

// (Σ sᵢ)² − Σ sᵢ², in its lower triangle.
Matrix allPairsForm(ConstView S) {
  const int K = S.cols;
  Matrix form(K + 1, K + 1);
  if (S.rows < 2) return form;
  const Vector total = totalSlack(S);
  syrk(-1.0, S, kTransposed, 0.0, form.view().block(0, 0, K, K));
  axpy(-1, total.data(), form.row(K), K + 1);
  for (int k = 0; k <= K; ++k) axpy(total[k], total.data(), form.row(k), k + 1);
  return form;
}

Matrix withBalls(Matrix form, const Body& body, double weight) {
  const int K = body.dimension();
  for (const auto& [cone, squares] : body.balls) {
    axpy(weight, cone.row(0), form.row(K), K + 1);
    syrk(-weight, squares, kTransposed, 1.0, form.view().block(0, 0, K, K));
  }
  return form;
}

StartBall startOfPolytope(ConstView S, double memoryBytes, const Control& control) {
  newton::Iterate iterate =
      newton::solve(S, kStartTolerance, memoryBytes, control.singleThreaded()).iterate;
  StartBall start;
  start.square = std::move(iterate.square);
  start.pairs = iterate.multipliers.pairs;
  std::vector<int32_t> indices;
  start.allPairs = newton::appendTerms(iterate.multipliers, 1 / start.square.level, S.rows, indices,
                                       start.weights);
  return start;
}

// At an analytic centre the rows' normals cancel, or leave only what the balls bound. So all pairs
// of rows are concave together, given enough of the balls. This takes the best amount of those.
StartBall startAmongBalls(const Body& body, const Matrix& pairs) {
  StartBall start;
  newton::Square square;
  double radius = INFINITY, weight = 1.0 + body.S.rows;
  for (int tries = 0; tries < kMostTries; ++tries, weight *= kWeightGrowth) {
    if (!newton::completeSquare(withBalls(pairs, body, weight), square)) continue;
    if (newton::radiusOf(square) * (1 + kLeastGain) > radius) break;
    radius = newton::radiusOf(square);
    start.square = square;
    start.allPairs = body.S.rows < 2 ? 0 : 1 / square.level;
    start.eachBall = weight / square.level;
    if (body.S.rows < 2) break;
  }
  return start;
}

// All pairs, 2 of each ball and 4 of each s·τ. At the analytic centre Σ sᵢ + 2 Σ τ is constant, so
// the quadratic part is that of 2 Σ (τ² − ‖η‖²) − (Σ sᵢ)² − Σ sᵢ². This one follows a thin cap.
bool findStartWithProducts(const Body& body, const Matrix& pairs, StartBall& start) {
  const int K = body.dimension();
  const Vector total = totalSlack(body.S);
  Matrix form = withBalls(pairs, body, 2);
  for (const BodyBall& each : body.balls) {
    const ConstView ball = each.cone;
    for (int k = 0; k <= K; ++k) {
      axpy(2 * total[k], ball.row(0), form.row(k), k + 1);
      axpy(2 * ball(0, k), total.data(), form.row(k), k + 1);
    }
  }
  if (!newton::completeSquare(form, start.square)) return false;
  start.allPairs = body.S.rows < 2 ? 0 : 1 / start.square.level;
  start.eachBall = 2 / start.square.level;
  start.eachProduct = 4 / start.square.level;
  return true;
}

double radiusOf(const StartBall& start) {
  return start.square.level > 0 ? newton::radiusOf(start.square) : INFINITY;
}

}  // namespace

StartBall findStartBall(const Body& body, double memoryBytes, const Control& control) {
  if (body.dimension() == 0) return {};
  if (body.balls.empty()) {
    require(body.S.rows > body.S.cols, "A bounded polytope has more rows than columns.");
    return startOfPolytope(body.S, memoryBytes, control);
  }
  const Matrix pairs = allPairsForm(body.S);
  StartBall best = startAmongBalls(body, pairs), other;
  if (body.S.rows > 0 && findStartWithProducts(body, pairs, other) &&
      kWorthProducts * newton::radiusOf(other.square) < radiusOf(best)) {
    best = other;
  }
  // Balls that are wide for the rows leave those nearly centred, and bounded by themselves.
  if (body.S.rows > body.S.cols && newton::completeSquare(pairs, other.square) &&
      radiusOf(other) < kWorthSolving * radiusOf(best)) {
    other = startOfPolytope(body.S, memoryBytes, control);
    if (radiusOf(other) < radiusOf(best)) best = other;
  }
  require(radiusOf(best) < INFINITY, "The set's centre was not found accurately enough.");
  return best;
}

// Each slack, and each τ − ‖η‖, falls short of 1 by at most a linear function of v with a norm of
// `steepest`. The mean of a product of two is then at least 1 − t·steepest².
double safeVariance(const Body& body) {
  const int K = body.dimension();
  double steepest = 0;
  for (int i = 0; i < body.S.rows; ++i) {
    steepest = std::max(steepest, std::sqrt(dot(body.S.row(i), body.S.row(i), K)));
  }
  for (const BodyBall& each : body.balls) {
    const ConstView ball = each.cone;
    double squares = 0;
    for (int i = 1; i < ball.rows; ++i) squares += dot(ball.row(i), ball.row(i), K);
    steepest = std::max(steepest, std::sqrt(dot(ball.row(0), ball.row(0), K)) + std::sqrt(squares));
  }
  return 1 / (steepest * steepest);
}

}  // namespace loewner::composed
