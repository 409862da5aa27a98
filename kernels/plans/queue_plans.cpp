// The queues of rungs 12 and 14, played through.
#include <algorithm>
#include <queue>
#include <utility>

#include "kernels/plans/plans.hpp"

namespace mandelbench::gpu {
namespace {

struct QueuedWarp {
  std::array<std::uint32_t, kWarpSize> left{};    // each lane's steps; 0 if it has stopped
  std::array<std::uint32_t, kWarpSize> replay{};  // and those that it then takes again
  std::uint64_t next = 0, end = 0;                // its part of the queue
  double steps = 0, replayed = 0, refills = 0;
};

struct Queue {
  const View& view;
  Steps counts, steps;
  std::function<Pixel(std::uint32_t place)> pixel;
  std::uint32_t places, batch, patience;
  std::uint32_t stretch, round;  // the steps between two tests, and between two votes
  double refill_steps;           // what a refill costs
  std::uint64_t next_batch = 0;
  double useful_steps = 0;

  // The warp that has done the least goes next.
  DynamicWork play(std::uint32_t warp_count) {
    std::vector<QueuedWarp> warps(warp_count);
    using Turn = std::pair<double, QueuedWarp*>;
    std::priority_queue<Turn, std::vector<Turn>, std::greater<>> turns;
    for (QueuedWarp& warp : warps) turns.emplace(0, &warp);
    while (!turns.empty()) {
      QueuedWarp& warp = *turns.top().second;
      turns.pop();
      if (!refill(warp)) continue;
      take_rounds(warp);
      turns.emplace(warp.steps + 2 * warp.replayed + refill_steps * ++warp.refills, &warp);
    }
    DynamicWork work{.launches = {{}}, .useful_steps = useful_steps};
    for (const QueuedWarp& warp : warps)
      work.launches[0].push_back({float(warp.steps), float(warp.refills), float(warp.replayed)});
    return work;
  }

  // Returns whether the warp goes on.
  bool refill(QueuedWarp& warp) {
    if (warp.next == warp.end && warp.next < places)
      warp.next = next_batch, warp.end = next_batch += batch;
    const bool goes_on = warp.next < places || std::ranges::max(warp.left) > 0;
    std::uint32_t longest_replay = 0;
    for (std::uint32_t lane = 0; lane < kWarpSize; ++lane) {
      if (warp.left[lane] > 0) continue;
      longest_replay = std::max(longest_replay, std::exchange(warp.replay[lane], 0));
      if (warp.next < warp.end) start(warp, lane, pixel(warp.next++));
    }
    warp.replayed += longest_replay;
    return goes_on;
  }

  void start(QueuedWarp& warp, std::uint32_t lane, Pixel at) {
    if (!at.exists) return;
    const std::size_t i = std::size_t{at.y} * view.width + at.x;
    const std::uint32_t own = steps[i] - std::min(steps[i], view.julia ? 0U : 1U);
    useful_steps += own;
    warp.left[lane] = parts_of(own, stretch) * stretch;
    if (own > 0 && stretch > 1 && counts[i] < view.iterations)
      warp.replay[lane] = (own - 1) % stretch + 1;
  }

  // Skips to the next round at which a lane stops or the patience ends.
  void take_rounds(QueuedWarp& warp) const {
    std::int64_t patient = warp.next < places ? patience : INT64_MAX;
    for (bool stepped = false; patient > 0; stepped = true) {
      std::uint32_t shortest = ~0U, longest = 0;
      for (const std::uint32_t left : warp.left)
        shortest = std::min(shortest, left - 1), longest = std::max(longest, left);
      if (longest == 0) return void(warp.steps += stretch == 1 || stepped ? 0 : stretch);
      const std::int64_t stopped = std::ranges::count(warp.left, 0);
      const std::int64_t afforded = stopped == 0 ? INT32_MAX : (patient - 1) / stopped;
      const std::int64_t rounds = std::min<std::int64_t>(shortest / round, afforded) + 1;
      const std::uint32_t taken = std::min<std::int64_t>(rounds * round, longest);
      for (std::uint32_t& left : warp.left) left -= std::min(left, taken);
      warp.steps += taken;
      patient -= (rounds - 1) * stopped + std::ranges::count(warp.left, 0);
    }
  }
};

}  // namespace

WarpPlan refill_plan(const Kernel& kernel, const Job& job, const Settings& settings) {
  const auto simulate = [job, settings](Steps counts, Steps steps, const Capacity& gpu) {
    const std::uint32_t pixels = counts.size(), width = job.view.width, block = settings.block;
    const std::uint32_t per_sm = std::clamp(pixels / (48 * block * gpu.sms), 1U, gpu.blocks_per_sm);
    const auto pixel = [=](std::uint32_t i) { return Pixel{i % width, i / width, i < pixels}; };
    const double refill_steps = job.precision == Precision::f32 ? 10 : 1;
    Queue queue{job.view,    counts, steps, pixel, pixels, 64, 1, 1, settings.check_every,
                refill_steps};
    return queue.play(std::min(gpu.sms * per_sm, parts_of(pixels, block)) * block / kWarpSize);
  };
  return {kernel, {{}, {settings.block}}, 1, 0, nullptr, false, simulate, settings.check_every};
}

WarpPlan tuned_plan(const Kernel& kernel, const Job& job, const Settings& settings) {
  const bool high_words = settings.check_every == 1;
  const auto pixel_in = [width = job.view.width](std::uint32_t rows, std::uint32_t place) {
    return TileMap{width, rows, 1}.pixel(place / kWarpSize, place % kWarpSize, 0);
  };
  const auto simulate = [=](Steps counts, Steps steps, const Capacity& gpu) {
    const std::uint32_t rows = counts.size() / job.view.width, block = settings.block / kWarpSize;
    const std::uint32_t tiles = TileMap{job.view.width, rows, 1}.tiles();
    const std::uint32_t wanted = parts_of(!high_words ? 24 : job.shortcuts.cycles ? 8 : 16, block);
    const std::uint32_t warps =
        block * std::min(gpu.sms * std::min(gpu.blocks_per_sm, wanted), parts_of(tiles, block));
    Queue queue{job.view,
                counts,
                steps,
                std::bind_front(pixel_in, rows),
                kWarpSize * tiles,
                kWarpSize * std::clamp(tiles / (64 * warps), 1U, 16U),
                high_words ? 16U : 96U,
                settings.check_every,
                high_words ? kBurstSteps : settings.check_every,
                high_words || job.precision == Precision::f32x2 ? 3.0 : 30.0};
    return queue.play(warps);
  };
  const bool doubles = !job.view.julia || job.precision == Precision::f32x2 ||
                       IntegerDoubling::is_exact_for(Complex<double>{1, 1}, *job.view.julia);
  const int loop = !doubles ? kDeferredLoop : high_words ? kHighWordLoop : kFixedLoop;
  const std::uint32_t places = kWarpSize * TileMap{job.view.width, job.view.height, 1}.tiles();
  WarpPlan plan{kernel,
                {{parts_of(places, settings.block)}, {settings.block}},
                1,
                loop | (has_short_orbits(job) ? 0 : loop_kind(job.shortcuts)),
                [=, rows = job.view.height](const Thread& thread, std::uint32_t) {
                  return pixel_in(rows, thread.global_x());
                }};
  if (kernel.syncs_warps) plan.simulate = simulate;
  plan.round_steps = doubles ? 0 : job.view.iterations;
  return plan;
}

}  // namespace mandelbench::gpu
