// One pixel's escape count. `plain_escape` is the reference for everything else.
#pragma once

#include "fractal/bit_tricks.hpp"
#include "fractal/formula.hpp"
#include "fractal/scene.hpp"

namespace mandelbench {

// What an orbit leaves for coloring.
struct Escape {
  std::uint32_t count;
  float norm;  // |z|² of the first z past the radius; meaningless inside
};

struct Orbit {
  Escape escape;
  std::uint32_t steps;  // the steps really taken, which the GPU model charges for
};

// Kinds of loop, as bits, for `mark_step`.
inline constexpr int kCyclesLoop = 1;
inline constexpr int kDerivativeLoop = 2;
inline constexpr int kDeferredLoop = 4;
inline constexpr int kTraceLoop = 8;
inline constexpr int kShadingLoop = 16;
inline constexpr int kFixedLoop = 32;  // a whole stretch with its test
inline constexpr int kHighWordLoop = 64;
inline constexpr int kLoopByShape = 128;  // the build tells the kind from the loop

// Leaves a comment in the PTX, by which the build finds each loop and counts its instructions.
template <int kLoop>
MB_INLINE void mark_step() {
#ifdef __CUDA_ARCH__
  asm volatile("// orbit step %0" ::"n"(kLoop));
#endif
}

template <class Formula, class T>
MB_INLINE Escape plain_escape(const Scene<T>& scene, Complex<T> point) {
  const Formula formula(scene.power);
  const Complex<T> c = scene.constant(point);
  Complex<T> z = scene.julia ? point : Complex<T>{0, 0};
  std::uint32_t n = 0;
  while (n < scene.limit && formula.norm(z) <= scene.radius2) {
    mark_step<0>();
    z = formula.step(z, c);
    ++n;
  }
  return {n, static_cast<float>(formula.norm(z))};
}

// The two shortcuts that watch an orbit. `kLoop` says which are on; the others cost nothing.
template <class T, int kLoop>
struct InteriorWatch {
  Complex<T> saved;
  std::uint32_t next_save = 4;
  T derivative2 = 1;

  // Call with |z|² before each step.
  template <class Formula>
  MB_INLINE bool attracted(const Formula& formula, T norm, T epsilon2) {
    if constexpr ((kLoop & kDerivativeLoop) == 0) return false;
    derivative2 = derivative2 * formula.squared_slope(norm);
    return derivative2 < epsilon2;
  }

  // Brent's method: compare with a copy of z that is renewed at ever longer intervals.
  MB_INLINE bool repeats(const Complex<T>& z, std::uint32_t n) {
    if constexpr ((kLoop & kCyclesLoop) == 0) return false;
    if (same_value(z.re, saved.re) && same_value(z.im, saved.im)) return true;
    if (n >= next_save) {
      saved = z;
      next_save = n + n / 2;
    }
    return false;
  }
};

// Finishes an orbit from z at count n, with a test after every step.
template <int kLoop, class Formula, class T>
MB_INLINE Orbit finish_orbit(const Scene<T>& scene, const Formula& formula, Complex<T> z,
                             Complex<T> c, std::uint32_t n, InteriorWatch<T, kLoop> watch) {
  T norm = formula.norm(z);
  while (n < scene.limit && norm <= scene.radius2) {
    mark_step<kLoop & ~kDeferredLoop>();
    if (watch.attracted(formula, norm, scene.epsilon2)) return {{scene.limit, 0}, n};
    z = formula.step(z, c);
    norm = formula.norm(z);
    ++n;
    if (watch.repeats(z, n)) return {{scene.limit, 0}, n};
  }
  return {{n, static_cast<float>(norm)}, n};
}

// Deferred tests. The orbit runs ahead by a stretch of steps, and keeps them if it is still inside.
template <class Formula, int kLoop, class T>
struct DeferredOrbit {
  Formula formula;
  Complex<T> c;
  Complex<T> z;  // the last value known to be inside, at count n
  std::uint32_t n;
  InteriorWatch<T, kLoop> watch{z};
  Complex<T> ahead = z;
  InteriorWatch<T, kLoop & kDerivativeLoop> watch_ahead{z};
  bool attracted = false;
  bool inside;
  bool running;

