// The affine hull and the facets of {S x ≤ t}, whose last rows are equalities, or why it has none.

#include "core/routine.h"
#include "hull/cone.h"
#include "hull/redundant.h"

namespace loewner::hull {
namespace {

using Indices = std::vector<int32_t>;

class HullSearch {
 public:
  HullSearch(const Input& input, const Control& control)
      : input_(input),
        S_(readSparse(input, "S")),
        inequalities_(static_cast<int>(input.number("inequalityCount"))),
        dictionary_(S_, input.vector("t"), input.vector("sideTerms"), input.number("noise"),
                    control) {
    require(inequalities_ >= 0 && inequalities_ <= S_.rows, "There are not so many rows.");
  }

  Output run() {
    if (!eliminateEqualities()) return conflict();
    const std::string& depth = input_.text("depth");
    if (depth == "suspects") return searchSuspects();
    dictionary_.keepAsStart();
    eliminateCoordinates();
    if (!reachVertex()) return conflict();
    if (const auto edge = findEndlessEdge(dictionary_)) return endless(*edge);
    const std::vector<TightGroup> groups = findTightRows(dictionary_);
    holdAtZero(groups);
    if (depth == "hidden") return removeConstantRows() ? hull(groups) : conflict();
    removeParallelRows(dictionary_);
    if (depth == "redundant") removeRedundantRows(dictionary_, input_.number("searchSeconds"));
    return hull(groups);
  }

 private:
  bool isCoordinate(int variable) const { return variable >= S_.rows; }

  // What some rows prove among themselves holds for all. Other hidden equalities stay unseen.
  Output searchSuspects() {
    Dictionary all = dictionary_;
    std::vector<char> isSuspect(inequalities_);
    for (int j : input_.integers("suspects")) isSuspect.at(j) = true;
    for (int j = 0; j < inequalities_; ++j) {
      if (!isSuspect[j]) dictionary_.removeLine(j);
    }
    dictionary_.keepAsStart();
    eliminateCoordinates();
    if (!reachVertex()) return conflict();
    const std::vector<TightGroup> groups = findTightRows(dictionary_);
    dictionary_ = std::move(all);
    for (const TightGroup& group : groups) {
      for (int j : group.independent) eliminate(j);
      dictionary_.removeLine(group.dependent);
    }
    if (removeConstantRows()) return hull(groups);
    for (const TightGroup& group : groups) addToHull(group);
    return conflict();
  }

  void addToHull(const TightGroup& group) {
    hullRows_.insert(hullRows_.end(), group.independent.begin(), group.independent.end());
  }

  // Holds a line at zero by solving it for a coordinate.
  void eliminate(int line) {
    const int k = dictionary_.sparsestColumn(line);
    if (k < 0) throw Interrupted{};
    dictionary_.pivot(line, dictionary_.column(k), false);
    dictionary_.removeLine(line);
  }

  // Solves each equality for one coordinate, the shortest first. False if one reads 0 = 1.
  bool eliminateEqualities() {
    for (;;) {
      int shortest = -1;
      for (int i = inequalities_; i < S_.rows; ++i) {
        const Line& line = dictionary_.line(i);
        if (line.size() == 0 && line.constant.high() != 0) return fail(i);
        if (line.size() == 0) dictionary_.removeLine(i);
        if (!line.isLive()) continue;
        if (shortest < 0 || line.size() < dictionary_.line(shortest).size()) shortest = i;
      }
      if (shortest < 0) return true;
      hullRows_.push_back(shortest);
      eliminate(shortest);
    }
  }

  bool removeConstantRows() {
    for (int i = 0; i < inequalities_; ++i) {
      const Line& line = dictionary_.line(i);
      if (line.size() == 0 && line.constant.high() < 0) return fail(i);
      if (line.size() == 0) dictionary_.removeLine(i);
    }
    return true;
  }

  // Trades each remaining coordinate for the slack that is nearest to zero along it. So no row
  // changes sign, and a network keeps its zero flux. A coordinate that stays is in no line at all.
  void eliminateCoordinates() {
    const auto cost = [&](const Cell& cell) {
      const Line& line = dictionary_.line(cell.line);
      return std::make_pair(std::abs(line.constant.high() / cell.value), line.size());
    };
    const auto isCheaper = [&](const Cell& a, const Cell& b) { return cost(a) < cost(b); };
    for (int k = 0; k < dictionary_.width(); ++k) {
      if (dictionary_.countIn(k) == 0) continue;
      const Column column = dictionary_.column(k);
      const int i = std::min_element(column.cells.begin(), column.cells.end(), isCheaper)->line;
      dictionary_.pivot(i, column);
      dictionary_.removeLine(i);
    }
  }

