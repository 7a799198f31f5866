#include "vertices/reverse_search.h"

#include <cmath>
#include <deque>
#include <unordered_map>
#include <utility>

#include "core/parallel.h"
#include "linalg/blas.h"
#include "vertices/branch_queue.h"
#include "vertices/climber.h"
#include "vertices/surface.h"

namespace loewner {
namespace {

// A dictionary is computed afresh below this depth, or after a pivot with more growth.
constexpr int kDeepest = 40;
constexpr double kLargestGrowth = 1e3;
// Bases that have the same rows this near are likely to be one vertex.
constexpr double kTight = 5e-10;
// A slack this many ties below zero is an error.
constexpr double kInfeasibleTies = 1e4;
// Bases a vertex beyond which double description deserves a turn.
constexpr double kManyBases = 8;
constexpr double kWorkPerCheck = 1e6;
// A compensated product takes as long as this many plain ones.
constexpr double kCompensatedCost = 10;
constexpr double kBytesPerKey = 64;

// What the threads share.
struct Walk {
  const EnumerationTask& task;
  const Dictionary& origin;
  const double basisWork, budget;
  Surface surface;
  BranchQueue branches{};
  std::atomic<Outcome> outcome{Outcome::kComplete};

  std::mutex mutex{};  // Guards the rest.

  std::unordered_map<uint64_t, Vector> degenerateVertices{};  // By a hash of their tight rows.
  double bases = 0, vertices = 0, bytes = 0;

  void end(Outcome reason) {
    Outcome running = Outcome::kComplete;
    outcome.compare_exchange_strong(running, reason);
    branches.close();
  }
};

double workPerBasis(const Dictionary& origin) {
  const Refinement refinement = origin.precision().refinement;
  const double load = refinement == Refinement::kNone ? 1 : origin.dimension();
  return origin.entries() * load * (refinement == Refinement::kFull ? kCompensatedCost : 1);
}

uint64_t keyOf(const Basis& basis) {
  uint64_t key = 0;
  for (int row : basis) key += scramble(row);
  return key;
}

struct Edge {
  const double* rates;
  double gain;
  int number;
};

// Returns how many edges do not fall.
int putRisingFirst(const Dictionary& here, std::vector<Edge>& edges) {
  const int K = here.dimension();
  int front = 0, back = K - 1;
  for (int number = 0; number < K; ++number) {
    const Edge edge{here.rates(number), here.gain(number), number};
    const bool rises = edge.gain >= 0;
    edges[rises ? front : back] = edge;
    front += rises, back -= !rises;
  }
  return front;
}

// The simplex method takes the edge of largest gain. Would it come straight back from there?
bool leadsToChild(const std::vector<Edge>& edges, const Edge& edge, int row) {
  const double back = edge.gain / edge.rates[row];
  // Counting, not leaving early, spares a mispredicted branch. The edge itself scores about zero,
  // which is below `back`.
  int rivals = 0;
#pragma GCC unroll 4
  for (const Edge& other : edges) rivals += other.gain - other.rates[row] * back >= back;
  return rivals == 0;
}

class Walker {
 public:
  Walker(Walk& walk, int thread, int deepest) : walk_(walk), thread_(thread), deepest_(deepest) {}

  void run() {
    while (std::optional<Branch> branch = walk_.branches.take()) {
      branch_ = std::move(*branch);
      if (load(level(0).here, branch_.root)) {
        visit(0);
      } else {
        walk_.end(Outcome::kFailed);
      }
      walk_.branches.finish();
    }
    publish();
  }

 private:
  struct Level {
    Dictionary here;
    Vector inverses;
    std::vector<Edge> edges;
  };

  Level& level(std::size_t depth) {
    if (depth == levels_.size())
      levels_.push_back({walk_.origin, {}, std::vector<Edge>(walk_.task.S.cols)});
    return levels_[depth];
  }

  void visit(int depth) {
    auto& [here, inverses, edges] = level(depth);
    record(here, here.invertSlacks(inverses, kTight));
    const int rising = putRisingFirst(here, edges);
    for (int k = rising; k < here.dimension() && !walk_.branches.isClosed(); ++k) {
      const int edge = edges[k].number;
      const int row = here.blockingRow(edge, inverses);
      if (row < 0) return walk_.end(Outcome::kFailed);
      if (!leadsToChild(edges, edges[k], row)) continue;
      if (depth == deepest_ || (depth < kDeepest / 8 && walk_.branches.isHungry())) {
        Basis basis = here.basis();
        basis[edge] = row;
        defer(std::move(basis));
        continue;
      }
      Dictionary& child = level(depth + 1).here;
      const bool accurate = child.pivot(here, edge, row) < kLargestGrowth && !isRefined();
      if (!accurate && !load(child, child.basis())) return walk_.end(Outcome::kFailed);
      visit(depth + 1);
    }
  }

  bool isRefined() const { return walk_.origin.precision().refinement != Refinement::kNone; }

