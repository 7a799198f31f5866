#pragma once

// The loops over one vertex are so short that set-up and tails would cost more than the arithmetic,
// so they are written on whole vectors, and rows are padded to match.

#include <algorithm>

#include "linalg/matrix.h"

namespace loewner {

inline constexpr int kLanes = 4;
typedef double Lanes __attribute__((vector_size(8 * kLanes), aligned(8), may_alias));

inline int padded(int count) { return (count + kLanes - 1) / kLanes * kLanes; }

inline const Lanes& lanesAt(const double* x) { return *reinterpret_cast<const Lanes*>(x); }
inline Lanes& lanesAt(double* x) { return *reinterpret_cast<Lanes*>(x); }
inline double largest(const Lanes& x) {
  return std::max(std::max(x[0], x[1]), std::max(x[2], x[3]));
}
inline double total(const Lanes& x) { return (x[0] + x[1]) + (x[2] + x[3]); }

inline Matrix withPadding(ConstView A) {
  Matrix result(A.rows, padded(A.cols));
  for (int i = 0; i < A.rows; ++i) std::copy_n(A.row(i), A.cols, result.row(i));
  return result;
}

}  // namespace loewner
