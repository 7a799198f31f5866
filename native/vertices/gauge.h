#pragma once

#include "points/enclose_points.h"

namespace loewner {

// The function ‖map·[v; 1]‖, with a bound on its rounding.
class Gauge {
 public:
  explicit Gauge(Matrix map);
  // About 1 on the ellipsoid's boundary.
  explicit Gauge(const Ellipsoid& ellipsoid);

  const Matrix& map() const { return map_; }
  // Its square, as computed.
  double square(const double* v) const;
  // Its true value is at most this wherever `square` or less was computed, at a point with no
  // coordinate beyond `extent`.
  double bound(double square, double extent) const;

 private:
  Matrix map_;
  Matrix columns_;  // Padded.
};

}  // namespace loewner
