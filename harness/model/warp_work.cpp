#include "harness/model/warp_work.hpp"

#include <mutex>

#include "cpu/scalar.hpp"
#include "cpu/threads.hpp"
#include "kernels/plans/plans.hpp"
#include "variants/exact_image.hpp"

namespace mandelbench {
namespace {

// Walks warps one after another, and sums what they have in common.
class WarpWalker {
 public:
  WarpWalker(const Case& item, const PixelWork& work, const WarpWork& launch,
             std::vector<std::uint32_t>* idle)
      : job_(item.job), stretch_(item.gpu.check_every), work_(work), launch_(launch), idle_(idle) {}

  double useful_steps = 0;
  double sectors = 0;

  Warp walk(std::uint64_t index) {
    const gpu::WarpPlan& plan = launch_.plan;
    const std::uint64_t block = index / launch_.warps_a_block;
    const auto first = static_cast<std::uint32_t>(index % launch_.warps_a_block * gpu::kWarpSize);
    const gpu::Dim shape = plan.shape.block;
    threads_.clear();
    for (std::uint32_t i = first; i < std::min(first + gpu::kWarpSize, shape.x * shape.y); ++i) {
      threads_.push_back({{i % shape.x, i / shape.x},
                          {static_cast<std::uint32_t>(block % plan.shape.grid.x),
                           static_cast<std::uint32_t>(block / plan.shape.grid.x)},
                          plan.shape});
    }
    // Lanes reconverge after each pixel, or after all those that are in flight together.
    const std::uint32_t together = plan.persistent ? plan.slots : 1;
    Warp warp;
    for (std::uint32_t slot = 0; slot < plan.slots; slot += together) {
      pixels_.clear();
      for (std::uint32_t i = slot; i < slot + together; ++i) gather(i);
      if (pixels_.empty()) break;
      charge(warp, static_cast<float>(together));
    }
    return warp;
  }

 private:
  void gather(std::uint32_t slot) {
    constexpr std::uint64_t kSector = 32;
    const std::size_t bytes = bytes_per_pixel(job_.paint.layout);
    const int stores = job_.paint.layout == Layout::rgb3 ? 3 : 1;
    std::uint64_t last_sector = ~std::uint64_t{0};
    for (const gpu::Thread& thread : threads_) {
      const gpu::Pixel at = launch_.plan.pixel(thread, slot);
      if (!at.exists) continue;
      pixels_.push_back(std::uint64_t{at.y} * job_.view.width + at.x);
      const std::uint64_t sector = pixels_.back() * bytes / kSector;
      sectors += sector != last_sector ? stores : 0;
      last_sector = sector;
    }
  }

  // A lane's steps in the main loop, and in the replay. Only a fixed stretch may pass the limit.
  [[nodiscard]] std::pair<std::uint32_t, std::uint32_t> loop_steps(std::uint32_t steps,
                                                                   bool escapes) const {
    const std::uint32_t first = job_.view.julia ? 0 : 1;
    steps -= std::min(steps, first);
    const int loop = launch_.plan.loop;
    if ((loop & (kDeferredLoop | kFixedLoop)) == 0 || steps == 0) return {steps, 0};
    const std::uint32_t looped = gpu::parts_of(steps, stretch_) * stretch_;
    if ((loop & kFixedLoop) == 0 && looped > job_.view.iterations - first)
      return {looped - stretch_, steps + stretch_ - looped};
    return {looped, escapes ? steps + stretch_ - looped : 0};
  }

  void charge(Warp& warp, float pixels_per_lane) {
    const std::vector<std::uint32_t>& steps = work_.steps();
    std::uint32_t slowest = 0;
    std::uint32_t slowest_outside = 0;
    std::uint32_t looped = 0, replayed = 0;
    for (const std::uint64_t pixel : pixels_) {
      const std::uint32_t count = work_.counts[pixel];
      useful_steps += steps[pixel];
      slowest = std::max(slowest, steps[pixel]);
      slowest_outside = std::max(slowest_outside, count < job_.view.iterations ? count : 0);
      const auto [own, again] = loop_steps(steps[pixel], count < job_.view.iterations);
      looped = std::max(looped, own), replayed = std::max(replayed, again);
    }
    warp.looped += pixels_per_lane * static_cast<float>(looped);
    warp.replayed += pixels_per_lane * static_cast<float>(replayed);
    warp.steps += pixels_per_lane * static_cast<float>(slowest);
    warp.traced += pixels_per_lane * static_cast<float>(slowest_outside);
    warp.pixels += pixels_per_lane;
    if (idle_ == nullptr) return;
    for (const std::uint64_t pixel : pixels_) (*idle_)[pixel] = slowest - steps[pixel];
  }

