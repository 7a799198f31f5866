#pragma once

#include <vector>

#include "vertices/enumeration.h"
#include "vertices/lower_bound.h"

namespace loewner {

// The points v with ‖map·[v; 1]‖ ≤ reach.
struct ProvenBall {
  Matrix map;
  double reach;
};

struct VertexEnclosure {
  VertexBound bound;
  // Only if it is complete does the ellipsoid contain the polytope.
  Enumeration enumeration{Outcome::kStopped};
  // Each of the enumeration's points lies in one of these, and they lie in the ellipsoid.
  std::vector<ProvenBall> balls{};
};

// The smallest ellipsoid around S v ≤ 1, by Gotoh and Konno's constraint generation. Each pass of
// separation looks at every vertex.
VertexEnclosure encloseVertices(ConstView S, double tolerance, double memoryBytes,
                                const Control& control);

}  // namespace loewner
