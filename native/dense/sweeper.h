#pragma once

#include <random>

#include "dense/bound.h"
#include "dense/point.h"

namespace loewner::dense {

// Maximises det W over the weights of one row's pairs at a time, with momentum between the sweeps.
// With W = (K + 1)·eeᵀ − Φ, det W = (K + 1 − ρ)·det P, which is largest where the radius is least.
class Sweeper {
 public:
  // `start` has been evaluated.
  Sweeper(ConstView lifted, Point start, const Control& control);

  // One sweep through all rows. False if the run was stopped.
  bool advance();

  // From where the last sweep ended.
  double lowerRadius() { return dense::lowerRadius(gram_, solver_, control_); }

  Point& best() { return best_; }

 private:
  bool extrapolate();
  bool exactRowsPay() const;
  void improveRow(int i, bool exactly);

  const ConstView lifted_;
  const Control& control_;
  Point best_, previous_, trial_;
  Gram gram_;
  RowSolver solver_;
  std::vector<int> order_;
  std::mt19937 random_;
  int sweeps_ = 0;
  int streak_ = 0;            // Sweeps since one failed to improve.
  double cubedPartners_ = 0;  // Summed over the rows of the last sweep.
};

}  // namespace loewner::dense
