#pragma once

// Numbers that know how much of them the rounding of the caller's data could account for.
//
// Beside its value, each carries its derivatives along four fixed random changes of the data, in
// which every inexact number moves by about its own size. A derivative is as large as the terms
// that went into a value, whatever their units and in whatever order they were combined. So a value
// far below its derivatives is what rounding left of a zero. All four are seldom small by chance.

#include <array>
#include <cstdint>

#include "hull/wide.h"
#include "linalg/scramble.h"

namespace loewner {

constexpr int kChanges = 4;
// Arithmetic on this works on each entry. It asks for no more alignment than a double.
using Changes = double __attribute__((vector_size(kChanges * sizeof(double)), aligned(8)));

struct Noisy {
  Wide value;
  Changes change = {};

  double high() const { return value.high; }
};

// In [0, 1).
constexpr double nextUniform(uint64_t& state) {
  const double value = uniformOf(state);
  state += kGoldenStep;
  return value;
}

inline constexpr auto kRandomShares = [] {
  std::array<double, 256 + kChanges> shares{};
  uint64_t state = 0;
  for (double& share : shares) share = 2 * nextUniform(state) - 1;
  return shares;
}();

LOEWNER_INLINE uint64_t bitsOf(double x) {
  uint64_t bits;
  __builtin_memcpy(&bits, &x, sizeof x);
  return bits;
}

// A number with few digits, such as 1000 or 0.5, is exact. Equal digits were rounded equally.
inline Noisy fromData(double x) {
  constexpr uint64_t kDigits = (uint64_t{1} << 52) - 1, kLaterDigits = (uint64_t{1} << 24) - 1;
  uint64_t state = bitsOf(x) & kDigits;
  Noisy result{{x, 0}};
  if ((state & kLaterDigits) == 0) return result;
  for (int k = 0; k < kChanges; ++k) result.change[k] = x * (2 * nextUniform(state) - 1);
  return result;
}

LOEWNER_INLINE Noisy operator-(const Noisy& a) { return {-a.value, -a.change}; }

// c + a·b
LOEWNER_INLINE Noisy addProduct(const Noisy& c, const Noisy& a, const Noisy& b) {
  // Our own rounding counts as a change too, this far below that of the data.
  constexpr double kOwnRounding = 1e-12;
  const double product = a.high() * b.high();
  const uint64_t digits = bitsOf(product) ^ bitsOf(c.value.low) ^ 3 * bitsOf(b.value.low);
  Changes random;
  __builtin_memcpy(&random, &kRandomShares[(digits * kGoldenStep) >> 56], sizeof random);
  const Changes own = kOwnRounding * product * random;
  return {addProduct(c.value, a.value, b.value),
          c.change + (a.change * b.high() + a.high() * b.change) + own};
}

LOEWNER_INLINE Noisy operator*(const Noisy& a, const Noisy& b) {
  return {a.value * b.value, a.change * b.high() + a.high() * b.change};
}

LOEWNER_INLINE Noisy reciprocal(const Noisy& a) {
  const Wide inverse = Wide{1, 0} / a.value;
  return {inverse, -(a.change * inverse.high) * inverse.high};
}

// The size of the terms that went into a number.
LOEWNER_INLINE double termsOf(const Noisy& a) {
  return (std::abs(a.change[0]) + std::abs(a.change[1])) +
         (std::abs(a.change[2]) + std::abs(a.change[3]));
}

// Whether `sum`, which was `before` plus something, is what rounding left of a zero. `noise` is the
// relative error that the data may have. Where nearly equal rows meet, every number is in doubt but
// they cannot all be zero, so this very sum must have cancelled too.
LOEWNER_INLINE bool isNoise(const Noisy& sum, double before, double noise) {
  constexpr double kCancelled = 1e-5;
  return std::abs(sum.high()) <= std::min(noise * termsOf(sum), kCancelled * std::abs(before));
}

// A pivot on such a number leads to a vertex where nearly equal rows meet, or away from one.
inline bool isDelicate(const Noisy& a) {
  constexpr double kMostCancellation = 1e8;
  return termsOf(a) > kMostCancellation * std::abs(a.high());
}

}  // namespace loewner
