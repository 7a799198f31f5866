#pragma once

#include <stdexcept>
#include <string>

namespace loewner {

// Reaches JavaScript as a LoewnerError with the same code.
class Error : public std::runtime_error {
 public:
  // `detail` names a field of the error's details that is true.
  Error(const char* code, const std::string& message, const char* detail = nullptr)
      : std::runtime_error(message), code_(code), detail_(detail) {}
  const char* code() const { return code_; }
  const char* detail() const { return detail_; }

 private:
  const char* code_;
  const char* detail_;
};

// The caller's input was checked before it got here, so whatever fails now is a fault of ours.
inline void require(bool holds, const char* message) {
  if (!holds) throw Error("SOLVER_FAILED", message);
}

}  // namespace loewner
