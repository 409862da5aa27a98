#include "harness/results/comparison/compare.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "harness/results/comparison/case_table.hpp"
#include "harness/results/comparison/provenance.hpp"
#include "harness/results/record.hpp"
#include "harness/results/statistics.hpp"

namespace mandelbench {
namespace {

// It takes four samples on each side to reach this.
constexpr double kLeastConfidence = 0.95;

std::vector<double> samples_of(const Json& record) {
  return record.contains("samples_s") ? record["samples_s"].get<std::vector<double>>()
                                      : std::vector<double>{record["median_s"]};
}

// Each time in units of the bare step that was measured beside it. Empty if there is none.
std::vector<double> drift_free_samples(const Json& record) {
  std::vector<double> samples = samples_of(record);
  const std::vector<double> ceilings = record.value("ceiling_samples_per_s", std::vector<double>());
  if (ceilings.size() != samples.size()) return {};
  for (std::size_t i = 0; i < samples.size(); ++i) samples[i] *= ceilings[i];
  return samples;
}

// One ratio of a pair: of all its samples, and of the fastest on each side.
struct Evidence {
  double estimate;
  double low;
  double high;
  double fastest;

  [[nodiscard]] Evidence inverted() const { return {1 / estimate, 1 / high, 1 / low, 1 / fastest}; }
  [[nodiscard]] bool above(double limit) const { return low > 1 && estimate > limit; }
  [[nodiscard]] bool wholly_above(double limit) const { return low > limit && fastest > limit; }
  [[nodiscard]] bool within(double limit) const { return low >= 1 / limit && high <= limit; }
};

// What one clock shows.
struct Ratios {
  Evidence plain;
  std::optional<Evidence> drift_free;

