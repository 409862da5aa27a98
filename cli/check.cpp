#include "check/check.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "check/programs/program.hpp"
#include "check/reading/outline.hpp"
#include "cli/interruption.hpp"
#include "cli/output/check_text.hpp"
#include "cli/output/export.hpp"
#include "cli/sweep/source_arguments.hpp"
#include "cli/sweep/sweep_arguments.hpp"
#include "harness/model/executed.hpp"
#include "harness/run/supervisor.hpp"
#include "support/input_error.hpp"
#include "support/text.hpp"

namespace mandelbench::cli {
namespace {

// Small enough for an answer in seconds, and large enough to fill a GPU.
Study default_study(const UsersKernel& kernel, const Arguments& arguments) {
  Selection picture;
  if (!arguments.has("view") && !arguments.has("location")) {
    picture.set("size", kernel.takes("H") || kernel.source.language == source::Language::opencl
                            ? "1280x768"
                            : "1024x1024");
    picture.set("iterations", "500");
  }
  return {.sweeps = {picture}, .method = {.repetitions = 7, .budget_s = 1}};
}

class CheckCommand {
 public:
  CheckCommand(const Arguments& typed, const Environment& environment)
      : typed_(typed),
        builtin_(environment.catalog),
        devices_(environment.devices),
        present_(list_gpus_apart(devices_)) {
    arguments_.flags.erase("gpu");
    const std::vector<GpuSpec> gpus =
        choose_gpus(typed.text("gpu", present_.gpus.empty() ? kUsualGpu : "0"), present_);
    if (gpus.size() != 1)
      throw InputError("gpu: check models one GPU; model --source takes several");
    // A card that is newer than the toolkit can be timed, but not stood in for.
    gpu_ = typed.has("gpu") || KernelStats().knows(gpus[0]) ? gpus[0]
                                                            : choose_gpus(kUsualGpu, present_)[0];
    if (typed.has("gpu")) devices_.virtual_gpu = [gpu = gpu_] { return virtual_gpu(gpu); };
  }

  // A program is taken as it is, unless the flags say how to call it or what to draw.
  int run(const UsersKernel& kernel) {
    const source::Outline outline(kernel.source);
    const bool is_cuda = kernel.source.language == source::Language::cuda;
    const bool launches = std::ranges::any_of(
        outline.functions, [&](const auto& own) { return outline.leads_to_a_launch(own.body); });
    const bool is_whole = is_cuda ? launches
                                  : outline.find("main") != nullptr &&
                                        kernel.source.language != source::Language::opencl;
    if (!typed_.passed_on.empty() && (typed_.has("call") || !is_whole))
      throw InputError("the words after -- are for a program's main(), and here none runs");
    if (typed_.has("call")) return as_a_call(kernel);
    Selection axes = typed_.selection();
    axes.axes.erase("precision");
    const bool is_steered = !axes.empty() || typed_.has("pixel-bytes") ||
                            typed_.text("define").find(',') != std::string::npos;
    if (!is_whole || (is_steered && typed_.passed_on.empty())) {
      try {
        return as_a_call(kernel);
      } catch (const InputError&) {
        if (is_steered || !is_cuda) throw;
        if (const std::optional<int> status = as_a_program(kernel, true)) return *status;
        throw;
      }
    }
    if (is_cuda) return *as_a_program(kernel, false);
    try {
      return *as_a_program(kernel, false);
    } catch (const InputError& error) {
      if (wants_arguments_ || !typed_.passed_on.empty()) throw;
      try {
        return as_a_call(kernel);
      } catch (const InputError& second) {
        throw InputError(
            fmt::format("{}\nNor could it be called: {}", error.what(), second.what()));
      }
    }
  }

 private:
  int as_a_call(const UsersKernel& kernel) {
    const Catalog catalog = with_users_kernel(arguments_, kernel, {builtin_, devices_});
    if (typed_.has("gpu") && catalog.back().uses_gpu()) arguments_.flags["device"] = "host";
    const Sweep own =
        sweep_from(arguments_, catalog, default_study(*catalog.back().users_kernel, arguments_),
                   method(), {catalog.back().name});
    for (const PlannedCase& planned : own.cases) {
      if (const std::string& reason = planned.item.findings->skipped; !reason.empty())
        throw InputError(planned.item.variant->name + " cannot run: " + reason);
    }
    return answer(catalog, own);
  }

