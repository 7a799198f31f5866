#pragma once

// Two active sets that minimise gradientᵀd + ½ dᵀH d over d ≥ −room, where room ≥ 0.

#include "core/control.h"
#include "linalg/matrix.h"

namespace loewner {

struct BoundedQuadratic {
  ConstView H;
  const Vector& gradient;
  const Vector& room;
};

// Guesses which variables rest on their bounds, solves for the others, and corrects the guess. It
// changes many bounds with each factorisation, but may go round in circles. It reads the lower
// triangle of a definite H. `step` starts at zero and becomes the best feasible step seen, and the
// result tells whether that is near the minimum.
bool guessBounds(const BoundedQuadratic& problem, Vector& step, const Control& control);

// Changes one bound at a time, from a feasible `step`, and always descends. H is stored in full and
// may be singular. A bound is released only if its slope is below −slopeTolerance. `scratch` has
// the size of H.
void exchangeBounds(const BoundedQuadratic& problem, double slopeTolerance, int maxChanges,
                    MatrixView scratch, Vector& step, const Control& control);

// The exchanges from zero, with enough changes to reach the minimum.
Vector boundedStep(ConstView H, const Vector& gradient, const Vector& room, double slopeTolerance,
                   MatrixView scratch, const Control& control);

}  // namespace loewner
