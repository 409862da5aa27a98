#include "check/check.hpp"

#include <fmt/format.h>

#include "check/advice/cuda_advice.hpp"
#include "check/advice/measured_advice.hpp"
#include "check/programs/watched_run.hpp"
#include "check/verdict/lattice.hpp"
#include "harness/results/record.hpp"
#include "harness/run/child_process.hpp"
#include "support/text.hpp"

namespace mandelbench {
namespace {

bool is_program(const Case& item) {
  return item.variant->users_kernel && item.variant->users_kernel->source.call.empty();
}

Json to_json(const std::vector<Advice>& advice, const source::Source& source) {
  Json list = Json::array();
  for (const auto& [gain, line, evidence, change, rung] : advice)
    list.push_back({{"gain", gain > 0 ? Json(gain) : Json()},
                    {"line", source::shortened(source, line)},
                    {"evidence", evidence},
                    {"change", change},
                    {"rung", rung}});
  return list;
}

// A program has been run already, so its record is made from the facts.
Json program_record(const PlannedCase& planned, const Json& skipped, const std::string& device) {
  const Facts& facts = facts_of(planned.item);
  if (facts.outcome == Outcome::wrong)
    return without_time(skipped, "wrong", planned.item.findings->fault);
  Json record = new_record(planned, device, facts.measured_s > 0 ? "measured" : "modelled");
  if (facts.measured_s > 0) {
    record.update({{"median_s", facts.measured_s},
                   {"samples_s", {facts.measured_s}},
                   {"median_low_s", facts.measured_s},
                   {"median_high_s", facts.measured_s},
                   {"confidence", 0},
                   {"iterations", static_cast<std::uint64_t>(plain_steps(facts))},
                   {"mismatched_pixels", 0}});
  } else if (facts.record.is_null()) {
    return without_time(record, "skipped", "too little of it could run on the virtual GPU");
  } else {
    Json modelled = facts.record;
    modelled.update(record), record = modelled;
  }
  record["checked_pixels"] = facts.checked_pixels;
  return record;
}

// The default variants on the CPU and on the kernel's own back end, and their best with shortcuts.
std::vector<Case> companions(const Catalog& catalog, const Case& users) {
  const Variant* best = nullptr;
  const double work = static_cast<double>(users.job.view.pixels()) * users.job.view.iterations;
  // A program's own picture may be far too much for the baselines.
  const bool is_costly = is_program(users) && users.variant->uses_gpu() && work > 3e9;
  Selection selection = Selection().set("precision", to_text(users.params.at("precision")));
  if (users.device > 0) selection.set("device", std::to_string(users.device));
  for (const Variant& variant : catalog) {
    const bool same_backend = variant.backend == users.variant->backend;
    if (variant.users_kernel ||
        !(same_backend && variant.other_backend
              ? true
              : variant.role.by_default &&
                    (same_backend || (variant.device_kind == DeviceKind::cpu && !is_costly))))
      continue;
    selection.variants.push_back(variant.name);
    if (same_backend && (best == nullptr || variant.role.render_rank >= best->role.render_rank))
      best = &variant;
  }
  std::vector<Case> cases = expand(catalog, selection);
  cases.push_back(
      expand(catalog, selection.set("variant", best->name).set("shortcuts", "exact")).at(0));
  for (Case& item : cases) item.job.view = users.job.view;
  return cases;
}

std::vector<gpu::Dim> blocks_to_try(const Case& item) {
  std::vector<gpu::Dim> blocks;
  if (!item.variant->tuning.contains("block")) return blocks;
  for (const Value& value : parse_values(find_axis("block"), item.variant->tuning.at("block"))) {
    const std::vector<std::string> sides = split(to_text(value) + "x1", 'x');
    blocks.push_back({static_cast<std::uint32_t>(std::stoi(sides[0])),
                      static_cast<std::uint32_t>(std::stoi(sides[1]))});
  }
  return blocks;
}

Case with_block(Case item, gpu::Dim block) {
  item.params["block"] = item.gpu.block = block.x * block.y;
  if (item.gpu.indexing == gpu::Indexing::planar)
    item.params["block-width"] = item.gpu.block_width = block.x;
  return item;
}

// The model starts threads, and this process has yet to fork.
Json apart(const std::function<Json()>& work) {
  ChildProcess worker([&](const ChildProcess::Send& send) { send(dump(work())); });
  while (!worker.ended()) {
    if (const std::optional<std::string> line = worker.read_line(1)) return Json::parse(*line);
  }
  throw std::runtime_error("the model failed: " + worker.fate());
}

class KernelCheck {
 public:
  KernelCheck(CheckRequest& request, Examiner& examiner)
      : request_(request),
        examiner_(examiner),
        cases_(request.sweep.cases),
        own_cases_(cases_.size()) {}

  void plan() {
    std::set<std::string> planned;
    for (std::size_t i = 0; i < own_cases_; ++i) {
      if (!is_right(cases_[i].item)) continue;
      for (const Case& item : companions(request_.catalog, cases_[i].item)) {
        if (planned.insert(describe(item)).second) add(item);
      }
      if (!chosen_) chosen_ = i;
    }
    first_trial_ = cases_.size();
    if (!chosen_ || !request_.search_blocks || cases_[*chosen_].item.device == kHostDevice) return;
    for (const gpu::Dim block : blocks_to_try(cases_[*chosen_].item))
      add(with_block(cases_[*chosen_].item, block));
    for (std::size_t i = first_trial_; i < cases_.size(); ++i)
      cases_[i].repetitions = std::min(cases_[i].repetitions, 3);
  }

