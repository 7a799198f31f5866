#include "vertices/dictionary.h"

#include <cmath>

#include "core/parallel.h"
#include "linalg/accurate.h"
#include "linalg/blas.h"

namespace loewner {
namespace {

// Lets the row that sets the pace pass its own test, however that rounds.
constexpr double kRoundDown = 1 - 0x1p-50;

// A basis with a rate above this is ill conditioned, and its rates need refining too.
constexpr double kSteepRate = 1e3;

typedef uint64_t Tallies __attribute__((vector_size(8 * kLanes)));

inline uint64_t tallied(const Tallies& x) { return x[0] + x[1] + x[2] + x[3]; }

LOEWNER_VECTORISED int invert(const double* slacks, int width, double tie, double tight,
                              double* inverses) {
  Tallies count{};
  for (int j = 0; j < width; j += kLanes) {
    const Lanes slack = lanesAt(slacks + j);
    lanesAt(inverses + j) = 1 / ((slack > 0 ? slack : 0) + tie);
    count += slack <= tight ? Tallies{1, 1, 1, 1} : Tallies{};
  }
  return tallied(count);
}

// Harris's two passes: the longest step that leaves no slack below −tie, and the rows met by then.
// Of several, the infinitesimals meet one first.
LOEWNER_VECTORISED int findBlocker(const double* rates, const double* slacks, const double* shifts,
                                   const double* inverses, int width, double pivot) {
  Lanes paces{};
  for (int j = 0; j < width; j += kLanes) {
    const Lanes fall = -lanesAt(rates + j), own = (fall > pivot ? fall : 0) * lanesAt(inverses + j);
    paces = paces > own ? paces : own;
  }
  const double pace = kRoundDown * largest(paces);

  // The low half of a tally counts rows, and the high half adds their numbers.
  constexpr uint64_t kNextRow = uint64_t{1} << 32;
  Tallies tallies{}, labels = Tallies{0, 1, 2, 3} * kNextRow + 1;
  for (int j = 0; j < width; j += kLanes, labels += kLanes * kNextRow) {
    const Lanes fall = -lanesAt(rates + j), needed = lanesAt(slacks + j) * pace;
    tallies += fall >= (needed > pivot ? needed : pivot) ? labels : Tallies{};
  }
  const uint64_t tally = tallied(tallies);
  if (tally % kNextRow == 1) return tally / kNextRow;

  int first = -1;
  for (int j = 0; j < width; ++j) {
    if (!(-rates[j] >= std::max(slacks[j] * pace, pivot))) continue;
    if (first < 0 || shifts[j] * -rates[first] < shifts[first] * -rates[j]) first = j;
  }
  return first;
}

LOEWNER_VECTORISED double eliminate(const Table& from, int edge, int row, Table& to) {
  const int width = from.cols, height = from.rows;
  const double reciprocal = 1 / from(edge, row);
  const double *source = from.row(edge), *before = from.row(0);
  double *lead = to.row(edge), *after = to.row(0);
  Lanes squares{};
  for (int j = 0; j < width; j += kLanes) {
    const Lanes scaled = lanesAt(source + j) * reciprocal;
    lanesAt(lead + j) = scaled;
    squares = squares > scaled * scaled ? squares : scaled * scaled;
  }
  lead[row] = 1;
  double largestMultiple = 1;
  for (int i = 0; i < height; ++i, before += width, after += width) {
    if (i == edge) continue;
    const double multiple = before[row];
    largestMultiple = std::max(largestMultiple, std::abs(multiple));
    const Line *old = reinterpret_cast<const Line*>(before), *by = reinterpret_cast<Line*>(lead);
    Line* result = reinterpret_cast<Line*>(after);
#pragma GCC unroll 2
    for (int j = 0; j < width / kLine; ++j) result[j] = old[j] - multiple * by[j];
  }
  return std::sqrt(largest(squares)) * largestMultiple;
}

}  // namespace

Vector RandomStream::direction(int K) {
  Vector result(K);
  for (double& entry : result) {
    const double length = std::sqrt(-2 * std::log(1 - uniform()));
    entry = length * std::cos(2 * M_PI * uniform());
  }
  return result;
}

Dictionary::Dictionary(ConstView S, const Ellipsoid& frame, Precision precision, uint64_t seed)
    : rows_(S.rows),
      slackWidth_(padded(S.rows)),
      precision_(precision),
      basis_(S.cols, kFree),
      table_(S.cols + 2, slackWidth_ + padded(S.cols + 1)) {
  const int K = S.cols;
  Matrix inverse = frame.factor;
  invertTriangular(inverse);
  for (int k = 0; k < K; ++k) {
    for (int j = 0; j < rows_; ++j) table_(k, j) = -S(j, k);
    for (int i = 0; i < K; ++i) table_(k, slackWidth_ + i) = inverse(i, k);
  }
  RandomStream random(seed);
  for (int j = 0; j < slackWidth_; ++j) {
    table_(K, j) = 1 + precision.margin * random.uniform();
    table_(K + 1, j) = random.uniform();
  }
  gemv(-1, inverse, kPlain, frame.center.data(), 0, table_.row(K) + slackWidth_);
}

void Dictionary::setObjective(const Basis& rows, const Vector& weights) {
  const int K = dimension();
  for (int edge = 0; edge < K; ++edge) {
    double sum = 0;
    for (int k = 0; k < K; ++k) sum -= weights[k] * rate(edge, rows[k]);
    table_(edge, slackWidth_ + K) = sum;
  }
}

void Dictionary::reverse(int freeEdge) {
  for (int j = 0; j < table_.cols; ++j) table_(freeEdge, j) = -table_(freeEdge, j);
}

int Dictionary::invertSlacks(Vector& inverses, double tight) const {
  inverses.resize(slackWidth_);
  return invert(slacks(), slackWidth_, precision_.tie, tight, inverses.data());
}

int Dictionary::blockingRow(int edge, const Vector& inverses, double leastRate) const {
  return findBlocker(table_.row(edge), slacks(), table_.row(dimension() + 1), inverses.data(),
                     slackWidth_, std::max(precision_.pivot, leastRate));
}

double Dictionary::pivot(const Dictionary& from, int edge, int row) {
  basis_ = from.basis_;
  basis_[edge] = row;
  return eliminate(from.table_, edge, row, table_);
}

bool Dictionary::load(const Dictionary& origin, Basis basis) {
  const Dictionary* from = &origin;
  for (int row : basis) {
    if (row == kFree) continue;
    int best = -1;
    double largest = 0;
    for (int edge = 0; edge < dimension(); ++edge) {
      const double size = std::abs(from->rate(edge, row));
      if (from->basis_[edge] == kFree && size > largest) best = edge, largest = size;
    }
    if (best < 0 || !std::isfinite(pivot(*from, best, row))) return false;
    from = this;
  }
  return true;
}

void Dictionary::refine(const Dictionary& origin, ConstView S) {
  const int K = dimension();
  Vector v(K), residuals(K), exact(table_.cols);
  const bool rates = precision_.refinement == Refinement::kFull ||
                     std::any_of(table_.row(0), table_.row(K),
                                 [](double rate) { return std::abs(rate) > kSteepRate; });
  for (int i = rates ? 0 : K; i <= K; ++i) {
    const bool isEdge = i < K;
    std::copy_n(table_.row(i), table_.cols, exact.data());
    std::copy_n(exact.data() + slackWidth_, K, v.data());
    for (int j = 0; j < rows_; ++j) {
      exact[j] = -compensatedDot(S.row(j), v.data(), K, isEdge ? 0 : -origin.slacks()[j]);
    }
    for (int edge = 0; edge < K; ++edge) residuals[edge] = exact[basis_[edge]] - (edge == i);
    gemv(-1, table_.view().slice(0, K), kTransposed, residuals.data(), 1, exact.data());
    std::copy_n(exact.data(), table_.cols, table_.row(i));
  }
}

Ellipsoid unitBall(int K) { return {Vector(K), Matrix::identity(K)}; }

void enterFrame(const Ellipsoid& frame, double* point) {
  axpy(-1, frame.center.data(), point, frame.factor.rows);
  solveTriangular(frame.factor, kPlain, point);
}

void leaveFrame(const Ellipsoid& frame, MatrixView points) {
  multiplyTriangular(kRight, frame.factor, kTransposed, points);
  for (int i = 0; i < points.rows; ++i) axpy(1, frame.center.data(), points.row(i), points.cols);
}

void drawInside(ConstView S, MatrixView points) {
  for (int i = 0; i < points.rows; ++i) {
    const double excess = overshoot(S, points.slice(i, 1));
    for (int k = 0; k < points.cols; ++k) points(i, k) /= excess;
  }
}

double overshoot(ConstView S, ConstView points) {
  Vector heights(S.rows);
  double most = 1;
  for (int i = 0; i < points.rows; ++i) {
    gemv(1, S, kPlain, points.row(i), 0, heights.data());
    most = std::max(most, *std::max_element(heights.begin(), heights.end()));
  }
  return most;
}

}  // namespace loewner
