// Primal-dual Newton steps on  S x + s = t + θw,  Sᵀy = 0,  s∘y = 1,  while θ falls to zero. The
// steps are affine invariant, so thin, tiny and distant sets only cost a few more of them.

#include "centre/analytic_centre.h"

#include <cmath>
#include <limits>

#include "core/routine.h"
#include "linalg/accurate.h"
#include "linalg/blas.h"

namespace loewner {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
constexpr int kMaxSteps = 200;
constexpr double kToBoundary = 0.9;
// A Newton decrement below 1 proves that the set is bounded.
constexpr double kCentred = 0.2;
// The decrement costs a factorisation, so it waits until no slack changes by more than this share.
constexpr double kSettledChange = 0.3;
// A slack this many times smaller than its terms is summed again with compensation.
constexpr double kHarmlessCancellation = 1e3;
// A slack within this many roundings of its row's terms is no proof of an interior.
constexpr double kRoundingsOfSlack = 4;
// Past this ratio of pivots the normal equations lose too much, and the basis is renewed.
constexpr double kWorstPivot = 1e-4;
// Keeps the normal equations definite until the basis has caught up.
constexpr double kRidge = 1e-13;
// Past this cancellation in S·basis, doubles cannot tell a long set from an endless one.
constexpr double kWorstCancellation = 1e-2 / kEpsilon;

// Row norms after the columns' units are evened out.
Vector balancedRowNorms(ConstView S) {
  Vector norms(S.rows, 1.0), units(S.cols, 1.0), largest(S.cols);
  for (int pass = 0; pass < 3; ++pass) {
    std::fill(largest.begin(), largest.end(), 0.0);
    for (int i = 0; i < S.rows; ++i) {
      double norm = 0;
      for (int k = 0; k < S.cols; ++k) norm = std::max(norm, std::abs(S(i, k)) * units[k]);
      norms[i] = norm;
      for (int k = 0; k < S.cols; ++k) largest[k] += std::abs(S(i, k)) / norm;
    }
    for (int k = 0; k < S.cols && pass < 2; ++k) units[k] = largest[k] > 0 ? 1 / largest[k] : 1;
  }
  return norms;
}

double stepToBoundary(const Vector& relativeChange) {
  double worst = 0;
  for (double change : relativeChange) worst = std::max(worst, -change);
  return worst > kToBoundary ? kToBoundary / worst : 1;
}

class Centring {
 public:
  Centring(ConstView S, const double* t)
      : S_(S),
        t_(t),
        J_(S.rows),
        K_(S.cols),
        widths_(balancedRowNorms(S)),
        x_(K_),
        s_(J_),
        y_(J_),
        basis_(Matrix::identity(K_)),
        scaled_(J_, K_),
        factor_(K_, K_) {}

  CentredFrame run(const Control& control) {
    bool healthy = start();
    for (int count = 0; healthy && count < kMaxSteps && !control.shouldStop(); ++count) {
      if (nearlyCentred_) {
        if (!factorAt(s_)) break;
        if (decrement() < kCentred) return finish();
      }
      healthy = step();
      control.report(count + 1, NAN);
    }
    return {false, x_, {}, {}, {}};
  }

 private:
  ConstView rows() const { return rebased_.rows > 0 ? rebased_.view() : S_; }

  // The least-squares point, and a relaxation that makes it interior.
  bool start() {
    if (!factorAt(widths_)) return false;
    Vector target(J_);
    for (int i = 0; i < J_; ++i) target[i] = t_[i] / widths_[i];
    move(solve(target), 1);
    measureSlacks();
    double violation = -std::numeric_limits<double>::infinity(), typical = 0;
    for (int i = 0; i < J_; ++i) {
      violation = std::max(violation, -s_[i] / widths_[i]);
      typical += std::abs(s_[i]) / widths_[i] / J_;
    }
    relaxation_ = std::max(0.0, violation + std::max(violation, 0.1 * typical));
    if (!measureSlacks()) return false;
    for (int i = 0; i < J_; ++i) y_[i] = 1 / s_[i];
    return true;
  }

  bool step() {
    Vector divisors(J_), target(J_), primal(J_), dual(J_);
    for (int i = 0; i < J_; ++i) {
      divisors[i] = std::sqrt(s_[i] / y_[i]);
      target[i] = -(1 + y_[i] * relaxation_ * widths_[i]) / s_[i] * divisors[i];
    }
    if (!factorAt(divisors)) return false;
    const Vector direction = solve(target);
    gemv(1, rows(), kPlain, direction.data(), 0, primal.data());
    double largest = 0;
    for (int i = 0; i < J_; ++i) {
      primal[i] = -(primal[i] + relaxation_ * widths_[i]) / s_[i];
      dual[i] = 1 / (s_[i] * y_[i]) - 1 - primal[i];
      largest = std::max(largest, std::abs(primal[i]));
    }
    const double primalStep = stepToBoundary(primal), dualStep = stepToBoundary(dual);
    move(direction, primalStep);
    for (int i = 0; i < J_; ++i) y_[i] *= 1 + dualStep * dual[i];
    relaxation_ *= 1 - primalStep;
    nearlyCentred_ = relaxation_ == 0 && largest < kSettledChange;
    return measureSlacks();
  }

