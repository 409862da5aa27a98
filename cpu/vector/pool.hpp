// Lane refill for old orbits, which wait here and are stepped in full vectors, whatever their age
// or place. Few end in any one stretch, so those are moved one by one and the others stay put.
#pragma once

#include "cpu/vector/escapes.hpp"
#include "cpu/vector/tile.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {

template <class Formula, class T, int K>
class Pool {
 public:
  Pool(const Scene<T>& scene, const Canvas& canvas, const TilePolicy& policy)
      : scene_(scene), canvas_(canvas), policy_(policy) {}

  // Takes an orbit that is inside at count n.
  void add(Complex<T> z, Complex<T> c, std::uint32_t n, std::size_t pixel) {
    const std::size_t i = size_++;
    running_.set(i, z, c, n, pixel);
    saved_.set(i, z);
    next_save_[i] = 0;
  }

  // Makes room for another tile's stragglers.
  void work_off_surplus() {
    while (size_ >= kFull) pass(kFull);
  }

  void drain() {
    while (size_ > 0) pass(size_);
    if (escapes_.size() > 0) resolve_escapes();
  }

 private:
  using Integer = typename Counts<T>::Integer;
  static constexpr std::size_t kGroup = K * kLanes<T>;
  static constexpr std::size_t kFull = pass_size(kGroup);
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
    life_.record(lanes * stretch, size_before - size_);
  }

  [[nodiscard]] std::uint32_t best_stretch() const {
    const float life = life_.mean();
    if (life < 400) return 16;
    if (life < 1000) return 32;
    return life < 4000 ? 60 : 120;
  }

  MB_HOT Outcome step_all(std::size_t lanes, std::uint32_t stretch) {
    const Formula formula(scene_.power);
    Outcome outcome;
    for (std::size_t first = 0; first < lanes; first += kGroup) {
      Group<T, K> z = load_group<T, K>(running_.z, first);
      MB_UNROLL
      for (int k = 0; k < K; ++k) before_.store(first + k * kLanes<T>, z[k]);
      advance(formula, z, load_group<T, K>(running_.c, first), stretch);
      MB_UNROLL
      for (int k = 0; k < K; ++k) {
        const std::size_t at = first + k * kLanes<T>;
        running_.z.store(at, z[k]);
        const Counts<T> n = Counts<T>::load(&running_.n[at]) + Counts<T>::of(stretch);
        n.store(&running_.n[at]);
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
      const Counts<T> n = Counts<T>::load(&running_.n[at]);
      const Counts<T> next = Counts<T>::load(&next_save_[at]);
      const Mask<T> due = next < n;
      saved_.store(at, choose_complex(due, running_.z.load(at), saved_.load(at)));
      next.where(due, n + Counts<T>{hn::ShiftRight<1>(n.raw)}).store(&next_save_[at]);
    }
  }

  void retire(std::size_t i, bool inside, std::uint32_t stretch) {
    if (inside) {
      if (running_.n[i] < static_cast<Integer>(scene_.limit) && running_.z.im[i] != saved_.im[i])
        return;
      canvas_.counts[running_.pixel[i]] = scene_.limit;
    } else {
      escapes_.waiting.set(--escapes_.newest, before_.get(i), running_.c.get(i),
                           running_.n[i] - stretch, running_.pixel[i]);
      escaped_stretch_ = std::max(escaped_stretch_, stretch);
      if (escapes_.size() == kGroup) resolve_escapes();
    }
    const std::size_t last = --size_;
    running_.set(i, running_.z.get(last), running_.c.get(last), running_.n[last],
                 running_.pixel[last]);
    if (scene_.shortcuts.cycles) {
      saved_.set(i, saved_.get(last));
      next_save_[i] = next_save_[last];
    }
  }

  void resolve_escapes() {
    escapes_.resolve(scene_, canvas_, escaped_stretch_, false);
    escaped_stretch_ = 0;
  }

  Orbits<T, kCapacity> running_;
  ComplexArray<T, kCapacity> before_;
  ComplexArray<T, kCapacity> saved_;
  alignas(64) std::array<Integer, kCapacity> next_save_{};
  Escapes<Formula, T, K> escapes_;
  const Scene<T>& scene_;
  const Canvas& canvas_;
  const TilePolicy& policy_;
  std::size_t size_ = 0;
  std::uint32_t escaped_stretch_ = 0;
  std::uint32_t passes_ = 0;
  RecentLife life_;
};

}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();
