// MOSEK gets the problem in X as a minimisation:
//
//     minimise tr(−F₀X)   subject to   tr(FₖX) = cₖ,   X ⪰ 0.
//
// Its dual slack is then Z, and its multipliers are −y. Diagonal blocks are its scalar variables.

#include <unistd.h>

#include <cmath>
#include <cstring>
#include <sstream>

#include "sdp/mosek_library.h"
#include "sdp/solve.h"

namespace loewner::mosek {
namespace {

using semidefinite::Block;
using semidefinite::Entry;
using semidefinite::Iterate;
using semidefinite::Problem;
using semidefinite::Tolerances;
using semidefinite::Verdict;

// MOSEK tests the largest residual, and the answer is judged by the Euclidean norm.
constexpr double kToleranceShare = 0.1;
// MOSEK refuses a smaller gap for linear problems.
constexpr double kTightestTolerance = 1e-14;

// Coefficients of matrix variables, in the lower triangle.
struct Triplets {
  void add(int32_t k, int32_t variable, const Entry& entry, double sign) {
    constraints.push_back(k);
    variables.push_back(variable);
    rows.push_back(entry.col);
    cols.push_back(entry.row);
    values.push_back(sign * entry.value);
  }
  int64_t count() const { return static_cast<int64_t>(values.size()); }

  std::vector<int32_t> constraints, variables, rows, cols;
  Vector values;
};

struct Options {
  std::string licence;
  std::string parameters;  // A line for each name, and one for its value.
  int log;                 // A descriptor, or negative for no log.
};

// Why MOSEK ended without a solution, in words for the caller. Empty when it gives no reason.
std::string troubleOf(int32_t status, Code termination) {
  if (status == kPrimalIllPosed || status == kDualIllPosed) {
    return "MOSEK found the problem ill posed: the least change of its numbers makes it infeasible "
           "or unbounded.";
  }
  switch (termination) {
    case kStalled:
      return "MOSEK stalled.";
    case kNumericalTrouble:
      return "MOSEK met numerical trouble.";
    case kIterationLimit:
      return "MOSEK reached its limit on iterations.";
    default:
      return "";
  }
}

class Task {
 public:
  Task(const Library& library, const Options& options, const Problem& problem,
       const Control& control)
      : library_(library),
        options_(options),
        problem_(problem),
        control_(control),
        task_(library, "deletetask") {
    library.call("maketask", library.environment(options.licence), 0, 0, &task_.handle);
    if (options.log >= 0) {
      call("linkfunctotaskstream", kLogStream, static_cast<void*>(this), Writer{onLog});
    }
  }

  Iterate solve(Tolerances tolerances) {
    appendVariables();
    putObjective();
    putConstraints();
    configure(tolerances);
    putCallersParameters();
    Code termination = 0;
    call("optimizetrm", &termination);
    return readIterate(termination);
  }

 private:
  template <typename... Arguments>
  void call(const char* name, Arguments... arguments) const {
    library_.call(name, task_.handle, arguments...);
  }

  void appendVariables() {
    std::vector<int32_t> orders;
    for (const Block& block : problem_.blocks) {
      variableOf_.push_back(block.diagonal ? scalars_ : static_cast<int32_t>(orders.size()));
      if (block.diagonal) {
        scalars_ += block.size;
      } else {
        orders.push_back(block.size);
      }
    }
    if (!orders.empty()) call("appendbarvars", static_cast<int32_t>(orders.size()), orders.data());
    call("appendvars", scalars_);
    // A new variable is fixed at zero.
    for (int32_t j = 0; j < scalars_; ++j) call("putvarbound", j, kLowerBound, 0.0, HUGE_VAL);
  }

  void putObjective() const {
    Triplets bar;
    for (const Entry& entry : problem_.constant) {
      const int32_t variable = variableOf_[entry.block];
      if (problem_.blocks[entry.block].diagonal) {
        call("putcj", variable + entry.row, -entry.value);
      } else {
        bar.add(0, variable, entry, -1);
      }
    }
    call("putobjsense", kMinimise);
    if (bar.count() == 0) return;
    call("putbarcblocktriplet", bar.count(), bar.variables.data(), bar.rows.data(), bar.cols.data(),
         bar.values.data());
  }

  void putConstraints() const {
    Triplets scalar, bar;
    call("appendcons", problem_.count());
    for (int32_t k = 0; k < problem_.count(); ++k) {
      call("putconbound", k, kFixed, problem_.c[k], problem_.c[k]);
      for (const Entry& entry : problem_.F[k]) {
        const bool diagonal = problem_.blocks[entry.block].diagonal;
        (diagonal ? scalar : bar)
            .add(k, variableOf_[entry.block] + (diagonal ? entry.row : 0), entry, 1);
      }
    }
    if (scalar.count() > 0) {
      call("putaijlist64", scalar.count(), scalar.constraints.data(), scalar.variables.data(),
           scalar.values.data());
    }
    if (bar.count() == 0) return;
    call("putbarablocktriplet", bar.count(), bar.constraints.data(), bar.variables.data(),
         bar.rows.data(), bar.cols.data(), bar.values.data());
  }

