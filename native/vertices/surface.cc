#include "vertices/surface.h"

#include "core/parallel.h"
#include "linalg/blas.h"
#include "vertices/lanes.h"
#include "vertices/rounding.h"

namespace loewner {
namespace {

// A point that falls short of one of its rows by more would cost the answer its accuracy.
constexpr double kLargestShortfall = 1e-9;
// Keeps every product far from overflow.
constexpr double kLargestEntry = 1e100;
// Spare entries that keep two threads off one cache line.
constexpr int kCacheLine = 16;

// The lowest height of the point and the highest of the direction over the basis's rows, and the
// largest magnitudes in the two, which are NaN unless all is finite.
struct Measures {
  double lowest, highest, extent, speed;
};

LOEWNER_VECTORISED Measures measure(const Matrix& rows, const Basis& basis, const double* point,
                                    const double* rising) {
  double lowest = 1, highest = 0;
  for (int row : basis) {
    const double* entries = rows.row(row);
    Lanes ofPoint{}, ofRising{};
    for (int k = 0; k < rows.cols; k += kLanes) {
      ofPoint += lanesAt(entries + k) * lanesAt(point + k);
      ofRising += lanesAt(entries + k) * lanesAt(rising + k);
    }
    lowest = std::min(lowest, total(ofPoint));
    highest = std::max(highest, total(ofRising));
  }
  const int K = basis.size();
  double extent = 0, speed = 0;
  Lanes probe{};
  for (int k = 0; k < rows.cols; k += kLanes) probe += lanesAt(point + k) + lanesAt(rising + k);
  for (int k = 0; k < K; ++k) {
    extent = std::max(extent, std::abs(point[k]));
    speed = std::max(speed, std::abs(rising[k]));
  }
  return {lowest, highest, std::isfinite(total(probe)) ? extent : NAN, speed};
}

// Places each row by counting the smaller ones, which needs no branch. False if two are the same.
LOEWNER_VECTORISED bool sortDistinct(const int* rows, int K, int* sorted) {
  typedef int Octet __attribute__((vector_size(32)));
  int64_t sum = 0;
  for (int first = 0; first < K; first += 8) {
    const int count = std::min(8, K - first);
    Octet own{}, places{};
    for (int k = 0; k < 8; ++k) own[k] = rows[std::min(first + k, K - 1)];
    for (int i = 0; i < K; ++i) places -= rows[i] < own;
    for (int k = 0; k < count; ++k) sorted[places[k]] = rows[first + k], sum += places[k];
  }
  return 2 * sum == int64_t{K} * (K - 1);
}

}  // namespace

Surface::Surface(ConstView S, const Basis& root, const Vector& weights, int threads)
    : K_(S.cols),
      rows_(withPadding(S)),
      rowError_(rowError(S)),
      root_(root),
      objective_(K_),
      bases_(S.rows, K_, threads) {
  for (int k = 0; k < K_; ++k) {
    axpy(weights[k], S.row(root[k]), objective_.data(), K_);
    objectiveSize_ += weights[k] * sumOfMagnitudes(S.row(root[k]), K_);
  }
  std::sort(root_.begin(), root_.end());
  shares_.assign(threads, {Basis(K_ + kCacheLine)});
}

bool Surface::add(int thread, const Basis& basis, const double* point, const double* rising) {
  Share& share = shares_[thread];
  const auto [lowest, highest, extent, speed] = measure(rows_, basis, point, rising);
  if (!(extent < kLargestEntry && speed < kLargestEntry && rowError_ < 1)) return false;
  const double level = lowest - rowError_ * extent - dotError(0);
  if (level < 1 - kLargestShortfall) return false;
  if (!sortDistinct(basis.data(), K_, share.sorted.data())) return false;

  // If c = Σ λⱼSⱼ with λ ≥ 0, and every Sⱼ·rising ≤ h, then c·rising ≤ h·Σ λⱼ ≤ h·(c·point)/level.
  // So a larger gain shows that c is outside the cone. The factor 2 covers the level and rounding.
  const double h = highest + rowError_ * speed + kUnderflow;
  const double mostGain = objectiveSize_ * (2 * h * extent + dotError(2 * K_) * speed) + kUnderflow;
  if (!(dot(objective_.data(), rising, K_) > mostGain)) {
    if (!std::equal(root_.begin(), root_.end(), share.sorted.begin())) return false;
    ++share.roots;
  }
  share.level = std::min(share.level, level);
  share.extent = std::max(share.extent, extent);
  bases_.add(thread, share.sorted.data());
  return true;
}

bool Surface::close(const Control& control) {
  int roots = 0;
  for (const Share& share : shares_) roots += share.roots;
  return roots == 1 && bases_.ridgesPairUp(control);
}

double Surface::level() const {
  double least = 1;
  for (const Share& share : shares_) least = std::min(least, share.level);
  return least;
}

double Surface::extent() const {
  double most = 0;
  for (const Share& share : shares_) most = std::max(most, share.extent);
  return most;
}

}  // namespace loewner
