#pragma once

#include "core/control.h"
#include "newton/program.h"

namespace loewner::newton {

struct Prices {
  // An upper bound on θ = max(0, −Gᵢⱼ/(σᵢσⱼ)) over all pairs, infinite if a slack σ is not
  // positive.
  double excess = 0;
  // Violated pairs outside the working set, sorted.
  std::vector<Pair> entering;
};

// Looks at every pair, without ever holding a J×J matrix. Picks up to `wanted` of the most
// violated, a few a row.
Prices price(const WhitenedRows& rows, const std::vector<Pair>& working, int wanted,
             const Control& control);

// The same for unit rows whose slacks σ are taken at any point, and scaled as the rows are.
Prices priceAgainst(const Matrix& unit, const Vector& slacks, const std::vector<Pair>& working,
                    int wanted, const Control& control);

}  // namespace loewner::newton
