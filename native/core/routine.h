#pragma once

// A routine maps named inputs to named outputs and knows nothing of Node. In JavaScript a matrix
// is {rows, cols, data}, a vector a Float64Array and a list of integers an Int32Array.

#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "core/control.h"
#include "core/error.h"
#include "linalg/matrix.h"

namespace loewner {

template <typename T>
struct Span {
  const T* data = nullptr;
  std::size_t size = 0;

  const T& operator[](std::size_t i) const { return data[i]; }
  const T* begin() const { return data; }
  const T* end() const { return data + size; }
};

// Arrays are borrowed from the caller for the length of the call.
class Input {
 public:
  using Value = std::variant<double, std::string, Span<double>, Span<int32_t>, ConstView>;

  void set(std::string name, Value value) { fields_.emplace(std::move(name), std::move(value)); }
  bool has(const std::string& name) const { return fields_.count(name) > 0; }

  double number(const std::string& name) const { return get<double>(name); }
  double number(const std::string& name, double fallback) const {
    return has(name) ? number(name) : fallback;
  }
  const std::string& text(const std::string& name) const { return get<std::string>(name); }
  Span<double> vector(const std::string& name) const { return get<Span<double>>(name); }
  Span<int32_t> integers(const std::string& name) const { return get<Span<int32_t>>(name); }
  ConstView matrix(const std::string& name) const { return get<ConstView>(name); }

 private:
  template <typename T>
  const T& get(const std::string& name) const {
    const auto field = fields_.find(name);
    const T* value = field == fields_.end() ? nullptr : std::get_if<T>(&field->second);
    if (!value) throw Error("SOLVER_FAILED", "The field " + name + " is missing or mistyped.");
    return *value;
  }

  std::map<std::string, Value> fields_;
};

struct Output {
  using Value = std::variant<double, bool, std::string, Vector, std::vector<int32_t>, Matrix>;

  Output& set(const char* name, Value value) {
    fields.emplace_back(name, std::move(value));
    return *this;
  }

  std::vector<std::pair<const char*, Value>> fields;
};

using Routine = Output (*)(const Input&, const Control&);

inline std::map<std::string, Routine>& routines() {
  static std::map<std::string, Routine> table;
  return table;
}

// A static instance beside a routine makes it callable by name.
struct Registration {
  Registration(const char* name, Routine routine) { routines().emplace(name, routine); }
};

}  // namespace loewner
