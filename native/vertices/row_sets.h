#pragma once

#include <cstdint>
#include <functional>
#include <vector>

namespace loewner {

// A list of sets of rows, a bit for each row.
class RowSets {
 public:
  int size() const { return bits_.size() / words_; }
  int words() const { return words_; }
  double bytesPerSet() const { return sizeof(uint64_t) * words_; }

  RowSets emptyCopy() const;
  void clear() { bits_.clear(); }
  // Makes room for this many bits in each set.
  void widen(int bits);
  void append() { bits_.resize(bits_.size() + words_); }
  // Appends what two sets of `from`, which may be this list, have in common.
  void appendShared(const RowSets& from, int a, int b);
  void insert(int set, int bit) { at(set)[bit / 64] |= uint64_t{1} << bit % 64; }
  void replaceByLast(int set);

  template <typename Visit>
  void forEach(int set, const Visit& visit) const {
    for (int w = 0; w < words_; ++w) {
      for (uint64_t rest = at(set)[w]; rest; rest &= rest - 1) {
        visit(64 * w + __builtin_ctzll(rest));
      }
    }
  }

  // The sets that have at least `count` rows in common with this one.
  void findSharing(int set, int count, std::vector<int>& found) const;
  // The sets that lie within no other, and of equal ones the first. It reports its work in words,
  // and gives up if that returns false.
  std::vector<int> largest(const std::function<bool(double)>& spend) const;

 private:
  const uint64_t* at(int set) const { return &bits_[std::size_t{1} * set * words_]; }
  uint64_t* at(int set) { return &bits_[std::size_t{1} * set * words_]; }

  int words_ = 1;
  std::vector<uint64_t> bits_;
};

}  // namespace loewner
