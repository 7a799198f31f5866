// A line with no negative number in it is a sum of other slacks and a constant, so its row is
// redundant. Lowering a slack by the simplex method, with its own row ignored, leads either to such
// a line or to a point that breaks this row alone, which makes the row a facet.

#include "hull/redundant.h"

#include <unordered_map>

namespace loewner::hull {
namespace {

// In units of the dictionary's work, which are some fifteen nanoseconds.
constexpr double kLeastWork = 1e6, kMostWork = 1e9;
// The search may try for this share of one step's operations, and earns more with each row removed.
constexpr double kTrialShare = 0.02, kWorkPerSaving = 2;

// With more rows than this to a dimension, the methods no longer look at every pair.
constexpr double kTallest = 20;

// The ratio c > 0 with b = c·a in every column, if there is one. `places` locates a's columns.
std::optional<Noisy> ratioOf(const Line& a, const Line& b, const std::vector<int>& places,
                             double noise) {
  const auto partner = [&](int p) -> const Noisy* {
    const int place = places[b.columns[p]];
    return place < a.size() && a.columns[place] == b.columns[p] ? &a.values[place] : nullptr;
  };
  if (a.size() != b.size() || !partner(0)) return {};
  const Noisy ratio = b.values[0] * reciprocal(*partner(0));
  for (int p = 1; p < b.size(); ++p) {
    if (!partner(p)) return {};
    const Noisy rest = addProduct(b.values[p], -ratio, *partner(p));
    if (!isNoise(rest, b.values[p].high(), noise)) return {};
  }
  return ratio.high() > 0 ? std::optional(ratio) : std::nullopt;
}

// Equal for parallel lines, unless a rounding to a few digits falls between them.
uint64_t fingerprint(const Line& line) {
  constexpr double kResolution = 1e4;
  double total = 0;
  for (const Noisy& value : line.values) total += std::abs(value.high());
  uint64_t sum = 0;
  for (int p = 0; p < line.size(); ++p) {
    const double share = line.values[p].high() / total;
    uint64_t state = (uint64_t{1} << 32) * line.columns[p] + std::llround(kResolution * share);
    sum += static_cast<uint64_t>(0x1p53 * nextUniform(state));
  }
  return sum;
}

class FacetSearch {
 public:
  explicit FacetSearch(Dictionary& dictionary)
      : dictionary_(dictionary), isFacet_(dictionary.height()) {}

  // Looking at an entry costs about an eighth of computing one.
  double work() const { return dictionary_.work() + scanned_ / 8; }

  // Decides one more row. False when none is left.
  bool advance() {
    for (int k = 0; k < dictionary_.width(); ++k) {
      if (!dictionary_.isLive(k) || isFacet_[dictionary_.variableOf(k)]) continue;
      lowerColumn(k);
      return true;
    }
    const int nearest = nearestOpenLine();
    if (nearest >= 0) lowerLine(nearest);
    return nearest >= 0;
  }

 private:
  // A row through the vertex, or with few columns that lower it, takes few pivots to decide.
  int nearestOpenLine() {
    const auto falls = [](const Noisy& value) { return value.high() < 0; };
    int nearest = -1;
    std::pair<bool, std::ptrdiff_t> least;
    for (int i = 0; i < dictionary_.height(); ++i) {
      const Line& line = dictionary_.line(i);
      if (!line.isLive() || isFacet_[line.variable]) continue;
      const std::pair distance{line.constant.high() > 0,
                               std::count_if(line.values.begin(), line.values.end(), falls)};
      scanned_ += line.size();
      if (nearest >= 0 && distance >= least) continue;
      nearest = i;
      least = distance;
    }
    return nearest;
  }

  void lowerColumn(int k) {
    const Column column = dictionary_.column(k);
    const auto blocker = dictionary_.firstBlocker(column, -1, -1);
    if (!blocker || blocker->step.high > 0 || isDelicateAt(column, blocker->line)) {
      isFacet_[dictionary_.variableOf(k)] = true;
      return;
    }
    pivot(blocker->line, column);
    lowerLine(blocker->line);
  }

