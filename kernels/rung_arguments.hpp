// Gives a band to a rung: as the ladder's `Picture`, with the number types and the colors that the
// ladder need not know of.
#pragma once

#include <algorithm>
#include <bit>

#include "kernels/prelude.hpp"

namespace mandelbench {

// What the top rung asks of a number type. A pair has no exponent of its own to add to.
MB_INLINE FloatPair fma(FloatPair a, FloatPair b, FloatPair c) { return mul_add(a, b, c); }
MB_INLINE bool same(FloatPair a, FloatPair b) { return same_value(a, b); }
MB_INLINE FloatPair doubled(FloatPair a) { return mark_step<kLoopByShape>(), twice(a); }

namespace gpu::ladder {
using ::fma;
#include "kernels/ladder/ladder.cuh"

// A number whose orbit has `plain` arithmetic.
template <class T>
struct Unfused {
  T value;
  MB_INLINE Unfused(T value = 0) : value(value) {}
  MB_INLINE operator T() const { return value; }
};

template <class T>
struct Underlying {
  using Number = T;
  using Formula = Quadratic<Arithmetic::fused>;
};
template <class T>
struct Underlying<Unfused<T>> {
  using Number = T;
  using Formula = Quadratic<Arithmetic::plain>;
};

template <class T>
requires std::is_class_v<T>
struct Orbit<T> {
  using Z = Complex<typename Underlying<T>::Number>;
  T x, y, a, b;
  unsigned n;

  __device__ T norm() const { return Underlying<T>::Formula::norm(Z{x, y}); }
  __device__ void step() {
    mark_step<kLoopByShape>();
    const Z next = Underlying<T>::Formula::step(Z{x, y}, Z{a, b});
    x = next.re, y = next.im, ++n;
  }
};

__device__ inline bool doubling_is_exact(const Orbit<FloatPair>& /*z*/) { return true; }

// In place of a Color: any layout and coloring. With kBulbs, the picture makes rung 9's test for a
// rung that does not.
template <bool kBulbs>
struct AnyColor {};

template <class T, bool kBulbs>
struct Picture<T, AnyColor<kBulbs>> : Picture<T> {
  Canvas canvas;
  bool bulbs;

  __device__ Orbit<T> orbit(unsigned column, unsigned row) const {
    using Number = typename Underlying<T>::Number;
    Orbit<T> z = Picture<T>::orbit(column, row);
    if (kBulbs && bulbs && in_bulbs<Number>(Complex<Number>{z.x, z.y})) z.n = this->limit;
    return z;
  }
  __device__ void store(unsigned pixel, const Orbit<T>& z) const {
    if (canvas.colors != nullptr) return Picture<T>::store(pixel, z);
    store_escape(canvas.paint, canvas.pixels, pixel, {z.n, static_cast<float>(z.norm())});
  }
};

// The names that an entry of table.json may give as the `arguments` of its launch.
struct Arguments : RoutedLaunches {
  explicit Arguments(const Band& band) : RoutedLaunches(band), band(band) {}

  const Band& band;
  Shortcuts shortcuts = valid_shortcuts(band.job.shortcuts, band.job.view);
  dim3 block = grid_and_block(band).second;
  unsigned threads = band.settings.block;
  unsigned stretch = band.settings.check_every;
  unsigned unroll = band.settings.unroll;
  bool strided = band.settings.unroll_order == UnrollOrder::strided;
  bool bulbs = shortcuts.bulbs, cycles = shortcuts.cycles;
  double epsilon = band.job.epsilon;
  // Outside the set, a smooth coloring needs more of each pixel than its count.
  bool fills_outside = detail_of(band.job.fitted_paint()) == Detail::count;
  unsigned lowest_to_fill = !shortcuts.fill ? ~0U : fills_outside ? 0 : band.job.view.iterations;
  unsigned sms = band.device.info().sms;
  unsigned* scratch = static_cast<unsigned*>(band.scratch);

  template <class T, class Color>
  [[nodiscard]] Picture<T, Color> picture() const {
    if constexpr (std::is_empty_v<Color>) {
      return {picture<T, unsigned>(), band.canvas(), bulbs};
    } else {
      const auto scene = band.scene<typename Underlying<T>::Number>();
      const auto table = [](const auto* axis) { return reinterpret_cast<const T*>(axis); };
      return {table(scene.re),
              table(scene.im),
              scene.width,
              scene.height,
              scene.limit,
              scene.radius2,
              scene.final_escape_norm,
              static_cast<const Color*>(band.colors),
              static_cast<Color*>(band.pixels),
              scene.julia,
              scene.julia_c.re,
              scene.julia_c.im,
              band.settings.indexing == Indexing::linear};
    }
  }
};

}  // namespace gpu::ladder
}  // namespace mandelbench
