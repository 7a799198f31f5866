#include "dense/row_solver.h"

#include <cmath>
#include <memory>

#include "core/parallel.h"
#include "linalg/blas.h"
#include "linalg/bounded_quadratic.h"

namespace loewner::dense {
namespace {

// Added to the diagonal of H. It covers rounding in each precision, and keeps the weights from
// wandering where partners are dependent.
constexpr float kSingleRidge = 1e-6f;
constexpr double kDoubleRidge = 1e-9;
// A slope that is rounding alone.
constexpr double kLeastSlope = 1e-14;
// Rows are padded to whole vectors, as short loops would spend their time on the remainders.
constexpr int kLanes = 16;

using Singles = std::vector<float>;

int wholeLanes(int count) { return count / kLanes * kLanes; }

// Zeroed rows that start on cache lines: a vector that straddles two takes twice as long.
View<float> alignedRows(Singles& storage, int rows, int width) {
  const size_t size = static_cast<size_t>(rows) * width;
  storage.assign(size + kLanes, 0.f);
  void* start = storage.data();
  size_t space = storage.size() * sizeof(float);
  std::align(kLanes * sizeof(float), size * sizeof(float), start, space);
  return {static_cast<float*>(start), rows, width, width};
}

// One pass, from `before` to `after`. `upper` is C above its diagonal and zero elsewhere, `along`
// is gᵀδ, and `earlier` gathers for each variable what those before it add to Cδ.
LOEWNER_VECTORISED float pass(View<const float> upper, const float* g, const float* weights,
                              const float* lengths, const float* before, float along,
                              float* earlier, float* after) {
  std::fill_n(earlier, upper.cols, 0.f);
  for (int p = 0; p < upper.rows; ++p) {
    const float* row = upper.row(p);
    const int first = wholeLanes(p + 1);
    float later[kLanes] = {};
    for (int q = first; q < upper.cols; q += kLanes) {
#pragma omp simd
      for (int lane = 0; lane < kLanes; ++lane) later[lane] += row[q + lane] * before[q + lane];
    }
    for (int lane = 0; lane < 8; ++lane) later[lane] += later[lane + 8];
    for (int lane = 0; lane < 4; ++lane) later[lane] += later[lane + 4];
    const float known = before[p] + ((later[0] + later[2]) + (later[1] + later[3]));
    const float slope = g[p] + (known - g[p] * along + earlier[p]) / 2;
    const float value = after[p] = std::max(before[p] - lengths[p] * slope, -weights[p]);
    along += g[p] * (value - before[p]);
    for (int q = first; q < upper.cols; q += kLanes) {
#pragma omp simd
      for (int lane = 0; lane < kLanes; ++lane) earlier[q + lane] += value * row[q + lane];
    }
  }
  return along;
}

}  // namespace

RowPairs::RowPairs(const Gram& gram, int i, const Vector& row, std::vector<int> others)
    : partners(std::move(others)),
      ownScale(1 / std::sqrt(row[i])),
      scales(partners.size()),
      products(partners.size()),
      weights(partners.size()) {
  for (size_t p = 0; p < partners.size(); ++p) {
    scales[p] = 1 / std::sqrt(gram.diagonal()[partners[p]]);
    products[p] = row[partners[p]] * pairScale(p);
  }
}

Vector RowSolver::descend(const Gram& gram, const RowPairs& pairs, int passes, double relaxation) {
  const int count = pairs.partners.size();
  const View<float> table = alignedRows(singles_, count + 3, wholeLanes(count + kLanes - 1));
  const View<float> upper = table.slice(0, count);
  float *earlier = table.row(count), *step = table.row(count + 1), *next = table.row(count + 2);
  gram.selectUpper(pairs.partners, pairs.scales, upper);
  const Singles g(pairs.products.begin(), pairs.products.end());
  const Singles weights(pairs.weights.begin(), pairs.weights.end());
  Singles lengths(count);
  for (int p = 0; p < count; ++p) lengths[p] = relaxation / ((1 - g[p] * g[p]) / 2 + kSingleRidge);
  float along = 0;
  for (int done = 0; done < passes; ++done) {
    along = pass(upper, g.data(), weights.data(), lengths.data(), step, along, earlier, next);
    std::swap(step, next);
  }
  // A weight that single precision cannot tell from zero becomes exactly zero.
  Vector result(count);
  for (int p = 0; p < count; ++p) result[p] = step[p] > -weights[p] ? step[p] : -pairs.weights[p];
  return result;
}

Vector RowSolver::solve(const Gram& gram, const RowPairs& pairs, const Control& control) {
  const int count = pairs.partners.size();
  const Vector& g = pairs.products;
  Matrix& H = hessian_;
  H.reshape(count, count);
  scratch_.reshape(count, count);
  gram.selectUpper(pairs.partners, pairs.scales, H.view());
  for (int p = 0; p < count; ++p) {
    H(p, p) = (1 - g[p] * g[p]) / 2 + kDoubleRidge;
    for (int q = p + 1; q < count; ++q) H(p, q) = H(q, p) = (H(p, q) - g[p] * g[q]) / 2;
  }
  return boundedStep(H, g, pairs.weights, kLeastSlope, scratch_, control);
}

}  // namespace loewner::dense
