#pragma once

// Theorem 2 as a smooth problem. For the polytope {S v ≤ 1} let bᵢ = [−Sᵢ 1] and
//
//     Φ = Σ nₚ sym(bᵢbⱼᵀ) + n₀ · mean over i ≠ j of bᵢbⱼᵀ,     p = (i, j),  n ≥ 0.
//
// Then [v 1] Φ [v 1]ᵀ = ρ − (v − c)ᵀP(v − c) is nonnegative on the polytope, and the smallest such
// ellipsoid minimises ρ − log det P. The aggregated column n₀ makes P definite from the start.

#include <cstdint>
#include <vector>

#include "linalg/matrix.h"

namespace loewner::newton {

struct Pair {
  int i, j;  // i > j
  bool operator<(const Pair& other) const { return i != other.i ? i < other.i : j < other.j; }
  bool operator==(const Pair& other) const { return i == other.i && j == other.j; }
};

// The working set in sorted order. `weights` has one more entry than `pairs`: the last is n₀.
struct Multipliers {
  std::vector<Pair> pairs;
  Vector weights;
};

// A form that is concave, completed to a square.
struct Square {
  Matrix factor;  // P = factor·factorᵀ
  Vector centre;
  double level = 0;  // ρ
  double logDet = 0;

  double objective() const { return level - logDet; }
};

// False unless P is positive definite.
bool completeSquare(const Matrix& form, Square& square);

// The ellipsoid on which the form is nonnegative is {centre + factorOf(square)·u : ‖u‖ ≤ 1}.
Matrix factorOf(const Square& square);
double radiusOf(const Square& square);

// Scales a form, its square and its weights to ρ = K, which is their best multiple.
void rescale(Vector& weights, Matrix& form, Square& square);

// Appends the pairs and their weights times `scale`, and returns the weight that the aggregated
// column then gives to each ordered pair of the polytope's `rows`.
double appendTerms(const Multipliers& multipliers, double scale, int rows,
                   std::vector<int32_t>& pairs, Vector& weights);

// The rows as the dual solution Y sees them: Gᵢⱼ = bᵢᵀ Y bⱼ = lengthsᵢ lengthsⱼ (unitᵢ·unitⱼ). The
// last entry of a row is its slack at the centre.
struct WhitenedRows {
  Matrix unit;
  Vector lengths;
};

class Program {
 public:
  explicit Program(ConstView S);

  // Adds the row b, with b·[v 1] ≥ 0. It takes no part in the aggregated column.
  void addRow(const Vector& b);
  // A fixed form that is added to Φ.
  void setOffset(Matrix offset) { offset_ = std::move(offset); }
  const Matrix& lifted() const { return lifted_; }

  int rows() const { return lifted_.rows; }
  int dimension() const { return lifted_.cols - 1; }

  Matrix form(const Multipliers& multipliers) const;
  void whiten(const Square& square, WhitenedRows& whitened) const;
  // The aggregated column in the coordinates of `whiten`.
  Matrix whitenedAggregate(const Square& square) const;

 private:
  Matrix lifted_;  // bᵢ
  Matrix aggregate_, offset_;
};

}  // namespace loewner::newton
