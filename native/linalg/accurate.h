#pragma once

#include "linalg/matrix.h"

// Stands at the top of a file with error-free transformations. Fusing a product into the next sum
// would destroy their error terms.
#if defined(__clang__)
#define LOEWNER_UNFUSED _Pragma("clang fp contract(off)")
#else
#define LOEWNER_UNFUSED _Pragma("GCC optimize(\"fp-contract=off\")")
#endif

namespace loewner {

// A B with each entry as if summed in twice the working precision and rounded once.
Matrix compensatedProduct(ConstView A, ConstView B);

// offset + x·y, to the same accuracy.
double compensatedDot(const double* x, const double* y, int n, double offset);

// A B with every row accurate relative to its own norm. BLAS does it unless terms cancel.
Matrix accurateProduct(ConstView A, ConstView B);

}  // namespace loewner
