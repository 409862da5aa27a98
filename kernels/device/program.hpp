// What a kernel's file gives to the rest: how to launch it on a band, and how it maps to warps.
#pragma once

#include <functional>
#include <span>

#include "fractal/deep/perturbation.hpp"
#include "fractal/job.hpp"
#include "fractal/layout.hpp"
#include "fractal/mirror.hpp"
#include "kernels/device/device.hpp"
#include "kernels/device/mapping.hpp"
#include "support/value.hpp"

namespace mandelbench::gpu {

struct Launched {
  Kernel kernel;
  LaunchShape shape;
};

// How many blocks of a kernel a device holds at once.
struct Capacity {
  std::uint32_t sms;
  std::uint32_t blocks_per_sm;
};

// Whether a band has `colors`.
inline bool has_color_table(const Job& job) {
  constexpr std::uint32_t kLongestTable = 1U << 20;
  return detail_of(job.fitted_paint()) == Detail::count && job.view.iterations <= kLongestTable;
}

// Stores a pixel in any layout, by a lookup where the table has 32-bit words.
struct Canvas {
  Paint paint;
  const std::uint32_t* colors;
  void* pixels;

  MB_INLINE void store(std::uint32_t index, Escape escape) const {
    if (colors == nullptr) return store_escape(paint, pixels, index, escape);
    static_cast<std::uint32_t*>(pixels)[index] = colors[escape.count];
  }
};

// One band of a job, with all its pointers in device memory.
struct Band {
  Device& device;
  const Job& job;
  const Settings& settings;
  Rows rows;
  const void* re;  // the axis tables of the whole image
  const void* im;
  DeepScene deep;  // for perturbation
  void* pixels;
  void* scratch;
  std::optional<Launched>& launched;  // the latest launch
  const Values* params = nullptr;     // the case's values on all its axes
  const void* colors = nullptr;       // each count's pixel, in the job's layout

  [[nodiscard]] std::uint64_t pixel_count() const {
    return std::uint64_t{job.view.width} * rows.count;
  }
  [[nodiscard]] Capacity capacity(const Kernel& kernel) const {
    return {static_cast<std::uint32_t>(device.info().sms),
            static_cast<std::uint32_t>(device.usage(kernel, settings.block).blocks_per_sm)};
  }
  [[nodiscard]] std::int64_t integer(const std::string& axis) const {
    return std::get<std::int64_t>(params->at(axis));
  }

  template <class T>
  [[nodiscard]] Scene<T> scene() const {
    return job.scene(static_cast<const T*>(re), static_cast<const T*>(im)).band(rows);
  }
  [[nodiscard]] GridMap grid_map() const { return {job.view.width, rows.count, settings}; }
  [[nodiscard]] Canvas canvas() const {
    const bool words = bytes_per_pixel(job.paint.layout) == sizeof(std::uint32_t);
    return {job.fitted_paint(), words ? static_cast<const std::uint32_t*>(colors) : nullptr,
            pixels};
  }
  [[nodiscard]] std::uint32_t* words() const { return static_cast<std::uint32_t*>(pixels); }
  // The first word of the scratch memory, set to 0.
  [[nodiscard]] std::uint32_t* counter() const {
    device.fill(scratch, 0, sizeof(std::uint32_t));
    return static_cast<std::uint32_t*>(scratch);
  }
};

// While it lives, what this thread launches with <<<>>> in our kernels' units goes to the band.
struct RoutedLaunches {
  explicit RoutedLaunches(const Band& band);
  RoutedLaunches(const RoutedLaunches&) = delete;
  ~RoutedLaunches();
};

struct WarpCost {
  float steps = 0;
  float pixels = 0;    // the times that it starts new ones
  float replayed = 0;  // steps with a test, after a stretch
};

// What the warps of a kernel do that finds its work as it runs.
struct DynamicWork {
  std::vector<std::vector<WarpCost>> launches;
  double useful_steps = 0;
  std::uint64_t wrong_pixels = 0;
};

// A whole image's launch, as the GPU model sees it.
struct WarpPlan {
  Kernel kernel;
  LaunchShape shape;
  std::uint32_t slots;  // pixels per thread
  int loop;             // the kind of its inner loop, as given to `mark_step`
  std::function<Pixel(const Thread&, std::uint32_t slot)> pixel;
  // A thread's pixels are in flight together, and each block of the shape is one warp's tile,
  // which persistent blocks of `settings.block` threads take from a queue.
  bool persistent = false;
  // In place of `pixel` and the grid, where the mapping depends on each pixel's count and steps.
  std::function<DynamicWork(std::span<const std::uint32_t> counts,
                            std::span<const std::uint32_t> steps, const Capacity&)>
      simulate = nullptr;
  // If its inner loop lies in another that comes round every so many steps.
  std::uint32_t round_steps = 0;
};

// The plan of a kernel that covers the image through a GridMap.
inline WarpPlan grid_plan(const Kernel& kernel, const Job& job, const Settings& settings,
                          int loop) {
  const GridMap map{job.view.width, job.view.height, settings};
  return {kernel, map.shape(), settings.unroll, loop,
          [map](const Thread& thread, std::uint32_t slot) { return map.pixel(thread, slot); }};
}

struct Program {
  void (*launch)(const Band& band);
  WarpPlan (*plan)(const Job& job, const Settings& settings) = nullptr;  // null if not modelled
  std::size_t scratch_bytes_per_pixel = 0;  // there are always at least four bytes
  bool perturbation = false;
  std::size_t extra_scratch_bytes = 0;
  // In place of `launch_bare_steps`, for another back end.
  double (*bare_steps)(Device& device, const Job& job, std::uint32_t steps,
                       void* scratch) = nullptr;
  // In place of `launch`, for a user's kernel: it draws only whole pictures, with pixels of its
  // own.
  std::function<void(void* pixels)> draw_whole = nullptr;
  std::size_t pixel_bytes = 0;
};

// Takes bare steps on the whole device. Returns the steps summed over all threads.
double launch_bare_steps(Device& device, const Job& job, std::uint32_t steps, void* scratch);
// Copies the mirror's rows within `band`, whose first row is at `pixels`.
void launch_mirror(Device& device, const Mirror& mirror, Rows band, std::size_t row_bytes,
                   void* pixels);

}  // namespace mandelbench::gpu
