#include "vertices/cutting_order.h"

#include <cmath>
#include <numeric>

#include "linalg/blas.h"
#include "vertices/climber.h"

namespace loewner {
namespace {

constexpr int kSamplesPerDimension = 8;
// Slacks that agree to this count as equal, so that noise in the rows does not shuffle them.
constexpr double kSampleAccuracy = 1e-6;
// A row joins the first simplex if its squared height is this share of the greatest on offer.
constexpr double kFairHeight = 1e-2;

Matrix sampleVertices(ConstView S, const Control& control) {
  const int K = S.cols;
  const Dictionary origin(S, unitBall(K), kPrecisions[0], 0);
  Climber climber(origin, control);
  Matrix samples(kSamplesPerDimension * K, K);
  for (int i = 0; i < samples.rows && !control.shouldStop(); ++i) {
    if (!climber.enter(RandomStream(i).direction(K).data())) continue;
    if (climber.isInside()) std::copy_n(climber.here().point(), K, samples.row(i));
  }
  return samples;
}

// A lexicographic order keeps the polytopes on the way small. Taken on the slacks at vertices, it
// finishes one face after another however the polytope is turned.
std::vector<int> faceByFace(ConstView S, ConstView samples) {
  Matrix keys = product(S, kPlain, samples, kTransposed);
  for (double& key : keys.data) key = std::round((1 - key) / kSampleAccuracy);
  std::vector<int> order(S.rows);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
    return std::lexicographical_compare(keys.row(a), keys.row(a + 1), keys.row(b), keys.row(b + 1));
  });
  return order;
}

// Moves to the front the earliest rows that each stand well clear of the hull of those before.
bool bringSimplexForward(ConstView S, std::vector<int>& order) {
  const int K = S.cols;
  Matrix across(S);
  Vector heights(S.rows);
  for (int j = 0; j < S.rows; ++j) axpy(-1, S.row(order[0]), across.row(j), K);
  for (auto next = order.begin() + 1; next <= order.begin() + K; ++next) {
    for (int j = 0; j < S.rows; ++j) heights[j] = dot(across.row(j), across.row(j), K);
    const double fair = kFairHeight * *std::max_element(heights.begin(), heights.end());
    const auto chosen = std::find_if(next, order.end(), [&](int j) { return heights[j] > fair; });
    if (chosen == order.end()) return false;
    std::rotate(next, chosen, chosen + 1);
    const Vector axis(across.row(*next), across.row(*next + 1));
    for (int j = 0; j < S.rows; ++j) {
      axpy(-dot(across.row(j), axis.data(), K) / heights[*next], axis.data(), across.row(j), K);
    }
  }
  return true;
}

}  // namespace

double cuttingOrderWork(ConstView S) {
  return kSamplesPerDimension * std::pow(S.cols, 3) * (S.rows + S.cols);
}

double cuttingOrderBytes(ConstView S) {
  return 1.0 * sizeof(double) * kSamplesPerDimension * S.cols * (S.rows + S.cols);
}

std::vector<int> cuttingOrder(ConstView S, const Control& control) {
  if (S.rows <= S.cols) return {};
  std::vector<int> order = faceByFace(S, sampleVertices(S, control));
  if (control.shouldStop() || !bringSimplexForward(S, order)) return {};
  return order;
}

}  // namespace loewner
