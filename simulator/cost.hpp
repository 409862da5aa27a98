// Warp instructions of a card: all of them, and those for its two kinds of floating-point unit.
#pragma once

namespace mandelbench::sim {

struct Cost {
  double f64 = 0;
  double f32 = 0;
  double all = 0;

  Cost operator+(const Cost& more) const {
    return {f64 + more.f64, f32 + more.f32, all + more.all};
  }
  Cost operator*(double times) const { return {f64 * times, f32 * times, all * times}; }
};

}  // namespace mandelbench::sim
