#include "composed/step.h"

#include <cmath>

#include "composed/symmetric.h"
#include "linalg/blas.h"

namespace loewner::composed {
namespace {

// The least factor by which a step aims to multiply μ.
constexpr double kSteepestFall = 0.01;
// Of the way to the boundary, after a trial step that failed and after one that went all the way.
constexpr double kLeastShare = 0.9, kMostShare = 0.98;
// Far from feasible, primal and dual steps of different lengths can raise μ without end.
constexpr double kMostRise = 1.2;

// For an iterative solve, in the Frobenius norm, which is many times the spectral one that matters.
constexpr double kAccuracy = 4, kTrialAccuracy = 50;

// In scaled coordinates. The shape's primal is W and its dual V.
struct MatrixChange {
  Matrix primal, dual;

  Matrix product(double factor) const {
    Matrix result(primal.rows, primal.rows);
    gemm(factor, primal, kPlain, dual, kPlain, 0.0, result);
    return symmetrised(std::move(result));
  }
};

struct PartChange {
  MatrixChange matrices;
  Vector dx, ds;
};

struct Direction {
  std::vector<PartChange> parts;
  MatrixChange shape;
};

struct Lengths {
  double primal, dual;
};

Vector moved(Vector values, double length, const Vector& change) {
  axpy(length, change.data(), values.data(), values.size());
  return values;
}

double inner(const Vector& a, const Vector& b) { return dot(a.data(), b.data(), a.size()); }

class Linearisation {
 public:
  Linearisation(Iterate& iterate, EquationChoice& choice)
      : iterate_(iterate), parts_(iterate.parts), choice_(choice) {}

  bool factor(const Matrix& moments, const Control& control) {
    shape_.basis = Matrix::identity(moments.rows);
    if (!shape_.moveTo(moments, iterate_.W)) return false;
    for (const PartState& part : parts_) {
      blocks_.push_back({&part, product(shape_.basis, kPlain, part.image, kPlain),
                         WeightScaling(part.ends, part.x, part.s)});
      slacks_.push_back(slackOf(blocks_.back()));
    }
    equations_ = choice_.choose(blocks_, control);
    return equations_ != nullptr;
  }

  // Toward the path at `mu`, corrected for `trust` times the products of a trial direction.
  Direction direction(double mu, const Direction* trial, double trust) const {
    RightSide side{{}, {}, shape_.aim(1, trial ? trial->shape.product(trust) : Matrix()), 0};
    side.accuracy = trial ? kAccuracy : kTrialAccuracy;
    std::vector<Matrix> aims;
    for (size_t p = 0; p < parts_.size(); ++p) {
      const PartChange* own = trial ? &trial->parts[p] : nullptr;
      aims.push_back(parts_[p].scaling.aim(mu, own ? own->matrices.product(trust) : Matrix()));
      add(-1, slacks_[p], side.D.emplace_back(aims[p]));
      addDiagonal(1, parts_[p].scaling.lambda, side.D.back());
      side.q.push_back(
          own ? blocks_[p].weights.aim(mu, moved(Vector(own->dx.size()), trust, own->dx), own->ds)
              : blocks_[p].weights.aim(mu, {}, {}));
    }
    Unknowns found = equations_->solve(side);
    if (!found.accurate) choice_.noteOverrun();
    Direction result{{}, {std::move(found.dW), std::move(side.r)}};
    add(-1, result.shape.primal, result.shape.dual);
    addDiagonal(-1, shape_.lambda, result.shape.dual);
    for (size_t p = 0; p < parts_.size(); ++p) {
      add(-1, found.Y[p], aims[p]);
      addDiagonal(-1, parts_[p].scaling.lambda, found.Y[p]);
      Vector ds = moved(side.q[p], -1, blocks_[p].weights.timesStiffness(found.dx[p]));
      result.parts.push_back({{std::move(aims[p]), std::move(found.Y[p])},
                              std::move(found.dx[p]),
                              moved(std::move(ds), -1, parts_[p].s)});
    }
    return result;
  }

