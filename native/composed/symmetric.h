#pragma once

// Symmetric matrices, stored in full. Packed, one is its lower triangle by rows with the entries
// off the diagonal times √2, so that inner products stay the same.

#include "linalg/matrix.h"

namespace loewner::composed {

// (A + Aᵀ)/2
Matrix symmetrised(Matrix A);
// A Aᵀ
Matrix gram(ConstView A);
// M X Mᵀ and Mᵀ X M
Matrix pushForward(const Matrix& M, const Matrix& X);
Matrix pullBack(const Matrix& M, const Matrix& X);
// A·diag(√values)
Matrix timesRoots(Matrix A, const Vector& values);

// target += factor·source
void add(double factor, const Matrix& source, Matrix& target);
void addDiagonal(double factor, const Vector& values, Matrix& target);

inline int packedSize(int size) { return size * (size + 1) / 2; }
Vector packed(const Matrix& X);
Matrix unpacked(const Vector& values, int size);
// target += factor·packed(sym(x yᵀ)), for its rows from `top` to `bottom`.
void addPackedProduct(double factor, const double* x, const double* y, int top, int bottom,
                      double* target);
// Adds the map packed(X) → packed(Σ P X P), over the given P, to the lower triangle of H.
void addPackedCongruences(const std::vector<Matrix>& matrices, Matrix& H);

}  // namespace loewner::composed