  const Job& job_;
  std::uint32_t stretch_;
  const PixelWork& work_;
  const WarpWork& launch_;
  std::vector<std::uint32_t>* idle_;
  std::vector<gpu::Thread> threads_;
  std::vector<std::uint64_t> pixels_;
};

void add_dynamic(WarpWork& work, const gpu::DynamicWork& dynamic) {
  for (const std::vector<gpu::WarpCost>& launch : dynamic.launches) {
    for (const gpu::WarpCost& warp : launch)
      work.warps.push_back({warp.steps, 0, warp.pixels, warp.steps, warp.replayed});
    work.launch_ends.push_back(work.warps.size());
  }
  work.useful_steps = dynamic.useful_steps;
  work.wrong_pixels += dynamic.wrong_pixels;
}

}  // namespace

std::string unmodelled_perturbation(const Case& item) {
  const Job& job = item.job;
  const bool plain = !job.shortcuts.bla && job.view.unit_decade == 0 &&
                     detail_of(job.fitted_paint()) != Detail::sample;
  return !item.variant->perturbation || plain
             ? ""
             : "the model covers perturbation without bla and layers, and down to 1e-290";
}

bool can_model(const Case& item) {
  return item.variant->has_warp_plan() && item.job.view.pixels() <= gpu::kMaxPixelsPerLaunch &&
         unmodelled_perturbation(item).empty();
}

PixelWork::PixelWork(const Case& item, std::shared_ptr<const DeepTables> tables)
    : deep(std::move(tables)) {
  const Job& job = item.job;
  if (item.variant->perturbation && !deep)
    deep = std::make_shared<DeepTables>(deep_tables_for(job, nullptr));
  counts = exact_counts(job, deep);
  if (deep && job.precision == Precision::f32) {
    const auto wide =
        exact_counts(job, std::make_shared<DeepTables>(make_deep_tables(job.view, 0)));
    for (std::size_t i = 0; i < counts.size(); ++i) wrong_pixels += counts[i] != wide[i] ? 1 : 0;
  }
  if (job.shortcuts.bulbs || loop_kind(job.shortcuts) != 0) {
    const bool bursts = (item.variant->program->plan(job, item.gpu).loop & kHighWordLoop) != 0;
    shortened = cpu::steps_taken(job, bursts ? gpu::kBurstSteps : item.gpu.check_every);
  }
  for (std::size_t i = 0; i < shortened.size(); ++i)
    wrong_pixels += counts[i] < job.view.iterations && shortened[i] < counts[i] ? 1 : 0;
  const Rows copies =
      detail_of(job.fitted_paint()) == Detail::sample ? Rows() : find_mirror(job).copies;
  if (copies.count == 0) return;
  if (shortened.empty()) shortened = counts;
  std::fill_n(&shortened[std::size_t{copies.first} * job.view.width],
              std::size_t{copies.count} * job.view.width, 0);
}

double WarpWork::lane_steps() const {
  double steps = 0;
  for (const Warp& warp : warps) steps += warp.steps;
  return steps * gpu::kWarpSize;
}

double WarpWork::sectors_per_warp() const {
  double stores = 0;
  for (const Warp& warp : warps) stores += warp.pixels;
  return sectors / stores;
}

WarpWork warp_work(const Case& asked, const PixelWork& work, std::vector<std::uint32_t>* idle,
                   const gpu::Capacity& capacity) {
  const Case item = on_gpu_with(asked, 1);
  WarpWork launch{item.variant->program.value().plan(item.job, item.gpu), 0, {}, 0, 0};
  launch.warps_a_block = gpu::parts_of(launch.plan.shape.block.size(), gpu::kWarpSize);
  launch.wrong_pixels = work.wrong_pixels;
  if (idle != nullptr) idle->assign(work.counts.size(), 0);
  if (launch.plan.simulate) {
    add_dynamic(launch, launch.plan.simulate(work.counts, work.steps(), capacity));
    return launch;
  }
  if (work.deep)
    launch.segments = segment_shares(make_deep_scene(item.job.view, *work.deep), launch.plan);
  launch.warps.resize(launch.plan.shape.grid.size() * launch.warps_a_block);
  launch.launch_ends = {launch.warps.size()};
  std::mutex totals;
  cpu::Team(cpu::usable_threads())
      .for_ranges(launch.warps.size(), [&](std::size_t begin, std::size_t end) {
        WarpWalker walker(item, work, launch, idle);
        for (std::size_t i = begin; i < end; ++i) launch.warps[i] = walker.walk(i);
        const std::scoped_lock lock(totals);
        launch.useful_steps += walker.useful_steps;
        launch.sectors += walker.sectors;
      });
  return launch;
}

}  // namespace mandelbench
