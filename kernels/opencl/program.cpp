// Builds escape.cl with a case's axes as constants, and launches it.
#include <fmt/format.h>

#include "kernels/opencl/device.hpp"
#include "kernels/opencl/opencl.hpp"

namespace mandelbench::opencl {
namespace {

constexpr int kChains = 4;

std::string build_options(const Job& job, const gpu::Settings& settings) {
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
      {"CHAINS", kChains}};
  std::string options = "-w";
  for (const auto& [name, value] : macros) options += fmt::format(" -D{}={}", name, value);
  return options;
}

template <class T>
void launch_escape(const gpu::Band& band) {
  auto& device = dynamic_cast<Device&>(band.device);
  cl::Kernel& kernel = device.kernel("escape", build_options(band.job, band.settings));
  const Scene<T> scene = band.scene<T>();
  const Device::Place image = device.place_of(band.pixels);
  set_arguments(kernel, device.place_of(band.re).buffer, device.place_of(band.im).buffer,
                device.place_of(band.colors != nullptr ? band.colors : band.re).buffer,
                image.buffer, image.offset, scene.width, band.rows.first, band.rows.count,
                scene.limit, scene.radius2, scene.final_escape_norm, scene.epsilon2,
                scene.julia_c.re, scene.julia_c.im);
  const auto [grid, block] = band.grid_map().shape();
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

void launch(const gpu::Band& band) {
  checked([&] {
    band.job.precision == Precision::f64 ? launch_escape<double>(band) : launch_escape<float>(band);
  });
}

double launch_bare(gpu::Device& any_device, const Job& job, std::uint32_t steps, void* scratch) {
  auto& device = dynamic_cast<Device&>(any_device);
  Job bare;
  bare.precision = job.precision;
  bare.arithmetic = job.arithmetic;
  // Enough to hide a GPU's latency. A CPU needs only some groups for each core.
  const std::size_t items = std::size_t{device.info().is_cpu ? 64U : 2048U} * device.info().sms;
  return checked([&] {
    cl::Kernel& kernel = device.kernel("bare_steps", build_options(bare, {}));
    const Device::Place place = device.place_of(scratch);
    job.precision == Precision::f64
        ? set_arguments(kernel, steps, 0.125, place.buffer, place.offset)
        : set_arguments(kernel, steps, 0.125F, place.buffer, place.offset);
    device.enqueue(kernel, {items}, device.info().is_cpu ? cl::NDRange(8) : cl::NullRange);
    return static_cast<double>(steps) * kChains * static_cast<double>(items);
  });
}

}  // namespace

gpu::Program program() { return {.launch = launch, .bare_steps = launch_bare}; }

}  // namespace mandelbench::opencl
