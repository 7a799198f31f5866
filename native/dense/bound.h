#pragma once

// The lower bound on the radius. Take any centre x̄ and covariance Σ ≻ 0, let Y be the matrix of
// second moments of [v 1] that they give, and put G = BYBᵀ and σ = B[x̄ 1]. If G ≥ 0, then the form
// ρ − (v − c)ᵀP(v − c) of any multipliers has a nonnegative mean, Σ nᵢⱼGᵢⱼ. So
//
//     ρ ≥ tr PΣ ≥ K·det(PΣ)^(1/K),   and   radius = √ρ·det(P)^(−1/2K) ≥ √K·det(Σ)^(1/2K).
//
// Otherwise, if σ > 0, let θ be the largest −Gᵢⱼ/(σᵢσⱼ). Dividing Σ by 1 + θ turns G into
// (G + θσσᵀ)/(1 + θ) ≥ 0, and divides the bound by √(1 + θ).

#include "dense/row_solver.h"

namespace loewner::dense {

// A radius that no multipliers can beat, or zero if none is found. It changes `gram`.
double lowerRadius(Gram& gram, RowSolver& solver, const Control& control);

}  // namespace loewner::dense
