// Deep zoom: each pixel iterates its offset d from one high-precision reference orbit Z.
#pragma once

#include "fractal/deep/scaled.hpp"
#include "fractal/layout.hpp"
#include "fractal/trace.hpp"

namespace mandelbench {

// A stretch of steps as one bilinear map, d ← a·d + b·dc, valid while |d| is below `reach`.
struct Jump {
  Complex<double> a;
  Complex<double> b;
  double reach;
  std::uint32_t steps;
};

// The same in a view too deep for doubles. It is valid while d's magnitude is below `reach`.
struct ScaledJump {
  Scaled<double> a;
  Scaled<double> b;
  int reach;
  std::uint32_t steps;
};

// The steps from Z[1] on are counted off in segments. The shortest jump skips one.
inline constexpr int kFirstJumpLevel = 2;
inline constexpr std::uint32_t kSegmentSteps = 1U << kFirstJumpLevel;

MB_INLINE bool starts_segment(std::uint32_t index) { return (index - 1) % kSegmentSteps == 0; }

// What a view too deep for doubles has besides. Its `dc_re` and `dc_im` are mantissas.
struct ScaledScene {
  const Scaled<double>* reference = nullptr;
  const ScaledJump* jumps = nullptr;
  int dc_exponent = 0;
  int unit_decade = 0;
  // The sums of the stripes' terms before each Z. Without them, stripes take no jumps.
  const double* stripe_sums = nullptr;
};

// Below this, f32 offsets and their products with the reference would lose bits to underflow.
inline constexpr double kFinestNarrowSpacing = 1e-35;

struct DeepScene {
  const double* dc_re;  // each column's and row's offset from the center
  const double* dc_im;
  std::uint32_t width;
  std::uint32_t height;
  std::uint32_t limit;
  double radius2;
  const Complex<double>* reference;  // Z[0] = 0 to Z[last]
  std::uint32_t last;
  // Null without the approximation. The jump of 2^level steps that starts at Z[1 + i·2^level] is
  // at `jump_index`. The last one of each level stops at Z[last].
  const Jump* jumps;
  int top_level;  // which has only one jump
  // For each segment: an orbit that enters it with a smaller d neither rebases nor escapes there.
  const double* safe_sizes = nullptr;
  ScaledScene scaled = {};
  // The same two in f32, for perturbation in that precision only.
  const Complex<float>* narrow_reference = nullptr;
  const float* narrow_safe_sizes = nullptr;

  [[nodiscard]] MB_INLINE bool is_scaled() const { return scaled.reference != nullptr; }
  [[nodiscard]] MB_INLINE bool has_jumps() const {
    return jumps != nullptr || scaled.jumps != nullptr;
  }
  [[nodiscard]] MB_INLINE double safe_size(std::uint32_t index) const {
    return safe_sizes == nullptr ? 0 : safe_sizes[(index - 1) / kSegmentSteps];
  }

  [[nodiscard]] DeepScene band(Rows rows) const {
    DeepScene part = *this;
    part.dc_im += rows.first;
    part.height = rows.count;
    return part;
  }
};

// A binary tree stored in order, so that jumps which start together lie close together.
MB_INLINE std::uint32_t jump_index(std::uint32_t start, int level) {
  return ((start - 1) >> (kFirstJumpLevel - 1)) + (1U << (level - kFirstJumpLevel)) - 1;
}

// The level of the longest jump that starts at a segment's first index.
MB_INLINE int highest_level(const DeepScene& scene, std::uint32_t index) {
  return index == 1 ? scene.top_level : trailing_zeros(index - 1);
}

// The longest jump from `index` that reaches past `size` and has at most `max_steps`, or null.
template <class AnyJump, class Size>
MB_INLINE const AnyJump* longest_jump(const DeepScene& scene, const AnyJump* jumps,
                                      std::uint32_t index, Size size, std::uint32_t max_steps) {
  if (!starts_segment(index) || index == scene.last) return nullptr;
  const auto valid = [&](int level) {
    const AnyJump& jump = jumps[jump_index(index, level)];
    return size < jump.reach && jump.steps <= max_steps;
  };
  // A longer jump from the same start never reaches further, so the shortest is tried first.
  if (!valid(kFirstJumpLevel)) return nullptr;
  int level = highest_level(scene, index);
  while (!valid(level)) --level;
  return &jumps[jump_index(index, level)];
}

// w·d + dc.
template <class V>
MB_INLINE Complex<V> complex_mul_add(const Complex<V>& w, const Complex<V>& d,
                                     const Complex<V>& dc) {
  return {mul_add(w.re, d.re, neg_mul_add(w.im, d.im, dc.re)),
          mul_add(w.re, d.im, mul_add(w.im, d.re, dc.im))};
}

// 2Z + d.
template <class V>
MB_INLINE Complex<V> step_factor(const Complex<V>& reference, const Complex<V>& d) {
  return {mul_add(V(2), reference.re, d.re), mul_add(V(2), reference.im, d.im)};
}

// d ← (2Z + d)·d + dc.
template <class V>
MB_INLINE Complex<V> perturbed_step(const Complex<V>& reference, const Complex<V>& d,
                                    const Complex<V>& dc) {
  return complex_mul_add(step_factor(reference, d), d, dc);
}

// |Z + d| < |d|, written as Z·(Z + 2d) < 0 because |d|² underflows.
template <class V>
MB_INLINE auto must_rebase(const Complex<V>& reference, const Complex<V>& d) {
  return mul_add(reference.re, mul_add(V(2), d.re, reference.re),
                 reference.im * mul_add(V(2), d.im, reference.im)) < V(0);
}

template <class V>
MB_INLINE Complex<V> after_jump(const Jump& jump, const Complex<V>& d, const Complex<V>& dc) {
  return convert<V>(jump.a) * d + convert<V>(jump.b) * dc;
}

using DeepFormula = Quadratic<Arithmetic::fused>;

template <class Orbit, class T>
MB_INLINE void tested_step(Orbit& orbit, const Complex<T>* references, std::uint32_t last) {
  Complex<T> reference = references[orbit.index];
  if (orbit.index == last || must_rebase(reference, orbit.d)) {
    orbit.d = reference + orbit.d;
    reference = {0, 0};
    orbit.index = 0;
  }
  orbit.d = perturbed_step(reference, orbit.d, orbit.dc);
  ++orbit.index;
}

// One pixel's orbit, starting at count 1.
struct DeepOrbit {
  Complex<double> dc;
  Complex<double> d = dc;
  std::uint32_t index = 1;

