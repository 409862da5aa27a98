#include "harness/check/advice.hpp"

#include <fmt/format.h>

#include <numeric>

#include "cpu/scalar.hpp"
#include "harness/model/executed.hpp"
#include "harness/results/record.hpp"
#include "harness/verify/convention.hpp"
#include "kernels/source/source_text.hpp"
#include "support/text.hpp"
#include "variants/exact_image.hpp"
#include "variants/ladders.hpp"
#include "variants/users_kernel.hpp"

namespace mandelbench {
namespace {

constexpr double kWorthSaying = 1.05;

class Advice {
 public:
  void add(std::optional<double> gain, const std::string& evidence, const char* change,
           const char* rung) {
    list_.push_back({{"gain", gain ? Json(*gain) : Json()},
                     {"evidence", evidence},
                     {"change", change},
                     {"rung", rung}});
  }
  void add_if_worth_it(double gain, const std::string& evidence, const char* change,
                       const char* rung) {
    if (gain >= kWorthSaying) add(gain, evidence, change, rung);
  }
  void add_inside(const Case& item, double gain, const char* rung) {
    double all = 0, inside = 0;
    for (const std::uint32_t count : exact_counts(item.job))
      all += count, inside += count == item.job.view.iterations ? count : 0;
    if (!item.findings->facts.value("skips_inside", true))
      add_if_worth_it(
          std::min(gain, all / (all - inside + 1)),
          fmt::format("{:.0f} % of its steps are inside the set, where it runs to the limit",
                      100 * inside / all),
          "Test for the main cardioid and the period-2 disc, and stop when z repeats", rung);
  }
  Json sorted() {
    std::ranges::stable_sort(list_, std::greater(), [](const Json& own) {
      return own["gain"].is_null() ? 0.0 : own["gain"].get<double>();
    });
    return list_;
  }

