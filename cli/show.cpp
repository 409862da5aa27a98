#include <fmt/format.h>

#include <algorithm>

#include "cli/command.hpp"
#include "cli/output/export.hpp"
#include "harness/results/comparison/provenance.hpp"
#include "harness/results/merge.hpp"
#include "support/text.hpp"

namespace mandelbench::cli {
namespace {

int show_files(const Arguments& arguments, const Environment& /*environment*/) {
  const std::string out = arguments.text("out", "-");
  ResultFormat format = is_standard_output(out) ? ResultFormat::table : format_for(out);
  if (arguments.has("format")) format = format_named(arguments.text("format"));
  if (arguments.has("columns") && (format == ResultFormat::csv || format == ResultFormat::json))
    throw InputError(
        "columns: CSV and JSON have every field; choose columns for a table or Markdown");

  std::vector<ResultFile> parts = read_all_results(arguments.operands);
  check_destination(out, arguments.has("force"));
  ResultFile file = parts.size() == 1 ? std::move(parts[0]) : concatenate(std::move(parts));
  Json studies = Json::object();
  std::set<std::string> axes;
  for (const Json& record : file.records) {
    const Json& context = file.context_of(record);
    if (context.contains("tables") && context["tables"].is_object())
      studies.update(context["tables"]);
    for (const auto& param : record["params"].items()) axes.insert(param.key());
  }
  const TableChoices choices = table_choices(arguments, studies, {axes.begin(), axes.end()});
  std::ranges::stable_sort(file.records, [&](const Json& a, const Json& b) {
    return sorts_before(a, b, choices.asked.sort);
  });
  const TextStyle style = screen_style(arguments.has("wide") || !is_standard_output(out));
  write_output(out, results_as(file, format, choices, style), arguments.has("force"));
  std::fflush(stdout);
  for (const std::string& warning : stored_warnings(file))
    fmt::print(stderr, "the run warned: {}\n", printable(warning));
  return 0;
}

}  // namespace

Command show_command() {
  return {"show",
          "Print result files as a table, CSV, Markdown or JSON",
          "F.json ...",
          1,
          kAnyNumber,
          with_table_flags({{"format", "NAME", "How to print them", "Options", format_names()},
                            {"out", "FILE", "Write to this file, in the format of its extension"},
                            {"force", "", "Replace an existing file"}}),
          false,
          show_files};
}

}  // namespace mandelbench::cli
