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

struct Heights {
  double lowestPoint, highestRising;
};

LOEWNER_VECTORISED Heights heightsOver(const Matrix& rows, const Basis& basis, const double* point,
                                       const double* rising) {
  Heights heights{1, 0};
  for (int row : basis) {
    const double* entries = rows.row(row);
    Lanes ofPoint{}, ofRising{};
    for (int k = 0; k < rows.cols; k += kLanes) {
      ofPoint += lanesAt(entries + k) * lanesAt(point + k);
      ofRising += lanesAt(entries + k) * lanesAt(rising + k);
    }
    heights.lowestPoint = std::min(heights.lowestPoint, total(ofPoint));
    heights.highestRising = std::max(heights.highestRising, total(ofRising));
  }
  return heights;
}

// Places each row by counting the smaller ones, which needs no branch. False if two are the same.
LOEWNER_VECTORISED bool sortDistinct(const int* rows, int K, int* sorted) {
  int64_t places = 0;
  for (int i = 0; i < K; ++i) {
    int place = 0;
#pragma omp simd reduction(+ : place) simdlen(4)
    for (int k = 0; k < K; ++k) place += rows[k] < rows[i];
    sorted[place] = rows[i];
    places += place;
  }
  return 2 * places == int64_t{K} * (K - 1);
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
  const Vector room(rows_.cols + kCacheLine);
  shares_.assign(threads, {room, room, Basis(K_ + kCacheLine)});
}

bool Surface::add(int thread, const Basis& basis, const double* point, const double* rising) {
  Share& share = shares_[thread];
  const double extent = largestMagnitude(point, K_), speed = largestMagnitude(rising, K_);
  if (!(extent < kLargestEntry && speed < kLargestEntry && rowError_ < 1)) return false;
  std::copy_n(point, K_, share.point.data());
  std::copy_n(rising, K_, share.rising.data());
  const Heights heights = heightsOver(rows_, basis, share.point.data(), share.rising.data());
  const double level = heights.lowestPoint - rowError_ * extent - dotError(0);
  if (level < 1 - kLargestShortfall) return false;
  if (!sortDistinct(basis.data(), K_, share.sorted.data())) return false;

  // If c = Σ λⱼSⱼ with λ ≥ 0, and every Sⱼ·rising ≤ h, then c·rising ≤ h·Σ λⱼ ≤ h·(c·point)/level.
  // So a larger gain shows that c is outside the cone. The factor 2 covers the level and rounding.
  const double h = heights.highestRising + rowError_ * speed + kUnderflow;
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
