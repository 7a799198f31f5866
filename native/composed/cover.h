#pragma once

// An iterate only suggests a shape W. The size of the ellipsoid comes from the weights, here.

#include "composed/columns.h"
#include "newton/program.h"

namespace loewner::composed {

// A proof that [x 1] W [x 1]ᵀ ≤ level on a part: level − MᵀW M exceeds the form of the weights,
// plus `start` times that of each start ball.
struct Bound {
  std::vector<Column> columns;
  Vector weights;
  double start = 0;
  double level = 0;
};

// The best that a multiple of these weights and of the start balls proves, or any level up to
// `enough`. The weights may be a step's infeasible ones, another translate's, or none at all.
Bound boundPart(Part part, const Matrix& W, const std::vector<Column>& columns,
                const Vector& weights, double enough);

// [x 1] W [x 1]ᵀ at a part that is one point.
double levelOfPoint(Part part, const Matrix& W);

// The ellipsoid [x 1] W [x 1]ᵀ ≤ level has this square. False if it is empty or unbounded.
bool squareOf(const Matrix& W, double level, newton::Square& square);

// Throws unless they are definite, as those of parts that span the space are.
Matrix inverseOfMoments(Matrix V);

// No ellipsoid that the program proves is smaller, if these are the moments of a feasible dual.
double radiusFromMoments(Matrix V);

}  // namespace loewner::composed
