// Interior and extreme points of {rows·v ≤ 1, ‖Qᵢv + qᵢ‖ ≤ 1}, by Newton steps on its barrier.

#include <cmath>

#include "core/routine.h"
#include "linalg/blas.h"

namespace loewner {
namespace {

constexpr int kMaxSteps = 200;
constexpr double kCentred = 1e-7, kNearPath = 0.2;
constexpr double kWeightGrowth = 20;
// The Hessian's condition number is about the inverse square of the gap, so the path ends here.
constexpr double kFinestGap = 1e-9;
// Relative accuracy of an extreme point's objective.
constexpr double kExtremeGap = 1e-7;

double sumOfSquares(const Vector& x) { return dot(x.data(), x.data(), x.size()); }

struct Ball {
  Matrix Q, gram;
  Vector q;

  Vector at(const Vector& v) const {
    Vector y = q;
    gemv(1, Q, kPlain, v.data(), 1, y.data());
    return y;
  }
};

Matrix widened(ConstView A, int cols) {
  Matrix result(A.rows, cols);
  for (int i = 0; i < A.rows; ++i) std::copy_n(A.row(i), A.cols, result.row(i));
  return result;
}

class Barrier {
 public:
  // `balls` stacks each [Qᵢ qᵢ]. With `elastic`, one more coordinate adds to every squared radius.
  Barrier(const Input& input, bool elastic) : elastic_(elastic) {
    const ConstView rows = input.matrix("rows"), balls = input.matrix("balls");
    require(balls.cols == rows.cols + 1, "The rows and the balls do not match.");
    n_ = rows.cols + elastic;
    rows_ = widened(rows, n_);
    int top = 0;
    for (int height : input.integers("heights")) {
      require(height >= 0 && height <= balls.rows - top, "The balls' heights do not match.");
      Ball ball{widened(balls.block(top, 0, height, rows.cols), n_), {}, Vector(height)};
      ball.gram = product(ball.Q, kTransposed, ball.Q, kPlain);
      for (double& entry : ball.q) entry = balls(top++, rows.cols);
      balls_.push_back(std::move(ball));
    }
  }

  int size() const { return n_; }
  const Matrix& root() const { return root_; }

  Vector slacks(const Vector& v) const {
    Vector result(rows_.rows, 1.0);
    gemv(-1, rows_, kPlain, v.data(), 1, result.data());
    for (const Ball& ball : balls_) {
      result.push_back(1 + (elastic_ ? v.back() : 0) - sumOfSquares(ball.at(v)));
    }
    return result;
  }

  // Minimises weight·costᵀv plus the barrier from an interior v. False if the Hessian breaks down.
  bool centre(Vector& v, const Vector& cost, double weight, double accuracy) {
    for (int step = 0;; ++step) {
      const Vector before = slacks(v);
      Vector gradient = differentiate(v, before);
      if (!cholesky(root_)) return false;
      axpy(weight, cost.data(), gradient.data(), n_);
      Vector direction = gradient;
      solveCholesky(root_, direction.data());
      const double decrement = std::sqrt(dot(direction.data(), gradient.data(), n_));
      if (!(decrement > accuracy) || step == kMaxSteps) return true;
      // The damped step is safe for a self-concordant function. Longer ones are tried first.
      const double safe = 1 / (1 + decrement),
                   slope = weight * dot(cost.data(), direction.data(), n_);
      for (double length = 1;; length = std::max(safe, length / 2)) {
        Vector next = v;
        axpy(-length, direction.data(), next.data(), n_);
        const Vector after = slacks(next);
        double change = -length * slope;
        for (size_t i = 0; i < after.size(); ++i) change -= std::log(after[i] / before[i]);
        if (length == safe && !std::isfinite(change)) return true;
        if (length > safe && !(change < -0.1 * length * decrement * decrement)) continue;
        v = std::move(next);
        break;
      }
    }
  }

