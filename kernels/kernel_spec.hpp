// What table.json says of a kernel. Lists, sweeps, the ladder's study and the report follow from
// it.
#pragma once

#include "kernels/device/program.hpp"

namespace mandelbench::gpu {

// What a case can ask of a kernel's code. A kernel that says nothing of a trait has only its plain
// value: f64, fused, 32-bit pixels, 1D, one pixel per thread, a test at each step and no shortcut.
enum class Trait : std::uint8_t {
  precision,
  arithmetic,
  layout,
  indexing,
  unroll,
  unroll_order,
  check_every,  // 0 is a test at each step, 1 a stretch of any length, and more one of that length
  interleave,
  power,
  bulbs,
  cycles,
  derivative
};
using Traits = std::array<int, static_cast<int>(Trait::derivative) + 1>;
Traits traits_of(const Job& job, const Settings& settings);
// The axis or shortcut that a trait comes from, and the value as it would be typed there.
std::pair<std::string, std::string> words_of(std::size_t trait, int value);

// A kernel that has one of these has those before it too. The last two come with every layout.
enum class Colors : std::uint8_t { from_table, computed, traced };
Colors colors_of(const Job& job);
inline bool needs_shading(const Job& job) {
  return job.view.power != 2 || colors_of(job) == Colors::traced;
}

inline constexpr std::uint32_t kShortOrbits = 128;
inline bool has_short_orbits(const Job& job) { return job.view.iterations < kShortOrbits; }

struct Instance {
  Kernel kernel;
  void (*launch)(const Kernel& kernel, const Band& band);
  Traits traits = traits_of({}, {});
  Kernel for_short_orbits = kernel;

  [[nodiscard]] Kernel kernel_of(const Job& job) const {
    return has_short_orbits(job) ? for_short_orbits : kernel;
  }
};
// By name, precision, arithmetic and layout.
using Launches = std::map<std::string, decltype(Instance::launch)>;

struct KernelRung {
  std::string name;
  std::string over;  // the rung that it builds on
  Values changes;    // the axis on which it differs from that one
  std::string why;
  std::string views = {};  // if it is not for all the study's
};

WarpPlan plan_on_grid(const Kernel& kernel, const Job& job, const Settings& settings);

struct KernelSpec {
  std::string summary;
  std::string variant = "cuda";
  std::vector<KernelRung> rungs = {};
  std::vector<Trait> at_run_time = {};  // every instance has all the values of these
  Colors colors = Colors::from_table;
  std::uint32_t max_threads = kMaxThreadsPerBlock;
  bool first_choice = false;  // among its variant's kernels
  std::size_t scratch_bytes_per_pixel = 0;
  std::size_t extra_scratch_bytes = 0;
  WarpPlan (*plan)(const Kernel&, const Job&, const Settings&) = nullptr;  // null if not modelled
  std::vector<Instance> instances;
  std::string file = {};
  std::string name = {};  // ladder/02_blocks_2d.cu is `blocks-2d`
  std::string builds_on = {};
  bool side_trip = false;  // the top rung has nothing of it

  // Null if it is not compiled for this, and then `why_not` says what it lacks.
  [[nodiscard]] const Instance* instance_for(const Job& job, const Settings& settings) const;
  [[nodiscard]] std::string why_not(const Job& job, const Settings& settings) const;
  // The axes on which it has more than the plain value, with its values or "any".
  [[nodiscard]] std::vector<std::pair<std::string, std::string>> axes() const;
};

// In reading order: the ladder, then the rest.
const std::vector<KernelSpec>& all_kernels();
const KernelSpec& find_kernel(std::string_view name);
// The one in `settings` if that can run the case, or else the variant's first choice, or its
// first that can, or null.
const KernelSpec* kernel_for(std::string_view variant, const Job& job, const Settings& settings);
// With a number in place of `--check-every auto`.
Settings with_stretch(std::string_view variant, const Job& job, Settings settings, int f32_per_f64);

}  // namespace mandelbench::gpu
