#pragma once

#include <cmath>

#include "composed/cover.h"
#include "composed/part_state.h"

namespace loewner::composed {

struct Limits {
  double tolerance;
  double memoryBytes;
};

// An ellipsoid around some parts, with a bound for each.
struct Cover {
  Matrix W;
  std::vector<Bound> bounds;
  double level = -INFINITY;  // The highest of the bounds.
  double radius = INFINITY;
};

struct PathEnd {
  Cover cover;
  double lowerRadius = 0;
  std::vector<Matrix> moments;  // Of each part.
};

// Follows the central path, and revises the working columns at every step, until the radius is
// proven within the tolerance, the time is up or rounding has won. The parts must span the space.
PathEnd followPath(const std::vector<Part>& parts, const Limits& limits, const Control& control);

}  // namespace loewner::composed
