// One table of all ridges would miss the cache at every step. So the rows are dealt into colours,
// and a set's bucket has a bit for each colour: whether it holds an odd number of such rows. The
// ridges of one bucket then come from a few buckets of bases, and are paired apart from the rest.
// Hashes only say where to look. Two ridges pair up only if their rows are the same.

#include "vertices/basis_list.h"

#include <cstring>
#include <utility>

#include "core/parallel.h"
#include "vertices/dictionary.h"

namespace loewner {
namespace {

constexpr std::size_t kBasesPerBlock = 1024;
// A bucket's table stays in the second-level cache, and more colours would only add passes.
constexpr double kRidgesPerBucket = 16384;
constexpr int kMostColours = 20;
constexpr int kPlaceBits = 20;
constexpr int kChunkBytes = 16;

template <typename Row>
class Buckets {
  typedef Row Chunk __attribute__((vector_size(kChunkBytes), aligned(1), may_alias));
  static constexpr int kChunk = kChunkBytes / sizeof(Row);

 public:
  Buckets(int rows, int K, std::size_t count) : K_(K), colourOf_(rows), hashOf_(rows) {
    while (colours_ < kMostColours && 2.0 * count * K > kRidgesPerBucket * size()) ++colours_;
    for (int j = 0; j < rows; ++j) colourOf_[j] = j % colours_, hashOf_[j] = scramble(j);
    for (int k = 0; k < kChunk; ++k) firstPlaces_[k] = k;
    starts_.resize(size() + 1);
  }

  int size() const { return 1 << colours_; }

  // A counting sort, in which each share has its own range of each bucket. It frees the blocks.
  bool fill(std::vector<Blocks<Row>>& shares, const Control& control) {
    std::vector<std::vector<std::size_t>> next(shares.size(), starts_);
    const auto forEachBlock = [&](const auto& visit) {
      parallelFor(shares.size(), control.threads(), [&](int share, int) {
        for (auto& block : shares[share].list) {
          if (!control.shouldStop()) visit(block, next[share]);
        }
      });
      return !control.shouldStop();
    };
    const auto count = [&](const std::vector<Row>& block, std::vector<std::size_t>& counts) {
      for (std::size_t e = 0; e < block.size(); e += K_) ++counts[bucketOf(&block[e])];
    };
    if (!forEachBlock(count)) return false;
    std::size_t total = 0;
    for (int bucket = 0; bucket < size(); ++bucket) {
      for (auto& own : next) {
        const std::size_t held = std::exchange(own[bucket], total);
        total += held;
      }
      starts_[bucket + 1] = total;
    }
    bases_.reset(new Row[total * K_ + kChunk]);
    std::fill_n(&bases_[total * K_], kChunk, 0);
    hashes_.reset(new uint32_t[total]);
    return forEachBlock([&](std::vector<Row>& block, std::vector<std::size_t>& places) {
      for (std::size_t e = 0; e < block.size(); e += K_) store(&block[e], places);
      std::vector<Row>().swap(block);
    });
  }

  struct Ridge {
    const Row* basis;  // Null once it is paired.
    uint32_t hash;
    int dropped;
  };

  struct alignas(64) Workspace {
    std::vector<uint64_t> places;  // A basis's number, and below it a place in that basis.
    std::vector<Ridge> ridges;
    std::vector<uint32_t> slots;  // A ridge's number plus one.
  };

  bool pairsUp(int bucket, Workspace& work) const {
    gather(bucket, work);
    const std::size_t count = work.ridges.size();
    std::size_t room = 1, open = 0;
    while (room < 4 * count) room *= 2;
    work.slots.assign(room, 0);
    for (std::size_t i = 0; i < count; ++i) {
      const Ridge& ridge = work.ridges[i];
      for (std::size_t place = ridge.hash;; ++place) {
        uint32_t& slot = work.slots[place & (room - 1)];
        if (slot == 0) {
          slot = i + 1, ++open;
          break;
        }
        Ridge& other = work.ridges[slot - 1];
        if (other.hash == ridge.hash && other.basis && areSame(other, ridge)) {
          other.basis = nullptr, --open;
          break;
        }
      }
    }
    return open == 0;
  }

 private:
  void store(const Row* basis, std::vector<std::size_t>& places) {
    const std::size_t place = places[bucketOf(basis)]++;
    uint32_t hash = 0;
    for (int k = 0; k < K_; ++k) hash += hashOf_[basis[k]];
    hashes_[place] = hash;
    std::copy_n(basis, K_, &bases_[place * K_]);
  }

