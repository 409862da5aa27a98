#include "cli/output/result_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "harness/results/ranking.hpp"
#include "harness/results/record.hpp"
#include "harness/results/statistics.hpp"
#include "support/text.hpp"
#include "variants/findings.hpp"

namespace mandelbench::cli {
namespace {

using Group = std::vector<const Json*>;

// With a column for each speed-up that the group has.
std::vector<ResultColumn> columns_for(const Group& group) {
  constexpr std::string_view kSpeedup = "speedup_";
  std::set<std::string> speedups;
  for (const Json* record : group) {
    for (const auto& entry : record->items()) {
      if (entry.key().starts_with(kSpeedup)) speedups.insert(entry.key());
    }
  }
  std::vector<ResultColumn> columns = result_columns();
  for (const std::string& field : speedups) {
    columns.insert(
        std::ranges::find(columns, "warp eff.", &ResultColumn::heading),
        {"vs " + field.substr(kSpeedup.size()), field == "speedup_serial" ? 2 : 6, field, 1, "x"});
  }
  return columns;
}

std::string note_on(const Json& record) {
  if (record["status"] == "skipped") return "skipped";
  if (record["status"] != "ok")
    return plain_text(record["status"]) + ": " + record.value("reason", "");
  std::vector<std::string> notes;
  const auto field = [&](const char* name) { return dump(record.value(name, Json())); };
  const std::optional<double> wrong = wrong_pixels(record);
  if (wrong != 0)
    notes.push_back(wrong ? field("mismatched_pixels") +
                                (wrong == 1 ? " pixel differs" : " pixels differ")
                          : "wrong pixels not counted");
  if (record.contains("cut_for")) {
    const Json cost = record.value("cut_cost", Json());
    notes.push_back(fmt::format(
        "{}{} launches, for the watchdog{}", has_costly_cuts(record) ? "* " : "", field("bands"),
        cost.is_number() ? fmt::format(", add about {:.0f} %", 100 * cost.get<double>()) : ""));
  }
  if (record.contains("timer")) notes.push_back("timed by " + plain_text(record["timer"]));
  if (is_too_fine(record)) notes.emplace_back("too fine for the precision");
  if (record.contains("mismatch_rate")) {
    notes.push_back(fmt::format("{} of {} differ from MPFR", field("mpfr_mismatched_pixels"),
                                field("mpfr_checked_pixels")));
  }
  if (record.value("cut_by_budget", false)) {
    notes.push_back(fmt::format("budget cut it to {} of {}",
                                record.value("samples_s", Json()).size(),
                                field("repetitions_asked")));
  }
  return joined(notes, "; ");
}

std::string published_text(const Json* figure) {
  if (figure == nullptr) return "";
  if (is_timed(*figure)) return seconds_text((*figure)["median_s"]);
  return fmt::format("{}x array", dump(figure->value("speedup_array", Json())));
}

std::string interval_text(const Json& record) {
  if (is_timed(record) && record.contains("predicted_low_s") &&
      record.contains("predicted_high_s")) {
    const auto off = [&](const char* end) {
      return 100 * (record[end].get<double>() / record["median_s"].get<double>() - 1);
    };
    return fmt::format("{:+.0f} {:+.0f} %", off("predicted_low_s"), off("predicted_high_s"));
  }
  if (!is_timed(record) || record.value("samples_s", Json()).size() < 2) return "";
  const Interval interval = median_interval(record["samples_s"]);
  const auto off = [&](double end) { return 100 * (end / record["median_s"].get<double>() - 1); };
  return fmt::format("{:+.1f} {:+.1f} % at {:.0f} %", off(interval.low), off(interval.high),
                     std::floor(100 * interval.confidence + 1e-6));
}

// What all of a group's rows share goes above the table, and what differs gets a column.
struct Settings {
  std::vector<Json> of_row;
  std::vector<std::string> all;
  std::vector<std::string> varying;
  std::vector<std::string> shared;
  std::string device;  // if there is only one

  explicit Settings(const Group& group) {
    Json values = Json::object();
    std::map<std::string, std::set<std::string>> seen;
    std::map<Json, std::set<Json>> kernels;  // by variant
    for (const Json* record : group) {
      if (record->contains("kernel_name"))
        kernels[(*record)["variant"]].insert((*record)["kernel_name"]);
    }
    const bool kernel_varies =
        std::ranges::any_of(kernels, [](const auto& own) { return own.second.size() > 1; });
    for (const Json* record : group) {
      Json& own = of_row.emplace_back(
          Json{{"N", (*record)["view"].value("iterations", Json())}, {"on", (*record)["device"]}});
      if (const std::string rung = rung_of(*record); !rung.empty()) own["rung"] = rung;
      if (record->contains("kernel_name") && (kernel_varies || kernels.size() == 1))
        own["kernel"] = (*record)["kernel_name"];
      own.update((*record)["params"]);
      if (record->contains("build")) own["build"] = (*record)["build"];
      if ((*record)["status"] == "skipped") own.erase("on");
      for (const auto& entry : own.items()) seen[entry.key()].insert(plain_text(entry.value()));
      values.update(own);
    }
    for (const auto& entry : values.items()) {
      all.push_back(entry.key());
      if (seen[entry.key()].size() > 1) {
        varying.push_back(entry.key());
      } else if (entry.key() == "on") {
        device = plain_text(entry.value());
      } else {
        shared.push_back(entry.key() + "=" + plain_text(entry.value()));
      }
    }
  }

