#include "harness/check/kernel_facts.hpp"

#include <set>

#include "harness/check/probe.hpp"
#include "kernels/source/source_text.hpp"
#include "support/atomic_file.hpp"
#include "support/process.hpp"
#include "support/resources.hpp"
#include "support/stopwatch.hpp"

namespace mandelbench {
namespace {

// Runs single threads, and looks for a mapping of ours that writes the same pixels.
Json mapping_of(source::Caller& caller, const Case& item, std::size_t pixel_bytes) {
  const View view = probe_views(item)[0];
  std::vector<std::pair<gpu::Thread, std::set<std::size_t>>> written;
  for (const gpu::Thread thread :
       {gpu::Thread{{0, 0}, {0, 0}}, {{1, 0}, {0, 0}}, {{0, 1}, {0, 0}}, {{0, 0}, {1, 0}}}) {
    const gpu::LaunchShape known = written.empty() ? gpu::LaunchShape() : written[0].first.shape;
    if (thread.index.x >= known.block.x || thread.index.y >= known.block.y ||
        thread.block.x >= known.grid.x)
      continue;
    caller.only_thread = thread;
    const Probe probe = take_probe(caller, item, view, pixel_bytes);
    if (caller.launches.size() != 1) return nullptr;
    std::set<std::size_t>& pixels =
        written.emplace_back(*caller.only_thread, std::set<std::size_t>()).second;
    for (std::size_t i = 0; i < probe.unwritten.size() && pixels.size() < 1024; ++i) {
      if (!probe.unwritten[i]) pixels.insert(i);
    }
  }
  const auto [grid, block] = caller.launches[0].shape;
  for (const int choice : {0, 1, 2, 3}) {
    const gpu::Settings settings{
        grid.y * block.y > 1 ? gpu::Indexing::planar : gpu::Indexing::linear,
        static_cast<std::uint32_t>(block.size()), block.x,
        static_cast<std::uint32_t>(written[0].second.size()),
        static_cast<gpu::UnrollOrder>(choice % 2)};
    const auto agrees = [&](const auto& own) {
      std::set<std::size_t> pixels;
      for (std::uint32_t slot = 0; slot < settings.unroll; ++slot) {
        const gpu::Pixel at =
            gpu::GridMap{view.width, view.height, settings}.pixel(own.first, slot);
        pixels.insert(std::size_t{choice < 2 ? at.y : view.height - 1 - at.y} * view.width + at.x);
      }
      return !pixels.empty() && pixels == own.second;
    };
    if (std::ranges::all_of(written, agrees))
      return {{"indexing", settings.indexing},
              {"block", settings.block},
              {"block_width", block.x},
              {"unroll", settings.unroll},
              {"unroll_order", settings.unroll_order}};
  }
  return nullptr;
}

// The build counts our own kernels' loops with the same script.
Json loop_of(const Case& item, const std::string& kernel, Precision precision) {
  const ScratchFolder scratch;
  for (const Resource& script : resources_under("cmake/"))
    write_atomically(scratch.path() / std::filesystem::path(script.path).filename(),
                     resource_text(script.path));
  std::string output;
  if (run_process(
          {environment_variable("MANDELBENCH_PYTHON", "python3"), scratch.path() / "users_loop.py",
           source::ptx_of(source_of(item)), kernel, precision == Precision::f64 ? "f64" : "f32"},
          nullptr, &output) != 0)
    throw std::runtime_error("reading its PTX needs Python 3.10");
  return Json::parse(output);
}

}  // namespace

bool skips_the_inside(source::Caller& caller, const Case& item, std::size_t pixel_bytes) {
  const UsersKernel& kernel = *item.variant->users_kernel;
  if (!kernel.takes_view() || !kernel.takes_size() || !kernel.takes("N")) {
    const std::string text = source::own_text(source_of(item));
    return text.find("0.0625") != std::string::npos || text.find("ardioid") != std::string::npos;
  }
  const auto seconds_at = [&](std::uint32_t limit) {
    const Stopwatch stopwatch;
    take_probe(caller, item,
               {.center_re = "-0.2",
                .center_im = "0.3",
                .span = 0.1,
                .width = 32,
                .height = 32,
                .iterations = limit},
               pixel_bytes);
    return stopwatch.seconds();
  };
  // Other work on the machine only adds to a time.
  const double short_s = std::min({seconds_at(10), seconds_at(10), seconds_at(10)});
  for (int attempt = 0; attempt < 2; ++attempt)
    if (seconds_at(60'000) < 3 * short_s + 1e-3) return true;
  return false;
}

Json cuda_facts(Case item, Devices& devices, std::size_t pixel_bytes, Precision precision) {
  Json facts;
  try {
    item.device = kHostDevice;
    const std::shared_ptr<source::Caller> caller = caller_for(item, devices);
    facts["mapping"] = mapping_of(*caller, item, pixel_bytes);
    if (caller->launches.empty()) throw std::runtime_error("the call launches no kernel");
    facts["kernel"] = caller->launches.back().kernel;
    facts["loop"] = loop_of(item, facts["kernel"], precision);
    if (facts["loop"].is_null()) throw std::runtime_error("no orbit loop was found in its PTX");
    if (facts["mapping"].is_null())
      throw std::runtime_error("the model does not know how its threads map to pixels");
  } catch (const std::exception& error) {
    facts["why_not_modelled"] = error.what();
  }
  return facts;
}

}  // namespace mandelbench
