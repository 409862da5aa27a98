#include "check/running/probe.hpp"

#include <fmt/format.h>

#include "harness/verify/verifier.hpp"
#include "support/stopwatch.hpp"

namespace mandelbench {

Probe take_probe(source::Caller& caller, const Case& item, const View& view,
                 std::size_t pixel_bytes) {
  const std::size_t pixels = view.pixels();
  const std::size_t room = pixel_bytes != 0 ? pixel_bytes : pixels < (1 << 22) ? 32 : 8;
  // Room for a grid that has its sides the wrong way round, on a small picture.
  const std::size_t side = std::max(view.width, view.height) + 64;
  const std::size_t guard = std::min(side * side * room, std::size_t{16} << 20) / 256 * 256;
  const std::size_t size = 2 * guard + pixels * room;
  gpu::Device& device = caller.device();
  const std::shared_ptr<void> memory = device.allocate(size);
  caller.set_picture(view, launch_settings(item), item.cpu.threads);
  std::vector<std::byte> runs[2];
  double seconds = 0;
  for (const std::uint8_t poison : {std::uint8_t{0}, kPoison}) {
    std::vector<std::byte>& run = runs[poison == 0 ? 0 : 1];
    run.resize(size);
    device.fill(memory.get(), poison, size);
    device.start_timer();
    const Stopwatch stopwatch;
    caller.draw(static_cast<std::byte*>(memory.get()) + guard);
    try {
      const double own_s = device.stop_timer_s();
      if (poison == 0) seconds = device.info().host ? stopwatch.seconds() : own_s;
    } catch (const gpu::DeviceError& error) {
      if (std::string_view(error.what()).find("timed out") != std::string::npos)
        throw;  // a display's watchdog
      throw source::LaunchError(error.what(), error.sticky());
    }
    device.download(run.data(), memory.get(), size);
  }
  const auto is_written = [&](std::size_t i) {
    return runs[0][i] != std::byte{0} || runs[1][i] != std::byte{kPoison};
  };
  std::size_t first = 0, end = size;
  while (first < size && !is_written(first)) ++first;
  while (end > first && !is_written(end - 1)) --end;
  if (pixel_bytes == 0) {
    const std::size_t element = caller.element_bytes();
    const double extent = first == size ? 0 : static_cast<double>(end) - static_cast<double>(guard);
    const double elements = extent / static_cast<double>(pixels * element);
    if (elements > 0.12 && elements < 0.13)
      throw InputError("it seems to pack eight pixels into a byte, which cannot be judged");
    pixel_bytes = std::min(element * std::max<std::size_t>(std::lround(elements), 1), room);
  }
  const auto start = runs[0].begin() + static_cast<std::ptrdiff_t>(guard);
  Probe probe{{start, start + static_cast<std::ptrdiff_t>(pixels * pixel_bytes)},
              std::vector<bool>(pixels, true),
              pixel_bytes,
              "",
              false,
              seconds};
  for (std::size_t i = 0; i < probe.bytes.size(); ++i) {
    if (is_written(guard + i)) probe.unwritten[i / pixel_bytes] = false;
  }
  if (first < guard)
    probe.fault = fmt::format("it stores up to {} bytes before the picture", guard - first);
  if (first < size && end > guard + probe.bytes.size())
    probe.fault = fmt::format("it stores past the end of the picture, by up to {} bytes",
                              end - guard - probe.bytes.size());
  if (first < size && std::ranges::count(runs[1], std::byte{kPoison}) == std::ssize(runs[1]))
    probe.fault = "only its first call draws, so it keeps state between calls",
    probe.is_final = true;
  return probe;
}

std::vector<View> probe_views(const Case& item) {
  const UsersKernel& kernel = *item.variant->users_kernel;
  const bool squares = !kernel.takes("H") && kernel.source.language != source::Language::opencl;
  // Neither view is symmetric, so they show which way y runs.
  const View whole{.name = "the whole set",
                   .center_re = "-0.63",
                   .center_im = "0.21",
                   .span = 3.1,
                   .iterations = 200};
  const View detail{.name = "the seahorse valley",
                    .center_re = "-0.745",
                    .center_im = "0.135",
                    .span = 0.11,
                    .iterations = 250};
  // Orbits come nearest to the radius here.
  const View needle{.name = "the needle",
                    .center_re = "-1.763",
                    .center_im = "0.004",
                    .span = 0.09,
                    .iterations = 150};
  std::vector<View> views;
  for (const auto& [place, width, height] : {std::tuple{&whole, 256, 256},
                                             {&whole, 256, 128},
                                             {&whole, 203, 131},
                                             {&detail, 131, 203},
                                             {&needle, 157, 83}}) {
    if (place == &needle && !kernel.takes_view()) break;
    View view = kernel.takes_view() ? *place : item.job.view;
    view.width = kernel.takes_size() ? width : item.job.view.width;
    view.height = !kernel.takes_size() ? item.job.view.height : squares ? width : height;
    view.iterations =
        kernel.takes("N") && kernel.takes_view() ? place->iterations : item.job.view.iterations;
    view.radius = item.job.view.radius;
    if (!kernel.takes_view()) view.name = "its own view";
    if (views.empty() || describe(view) != describe(views.back())) views.push_back(view);
  }
  return views;
}

std::vector<View> fixed_view_at(const View& described, const View& probed) {
  const double across = described.span, down = described.spacing_y() * described.height;
  const double wider = 1.0 * probed.width / described.width,
               higher = 1.0 * probed.height / described.height;
  std::vector<View> views;
  // The same bounds, the same width, the same height, and the same step from the center or a
  // corner.
  for (const auto& [x_scale, y_scale, corner] : {std::tuple{1.0, 1.0, 0},
                                                 {1.0, higher / wider, 0},
                                                 {wider / higher, 1.0, 0},
                                                 {wider, higher, 0},
                                                 {wider, higher, 1},
                                                 {wider, higher, -1}}) {
    const double x = to_double(described.center_re) + std::abs(corner) * (x_scale - 1) * across / 2;
    const double y = to_double(described.center_im) + corner * (y_scale - 1) * down / 2;
    View view = probed;
    set_bounds(view, x - x_scale * across / 2, x + x_scale * across / 2, y - y_scale * down / 2,
               y + y_scale * down / 2);
    if (views.empty() || wider != 1 || higher != 1) views.push_back(view);
  }
  return views;
}

}  // namespace mandelbench
