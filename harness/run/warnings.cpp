#include "harness/run/warnings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "harness/results/record.hpp"
#include "harness/results/statistics.hpp"
#include "support/text.hpp"

namespace mandelbench {

bool is_fit_for_timing(const std::string& build_type) {
  return build_type == "Release" || build_type == "RelWithDebInfo";
}

std::vector<std::string> machine_warnings(const Json& context, int threads) {
  std::vector<std::string> warnings;
  const std::string build_type = context["build_type"];
  if (!is_fit_for_timing(build_type)) {
    warnings.push_back(fmt::format("this is a {} build; time a Release build", build_type));
  }
  const auto cpus = context["machine"]["logical_cpus"].get<double>();
  if (context["load"].is_number() && context["load"] > std::max(0.5, (cpus - threads) / 2)) {
    warnings.push_back(fmt::format("the load is {:.1f}, so other work may slow the cases",
                                   context["load"].get<double>()));
  }
  if (context["cpu_quota"].is_number() && context["cpu_quota"] < threads) {
    warnings.push_back(fmt::format("the CPU quota is {:.2g}, and {} threads will be throttled",
                                   context["cpu_quota"].get<double>(), threads));
  } else if (context["allowed_cpus"] < threads) {
    warnings.push_back(
        fmt::format("{} threads will share {} CPUs", threads, context["allowed_cpus"].get<int>()));
  }
  if (context["governor"].is_string() && context["governor"] != "performance") {
    warnings.push_back(fmt::format("frequency scaling is on (governor {}); choose performance",
                                   plain_text(context["governor"])));
  }
  for (const Json& gpu : context["devices"]) {
    if (gpu["watchdog"] != true) continue;
    warnings.push_back(
        fmt::format("{} drives a display, so long launches are cut short for its watchdog",
                    plain_text(gpu["name"])));
  }
  return warnings;
}

std::vector<std::string> result_warnings(const std::vector<Json>& records) {
  constexpr double kHighSpread = 0.1;
  int timed = 0;
  int noisy = 0;
  int throttled = 0;
  int cut = 0;
  std::map<std::string, int> timers;
  for (const Json& record : records) {
    if (!record.contains("samples_s")) continue;
    ++timed;
    noisy += relative_spread(record["samples_s"]) > kHighSpread ? 1 : 0;
    cut += has_costly_cuts(record) ? 1 : 0;
    ++timers[text_at(record, "/timer")];
    throttled += record.contains("throttling") ? 1 : 0;
  }
  std::vector<std::string> warnings;
  if (noisy > 0) {
    warnings.push_back(fmt::format(
        "high variance: in {} of {} cases the middle half of the samples spans more than 10 %",
        noisy, timed));
  }
  if (cut > 0)
    warnings.push_back(
        fmt::format("{} cut into several launches for the display's watchdog, which "
                    "adds to the time",
                    counted(cut, "case was", "cases were")));
  if (const int cases = timers["unheld events"]; cases > 0)
    warnings.push_back(
        fmt::format("the stream could not be held, as under a profiler or CUDA_LAUNCH_BLOCKING, so "
                    "the times of {} include the launch latency",
                    counted(cases, "case")));
  if (const int cases = timers["wall clock"]; cases > 0)
    warnings.push_back(fmt::format("the device's clock did not move, so {} timed by the wall clock",
                                   counted(cases, "case was", "cases were")));
  if (throttled > 0)
    warnings.push_back(fmt::format("the GPU was throttled in {}", counted(throttled, "case")));
  return warnings;
}

}  // namespace mandelbench
