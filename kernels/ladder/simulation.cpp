#include "kernels/ladder/simulation.hpp"

#include <algorithm>
#include <numeric>
#include <queue>
#include <utility>

#include "kernels/ladder/subdivision.hpp"

namespace mandelbench::gpu {
namespace {

using Steps = std::span<const std::uint32_t>;

struct RefillWarp {
  std::array<std::uint32_t, kWarpSize> left{};  // each lane's steps; 0 if it is idle
  std::uint64_t queue_next = 0;
  std::uint64_t queue_end = 0;
  double steps = 0;
  double refills = 0;

  // Refills, then steps until some lane is idle at a pause. Returns whether there was work.
  bool advance(Steps pixels, std::uint64_t& next_batch, std::uint32_t refill_every) {
    if (queue_next == queue_end && queue_next < pixels.size()) {
      queue_next = std::exchange(next_batch, next_batch + kRefillBatch);
      queue_end = next_batch;
    }
    for (std::uint32_t& lane : left) {
      if (lane == 0 && queue_next < std::min<std::uint64_t>(queue_end, pixels.size()))
        lane = std::max(pixels[queue_next++], 1U);
    }
    const auto [shortest, longest] = std::ranges::minmax(left);
    if (longest == 0) return false;
    // Once the picture is used up, the warp runs to its last lane's end.
    const std::uint32_t pauses = parts_of(std::max(shortest, 1U), refill_every);
    const std::uint32_t taken =
        queue_next >= pixels.size() ? longest : std::min(longest, pauses * refill_every);
    for (std::uint32_t& lane : left) lane -= std::min(lane, taken);
    steps += taken;
    ++refills;
    return true;
  }
};

// The warp that has done the least goes next. A refill counts as `refill_steps`.
DynamicWork simulate_refill(Steps steps, double refill_steps, const Settings& settings,
                            const Capacity& capacity) {
  std::vector<RefillWarp> warps(std::size_t{refill_blocks(steps.size(), settings.block, capacity)} *
                                settings.block / kWarpSize);
  using Turn = std::pair<double, std::size_t>;
  std::priority_queue<Turn, std::vector<Turn>, std::greater<>> turns;
  for (std::size_t i = 0; i < warps.size(); ++i) turns.emplace(0, i);
  for (std::uint64_t next_batch = 0; !turns.empty();) {
    const std::size_t i = turns.top().second;
    turns.pop();
    if (warps[i].advance(steps, next_batch, settings.check_every))
      turns.emplace(warps[i].steps + refill_steps * warps[i].refills, i);
  }
  DynamicWork work{.launches = {{}},
                   .useful_steps = std::accumulate(steps.begin(), steps.end(), 0.0)};
  for (const RefillWarp& warp : warps)
    work.launches[0].push_back({static_cast<float>(warp.steps), static_cast<float>(warp.refills)});
  return work;
}

class FillSimulation {
 public:
  FillSimulation(const Job& job, const Settings& settings, Steps counts, Steps steps)
      : tables_(job.view),
        scene_(job.scene(tables_.re.data(), tables_.im.data())),
        paint_(job.fitted_paint()),
        block_(settings.block),
        counts_(counts),
        steps_(steps) {}

  // As if each rectangle had a block of its own.
  DynamicWork run() {
    std::vector<Rectangle> level(WorkList().size(scene_));
    for (std::uint32_t i = 0; i < level.size(); ++i) level[i] = WorkList().at(scene_, i);
    for (int i = 0; i < kFillLevels; ++i) {
      work_.launches.emplace_back();
      for (const Rectangle& rectangle : std::exchange(level, {})) visit(rectangle, level);
    }
    return work_;
  }

 private:
  [[nodiscard]] std::size_t index(Pixel at) const {
    return std::size_t{at.y} * scene_.width + at.x;
  }

  void compute(std::span<WarpCost> warps, std::uint32_t pixels,
               const std::function<Pixel(std::uint32_t)>& pixel) {
    for (std::uint32_t first = 0; first < pixels; first += kWarpSize) {
      std::uint32_t slowest = 0;
      for (std::uint32_t i = first; i < std::min(first + kWarpSize, pixels); ++i) {
        slowest = std::max(slowest, steps_[index(pixel(i))]);
        work_.useful_steps += steps_[index(pixel(i))];
      }
      WarpCost& warp = warps[first % block_ / kWarpSize];
      warp.steps += static_cast<float>(slowest);
      ++warp.pixels;
    }
  }

