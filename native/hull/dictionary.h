#pragma once

// A sparse simplex dictionary. Each line gives one variable as an affine function of the columns'
// variables, which are zero at the current vertex. A variable is the slack of the caller's row with
// its number or, after those, a coordinate.

#include <memory>
#include <optional>
#include <utility>

#include "core/control.h"
#include "hull/noisy.h"
#include "hull/sparse_rows.h"

namespace loewner::hull {

struct Line {
  int variable = -1;  // Negative once the line is removed.
  Noisy constant;
  // Breaks ties where the constant is zero, as if the row had been moved out a little.
  double shift = 0;
  std::vector<int> columns;  // In no order.
  std::vector<Noisy> values;

  bool isLive() const { return variable >= 0; }
  int size() const { return static_cast<int>(columns.size()); }
  bool hasSign(double sign) const {
    return std::any_of(values.begin(), values.end(),
                       [&](const Noisy& a) { return sign * a.high() > 0; });
  }
};

// One entry of a column.
struct Cell {
  int line;
  int place;  // Within the line.
  double value;
};

struct Column {
  int index;
  std::vector<Cell> cells;
};

inline const Cell& cellOf(const Column& column, int line) {
  return *std::find_if(column.cells.begin(), column.cells.end(),
                       [&](const Cell& cell) { return cell.line == line; });
}

// Thrown when the time is up, and when the numbers or the steps run away.
struct Interrupted {};

class Dictionary {
 public:
  // The slacks t − S x as functions of x. Numbers below `noise` times their terms are zero.
  // Each side carries the rounding of terms of the size `sideTerms` besides its own.
  Dictionary(const SparseRows& S, Span<double> t, Span<double> sideTerms, double noise,
             const Control& control);

  int height() const { return static_cast<int>(lines_.size()); }
  int width() const { return static_cast<int>(variables_.size()); }
  const Line& line(int i) const { return lines_[i]; }
  int variableOf(int column) const { return variables_[column]; }
  bool isLive(int column) const { return live_[column]; }
  int countIn(int column) const { return counts_[column]; }
  double noise() const { return noise_; }
  // The entries that were computed so far.
  double work() const { return work_; }
  int liveLines() const { return liveLines_; }
  int liveColumns() const { return std::count(live_.begin(), live_.end(), true); }
  bool shouldStop() const { return control_->shouldStop(); }

  Column column(int index) const;

  // Swaps the variables of a line and a column. The new column is dropped, which holds its variable
  // at zero, unless `keepColumn`.
  void pivot(int line, const Column& column, bool keepColumn = true);
  // From here on no line may hold a coordinate for longer than its own pivot.
  void keepAsStart();
  void removeLine(int line);
  void removeColumn(int column);
  // Moves every row to the vertex, which leaves the cone of directions in which no row tightens.
  void clearConstants();
  void renewShift(int line);

  // The column of a line that makes a safe pivot with the least fill, or -1 if all are barred.
  int sparsestColumn(int line, const std::vector<char>& barred = {}) const;
  // The column whose rise does most to move a line the way of `sign`, or -1 if none does.
  int steepestColumn(int line, double sign) const;
  struct Blocker {
    int line;
    Wide step;
    bool alone;  // No other line reaches zero at the same step.
  };
  // The line that first falls to zero as the column moves the way of `sign`. Lines that are
  // negative already, and the line `ignored`, do not block.
  std::optional<Blocker> firstBlocker(const Column& column, double sign, int ignored) const;
  // How far the column must move to bring this cell's line to zero.
  Wide stepToZero(const Cell& cell) const;

 private:
  void solveFor(Line& line, int place);
  void substitute(const Line& source, const Cell& cell);
  void refresh();
  void adopt(Dictionary& fresh, const std::vector<int>& columnOf);
  void erase(int line, int place);
  void mark(int line, int column, bool present);

  std::vector<Line> lines_;
  int liveLines_;
  std::vector<int> variables_;
  std::vector<char> live_;
  std::vector<int> counts_;
  int words_;
  std::vector<uint64_t> holders_;     // For each column, a bit for each line.
  Vector lengths_;                    // Devex estimates of the edges' lengths.
  std::vector<int> places_;           // Of each column in the pivot's line, or -1.
  std::vector<int> matches_, order_;  // Scratch for `substitute`.
  Span<double> sideTerms_;
  double noise_;
  const Control* control_;
  uint64_t random_ = 0;
  double work_ = 0;
  int pivots_ = 0;
  std::shared_ptr<const Dictionary> start_;
  bool isCone_ = false;
  bool cancelled_ = false;  // In the last pivot.
  int cancellingPivots_ = 0;
};

}  // namespace loewner::hull
