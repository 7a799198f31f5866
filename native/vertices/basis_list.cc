// One table of all ridges would miss the cache at every step. So the rows are dealt into colours,
// and a set's bucket has a bit for each colour: whether it holds an odd number of such rows. The
// ridges of one bucket then come from a few buckets of bases, and are paired apart from the rest.
// Hashes only say where to look. Two ridges pair up only if their rows are the same.

#include "vertices/basis_list.h"

#include <numeric>

#include "core/parallel.h"
#include "vertices/dictionary.h"

namespace loewner {
namespace {

constexpr std::size_t kBasesPerBlock = 4096;
// A bucket's table stays in the second-level cache, and more colours would only add passes.
constexpr double kRidgesPerBucket = 16384;
constexpr int kMostColours = 20;

template <typename Row>
class Buckets {
 public:
  Buckets(int rows, int K, std::size_t count) : K_(K), colourOf_(rows), hashOf_(rows) {
    while (colours_ < kMostColours && 2.0 * count * K > kRidgesPerBucket * size()) ++colours_;
    for (int j = 0; j < rows; ++j) colourOf_[j] = j % colours_, hashOf_[j] = scramble(j);
    starts_.resize(size() + 1);
  }

  int size() const { return 1 << colours_; }

  // A counting sort, which frees the blocks as it goes.
  bool fill(std::vector<std::vector<Row>>& blocks, const Control& control) {
    for (const auto& block : blocks) {
      for (std::size_t e = 0; e < block.size(); e += K_) ++starts_[bucketOf(&block[e]) + 1];
      if (control.shouldStop()) return false;
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    std::vector<std::size_t> next = starts_;
    bases_.reset(new Row[starts_.back() * K_]);
    hashes_.reset(new uint32_t[starts_.back()]);
    for (auto& block : blocks) {
      for (std::size_t e = 0; e < block.size(); e += K_) {
        const std::size_t place = next[bucketOf(&block[e])]++;
        uint32_t hash = 0;
        for (int k = 0; k < K_; ++k) hash += hashOf_[block[e + k]];
        hashes_[place] = hash;
        std::copy_n(&block[e], K_, &bases_[place * K_]);
      }
      std::vector<Row>().swap(block);
      if (control.shouldStop()) return false;
    }
    return true;
  }

  struct Ridge {
    const Row* basis;  // Null once it is paired.
    uint32_t hash;
    int dropped;
  };

  struct alignas(64) Workspace {
    std::vector<Ridge> ridges;
    std::vector<uint32_t> slots;  // A ridge's number plus one.
  };

  bool pairsUp(int bucket, Workspace& work) const {
    const std::size_t count = gather(bucket, work.ridges);
    std::size_t room = 1, open = 0;
    while (room < 2 * count) room *= 2;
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
  int bucketOf(const Row* basis) const {
    int bucket = 0;
    for (int k = 0; k < K_; ++k) bucket ^= 1 << colourOf_[basis[k]];
    return bucket;
  }

  // Dropping a row flips its colour's bit. Returns how many ridges it wrote.
  std::size_t gather(int bucket, std::vector<Ridge>& ridges) const {
    const int K = K_;
    const uint8_t* colourOf = colourOf_.data();
    std::size_t count = 0;
    for (int colour = 0; colour < colours_; ++colour) {
      const int source = bucket ^ (1 << colour);
      for (std::size_t i = starts_[source]; i < starts_[source + 1]; ++i) {
        if (ridges.size() <= count + K) ridges.resize(2 * (count + K));
        const Row* basis = &bases_[i * K];
        Ridge* out = ridges.data();
        // Writing every one and counting some spares a mispredicted branch.
        for (int k = 0; k < K; ++k) {
          out[count].basis = basis, out[count].dropped = k;
          count += colourOf[basis[k]] == colour;
        }
      }
    }
    for (std::size_t r = 0; r < count; ++r) {
      Ridge& ridge = ridges[r];
      const uint32_t whole = hashes_[(ridge.basis - bases_.get()) / K];
      ridge.hash = whole - hashOf_[ridge.basis[ridge.dropped]];
    }
    return count;
  }

  bool areSame(const Ridge& a, const Ridge& b) const {
    Row difference = 0;
    for (int k = 0; k < K_ - 1; ++k) {
      difference |= a.basis[k + (k >= a.dropped)] ^ b.basis[k + (k >= b.dropped)];
    }
    return difference == 0;
  }

  int K_, colours_ = 1;
  std::vector<uint8_t> colourOf_;
  std::vector<uint32_t> hashOf_;
  std::vector<std::size_t> starts_;
  std::unique_ptr<Row[]> bases_;
  std::unique_ptr<uint32_t[]> hashes_;
};

template <typename Row>
bool allPairUp(int rows, int K, std::vector<std::vector<Row>> blocks, const Control& control) {
  std::size_t count = 0;
  for (const auto& block : blocks) count += block.size() / K;
  Buckets<Row> buckets(rows, K, count);
  if (!buckets.fill(blocks, control)) return false;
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
    shares_ = std::vector<Share<uint8_t>>(threads);
  } else {
    shares_ = std::vector<Share<uint32_t>>(threads);
  }
}

double BasisList::bytesPerBasis() const {
  return 2.0 * K_ * (shares_.index() == 0 ? sizeof(uint8_t) : sizeof(uint32_t)) + sizeof(uint32_t);
}

void BasisList::add(int thread, const int* rows) {
  const auto append = [&](auto& shares) {
    auto& blocks = shares[thread].blocks;
    if (blocks.empty() || blocks.back().size() == kBasesPerBlock * K_) blocks.emplace_back();
    blocks.back().insert(blocks.back().end(), rows, rows + K_);
  };
  std::visit(append, shares_);
}

bool BasisList::ridgesPairUp(const Control& control) {
  const auto check = [&](auto& shares) {
    decltype(shares[0].blocks) blocks;
    for (auto& share : shares) {
      std::move(share.blocks.begin(), share.blocks.end(), std::back_inserter(blocks));
      share.blocks.clear();
    }
    return allPairUp(rows_, K_, std::move(blocks), control);
  };
  return std::visit(check, shares_);
}

}  // namespace loewner
