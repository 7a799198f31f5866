#pragma once

// MOSEK's C library, loaded at run time. The signatures and constants are those that versions 10
// and 11 share; parameters and information items move between versions and so go by name.

#include <cstdint>
#include <string>

namespace loewner::mosek {

using Code = int32_t;
using Handle = void*;

enum BoundKey : int32_t { kLowerBound = 0, kFixed = 2 };
enum SolutionStatus : int32_t {
  kPrimalInfeasibilityRay = 5,
  kDualInfeasibilityRay = 6,
  kPrimalIllPosed = 7,
  kDualIllPosed = 8,
};
enum Termination : Code {
  kIterationLimit = 100000,
  kTimeLimit = 100001,
  kStalled = 100006,
  kStoppedByCallback = 100007,
  kNumericalTrouble = 100025,
};
enum InformationType : int32_t { kReal = 0, kInteger = 1 };
constexpr int32_t kMinimise = 0;
constexpr int32_t kInteriorSolution = 0;
constexpr int32_t kLogStream = 0;

using Callback = int32_t (*)(Handle task, void* user, int32_t where, const double* reals,
                             const int32_t* integers, const int64_t* longs);

using Writer = void (*)(void* user, const char* text);

class Library {
 public:
  // It stays loaded, as its threads may outlive a solve.
  explicit Library(const std::string& path);

  std::string version() const;

  // Calls MSK_<name>. The arguments must have exactly the types that the function takes.
  template <typename... Arguments>
  Code attempt(const char* name, Arguments... arguments) const {
    return reinterpret_cast<Code (*)(Arguments...)>(find(name))(arguments...);
  }

  // The same, but a code other than 0 is thrown.
  template <typename... Arguments>
  void call(const char* name, Arguments... arguments) const {
    if (const Code code = attempt(name, arguments...)) fail(name, code);
  }

  // The process's one environment, which keeps its licence token from solve to solve. It is made
  // anew only for another library or licence.
  Handle environment(const std::string& licence) const;

  std::string describe(Code code) const;
  [[noreturn]] void fail(const char* name, Code code) const;
  void* find(const char* name) const;

 private:
  std::string path_;
  void* handle_;
};

// Owns an environment or a task, which MSK_<destroy> frees.
class Resource {
 public:
  Resource(const Library& library, const char* destroy);
  Resource(const Resource&) = delete;
  ~Resource();

  Handle handle = nullptr;

 private:
  Code (*destroy_)(Handle*);
};

}  // namespace loewner::mosek
