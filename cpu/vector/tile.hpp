// Neighboring pixels iterated in lockstep: their state, and when to give up on the slowest.
#pragma once

#include "cpu/vector/group.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {

template <class T, int K>
struct Tile : Batch<T, K> {
  using Batch<T, K>::kSize;
  using Masks = std::array<Mask<T>, K>;

  // The orbits that are still running, all at count `ahead_n`.
  ComplexArray<T, kSize> ahead;
  std::array<std::uint64_t, (kSize + 63) / 64> running{};
  std::uint32_t ahead_n = 0;

  static std::size_t slot(int k) { return k * kLanes<T>; }

  void set_running(const Masks& alive, const Group<T, K>& orbits, std::uint32_t count) {
    decltype(running) bits{};
    MB_UNROLL
    for (int k = 0; k < K; ++k) {
      bits[slot(k) / 64] |= std::uint64_t{alive[k].bits()} << slot(k) % 64;
      ahead.store(slot(k), orbits[k]);
    }
    running = bits;
    ahead_n = count;
  }

  static bool any_of(const Masks& masks) {
    Mask<T> all = masks[0];
    MB_UNROLL
    for (int k = 1; k < K; ++k) all = all | masks[k];
    return all.any();
  }

  static std::uint32_t count_of(const Masks& masks) {
    std::uint32_t count = 0;
    MB_UNROLL
    for (int k = 0; k < K; ++k) count += masks[k].count();
    return count;
  }
};

struct TilePolicy {
  std::uint32_t fixed_stretch;  // steps between escape tests; 0 adapts
  bool refill;
  bool may_defer;
  const std::atomic<bool>* stop;

  // Rent or buy: the stragglers go to the pool once the lane-steps lost in waiting for them equal
  // the price of moving them. That never costs more than twice the best choice.
  [[nodiscard]] bool worth_pooling(std::uint64_t wasted, std::uint32_t live) const {
    constexpr std::uint64_t kStepsPerMove = 64;
    return refill && wasted > live * kStepsPerMove;
  }

  [[nodiscard]] bool stopped() const { return stop != nullptr && *stop; }
};

// Up to this count, testing every step is cheaper than overshooting and replaying.
inline constexpr std::uint32_t kShortOrbit = 16;

enum class TileEnd : std::uint8_t { finished, stragglers, all_running };

}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();
