// The narrow interface between the kernels and what runs them: CUDA's runtime or the virtual GPU.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <typeinfo>
#include <vector>

#include "kernels/device/thread.hpp"

namespace mandelbench::gpu {

// The widest group of threads that a kernel synchronizes. Such a kernel needs whole warps.
enum class Sync : std::uint8_t { none, warp, block };

// A __global__ function, whose `body` is the array of pointers to its arguments. Where it is not
// `is_function`, the body is its one argument.
struct Kernel {
  const std::type_info* body_type;  // null for one that is launched with <<<>>>
  const void* device_entry;         // null in a build without nvcc
  void (*host_entry)(const void* body, const Thread& thread);  // see released/
  bool syncs_warps;
  bool syncs_block = false;
  bool is_function = false;
  bool threads_may_leave = false;  // see released/
  std::string kept_name = {};      // of one of ours, in a build without nvcc

  // As the build's kernel-stats.json has it, and without its namespaces.
  [[nodiscard]] std::string name() const;
  [[nodiscard]] std::string short_name() const;
};

// One of our functions without the namespaces that it is in. Empty for any other.
std::string own_function_name(const std::string& readable);
std::string without_own_namespaces(std::string name);

struct DeviceInfo {
  std::string name;
  bool host = false;  // the virtual GPU
  int major = 0;
  int minor = 0;
  int sms = 0;
  int max_warps_per_sm = 0;
  int clock_mhz = 0;
  double memory_gb_per_s = 0;
  int f32_per_f64 = 0;  // the ratio of their peak rates
  std::uint64_t memory_bytes = 0;
  int driver_version = 0;
  int runtime_version = 0;
  bool watchdog = false;      // a display kills launches that take seconds
  std::string unusable = {};  // why this build cannot run on it, if it cannot
  bool is_cpu = false;        // under another back end
};

int f32_lanes_per_sm(const DeviceInfo& gpu);
// By the compute capability where that is known, since older drivers report a wrong ratio.
int f32_per_f64(const DeviceInfo& gpu);

// The same on every GPU that CUDA 12 and 13 support.
inline constexpr std::uint32_t kMaxThreadsPerBlock = 1024;
inline constexpr Dim kLargestGrid{0x7FFFFFFF, 65535};

struct KernelUsage {
  int registers = 0;
  std::size_t local_bytes = 0;
  int blocks_per_sm = 0;
};

struct Telemetry {
  std::optional<double> sm_clock_mhz;
  std::optional<double> memory_clock_mhz;
  std::optional<double> energy_j;  // a running total
  std::vector<std::string> throttling;
  std::string driver;
};

// How a device came by a time, from the best way to the worst.
enum class Timing : std::uint8_t {
  events,
  unheld_events,  // the launch latency lies between them too
  wall_clock,     // since the device's own clock did not move
  spoilt,         // a hold timed out, so a delay of the host's may be in it
};

class DeviceError : public std::runtime_error {
 public:
  // After a sticky error every call fails for the rest of the process.
  DeviceError(const std::string& message, bool sticky)
      : std::runtime_error(message), sticky_(sticky) {}
  [[nodiscard]] bool sticky() const { return sticky_; }

 private:
  bool sticky_;
};

// The device is sound, but this case must not run on it.
class Unsupported : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Every call throws DeviceError on failure.
class Device {
 public:
  virtual ~Device() = default;

  [[nodiscard]] virtual const DeviceInfo& info() const = 0;
  virtual std::uint64_t free_bytes() = 0;

  // Both handles undo the call when their last copy goes. `pin` returns null if it cannot.
  virtual std::shared_ptr<void> allocate(std::size_t bytes) = 0;
  virtual std::shared_ptr<void> pin(void* host_memory, std::size_t bytes) = 0;

  virtual void upload(void* to, const void* from, std::size_t bytes) = 0;
  virtual void download(void* to, const void* from, std::size_t bytes) = 0;
  virtual void fill(void* to, std::uint8_t value, std::size_t bytes) = 0;

  virtual KernelUsage usage(const Kernel& kernel, std::uint32_t block_threads) = 0;
  virtual void launch(const Kernel& kernel, const LaunchShape& shape, const void* body) = 0;

  // The device's own time for the work between the two calls. The second waits for that work.
  // Queries, and the clearing of counters, are left out if they come before the first launch.
  virtual void start_timer() = 0;
  virtual double stop_timer_s() = 0;

  virtual Telemetry telemetry() { return {}; }
  // The running total. Each reading can lose some energy, so take few.
  virtual std::optional<double> energy_j() { return telemetry().energy_j; }
  // Of the latest `stop_timer_s`.
  [[nodiscard]] virtual Timing timing() const { return Timing::events; }
  // From now on, launches nothing of its own to time a kernel with.
  virtual void stop_holding() {}

  // Work that someone else's code puts on this device, to be timed like a launch.
  virtual void run_foreign(const std::function<void()>& work, bool /*may_wait*/) { work(); }

  // Threads that share the device hold this while they use it, since it has only one timer.
  [[nodiscard]] std::mutex& mutex() const { return *mutex_; }

 private:
  std::shared_ptr<std::mutex> mutex_ = std::make_shared<std::mutex>();
};

struct GpuList {
  std::vector<DeviceInfo> gpus;
  std::string why_none;
};

GpuList list_gpus();
std::shared_ptr<Device> open_gpu(int index);

}  // namespace mandelbench::gpu
