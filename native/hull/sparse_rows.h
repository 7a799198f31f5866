#pragma once

#include <string>

#include "core/routine.h"

namespace loewner {

// Borrowed compressed rows. Row i has the entries from start[i] up to start[i + 1].
struct SparseRows {
  int rows = 0;
  int cols = 0;
  Span<int32_t> start;
  Span<int32_t> column;
  Span<double> value;
};

// From the fields <name>Cols, <name>Start, <name>Column and <name>Value.
inline SparseRows readSparse(const Input& input, const std::string& name) {
  const Span<int32_t> start = input.integers(name + "Start");
  const SparseRows A{static_cast<int>(start.size) - 1,
                     static_cast<int>(input.number(name + "Cols")), start,
                     input.integers(name + "Column"), input.vector(name + "Value")};
  require(A.rows >= 0 && A.cols >= 0 && start[0] == 0 && A.column.size == A.value.size &&
              static_cast<size_t>(start[A.rows]) == A.value.size &&
              std::is_sorted(start.begin(), start.end()),
          "A sparse matrix's arrays do not match.");
  for (int k : A.column) require(k >= 0 && k < A.cols, "A sparse matrix's column is out of range.");
  return A;
}

// Compressed rows in the making.
struct SparseOutput {
  std::vector<int32_t> start{0};
  std::vector<int32_t> column;
  Vector value;

  void add(int k, double entry) {
    column.push_back(k);
    value.push_back(entry);
  }
  void endRow() { start.push_back(static_cast<int32_t>(column.size())); }

  Output release(int cols) {
    Output output;
    output.set("rows", start.size() - 1.0).set("cols", static_cast<double>(cols));
    output.set("start", std::move(start)).set("column", std::move(column));
    output.set("value", std::move(value));
    return output;
  }
};

}  // namespace loewner