  // Raises each negative slack to zero while the others that are not negative stay so.
  bool reachVertex() {
    for (int i = 0; i < inequalities_; ++i) {
      while (dictionary_.line(i).constant.high() < 0) {
        const int entering = dictionary_.steepestColumn(i, 1);
        if (entering < 0) return fail(i);
        const Column column = dictionary_.column(entering);
        const auto blocker = dictionary_.firstBlocker(column, 1, -1);
        const bool blocked = blocker && blocker->step < dictionary_.stepToZero(cellOf(column, i));
        dictionary_.pivot(blocked ? blocker->line : i, column);
      }
    }
    return true;
  }

  // Tight slacks are zero at the vertex, so these pivots do not move it.
  void holdAtZero(const std::vector<TightGroup>& groups) {
    std::vector<char> isHeld(S_.rows), isDependent(S_.rows);
    for (const TightGroup& group : groups) {
      isDependent[group.dependent] = true;
      for (int j : group.independent) isHeld[j] = true;
    }
    for (int k = 0; k < dictionary_.width(); ++k) {
      if (dictionary_.isLive(k) && isHeld[dictionary_.variableOf(k)]) dictionary_.removeColumn(k);
    }
    for (int i = 0; i < inequalities_; ++i) {
      const Line& line = dictionary_.line(i);
      if (!line.isLive() || !isHeld[line.variable]) continue;
      if (line.size() == 0) throw Interrupted{};
      dictionary_.pivot(i, dictionary_.column(dictionary_.sparsestColumn(i)), false);
    }
    for (int i = 0; i < inequalities_; ++i) {
      const Line& line = dictionary_.line(i);
      if (line.isLive() && isDependent[line.variable]) dictionary_.removeLine(i);
    }
  }

  bool fail(int line) {
    failed_ = line;
    return false;
  }

  // The failed row is a combination of the others listed, and cannot hold where they do.
  Output conflict() {
    const Line& line = dictionary_.line(failed_);
    for (int k : line.columns) hullRows_.push_back(dictionary_.variableOf(k));
    Output output = verdict("empty", hullRows_);
    output.set("failed", static_cast<double>(line.variable));
    return output;
  }

  Output endless(const std::vector<int>& edge) {
    Indices constant;
    std::copy_if(edge.begin(), edge.end(), std::back_inserter(constant),
                 [&](int variable) { return !isCoordinate(variable); });
    return verdict("unbounded", constant);
  }

  Output hull(const std::vector<TightGroup>& groups) {
    Indices dependents, groupOf(hullRows_.size(), -1), facets;
    for (const TightGroup& group : groups) {
      if (group.independent.empty()) continue;
      addToHull(group);
      groupOf.resize(hullRows_.size(), static_cast<int>(dependents.size()));
      dependents.push_back(group.dependent);
    }
    for (int i = 0; i < inequalities_; ++i) {
      if (dictionary_.line(i).isLive()) facets.push_back(dictionary_.line(i).variable);
    }
    for (int k = 0; k < dictionary_.width(); ++k) {
      const int variable = dictionary_.variableOf(k);
      if (dictionary_.isLive(k) && !isCoordinate(variable)) facets.push_back(variable);
    }
    std::sort(facets.begin(), facets.end());
    Output output = verdict("found", hullRows_);
    output.set("groupOf", std::move(groupOf)).set("dependents", std::move(dependents));
    output.set("facets", std::move(facets));
    return output;
  }

  static Output verdict(const char* word, const Indices& rows) {
    Output output;
    output.set("verdict", std::string(word)).set("rows", rows);
    return output;
  }

  const Input& input_;
  const SparseRows S_;
  const int inequalities_;
  Dictionary dictionary_;
  Indices hullRows_;
  int failed_ = -1;
};

Output findHull(const Input& input, const Control& control) {
  try {
    return HullSearch(input, control).run();
  } catch (const Interrupted&) {
    return {};
  }
}

const Registration kFindHull("findHull", findHull);

}  // namespace
}  // namespace loewner::hull
