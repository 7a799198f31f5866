#pragma once

#include "hull/dictionary.h"

namespace loewner::hull {

// Slacks whose sum, with positive weights, is zero once the earlier groups' slacks are.
struct TightGroup {
  int dependent;
  std::vector<int> independent;
};

// The rows that hold with equality on the whole polytope. The dictionary is at one of its vertices.
std::vector<TightGroup> findTightRows(const Dictionary& atVertex);

// Independent rows that stay constant along a direction in which no row tightens, if there is one.
std::optional<std::vector<int>> findEndlessEdge(const Dictionary& dictionary);

}  // namespace loewner::hull
