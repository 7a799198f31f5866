#pragma once

#include <cstdint>
#include <variant>
#include <vector>

#include "core/control.h"

namespace loewner {

// What one thread has added.
template <typename Row>
struct alignas(64) Blocks {
  std::vector<std::vector<Row>> list;
};

// Sets of K rows, held compactly. A ridge is such a set less one of its rows.
class BasisList {
 public:
  BasisList(int rows, int K, int threads);

  // The memory that a basis takes, while the ridges are checked too.
  double bytesPerBasis() const;
  // The rows must be in rising order. Each thread gives its own number.
  void add(int thread, const int* rows);
  // Whether every ridge occurs an even number of times. False if the control stopped it.
  // It empties the list.
  bool ridgesPairUp(const Control& control);

 private:
  int rows_, K_;
  std::variant<std::vector<Blocks<uint8_t>>, std::vector<Blocks<uint32_t>>> shares_;
};

}  // namespace loewner
