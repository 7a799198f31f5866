// Interval arithmetic for the TypeScript side.

#include <cmath>

#include "core/routine.h"
#include "verify/interval.h"

namespace loewner {
namespace {

// The interval `name` comes as the fields name, nameLow and nameRadius.
IntervalView readInterval(const Input& input, const std::string& name) {
  IntervalView A{input.matrix(name)};
  const auto readPart = [&](const std::string& field) -> const double* {
    if (!input.has(field)) return nullptr;
    require(input.vector(field).size == A.size(), "An interval's parts do not match.");
    return input.vector(field).data;
  };
  A.low = readPart(name + "Low");
  A.radius = readPart(name + "Radius");
  return A;
}

Output writeInterval(Interval A) {
  Output output;
  output.set("rows", static_cast<double>(A.high.rows))
      .set("cols", static_cast<double>(A.high.cols))
      .set("data", std::move(A.high.data));
  if (!A.low.empty()) output.set("low", std::move(A.low));
  if (!A.radius.empty()) output.set("radius", std::move(A.radius));
  return output;
}

Output multiply(const Input& input, const Control&) {
  const IntervalView A = readInterval(input, "A"), B = readInterval(input, "B");
  const Op op = input.number("transposeA") != 0 ? kTransposed : kPlain;
  require((op == kPlain ? A.high.cols : A.high.rows) == B.high.rows,
          "The factors' sizes do not match.");
  return writeInterval(
      enclosedProduct(A, op, B, input.number("doubleDouble") != 0 ? kDoubleDouble : kDouble));
}

Output add(const Input& input, const Control&) {
  const IntervalView A = readInterval(input, "A"), B = readInterval(input, "B");
  require(A.high.rows == B.high.rows && A.high.cols == B.high.cols,
          "The terms' sizes do not match.");
  return writeInterval(enclosedSum(A, B, input.number("factor")));
}

Output mix(const Input& input, const Control&) {
  const IntervalView A = readInterval(input, "A");
  const Span<int32_t> targets = input.integers("targets"), sources = input.integers("sources");
  const Span<double> weights = input.vector("weights");
  const double rows = input.number("rows");
  bool fits = rows >= 0 && rows <= INT32_MAX && targets.size == weights.size &&
              sources.size == weights.size;
  for (std::size_t k = 0; fits && k < weights.size; ++k) {
    fits = targets[k] >= 0 && targets[k] < rows && sources[k] >= 0 && sources[k] < A.high.rows;
  }
  require(fits, "A mixture names a row that does not exist.");
  RowSums sums(static_cast<int>(rows), A.high.cols);
  for (std::size_t k = 0; k < weights.size; ++k) sums.add(targets[k], weights[k], A, sources[k]);
  return writeInterval(sums.finish());
}

Output testDefinite(const Input& input, const Control&) {
  const IntervalView A = readInterval(input, "A");
  require(A.high.rows == A.high.cols, "The matrix must be square.");
  Output output;
  output.set("proven", isProvenDefinite(A));
  return output;
}

Output boundLogDeterminant(const Input& input, const Control&) {
  const IntervalView A = readInterval(input, "A");
  require(A.high.rows == A.high.cols, "The matrix must be square.");
  const auto [lower, upper] = logDeterminantBounds(A).value_or(std::pair{-HUGE_VAL, HUGE_VAL});
  Output output;
  output.set("lower", lower).set("upper", upper);
  return output;
}

Output boundRowNorms(const Input& input, const Control&) {
  Output output;
  output.set("bounds", rowNormBounds(readInterval(input, "A")));
  return output;
}

const Registration kRoutines[] = {
    {"intervalProduct", multiply},
    {"intervalSum", add},
    {"intervalMixture", mix},
    {"intervalDefinite", testDefinite},
    {"intervalRowNorms", boundRowNorms},
    {"intervalLogDeterminant", boundLogDeterminant},
};

}  // namespace
}  // namespace loewner
