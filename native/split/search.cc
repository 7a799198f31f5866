// Beats the copositive ellipsoid by cutting the polytope and enclosing the union of the leaves.
// Each stage splits the worst leaves and then moves the shared shape. The stages do not depend on
// the time limit and the best is kept, so more time never gives a worse answer.

#include <cmath>

#include "core/blas_runtime.h"
#include "core/parallel.h"
#include "core/routine.h"
#include "linalg/blas.h"
#include "newton/solver.h"
#include "split/shape.h"

namespace loewner::split {
namespace {

// Sharpness per dimension. Blunt leaves are quick to solve and change smoothly with Q, and sharp
// ones give the final bounds.
constexpr double kBlunt = 150, kSharp = 2000;
// Leaves within about this of the highest level shape the ellipsoid.
constexpr double kTemperature = 1.5e-3;
// Each stage has this many times the leaves of the last, so the earlier ones cost little in all.
constexpr double kGrowth = 1.6;
// Each try of a shorter step solves every leaf again.
constexpr int kHalvings = 4;
// Leaves that are sharpened together, to keep the threads busy.
constexpr int kBatch = 8;
// The root is solved again at every stage, so its start need not be accurate.
constexpr double kStartTolerance = 1e-3;

struct Node {
  Vector cut;
  int children = 0;  // The first of two: cut·z ≥ 0, then cut·z ≤ 0. Zero in a leaf.
};

// The ellipsoid zᵀQz ≤ level, with its proof.
struct Cover {
  double radius = INFINITY;
  newton::Square square;  // Of level − zᵀQz.
  std::vector<Node> nodes;
  std::vector<Leaf> leaves;
};

bool worse(const Leaf& a, const Leaf& b) { return a.level() > b.level(); }

class Search {
 public:
  Search(ConstView S, const Control& control)
      : root_(S), K_(S.cols), control_(control), single_(control.singleThreaded()), nodes_(1) {
    newton::Iterate start = newton::solve(S, kStartTolerance, INFINITY, single_).iterate;
    // The copositive ellipsoid is zᵀQz ≤ 1 for this Q.
    Q_ = Matrix(K_ + 1, K_ + 1);
    axpy(-1.0 / (K_ + 1), start.form.data.data(), Q_.data.data(), Q_.data.size());
    Q_(K_, K_) += 1;
    mirrorLower(Q_.view());
    leaves_.push_back({0, {}, std::move(start.multipliers), {}, K_ + 1.0});
    solve(root_, Q_, kBlunt * K_, leaves_[0], single_);
  }

  Cover run(double goal, size_t maxLeaves) {
    Cover best;
    for (int stage = 0; leaves_.size() < maxLeaves && best.radius > goal; ++stage) {
      splitUntil(std::min<size_t>(maxLeaves, std::ceil(kGrowth * leaves_.size())));
      reshape();
      Cover cover = sharpen();
      if (control_.shouldStop()) break;
      if (cover.radius < best.radius) best = std::move(cover);
      control_.report(stage, best.radius / goal - 1);
    }
    return best;
  }

 private:
  void solveAll(const Matrix& Q, double sharpness, Leaf* leaves, int count) const {
    parallelFor(count, control_.threads(), [&](int k, int) {
      if (!single_.shouldStop()) solve(root_, Q, sharpness * K_, leaves[k], single_);
    });
  }

  void splitUntil(size_t count) {
    while (leaves_.size() < count && !control_.shouldStop()) {
      const size_t batch = std::min(count - leaves_.size(), 1 + leaves_.size() / 16);
      std::sort(leaves_.rbegin(), leaves_.rend(), worse);
      const size_t first = leaves_.size() - batch;
      for (size_t k = first; k < first + batch; ++k) {
        Vector cut = chooseCut(root_, leaves_[k]);
        nodes_[leaves_[k].node] = {cut, static_cast<int>(nodes_.size())};
        leaves_.push_back(leaves_[k]);
        for (Leaf* side : {&leaves_[k], &leaves_.back()}) {
          side->node = nodes_.size();
          nodes_.emplace_back();
          side->cuts.push_back(cut);
          for (double& entry : cut) entry = -entry;
        }
      }
      solveAll(Q_, kBlunt, &leaves_[first], 2 * batch);
    }
  }

