// Let E be the error of rounding axesᵀaxes. For any positive d, the matrix E + diag(p) is
// diagonally dominant in the units d, and so semidefinite, once pₖ ≥ dₖ Σₗ |Eₖₗ|/dₗ.

#include <cmath>

#include "core/routine.h"
#include "verify/interval.h"

namespace loewner {
namespace {

// The least unit, whose square is still a normal double.
constexpr double kLeastUnit = 1e-150;

Output coveringShape(const Input& input, const Control&) {
  const IntervalView axes{input.matrix("axes")};
  const std::size_t K = axes.high.cols;
  Interval gram = enclosedProduct(axes, kTransposed, axes, kDoubleDouble);
  Matrix& shape = gram.high;
  const Vector lengths = rowNormBounds({transposed(axes.high)});
  const auto unit = [&](std::size_t k) { return std::max(lengths[k], kLeastUnit); };
  for (std::size_t k = 0; k < K; ++k) {
    // A coordinate that no axis moves has an exact zero row.
    if (lengths[k] == 0) continue;
    double errors = 0;
    for (std::size_t l = 0; l < K; ++l) {
      const std::size_t e = std::max(k, l) * K + std::min(k, l);
      if (lengths[l] > 0) errors += (std::abs(gram.low[e]) + gram.radius[e]) / unit(l);
    }
    // The factor 2 covers this sum's own rounding, and the last term that of adding it.
    shape(k, k) += unit(k) * (2 * errors + 4 * kUnitRoundoff * unit(k));
  }
  mirrorLower(shape.view());
  Output output;
  output.set("shape", std::move(shape));
  return output;
}

const Registration kCoveringShape("coveringShape", coveringShape);

}  // namespace
}  // namespace loewner