  void visit(const Rectangle& outer, std::vector<Rectangle>& next) {
    std::vector<WarpCost>& launch = work_.launches.back();
    launch.resize(launch.size() + block_ / kWarpSize);
    const std::span<WarpCost> warps = std::span(launch).last(block_ / kWarpSize);
    compute(warps, outer.border_size(), [&](std::uint32_t i) { return outer.border_pixel(i); });
    const std::uint32_t count = counts_[index(outer.border_pixel(0))];
    bool uniform = may_fill(scene_, paint_, outer, count);
    for (std::uint32_t i = 0; uniform && i < outer.border_size(); ++i)
      uniform = counts_[index(outer.border_pixel(i))] == count;
    const Rectangle inner = outer.inside();
    const std::uint32_t area = inner.width * inner.height;
    if (uniform) {
      // Storing a pixel costs a fraction of starting one.
      for (WarpCost& warp : warps)
        warp.pixels += static_cast<float>(area) / static_cast<float>(4 * block_);
      for (std::uint32_t i = 0; i < area; ++i)
        work_.wrong_pixels += counts_[index(inner.pixel(i))] != count ? 1 : 0;
    } else if (outer.is_leaf()) {
      compute(warps, area, [&](std::uint32_t i) { return inner.pixel(i); });
    } else {
      for (std::uint32_t k = 0; k < 4; ++k) next.push_back(inner.quarter(k));
    }
  }

  AxisTables<double> tables_;
  Scene<double> scene_;
  Paint paint_;
  std::uint32_t block_;
  Steps counts_;
  Steps steps_;
  DynamicWork work_;
};

}  // namespace

// As many blocks as the device holds at once, and no more than there is work for.
LaunchShape tile_shape(const Kernel& kernel, const Band& band) {
  const TileMap map{band.job.view.width, band.rows.count, band.settings.interleave};
  const Capacity capacity = band.capacity(kernel);
  const std::uint32_t needed = parts_of(map.tiles(), band.settings.block / kWarpSize);
  return {{std::min(capacity.blocks_per_sm * capacity.sms, needed)}, {band.settings.block}};
}

WarpPlan plan_on_tiles(const Kernel& kernel, const Job& job, const Settings& settings) {
  const TileMap map{job.view.width, job.view.height, settings.interleave};
  const auto pixel = [map](const Thread& thread, std::uint32_t slot) {
    return map.pixel(thread.block.x, thread.lane(), slot);
  };
  const int loop = loop_kind(job.shortcuts, settings.check_every);
  return {kernel, {{map.tiles()}, {kWarpSize}}, map.slots, loop, pixel, true};
}

// A warp drains when the picture is used up, and its lanes idle then. So on a small picture fewer
// blocks start than the GPU holds, and each lane still gets many pixels.
std::uint32_t refill_blocks(std::uint64_t pixels, std::uint32_t block, const Capacity& capacity) {
  constexpr std::uint64_t kPixelsPerLane = 48;
  const std::uint64_t per_sm = pixels / (kPixelsPerLane * block * capacity.sms);
  return std::min<std::uint64_t>(
      capacity.sms * std::clamp<std::uint64_t>(per_sm, 1, capacity.blocks_per_sm),
      parts_of(pixels, block));
}

// Many more than the GPU holds, so that its scheduler evens out the rectangles.
std::uint32_t fill_blocks(std::uint64_t rectangles, const Capacity& capacity) {
  return std::min<std::uint64_t>(rectangles,
                                 std::uint64_t{32} * capacity.sms * capacity.blocks_per_sm);
}

WarpPlan refill_plan(const Kernel& kernel, const Job& job, const Settings& settings) {
  const double refill_steps = job.precision == Precision::f32 ? 10 : 1;
  return {.kernel = kernel,
          .shape = {{}, {settings.block}},
          .slots = 1,
          .loop = 0,
          .simulate =
              [refill_steps, settings](Steps /*counts*/, Steps steps, const Capacity& capacity) {
                return simulate_refill(steps, refill_steps, settings, capacity);
              },
          .round_steps = settings.check_every};
}

WarpPlan fill_plan(const Kernel& kernel, const Job& job, const Settings& settings) {
  return {.kernel = kernel,
          .shape = {{}, {settings.block}},
          .slots = 1,
          .loop = 0,
          .simulate = [job, settings](Steps counts, Steps steps, const Capacity& /*capacity*/) {
            return FillSimulation(job, settings, counts, steps).run();
          }};
}

}  // namespace mandelbench::gpu
