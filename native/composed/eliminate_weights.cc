// For each part let H = L Lᵀ be its weights' Hessian with their stiffness, P = M Mᵀ, and C the
// matrix whose rows are M AₚMᵀ, packed. With b = q − A(D),
//
//     H Δx + C ΔW = b,       (I + Σ P ⊗ P − Σ CᵀH⁻¹C) ΔW = r − Σ M D Mᵀ − Σ CᵀH⁻¹b.

#include "composed/equations.h"
#include "composed/symmetric.h"
#include "linalg/blas.h"

namespace loewner::composed {
namespace {

// The operations between two looks at the clock.
constexpr double kStripWork = 6e9, kWidestStrip = 4096;

// How many vectors to pass through a matrix of this size at a time.
int stripFor(double size) { return std::min(kWidestStrip, 1 + kStripWork / (size * size)); }

class ShapeEquations : public Equations {
 public:
  explicit ShapeEquations(const std::vector<Block>& blocks) : blocks_(blocks) {}

  bool factor(const Control& control) {
    const int entries = packedSize(blocks_[0].map.rows);
    int weights = 0;
    for (const Block& block : blocks_) weights += block.state->products.weightCount();
    coupling_ = Matrix(weights, entries);
    std::vector<Matrix> spans;
    int top = 0;
    for (const Block& block : blocks_) {
      const int count = block.state->products.weightCount();
      if (!factorWeights(block, coupling_.view().slice(top, count), control)) return false;
      spans.push_back(gram(block.map));
      top += count;
    }
    shape_ = Matrix::identity(entries);
    addPackedCongruences(spans, shape_);
    const int strip = stripFor(entries);
    for (top = 0; top < weights && !control.shouldStop(); top += strip) {
      syrk(-1.0, coupling_.view().slice(top, std::min(strip, weights - top)), kTransposed, 1.0,
           shape_);
    }
    return factorise(shape_, control);
  }

  Unknowns solve(const RightSide& side) override {
    Matrix r = side.r;
    Vector halves;  // L⁻¹b, and later LᵀΔx, for all the parts.
    for (size_t p = 0; p < blocks_.size(); ++p) {
      add(-1, pushForward(blocks_[p].map, side.D[p]), r);
      Vector b = side.q[p];
      axpy(-1, blocks_[p].measure(side.D[p]).data(), b.data(), b.size());
      solveTriangular(factors_[p], kPlain, b.data());
      halves.insert(halves.end(), b.begin(), b.end());
    }
    Vector change = packed(r);
    gemv(-1, coupling_, kTransposed, halves.data(), 1, change.data());
    solveCholesky(shape_, change.data());
    gemv(-1, coupling_, kPlain, change.data(), 1, halves.data());

    Unknowns found{{}, {}, unpacked(change, r.rows)};
    auto next = halves.begin();
    for (size_t p = 0; p < blocks_.size(); ++p) {
      Vector dx(next, next + factors_[p].rows);
      next += dx.size();
      solveTriangular(factors_[p], kTransposed, dx.data());
      Matrix Y = blocks_[p].form(dx);
      add(1, side.D[p], Y);
      add(1, pullBack(blocks_[p].map, found.dW), Y);
      found.Y.push_back(std::move(Y));
      found.dx.push_back(std::move(dx));
    }
    return found;
  }

 private:
  // Keeps L, and leaves L⁻¹C in `coupling`.
  bool factorWeights(const Block& block, MatrixView coupling, const Control& control) {
    const Products& products = block.state->products;
    Matrix& H = factors_.emplace_back(coupling.rows, coupling.rows);
    if (H.rows == 0) return true;
    const Matrix used = products.usedRows(block.state->rows), G = gram(used);
    products.addHessian(G, G, H);
    block.weights.addStiffness(H);
    if (!factorise(H, control)) return false;
    products.pack(product(used, kPlain, block.map, kTransposed), 0, block.map.rows, coupling);
    const int strip = stripFor(H.rows);
    for (int left = 0; left < coupling.cols && !control.shouldStop(); left += strip) {
      solveTriangular(kLeft, H, kPlain,
                      coupling.block(0, left, H.rows, std::min(strip, coupling.cols - left)));
    }
    return true;
  }

  const std::vector<Block>& blocks_;
  std::vector<Matrix> factors_;
  Matrix coupling_, shape_;
};

}  // namespace

std::unique_ptr<Equations> eliminateWeights(const std::vector<Block>& blocks,
                                            const Control& control) {
  auto equations = std::make_unique<ShapeEquations>(blocks);
  return equations->factor(control) ? std::move(equations) : nullptr;
}

}  // namespace loewner::composed
