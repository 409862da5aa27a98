#include "harness/check/check.hpp"

#include <fmt/format.h>

#include "cli/interruption.hpp"
#include "cli/output/check_text.hpp"
#include "cli/output/export.hpp"
#include "cli/sweep/source_arguments.hpp"
#include "cli/sweep/sweep_arguments.hpp"
#include "harness/model/executed.hpp"
#include "harness/run/supervisor.hpp"
#include "support/input_error.hpp"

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

int check_files(const Arguments& typed, const Environment& environment) {
  if (typed.has("variant") || typed.has("kernel"))
    throw InputError("check chooses the variants to time beside yours; run --source takes any");
  const std::string out = typed.text("out");
  Arguments arguments = typed;
  arguments.flags.erase("gpu");
  const gpu::GpuList present = list_gpus_apart(environment.devices);
  const std::vector<GpuSpec> gpus =
      choose_gpus(typed.text("gpu", present.gpus.empty() ? kUsualGpu : "0"), present);
  if (gpus.size() != 1) throw InputError("gpu: check models one GPU; model --source takes several");
  DeviceSource devices = environment.devices;
  if (typed.has("gpu")) devices.virtual_gpu = [&] { return virtual_gpu(gpus[0]); };
  const Catalog catalog =
      with_users_kernel(arguments, arguments.operands, {environment.catalog, devices});
  if (typed.has("gpu") && catalog.back().uses_gpu()) arguments.flags["device"] = "host";

  const Sweep own =
      sweep_from(arguments, catalog, default_study(*catalog.back().users_kernel, arguments),
                 method_from(arguments, {"repetitions", "budget"}), {catalog.back().name});
  // Only now are all its inputs known.
  if (!out.empty()) check_destination(out, typed.has("force"));
  for (const PlannedCase& planned : own.cases) {
    const Json& facts = planned.item.findings->facts;
    if (facts.contains("skipped"))
      throw InputError(planned.item.variant->name + " cannot run: " + plain_text(facts["skipped"]));
  }
  SweepOptions options = sweep_options(arguments);
  options.out.clear();
  options.quiet = true;
  const std::atomic<bool>& interrupted = watch_for_interruption();
  const ResultFile results = check_kernel({catalog, own, gpus[0], !arguments.has("block"), options},
                                          *arguments.examiner, devices, interrupted);
  if (interrupted) return interrupted_status();
  if (!out.empty()) write_results(out, results, arguments.has("force"));
  if (!is_standard_output(out)) fmt::print("{}", check_text(own, results, gpus[0].name));
  return exit_status(results.records, true);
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
  return {"check",    "Say whether your own kernel is right, how fast it is, and what to try",
          "FILE...",  1,
          kAnyNumber, flags,
          true,       check_files};
}

}  // namespace mandelbench::cli
