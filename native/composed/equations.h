#pragma once

// Newton's equations in scaled coordinates. For each part, with Φ(Δx) its columns' form, A(Y) their
// measures and M its map,
//
//     Y⁺ = D + Φ(Δx) + MᵀΔW M,       A(Y⁺) + stiffness·Δx = q,
//
// and for the shape that they share,  Σ M Y⁺Mᵀ + ΔW = r.

#include <memory>

#include "composed/part_state.h"

namespace loewner::composed {

// One part's coefficients.
struct Block {
  const PartState* state;
  Matrix map;  // M, from the part's scaled coordinates to the shape's.
  WeightScaling weights;

  Matrix form(const Vector& dx) const { return state->products.form(state->rows, dx); }
  Vector measure(const Matrix& Y) const { return state->products.measure(state->rows, Y); }
};

struct RightSide {
  std::vector<Matrix> D;
  std::vector<Vector> q;
  Matrix r;
};

struct Unknowns {
  std::vector<Matrix> Y;
  std::vector<Vector> dx;
  Matrix dW;
};

class Equations {
 public:
  virtual ~Equations() = default;
  virtual Unknowns solve(const RightSide& side) const = 0;
};

// Each is null if the time ran out, or if rounding has made the equations singular.

// One part: ΔW is eliminated in closed form, which leaves a matrix over the weights.
std::unique_ptr<Equations> eliminateShape(const Block& block, const Control& control);
// Several parts: each one's weights are eliminated, which leaves a matrix over the shape's entries.
std::unique_ptr<Equations> eliminateWeights(const std::vector<Block>& blocks,
                                            const Control& control);

// Cholesky's factorisation in place, with the least ridge that gets it through rounding. It reads
// the lower triangle and overwrites both.
bool factorise(Matrix& H, const Control& control);

}  // namespace loewner::composed
