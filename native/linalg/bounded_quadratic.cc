#include "linalg/bounded_quadratic.h"

#include <cmath>

#include "linalg/blas.h"

namespace loewner {
namespace {

// Relative to the diagonal: just enough to factor a singular Hessian through rounding.
constexpr double kRidge = 1e-11;
constexpr int kChangesPerVariable = 4;
constexpr int kMaxGuesses = 8;
// A candidate with this share of the decrease in sight is not worth another factorisation.
constexpr double kGoodEnough = 0.9;

// Large enough for full speed, and small enough that a product takes hundredths of a second.
constexpr int kTile = 1024;

// Cholesky's factorisation a tile at a time. It is also false once the run is stopped.
bool choleskyInTiles(MatrixView A, const Control& control) {
  const auto tile = [&](int top, int left) {
    return A.block(top, left, std::min(kTile, A.rows - top), std::min(kTile, A.rows - left));
  };
  for (int k = 0; k < A.rows; k += kTile) {
    if (!cholesky(tile(k, k))) return false;
    for (int i = k + kTile; i < A.rows; i += kTile) {
      solveTriangular(kRight, tile(k, k), kTransposed, tile(i, k));
      for (int j = k + kTile; j <= i; j += kTile) {
        if (control.shouldStop()) return false;
        if (j == i)
          syrk(-1.0, tile(i, k), kPlain, 1.0, tile(i, i));
        else
          gemm(-1.0, tile(i, k), kPlain, tile(j, k), kTransposed, 1.0, tile(i, j));
      }
    }
  }
  return true;
}

// The Cholesky factor of H on a changing set of free variables.
class FreeSet {
 public:
  FreeSet(ConstView H, MatrixView storage) : H_(H), L_(storage) {}

  const std::vector<int>& members() const { return members_; }
  void solve(double* x) { solveCholesky(factor(), x); }

  bool assign(std::vector<int> members, const Control& control) {
    members_ = std::move(members);
    for (int i = 0; i < size(); ++i) load(i);
    return choleskyInTiles(factor(), control);
  }

  void add(int variable) {
    const int last = size();
    const ConstView before = factor();
    members_.push_back(variable);
    load(last);
    double* row = L_.row(last);
    solveTriangular(before, kPlain, row);
    row[last] = std::sqrt(std::max(row[last] - dot(row, row, last), kRidge * row[last]));
  }

  // Later rows move up, and rotations clear what then stands above the diagonal.
  void remove(int position) {
    members_.erase(members_.begin() + position);
    Vector cosine(size()), sine(size());
    for (int i = position; i < size(); ++i) {
      const double* from = L_.row(i + 1);
      double* to = L_.row(i);
      std::copy_n(from, position, to);
      double carried = from[position];
      for (int j = position; j < i; ++j) {
        to[j] = cosine[j] * carried + sine[j] * from[j + 1];
        carried = cosine[j] * from[j + 1] - sine[j] * carried;
      }
      to[i] = std::sqrt(carried * carried + from[i + 1] * from[i + 1]);
      cosine[i] = carried / to[i];
      sine[i] = from[i + 1] / to[i];
    }
  }

 private:
  int size() const { return members_.size(); }
  MatrixView factor() { return L_.block(0, 0, size(), size()); }

  void load(int i) {
    for (int j = 0; j <= i; ++j) L_(i, j) = H_(members_[i], members_[j]);
    L_(i, i) *= 1 + kRidge;
  }

