#pragma once

#include "core/control.h"
#include "linalg/matrix.h"

namespace loewner {

// Coordinates x = origin + basis·v in which {S x ≤ t} reads {rows·v ≤ 1}, with rowsᵀrows = I and
// the analytic centre near v = 0.
struct CentredFrame {
  // False when the set looks empty, flat or unbounded. `origin` is then the last iterate.
  bool found = false;
  Vector origin;
  Matrix basis;  // Upper triangular.
  Matrix rows;
  Vector slacks;  // t − S·origin
};

// No row of S may be zero.
CentredFrame findCentredFrame(ConstView S, const double* t, const Control& control);

}  // namespace loewner
