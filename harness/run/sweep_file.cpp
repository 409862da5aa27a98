#include "harness/run/sweep_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/text.hpp"

namespace mandelbench {

// The values that the cases have on each setting. The studies of one sweep may differ.
static Json method_of(const Sweep& sweep) {
  std::map<std::string, std::set<Json>> values;
  for (const PlannedCase& planned : sweep.cases) {
    values["repetitions"].insert(planned.repetitions);
    values["budget"].insert(planned.budget_s);
    values["check-pixels"].insert(planned.check_pixels);
    values["accuracy"].insert(planned.accuracy);
  }
  return values;
}

SweepFile::SweepFile(const Sweep& sweep, const SweepOptions& options, Json context) {
  if (!options.label.empty()) context["label"] = options.label;
  context["method"] = method_of(sweep);
  if (!sweep.tables.empty()) context["tables"] = sweep.tables;
  results.context = context;
  if (options.out.empty()) return;
  check_output(options.out, options.force || options.resume, "--resume or --force");
  checkpoint_.emplace(options.out, options.force);
  if (options.resume && exists(options.out)) {
    results = checkpoint_->resume(context);
    note_changes(context);
  }
  if (options.retry) {
    std::erase_if(results.records, [](const Json& record) {
      return record["status"] == "failed" || record["status"] == "timeout";
    });
  }
  save();
}

void SweepFile::note_changes(const Json& context) {
  std::vector<std::string> changes;
  for (const std::string setting :
       {"label", "method/repetitions", "method/budget", "method/check-pixels", "method/accuracy"}) {
    const auto text = [&](const Json& from) {
      std::string value = text_at(from, ("/" + setting).c_str());
      if (setting == "label") return in_quotes(value);
      std::erase_if(value, [](char c) { return c == '[' || c == ']'; });
      return value;
    };
    if (text(context) == text(results.context)) continue;
    changes.push_back(fmt::format("--{} {} in place of {}", setting.substr(setting.find('/') + 1),
                                  text(context), text(results.context)));
  }
  if (changes.empty()) return;
  Json& later = results.context["resumed"];
  resumed_index_ = later.size();
  Json& entry = later.emplace_back(Json::object());
  for (const char* field : {"command", "date", "label", "method", "load"}) {
    if (context.contains(field)) entry[field] = context[field];
  }
  warn(
      {fmt::format("resumed with {}; the earlier records stay as they are, and the new ones have "
                   "resumed_index",
                   joined(changes, ", "))});
}

Json SweepFile::stamped(Json record) const {
  if (resumed_index_) record["resumed_index"] = *resumed_index_;
  return record;
}

void SweepFile::add(Json record) {
  results.records.push_back(stamped(std::move(record)));
  if (checkpoint_) checkpoint_->note_last(results);
}

void SweepFile::save() {
  if (checkpoint_) checkpoint_->save(results);
}

void SweepFile::warn(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) {
    fmt::print(stderr, "warning: {}\n", warning);
    Json& kept = results.context["warnings"];
    if (std::ranges::count(kept, Json(warning)) == 0) kept.push_back(warning);
  }
}

}  // namespace mandelbench