  ConstView H_;
  MatrixView L_;
  std::vector<int> members_;
};

Vector slopeAt(const BoundedQuadratic& problem, const Vector& d) {
  Vector slope = problem.gradient;
  for (int i = 0; i < problem.H.rows; ++i) {
    slope[i] += dot(problem.H.row(i), d.data(), i + 1);
    if (d[i] != 0) axpy(d[i], problem.H.row(i), slope.data(), i);
  }
  return slope;
}

double valueAt(const BoundedQuadratic& problem, const Vector& d, const Vector& slope) {
  const int size = d.size();
  return (dot(problem.gradient.data(), d.data(), size) + dot(slope.data(), d.data(), size)) / 2;
}

// The minimiser with the held variables at their bounds and no bounds on the others.
bool solveOnFace(const BoundedQuadratic& problem, const std::vector<char>& held, Matrix& factor,
                 Vector& d, const Control& control) {
  std::vector<int> free;
  for (int i = 0; i < problem.H.rows; ++i) {
    d[i] = held[i] ? -problem.room[i] : 0;
    if (!held[i]) free.push_back(i);
  }
  Vector rhs = slopeAt(problem, d);
  const int count = free.size();
  factor.reshape(count, count);
  for (int a = 0; a < count; ++a) {
    const double* row = problem.H.row(free[a]);
    for (int b = 0; b <= a; ++b) factor(a, b) = row[free[b]];
    rhs[a] = -rhs[free[a]];
  }
  if (!choleskyInTiles(factor, control)) return false;
  solveCholesky(factor, rhs.data());
  for (int a = 0; a < count; ++a) d[free[a]] = rhs[a];
  return true;
}

}  // namespace

bool guessBounds(const BoundedQuadratic& problem, Vector& step, const Control& control) {
  const auto& [H, gradient, room] = problem;
  std::vector<char> held(H.rows);
  for (int i = 0; i < H.rows; ++i) held[i] = room[i] <= 0 && gradient[i] > 0;
  Matrix factor;
  Vector d(H.rows);
  double bestValue = 0;
  for (int pass = 0; pass < kMaxGuesses && !control.shouldStop(); ++pass) {
    if (!solveOnFace(problem, held, factor, d, control)) break;
    const Vector slope = slopeAt(problem, d);
    double inSight = valueAt(problem, d, slope);
    for (int i = 0; i < H.rows; ++i) {
      if (held[i] && slope[i] < 0) inSight -= slope[i] * slope[i] / H(i, i);
      held[i] = held[i] ? slope[i] >= 0 : d[i] < -room[i];
      d[i] = std::max(d[i], -room[i]);
    }
    const double value = valueAt(problem, d, slopeAt(problem, d));
    if (value < bestValue) {
      bestValue = value;
      step = d;
    }
    if (inSight < 0 && bestValue < kGoodEnough * inSight) return true;
  }
  return false;
}

void exchangeBounds(const BoundedQuadratic& problem, double slopeTolerance, int maxChanges,
                    MatrixView scratch, Vector& step, const Control& control) {
  const auto& [H, gradient, room] = problem;
  const int size = H.rows;
  Vector slope = slopeAt(problem, step), move(size);
  std::vector<int> start;
  std::vector<char> isFree(size);
  for (int i = 0; i < size; ++i) {
    if ((isFree[i] = room[i] + step[i] > 0)) start.push_back(i);
  }
  FreeSet free(H, scratch);
  if (!free.assign(std::move(start), control)) return;
  const std::vector<int>& members = free.members();

  for (int change = 0; change < maxChanges && !control.shouldStop(); ++change) {
    const int count = members.size();
    for (int i = 0; i < count; ++i) move[i] = -slope[members[i]];
    free.solve(move.data());

    double length = 1;
    int blocking = -1;
    for (int i = 0; i < count; ++i) {
      const double left = std::max(room[members[i]] + step[members[i]], 0.0);
      if (left + length * move[i] < 0) length = -left / move[i], blocking = i;
    }
    for (int i = 0; i < count; ++i) {
      step[members[i]] += length * move[i];
      slope[members[i]] *= 1 - length;
    }
    if (blocking >= 0) {
      const int variable = members[blocking];
      step[variable] = -room[variable];
      isFree[variable] = false;
      free.remove(blocking);
      continue;
    }

    int steepest = -1;
    for (int i = 0; i < size; ++i) {
      if (isFree[i]) continue;
      slope[i] = gradient[i] + dot(H.row(i), step.data(), size);
      if (slope[i] < (steepest < 0 ? -slopeTolerance : slope[steepest])) steepest = i;
    }
    if (steepest < 0) break;
    isFree[steepest] = true;
    free.add(steepest);
  }
}

Vector boundedStep(ConstView H, const Vector& gradient, const Vector& room, double slopeTolerance,
                   MatrixView scratch, const Control& control) {
  Vector step(H.rows);
  exchangeBounds({H, gradient, room}, slopeTolerance, kChangesPerVariable * H.rows, scratch, step,
                 control);
  return step;
}

}  // namespace loewner
