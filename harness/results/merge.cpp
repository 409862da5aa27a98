#include "harness/results/merge.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <unordered_map>
#include <utility>

#include "harness/results/comparison/provenance.hpp"
#include "harness/results/record.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace mandelbench {
namespace {

Json field_at(const Json& json, const char* pointer) {
  const Json::json_pointer path(pointer);
  return json.contains(path) ? json[path] : Json();
}

std::string identity(const Json& record, const Json& context) {
  return case_key(record) +
         dump({record.value("study", ""), automatic_params(record, context), record["device"],
               record["source"], field_at(context, "/machine/hostname"),
               field_at(context, "/label"), build_key(context), record["status"] == "wrong",
               field_at(record, "/source_hash"), field_at(record, "/source_call")});
}

struct Coverage {
  std::string command;
  std::size_t cases = 0;
  std::size_t shards = 0;
  std::set<std::size_t> shards_seen;
  std::set<std::size_t> cases_seen;
};

// "3, 7, 8 and 12 more": those from `first` to `last` that were not seen.
std::string gaps(const std::set<std::size_t>& seen, std::size_t first, std::size_t last) {
  constexpr std::size_t kMaxListed = 12;
  std::vector<std::string> listed;
  std::size_t more = 0;
  for (std::size_t i = first; i <= last; ++i) {
    if (seen.contains(i)) continue;
    listed.size() < kMaxListed ? listed.push_back(std::to_string(i)) : void(++more);
  }
  return joined(listed, ", ") + (more > 0 ? fmt::format(" and {} more", more) : "");
}

// A sweep is complete if the parts with one label, such as a type of GPU, cover it.
std::vector<std::string> missing_cases(const ResultFile& file) {
  std::map<std::string, Coverage> sweeps;
  std::vector<Coverage*> by_context;
  const auto number = [](const Json& context, const char* pointer) {
    const Json value = field_at(context, pointer);
    return value.is_number_unsigned() ? std::min(value.get<std::size_t>(), limits::kCases) : 0;
  };
  for (const Json& context : file.contexts) {
    Coverage& sweep = sweeps[dump({field_at(context, "/sweep/id"), field_at(context, "/label")})];
    sweep.command = plain_text(field_at(context, "/command"));
    // `check` writes a file only when it is complete, and leaves its trials of blocks out.
    sweep.cases = context.contains("check") ? 0 : number(context, "/sweep/cases");
    sweep.shards = number(context, "/sweep/shards");
    sweep.shards_seen.insert(number(context, "/sweep/shard"));
    by_context.push_back(&sweep);
  }
  for (const Json& record : file.records) {
    if (record.contains("case"))
      by_context[record["context_index"]]->cases_seen.insert(record["case"].get<std::size_t>());
  }
  std::vector<std::string> lines;
  for (const auto& [id, sweep] : sweeps) {
    if (sweep.cases_seen.size() >= sweep.cases) continue;
    const std::string shards = gaps(sweep.shards_seen, 1, sweep.shards);
    lines.push_back(
        fmt::format("{} of {} cases are missing{}: numbers {} of `{}`",
                    sweep.cases - sweep.cases_seen.size(), sweep.cases,
                    shards.empty() ? "" : fmt::format(" (no shard {} of {})", shards, sweep.shards),
                    gaps(sweep.cases_seen, 0, sweep.cases - 1), sweep.command));
  }
  return lines;
}

}  // namespace

ResultFile concatenate(std::vector<ResultFile> parts) {
  ResultFile file;
  for (ResultFile& part : parts) {
    const std::size_t first_context = file.contexts.size();
    file.contexts.insert(file.contexts.end(), part.contexts.begin(), part.contexts.end());
    if (part.contexts.empty()) file.contexts.push_back(part.context);
    for (Json& record : part.records) {
      record["context_index"] = first_context + record.value("context_index", std::size_t{0});
      file.records.push_back(std::move(record));
    }
  }
  return file;
}

Merged merge_results(std::vector<ResultFile> parts) {
  Merged merged{concatenate(std::move(parts))};
  ResultFile& file = merged.file;
  merged.missing = missing_cases(file);
  std::vector<Json> all_records = std::exchange(file.records, {});
  std::unordered_map<std::string, std::size_t> positions;
  for (Json& record : all_records) {
    const auto [known, fresh] =
        positions.try_emplace(identity(record, file.context_of(record)), file.records.size());
    if (fresh) {
      file.records.push_back(std::move(record));
      continue;
    }
    merged.duplicates.push_back(case_label(record));
    Json& kept = file.records[known->second];
    if (!is_timed(kept) && is_timed(record)) kept = std::move(record);
  }
  return merged;
}

}  // namespace mandelbench
