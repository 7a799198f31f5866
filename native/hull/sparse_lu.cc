// Gaussian elimination in two doubles on independent sparse rows A, no more of them than columns.
// The columns that it pivots on are the dependent coordinates, and the others are free.

#include "core/parallel.h"
#include "hull/sparse_rows.h"
#include "hull/wide.h"

namespace loewner {
namespace {

// A pivot is at least this share of its row's largest entry. The rest of the choice limits fill.
constexpr double kPivotShare = 0.1;

struct Entry {
  int index;
  Wide value;
};
using Entries = std::vector<Entry>;

struct Step {
  int row;
  int column;
  Wide inverse;   // Of the pivot.
  Entries upper;  // The rest of the pivot's row, by column.
  Entries lower;  // The multiple of the pivot's row that each later row gained.
};

class Elimination {
 public:
  // An entry counts as its value times its column's size. Columns of size zero are left out.
  Elimination(const SparseRows& A, Span<double> sizes)
      : sizes_(sizes), rows_(A.rows), holders_(A.cols), counts_(A.cols) {
    require(sizes.size == static_cast<size_t>(A.cols), "Each column needs a size.");
    for (int i = 0; i < A.rows; ++i) {
      waiting_.push_back(i);
      for (int e = A.start[i]; e < A.start[i + 1]; ++e) {
        if (sizes[A.column[e]] == 0 || A.value[e] == 0) continue;
        rows_[i].push_back({A.column[e], {A.value[e], 0}});
        enter(i, A.column[e]);
      }
    }
  }

  // Short of one step a row if the rows are dependent or the caller stops it.
  std::vector<Step> run(const Control& control) {
    std::vector<Step> steps;
    while (!waiting_.empty() && !control.shouldStop()) {
      const int row = takeShortestRow();
      if (rows_[row].empty()) break;
      steps.push_back(takePivot(row));
      for (int other : std::exchange(holders_[steps.back().column], {})) {
        clear(other, steps.back());
      }
    }
    return steps;
  }

 private:
  void enter(int row, int column) {
    holders_[column].push_back(row);
    ++counts_[column];
  }

  int takeShortestRow() {
    const auto shortest = std::min_element(waiting_.begin(), waiting_.end(), [&](int a, int b) {
      return rows_[a].size() < rows_[b].size();
    });
    const int row = *shortest;
    waiting_.erase(shortest);
    return row;
  }

  Step takePivot(int row) {
    Entries entries = std::exchange(rows_[row], {});
    const auto size = [&](const Entry& e) { return std::abs(e.value.high) * sizes_[e.index]; };
    auto pivot = entries.begin();
    for (auto e = entries.begin(); e != entries.end(); ++e) {
      --counts_[e->index];
      if (size(*e) > size(*pivot)) pivot = e;
    }
    const double least = kPivotShare * size(*pivot);
    for (auto e = entries.begin(); e != entries.end(); ++e) {
      if (size(*e) >= least && counts_[e->index] < counts_[pivot->index]) pivot = e;
    }
    const Entry chosen = *pivot;
    entries.erase(pivot);
    return {row, chosen.index, Wide{1, 0} / chosen.value, std::move(entries), {}};
  }

  // Removes the step's column from a row, if it is still there.
  LOEWNER_VECTORISED void clear(int row, Step& step) {
    Entries& own = rows_[row];
    const auto found = std::lower_bound(own.begin(), own.end(), step.column,
                                        [](const Entry& e, int k) { return e.index < k; });
    if (found == own.end() || found->index != step.column) return;
    const Wide multiple = -(found->value * step.inverse);
    own.erase(found);
    step.lower.push_back({row, multiple});
    merged_.clear();
    auto next = own.begin();
    for (const Entry& e : step.upper) {
      while (next != own.end() && next->index < e.index) merged_.push_back(*next++);
      const bool shared = next != own.end() && next->index == e.index;
      if (!shared) enter(row, e.index);
      const Wide sum = addProduct(shared ? next++->value : Wide{}, multiple, e.value);
      if (sum.high != 0) merged_.push_back({e.index, sum});
      if (sum.high == 0) --counts_[e.index];
    }
    merged_.insert(merged_.end(), next, own.end());
    own.swap(merged_);
  }

