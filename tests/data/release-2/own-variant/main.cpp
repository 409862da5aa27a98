// A variant of one's own, with an axis of its own: the plain loop, tile by tile.
#include <algorithm>

#include "cli/program.hpp"
#include "fractal/escape.hpp"
#include "variants/axes/own_axis.hpp"

namespace mb = mandelbench;

static mb::cpu::Kernel by_tiles(const mb::Case& item) {
  const auto tile = static_cast<std::uint32_t>(item.integer("tile"));
  return [tile, job = item.job, tables = mb::AxisTables<double>(item.job.view)](mb::Rows rows,
                                                                                void* pixels) {
    const mb::Scene<double> scene = job.scene(tables.re.data(), tables.im.data()).band(rows);
    auto* counts = static_cast<std::uint32_t*>(pixels);
    for (std::uint32_t top = 0; top < scene.height; top += tile) {
      for (std::uint32_t x = 0; x < scene.width; ++x) {
        for (std::uint32_t y = top; y < std::min(top + tile, scene.height); ++y) {
          counts[std::size_t{y} * scene.width + x] =
              mb::plain_escape<mb::Power<mb::Arithmetic::fused>>(scene, scene.point(x, y)).count;
        }
      }
    }
  };
}

int main(int argc, char** argv) {
  mb::Catalog catalog = mb::builtin_catalog();
  // Without the built-in axes it is asked for f64, fused arithmetic and counts.
  catalog.push_back(
      mb::on_cpu({.name = "columns",
                  .summary = "Column by column, within tiles of rows",
                  .axes = {mb::own_integer_axis("tile", "Rows per tile", 1, 4096, 16)}},
                 by_tiles));
  return mb::run_program(argc, argv, catalog);
}
