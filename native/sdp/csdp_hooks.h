#pragma once

// The addon defines some of CSDP's functions itself, and the dynamic linker gives those to CSDP.

// Debian's copy of the header says this itself, and upstream's does not.
extern "C" {
#include <csdp/declarations.h>
}

#include <optional>

#include "core/control.h"
#include "sdp/schur.h"
#include "sdp/solve.h"

namespace loewner::semidefinite {

struct Settings {
  Tolerances tolerances;
  // Leaves the Schur complement and the step length to CSDP's own routines.
  bool stock;
  // Shifts F₀ a little. That helps when the optimal set is unbounded, but y ends up infeasible.
  bool perturb;
};

// What the hooks need. CSDP passes them no pointer of ours, so they serve this thread's Run.
struct Run {
  Run(const Control& limits, Settings chosen, const double* iterate);
  Run(const Run&) = delete;
  ~Run();

  // Reports the iteration that is about to start, and says whether there is time for it.
  bool mayContinue(double gap);

  const Control& control;
  Settings settings;
  const double* y;
  double secondsLeft;
  int iterations = 0;
  bool hooked = false;
  std::optional<SchurBuilder> schur;
};

// The first number of a block, counting blocks from 0.
double* dataOf(blockmatrix matrix, std::size_t block);

}  // namespace loewner::semidefinite
