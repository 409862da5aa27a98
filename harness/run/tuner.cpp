#include "harness/run/tuner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "harness/model/model.hpp"
#include "harness/plan/search.hpp"
#include "harness/results/record.hpp"
#include "harness/results/statistics.hpp"
#include "harness/run/context.hpp"
#include "harness/run/supervisor.hpp"
#include "harness/run/sweep_file.hpp"
#include "support/progress.hpp"

namespace mandelbench {
namespace {

constexpr std::size_t kCasesPerTry = 5;
constexpr std::size_t kFewestTries = 12;
constexpr int kScreeningSamples = 3;
constexpr double kScreeningBudgetS = 1;
constexpr std::size_t kFinalists = 4;

using Cases = std::vector<const PlannedCase*>;

double screening_s(const Json& record) {
  if (record.contains("screening_s")) return record["screening_s"];
  // Other work only adds time, so of a few samples the fastest says most.
  return std::ranges::min(record.value("samples_s", std::vector<double>{record["median_s"]}));
}

// An approximate picture wins only where no case is exact.
double score_of(const Json& record, double seconds) {
  constexpr double kPenalty = 1e12;
  const bool approximate =
      wrong_pixels(record) != 0 && param_text(record, "shortcuts", "none") != "none";
  return approximate ? kPenalty * seconds : seconds;
}

// A single sample has no interval, and so rules nothing out.
bool is_tie(const Json& winner, const Json& rival) {
  constexpr double kModelResolution = 1.01;
  if (score_of(winner, 1) != score_of(rival, 1)) return false;
  if (!winner.contains("samples_s"))
    return rival["median_s"] <= kModelResolution * winner["median_s"].get<double>();
  return std::min(winner["samples_s"].size(), rival["samples_s"].size()) < 2 ||
         median_interval(rival["samples_s"]).low <= median_interval(winner["samples_s"]).high;
}

class Tuner {
 public:
  Tuner(const Sweep& sweep, const TuneOptions& options, const DeviceSource& source,
        const std::atomic<bool>& interrupted)
      : sweep_(sweep),
        options_(options),
        source_(source),
        interrupted_(interrupted),
        gpus_(list_gpus_apart(source)) {}

  TuneResult run() {
    std::vector<std::pair<const GpuSpec*, Cases>> spaces;
    const auto add_spaces = [&](const GpuSpec* gpu) {
      for (Cases& cases : by_picture(gpu)) spaces.emplace_back(gpu, std::move(cases));
    };
    if (options_.model_gpus.empty()) add_spaces(nullptr);
    for (const GpuSpec& gpu : options_.model_gpus) add_spaces(&gpu);
    std::vector<Tuned> pictures;
    for (const auto& [gpu, cases] : spaces) {
      gpu_ = gpu;
      if (!interrupted_)
        pictures.push_back(
            tune_picture(cases, options_.budget_s / static_cast<double>(spaces.size())));
    }
    for (const Tuned& tuned : pictures) {
      if (!tuned.cut_by_budget) continue;
      file_.warn(
          {fmt::format("the budget ended a search after {} of {} cases, so it may have missed the "
                       "best; raise --budget",
                       tuned.tried, tuned.cases)});
    }
    file_.save();
    return {std::move(file_.results), std::move(pictures)};
  }

 private:
  [[nodiscard]] Json context() const {
    Json context = current_context(gpus_, options_.sweep.command);
    Json& plan = context["tune"] = {{"id", sweep_.id}, {"cases", sweep_.total_cases}};
    for (const GpuSpec& gpu : options_.model_gpus) plan["gpus"].push_back(gpu.name);
    if (!options_.model_gpus.empty()) model_.sign(context);
    return context;
  }

  Json blank_record(const PlannedCase& planned, const GpuSpec* gpu) {
    return gpu != nullptr ? new_record(planned, gpu->name, "modelled")
                          : measured_record(planned, known_);
  }

  // The cases that can run. Each reason for which others cannot gets one record.
  std::vector<Cases> by_picture(const GpuSpec* gpu) {
    std::map<std::string, std::size_t> positions;
    std::vector<Cases> spaces;
    std::set<std::string> reasons;
    for (const PlannedCase& planned : sweep_.cases) {
      const Json record = blank_record(planned, gpu);
      const std::string reason = gpu != nullptr ? model_.why_not_modelled(planned.item, *gpu)
                                                : why_untimed(planned, known_);
      if (reason.empty()) {
        const auto [entry, is_new] = positions.try_emplace(picture_key(record), spaces.size());
        if (is_new) spaces.emplace_back();
        spaces[entry->second].push_back(&planned);
      } else if (reasons.insert(reason).second && find(record) == nullptr) {
        records_.push_back(without_time(record, "skipped", reason));
      }
    }
    return spaces;
  }

  static std::string key_of(const Json& record) {
    return dump({record.value("case", Json()), record["device"]});
  }

  Json* find(const Json& like) {
    for (; indexed_ < records_.size(); ++indexed_) index_[key_of(records_[indexed_])] = indexed_;
    const auto found = index_.find(key_of(like));
    return found == index_.end() ? nullptr : &records_[found->second];
  }

