// The launch of rung 14, and its queue played through by the kernel's own rules.
#include <algorithm>
#include <bit>
#include <numeric>
#include <queue>
#include <utility>

#include "fractal/escape.hpp"
#include "kernels/kernel_spec.hpp"
#include "kernels/ladder/simulation.hpp"

namespace mandelbench::gpu {
namespace {

class TunedSimulation {
 public:
  TunedSimulation(const Kernel& kernel, const Job& job, const Settings& settings,
                  std::span<const std::uint32_t> counts, std::span<const std::uint32_t> steps,
                  const Capacity& capacity)
      : view_(job.view),
        stretch_(settings.check_every),
        round_(stretch_ == 1 ? kBurstSteps : stretch_),
        refill_steps_(stretch_ == 1 || job.precision == Precision::f32x2 ? 3 : 30),
        launch_(kernel, job, view_.height, settings, capacity),
        counts_(counts),
        steps_(steps),
        warps_(launch_.blocks * settings.block / kWarpSize) {}

  // The warp that has done the least goes next.
  DynamicWork run() {
    using Turn = std::pair<double, std::size_t>;
    std::priority_queue<Turn, std::vector<Turn>, std::greater<>> turns;
    for (std::size_t i = 0; i < warps_.size(); ++i) turns.emplace(0, i);
    while (!turns.empty()) {
      const std::size_t i = turns.top().second;
      Warp& warp = warps_[i];
      turns.pop();
      if (!refill(warp)) continue;
      take_rounds(warp);
      turns.emplace(warp.steps + 2 * warp.replayed + refill_steps_ * warp.refills, i);
    }
    DynamicWork work{.launches = {{}}, .useful_steps = useful_steps_};
    for (const Warp& warp : warps_)
      work.launches[0].push_back({static_cast<float>(warp.steps), static_cast<float>(warp.refills),
                                  static_cast<float>(warp.replayed)});
    return work;
  }

 private:
  struct Warp {
    std::array<std::uint32_t, kWarpSize> left{};    // each lane's steps; 0 if it has stopped
    std::array<std::uint32_t, kWarpSize> replay{};  // and those that it then takes again
    std::uint64_t queue_next = 0, queue_end = 0;
    double steps = 0, replayed = 0, refills = 0;
  };

  // Returns whether the warp goes on.
  bool refill(Warp& warp) {
    if (warp.queue_next == warp.queue_end && warp.queue_next < launch_.queue.places) {
      warp.queue_next = std::exchange(next_batch_, next_batch_ + launch_.queue.batch);
      warp.queue_end = next_batch_;
    }
    const bool goes_on = warp.queue_next < launch_.queue.places || std::ranges::max(warp.left) > 0;
    std::uint32_t longest_replay = 0;
    for (std::uint32_t lane = 0; lane < kWarpSize; ++lane) {
      if (warp.left[lane] > 0) continue;
      longest_replay = std::max(longest_replay, std::exchange(warp.replay[lane], 0));
      if (warp.queue_next < warp.queue_end) start(warp, lane, warp.queue_next++);
    }
    warp.replayed += longest_replay;
    warp.refills += goes_on ? 1 : 0;
    return goes_on;
  }

  void start(Warp& warp, std::uint32_t lane, std::uint64_t place) {
    const Pixel at = launch_.queue.pixel(place);
    if (!at.exists) return;
    const std::size_t pixel = std::size_t{at.y} * view_.width + at.x;
    const std::uint32_t steps = steps_[pixel] - std::min(steps_[pixel], view_.julia ? 0U : 1U);
    useful_steps_ += steps;
    if (steps == 0) return;
    warp.left[lane] = stretch_ == 1 ? steps : parts_of(steps, stretch_) * stretch_;
    if (stretch_ > 1 && counts_[pixel] < view_.iterations)
      warp.replay[lane] = (steps - 1) % stretch_ + 1;
  }