  int bucketOf(const Row* basis) const {
    int bucket = 0;
    for (int k = 0; k < K_; ++k) bucket ^= 1 << colourOf_[basis[k]];
    return bucket;
  }

  // Dropping a row flips its colour's bit.
  void gather(int bucket, Workspace& work) const {
    const int K = K_;
    const uint8_t* colourOf = colourOf_.data();
    std::size_t count = 0;
    uint64_t* places = nullptr;
    for (int colour = 0; colour < colours_; ++colour) {
      const int source = bucket ^ (1 << colour);
      const std::size_t first = starts_[source], end = starts_[source + 1];
      work.places.resize(std::max(work.places.size(), count + K * (end - first) + 1));
      places = work.places.data();
      for (std::size_t i = first; i < end; ++i) {
        const Row* basis = &bases_[i * K];
        // Writing every place and counting some spares a mispredicted branch.
        uint64_t place = uint64_t{i} << kPlaceBits;
#pragma GCC unroll 4
        for (int k = 0; k < K; ++k, ++place) {
          places[count] = place;
          count += colourOf[basis[k]] == colour;
        }
      }
    }
    work.ridges.resize(count);
    for (std::size_t r = 0; r < count; ++r) {
      const std::size_t i = places[r] >> kPlaceBits;
      const int dropped = places[r] - (i << kPlaceBits);
      const Row* basis = &bases_[i * K];
      work.ridges[r] = {basis, hashes_[i] - hashOf_[basis[dropped]], dropped};
    }
  }

  // Row k of a ridge is row k of its basis before the dropped one, and row k + 1 from there on.
  bool areSame(const Ridge& a, const Ridge& b) const {
    Chunk difference{}, places = firstPlaces_;
    for (int k = 0; k < K_ - 1; k += kChunk, places += kChunk) {
      const auto rowsOf = [&](const Ridge& ridge) -> Chunk {
        const Chunk &before = *reinterpret_cast<const Chunk*>(ridge.basis + k),
                    &after = *reinterpret_cast<const Chunk*>(ridge.basis + k + 1);
        return places < static_cast<Row>(ridge.dropped) ? before : after;
      };
      difference |= places < static_cast<Row>(K_ - 1) ? rowsOf(a) ^ rowsOf(b) : Chunk{};
    }
    uint64_t halves[2];
    std::memcpy(halves, &difference, sizeof halves);
    return (halves[0] | halves[1]) == 0;
  }

  Chunk firstPlaces_;
  int K_, colours_ = 1;
  std::vector<uint8_t> colourOf_;
  std::vector<uint32_t> hashOf_;
  std::vector<std::size_t> starts_;
  std::unique_ptr<Row[]> bases_;
  std::unique_ptr<uint32_t[]> hashes_;
};

template <typename Row>
bool allPairUp(int rows, int K, std::vector<Blocks<Row>>& shares, const Control& control) {
  std::size_t count = 0;
  for (const auto& share : shares) {
    for (const auto& block : share.list) count += block.size() / K;
  }
  Buckets<Row> buckets(rows, K, count);
  if (!buckets.fill(shares, control)) return false;
  std::vector<typename Buckets<Row>::Workspace> work(control.threads());
  std::atomic<bool> paired{true};
  parallelFor(buckets.size(), control.threads(), [&](int bucket, int thread) {
    if (paired && (control.shouldStop() || !buckets.pairsUp(bucket, work[thread]))) paired = false;
  });
  return paired;
}

}  // namespace

BasisList::BasisList(int rows, int K, int threads) : rows_(rows), K_(K) {
  if (rows <= 256) {
    shares_ = std::vector<Blocks<uint8_t>>(threads);
  } else {
    shares_ = std::vector<Blocks<uint32_t>>(threads);
  }
}

double BasisList::bytesPerBasis() const {
  return 2.0 * K_ * (shares_.index() == 0 ? sizeof(uint8_t) : sizeof(uint32_t)) + sizeof(uint32_t);
}

void BasisList::add(int thread, const int* rows) {
  const auto append = [&](auto& shares) {
    auto& blocks = shares[thread].list;
    if (blocks.empty() || blocks.back().size() == kBasesPerBlock * K_) {
      blocks.emplace_back().reserve(kBasesPerBlock * K_);
    }
    blocks.back().insert(blocks.back().end(), rows, rows + K_);
  };
  std::visit(append, shares_);
}

bool BasisList::ridgesPairUp(const Control& control) {
  return std::visit([&](auto& shares) { return allPairUp(rows_, K_, shares, control); }, shares_);
}

}  // namespace loewner
