// Lane refill for young orbits. After each stretch the vectors are sifted: orbits that go on are
// packed together, and the others queue for a bisection. No branch depends on a single orbit, so it
// wins where many end in every stretch. Orbits that grow old move on to the pool.
#pragma once

#include "cpu/vector/partition.hpp"
#include "cpu/vector/pool.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {

template <class Formula, class T, int K>
class Sieve {
 public:
  Sieve(const Scene<T>& scene, const Canvas& canvas, const TilePolicy& policy,
        Pool<Formula, T, K>& pool)
      : scene_(scene), canvas_(canvas), policy_(policy), pool_(pool) {}

  // Any later, and too few passes would be left.
  static bool is_young(std::uint32_t n) { return n < kOldAge - kOldAge / 4; }

  // Takes the tile's running orbits.
  MB_HOT void add(const Tile<T, K>& tile) {
    const Counts<T> n = Counts<T>::of(tile.n);
    std::size_t size = size_;
    MB_UNROLL
    for (int k = 0; k < K; ++k) {
      const Complex<Lanes<T>> z = tile.z.load(tile.slot(k));
      const Partition<T> sorted(tile.running[k]);
      running_.store(size, sorted(z), sorted(tile.c.load(tile.slot(k))), n,
                     sorted(Counts<T>::load(&tile.pixels[tile.slot(k)])));
      size += sorted.chosen();
    }
    size_ = size;
  }

  // Makes room for another tile's stragglers.
  void work_off_surplus() {
    while (size_ >= kFull) pass(size_ - kFull, 0);
  }

  void drain() {
    while (size_ > 0) {
      const std::size_t padding = (kGroup - size_ % kGroup) % kGroup;
      std::fill_n(running_.z.re.data() + size_, padding, std::numeric_limits<T>::quiet_NaN());
      size_ += padding;
      pass(0, padding);
    }
    resolve_all();
  }

 private:
  static constexpr std::uint32_t kOldAge = 1024;
  static constexpr std::size_t kGroup = K * kLanes<T>;
  static constexpr std::size_t kFull = pass_size(kGroup);

  // Steps the orbits from `first` on, which are whole groups. The last `padding` are no orbits.
  void pass(std::size_t first, std::size_t padding) {
    const std::uint32_t stretch =
        policy_.fixed_stretch != 0 ? policy_.fixed_stretch : best_stretch();
    if (stretch < stretch_) resolve_all();  // their bisection is longer than the newcomers'
    stretch_ = stretch;
    const std::size_t size_before = size_;
    sift(first);
    escapes_.newest += padding;
    life_.record((size_before - first - padding) * stretch, size_before - padding - size_);
    while (escapes_.size() >= kGroup) resolve();
  }

  [[nodiscard]] std::uint32_t best_stretch() const {
    const float life = life_.mean();
    if (life < 150) return 16;
    return life < 500 ? 32 : 64;
  }

  MB_HOT void sift(std::size_t first) {
    const Formula formula(scene_.power);
    const Lanes<T> radius2(scene_.radius2);
    const std::uint32_t stretch = stretch_;
    const Counts<T> last_start = Counts<T>::of(std::int64_t{old_age_} - stretch);
    std::size_t kept = first;
    std::size_t newest = escapes_.newest;
    for (const std::size_t size = size_; first < size; first += kGroup) {
      Group<T, K> z = load_group<T, K>(running_.z, first);
      advance(formula, z, load_group<T, K>(running_.c, first), stretch);
      MB_UNROLL
      for (int k = 0; k < K; ++k) {
        const std::size_t at = first + k * kLanes<T>;
        const Counts<T> unsorted_n = Counts<T>::load(&running_.n[at]);
        const Partition<T> sorted((formula.norm(z[k]) <= radius2) & (unsorted_n < last_start));
        const Complex<Lanes<T>> c = sorted(running_.c.load(at));
        const Counts<T> n = sorted(unsorted_n);
        const Counts<T> pixel = sorted(Counts<T>::load(&running_.pixel[at]));
        escapes_.waiting.store(newest - kLanes<T>, sorted(running_.z.load(at)), c, n, pixel);
        running_.store(kept, sorted(z[k]), c, n + Counts<T>::of(stretch), pixel);
        kept += sorted.chosen();
        newest -= kLanes<T> - sorted.chosen();
      }
    }
    size_ = kept;
    escapes_.newest = newest;
  }

  void resolve_all() {
    if (escapes_.size() > 0) resolve();
  }

  void resolve() {
    const std::size_t first = escapes_.newest;
    escapes_.resolve(scene_, canvas_, stretch_, old_age_ < scene_.limit);
    if (old_age_ < scene_.limit) pool_the_old(first, escapes_.newest - first);
  }

  // An orbit that left by age looks like one that escaped. The pool tells them apart.
  void pool_the_old(std::size_t first, std::size_t size) {
    const hn::CappedTag<std::uint32_t, kLanes<T>> tag;
    const auto& counts = escapes_.results.counts;
    for (std::size_t at = 0; at < size; at += kLanes<T>) {
      if (hn::AllTrue(tag, hn::Lt(hn::LoadU(tag, &counts[at]), hn::Set(tag, old_age_)))) continue;
      for (std::size_t i = at; i < std::min(at + kLanes<T>, size); ++i) {
        if (counts[i] < old_age_ || counts[i] == scene_.limit) continue;
        pool_.add(escapes_.last_inside.get(i), escapes_.waiting.c.get(first + i), counts[i] - 1,
                  escapes_.waiting.pixel[first + i]);
      }
    }
    pool_.work_off_surplus();
  }

  Orbits<T, kFull + kGroup + kLanes<T>> running_;
  Escapes<Formula, T, K> escapes_;
  const Scene<T>& scene_;
  const Canvas& canvas_;
  const TilePolicy& policy_;
  Pool<Formula, T, K>& pool_;
  std::uint32_t old_age_ = std::min<std::uint32_t>(scene_.limit, kOldAge);
  std::size_t size_ = 0;
  std::uint32_t stretch_ = 0;
  RecentLife life_;
};

}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();
