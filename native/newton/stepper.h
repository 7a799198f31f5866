#pragma once

#include "core/control.h"
#include "newton/model.h"

namespace loewner::newton {

// Multipliers with the form and the square that they give.
struct Iterate {
  Multipliers multipliers;
  Matrix form;
  Square square;
};

// Projected Newton steps on the working set.
class Stepper {
 public:
  Stepper(const Program& program, double memoryBytes, const Control& control)
      : program_(program), memoryBytes_(memoryBytes), control_(control) {}

  // Adds the entering pairs, steps, and drops the pairs left at zero. False if nothing improves,
  // or if the work allowed runs out first.
  bool advance(Iterate& iterate, const WhitenedRows& rows, const std::vector<Pair>& entering);

  // Work is counted in the time of one operation of a large matrix product, over all steps so far.
  void limitWork(double work) { workLimit_ = work; }
  bool outOfWork() const { return work_ >= workLimit_; }

 private:
  Vector direction(Model& model, const Vector& position, double damping, bool far);
  bool search(Iterate& iterate, const Model& model, const Vector& position, const Vector& d) const;

  const Program& program_;
  const double memoryBytes_;
  const Control& control_;
  double productsNeeded_ = 30;
  double work_ = 0, workLimit_ = std::numeric_limits<double>::infinity();
};

}  // namespace loewner::newton
