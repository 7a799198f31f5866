#pragma once

// What the proofs by vertices assume of floating point.

#include <cmath>

#include "linalg/matrix.h"

namespace loewner {

// Summed in any order, fused or not, n products are off by at most n·2⁻⁵³/(1 − n·2⁻⁵³) times the
// sum of their magnitudes. This is over twice that, which also covers the rounding of the bounds
// that are computed with it.
inline double dotError(int n) { return (n + 4) * 0x1p-52; }

// More than underflow can take from such a sum, or from the root of a sum of squares.
inline constexpr double kUnderflow = 1e-150;

// NaN if any entry is.
inline double largestMagnitude(const double* x, int n) {
  double most = 0, probe = 0;
  for (int k = 0; k < n; ++k) most = std::max(most, std::abs(x[k])), probe += x[k];
  return std::isnan(probe) ? NAN : most;
}

inline double sumOfMagnitudes(const double* x, int n) {
  double sum = 0;
  for (int k = 0; k < n; ++k) sum += std::abs(x[k]);
  return sum;
}

// The computed product of a row of S with x is off by at most this times x's largest magnitude.
inline double rowError(ConstView S) {
  double most = 0;
  for (int j = 0; j < S.rows; ++j) most = std::max(most, sumOfMagnitudes(S.row(j), S.cols));
  return dotError(S.cols) * most;
}

}  // namespace loewner
