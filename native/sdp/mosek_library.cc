#include "sdp/mosek_library.h"

#include <dlfcn.h>

#include <memory>

#include "core/error.h"

namespace loewner::mosek {
namespace {

constexpr int kOldestVersion = 10;
constexpr int kLongestString = 1024;
constexpr Code kFirstLicenceError = 1000, kLastLicenceError = 1028, kNoFreeToken = 1016;
constexpr Code kOutOfMemory = 1051;

struct Version {
  explicit Version(const Library& library) {
    library.call("getversion", &major, &minor, &revision);
  }
  int32_t major = 0, minor = 0, revision = 0;
};

struct Environment {
  std::string library, licence;
  std::unique_ptr<Resource> resource;
};

}  // namespace

Library::Library(const std::string& path)
    : path_(path), handle_(dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL)) {
  if (!handle_) {
    throw Error("SOLVER_UNAVAILABLE", std::string("MOSEK's library did not load: ") + dlerror());
  }
  if (Version(*this).major < kOldestVersion) {
    throw Error("SOLVER_UNAVAILABLE",
                path + " is MOSEK " + version() + ", but 10 or later is needed.");
  }
}

std::string Library::version() const {
  const auto [major, minor, revision] = Version(*this);
  return std::to_string(major) + "." + std::to_string(minor) + "." + std::to_string(revision);
}

void* Library::find(const char* name) const {
  const std::string symbol = std::string("MSK_") + name;
  if (void* address = dlsym(handle_, symbol.c_str())) return address;
  throw Error("SOLVER_UNAVAILABLE", path_ + " is not MOSEK's library: it has no " + symbol + ".");
}

Handle Library::environment(const std::string& licence) const {
  // Never destroyed: at exit, MOSEK's own state may be gone first.
  static Environment& kept = *new Environment;
  if (!kept.resource || kept.library != path_ || kept.licence != licence) {
    kept.resource.reset();
    auto made = std::make_unique<Resource>(*this, "deleteenv");
    call("makeenv", &made->handle, static_cast<const char*>(nullptr));
    if (!licence.empty()) call("putlicensepath", made->handle, licence.c_str());
    kept = {path_, licence, std::move(made)};
  }
  return kept.resource->handle;
}

std::string Library::describe(Code code) const {
  char symbol[kLongestString + 1] = "", text[kLongestString + 1] = "";
  attempt("getcodedesc", code, &symbol[0], &text[0]);
  return std::string(text) + " (" + symbol + ", " + std::to_string(code) + ")";
}

void Library::fail(const char* name, Code code) const {
  const std::string cause = describe(code);
  if (code == kNoFreeToken) {
    throw Error("SOLVER_UNAVAILABLE", "MOSEK has no free token: " + cause + ".", "licenceInUse");
  }
  if (code >= kFirstLicenceError && code <= kLastLicenceError) {
    throw Error("SOLVER_UNAVAILABLE",
                "MOSEK has no usable licence: " + cause +
                    ". Set MOSEKLM_LICENSE_FILE or the option mosek.license.");
  }
  throw Error(code == kOutOfMemory ? "TOO_LARGE" : "SOLVER_FAILED",
              std::string("MOSEK failed in MSK_") + name + ": " + cause + ".");
}

Resource::Resource(const Library& library, const char* destroy)
    : destroy_(reinterpret_cast<Code (*)(Handle*)>(library.find(destroy))) {}

Resource::~Resource() {
  if (handle) destroy_(&handle);
}

}  // namespace loewner::mosek
