#include "render/rows.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "fractal/layout.hpp"

namespace mandelbench {
namespace {

float to_linear(double level) {
  const double v = level / 255;
  return static_cast<float>(v <= 0.04045 ? v / 12.92 : std::pow((v + 0.055) / 1.055, 2.4));
}

struct SrgbTables {
  static constexpr int kSteps = 1 << 16;  // fine enough that every level comes back as itself

  std::array<float, 256> linear{};
  std::array<std::uint8_t, kSteps + 1> level{};

  SrgbTables() {
    for (int i = 0; i < 256; ++i) linear[i] = to_linear(i);
    for (int i = 0, step = 0; i < 256; ++i) {
      const float end = to_linear(i + 0.5) * kSteps;
      for (; step <= kSteps && static_cast<float>(step) < end; ++step) level[step] = i;
    }
  }
};

// Eight dark-or-light bytes to a byte of bits, the first pixel in the top bit, dark as 1.
void pack_bits(const std::uint8_t* gray, std::size_t width, std::uint8_t* to) {
  const auto packed_byte = [](std::uint64_t eight) {
    return static_cast<std::uint8_t>((~eight >> 7 & 0x0101010101010101) * 0x8040201008040201 >> 56);
  };
  std::uint64_t eight = 0;
  for (std::size_t i = 0; i < width / 8; ++i) {
    std::memcpy(&eight, gray + 8 * i, 8);
    to[i] = packed_byte(eight);
  }
  if (width % 8 == 0) return;
  eight = ~std::uint64_t{0};
  std::memcpy(&eight, gray + width / 8 * 8, width % 8);
  to[width / 8] = packed_byte(eight);
}

}  // namespace

void downsample(const std::uint8_t* from, std::size_t channels, int factor, std::size_t width,
                std::size_t height, std::uint8_t* to) {
  static const SrgbTables srgb;
  const float scale = SrgbTables::kSteps / static_cast<float>(factor * factor);
  std::vector<float> sums(width * channels);
  for (std::size_t y = 0; y < height; ++y) {
    std::ranges::fill(sums, 0);
    for (int row = 0; row < factor; ++row) {
      for (std::size_t x = 0; x < width; ++x) {
        for (int column = 0; column < factor; ++column) {
          for (std::size_t c = 0; c < channels; ++c) sums[x * channels + c] += srgb.linear[*from++];
        }
      }
    }
    for (const float sum : sums) *to++ = srgb.level[static_cast<std::size_t>(sum * scale)];
  }
}

bool same_rows(Layout layout, RowFormat format) {
  return format == RowFormat::counts || (layout == Layout::gray1 && format == RowFormat::gray) ||
         (layout == Layout::rgb3 && format == RowFormat::rgb);
}

void convert_row(const std::uint8_t* from, Layout layout, const ImageSpec& spec, std::uint8_t* to) {
  const RowFormat format = spec.row_format();
  if (format == RowFormat::bits) return pack_bits(from, spec.width, to);
  const std::size_t step = bytes_per_pixel(layout);
  const Layout target = format == RowFormat::gray ? Layout::gray1 : Layout::rgb3;
  std::fill_n(to + spec.width * bytes_per_pixel(target),
              spec.row_bytes() - spec.width * bytes_per_pixel(target), 0);
  for (std::size_t x = 0; x < spec.width; ++x, from += step) {
    Rgb color = step == 1 ? Rgb{*from, *from, *from} : Rgb{from[0], from[1], from[2]};
    if (format == RowFormat::bgr_padded) std::swap(color.r, color.b);
    store_color(target, to, x, color);
  }
}

}  // namespace mandelbench
