#include "split/leaf.h"

#include <cmath>

#include "core/error.h"
#include "linalg/blas.h"
#include "newton/pricing.h"

namespace loewner::split {
namespace {

constexpr int kMaxSteps = 60;
// A smaller decrease, in the units of a self-concordant function, means that the minimum is near.
constexpr double kSettled = 0.2;
constexpr double kSharpening = 4;
// The worst leaves have a level near 1. One far below, or empty, needs no more work.
constexpr double kIrrelevantLevel = 0.7;

void scale(Vector& values, double factor) {
  for (double& value : values) value *= factor;
}

// Larger multipliers make the form concave again after Q has changed.
void restoreConcavity(const newton::Program& program, double sharpness, newton::Iterate& iterate) {
  for (double growth = 1 / sharpness; growth < 1e6; growth *= 2) {
    iterate.form = program.form(iterate.multipliers);
    if (newton::completeSquare(iterate.form, iterate.square)) return;
    scale(iterate.multipliers.weights, 1 + growth);
  }
  throw Error("SOLVER_FAILED", "A leaf lost its bound.");
}

}  // namespace

newton::Program programOf(const newton::Program& root, const Leaf& leaf) {
  newton::Program program = root;
  for (const Vector& cut : leaf.cuts) program.addRow(cut);
  return program;
}

void solve(const newton::Program& root, const Matrix& Q, double sharpness, Leaf& leaf,
           const Control& control) {
  newton::Program program = programOf(root, leaf);
  newton::Stepper stepper(program, INFINITY, control);
  newton::WhitenedRows rows;
  newton::Iterate iterate{std::move(leaf.multipliers), {}, {}};
  do {
    const double next = std::min(sharpness, kSharpening * leaf.sharpness);
    scale(iterate.multipliers.weights, next / leaf.sharpness);
    leaf.sharpness = next;
    Matrix offset = Q;
    scale(offset.data, next);
    program.setOffset(std::move(offset));
    restoreConcavity(program, next, iterate);
    for (int step = 0; step < kMaxSteps && iterate.square.level > kIrrelevantLevel * next; ++step) {
      const double before = iterate.square.objective();
      program.whiten(iterate.square, rows);
      const auto prices = price(rows, iterate.multipliers.pairs, program.dimension(), control);
      if (!stepper.advance(iterate, rows, prices.entering)) break;
      if (before - iterate.square.objective() < kSettled) break;
    }
  } while (leaf.sharpness < sharpness);
  leaf.multipliers = std::move(iterate.multipliers);
  leaf.square = std::move(iterate.square);
}

Matrix moments(const Leaf& leaf) {
  const int K = leaf.square.factor.rows;
  Matrix inverse = leaf.square.factor;
  invertTriangular(inverse);
  clearUpper(inverse);
  Matrix Y(K + 1, K + 1);
  gemm(1.0, inverse, kTransposed, inverse, kPlain, 0.0, Y.view().block(0, 0, K, K));
  Vector mean = leaf.square.centre;
  mean.push_back(1);
  for (int k = 0; k <= K; ++k) axpy(mean[k], mean.data(), Y.row(k), K + 1);
  return Y;
}

Vector chooseCut(const newton::Program& root, const Leaf& leaf) {
  const newton::Program program = programOf(root, leaf);
  const Matrix& B = program.lifted();
  const int K = program.dimension();
  newton::WhitenedRows rows;
  program.whiten(leaf.square, rows);
  const auto spread = [&](int j) { return std::sqrt(dot(rows.unit.row(j), rows.unit.row(j), K)); };
  Vector shares(B.rows);
  const auto& [pairs, weights] = leaf.multipliers;
  for (size_t p = 0; p < pairs.size(); ++p) {
    const auto [i, j] = pairs[p];
    const double size = weights[p] * rows.lengths[i] * rows.lengths[j];
    shares[i] += size * spread(j);
    shares[j] += size * spread(i);
  }
  const int chosen = std::max_element(shares.begin(), shares.end()) - shares.begin();
  Vector cut(B.row(chosen), B.row(chosen) + K + 1);
  cut[K] = -dot(cut.data(), leaf.square.centre.data(), K);
  return cut;
}

}  // namespace loewner::split
