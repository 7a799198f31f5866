// The model's derivatives in the multipliers' own units, for tests to compare with the objective.

#include "core/routine.h"
#include "linalg/blas.h"
#include "newton/model.h"

namespace loewner::newton {
namespace {

Multipliers readMultipliers(const Input& input, int rows) {
  const Span<int32_t> indices = input.integers("pairs");
  const Span<double> weights = input.vector("weights");
  Multipliers multipliers{{}, Vector(weights.begin(), weights.end())};
  for (size_t k = 0; k + 1 < indices.size; k += 2) {
    const Pair pair{indices[k], indices[k + 1]};
    require(0 <= pair.j && pair.j < pair.i && pair.i < rows, "A pair is out of range.");
    multipliers.pairs.push_back(pair);
  }
  require(weights.size == multipliers.pairs.size() + 1, "The pairs and weights differ in number.");
  return multipliers;
}

Output newtonDerivatives(const Input& input, const Control&) {
  const Program program(input.matrix("S"));
  const Multipliers multipliers = readMultipliers(input, program.rows());
  Square square;
  require(completeSquare(program.form(multipliers), square), "The form is not concave.");
  WhitenedRows rows;
  program.whiten(square, rows);
  Model model(rows, multipliers.pairs, program.whitenedAggregate(square));

  const int size = model.size();
  const Vector& scales = model.scales();
  Vector gradient = model.gradient(), product;
  Matrix stored = model.hessian(), multiplied(size, size);
  mirrorLower(stored.view());
  for (int p = 0; p < size; ++p) {
    Vector unit(size);
    unit[p] = scales[p];
    model.multiply(unit, product);
    gradient[p] *= scales[p];
    for (int q = 0; q < size; ++q) {
      stored(p, q) *= scales[p] * scales[q];
      multiplied(p, q) = product[q] * scales[q];
    }
  }
  Output output;
  output.set("gradient", std::move(gradient))
      .set("stored", std::move(stored))
      .set("multiplied", std::move(multiplied));
  return output;
}

const Registration kDerivatives("newtonDerivatives", newtonDerivatives);

}  // namespace
}  // namespace loewner::newton
