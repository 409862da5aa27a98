#include "cli/output/table_choice.hpp"

#include "support/text.hpp"

namespace mandelbench::cli {
namespace {

std::string known_name(const std::string& typed, std::vector<std::string> names) {
  for (const ResultColumn& column : result_columns()) names.push_back(column_name(column.heading));
  for (const std::string& axis : axis_names()) {
    if (group_of(axis) != AxisGroup::view) names.push_back(axis);
  }
  names.insert(names.end(), {"variant", "rung", "n", "on", "build", "vs-serial", "vs-tbb", "time",
                             "iterations", "file"});
  for (std::string& name : names) name = column_name(name);
  std::ranges::sort(names);
  names.erase(std::unique(names.begin(), names.end()), names.end());
  const std::string& name = names[find_choice("column", column_name(typed), names)];
  return name == "time" ? "median" : name == "iterations" ? "n" : name;
}

TableChoice choice_from(const std::string& columns, const std::string& sort,
                        const std::vector<std::string>& axes) {
  TableChoice choice;
  for (const std::string& name : columns.empty() ? std::vector<std::string>() : split(columns, ','))
    choice.columns.push_back(in_context("columns", [&] { return known_name(name, axes); }));
  for (const std::string& name :
       sort.empty() ? std::vector<std::string>() : split(normalized(sort), ',')) {
    const bool falls = name.starts_with('-');
    // `t` and `f` were short for these before there were others.
    const std::string word = name == "t"                   ? "time"
                             : name == "f" || name == "fi" ? "file"
                                                           : name.substr(falls ? 1 : 0);
    choice.sort.push_back((falls ? "-" : "") +
                          in_context("sort", [&] { return known_name(word, axes); }));
  }
  return choice;
}

Json value_in(const Json& record, const std::string& name) {
  for (const ResultColumn& column : result_columns()) {
    if (column_name(column.heading) == name) return record.value(column.field, Json());
  }
  for (const auto& param : record["params"].items()) {
    if (column_name(param.key()) == name) return param.value();
  }
  if (name == "n") return record["view"].value("iterations", Json());
  if (name.starts_with("vs-")) return record.value("speedup_" + name.substr(3), Json());
  return record.value(name == "on"       ? "device"
                      : name == "kernel" ? "kernel_name"
                      : name == "rung"   ? "case"
                                         : name,
                      Json());
}

}  // namespace

const std::vector<ResultColumn>& result_columns() {
  static const std::vector<ResultColumn> columns{{"source", 0, "source"},
                                                 {"median", 0, "median_s"},
                                                 {"interval", 3, "median_high_s"},
                                                 {"vs best", 1, "median_s"},
                                                 {"with copy", 8, "end_to_end_s"},
                                                 {"published", 1},
                                                 {"Mpixel/s", 9, "pixels_per_s", 1e-6},
                                                 {"Giter/s", 7, "iterations_per_s", 1e-9},
                                                 {"ceiling", 4, "ceiling_share", 100, " %"},
                                                 {"warp eff.", 5, "warp_efficiency", 100, " %"},
                                                 {"occupancy", 10, "occupancy", 100, " %"},
                                                 {"sectors", 12, "sectors_per_warp", 1},
                                                 {"tail", 11, "tail_share", 100, " %"},
                                                 {"note", 0, "status"}};
  return columns;
}

std::string column_name(const std::string& heading) {
  std::string name = normalized(heading);
  std::ranges::replace(name, ' ', '-');
  std::erase(name, '.');
  return name;
}

TableChoice TableChoices::for_study(const std::string& study) const {
  const TableChoice usual = by_study.contains(study) ? by_study.at(study) : TableChoice();
  return {asked.columns.empty() ? usual.columns : asked.columns,
          asked.sort.empty() ? usual.sort : asked.sort};
}

Flag wide_flag() { return {"wide", "", "Print every column, whatever the terminal's width"}; }

std::vector<Flag> with_table_flags(std::vector<Flag> flags) {
  flags.insert(flags.end(),
               {{"columns", "NAME,...",
                 "The table's columns, by their headings or axes: variant,block,time"},
                {"sort", "NAME,...",
                 "Order the rows by these columns, falling after a -; file keeps their order"},
                wide_flag()});
  return flags;
}

TableChoices table_choices(const Arguments& arguments, const Json& studies,
                           const std::vector<std::string>& axes) {
  TableChoices choices{choice_from(arguments.text("columns"), arguments.text("sort"), axes)};
  for (const auto& study : studies.items()) {
    TableChoice& own = choices.by_study[study.key()] = in_context(study.key(), [&] {
      return choice_from(text_at(study.value(), "/columns"), text_at(study.value(), "/sort"), axes);
    });
    if (arguments.has("wide")) own.columns.clear();
  }
  return choices;
}

bool sorts_before(const Json& a, const Json& b, const std::vector<std::string>& sort) {
  for (const std::string& key : sort) {
    const bool falls = key.starts_with('-');
    const Json first = value_in(a, key.substr(falls ? 1 : 0)),
               second = value_in(b, key.substr(falls ? 1 : 0));
    if (first == second) continue;
    if (first.is_null() || second.is_null()) return second.is_null();
    return falls ? second < first : first < second;
  }
  return false;
}

}  // namespace mandelbench::cli
