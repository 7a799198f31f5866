#include "composed/equations.h"

namespace loewner::composed {
namespace {

// The products that a step's two solves usually take, and the most that one solve may.
constexpr double kUsualProducts = 25, kMostProducts = 1000;
// The last steps take several times the usual number.
constexpr double kPatience = 3;
// What the calls for one part cost, however small it is.
constexpr double kCallWork = 1e5;

}  // namespace

std::unique_ptr<Equations> EquationChoice::choose(const std::vector<Block>& blocks,
                                                  const Control& control) {
  if (blocks.size() == 1) return eliminateShape(blocks[0], control);
  const double size = blocks[0].map.rows, entries = size * (size + 1) / 2;
  double weights = 0, productWork = 0;
  for (const Block& block : blocks) {
    const double own = block.map.cols, count = block.state->x.size();
    weights += count;
    productWork += 4 * size * own * (size + own) + 4 * count * own * own + kCallWork;
  }
  const double factorWork = entries * entries * (entries / 3 + weights);
  const bool fits = sizeof(double) * entries * (entries + weights) < memoryBytes_;
  const double affordable = fits ? factorWork / productWork : kMostProducts;
  if (fits && (affordable < kUsualProducts || overran_)) return eliminateWeights(blocks, control);
  return iterateOnMoments(blocks, std::min(kPatience * affordable, kMostProducts), control);
}

}  // namespace loewner::composed
