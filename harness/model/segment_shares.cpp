#include "harness/model/segment_shares.hpp"

#include <tbb/parallel_for.h>

#include <random>

#include "cpu/hardware_fma.hpp"

namespace mandelbench {
namespace {

struct WarpSteps {
  double tested = 0, untested = 0, slowest = 1;
};

template <class Orbit>
MB_INLINE WarpSteps play(const DeepScene& scene, const std::vector<gpu::Pixel>& pixels) {
  std::vector<std::pair<Orbit, std::uint32_t>> lanes;
  lanes.reserve(pixels.size());
  for (const gpu::Pixel at : pixels)
    lanes.emplace_back(Orbit::start(scene, {scene.dc_re[at.x], scene.dc_im[at.y]}), 1);
  WarpSteps steps;
  while (!lanes.empty()) {
    bool safe = true;
    std::uint32_t longest = 0;
    for (std::size_t i = lanes.size(); i-- > 0;) {
      auto& [orbit, n] = lanes[i];
      safe = safe && n + kSegmentSteps <= scene.limit && is_safe<false>(scene, orbit);
      const std::uint32_t before = n;
      bool running = true;
      do {
        running = n < scene.limit && DeepFormula::norm(orbit.z(scene)) <= scene.radius2;
        if (running) n += orbit.template advance<false>(scene, 1);
      } while (running && !starts_segment(orbit.index));
      longest = std::max(longest, n - before);
      steps.slowest = std::max<double>(steps.slowest, n);
      if (!running) lanes.erase(lanes.begin() + static_cast<std::ptrdiff_t>(i));
    }
    (safe ? steps.untested : steps.tested) += longest;
  }
  return steps;
}

}  // namespace

SegmentShares segment_shares(const DeepScene& scene, const gpu::WarpPlan& plan) {
  std::vector<std::vector<gpu::Pixel>> warps(256);
  std::mt19937 random(1);
  const auto [grid, block] = plan.shape;
  for (std::vector<gpu::Pixel>& pixels : warps) {
    const gpu::Dim place{static_cast<std::uint32_t>(random() % grid.x),
                         static_cast<std::uint32_t>(random() % grid.y)};
    const std::uint32_t first =
        random() % gpu::parts_of(block.size(), gpu::kWarpSize) * gpu::kWarpSize;
    for (std::uint32_t i = first; i < std::min(first + gpu::kWarpSize, block.x * block.y); ++i) {
      const gpu::Pixel at = plan.pixel({{i % block.x, i / block.x}, place, plan.shape}, 0);
      if (at.exists) pixels.push_back(at);
    }
  }
  std::vector<WarpSteps> played(warps.size());
  tbb::parallel_for(std::size_t{0}, warps.size(), [&](std::size_t i) {
    played[i] = cpu::with_hardware_fma([&] {
      return scene.narrow_reference != nullptr ? play<NarrowOrbit>(scene, warps[i])
                                               : play<DeepOrbit>(scene, warps[i]);
    });
  });
  WarpSteps sum;
  for (const WarpSteps& own : played)
    sum = {sum.tested + own.tested, sum.untested + own.untested, sum.slowest + own.slowest};
  return {sum.tested / sum.slowest, sum.untested / sum.slowest};
}

}  // namespace mandelbench
