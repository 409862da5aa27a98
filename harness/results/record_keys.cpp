#include "harness/results/record_keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "fractal/named_views.hpp"
#include "harness/results/record.hpp"
#include "support/digest.hpp"
#include "support/text.hpp"

namespace mandelbench {
namespace {

// Sorted by key, so that a file that another program rewrote still matches.
std::string sorted_fields(const Json& object, const Names& except) {
  std::vector<std::string> fields;
  for (const auto& entry : object.items()) {
    if (except.contains(entry.key())) continue;
    fields.push_back(entry.key() + "=" + value_key(entry.value()));
  }
  std::ranges::sort(fields);
  return joined(fields, " ");
}

}  // namespace

std::string value_key(const Json& value) {
  // Adding 0 turns -0 into it.
  if (value.is_number()) return fmt::format("{}", value.get<double>() + 0.0);
  return canonical_text(plain_text(value));
}

std::string view_key(const Json& record) { return sorted_fields(record["view"], {"name"}); }

std::string picture_key(const Json& record) {
  Json look{{"precision", param_text(record, "precision", "f64")},
            {"too_fine", is_too_fine(record)}};
  for (const auto& entry : record["params"].items()) {
    if (entry.key() == "coloring" || group_of(entry.key()) == AxisGroup::layer)
      look[entry.key()] = entry.value();
  }
  return view_key(record) + " " + sorted_fields(look, {});
}

std::string case_key(const Json& record, const Names& without_params) {
  // Files from before a variant had the axis do not name f64.
  Names unnamed = without_params;
  if (param_text(record, "precision") == "f64") unnamed.insert("precision");
  return fmt::format("{} {} {}", plain_text(record["variant"]), view_key(record),
                     sorted_fields(record["params"], unnamed));
}

std::string view_details(const Json& record) {
  constexpr std::size_t kLongest = 24;
  const Json& view = record["view"];
  const auto named =
      std::ranges::find(named_views(), plain_text(view.value("name", Json())), &View::name);
  const Json standard = to_json(named == named_views().end() ? View() : *named);
  std::string details;
  for (const char* key :
       {"center_re", "center_im", "span", "span_y", "radius", "power", "julia_re", "julia_im"}) {
    if (!view.contains(key) || value_key(view[key]) == value_key(standard.value(key, Json())))
      continue;
    std::string text = view[key].is_string() ? value_key(view[key]) : plain_text(view[key]);
    // Deep centers may differ only after hundreds of digits.
    if (text.size() > kLongest) text = text.substr(0, 10) + "~" + digest(text).substr(8);
    details += fmt::format(" {}={}", key, text);
  }
  return details;
}

std::string view_label(const Json& record) {
  const Json& view = record["view"];
  const auto text = [&](const char* key) { return plain_text(view.value(key, Json("?"))); };
  return fmt::format("{} {}x{} N={}{}", text("name"), text("width"), text("height"),
                     text("iterations"), view_details(record));
}

std::string case_label(const Json& record, const Names& without_params) {
  return fmt::format("{} {} {}", plain_text(record["variant"]), view_label(record),
                     sorted_fields(record["params"], without_params));
}

}  // namespace mandelbench
