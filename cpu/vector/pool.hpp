// Lane refill. Orbits that outlive their tile wait here and are stepped in full vectors, whatever
// their age or place. It wins on rough views, where a tile's slowest pixel is far above its mean.
#pragma once

#include "cpu/vector/tile.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {

template <class Formula, class T, int K>
class Pool {
 public:
  Pool(const Scene<T>& scene, const Canvas& canvas, const TilePolicy& policy)
      : scene_(scene), canvas_(canvas), policy_(policy) {}

  // Takes an orbit that is inside at count n. Highway 1.0's Compress, which GCC makes copy a
  // table at each call, is slower than moving the few stragglers one by one.
  void add(Complex<T> z, Complex<T> c, std::uint32_t n, std::size_t pixel) {
    const std::size_t i = size_++;
    z_.set(i, z);
    c_.set(i, c);
    n_[i] = n;
    pixel_[i] = pixel;
    saved_.set(i, z);
    next_save_[i] = 0;
  }

  // Makes room for another tile's stragglers.
  void work_off_surplus() {
    while (size_ >= kFull) pass(kFull);
  }

  void drain() {
    while (size_ > 0) pass(size_);
    if (escaped_size_ > 0) resolve_escapes();
  }

 private:
  using Integer = typename Counts<T>::Integer;
  static constexpr std::size_t kGroup = Batch<T, K>::kSize;
  // Enough that a pass's bookkeeping is shared by many lanes, and still within the L1 cache.
  static constexpr std::size_t kFull = kGroup * std::max<std::size_t>(2, 128 / kGroup);
  static constexpr std::size_t kCapacity = kFull + kGroup;
  using Bits = std::array<std::uint64_t, (kCapacity + 63) / 64>;

  struct Outcome {
    Bits inside{};
    Bits suspect{};  // at the limit, or perhaps back at the saved z
  };

  void pass(std::size_t lanes) {
    if (policy_.stopped()) {
      size_ = 0;
      return;
    }
    const std::uint32_t stretch =
        policy_.fixed_stretch != 0 ? policy_.fixed_stretch : best_stretch();
    if (scene_.shortcuts.cycles && ++passes_ % 4 == 0) renew_saved(lanes);
    const Outcome outcome = step_all(lanes, stretch);
    const std::size_t size_before = size_;
    // From the top down, so that the orbit moved into a gap has been looked at already.
    for (std::size_t word = (lanes + 63) / 64; word-- > 0;) {
      std::uint64_t ended = ~outcome.inside[word] | outcome.suspect[word];
      if (lanes < 64 * (word + 1)) ended &= (std::uint64_t{1} << (lanes % 64)) - 1;
      while (ended != 0) {
        const int bit = 63 - std::countl_zero(ended);
        ended ^= std::uint64_t{1} << bit;
        retire(64 * word + bit, (outcome.inside[word] >> bit & 1) != 0, stretch);
      }
    }
    constexpr float kMemory = 0.875F;
    recent_steps_ = kMemory * recent_steps_ + static_cast<float>(lanes * stretch);
    recent_ends_ = kMemory * recent_ends_ + static_cast<float>(size_before - size_);
  }

  // A test costs a few steps and an escape one and a half stretches, so the best stretch grows
  // as the square root of an orbit's life.
  [[nodiscard]] std::uint32_t best_stretch() const {
    const float life = recent_steps_ / (recent_ends_ + 1);
    if (life < 400) return 16;
    if (life < 1600) return 32;
    return life < 6400 ? 64 : 128;
  }