  bool load(Dictionary& here, Basis basis) {
    if (!here.load(walk_.origin, std::move(basis))) return false;
    if (isRefined()) here.refine(walk_.origin, walk_.task.S);
    return true;
  }

  void defer(Basis root) {
    const uint64_t key = keyOf(root), generation = branch_.generation + 1;
    if (key == branch_.landmark) return walk_.end(Outcome::kFailed);
    const bool isLandmark = (generation & (generation - 1)) == 0;
    walk_.branches.push({std::move(root), generation, isLandmark ? key : branch_.landmark});
  }

  void record(const Dictionary& here, int tightRows) {
    int steepest = 0;
    for (int edge = 1; edge < here.dimension(); ++edge) {
      steepest = here.gain(edge) > here.gain(steepest) ? edge : steepest;
    }
    const auto add = [&](const double* point) {
      return walk_.surface.add(thread_, here.basis(), point, here.direction(steepest));
    };
    // The first point of a degenerate vertex serves its other bases too, if they accept it.
    const double* known = tightRows == here.dimension() ? nullptr : knownPoint(here);
    if (!known || !add(known)) {
      if (!add(here.point())) return walk_.end(Outcome::kFailed);
      ++vertices_;
      if (!walk_.task.sink.take(thread_, here.point())) walk_.end(Outcome::kStopped);
    }
    if (++bases_ * walk_.basisWork > kWorkPerCheck) checkLimits();
  }

  // Null the first time, when the caller must hand this basis's own point to the sink.
  const double* knownPoint(const Dictionary& here) {
    const double tie = here.precision().tie;
    const int K = here.dimension();
    uint64_t key = 0;
    for (int j = 0; j < here.rows(); ++j) {
      if (here.slacks()[j] <= kTight) key += scramble(j);
      if (here.slacks()[j] < -kInfeasibleTies * tie) walk_.end(Outcome::kFailed);
    }
    const std::lock_guard lock(walk_.mutex);
    const auto [known, added] =
        walk_.degenerateVertices.try_emplace(key, here.point(), here.point() + padded(K));
    if (added) walk_.bytes += kBytesPerKey + sizeof(double) * K;
    return added ? nullptr : known->second.data();
  }

  void publish() {
    const std::lock_guard lock(walk_.mutex);
    walk_.bases += std::exchange(bases_, 0);
    walk_.vertices += std::exchange(vertices_, 0);
  }

  void checkLimits() {
    publish();
    const EnumerationTask& task = walk_.task;
    const double queued = walk_.branches.size() * (kBytesPerKey + sizeof(int) * task.S.cols);
    const std::lock_guard lock(walk_.mutex);
    const double work = walk_.bases * walk_.basisWork;
    if (work > walk_.budget && walk_.bases > kManyBases * walk_.vertices) {
      walk_.end(Outcome::kOverBudget);
    }
    const double bytes = walk_.bytes + queued + walk_.bases * walk_.surface.bytesPerBasis();
    if (task.control.shouldStop() || bytes > task.memoryBytes || work > task.mostWork) {
      walk_.end(Outcome::kStopped);
    }
  }

  Walk& walk_;
  const int thread_, deepest_;
  Branch branch_;
  std::deque<Level> levels_;
  double bases_ = 0, vertices_ = 0;
};

}  // namespace

Enumeration reverseSearch(const EnumerationTask& task, Precision precision, uint64_t seed,
                          double budget) {
  const int K = task.S.cols, threads = task.control.threads();
  Dictionary origin(task.S, unitBall(K), precision, seed);
  // The threads' dictionaries take up to half of the memory.
  const double levelBytes = 1.5 * sizeof(double) * origin.entries() * threads;
  const int levels = std::min<double>(kDeepest + 1, task.memoryBytes / 2 / levelBytes);
  if (levels < 1) return {Outcome::kStopped};

  RandomStream random(scramble(seed));
  Climber climber(origin, task.control);
  if (!climber.enter(random.direction(K).data())) {
    return {task.control.shouldStop() ? Outcome::kStopped : Outcome::kFailed};
  }
  const Basis& root = climber.here().basis();
  Vector weights(K);
  for (double& weight : weights) weight = 1 + random.uniform();
  origin.setObjective(root, weights);

  Walk walk{task, origin, workPerBasis(origin), budget, Surface(task.S, root, weights, threads)};
  walk.bytes = levels * levelBytes;
  walk.branches.push({root});
  parallelFor(threads, threads, [&](int thread, int) {
    try {
      Walker(walk, thread, levels - 1).run();
    } catch (...) {
      walk.end(Outcome::kStopped);
      throw;
    }
  });
  if (walk.outcome == Outcome::kComplete && !walk.surface.close(task.control)) {
    walk.end(task.control.shouldStop() ? Outcome::kStopped : Outcome::kFailed);
  }
  return {walk.outcome, walk.vertices, walk.surface.level(), walk.surface.extent(), walk.bases};
}

}  // namespace loewner
