// Dense products of intervals. A sum of n products, taken in any order and with or without fused
// operations, is within γₙ Σ|a||b| of the truth, so BLAS can compute both a midpoint and a radius.

#include <cmath>

#include "core/parallel.h"
#include "verify/interval.h"
#include "verify/two_sum.h"

namespace loewner {
namespace {

// A tile's sums fill half of the AVX-512 registers, and a band of A stays in the second cache.
constexpr int kTileRows = 4, kTileCols = 16, kBandRows = 48;

// share·|high| + radius, with room for underflow. Zero stays zero.
LOEWNER_VECTORISED void fillSizes(const double* high, double share, const double* radius,
                                  std::size_t count, double* sizes) {
#pragma omp simd
  for (std::size_t e = 0; e < count; ++e) {
    const double size = std::abs(high[e]);
    sizes[e] = share * size + (size < kUnderflow ? size : kUnderflow);
  }
  if (!radius) return;
#pragma omp simd
  for (std::size_t e = 0; e < count; ++e) sizes[e] += radius[e];
}

// To within three roundings, which the radius of the product pays for.
Matrix sizesOf(IntervalView A, double share, const double* radius) {
  Matrix sizes(A.high.rows, A.high.cols);
  fillSizes(A.high.data, share, radius, A.size(), sizes.data.data());
  return sizes;
}

ConstView shapedLike(IntervalView A, const double* data) {
  return {data, A.high.rows, A.high.cols, A.high.cols};
}

// With A = Ah ± ra and B = Bh ± rb, and 2u|Ah||Bh| more for the low parts,
// |AB − fl(Ah Bh)| ≤ (γₙ|Ah| + ra)|Bh| + (|Ah| + ra) rb.
Interval doubleProduct(IntervalView A, Op op, IntervalView B, int n) {
  Interval C{product(A.high, op, B.high, kPlain), {}, {}};
  const double share = (1.01 * n + 2.01) * kUnitRoundoff;
  Matrix radius = product(sizesOf(A, share, A.radius), op, sizesOf(B, 1, nullptr), kPlain);
  if (B.radius)
    gemm(1.0, sizesOf(A, 1, A.radius), op, shapedLike(B, B.radius), kPlain, 1.0, radius);
  C.radius = std::move(radius.data);
  return C;
}

// Each sum starts at an anchor σ ≥ 4 Σ|a||b|, so it stays within [σ/2, 3σ/2] and the difference of
// two successive sums is exact. What a step loses is then one fused operation, at most 1.5uσ, and
// adding up n such losses errs by at most 1.5γₙnuσ.
LOEWNER_VECTORISED void sumTile(const double* const* rows, const double* panel, int n,
                                double (*sums)[kTileCols], double (*losses)[kTileCols]) {
  double high[kTileRows][kTileCols], low[kTileRows][kTileCols] = {};
  std::copy_n(&sums[0][0], kTileRows * kTileCols, &high[0][0]);
  for (int k = 0; k < n; ++k, panel += kTileCols) {
#pragma GCC unroll 4
    for (int i = 0; i < kTileRows; ++i) {
      const double a = rows[i][k];
#pragma omp simd simdlen(kTileCols)
      for (int j = 0; j < kTileCols; ++j) {
        const double next = __builtin_fma(a, panel[j], high[i][j]);
        low[i][j] += __builtin_fma(a, panel[j], high[i][j] - next);
        high[i][j] = next;
      }
    }
  }
  for (int i = 0; i < kTileRows; ++i) {
    for (int j = 0; j < kTileCols; ++j) {
      sums[i][j] = high[i][j] - sums[i][j];
      losses[i][j] = low[i][j];
    }
  }
}

// B's columns in groups of a tile's width, one group a row.
Matrix panelsOf(ConstView B) {
  Matrix panels((B.cols + kTileCols - 1) / kTileCols, B.rows * kTileCols);
  for (int k = 0; k < B.rows; ++k) {
    for (int j = 0; j < B.cols; ++j) panels(j / kTileCols, k * kTileCols + j % kTileCols) = B(k, j);
  }
  return panels;
}

// Adds A B to high + low, where `high` comes in as zero and `terms` is at least |A||B|.
void addAnchoredProduct(ConstView A, ConstView B, ConstView terms, Matrix& high, Matrix& low) {
  const Matrix panels = panelsOf(B);
  const auto addTile = [&](int top, int left) {
    const int height = std::min(kTileRows, A.rows - top),
              width = std::min(kTileCols, B.cols - left);
    const double* rows[kTileRows];
    double sums[kTileRows][kTileCols] = {}, losses[kTileRows][kTileCols];
    for (int i = 0; i < kTileRows; ++i) rows[i] = A.row(top + std::min(i, height - 1));
    for (int i = 0; i < height; ++i) {
      for (int j = 0; j < width; ++j) sums[i][j] = 4 * terms(top + i, left + j);
    }
    sumTile(rows, panels.row(left / kTileCols), A.cols, sums, losses);
    for (int i = 0; i < height; ++i) {
      for (int j = 0; j < width; ++j) {
        const double rest = losses[i][j] + low(top + i, left + j);
        high(top + i, left + j) = sums[i][j] + rest;
        low(top + i, left + j) = lostInSum(sums[i][j], rest);
      }
    }
  };
  for (int band = 0; band < A.rows; band += kBandRows) {
    for (int left = 0; left < B.cols; left += kTileCols) {
      for (int top = band; top < std::min(A.rows, band + kBandRows); top += kTileRows) {
        addTile(top, left);
      }
    }
  }
}

// In units of u²|Ah||Bh|, the anchored sum errs by 6n², the cross terms Ah Bl + Al Bh by 4n, adding
// those by 6n + 2, and leaving out Al Bl by 1. That is below 8(n + 1)².
Interval doubleDoubleProduct(IntervalView A, Op op, IntervalView B, int n, double underflow) {
  Matrix terms = product(sizesOf(A, 1, nullptr), op, sizesOf(B, 1, nullptr), kPlain);
  for (double& term : terms.data) term = roundedUp(term, n) + underflow;
  Matrix high(terms.rows, terms.cols), low(terms.rows, terms.cols);
  if (A.low) gemm(1.0, shapedLike(A, A.low), op, B.high, kPlain, 1.0, low);
  if (B.low) gemm(1.0, A.high, op, shapedLike(B, B.low), kPlain, 1.0, low);
  addAnchoredProduct(op == kPlain ? A.high : ConstView(transposed(A.high)), B.high, terms, high,
                     low);

  Matrix& radius = terms;
  const double share = 8 * (n + 1.0) * (n + 1.0) * kUnitRoundoff * kUnitRoundoff;
  for (double& entry : radius.data) entry *= share;
  if (A.radius)
    gemm(1.0, shapedLike(A, A.radius), op, sizesOf(B, 1, B.radius), kPlain, 1.0, radius);
  if (B.radius) gemm(1.0, sizesOf(A, 1, nullptr), op, shapedLike(B, B.radius), kPlain, 1.0, radius);
  return {std::move(high), std::move(low.data), std::move(radius.data)};
}

}  // namespace

Interval enclosedProduct(IntervalView A, Op op, IntervalView B, Precision precision) {
  const int n = B.high.rows;
  if (A.size() == 0 || B.size() == 0) {
    return {Matrix(op == kPlain ? A.high.rows : A.high.cols, B.high.cols), {}, {}};
  }
  const double underflow = leastNonzero(A) * leastNonzero(B) > kSafeProduct ? 0 : n * kUnderflow;
  Interval C = precision == kDouble ? doubleProduct(A, op, B, n)
                                    : doubleDoubleProduct(A, op, B, n, underflow);
  for (double& radius : C.radius) radius = roundedUp(radius, 2.0 * n + 8) + underflow;
  return C;
}

}  // namespace loewner