  // As a `last_resort`, it leaves the word to an earlier error unless it has a verdict.
  std::optional<int> as_a_program(const UsersKernel& kernel, bool last_resort) {
    const Catalog catalog = catalog_with(builtin_, kernel, arguments_);
    ProgramRequest request{catalog, typed_.passed_on, gpu_};
    if (!typed_.has("gpu") && !present_.gpus.empty())
      request.card = 10 * present_.gpus[0].major + present_.gpus[0].minor;
    const Facts facts =
        catalog.back().uses_gpu() ? examine_cuda_program(request) : examine_cpu_program(request);
    wants_arguments_ = facts.is_final;
    if (facts.outcome == Outcome::not_proved && last_resort) return std::nullopt;
    if (facts.outcome == Outcome::not_proved) throw InputError(facts.reason);
    Sweep own = plan_sweep(catalog, {default_study(kernel, arguments_)}, {}, method(),
                           {catalog.back().name});
    own.cases[0].item = program_case(catalog, facts);
    if (catalog.back().uses_gpu() && facts.measured_s == 0) own.cases[0].item.device = kHostDevice;
    arguments_.examiner = std::make_shared<Examiner>(devices_);
    return answer(catalog, own);
  }

  [[nodiscard]] Method method() const { return method_from(arguments_, {"repetitions", "budget"}); }

  int answer(const Catalog& catalog, const Sweep& own) {
    const std::string out = typed_.text("out");
    // Only now are all its inputs known.
    if (!out.empty()) check_destination(out, typed_.has("force"));
    SweepOptions options = sweep_options(arguments_);
    options.out.clear();
    options.quiet = true;
    const std::atomic<bool>& interrupted = watch_for_interruption();
    const ResultFile results = check_kernel({catalog, own, gpu_, !arguments_.has("block"), options},
                                            *arguments_.examiner, devices_, interrupted);
    if (interrupted) return interrupted_status();
    if (!out.empty()) write_results(out, results, arguments_.has("force"));
    if (!is_standard_output(out)) fmt::print("{}", check_text(own, results, gpu_.name));
    return check_status(own, results.records);
  }

  const Arguments& typed_;
  Arguments arguments_ = typed_;
  const Catalog& builtin_;
  DeviceSource devices_;
  gpu::GpuList present_;
  GpuSpec gpu_;
  bool wants_arguments_ = false;
};

int check_files(const Arguments& typed, const Environment& environment) {
  if (typed.has("variant") || typed.has("kernel"))
    throw InputError("check chooses the variants to time beside yours; run --source takes any");
  const UsersKernel kernel = kernel_from(typed, typed.operands);
  CheckCommand command(typed, environment);
  try {
    return command.run(kernel);
  } catch (const InputError& error) {
    const std::string text = source::shortened(kernel.source, error.what());
    if (!is_standard_output(typed.text("out")))
      fmt::print("{}", not_proved_text(kernel.source.name(), text));
    std::fflush(stdout);
    // A screen that has the whole reason need not get it twice.
    if (text.find('\n') == std::string::npos && !is_standard_output(typed.text("out")) &&
        isatty(STDOUT_FILENO) != 0)
      return 2;
    throw InputError(text);
  }
}

}  // namespace

Command check_command() {
  std::vector<Flag> flags{
      {"gpu", "NAME", "Model a CUDA kernel on this GPU; with no GPU here, a t4"},
      {"out", "FILE", "Write the records: JSON, .csv, .md, or - for standard output"},
      {"force", "", "Replace an existing file"},
      {"repetitions", "N", "Samples per case (7)"},
      {"budget", "SECONDS", "Take fewer samples where they would need longer than this (1)"},
      {"timeout", "SECONDS", "Give up on timing a case after this long (3600)"}};
  for (const Flag& flag : source_flags()) flags.push_back(flag);
  return {.name = "check",
          .summary = "Say whether your own program is right, how fast it is, and what to try",
          .operands = "PATH... [-- ARGS]",
          .fewest_operands = 1,
          .most_operands = kAnyNumber,
          .flags = flags,
          .takes_axes = true,
          .run = check_files,
          .passes_words_on = true};
}

}  // namespace mandelbench::cli
