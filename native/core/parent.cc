#include "core/parent.h"

#include <signal.h>

#ifdef __linux__
#include <sys/prctl.h>
#endif

namespace loewner {
namespace {

int32_t* flag = nullptr;

void raiseFlag(int) { __atomic_store_n(flag, 1, __ATOMIC_RELAXED); }

}  // namespace

void followParent(int32_t* stopped) {
  flag = stopped;
  struct sigaction action = {};
  action.sa_handler = raiseFlag;
  action.sa_flags = SA_RESTART;
  sigaction(SIGURG, &action, nullptr);
#ifdef __linux__
  prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
}

}  // namespace loewner