  // Follows the central path toward the least costᵀv, until done(gap) holds.
  template <typename Done>
  void follow(Vector& v, const Vector& cost, const Done& done) {
    const double count = rows_.rows + balls_.size();
    for (double weight = 1; count / weight > kFinestGap; weight *= kWeightGrowth) {
      if (!centre(v, cost, weight, kNearPath) || done(2 * count / weight)) return;
    }
  }

 private:
  // Returns the gradient and leaves the Hessian in root_.
  Vector differentiate(const Vector& v, const Vector& slacks) {
    Matrix normals = rows_;
    normals.reshape(slacks.size(), n_);
    root_ = Matrix(n_, n_);
    for (size_t b = 0; b < balls_.size(); ++b) {
      double* normal = normals.row(rows_.rows + b);
      gemv(2, balls_[b].Q, kTransposed, balls_[b].at(v).data(), 0, normal);
      if (elastic_) normal[n_ - 1] = -1;
      axpy(2 / slacks[rows_.rows + b], balls_[b].gram.data.data(), root_.data.data(), n_ * n_);
    }
    Vector gradient(n_);
    for (int i = 0; i < normals.rows; ++i) {
      for (int k = 0; k < n_; ++k) gradient[k] += normals(i, k) /= slacks[i];
    }
    syrk(1.0, normals, kTransposed, 1.0, root_);
    return gradient;
  }

  const bool elastic_;
  int n_;
  Matrix rows_, root_;
  std::vector<Ball> balls_;
};

// For bounded rows with the origin inside them: the least growth of the balls that makes them meet.
Output ballsInterior(const Input& input, const Control&) {
  Barrier barrier(input, true);
  Vector v(barrier.size()), cost(barrier.size());
  const Vector slacks = barrier.slacks(v);
  require(!slacks.empty(), "There are no constraints.");
  const double worst = *std::min_element(slacks.begin(), slacks.end());
  bool empty = false;
  if (worst <= 0) {
    v.back() = 1 - worst;
    cost.back() = 1;
    barrier.follow(v, cost,
                   [&](double gap) { return (empty = v.back() > gap) || v.back() < -gap; });
  }
  const bool found = worst > 0 || v.back() < 0;
  v.pop_back();
  Output output;
  output.set("verdict", std::string(found ? "found" : empty ? "empty" : "touching"));
  output.set("point", std::move(v));
  return output;
}

// The analytic centre from an interior start, and the Cholesky factor of the Hessian there.
Output ballsCentre(const Input& input, const Control&) {
  Barrier barrier(input, false);
  const Span<double> start = input.vector("start");
  require(static_cast<int>(start.size) == barrier.size(), "The start does not match.");
  Vector v(start.begin(), start.end());
  Output output;
  if (!barrier.centre(v, Vector(v.size()), 0, kCentred)) return output;
  Matrix root = barrier.root();
  clearUpper(root);
  output.set("point", std::move(v)).set("root", std::move(root));
  return output;
}

// For a region around the origin: interior points that nearly maximise along each unit direction.
// There are fewer if the control stopped it.
Output ballsExtremes(const Input& input, const Control& control) {
  Barrier barrier(input, false);
  Matrix points(input.matrix("directions"));
  require(points.cols == barrier.size(), "The directions do not match.");
  for (int i = 0; i < points.rows; ++i) {
    Vector v(points.cols), cost(points.cols);
    axpy(-1, points.row(i), cost.data(), points.cols);
    barrier.follow(v, cost, [&](double gap) {
      return gap < -kExtremeGap * dot(cost.data(), v.data(), v.size()) || control.shouldStop();
    });
    std::copy(v.begin(), v.end(), points.row(i));
    if (control.shouldStop()) points.reshape(i, points.cols);
  }
  Output output;
  output.set("points", std::move(points));
  return output;
}

const Registration kRoutines[] = {{"ballsInterior", ballsInterior},
                                  {"ballsCentre", ballsCentre},
                                  {"ballsExtremes", ballsExtremes}};

}  // namespace
}  // namespace loewner
