// The results of a group whose pixels lie anywhere on the canvas.
#pragma once

#include "cpu/vector/group.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {

template <class T, int K>
struct LooseOutput {
  alignas(64) std::array<std::uint32_t, K * kLanes<T>> counts{};
  alignas(64) std::array<float, K * kLanes<T>> norms{};

  GroupOutput for_canvas(const Canvas& canvas) {
    return {counts.data(), canvas.norms == nullptr ? nullptr : norms.data(), kLanes<T>};
  }

  void scatter(const typename Counts<T>::Integer* pixels, std::size_t size, Canvas canvas) const {
#pragma GCC unroll 4
    for (std::size_t i = 0; i < size; ++i) canvas.counts[pixels[i]] = counts[i];
    if (canvas.norms == nullptr) return;
    for (std::size_t i = 0; i < size; ++i) canvas.norms[pixels[i]] = norms[i];
  }
};

}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();
