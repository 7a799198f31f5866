#include "sdp/solve.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <numeric>

#include "linalg/blas.h"
#include "sdp/scaling.h"

namespace loewner::semidefinite {
namespace {

// Solvers stop on tr(XZ), which differs from the true gap by the residuals times the iterate.
constexpr double kGapAllowance = 10;

double inner(const Vector& x, const Vector& y) {
  return std::inner_product(x.begin(), x.end(), y.begin(), 0.0);
}

double length(const Vector& x) { return std::sqrt(inner(x, x)); }

// A variable that has a cost but enters no block is a ray by itself. Empty when there is none.
Vector unconstrainedRay(const Problem& problem) {
  for (int k = 0; k < problem.count(); ++k) {
    if (!problem.F[k].empty() || problem.c[k] == 0) continue;
    Vector ray(problem.count());
    ray[k] = -1 / problem.c[k];
    return ray;
  }
  return {};
}

// With no variable, the question is whether Z = −F₀ ⪰ 0. If not, an eigenvector gives the ray.
Iterate checkConstant(const Problem& problem, double tolerance) {
  Iterate iterate(problem);
  addScaled(problem, -1, problem.constant, iterate.Z);
  for (const Block& block : problem.blocks) {
    const int size = block.diagonal ? 1 : block.size;
    for (int first = 0; first < block.size; first += size) {
      const std::size_t corner = block.position(first, first);
      Matrix vectors(ConstView{&iterate.Z[corner], size, size, size});
      const double least = symmetricEigen(vectors)[0];
      if (least >= -tolerance) continue;
      const ConstView v = vectors.view().slice(0, 1);
      gemm(-1 / least, v, kTransposed, v, kPlain, 0, {&iterate.X[corner], size, size, size});
      iterate.verdict = Verdict::kPrimalInfeasible;
      return iterate;
    }
  }
  return iterate;
}

// ‖Σ yₖFₖ − F₀ − Z‖ / (1 + ‖F₀‖)
double primalResidual(const Problem& problem, const Iterate& iterate) {
  Vector residual(problem.length());
  addScaled(problem, -1, problem.constant, residual);
  const double scale = 1 + length(residual);
  for (int k = 0; k < problem.count(); ++k) {
    addScaled(problem, iterate.y[k], problem.F[k], residual);
  }
  for (std::size_t i = 0; i < residual.size(); ++i) residual[i] -= iterate.Z[i];
  return length(residual) / scale;
}

// ‖(tr(FₖX) − cₖ)ₖ‖ / (1 + ‖c‖)
double dualResidual(const Problem& problem, const Iterate& iterate) {
  Vector residual(problem.count());
  for (int k = 0; k < problem.count(); ++k) {
    residual[k] = traceProduct(problem, problem.F[k], iterate.X) - problem.c[k];
  }
  return length(residual) / (1 + length(problem.c));
}

// A gap is larger for the caller than for the solver when the data were scaled down, or when the
// caller's objective has an offset that cancels most of this one.
struct CallersUnits {
  double one, offset;

  double magnification(const Accuracy& accuracy) const {
    const double size = 2 * std::abs(accuracy.objective);
    const double shifted = 2 * std::abs(accuracy.objective + offset);
    return (1 + size) / std::max(std::min(one, 1.0) + std::min(size, shifted), DBL_MIN);
  }
};

// Solves again when the answer meets the tolerance only in the solver's units.
Iterate solveForCaller(const Solver& solver, const Problem& problem, double tolerance,
                       CallersUnits units) {
  Iterate first = solver(problem, {tolerance, tolerance});
  const Accuracy before = measure(problem, first);
  const double magnification = units.magnification(before);
  if (first.verdict != Verdict::kFinished || before.largest() > kGapAllowance * tolerance ||
      magnification * before.gap <= kGapAllowance * tolerance) {
    return first;
  }
  // The objective may be mostly error, so the second attempt assumes the least size that it allows.
  Accuracy least = before;
  least.objective = std::clamp(-units.offset, std::min(before.objective, before.dualObjective),
                               std::max(before.objective, before.dualObjective));
  Iterate second =
      solver(problem, {tolerance, tolerance / std::max(magnification, units.magnification(least))});
  const Accuracy after = measure(problem, second);
  first.iterations = second.iterations += first.iterations;
  const bool isFeasible = std::max(after.primalResidual, after.dualResidual) <= tolerance;
  if (isFeasible && after.gap < before.gap) return second;
  if (second.verdict == Verdict::kStopped) first.verdict = Verdict::kStopped;
  return first;
}

std::string statusOf(Verdict verdict, const Accuracy& accuracy, double tolerance) {
  if (verdict == Verdict::kPrimalInfeasible) return "primal-infeasible";
  if (verdict == Verdict::kDualInfeasible) return "dual-infeasible";
  if (accuracy.gap <= kGapAllowance * tolerance && accuracy.primalResidual <= tolerance &&
      accuracy.dualResidual <= tolerance) {
    return "optimal";
  }
  return verdict == Verdict::kStopped ? "stopped" : "inaccurate";
}

}  // namespace

double relativeGap(double objective, double dualObjective) {
  return std::abs(objective - dualObjective) / (1 + std::abs(objective) + std::abs(dualObjective));
}

double Accuracy::largest() const {
  if (std::isnan(gap + primalResidual + dualResidual)) return INFINITY;
  return std::max({gap, primalResidual, dualResidual});
}

Accuracy measure(const Problem& problem, const Iterate& iterate) {
  const double objective = inner(problem.c, iterate.y);
  const double dualObjective = traceProduct(problem, problem.constant, iterate.X);
  return {objective, dualObjective, relativeGap(objective, dualObjective),
          primalResidual(problem, iterate), dualResidual(problem, iterate)};
}

Output solveWith(const Solver& solver, const Input& input) {
  const double tolerance = input.number("tolerance");
  require(tolerance > 0 && tolerance < 1, "The tolerance must lie between 0 and 1.");
  Problem problem = readProblem(input);
  const Vector ray = unconstrainedRay(problem);
  const Scaling scaling(problem);
  const CallersUnits units{scaling.scaleObjective(1),
                           scaling.scaleObjective(input.number("offset", 0))};

  Iterate iterate = !ray.empty()        ? Iterate(problem)
                    : problem.F.empty() ? checkConstant(problem, tolerance)
                                        : solveForCaller(solver, problem, tolerance, units);

  Accuracy accuracy = measure(problem, iterate);
  accuracy.gap *= units.magnification(accuracy);
  Output output;
  output.set("objective", scaling.undoObjective(accuracy.objective))
      .set("dualObjective", scaling.undoObjective(accuracy.dualObjective))
      .set("gap", accuracy.gap)
      .set("primalResidual", accuracy.primalResidual)
      .set("dualResidual", accuracy.dualResidual)
      .set("iterations", static_cast<double>(iterate.iterations));

  scaling.undo(iterate);
  if (!ray.empty()) {
    iterate.verdict = Verdict::kDualInfeasible;
    iterate.y = ray;
  }
  const std::string status = statusOf(iterate.verdict, accuracy, tolerance);
  if (status == "inaccurate" && !iterate.trouble.empty()) output.set("trouble", iterate.trouble);
  output.set("status", status)
      .set("y", std::move(iterate.y))
      .set("X", std::move(iterate.X))
      .set("Z", std::move(iterate.Z));
  return output;
}

}  // namespace loewner::semidefinite
