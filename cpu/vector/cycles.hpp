// The `cycles` shortcut for a tile: Brent's method, with a copy of z that is renewed at ever longer
// intervals.
#pragma once

#include "cpu/vector/search.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {

template <class Formula, class T, int K>
class CycleWatch {
 public:
  void reset() {
    next_save_ = 0;
    found_ = false;
  }

  [[nodiscard]] bool found() const { return found_; }

  // Gives the count `limit` to the lanes that are back at their saved z. Returns how many.
  std::uint32_t look(Search<Formula, T, K>& search, std::uint32_t limit) {
    std::array<Mask<T>, K> repeats;
    MB_UNROLL
    for (int k = 0; k < K; ++k) {
      repeats[k] = search.z[k].re.equals(saved_.load(k * kLanes<T>).re) & search.running(k);
    }
    std::uint32_t ended = 0;
    if (any_of(repeats).any() && next_save_ != 0) [[unlikely]] {
      MB_UNROLL
      for (int k = 0; k < K; ++k) {
        repeats[k] = repeats[k] & search.z[k].im.equals(saved_.load(k * kLanes<T>).im);
      }
      search.retire(repeats, limit);
      ended = count_of(repeats);
      found_ = found_ || ended > 0;
    }
    if (search.n >= next_save_) {
      next_save_ = search.n + search.n / 3;
      store_group(search.z, saved_);
    }
    return ended;
  }

 private:
  ComplexArray<T, K * kLanes<T>> saved_;
  std::uint32_t next_save_ = 0;
  bool found_ = false;
};

}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();
