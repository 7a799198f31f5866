#include "newton/stepper.h"

#include <cmath>

#include "linalg/blas.h"
#include "newton/step.h"

namespace loewner::newton {
namespace {

// The Hessian is singular when pairs are dependent. Heavier damping slows large problems tenfold.
constexpr double kDamping = 1e-3, kLeastDamping = 1e-10, kMostDamping = 1e3;
// After a step that fails.
constexpr double kDampingGrowth = 30;
// The work of filling one entry of the Hessian, or of one variable's share of a gradient step.
constexpr double kEntryWork = 300;
// The working set keeps changing, so a more exact inner solve saves no outer steps.
constexpr double kForcing = 0.3;
constexpr int kMaxProducts = 5000;
// With a projected gradient above this, the model is too poor to repay many products.
constexpr double kFar = 0.5;
constexpr int kProductsWhenFar = 50;
constexpr double kSufficientDecrease = 1e-2, kShortestStep = 1e-3;
// A step that promises less than this has too little gain to pay for nearing the boundary.
constexpr double kSafeDecrease = 4;
constexpr double kClearance = 0.5;
// Relative rounding in the objective, which the last steps no longer rise above.
constexpr double kObjectiveNoise = 1e-13;

void admit(Multipliers& multipliers, const std::vector<Pair>& entering) {
  const auto& [pairs, weights] = multipliers;
  Multipliers merged;
  merged.pairs.resize(pairs.size() + entering.size());
  std::merge(pairs.begin(), pairs.end(), entering.begin(), entering.end(), merged.pairs.begin());
  size_t old = 0;
  for (const Pair& pair : merged.pairs) {
    merged.weights.push_back(old < pairs.size() && pair == pairs[old] ? weights[old++] : 0);
  }
  merged.weights.push_back(weights.back());
  multipliers = std::move(merged);
}

void dropZeros(Multipliers& multipliers) {
  auto& [pairs, weights] = multipliers;
  size_t kept = 0;
  for (size_t p = 0; p < pairs.size(); ++p) {
    if (weights[p] == 0) continue;
    pairs[kept] = pairs[p];
    weights[kept++] = weights[p];
  }
  weights[kept] = weights.back();
  pairs.resize(kept);
  weights.resize(kept + 1);
}

// The step could go further and leave the form concave. In a large problem the gain in all other
// directions would pay for ending next to the boundary in one, which ruins the following steps.
bool keepsClear(const Matrix& from, Matrix to) {
  for (size_t e = 0; e < to.data.size(); ++e)
    to.data[e] += kClearance * (to.data[e] - from.data[e]);
  Square square;
  return completeSquare(to, square);
}

void moveHalfway(Vector& values, const Vector& toward) {
  for (size_t i = 0; i < values.size(); ++i) values[i] = (values[i] + toward[i]) / 2;
}

}  // namespace

bool Stepper::advance(Iterate& iterate, const WhitenedRows& rows,
                      const std::vector<Pair>& entering) {
  if (control_.shouldStop()) return false;
  Multipliers& multipliers = iterate.multipliers;
  admit(multipliers, entering);
  const bool aggregated = multipliers.weights.back() > 0;
  Model model(rows, multipliers.pairs,
              aggregated ? program_.whitenedAggregate(iterate.square) : Matrix());
  Vector position(model.size());
  double stationarity = 0;
  for (int p = 0; p < model.size(); ++p) {
    position[p] = multipliers.weights[p] * model.scales()[p];
    stationarity = std::max(stationarity, std::abs(std::min(position[p], model.gradient()[p])));
  }
  bool moved = false;
  for (double damping = kDamping * std::min(1.0, stationarity) + kLeastDamping;
       !moved && damping < kMostDamping && !outOfWork() && !control_.shouldStop();
       damping *= kDampingGrowth) {
    moved =
        search(iterate, model, position, direction(model, position, damping, stationarity > kFar));
  }
  dropZeros(multipliers);
  return moved;
}

// Hessian products get the time that factorising would take. Once they overrun it the problem is
// badly conditioned, and they are tried again only when that time has doubled.
Vector Stepper::direction(Model& model, const Vector& position, double damping, bool far) {
  const double n = model.size();
  const bool fits = 2 * sizeof(double) * n * n < memoryBytes_;
  const double factorWork = n * n * (n + kEntryWork),
               productWork = model.productCost() + kEntryWork * n;
  const double allowance = factorWork / productWork / control_.threads();
  const auto byProducts = [&](double most) {
    const int limit = std::min(most, std::ceil((workLimit_ - work_) / productWork));
    IterativeStep step = iterativeStep(model, position, damping, kForcing, limit, control_);
    work_ += step.products * productWork;
    return step;
  };
  if (!fits || allowance >= kMaxProducts) {
    return byProducts(far ? kProductsWhenFar : kMaxProducts).direction;
  }
  if (allowance >= productsNeeded_) {
    IterativeStep step = byProducts(allowance);
    if (step.accurate || outOfWork()) return std::move(step.direction);
    productsNeeded_ = 2 * allowance;
  }
  work_ += factorWork;
  return outOfWork() ? Vector(model.size()) : directStep(model, position, damping, control_);
}

bool Stepper::search(Iterate& iterate, const Model& model, const Vector& position,
                     const Vector& d) const {
  const double slope = dot(model.gradient().data(), d.data(), model.size());
  if (!(slope < 0) || control_.shouldStop()) return false;
  Iterate trial{iterate.multipliers, {}, {}};
  for (int p = 0; p < model.size(); ++p) {
    trial.multipliers.weights[p] = std::max(0.0, position[p] + d[p]) / model.scales()[p];
  }
  trial.form = program_.form(trial.multipliers);
  const Square& now = iterate.square;
  const double ceiling =
      now.objective() + kObjectiveNoise * (std::abs(now.level) + std::abs(now.logDet));
  for (double length = 1; length > kShortestStep && !control_.shouldStop(); length /= 2) {
    if (completeSquare(trial.form, trial.square) &&
        trial.square.objective() <= ceiling + kSufficientDecrease * length * slope &&
        (slope > -kSafeDecrease || keepsClear(iterate.form, trial.form))) {
      iterate = std::move(trial);
      return true;
    }
    moveHalfway(trial.multipliers.weights, iterate.multipliers.weights);
    moveHalfway(trial.form.data, iterate.form.data);
  }
  return false;
}

}  // namespace loewner::newton
