#pragma once

#include "hull/dictionary.h"

namespace loewner::hull {

// Both take a dictionary at a vertex of a polytope with an interior.

// Removes the lines that are constant, or parallel to a tighter one.
void removeParallelRows(Dictionary& dictionary);

// Removes the lines that others imply, for as long as that pays and at most for this long.
void removeRedundantRows(Dictionary& dictionary, double seconds);

}  // namespace loewner::hull
