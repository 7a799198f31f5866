// Setting a remainder to zero is itself a change of the data, as large as the errors so far. So the
// errors of a sparse dictionary compound, about tenfold in fifty pivots, and it is now and then
// derived again from the dictionary that it started as.

#include "hull/dictionary.h"

namespace loewner::hull {
namespace {

// A pivot that is free to choose is at least this share of the largest that could be.
constexpr double kPivotShare = 1e-2;

}  // namespace

int Dictionary::sparsestColumn(int i, const std::vector<char>& barred) const {
  const Line& line = lines_[i];
  const auto size = [&](int p) {
    return !barred.empty() && barred[line.columns[p]] ? 0 : std::abs(line.values[p].high());
  };
  double largest = 0;
  for (int p = 0; p < line.size(); ++p) largest = std::max(largest, size(p));
  int best = -1;
  for (int p = 0; p < line.size(); ++p) {
    if (size(p) == 0 || size(p) < kPivotShare * largest) continue;
    if (best < 0 || counts_[line.columns[p]] < counts_[best]) best = line.columns[p];
  }
  return best;
}

void Dictionary::keepAsStart() {
  start_ = std::make_shared<const Dictionary>(*this);
  cancellingPivots_ = 0;
}

void Dictionary::refresh() {
  // At the start, line j holds the slack j and every live column a coordinate.
  Dictionary fresh = *start_;
  std::vector<int> columnOf(height() + width(), -1), pending;
  std::vector<char> isKept(height()), barred(width());
  for (int k = 0; k < width(); ++k) {
    const int variable = variables_[k];
    columnOf[variable] = k;
    barred[k] = variable == fresh.variables_[k];
    if (barred[k]) continue;
    pending.push_back(variable);
    isKept[variable] = true;
  }
  for (const Line& line : lines_) {
    if (line.isLive() && line.variable < height()) isKept[line.variable] = true;
  }
  for (int j = 0; j < height(); ++j) {
    if (!isKept[j]) fresh.removeLine(j);
    if (isCone_) fresh.lines_[j].constant = {};
  }
  while (!pending.empty()) {
    const auto shortest = std::min_element(pending.begin(), pending.end(), [&](int a, int b) {
      return fresh.lines_[a].size() < fresh.lines_[b].size();
    });
    const int j = *shortest, k = fresh.sparsestColumn(j, barred);
    if (k < 0) throw Interrupted{};
    pending.erase(shortest);
    fresh.pivot(j, fresh.column(k), live_[columnOf[j]]);
    fresh.removeLine(j);
    barred[k] = true;
  }
  adopt(fresh, columnOf);
}

// Takes the numbers of an equal dictionary, and keeps its own order of lines and columns.
void Dictionary::adopt(Dictionary& fresh, const std::vector<int>& columnOf) {
  for (int i = 0; i < height(); ++i) {
    Line& line = lines_[i];
    if (!line.isLive()) continue;
    const double shift = line.shift;
    for (int k : line.columns) mark(i, k, false);
    line = std::move(fresh.lines_[line.variable]);
    line.shift = shift;
    for (int& k : line.columns) mark(i, k = columnOf[fresh.variables_[k]], true);
    for (int p = line.size() - 1; p >= 0; --p) {
      if (!live_[line.columns[p]]) erase(i, p);
    }
  }
  work_ += fresh.work_ - start_->work_;
  cancellingPivots_ = 0;
}

}  // namespace loewner::hull
