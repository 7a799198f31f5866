#pragma once

// SplitMix64, whose numbers are the same on every platform.

#include <cstdint>

namespace loewner {

inline constexpr uint64_t kGoldenStep = 0x9e3779b97f4a7c15;

constexpr uint64_t scramble(uint64_t x) {
  x += kGoldenStep;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

// In [0, 1).
constexpr double uniformOf(uint64_t x) { return static_cast<double>(scramble(x) >> 11) * 0x1p-53; }

}  // namespace loewner
