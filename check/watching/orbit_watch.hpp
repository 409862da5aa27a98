// Finds orbits in what threads of the virtual GPU compute, however their code is written. A thread
// has one if two of the numbers that it adds again and again are a c, and its sums then include
// c² + c and the next two values.
#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <set>

#include "check/verdict/convention.hpp"
#include "simulator/watcher.hpp"

namespace mandelbench {

struct WatchedOrbit {
  Complex<double> c;
  Slip slip = Slip::none;
  bool is_f64 = false;
  std::uint32_t steps = 0;      // the times that it added c's imaginary part
  std::uint32_t statement = 0;  // that did so first
  // The thread's next store to each buffer: the allocation, and the offset.
  std::vector<std::pair<std::uint64_t, std::uint64_t>> stores = {};
};

// What the followed warps have shown.
struct Sightings {
  std::vector<WatchedOrbit> orbits;
  std::map<std::uint32_t, std::uint64_t> steps_at;  // how often a statement has added c's y
  std::set<std::uint64_t> integer_bounds;           // that a comparison had, the same each time
  std::set<double> real_bounds;
  // The range of each statement that makes a real of an integer.
  std::map<std::uint32_t, std::pair<std::int64_t, std::int64_t>> conversions;
};

class OrbitWatch {
 public:
  explicit OrbitWatch(const sim::Kernel& kernel);

  std::unique_ptr<sim::Follower> follower();

  const sim::Kernel& kernel;
  Sightings seen;  // complete once the launch has ended

 private:
  friend class OrbitFollower;
  enum class Role : std::uint8_t {
    none,
    sum,
    fused_sum,
    real_comparison,
    integer_comparison,
    conversion
  };
  struct Tap {
    Role role = Role::none;
    bool is_wide = false;
  };

  std::vector<Tap> taps_;  // of each statement
  std::map<std::uint32_t, std::pair<double, double>>
      compared_;  // each operand's range, in all warps
  std::mutex mutex_;
  // A search among all of a thread's numbers is slow, so a kernel gets only so many that fail.
  std::atomic<int> wide_searches_left_ = 3000;
  std::vector<std::atomic<bool>> adds_c_;  // of each statement
};

}  // namespace mandelbench
