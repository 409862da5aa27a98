#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "cli/command.hpp"
#include "cli/output/export.hpp"
#include "harness/results/comparison/provenance.hpp"
#include "harness/results/merge.hpp"
#include "harness/results/record.hpp"
#include "support/text.hpp"

namespace mandelbench::cli {
namespace {

int show_files(const Arguments& arguments, const Environment& /*environment*/) {
  const std::string out = arguments.text("out", "-");
  ResultFormat format = is_standard_output(out) ? ResultFormat::table : format_for(out);
  if (arguments.has("format")) format = format_named(arguments.text("format"));
  const bool by_time =
      find_choice("sort order", arguments.text("sort", "file"), {"file", "time"}) == 1;
  check_destination(out, arguments.has("force"));

  std::vector<ResultFile> parts = read_all_results(arguments.operands);
  ResultFile file = parts.size() == 1 ? std::move(parts[0]) : concatenate(std::move(parts));
  if (by_time) {
    std::ranges::stable_sort(file.records, {}, [](const Json& record) {
      return is_timed(record) ? record["median_s"].get<double>()
                              : std::numeric_limits<double>::infinity();
    });
  }
  write_output(out, results_as(file, format), arguments.has("force"));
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
          {{"format", "NAME", "How to print them", "Options", format_names()},
           {"sort", "ORDER", "The order of the rows", "Options", {"file", "time"}},
           {"out", "FILE", "Write to this file, in the format of its extension"},
           {"force", "", "Replace an existing file"}},
          false,
          show_files};
}

}  // namespace mandelbench::cli