  Json* record_of(const PlannedCase& planned) { return find(blank_record(planned, gpu_)); }

  // Each record takes the place of any earlier one of its case.
  void take(const std::vector<PlannedCase>& cases) {
    const auto keep = [&](Json record) {
      if (Json* earlier = find(record)) {
        if (is_timed(record) && is_timed(*earlier)) record["screening_s"] = screening_s(*earlier);
        *earlier = file_.stamped(std::move(record));
        file_.save();
      } else {
        file_.add(std::move(record));
      }
    };
    std::vector<Task> tasks;
    for (const PlannedCase& planned : cases) {
      if (gpu_ == nullptr) {
        tasks.push_back({&planned, blank_record(planned, nullptr)});
      } else if (!interrupted_) {
        const Stopwatch stopwatch;
        const CpuStopwatch cpu_stopwatch;  // which stands still while the process is stopped
        keep(model_.predict(planned, {*gpu_})[0]);
        spent_s_ += std::min(stopwatch.seconds(), cpu_stopwatch.seconds());
      }
    }
    if (tasks.empty()) return;
    spent_s_ += supervise(std::move(tasks),
                          {source_, true, options_.sweep.timeout_s, interrupted_,
                           [&](const Task& /*task*/, Json record) { keep(std::move(record)); },
                           [](const Task& /*task*/) {}});
  }

  Tuned tune_picture(const Cases& cases, double budget_s) {
    const std::size_t allowance = std::max(cases.size() / kCasesPerTry, kFewestTries);
    spent_s_ = 0;
    bool cut_by_budget = false;
    Progress progress;
    std::size_t tried = 0;
    const auto screen = [&](std::span<const std::size_t> positions) {
      progress.show(static_cast<double>(tried) / static_cast<double>(allowance),
                    cases[0]->item.job.view.name);
      std::vector<PlannedCase> fresh;
      for (const std::size_t i : positions) {
        if (record_of(*cases[i]) != nullptr) continue;
        PlannedCase& planned = fresh.emplace_back(*cases[i]);
        planned.repetitions = std::min(planned.repetitions, kScreeningSamples);
        planned.budget_s = std::min(planned.budget_s, kScreeningBudgetS);
      }
      const bool affordable = tried == 0 || spent_s_ < budget_s;
      if (affordable) take(fresh);
      cut_by_budget = cut_by_budget || (!affordable && !fresh.empty());
      Scores scores;
      for (const std::size_t i : positions) {
        const Json* record = record_of(*cases[i]);
        if (record == nullptr) break;
        scores.push_back(is_timed(*record) ? score_of(*record, screening_s(*record))
                                           : std::numeric_limits<double>::infinity());
      }
      tried += scores.size();
      return scores;
    };
    const std::vector<std::size_t> ranking = search(cases, allowance, screen);
    Tuned tuned{confirmed(cases, ranking), cases.size(), tried, cut_by_budget};
    for (std::size_t i = 1; i < tuned.finalists.size(); ++i) {
      if (is_tie(tuned.finalists[0], tuned.finalists[i])) tuned.tied.push_back(i);
    }
    return tuned;
  }

  // A finalist that turns out wrong leaves its place to the next.
  std::vector<Json> confirmed(const Cases& cases, std::vector<std::size_t> ranking) {
    for (;;) {
      std::erase_if(ranking, [&](std::size_t i) { return !is_timed(*record_of(*cases[i])); });
      std::vector<Json> finalists;
      std::vector<PlannedCase> again;
      bool all_confirmed = true;
      for (std::size_t k = 0; k < std::min(kFinalists, ranking.size()); ++k) {
        again.push_back(*cases[ranking[k]]);
        finalists.push_back(*record_of(again.back()));
        all_confirmed = all_confirmed && finalists.back().contains("screening_s");
      }
      if (gpu_ != nullptr || all_confirmed || interrupted_) {
        std::ranges::stable_sort(
            finalists, {}, [](const Json& record) { return score_of(record, record["median_s"]); });
        return finalists;
      }
      take(again);
    }
  }

  const Sweep& sweep_;
  const TuneOptions& options_;
  const DeviceSource& source_;
  const std::atomic<bool>& interrupted_;
  gpu::GpuList gpus_;
  Devices known_{listing_only(gpus_, source_)};
  Model model_;
  const GpuSpec* gpu_ = nullptr;  // that is being modelled
  SweepFile file_{sweep_, options_.sweep, context()};
  std::vector<Json>& records_ = file_.results.records;
  std::map<std::string, std::size_t> index_;
  std::size_t indexed_ = 0;  // records
  double spent_s_ = 0;       // on the picture in hand
};

}  // namespace

TuneResult tune(const Sweep& sweep, const TuneOptions& options, const DeviceSource& source,
                const std::atomic<bool>& interrupted) {
  return Tuner(sweep, options, source, interrupted).run();
}

}  // namespace mandelbench
