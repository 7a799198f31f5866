#pragma once

// A column is a quadratic form that is nonnegative on a piece, linear in a block of weights that
// lies in a Lorentz cone. A block of one is just a nonnegative number. Every column is a signed sum
// of products of two of the piece's rows, so one Gram matrix of the rows gives every Hessian entry.

#include <tuple>
#include <vector>

#include "composed/piece.h"

namespace loewner::composed {

struct Column {
  enum Kind {
    kPair,    // w·s_first·s_second: Theorem 2.
    kBall,    // w·(τ² − ‖η‖²) of ball `second`.
    kProduct  // s_first·(w₀τ + w₁η₁ + …) of ball `second`: Theorem 4.
  };
  Kind kind;
  int first, second;

  bool operator<(const Column& other) const {
    return std::tie(kind, first, second) < std::tie(other.kind, other.first, other.second);
  }
  int weightCount(const Piece& piece) const {
    return kind == kProduct ? piece.balls[second].size : 1;
  }
};

std::vector<Column> everyColumn(const Piece& piece);

// A list of columns, multiplied out. `rows` is always the piece's rows in some coordinates.
class Products {
 public:
  Products() = default;
  Products(const Piece& piece, const std::vector<Column>& columns);

  int weightCount() const { return weightCount_; }

  // Φ = Σ wₚAₚ
  Matrix form(const Matrix& rows, const Vector& weights) const;
  // ⟨Aₚ, X⟩ for each weight.
  Vector measure(const Matrix& rows, const Matrix& X) const;

  // The rows that some product uses, which is what the functions below work on.
  Matrix usedRows(const Matrix& rows) const;
  // With P = U P′Uᵀ and Q = U Q′Uᵀ for the used rows U, adds tr(AₚP′A_qQ′) to the lower triangle.
  void addHessian(const Matrix& P, const Matrix& Q, Matrix& H) const;
  // Adds rows `top` to `bottom` of Aₚ, packed, to row p.
  void pack(const Matrix& used, int top, int bottom, MatrixView packed) const;

 private:
  void append(int i, int j, double sign);

  int weightCount_ = 0;
  // Product a is signs_[a]·(used row left_[a])·(used row right_[a]), for weight owners_[a].
  std::vector<int> left_, right_, owners_;
  Vector signs_;
  std::vector<int> used_;  // Those that stand on the left of some product come first.
  int leftCount_ = 0;
};

}  // namespace loewner::composed
