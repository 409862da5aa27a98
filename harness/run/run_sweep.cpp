#include "harness/run/run_sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "harness/results/record.hpp"
#include "harness/results/speedups.hpp"
#include "harness/run/context.hpp"
#include "harness/run/supervisor.hpp"
#include "harness/run/sweep_file.hpp"
#include "harness/run/warnings.hpp"
#include "support/input_error.hpp"
#include "support/progress.hpp"

namespace mandelbench {
namespace {

std::vector<std::string> resolution_warnings(const std::vector<Task>& tasks) {
  std::set<std::string> warnings;
  for (const Task& task : tasks) warnings.insert(resolution_warning(task.planned->item));
  warnings.erase("");
  return {warnings.begin(), warnings.end()};
}

class SweepRun {
 public:
  SweepRun(const Sweep& sweep, const SweepOptions& options, const DeviceSource& source)
      : sweep_(sweep), options_(options), source_(source), gpus_(list_gpus_apart(source)) {}

  ResultFile run(const std::atomic<bool>& interrupted) {
    std::vector<Task> tasks = remaining_tasks();
    file_.save();
    if (!tasks.empty()) run_tasks(std::move(tasks), interrupted);
    std::ranges::stable_sort(
        records_, {}, [](const Json& record) { return record.value("case", std::size_t{0}); });
    add_speedups(records_, baselines());
    file_.warn(result_warnings(records_));
    file_.save();
    return std::move(file_.results);
  }

 private:
  [[nodiscard]] Json context() const {
    Json context = current_context(gpus_, options_.command);
    context["sweep"] = {{"id", sweep_.id},
                        {"cases", sweep_.total_cases},
                        {"shard", options_.shard.number},
                        {"shards", options_.shard.count}};
    return context;
  }

  // Records the cases that must be skipped, and returns the others that have no record yet.
  std::vector<Task> remaining_tasks() {
    std::vector<bool> recorded(sweep_.total_cases);
    for (const Json& record : records_) {
      const std::size_t index = record.value("case", recorded.size());
      if (index < recorded.size()) recorded[index] = true;
    }
    Devices known(listing_only(gpus_, source_));
    std::vector<Task> tasks;
    for (const PlannedCase& planned : sweep_.cases) {
      if (recorded[planned.index]) continue;
      Json record = measured_record(planned, known);
      const std::string reason =
          options_.timed ? why_untimed(planned, known) : why_skipped(planned.item, known);
      if (reason.empty()) {
        tasks.push_back({&planned, std::move(record)});
      } else {
        records_.push_back(without_time(std::move(record), "skipped", reason));
      }
    }
    return tasks;
  }

  void run_tasks(std::vector<Task> tasks, const std::atomic<bool>& interrupted) {
    const std::vector<double> all_s = expected_seconds(sweep_.cases, false);
    const auto expected_s = [&](const Task& task) {
      return all_s[task.planned - sweep_.cases.data()];
    };
    double total_s = 0;
    int threads = 1;
    for (const Task& task : tasks) {
      total_s += expected_s(task);
      threads = std::max(threads, task.planned->item.cpu.threads);
    }
    if (options_.timed) {
      if (!options_.quiet)
        fmt::print(stderr, "{} of {} cases to run: about {}\n", tasks.size(), sweep_.cases.size(),
                   duration_text(total_s));
      file_.warn(machine_warnings(file_.results.context, threads));
      file_.warn(resolution_warnings(tasks));
    }
    Progress progress;
    double done_s = 0;
    const auto finished = [&](const Task& task, Json record) {
      done_s += expected_s(task);
      file_.add(std::move(record));
    };
    const auto tick = [&](const Task& task) {
      const Case& item = task.planned->item;
      progress.show(done_s / total_s,
                    fmt::format("{}/{} {} {}", records_.size(), sweep_.cases.size(),
                                item.variant->name, item.job.view.name),
                    options_.timed ? total_s : 0);
    };
    supervise(std::move(tasks),
              {source_, options_.timed, options_.timeout_s, interrupted, finished, tick});
  }

  [[nodiscard]] std::set<std::string> baselines() const {
    std::set<std::string> names;
    for (const PlannedCase& planned : sweep_.cases) {
      if (planned.item.variant->role.baseline) names.insert(planned.item.variant->name);
    }
    return names;
  }

  const Sweep& sweep_;
  const SweepOptions& options_;
  const DeviceSource& source_;
  gpu::GpuList gpus_;
  SweepFile file_{sweep_, options_, context()};
  std::vector<Json>& records_ = file_.results.records;
};

}  // namespace

ResultFile run_sweep(const Sweep& sweep, const SweepOptions& options, const DeviceSource& source,
                     const std::atomic<bool>& interrupted) {
  return SweepRun(sweep, options, source).run(interrupted);
}

int exit_status(const std::vector<Json>& records, bool may_be_idle) {
  bool ran = may_be_idle;
  for (const Json& record : records) {
    if (record["status"] != "ok" && record["status"] != "skipped") return 1;
    // A case on the virtual GPU is skipped for timing, but it did run.
    ran = ran || record["status"] == "ok" || record.contains("checked_pixels");
  }
  return ran ? 0 : 1;
}

}  // namespace mandelbench