  [[nodiscard]] Evidence steadiest() const { return drift_free.value_or(plain); }
};

// `faster` turns the question round.
Ratios ratios_in(const Json& fields, bool faster = false) {
  const auto turned = [&](const Evidence& ratio) { return faster ? ratio.inverted() : ratio; };
  Ratios ratios{
      turned({fields["ratio"], fields["ratio_low"], fields["ratio_high"], fields["fastest_ratio"]}),
      std::nullopt};
  if (fields.contains("drift_free_ratio")) {
    ratios.drift_free = turned({fields["drift_free_ratio"], fields["drift_free_low"],
                                fields["drift_free_high"], fields["drift_free_fastest_ratio"]});
  }
  return ratios;
}

// Both ratios must show it. Other work only ever adds time, so under load the fastest samples
// still show a change that the rest of them blur. Each kind of evidence needs some of the other.
bool is_slower_by_wall_time(const Ratios& wall, double limit) {
  const auto& [plain, drift_free] = wall;
  if (!drift_free) return plain.above(limit);
  const double halfway = (1 + limit) / 2;
  const bool by_all = plain.above(limit) && drift_free->above(limit) &&
                      (plain.fastest > halfway || plain.low > limit);
  const bool by_fastest =
      plain.fastest > limit && drift_free->fastest > limit && drift_free->estimate > halfway;
  return by_all || by_fastest;
}

// Other processes add no CPU time, so it decides unless wall time rules the change out. Idle
// threads add none either, so a change that it misses still counts if wall time leaves no doubt.
bool is_slower_by_both_clocks(const Ratios& wall, const Ratios& cpu, double limit) {
  const bool more_work = cpu.plain.above(limit) && cpu.steadiest().above(limit);
  return (more_work && wall.plain.high > limit) ||
         (wall.plain.wholly_above(limit) && wall.steadiest().wholly_above(limit));
}

// With too few samples only a change that no noise explains shows: every sample is `gross` times
// the other side's.
bool shows_change(const Json& pair, double limit, double gross, bool faster = false) {
  const Ratios wall = ratios_in(pair, faster);
  if (pair["too_few_samples"] == true)
    return std::min(wall.plain.low, wall.steadiest().low) > std::max(limit, gross);
  if (!pair.contains("cpu_time")) return is_slower_by_wall_time(wall, limit);
  return is_slower_by_both_clocks(wall, ratios_in(pair["cpu_time"], faster), limit);
}

std::string verdict_of(const Json& pair, double limit) {
  constexpr double kGross = 3;
  if (shows_change(pair, limit, kGross)) return "slower";
  if (shows_change(pair, limit, kGross, true)) return "faster";
  const Ratios wall = ratios_in(pair);
  // The plain ratio may be too noisy to confirm that nothing changed, but must not deny it.
  const bool same = pair["too_few_samples"] == false && wall.steadiest().within(limit) &&
                    !wall.plain.above(limit) && !wall.plain.inverted().above(limit);
  return same ? "same" : "unclear";
}

Json values_of(const Json& record, const Names& names) {
  Json values = Json::object();
  for (const std::string& name : names) values[name] = record["params"].value(name, Json());
  return values;
}

// The fields that `ratios_in` reads, from two records or from their `cpu_time`.
Json ratio_fields(const Json& base, const Json& other, bool same_machine) {
  const Ratio ratio = ratio_of(samples_of(base), samples_of(other));
  const double fastest = std::ranges::min(samples_of(other)) / std::ranges::min(samples_of(base));
  Json fields{{"ratio", ratio.estimate},
              {"ratio_low", ratio.interval.low},
              {"ratio_high", ratio.interval.high},
              {"confidence", ratio.interval.confidence},
              {"fastest_ratio", fastest}};
  const std::vector<double> steady_base = drift_free_samples(base);
  const std::vector<double> steady_other = drift_free_samples(other);
  if (!same_machine || steady_base.empty() || steady_other.empty()) return fields;
  const Ratio steady = ratio_of(steady_base, steady_other);
  const auto best_ceiling = [](const Json& record) {
    return std::ranges::max(record["ceiling_samples_per_s"].get<std::vector<double>>());
  };
  fields.update({{"drift_free_ratio", steady.estimate},
                 {"drift_free_low", steady.interval.low},
                 {"drift_free_high", steady.interval.high},
                 {"drift_free_fastest_ratio", fastest * best_ceiling(other) / best_ceiling(base)}});
  return fields;
}

Json compare_pair(const CaseCell& base_cell, const CaseCell& other_cell, double threshold) {
  const Json& base = *base_cell.record;
  const Json& other = *other_cell.record;
  const Names differing = differing_params({{0, base_cell}, {1, other_cell}});
  Json pair{{"case", case_label(base, differing)},
            {"variant", base["variant"]},
            {"params", base["params"]},
            {"view", base["view"]},
            {"base_chose", values_of(base, differing)},
            {"other_chose", values_of(other, differing)},
            {"base_s", base["median_s"]},
            {"other_s", other["median_s"]},
            {"base_source", base["source"]},
            {"other_source", other["source"]},
            {"base_cut", has_costly_cuts(base)},
            {"other_cut", has_costly_cuts(other)}};
  const Json kernels[] = {base.value("kernel_name", Json()), other.value("kernel_name", Json())};
  if (kernels[0] != kernels[1] && kernels[0].is_string() && kernels[1].is_string()) {
    pair["base_chose"]["kernel"] = kernels[0];
    pair["other_chose"]["kernel"] = kernels[1];
  }
  // On one kind of device, a change that the bare step shows too is the machine's, not the code's.
  const bool same_machine =
      base["device"] == other["device"] && differing.empty() &&
      base.value("ceiling_version", Json()) == other.value("ceiling_version", Json());
  pair.update(ratio_fields(base, other, same_machine));
  if (same_machine && base.contains("cpu_time") && other.contains("cpu_time"))
    pair["cpu_time"] = ratio_fields(base["cpu_time"], other["cpu_time"], true);
  const bool both_modelled = base["source"] == "modelled" && other["source"] == "modelled";
  pair["too_few_samples"] = !both_modelled && pair["confidence"] < kLeastConfidence;
  pair["verdict"] = verdict_of(pair, 1 + threshold);
  return pair;
}

using ColumnPairs = std::vector<std::pair<std::size_t, std::size_t>>;

// A device pairs with itself in the other file. Those that are left pair with all that are left.
ColumnPairs pair_columns(const CaseRow& row, const std::vector<DeviceColumn>& columns) {
  std::array<std::vector<std::size_t>, 2> left;
  for (const auto& [column, cell] : row) left[columns[column].file].push_back(column);
  ColumnPairs pairs;
  for (const int strictness : {3, 2, 1}) {
    std::erase_if(left[0], [&](std::size_t base) {
      const DeviceColumn& a = columns[base];
      const auto other = std::ranges::find_if(left[1], [&](std::size_t column) {
        const DeviceColumn& b = columns[column];
        return a.device == b.device &&
               (strictness < 2 || (a.label == b.label && a.source == b.source)) &&
               (strictness < 3 || a.index == b.index);
      });
      if (other == left[1].end()) return false;
      pairs.emplace_back(base, *other);
      left[1].erase(other);
      return true;
    });
  }
  for (const std::size_t base : left[0]) {
    for (const std::size_t other : left[1]) pairs.emplace_back(base, other);
  }
  return pairs;
}

}  // namespace

Json geometric_mean(const Json& pairs, const char* ratio) {
  double log_sum = 0;
  for (const Json& pair : pairs) {
    if (!pair.contains(ratio)) return nullptr;
    log_sum += std::log(pair[ratio].get<double>());
  }
  return pairs.empty() ? Json() : Json(std::exp(log_sum / static_cast<double>(pairs.size())));
}

std::vector<std::string> faults(const Json& comparison) {
  std::vector<std::string> found;
  const auto add = [&](const Json& row, const char* status, const char* device) {
    if (row[status] == "ok" || row[status] == "skipped") return;
    found.push_back(fmt::format("{} on {} is {}{}: {}", plain_text(row["case"]),
                                plain_text(row[device]),
                                row.value("base_status", "") == "ok" ? "now " : "",
                                plain_text(row[status]), plain_text(row["reason"])));
  };
  for (const Json& row : comparison["not_timed"]) add(row, "other_status", "other_device");
  for (const Json& row : comparison["unmatched"]) {
    if (row["only_in"] == "other") add(row, "status", "device");
  }
  return found;
}

Json compare_results(const ResultFile& base, const ResultFile& other, double threshold) {
  const CaseTable table = tabulate({{"base", &base}, {"other", &other}}, true);
  Json pairs = Json::array();
  Json unmatched = Json::array();
  Json not_timed = Json::array();
  for (const CaseRow& row : table.rows) {
    std::set<std::size_t> paired;
    for (const auto& [a, b] : pair_columns(row, table.columns)) {
      paired.insert({a, b});
      const Json& record = *row.at(a).record;
      const Json& partner = *row.at(b).record;
      const bool timed = is_timed(record) && is_timed(partner);
      Json entry = timed ? compare_pair(row.at(a), row.at(b), threshold)
                         : Json{{"case", case_label(record)},
                                {"base_status", record["status"]},
                                {"other_status", partner["status"]},
                                {"reason", partner.value("reason", "")}};
      entry.update(
          {{"base_device", table.columns[a].name}, {"other_device", table.columns[b].name}});
      (timed ? pairs : not_timed).push_back(std::move(entry));
    }
    for (const auto& [column, cell] : row) {
      if (paired.contains(column)) continue;
      unmatched.push_back({{"case", case_label(*cell.record)},
                           {"only_in", table.columns[column].file == 0 ? "base" : "other"},
                           {"device", table.columns[column].name},
                           {"status", (*cell.record)["status"]},
                           {"reason", cell.record->value("reason", "")}});
    }
  }
  return {{"geometric_mean", geometric_mean(pairs, "ratio")},
          {"drift_free_geometric_mean", geometric_mean(pairs, "drift_free_ratio")},
          {"context_differences", context_differences(base, other)},
          {"base_warnings", stored_warnings(base)},
          {"other_warnings", stored_warnings(other)},
          {"pairs", std::move(pairs)},
          {"unmatched", std::move(unmatched)},
          {"not_timed", std::move(not_timed)}};
}

std::vector<std::string> regressions(const Json& comparison, double percent) {
  constexpr double kGross = 1.5;
  std::vector<std::string> found = faults(comparison);
  const auto add = [&](const Json& row, const char* device, const std::string& what) {
    found.push_back(
        fmt::format("{} on {} {}", plain_text(row["case"]), plain_text(row[device]), what));
  };
  for (const Json& row : comparison["not_timed"]) {
    if (row["base_status"] == "ok" && row["other_status"] == "skipped")
      add(row, "base_device", "is now skipped");
  }
  for (const Json& row : comparison["unmatched"]) {
    if (row["only_in"] == "base" && row["status"] == "ok") add(row, "device", "is missing");
  }
  for (const Json& pair : comparison["pairs"]) {
    if (shows_change(pair, 1 + percent / 100, kGross))
      add(pair, "other_device", fmt::format("is more than {} % slower", percent));
  }
  if (comparison["pairs"].empty()) found.emplace_back("no case has a time in both files");
  return found;
}

std::vector<Json> best_by_device(const std::vector<ResultFile>& files) {
  std::map<std::string, const Json*> best;
  for (const ResultFile& file : files) {
    for (const Json& record : file.records) {
      if (!is_timed(record) || wrong_pixels(record) != 0 || is_too_fine(record)) continue;
      const Json*& fastest =
          best[dump({view_label(record), picture_key(record), record["device"], record["source"]})];
      if (fastest == nullptr || record["median_s"] < (*fastest)["median_s"]) fastest = &record;
    }
  }
  std::vector<Json> records;
  records.reserve(best.size());
  for (const auto& entry : best) records.push_back(*entry.second);
  return records;
}

}  // namespace mandelbench
