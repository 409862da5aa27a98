// The `layered` coloring: a pixel's sample, shaded layer by layer.
#pragma once

#include "fractal/coloring.hpp"

namespace mandelbench {

MB_INLINE Color<float> to_color(Rgb rgb) {
  return {static_cast<float>(rgb.r) / 256, static_cast<float>(rgb.g) / 256,
          static_cast<float>(rgb.b) / 256};
}

MB_INLINE Color<float> blend(const Color<float>& from, const Color<float>& to, float share) {
  return {from.r + (to.r - from.r) * share, from.g + (to.g - from.g) * share,
          from.b + (to.b - from.b) * share};
}

// A shade of ½ changes nothing. Below it the HSV value falls, and above it the HSL lightness
// rises, both of which keep the hue.
MB_INLINE Color<float> shaded(const Color<float>& color, float shade, float intensity) {
  const float amount = clamped((shade - 0.5F) * intensity, -1.0F, 1.0F);
  if (amount <= 0) return blend(color, {0, 0, 0}, -amount);
  const float lightness =
      (maximum(color.r, maximum(color.g, color.b)) + minimum(color.r, minimum(color.g, color.b))) /
      2;
  const float raised = lightness + (1 - lightness) * amount;
  const float room = 1 - absolute(2 * lightness - 1);
  const float chroma_scale = room > 1e-6F ? (1 - absolute(2 * raised - 1)) / room : 0;
  return {raised + (color.r - lightness) * chroma_scale,
          raised + (color.g - lightness) * chroma_scale,
          raised + (color.b - lightness) * chroma_scale};
}

MB_INLINE float with_wave(float base, double log_potential, double wavelength, double divisor) {
  if (wavelength == 0) return base;
  // The phase grows with the count, so it is reduced in double before a float takes over.
  const double turns = log_potential / (2 * kPi * wavelength);
  const float wave = 1 - cos_pi(static_cast<float>(2 * (turns - round_down(turns))));
  return clamped(base + static_cast<float>(255 / (512 * divisor)) * wave, 0.0F, 1.0F);
}

MB_INLINE Color<float> potential_color(const Paint& paint, const Sample& sample) {
  const Layers& layers = paint.layers;
  const Color<float> base = to_color(layers.background);
  if (!layers.potential) return base;
  // Kept in logarithms: the potential itself underflows past a count of about 1000.
  const double log_potential = natural_log(static_cast<double>(sample.log_modulus)) -
                               sample.count * natural_log(static_cast<double>(paint.power));
  return {with_wave(base.r, log_potential, layers.potential_red, layers.potential_divisor),
          with_wave(base.g, log_potential, layers.potential_green, layers.potential_divisor),
          with_wave(base.b, log_potential, layers.potential_blue, layers.potential_divisor)};
}

MB_INLINE Color<float> exterior_color(const Paint& paint, const Sample& sample) {
  const Layers& layers = paint.layers;
  Color<float> color = potential_color(paint, sample);
  if (layers.orbit.stripes) color = shaded(color, sample.stripe, layers.stripe_intensity);
  if (layers.orbit.normal) {
    const float facing = cos_pi(sample.angle - layers.light_angle_degrees / 180);
    const float light = maximum((facing + layers.light_height) / (1 + layers.light_height), 0.0F);
    color = shaded(color, light, layers.normal_intensity);
  }
  if (layers.orbit.border) {
    const float share = clamped(1 - sample.distance / layers.border_pixels, 0.0F, 1.0F);
    color = blend(color, to_color(layers.border_color), share);
  }
  return color;
}

MB_INLINE Color<float> interior_color(const Layers& layers, const Sample& sample) {
  if (layers.interior == Interior::none) return {0, 0, 0};
  const Color<float> edge = to_color(layers.interior_edge);
  if (sample.period == 0) return edge;
  const float depth = ::sqrtf(clamped(sample.distance / layers.interior_pixels, 0.0F, 1.0F));
  if (layers.interior == Interior::distance) {
    return blend(edge, to_color(layers.interior_core), depth);
  }
  // Steps of the golden ratio keep neighboring periods far apart in hue.
  const float hue = layers.interior == Interior::period
                        ? static_cast<float>(sample.period % 987) * 0.618034F
                        : sample.angle / 2;
  return blend(hue_color(hue), {0.8F, 0.8F, 0.8F}, 0.45F);
}

MB_INLINE Rgb sample_color(const Paint& paint, const Sample& sample) {
  const bool inside = sample.count >= paint.limit;
  if (paint.coloring == Coloring::layered) {
    return to_rgb(inside ? interior_color(paint.layers, sample) : exterior_color(paint, sample));
  }
  if (paint.coloring == Coloring::smooth && !inside) {
    return to_rgb(smooth_color(paint, static_cast<float>(sample.count), sample.log_modulus));
  }
  return escape_color(paint, {sample.count, 0});
}

}  // namespace mandelbench
