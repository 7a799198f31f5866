#include "vertices/row_sets.h"

#include <algorithm>
#include <numeric>

#include "core/parallel.h"

namespace loewner {
namespace {

LOEWNER_VECTORISED int countRows(const uint64_t* set, int words) {
  int count = 0;
  for (int w = 0; w < words; ++w) count += __builtin_popcountll(set[w]);
  return count;
}

// With many rows most words of a set are empty, so only the `used` ones are read.
LOEWNER_VECTORISED void scan(const std::vector<uint64_t>& bits, int words, const uint64_t* set,
                             const std::vector<int>& used, int count, std::vector<int>& found) {
  const uint64_t* other = bits.data();
  for (int i = 0, size = bits.size() / words; i < size; ++i, other += words) {
    int shared = 0;
    for (int w : used) shared += __builtin_popcountll(set[w] & other[w]);
    if (shared >= count) found.push_back(i);
  }
}

bool isWithin(const uint64_t* inner, const uint64_t* outer, int words) {
  while (words > 0 && (inner[words - 1] & ~outer[words - 1]) == 0) --words;
  return words == 0;
}

}  // namespace

RowSets RowSets::emptyCopy() const {
  RowSets copy;
  copy.words_ = words_;
  return copy;
}

void RowSets::widen(int bits) {
  const int words = (bits + 63) / 64;
  if (words <= words_) return;
  std::vector<uint64_t> wider(std::size_t{1} * size() * words);
  for (int i = 0; i < size(); ++i) std::copy_n(at(i), words_, &wider[std::size_t{1} * i * words]);
  bits_ = std::move(wider);
  words_ = words;
}

void RowSets::appendShared(const RowSets& from, int a, int b) {
  for (int w = 0; w < words_; ++w) bits_.push_back(from.at(a)[w] & from.at(b)[w]);
}

void RowSets::replaceByLast(int set) {
  std::copy_n(at(size() - 1), words_, at(set));
  bits_.resize(bits_.size() - words_);
}

void RowSets::findSharing(int set, int count, std::vector<int>& found) const {
  std::vector<int> used;
  for (int w = 0; w < words_; ++w) {
    if (at(set)[w] != 0) used.push_back(w);
  }
  found.clear();
  scan(bits_, words_, at(set), used, count, found);
}

// In falling order of size, a set can lie only within a larger one that was kept, or be the same as
// its neighbour. So sets that are all of one size cost no more than their sorting.
std::vector<int> RowSets::largest(const std::function<bool(double)>& spend) const {
  std::vector<int> order(size()), counts(size()), kept;
  std::iota(order.begin(), order.end(), 0);
  for (int i : order) counts[i] = countRows(at(i), words_);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
    if (counts[a] != counts[b]) return counts[a] > counts[b];
    return std::lexicographical_compare(at(a), at(a) + words_, at(b), at(b) + words_);
  });
  std::size_t larger = 0;
  for (int i : order) {
    if (!kept.empty() && counts[kept.back()] > counts[i]) larger = kept.size();
    const auto holds = [&](int other) { return isWithin(at(i), at(other), words_); };
    if (!spend(larger + words_)) break;
    if (!kept.empty() && holds(kept.back())) continue;
    if (std::none_of(kept.begin(), kept.begin() + larger, holds)) kept.push_back(i);
  }
  return kept;
}

}  // namespace loewner
