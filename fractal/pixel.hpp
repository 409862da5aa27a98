// One whole pixel in scalar code, from its orbit to its bytes.
#pragma once

#include "fractal/interior.hpp"
#include "fractal/layout.hpp"

namespace mandelbench {

template <class Formula, class T>
MB_INLINE Sample sample_of(const Scene<T>& scene, const Paint& paint, Complex<T> point,
                           const Escape& escape, const Walk<T>& walk) {
  if (escape.count >= scene.limit) {
    return interior_sample(paint, convert<double>(point), convert<double>(scene.constant(point)),
                           scene.julia);
  }
  if (!needs_trace(paint)) return untraced_sample(escape);
  return trace_exterior<Formula>(scene, paint, point, escape.count, walk);
}

// Stores a pixel of any detail.
template <class Formula, class T>
MB_INLINE void store_pixel(const Scene<T>& scene, const Paint& paint, Complex<T> point,
                           const Escape& escape, const Walk<T>& walk, void* pixels,
                           std::uint64_t index) {
  if (detail_of(paint) == Detail::sample) {
    store_sample(paint, pixels, index, sample_of<Formula>(scene, paint, point, escape, walk));
  } else {
    store_escape(paint, pixels, index, escape);
  }
}

}  // namespace mandelbench
