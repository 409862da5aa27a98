// K independent vectors stepped together. One vector alone waits for its own last result.
#pragma once

#include "cpu/vector/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {

template <class T, int K>
using Group = std::array<Complex<Lanes<T>>, K>;

// Where a group's results go: vector k's start at element k·stride.
struct GroupOutput {
  std::uint32_t* counts;
  float* norms;  // or null
  std::size_t stride;
};

template <class T, int K>
Group<T, K> load_group(const auto& array, std::size_t first = 0) {
  Group<T, K> group;
  MB_UNROLL
  for (int k = 0; k < K; ++k) group[k] = array.load(first + k * kLanes<T>);
  return group;
}

template <class T, std::size_t K>
void store_group(const std::array<Complex<Lanes<T>>, K>& group, auto& array) {
  MB_UNROLL
  for (std::size_t k = 0; k < K; ++k) array.store(k * kLanes<T>, group[k]);
}

template <class T, std::size_t K>
Mask<T> any_of(const std::array<Mask<T>, K>& masks) {
  Mask<T> any = masks[0];
  MB_UNROLL
  for (std::size_t k = 1; k < K; ++k) any = any | masks[k];
  return any;
}

template <class T, std::size_t K>
std::uint32_t count_of(const std::array<Mask<T>, K>& masks) {
  std::uint32_t count = 0;
  MB_UNROLL
  for (std::size_t k = 0; k < K; ++k) count += masks[k].count();
  return count;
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

}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();
