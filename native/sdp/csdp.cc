// Hands a problem to CSDP, which counts from 1 and calls the problem in X the primal.

#include <dlfcn.h>

#include <algorithm>
#include <cstdlib>
#include <deque>
#include <mutex>

#include "sdp/csdp_hooks.h"
#include "sdp/solve.h"

namespace loewner::semidefinite {
namespace {

// An error this many times the tolerance is worth a second run with other settings.
constexpr double kRetryFactor = 100;

enum ReturnCode { kNoFeasibleX = 1, kNoFeasibleY = 2, kUserExit = 10 };

// Lends the blocks of a flat matrix to CSDP.
class BlockMatrix {
 public:
  BlockMatrix(const Problem& problem, const Vector& flat)
      : data_(flat.size() + 1), records_(problem.blocks.size() + 1) {
    std::copy(flat.begin(), flat.end(), data_.begin() + 1);
    for (std::size_t b = 0; b < problem.blocks.size(); ++b) {
      const Block& block = problem.blocks[b];
      blockrec& record = records_[b + 1];
      record.blockcategory = block.diagonal ? DIAG : MATRIX;
      record.blocksize = block.size;
      record.data.vec = &data_[block.offset + (block.diagonal ? 0 : 1)];
    }
  }

  blockmatrix view() { return {static_cast<int>(records_.size()) - 1, records_.data()}; }

 private:
  Vector data_;
  std::vector<blockrec> records_;
};

// The matrices Fₖ as CSDP's lists, with one node for each block that a matrix enters.
class Constraints {
 public:
  explicit Constraints(const Problem& problem) : heads_(problem.count() + 1) {
    for (const SparseMatrix& F : problem.F) {
      for (const Entry& entry : F) {
        values_.push_back(entry.value);
        rows_.push_back(entry.row + 1);
        cols_.push_back(entry.col + 1);
      }
    }
    std::size_t position = 0;
    for (int k = 0; k < problem.count(); ++k) {
      sparseblock** link = &heads_[k + 1].blocks;
      sparseblock* node = nullptr;
      for (const Entry& entry : problem.F[k]) {
        if (!node || node->blocknum != entry.block + 1) {
          *link = node = &nodes_.emplace_back();
          link = &node->next;
          node->entries = &values_[position];
          node->iindices = &rows_[position];
          node->jindices = &cols_[position];
          node->blocknum = entry.block + 1;
          node->blocksize = problem.blocks[entry.block].size;
          node->constraintnum = k + 1;
        }
        ++node->numentries;
        ++position;
      }
    }
  }

  constraintmatrix* view() { return heads_.data(); }

 private:
  Vector values_{0};
  std::vector<int> rows_{0}, cols_{0};
  std::deque<sparseblock> nodes_;
  std::vector<constraintmatrix> heads_;
};

// The iterate, which CSDP allocates.
struct Point {
  Point(int order, int count, blockmatrix C, double* costs, constraintmatrix* constraints) {
    initsoln(order, count, C, costs, constraints, &X, &y, &Z);
  }
  Point(const Point&) = delete;
  ~Point() {
    free_mat(X);
    free_mat(Z);
    std::free(y);
  }

  blockmatrix X{}, Z{};
  double* y = nullptr;
};

void flatten(const Problem& problem, blockmatrix source, Vector& flat) {
  for (std::size_t b = 0; b < problem.blocks.size(); ++b) {
    const Block& block = problem.blocks[b];
    std::copy_n(dataOf(source, b), block.length(), &flat[block.offset]);
  }
}

Verdict verdictOf(int code) {
  if (code == kNoFeasibleX) return Verdict::kDualInfeasible;
  if (code == kNoFeasibleY) return Verdict::kPrimalInfeasible;
  return code == kUserExit ? Verdict::kStopped : Verdict::kFinished;
}

Iterate runCsdp(const Problem& problem, Settings settings, const Control& control) {
  static std::mutex notThreadSafe;
  const std::lock_guard<std::mutex> lock(notThreadSafe);

  Vector constant(problem.length());
  addScaled(problem, 1, problem.constant, constant);
  BlockMatrix C(problem, constant);
  Constraints constraints(problem);
  Vector costs{0};
  costs.insert(costs.end(), problem.c.begin(), problem.c.end());
  int order = 0;
  for (const Block& block : problem.blocks) order += block.size;

  Point point(order, problem.count(), C.view(), costs.data(), constraints.view());
  Run run(control, settings, point.y);
  run.schur.emplace(problem);
  double ofX = 0, ofY = 0;
  const int code = easy_sdp(order, problem.count(), C.view(), costs.data(), constraints.view(), 0,
                            &point.X, &point.y, &point.Z, &ofX, &ofY);
  if (!run.hooked) {
    throw Error(
        "SOLVER_UNAVAILABLE",
        "CSDP ignores the addon's settings. Its library must not be linked with -Bsymbolic.");
  }

  Iterate iterate(problem);
  iterate.verdict = verdictOf(code);
  iterate.iterations = run.iterations;
  std::copy_n(point.y + 1, problem.count(), iterate.y.begin());
  flatten(problem, point.X, iterate.X);
  flatten(problem, point.Z, iterate.Z);
  return iterate;
}

Iterate solveOrRetry(const Problem& problem, Tolerances tolerances, bool stock,
                     const Control& control) {
  Iterate first = runCsdp(problem, {tolerances, stock, false}, control);
  const double error = measure(problem, first).largest();
  if (first.verdict != Verdict::kFinished || error <= kRetryFactor * tolerances.residual)
    return first;
  Iterate second = runCsdp(problem, {tolerances, stock, true}, control);
  first.iterations = second.iterations += first.iterations;
  const bool isRay =
      second.verdict == Verdict::kPrimalInfeasible || second.verdict == Verdict::kDualInfeasible;
  if (isRay || measure(problem, second).largest() < error) return second;
  first.verdict = second.verdict;
  return first;
}

Output csdp(const Input& input, const Control& control) {
  const bool stock = input.number("stock", 0) != 0;
  return solveWith(
      [&](const Problem& problem, Tolerances tolerances) {
        return solveOrRetry(problem, tolerances, stock, control);
      },
      input);
}

Output csdpInfo(const Input&, const Control&) {
  Dl_info info{};
  const bool found = dladdr(reinterpret_cast<void*>(&easy_sdp), &info) != 0;
  return Output().set("library", std::string(found ? info.dli_fname : ""));
}

const Registration kRoutines[] = {{"csdp", csdp}, {"csdpInfo", csdpInfo}};

}  // namespace

}  // namespace loewner::semidefinite
