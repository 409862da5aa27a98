// How a pixel is stored. The buffer is aligned to at least four bytes.
#pragma once

#include "fractal/layers.hpp"

namespace mandelbench {

// Rec. 601 luma. A gray keeps its level.
MB_INLINE std::uint8_t luma(Rgb color) {
  return static_cast<std::uint8_t>((77 * color.r + 150 * color.g + 29 * color.b + 128) >> 8);
}

// The bytes r, g, b, 255 as one little-endian word.
MB_INLINE std::uint32_t packed(Rgb color) {
  return color.r | std::uint32_t{color.g} << 8 | std::uint32_t{color.b} << 16 | 0xFF000000U;
}

MB_INLINE void store_color(Layout layout, void* pixels, std::uint64_t index, Rgb color) {
  auto* bytes = static_cast<std::uint8_t*>(pixels);
  if (layout == Layout::rgba4) {
    static_cast<std::uint32_t*>(pixels)[index] = packed(color);
  } else if (layout == Layout::rgb3) {
    bytes[3 * index] = color.r;
    bytes[3 * index + 1] = color.g;
    bytes[3 * index + 2] = color.b;
  } else {
    bytes[index] = luma(color);
  }
}

// For paints whose detail is `count` or `escape`.
MB_INLINE void store_escape(const Paint& paint, void* pixels, std::uint64_t index, Escape escape) {
  if (paint.layout == Layout::counts) {
    static_cast<std::uint32_t*>(pixels)[index] = escape.count;
  } else if (paint.layout == Layout::escapes) {
    static_cast<Escape*>(pixels)[index] = escape;
  } else {
    store_color(paint.layout, pixels, index, escape_color(paint, escape));
  }
}

// For paints whose detail is `sample`.
MB_INLINE void store_sample(const Paint& paint, void* pixels, std::uint64_t index,
                            const Sample& sample) {
  if (paint.layout == Layout::samples) {
    static_cast<Sample*>(pixels)[index] = sample;
  } else {
    store_color(paint.layout, pixels, index, sample_color(paint, sample));
  }
}

}  // namespace mandelbench
