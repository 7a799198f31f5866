#pragma once

#include <vector>

#include "core/control.h"
#include "newton/program.h"

namespace loewner::composed {

// An ellipsoid around one body, from which every solve starts and with which every proof is mended.
// Its form, scaled to a maximum of 1, is the sum of these products of the body's constraints.
struct StartBall {
  newton::Square square;
  std::vector<newton::Pair> pairs;
  Vector weights;       // Of the pairs.
  double allPairs = 0;  // Of each ordered pair of different rows.
  double eachBall = 0;
  double eachProduct = 0;  // Of s·τ, for each row and each ball.
};

// ‖η‖ ≤ τ. Its form τ² − ‖η‖² equals 2τ − 1 − ‖squares·v‖², which in a thin lens is free of the
// cancellation that the first has.
struct BodyBall {
  ConstView cone;  // The rows τ, η₁, η₂, … for [v 1].
  ConstView squares;
};

// At v = 0, near the body's analytic centre, each slack and each τ is 1, and each η is 0.
struct Body {
  ConstView S;  // S v ≤ 1
  std::vector<BodyBall> balls;
  StartBall start;

  int dimension() const { return S.cols; }
  bool isOneBall() const { return S.rows == 0 && balls.size() == 1; }
};

StartBall findStartBall(const Body& body, double memoryBytes, const Control& control);

// A t for which mean 0 and covariance t·I make every product of constraints nonnegative on average.
double safeVariance(const Body& body);

}  // namespace loewner::composed
