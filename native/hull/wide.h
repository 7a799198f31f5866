#pragma once

// Numbers of about 32 digits, each the sum of two doubles.

#include <cmath>

// Fusing a product into the next sum would destroy the error terms.
#if defined(__clang__)
#pragma clang fp contract(off)
#else
#pragma GCC optimize("fp-contract=off")
#endif

// A call would leave the vector width that the caller was compiled for.
#define LOEWNER_INLINE inline __attribute__((always_inline))

namespace loewner {

struct Wide {
  double high = 0;
  double low = 0;
};

// a + b with no error.
LOEWNER_INLINE Wide exactSum(double a, double b) {
  const double sum = a + b, carried = sum - a;
  return {sum, (a - (sum - carried)) + (b - carried)};
}

// a·b with no error, unless it underflows.
LOEWNER_INLINE Wide exactProduct(double a, double b) {
  const double product = a * b;
  return {product, __builtin_fma(a, b, -product)};
}

LOEWNER_INLINE Wide operator-(Wide a) { return {-a.high, -a.low}; }

LOEWNER_INLINE bool operator<(Wide a, Wide b) {
  return a.high < b.high || (a.high == b.high && a.low < b.low);
}

// c + a·b. A result within the rounding of its terms is zero, which keeps sparse things sparse.
LOEWNER_INLINE Wide addProduct(Wide c, Wide a, Wide b) {
  constexpr double kRounding = 1e-30;
  const Wide product = exactProduct(a.high, b.high), sum = exactSum(c.high, product.high);
  const double rest = product.low + (a.high * b.low + a.low * b.high);
  const Wide result = exactSum(sum.high, sum.low + (c.low + rest));
  const bool cancelled = std::abs(result.high) < kRounding * std::abs(c.high);
  return {cancelled ? 0 : result.high, cancelled ? 0 : result.low};
}

LOEWNER_INLINE Wide operator*(Wide a, Wide b) {
  const Wide product = exactProduct(a.high, b.high);
  const double rest = product.low + (a.high * b.low + a.low * b.high), high = product.high + rest;
  return {high, rest - (high - product.high)};
}

LOEWNER_INLINE Wide operator/(Wide a, Wide b) {
  const double first = a.high / b.high;
  return exactSum(first, addProduct(a, {-first, 0}, b).high / b.high);
}

}  // namespace loewner
