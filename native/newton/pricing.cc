#include "newton/pricing.h"

#include <cmath>
#include <limits>
#include <numeric>
#include <queue>

#include "core/parallel.h"
#include "linalg/blas.h"
#include "newton/polar_tree.h"
#include "newton/shortlist.h"

namespace loewner::newton {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr int kTileRows = 384, kTileCols = 1536;
// The tree beats the tiles up to this dimension, from this many rows on.
constexpr int kTreeDimension = 7, kTreeRows = 3000;

// Tiles of G in single precision, which doubles the speed. An entry too near zero for its sign to
// be trusted is computed again in double precision, so the bound on θ stays a proof.
class TileScan {
 public:
  TileScan(const Matrix& unit, const Vector& slacks, const PairIndex& working, Shortlist& shortlist)
      : unit_(unit),
        slacks_(slacks),
        working_(working),
        shortlist_(shortlist),
        single_(unit.view()),
        inverseSlacks_(unit_.rows),
        error_((unit_.cols + 3) * std::numeric_limits<float>::epsilon() / 2) {
    for (int i = 0; i < unit_.rows; ++i) inverseSlacks_[i] = 1 / slacks[i];
  }

  double run(const Control& control) {
    const View<const float> all = single_;
    Dense<float> tile(std::min(kTileRows, all.rows), std::min(kTileCols, all.rows));
    flags_.resize(tile.cols + 8);
    for (int top = 0; top < all.rows; top += kTileRows) {
      const int height = std::min(kTileRows, all.rows - top);
      for (int left = 0; left < top + height; left += kTileCols) {
        if (control.shouldStop()) return kInfinity;
        const int width = std::min(kTileCols, top + height - left);
        gemm(1.f, all.slice(top, height), kPlain, all.slice(left, width), kTransposed, 0.f,
             tile.view().block(0, 0, height, width));
        for (int i = top; i < top + height; ++i) {
          scanRow(i, left, std::min(width, i - left), tile.row(i - top));
        }
      }
    }
    return excess_;
  }

 private:
  // Marks the entries that may raise θ or get on a shortlist, and tells whether there are any.
  LOEWNER_VECTORISED static bool flag(const float* G, const float* bars, float ownBar,
                                      const float* inverseSlacks, float excessBar, float error,
                                      int count, int32_t* flags) {
    int32_t any = 0;
#pragma omp simd reduction(| : any)
    for (int j = 0; j < count; ++j) {
      const float least = G[j] - error;
      flags[j] = (least < ownBar) | (least < bars[j]) | (least * inverseSlacks[j] < excessBar);
      any |= flags[j];
    }
    return any;
  }

  void scanRow(int i, int left, int count, const float* G) {
    constexpr int kChunk = 64;
    const float* bars = shortlist_.bars();
    for (int start = 0; start < count; start += kChunk) {
      const int size = std::min(kChunk, count - start), first = left + start;
      const float excessBar = -0.999 * excess_ * slacks_[i];
      if (!flag(G + start, bars + first, bars[i], &inverseSlacks_[first], excessBar, error_, size,
                flags_.data())) {
        continue;
      }
      for (int k = 0; k < size; ++k) {
        if (flags_[k]) inspect({i, first + k}, G[start + k]);
      }
    }
  }

  void inspect(Pair pair, double entry) {
    const auto [i, j] = pair;
    double least = entry - error_;
    if (entry > -10 * error_) least = entry = dot(unit_.row(i), unit_.row(j), unit_.cols);
    if (least >= 0) return;
    excess_ = std::max(excess_, -least / (slacks_[i] * slacks_[j]));
    if (working_.contains(pair)) return;
    shortlist_.offer(i, {static_cast<float>(entry), pair});
    shortlist_.offer(j, {static_cast<float>(entry), pair});
  }

  const Matrix& unit_;
  const Vector& slacks_;
  const PairIndex& working_;
  Shortlist& shortlist_;
  const Dense<float> single_;
  std::vector<float> inverseSlacks_;
  const float error_;
  std::vector<int32_t> flags_;
  double excess_ = 0;
};

// With pᵢ the row over its slack, Gᵢⱼ/(σᵢσⱼ) = 1 + pᵢ·pⱼ. Only the rows with the most violated
// partners are wanted, so the bar rises as they are found and most searches end at the root.
double searchTree(const WhitenedRows& rows, const PairIndex& working, int wanted,
                  Shortlist& shortlist, const Control& control) {
  const int J = rows.unit.rows, K = rows.unit.cols - 1;
  Matrix polar(J, K);
  std::vector<std::pair<double, int>> longestFirst(J);
  for (int i = 0; i < J; ++i) {
    for (int k = 0; k < K; ++k) polar(i, k) = rows.unit(i, k) / rows.unit(i, K);
    longestFirst[i] = {-dot(polar.row(i), polar.row(i), K), i};
  }
  std::sort(longestFirst.begin(), longestFirst.end());
  const PolarTree tree(polar);
  std::priority_queue<double, Vector, std::greater<>> best;
  double largest = 1;
  for (const auto& entry : longestFirst) {
    const int i = entry.second;
    double bar = static_cast<int>(best.size()) < 8 * wanted ? 1 : best.top();
    // Any pair left has two rows no longer than this one.
    if (-entry.first <= bar) break;
    if (i % 256 == 0 && control.shouldStop()) return kInfinity;
    Pair found{0, 0};
    tree.search(polar.row(i), bar, [&](int j, double value) {
      largest = std::max(largest, value);
      const Pair pair{std::max(i, j), std::min(i, j)};
      if (working.contains(pair)) return;
      bar = value;
      found = pair;
    });
    if (found.i == 0) continue;
    shortlist.offer(i, {static_cast<float>(1 - bar), found});
    best.push(bar);
    if (static_cast<int>(best.size()) > 8 * wanted) best.pop();
  }
  return largest - 1;
}

Shortlist shortlistFor(int rows, int wanted) {
  return Shortlist(rows, std::min(rows - 1, 2 + static_cast<int>(4.0 * wanted / rows)));
}

}  // namespace

Prices priceAgainst(const Matrix& unit, const Vector& slacks, const std::vector<Pair>& working,
                    int wanted, const Control& control) {
  const PairIndex index(working, unit.rows);
  Shortlist shortlist = shortlistFor(unit.rows, wanted);
  const double excess = TileScan(unit, slacks, index, shortlist).run(control);
  return {excess, shortlist.choose(wanted)};
}

Prices price(const WhitenedRows& rows, const std::vector<Pair>& working, int wanted,
             const Control& control) {
  const int J = rows.unit.rows, K = rows.unit.cols - 1;
  Vector slacks(J);
  for (int i = 0; i < J; ++i) slacks[i] = rows.unit(i, K);
  const bool interior = std::all_of(slacks.begin(), slacks.end(), [](double s) { return s > 0; });
  if (interior && K <= kTreeDimension && J >= kTreeRows) {
    Shortlist shortlist = shortlistFor(J, wanted);
    const double excess = searchTree(rows, PairIndex(working, J), wanted, shortlist, control);
    return {excess, shortlist.choose(wanted)};
  }
  Prices prices = priceAgainst(rows.unit, slacks, working, wanted, control);
  if (!interior) prices.excess = kInfinity;
  return prices;
}

}  // namespace loewner::newton
