#include "harness/results/hardware.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "harness/results/record.hpp"
#include "support/text.hpp"

namespace mandelbench {
namespace {

std::vector<std::size_t> timed_columns(const CaseTable& table, bool gpu) {
  std::set<std::size_t> found;
  for (const CaseRow& row : table.rows) {
    for (const auto& [column, cell] : row) {
      if (table.columns[column].gpu == gpu && is_timed(*cell.record)) found.insert(column);
    }
  }
  return {found.begin(), found.end()};
}

// A whole name wins over a part of one.
std::optional<std::size_t> find_baseline(const CaseTable& table,
                                         const std::vector<std::size_t>& columns,
                                         const std::vector<NamedFile>& files,
                                         const std::string& wanted) {
  const std::string word = normalized(wanted);
  for (const bool whole_name : {true, false}) {
    std::vector<std::size_t> found;
    std::vector<std::string> names;
    for (const std::size_t i : columns) {
      const DeviceColumn& column = table.columns[i];
      const bool meant =
          whole_name ? files[column.file].name == wanted || normalized(column.label) == word ||
                           normalized(column.device) == word || normalized(column.name) == word
                     : normalized(column.name).find(word) != std::string::npos;
      if (!meant) continue;
      found.push_back(i);
      names.push_back(in_quotes(column.name));
    }
    if (found.size() > 1 && !whole_name)
      throw InputError(
          fmt::format("baseline: {} could be {}", in_quotes(wanted), joined(names, " or ")));
    if (!found.empty()) return found[0];
  }
  return std::nullopt;
}

Json time_entry(const CaseRow& row, std::size_t column, std::size_t baseline, const Names& chosen) {
  if (!row.contains(column)) return nullptr;
  const Json& record = *row.at(column).record;
  Json entry{{"status", record["status"]}, {"chose", Json::object()}};
  for (const std::string& name : chosen)
    entry["chose"][name] = record["params"].value(name, Json());
  if (!is_timed(record)) return entry;
  entry["median_s"] = record["median_s"];
  if (has_costly_cuts(record)) entry["cut"] = true;
  if (row.contains(baseline) && is_timed(*row.at(baseline).record)) {
    entry["ratio"] =
        record["median_s"].get<double>() / (*row.at(baseline).record)["median_s"].get<double>();
  }
  return entry;
}

// Over the cases that every device timed, so that the means are of one set.
void add_means(Json& hardware) {
  std::vector<double> log_sums(hardware["devices"].size());
  int shared = 0;
  for (const Json& row : hardware["cases"]) {
    if (!std::ranges::all_of(row["times"], [](const Json& time) { return time.contains("ratio"); }))
      continue;
    ++shared;
    for (std::size_t i = 0; i < log_sums.size(); ++i)
      log_sums[i] += std::log(row["times"][i]["ratio"].get<double>());
  }
  hardware["shared_cases"] = shared;
  for (const double sum : log_sums)
    hardware["geometric_means"].push_back(shared > 0 ? Json(std::exp(sum / shared)) : Json());
}

Json hardware_table(const CaseTable& table, const std::vector<std::size_t>& columns,
                    std::size_t baseline) {
  Json hardware{{"device_kind", table.columns[baseline].gpu ? "gpu" : "cpu"},
                {"baseline", table.columns[baseline].name},
                {"devices", Json::array()},
                {"cases", Json::array()}};
  for (const std::size_t column : columns)
    hardware["devices"].push_back(table.columns[column].name);
  for (const CaseRow& row : table.rows) {
    const auto first = std::ranges::find_if(columns, [&](std::size_t column) {
      return row.contains(column) && is_timed(*row.at(column).record);
    });
    if (first == columns.end()) continue;
    const Json& record = *row.at(*first).record;
    const Names chosen = differing_params(row);
    Json entry{
        {"variant", record["variant"]}, {"view", record["view"]}, {"params", record["params"]}};
    for (const std::string& name : chosen) entry["params"].erase(name);
    entry["params"].erase("device");
    for (const std::size_t column : columns)
      entry["times"].push_back(time_entry(row, column, baseline, chosen));
    hardware["cases"].push_back(std::move(entry));
  }
  add_means(hardware);
  return hardware;
}

}  // namespace

Json hardware_tables(const std::vector<NamedFile>& files, const std::string& baseline) {
  const CaseTable table = tabulate(files);
  Json tables = Json::array();
  bool found = baseline.empty();
  std::vector<std::string> names;
  for (const bool gpu : {false, true}) {
    const std::vector<std::size_t> columns = timed_columns(table, gpu);
    for (const std::size_t column : columns) names.push_back(table.columns[column].name);
    const auto chosen =
        baseline.empty() ? std::nullopt : find_baseline(table, columns, files, baseline);
    found = found || chosen;
    if (columns.size() > 1)
      tables.push_back(hardware_table(table, columns, chosen.value_or(columns[0])));
  }
  if (!found) throw InputError(unknown_word("baseline", baseline, names));
  return tables;
}

}  // namespace mandelbench
