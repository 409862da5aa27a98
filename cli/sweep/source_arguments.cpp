#include "cli/sweep/source_arguments.hpp"

#include <fmt/format.h>

#include "check/building/call_library.hpp"
#include "check/reading/call_guess.hpp"
#include "check/reading/outline.hpp"
#include "check/running/examination.hpp"
#include "support/digest.hpp"
#include "support/text.hpp"

namespace mandelbench::cli {
namespace {

std::vector<std::string> lines_of(const Arguments& arguments, const char* flag) {
  return arguments.has(flag) ? split(arguments.text(flag), '\n') : std::vector<std::string>();
}

std::vector<std::string> split_outside_brackets(std::string_view text) {
  // < is a bracket only where a > follows, so that 1<<4 is a value.
  const bool angles = std::ranges::count(text, '<') == std::ranges::count(text, '>');
  std::vector<std::string> parts(1);
  int depth = 0;
  for (const char c : text) {
    if (c == '(' || c == '[' || c == '{' || (angles && c == '<')) ++depth;
    if (c == ')' || c == ']' || c == '}' || (angles && c == '>')) --depth;
    c == ',' && depth == 0 ? void(parts.emplace_back()) : parts.back().push_back(c);
  }
  for (std::string& part : parts) part = std::string(trimmed(part));
  return parts;
}

std::map<std::string, std::vector<std::string>> defines_in(const Arguments& arguments,
                                                           bool as_lists = true) {
  std::map<std::string, std::vector<std::string>> defines;
  for (const std::string& text : lines_of(arguments, "define")) {
    const std::size_t equals = std::min(text.find('='), text.size());
    const std::string name(trimmed(text.substr(0, equals)));
    const auto in_names = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
    if (name.empty() || std::isdigit(name[0]) != 0 || !std::ranges::all_of(name, in_names))
      throw InputError("define: " + in_quotes(text) + " is not NAME=VALUE,...");
    const std::string value = equals < text.size() ? text.substr(equals + 1) : "1";
    if (!defines.emplace(name, as_lists ? split_outside_brackets(value) : std::vector{value})
             .second)
      throw InputError("define: " + name + " is given twice");
  }
  return defines;
}

// The first guess that is right, or else the one that gets furthest.
std::string best_guess(UsersKernel kernel, const std::vector<std::string>& calls,
                       Arguments& arguments, const Catalog& builtin) {
  std::string best = calls[0];
  std::size_t furthest = 0;
  for (const std::string& call : calls) {
    kernel.source.call = call;
    const Catalog catalog = catalog_with(builtin, kernel, arguments);
    Selection selection = Selection().set("size", "1024x1024").overridden_by(arguments.selection());
    selection.variants = {catalog.back().name};
    Case item = expand(catalog, selection).at(0);
    try {
      arguments.examiner->examine(item);
    } catch (const InputError& error) {
      if (std::string_view(error.what()).starts_with("it does not compile")) break;
      continue;
    }
    if (item.findings->fault.empty()) return call;
    const std::size_t passed = facts_of(item).sizes.size();
    if (passed + 1 > furthest) best = call, furthest = passed + 1;
  }
  return best;
}

}  // namespace

UsersKernel kernel_from(const Arguments& arguments, const std::vector<std::string>& files) {
  const Selection flags = arguments.selection();
  const auto any = [&](std::initializer_list<const char*> axes) {
    return std::ranges::any_of(axes, [&](const char* axis) { return flags.has(axis); });
  };
  UsersKernel kernel{
      .source = source::source_from(files, lines_of(arguments, "include")),
      .pixel_bytes = static_cast<std::size_t>(arguments.integer("pixel-bytes", 1, 64, 0)),
      .guessed = !arguments.has("call"),
      .size_given = any({"size", "view"}),
      .view_given = any({"bounds", "center", "span", "view"}),
      .limit_given = any({"iterations"})};
  kernel.source.call = arguments.text("call");
  source::choose_program(kernel.source);
  for (const auto& [name, values] : defines_in(arguments)) {
    if (source::fixes_macro(kernel.source, name))
      throw InputError(fmt::format(
          "define: the file's own {0} would win; put #ifndef {0} and #endif around it", name));
    kernel.source.defines[name] = values[0];
  }
  if (flags.has("precision") && flags.axes.at("precision") == std::vector<Value>{"f64"})
    kernel.precision = Precision::f64;
  return kernel;
}

Catalog catalog_with(Catalog catalog, const UsersKernel& kernel, Arguments& arguments) {
  const Variant& variant = catalog.emplace_back(users_variant(kernel));
  const auto defines = defines_in(arguments);
  for (const Axis& axis : own_axes(variant)) {
    std::vector<Value>& values = arguments.defines.axes[axis.name] = {};
    for (const std::string& value : defines.at(axis.name.substr(kDefineAxis.size())))
      values.push_back(axis.parse(value));
  }
  return catalog;
}

source::Source program_from(const Arguments& arguments) {
  source::Source source = source::source_from(arguments.operands, lines_of(arguments, "include"));
  if (source.language == source::Language::opencl)
    throw InputError("the virtual GPU runs CUDA; `check` takes OpenCL");
  source.language = source::Language::cuda;
  if (!source.folder.empty()) source::choose_program(source);
  for (const auto& [name, values] : defines_in(arguments, false)) source.defines[name] = values[0];
  return source;
}

std::vector<Flag> source_flags() {
  const char* group = "Your kernel";
  return {{"call", "TEXT",
           "Its call or launch line, over out W H N R R2 xmin xmax ymin ymax cx cy span step re im "
           "grid block; guessed if absent",
           group},
          {"define", "NAME=V,...", "A macro, as an axis", group, {}, true},
          {"include", "DIR", "A folder of headers", group, {}, true},
          {"pixel-bytes", "N", "The bytes that it writes for each pixel; found if absent", group}};
}

std::vector<Flag> with_source_flags(std::vector<Flag> flags) {
  flags.push_back({"source",
                   "FILE",
                   "A kernel of your own in CUDA, OpenCL, C or C++, as a variant",
                   "Your kernel",
                   {},
                   true});
  for (const Flag& flag : source_flags()) flags.push_back(flag);
  return flags;
}

Catalog with_users_kernel(Arguments& arguments, UsersKernel kernel,
                          const Environment& environment) {
  arguments.examiner = std::make_shared<Examiner>(environment.devices);
  return in_context(kernel.source.name(), [&] {
    kernel.source = source::with_what_builds(
        kernel.source.folder.empty() ? kernel.source : source::without_main_file(kernel.source));
    if (kernel.guessed) {
      const source::Guess guess =
          source::guess_call(kernel.source, source::own_text(kernel.source));
      kernel.guess_is_sure = guess.sure;
      kernel.source.call = guess.calls.size() == 1 || arguments.has("dry-run")
                               ? guess.calls[0]
                               : best_guess(kernel, guess.calls, arguments, environment.catalog);
      fmt::print(stderr, "guessed: --call {}\n", printable(shell_word(kernel.source.call)));
    }
    return catalog_with(environment.catalog, kernel, arguments);
  });
}

void examine_users_cases(Sweep& sweep, const Arguments& arguments, bool modelled) {
  for (PlannedCase& planned : sweep.cases) {
    Case& item = planned.item;
    if (!item.variant->users_kernel) continue;
    if (item.variant->uses_gpu() && !modelled && !arguments.has("device") &&
        arguments.examiner->gpus().gpus.empty()) {
      item.device = kHostDevice;
      item.params["device"] = "host";
    }
    in_context(item.variant->name, [&] { arguments.examiner->examine(item); });
    // So that a sweep is not resumed with other code.
    sweep.id = digest(sweep.id + dump(item.findings->record));
  }
}

}  // namespace mandelbench::cli
