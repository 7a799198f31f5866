#pragma once

// The program for parts with maps M, in dimension k:
//
//     maximise log det W   subject to   Z = (k + 1)·eeᵀ − Φ(x) − MᵀW M ⪰ 0 for each part,
//
// where Φ(x) is a combination of the part's columns. Its central path has Z Y = μ I, x ∘ s = μ for
// the prices s = A(Y), and W V = I for the moments V = Σ M Y Mᵀ of the whole set.

#include "composed/equations.h"

namespace loewner::composed {

struct Iterate {
  std::vector<PartState> parts;
  Matrix W;

  Matrix moments() const;
  double complementarity() const;
  int degree() const;
};

// One predictor-corrector step toward a point of the central path with μ no lower than `leastMu`.
// False if there is none to be had, which leaves the weights and the shape as they were.
bool advance(Iterate& iterate, const Matrix& moments, double leastMu, EquationChoice& choice,
             const Control& control);

}  // namespace loewner::composed
