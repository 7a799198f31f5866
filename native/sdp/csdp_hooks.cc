#include "sdp/csdp_hooks.h"

#include <dlfcn.h>

#include <algorithm>
#include <utility>

#include "linalg/blas.h"

namespace loewner::semidefinite {
namespace {

constexpr Tolerances kDefaultTolerances{1e-8, 1e-8};
constexpr int kMostIterations = 150;
// An iteration cannot be interrupted, so none starts that would end this long after the deadline.
constexpr double kOverrunSeconds = 0.25;

// Null when the caller of CSDP is not ours: the hooks hold for the whole process.
thread_local Run* current = nullptr;

bool isStock() { return !current || current->settings.stock; }

// Null when CSDP was linked statically, which leaves out the functions that we replace.
template <typename Function>
Function* original(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

// The least eigenvalue of L D Lᵀ in one block, or `floor` if that is less. Both are overwritten.
double leastEigenvalue(const blockrec& block, double* L, double* D, double floor) {
  const int n = block.blocksize;
  if (block.blockcategory == DIAG) {
    for (int i = 0; i < n; ++i) floor = std::min(floor, L[i] * D[i] * L[i]);
    return floor;
  }
  const MatrixView factor{L, n, n, n}, M{D, n, n, n};
  multiplyTriangular(kLeft, factor, kPlain, M);
  multiplyTriangular(kRight, factor, kTransposed, M);
  // A factorisation settles most blocks at a fraction of the cost.
  const MatrixView shifted = factor;
  std::copy_n(D, std::size_t{1} * n * n, shifted.data);
  for (int i = 0; i < n; ++i) shifted(i, i) -= floor;
  return cholesky(shifted) ? floor : std::min(floor, symmetricEigen(M)[0]);
}

}  // namespace

Run::Run(const Control& limits, Settings chosen, const double* iterate)
    : control(limits), settings(chosen), y(iterate), secondsLeft(limits.secondsLeft()) {
  current = this;
}

Run::~Run() { current = nullptr; }

bool Run::mayContinue(double gap) {
  control.report(iterations++, gap);
  const double before = std::exchange(secondsLeft, control.secondsLeft());
  return !control.shouldStop() && !(before - secondsLeft > secondsLeft + kOverrunSeconds);
}

double* dataOf(blockmatrix matrix, std::size_t block) {
  const blockrec& record = matrix.blocks[block + 1];
  return record.data.vec + (record.blockcategory == DIAG ? 1 : 0);
}

#define LOEWNER_OVERRIDE extern "C" __attribute__((visibility("default")))

// The original reads param.csdp from the current directory and turns printing on.
LOEWNER_OVERRIDE void initparams(paramstruc* params, int* printLevel) {
  if (current) current->hooked = true;
  *printLevel = 0;
  *params = {};
  const Tolerances tolerances = current ? current->settings.tolerances : kDefaultTolerances;
  params->axtol = params->atytol = tolerances.residual;
  params->objtol = tolerances.gap;
  params->pinftol = params->dinftol = 1e8;
  params->maxiter = kMostIterations;
  params->minstepfrac = 0.90;
  params->maxstepfrac = 0.97;
  params->minstepp = params->minstepd = 1e-8;
  params->usexzgap = 1;
  params->perturbobj = current && current->settings.perturb ? 1 : 0;
}

LOEWNER_OVERRIDE int user_exit(int, int, blockmatrix, double*, double ofY, double ofX, double,
                               constraintmatrix*, blockmatrix, double* y, blockmatrix, paramstruc) {
  // Near the end CSDP also asks about trial points, which it keeps in other arrays.
  if (!current || y != current->y) return 0;
  return current->mayContinue(relativeGap(ofY, ofX)) ? 0 : 1;
}

// The Schur complement. The original pairs up the matrices' entries one by one.
LOEWNER_OVERRIDE void op_o(int count, constraintmatrix* constraints, sparseblock** byBlock,
                           blockmatrix inverseZ, blockmatrix X, double* result, blockmatrix work1,
                           blockmatrix work2) {
  static const auto build = original<decltype(op_o)>("op_o");
  if (build && isStock()) {
    return build(count, constraints, byBlock, inverseZ, X, result, work1, work2);
  }
  // CSDP keeps the leading dimension odd.
  const MatrixView O{result, count, count, count | 1};
  for (int k = 0; k < count; ++k) std::fill_n(O.row(k), count, 0.0);
  for (int b = 0; b < X.nblocks; ++b)
    current->schur->addBlock(b, dataOf(inverseZ, b), dataOf(X, b), O);
  SchurBuilder::foldTriangles(O);
}

// The step along `direction`: `share` of the way to the cone's boundary, and at most `longest`.
// The original's Lanczos iteration sees no boundary at all when there are five distinct eigenvalues
// or fewer, as in small or symmetric problems, and CSDP then gets stuck on it.
LOEWNER_OVERRIDE double linesearch(int order, blockmatrix direction, blockmatrix work1,
                                   blockmatrix work2, blockmatrix work3, blockmatrix inverseFactor,
                                   double* q, double* z, double* workVector, double share,
                                   double longest, int printLevel) {
  static const auto estimate = original<decltype(linesearch)>("linesearch");
  if (estimate) {
    const double step = estimate(order, direction, work1, work2, work3, inverseFactor, q, z,
                                 workVector, share, longest, printLevel);
    if (isStock() || step < longest) return step;
  }

  copy_mat(direction, work1);
  store_unpacked(inverseFactor, work2);
  const double harmless = -share / longest;
  double least = harmless;
  try {
    for (int b = 0; b < direction.nblocks; ++b) {
      least = leastEigenvalue(direction.blocks[b + 1], dataOf(work2, b), dataOf(work1, b), least);
    }
  } catch (const std::exception&) {
    return longest;  // The direction is not finite, which CSDP finds out next.
  }
  return least < harmless ? -share / least : longest;
}

}  // namespace loewner::semidefinite
