#include "composed/path.h"

#include <cmath>

#include "composed/step.h"
#include "composed/symmetric.h"
#include "core/error.h"
#include "linalg/blas.h"

namespace loewner::composed {
namespace {

constexpr int kMaxIterations = 300;
// Iterations that leave the gap above this share of its best before rounding is taken to have won.
// One that takes in columns does not count: where the dual is not unique, as in a projection, new
// violations can keep the gap high for dozens of them.
constexpr int kPatience = 15;
constexpr double kProgress = 0.95;
// Below this gap, an iterate that may be the best for a while is worth turning into a proof.
constexpr double kNearTheEnd = 1e-3;
// The optimal dual has mass 1. The first μ gives ⟨Z, Y⟩ this share of the level k + 1.
constexpr double kFirstMass = 1.1, kFirstMu = 0.3;
// The path is followed to this share of the tolerance.
constexpr double kAim = 0.1;
// The path's gap stays above this share of the violation, as new columns need room to grow.
constexpr double kHold = 0.003;
// Relative to the path's gap.
constexpr double kNegligibleExcess = 0.02;
// For a part's Hessian with its Gram matrices. One with more weights takes minutes to factor.
constexpr double kBytesPerEntry = 40, kMostWeights = 20000;

Iterate firstIterate(const std::vector<Part>& parts) {
  const int level = parts[0].piece->linear.rows + 1;
  double sizes = 0;
  for (const Part& part : parts) sizes += part.piece->size();
  Iterate iterate;
  iterate.parts.reserve(parts.size());
  for (const Part& part : parts) {
    iterate.parts.emplace_back(part, kFirstMass / parts.size(), kFirstMu * level / sizes);
  }
  iterate.W = inverseOfMoments(iterate.moments());
  return iterate;
}

// Of the iterate's shape by its weights, or of `unweighted` by the start balls.
Cover coverOf(const Iterate& iterate, const Matrix* unweighted = nullptr) {
  Cover cover;
  cover.W = unweighted ? *unweighted : iterate.W;
  for (const PartState& state : iterate.parts) {
    if (state.piece().size() == 1) {
      cover.bounds.push_back({{}, {}, 0, levelOfPoint(state.part, cover.W)});
    } else if (unweighted) {
      cover.bounds.push_back(boundPart(state.part, cover.W, {}, {}, cover.level));
    } else {
      cover.bounds.push_back(boundPart(state.part, cover.W, state.columns, state.x, cover.level));
    }
    cover.level = std::max(cover.level, cover.bounds.back().level);
  }
  newton::Square square;
  if (squareOf(cover.W, cover.level, square)) cover.radius = newton::radiusOf(square);
  return cover;
}

// From a dual that is feasible without any pricing: the bodies independent, each near its centre.
double firstLowerRadius(const std::vector<Part>& parts) {
  const int size = parts[0].piece->linear.rows + 1;
  Matrix moments(size, size);
  for (const auto& [piece, offset] : parts) {
    Vector variances(piece->size(), 1.0);
    for (const Place& place : piece->places) {
      std::fill_n(&variances[place.left], place.body->dimension(), safeVariance(*place.body));
    }
    syrk(1.0, timesRoots(piece->map(offset), variances), kPlain, 1.0, moments);
  }
  return radiusFromMoments(std::move(moments));
}

struct Pricing {
  Vector excesses;
  double totalExcess, lowerRadius;
};

// Moves just enough mass to each part's centre to make its moments feasible.
Pricing priceParts(Iterate& iterate, Matrix moments, const Control& control) {
  Vector excesses;
  double total = 0;
  for (PartState& state : iterate.parts) {
    const double excess = excesses.emplace_back(state.price(control));
    total += excess;
    const ConstView offsets = state.piece().offsets;
    Vector centre(offsets.row(state.part.offset), offsets.row(state.part.offset) + offsets.cols);
    centre.push_back(1);
    for (int k = 0; k < moments.rows; ++k) {
      axpy(excess * centre[k], centre.data(), moments.row(k), k + 1);
    }
  }
  return {std::move(excesses), total, radiusFromMoments(std::move(moments))};
}

// Parts take in new columns unless their excesses, added up, would be negligible. True if any did.
bool reviseColumns(Iterate& iterate, const Pricing& pricing, double negligible,
                   const Limits& limits) {
  const double mu = iterate.complementarity() / iterate.degree(), count = iterate.parts.size();
  const int mostWeights =
      std::min(kMostWeights, std::sqrt(limits.memoryBytes / (kBytesPerEntry * count)));
  bool grew = false;
  for (size_t p = 0; p < iterate.parts.size(); ++p) {
    grew |= iterate.parts[p].revise(mu, pricing.excesses[p] > negligible / count, mostWeights);
  }
  return grew;
}

}  // namespace

PathEnd followPath(const std::vector<Part>& parts, const Limits& limits, const Control& control) {
  Iterate iterate = firstIterate(parts);
  const Matrix firstShape = iterate.W;
  const int K = iterate.W.rows - 1;
  EquationChoice choice(limits.memoryBytes);
  PathEnd end;
  end.lowerRadius = firstLowerRadius(parts);
  const auto keepIfBetter = [&](Cover cover) {
    if (end.cover.bounds.empty() || cover.radius < end.cover.radius) end.cover = std::move(cover);
  };
  const auto proven = [&] { return end.cover.radius <= (1 + limits.tolerance) * end.lowerRadius; };
  double leastSeen = INFINITY;
  for (int iteration = 0, idle = 0; iteration < kMaxIterations && idle < kPatience; ++iteration) {
    const Matrix moments = iterate.moments();
    const Pricing pricing = priceParts(iterate, moments, control);
    end.lowerRadius = std::max(end.lowerRadius, pricing.lowerRadius);
    // Both as shares of the radius. Their sum is about the gap, once the iterate is feasible.
    const double pathGap = iterate.complementarity() / (2 * K), violation = pricing.totalExcess / 2;
    const double likelyGap = pathGap + violation;
    const bool improved = likelyGap < kProgress * leastSeen;
    leastSeen = std::min(leastSeen, likelyGap);
    const bool stalling = !improved && leastSeen < kNearTheEnd;
    if (likelyGap < 2 * limits.tolerance || stalling) keepIfBetter(coverOf(iterate));
    if (proven() || control.shouldStop()) break;
    control.report(iteration, likelyGap);

    const double mu = iterate.complementarity() / iterate.degree();
    const double negligible = std::max(kNegligibleExcess * pathGap, 2 * kAim * limits.tolerance);
    const bool grew = reviseColumns(iterate, pricing, negligible, limits);
    idle = improved ? 0 : idle + !grew;
    const double leastGap = std::max(kHold * violation, kAim * limits.tolerance);
    const double leastMu = std::min(mu, 2 * K * leastGap / iterate.degree());
    if (!advance(iterate, moments, leastMu, choice, control)) break;
  }
  if (!proven()) keepIfBetter(coverOf(iterate));
  // Far from feasible, the start balls alone may prove more.
  if (!proven()) keepIfBetter(coverOf(iterate, &firstShape));
  for (const PartState& state : iterate.parts) {
    end.moments.push_back(gram(timesRoots(transposed(state.scaling.basis), state.scaling.lambda)));
  }
  return end;
}

}  // namespace loewner::composed