  const Span<double> sizes_;
  std::vector<Entries> rows_;
  std::vector<std::vector<int>> holders_;  // The rows that have, or once had, each column.
  std::vector<int> counts_;
  std::vector<int> waiting_;
  Entries merged_;
};

struct WideMatrix {
  Matrix high, low;
};

// Row `to` of the target gains a multiple of row `from` of the source.
LOEWNER_VECTORISED void addRow(WideMatrix& target, int to, Wide multiple, const WideMatrix& source,
                               int from) {
  double *high = target.high.row(to), *low = target.low.row(to);
  const double *givenHigh = source.high.row(from), *givenLow = source.low.row(from);
  const int width = target.high.cols;
#pragma omp simd
  for (int l = 0; l < width; ++l) {
    const Wide sum = addProduct({high[l], low[l]}, multiple, {givenHigh[l], givenLow[l]});
    high[l] = sum.high;
    low[l] = sum.low;
  }
}

bool isComplete(const std::vector<Step>& steps, const SparseRows& A) {
  return steps.size() == static_cast<size_t>(A.rows);
}

Output dependentColumns(const Input& input, const Control& control) {
  const SparseRows A = readSparse(input, "A");
  const std::vector<Step> steps = Elimination(A, input.vector("sizes")).run(control);
  if (!isComplete(steps, A)) return {};
  std::vector<int32_t> columns;
  for (const Step& step : steps) columns.push_back(step.column);
  Output output;
  output.set("columns", std::move(columns));
  return output;
}

// L with A·L = [0 t], given its rows `known` for the columns of size zero, in their order.
Output completeFrame(const Input& input, const Control& control) {
  const SparseRows A = readSparse(input, "A");
  const Span<double> sizes = input.vector("sizes"), t = input.vector("t");
  const ConstView known = input.matrix("known");
  const std::vector<Step> steps = Elimination(A, sizes).run(control);
  require(known.cols > 0 && t.size == static_cast<size_t>(A.rows) &&
              known.rows == std::count(sizes.begin(), sizes.end(), 0.0),
          "The known rows do not match.");
  if (!isComplete(steps, A)) return {};

  const int width = known.cols;
  WideMatrix L{Matrix(A.cols, width), Matrix(A.cols, width)};
  for (int k = 0, next = 0; k < A.cols; ++k) {
    if (sizes[k] == 0) std::copy_n(known.row(next++), width, L.high.row(k));
  }
  WideMatrix sides{Matrix(A.rows, width), Matrix(A.rows, width)};
  for (int i = 0; i < A.rows; ++i) {
    if (control.shouldStop()) return {};
    sides.high(i, width - 1) = t[i];
    for (int e = A.start[i]; e < A.start[i + 1]; ++e) {
      if (sizes[A.column[e]] == 0) addRow(sides, i, {-A.value[e], 0}, L, A.column[e]);
    }
  }
  for (const Step& step : steps) {
    if (control.shouldStop()) return {};
    for (const Entry& e : step.lower) addRow(sides, e.index, e.value, sides, step.row);
  }
  for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
    if (control.shouldStop()) return {};
    for (const Entry& e : step->upper) addRow(sides, step->row, -e.value, L, e.index);
    addRow(L, step->column, step->inverse, sides, step->row);
  }
  Output output;
  output.set("high", std::move(L.high)).set("low", std::move(L.low));
  return output;
}

// The weights, by row, whose combination of A's rows is `target` on the dependent columns.
LOEWNER_VECTORISED void express(const std::vector<Step>& steps, std::vector<Wide>& target,
                                std::vector<Wide>& weights) {
  for (const Step& step : steps) {
    weights[step.row] = {};
    if (target[step.column].high == 0) continue;
    const Wide weight = weights[step.row] = target[step.column] * step.inverse;
    for (const Entry& e : step.upper) {
      target[e.index] = addProduct(target[e.index], -weight, e.value);
    }
  }
  for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
    for (const Entry& e : step->lower) {
      if (weights[e.index].high == 0) continue;
      weights[step->row] = addProduct(weights[step->row], e.value, weights[e.index]);
    }
  }
}

Output expressRows(const Input& input, const Control& control) {
  const SparseRows A = readSparse(input, "A"), targets = readSparse(input, "targets");
  require(targets.cols == A.cols, "The targets do not match the rows.");
  const std::vector<Step> steps = Elimination(A, input.vector("sizes")).run(control);
  if (!isComplete(steps, A)) return {};
  SparseOutput high;
  Vector low;
  std::vector<Wide> target, weights(A.rows);
  for (int i = 0; i < targets.rows; ++i) {
    if (control.shouldStop()) return {};
    target.assign(A.cols, {});
    for (int e = targets.start[i]; e < targets.start[i + 1]; ++e) {
      target[targets.column[e]] = {targets.value[e], 0};
    }
    express(steps, target, weights);
    for (int j = 0; j < A.rows; ++j) {
      if (weights[j].high == 0) continue;
      high.add(j, weights[j].high);
      low.push_back(weights[j].low);
    }
    high.endRow();
  }
  Output output = high.release(A.rows);
  output.set("low", std::move(low));
  return output;
}

const Registration kRoutines[] = {
    {"dependentColumns", dependentColumns},
    {"completeFrame", completeFrame},
    {"expressRows", expressRows},
};

}  // namespace
}  // namespace loewner
