#pragma once

// Nesterov and Todd's scaling: coordinates in which a primal and a dual point of a cone are the
// same point λ. There the condition that their product is μ has the linearisation
//
//     λ ∘ (Δprimal + Δdual) = μ − λ ∘ λ − correction,
//
// where ∘ is the cone's symmetric product, and the correction is the product of a trial step's two
// changes (Mehrotra's).

#include "linalg/matrix.h"

namespace loewner::composed {

// A definite form Z and a definite moment matrix Y, as basis·Z·basisᵀ = Λ and Y = basisᵀ·Λ·basis.
// Kept this way, both stay accurate as they become singular.
struct MatrixScaling {
  Matrix basis;
  Vector lambda;

  // Λ + Δprimal + Δdual. `correction` may be empty.
  Matrix aim(double mu, const Matrix& correction) const;
  // Λ + length·change
  Matrix moved(double length, const Matrix& change) const;
  // Nearly the longest step, up to `limit`, that keeps that definite.
  double reach(const Matrix& change, double limit) const;
  // Takes a new Z and Y, written in the present coordinates. False unless both are definite.
  bool moveTo(Matrix Z, Matrix Y);
};

// Weights x and their prices s, in a product of Lorentz cones. Block b is [ends[b − 1], ends[b]).
class WeightScaling {
 public:
  WeightScaling() = default;
  WeightScaling(const std::vector<int>& ends, const Vector& x, const Vector& s);

  // The linearisation is s + Δs = aim − stiffness·Δx. The trial step may be empty.
  Vector aim(double mu, const Vector& trialX, const Vector& trialS) const;
  Vector timesStiffness(const Vector& dx) const;
  Vector overStiffness(const Vector& values) const;
  void addStiffness(Matrix& H) const;

 private:
  // W·values, or W⁻¹·values, where λ = W⁻¹x = W s.
  Vector transformed(Vector values, bool inverse) const;

  std::vector<int> ends_;
  Vector boosts_, sizes_;  // W is sizes_[b] times the Lorentz boost that takes (1, 0) to boosts_.
  Vector lambda_;
};

// The longest step, up to `limit`, that keeps every block in its cone.
double coneReach(const std::vector<int>& ends, const Vector& point, const Vector& change,
                 double limit);

// x₀ − ‖(x₁, …)‖
double coneMargin(const double* x, int size);

}  // namespace loewner::composed
