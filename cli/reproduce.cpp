#include <fmt/format.h>

#include "cli/interruption.hpp"
#include "cli/output/export.hpp"
#include "cli/output/python.hpp"
#include "cli/sweep/sweep_arguments.hpp"
#include "cli/sweep/sweep_output.hpp"
#include "harness/model/model_sweep.hpp"
#include "harness/report/report_fields.hpp"
#include "harness/results/merge.hpp"
#include "harness/results/published.hpp"
#include "harness/run/context.hpp"
#include "harness/run/supervisor.hpp"
#include "support/atomic_file.hpp"
#include "support/digest.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

namespace mandelbench::cli {
namespace {

std::vector<std::string> text_formats() { return {"table", "markdown", "csv", "latex", "json"}; }

std::string format_of(const Arguments& arguments) {
  const std::map<std::string, std::string> by_ending{
      {"md", "markdown"}, {"tex", "latex"}, {"csv", "csv"}, {"json", "json"}};
  const std::string ending = lowercase(split(arguments.text("out"), '.').back());
  const std::string name =
      normalized(arguments.text("format", by_ending.contains(ending) ? ending : "table"));
  return by_ending.contains(name) ? by_ending.at(name)
                                  : text_formats()[find_choice("format", name, text_formats())];
}

std::vector<std::string> published_studies() {
  std::vector<std::string> names;
  const Published published;
  for (const ResultFile& file : published.files()) names.push_back(file.records[0]["study"]);
  return names;
}

// Everything is measured before anything is modelled, since the model starts threads and a run
// forks.
std::vector<ResultFile> own_results(const std::vector<std::string>& studies,
                                    const Arguments& arguments, const SweepOptions& options,
                                    const Environment& environment,
                                    const std::atomic<bool>& interrupted) {
  const gpu::GpuList present = list_gpus_apart(environment.devices);
  const bool measures = !arguments.has("gpu") &&
                        std::ranges::count(present.gpus, "", &gpu::DeviceInfo::unusable) != 0;
  if (!measures && !arguments.has("gpu"))
    fmt::print(stderr, "There is no usable GPU, so the GPU's times are modelled.\n");
  Sweep measured;
  std::vector<std::pair<Sweep, std::vector<GpuSpec>>> modelled;
  const Published published;
  for (const ResultFile& source : published.files()) {
    const std::string name = source.records[0]["study"];
    if (std::ranges::count(studies, name) == 0) continue;
    const Sweep whole =
        sweep_from(arguments, environment.catalog, parse_study(dump(source.context["cases"]), name),
                   method_from(arguments, {"repetitions", "budget"}), {});
    measured.id = digest(fmt::format("{} {} {}", measured.id, whole.id, measures));
    modelled.emplace_back(
        Sweep(),
        choose_gpus(arguments.text("gpu", source.records.back().value("gpu", "t4")), present));
    for (PlannedCase planned : whole.cases) {
      Sweep& own = planned.item.variant->uses_gpu() && !measures ? modelled.back().first : measured;
      planned.index = own.total_cases++;
      own.cases.push_back(planned);
    }
  }
  std::vector<ResultFile> parts;
  if (!measured.cases.empty())
    parts.push_back(run_sweep(measured, options, environment.devices, interrupted));
  for (const auto& [sweep, gpus] : modelled) {
    if (interrupted) break;
    parts.push_back(model_sweep(sweep, gpus, 0, current_context(present, arguments.command_line)));
  }
  return parts;
}

// A file that is complete has no checkpoint beside it, but holds all that the checkpoint did.
void restore_checkpoint(const std::filesystem::path& out) {
  if (!exists(out) || exists(partial_of(out))) return;
  ResultFile file = read_results(out);
  if (file.contexts.empty() || !file.contexts[0].contains("sweep")) return;
  file.context = std::exchange(file.contexts, {})[0];
  std::erase_if(file.records, [](const Json& own) { return own.value("context_index", 0) != 0; });
  for (Json& record : file.records) record.erase("context_index");
  write_atomically(partial_of(out), results_text(file));
}

int reproduce_tables(const Arguments& arguments, const Environment& environment) {
  const std::vector<std::string> known = published_studies();
  std::vector<std::string> studies, files;
  for (const std::string& operand : arguments.operands) {
    if (operand.find_first_of("./") != std::string::npos) {
      files.push_back(operand);
    } else {
      studies.push_back(known[find_choice("published table", operand, known)]);
    }
  }
  if (!files.empty() && (arguments.has("gpu") || !arguments.selection().empty()))
    throw InputError("result files are printed as they are; leave out --gpu and the axes");
  std::vector<ResultFile> given = read_all_results(files);
  const std::string out = arguments.text("out", "-"), format = format_of(arguments);
  SweepOptions options = sweep_options(arguments);
  options.out = out;
  if (options.resume && format == "json") restore_checkpoint(out);
  const SweepOutput destination(options, false);
  const std::string python = find_python(false);

  const std::atomic<bool>& interrupted = watch_for_interruption();
  ResultFile all =
      concatenate(files.empty() ? own_results(studies.empty() ? known : studies, arguments, options,
                                              environment, interrupted)
                                : std::move(given));
  if (interrupted) {
    const bool kept = !options.out.empty() && exists(options.out);
    if (kept && format == "json") destination.finish_with(results_text(all), false);
    fmt::print(stderr, "interrupted after {}{}\n", counted(all.records.size(), "case"),
               kept ? "; add --resume to go on" : "");
    return interrupted_status();
  }
  const int status = files.empty() ? exit_status(all.records, true) : 0;
  std::erase_if(all.records, [&](const Json& record) {
    return std::ranges::count(studies.empty() ? known : studies, record.value("study", "")) == 0;
  });
  if (all.records.empty())
    throw InputError("these files have no records of " +
                     joined(studies.empty() ? known : studies, " or "));
  if (format == "json") return destination.finish_with(results_text(all), true), status;

  add_published(all);
  const ScratchFolder scratch;
  const std::filesystem::path input = scratch.path() / "results.json",
                              output = scratch.path() / "tables";
  write_atomically(input, results_text(all));
  const std::size_t width = is_standard_output(out) && screen_width() != 0 ? screen_width() : 80;
  if (run_plots(python, scratch, {input, output, format, std::to_string(width)}, &interrupted,
                "published.text") != 0)
    return interrupted ? interrupted_status() : 1;
  destination.finish_with(read_bytes(output, std::uintmax_t{1} << 30), true);
  return status;
}

}  // namespace

Command reproduce_command() {
  return {"reproduce",
          "Print a published table with ours beside it, and the verdict",
          "[STUDY] [F.json ...]",
          0,
          kAnyNumber,
          {{"gpu", "NAME,...", "Model these GPUs; with no GPU here, the source's card or a t4"},
           {"format", "NAME", "How to print; json has our records", "Options", text_formats()},
           {"out", "FILE", "Write to this file, in the format of .md, .csv, .tex or .json"},
           {"resume", "", "Measure only what an interrupted run with that file left"},
           {"force", "", "Replace an existing file"},
           {"repetitions", "N", "Samples per case (5)"},
           {"budget", "SECONDS", "Take fewer samples where they would need longer than this (2)"}},
          true,
          reproduce_tables,
          published_studies()};
}

}  // namespace mandelbench::cli
