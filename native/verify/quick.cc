// The two commonest checks, each in one call. Both work in the caller's own axes, so they can fail
// on an ellipsoid that is thin along a diagonal. Failing says nothing: the general check follows.

#include <cmath>

#include "core/routine.h"
#include "verify/interval.h"

namespace loewner {
namespace {

ConstView asColumn(Span<double> x) { return {x.data, static_cast<int>(x.size), 1, 1}; }
ConstView asRow(ConstView column) { return {column.data, 1, column.rows, column.rows}; }

Interval transposedInterval(const Interval& A) {
  const auto turn = [&](const Vector& part) {
    if (part.empty()) return part;
    return transposed({part.data(), A.high.rows, A.high.cols, A.high.cols}).data;
  };
  return {transposed(A.high), turn(A.low), turn(A.radius)};
}

// b + sign·A x, as a column.
Interval affine(ConstView A, IntervalView x, ConstView b, double sign) {
  const IntervalView row{asRow(x.high), x.low, x.radius};
  Interval sum =
      enclosedSum({asRow(b)}, enclosedProduct(row, kPlain, {transposed(A)}, kDoubleDouble), sign);
  std::swap(sum.high.rows, sum.high.cols);
  return sum;
}

// Times [x − origin; 1], this is b + sign·A(x − center).
Interval lift(ConstView A, ConstView b, double sign, IntervalView originFromCenter) {
  const Interval constants = affine(A, originFromCenter, b, sign);
  Interval lifted{Matrix(A.rows, A.cols + 1), {}, {}};
  lifted.radius.resize(lifted.high.data.size());
  for (int i = 0; i < A.rows; ++i) {
    for (int k = 0; k < A.cols; ++k) lifted.high(i, k) = sign * A(i, k);
    lifted.high(i, A.cols) = constants.high.data[i];
    const double low = constants.low.empty() ? 0 : std::abs(constants.low[i]);
    lifted.radius[(i + 1) * (A.cols + std::size_t{1}) - 1] =
        roundedUp(low + IntervalView(constants).radiusAt(i), 1);
  }
  return lifted;
}

// Row j of the result is the sum of the slacks that row j is paired with, by their weights.
Interval partnersOf(const Interval& slacks, Span<int32_t> pairs, Span<double> weights,
                    Span<double> allWeights) {
  const int count = slacks.high.rows, size = slacks.high.cols;
  RowSums partners(count, size);
  for (std::size_t p = 0; p < weights.size; ++p) {
    partners.add(pairs[2 * p], weights[p], slacks, pairs[2 * p + 1]);
  }
  if (allWeights.size == 0) return partners.finish();
  // (Σ wⱼsⱼ)² − Σ (wⱼsⱼ)² pairs row j with wⱼ(Σ wᵢsᵢ − wⱼsⱼ). With wⱼ² rounded down it stays
  // nonnegative.
  RowSums sum(1, size);
  for (int j = 0; j < count; ++j) sum.add(0, allWeights[j], slacks, j);
  const Interval total = sum.finish();
  for (int j = 0; j < count; ++j) {
    if (allWeights[j] == 0) continue;
    partners.add(j, allWeights[j], total, 0);
    partners.add(j, -std::nextafter(allWeights[j] * allWeights[j], 0.0), slacks, j);
  }
  return partners.finish();
}

// A quadratic form in [x − origin; 1], built up term by term.
class Form {
 public:
  Form(int size, Precision precision) : size_(size), precision_(precision), sums_(size, size) {}

  void addConstant(double weight) {
    Matrix one(1, size_);
    one.data.back() = 1;
    sums_.add(size_ - 1, weight, {one}, 0);
  }

  void addProduct(double weight, IntervalView left, IntervalView right) {
    const Interval product = enclosedProduct(left, kTransposed, right, precision_);
    for (int i = 0; i < size_; ++i) sums_.add(i, weight, product, i);
  }

  bool isDefinite() { return isProvenDefinite(sums_.finish()); }

