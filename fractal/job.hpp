// A picture to compute, apart from how and where.
#pragma once

#include <atomic>

#include "fractal/paint.hpp"

namespace mandelbench {

struct Job {
  View view;
  Precision precision = Precision::f64;
  Arithmetic arithmetic = Arithmetic::fused;
  Shortcuts shortcuts;
  double epsilon = 1e-3;     // of `derivative`
  double tolerance = 1e-16;  // of `bla`
  Paint paint;
  // Once this is set, the pixels are no longer wanted and a variant may return early.
  const std::atomic<bool>* stop = nullptr;

  [[nodiscard]] Paint fitted_paint() const { return fitted_to(paint, view); }
  [[nodiscard]] std::size_t row_bytes() const { return view.width * bytes_per_pixel(paint.layout); }
  [[nodiscard]] bool stopped() const { return stop != nullptr && *stop; }

  template <class T>
  [[nodiscard]] Scene<T> scene(const T* re, const T* im) const {
    return make_scene(view, re, im, shortcuts, epsilon);
  }
};

}  // namespace mandelbench