  MB_INLINE DeferredOrbit(const Scene<T>& scene, Complex<T> point, bool known_inside = false)
      : formula(scene.power),
        c(scene.constant(point)),
        z(point),
        n(scene.first_count()),
        inside(known_inside),
        // With a large c, an orbit could leave the radius and come back unseen.
        running(!inside && formula.norm(c) <= scene.final_escape_norm) {}

  MB_INLINE void step(const Scene<T>& scene) {
    mark_step<kLoop | kDeferredLoop>();
    attracted |= watch_ahead.attracted(formula, formula.norm(ahead), scene.epsilon2);
    ahead = formula.step(ahead, c);
  }

  MB_INLINE void test(const Scene<T>& scene, std::uint32_t count) {
    running = running && formula.norm(ahead) <= scene.radius2;
    if (!running) return;
    z = ahead;
    n = count;
    watch.derivative2 = watch_ahead.derivative2;
    inside = attracted || watch.repeats(z, n);
    running = !inside;
  }

  // Takes the last stretch again, with a test at every step.
  [[nodiscard]] MB_INLINE Orbit replay(const Scene<T>& scene) const {
    return inside ? Orbit{{scene.limit, 0}, n} : finish_orbit(scene, formula, z, c, n, watch);
  }
};

// Several orbits go together, for instruction-level parallelism.
template <class T, class... Orbits>
MB_INLINE void take_stretches(const Scene<T>& scene, std::uint32_t check_every, Orbits&... orbits) {
  std::uint32_t n = scene.first_count();
  while ((orbits.running || ...) && scene.limit - n >= check_every) {
    for (std::uint32_t i = 0; i < check_every; ++i) (orbits.step(scene), ...);
    n += check_every;
    (orbits.test(scene, n), ...);
  }
}

// The count with shortcuts. With kDeferredLoop it takes `check_every` steps between escape tests.
template <class Formula, int kLoop, class T>
MB_INLINE Orbit follow_orbit(const Scene<T>& scene, Complex<T> point,
                             std::uint32_t check_every = 1) {
  if (scene.shortcuts.bulbs && in_bulbs<T>(point)) return {{scene.limit, 0}, 0};
  DeferredOrbit<Formula, kLoop, T> orbit(scene, point);
  if constexpr ((kLoop & kDeferredLoop) != 0) take_stretches(scene, check_every, orbit);
  return orbit.replay(scene);
}

MB_INLINE int loop_kind(const Shortcuts& shortcuts, std::uint32_t check_every = 1) {
  return (shortcuts.cycles ? kCyclesLoop : 0) | (shortcuts.derivative ? kDerivativeLoop : 0) |
         (check_every > 1 ? kDeferredLoop : 0);
}

// `follow_orbit` with the shortcuts chosen at run time. `kTests` is 0 or kDeferredLoop.
template <class Formula, int kTests = 0, class T>
MB_INLINE Orbit follow_any_orbit(const Scene<T>& scene, Complex<T> point,
                                 std::uint32_t check_every = 1) {
  constexpr int kCycles = kTests | kCyclesLoop;
  switch (loop_kind(scene.shortcuts)) {
    case 0: return follow_orbit<Formula, kTests>(scene, point, check_every);
    case kCyclesLoop: return follow_orbit<Formula, kCycles>(scene, point, check_every);
    case kDerivativeLoop:
      return follow_orbit<Formula, kTests | kDerivativeLoop>(scene, point, check_every);
    default: return follow_orbit<Formula, kCycles | kDerivativeLoop>(scene, point, check_every);
  }
}

}  // namespace mandelbench
