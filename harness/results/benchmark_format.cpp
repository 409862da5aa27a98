#include "harness/results/benchmark_format.hpp"

#include <algorithm>

#include "harness/results/record.hpp"
#include "harness/results/statistics.hpp"
#include "support/input_error.hpp"
#include "support/limits.hpp"
#include "support/text_file.hpp"

namespace mandelbench {

std::string benchmark_name(const Json& record, const Json& context) {
  std::string name = case_label(record, automatic_params(record, context));
  std::ranges::replace(name, ' ', '/');
  return name;
}

bool is_own_benchmark_file(const std::filesystem::path& path) {
  try {
    const Json json = parse_json(read_text(path, limits::kResultFileBytes));
    // The library's own files also describe the caches.
    return text_at(json, "/context/executable") == "mandelbench" &&
           !json["context"].contains("caches");
  } catch (const InputError&) {
    return false;
  }
}

Json to_benchmark_format(const ResultFile& file) {
  Json rows = Json::array();
  int family = 0;
  for (const Json& record : file.records) {
    if (!record.contains("samples_s")) continue;
    const std::string name = benchmark_name(record, file.context_of(record));
    const std::vector<double> samples_s = record["samples_s"];
    // Threaded code is rated on wall time, so both of the format's clocks hold that.
    const auto row = [&](const std::string& suffix, const char* type, double seconds) {
      return Json{{"name", name + suffix},
                  {"family_index", family},
                  {"per_family_instance_index", 0},
                  {"run_name", name},
                  {"run_type", type},
                  {"repetitions", samples_s.size()},
                  {"threads", 1},
                  {"iterations", record["runs_per_sample"]},
                  {"real_time", seconds * 1e9},
                  {"cpu_time", seconds * 1e9},
                  {"time_unit", "ns"}};
    };
    for (std::size_t i = 0; i < samples_s.size(); ++i) {
      rows.emplace_back(row("", "iteration", samples_s[i]))["repetition_index"] = i;
    }
    rows.emplace_back(row("_median", "aggregate", median(samples_s)))
        .update({{"aggregate_name", "median"}, {"aggregate_unit", "time"}});
    ++family;
  }
  const Json& context = file.context;
  return {{"context",
           {{"date", context["date"]},
            {"host_name", context["machine"]["hostname"]},
            {"executable", "mandelbench"},
            {"num_cpus", context["machine"]["logical_cpus"]},
            {"library_build_type", context["build_type"] == "Debug" ? "debug" : "release"}}},
          {"benchmarks", std::move(rows)}};
}

}  // namespace mandelbench
