#include "harness/results/published.hpp"

#include <algorithm>

#include "harness/results/record.hpp"
#include "support/resources.hpp"

namespace mandelbench {
namespace {

bool has_fields(const Json& object, const Json& fields) {
  for (const auto& field : fields.items()) {
    if (!object.contains(field.key()) || value_key(object[field.key()]) != value_key(field.value()))
      return false;
  }
  return true;
}

}  // namespace

Published::Published() {
  for (const Resource& resource : resources_under("published/")) {
    if (resource.path.ends_with(".json"))
      files_.push_back(parse_results(std::string(resource.text)));
  }
}

const Json* Published::beside(const Json& record) const {
  if (!record.contains("study") || record["source"] == "published" || !view_details(record).empty())
    return nullptr;
  for (const ResultFile& file : files_) {
    if (file.records[0]["study"] != record["study"]) continue;
    for (const Json& figure : file.records) {
      if (figure["variant"] == record["variant"] && !figure.contains("other_work") &&
          !record.contains("step_ops") && has_fields(record["params"], figure["params"]) &&
          has_fields(record["view"], figure["view"])) {
        return &figure;
      }
    }
  }
  return nullptr;
}

std::vector<RatioError> ratio_errors(const Published& published,
                                     const std::vector<const Json*>& records) {
  std::vector<std::pair<const Json*, const Json*>> pairs;
  for (const Json* record : records) {
    const Json* figure = published.beside(*record);
    if (figure != nullptr && is_timed(*figure) && is_timed(*record))
      pairs.emplace_back(figure, record);
  }
  // Figures of one study lie in one array, in their published order.
  std::ranges::sort(pairs);
  const auto seconds = [](const Json* row) { return (*row)["median_s"].get<double>(); };
  std::vector<RatioError> errors;
  for (std::size_t i = 1; i < pairs.size(); ++i) {
    errors.push_back({pairs[i].second, seconds(pairs[i].first) / seconds(pairs[0].first),
                      seconds(pairs[i].second) / seconds(pairs[0].second)});
  }
  return errors;
}

}  // namespace mandelbench
