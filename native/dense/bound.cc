#include "dense/bound.h"

#include <cmath>

namespace loewner::dense {
namespace {

// The indices whose values are negative, the lowest first.
std::vector<int> negativesInOrder(const Vector& values) {
  std::vector<int> indices;
  for (size_t i = 0; i < values.size(); ++i) {
    if (values[i] < 0) indices.push_back(i);
  }
  std::sort(indices.begin(), indices.end(), [&](int i, int j) { return values[i] < values[j]; });
  return indices;
}

std::vector<int> violatedRows(Gram& gram) {
  const ConstView G = gram.whole();
  Vector scales(gram.rows()), worst(gram.rows());
  for (int i = 0; i < gram.rows(); ++i) scales[i] = 1 / std::sqrt(G(i, i));
  for (int i = 0; i < gram.rows(); ++i) {
    for (int j = 0; j < gram.rows(); ++j) worst[i] = std::min(worst[i], G(i, j) * scales[j]);
    worst[i] *= scales[i];
  }
  return negativesInOrder(worst);
}

// θ makes every pair pay for the worst one. Adding weight to a violated pair (i, j) instead raises
// each Gₖₗ by a multiple of GₖᵢGⱼₗ + GₖⱼGᵢₗ, to first order. As G is nearly nonnegative, that
// lowers no entry by much, so one pass that only adds leaves θ near zero and pays for each pair by
// itself. The worst go first, since mending them mends many others.
void repairRow(int i, Gram& gram, RowSolver& solver) {
  const Vector row = gram.row(i);
  Vector products(gram.rows());
  for (int j = 0; j < gram.rows(); ++j) products[j] = row[j] / std::sqrt(gram.diagonal()[j]);
  const RowPairs pairs(gram, i, row, negativesInOrder(products));
  if (pairs.partners.empty()) return;
  Vector step = solver.descend(gram, pairs, 1, 1.0);
  for (size_t p = 0; p < step.size(); ++p) step[p] *= pairs.pairScale(p);
  gram.subtract(i, row, pairs.partners, step);
}

// The moments are Y/m, where m = eᵀYe. So σ = BYe/m, and det Σ = det(Y/m) = 1/(det W·m^(K + 1)).
double boundFrom(Gram& gram) {
  const int J = gram.rows(), K = gram.dimension();
  const ConstView G = gram.whole();
  const double *slacks = G.row(J), mass = G(J, J);
  double theta = 0;
  for (int i = 0; i < J; ++i) {
    if (!(slacks[i] > 0)) return 0;
    for (int j = 0; j < i; ++j) theta = std::max(theta, -G(i, j) * mass / (slacks[i] * slacks[j]));
  }
  const double logDetCovariance = -gram.logDet() - (K + 1) * std::log(mass);
  return std::sqrt(K / (1 + theta)) * std::exp(logDetCovariance / (2 * K));
}

}  // namespace

double lowerRadius(Gram& gram, RowSolver& solver, const Control& control) {
  for (int i : violatedRows(gram)) {
    if (control.shouldStop()) return 0;
    repairRow(i, gram, solver);
  }
  return boundFrom(gram);
}

}  // namespace loewner::dense
