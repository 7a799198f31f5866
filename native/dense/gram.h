#pragma once

#include "core/control.h"
#include "newton/program.h"

namespace loewner::dense {

// The products Gᵢⱼ = bᵢᵀYbⱼ of the lifted rows under Y = W⁻¹, while W changes by rank two at a
// time. The last unit vector e counts as one more row, after the others.
class Gram {
 public:
  explicit Gram(ConstView lifted);

  // Starts from W = (ρ + 1)·eeᵀ − Φ for a form Φ of level ρ. False if the run was stopped.
  bool reset(const newton::Square& square, const Control& control);

  // Subtracts Σ stepₚ·sym(bᵢbⱼᵀ) from W, where j = partnersₚ and g = row(i). A step that would take
  // W toward singular is refused.
  bool subtract(int i, const Vector& g, const std::vector<int>& partners, const Vector& step);

  // Without e.
  int rows() const { return lifted_.rows; }
  int dimension() const { return lifted_.cols - 1; }
  // Of W.
  double logDet() const { return logDet_; }
  const Vector& diagonal() const { return diagonal_; }
  Vector row(int i) const;
  ConstView whole();

  // Above the diagonal of `part`, the entries of G at these indices, times the scales of their row
  // and their column. For float and double.
  template <typename T>
  void selectUpper(const std::vector<int>& indices, const Vector& scales, View<T> part) const;

 private:
  void settle();

  const ConstView lifted_;
  Matrix inverse_, whitened_;
  // G = settled_ + left_ᵀ·right_, on the first pending_ rows of those two.
  Matrix settled_, left_, right_;
  int pending_ = 0;
  Vector diagonal_;
  double logDet_ = 0;
};

}  // namespace loewner::dense