  void finish(ResultFile& file) {
    if (const Case& first = cases_[0].item; is_program(first)) {
      const std::string device = first.device == kHostDevice ? request_.gpu.name
                                 : first.variant->uses_gpu()
                                     ? examiner_.gpus().gpus.at(0).name
                                     : file.records.back()["device"].get<std::string>();
      file.records[0] = program_record(cases_[0], file.records[0], device);
    }
    if (!chosen_) return;
    const Case& item = cases_[*chosen_].item;
    const bool modelled = item.device == kHostDevice;
    std::vector<Json> trials;
    // A block that the kernel was not written for is no fault of the kernel's.
    std::erase_if(file.records, [&](const Json& record) {
      if (record["case"] >= first_trial_) trials.push_back(record);
      return record["case"] >= first_trial_ || (modelled && record["device"] == "none");
    });
    const Json own = file.records.at(*chosen_);
    const Json more = apart([&] { return predictions(item, own, file.records); });
    const Json advice = item.variant->uses_gpu() ? to_json(cuda_advice(item, own), source_of(item))
                                                 : more["advice"];
    for (const Json& record : more["records"])
      (record["case"] >= first_trial_ ? trials : file.records).push_back(record);
    file.context["check"] = {
        {"case", *chosen_}, {"advice", advice}, {"best_block", best_block(item, trials)}};
    if (modelled) file.context["check"]["model"] = more.value("model", "");
    for (const Json& warning : more.value("warnings", Json::array()))
      file.context["warnings"].push_back(warning);
  }

 private:
  static bool is_right(const Case& item) { return facts_of(item).outcome == Outcome::right; }

  // A call is watched as a program is, on the picture that was timed.
  [[nodiscard]] std::vector<Advice> cuda_advice(const Case& item, const Json& own) const {
    if (is_program(item)) return facts_of(item).advice;
    if (own["status"] != "ok" && own["status"] != "skipped") return {};
    try {
      return watch_call({request_.catalog, {}, request_.gpu}, source_of(item),
                        view_for_call(item, item.job.view), launch_settings(item))
          .advice;
    } catch (const InputError&) {
      return {};  // it needs more than the virtual GPU has
    }
  }

  void add(const Case& item) {
    PlannedCase planned = cases_[0];
    planned.item = item;
    planned.index = cases_.size();
    cases_.push_back(planned);
    request_.sweep.total_cases = cases_.size();
  }

  [[nodiscard]] Json predictions(const Case& item, const Json& own,
                                 const std::vector<Json>& records) const {
    Json more{{"records", Json::array()}, {"advice", Json::array()}};
    if (own["status"] != "ok" && own["status"] != "skipped") return more;
    if (!item.variant->uses_gpu()) {
      if (is_timed(own))
        more["advice"] = to_json(measured_advice(item, own, records), source_of(item));
      return more;
    }
    Model model;
    model.sign(more);
    if (item.device != kHostDevice) return more;
    const auto predict = [&](PlannedCase planned) {
      planned.item.params["device"] = 0;
      more["records"].push_back(is_program(item)
                                    ? predicted_at_any_size(model, planned, request_.gpu)
                                    : model.predict(planned, {request_.gpu})[0]);
    };
    for (const PlannedCase& planned : cases_) {
      const bool refuted =
          planned.index < own_cases_ && records[planned.index]["status"] != "skipped";
      if (planned.item.variant->uses_gpu() && !refuted && !is_program(planned.item))
        predict(planned);
    }
    // A sample of the blocks is too rough to choose between them.
    const bool whole = std::ranges::any_of(more["records"], [&](const Json& record) {
      return record["case"] == *chosen_ && record.value("executed_share", 0.0) == 1;
    });
    if (!request_.search_blocks || !whole) return more;
    for (const gpu::Dim block : blocks_to_try(item))
      predict({.item = with_block(item, block), .index = first_trial_});
    return more;
  }

  // The fastest block with which the kernel also passes the awkward sizes.
  Json best_block(const Case& item, std::vector<Json> trials) {
    std::erase_if(trials, [](const Json& record) { return !is_timed(record); });
    std::ranges::stable_sort(trials, {},
                             [](const Json& record) { return record["median_s"].get<double>(); });
    for (const Json& record : trials) {
      const std::uint32_t threads = record["params"]["block"];
      const std::uint32_t width = record["params"].value("block-width", threads);
      Case other = with_block(item, {width, threads / width});
      try {
        examiner_.examine(other);
      } catch (const InputError&) {
        continue;
      }
      if (is_right(other)) return record;
      if (item.variant->other_backend) break;  // it needs the exact range, so every block fails
    }
    return nullptr;
  }

  CheckRequest& request_;
  Examiner& examiner_;
  std::vector<PlannedCase>& cases_;  // the user's, then ours, then the user's in other blocks
  std::size_t own_cases_;
  std::size_t first_trial_ = 0;
  std::optional<std::size_t> chosen_;
};

}  // namespace

ResultFile check_kernel(CheckRequest request, Examiner& examiner, const DeviceSource& devices,
                        const std::atomic<bool>& interrupted) {
  KernelCheck check(request, examiner);
  check.plan();
  ResultFile file = run_sweep(request.sweep, request.options, devices, interrupted);
  if (!interrupted) check.finish(file);
  return file;
}

}  // namespace mandelbench
