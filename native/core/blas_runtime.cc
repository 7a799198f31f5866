#include "core/blas_runtime.h"

#include <dlfcn.h>

#include <atomic>

#include "core/routine.h"

namespace loewner {
namespace {

// Looked up at run time, as the system's BLAS may be another one.
template <typename Function>
Function* optionalSymbol(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

std::string describe(const char* name) {
  const auto function = optionalSymbol<const char*()>(name);
  return function ? function() : "";
}

std::string libraryOf(const char* symbol) {
  Dl_info info;
  void* address = dlsym(RTLD_DEFAULT, symbol);
  return address && dladdr(address, &info) ? info.dli_fname : "";
}

std::string widestVectors() {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f")) return "avx512";
  if (__builtin_cpu_supports("avx2")) return "avx2";
#endif
  return "";
}

Output blasInfo(const Input&, const Control&) {
  Output output;
  output.set("library", libraryOf("dgemm_"))
      .set("config", describe("openblas_get_config"))
      .set("kernel", describe("openblas_get_corename"))
      .set("processorVectors", widestVectors());
  return output;
}

const Registration kBlasInfo("blasInfo", blasInfo);

std::atomic<int> chosenThreads{1};

}  // namespace

void setBlasThreads(int threads) {
  static const auto set = optionalSymbol<void(int)>("openblas_set_num_threads");
  if (set) set(threads);
  chosenThreads = threads;
}

int blasThreads() { return chosenThreads; }

void shareBlasThreads(int threads) {
  static const auto set = optionalSymbol<void(int)>("omp_set_num_threads");
  if (set) set(threads);
}

}  // namespace loewner
