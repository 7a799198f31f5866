#include "vertices/linear_programs.h"

#include <cmath>

#include "core/error.h"
#include "core/parallel.h"
#include "linalg/blas.h"
#include "points/selection.h"
#include "vertices/climber.h"
#include "vertices/rounding.h"

namespace loewner {
namespace {

// Each gains as many digits as the dictionary has right.
constexpr int kCorrections = 2;
// For a direction whose largest entry is 1, a smaller multiplier is what rounding left of a zero.
constexpr double kLeastMultiplier = 1e-14;
constexpr double kLargestResidual = 1e-13;
constexpr int kMostFits = 5;
// An optimum that misses a row, or its direction, by more is sought again with a fresh dictionary.
constexpr double kLargestMiss = 1e-10;

// direction − Σ multipliers[j]·S(j) over the given rows.
Vector residualOf(ConstView S, const Basis& rows, const double* multipliers, Vector direction) {
  for (int j : rows) axpy(-multipliers[j], S.row(j), direction.data(), S.cols);
  return direction;
}

// Reads the vertex and its multipliers, and corrects both by their residuals in S, with the edges
// as an approximate inverse of the basis.
void readOptimum(ConstView S, const Dictionary& here, const Vector& direction, double* point,
                 double* multipliers) {
  const int K = S.cols;
  const Basis& basis = here.basis();
  std::copy_n(here.point(), K, point);
  std::fill_n(multipliers, S.rows, 0.0);
  Vector slacks(K);
  for (int pass = 0; pass < kCorrections; ++pass) {
    const Vector residual = residualOf(S, basis, multipliers, direction);
    for (int edge = 0; edge < K; ++edge) {
      multipliers[basis[edge]] -= dot(here.direction(edge), residual.data(), K);
      slacks[edge] = 1 - dot(S.row(basis[edge]), point, K);
    }
    for (int edge = 0; edge < K; ++edge) axpy(-slacks[edge], here.direction(edge), point, K);
  }
}

// Rounding can make a multiplier of an ill-conditioned basis negative. Clipping it leaves a
// residual as large, which a least-squares fit of the other rows takes up. Returns what is left of
// it.
double clipMultipliers(ConstView S, Basis rows, const Vector& direction, double* multipliers) {
  for (int fit = 0;; ++fit) {
    const auto isClipped = [&](int j) { return !(multipliers[j] > kLeastMultiplier); };
    for (int j : rows) multipliers[j] = isClipped(j) ? 0 : multipliers[j];
    rows.erase(std::remove_if(rows.begin(), rows.end(), isClipped), rows.end());
    const Vector residual = residualOf(S, rows, multipliers, direction);
    const double miss = largestMagnitude(residual.data(), S.cols);
    if (miss <= kLargestResidual || fit == kMostFits || rows.empty()) return miss;

    const auto [order, L, Q] = pivotedLq(selectRows(S, rows));
    Vector change(rows.size());
    gemv(1, Q.view().slice(0, rows.size()), kPlain, residual.data(), 0, change.data());
    solveTriangular(L, kTransposed, change.data());
    for (std::size_t i = 0; i < rows.size(); ++i) multipliers[rows[order[i]]] += change[i];
  }
}

bool solve(ConstView S, Climber& climber, const Vector& direction, MatrixView point,
           double* multipliers) {
  const auto miss = [&] {
    if (!climber.maximise(direction.data())) return HUGE_VAL;
    readOptimum(S, climber.here(), direction, point.data, multipliers);
    const double residual = clipMultipliers(S, climber.here().basis(), direction, multipliers);
    return residual + overshoot(S, point) - 1;
  };
  return miss() <= kLargestMiss || (climber.load(climber.here().basis()) && miss() < HUGE_VAL);
}

}  // namespace

LinearOptima maximiseLinear(ConstView S, ConstView directions, const Control& control) {
  const int K = S.cols, count = directions.rows, shares = std::min(control.threads(), count);
  Matrix points(count, K), multipliers(count, S.rows);
  std::vector<char> solved(count);
  const auto firstUnsolved = [&] { return std::find(solved.begin(), solved.end(), 0); };
  for (std::size_t attempt = 0; firstUnsolved() != solved.end(); ++attempt) {
    if (control.shouldStop()) break;
    if (attempt == std::size(kPrecisions)) {
      throw Error("SOLVER_FAILED", "A linear program is unbounded or lost to rounding.");
    }
    const Dictionary origin(S, unitBall(K), kPrecisions[attempt], attempt);
    parallelFor(shares, shares, [&](int share, int) {
      Climber climber(origin, control);
      Vector direction(K);
      bool warm = false;
      const auto firstOf = [&](int64_t part) { return part * count / shares; };
      for (int i = firstOf(share); i < firstOf(share + 1) && !control.shouldStop(); ++i) {
        if (solved[i]) continue;
        // Scaled so that its square neither overflows nor vanishes.
        const double size =
            std::max(largestMagnitude(directions.row(i), K), std::numeric_limits<double>::min());
        for (int k = 0; k < K; ++k) direction[k] = directions(i, k) / size;
        solved[i] = warm =
            (warm || climber.enter(direction.data())) &&
            solve(S, climber, direction, points.view().slice(i, 1), multipliers.row(i));
        for (int j = 0; j < S.rows; ++j) multipliers(i, j) *= size;
      }
    });
  }
  points.reshape(firstUnsolved() - solved.begin(), K);
  multipliers.reshape(points.rows, S.rows);
  drawInside(S, points);
  return {std::move(points), std::move(multipliers)};
}

}  // namespace loewner
