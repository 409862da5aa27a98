#include "cli/sweep/sweep_arguments.hpp"

#include <fmt/format.h>

#include "cli/sweep/source_arguments.hpp"
#include "support/digest.hpp"
#include "support/input_error.hpp"
#include "support/text.hpp"

namespace mandelbench::cli {

Sweep sweep_from(const Arguments& arguments, const Catalog& catalog,
                 const std::string& default_study,
                 const std::vector<std::string>& default_variants) {
  const std::string name = arguments.operands.empty() ? default_study : arguments.operands[0];
  const Study study = name.empty() ? Study{.sweeps = {{}}} : load_study(name, arguments.own_axes);
  return sweep_from(arguments, catalog, study,
                    method_from(arguments, {"repetitions", "budget", "check-pixels"}),
                    default_variants);
}

Method method_from(const Arguments& arguments, std::initializer_list<const char*> flags) {
  Method method{.accuracy = arguments.has("accuracy")};
  for (const char* flag : flags) {
    if (arguments.has(flag)) in_context(flag, [&] { method.set(flag, arguments.text(flag)); });
  }
  return method;
}

Sweep sweep_from(const Arguments& arguments, const Catalog& catalog, const Study& study,
                 const Method& method, const std::vector<std::string>& default_variants) {
  Selection flags = arguments.selection();
  std::vector<Study> studies = with_includes(study);
  // A user's kernel runs beside whichever variants are named.
  const auto add_users = [&](std::vector<std::string>& names) {
    if (arguments.examiner && !names.empty() && std::ranges::count(names, catalog.back().name) == 0)
      names.push_back(catalog.back().name);
  };
  add_users(flags.variants);
  for (Study& each : studies) {
    for (Selection& selection : each.sweeps) add_users(selection.variants);
  }
  Sweep sweep = plan_sweep(catalog, studies, flags, method, default_variants);
  // So that a sweep is not resumed on another virtual card.
  if (arguments.has("gpu") && arguments.has("device"))
    sweep.id = digest(sweep.id + arguments.text("gpu"));
  std::set<const Variant*> variants;
  for (const PlannedCase& planned : sweep.cases) variants.insert(planned.item.variant);
  for (const Variant* variant : variants) {
    if (variant->other_backend) variant->other_backend->prepare_process();
  }
  if (arguments.examiner && !arguments.has("dry-run"))
    examine_users_cases(sweep, arguments, arguments.has("gpu"));
  for (const std::string& axis : sweep.unused_axes) {
    if (arguments.examiner && axis == "precision") continue;
    fmt::print(stderr, "warning: {} makes no difference to any of these cases\n", axis);
  }
  return sweep;
}

SweepOptions sweep_options(const Arguments& arguments) {
  SweepOptions options{.out = arguments.text("out"),
                       .resume = arguments.has("resume"),
                       .force = arguments.has("force"),
                       .label = arguments.text("label"),
                       .command = arguments.command_line,
                       .retry = arguments.has("retry")};
  options.timeout_s = arguments.real("timeout", 1e-3, 1e7, options.timeout_s);
  options.shard = in_context("shard", [&] { return parse_shard(arguments.text("shard", "1/1")); });
  if (options.resume && options.out.empty())
    throw InputError("--resume needs --out, the file to go on with");
  if (options.retry && !options.resume) throw InputError("--retry needs --resume");
  if (options.resume && options.force)
    throw InputError("--resume keeps the file and --force replaces it; give one");
  return options;
}

TableChoices table_choices(const Arguments& arguments, const Sweep& sweep) {
  std::set<std::string> axes;
  for (const PlannedCase& planned : sweep.cases) {
    for (const auto& param : planned.item.params) axes.insert(param.first);
  }
  return table_choices(arguments, sweep.tables, {axes.begin(), axes.end()});
}

void print_cases(const Sweep& sweep) {
  for (const PlannedCase& planned : sweep.cases) fmt::print("{}\n", describe(planned.item));
  fmt::print(stderr, "{}\n", counted(sweep.cases.size(), "case"));
}

std::vector<Flag> checking_flags() {
  return {{"dry-run", "", "List the cases and stop"},
          {"timeout", "SECONDS", "Give up on a case after this long (3600)"},
          {"accuracy", "", "Also compare direct variants' counts with MPFR's"},
          {"check-pixels", "N", "The size of the sample that is compared with MPFR (400)"}};
}

}  // namespace mandelbench::cli