  // Skips to the next round at which a lane stops or the patience ends.
  void take_rounds(Warp& warp) const {
    std::int64_t patience =
        warp.queue_next < launch_.queue.places ? launch_.queue.patience : INT64_MAX;
    for (bool stepped = false; patience > 0;) {
      std::uint32_t shortest = ~0U, longest = 0;
      for (const std::uint32_t left : warp.left)
        shortest = std::min(shortest, left - 1), longest = std::max(longest, left);
      if (longest == 0) return void(warp.steps += stretch_ == 1 || stepped ? 0 : stretch_);
      stepped = true;
      const std::int64_t stopped = std::ranges::count(warp.left, 0);
      const std::int64_t rounds =
          std::min<std::int64_t>(shortest / round_,
                                 stopped == 0 ? INT32_MAX : (patience - 1) / stopped) +
          1;
      const auto taken =
          static_cast<std::uint32_t>(std::min<std::int64_t>(rounds * round_, longest));
      for (std::uint32_t& left : warp.left) left -= std::min(left, taken);
      warp.steps += taken;
      patience -= (rounds - 1) * stopped + std::ranges::count(warp.left, 0);
    }
  }

  const View& view_;
  std::uint32_t stretch_, round_, refill_steps_;
  TunedLaunch launch_;
  std::span<const std::uint32_t> counts_, steps_;
  std::vector<Warp> warps_;
  std::uint64_t next_batch_ = 0;
  double useful_steps_ = 0;
};

}  // namespace

// The reciprocal gives exact quotients below 2^31.
TileQueue::TileQueue(std::uint32_t width, std::uint32_t height)
    : width(width),
      height(height),
      across(TileMap{width, height, 1}.across()),
      places(kWarpSize * TileMap{width, height, 1}.tiles()),
      shift(31 + std::bit_width(across - 1)) {
  reciprocal = parts_of(std::uint64_t{1} << shift, across);
}

// Once the queue is empty, each warp runs until its longest orbit ends. So no more warps start than
// an SM's units need, and fewer still where cycles leave a few orbits far longer than the rest.
TunedLaunch::TunedLaunch(const Kernel& kernel, const Job& job, std::uint32_t rows,
                         const Settings& settings, const Capacity& capacity)
    : queue(job.view.width, rows) {
  const bool cycles = job.shortcuts.cycles;
  if (!kernel.syncs_warps) {
    blocks = parts_of(queue.places, settings.block);
    return;
  }
  const std::uint32_t warps_per_sm = settings.check_every > 1 ? 24 : cycles ? 8 : 16;
  // After a stretch, most of the cost is the replay.
  queue.patience = settings.check_every > 1 ? 96 : 16;
  const std::uint32_t warps_per_block = settings.block / kWarpSize;
  const std::uint32_t tiles = queue.places / kWarpSize;
  blocks = std::min(
      capacity.sms * std::min(capacity.blocks_per_sm, parts_of(warps_per_sm, warps_per_block)),
      parts_of(tiles, warps_per_block));
  // All warps share one counter, so a large picture is dealt out in larger batches.
  queue.batch *= std::clamp(tiles / (64 * blocks * warps_per_block), 1U, 16U);
}

WarpPlan tuned_plan(const Kernel& kernel, const Job& job, const Settings& settings) {
  const auto simulate = [kernel, job, settings](std::span<const std::uint32_t> counts,
                                                std::span<const std::uint32_t> steps,
                                                const Capacity& capacity) {
    Job band = job;
    band.view.height = counts.size() / job.view.width;
    return TunedSimulation(kernel, band, settings, counts, steps, capacity).run();
  };
  const bool doubles =
      !job.view.julia || IntegerDoubling::is_exact_for(Complex<double>{1, 1}, *job.view.julia);
  const int loop = !doubles                    ? kDeferredLoop
                   : settings.check_every == 1 ? kHighWordLoop
                                               : kFixedLoop;
  WarpPlan plan{.kernel = kernel,
                .shape = {{}, {settings.block}},
                .slots = 1,
                .loop = loop | (has_short_orbits(job) ? 0 : loop_kind(job.shortcuts)),
                .round_steps = doubles ? 0 : job.view.iterations};
  if (kernel.syncs_warps) {
    plan.simulate = simulate;
    return plan;
  }
  const TileQueue queue(job.view.width, job.view.height);
  plan.shape.grid.x = parts_of(queue.places, settings.block);
  plan.pixel = [queue](const Thread& thread, std::uint32_t /*slot*/) {
    return queue.pixel(thread.global_x());
  };
  return plan;
}

}  // namespace mandelbench::gpu
