#include "harness/plan/study.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "harness/plan/kernel_sweeps.hpp"
#include "support/atomic_file.hpp"
#include "support/json_input.hpp"
#include "support/limits.hpp"
#include "support/resources.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"
#include "variants/axes/location.hpp"

namespace mandelbench {
namespace {

constexpr std::string_view kStudyFolder = "studies/";

std::vector<std::string> sweep_keys(const std::vector<Axis>& own_axes) {
  std::vector<std::string> keys = axis_names();
  for (const Axis& axis : own_axes) keys.push_back(axis.name);
  keys.insert(keys.end(), {"variant", "location"});
  return keys;
}

Selection parse_sweep(const Json& json, const std::filesystem::path& folder,
                      const std::vector<std::string>& keys, const std::vector<Axis>& own_axes) {
  if (!json.is_object()) throw InputError("a sweep must be an object, in { }");
  Selection selection;
  std::string location;
  for (const auto& entry : json.items()) {
    const std::string& key = keys[find_word("key", entry.key(), keys)];
    const std::string text = in_context(key, [&] { return setting_text(entry.value()); });
    if (selection.has(key)) throw InputError(in_quotes(key) + " is given twice");
    if (key == "location") {
      location = text;
    } else {
      selection.set(key, text, own_axes);
    }
  }
  return location.empty() ? selection : read_location(folder / location, selection);
}

void set_study_key(Study& study, const std::string& key, const std::string& text) {
  if (key == "schema") return check_schema_version(text);
  if (key == "name") {
    study.name = text;
  } else if (key == "description") {
    study.description = text;
  } else if (key == "columns" || key == "sort") {
    study.table[key] = text;
  } else if (key == "include") {
    const std::vector<std::string> names = builtin_study_names();
    for (const std::string& name : split(text, ',')) {
      study.includes.push_back(names[find_word("study", name, names)]);
    }
  } else {
    study.method.set(key, text);
  }
}

}  // namespace

void Method::set(std::string_view name, std::string_view text) {
  if (name == "repetitions") repetitions = parse_integer(text, 1, 100'000);
  if (name == "budget") budget_s = parse_real(text, 1e-3, 1e7);
  if (name == "check-pixels") check_pixels = parse_integer(text, 1, 10'000'000);
  if (name == "accuracy") accuracy = find_word("value", text, {"false", "true"}) == 1;
}

std::vector<std::string> builtin_study_names() {
  std::vector<std::string> names;
  for (const Resource& resource : resources_under(kStudyFolder)) {
    names.push_back(std::filesystem::path(resource.path).stem());
  }
  return names;
}

Study parse_study(const std::string& text, const std::string& name,
                  const std::filesystem::path& folder, const std::vector<Axis>& own_axes) {
  std::vector<std::string> keys{"schema",      "name",    "description",  "include",
                                "repetitions", "budget",  "check-pixels", "accuracy",
                                "sweeps",      "columns", "sort"};
  const std::size_t own_keys = keys.size();
  const std::vector<std::string> axis_keys = sweep_keys(own_axes);
  keys.insert(keys.end(), axis_keys.begin(), axis_keys.end());

  const Json json = parse_settings(text);
  if (json.contains("results")) throw InputError("it is a result file, not a study");
  Study study{.name = name};
  Json shared = Json::object();
  Json sweeps = Json::array({Json::object()});
  for (const auto& entry : json.items()) {
    const std::size_t index = find_word("key", entry.key(), keys);
    if (index >= own_keys) {
      shared[entry.key()] = entry.value();
    } else if (keys[index] == "sweeps") {
      sweeps = entry.value();
    } else {
      in_context(keys[index],
                 [&] { set_study_key(study, keys[index], setting_text(entry.value())); });
    }
  }
  if (!sweeps.is_array() || sweeps.empty())
    throw InputError("sweeps: it must be a list of objects");
  if (!study.includes.empty() && shared.empty() && !json.contains("sweeps")) return study;
  const Selection common = parse_sweep(shared, folder, axis_keys, own_axes);
  std::size_t cases = 0;
  for (const Json& sweep : with_kernel_sweeps(sweeps)) {
    study.sweeps.push_back(in_context(fmt::format("sweep {}", study.sweeps.size() + 1), [&] {
      return common.overridden_by(parse_sweep(sweep, folder, axis_keys, own_axes));
    }));
    cases += study.sweeps.back().fewest_cases();
    check_case_count(cases);
  }
  return study;
}

Study load_study(const std::string& name_or_path, const std::vector<Axis>& own_axes) {
  const std::filesystem::path path = name_or_path;
  const std::vector<std::string> names = builtin_study_names();
  std::error_code absent;
  const bool builtin = std::ranges::count(names, lowercase(name_or_path)) != 0;
  if (path.has_extension() || path.has_parent_path() ||
      (!builtin && is_regular_file(path, absent))) {
    protect_input(path);
    return in_context(name_or_path, [&] {
      return parse_study(read_text(path, limits::kSettingsFileBytes), path.stem(),
                         path.parent_path(), own_axes);
    });
  }
  const std::string& name = names[find_choice("study", name_or_path, names)];
  Study study =
      parse_study(std::string(resource_text(fmt::format("{}{}.json", kStudyFolder, name))), name);
  study.built_in = true;
  return study;
}

std::vector<Study> with_includes(const Study& study) {
  std::vector<Study> studies;
  if (!study.sweeps.empty()) studies.push_back(study);
  for (const std::string& name : study.includes) {
    for (Study& included : with_includes(load_study(name))) {
      if (std::ranges::count(studies, included.name, &Study::name) != 0) continue;
      if (study.method.repetitions) included.method.repetitions = study.method.repetitions;
      if (study.method.budget_s) included.method.budget_s = study.method.budget_s;
      included.shares_kernels = study.shares_kernels;
      studies.push_back(std::move(included));
    }
  }
  return studies;
}

}  // namespace mandelbench