  void lowerLine(int i) {
    const Line& line = dictionary_.line(i);
    while (line.isLive()) {
      const int entering = dictionary_.steepestColumn(i, -1);
      if (entering < 0) return dictionary_.removeLine(i);
      const Column column = dictionary_.column(entering);
      const auto blocker = dictionary_.firstBlocker(column, 1, i);
      const double room = blocker ? roomLeft(cellOf(column, i), column, blocker->line) : -1;
      if (room < 0 || isDelicateAt(column, blocker->line)) {
        isFacet_[line.variable] = true;
        return;
      }
      // A little further along this edge, only the blocking row is broken.
      if (blocker->alone && room > 0) isFacet_[dictionary_.line(blocker->line).variable] = true;
      pivot(blocker->line, column);
    }
  }

  // Keeping a row is always right, so the search takes no risk for one.
  bool isDelicateAt(const Column& column, int i) const {
    return isDelicate(dictionary_.line(i).values[cellOf(column, i).place]);
  }

  // The value of the cell's line where the column brings the blocking line to zero.
  double roomLeft(const Cell& cell, const Column& column, int blocking) const {
    const Line &line = dictionary_.line(cell.line), &blocker = dictionary_.line(blocking);
    const Noisy step =
        blocker.constant * -reciprocal(blocker.values[cellOf(column, blocking).place]);
    const Noisy room = addProduct(line.constant, line.values[cell.place], step);
    return isNoise(room, line.constant.high(), dictionary_.noise()) ? 0 : room.high();
  }

  void pivot(int i, const Column& column) {
    dictionary_.pivot(i, column);
    for (const Cell& cell : column.cells) {
      if (!dictionary_.line(cell.line).hasSign(-1)) dictionary_.removeLine(cell.line);
    }
  }

  Dictionary& dictionary_;
  std::vector<char> isFacet_;
  double scanned_ = 0;
};

}  // namespace

void removeParallelRows(Dictionary& dictionary) {
  std::unordered_map<uint64_t, int> tightest;
  std::vector<int> places(dictionary.width());
  for (int i = 0; i < dictionary.height(); ++i) {
    const Line& line = dictionary.line(i);
    if (!line.hasSign(-1)) dictionary.removeLine(i);
    if (!line.isLive()) continue;
    int& rival = tightest.try_emplace(fingerprint(line), i).first->second;
    if (rival == i) continue;
    const Line& other = dictionary.line(rival);
    for (int p = 0; p < other.size(); ++p) places[other.columns[p]] = p;
    const auto ratio = ratioOf(other, line, places, dictionary.noise());
    if (!ratio) continue;
    const bool tighter = addProduct(line.constant, -*ratio, other.constant).high() < 0;
    dictionary.removeLine(tighter ? std::exchange(rival, i) : i);
  }
}

void removeRedundantRows(Dictionary& dictionary, double seconds) {
  const Control clock(seconds, 1, nullptr);
  Dictionary searched = dictionary;
  FacetSearch search(searched);
  // A step of the methods costs about rows² × rank, so each row removed saves 2 × rows × rank of
  // it.
  const double rank = dictionary.liveColumns(),
               rows = std::min(rank + dictionary.liveLines(), kTallest * rank);
  const auto pays = [&] {
    const double removed = dictionary.liveLines() - searched.liveLines();
    const double earned =
        kLeastWork + rows * rank * (kTrialShare * rows + kWorkPerSaving * removed);
    return search.work() - dictionary.work() < std::min(earned, kMostWork);
  };
  try {
    while (pays() && !clock.shouldStop() && search.advance()) continue;
  } catch (const Interrupted&) {
    // If it was the numbers that failed, the latest removals cannot be trusted.
    if (!dictionary.shouldStop()) return;
  }
  dictionary = std::move(searched);
}

}  // namespace loewner::hull
