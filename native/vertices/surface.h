#pragma once

// Proves that a list of bases, however it was found, leaves out no direction.
//
// A basis is K rows of S, and its cone is their nonnegative combinations. Suppose that
//   1. each basis has a point p with Sⱼ·p ≥ level > 0 for each of its rows;
//   2. every ridge (a basis less one row) occurs an even number of times;
//   3. the direction c, a positive combination of the root's rows, lies in no other basis's cone.
// By 1 no cone holds a line. By 2 the number of cones that hold a direction keeps its parity across
// every wall, so it has the same parity almost everywhere. By 3 and 2, c is on no wall, and the
// number there is one. So every direction d is Σ λⱼSⱼ with λ ≥ 0 over some basis, and if S v ≤
// level then d·v ≤ level·Σ λⱼ ≤ d·p. Hence the hull of the points holds {v : S v ≤ level}.
//
// Nothing is solved or inverted, so ties and ill-conditioned bases need no care.

#include <vector>

#include "core/control.h"
#include "vertices/basis_list.h"
#include "vertices/dictionary.h"

namespace loewner {

class Surface {
 public:
  // c = Σ weights[k]·S(root[k]), with positive weights.
  Surface(ConstView S, const Basis& root, const Vector& weights, int threads);

  // `rising` is a direction that gains along c and hardly along the basis's rows; the root's is
  // not used. Both are padded (lanes.h) with finite numbers. False, with nothing added, if the
  // point or the direction does not serve.
  bool add(int thread, const Basis& basis, const double* point, const double* rising);
  double bytesPerBasis() const { return bases_.bytesPerBasis(); }

  // Whether the three conditions hold. False if the control stopped it.
  bool close(const Control& control);
  double level() const;
  // No coordinate of any point is larger.
  double extent() const;

 private:
  struct alignas(64) Share {
    Basis sorted;
    double level = 1, extent = 0;
    int roots = 0;
  };

  int K_;
  Matrix rows_;  // Padded.
  double rowError_;
  Basis root_;
  Vector objective_;          // c, as computed.
  double objectiveSize_ = 0;  // Σ weights[k]·‖S(root[k])‖₁
  BasisList bases_;
  std::vector<Share> shares_;
};

}  // namespace loewner
