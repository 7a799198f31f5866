#include "composed/part_state.h"

#include <cmath>

#include "composed/symmetric.h"
#include "linalg/blas.h"
#include "newton/pricing.h"

namespace loewner::composed {
namespace {

// With no more weights than this in all, finding the useful ones costs more than carrying them.
constexpr int kFewWeights = 48;
// The first moments stay inside the start balls by this share.
constexpr double kFirstSpread = 0.75;
// A column is idle once its price outweighs its weight by this much, each in its natural unit.
// Dropping one that is only just inside its cone lets the dual drift until it is violated again.
constexpr double kIdleRatio = 100, kLeastIdlePrice = 0.03;
// The steps that a column has to prove its use. One that returns after being dropped stays.
constexpr int kTrialSteps = 2, kForGood = 1 << 20;
// The shares of the working set, and of that share, that pairs and products may add in one step.
constexpr double kGrowth = 0.4, kProductShare = 0.5;
// A new column's price is the larger of these shares of its violation and of √(μ·size). Its weight
// μ/price is then large enough to remove most violations in one step.
constexpr double kPriceOfViolation = 0.5, kPriceOfSize = 0.3;

std::vector<Column> startColumns(const Piece& piece) {
  std::vector<Column> columns;
  for (int b = 0; b < piece.ownBalls; ++b) columns.push_back({Column::kBall, 0, b});
  for (const Place& place : piece.places) {
    const StartBall& start = place.body->start;
    for (const auto& [i, j] : start.pairs) {
      columns.push_back({Column::kPair, place.firstRow + i, place.firstRow + j});
    }
    if (start.allPairs > 0 || start.eachProduct > 0)
      columns.push_back({Column::kBall, 0, place.startBall});
  }
  return columns;
}

double weightsInAll(const Piece& piece) {
  double each = (piece.slacks - 1) / 2.0;
  for (int b = 0; b < piece.ownBalls; ++b) each += piece.balls[b].size;
  return piece.slacks * each;
}

}  // namespace

PartState::PartState(Part part, double mass, double mu)
    : part(part), map_(part.piece->map(part.offset)) {
  const int n = piece().size();
  scaling = {piece().spread, Vector(n, std::sqrt(mu))};
  for (int i = 0; i < n; ++i) {
    const double factor = std::sqrt(mass / std::sqrt(mu) * (i < n - 1 ? kFirstSpread : 1));
    for (int j = 0; j < n; ++j) scaling.basis(i, j) *= factor;
  }
  observe();
  complete_ = n == 1 || weightsInAll(piece()) <= kFewWeights;
  if (n > 1) {
    for (const Column& column : complete_ ? everyColumn(piece()) : startColumns(piece())) {
      enter(column, mu);
    }
  }
  products = Products(piece(), columns);
}

double PartState::complementarity() const {
  const Vector& lambda = scaling.lambda;
  return dot(lambda.data(), lambda.data(), lambda.size()) + dot(x.data(), s.data(), x.size());
}

void PartState::observe() {
  rows = piece().rowsIn(scaling.basis);
  image = product(map_, kPlain, scaling.basis, kTransposed);
  whitened_ = timesRoots(rows, scaling.lambda);
  lengths_.resize(rows.rows);
  for (int i = 0; i < rows.rows; ++i) {
    lengths_[i] = std::sqrt(dot(whitened_.row(i), whitened_.row(i), rows.cols));
  }
}

PartState::Reading PartState::read(const Column& column) const {
  const auto moment = [&](int i, int j) {
    return dot(whitened_.row(i), whitened_.row(j), rows.cols);
  };
  const auto [kind, first, second] = column;
  if (kind == Column::kPair) return {{moment(first, second)}, lengths_[first] * lengths_[second]};
  const Ball ball = piece().balls[second];
  if (kind == Column::kBall) {
    const double* lengths = &lengths_[ball.form];
    const double squares = dot(lengths + 2, lengths + 2, ball.size - 1);
    return {{moment(ball.form, ball.form + 1) - squares}, lengths[0] * lengths[1]};
  }
  Reading reading{Vector(ball.size), lengths_[first] * lengths_[ball.cone]};
  for (int k = 0; k < ball.size; ++k) reading.values[k] = moment(first, ball.cone + k);
  return reading;
}

// At v = 0 every slack and every τ is 1 and every η is 0, so mass θ there raises the margin of each
// pair, ball and product by θ. The start balls are sums of those, and need no mass of their own.
double PartState::price(const Control& control) {
  entering_.clear();
  if (piece().size() == 1) return 0;
  return std::max({priceBalls(), priceProducts(), pricePairs(control), 0.0});
}

int PartState::wanted() const { return std::max<int>(piece().size() + 4, kGrowth * x.size()); }

double PartState::priceBalls() {
  std::vector<char> working(piece().balls.size(), complete_);
  for (const Column& column : columns) {
    if (column.kind == Column::kBall) working[column.second] = true;
  }
  double excess = 0;
  for (int b = 0; b < static_cast<int>(working.size()); ++b) {
    const Column column{Column::kBall, 0, b};
    const double value = read(column).values[0];
    if (b < piece().ownBalls) excess = std::max(excess, -value);
    if (value < 0 && !working[b]) entering_.push_back(column);
  }
  return excess;
}

double PartState::priceProducts() {
  const int J = piece().slacks;
  if (J == 0 || piece().ownBalls == 0) return 0;
  std::vector<char> working(static_cast<size_t>(J) * piece().ownBalls);
  for (const auto& [kind, first, second] : columns) {
    if (kind == Column::kProduct) working[static_cast<size_t>(second) * J + first] = true;
  }
  std::vector<std::pair<double, Column>> violated;
  double excess = 0;
  for (int b = 0; b < piece().ownBalls; ++b) {
    const Ball ball = piece().balls[b];
    const Matrix moments = product(whitened_.view().slice(0, J), kPlain,
                                   whitened_.view().slice(ball.cone, ball.size), kTransposed);
    for (int j = 0; j < J; ++j) {
      const double margin = coneMargin(moments.row(j), ball.size);
      excess = std::max(excess, -margin);
      if (margin >= 0 || working[static_cast<size_t>(b) * J + j]) continue;
      violated.push_back({margin / (lengths_[j] * lengths_[ball.cone]), {Column::kProduct, j, b}});
    }
  }
  std::sort(violated.begin(), violated.end(),
            [](const auto& a, const auto& b) { return a.first < b.first; });
  int room = kProductShare * wanted();
  for (size_t k = 0; k < violated.size() && room > 0; ++k) {
    entering_.push_back(violated[k].second);
    room -= violated[k].second.weightCount(piece());
  }
  return excess;
}

double PartState::pricePairs(const Control& control) {
  const int J = piece().slacks;
  if (J < 2) return 0;
  if (complete_) {
    double excess = 0;
    for (int i = 0; i < J; ++i) {
      for (int j = 0; j < i; ++j) {
        excess = std::max(excess, -dot(whitened_.row(i), whitened_.row(j), rows.cols));
      }
    }
    return excess;
  }
  std::vector<newton::Pair> working;
  for (const auto& [kind, first, second] : columns) {
    if (kind == Column::kPair) working.push_back({first, second});
  }
  std::sort(working.begin(), working.end());
  Matrix unit(J, rows.cols);
  Vector slacks(J);
  for (int i = 0; i < J; ++i) {
    slacks[i] = 1 / lengths_[i];
    axpy(slacks[i], whitened_.row(i), unit.row(i), rows.cols);
  }
  const newton::Prices prices = newton::priceAgainst(unit, slacks, working, wanted(), control);
  for (const auto& [i, j] : prices.entering) entering_.push_back({Column::kPair, i, j});
  return prices.excess;
}

bool PartState::revise(double mu, bool admitting, int mostWeights) {
  if (complete_) return false;
  dropIdle();
  const size_t kept = columns.size();
  for (const Column& column : entering_) {
    if (admitting && static_cast<int>(x.size()) < mostWeights) enter(column, mu);
  }
  products = Products(piece(), columns);
  return columns.size() > kept;
}

void PartState::dropIdle() {
  size_t kept = 0;
  int keptWeights = 0;
  for (size_t c = 0, first = 0; c < columns.size(); ++c) {
    const Reading reading = read(columns[c]);
    const int count = reading.values.size();
    const double price = coneMargin(reading.values.data(), count) / reading.size;
    const double weight = x[first] * reading.size;
    if (--trials_[c] < 0 && price > std::max(kLeastIdlePrice, kIdleRatio * weight)) {
      dropped_.insert(columns[c]);
    } else {
      for (int k = 0; k < count; ++k) {
        x[keptWeights + k] = x[first + k];
        s[keptWeights + k] = s[first + k];
      }
      keptWeights += count;
      columns[kept] = columns[c];
      trials_[kept] = trials_[c];
      ends[kept++] = keptWeights;
    }
    first += count;
  }
  columns.resize(kept);
  trials_.resize(kept);
  ends.resize(kept);
  x.resize(keptWeights);
  s.resize(keptWeights);
}

// The column joins on the central path, x ∘ s = μ, with a price inside its cone. That leaves
// residuals in the equations, which the next steps remove.
void PartState::enter(const Column& column, double mu) {
  auto [values, size] = read(column);
  const int count = values.size();
  const double actual = coneMargin(values.data(), count);
  const double margin =
      std::max(kPriceOfViolation * std::abs(actual), kPriceOfSize * std::sqrt(mu * size));
  values[0] += margin - actual;
  const double factor = mu / (margin * (2 * values[0] - margin));
  for (int k = 0; k < count; ++k) {
    s.push_back(values[k]);
    x.push_back(k == 0 ? factor * values[k] : -factor * values[k]);
  }
  columns.push_back(column);
  ends.push_back(x.size());
  trials_.push_back(dropped_.count(column) ? kForGood : kTrialSteps);
}

}  // namespace loewner::composed
