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

// A cache line. Only arithmetic is done on it, which compiles well for any width of register.
inline constexpr int kLine = 8;
typedef double Line __attribute__((vector_size(8 * kLine), aligned(8 * kLine), may_alias));

// A matrix of zeros whose rows start on cache lines, so that no vector straddles two.
class Table {
 public:
  Table(int height, int width)
      : rows(height),
        cols((width + kLine - 1) / kLine * kLine),
        lines_(static_cast<std::size_t>(rows) * cols / kLine) {}

  double* row(int i) { return reinterpret_cast<double*>(lines_.data()) + std::ptrdiff_t{i} * cols; }
  const double* row(int i) const { return const_cast<Table*>(this)->row(i); }
  double& operator()(int i, int j) { return row(i)[j]; }
  double operator()(int i, int j) const { return row(i)[j]; }
  ConstView view() const { return {row(0), rows, cols, cols}; }

  int rows, cols;

 private:
  struct alignas(sizeof(Line)) Storage {
    double entries[kLine];
  };

  std::vector<Storage> lines_;
};

inline Matrix withPadding(ConstView A) {
  Matrix result(A.rows, padded(A.cols));
  for (int i = 0; i < A.rows; ++i) std::copy_n(A.row(i), A.cols, result.row(i));
  return result;
}

}  // namespace loewner
