// The colorings that need only the count and the last |z|².
#pragma once

#include "fractal/paint.hpp"

namespace mandelbench {

// Channels from 0 to 1, or from 0 to 255 after `to_levels`.
template <class V>
struct Color {
  V r;
  V g;
  V b;
};

template <class V>
MB_INLINE V to_level(const V& channel) {
  return clamped(round_down(V(256) * channel + V(0.5)), V(0), V(255));
}

template <class V>
MB_INLINE Color<V> to_levels(const Color<V>& color) {
  return {to_level(color.r), to_level(color.g), to_level(color.b)};
}

MB_INLINE Rgb to_rgb(const Color<float>& color) {
  const Color<float> levels = to_levels(color);
  return {static_cast<std::uint8_t>(levels.r), static_cast<std::uint8_t>(levels.g),
          static_cast<std::uint8_t>(levels.b)};
}

// Full saturation and value. The hue wraps at 1.
template <class V>
MB_INLINE Color<V> hue_color(const V& hue) {
  const V h = V(6) * (hue - round_down(hue));
  return {clamped(absolute(h - V(3)) - V(1), V(0), V(1)),
          clamped(V(2) - absolute(h - V(2)), V(0), V(1)),
          clamped(V(2) - absolute(h - V(4)), V(0), V(1))};
}

template <class V>
MB_INLINE V log_modulus_of(const V& norm) {
  return V(0.5) * natural_log(clamped(norm, V(2), V(3e38)));
}

template <class V>
MB_INLINE Color<V> smooth_color(const Paint& paint, const V& count, const V& log_modulus) {
  const float per_log = 1 / natural_log(static_cast<float>(paint.power));
  const V smooth_count = count + V(1) - natural_log(log_modulus) * V(per_log);
  return hue_color(smooth_count * V(1 / static_cast<float>(paint.limit)));
}

MB_INLINE int palette_red(int i) {
  if (i < 64) return i;
  if (i < 128) return 3 * i - 128;
  return i < 192 ? 383 - i : 768 - 3 * i;
}

MB_INLINE int palette_green(int i) {
  if (i < 32) return i;
  if (i < 96) return 3 * i - 64;
  if (i < 128) return 128 + i;
  if (i < 160) return 383 - i;
  return i < 224 ? 703 - 3 * i : 255 - i;
}

MB_INLINE int palette_blue(int i) {
  if (i < 64) return 3 * i;
  if (i < 128) return 128 + i;
  return i < 192 ? 767 - 4 * i : 0;
}

MB_INLINE Rgb palette_color(std::uint32_t count) {
  const int i = static_cast<int>((count - 1) % 256);
  return {static_cast<std::uint8_t>(palette_red(i)), static_cast<std::uint8_t>(palette_green(i)),
          static_cast<std::uint8_t>(palette_blue(i))};
}

MB_INLINE Rgb log_color(const Paint& paint, std::uint32_t count) {
  const float lowest = static_cast<float>(paint.lowest_count) + 1;
  // ln((n+1)/(lowest+1)), in a form that keeps its digits when the range is narrow.
  const auto above = static_cast<float>(maximum(count, paint.lowest_count) - paint.lowest_count);
  const auto range = static_cast<float>(paint.highest_count - paint.lowest_count);
  const float t = range > 0 ? ::log1pf(above / lowest) / ::log1pf(range / lowest) : 0;
  const float jet = 4 * (1 - absolute(2 * minimum(t, 1.0F) - 1));
  return to_rgb({1.5F - absolute(jet - 3), 1.5F - absolute(jet - 2), 1.5F - absolute(jet - 1)});
}

MB_INLINE Rgb escape_color(const Paint& paint, const Escape& escape) {
  const std::uint32_t n = escape.count;
  if (n >= paint.limit) return {0, 0, 0};
  switch (paint.coloring) {
    case Coloring::bw: return {255, 255, 255};
    case Coloring::palette: return palette_color(n);
    case Coloring::hsv:
      return to_rgb(hue_color(static_cast<float>(n) / static_cast<float>(paint.limit)));
    case Coloring::smooth:
      return to_rgb(smooth_color(paint, static_cast<float>(n), log_modulus_of(escape.norm)));
    case Coloring::log: return log_color(paint, n);
    default: {
      const auto level = static_cast<std::uint8_t>(255 - std::uint64_t{255} * n / paint.limit);
      return {level, level, level};
    }
  }
}

}  // namespace mandelbench
