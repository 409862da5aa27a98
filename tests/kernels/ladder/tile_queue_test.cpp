#include <random>

#include "kernels/ladder/simulation.hpp"
#include "tests/helpers/cases.hpp"

namespace mandelbench::test {

TEST(TileQueue, HasTheTilesOfTileMapUpToTheLargestLaunch) {
  std::mt19937 random(32);
  for (const std::uint32_t width : {1U, 8U, 9U, 57U, 1920U, 32771U, 9'999'999U}) {
    const auto height = static_cast<std::uint32_t>(
        std::min<std::uint64_t>(gpu::kMaxPixelsPerLaunch / width, 10'000'000));
    const gpu::TileQueue queue(width, height);
    for (std::uint32_t i = 0; i < 2000; ++i) {
      const std::uint32_t place = i < 1000 ? random() % queue.places : queue.places - 1500 + i;
      const gpu::Pixel own = queue.pixel(place),
                       wanted = gpu::TileMap{width, height, 1}.pixel(place / 32, place % 32, 0);
      ASSERT_EQ(std::tuple(own.x, own.y, own.exists),
                std::tuple(wanted.x, wanted.y, wanted.exists));
    }
  }
}

}  // namespace mandelbench::test
