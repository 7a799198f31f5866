#include "newton/solver.h"

#include <cmath>

#include "core/routine.h"
#include "dense/solve.h"
#include "linalg/blas.h"
#include "newton/pricing.h"

namespace loewner::newton {
namespace {

constexpr int kMaxIterations = 1000;
// Newton's method has stalled when so many iterations shrink neither the gap nor the radius by
// these factors.
constexpr int kPatience = 20;
constexpr double kGapProgress = 0.9, kRadiusProgress = 1 - 1e-4;

// Where Newton's method suits a polytope of J rows, its steps need up to about this many times J³
// operations, the price of a few sweeps. The least allowance is a fraction of a second.
constexpr double kWorkPerCubedRow = 120, kLeastWork = 1.2e10;
// Each digit of the gap past these earns the allowance once more.
constexpr double kUnpaidDigits = 2;
// A stall at a smaller gap is rounding's doing, and with more rows sweeps are too dear to try.
constexpr double kRoundingGap = 1e-7;
constexpr int kMostRowsAfterStall = 1000;

// Pricing many rows is dear, so more pairs enter at a time there.
int pairsWanted(const Program& program, int working) {
  const int J = program.rows();
  return std::max(program.dimension() + std::min(1 + J / 10, 10) + std::min(J / 500, 200),
                  working / 2);
}

double gapOf(const Solution& solution) {
  return std::max(0.0, radiusOf(solution.iterate.square) / solution.lowerRadius - 1);
}

// The aggregated column alone. By the bound in dense/bound.h, with centre 0 and covariance
// I / max ‖Sᵢ‖², every Gᵢⱼ = 1 + Sᵢ·Sⱼ / max ‖Sᵢ‖² is nonnegative, so θ = 0.
Solution startAtCentre(const Program& program, ConstView S) {
  Iterate iterate;
  iterate.multipliers.weights = {1.0};
  iterate.form = program.form(iterate.multipliers);
  require(completeSquare(iterate.form, iterate.square), "The polytope is not centred.");
  double longest = 0;
  for (int i = 0; i < S.rows; ++i) longest = std::max(longest, dot(S.row(i), S.row(i), S.cols));
  return {std::move(iterate), std::sqrt(S.cols / longest)};
}

// Steps until the gap is closed, the steps stall, or they have used their allowance of work.
void runNewton(const Program& program, Stepper& stepper, double tolerance, double allowance,
               Solution& solution, const Control& control) {
  auto& [iterate, lowerRadius, iterations] = solution;
  WhitenedRows rows;
  double gapToBeat = INFINITY, radiusToBeat = INFINITY;
  for (int idle = 0; iterations < kMaxIterations && idle < kPatience; ++idle) {
    if (control.shouldStop()) return;
    rescale(iterate.multipliers.weights, iterate.form, iterate.square);
    program.whiten(iterate.square, rows);
    const auto& working = iterate.multipliers.pairs;
    const Prices prices = price(rows, working, pairsWanted(program, working.size()), control);
    // The bound of dense/bound.h with covariance P⁻¹. As ρ = K, √K·det(P⁻¹)^(1/2K) is the radius.
    const double radius = radiusOf(iterate.square);
    lowerRadius = std::max(lowerRadius, radius / std::sqrt(1 + prices.excess));
    const double gap = gapOf(solution);
    control.report(iterations++, gap);
    if (gap <= tolerance) return;
    if (gap < gapToBeat || radius < radiusToBeat) {
      gapToBeat = kGapProgress * gap;
      radiusToBeat = kRadiusProgress * radius;
      idle = 0;
    }
    stepper.limitWork(allowance * std::max(1.0, 1 - std::log10(gap) - kUnpaidDigits));
    if (!stepper.advance(iterate, rows, prices.entering)) return;
  }
}

void runSweeps(const Program& program, double tolerance, Solution& solution,
               const Control& control) {
  dense::Point start{dense::tabulate(solution.iterate.multipliers, program.rows()), {}, {}};
  if (!dense::evaluate(program.lifted(), start, control)) return;
  dense::Solution found =
      dense::solve(program.lifted(), {std::move(start), solution.lowerRadius, solution.iterations},
                   tolerance, control);
  auto& [weights, form, square] = found.point;
  solution = {{dense::listPositive(weights), std::move(form), std::move(square)},
              found.lowerRadius,
              found.iterations};
}

Output newton(const Input& input, const Control& control) {
  const ConstView S = input.matrix("S");
  require(S.cols > 0 && S.rows > S.cols, "A bounded polytope has more rows than columns.");
  const Solution solution = solve(S, input.number("tolerance"), input.number("memoryBytes"),
                                  control, input.number("newtonShare", 1));
  const Iterate& iterate = solution.iterate;
  const Square& square = iterate.square;
  std::vector<int32_t> pairs;
  Vector weights;
  // Scaled so that the form is 1 − ‖factor⁻¹(v − center)‖².
  const double aggregate =
      appendTerms(iterate.multipliers, 1 / square.level, S.rows, pairs, weights);
  Output output;
  output.set("center", square.centre)
      .set("factor", factorOf(square))
      .set("pairs", std::move(pairs))
      .set("weights", std::move(weights))
      .set("aggregate", aggregate)
      .set("gap", gapOf(solution));
  return output;
}

const Registration kNewton("newton", newton);

}  // namespace

Solution solve(ConstView S, double tolerance, double memoryBytes, const Control& control,
               double newtonShare) {
  const Program program(S);
  Solution solution = startAtCentre(program, S);
  const bool canSweep = dense::bytesNeeded(S.rows, S.cols) < memoryBytes;
  const double allowance = std::max(kWorkPerCubedRow * std::pow(S.rows, 3), kLeastWork);
  Stepper stepper(program, memoryBytes, control);
  runNewton(program, stepper, tolerance, canSweep ? newtonShare * allowance : INFINITY, solution,
            control);

  const double gap = gapOf(solution);
  if (gap <= tolerance || !canSweep || control.shouldStop()) return solution;
  if (stepper.outOfWork() || (gap > kRoundingGap && S.rows <= kMostRowsAfterStall)) {
    runSweeps(program, tolerance, solution, control);
  }
  return solution;
}

}  // namespace loewner::newton
