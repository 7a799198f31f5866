#pragma once

// A set in normal form is a union of parts. A part is one translate {linear·v + offset} of a piece,
// where v ranges over a product of bodies. Everything is written for z = [v 1].

#include <vector>

#include "composed/body.h"

namespace loewner::composed {

// Rows of a piece. From `form` on stand a, b and size − 1 rows uₖ, with the form a·b − Σ uₖ². From
// `cone` on stand τ, η₁, η₂, …, if the ball is a body's own and the piece has slacks to multiply.
struct Ball {
  int size, form, cone;
};

// Where a body stands in a piece.
struct Place {
  const Body* body;
  int index, left, firstRow, firstBall, startBall;
};

struct Piece {
  // Each cut is one more slack, over the whole of z.
  Piece(const std::vector<const Body*>& bodies, ConstView cuts, ConstView linear,
        ConstView offsets);

  int size() const { return rows.cols; }
  // [x 1] = map·z on this translate.
  Matrix map(int offset) const;

  // rows·basisᵀ
  Matrix rowsIn(const Matrix& basis) const;

  Matrix rows;  // The slacks, and then the rows of the balls.
  int slacks = 0;
  std::vector<Ball> balls;  // The bodies' own, and then the start balls that differ from them.
  int ownBalls = 0;
  std::vector<Place> places;  // Of the bodies that are more than a point.
  // spreadᵀspread is the second moment of z, spread evenly over the surfaces of the start balls.
  // One whose centre lies far outside its body is first moved to v = 0.
  Matrix spread;
  ConstView linear, offsets;
  bool isCut;

 private:
  // Rows that are zero outside one range of coordinates and the last one.
  struct Band {
    int top, height, left, width;
  };

  int append(ConstView linear, const Vector& constants, int left);
  Ball appendBall(const BodyBall& ball, int left);
  void addStart(Place& place);

  std::vector<Band> bands_;
};

struct Part {
  const Piece* piece;
  int offset;
};

}  // namespace loewner::composed
