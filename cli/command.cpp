#include "cli/command.hpp"

#include <algorithm>

#include "harness/model/gpu_table.hpp"
#include "support/text.hpp"
#include "variants/axes/location.hpp"

namespace mandelbench::cli {
namespace {

const char* group_title(AxisGroup group) {
  switch (group) {
    case AxisGroup::view: return "View";
    case AxisGroup::method: return "Method";
    case AxisGroup::cpu: return "CPU";
    case AxisGroup::cuda: return "CUDA";
    case AxisGroup::layer: return "Layers of --coloring layered";
    case AxisGroup::own: return "Declared by variants";
    default: return "Color";
  }
}

std::vector<Axis> with_builtin(std::vector<Axis> own) {
  own.insert(own.begin(), all_axes().begin(), all_axes().end());
  return own;
}

const char* value_name(AxisKind kind) {
  switch (kind) {
    case AxisKind::choice: return "NAME";
    case AxisKind::integer: return "N";
    case AxisKind::real: return "X";
    case AxisKind::color: return "RRGGBB";
    default: return "VALUE";
  }
}

}  // namespace

std::string Arguments::required(const std::string& flag) const {
  if (text(flag).empty()) throw InputError("--" + flag + " is required");
  return text(flag);
}

double Arguments::real(const std::string& flag, double lowest, double highest,
                       double absent) const {
  return has(flag) ? in_context(flag, [&] { return parse_real(text(flag), lowest, highest); })
                   : absent;
}

std::int64_t Arguments::integer(const std::string& flag, std::int64_t lowest, std::int64_t highest,
                                std::int64_t absent) const {
  return has(flag) ? in_context(flag, [&] { return parse_integer(text(flag), lowest, highest); })
                   : absent;
}

Selection Arguments::selection() const {
  Selection chosen = defines;
  if (has("variant")) chosen.set("variant", text("variant"));
  for (const Axis& axis : with_builtin(own_axes)) {
    if (has(axis.name)) chosen.set(axis.name, text(axis.name), own_axes);
  }
  return has("location") ? read_location(text("location"), chosen) : chosen;
}

std::vector<Flag> Command::all_flags(const Catalog& catalog) const {
  std::vector<Flag> all = flags;
  if (!takes_axes) return all;
  all.push_back({"location", "FILE", "A view and coloring: .json, .png, .kfr or .toml", "View"});
  all.push_back({"variant", "NAME", "The implementation", "Method", variant_names(catalog)});
  for (const Axis& axis : with_builtin(own_axes(catalog))) {
    if (std::ranges::count(all, axis.name, &Flag::name) != 0) {
      throw std::logic_error("a variant declares the axis " + axis.name +
                             ", which is a flag already; choose another name");
    }
    all.push_back(
        {axis.name, value_name(axis.kind), axis.help, group_title(axis.group), axis.choices});
  }
  return all;
}

Flag virtual_gpu_flag(const std::string& help) {
  Flag flag{"gpu", "NAME", help + " (" + kUsualGpu + ")"};
  for (const GpuSpec& row : builtin_gpus()) flag.choices.push_back(row.name);
  return flag;
}

std::vector<Command> all_commands() {
  return {list_command(),      check_command(),  simulate_command(), run_command(),
          benchmark_command(), verify_command(), model_command(),    reproduce_command(),
          tune_command(),      show_command(),   compare_command(),  merge_command(),
          report_command(),    render_command(), explore_command(),  manual_command()};
}

}  // namespace mandelbench::cli