 private:
  std::vector<Json> list_;
};

// About as many as the kernel takes.
double steps_taken(const Case& item) {
  Job job = item.job;
  job.shortcuts = {.bulbs = item.findings->facts.value("skips_inside", false)};
  const std::vector<std::uint32_t> steps =
      job.shortcuts.bulbs ? cpu::steps_taken(job, 1) : exact_counts(job);
  return std::accumulate(steps.begin(), steps.end(), 1.0);
}

// The ladder's own case for a rung, on this picture and in this precision.
Case rung_case(const Case& like, const Catalog& catalog, const std::string& name) {
  const GpuRung& rung =
      *std::ranges::find(gpu_ladder(), name, [](const GpuRung& own) { return own.rung->name; });
  Selection selection = select_view(like.job.view)
                            .set("kernel", rung.kernel->name)
                            .set("block", "128")
                            .set("block-width", "8");
  for (const auto& [axis, value] : rung.params) selection.set(axis, to_text(value));
  return expand(catalog, selection.set("precision", to_text(like.params.at("precision")))).at(0);
}

// A line that compares a root or a power, as an escape test does.
std::string root_in_a_test(const Case& item) {
  for (const std::string& line : split(source::own_text(source_of(item)), '\n')) {
    const bool tests = (source::mentions(line, "while") || source::mentions(line, "if") ||
                        source::mentions(line, "for")) &&
                       line.find_first_of("<>") != std::string::npos;
    for (const char* call : {"sqrt(", "sqrtf(", "cabs(", "cabsf(", "hypot(", "hypotf(", "length(",
                             "pow(", "powf(", "abs(z"}) {
      if (tests && source::mentions(line, call)) return line;
    }
  }
  return "";
}

}  // namespace

Json cuda_advice(const Case& item, const Catalog& catalog, const GpuSpec& gpu, Model& model) {
  ExecutedCase executed;
  try {
    executed = execute(item, gpu);
  } catch (const std::runtime_error&) {
    return Json::array();  // its record says why
  }
  const auto& [launch, loop] = std::tie(executed.longest, executed.loop);
  const auto predict = [&](const char* rung) {
    return model.predict({.item = rung_case(item, catalog, rung)}, {gpu})[0];
  };
  const auto gain = [&](const char* before, const char* after) {
    return predict(before).value("median_s", 1.0) / predict(after).value("median_s", 1.0);
  };
  // The time if each step had these instructions.
  const double steps = steps_taken(item);
  const Instructions step = loop.all * (1 / steps), total = launch.total();
  const auto seconds_with = [&](const Instructions& other) {
    return time_of(launch.with_total(total + (other + step * -1) *
                                                 (steps / gpu::kWarpSize / loop.efficiency *
                                                  total.all / executed.total.all)),
                   gpu)
        .seconds;
  };

  Advice advice;
  Instructions narrow = step;
  if (item.job.precision == Precision::f32 && step.f64 > 0 && step.f32 > 0) {
    const double conversions = loop.conversions / steps;
    narrow = {0, step.f32 + std::max(step.f64 - 2 * conversions, 0.0), step.all - conversions};
    advice.add(seconds_with(step) / seconds_with(narrow),
               fmt::format("its f32 loop has {:.2g} f64 instructions per step", step.f64),
               "Write literals as 2.0f, and call the f versions of functions", "thread-per-pixel");
  } else if (item.job.precision == Precision::f32 && step.f64 > 0) {
    advice.add(std::nullopt, "its loop is all f64, but its counts are only as accurate as f32",
               "Find the coordinate that is rounded to float, or make the loop f32",
               "thread-per-pixel");
  }
  if (loop.has_power) {
    advice.add(
        seconds_with(narrow) /
            seconds_with(narrow.f64 > 0 ? Instructions{8, 0, 12} : Instructions{0, 8, 12}),
        fmt::format("its loop computes a power, and takes {:.0f} instructions per step", step.all),
        "Square by multiplying", "thread-per-pixel");
  } else if (loop.roots.all > 0) {
    const Instructions roots = loop.roots * (1 / steps);
    const Instructions saved =
        narrow.f64 > 0 ? roots : Instructions{0, roots.f64 + roots.f32, roots.all};
    advice.add(seconds_with(narrow) / seconds_with(narrow + saved * -1),
               "its loop takes a square root at every step",
               "Compare the squared modulus with the squared radius", "thread-per-pixel");
  }
  if (loop.tests >= 0.8 * steps)
    advice.add_if_worth_it(
        gain("aligned stores", "deferred tests"), "it tests for escape at every step",
        "Test every 8 or 16 steps, and replay the last of them", "deferred-tests");
  advice.add_inside(item, gain("aligned stores", "interior checks"), "interior-checks");

  // The same steps with the divergence and the tail of our own kernel, in its blocks of 8x16.
  const Json ours = predict("aligned stores");
  const double efficiency = loop.efficiency,
               compact_efficiency = ours.value("warp_efficiency", efficiency);
  ExecutedLaunch compact = launch;
  compact.block_threads = 128, compact.stride = 1;
  compact.blocks = std::max<std::uint64_t>(item.job.view.pixels() / 128, 1);
  compact.warps.assign(4 * compact.blocks,
                       total * (launch.stride * efficiency / compact_efficiency /
                                static_cast<double>(4 * compact.blocks)));
  const ExecutedTime now = time_of(launch, gpu), then = time_of(compact, gpu);
  const double compact_gain =
      now.seconds / (then.seconds * (1 - then.tail_share) / (1 - ours.value("tail_share", 0.0)));
  if (efficiency * 1.03 < compact_efficiency) {
    advice.add_if_worth_it(
        compact_gain,
        fmt::format("divergence leaves its lanes idle for {:.0f} % of their steps",
                    100 * (1 - efficiency)),
        "Give each thread one pixel, in 2D blocks that are 8 threads wide", "blocks-2d");
  } else if (now.occupancy <= 0.5) {
    advice.add_if_worth_it(
        compact_gain,
        fmt::format("its occupancy is {:.0f} %, with {} registers and {} threads per block",
                    100 * now.occupancy, launch.registers, launch.block_threads),
        "Use blocks of 128 threads", "blocks-2d");
  }
  if (efficiency < 0.7)
    advice.add_if_worth_it(gain("persistent warps alone", "lane refill"),
                           fmt::format("its warp efficiency is {:.0f} %", 100 * efficiency),
                           "Let lanes that have finished take new pixels", "lane-refill");
  return advice.sorted();
}

Json measured_advice(const Case& item, const Json& own, const std::vector<Json>& records) {
  // Built-in cases on the same kind of device, by whether they have threads, vectors and shortcuts.
  const auto seconds_of = [&](bool threads, bool vectors, bool exact) {
    for (const Json& record : records) {
      const Json& params = record["params"];
      if (is_timed(record) && !record.contains("source_file") &&
          record["backend"] == own["backend"] && params.contains("threads") == threads &&
          params.contains("isa") == vectors && (param_text(record, "shortcuts") != "none") == exact)
        return record["median_s"].get<double>();
    }
    return std::nan("");
  };
  Advice advice;
  const bool on_cpu = item.variant->device_kind == DeviceKind::cpu;
  if (const std::string line = root_in_a_test(item); !line.empty())
    advice.add(std::nullopt, "it has a root or a power in " + in_quotes(line),
               "Compare the squared modulus with the squared radius", "thread-per-pixel");
  advice.add_inside(item, seconds_of(on_cpu, on_cpu, false) / seconds_of(on_cpu, on_cpu, true),
                    on_cpu ? "exact shortcuts" : "interior-checks");
  if (!on_cpu) return advice.sorted();
  const double seconds = own["median_s"];
  const double busy = own.contains("cpu_time") ? own["cpu_time"]["samples_s"][0].get<double>() /
                                                     own["samples_s"][0].get<double>()
                                               : 2;
  const bool alone = !item.params.contains("threads") && busy < 1.3;
  const double threads_gain = seconds_of(false, false, false) / seconds_of(true, false, false);
  if (alone)
    advice.add_if_worth_it(threads_gain, "it runs on one thread",
                           "Share the rows among threads, a few at a time", "threads");
  const double vectors_gain = seconds / (alone ? threads_gain : 1) / seconds_of(true, true, false);
  if (own.value("ceiling_share", 1.0) < 0.5)
    advice.add_if_worth_it(vectors_gain,
                           fmt::format("it reaches {:.0f} % of what the vector units can do",
                                       100 * own["ceiling_share"].get<double>()),
                           "Step several vectors of pixels at once, and test less often",
                           "vectors, interleaving and deferred tests");
  return advice.sorted();
}

}  // namespace mandelbench
