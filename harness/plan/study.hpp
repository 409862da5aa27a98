// Study files: named sweeps over the axes.
#pragma once

#include <filesystem>
#include <optional>

#include "variants/selection.hpp"

namespace mandelbench {

// How a case is checked and timed. What is not set falls back to the study, then to the default.
struct Method {
  std::optional<std::int64_t> repetitions;
  std::optional<double> budget_s;
  std::optional<std::int64_t> check_pixels;  // the size of a sample that is checked against MPFR
  bool accuracy = false;                     // whether direct variants get that check too

  // The key and the flag share the name. Errors do not repeat it.
  void set(std::string_view name, std::string_view text);
};

struct Study {
  std::string name;
  std::string description;
  std::vector<Selection> sweeps;
  Method method;
  std::vector<std::string> includes;  // built-in studies that run too
  bool built_in = false;
  bool shares_kernels = true;  // a search takes the most special kernel for each case instead
  std::map<std::string, std::string> table = {};  // `columns` and `sort`, as they would be typed
};

std::vector<std::string> builtin_study_names();

// `folder` is where a relative `location` is looked for.
Study parse_study(const std::string& text, const std::string& name,
                  const std::filesystem::path& folder = {}, const std::vector<Axis>& own_axes = {});
// A built-in study by its name, or a file.
Study load_study(const std::string& name_or_path, const std::vector<Axis>& own_axes = {});
// The study if it has sweeps of its own, then those that it includes.
std::vector<Study> with_includes(const Study& study);

}  // namespace mandelbench
