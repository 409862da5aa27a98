// The settings that turn orbits into bytes: the coloring, its layers and the pixel layout.
#pragma once

#include "fractal/escape.hpp"

namespace mandelbench {

enum class Coloring : std::uint8_t { bw, gray, palette, hsv, smooth, log, layered };

// `escapes` and `samples` keep what coloring needs, so that the explorer can recolor a frame.
enum class Layout : std::uint8_t { counts, gray1, rgb3, rgba4, escapes, samples };

enum class Interior : std::uint8_t { none, distance, period, angle };

struct Rgb {
  std::uint8_t r;
  std::uint8_t g;
  std::uint8_t b;

  bool operator==(const Rgb&) const = default;
};

// The layer settings that change what is iterated.
struct OrbitLayers {
  bool stripes = true;
  float stripe_density = 3.5F;
  std::uint32_t stripe_skip = 3;
  bool normal = true;
  bool border = true;
  bool interior = false;

  [[nodiscard]] MB_INLINE bool exterior() const { return stripes || normal || border; }
  bool operator==(const OrbitLayers&) const = default;
};

struct Layers {
  OrbitLayers orbit;
  Rgb background{0x22, 0x39, 0x83};
  bool potential = true;
  double potential_red = 0.4;
  double potential_green = 0.7;
  double potential_blue = 2.1;
  double potential_divisor = 0.7;
  float stripe_intensity = 1.3F;
  float light_angle_degrees = 45;
  float light_height = 1.5F;
  float normal_intensity = 1.5F;
  Rgb border_color{0, 0, 0};
  float border_pixels = 1;
  Interior interior = Interior::none;
  Rgb interior_edge{0, 0, 0};
  Rgb interior_core{0x46, 0x6e, 0xc8};
  float interior_pixels = 100;
};

// All that `layered` needs to know about one pixel.
struct Sample {
  std::uint32_t count;
  float log_modulus;  // ln|z| of the first z past the radius
  float stripe;       // the stripe average, 0 to 1
  float angle;        // outside, the normal's direction; inside, the internal angle; in units of π
  float distance;     // to the boundary, in pixels
  std::uint32_t period;  // inside; 0 where no cycle was found
};

struct Paint {
  Layout layout = Layout::counts;
  Coloring coloring = Coloring::gray;
  Layers layers;
  // Copied from the view.
  std::uint32_t limit = 1;
  int power = 2;
  double radius = 2;
  double spacing = 1;
  // The range of the image's outside counts, for `log`.
  std::uint32_t lowest_count = 0;
  std::uint32_t highest_count = 1;
};

// How much of an orbit a picture needs.
enum class Detail : std::uint8_t { count, escape, sample };

MB_INLINE Detail detail_of(const Paint& paint) {
  if (paint.layout == Layout::counts) return Detail::count;
  if (paint.layout == Layout::escapes) return Detail::escape;
  if (paint.layout == Layout::samples || paint.coloring == Coloring::layered) return Detail::sample;
  if (paint.coloring != Coloring::smooth) return Detail::count;
  // At higher powers the last |z|² overflows a float.
  return paint.power == 2 ? Detail::escape : Detail::sample;
}

// The layers to trace: none unless the coloring shows them.
MB_INLINE OrbitLayers traced_layers(const Paint& paint) {
  if (paint.coloring == Coloring::layered) return paint.layers.orbit;
  return {.stripes = false, .normal = false, .border = false};
}

MB_INLINE std::size_t bytes_per_pixel(Layout layout) {
  switch (layout) {
    case Layout::gray1: return 1;
    case Layout::rgb3: return 3;
    case Layout::escapes: return sizeof(Escape);
    case Layout::samples: return sizeof(Sample);
    default: return 4;
  }
}

inline Paint fitted_to(Paint paint, const View& view) {
  paint.limit = view.iterations;
  paint.power = view.power;
  paint.radius = view.radius;
  paint.spacing = view.spacing();
  return paint;
}

}  // namespace mandelbench
