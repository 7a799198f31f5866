#pragma once

// One leaf of a polytope that has been cut up. For a shared matrix Q it bounds zᵀQz over the
// leaf, z = [v 1], by Theorem 2 with Q as a fixed form: the least level − log det P / sharpness.

#include "newton/stepper.h"

namespace loewner::split {

struct Leaf {
  int node = 0;
  std::vector<Vector> cuts;  // Rows b with b·z ≥ 0, after the polytope's own.
  // Kept at `sharpness` times their true scale, which is what the Newton kernel works with.
  newton::Multipliers multipliers;
  newton::Square square;
  double sharpness = 1;
  double anchoredLogDet = 0;

  // A proven bound on zᵀQz: sharpness·Q + Φ is at most its level ρ, and Φ ≥ 0 on the leaf.
  double level() const { return square.level / sharpness; }
  // A smooth function of Q whose gradient is `moments`. It equals the level after `anchor`.
  double value() const { return (square.objective() + anchoredLogDet) / sharpness; }
  void anchor() { anchoredLogDet = square.logDet; }
};

// Solves from the leaf's present multipliers, raising its sharpness in steps.
void solve(const newton::Program& root, const Matrix& Q, double sharpness, Leaf& leaf,
           const Control& control);

// The dual solution E[z zᵀ].
Matrix moments(const Leaf& leaf);

// A cut through the dual's mean, parallel to the row that weighs most in the proof. Cuts across
// the longest axis, the obvious choice, gain almost nothing in twenty dimensions.
Vector chooseCut(const newton::Program& root, const Leaf& leaf);

newton::Program programOf(const newton::Program& root, const Leaf& leaf);

}  // namespace loewner::split
