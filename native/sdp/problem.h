#pragma once

// A block SDP in SDPA's convention: minimise cᵀy subject to Z = Σ yₖ Fₖ − F₀ ⪰ 0, with the dual
// maximise tr(F₀X) subject to tr(FₖX) = cₖ and X ⪰ 0.

#include <cstddef>
#include <vector>

#include "core/routine.h"

namespace loewner::semidefinite {

// X and Z are flat: block after block, a matrix block in full and a diagonal one as its diagonal.
struct Block {
  int size;
  bool diagonal;
  std::size_t offset;

  std::size_t length() const { return static_cast<std::size_t>(size) * (diagonal ? 1 : size); }
  std::size_t position(int i, int j) const {
    return offset + j + (diagonal ? 0 : static_cast<std::size_t>(i) * size);
  }
};

// Zero-based with row ≤ col. It stands for its mirror too.
struct Entry {
  int block;
  int row;
  int col;
  double value;

  double copies() const { return row == col ? 1 : 2; }
};

// Sorted by block, row and column, with no repeated position and no zero.
using SparseMatrix = std::vector<Entry>;

struct Problem {
  std::vector<Block> blocks;
  SparseMatrix constant;        // F₀
  std::vector<SparseMatrix> F;  // F[k] goes with y[k] and c[k].
  Vector c;

  int count() const { return static_cast<int>(F.size()); }
  std::size_t length() const {
    return blocks.empty() ? 0 : blocks.back().offset + blocks.back().length();
  }
};

// Infeasibility is in SDPLIB's sense, where the problem in y is the primal.
enum class Verdict { kFinished, kStopped, kPrimalInfeasible, kDualInfeasible };

// A ray takes the place of the iterate: X for kPrimalInfeasible, y and Z for kDualInfeasible.
struct Iterate {
  explicit Iterate(const Problem& problem)
      : y(problem.count()), X(problem.length()), Z(problem.length()) {}

  Verdict verdict = Verdict::kFinished;
  int iterations = 0;
  // The solver's own reason for ending short of the tolerance, if it gives one.
  std::string trouble;
  Vector y, X, Z;
};

// Checks every index and number, and that a solve fits in `memory` bytes.
Problem readProblem(const Input& input);

// tr(F X)
double traceProduct(const Problem& problem, const SparseMatrix& F, const Vector& X);
// Z += factor F
void addScaled(const Problem& problem, double factor, const SparseMatrix& F, Vector& Z);

}  // namespace loewner::semidefinite