  // The flags that pick this row out of its rivals, and the work that they share.
  [[nodiscard]] std::pair<std::string, std::string> flags_and_work(std::size_t row) const {
    std::string flags, work;
    for (const std::string& name : varying) {
      if (name == "on" || name == "build" || name == "rung" || !of_row[row].contains(name))
        continue;
      const std::string value = plain_text(of_row[row][name]);
      if (name == "N" || name == "precision" || name == "coloring" ||
          group_of(name) == AxisGroup::layer) {
        work += fmt::format("{} {}={}", work.empty() ? ", for" : "", name, value);
      } else {
        flags += flag_text(name, value);
      }
    }
    return {flags, work};
  }
};

std::string title_of(const Json& record, const std::string& device) {
  const auto field = [&](const char* name) {
    return plain_text(record["view"].value(name, Json("?")));
  };
  return fmt::format("{}{} {}x{}{}{}",
                     record.contains("study") ? plain_text(record["study"]) + ": " : "",
                     field("name"), field("width"), field("height"), view_details(record),
                     device.empty() ? "" : ", on " + device);
}

std::string cell_text(const ResultColumn& column, const Json& record, const Json* best,
                      const Published& published) {
  const std::string& heading = column.heading;
  if (heading == "note") return note_on(record);
  if (heading == "interval") return interval_text(record);
  if (heading == "published") return published_text(published.beside(record));
  if (heading == "source") return is_timed(record) ? plain_text(record["source"]) : "";
  if (!record.contains(column.field)) return "";
  const double value = record[column.field];
  if (heading == "vs best")
    return best == nullptr ? "" : three_digits(value / (*best)["median_s"].get<double>()) + "x";
  return column.scale != 0 ? three_digits(value * column.scale) + column.unit
                           : seconds_text(value) + (has_costly_cuts(record) ? "*" : "");
}

std::string winners_text(const Group& group, const Group& best, const Settings& settings,
                         TextStyle style) {
  std::string text;
  for (std::size_t i = 0; i < group.size(); ++i) {
    const Json& record = *group[i];
    if (best[i] != &record) continue;
    const auto [flags, work] = settings.flags_and_work(i);
    const std::string variant = record.contains("source_file") ? "--source" : "--variant";
    text += line_text(
        fmt::format("best: {} {}{} ({}{}, {} on {}{})", variant, shell_word(record["variant"]),
                    flags, seconds_text(record["median_s"]), has_costly_cuts(record) ? "*" : "",
                    plain_text(record["source"]), plain_text(record["device"]), work),
        style);
  }
  return text;
}

std::string group_text(const Group& group, const Published& published, TextStyle style,
                       bool name_best, const std::vector<std::string>& chosen) {
  const Settings settings(group);
  const Group best = best_of_each(group);
  std::vector<std::vector<std::string>> rows(group.size() + 1);
  std::vector<int> ranks;
  const auto add = [&](const std::string& heading, int rank, const auto& cell_at) {
    rows[0].push_back(heading);
    ranks.push_back(chosen.empty() ? rank : 0);
    for (std::size_t i = 0; i < group.size(); ++i) rows[i + 1].push_back(cell_at(i));
  };
  // A rung's name says what its variant and its axes would.
  const bool has_rungs = std::ranges::count(settings.varying, "rung") != 0;
  const bool fits = style == TextStyle::fitted && chosen.empty();
  const auto add_setting = [&](const std::string& name) {
    add(name,
        has_rungs && name != "rung" && name != "on" && name != "N" && name != "build" ? 13 : 0,
        [&](std::size_t i) {
          const Json none = name == "rung" && fits ? (*group[i])["variant"] : Json("");
          return plain_text(name == "variant" ? (*group[i])[name]
                                              : settings.of_row[i].value(name, none));
        });
  };
  const auto add_result = [&](const ResultColumn& column) {
    add(column.heading, column.rank,
        [&](std::size_t i) { return cell_text(column, *group[i], best[i], published); });
  };
  std::set<std::string> sources;
  for (const Json* record : group) {
    if (is_timed(*record)) sources.insert((*record)["source"]);
  }
  const bool source_in_title = (fits || !chosen.empty()) && sources.size() == 1;
  std::vector<std::string> names{"variant"};
  for (const std::string& name : chosen.empty() ? settings.varying : settings.all)
    names.push_back(name);
  for (const std::string& name : chosen.empty() ? names : chosen) {
    const auto setting = std::ranges::find(names, column_name(name), column_name);
    if (setting != names.end()) add_setting(*setting);
    for (const ResultColumn& column :
         chosen.empty() ? std::vector<ResultColumn>() : columns_for(group)) {
      if (column_name(column.heading) == name) add_result(column);
    }
  }
  // No choice of columns hides which times are modelled, or which cases are wrong.
  for (const ResultColumn& column : columns_for(group)) {
    const bool is_source = column.heading == "source";
    const bool unasked = std::ranges::count(rows[0], column.heading) == 0;
    if (is_source ? !source_in_title && unasked
                  : chosen.empty() || (column.heading == "note" && unasked))
      add_result(column);
  }
  const std::string title =
      title_of(*group[0], settings.device) + (source_in_title ? " (" + *sources.begin() + ")" : "");
  return (style == TextStyle::markdown ? "## " : "\n") + line_text(title, style) +
         line_text(joined(settings.shared, " "), style) + table_text(rows, style, ranks) +
         (name_best ? winners_text(group, best, settings, style) : "");
}

}  // namespace

std::string results_table(const std::vector<Json>& records, const Published& published,
                          TextStyle style, bool name_best, const TableChoices& choices) {
  std::map<std::string, std::size_t> positions;
  std::vector<Group> groups;
  std::set<std::string> credited;
  for (const Json& record : records) {
    const Json* figure = published.beside(record);
    if (record["status"] == "skipped" && figure == nullptr) continue;
    if (figure != nullptr) credited.insert(record["study"]);
    Json view = record["view"];
    view.erase("iterations");
    const auto known = positions.try_emplace(record.value("study", "") + dump(view), groups.size());
    if (known.second) groups.emplace_back();
    groups[known.first->second].push_back(&record);
  }
  std::string text;
  for (Group& group : groups) {
    const TableChoice choice = choices.for_study(group[0]->value("study", ""));
    std::ranges::stable_sort(
        group, [&](const Json* a, const Json* b) { return sorts_before(*a, *b, choice.sort); });
    text += group_text(group, published, style, name_best, choice.columns);
  }
  for (const ResultFile& file : published.files()) {
    if (!credited.contains(file.records[0]["study"])) continue;
    text += "\n" + line_text("Published: " + plain_text(file.context["credit"]), style);
    for (const Json& caveat : file.context["caveats"])
      text += line_text("  " + plain_text(caveat), style);
  }
  return text;
}

void print_results(const std::vector<Json>& records, const Published& published) {
  fmt::print("{}", results_table(records, published, screen_style()));
}

void print_tally(const std::vector<Json>& records) {
  struct Tally {
    std::map<std::string, int> statuses;
    std::uint64_t pixels = 0;
  };
  std::map<std::pair<std::string, std::string>, Tally> tallies;
  for (const Json& record : records) {
    Tally& tally = tallies[{record["variant"], record["device"]}];
    ++tally.statuses[record["status"]];
    tally.pixels += record.value("checked_pixels", std::uint64_t{0});
    if (record["status"] == "ok" || record["status"] == "skipped") continue;
    fmt::print("{}: {}: {}\n", plain_text(record["status"]), case_label(record),
               plain_text(record["reason"]));
  }
  std::vector<std::vector<std::string>> rows{
      {"variant", "ok", "wrong", "failed", "skipped", "pixels checked", "device"}};
  for (auto& [where, tally] : tallies) {
    auto& count = tally.statuses;
    rows.push_back({where.first, std::to_string(count["ok"]), std::to_string(count["wrong"]),
                    std::to_string(count["failed"] + count["timeout"]),
                    std::to_string(count["skipped"]), std::to_string(tally.pixels), where.second});
  }
  print_table(rows);
}

void print_skipped(const std::vector<Json>& records) {
  std::map<std::string, int> reasons;
  for (const Json& record : records) {
    if (record["status"] == "skipped") ++reasons[record.value("reason", "")];
  }
  std::fflush(stdout);
  for (const auto& [reason, cases] : reasons) {
    fmt::print(stderr, "skipped {} case{} ({})\n", cases, cases == 1 ? "" : "s", printable(reason));
  }
  if (std::ranges::any_of(records, [](const Json& record) {
        return record["status"] == "skipped" && record["device"] == "none";
      })) {
    fmt::print(stderr,
               "With no GPU, `mandelbench model` predicts their times: give it the same cases and "
               "--gpu NAME. `mandelbench list devices` says why no GPU is used.\n");
  }
}

std::string params_text(const Json& record) {
  std::vector<std::string> params;
  for (const auto& entry : record["params"].items())
    params.push_back(entry.key() + "=" + plain_text(entry.value()));
  return joined(params, " ");
}

}  // namespace mandelbench::cli
