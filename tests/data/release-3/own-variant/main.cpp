// Variants of one's own: the plain loop tile by tile, with an axis of its own, and a CUDA kernel.
#include <algorithm>

#include "cli/program.hpp"
#include "cpu/hardware_fma.hpp"
#include "fractal/escape.hpp"
#include "variants/axes/own_axis.hpp"

namespace mb = mandelbench;

void launch_reversed(const mb::gpu::Band& band);

static void by_columns(const mb::Scene<double>& scene, std::uint32_t tile, std::uint32_t* counts) {
  for (std::uint32_t top = 0; top < scene.height; top += tile) {
    for (std::uint32_t x = 0; x < scene.width; ++x) {
      for (std::uint32_t y = top; y < std::min(top + tile, scene.height); ++y) {
        counts[std::size_t{y} * scene.width + x] =
            mb::plain_escape<mb::Quadratic<mb::Arithmetic::fused>>(scene, scene.point(x, y)).count;
      }
    }
  }
}

static mb::cpu::Kernel by_tiles(const mb::Case& item) {
  const auto tile = static_cast<std::uint32_t>(item.integer("tile"));
  return [tile, job = item.job, tables = mb::AxisTables<double>(item.job.view)](mb::Rows rows,
                                                                                void* pixels) {
    const mb::Scene<double> scene = job.scene(tables.re.data(), tables.im.data()).band(rows);
    // Without this, each fused multiply-add of a portable x86 program is a call into libm.
    mb::cpu::with_hardware_fma(
        [&] { by_columns(scene, tile, static_cast<std::uint32_t*>(pixels)); });
  };
}

static std::string only_squares(const mb::Case& item) {
  return item.job.view.power == 2 ? "" : "it has no higher powers";
}

int main(int argc, char** argv) {
  mb::Catalog catalog = mb::builtin_catalog();
  // Without the built-in axes they are asked for f64, fused arithmetic and counts.
  catalog.push_back(
      mb::on_cpu({.name = "columns",
                  .summary = "Column by column, within tiles of rows",
                  .axes = {mb::own_integer_axis("tile", "Rows per tile", 1, 4096, 16)},
                  .unsupported = only_squares},
                 by_tiles));
  catalog.push_back(mb::on_gpu({.name = "cuda-reversed",
                                .summary = "The grid starts at the last pixel",
                                .axes = {"block"},
                                .unsupported = only_squares},
                               {.launch = launch_reversed}));
  return mb::run_program(argc, argv, catalog);
}
