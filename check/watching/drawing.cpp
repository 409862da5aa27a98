#include "check/watching/drawing.hpp"

#include <algorithm>
#include <numeric>

#include "simulator/runtime/runtime.hpp"
#include "simulator/thread_block.hpp"

namespace mandelbench {
namespace {

struct OutOfTime {};
constexpr double kLongestLaunchS = 25;

// The corners first, since they show how far a grid reaches. Any start of the rest is spread
// evenly.
class BlockOrder {
 public:
  explicit BlockOrder(sim::Dim3 grid)
      : count_(grid.size()),
        leap_(static_cast<std::uint64_t>(0.6180339887 * static_cast<double>(count_))),
        corners_{0, grid.x - 1, count_ - grid.x, count_ - 1} {
    while (std::gcd(leap_, count_) != 1) ++leap_;
  }

  std::vector<std::uint64_t> take(std::uint64_t wanted) {
    std::vector<std::uint64_t> blocks;
    if (steps_ == 0) blocks.assign(corners_.begin(), corners_.end());
    for (; steps_ < count_ && (blocks.size() < wanted || steps_ == 0);
         ++steps_, at_ = (at_ + leap_) % count_) {
      if (!corners_.contains(at_)) blocks.push_back(at_);
    }
    return blocks;
  }

