// Orbits that have left their tile: how they are stored, and how long they tend to live.
#pragma once

#include "cpu/vector/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {

// Orbits of any age and place: each is inside at (z, n).
template <class T, std::size_t kSize>
struct Orbits {
  using Integer = typename Counts<T>::Integer;

  ComplexArray<T, kSize> z;
  ComplexArray<T, kSize> c;
  alignas(64) std::array<Integer, kSize> n{};
  alignas(64) std::array<Integer, kSize> pixel{};

  void set(std::size_t i, Complex<T> new_z, Complex<T> new_c, Integer new_n, Integer new_pixel) {
    z.set(i, new_z);
    c.set(i, new_c);
    n[i] = new_n;
    pixel[i] = new_pixel;
  }

  void store(std::size_t i, const Complex<Lanes<T>>& new_z, const Complex<Lanes<T>>& new_c,
             const Counts<T>& new_n, const Counts<T>& new_pixel) {
    z.store(i, new_z);
    c.store(i, new_c);
    new_n.store(&n[i]);
    new_pixel.store(&pixel[i]);
  }
};

// How many orbits are stepped between two sortings: enough to share the bookkeeping, and still
// within the L1 cache.
constexpr std::size_t pass_size(std::size_t group) {
  return group * std::max<std::size_t>(2, 160 / group);
}

// How many steps an orbit has lately had left. A test costs a few steps and an escape one and a
// half stretches, so the best stretch grows as the square root of this.
class RecentLife {
 public:
  void record(std::size_t steps, std::size_t ends) {
    constexpr float kMemory = 0.875F;
    steps_ = kMemory * steps_ + static_cast<float>(steps);
    ends_ = kMemory * ends_ + static_cast<float>(ends);
  }
  [[nodiscard]] float mean() const { return steps_ / (ends_ + 1); }

 private:
  float steps_ = 0;
  float ends_ = 0;
};

}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();
