#pragma once

#include "core/control.h"
#include "newton/program.h"

namespace loewner::dense {

// The multipliers of newton/program.h as a table, which suits an optimum that uses most pairs.
// With the lifted rows bᵢ their form is Φ = Σ over i > j of weights(i, j)·sym(bᵢbⱼᵀ).
struct Point {
  Matrix weights;  // Zero on and above the diagonal.
  Matrix form;
  newton::Square square;

  double radius() const { return newton::radiusOf(square); }
};

// The aggregated column is spread over all pairs.
Matrix tabulate(const newton::Multipliers& multipliers, int rows);
newton::Multipliers listPositive(const Matrix& weights);

// Works out the form and its square from the weights, and scales all three to a level equal to the
// dimension. False if the form is not concave, or if the run was stopped.
bool evaluate(ConstView lifted, Point& point, const Control& control);

}  // namespace loewner::dense
