// Turn the shape's coordinates so that M Mᵀ = diag(m). The rows of M then span the part's visible
// directions, and the rest are hidden. For X = D + Φ(Δx) the shape's equation reads, entry by
// entry,
//
//     ΔWᵢⱼ = (r − M X Mᵀ)ᵢⱼ / (1 + mᵢmⱼ),
//
// and Y⁺ keeps the share 1/(1 + mᵢmⱼ) of X's visible block and all of its other blocks. That share
// is replaced by ωᵢωⱼ, with ωᵢ = 1/√(1 + mᵢ²). The two agree on the central path, where the mᵢ are
// equal, and in the limit, where they are large. Now the Hessian comes from Gram matrices alone:
//
//     H(Gₕ, Gₕ) + 2 H(Gₕ, Gᵥ) + H(G_ω, G_ω),     for the hidden, visible and ω-weighted rows.

#include <cmath>

#include "composed/equations.h"
#include "composed/symmetric.h"
#include "linalg/blas.h"

namespace loewner::composed {
namespace {

class WeightEquations : public Equations {
 public:
  explicit WeightEquations(const Block& block)
      : block_(block), turn_(gram(block.map)), m_(symmetricEigen(turn_)), omega_(m_.size()) {
    map_ = product(turn_, kPlain, block.map, kPlain);
    for (size_t i = 0; i < m_.size(); ++i) omega_[i] = 1 / std::hypot(1.0, m_[i]);
  }

  bool factor(const Control& control) {
    if (!(m_[0] > 0)) return false;
    const Products& products = block_.state->products;
    H_ = Matrix(products.weightCount(), products.weightCount());
    Matrix axes = map_;
    for (int i = 0; i < axes.rows; ++i) {
      const double shrink = 1 / std::sqrt(m_[i]);
      for (int j = 0; j < axes.cols; ++j) axes(i, j) *= shrink;
    }
    Matrix hidden = products.usedRows(block_.state->rows);
    const Matrix visible = product(hidden, kPlain, axes, kTransposed);
    const Matrix weighted = gram(timesRoots(visible, omega_));
    products.addHessian(weighted, weighted, H_);
    if (control.shouldStop()) return false;
    if (axes.rows < axes.cols) {
      gemm(-1.0, visible, kPlain, axes, kPlain, 1.0, hidden);
      const Matrix own = gram(hidden);
      Matrix partner = own;
      syrk(2.0, visible, kPlain, 1.0, partner);
      mirrorLower(partner.view());
      products.addHessian(own, partner, H_);
    }
    block_.weights.addStiffness(H_);
    return factorise(H_, control);
  }

  Unknowns solve(const RightSide& side) override {
    const Matrix r = pushForward(turn_, side.r);
    Matrix Y = side.D[0];
    add(1, pullBack(map_, shapeChange(r, Y)), Y);
    Vector dx = side.q[0];
    axpy(-1, block_.measure(Y).data(), dx.data(), dx.size());
    solveCholesky(H_, dx.data());
    Y = block_.form(dx);
    add(1, side.D[0], Y);
    const Matrix dW = shapeChange(r, Y);
    add(1, pullBack(map_, dW), Y);
    return {{std::move(Y)}, {std::move(dx)}, pullBack(turn_, dW)};
  }

 private:
  Matrix shapeChange(const Matrix& r, const Matrix& X) const {
    Matrix dW = pushForward(map_, X);
    for (int i = 0; i < dW.rows; ++i) {
      for (int j = 0; j < dW.cols; ++j) {
        dW(i, j) = (r(i, j) - dW(i, j)) * (1 - omega_[i] * omega_[j]) / (m_[i] * m_[j]);
      }
    }
    return dW;
  }

  const Block& block_;
  Matrix turn_;
  Vector m_, omega_;
  Matrix map_, H_;
};

}  // namespace

std::unique_ptr<Equations> eliminateShape(const Block& block, const Control& control) {
  auto equations = std::make_unique<WeightEquations>(block);
  return equations->factor(control) ? std::move(equations) : nullptr;
}

}  // namespace loewner::composed
