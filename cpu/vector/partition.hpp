// Sorts a vector's lanes by a mask, with one permutation that any number of vectors can share.
// Highway 1.0's Compress would do, but GCC makes it copy a table at each call.
#pragma once

#include "cpu/vector/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {

template <class T>
using LaneOrder = std::array<typename Counts<T>::Integer, kLanes<T>>;

template <class T>
alignas(64) inline constexpr auto kOrderByMask = [] {
  std::array<LaneOrder<T>, std::size_t{1} << kLanes<T>> orders{};
  for (std::size_t mask = 0; mask < orders.size(); ++mask) {
    std::size_t front = 0;
    std::size_t back = kLanes<T>;
    for (std::size_t lane = 0; lane < kLanes<T>; ++lane) {
      orders[mask][(mask >> lane & 1) != 0 ? front++ : --back] = lane;
    }
  }
  return orders;
}();

// The chosen lanes go to the front in order, and the others to the back in reverse order.
template <class T>
class Partition {
 public:
  explicit Partition(const Mask<T>& mask)
      : order_(hn::IndicesFromVec(Tag<T>(), order_of(mask).raw)), chosen_(mask.count()) {}

  [[nodiscard]] std::size_t chosen() const { return chosen_; }

  Lanes<T> operator()(const Lanes<T>& a) const { return hn::TableLookupLanes(a.raw, order_); }
  Complex<Lanes<T>> operator()(const Complex<Lanes<T>>& z) const {
    return {(*this)(z.re), (*this)(z.im)};
  }
  Counts<T> operator()(const Counts<T>& n) const {
    return {hn::BitCast(IntegerTag(), hn::TableLookupLanes(hn::BitCast(Tag<T>(), n.raw), order_))};
  }

 private:
  using IntegerTag = typename Counts<T>::IntegerTag;

  static Counts<T> order_of(const Mask<T>& mask) {
    if constexpr (kLanes<T> <= 8) {
      return Counts<T>::load(kOrderByMask<T>[mask.bits()].data());
    } else {  // too many masks for a table, but here Compress is one instruction
      const IntegerTag tag;
      const auto chosen = hn::RebindMask(tag, mask.raw);
      const auto lanes = hn::Iota(tag, 0);
      return {hn::IfThenElse(hn::FirstN(tag, mask.count()), hn::Compress(lanes, chosen),
                             hn::Reverse(tag, hn::Compress(lanes, hn::Not(chosen))))};
    }
  }

  decltype(hn::IndicesFromVec(Tag<T>(), hn::Zero(IntegerTag()))) order_;
  std::size_t chosen_;
};

}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();