  MB_HOT Outcome step_all(std::size_t lanes, std::uint32_t stretch) {
    const Formula formula(scene_.power);
    Outcome outcome;
    for (std::size_t first = 0; first < lanes; first += kGroup) {
      Group<T, K> z = load_group<T, K>(z_, first);
      MB_UNROLL
      for (int k = 0; k < K; ++k) before_.store(first + k * kLanes<T>, z[k]);
      advance(formula, z, load_group<T, K>(c_, first), stretch);
      MB_UNROLL
      for (int k = 0; k < K; ++k) {
        const std::size_t at = first + k * kLanes<T>;
        z_.store(at, z[k]);
        const Counts<T> n = Counts<T>::load(&n_[at]) + Counts<T>::of(stretch);
        n.store(&n_[at]);
        Mask<T> suspect = Counts<T>::of(scene_.limit - 1) < n;
        if (scene_.shortcuts.cycles) {
          suspect = suspect | z[k].re.equals(Lanes<T>::load(&saved_.re[at]));
        }
        const Mask<T> inside = formula.norm(z[k]) <= Lanes<T>(scene_.radius2);
        outcome.inside[at / 64] |= std::uint64_t{inside.bits()} << at % 64;
        outcome.suspect[at / 64] |= std::uint64_t{suspect.bits()} << at % 64;
      }
    }
    return outcome;
  }

  // Brent's method, with each lane on the schedule of its own age.
  MB_HOT void renew_saved(std::size_t lanes) {
    for (std::size_t at = 0; at < lanes; at += kLanes<T>) {
      const Counts<T> n = Counts<T>::load(&n_[at]);
      const Counts<T> next = Counts<T>::load(&next_save_[at]);
      const Mask<T> due = next < n;
      saved_.store(at, choose_complex(due, z_.load(at), saved_.load(at)));
      next.where(due, n + Counts<T>{hn::ShiftRight<1>(n.raw)}).store(&next_save_[at]);
    }
  }

  void retire(std::size_t i, bool inside, std::uint32_t stretch) {
    if (inside) {
      if (n_[i] < static_cast<Integer>(scene_.limit) && z_.im[i] != saved_.im[i]) return;
      canvas_.counts[pixel_[i]] = scene_.limit;
    } else {
      escaped_.z.set(escaped_size_, before_.get(i));
      escaped_.c.set(escaped_size_, c_.get(i));
      escaped_.n[escaped_size_] = n_[i] - stretch;
      escaped_pixel_[escaped_size_] = pixel_[i];
      escaped_stretch_ = std::max(escaped_stretch_, stretch);
      if (++escaped_size_ == kGroup) resolve_escapes();
    }
    const std::size_t last = --size_;
    z_.set(i, z_.get(last));
    c_.set(i, c_.get(last));
    n_[i] = n_[last];
    pixel_[i] = pixel_[last];
    if (scene_.shortcuts.cycles) {
      saved_.set(i, saved_.get(last));
      next_save_[i] = next_save_[last];
    }
  }

  __attribute__((noinline)) void resolve_escapes() {
    replay<Formula>(scene_, escaped_, escaped_stretch_, canvas_.norms != nullptr);
    for (std::size_t i = 0; i < escaped_size_; ++i) {
      canvas_.counts[escaped_pixel_[i]] = escaped_.counts[i];
      if (canvas_.norms != nullptr) canvas_.norms[escaped_pixel_[i]] = escaped_.norms[i];
    }
    escaped_size_ = 0;
    escaped_stretch_ = 0;
  }

  ComplexArray<T, kCapacity> z_;
  ComplexArray<T, kCapacity> c_;
  ComplexArray<T, kCapacity> before_;
  ComplexArray<T, kCapacity> saved_;
  alignas(64) std::array<Integer, kCapacity> n_{};
  alignas(64) std::array<Integer, kCapacity> next_save_{};
  alignas(64) std::array<Integer, kCapacity> pixel_{};
  Batch<T, K> escaped_;
  std::array<Integer, kGroup> escaped_pixel_{};
  const Scene<T>& scene_;
  const Canvas& canvas_;
  const TilePolicy& policy_;
  std::size_t size_ = 0;
  std::size_t escaped_size_ = 0;
  std::uint32_t escaped_stretch_ = 0;
  std::uint32_t passes_ = 0;
  float recent_steps_ = 0;
  float recent_ends_ = 0;
};

}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();
