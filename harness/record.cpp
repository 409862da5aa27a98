#include "harness/record.hpp"

#include <fmt/core.h>

#include "variants/text.hpp"

namespace mandelbench {
namespace {

// Sorted by key, with 2 and 2.0 alike, so that a file that another program rewrote still matches.
std::string sorted_fields(const Json& object, std::string_view except) {
  std::vector<std::string> fields;
  for (const auto& entry : object.items()) {
    if (entry.key() == except) continue;
    const Json& value = entry.value();
    fields.push_back(
        entry.key() + "=" +
        (value.is_number() ? fmt::format("{}", value.get<double>()) : plain_text(value)));
  }
  std::ranges::sort(fields);
  return joined(fields, " ");
}

}  // namespace

void check_schema_version(const std::string& version) {
  if (version == "1" || version == "1.0") return;
  throw InputError("schema " + in_quotes(version) +
                   " is not one that this version reads; a newer mandelbench may");
}

Json to_json(const Value& value) {
  return std::visit([](const auto& alternative) { return Json(alternative); }, value);
}

Json to_json(const View& view) {
  Json json{{"name", view.name},           {"width", view.width},
            {"height", view.height},       {"iterations", view.iterations},
            {"radius", view.radius},       {"center_re", view.center_re},
            {"center_im", view.center_im}, {"span", view.span},
            {"power", view.power}};
  if (view.span_y) json["span_y"] = *view.span_y;
  if (view.julia) {
    json["julia_re"] = view.julia->re;
    json["julia_im"] = view.julia->im;
  }
  return json;
}

View view_from_json(const Json& json) {
  Case item;
  const auto text = [&](const char* key) { return plain_text(json.value(key, Json(""))); };
  // Through the axes, which check the limits.
  const auto set = [&](const char* name, const std::string& value) {
    find_axis(name).apply(item, find_axis(name).parse(value));
  };
  set("size", text("width") + "x" + text("height"));
  set("center", text("center_re") + "," + text("center_im"));
  for (const char* name : {"iterations", "radius", "span"}) set(name, text(name));
  if (json.contains("power")) set("power", text("power"));
  if (json.contains("span_y")) set("span-y", text("span_y"));
  if (json.contains("julia_re")) set("julia", text("julia_re") + "," + text("julia_im"));
  item.job.view.name = text("name");
  return item.job.view;
}

Json new_record(const PlannedCase& planned, const std::string& device, const char* source) {
  Json params = Json::object();
  for (const Axis& axis : all_axes()) {
    const auto found = planned.item.params.find(axis.name);
    if (found != planned.item.params.end()) params[axis.name] = to_json(found->second);
  }
  Json record{{"variant", planned.item.variant->name},
              {"params", std::move(params)},
              {"view", to_json(planned.item.job.view)},
              {"device", device},
              {"source", source},
              {"status", "ok"},
              {"case", planned.index}};
  if (!planned.study.empty()) record["study"] = planned.study;
  return record;
}

Json without_time(Json record, const char* status, const std::string& reason) {
  record["status"] = status;
  record["reason"] = reason;
  return record;
}

bool is_timed(const Json& record) {
  return record["status"] == "ok" && record.contains("median_s");
}

std::string view_key(const Json& record) { return sorted_fields(record["view"], "name"); }

std::string case_key(const Json& record) {
  return fmt::format("{} {} {}", plain_text(record["variant"]), view_key(record),
                     sorted_fields(record["params"], ""));
}

std::string view_label(const Json& record) {
  const Json& view = record["view"];
  const auto text = [&](const char* key) { return plain_text(view.value(key, Json("?"))); };
  return fmt::format("{} {}x{} N={}", text("name"), text("width"), text("height"),
                     text("iterations"));
}

std::string case_label(const Json& record) {
  return fmt::format("{} {} {}", plain_text(record["variant"]), view_label(record),
                     sorted_fields(record["params"], ""));
}

}  // namespace mandelbench
