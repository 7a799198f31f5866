// With Δx = stiffness⁻¹(q − A(Y)) and ΔW = r − Σ M Y Mᵀ put in, the equations for the Y⁺ are
//
//     Y + Φ(stiffness⁻¹A(Y)) + Mᵀ(Σ M Y Mᵀ)M = D + Φ(stiffness⁻¹q) + MᵀrM,
//
// which conjugate gradients solve with no matrix over the shape's entries. The preconditioner is
// each part's equation without the other parts. In coordinates where MᵀM = diag(m), that multiplies
// entry (i, j) by 1 + mᵢmⱼ, apart from the columns. What it leaves depends on the angles between
// the parts' optimal moments, and not on μ.

#include <cmath>

#include "composed/equations.h"
#include "composed/symmetric.h"
#include "linalg/blas.h"

namespace loewner::composed {
namespace {

// With no more weights than this, a part's columns are quicker to use as stored matrices.
constexpr int kFewWeights = 8;
constexpr double kStripBytes = 3e7;

using Matrices = std::vector<Matrix>;

double inner(const Matrices& A, const Matrices& B) {
  double total = 0;
  for (size_t p = 0; p < A.size(); ++p) {
    total += dot(A[p].data.data(), B[p].data.data(), A[p].data.size());
  }
  return total;
}

Matrix timesEntries(Matrix A, const Matrix& B) {
#pragma omp simd
  for (size_t e = 0; e < A.data.size(); ++e) A.data[e] *= B.data[e];
  return A;
}

// A block in coordinates where MᵀM is diagonal.
class TurnedBlock {
 public:
  explicit TurnedBlock(const Block& block)
      : turn(gram(transposed(block.map))), block_(&block), keep_(turn.rows, turn.rows) {
    Vector m = symmetricEigen(turn);
    for (double& value : m) value = std::max(value, 0.0);
    for (int i = 0; i < turn.rows; ++i) {
      for (int j = 0; j < turn.rows; ++j) keep_(i, j) = 1 / (1 + m[i] * m[j]);
    }
    map = product(block.map, kPlain, turn, kTransposed);
    rows_ = product(block.state->rows, kPlain, turn, kTransposed);
    const int count = products().weightCount();
    for (int p = 0; p < count && count <= kFewWeights; ++p) {
      Vector unit(count);
      unit[p] = 1;
      stored_.push_back(products().form(rows_, unit));
    }
  }

  // The weights' Hessian under the entrywise factors, in strips of the packed columns.
  bool factor(const Control& control) {
    const int count = products().weightCount(), size = turn.rows;
    H_ = Matrix(count, count);
    const Matrix used = products().usedRows(rows_);
    const int height = 1 + std::min<double>(size, kStripBytes / (8.0 * (count + 1) * size));
    for (int top = 0; top < size && !control.shouldStop(); top += height) {
      const int bottom = std::min(size, top + height);
      Vector factors;
      for (int i = top; i < bottom; ++i) {
        factors.insert(factors.end(), keep_.row(i), keep_.row(i) + i + 1);
      }
      Matrix strip(count, factors.size());
      products().pack(used, top, bottom, strip);
      syrk(1.0, timesRoots(std::move(strip), factors), kPlain, 1.0, H_);
    }
    block_->weights.addStiffness(H_);
    return factorise(H_, control);
  }

  Vector weightChange(Vector q, const Matrix& Y) const {
    axpy(-1, measure(Y).data(), q.data(), q.size());
    return block_->weights.overStiffness(q);
  }

  // Y − Φ(Δx) − MᵀΔW M, for the Δx that goes with Y and q.
  Matrix leftSide(const Matrix& Y, const Vector& q, const Matrix& dW) const {
    Matrix result = Y;
    add(-1, pullBack(map, dW), result);
    addForm(-1, weightChange(q, Y), result);
    return result;
  }

  // By Woodbury's identity.
  Matrix precondition(Matrix residual) const {
    Vector change = measure(timesEntries(residual, keep_));
    solveCholesky(H_, change.data());
    addForm(-1, change, residual);
    return timesEntries(std::move(residual), keep_);
  }

  Matrix turn, map;

 private:
  const Products& products() const { return block_->state->products; }

