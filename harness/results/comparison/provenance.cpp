#include "harness/results/comparison/provenance.hpp"

#include <algorithm>
#include <span>

#include "support/text.hpp"

namespace mandelbench {
namespace {

std::span<const Json> contexts_of(const ResultFile& file) {
  return file.contexts.empty() ? std::span(&file.context, 1) : std::span(file.contexts);
}

std::string values_in(const ResultFile& file, const char* pointer) {
  std::set<std::string> values;
  for (const Json& context : contexts_of(file)) values.insert(text_at(context, pointer));
  values.erase("");
  return values.empty() ? "not recorded" : joined({values.begin(), values.end()}, " and ");
}

}  // namespace

std::string build_label(const Json& context) {
  std::vector<std::string> parts;
  for (const char* field : {"/commit", "/build_type", "/compiler"})
    parts.push_back(text_at(context, field));
  std::erase(parts, "");
  return joined(parts, " ");
}

std::string build_key(const Json& context) {
  return dump({build_label(context), text_at(context, "/flags"), text_at(context, "/build_id")});
}

std::set<std::string> builds_in(const ResultFile& file) {
  std::set<std::string> labels;
  for (const Json& context : contexts_of(file)) labels.insert(build_label(context));
  labels.erase("");
  return labels;
}

std::vector<std::string> stored_warnings(const ResultFile& file) {
  std::vector<std::string> warnings;
  for (const Json& context : contexts_of(file)) {
    for (const Json& warning : context.value("warnings", Json::array())) {
      if (std::ranges::count(warnings, plain_text(warning)) == 0)
        warnings.push_back(plain_text(warning));
    }
  }
  return warnings;
}

Json context_differences(const ResultFile& base, const ResultFile& other) {
  Json differences = Json::array();
  for (const char* field :
       {"/commit", "/build_type", "/compiler", "/flags", "/cuda_compiler", "/cuda_architectures",
        "/model", "/tbb", "/machine/hostname", "/machine/cpu", "/machine/system", "/allowed_cpus",
        "/cpu_quota", "/governor"}) {
    const std::string before = values_in(base, field);
    const std::string after = values_in(other, field);
    if (before != after)
      differences.push_back({{"field", field + 1}, {"base", before}, {"other", after}});
  }
  return differences;
}

}  // namespace mandelbench
