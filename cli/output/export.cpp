#include "cli/output/export.hpp"

#include <fmt/format.h>

#include <map>

#include "cli/output/result_table.hpp"
#include "harness/results/comparison/provenance.hpp"
#include "support/csv.hpp"
#include "support/text.hpp"

namespace mandelbench::cli {
namespace {

Json flattened(const Json& record, const Json& context) {
  Json row{{"label", text_at(context, "/label")},
           {"machine", text_at(context, "/machine/hostname")},
           {"cpu", text_at(context, "/machine/cpu")},
           {"commit", text_at(context, "/commit")},
           {"date", text_at(context, "/date")}};
  for (const auto& entry : record["view"].items()) row["view_" + entry.key()] = entry.value();
  for (const auto& entry : record["params"].items())
    row[record.contains(entry.key()) || row.contains(entry.key()) ? "param_" + entry.key()
                                                                  : entry.key()] = entry.value();
  for (const auto& entry : record.items()) {
    const bool links_rows = entry.key() == "context_index" || entry.key() == "published_row" ||
                            entry.key() == "case_row";
    if (entry.value().is_primitive() && !links_rows) row[entry.key()] = entry.value();
  }
  return row;
}

std::string results_csv(const ResultFile& file) {
  std::vector<std::string> headings{"study", "variant", "device", "source", "status", "median_s"};
  std::map<std::string, std::size_t> columns;
  for (const std::string& heading : headings) columns.emplace(heading, columns.size());
  std::vector<std::vector<std::string>> rows;
  for (const Json& record : file.records) {
    const Json fields = flattened(record, file.context_of(record));
    std::vector<std::string>& row = rows.emplace_back();
    for (const auto& entry : fields.items()) {
      const auto [column, fresh] = columns.try_emplace(entry.key(), headings.size());
      if (fresh) headings.push_back(entry.key());
      row.resize(headings.size());
      row[column->second] = plain_text(entry.value());
    }
  }
  std::string text = csv_line(headings);
  for (std::vector<std::string>& row : rows) {
    row.resize(headings.size());
    text += csv_line(row);
  }
  return text;
}

std::string results_page(const ResultFile& file, TextStyle style, const TableChoices& choices) {
  std::vector<Json> records = file.records;
  const bool several_builds = builds_in(file).size() > 1;
  for (Json& record : records) {
    const std::string label = text_at(file.context_of(record), "/label");
    if (several_builds) record["build"] = build_label(file.context_of(record));
    if (!label.empty()) record["device"] = label + ": " + plain_text(record["device"]);
  }
  std::string text = results_table(records, Published(), style, true, choices);
  std::map<std::string, int> reasons;
  for (const Json& record : records) {
    if (record["status"] == "skipped") ++reasons[record.value("reason", "")];
  }
  for (const auto& [reason, cases] : reasons)
    text += line_text(fmt::format("skipped: {} ({})", cases, reason), style);
  return text;
}

}  // namespace

std::vector<std::string> format_names() { return {"table", "csv", "markdown", "json"}; }

ResultFormat format_named(const std::string& name) {
  return static_cast<ResultFormat>(
      find_choice("format", normalized(name) == "md" ? "markdown" : name, format_names()));
}

ResultFormat format_for(const std::string& out) {
  if (lowercase(out).ends_with(".csv")) return ResultFormat::csv;
  return lowercase(out).ends_with(".md") ? ResultFormat::markdown : ResultFormat::json;
}

std::string results_as(const ResultFile& file, ResultFormat format, const TableChoices& choices,
                       TextStyle table_style) {
  switch (format) {
    case ResultFormat::table: return results_page(file, table_style, choices);
    case ResultFormat::markdown: return results_page(file, TextStyle::markdown, choices);
    case ResultFormat::csv: return results_csv(file);
    default: return results_text(file);
  }
}

bool is_standard_output(const std::string& out) {
  return out == "-" || out == "/dev/stdout" || out == "/dev/fd/1" || out == "/proc/self/fd/1";
}

void check_destination(const std::string& out, bool overwrite) {
  if (!is_standard_output(out)) check_output(out, overwrite);
}

void write_output(const std::string& out, const std::string& text, bool overwrite) {
  // A failure shows in the stream's error flag, which the program checks as it ends.
  if (is_standard_output(out)) return void(std::fwrite(text.data(), 1, text.size(), stdout));
  try {
    check_output(out, overwrite);
  } catch (const InputError& error) {
    throw std::runtime_error(error.what());  // the input was good when it was given
  }
  write_atomically(out, text);
}

}  // namespace mandelbench::cli
