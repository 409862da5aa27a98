#include <fmt/format.h>

#include "cli/command.hpp"
#include "cli/interruption.hpp"
#include "cli/output/export.hpp"
#include "cli/output/python.hpp"
#include "harness/report/report_fields.hpp"
#include "harness/results/merge.hpp"
#include "render/report_pictures.hpp"
#include "support/atomic_file.hpp"
#include "support/input_error.hpp"
#include "variants/case_json.hpp"

namespace mandelbench::cli {
namespace {

int write_report(const Arguments& arguments, const Environment& environment) {
  const std::filesystem::path out = arguments.required("out");
  std::vector<ResultFile> parts = read_all_results(arguments.operands);
  const std::string python = find_python();
  std::error_code error;
  create_directories(out, error);
  if (error)
    throw InputError(fmt::format("cannot make the folder {}: {}", out.string(), error.message()));
  // Python, which writes these, knows which of them are its own.
  for (const char* name : {"index.html", "report.md", "hardware.md", "results.csv"})
    check_output(out / name, true);

  ResultFile all = concatenate(std::move(parts));
  add_case_rows(all);
  add_predictions(all, environment.catalog);
  all.context = {{"catalog", to_json(environment.catalog)},
                 {"idle_maps", idle_maps(all, environment.catalog)}};
  // From here on there is something to clean up.
  const std::atomic<bool>& interrupted = watch_for_interruption();
  const ScratchFolder scratch;
  all.context["thumbnails"] = thumbnails(all, environment.catalog, scratch.path(), &interrupted);
  add_published(all);
  all.context["csv"] = results_as(all, ResultFormat::csv);
  const std::filesystem::path input = scratch.path() / "results.json";
  write_atomically(input, results_text(all));
  std::vector<std::string> words{"--report", "--out=" + out.string(), input};
  if (arguments.has("force")) words.emplace_back("--force");
  const int status = interrupted ? 0 : run_plots(python, scratch, words, &interrupted);
  if (interrupted) return interrupted_status();
  return status > 2 ? 1 : status;
}

}  // namespace

Command report_command() {
  return {"report",
          "Write an HTML page, Markdown, figures and CSV from result files",
          "F.json ...",
          1,
          kAnyNumber,
          {{"out", "DIR", "The folder to write to"},
           {"force", "", "Replace files that are not those of an earlier report"}},
          false,
          write_report};
}

}  // namespace mandelbench::cli
