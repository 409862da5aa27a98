#include "harness/results/merge.hpp"

#include <fmt/format.h>

#include "cli/command.hpp"
#include "cli/output/export.hpp"
#include "harness/results/comparison/provenance.hpp"
#include "support/text.hpp"

namespace mandelbench::cli {
namespace {

int merge_files(const Arguments& arguments, const Environment& /*environment*/) {
  const std::string out = arguments.required("out");
  std::vector<ResultFile> parts = read_all_results(arguments.operands);
  check_destination(out, arguments.has("force"));
  Merged merged = merge_results(std::move(parts));
  merged.file.context = {{"command", arguments.command_line}};
  write_results(out, merged.file, arguments.has("force"));
  fmt::print(is_standard_output(out) ? stderr : stdout, "{} from {} in {}\n",
             counted(merged.file.records.size(), "record"),
             counted(merged.file.contexts.size(), "run"), out);
  if (const std::set<std::string> builds = builds_in(merged.file); builds.size() > 1) {
    fmt::print(stderr, "warning: the records are from {} builds, and each keeps its own: {}\n",
               builds.size(), printable(joined({builds.begin(), builds.end()}, "; ")));
  }
  for (const std::string& line : merged.duplicates)
    fmt::print(stderr, "duplicate, kept once: {}\n", printable(line));
  for (const std::string& line : merged.missing) fmt::print(stderr, "{}\n", printable(line));
  return merged.missing.empty() ? 0 : 1;
}

}  // namespace

Command merge_command() {
  return {"merge",
          "Join shards, or the runs of many machines, into one file",
          "F.json ...",
          1,
          kAnyNumber,
          {{"out", "FILE", "The joined file: JSON, .csv, .md, or - for standard output"},
           {"force", "", "Replace an existing file"}},
          false,
          merge_files};
}

}  // namespace mandelbench::cli
