#include "hull/dictionary.h"

#include "core/parallel.h"

namespace loewner::hull {
namespace {

// Steps this close, relatively, may be equal but for the rounding of the data.
constexpr double kTie = 1e-9;
// Estimates of edges only ever grow, so they start again from here.
constexpr double kLongestEdge = 1e8;
// Errors grow by about a thousand in this many pivots, which leaves ten digits to tell noise by.
constexpr int kPivotsBetweenRefreshes = 150;
constexpr int kPivotsBetweenReports = 256;
// Far more pivots than any search takes, for each line and column.
constexpr double kMostPivots = 2000;

// Factors between this and its reciprocal have products that keep all their digits.
constexpr double kSmallestFactor = 1e-135;

void requireInRange(const Noisy& factor) {
  const double size = std::abs(factor.high());
  if (size != 0 && !(size > kSmallestFactor && size < 1 / kSmallestFactor)) throw Interrupted{};
}

void requireInRange(const Line& line) {
  requireInRange(line.constant);
  for (const Noisy& value : line.values) requireInRange(value);
}

}  // namespace

Dictionary::Dictionary(const SparseRows& S, Span<double> t, Span<double> sideTerms, double noise,
                       const Control& control)
    : lines_(S.rows),
      liveLines_(S.rows),
      variables_(S.cols),
      live_(S.cols, true),
      counts_(S.cols),
      words_((S.rows + 63) / 64),
      holders_(static_cast<size_t>(words_) * S.cols),
      lengths_(S.cols, 1.0),
      places_(S.cols, -1),
      matches_(S.cols + 1),
      order_(S.cols),
      sideTerms_(sideTerms),
      noise_(noise),
      control_(&control) {
  require(t.size == static_cast<size_t>(S.rows) && sideTerms.size == t.size,
          "S and t do not match.");
  for (int k = 0; k < S.cols; ++k) variables_[k] = S.rows + k;
  for (int i = 0; i < S.rows; ++i) {
    Line& line = lines_[i];
    line.variable = i;
    line.constant = fromData(t[i]);
    for (int k = 0; k < kChanges; ++k) {
      line.constant.change[k] += sideTerms[i] * (2 * nextUniform(random_) - 1);
    }
    for (int e = S.start[i]; e < S.start[i + 1]; ++e) {
      if (S.value[e] == 0) continue;
      line.columns.push_back(S.column[e]);
      line.values.push_back(fromData(-S.value[e]));
      mark(i, S.column[e], true);
    }
    renewShift(i);
  }
}

void Dictionary::mark(int line, int column, bool present) {
  holders_[static_cast<size_t>(column) * words_ + line / 64] ^= uint64_t{1} << (line % 64);
  counts_[column] += present ? 1 : -1;
}

Column Dictionary::column(int index) const {
  Column result{index, {}};
  result.cells.reserve(counts_[index]);
  for (int word = 0; word < words_; ++word) {
    uint64_t bits = holders_[static_cast<size_t>(index) * words_ + word];
    for (; bits != 0; bits &= bits - 1) {
      const int i = 64 * word + __builtin_ctzll(bits);
      const std::vector<int>& columns = lines_[i].columns;
      const int place = std::find(columns.begin(), columns.end(), index) - columns.begin();
      result.cells.push_back({i, place, lines_[i].values[place].high()});
    }
  }
  return result;
}

void Dictionary::erase(int i, int place) {
  Line& line = lines_[i];
  mark(i, line.columns[place], false);
  line.columns[place] = line.columns.back();
  line.values[place] = line.values.back();
  line.columns.pop_back();
  line.values.pop_back();
}

void Dictionary::removeLine(int i) {
  for (int column : lines_[i].columns) mark(i, column, false);
  liveLines_ -= lines_[i].isLive();
  lines_[i] = {};
}

void Dictionary::removeColumn(int index) {
  for (const Cell& cell : column(index).cells) erase(cell.line, cell.place);
  live_[index] = false;
}

void Dictionary::clearConstants() {
  isCone_ = true;
  for (int i = 0; i < height(); ++i) {
    lines_[i].constant = {};
    renewShift(i);
  }
}

void Dictionary::renewShift(int i) {
  double size = 0;
  for (const Noisy& value : lines_[i].values) size = std::max(size, std::abs(value.high()));
  lines_[i].shift = (1 + nextUniform(random_)) * size;
}

// From s = b + a·y + Σ cₖyₖ to y = (s − b − Σ cₖyₖ)/a, with s in the place of y.
LOEWNER_VECTORISED void Dictionary::solveFor(Line& line, int place) {
  requireInRange(line);
  const Noisy inverse = reciprocal(line.values[place]), factor = -inverse;
  for (Noisy& value : line.values) value = value * factor;
  line.values[place] = inverse;
  line.constant = line.constant * factor;
  line.shift *= factor.high();
  const double length = lengths_[line.columns[place]];
  lengths_[line.columns[place]] = 1;
  double longest = 0;
  for (int p = 0; p < line.size(); ++p) {
    double& own = lengths_[line.columns[p]];
    own = std::max(own, length * std::abs(line.values[p].high()));
    longest = std::max(longest, own);
  }
  if (longest > kLongestEdge) std::fill(lengths_.begin(), lengths_.end(), 1.0);
  requireInRange(line);
}

// Replaces the old variable of the cell's column by `source`.
LOEWNER_VECTORISED void Dictionary::substitute(const Line& source, const Cell& cell) {
  Line& line = lines_[cell.line];
  const Noisy factor = line.values[cell.place];
  requireInRange(factor);
  erase(cell.line, cell.place);
  // Matching the columns first keeps unpredictable branches out of the arithmetic.
  std::fill_n(matches_.begin(), source.size() + 1, -1);
  for (int p = 0; p < line.size(); ++p) matches_[places_[line.columns[p]] + 1] = p;
  int shared = 0, fresh = source.size();
  for (int p = 0; p < source.size(); ++p) {
    const bool isShared = matches_[p + 1] >= 0;
    order_[isShared ? shared : fresh - 1] = p;
    shared += isShared;
    fresh -= !isShared;
  }
  int zeros = 0;
  for (int k = 0; k < shared; ++k) {
    const int place = matches_[order_[k] + 1];
    const Noisy sum = addProduct(line.values[place], factor, source.values[order_[k]]);
    order_[zeros] = place;
    zeros += isNoise(sum, line.values[place].high(), noise_);
    line.values[place] = sum;
  }
  std::sort(order_.begin(), order_.begin() + zeros, std::greater<>());
  for (int k = 0; k < zeros; ++k) erase(cell.line, order_[k]);
  cancelled_ |= zeros > 0;
  for (int k = shared; k < source.size(); ++k) {
    line.columns.push_back(source.columns[order_[k]]);
    line.values.push_back(factor * source.values[order_[k]]);
    mark(cell.line, line.columns.back(), true);
  }
  work_ += source.size() + line.size() / 8;

  const bool moved = source.constant.high() != 0;
  const double before = std::max(std::abs(line.constant.high()), sideTerms_[line.variable]);
  line.constant = addProduct(line.constant, factor, source.constant);
  const bool snapped = line.constant.high() != 0 && isNoise(line.constant, before, noise_);
  cancelled_ |= snapped;
  if (snapped || (moved && line.constant.high() == 0)) line.constant = {};
  line.shift += factor.high() * source.shift;
  if (line.constant.high() == 0 && (moved || snapped || !(line.shift > 0))) renewShift(cell.line);
}

void Dictionary::pivot(int i, const Column& column, bool keepColumn) {
  if (control_->shouldStop() || ++pivots_ > kMostPivots * (height() + width())) throw Interrupted{};
  if (pivots_ % kPivotsBetweenReports == 0 && start_) control_->report(pivots_, NAN);
  Line& line = lines_[i];
  const int place = cellOf(column, i).place;
  // Such a pivot costs the derivatives most of their digits.
  if (isDelicate(line.values[place])) cancellingPivots_ = kPivotsBetweenRefreshes;
  solveFor(line, place);
  std::swap(line.variable, variables_[column.index]);
  if (!keepColumn) erase(i, place);
  live_[column.index] = keepColumn;
  for (int p = 0; p < line.size(); ++p) places_[line.columns[p]] = p;
  for (const Cell& cell : column.cells) {
    if (cell.line != i) substitute(line, cell);
  }
  for (int k : line.columns) places_[k] = -1;
  if (!(line.shift > 0)) renewShift(i);
  cancellingPivots_ += std::exchange(cancelled_, false);
  if (start_ && cancellingPivots_ >= kPivotsBetweenRefreshes && line.variable < height()) refresh();
}

int Dictionary::steepestColumn(int i, double sign) const {
  const Line& line = lines_[i];
  int best = -1;
  double steepest = -1;
  for (int p = 0; p < line.size(); ++p) {
    const int k = line.columns[p];
    const double rate = sign * line.values[p].high();
    // A short column makes a cheap pivot and little fill.
    const double slope = rate / (lengths_[k] * counts_[k]);
    if (rate <= 0 || slope <= steepest) continue;
    best = k;
    steepest = slope;
  }
  return best;
}

Wide Dictionary::stepToZero(const Cell& cell) const {
  const Line& line = lines_[cell.line];
  const Wide step = line.constant.value / line.values[cell.place].value;
  return step.high < 0 ? -step : step;
}

std::optional<Dictionary::Blocker> Dictionary::firstBlocker(const Column& column, double sign,
                                                            int ignored) const {
  const auto blocks = [&](const Cell& cell) {
    return sign * cell.value < 0 && cell.line != ignored && lines_[cell.line].constant.high() >= 0;
  };
  const auto roughStep = [&](const Cell& cell) {
    return lines_[cell.line].constant.high() / std::abs(cell.value);
  };
  double least = HUGE_VAL;
  for (const Cell& cell : column.cells) {
    if (blocks(cell)) least = std::min(least, roughStep(cell));
  }
  std::optional<Blocker> first;
  Wide earliest;
  for (const Cell& cell : column.cells) {
    if (!blocks(cell) || roughStep(cell) > least * (1 + kTie)) continue;
    const Wide step = least == 0 ? Wide{} : stepToZero(cell);
    const Wide order = least == 0 ? Wide{lines_[cell.line].shift / std::abs(cell.value)} : step;
    const bool alone = !first;
    if (alone || order < earliest) {
      first = {cell.line, step, alone};
      earliest = order;
    }
    first->alone = alone;
  }
  return first;
}

}  // namespace loewner::hull
