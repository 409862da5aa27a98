#include "harness/results/result_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "harness/results/record.hpp"
#include "support/atomic_file.hpp"
#include "support/json_input.hpp"
#include "support/limits.hpp"
#include "support/resources.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

namespace mandelbench {
namespace {

bool is_positive(const Json& value) { return value.is_number() && value.get<double>() > 0; }

bool is_sample_list(const Json& value) {
  return value.is_array() && !value.empty() && std::ranges::all_of(value, is_positive);
}

void require(bool holds, const char* field, const char* what) {
  if (!holds) throw InputError(fmt::format("'{}' must be {}", field, what));
}

void check_word(const Json& record, const char* field, const std::vector<std::string>& words) {
  const std::string word = record[field];
  if (std::ranges::count(words, word) == 0) throw InputError(unknown_word(field, word, words));
}

bool has_type(const Json& value, const std::string& type) {
  // A tool that rewrites JSON may spell 1000 as 1000.0.
  if (type == "integer") return value.is_number() && std::fmod(value.get<double>(), 1) == 0;
  return type == value.type_name();
}

// Of the schema, only the types count, so that a later release can add words and widen ranges.
void check_types(const Json& value, const Json& rule, const std::string& field) {
  static const Json definitions = Json::parse(resource_text("schema.json"))["$defs"];
  static const Json in_words{{"string", "text"},     {"integer", "a whole number"},
                             {"number", "a number"}, {"boolean", "true or false"},
                             {"array", "a list"},    {"object", "an object"},
                             {"null", "null"}};
  if (const auto link = rule.find("$ref"); link != rule.end())
    return check_types(value, definitions[split(plain_text(*link), '/').back()], field);
  if (rule.contains("enum")) require(value.is_string(), field.c_str(), "text");
  if (const auto types = rule.find("type"); types != rule.end()) {
    if (std::ranges::none_of(*types, [&](const Json& type) { return has_type(value, type); }))
      require(false, field.c_str(), plain_text(in_words[plain_text(types->front())]).c_str());
  }
  if (const auto items = rule.find("items"); items != rule.end()) {
    for (const Json& item : value) check_types(item, *items, field);
  }
  if (!value.is_object()) return;
  const auto known = rule.find("properties"), others = rule.find("additionalProperties");
  for (const auto& [name, member] : value.items()) {
    if (known != rule.end() && known->contains(name)) {
      check_types(member, (*known)[name], name);
    } else if (others != rule.end()) {
      check_types(member, *others, printable(name));
    }
  }
}

void check_context(const Json& context, const char* field) {
  static const Json rule{{"$ref", "context"}};
  check_types(context, rule, field);
}

void check_record(const Json& record, std::size_t contexts) {
  static const Json rule{{"$ref", "record"}};
  if (!record.is_object()) throw InputError("it must be an object");
  check_types(record, rule, "");
  for (const char* field : {"variant", "device", "source", "status"})
    require(record.contains(field), field, "text");
  for (const char* field : {"params", "view"}) require(record.contains(field), field, "an object");
  check_word(record, "source", {"measured", "modelled", "published"});
  check_word(record, "status", {"ok", "wrong", "failed", "timeout", "skipped"});
  if (record["status"] == "ok" && record["source"] != "published") {
    require(record.contains("median_s"), "median_s", "given when the status is ok");
  }
  for (const auto& entry : record.items()) {
    const std::string& key = entry.key();
    const char* field = key.c_str();
    const Json& value = entry.value();
    if (key == "samples_s" || key == "ceiling_samples_per_s") {
      require(is_sample_list(value), field, "a list of positive numbers");
    } else if (key == "cpu_time") {
      require(is_sample_list(value.value("samples_s", Json())) &&
                  is_sample_list(value.value("ceiling_samples_per_s", Json())),
              field, "an object with the lists samples_s and ceiling_samples_per_s");
    } else if (key == "median_s" || key.starts_with("speedup_")) {
      require(is_positive(value), field, "a positive number");
    } else if (key == "case" || key == "context_index") {
      require(value.is_number_unsigned() && (key == "case" || value < contexts), field, "an index");
    } else if (key.ends_with("_s") || key.ends_with("_pixels")) {
      require(value.is_number(), field, "a number");
    }
  }
}

}  // namespace

const Json& ResultFile::context_of(const Json& record) const {
  return record.contains("context_index") ? contexts[record["context_index"]] : context;
}

ResultFile parse_results(std::string text) {
  Json json = parse_json(std::move(text));
  if (!json.is_object() || !json.contains("schema") || !json.contains("results")) {
    throw InputError("it is not a result file: it needs 'schema' and 'results'");
  }
  check_schema_version(plain_text(json["schema"]));
  ResultFile file;
  check_context(json["context"], "context");
  file.context = std::move(json["context"]);
  for (Json& context : json["contexts"]) {
    check_context(context, "contexts");
    file.contexts.push_back(std::move(context));
  }
  require(json["results"].is_array(), "results", "a list");
  for (Json& record : json["results"]) {
    in_context(fmt::format("record {}", file.records.size() + 1),
               [&] { check_record(record, file.contexts.size()); });
    file.records.push_back(std::move(record));
  }
  return file;
}

ResultFile read_results(const std::filesystem::path& path) {
  return in_context(path.string(),
                    [&] { return parse_results(read_text(path, limits::kResultFileBytes)); });
}

std::vector<ResultFile> read_all_results(const std::vector<std::string>& paths) {
  std::vector<ResultFile> files;
  files.reserve(paths.size());
  for (const std::string& path : paths) {
    files.push_back(read_results(path));
    protect_input(path);
  }
  return files;
}

std::string results_text(const ResultFile& file) {
  const auto lines = [](const std::vector<Json>& items) {
    std::string text = "[";
    for (const Json& item : items) text += (&item == items.data() ? "\n  " : ",\n  ") + dump(item);
    return text + "\n ]";
  };
  std::string text = "{\"schema\": 1,\n \"context\": " + dump(file.context);
  if (!file.contexts.empty()) text += ",\n \"contexts\": " + lines(file.contexts);
  return text + ",\n \"results\": " + lines(file.records) + "}\n";
}

}  // namespace mandelbench
