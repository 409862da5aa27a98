// Watches the launches of a program on the virtual GPU, until one kernel has drawn a picture.
#pragma once

#include <shared_mutex>

#include "check/watching/orbit_watch.hpp"
#include "check/watching/store_map.hpp"
#include "harness/model/executed.hpp"
#include "support/stopwatch.hpp"

namespace mandelbench {

// The launches of one kernel, as long as each adds to what those before it have stored.
struct Drawing {
  explicit Drawing(const sim::Kernel& kernel) : watch(kernel) {}

  OrbitWatch watch;
  std::map<std::uint64_t, StoreMap> stores;  // by allocation
  sim::Execution execution{};                // the latest, with the blocks that ran
  std::vector<std::vector<std::byte>> arguments;
  std::vector<const void*> argument_pointers;
  std::string launch_line;
  std::uint64_t first_launch = 0, last_launch = 0;
  double earlier_s = 0;       // the modelled time of the launches before the latest
  std::uint64_t threads = 0;  // that ran
  bool is_sampled = false;    // only some blocks ran
  bool is_cut_short = false;  // and not even those to their end
  std::atomic<bool> last_block_stores = false;
  std::optional<sim::Fault> fault;
};

class DrawingWatcher final : private sim::Watcher {
 public:
  // `finished` is called once a picture is whole or a kernel has faulted, and does not return.
  DrawingWatcher(sim::Gpu& gpu, GpuSpec spec, std::function<void()> finished,
                 std::function<void(bool is_running)> progress);

  // The one with orbits, or else the last. Null before any launch.
  [[nodiscard]] const Drawing* drawing() const { return drawing_.get(); }
  // Whether a thread past the end of its grid would store outside the buffer. It spoils the
  // picture.
  bool lacks_a_guard();

 private:
  std::unique_ptr<sim::Follower> follower_for(std::uint64_t block, std::uint32_t warp) override;
  void storing(const sim::Warp& warp, const sim::GlobalStore& store) override;

  void execute(sim::Execution& execution);
  void run_in_passes(sim::Execution& execution);
  [[nodiscard]] bool has_orbits() const {
    return drawing_ && drawing_->watch.seen.orbits.size() >= 8;
  }
  [[nodiscard]] std::uint64_t fresh_bytes() const;
  [[nodiscard]] bool is_whole() const;

  sim::Gpu& gpu_;
  GpuSpec spec_;
  std::function<void()> finished_;
  std::function<void(bool)> progress_;
  std::unique_ptr<Drawing> drawing_;
  std::shared_mutex mutex_;  // of its `stores`
  std::uint64_t launches_ = 0;
  double work_ = 0;
  Stopwatch stopwatch_;
  bool has_barrier_ = false;
  std::uint32_t warps_per_block_ = 1;
  std::atomic<int> followers_left_ = 0;
};

}  // namespace mandelbench
