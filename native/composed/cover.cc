#include "composed/cover.h"

#include <cmath>

#include "composed/symmetric.h"
#include "core/error.h"
#include "linalg/blas.h"

namespace loewner::composed {
namespace {

// This much of the start balls makes a proof strict in the directions that the map does not see.
constexpr double kStrictness = 2e-9;
constexpr double kLeastAmount = 1e-11, kMostAmount = 1e30, kGrowth = 4;
// Below this amount, the level that a finer search could gain is below every tolerance.
constexpr double kWorthRefining = 1e-7;
constexpr int kGoldenSteps = 10;

// A near minimiser of a convex function of the amount, which is infinite below some value.
template <typename Level>
double bestAmount(const Level& levelAt, double amount, double enough) {
  double level = levelAt(amount);
  const auto improves = [&](double other) {
    const double found = levelAt(other);
    if (level < INFINITY && !(found < level)) return false;
    amount = other;
    level = found;
    return true;
  };
  const double first = amount;
  while (level > enough && amount < kMostAmount && improves(kGrowth * amount)) continue;
  while (level > enough && amount <= first && amount > kLeastAmount && improves(amount / kGrowth))
    continue;
  double low = amount / kGrowth, high = amount * kGrowth;
  for (int step = 0; step < kGoldenSteps && level > enough && amount > kWorthRefining; ++step) {
    const double middle = amount;
    const bool upward = high / middle > middle / low;
    const double other = middle * std::pow((upward ? high : low) / middle, 0.382);
    if (improves(other)) {
      (upward ? low : high) = middle;
    } else {
      (upward ? high : low) = other;
    }
  }
  return amount;
}

Matrix startForm(const Piece& piece, double weight) {
  Matrix form(piece.size(), piece.size());
  for (const Place& place : piece.places) {
    const Ball ball = piece.balls[place.startBall];
    const double *a = piece.rows.row(ball.form), *b = piece.rows.row(ball.form + 1);
    for (int k = 0; k < piece.size(); ++k) {
      axpy(weight * a[k] / 2, b, form.row(k), k + 1);
      axpy(weight * b[k] / 2, a, form.row(k), k + 1);
    }
    syrk(-weight, piece.rows.view().slice(ball.form + 2, ball.size - 1), kTransposed, 1.0, form);
  }
  return form;
}

// For ‖a + B u‖² over the unit ball, the weight ‖B‖(‖a‖ + ‖B‖) proves (‖a‖ + ‖B‖)².
double likelyStartWeight(const Piece& piece, const Matrix& target) {
  const int last = piece.size() - 1;
  const Matrix applied = product(piece.spread, kPlain, target, kPlain);
  const double squares = dot(applied.data.data(), piece.spread.data.data(), last * piece.size());
  const double width = std::sqrt(std::max(0.0, squares));
  return width * (std::sqrt(std::abs(target(last, last))) + 2 * width);
}

}  // namespace

// Weights that miss concavity by a residual are mended by growing them and adding some of the start
// balls, at a small cost in level.
Bound boundPart(Part part, const Matrix& W, const std::vector<Column>& columns,
                const Vector& weights, double enough) {
  const Piece& piece = *part.piece;
  const double unit = static_cast<double>(W.rows) / piece.places.size();
  Matrix given = pullBack(piece.map(part.offset), W), repair = startForm(piece, unit);
  double first = kLeastAmount, growth = 0;
  Matrix trial;
  newton::Square square;
  if (columns.empty()) {
    first += likelyStartWeight(piece, given) / unit;
  } else {
    const Matrix form = Products(piece, columns).form(piece.rows, weights);
    add(1, form, given);
    // Far from feasible, more of the weights would only do harm.
    add(1, form, trial = repair);
    growth = newton::completeSquare(trial, square) ? 1 : 0;
    add(growth, form, repair);
  }
  const auto levelAt = [&](double amount) {
    trial = given;
    add(amount, repair, trial);
    return newton::completeSquare(trial, square) ? square.level : INFINITY;
  };
  const double amount = bestAmount(levelAt, first, enough) * (1 + kStrictness) + kStrictness;
  Bound bound{columns, weights, amount * unit, levelAt(amount)};
  for (double& weight : bound.weights) weight *= 1 + growth * amount;
  return bound;
}

double levelOfPoint(Part part, const Matrix& W) {
  const int K = W.rows - 1;
  const double* x = part.piece->offsets.row(part.offset);
  double level = W(K, K);
  for (int i = 0; i < K; ++i) level += x[i] * (2 * W(i, K) + dot(W.row(i), x, K));
  return level;
}

bool squareOf(const Matrix& W, double level, newton::Square& square) {
  Matrix form(W.rows, W.rows);
  add(-1, W, form);
  form.data.back() += level;
  return newton::completeSquare(form, square) && square.level > 0;
}

Matrix inverseOfMoments(Matrix V) {
  if (!cholesky(V)) throw Error("SOLVER_FAILED", "The parts do not span the set's hull.");
  invertTriangular(V);
  clearUpper(V);
  return gram(transposed(V));
}

// Averaging a proof's inequality under feasible moments gives E‖A x + b‖² ≤ 1, so tr(AΣAᵀ) ≤ 1 for
// their covariance Σ. By the inequality of the means, the radius is at least √k·det(Σ)^(1/2k).
double radiusFromMoments(Matrix V) {
  const int K = V.rows - 1;
  const double mass = V(K, K);
  if (!cholesky(V)) return 0;
  return std::sqrt(K) * std::exp((logDetCholesky(V) - (K + 1) * std::log(mass)) / (2 * K));
}

}  // namespace loewner::composed
