#pragma once

// The fields that the point, inscribing and vertex routines have in common.

#include <cmath>

#include "core/routine.h"

namespace loewner {

inline ConstView readFiniteMatrix(const Input& input, const std::string& name) {
  const ConstView A = input.matrix(name);
  const double* end = A.row(A.rows);
  if (A.cols < 1 || !std::all_of(A.data, end, [](double x) { return std::isfinite(x); })) {
    throw Error("SOLVER_FAILED", "The matrix " + name + " needs columns of finite numbers.");
  }
  return A;
}

// The rows of S v ≤ 1.
inline ConstView readPolytope(const Input& input) {
  const ConstView S = readFiniteMatrix(input, "S");
  require(S.rows > S.cols, "A bounded polytope needs more rows than dimensions.");
  return S;
}

inline double readTolerance(const Input& input) {
  const double tolerance = input.number("tolerance");
  require(tolerance > 0 && std::isfinite(tolerance), "The tolerance must be a positive number.");
  return tolerance;
}

}  // namespace loewner
