// A = L Q by Householder reflections, for independent rows. No proof rests on its accuracy.

#include "core/routine.h"

extern "C" {
void dgeqrf_(const int*, const int*, double*, const int*, double*, double*, const int*, int*);
void dorgqr_(const int*, const int*, const int*, double*, const int*, const double*, double*,
             const int*, int*);
}

namespace loewner {
namespace {

constexpr int kLapackBlock = 64;

Output orthonormalRows(const Input& input, const Control&) {
  Matrix Q(input.matrix("A")), L(Q.rows, Q.rows);
  require(Q.rows > 0 && Q.rows <= Q.cols, "The rows cannot be independent.");
  const int workSize = kLapackBlock * Q.rows;
  Vector work(workSize), tau(Q.rows);
  int info = 0;
  // Fortran sees the transpose.
  dgeqrf_(&Q.cols, &Q.rows, Q.data.data(), &Q.cols, tau.data(), work.data(), &workSize, &info);
  for (int i = 0; i < Q.rows; ++i) std::copy_n(Q.row(i), i + 1, L.row(i));
  dorgqr_(&Q.cols, &Q.rows, &Q.rows, Q.data.data(), &Q.cols, tau.data(), work.data(), &workSize,
          &info);
  Output output;
  output.set("L", std::move(L)).set("Q", std::move(Q));
  return output;
}

const Registration kOrthonormalRows("orthonormalRows", orthonormalRows);

}  // namespace
}  // namespace loewner
