// K independent vectors stepped together. One vector alone waits for its own last result.
#pragma once

#include "cpu/vector/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {

template <class T, int K>
using Group = std::array<Complex<Lanes<T>>, K>;

template <class T, int K>
Group<T, K> load_group(const auto& array, std::size_t first = 0) {
  Group<T, K> group;
  MB_UNROLL
  for (int k = 0; k < K; ++k) group[k] = array.load(first + k * kLanes<T>);
  return group;
}

// The bare loop: `steps` steps with no test.
template <class Formula, class T, std::size_t K>
void advance(const Formula& formula, std::array<Complex<Lanes<T>>, K>& z,
             const std::array<Complex<Lanes<T>>, K>& c, std::uint32_t steps) {
  const auto step_all = [&] {
    MB_UNROLL
    for (std::size_t k = 0; k < K; ++k) z[k] = formula.step(z[k], c[k]);
  };
  // Four steps in a row let the registers swap roles, so that no value has to be copied.
  if constexpr (Formula::kQuadratic) {
    for (; steps >= 4; steps -= 4) {
      step_all();
      step_all();
      step_all();
      step_all();
    }
  }
  for (; steps > 0; --steps) step_all();
}

// A group's orbits in memory, and their results.
template <class T, int K>
struct Batch {
  static constexpr std::size_t kSize = K * kLanes<T>;

  ComplexArray<T, kSize> z;
  ComplexArray<T, kSize> c;
  alignas(64) std::array<typename Counts<T>::Integer, kSize> n{};
  alignas(64) std::array<std::uint32_t, kSize> counts{};
  alignas(64) std::array<float, kSize> norms{};
};

// Finds the counts of orbits that are inside at (z, n) and escape within `stretch` more steps.
// An escape is final, so bisection finds it with one test for each halving.
template <class Formula, class T, int K>
MB_HOT void replay(const Scene<T>& scene, Batch<T, K>& batch, std::uint32_t stretch, bool norms) {
  const Formula formula(scene.power);
  const Lanes<T> radius2(scene.radius2);
  const Group<T, K> c = load_group<T, K>(batch.c);
  Group<T, K> z = load_group<T, K>(batch.z);
  for (std::uint32_t steps = std::bit_ceil(stretch) / 2; steps > 0; steps /= 2) {
    advance(formula, z, c, steps);
    MB_UNROLL
    for (int k = 0; k < K; ++k) {
      const std::size_t at = k * kLanes<T>;
      const Mask<T> inside = formula.norm(z[k]) <= radius2;
      z[k] = choose_complex(inside, z[k], batch.z.load(at));
      batch.z.store(at, z[k]);
      Counts<T>::load(&batch.n[at]).plus_where(inside, Counts<T>::of(steps)).store(&batch.n[at]);
    }
  }
  MB_UNROLL
  for (int k = 0; k < K; ++k) {
    const std::size_t at = k * kLanes<T>;
    (Counts<T>::load(&batch.n[at]) + Counts<T>::of(1))
        .store_clamped(scene.limit, &batch.counts[at]);
    if (norms) store_floats(formula.norm(formula.step(z[k], c[k])), &batch.norms[at]);
  }
}

}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();
