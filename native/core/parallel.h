#pragma once

#include <algorithm>
#include <atomic>
#include <future>
#include <vector>

#include "core/blas_runtime.h"

// Compiles a hot loop once for each vector width; the loader picks the one that the processor has.
#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__) && \
    !defined(__SANITIZE_ADDRESS__) && __GNUC__ >= 11
#define LOEWNER_VECTORISED \
  __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define LOEWNER_VECTORISED
#endif

namespace loewner {

// Calls body(item, thread) for every item below count, on up to `threads` threads.
// An exception in any of them reaches the caller.
template <typename Body>
void parallelFor(int count, int threads, const Body& body) {
  std::atomic<int> next{0};
  const auto work = [&](int thread) {
    if (thread > 0) shareBlasThreads(1);
    for (int item = next++; item < count; item = next++) body(item, thread);
  };
  std::vector<std::future<void>> others;
  for (int thread = 1; thread < std::min(threads, count); ++thread) {
    others.push_back(std::async(std::launch::async, work, thread));
  }
  work(0);
  for (auto& other : others) other.get();
}

}  // namespace loewner
