// The largest ellipsoid in S v ≤ 1, by the primal-dual method on a working set of rows.

#include "inscribe/primal_dual.h"
#include "linalg/blas.h"
#include "points/kernel_input.h"
#include "points/selection.h"

namespace loewner {
namespace {

// A row this much shorter than the longest is left out until it is violated.
constexpr double kNegligibleRow = 1e-12;
constexpr int kMostPasses = 100;
// Slack rows leave only in the first passes, so that the working set cannot cycle.
constexpr int kPassesThatDrop = 12;
// A row is slack, or a side of the box idle, when the ellipsoid spans less than this of its slack.
constexpr double kSlackRow = 0.9;
constexpr double kBoxGrowth = 4;
// A working set that still lacks rows is solved only to this share of the whole gap.
constexpr double kGapShare = 0.01;

// Rows that enter in a pass.
int intake(int K) { return 32 + 4 * K; }

// The members' rows and then the box |vₖ| ≤ halfSide, which keeps a part of the rows bounded.
Matrix boxedRows(ConstView S, const std::vector<int>& members, double halfSide) {
  Matrix rows = selectRows(S, members);
  const int first = rows.rows, K = S.cols;
  rows.rows += 2 * K;
  rows.data.resize(static_cast<std::size_t>(rows.rows) * K);
  for (int k = 0; k < 2 * K; ++k) rows(first + k, k / 2) = (k % 2 ? 1 : -1) / halfSide;
  return rows;
}

// What a solution on some rows proves for all of them.
Inscribed extend(ConstView S, const std::vector<int>& members, const Inscribed& part) {
  Vector weights(S.rows);
  for (std::size_t i = 0; i < members.size(); ++i) weights[members[i]] = part.weights[i];
  return assess(S, part.center, std::move(weights));
}

// How far the ellipsoid reaches toward each row, as a share of the row's distance from the origin.
Vector reachOf(ConstView S, const Inscribed& part) {
  const Matrix images = product(S, kPlain, part.shape, kPlain);
  Vector reach(S.rows);
  gemv(1, S, kPlain, part.center.data(), 0, reach.data());
  for (int j = 0; j < S.rows; ++j) {
    reach[j] += part.fit * std::sqrt(dot(images.row(j), images.row(j), S.cols));
  }
  return reach;
}

// The best ellipsoid and the best bound may come from different passes.
struct Record {
  Inscribed inner, outer;

  void offer(const Inscribed& state) {
    if (state.radius() > inner.radius()) inner = state;
    if (state.upperRadius < outer.upperRadius) outer = state;
  }
  double gap() const { return outer.upperRadius / inner.radius() - 1; }
};

void generateRows(ConstView S, Vector reach, double tolerance, const Control& control,
                  Record& record) {
  const int K = S.cols;
  double halfSide = kBoxGrowth * K / *std::max_element(reach.begin(), reach.end());
  std::vector<int> members = extendWorkingSet({}, reach, intake(K), 0);
  for (int pass = 0; pass < kMostPasses && !control.shouldStop(); ++pass) {
    const double wanted = std::max(tolerance / 4, kGapShare * std::min(record.gap(), 1.0));
    const Inscribed part = solvePrimalDual(boxedRows(S, members, halfSide), Vector(K), wanted,
                                           control.singleThreaded());
    if (!(part.fit > 0)) return;
    const double before = record.gap();
    record.offer(extend(S, members, part));
    control.report(pass, record.gap());
    if (record.gap() <= tolerance || (part.gap() > wanted && record.gap() >= before)) return;

    const int count = members.size();
    std::vector<int> kept;
    bool boxed = false;
    for (int i = 0; i < count + 2 * K; ++i) {
      const bool near = part.fit * part.widths[i] > kSlackRow * part.slacks[i];
      if (i >= count) boxed |= near;
      if (i < count && (near || pass >= kPassesThatDrop)) kept.push_back(members[i]);
    }
    if (boxed) halfSide *= kBoxGrowth;
    reach = reachOf(S, part);
    for (int j : kept) reach[j] = 0;
    for (double& share : reach) share = share > kNegligibleRow ? share : 0;
    const int entering = std::max<int>(intake(K), kept.size() / 2);
    members = extendWorkingSet(std::move(kept), reach, entering, 1);
  }
}

Record inscribe(ConstView S, double tolerance, const Control& control) {
  const int J = S.rows, K = S.cols;
  Record record;
  record.offer(assess(S, Vector(K), Vector(J, 1)));
  require(record.inner.fit > 0, "The rows do not span their space.");
  // Weights 1/h make Sᵀρ the sum of the rows, which is zero at the analytic centre.
  Vector weights(J), lengths(J);
  for (int j = 0; j < J; ++j) lengths[j] = std::sqrt(dot(S.row(j), S.row(j), K));
  const double negligible = kNegligibleRow * *std::max_element(lengths.begin(), lengths.end());
  for (int j = 0; j < J; ++j) {
    if (lengths[j] <= negligible) lengths[j] = 0;
    weights[j] = lengths[j] > 0 ? 1 / record.inner.widths[j] : 0;
  }
  record.offer(assess(S, Vector(K), std::move(weights)));
  if (record.gap() <= tolerance) return record;

  const std::vector<int> members = highest(lengths, J, 0);
  if (static_cast<int>(members.size()) > 3 * intake(K)) {
    generateRows(S, std::move(lengths), tolerance, control, record);
  } else {
    const Inscribed part = solvePrimalDual(selectRows(S, members), Vector(K), tolerance, control);
    record.offer(extend(S, members, part));
  }
  return record;
}

Output inscribePolytope(const Input& input, const Control& control) {
  const double tolerance = readTolerance(input);
  Record record = inscribe(readPolytope(input), tolerance, control);
  Inscribed &inner = record.inner, &outer = record.outer;
  if (std::isinf(outer.upperRadius)) {
    throw Error("SOLVER_FAILED", "No bound on the inscribed ellipsoid was found.");
  }
  for (double& entry : inner.shape.data) entry *= inner.fit;
  for (int j = 0; j < outer.images.rows; ++j) {
    outer.widths[j] *= outer.weights[j];
    for (int k = 0; k < outer.images.cols; ++k) outer.images(j, k) *= outer.weights[j];
  }
  Output output;
  output.set("converged", record.gap() <= tolerance)
      .set("center", std::move(inner.center))
      .set("factor", std::move(inner.shape))
      .set("rho", std::move(outer.widths))
      .set("Lambda", std::move(outer.images))
      .set("upperRadius", outer.upperRadius);
  return output;
}

const Registration kInscribePolytope("inscribePolytope", inscribePolytope);

}  // namespace
}  // namespace loewner
