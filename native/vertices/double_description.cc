#include "vertices/double_description.h"

#include <cmath>
#include <numeric>

#include "linalg/blas.h"
#include "points/selection.h"
#include "vertices/cutting_order.h"
#include "vertices/dictionary.h"
#include "vertices/rounding.h"
#include "vertices/row_sets.h"

namespace loewner {
namespace {

// A corner this near a row is tight on it. That merges the clusters into which rounding splits a
// degenerate vertex, and costs the level about as much.
constexpr double kTight = 1e-9;
// A step on a word of bits takes as long as this many multiplications in a dictionary.
constexpr double kWorkPerWord = 0.5;
constexpr double kWorkPerCheck = 1e7;

}  // namespace

// {p : rows·p ≤ 1} for the rows so far, of which the first K + 1 surround the origin.
class DoubleDescription::Corners {
 public:
  Corners(const EnumerationTask& task, ConstView rows) : task_(task), rows_(rows), K_(rows.cols) {}

  Outcome outcome() const { return outcome_; }
  double work() const { return work_; }
  int size() const { return tight_.size(); }
  const double* point(int corner) const { return &points_[std::size_t{1} * corner * K_]; }

  // At most S(j)·p for each row j that the corner is tight on. `error` is rowError(S).
  double leastHeight(int corner, ConstView S, double error, const double* p) const {
    double least = 1;
    tight_.forEach(corner,
                   [&](int bit) { least = std::min(least, dot(S.row(cutBy_[bit]), p, K_)); });
    return least - error * largestMagnitude(p, K_) - dotError(0);
  }

  // If row j at corner i is within η < 1/2 of 1 − (K + 1)·δᵢⱼ, then any Σ λⱼ·row(j) = 0 has every
  // (K + 1)·λᵢ within η‖λ‖₁ of Σ λⱼ. Summing, |Σ λⱼ| ≥ (1 − η)‖λ‖₁, so all λᵢ share its sign: the
  // rows surround the origin, and their K + 1 bases are a surface.
  void startFromSimplex() {
    const Dictionary origin(rows_.slice(0, K_ + 1), unitBall(K_), kPrecisions[0], 0);
    Dictionary vertex = origin;
    cutBy_.resize(K_ + 1);
    std::iota(cutBy_.begin(), cutBy_.end(), 0);
    tight_.widen(K_ + 1);
    for (int i = 0; i <= K_ && spend(origin.entries() * K_); ++i) {
      Basis basis = cutBy_;
      basis.erase(basis.begin() + i);
      expect(vertex.load(origin, basis));
      points_.insert(points_.end(), vertex.point(), vertex.point() + K_);
      tight_.append();
      for (int j : basis) tight_.insert(i, j);
      for (int j = 0; j <= K_; ++j) {
        const double miss = dot(rows_.row(j), point(i), K_) - (i == j ? -K_ : 1);
        expect(std::abs(miss) + error_ * largestMagnitude(point(i), K_) < 0.25);
      }
    }
  }

  void cut(int row) {
    std::vector<int> beyond, on;
    heights_.resize(size());
    for (int i = 0; i < size(); ++i) {
      heights_[i] = dot(rows_.row(row), point(i), K_) - 1;
      if (heights_[i] >= -kTight) (heights_[i] > kTight ? beyond : on).push_back(i);
    }
    if (!spend(1.0 * K_ * size()) || beyond.empty()) return;
    for (int i : beyond) {
      const double rounding = error_ * largestMagnitude(point(i), K_);
      expect(rounding < 1 && leastHeight(i, rows_, error_, point(i)) > 0);
    }
    const int bit = cutBy_.size(), first = size();
    cutBy_.push_back(row);
    tight_.widen(bit + 1);
    addCrossings(beyond);
    for (int i = first; i < size(); ++i) on.push_back(i);
    for (int i : on) tight_.insert(i, bit);
    std::for_each(beyond.rbegin(), beyond.rend(), [&](int i) { remove(i); });
  }

 private:
  // A new corner for each largest set that a corner beyond the row shares with one that stays,
  // unless a corner on the row has that set already.
  void addCrossings(const std::vector<int>& beyond) {
    RowSets shared = tight_.emptyCopy(), own = shared;
    std::vector<std::pair<int, int>> ends;
    std::vector<int> near;
    for (int outer : beyond) {
      tight_.findSharing(outer, K_ - 1, near);
      const auto isBeyond = [&](int i) { return heights_[i] > kTight; };
      near.erase(std::remove_if(near.begin(), near.end(), isBeyond), near.end());
      // Of equal sets the first is kept, which should be one that needs no new corner.
      std::stable_partition(near.begin(), near.end(), [&](int i) { return isOn(i); });
      own.clear();
      for (int inner : near) own.appendShared(tight_, outer, inner);
      for (int k : largestOf(own)) {
        if (isOn(near[k])) continue;
        shared.appendShared(tight_, outer, near[k]);
        ends.emplace_back(outer, near[k]);
      }
      expect(2 * (size() + ends.size()) * (tight_.bytesPerSet() + sizeof(double) * (K_ + 2)) <
             task_.memoryBytes);
      if (!spend(1.0 * size() * tight_.words())) return;
    }
    // Corners on the row go first again.
    RowSets all = tight_.emptyCopy();
    for (int i = 0; i < size(); ++i) {
      if (isOn(i)) all.appendShared(tight_, i, i);
    }
    const int first = all.size();
    for (int k = 0; k < shared.size(); ++k) all.appendShared(shared, k, k);
    for (int k : largestOf(all)) {
      if (k >= first) addCrossing(ends[k - first].first, ends[k - first].second);
    }
  }