  // The given share of the way to the boundary, or the whole step.
  Lengths lengths(const Direction& direction, double share) const {
    double primal = 1 / share, dual = 1 / share;
    for (size_t p = 0; p < parts_.size(); ++p) {
      primal = coneReach(parts_[p].ends, parts_[p].x, direction.parts[p].dx, primal);
      dual = coneReach(parts_[p].ends, parts_[p].s, direction.parts[p].ds, dual);
    }
    for (size_t p = 0; p < parts_.size(); ++p) {
      primal = parts_[p].scaling.reach(direction.parts[p].matrices.primal, primal);
      dual = parts_[p].scaling.reach(direction.parts[p].matrices.dual, dual);
    }
    primal = shape_.reach(direction.shape.primal, primal);
    return {share * primal, share * dual};
  }

  double complementarityAfter(const Direction& direction, Lengths lengths) const {
    double total = 0;
    for (size_t p = 0; p < parts_.size(); ++p) {
      const PartState& part = parts_[p];
      const auto& [matrices, dx, ds] = direction.parts[p];
      total += inner(part.scaling.moved(lengths.primal, matrices.primal).data,
                     part.scaling.moved(lengths.dual, matrices.dual).data) +
               inner(moved(part.x, lengths.primal, dx), moved(part.s, lengths.dual, ds));
    }
    return total;
  }

  bool move(const Direction& direction, Lengths lengths) {
    for (size_t p = 0; p < parts_.size(); ++p) {
      MatrixScaling& scaling = parts_[p].scaling;
      const auto& [primal, dual] = direction.parts[p].matrices;
      if (!scaling.moveTo(scaling.moved(lengths.primal, primal), scaling.moved(lengths.dual, dual)))
        return false;
    }
    for (size_t p = 0; p < parts_.size(); ++p) {
      PartState& part = parts_[p];
      part.x = moved(std::move(part.x), lengths.primal, direction.parts[p].dx);
      part.s = moved(std::move(part.s), lengths.dual, direction.parts[p].ds);
      part.observe();
    }
    iterate_.W = pullBack(shape_.basis, shape_.moved(lengths.primal, direction.shape.primal));
    return true;
  }

 private:
  // What Z would be for the present weights and shape. It is Λ once the iterate is feasible.
  Matrix slackOf(const Block& block) const {
    const PartState& part = *block.state;
    const int level = part.image.rows;
    Matrix slack = block.form(part.x);
    syrk(-1.0, timesRoots(transposed(block.map), shape_.lambda), kPlain, -1.0, slack);
    syrk(level, part.image.view().slice(level - 1, 1), kTransposed, 1.0, slack);
    mirrorLower(slack.view());
    return slack;
  }

  Iterate& iterate_;
  std::vector<PartState>& parts_;
  EquationChoice& choice_;
  MatrixScaling shape_;
  std::vector<Block> blocks_;
  std::vector<Matrix> slacks_;
  std::unique_ptr<Equations> equations_;
};

}  // namespace

Matrix Iterate::moments() const {
  Matrix V(parts[0].image.rows, parts[0].image.rows);
  for (const PartState& part : parts) {
    syrk(1.0, timesRoots(part.image, part.scaling.lambda), kPlain, 1.0, V);
  }
  mirrorLower(V.view());
  return V;
}

double Iterate::complementarity() const {
  double total = 0;
  for (const PartState& part : parts) total += part.complementarity();
  return total;
}

int Iterate::degree() const {
  int total = 0;
  for (const PartState& part : parts) total += part.degree();
  return total;
}

bool advance(Iterate& iterate, const Matrix& moments, double leastMu, EquationChoice& choice,
             const Control& control) {
  Linearisation model(iterate, choice);
  if (!model.factor(moments, control)) return false;
  const double now = iterate.complementarity(), mu = now / iterate.degree();

  // The less a step toward the optimum itself achieves, the nearer the real one stays to the path.
  const Direction trial = model.direction(0, nullptr, 0);
  const Lengths tried = model.lengths(trial, 1);
  const double fall = std::min(1.0, model.complementarityAfter(trial, tried) / now);
  const double target = std::max(leastMu, mu * std::max(kSteepestFall, fall * fall));
  const double success = std::min(tried.primal, tried.dual);
  if (control.shouldStop()) return false;

  const Direction direction = model.direction(target, &trial, std::sqrt(success));
  Lengths lengths = model.lengths(direction, kLeastShare + (kMostShare - kLeastShare) * success);
  if (model.complementarityAfter(direction, lengths) > kMostRise * now) {
    lengths.primal = lengths.dual = std::min(lengths.primal, lengths.dual);
  }
  if (!(lengths.primal + lengths.dual > 0) || control.shouldStop()) return false;
  return model.move(direction, lengths);
}

}  // namespace loewner::composed