  void reshape() {
    for (Leaf& leaf : leaves_) leaf.anchor();
    const auto [change, slope] = shapeStep(root_, Q_, leaves_, kTemperature, control_);
    const double before = shapeObjective(Q_, leaves_, kTemperature);
    for (int tries = 0; tries < kHalvings && slope < 0 && !control_.shouldStop(); ++tries) {
      Matrix Q = Q_;
      axpy(length_, change.data.data(), Q.data.data(), Q.data.size());
      if (shapeObjective(Q, leaves_, kTemperature) < INFINITY) {
        std::vector<Leaf> leaves = leaves_;
        solveAll(Q, kBlunt, leaves.data(), leaves.size());
        if (shapeObjective(Q, leaves, kTemperature) < before) {
          Q_ = std::move(Q);
          leaves_ = std::move(leaves);
          length_ = std::min(1.0, 1.5 * length_);
          return;
        }
      }
      length_ = std::max(length_ / 2, 1e-2);
    }
  }

  // Only the leaves that would otherwise set the level are solved sharply.
  Cover sharpen() const {
    Cover cover{INFINITY, {}, nodes_, leaves_};
    std::vector<Leaf>& leaves = cover.leaves;
    std::sort(leaves.begin(), leaves.end(), worse);
    double level = -INFINITY;
    for (size_t k = 0; k < leaves.size() && leaves[k].level() > level;) {
      const size_t end = std::min(leaves.size(), k + kBatch);
      solveAll(Q_, kSharp, &leaves[k], end - k);
      for (; k < end; ++k) level = std::max(level, leaves[k].level());
    }
    Matrix form(K_ + 1, K_ + 1);
    axpy(-1, Q_.data.data(), form.data.data(), form.data.size());
    form(K_, K_) += level;
    if (newton::completeSquare(form, cover.square)) cover.radius = newton::radiusOf(cover.square);
    return cover;
  }

  const newton::Program root_;
  const int K_;
  const Control& control_;
  const Control single_;
  std::vector<Node> nodes_;
  std::vector<Leaf> leaves_;
  Matrix Q_;
  double length_ = 1;
};

Output splitPolytope(const Input& input, const Control& control) {
  const ConstView S = input.matrix("S");
  require(S.cols > 0 && S.rows > S.cols, "A bounded polytope has more rows than columns.");
  // The threads work on different leaves.
  setBlasThreads(1);
  Cover cover = Search(S, control).run(input.number("goal"), input.number("maxLeaves"));
  Output output;
  if (!(cover.radius < INFINITY)) return output;

  Matrix cuts(cover.nodes.size(), S.cols + 1);
  std::vector<int32_t> children, nodes, ends, pairs;
  Vector weights, aggregates;
  for (const Node& node : cover.nodes) {
    std::copy(node.cut.begin(), node.cut.end(), cuts.row(children.size()));
    children.push_back(node.children);
  }
  for (const Leaf& leaf : cover.leaves) {
    const double scale = 1 / (leaf.sharpness * cover.square.level);
    aggregates.push_back(newton::appendTerms(leaf.multipliers, scale, S.rows, pairs, weights));
    nodes.push_back(leaf.node);
    ends.push_back(weights.size());
  }
  output.set("center", cover.square.centre)
      .set("factor", newton::factorOf(cover.square))
      .set("cuts", std::move(cuts))
      .set("children", std::move(children))
      .set("leafNodes", std::move(nodes))
      .set("leafEnds", std::move(ends))
      .set("pairs", std::move(pairs))
      .set("weights", std::move(weights))
      .set("aggregates", std::move(aggregates));
  return output;
}

const Registration kSplit("splitPolytope", splitPolytope);

}  // namespace
}  // namespace loewner::split
