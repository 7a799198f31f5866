#include <atomic>

#include "points/kernel_input.h"
#include "vertices/enclose_vertices.h"
#include "vertices/enumeration.h"
#include "vertices/gauge.h"
#include "vertices/linear_programs.h"

namespace loewner {
namespace {

// A list may cost this many dictionaries for each vertex that it may hold, but is always allowed
// enough work to get through a small, very degenerate polytope.
constexpr double kBasesPerListedVertex = 4;
constexpr double kLeastListWork = 1e9;

class VertexList : public VertexSink {
 public:
  VertexList(int K, int threads, double limit) : K_(K), limit_(limit), shares_(threads) {}

  void restart() override {
    shares_.assign(shares_.size(), {});
    count_ = 0;
  }

  bool take(int thread, const double* vertex) override {
    shares_[thread].insert(shares_[thread].end(), vertex, vertex + K_);
    return ++count_ <= limit_;
  }

  // In lexicographic order, so that the threads' timing does not show.
  Matrix sorted() const {
    std::vector<const double*> rows;
    for (const Vector& share : shares_) {
      for (std::size_t first = 0; first < share.size(); first += K_) rows.push_back(&share[first]);
    }
    std::sort(rows.begin(), rows.end(), [&](const double* a, const double* b) {
      return std::lexicographical_compare(a, a + K_, b, b + K_);
    });
    Matrix result(rows.size(), K_);
    for (int i = 0; i < result.rows; ++i) std::copy_n(rows[i], K_, result.row(i));
    return result;
  }

 private:
  int K_;
  double limit_;
  std::vector<Vector> shares_;
  std::atomic<int64_t> count_{0};
};

class FarthestVertex : public VertexSink {
 public:
  FarthestVertex(const Gauge& gauge, int threads) : gauge_(gauge), shares_(threads) {}

  void restart() override { shares_.assign(shares_.size(), {}); }

  bool take(int thread, const double* vertex) override {
    const double square = gauge_.square(vertex);
    shares_[thread].square =
        std::max(shares_[thread].square, std::isnan(square) ? HUGE_VAL : square);
    return true;
  }

  double square() const {
    double most = 0;
    for (const Share& share : shares_) most = std::max(most, share.square);
    return most;
  }

 private:
  struct alignas(64) Share {
    double square = 0;
  };

  const Gauge& gauge_;
  std::vector<Share> shares_;
};

Output& describe(const Enumeration& found, Output& output) {
  return output.set("complete", found.outcome == Outcome::kComplete)
      .set("failed", found.outcome == Outcome::kFailed)
      .set("vertexCount", found.vertexCount)
      .set("level", found.level)
      .set("extent", found.extent);
}

double readMemory(const Input& input) {
  const double bytes = input.number("memoryBytes");
  require(bytes > 0, "The memory must be a positive number of bytes.");
  return bytes;
}

Output describe(VertexBound bound) {
  Output output;
  output.set("center", std::move(bound.ellipsoid.center))
      .set("factor", std::move(bound.ellipsoid.factor))
      .set("points", std::move(bound.points))
      .set("weights", std::move(bound.weights))
      .set("lowerRadius", bound.lowerRadius);
  return output;
}

Output enclose(const Input& input, const Control& control) {
  const ConstView S = readPolytope(input);
  VertexEnclosure result = encloseVertices(S, readTolerance(input), readMemory(input), control);
  Matrix maps(0, S.cols + 1);
  Vector reaches;
  for (const auto& [map, reach] : result.balls) {
    maps.data.insert(maps.data.end(), map.data.begin(), map.data.end());
    maps.rows += map.rows;
    reaches.push_back(reach);
  }
  Output output = describe(std::move(result.bound));
  describe(result.enumeration, output).set("maps", std::move(maps)).set("reaches", reaches);
  return output;
}

Output reach(const Input& input, const Control& control) {
  const ConstView S = readPolytope(input), map = readFiniteMatrix(input, "map");
  require(map.cols == S.cols + 1, "The map does not have the polytope's dimension.");
  const Gauge gauge{Matrix(map)};
  FarthestVertex farthest(gauge, control.threads());
  const Enumeration found =
      enumerateVertices({S, farthest, readMemory(input) / 2, HUGE_VAL, control});
  Output output;
  describe(found, output).set("reach", gauge.bound(farthest.square(), found.extent));
  return output;
}

Output list(const Input& input, const Control& control) {
  const ConstView S = readPolytope(input);
  const double K = S.cols, memory = readMemory(input) / 2;
  require(input.number("limit") >= 0, "The limit must not be negative.");
  // A vertex is held up to three times over: in a growing list and in its sorted copy.
  const double limit =
      std::min({input.number("limit"), memory / (3 * sizeof(double) * (K + 1)), 1e9});
  const double work = kLeastListWork + kBasesPerListedVertex * limit * (K + 2) * (S.rows + K);
  VertexList vertices(S.cols, control.threads(), limit);
  const Enumeration found = limit > K ? enumerateVertices({S, vertices, memory, work, control})
                                      : Enumeration{Outcome::kStopped};
  const bool complete = found.outcome == Outcome::kComplete;
  Output output;
  describe(found, output).set("vertices", complete ? vertices.sorted() : Matrix(0, K));
  return output;
}

Output bound(const Input& input, const Control& control) {
  const double seed = input.number("seed", 0);
  require(std::abs(seed) <= 0x1p53, "The seed must be a safe integer.");
  return describe(boundFromVertices(readPolytope(input), readTolerance(input),
                                    static_cast<int64_t>(seed), control));
}

Output maximise(const Input& input, const Control& control) {
  const ConstView S = readPolytope(input), directions = readFiniteMatrix(input, "directions");
  require(directions.cols == S.cols, "The directions do not have the polytope's dimension.");
  Output output;
  LinearOptima optima = maximiseLinear(S, directions, control);
  output.set("points", std::move(optima.points)).set("multipliers", std::move(optima.multipliers));
  return output;
}

const Registration kRoutines[] = {{"encloseVertices", enclose},
                                  {"listVertices", list},
                                  {"reachOfVertices", reach},
                                  {"boundFromVertices", bound},
                                  {"maximiseLinear", maximise}};

}  // namespace
}  // namespace loewner
