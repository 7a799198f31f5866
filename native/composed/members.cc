#include "composed/members.h"

#include <cmath>
#include <numeric>

#include "composed/symmetric.h"
#include "core/error.h"
#include "linalg/blas.h"

namespace loewner::composed {
namespace {

// With no more parts than this, or than the dimension, all of them start in the working set.
constexpr int kFewParts = 12;
// The working set spans the space once no part is this many times wider than it, squared.
constexpr double kSpanned = 100, kSpanRidge = 1e-7;

bool isPoint(Part part) { return part.piece->size() == 1; }

// root·rootᵀ is the second moment of [x 1], spread over the part's start balls.
Matrix rootOfMoments(Part part) {
  return product(part.piece->map(part.offset), kPlain, part.piece->spread, kTransposed);
}

class Members {
 public:
  explicit Members(const std::vector<Piece>& pieces) : K_(pieces[0].linear.rows) {
    for (const Piece& piece : pieces) {
      for (int offset = 0; offset < piece.offsets.rows; ++offset) all_.push_back({&piece, offset});
    }
    places_.assign(all_.size(), -1);
    levels_.resize(all_.size());
    const bool few = static_cast<int>(all_.size()) <= std::max(kFewParts, K_);
    for (size_t m = 0; m < all_.size(); ++m) {
      // The start balls know nothing of a cut, and so could never show such a part to be inside.
      if (few || all_[m].piece->isCut) admit(m);
    }
    if (working_.size() < all_.size()) admitSpanning();
  }

  const std::vector<Part>& working() const { return working_; }

  // Extends a cover of the working set to every part.
  Solution extend(PathEnd end) {
    const Cover& cover = end.cover;
    Solution solution{{}, end.lowerRadius, {}, {}};
    double level = cover.level;
    for (size_t m = 0; m < all_.size(); ++m) {
      const int place = places_[m];
      if (isPoint(all_[m])) {
        levels_[m] = levelOfPoint(all_[m], cover.W);
      } else {
        solution.bounds.push_back(place >= 0 ? cover.bounds[place] : borrowBound(all_[m], cover));
        solution.moments.push_back(place >= 0 ? std::move(end.moments[place]) : Matrix());
        levels_[m] = solution.bounds.back().level;
      }
      level = std::max(level, levels_[m]);
    }
    if (!squareOf(cover.W, level, solution.square)) {
      throw Error("SOLVER_FAILED", "The kernel found no ellipsoid.");
    }
    return solution;
  }

  // Takes in the parts with the highest levels above `bar`. False if there are none.
  bool admitAbove(double bar) {
    std::vector<int> outside;
    for (size_t m = 0; m < all_.size(); ++m) {
      if (places_[m] < 0 && levels_[m] > bar) outside.push_back(m);
    }
    const size_t wanted = std::max<size_t>(4 * (K_ + 1), working_.size());
    const auto last = outside.begin() + std::min(wanted, outside.size());
    std::nth_element(outside.begin(), last, outside.end(),
                     [&](int a, int b) { return levels_[a] > levels_[b]; });
    std::for_each(outside.begin(), last, [&](int m) { admit(m); });
    return !outside.empty();
  }

 private:
  void admit(int m) {
    places_[m] = working_.size();
    working_.push_back(all_[m]);
  }

  // Sets each level to the mean of [x 1] W [x 1]ᵀ over the part's start balls.
  void averageLevels(const Matrix& W, const std::vector<Matrix>& roots) {
    auto root = roots.begin();
    for (size_t m = 0; m < all_.size(); ++m) {
      if (isPoint(all_[m])) {
        levels_[m] = levelOfPoint(all_[m], W);
        continue;
      }
      const Matrix applied = product(W, kPlain, *root, kPlain);
      levels_[m] = dot(applied.data.data(), (root++)->data.data(), applied.data.size());
    }
  }

  // The parts that lie farthest out, and then any that those leave outside their span.
  void admitSpanning() {
    std::vector<Matrix> roots;
    Matrix whole(K_ + 1, K_ + 1);
    for (const Part& part : all_) {
      Matrix root = rootOfMoments(part);
      syrk(1.0 / all_.size(), root, kPlain, 1.0, whole);
      if (!isPoint(part)) roots.push_back(std::move(root));
    }
    averageLevels(inverseOfMoments(whole), roots);
    admitAbove(0);
    for (;;) {
      Matrix spanned(K_ + 1, K_ + 1);
      add(kSpanRidge, whole, spanned);
      for (const Part& part : working_) syrk(1.0, rootOfMoments(part), kPlain, 1.0, spanned);
      averageLevels(inverseOfMoments(spanned), roots);
      const int widest = std::max_element(levels_.begin(), levels_.end()) - levels_.begin();
      if (levels_[widest] <= kSpanned * (K_ + 1) || places_[widest] >= 0) return;
      admit(widest);
    }
  }

  // From the start balls, or failing that from the weights of the nearest translate that has some.
  Bound borrowBound(Part part, const Cover& cover) const {
    Bound plain = boundPart(part, cover.W, {}, {}, cover.level);
    if (plain.level <= cover.level) return plain;
    const ConstView offsets = part.piece->offsets;
    const Bound* nearest = nullptr;
    double least = INFINITY;
    for (size_t w = 0; w < working_.size(); ++w) {
      if (working_[w].piece != part.piece) continue;
      Vector between(offsets.row(part.offset), offsets.row(part.offset) + K_);
      axpy(-1, offsets.row(working_[w].offset), between.data(), K_);
      const double distance = dot(between.data(), between.data(), K_);
      if (distance < least) nearest = &cover.bounds[w];
      least = std::min(least, distance);
    }
    if (!nearest) return plain;
    Bound borrowed = boundPart(part, cover.W, nearest->columns, nearest->weights, cover.level);
    return borrowed.level < plain.level ? borrowed : plain;
  }

  const int K_;
  std::vector<Part> all_, working_;
  std::vector<int> places_;  // In the working set, or −1.
  Vector levels_;
};

}  // namespace

Solution enclosePieces(const std::vector<Piece>& pieces, const Limits& limits,
                       const Control& control) {
  Members members(pieces);
  Solution best;
  for (bool first = true;; first = false) {
    PathEnd end = followPath(members.working(), limits, control);
    const double level = end.cover.level;
    Solution found = members.extend(std::move(end));
    // A dual of some of the parts is a dual of all of them.
    const double lowerRadius = std::max(best.lowerRadius, found.lowerRadius);
    if (first || radiusOf(found.square) < radiusOf(best.square)) best = std::move(found);
    best.lowerRadius = lowerRadius;
    const bool proven = radiusOf(best.square) <= (1 + limits.tolerance) * lowerRadius;
    if (proven || control.shouldStop() || !members.admitAbove(level)) return best;
  }
}

}  // namespace loewner::composed
