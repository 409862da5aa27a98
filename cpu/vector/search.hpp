// The search for each orbit's last z inside the radius, with few tests. An escape is final, so a
// lane that is outside after a stretch falls back to where the stretch began, and ever shorter
// stretches then close in on its count.
#pragma once

#include "cpu/vector/group.hpp"

HWY_BEFORE_NAMESPACE();
namespace mandelbench::cpu::MB_ISA {

template <class Formula, class T, int K>
class Search {
 public:
  using Masks = std::array<Mask<T>, K>;
  using Array = ComplexArray<T, K * kLanes<T>>;

  // Every z must be inside, at count n. `kept` is room for the z to fall back to.
  Search(const Scene<T>& scene, const Group<T, K>& z, const Group<T, K>& c, Array& kept,
         std::uint32_t n)
      : z(z), n(n), formula_(scene.power), radius2_(scene.radius2), c_(c), kept_(kept) {
    store_group(z, kept_);
    MB_UNROLL
    for (int k = 0; k < K; ++k) lag_[k] = Counts<T>::of(0);
  }

  // Returns the lanes that fell back.
  Masks attempt(std::uint32_t stretch) {
    advance(formula_, z, c_, stretch);
    n += stretch;
    Masks outside;
    MB_UNROLL
    for (int k = 0; k < K; ++k) {
      outside[k] = past(formula_.norm(z[k]), radius2_);
      z[k] = choose_complex(outside[k], kept_.load(k * kLanes<T>), z[k]);
      lag_[k] = lag_[k].plus_where(outside[k], Counts<T>::of(stretch));
    }
    store_group(z, kept_);
    return outside;
  }

  // Finds the counts of the lanes that escape within `stretch` steps. With `keep_z` they end at
  // their last z inside. Without, the last steps are tested one by one, which is cheaper, and only
  // a running lane has a z of use.
  void bisect(std::uint32_t stretch, bool keep_z) {
    std::uint32_t half = std::bit_floor(stretch - 1);
    for (const std::uint32_t last = keep_z ? 0 : 2; half > last; half /= 2) attempt(half);
    for (std::uint32_t left = half + half / 2; left > 0; --left, ++n) {
      MB_UNROLL
      for (int k = 0; k < K; ++k) {
        z[k] = formula_.step(z[k], c_[k]);
        lag_[k] = lag_[k].plus_where(past(formula_.norm(z[k]), radius2_), Counts<T>::of(1));
      }
    }
  }

  // Stops the lanes at `count`.
  void retire(const Masks& lanes, std::uint32_t count) {
    const Lanes<T> gone(std::numeric_limits<T>::quiet_NaN());  // falls back ever after
    MB_UNROLL
    for (int k = 0; k < K; ++k) {
      lag_[k] = lag_[k].where(lanes[k], Counts<T>::of(std::int64_t{n} - count));
      z[k].re = choose(lanes[k], gone, z[k].re);
    }
    store_group(z, kept_);
  }

  // The lanes that have never fallen back.
  [[nodiscard]] Mask<T> running(int k) const { return lag_[k].is_zero(); }

  // For lanes that began at counts of their own.
  void add_counts(int k, const Counts<T>& counts) { lag_[k] = lag_[k] - counts; }

  // Takes every lane to escape at its next step.
  void draw(std::uint32_t limit, GroupOutput output) const {
    MB_UNROLL
    for (int k = 0; k < K; ++k) {
      (Counts<T>::of(n + 1) - lag_[k]).store_clamped(limit, output.counts + k * output.stride);
    }
    if (output.norms == nullptr) return;
    MB_UNROLL
    for (int k = 0; k < K; ++k) {
      store_floats(formula_.norm(formula_.step(z[k], c_[k])), output.norms + k * output.stride);
    }
  }

  Group<T, K> z;
  std::uint32_t n;  // the count of the running lanes

 private:
  Formula formula_;
  Lanes<T> radius2_;
  Group<T, K> c_;
  Array& kept_;
  std::array<Counts<T>, K> lag_;  // behind n
};

}  // namespace mandelbench::cpu::MB_ISA
HWY_AFTER_NAMESPACE();
