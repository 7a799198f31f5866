#include "linalg/blas.h"
#include "linalg/bounded_quadratic.h"
#include "newton/step.h"

namespace loewner::newton {
namespace {

// The working set changes after every step, so the exchanges need not reach the minimum.
constexpr int kMostExchanges = 300;

}  // namespace

Vector directStep(Model& model, const Vector& position, double damping, const Control& control) {
  const int n = model.size();
  Matrix H = model.hessian();
  for (int i = 0; i < n; ++i) H(i, i) += damping;
  const BoundedQuadratic problem{H, model.gradient(), position};
  Vector d(n);
  if (guessBounds(problem, d, control) || control.shouldStop()) return d;
  // Many pairs are nearly alike.
  mirrorLower(H.view());
  Matrix scratch(n, n);
  exchangeBounds(problem, 0, kMostExchanges, scratch, d, control);
  return d;
}

}  // namespace loewner::newton
