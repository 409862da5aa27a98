#include "cli/output/comparison_table.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "cli/output/result_table.hpp"
#include "harness/results/comparison/compare.hpp"
#include "harness/results/record.hpp"
#include "support/csv.hpp"
#include "support/text.hpp"

namespace mandelbench::cli {
namespace {

using Cells = std::vector<std::vector<std::string>>;

TextStyle style_of(ResultFormat format, bool wide) {
  return format == ResultFormat::markdown ? TextStyle::markdown : screen_style(wide);
}

// The parameters that tell a pair from the others of its variant.
std::vector<std::string> telling_params(const Json& pairs) {
  std::map<std::string, std::set<std::string>> values;
  for (const Json& pair : pairs) {
    for (const auto& param : pair["params"].items())
      values[dump(pair["variant"]) + param.key()].insert(dump(param.value()));
  }
  std::vector<std::string> texts;
  for (const Json& pair : pairs) {
    Json telling = Json::object();
    for (const auto& param : pair["params"].items()) {
      if (values[dump(pair["variant"]) + param.key()].size() > 1)
        telling[param.key()] = param.value();
    }
    texts.push_back(params_text({{"params", telling}}));
  }
  return texts;
}

std::string ratio_text(const Json& ratio) { return fmt::format("{:.3f}", ratio.get<double>()); }

std::string time_text(double seconds, bool cut) {
  return seconds_text(seconds) + (cut ? " (cut for a watchdog)" : "");
}

std::string with_choices(const std::string& text, const Json& chose) {
  return chose.empty() ? text : text + " [" + params_text({{"params", chose}}) + "]";
}

std::vector<std::string> pair_cells(const Json& pair, const std::string& params) {
  const bool sampled = pair["confidence"] > 0;
  const auto interval = [&](const char* low, const char* high) {
    return sampled && pair.contains(low) ? ratio_text(pair[low]) + " to " + ratio_text(pair[high])
                                         : "";
  };
  return {pair["variant"],
          view_label(pair),
          params,
          time_text(pair["base_s"], pair["base_cut"]),
          time_text(pair["other_s"], pair["other_cut"]),
          ratio_text(pair["ratio"]),
          interval("ratio_low", "ratio_high"),
          sampled ? ratio_text(pair["fastest_ratio"]) : "",
          pair.contains("drift_free_ratio") ? ratio_text(pair["drift_free_ratio"]) : "",
          interval("drift_free_low", "drift_free_high"),
          pair.contains("cpu_time") ? ratio_text(pair["cpu_time"]["ratio"]) : "",
          sampled ? fmt::format("{:.1f} %", 100 * pair["confidence"].get<double>()) : "",
          pair["verdict"],
          with_choices(pair["base_device"], pair["base_chose"]),
          with_choices(pair["other_device"], pair["other_chose"])};
}

std::string time_cell(const Json& time) {
  if (time.is_null()) return "";
  if (!time.contains("median_s")) return time["status"];
  const std::string ratio = time.contains("ratio") ? " " + three_digits(time["ratio"]) + "x" : "";
  return with_choices(time_text(time["median_s"], time.contains("cut")) + ratio, time["chose"]);
}

std::string hardware_csv(const Json& tables) {
  std::string text = csv_line({"variant", "view", "parameters", "device", "chose", "status",
                               "median_s", "baseline", "ratio"});
  for (const Json& table : tables) {
    for (const Json& row : table["cases"]) {
      for (std::size_t i = 0; i < row["times"].size(); ++i) {
        const Json& time = row["times"][i];
        if (time.is_null()) continue;
        text += csv_line({row["variant"], view_label(row), params_text(row), table["devices"][i],
                          params_text({{"params", time["chose"]}}), time["status"],
                          plain_text(time.value("median_s", Json(""))), table["baseline"],
                          plain_text(time.value("ratio", Json("")))});
      }
    }
  }
  return text;
}

}  // namespace

std::string comparison_text(const Json& comparison, ResultFormat format, bool wide) {
  const std::string base = comparison["base"];
  const std::string other = comparison["other"];
  std::string text;
  const auto say = [&](const std::string& line) {
    text += line_text(line, style_of(format, wide));
  };
  say(other + " against " + base);
  for (const std::string& line : context_lines(comparison)) say(line);
  const std::vector<std::string> params = telling_params(comparison["pairs"]);
  Cells rows{{"variant", "view", "parameters", "base", "other", "ratio", "interval", "of fastest",
              "drift-free", "interval", "CPU time", "confidence", "verdict", "base device",
              "other device"}};
  std::set<std::string> sources;
  for (const Json& pair : comparison["pairs"]) {
    sources.insert({plain_text(pair["base_source"]), plain_text(pair["other_source"])});
    rows.push_back(pair_cells(pair, params[rows.size() - 1]));
  }
  std::vector<int> ranks{0, 0, 0, 2, 3, 0, 4, 9, 5, 10, 8, 11, 0, 6, 7};
  if (style_of(format, wide) == TextStyle::fitted) {  // the verdict first
    for (std::vector<std::string>& row : rows)
      std::rotate(row.begin(), row.end() - 3, row.end() - 2);
    std::rotate(ranks.begin(), ranks.end() - 3, ranks.end() - 2);
  }
  if (rows.size() > 1) text += table_text(rows, style_of(format, wide), ranks);
  for (const Json& row : comparison["unmatched"]) {
    const std::string outcome =
        row["status"] == "ok"
            ? ""
            : fmt::format(" ({}: {})", plain_text(row["status"]), plain_text(row["reason"]));
    say(fmt::format("only in {}: {} on {}{}", row["only_in"] == "base" ? base : other,
                    plain_text(row["case"]), plain_text(row["device"]), outcome));
  }
  int both_skipped = 0;
  for (const Json& row : comparison["not_timed"]) {
    if (row["base_status"] == "skipped" && row["other_status"] == "skipped") {
      ++both_skipped;
      continue;
    }
    say(fmt::format("not compared ({} on {}, then {} on {}): {}", plain_text(row["base_status"]),
                    plain_text(row["base_device"]), plain_text(row["other_status"]),
                    plain_text(row["other_device"]), plain_text(row["case"])));
  }
  if (both_skipped > 0)
    say(fmt::format("not compared: {} that both skipped", counted(both_skipped, "case")));
  if (!comparison["geometric_mean"].is_null()) {
    const Json& drift_free = comparison["drift_free_geometric_mean"];
    say(fmt::format(
        "geometric mean of {} ratios{}: {}{}", rows.size() - 1,
        sources.size() > 1 ? ", of mixed sources" : "", ratio_text(comparison["geometric_mean"]),
        drift_free.is_null() ? ""
                             : "; with the machine's drift taken out: " + ratio_text(drift_free)));
  }
  return text + "\n";
}

std::vector<std::string> context_lines(const Json& comparison) {
  std::vector<std::string> lines;
  for (const Json& row : comparison["context_differences"]) {
    lines.push_back(fmt::format("{} differs: {}, then {}", plain_text(row["field"]),
                                plain_text(row["base"]), plain_text(row["other"])));
  }
  for (const std::string side : {"base", "other"}) {
    for (const Json& warning : comparison[side + "_warnings"])
      lines.push_back(plain_text(comparison[side]) + " warned: " + plain_text(warning));
  }
  return lines;
}

std::string verdict_text(const Json& comparison, ResultFormat format, bool wide) {
  std::map<std::string, Json> pairs;
  for (const Json& pair : comparison["pairs"]) pairs[pair["verdict"]].push_back(pair);
  std::vector<std::string> findings;
  if (const std::size_t count = faults(comparison).size(); count > 0)
    findings.push_back(fmt::format("wrong or failed in {} case{}", count, count == 1 ? "" : "s"));
  // Only a change that got its verdict is given a size.
  for (const char* change : {"slower", "faster"}) {
    if (pairs[change].empty()) continue;
    findings.push_back(fmt::format("{} in {} of {}, at {} times the time", change,
                                   pairs[change].size(), comparison["pairs"].size(),
                                   ratio_text(geometric_mean(pairs[change], "ratio"))));
  }
  if (comparison["pairs"].empty()) findings.emplace_back("no case has a time in both");
  if (findings.empty()) findings.emplace_back("no change is shown");
  return line_text(
      fmt::format("{}: {}; {} faster, {} slower, {} same, {} unclear",
                  plain_text(comparison["other"]), joined(findings, "; "), pairs["faster"].size(),
                  pairs["slower"].size(), pairs["same"].size(), pairs["unclear"].size()),
      style_of(format, wide));
}

std::string hardware_text(const Json& tables, ResultFormat format, bool wide) {
  if (format == ResultFormat::csv) return hardware_csv(tables);
  std::string text;
  for (const Json& table : tables) {
    text += line_text(
        fmt::format("{}: each time, and its ratio to that on {}",
                    table["device_kind"] == "gpu" ? "GPUs" : "CPUs", plain_text(table["baseline"])),
        style_of(format, wide));
    Cells rows{{"variant", "view", "parameters"}};
    for (const Json& device : table["devices"]) rows[0].push_back(device);
    const std::vector<std::string> params = telling_params(table["cases"]);
    for (const Json& row : table["cases"]) {
      std::vector<std::string> cells{row["variant"], view_label(row), params[rows.size() - 1]};
      for (const Json& time : row["times"]) cells.push_back(time_cell(time));
      rows.push_back(std::move(cells));
    }
    if (table["shared_cases"] > 1) {
      rows.push_back({"geometric mean", dump(table["shared_cases"]) + " cases that all timed", ""});
      for (const Json& mean : table["geometric_means"])
        rows.back().push_back(three_digits(mean) + "x");
    }
    text += table_text(rows, style_of(format, wide)) + "\n";
  }
  return text;
}

std::string best_text(const std::vector<Json>& best, ResultFormat format, bool wide) {
  std::set<Json> devices;
  Cells rows{{"view", "device", "source", "median", "variant", "parameters"}};
  for (const Json& record : best) {
    devices.insert(record["device"]);
    rows.push_back({view_label(record), record["device"], record["source"],
                    time_text(record["median_s"], has_costly_cuts(record)), record["variant"],
                    params_text(record)});
  }
  if (devices.size() < 2) return "";
  return line_text("The fastest exact case on each device", style_of(format, wide)) +
         table_text(rows, style_of(format, wide), {0, 0, 0, 0, 0, 1});
}

}  // namespace mandelbench::cli
