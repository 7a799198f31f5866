// The kernel's input and output. src/solvers/kernels/composed.ts describes their layout.

#include "core/routine.h"

#include "composed/members.h"
#include "composed/symmetric.h"

namespace loewner::composed {
namespace {

// The term for all pairs of a body's rows. The other kinds of term are those of Column.
constexpr int kAllPairs = 3;

class Reader {
 public:
  explicit Reader(const Input& input)
      : sizes_(input.integers("sizes")), numbers_(input.vector("numbers")) {}

  int size() {
    require(nextSize_ < sizes_.size && sizes_[nextSize_] >= 0, "The pieces' sizes are wrong.");
    return sizes_[nextSize_++];
  }

  ConstView matrix(int rows, int cols) {
    const size_t first = nextNumber_;
    nextNumber_ += static_cast<size_t>(rows) * cols;
    require(nextNumber_ <= numbers_.size, "The pieces' numbers end early.");
    return {numbers_.data + first, rows, cols, cols};
  }

 private:
  Span<int32_t> sizes_;
  Span<double> numbers_;
  size_t nextSize_ = 0, nextNumber_ = 0;
};

Body readBody(Reader& reader) {
  const int dimension = reader.size();
  Body body{reader.matrix(reader.size(), dimension), {}, {}};
  for (int count = reader.size(); count > 0; --count) {
    const int height = reader.size();
    body.balls.push_back(
        {reader.matrix(height + 1, dimension + 1), reader.matrix(height, dimension)});
  }
  return body;
}

std::vector<Body> readBodies(Reader& reader, double memoryBytes, const Control& control) {
  std::vector<Body> bodies(reader.size());
  for (Body& body : bodies) {
    body = readBody(reader);
    body.start = findStartBall(body, memoryBytes, control);
  }
  return bodies;
}

std::vector<Piece> readPieces(Reader& reader, const std::vector<Body>& all) {
  const int K = reader.size();
  std::vector<Piece> pieces;
  for (int count = reader.size(); count > 0; --count) {
    std::vector<const Body*> bodies(reader.size());
    int dimension = 0;
    for (const Body*& body : bodies) {
      const size_t index = reader.size();
      require(index < all.size(), "A piece names a body that is not there.");
      body = &all[index];
      dimension += body->dimension();
    }
    const ConstView cuts = reader.matrix(reader.size(), dimension + 1);
    const ConstView linear = reader.matrix(K, dimension);
    const ConstView offsets = reader.matrix(reader.size(), K);
    require(offsets.rows > 0, "A piece has no translate.");
    pieces.emplace_back(bodies, cuts, linear, offsets);
  }
  require(K > 0 && !pieces.empty(), "The set has no dimension or no piece.");
  return pieces;
}

class TermWriter {
 public:
  explicit TermWriter(double scale) : scale_(scale) {}

  void write(const Piece& piece, const Bound& bound) {
    Vector ballWeights(piece.balls.size());
    const double* next = bound.weights.data();
    for (const Column& column : bound.columns) {
      if (column.kind == Column::kBall) {
        ballWeights[column.second] += *next++;
        continue;
      }
      terms.insert(terms.end(), {column.kind, column.first, column.second});
      for (int k = column.weightCount(piece); k > 0; --k) weights.push_back(scale_ * *next++);
    }
    for (const Place& place : piece.places) {
      if (place.body->isOneBall()) {
        ballWeights[place.firstBall] += bound.start;
      } else {
        writeStart(place, bound.start + ballWeights[place.startBall], ballWeights);
      }
    }
    for (int b = 0; b < piece.ownBalls; ++b) writeOne(Column::kBall, 0, b, ballWeights[b]);
    ends.push_back(terms.size());
  }

  std::vector<int32_t> terms, ends;
  Vector weights;

 private:
  // Its share of the body's own balls goes to `ballWeights`.
  void writeStart(const Place& place, double weight, Vector& ballWeights) {
    const Body& body = *place.body;
    const StartBall& start = body.start;
    for (size_t p = 0; p < start.pairs.size(); ++p) {
      const auto [i, j] = start.pairs[p];
      writeOne(Column::kPair, place.firstRow + i, place.firstRow + j, weight * start.weights[p]);
    }
    if (start.allPairs > 0) writeOne(kAllPairs, place.index, 0, weight * start.allPairs);
    for (size_t b = 0; b < body.balls.size(); ++b) {
      ballWeights[place.firstBall + b] += weight * start.eachBall;
      for (int j = 0; j < body.S.rows && start.eachProduct > 0; ++j) {
        writeOne(Column::kProduct, place.firstRow + j, place.firstBall + b,
                 weight * start.eachProduct);
        weights.resize(weights.size() + body.balls[b].squares.rows);
      }
    }
  }

  void writeOne(int kind, int first, int second, double weight) {
    terms.insert(terms.end(), {kind, first, second});
    weights.push_back(scale_ * weight);
  }

  const double scale_;
};

Output encloseComposed(const Input& input, const Control& control) {
  const Limits limits{input.number("tolerance"), input.number("memoryBytes")};
  Reader reader(input);
  const std::vector<Body> bodies = readBodies(reader, limits.memoryBytes, control);
  const std::vector<Piece> pieces = readPieces(reader, bodies);
  const Solution solution = enclosePieces(pieces, limits, control);
  // Scaled so that the forms stay below 1 − ‖factor⁻¹(x − center)‖².
  TermWriter writer(1 / solution.square.level);
  const bool withMoments = input.number("withMoments") != 0;
  Vector moments;
  size_t next = 0;
  for (const Piece& piece : pieces) {
    for (int offset = 0; offset < piece.offsets.rows && piece.size() > 1; ++offset, ++next) {
      writer.write(piece, solution.bounds[next]);
      if (!withMoments) continue;
      Vector own = solution.moments[next].data;
      own.resize(piece.size() * piece.size());
      moments.insert(moments.end(), own.begin(), own.end());
    }
  }
  Output output;
  output.set("center", solution.square.centre)
      .set("factor", factorOf(solution.square))
      .set("gap", radiusOf(solution.square) / solution.lowerRadius - 1)
      .set("terms", std::move(writer.terms))
      .set("ends", std::move(writer.ends))
      .set("weights", std::move(writer.weights))
      .set("moments", std::move(moments));
  return output;
}

// For tests: ⟨Aₚ, P⟩ and tr(AₚP A_qQ) over all columns of the first piece, with the balls' first.
Output composedDerivatives(const Input& input, const Control& control) {
  Reader reader(input);
  const std::vector<Body> bodies = readBodies(reader, INFINITY, control);
  const Piece piece = readPieces(reader, bodies)[0];
  const Matrix P(input.matrix("P")), Q(input.matrix("Q"));
  for (int size : {P.rows, P.cols, Q.rows, Q.cols})
    require(size == piece.size(), "A size is wrong.");
  const Products products(piece, everyColumn(piece));
  const Matrix used = products.usedRows(piece.rows);
  Matrix H(products.weightCount(), products.weightCount());
  products.addHessian(pushForward(used, P), pushForward(used, Q), H);
  Output output;
  output.set("gradient", products.measure(piece.rows, P)).set("hessian", std::move(H));
  return output;
}

const Registration kDerivatives("composedDerivatives", composedDerivatives);
const Registration kEncloseComposed("encloseComposed", encloseComposed);

}  // namespace
}  // namespace loewner::composed
