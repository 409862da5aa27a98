#include "variants/ladders.hpp"

#include <algorithm>

namespace mandelbench {
namespace {

struct Step {
  std::string variant, name;
  Values params;
  std::string why;
};

Values vector_params(Value check_every, const char* refill, const char* shortcuts = "none") {
  return {{"check-every", std::move(check_every)}, {"refill", refill}, {"shortcuts", shortcuts}};
}

// Where a case has the parameters of several rungs, it is the one that names the most.
std::vector<Step> cpu_ladder() {
  Values one_vector = vector_params(1, "off");
  one_vector["interleave"] = 1;
  return {
      {"serial", "serial", Values(),
       "The plain loop. Each step waits for the one before, so most of the core is idle."},
      {"tbb", "threads", Values(),
       "Rows are independent. Work stealing evens out the rows that cross the set."},
      {"simd", "vectors", one_vector,
       "One instruction steps a vector of pixels, but a vector waits for its slowest lane."},
      {"simd", "interleaving", vector_params(1, "off"),
       "Instruction-level parallelism: independent vectors hide each other's latency."},
      {"simd", "deferred tests", vector_params(8, "off"),
       "The escape test costs as much as the step. An escape is final, so it is enough to test "
       "every eighth step and bisect the last eight."},
      {"simd", "lane refill", vector_params(8, "on"),
       "The last running lanes of a tile are packed into full vectors with those of other tiles. "
       "It pays where the counts of neighboring pixels differ most."},
      {"simd", "adaptive tests", vector_params("auto", "on"),
       "The interval between tests grows with the orbit, and shrinks where escapes are frequent."},
      {"simd", "exact shortcuts", vector_params("auto", "on", "exact"),
       "The cardioid and bulb test, periodicity checking and mirroring skip work and change no "
       "pixel. They need the inside of the set, or the real axis, in view."},
      {"simd", "fill", vector_params("auto", "on", "exact+fill"),
       "A region whose border has one count is filled. It may get a few pixels wrong."},
  };
}

}  // namespace

const std::vector<GpuRung>& gpu_ladder() {
  static const std::vector<GpuRung> ladder = [] {
    std::vector<GpuRung> all;
    for (const gpu::KernelSpec& kernel : gpu::all_kernels()) {
      for (const gpu::KernelRung& rung : kernel.rungs) {
        const auto base =
            std::ranges::find(all, rung.over, [](const GpuRung& own) { return own.rung->name; });
        if (base == all.end() && !all.empty())
          throw std::logic_error(kernel.file + ": no rung before it is called " + rung.over);
        Values params = rung.changes;
        if (base != all.end()) params.insert(base->params.begin(), base->params.end());
        all.push_back({&kernel, &rung, params});
      }
    }
    return all;
  }();
  return ladder;
}

std::vector<Rung> rungs_of(const std::string& variant) {
  std::vector<Rung> rungs;
  const std::vector<Step> steps = cpu_ladder();
  for (int i = 0; i < std::ssize(steps); ++i) {
    if (steps[i].variant == variant)
      rungs.push_back({"cpu-ladder", i, steps[i].name, steps[i].params, steps[i].why,
                       i > 0 ? steps[i - 1].name : ""});
  }
  for (int i = 0; i < std::ssize(gpu_ladder()); ++i) {
    auto [kernel, rung, params] = gpu_ladder()[i];
    params["kernel"] = kernel->name;
    if (kernel->variant == variant)
      rungs.push_back({"gpu-ladder", i, rung->name, params, rung->why, rung->over});
  }
  return rungs;
}

}  // namespace mandelbench