 private:
  std::uint64_t count_, leap_, at_ = 0, steps_ = 0;
  std::set<std::uint64_t> corners_;
};

}  // namespace

DrawingWatcher::DrawingWatcher(sim::Gpu& gpu, GpuSpec spec, std::function<void()> finished,
                               std::function<void(bool)> progress)
    : gpu_(gpu),
      spec_(std::move(spec)),
      finished_(std::move(finished)),
      progress_(std::move(progress)) {
  gpu.execute = [this](sim::Execution& execution) { execute(execution); };
}

std::unique_ptr<sim::Follower> DrawingWatcher::follower_for(std::uint64_t block,
                                                            std::uint32_t warp) {
  const bool is_chosen = warps_per_block_ < 8 || (warp + (block * 2654435761U >> 7)) % 3 == 0;
  return is_chosen && followers_left_-- > 0 ? drawing_->watch.follower() : nullptr;
}

void DrawingWatcher::storing(const sim::Warp& warp, const sim::GlobalStore& store) {
  if (stopwatch_.seconds() > kLongestLaunchS) throw OutOfTime();
  if (warp.owner.index + 1 == warp.owner.grid.launch.grid.size())
    drawing_->last_block_stores = true;
  StoreMap* map = nullptr;
  if (const std::shared_lock lock(mutex_); drawing_->stores.contains(store.allocation))
    map = &drawing_->stores.at(store.allocation);
  if (map == nullptr) {
    const std::scoped_lock lock(mutex_);
    map = &drawing_->stores.try_emplace(store.allocation, *gpu_.memory.near(store.allocation))
               .first->second;
  }
  std::array<std::uint64_t, sim::kLanes> writers{};
  for (std::uint32_t lane = 0; lane < sim::kLanes; ++lane)
    writers[lane] =
        has_barrier_ ? warp.owner.index : warp.owner.index * 1024 + warp.thread_of(lane);
  map->note(store, launches_, writers);
}

std::uint64_t DrawingWatcher::fresh_bytes() const {
  std::uint64_t bytes = 0;
  for (const auto& own : drawing_->stores) bytes += own.second.fresh_bytes;
  return bytes;
}

bool DrawingWatcher::is_whole() const {
  return std::ranges::any_of(drawing_->stores, [&](const auto& own) {
    const StoreMap& map = own.second;
    const bool is_full = drawing_->is_sampled || 2 * map.fresh_bytes > map.buffer.size;
    return map.buffer.size > 1024 && map.lowest < 64 && map.end + 16 >= map.buffer.size && is_full;
  });
}

void DrawingWatcher::execute(sim::Execution& execution) {
  const sim::Kernel& kernel = *execution.kernel;
  const bool goes_on = drawing_ && &drawing_->watch.kernel == &kernel;
  if (has_orbits() && !goes_on) finished_();
  progress_(true);
  if (goes_on) drawing_->earlier_s += summary_of(drawing_->execution, spec_, 1).seconds;
  if (!goes_on)
    drawing_ = std::make_unique<Drawing>(kernel), drawing_->first_launch = launches_, work_ = 0,
    stopwatch_ = {};
  Drawing& own = *drawing_;
  own.last_launch = launches_++;
  if (!goes_on) own.launch_line = sim::Runtime::get().launch_line();
  own.arguments.clear(), own.argument_pointers.clear();
  for (std::size_t i = 0; i < kernel.parameters.size(); ++i) {
    const auto* bytes = static_cast<const std::byte*>(execution.launch.arguments[i]);
    own.argument_pointers.push_back(
        own.arguments.emplace_back(bytes, bytes + kernel.parameters[i].bytes).data());
  }
  has_barrier_ = std::ranges::any_of(
      kernel.blocks, [](const sim::Block& block) { return block.end >= sim::Block::exchange; });
  warps_per_block_ = gpu::parts_of(execution.launch.block.size(), sim::kLanes);
  followers_left_ = own.watch.seen.orbits.size() < 20'000
                        ? 32'000 / std::min<int>(execution.launch.block.size(), sim::kLanes)
                        : 32;

  const std::size_t earlier_orbits = own.watch.seen.orbits.size();
  const std::uint64_t earlier_bytes = fresh_bytes();
  try {
    run_in_passes(execution);
  } catch (const OutOfTime&) {
    own.is_sampled = own.is_cut_short = true;
    finished_();
  }
  own.execution = execution, own.execution.launch.arguments = own.argument_pointers.data();
  if (!execution.outcome.faults.empty()) own.fault = execution.outcome.faults.back();
  // A launch that stores nothing new has drawn another frame over the last.
  const bool repeats = goes_on && fresh_bytes() == earlier_bytes && earlier_bytes != 0;
  if (repeats) {
    own.watch.seen.orbits.erase(own.watch.seen.orbits.begin(),
                                own.watch.seen.orbits.begin() + earlier_orbits);
    own.first_launch = own.last_launch, own.earlier_s = 0;
  }
  if (own.fault || (has_orbits() && (repeats || is_whole())) || (own.is_sampled && !has_orbits()))
    finished_();
  progress_(false);
}

// CUDA promises no order among blocks, so they may as well run in ever larger samples. But blocks
// that are all resident may share out a queue, or wait for each other.
void DrawingWatcher::run_in_passes(sim::Execution& execution) {
  constexpr std::uint64_t kMostThreads = 3'000'000;
  sim::Launch launch = execution.launch;
  launch.watcher = this, launch.stride = 1;
  const std::uint64_t blocks = launch.grid.size();
  const bool is_ordered =
      std::ranges::count(execution.kernel->blocks, sim::Order::grid, &sim::Block::order) != 0;
  sim::Outcome& all = execution.outcome;
  if (launch.grid_barrier != 0 ||
      (is_ordered && blocks <= std::uint64_t{4} * launch.sms * launch.blocks_per_sm)) {
    all = sim::run(*execution.kernel, gpu_.memory, launch);
    drawing_->threads += blocks * launch.block.size();
    return;
  }
  BlockOrder order(launch.grid);
  std::map<std::uint64_t, std::vector<sim::Cost>> costs;  // by block
  all.counts.resize(execution.kernel->instructions.size());
  for (std::uint64_t wanted = 8; costs.size() < blocks && all.faults.empty();) {
    const std::vector<std::uint64_t> chosen = order.take(wanted);
    launch.only = chosen;
    sim::Outcome part = sim::run(*execution.kernel, gpu_.memory, launch);
    work_ += work_of(part.counts), drawing_->threads += chosen.size() * launch.block.size();
    for (std::size_t i = 0; i < part.counts.size(); ++i) {
      for (const auto count : {&sim::Count::warps, &sim::Count::lanes, &sim::Count::sectors})
        all.counts[i].*count += part.counts[i].*count;
    }
    for (std::size_t i = 0; i < chosen.size(); ++i)
      costs[chosen[i]].assign(part.warps.begin() + i * warps_per_block_,
                              part.warps.begin() + (i + 1) * warps_per_block_);
    all.faults = std::move(part.faults);
    // Another kernel's results may be needed whole.
    const double affordable = (has_orbits() ? 1 : 4) * kAffordableWork - work_,
                 each = work_of(all.counts) / static_cast<double>(costs.size());
    const bool is_enough = affordable <= 0 || (has_orbits() && drawing_->threads > kMostThreads);
    if (is_enough && 4 * costs.size() < 3 * blocks) break;
    wanted = std::clamp<std::uint64_t>(static_cast<std::uint64_t>(std::max(affordable / each, 0.0)),
                                       4 + costs.size() / 4, costs.size());
  }
  drawing_->is_sampled = drawing_->is_sampled || costs.size() < blocks;
  for (const auto& own : costs)
    all.warps.insert(all.warps.end(), own.second.begin(), own.second.end());
}

bool DrawingWatcher::lacks_a_guard() {
  sim::Launch launch = drawing_->execution.launch;
  (launch.grid.y > 1 ? launch.grid.y : launch.grid.x) += 1;
  const std::array last{launch.grid.size() - 1};
  launch.only = last;
  if (drawing_->is_cut_short || launch.grid_barrier != 0) return false;
  const sim::Outcome outcome = sim::run(*drawing_->execution.kernel, gpu_.memory, launch);
  return outcome.fatal() != nullptr &&
         outcome.fatal()->what.find(" past the ") != std::string::npos;
}

}  // namespace mandelbench
