#include "harness/results/record.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "support/text.hpp"
#include "variants/axes/shortcut_names.hpp"
#include "variants/catalog.hpp"
#include "variants/findings.hpp"

namespace mandelbench {
namespace {

const Variant* builtin_variant_of(const Json& record) {
  static const Catalog catalog = builtin_catalog();
  const auto variant = std::ranges::find(catalog, plain_text(record["variant"]), &Variant::name);
  return variant == catalog.end() ? nullptr : &*variant;
}

}  // namespace

Json new_record(const PlannedCase& planned, const std::string& device, const char* source) {
  Json params = Json::object();
  for (const Axis& axis : all_axes()) {
    const auto found = planned.item.params.find(axis.name);
    if (found != planned.item.params.end()) params[axis.name] = to_json(found->second);
  }
  for (const auto& [name, value] : planned.item.params) {
    if (!params.contains(name)) params[name] = to_json(value);  // the variant's own axes
  }
  const Variant& variant = *planned.item.variant;
  Json record{{"variant", variant.name},
              {"params", std::move(params)},
              {"view", to_json(planned.item.job.view)},
              {"device", device},
              {"backend", variant.backend},
              {"device_kind", variant.other_backend ? "other"
                              : variant.uses_gpu()  ? "gpu"
                                                    : "cpu"},
              {"source", source},
              {"status", "ok"},
              {"case", planned.index}};
  record["automatic"] = planned.item.automatic;
  if (const gpu::KernelSpec* kernel = planned.item.params.contains("kernel")
                                          ? planned.item.gpu.kernel
                                          : chosen_kernel(planned.item))
    record["kernel_name"] = kernel->name;
  if (planned.item.findings) record.update(planned.item.findings->record);
  if (!planned.study.empty()) record["study"] = planned.study;
  return record;
}

Json measured_record(const PlannedCase& planned, Devices& devices) {
  Json record = new_record(planned, device_name(planned.item, devices), "measured");
  if (const gpu::Accelerator* device = accelerator_of(planned.item, devices)) {
    record.update({{"device_kind", device->kind},
                   {"platform", device->platform},
                   {"driver", device->driver}});
  }
  return record;
}

std::string why_untimed(const PlannedCase& planned, Devices& devices) {
  const gpu::Accelerator* device = accelerator_of(planned.item, devices);
  if (device == nullptr || !planned.needs_gpu) return why_skipped(planned.item, devices);
  const Variant& variant = *planned.item.variant;
  if (device->kind != "gpu") {
    return fmt::format("{} has only devices that are not GPUs; --variant {} runs on them",
                       variant.backend, variant.name);
  }
  const auto is_usable = [](const gpu::DeviceInfo& gpu) { return gpu.unusable.empty(); };
  if (device->platform.starts_with("NVIDIA") && std::ranges::any_of(devices.gpus().gpus, is_usable))
    return fmt::format("CUDA already times this card; --variant {} runs on it too", variant.name);
  return why_skipped(planned.item, devices);
}

Json without_time(Json record, const char* status, const std::string& reason) {
  record["status"] = status;
  record["reason"] = reason;
  return record;
}

bool is_timed(const Json& record) {
  return record["status"] == "ok" && record.contains("median_s");
}

std::optional<double> wrong_pixels(const Json& record) {
  if (record.contains("mismatched_pixels")) return record["mismatched_pixels"].get<double>();
  const std::vector<std::string> taken = split(param_text(record, "shortcuts", "none"), '+');
  for (const auto& [name, member] : kShortcutNames) {
    if (!(kExactShortcuts.*member) && std::ranges::count(taken, name) != 0) return std::nullopt;
  }
  return 0;
}

bool is_too_fine(const Json& record) {
  const Json& fields = record["view"];
  // Perturbation resolves any view. Its modelled records have no time for a reference orbit.
  const Variant* variant = builtin_variant_of(record);
  if (record.contains("reference_s") || (variant != nullptr && variant->perturbation)) return false;
  if (fields.value("span", Json()).is_string()) return true;
  if (!fields.value("span", Json()).is_number() || !fields.value("width", Json()).is_number())
    return false;
  const auto center = [&](const char* key) { return plain_text(fields.value(key, Json("0"))); };
  View view{.center_re = center("center_re"),
            .center_im = center("center_im"),
            .span = fields["span"],
            .width = fields["width"]};
  if (fields.value("span_y", Json()).is_number() && fields.value("height", Json()).is_number()) {
    view.span_y = fields["span_y"].get<double>();
    view.height = fields["height"];
  }
  const std::vector<std::string>& precisions = find_axis("precision").choices;
  const auto named = std::ranges::find(precisions, param_text(record, "precision"));
  return !resolves(view, named == precisions.end()
                             ? Precision::f64
                             : static_cast<Precision>(named - precisions.begin()));
}

bool has_costly_cuts(const Json& record) {
  constexpr double kNegligible = 0.03;
  const Json cost = record.value("cut_cost", Json());
  return record.contains("cut_for") && !(cost.is_number() && cost <= kNegligible);
}

bool is_gpu_record(const Json& record) {
  return record.contains("device_kind")
             ? record["device_kind"] == "gpu"
             : record["params"].contains("device") || record.contains("gpu");
}

std::string param_text(const Json& record, const char* name, const char* absent) {
  const Json& params = record["params"];
  return params.contains(name) ? plain_text(params[name]) : absent;
}

std::string rung_of(const Json& record) {
  const Variant* variant = builtin_variant_of(record);
  const Rung* best = nullptr;
  for (std::size_t i = 0; variant != nullptr && i < variant->role.rungs.size(); ++i) {
    const Rung& rung = variant->role.rungs[i];
    const bool fits =
        rung.ladder == record.value("study", "") &&
        std::ranges::all_of(rung.params, [&](const auto& param) {
          const std::string wanted = to_text(param.second);
          return wanted == (param.first == "kernel" ? record.value("kernel_name", wanted)
                                                    : param_text(record, param.first.c_str()));
        });
    if (fits && (best == nullptr || rung.params.size() > best->params.size())) best = &rung;
  }
  return best == nullptr ? "" : best->name;
}

std::set<std::string> automatic_params(const Json& record, const Json& context) {
  if (record.contains("automatic")) return record["automatic"];
  if (record["source"] == "published") return {};
  // Release 1.0 did not say. These are the values that it would have chosen.
  const Json& params = record["params"];
  std::set<std::string> names;
  const Json cpus = context.value("allowed_cpus", Json());
  const Json quota = context.value("cpu_quota", Json());
  const Json threads =
      cpus.is_number() && quota.is_number()
          ? Json(std::max(1.0, std::min(cpus.get<double>(), std::floor(quota.get<double>()))))
          : cpus;
  if (params.contains("threads") && (!threads.is_number() || params["threads"] == threads))
    names.insert("threads");
  if (params.contains("isa")) {
    names.insert("isa");
    const Json interleave = params.value("interleave", Json());
    const bool quadratic = record["view"].value("power", Json(2)) == 2;
    if (interleave == (quadratic ? 5 : 3) || interleave == (quadratic ? 2 : 1))
      names.insert("interleave");
  }
  const std::string command = lowercase(plain_text(context.value("command", Json(""))));
  std::erase_if(names, [&](const std::string& name) {
    return command.find(" --" + name) != std::string::npos;
  });
  return names;
}

}  // namespace mandelbench
