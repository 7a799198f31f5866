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
  double accuracy;  // The residual that an iterative solve may leave, relative to Λ.
};

struct Unknowns {
  std::vector<Matrix> Y;
  std::vector<Vector> dx;
  Matrix dW;
  bool accurate = true;
};

class Equations {
 public:
  virtual ~Equations() = default;
  virtual Unknowns solve(const RightSide& side) = 0;
};

// Each is null if the time ran out, or if rounding has made the equations singular.

// One part: ΔW is eliminated in closed form, which leaves a matrix over the weights.
std::unique_ptr<Equations> eliminateShape(const Block& block, const Control& control);
// Several parts: each one's weights are eliminated, which leaves a matrix over the shape's entries.
std::unique_ptr<Equations> eliminateWeights(const std::vector<Block>& blocks,
                                            const Control& control);

// Several parts and a large shape: conjugate gradients on the parts' moments.
std::unique_ptr<Equations> iterateOnMoments(const std::vector<Block>& blocks, int mostProducts,
                                            const Control& control);

// Takes the cheapest of the three that fits in memory.
class EquationChoice {
 public:
  explicit EquationChoice(double memoryBytes) : memoryBytes_(memoryBytes) {}

  std::unique_ptr<Equations> choose(const std::vector<Block>& blocks, const Control& control);
  // Conjugate gradients took longer than a factorisation would, which the next steps then use.
  void noteOverrun() { overran_ = true; }

 private:
  double memoryBytes_;
  bool overran_ = false;
};

// Cholesky's factorisation in place, with the least ridge that gets it through rounding. It reads
// the lower triangle and overwrites both.
bool factorise(Matrix& H, const Control& control);

}  // namespace loewner::composed