  Vector measure(const Matrix& X) const {
    if (stored_.empty()) return products().measure(rows_, X);
    Vector values;
    for (const Matrix& A : stored_)
      values.push_back(dot(A.data.data(), X.data.data(), X.data.size()));
    return values;
  }

  void addForm(double factor, const Vector& weights, Matrix& target) const {
    if (stored_.empty()) add(factor, products().form(rows_, weights), target);
    for (size_t p = 0; p < stored_.size(); ++p) add(factor * weights[p], stored_[p], target);
  }

  const Block* block_;
  Matrix keep_, rows_, H_;
  Matrices stored_;
};

class MomentEquations : public Equations {
 public:
  MomentEquations(const std::vector<Block>& blocks, int mostProducts, const Control& control)
      : blocks_(blocks), mostProducts_(mostProducts), control_(control) {}

  bool factor() {
    for (const Block& block : blocks_) {
      TurnedBlock& turned = turned_.emplace_back(block);
      if (!turned.factor(control_)) return false;
      const Vector& lambda = block.state->scaling.lambda;
      Y_.push_back(gram(timesRoots(turned.turn, lambda)));
      leastLambda_ = std::min(leastLambda_, *std::min_element(lambda.begin(), lambda.end()));
    }
    return true;
  }

  // Starts from the present moments, or from the last solution.
  Unknowns solve(const RightSide& side) override {
    Matrices residual = leftSides(Y_, side.q, side.r);
    for (size_t p = 0; p < Y_.size(); ++p) {
      Matrix wanted = pushForward(turned_[p].turn, side.D[p]);
      add(-1, residual[p], wanted);
      residual[p] = std::move(wanted);
    }
    Unknowns found;
    found.accurate = converge(std::move(residual), side.accuracy * leastLambda_);
    found.dW = shapeChange(Y_, side.r);
    for (size_t p = 0; p < Y_.size(); ++p) {
      found.Y.push_back(pullBack(turned_[p].turn, Y_[p]));
      found.dx.push_back(turned_[p].weightChange(side.q[p], Y_[p]));
    }
    return found;
  }

 private:
  Matrix shapeChange(const Matrices& Y, Matrix r) const {
    for (size_t p = 0; p < Y.size(); ++p) add(-1, pushForward(turned_[p].map, Y[p]), r);
    return r;
  }

  Matrices leftSides(const Matrices& Y, const std::vector<Vector>& q, const Matrix& r) const {
    const Matrix dW = shapeChange(Y, r);
    Matrices sides;
    for (size_t p = 0; p < Y.size(); ++p) sides.push_back(turned_[p].leftSide(Y[p], q[p], dW));
    return sides;
  }

  // The residual ends up in the parts' inequalities, where it is harmless well below Λ.
  bool converge(Matrices residual, double goal) {
    std::vector<Vector> noQ;
    for (const Block& block : blocks_) noQ.emplace_back(block.state->x.size());
    const Matrix noR(blocks_[0].map.rows, blocks_[0].map.rows);
    Matrices direction;
    double before = 0;
    for (int count = 0; count < mostProducts_ && !control_.shouldStop(); ++count) {
      if (inner(residual, residual) <= goal * goal * Y_.size()) return true;
      Matrices next;
      for (size_t p = 0; p < Y_.size(); ++p) next.push_back(turned_[p].precondition(residual[p]));
      const double now = inner(next, residual);
      for (size_t p = 0; p < direction.size(); ++p) add(now / before, direction[p], next[p]);
      direction = std::move(next);
      before = now;
      const Matrices curved = leftSides(direction, noQ, noR);
      const double length = now / inner(direction, curved);
      if (!(length > 0 && length < INFINITY)) break;
      for (size_t p = 0; p < Y_.size(); ++p) {
        add(length, direction[p], Y_[p]);
        add(-length, curved[p], residual[p]);
      }
    }
    return false;
  }

  const std::vector<Block>& blocks_;
  const int mostProducts_;
  const Control& control_;
  std::vector<TurnedBlock> turned_;
  Matrices Y_;
  double leastLambda_ = INFINITY;
};

}  // namespace

std::unique_ptr<Equations> iterateOnMoments(const std::vector<Block>& blocks, int mostProducts,
                                            const Control& control) {
  auto equations = std::make_unique<MomentEquations>(blocks, mostProducts, control);
  return equations->factor() ? std::move(equations) : nullptr;
}

}  // namespace loewner::composed
