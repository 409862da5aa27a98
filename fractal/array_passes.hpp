// The whole-array form of the loop: what each pass does to one element.
#pragma once

#include "fractal/layout.hpp"

namespace mandelbench {

enum class ArrayPass : std::uint8_t { start, tally, step, test, store };

template <class T, Arithmetic kArithmetic>
struct ArrayPasses {
  using Formula = Quadratic<kArithmetic>;
  static constexpr std::size_t kBytesPerPixel = 5 * sizeof(T) + sizeof(std::uint32_t);

  Complex<T>* z;
  Complex<T>* c;
  T* norm;  // frozen once it is past the radius, because z goes on and may come back
  std::uint32_t* count;

  // Lays the arrays out in `pixels` × kBytesPerPixel bytes.
  static ArrayPasses in(void* memory, std::size_t pixels) {
    auto* z = static_cast<Complex<T>*>(memory);
    auto* norm = reinterpret_cast<T*>(z + 2 * pixels);
    return {z, z + pixels, norm, reinterpret_cast<std::uint32_t*>(norm + pixels)};
  }

  MB_INLINE void start(std::size_t i, const Scene<T>& scene, Complex<T> point) const {
    z[i] = scene.julia ? point : Complex<T>{0, 0};
    c[i] = scene.constant(point);
    norm[i] = Formula::norm(z[i]);
    count[i] = 0;
  }
  MB_INLINE void tally(std::size_t i, T radius2) const { count[i] += norm[i] <= radius2 ? 1 : 0; }
  MB_INLINE void step(std::size_t i) const { z[i] = Formula::step(z[i], c[i]); }
  MB_INLINE void test(std::size_t i, T radius2) const {
    const T fresh = Formula::norm(z[i]);
    norm[i] = norm[i] <= radius2 ? fresh : norm[i];
  }
  MB_INLINE void store(std::size_t i, const Paint& paint, void* pixels) const {
    store_escape(paint, pixels, i, {count[i], static_cast<float>(norm[i])});
  }
};

}  // namespace mandelbench