 private:
  int size_;
  Precision precision_;
  RowSums sums_;
};

// A S Aᵀ
Interval congruence(ConstView A, ConstView S, Precision precision) {
  const Interval half = enclosedProduct({A}, kPlain, {S}, precision);
  return enclosedProduct({A}, kPlain, transposedInterval(half), precision);
}

// sign·(H − level·I) is definite.
bool passesLevel(IntervalView H, double level, double sign) {
  const Matrix identity = Matrix::identity(H.high.rows);
  RowSums sums(H.high.rows, H.high.rows);
  for (int i = 0; i < H.high.rows; ++i) {
    sums.add(i, sign, H, i);
    sums.add(i, -sign * level, {identity}, i);
  }
  return isProvenDefinite(sums.finish());
}

bool isNonnegative(Span<double> x) {
  return std::all_of(x.begin(), x.end(), [](double value) { return value >= 0; });
}

// 1 − ‖Ax + b‖² − Σ wₚsᵢsⱼ − allPairs − ballWeight·(1 − ‖Q(x − center) + q‖²) is definite.
Output proveBody(const Input& input, const Control&) {
  const ConstView A = input.matrix("A"), b = asColumn(input.vector("b"));
  const ConstView S = input.matrix("S"), t = asColumn(input.vector("t"));
  const IntervalView origin{asColumn(input.vector("origin"))};
  const Span<int32_t> pairs = input.integers("pairs");
  const Span<double> weights = input.vector("weights"), allWeights = input.vector("allWeights");
  const double ballWeight = input.number("ballWeight", 0);
  const int K = origin.high.rows;
  require(A.cols == K && b.rows == A.rows && S.cols == K && t.rows == S.rows &&
              pairs.size == 2 * weights.size &&
              (allWeights.size == 0 || static_cast<int>(allWeights.size) == S.rows) &&
              std::all_of(pairs.begin(), pairs.end(), [&](int j) { return j >= 0 && j < S.rows; }),
          "The proof's parts do not match.");

  bool usable = isNonnegative(weights) && isNonnegative(allWeights) && ballWeight >= 0;
  Interval ball;
  if (ballWeight > 0) {
    const ConstView Q = input.matrix("Q"), q = asColumn(input.vector("q"));
    const ConstView center = asColumn(input.vector("center"));
    require(Q.cols == K && q.rows == Q.rows && center.rows == K, "The ball's parts do not match.");
    ball = lift(Q, q, 1, enclosedSum(origin, {center}, -1));
    if (input.has("shape")) {
      const ConstView shape = input.matrix("shape");
      require(shape.rows == K && shape.cols == K, "The ball's parts do not match.");
      usable = usable && passesLevel(congruence(Q, shape, kDoubleDouble), 1, -1);
    }
  }
  const Interval seen = lift(A, b, 1, origin), slacks = lift(S, t, -1, origin);
  const Interval partners = partnersOf(slacks, pairs, weights, allWeights);
  const auto provesIn = [&](Precision precision) {
    Form form(K + 1, precision);
    form.addConstant(1);
    form.addProduct(-1, seen, seen);
    if (S.rows > 0) form.addProduct(-1, slacks, partners);
    if (ballWeight > 0) {
      form.addConstant(-ballWeight);
      form.addProduct(ballWeight, ball, ball);
    }
    return form.isDefinite();
  };
  Output output;
  output.set("proven", usable && (provesIn(kDouble) || provesIn(kDoubleDouble)));
  return output;
}

// With y = A(x − center), the ellipsoid ‖Ax + b‖ ≤ 1 is a unit ball at a distance of `shift` from
// 0, and that of center and shape is the one around 0 with the shape A·shape·A.
Output measureSolid(const Input& input, const Control&) {
  const ConstView A = input.matrix("A"), shape = input.matrix("shape");
  const ConstView b = asColumn(input.vector("b")), center = asColumn(input.vector("center"));
  const bool inner = input.number("inner") != 0;
  const int K = A.rows;
  require(A.cols == K && shape.rows == K && shape.cols == K && b.rows == K && center.rows == K,
          "The ellipsoid's parts do not match.");
  Interval offset = affine(A, {center}, b, 1);
  std::swap(offset.high.rows, offset.high.cols);
  const double shift = rowNormBounds(offset)[0];
  const double reach = inner ? std::max(0.0, 1 - shift) : 1 + shift;
  const double level = reach * reach * (inner ? 1 - 8 * kUnitRoundoff : 1 + 8 * kUnitRoundoff);

  double trace = 0;
  const auto provesIn = [&](Precision precision) {
    const Interval seen = congruence(A, shape, precision);
    trace = 0;
    for (int k = 0; k < K; ++k) trace += seen.high(k, k);
    return passesLevel(seen, level, inner ? -1 : 1);
  };
  const bool nested = provesIn(kDouble) || provesIn(kDoubleDouble);
  const auto [lower, upper] = logDeterminantBounds({A}).value_or(std::pair{-HUGE_VAL, HUGE_VAL});
  Output output;
  output.set("level", level).set("nested", nested).set("trace", trace);
  output.set("lower", lower).set("upper", upper);
  return output;
}

const Registration kRoutines[] = {{"proveBody", proveBody}, {"measureSolid", measureSolid}};

}  // namespace
}  // namespace loewner
