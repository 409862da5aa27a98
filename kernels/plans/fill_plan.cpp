// Rung 13's subdivision, as if each rectangle had a block of its own.
#include <algorithm>

#include "kernels/plans/plans.hpp"

namespace mandelbench::gpu {
namespace {

struct Subdivision {
  const Job& job;
  std::uint32_t block;
  Steps counts, steps;
  AxisTables<double> axes{job.view};
  bool may_fill = valid_shortcuts(job.shortcuts, job.view).fill;
  DynamicWork work{.launches = {{}, {}}};

  void compute(std::span<WarpCost> warps, std::span<const std::size_t> pixels) {
    for (std::size_t first = 0; first < pixels.size(); first += kWarpSize) {
      std::uint32_t slowest = 0;
      for (std::size_t i = first; i < std::min(first + kWarpSize, pixels.size()); ++i)
        slowest = std::max(slowest, steps[pixels[i]]), work.useful_steps += steps[pixels[i]];
      WarpCost& warp = warps[first % block / kWarpSize];
      warp.steps += static_cast<float>(slowest), ++warp.pixels;
    }
  }

  void visit(int launch, std::uint32_t x, std::uint32_t y, std::uint32_t width,
             std::uint32_t height) {
    std::vector<std::size_t> border, left, right, inside;
    for (std::uint32_t i = 0; i < width * height; ++i) {
      const std::uint32_t column = i % width, row = i / width;
      (row == 0 || row + 1 == height ? border
       : column == 0                 ? left
       : column + 1 == width         ? right
                                     : inside)
          .push_back(std::size_t{y + row} * job.view.width + x + column);
    }
    for (const auto* side : {&left, &right})
      border.insert(border.end(), side->begin(), side->end());
    work.launches[launch].resize(work.launches[launch].size() + block / kWarpSize);
    const std::span<WarpCost> warps = std::span(work.launches[launch]).last(block / kWarpSize);
    compute(warps, border);
    const auto differs = [&](std::size_t i) { return counts[i] != counts[border[0]]; };
    const bool holds_zero = axes.re[x] <= 0 && 0 <= axes.re[x + width - 1] &&
                            axes.im[y + height - 1] <= 0 && 0 <= axes.im[y];
    if (may_fill && std::ranges::none_of(border, differs) &&
        (counts[border[0]] == job.view.iterations ||
         (!holds_zero && detail_of(job.fitted_paint()) == Detail::count))) {
      // Storing a pixel costs a fraction of starting one.
      for (WarpCost& warp : warps) warp.pixels += float(inside.size()) / float(4 * block);
      work.wrong_pixels += std::ranges::count_if(inside, differs);
    } else if (std::min(width, height) <= 16) {
      compute(warps, inside);
    } else {
      for (const auto& [i, j] : {std::pair(0U, 0U), {1U, 0U}, {0U, 1U}, {1U, 1U}})
        visit(1, x + 1 + i * (width / 2 - 1), y + 1 + j * (height / 2 - 1), (width - 2 + i) / 2,
              (height - 2 + j) / 2);
    }
  }
};

}  // namespace

WarpPlan fill_plan(const Kernel& kernel, const Job& job, const Settings& settings) {
  const auto simulate = [job, settings](Steps counts, Steps steps, const Capacity& /*gpu*/) {
    Subdivision all{job, settings.block, counts, steps};
    for (std::uint32_t y = 0; y < job.view.height; y += 32) {
      for (std::uint32_t x = 0; x < job.view.width; x += 32)
        all.visit(0, x, y, std::min(job.view.width - x, 32U), std::min(job.view.height - y, 32U));
    }
    return all.work;
  };
  return {kernel, {{}, {settings.block}}, 1, 0, nullptr, false, simulate};
}

}  // namespace mandelbench::gpu