  void configure(Tolerances tolerances) {
    call("putnaintparam", "MSK_IPAR_NUM_THREADS", control_.threads());
    // The second family applies when every block is diagonal.
    for (const std::string family : {"MSK_DPAR_INTPNT_CO_TOL_", "MSK_DPAR_INTPNT_TOL_"}) {
      for (const auto& [test, tolerance] :
           {std::pair("PFEAS", tolerances.residual), std::pair("DFEAS", tolerances.residual),
            std::pair("REL_GAP", tolerances.gap)}) {
        call("putnadouparam", (family + test).c_str(),
             std::max(kToleranceShare * tolerance, kTightestTolerance));
      }
    }
    call("getinfindex", kInteger, "MSK_IINF_INTPNT_ITER", &iterationItem_);
    call("getinfindex", kReal, "MSK_DINF_INTPNT_PRIMAL_OBJ", &primalItem_);
    call("getinfindex", kReal, "MSK_DINF_INTPNT_DUAL_OBJ", &dualItem_);
    call("putcallbackfunc", Callback{onProgress}, static_cast<void*>(this));
  }

  void putCallersParameters() const {
    std::istringstream lines(options_.parameters);
    for (std::string name, value; std::getline(lines, name) && std::getline(lines, value);) {
      if (const Code code =
              library_.attempt("putparam", task_.handle, name.c_str(), value.c_str())) {
        throw Error("INVALID_INPUT", "MOSEK refuses mosek.parameters." + name + " = " + value +
                                         ": " + library_.describe(code) + ".");
      }
    }
  }

  // A log that cannot be written is no reason to lose the solve.
  static void onLog(void* user, const char* text) {
    [[maybe_unused]] const auto written =
        write(static_cast<Task*>(user)->options_.log, text, std::strlen(text));
  }

  // MOSEK calls this at many points of an iteration, and stops when it returns anything but 0.
  static int32_t onProgress(Handle, void* user, int32_t, const double* reals,
                            const int32_t* integers, const int64_t*) {
    Task& task = *static_cast<Task*>(user);
    if (reals && integers && integers[task.iterationItem_] > task.iterations_) {
      task.iterations_ = integers[task.iterationItem_];
      task.control_.report(task.iterations_, semidefinite::relativeGap(reals[task.primalItem_],
                                                                       reals[task.dualItem_]));
    }
    return task.control_.shouldStop() ? 1 : 0;
  }

  Iterate readIterate(Code termination) const {
    Iterate iterate(problem_);
    iterate.iterations = iterations_;
    if (termination == kStoppedByCallback || termination == kTimeLimit)
      iterate.verdict = Verdict::kStopped;
    int32_t defined = 0, status = 0;
    call("solutiondef", kInteriorSolution, &defined);
    if (!defined && iterate.verdict == Verdict::kStopped) return iterate;
    if (!defined) library_.fail("optimizetrm", termination);

    call("getsolsta", kInteriorSolution, &status);
    iterate.trouble = troubleOf(status, termination);
    // What it holds then is a certificate, and no iterate.
    if (status == kPrimalIllPosed || status == kDualIllPosed)
      throw Error("SOLVER_FAILED", iterate.trouble);
    if (status == kPrimalInfeasibilityRay) iterate.verdict = Verdict::kDualInfeasible;
    if (status == kDualInfeasibilityRay) iterate.verdict = Verdict::kPrimalInfeasible;
    if (status != kPrimalInfeasibilityRay) readBlocks("getxx", "getbarxj", iterate.X);
    if (status != kDualInfeasibilityRay) {
      readBlocks("getslx", "getbarsj", iterate.Z);
      call("gety", kInteriorSolution, iterate.y.data());
      for (double& value : iterate.y) value = -value;
    }
    return iterate;
  }

  void readBlocks(const char* getScalars, const char* getMatrix, Vector& flat) const {
    Vector scalars(scalars_), packed;
    if (scalars_ > 0) call(getScalars, kInteriorSolution, scalars.data());
    for (std::size_t b = 0; b < problem_.blocks.size(); ++b) {
      const Block& block = problem_.blocks[b];
      if (block.diagonal) {
        std::copy_n(&scalars[variableOf_[b]], block.size, &flat[block.offset]);
        continue;
      }
      packed.resize((block.length() + block.size) / 2);
      call(getMatrix, kInteriorSolution, variableOf_[b], packed.data());
      const double* next = packed.data();
      for (int col = 0; col < block.size; ++col) {
        for (int row = col; row < block.size; ++row) {
          flat[block.position(row, col)] = flat[block.position(col, row)] = *next++;
        }
      }
    }
  }

  const Library& library_;
  const Options& options_;
  const Problem& problem_;
  const Control& control_;
  Resource task_;
  // A matrix block's matrix variable, or a diagonal block's first scalar variable.
  std::vector<int32_t> variableOf_;
  int32_t scalars_ = 0;
  int32_t iterationItem_ = 0, primalItem_ = 0, dualItem_ = 0;
  int iterations_ = 0;
};

Output solve(const Input& input, const Control& control) {
  const Library library(input.text("library"));
  const Options options{input.has("license") ? input.text("license") : "", input.text("parameters"),
                        static_cast<int>(input.number("log", -1))};
  return semidefinite::solveWith(
      [&](const Problem& problem, Tolerances tolerances) {
        return Task(library, options, problem, control).solve(tolerances);
      },
      input);
}

Output describe(const Input& input, const Control&) {
  const std::string& path = input.text("library");
  return Output().set("library", path).set("version", Library(path).version());
}

const Registration kRoutines[] = {{"mosek", solve}, {"mosekInfo", describe}};

}  // namespace
}  // namespace loewner::mosek
