// Writes a solid ellipsoid {origin + basis·(center + factor·u) : ‖u‖ ≤ 1} in the forms that users
// get. Rounding moves each form a little, so the damage is measured and the form grown to cover it.

#include <cmath>
#include <limits>

#include "core/routine.h"
#include "ellipsoid/axes.h"
#include "linalg/accurate.h"
#include "linalg/blas.h"

namespace loewner {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
// Squares of the semi-axes, and their inverses, must be doubles.
constexpr double kLongestAxis = 1e150;
// A wider margin is for the proof of A and b, and would only set the two forms apart.
constexpr double kWidestShapeMargin = 1e-5;

// The symmetric A that maps the ellipsoid onto a unit ball.
Matrix toUnitBall(const Axes& axes) {
  Matrix scaled = axes.directions;
  for (int i = 0; i < scaled.rows; ++i) {
    const double divisor = std::sqrt(axes.lengths[i]);
    for (int k = 0; k < scaled.cols; ++k) scaled(i, k) /= divisor;
  }
  Matrix A(scaled.cols, scaled.cols);
  syrk(1.0, scaled, kTransposed, 0.0, A);
  mirrorLower(A.view());
  return A;
}

double norm(const Vector& x) { return std::sqrt(dot(x.data(), x.data(), x.size())); }

Vector affine(ConstView A, const double* x, const Vector& b) {
  Vector result(A.rows);
  for (int i = 0; i < A.rows; ++i) result[i] = compensatedDot(A.row(i), x, A.cols, b[i]);
  return result;
}

struct Source {
  const double* origin;
  ConstView basis;
  const double* center;
  ConstView factor;
};

// ‖A x + b‖ ≤ 1 at `scale` times the exact map, which sends the true ellipsoid to {X u + e}.
struct Cover {
  Matrix A;
  Vector b;
  double scale;
  double most, least;  // Bounds on the singular values of X.
  double shift;        // ‖e‖
  Matrix gram;         // XᵀX
};

Cover measure(const Source& source, const Matrix& exact, const Vector& center, double scale) {
  Cover cover{exact, Vector(exact.rows), scale, 0, 0, 0, {}};
  for (double& entry : cover.A.data) entry *= scale;
  cover.b = affine(cover.A, center.data(), cover.b);
  for (double& entry : cover.b) entry = -entry;
  const Matrix inFrame = accurateProduct(cover.A, source.basis);
  cover.shift = norm(affine(inFrame, source.center, affine(cover.A, source.origin, cover.b)));
  const Matrix X = product(inFrame, kPlain, source.factor, kPlain);
  Matrix gram(X.cols, X.cols);
  syrk(1.0, X, kTransposed, 0.0, gram);
  mirrorLower(gram.view());
  cover.gram = gram;
  for (int i = 0; i < gram.rows; ++i) gram(i, i) -= scale * scale;
  const double deviation = norm(gram.data);
  cover.most = std::sqrt(scale * scale + deviation);
  cover.least = std::sqrt(scale * scale - deviation);
  return cover;
}

[[noreturn]] void refuse(const char* reason) {
  throw Error("UNSUPPORTED",
              std::string("Doubles cannot describe this set's ellipsoid: ") + reason);
}

// Scales the map until its ellipsoid holds the true one with a margin, or lies inside it.
Cover fit(const Source& source, const Matrix& exact, const Vector& center, double margin,
          bool inside) {
  for (double allowance = 2 * margin; allowance < 0.5;) {
    Cover cover = measure(source, exact, center, inside ? 1 + allowance : 1 - allowance);
    const double room = inside ? cover.least - cover.shift - 1 : 1 - cover.most - cover.shift;
    if (room >= margin && cover.least > 0) return cover;
    allowance = 1.2 * (allowance + std::abs(margin - room));
  }
  refuse("it is too thin for its length or its distance from the origin.");
}

Output roundToDoubles(const Input& input, const Control&) {
  const Span<double> origin = input.vector("origin"), inner = input.vector("center");
  const Source source{origin.data, input.matrix("basis"), inner.data, input.matrix("factor")};
  const double margin = input.number("margin");
  const int K = source.basis.rows;
  require(margin > 0 && K > 0 && source.basis.cols == K && static_cast<int>(origin.size) == K &&
              static_cast<int>(inner.size) == K && source.factor.rows == K &&
              source.factor.cols == K,
          "The ellipsoid's parts do not match.");

  Vector center = affine(source.basis, source.center, Vector(origin.begin(), origin.end()));
  const Matrix generator = accurateProduct(source.basis, source.factor);
  Matrix shape(K, K);
  syrk(1.0, generator, kPlain, 0.0, shape);
  mirrorLower(shape.view());
  const char* outOfRange = "a semi-axis is outside 1e-150 to 1e150. Change the units.";
  for (int k = 0; k < K; ++k) {
    if (!(shape(k, k) < kLongestAxis * kLongestAxis)) refuse(outOfRange);
  }
  const Axes axes = principalAxes(generator);
  double logRadius = 0;
  for (double length : axes.lengths) {
    if (!(length > 1 / kLongestAxis)) refuse(outOfRange);
    logRadius += std::log(length) / K;
  }

  const bool inside = input.number("inside", 0) != 0;
  Cover cover = fit(source, toUnitBall(axes), center, margin, inside);

  // The radius is that of A as it was rounded: det X = det A · det(generator).
  if (!cholesky(cover.gram)) refuse("it is too thin for its length.");
  logRadius -= logDetCholesky(cover.gram) / (2 * K);

  // The shape form covers the (A, b) form in turn. Its diagonal pays for its own rounding.
  const double play =
      std::min(margin, kWidestShapeMargin) + norm(affine(cover.A, center.data(), cover.b));
  const double reach = inside ? (1 - play) / cover.most : (1 + play) / cover.least;
  const double padding = 2 * (K + 2) * kEpsilon;
  const Matrix columns = transposed(cover.A);
  double shapeExcess = 0;
  for (double& entry : shape.data) entry *= reach * reach;
  for (int k = 0; k < K; ++k) {
    shapeExcess += padding * shape(k, k) * dot(columns.row(k), columns.row(k), columns.cols);
    shape(k, k) *= inside ? 1 - padding : 1 + padding;
  }

  Output output;
  output.set("center", std::move(center))
      .set("shape", std::move(shape))
      .set("radius", std::exp(logRadius))
      .set("loss", inside ? cover.most : 1 / cover.least)
      .set("shapeExcess", shapeExcess)
      // By the S-lemma, 1 − ‖Ax + b‖² exceeds this multiple of the true ellipsoid's own form.
      .set("proofScale", cover.most * (cover.most + cover.shift) + margin);
  output.set("A", std::move(cover.A)).set("b", std::move(cover.b));
  return output;
}

const Registration kRoundToDoubles("roundToDoubles", roundToDoubles);

}  // namespace
}  // namespace loewner
