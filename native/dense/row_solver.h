#pragma once

// The best change δ to the weights of one row's pairs. Scale the rows to a unit diagonal of G, let
// C be G on the row's partners and g their products with the row. By Gram::subtract, the change
// multiplies det W by exactly
//
//     1 − gᵀδ − ½ δᵀHδ,     H = (C − ggᵀ)/2 ⪰ 0,
//
// so the best δ ≥ −weights minimises a convex quadratic, and any δ that lowers it is progress.

#include "dense/gram.h"

namespace loewner::dense {

// Pairs of one row i, in the scaled rows.
struct RowPairs {
  // `row` is gram.row(i). The weights start at zero.
  RowPairs(const Gram& gram, int i, const Vector& row, std::vector<int> others);

  // A weight for the scaled rows times this is the weight for the rows as they are.
  double pairScale(int p) const { return ownScale * scales[p]; }

  std::vector<int> partners;
  double ownScale;
  Vector scales;    // Of the partners.
  Vector products;  // g
  Vector weights;
};

class RowSolver {
 public:
  // Passes of coordinate descent in single precision, at a cost of count² each. Each move goes
  // `relaxation` times as far as its coordinate's minimum, which descends for any factor below 2.
  Vector descend(const Gram& gram, const RowPairs& pairs, int passes, double relaxation);

  // The minimum itself, at a cost of count³. It gets far where partners are nearly dependent.
  Vector solve(const Gram& gram, const RowPairs& pairs, const Control& control);

 private:
  std::vector<float> singles_;
  Matrix hessian_, scratch_;
};

}  // namespace loewner::dense