  bool isOn(int corner) const { return std::abs(heights_[corner]) <= kTight; }

  std::vector<int> largestOf(const RowSets& sets) {
    return sets.largest([&](double words) { return spend(words); });
  }

  void addCrossing(int outer, int inner) {
    const double span = heights_[outer] - heights_[inner];
    const double ofOuter = -heights_[inner] / span, ofInner = heights_[outer] / span;
    for (int k = 0; k < K_; ++k) {
      points_.push_back(ofOuter * point(outer)[k] + ofInner * point(inner)[k]);
    }
    tight_.appendShared(tight_, outer, inner);
  }

  void remove(int corner) {
    std::copy_n(point(size() - 1), K_, &points_[std::size_t{1} * corner * K_]);
    points_.resize(points_.size() - K_);
    tight_.replaceByLast(corner);
  }

  void expect(bool holds) {
    if (!holds && outcome_ == Outcome::kComplete) outcome_ = Outcome::kFailed;
  }

  bool spend(double words) {
    work_ += kWorkPerWord * words;
    if (work_ > nextCheck_ && outcome_ == Outcome::kComplete) {
      nextCheck_ = work_ + kWorkPerCheck;
      if (work_ > task_.mostWork || task_.control.shouldStop()) outcome_ = Outcome::kStopped;
    }
    return outcome_ == Outcome::kComplete;
  }

  const EnumerationTask& task_;
  const ConstView rows_;
  const int K_;
  const double error_ = rowError(rows_);
  Vector points_, heights_;
  RowSets tight_;
  std::vector<int> cutBy_;  // The row of each bit. One that cuts nothing off gets none.
  double work_ = 0, nextCheck_ = 0;
  Outcome outcome_ = Outcome::kComplete;
};

DoubleDescription::DoubleDescription(const EnumerationTask& task) : task_(task) {}
DoubleDescription::~DoubleDescription() = default;

Enumeration DoubleDescription::advance(double budget) {
  if (!corners_) {
    const Outcome started = cuttingOrderWork(task_.S) > budget ? Outcome::kOverBudget : start();
    if (started != Outcome::kComplete) return {started};
  }
  for (; nextRow_ < rows_.rows && corners_->outcome() == Outcome::kComplete; ++nextRow_) {
    if (corners_->work() > budget) return {Outcome::kOverBudget};
    corners_->cut(nextRow_);
  }
  const Outcome outcome = corners_->outcome();
  const Enumeration found = outcome == Outcome::kComplete ? finish() : Enumeration{outcome};
  corners_.reset();
  return found;
}

// The first K + 1 rows need not bound anything, so the cutting is done on the rows less their mean
// m, where the vertex v appears as p = v/(1 − m·v).
Outcome DoubleDescription::start() {
  if (cuttingOrderBytes(task_.S) > task_.memoryBytes) return Outcome::kFailed;
  rows_ = shifted_ = selectRows(task_.S, cuttingOrder(task_.S, task_.control));
  if (rows_.rows == 0) return task_.control.shouldStop() ? Outcome::kStopped : Outcome::kFailed;
  const int K = rows_.cols;
  mean_.assign(K, 0);
  for (int j = 0; j <= K; ++j) axpy(1.0 / (K + 1), rows_.row(j), mean_.data(), K);
  for (int j = 0; j < rows_.rows; ++j) axpy(-1, mean_.data(), shifted_.row(j), K);
  corners_ = std::make_unique<Corners>(task_, shifted_);
  corners_->startFromSimplex();
  nextRow_ = K + 1;
  return corners_->outcome();
}

// If each corner's rows are positive at v both with and without m, then no basis meets the origin
// while m is put back, and the surface stays one. Condition 1 of surface.h then gives the level.
Enumeration DoubleDescription::finish() const {
  const int K = rows_.cols;
  const double error = rowError(rows_), shiftedError = rowError(shifted_);
  Enumeration found{Outcome::kComplete, static_cast<double>(corners_->size())};
  Vector v(K);
  task_.sink.restart();
  for (int i = 0; i < corners_->size(); ++i) {
    const double* p = corners_->point(i);
    const double weight = 1 + dot(mean_.data(), p, K);
    for (int k = 0; k < K; ++k) v[k] = p[k] / weight;
    const double level = corners_->leastHeight(i, rows_, error, v.data());
    const double shiftedLevel = corners_->leastHeight(i, shifted_, shiftedError, v.data());
    if (!(level > 0.5 && shiftedLevel > 0)) return {Outcome::kFailed};
    found.level = std::min(found.level, level);
    found.extent = std::max(found.extent, largestMagnitude(v.data(), K));
    if (!task_.sink.take(0, v.data())) return {Outcome::kStopped};
  }
  return found;
}

}  // namespace loewner