  static MB_INLINE DeepOrbit start(const DeepScene& /*scene*/, Complex<double> dc) { return {dc}; }

  [[nodiscard]] MB_INLINE Complex<double> z(const DeepScene& scene) const {
    return scene.reference[index] + d;
  }

  MB_INLINE void step(const DeepScene& scene) { tested_step(*this, scene.reference, scene.last); }

  // Takes the longest valid jump of at most `max_steps`. Returns its steps, or 0 if there is none.
  MB_INLINE std::uint32_t jump(const DeepScene& scene, std::uint32_t max_steps) {
    const Jump* taken = longest_jump(scene, scene.jumps, index, size_of(d), max_steps);
    if (taken == nullptr) return 0;
    d = after_jump(*taken, d, dc);
    index += taken->steps;
    return taken->steps;
  }

  // Takes from 1 to `max_steps` steps, and returns how many.
  template <bool kJumps>
  MB_INLINE std::uint32_t advance(const DeepScene& scene, std::uint32_t max_steps) {
    const std::uint32_t jumped = kJumps ? jump(scene, max_steps) : 0;
    if (jumped != 0) return jumped;
    step(scene);
    return 1;
  }
};

// The same in f32, with no jumps. It is approximate.
struct NarrowOrbit {
  Complex<float> dc;
  Complex<float> d = dc;
  std::uint32_t index = 1;

  static MB_INLINE NarrowOrbit start(const DeepScene& /*scene*/, Complex<double> dc) {
    return {convert<float>(dc)};
  }

  [[nodiscard]] MB_INLINE Complex<float> z(const DeepScene& scene) const {
    return scene.narrow_reference[index] + d;
  }

  template <bool kJumps>
  MB_INLINE std::uint32_t advance(const DeepScene& scene, std::uint32_t /*max_steps*/) {
    tested_step(*this, scene.narrow_reference, scene.last);
    return 1;
  }
};

// Whether the orbit, at the start of a segment, neither rebases, escapes nor jumps within it.
template <bool kJumps>
MB_INLINE bool is_safe(const DeepScene& scene, const DeepOrbit& orbit) {
  const double size = size_of(orbit.d);
  return size < scene.safe_sizes[(orbit.index - 1) / kSegmentSteps] &&
         !(kJumps && size < scene.jumps[jump_index(orbit.index, kFirstJumpLevel)].reach);
}
template <bool kJumps>
MB_INLINE bool is_safe(const DeepScene& scene, const NarrowOrbit& orbit) {
  return size_of(orbit.d) < scene.narrow_safe_sizes[(orbit.index - 1) / kSegmentSteps];
}

template <bool kJumps, class Orbit = DeepOrbit>
MB_INLINE Escape deep_escape(const DeepScene& scene, Complex<double> dc) {
  Orbit orbit = Orbit::start(scene, dc);
  std::uint32_t n = 1;
  auto norm = DeepFormula::norm(orbit.z(scene));
  while (n < scene.limit && norm <= static_cast<decltype(norm)>(scene.radius2)) {
    mark_step<0>();
    n += orbit.template advance<kJumps>(scene, scene.limit - n);
    norm = DeepFormula::norm(orbit.z(scene));
  }
  return {n, static_cast<float>(norm)};
}

// Interior layers need the cycle in more than double precision, so the inside stays plain.
MB_INLINE Sample deep_sample(const DeepScene& scene, const Paint& paint, Complex<double> dc,
                             const Escape& escape) {
  if (escape.count >= scene.limit || !needs_trace(paint)) return untraced_sample(escape);
  const OrbitLayers layers = traced_layers(paint);
  DeepOrbit orbit{dc};
  auto trace = Trace<double, DeepTraceRange>::start(false);
  for (std::uint32_t n = 1; n < escape.count; ++n) {
    trace.add(orbit.z(scene), n, 2, layers);
    orbit.step(scene);
  }
  return escaped_sample(paint, convert<double>(trace), orbit.z(scene), escape.count);
}

}  // namespace mandelbench
