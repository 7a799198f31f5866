#pragma once

#include "core/control.h"
#include "linalg/matrix.h"

namespace loewner {

// Row i of the points maximises row i of the directions over S v ≤ 1, and row i of the multipliers
// is nonnegative and combines the rows of S into that direction.
struct LinearOptima {
  Matrix points, multipliers;
};

// It has fewer rows if the control stopped it.
LinearOptima maximiseLinear(ConstView S, ConstView directions, const Control& control);

}  // namespace loewner
