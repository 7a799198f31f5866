#include "dense/sweeper.h"

#include <cmath>
#include <numeric>

namespace loewner::dense {
namespace {

// Of coordinate descent within a row. More passes save fewer sweeps than they cost.
constexpr int kPasses = 10;
constexpr double kRelaxation = 1.7;
// Exact rows save sweeps only in the slow tail, and only while Σ partners³ is below this many times
// J³. Beyond that they cost several times as much, and their exchanges disturb the bound.
constexpr int kSweepsBeforeExact = 30;
constexpr double kMostCubesForExact = 30;
// The momentum after k sweeps is k/(k + this).
constexpr double kMomentumDelay = 3;
// Relative rounding in the radius.
constexpr double kRadiusNoise = 1e-14;
// In scaled rows. A smaller weight is rounding, and would only lengthen the certificate.
constexpr double kLeastWeight = 1e-13;

}  // namespace

Sweeper::Sweeper(ConstView lifted, Point start, const Control& control)
    : lifted_(lifted),
      control_(control),
      best_(std::move(start)),
      gram_(lifted),
      order_(lifted.rows) {
  std::iota(order_.begin(), order_.end(), 0);
}

bool Sweeper::advance() {
  if (streak_ == 0 || !extrapolate()) {
    streak_ = 0;
    trial_ = best_;
  }
  if (!gram_.reset(trial_.square, control_)) return false;
  const bool exactly = exactRowsPay();
  cubedPartners_ = 0;
  // In a fixed order the errors travel round the rows, and momentum then amplifies them.
  std::shuffle(order_.begin(), order_.end(), random_);
  for (int i : order_) {
    if (control_.shouldStop()) return false;
    improveRow(i, exactly);
  }
  ++sweeps_;
  if (evaluate(lifted_, trial_, control_) &&
      trial_.radius() <= best_.radius() * (1 + kRadiusNoise)) {
    std::swap(previous_, best_);
    std::swap(best_, trial_);
    ++streak_;
  } else {
    streak_ = 0;
  }
  return true;
}

// Nesterov's step from the best point, clipped to nonnegative weights.
bool Sweeper::extrapolate() {
  const double momentum = streak_ / (streak_ + kMomentumDelay);
  const Vector &now = best_.weights.data, &before = previous_.weights.data;
  trial_.weights.reshape(lifted_.rows, lifted_.rows);
  for (size_t e = 0; e < now.size(); ++e) {
    trial_.weights.data[e] = std::max(0.0, now[e] + momentum * (now[e] - before[e]));
  }
  return evaluate(lifted_, trial_, control_);
}

bool Sweeper::exactRowsPay() const {
  return sweeps_ >= kSweepsBeforeExact &&
         cubedPartners_ < kMostCubesForExact * std::pow(lifted_.rows, 3);
}

// Only the pairs that have weight or are violated take part.
void Sweeper::improveRow(int i, bool exactly) {
  const auto weight = [&](int j) -> double& {
    return trial_.weights(std::max(i, j), std::min(i, j));
  };
  const Vector row = gram_.row(i);
  std::vector<int> partners;
  for (int j = 0; j < gram_.rows(); ++j) {
    if (weight(j) > 0 || row[j] < 0) partners.push_back(j);
  }
  const int count = partners.size();
  if (count == 0) return;
  cubedPartners_ += std::pow(count, 3);
  RowPairs pairs(gram_, i, row, std::move(partners));
  for (int p = 0; p < count; ++p) pairs.weights[p] = weight(pairs.partners[p]) / pairs.pairScale(p);

  Vector step = exactly ? solver_.solve(gram_, pairs, control_)
                        : solver_.descend(gram_, pairs, kPasses, kRelaxation);
  for (int p = 0; p < count; ++p) {
    const bool vanishes = pairs.weights[p] + step[p] < kLeastWeight;
    step[p] = vanishes ? -weight(pairs.partners[p]) : step[p] * pairs.pairScale(p);
  }
  if (!gram_.subtract(i, row, pairs.partners, step)) return;
  for (int p = 0; p < count; ++p) weight(pairs.partners[p]) += step[p];
}

}  // namespace loewner::dense
