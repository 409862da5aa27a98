// The released rectangles and work lists of Mariani-Silver subdivision.
#pragma once

#include "fractal/paint.hpp"
#include "kernels/device/mapping.hpp"

namespace mandelbench::gpu {

// From tiles of this side, one subdivision leads to leaves. Larger tiles skip more pixels, but each
// level is a launch that waits for its slowest border.
inline constexpr std::uint32_t kFillTile = 32;
inline constexpr std::uint32_t kFillLeaf = 16;
inline constexpr int kFillLevels = 2;

struct Rectangle {
  std::uint32_t x;
  std::uint32_t y;
  std::uint32_t width;
  std::uint32_t height;

  [[nodiscard]] MB_INLINE bool is_leaf() const { return width <= kFillLeaf || height <= kFillLeaf; }
  [[nodiscard]] MB_INLINE Pixel pixel(std::uint32_t i) const {
    return {x + i % width, y + i / width, true};
  }

  // Without its border, so that no pixel is computed twice.
  [[nodiscard]] MB_INLINE Rectangle inside() const {
    if (width <= 2 || height <= 2) return {x, y, 0, 0};
    return {x + 1, y + 1, width - 2, height - 2};
  }

  [[nodiscard]] MB_INLINE std::uint32_t border_size() const {
    return width * height - inside().width * inside().height;
  }

  // The top, the bottom, the left and the right side in turn.
  [[nodiscard]] MB_INLINE Pixel border_pixel(std::uint32_t i) const {
    if (inside().width == 0) return pixel(i);
    if (i < 2 * width) return {x + i % width, i < width ? y : y + height - 1, true};
    i -= 2 * width;
    return {i < height - 2 ? x : x + width - 1, y + 1 + i % (height - 2), true};
  }

  [[nodiscard]] MB_INLINE Rectangle quarter(std::uint32_t k) const {
    const bool right = k % 2 == 1;
    const bool lower = k / 2 == 1;
    return {right ? x + width / 2 : x, lower ? y + height / 2 : y, (width + (right ? 1 : 0)) / 2,
            (height + (lower ? 1 : 0)) / 2};
  }
};

// The first level has no list in memory: its rectangles are the picture's tiles.
struct WorkList {
  std::uint32_t* length = nullptr;
  Rectangle* items = nullptr;

  template <class T>
  [[nodiscard]] MB_INLINE std::uint32_t size(const Scene<T>& scene) const {
    return length != nullptr ? *length
                             : parts_of(scene.width, kFillTile) * parts_of(scene.height, kFillTile);
  }

  template <class T>
  [[nodiscard]] MB_INLINE Rectangle at(const Scene<T>& scene, std::uint32_t i) const {
    if (length != nullptr) return items[i];
    const std::uint32_t side = kFillTile;
    const std::uint32_t across = parts_of(scene.width, side);
    const std::uint32_t x = i % across * kFillTile;
    const std::uint32_t y = i / across * kFillTile;
    return {x, y, minimum(scene.width - x, side), minimum(scene.height - y, side)};
  }
};

// Outside the set, a border of one count may hide all of the set, which always holds 0. And a
// smooth coloring needs more of each pixel than its count.
template <class T>
MB_INLINE bool may_fill(const Scene<T>& scene, const Paint& paint, const Rectangle& area,
                        std::uint32_t count) {
  if (!scene.shortcuts.fill) return false;
  if (count == scene.limit) return true;
  const Complex<T> top_left = scene.point(area.x, area.y);
  const Complex<T> bottom_right = scene.point(area.x + area.width - 1, area.y + area.height - 1);
  const bool holds_zero = top_left.re <= T(0) && T(0) <= bottom_right.re &&
                          bottom_right.im <= T(0) && T(0) <= top_left.im;
  return !holds_zero && detail_of(paint) == Detail::count;
}

}  // namespace mandelbench::gpu
