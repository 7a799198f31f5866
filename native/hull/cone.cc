// Which slacks can be positive in the cone where all of them are at least zero? Raise one by the
// simplex method. That ends in one of two ways, and each makes the dictionary smaller.
//
// - Its line has no positive entry: s = −Σ cₖyₖ with c > 0. Then s and those yₖ are zero
// throughout.
// - A column has no negative entry, and so is a ray of the cone. Adding enough of that ray to any
//   direction satisfies the rows that rise along it, so they restrict no other row and can go.

#include "hull/cone.h"

namespace loewner::hull {
namespace {

class ConeSearch {
 public:
  ConeSearch(Dictionary cone, bool stopsAtRay) : cone_(std::move(cone)), stopsAtRay_(stopsAtRay) {
    cone_.clearConstants();
    while (!isDone() && settleBySigns()) continue;
    for (int i = 0; i < cone_.height(); ++i) {
      while (!isDone() && cone_.line(i).isLive()) raise(i);
    }
    if (!isDone()) settleBySigns();
  }

  std::vector<TightGroup> groups;
  // The columns' variables, but for the ray's own, when the first ray was seen.
  std::optional<std::vector<int>> edge;

 private:
  bool isDone() const { return stopsAtRay_ && edge; }

  // Most rows of a network are settled with no pivot at all.
  bool settleBySigns() {
    bool changed = false;
    std::vector<char> falls(cone_.width());
    for (int i = 0; i < cone_.height(); ++i) {
      const Line& line = cone_.line(i);
      if (!line.isLive()) continue;
      for (int p = 0; p < line.size(); ++p) falls[line.columns[p]] |= line.values[p].high() < 0;
      if (line.hasSign(1)) continue;
      holdAtZero(i);
      changed = true;
    }
    for (int k = 0; k < cone_.width(); ++k) {
      if (!cone_.isLive(k) || falls[k]) continue;
      followRay(cone_.column(k));
      changed = true;
    }
    return changed;
  }

  void raise(int i) {
    const int entering = cone_.steepestColumn(i, 1);
    if (entering < 0) return holdAtZero(i);
    const Column column = cone_.column(entering);
    const auto blocker = cone_.firstBlocker(column, 1, -1);
    if (!blocker) return followRay(column);
    cone_.pivot(blocker->line, column);
  }

  void holdAtZero(int i) {
    TightGroup group{cone_.line(i).variable, {}};
    const std::vector<int> columns = cone_.line(i).columns;
    cone_.removeLine(i);
    for (int k : columns) {
      group.independent.push_back(cone_.variableOf(k));
      cone_.removeColumn(k);
    }
    groups.push_back(std::move(group));
  }

  void followRay(const Column& ray) {
    if (!edge) {
      edge.emplace();
      for (int k = 0; k < cone_.width(); ++k) {
        if (k != ray.index) edge->push_back(cone_.variableOf(k));
      }
    }
    for (const Cell& cell : ray.cells) cone_.removeLine(cell.line);
    cone_.removeColumn(ray.index);
  }

  Dictionary cone_;
  const bool stopsAtRay_;
};

}  // namespace

// Near a vertex, the polytope is the cone of the rows that pass through it.
std::vector<TightGroup> findTightRows(const Dictionary& atVertex) {
  Dictionary cone = atVertex;
  for (int i = 0; i < cone.height(); ++i) {
    if (cone.line(i).constant.high() > 0) cone.removeLine(i);
  }
  return ConeSearch(std::move(cone), false).groups;
}

std::optional<std::vector<int>> findEndlessEdge(const Dictionary& dictionary) {
  return ConeSearch(dictionary, true).edge;
}

}  // namespace loewner::hull
