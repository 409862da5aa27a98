// Builds a kernel with a case's axes as constants, and launches it.
#include <fmt/format.h>
#include <bit>

#include "kernels/opencl/device.hpp"
#include "kernels/opencl/opencl.hpp"

namespace mandelbench::opencl {
namespace {

std::uint32_t patch_width(std::uint32_t lanes) { return std::min(lanes, 4U); }

// A CPU needs six of its own vectors in flight, which are three chains of twice their width.
std::uint32_t best_lanes(const Device& device, const Job& job) {
  if (!device.info().is_cpu) return 1;
  return std::clamp(2 * std::bit_floor(device.native_lanes(job.precision == Precision::f64)), 1U,
                    16U);
}
std::uint32_t chains_on(const gpu::Device& device) { return device.info().is_cpu ? 3 : 1; }

std::string build_options(const Device& device, const Job& job, const gpu::Settings& settings,
                          std::uint32_t chains) {
  constexpr std::uint32_t kMaxCopies = 96;  // beyond this, the compiler would take minutes
  const gpu::Dim block = gpu::GridMap{1, 1, settings}.shape().block;
  const Layout layout = job.paint.layout;
  const Shortcuts shortcuts = valid_shortcuts(job.shortcuts, job.view);
  const std::initializer_list<std::pair<const char*, std::size_t>> macros{
      {"DOUBLE", job.precision == Precision::f64},
      {"FUSED", job.arithmetic == Arithmetic::fused},
      {"JULIA", job.view.julia.has_value()},
      {"BULBS", shortcuts.bulbs},
      {"CYCLES", shortcuts.cycles},
      {"DERIVATIVE", shortcuts.derivative},
      {"CHECK_EVERY", settings.check_every},
      {"PLANAR", settings.indexing == gpu::Indexing::planar},
      {"BLOCK_X", block.x},
      {"BLOCK_Y", block.y},
      {"UNROLL", settings.unroll},
      {"UNROLL_COPIES", settings.unroll <= kMaxCopies ? settings.unroll : 1},
      {"STRIDED", settings.unroll_order == gpu::UnrollOrder::strided},
      {"PIXEL_BYTES", bytes_per_pixel(layout)},
      {"COLORED", layout != Layout::counts},
      {"LANES", settings.interleave},
      {"PATCH_X", patch_width(settings.interleave)},
      {"STRETCH_COPIES", std::min(settings.check_every, 32U)},
      // A CPU has adders of its own, and is slower with integer doubling.
      {"DOUBLING", !device.info().is_cpu},
      {"CHAINS", chains}};
  std::string options = "-w";
  for (const auto& [name, value] : macros) options += fmt::format(" -D{}={}", name, value);
  return options;
}

template <class T>
void launch_in(const gpu::Band& band, const char* name, const gpu::Settings& settings,
               const gpu::LaunchShape& shape) {
  auto& device = dynamic_cast<Device&>(band.device);
  cl::Kernel& kernel =
      device.kernel(name, build_options(device, band.job, settings, chains_on(device)));
  const Scene<T> scene = band.scene<T>();
  const Device::Place image = device.place_of(band.pixels);
  set_arguments(kernel, device.place_of(band.re).buffer, device.place_of(band.im).buffer,
                device.place_of(band.colors != nullptr ? band.colors : band.re).buffer,
                image.buffer, image.offset, scene.width, band.rows.first, band.rows.count,
                scene.limit, scene.radius2, scene.final_escape_norm, scene.epsilon2,
                scene.julia_c.re, scene.julia_c.im);
  const auto [grid, block] = shape;
  try {
    device.enqueue(kernel, {std::size_t{grid.x} * block.x, std::size_t{grid.y} * block.y},
                   {block.x, block.y});
  } catch (const cl::Error&) {
    // Asked only now, since rusticl names a far lower limit than it has.
    if (band.settings.block <= device.max_block_of(kernel)) throw;
    throw gpu::Unsupported(fmt::format("this kernel allows at most {} work-items per group here",
                                       device.max_block_of(kernel)));
  }
}

void launch(const gpu::Band& band, const char* name, const gpu::Settings& settings,
            const gpu::LaunchShape& shape) {
  checked([&] {
    (band.job.precision == Precision::f64 ? launch_in<double> : launch_in<float>)(band, name,
                                                                                  settings, shape);
  });
}

void launch_plain(const gpu::Band& band) {
  launch(band, "escape", band.settings, band.grid_map().shape());
}

void launch_tuned(const gpu::Band& band) {
  const bool is_cpu = band.device.info().is_cpu;
  gpu::Settings settings = band.settings;
  if (!band.params->contains("interleave"))
    settings.interleave =
        checked([&] { return best_lanes(dynamic_cast<Device&>(band.device), band.job); });
  if (settings.check_every == 0) settings.check_every = is_cpu ? 32 : 16;
  const std::uint32_t across = patch_width(settings.interleave);
  const gpu::TileMap map{gpu::parts_of(band.job.view.width, across),
                         gpu::parts_of(band.rows.count, std::uint64_t{settings.interleave} /
                                                            across * chains_on(band.device)),
                         1};
  launch(band, "tuned", settings,
         {{gpu::parts_of(std::uint64_t{gpu::kWarpSize} * map.tiles(), settings.block)},
          {settings.block}});
}

double launch_bare(gpu::Device& any_device, const Job& job, std::uint32_t steps, void* scratch) {
  auto& device = dynamic_cast<Device&>(any_device);
  const bool is_cpu = device.info().is_cpu;
  Job bare;
  bare.precision = job.precision;
  bare.arithmetic = job.arithmetic;
  // Enough to hide a GPU's latency. A CPU needs only some groups for each core.
  const std::size_t items = std::size_t{is_cpu ? 64U : 2048U} * device.info().sms;
  const std::uint32_t chains = is_cpu ? chains_on(device) : 4;
  return checked([&] {
    const std::uint32_t lanes = best_lanes(device, job);
    cl::Kernel& kernel =
        device.kernel("bare_steps", build_options(device, bare, {.interleave = lanes}, chains));
    const Device::Place place = device.place_of(scratch);
    job.precision == Precision::f64
        ? set_arguments(kernel, steps, 0.125, place.buffer, place.offset)
        : set_arguments(kernel, steps, 0.125F, place.buffer, place.offset);
    device.enqueue(kernel, {items}, is_cpu ? cl::NDRange(8) : cl::NullRange);
    return static_cast<double>(steps) * chains * lanes * static_cast<double>(items);
  });
}

}  // namespace

gpu::Program program() { return {.launch = launch_plain, .bare_steps = launch_bare}; }
gpu::Program tuned_program() { return {.launch = launch_tuned, .bare_steps = launch_bare}; }

}  // namespace mandelbench::opencl
