#pragma once

#include <set>

#include "composed/columns.h"
#include "composed/scaling.h"
#include "core/control.h"

namespace loewner::composed {

// A part's share of the iterate: its working columns, their weights x and prices s, and the slack Z
// and the moments Y of its matrix inequality.
class PartState {
 public:
  // On the central path at `mu`, with this much mass spread within the start balls.
  PartState(Part part, double mass, double mu);

  const Piece& piece() const { return *part.piece; }
  // The number of products of a primal and a dual value, each of which is μ on the central path.
  int degree() const { return piece().size() + columns.size(); }
  double complementarity() const;

  // Writes the rows and the map in the present scaling.
  void observe();

  // Looks at every column, in the working set or not. Returns the least θ for which Y + θ·eeᵀ, with
  // more mass at v = 0, is nonnegative on all of them, and notes the most violated.
  double price(const Control& control);
  // Drops the columns that have become idle, and if `admitting` takes in those that pricing noted.
  // True if it took in any.
  bool revise(double mu, bool admitting, int mostWeights);

  Part part;
  std::vector<Column> columns;
  std::vector<int> ends;  // Of each column's weights.
  Products products;
  Vector x, s;
  MatrixScaling scaling;
  Matrix rows, image;  // The piece's rows and the part's map, times basisᵀ.

 private:
  struct Reading {
    Vector values;  // ⟨Aₚ, Y⟩ for each weight.
    double size;    // What those would be if the rows were parallel under Y.
  };

  Reading read(const Column& column) const;
  double pricePairs(const Control& control);
  double priceBalls();
  double priceProducts();
  int wanted() const;
  void dropIdle();
  void enter(const Column& column, double mu);

  Matrix map_;
  Matrix whitened_;  // Rows whose inner products are those under Y.
  Vector lengths_;
  std::vector<Column> entering_;
  std::vector<int> trials_;  // The steps until each column may be dropped.
  std::set<Column> dropped_;
  bool complete_ = false;  // Every column is in the working set.
};

}  // namespace loewner::composed
