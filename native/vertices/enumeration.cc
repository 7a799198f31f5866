#include "vertices/enumeration.h"

#include <cmath>
#include <numeric>

#include "linalg/blas.h"
#include "points/selection.h"
#include "vertices/double_description.h"
#include "vertices/reverse_search.h"

namespace loewner {
namespace {

// Rows that differ by this share of their length are one row, rounded twice.
constexpr double kSameRow = 1e-14;
// The two methods take turns on a degenerate polytope, with budgets that start here and grow.
constexpr double kFirstBudget = 4e6;
constexpr double kBudgetGrowth = 4;
// The turns of double description grow further with the bases a vertex, in units of this.
constexpr double kVeryManyBases = 32;
// Vertices are accurate, so their rows may move no farther than this.
constexpr double kLargestMargin = 1e-10;

// Leaving out a row can only enlarge the polytope, so a wrong match is safe.
Matrix distinctRows(ConstView S) {
  const int K = S.cols;
  Vector keys(S.rows);
  gemv(1, S, kPlain, RandomStream(0).direction(K).data(), 0, keys.data());
  std::vector<int> order(S.rows), kept;
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](int a, int b) { return keys[a] < keys[b]; });
  for (int j : order) {
    const double limit = kSameRow * std::sqrt(dot(S.row(j), S.row(j), K));
    const auto same = [&](double a, double b) { return std::abs(a - b) <= limit; };
    if (kept.empty() || !std::equal(S.row(j), S.row(j) + K, S.row(kept.back()), same)) {
      kept.push_back(j);
    }
  }
  return selectRows(S, kept);
}

}  // namespace

// Reverse search is quick on each vertex, but visits a degenerate one once for each of its bases,
// and rounding can mislead it. Double description minds neither, but compares pairs of vertices.
Enumeration enumerateVertices(EnumerationTask task) {
  const Matrix rows = distinctRows(task.S);
  task.S = rows;
  const auto isFinal = [](const Enumeration& found) {
    return found.outcome == Outcome::kComplete || found.outcome == Outcome::kStopped;
  };
  DoubleDescription cutting(task);
  int attempt = 0;
  bool canWalk = true, canCut = true;
  for (double budget = kFirstBudget; canWalk || canCut; budget *= kBudgetGrowth) {
    double cutBudget = kBudgetGrowth * budget;
    if (canWalk) {
      task.sink.restart();
      const Enumeration walk =
          reverseSearch(task, kPrecisions[attempt], attempt, canCut ? budget : HUGE_VAL);
      if (isFinal(walk)) return walk;
      cutBudget *= 1 + walk.basisCount / (1 + walk.vertexCount) / kVeryManyBases;
      if (walk.outcome == Outcome::kFailed)
        canWalk = kPrecisions[++attempt].margin <= kLargestMargin;
    }
    if (canCut) {
      const Enumeration cuts = cutting.advance(canWalk ? cutBudget : HUGE_VAL);
      if (isFinal(cuts)) return cuts;
      if (cuts.outcome == Outcome::kOverBudget && cutBudget > task.mostWork) return cuts;
      canCut = cuts.outcome != Outcome::kFailed;
    }
  }
  return {Outcome::kFailed};
}

}  // namespace loewner
