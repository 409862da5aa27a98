// Which thread computes which pixel. The kernels and the GPU model both use these.
#pragma once

#include "kernels/device/thread.hpp"

namespace mandelbench::gpu {

enum class Indexing : std::uint8_t { linear, planar };
enum class UnrollOrder : std::uint8_t { contiguous, strided };
// When the derivatives and stripes are taken, relative to the count.
enum class Tracing : std::uint8_t { after, during };

struct KernelSpec;

struct Settings {
  Indexing indexing = Indexing::linear;
  std::uint32_t block = 256;
  std::uint32_t block_width = 16;
  std::uint32_t unroll = 1;
  UnrollOrder unroll_order = UnrollOrder::contiguous;
  std::uint32_t check_every = 1;
  std::uint32_t interleave = 1;
  Tracing tracing = Tracing::after;
  const KernelSpec* kernel = nullptr;  // the one to prefer
};

// No launch covers more pixels than this, so a pixel's index fits 32 bits. Byte offsets do not.
inline constexpr std::uint64_t kMaxPixelsPerLaunch = std::uint64_t{1} << 30;

struct Pixel {
  std::uint32_t x;
  std::uint32_t y;
  bool exists;  // false past the image's edge
};

MB_INLINE std::uint32_t parts_of(std::uint64_t total, std::uint64_t part) {
  return static_cast<std::uint32_t>((total + part - 1) / part);
}

// A grid that covers the image once, `unroll` pixels per thread.
struct GridMap {
  std::uint32_t width;
  std::uint32_t height;
  Settings settings;

  [[nodiscard]] LaunchShape shape() const {
    const std::uint64_t unroll = settings.unroll;
    if (settings.indexing == Indexing::linear) {
      return {{parts_of(std::uint64_t{width} * height, settings.block * unroll)}, {settings.block}};
    }
    const Dim block{settings.block_width, settings.block / settings.block_width};
    return {{parts_of(width, block.x * unroll), parts_of(height, block.y)}, block};
  }

  // Once a slot has no pixel, no later slot of that thread has one.
  [[nodiscard]] MB_INLINE Pixel pixel(const Thread& thread, std::uint32_t slot) const {
    const std::uint64_t across = thread.shape.block.x;
    const std::uint64_t position =
        settings.unroll_order == UnrollOrder::contiguous
            ? thread.global_x() * settings.unroll + slot
            : (std::uint64_t{thread.block.x} * settings.unroll + slot) * across + thread.index.x;
    const auto narrow = static_cast<std::uint32_t>(position);
    if (settings.indexing == Indexing::planar) {
      return {narrow, thread.global_y(), position < width && thread.global_y() < height};
    }
    return {narrow % width, narrow / width, position < std::uint64_t{width} * height};
  }
};

// Tiles of 8 × (4·slots) pixels, a warp to a tile. Square warps diverge less than flat ones.
struct TileMap {
  static constexpr std::uint32_t kWarpWidth = 8;
  static constexpr std::uint32_t kWarpHeight = 4;

  std::uint32_t width;
  std::uint32_t height;
  std::uint32_t slots;

  [[nodiscard]] MB_INLINE std::uint32_t across() const { return parts_of(width, kWarpWidth); }
  [[nodiscard]] MB_INLINE std::uint32_t tiles() const {
    return across() * parts_of(height, std::uint64_t{kWarpHeight} * slots);
  }

  [[nodiscard]] MB_INLINE Pixel pixel(std::uint32_t tile, std::uint32_t lane,
                                      std::uint32_t slot) const {
    const std::uint32_t x = tile % across() * kWarpWidth + lane % kWarpWidth;
    const std::uint32_t y = (tile / across() * slots + slot) * kWarpHeight + lane / kWarpWidth;
    return {x, y, x < width && y < height};
  }
};

}  // namespace mandelbench::gpu