  // From the caller's own numbers, so that no error builds up. False once a slack is lost in them.
  bool measureSlacks() {
    bool interior = true;
    for (int i = 0; i < J_; ++i) {
      const double* row = S_.row(i);
      double terms = std::abs(t_[i]);
#pragma omp simd reduction(+ : terms)
      for (int k = 0; k < K_; ++k) terms += std::abs(row[k] * x_[k]);
      double slack = t_[i] - dot(row, x_.data(), K_);
      if (terms > kHarmlessCancellation * std::abs(slack))
        slack = -compensatedDot(row, x_.data(), K_, -t_[i]);
      s_[i] = slack + relaxation_ * widths_[i];
      interior = interior && s_[i] > kRoundingsOfSlack * kEpsilon * terms;
    }
    return interior;
  }

  // Factors the normal equations of the rows over `divisors`, in a basis that keeps them accurate.
  bool factorAt(const Vector& divisors) {
    for (int attempt = 0; attempt < 4; ++attempt) {
      const ConstView source = rows();
      for (int i = 0; i < J_; ++i) {
        const double weight = 1 / divisors[i];
        for (int k = 0; k < K_; ++k) scaled_(i, k) = weight * source(i, k);
      }
      syrk(1.0, scaled_, kTransposed, 0.0, factor_);
      Vector diagonal(K_);
      for (int k = 0; k < K_; ++k) diagonal[k] = factor_(k, k) *= 1 + kRidge;
      if (!cholesky(factor_)) return false;
      double pivot = 1;
      for (int k = 0; k < K_; ++k) pivot = std::min(pivot, factor_(k, k) / std::sqrt(diagonal[k]));
      if (pivot > kWorstPivot) return true;
      rebase();
    }
    return false;
  }

  void rebase() {
    solveTriangular(kRight, factor_, kTransposed, basis_);
    rebased_ = accurateProduct(S_, basis_);
  }

  // Least squares on the rows last factored.
  Vector solve(const Vector& target) const {
    Vector result(K_);
    gemv(1, scaled_, kTransposed, target.data(), 0, result.data());
    solveCholesky(factor_, result.data());
    return result;
  }

  void move(const Vector& direction, double length) {
    gemv(length, basis_, kPlain, direction.data(), 1, x_.data());
  }

  double decrement() const {
    Vector gradient(K_);
    gemv(1, scaled_, kTransposed, Vector(J_, 1.0).data(), 0, gradient.data());
    solveTriangular(factor_, kPlain, gradient.data());
    return std::sqrt(dot(gradient.data(), gradient.data(), K_));
  }

  CentredFrame finish() {
    rebase();
    Vector reach(K_);
    for (int k = 0; k < K_; ++k) {
      for (int l = k; l < K_; ++l) reach[k] = std::max(reach[k], std::abs(basis_(k, l)));
    }
    double cancellation = 0;
    for (int i = 0; i < J_; ++i) {
      double terms = 0;
      for (int k = 0; k < K_; ++k) {
        terms += std::abs(S_(i, k)) * reach[k];
        rebased_(i, k) /= s_[i];
      }
      cancellation = std::max(cancellation, terms / s_[i]);
    }
    return {cancellation < kWorstCancellation, x_, std::move(basis_), std::move(rebased_), s_};
  }

  const ConstView S_;
  const double* const t_;
  const int J_, K_;
  const Vector widths_;
  Vector x_, s_, y_;
  double relaxation_ = 0;
  bool nearlyCentred_ = false;
  Matrix basis_, rebased_, scaled_, factor_;
};

Output centre(const Input& input, const Control& control) {
  const ConstView S = input.matrix("S");
  const Span<double> t = input.vector("t");
  require(S.cols > 0 && t.size == static_cast<size_t>(S.rows), "S and t do not match.");
  CentredFrame frame = findCentredFrame(S, t.data, control);
  Output output;
  output.set("found", frame.found).set("origin", std::move(frame.origin));
  if (frame.found) {
    output.set("basis", std::move(frame.basis))
        .set("rows", std::move(frame.rows))
        .set("slacks", std::move(frame.slacks));
  }
  return output;
}

const Registration kCentre("centre", centre);

}  // namespace

CentredFrame findCentredFrame(ConstView S, const double* t, const Control& control) {
  if (S.rows <= S.cols) return {false, Vector(S.cols), {}, {}, {}};
  return Centring(S, t).run(control);
}

}  // namespace loewner
