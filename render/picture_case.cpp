#include "render/picture_case.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "cpu/threads.hpp"
#include "harness/model/gpu_table.hpp"
#include "support/input_error.hpp"
#include "support/limits.hpp"

namespace mandelbench {
namespace {

Case case_for(const Catalog& catalog, Selection selection, const std::string& variant) {
  selection.variants = {variant};
  return expand(catalog, selection).at(0);
}

bool chooses_any(const Selection& selection, AxisGroup group) {
  return std::ranges::any_of(selection.axes,
                             [&](const auto& chosen) { return group_of(chosen.first) == group; });
}

// Peak against peak, since timing both would cost more than most pictures do.
bool gpu_promises_more(const Case& item, Devices& devices) {
  constexpr double kCpuStepsPerS = 5e9;    // a thread, in f64
  constexpr double kWorthAContext = 1e10;  // steps, should every pixel reach the limit
  const View& view = item.job.view;
  if (static_cast<double>(view.pixels()) * view.iterations < kWorthAContext) return false;
  if (devices.gpus().gpus.empty()) return false;
  const GpuSpec gpu = spec_of(devices.gpus().gpus[0]);
  const bool single = item.job.precision != Precision::f64;
  const double lanes = single ? gpu.fp32_lanes_per_sm : gpu.fp64_lanes_per_sm;
  return gpu.sms * lanes * gpu.boost_mhz * 1e6 / 4 >
         kCpuStepsPerS * (single ? 2 : 1) * cpu::usable_threads();
}

// The chosen CPU and CUDA axes that the variant does not have.
std::ptrdiff_t axes_lacking(const Variant& variant, const Selection& selection) {
  const bool lacks_shape = selection.has_block_shape() && variant.axis("block-width") == nullptr;
  return (lacks_shape ? 1 : 0) + std::ranges::count_if(selection.axes, [&](const auto& chosen) {
           const AxisGroup group = group_of(chosen.first);
           return (group == AxisGroup::cpu || group == AxisGroup::cuda) &&
                  variant.axis(chosen.first) == nullptr;
         });
}

// By falling rank.
std::vector<const Variant*> ranked(const Catalog& catalog, bool deep, bool gpu, bool cpu) {
  std::vector<const Variant*> variants;
  for (const Variant& variant : catalog) {
    if (variant.role.render_rank > 0 && variant.perturbation == deep &&
        (variant.uses_gpu() ? gpu : cpu))
      variants.push_back(&variant);
  }
  if (variants.empty())
    throw InputError("no variant draws this picture by default; give --variant");
  std::ranges::stable_sort(variants, std::greater(),
                           [](const Variant* variant) { return variant->role.render_rank; });
  return variants;
}

Case probe_of(const Catalog& catalog, const Selection& selection) {
  return supersampled(case_for(catalog, selection, ranked(catalog, false, false, true)[0]->name));
}

// Whether one of those variants can do all that is asked of the probe.
bool perturbation_serves(const Catalog& catalog, const Selection& selection, const Case& probe) {
  const Job& job = probe.job;
  if (job.arithmetic != Arithmetic::fused || traced_layers(job.paint).interior) return false;
  return std::ranges::any_of(catalog, [&](const Variant& variant) {
    return variant.perturbation && variant.role.render_rank > 0 &&
           axes_lacking(variant, selection) == 0 &&
           unsupported_reason(case_for(catalog, selection, variant.name)).empty();
  });
}

bool needs_perturbation(const Catalog& catalog, const Selection& selection) {
  const Case probe = probe_of(catalog, selection);
  const View& view = probe.job.view;
  if (probe.job.shortcuts.bla) return true;
  if (probe.job.precision != Precision::f64 || view.julia || view.power != 2) return false;
  return !resolves(view, Precision::f64) ||
         (!f64_is_accurate(view) && perturbation_serves(catalog, selection, probe));
}

std::vector<std::string> candidates(const Catalog& catalog, const Selection& selection,
                                    Devices& devices, bool prefer_gpu) {
  const Case probe = probe_of(catalog, selection);
  const bool deep = needs_perturbation(catalog, selection);
  const bool gpu_asked = chooses_any(selection, AxisGroup::cuda);
  const bool gpu =
      gpu_asked ||
      (!chooses_any(selection, AxisGroup::cpu) &&
       (prefer_gpu ? !devices.gpus().gpus.empty() : gpu_promises_more(probe, devices)));
  const std::vector<const Variant*> variants = ranked(catalog, deep, gpu, !gpu_asked);
  const auto lacking = [&](const Variant* variant) { return axes_lacking(*variant, selection); };
  const std::ptrdiff_t fewest = lacking(std::ranges::min(variants, {}, lacking));
  std::vector<std::string> names;
  for (const Variant* variant : variants) {
    if (lacking(variant) == fewest) names.push_back(variant->name);
  }
  return names;
}

}  // namespace

bool asks_for_gpu(const Selection& selection) {
  return !selection.variants.empty() || chooses_any(selection, AxisGroup::cuda);
}

Case picture_case(const Catalog& catalog, Selection selection, Devices& devices, bool prefer_gpu) {
  for (const auto& [name, values] : selection.axes) {
    if (values.size() > 1) throw InputError(name + ": a picture takes one value; run takes lists");
  }
  if (selection.variants.size() > 1 || std::ranges::count(selection.variants, "all") != 0)
    throw InputError("variant: a picture takes one value");
  if (!selection.has("shortcuts") && !selection.has("kernel")) {
    const char* named = selection.has("tolerance") ? "bla" : "exact";
    selection.set("shortcuts", selection.has("epsilon") ? "exact+derivative" : named);
    if (selection.variants.empty() && !selection.has("epsilon") &&
        needs_perturbation(catalog, selection))
      selection.set("shortcuts", "bla");
  }
  // Perturbation in f32 is approximate, so it is never chosen unasked.
  if (selection.variants.empty() && needs_perturbation(catalog, selection))
    selection.axes.erase("precision");
  std::string reason;
  for (const std::string& variant : selection.variants.empty()
                                        ? candidates(catalog, selection, devices, prefer_gpu)
                                        : selection.variants) {
    Case item = case_for(catalog, selection, variant);
    reason = why_skipped(item, devices);
    if (reason.empty()) return item;
    // What the machine lacks is no fault of the input.
    if (item.variant->uses_gpu() && asks_for_gpu(selection) && unsupported_reason(item).empty()) {
      throw std::runtime_error(reason + "; --device virtual runs the kernel on the CPU");
    }
  }
  throw InputError(reason);
}

std::string idle_gpu_warning(const Catalog& catalog, const Selection& selection, Devices& devices,
                             bool prefer_gpu) {
  if (asks_for_gpu(selection) ||
      !find_variant(catalog, candidates(catalog, selection, devices, prefer_gpu)[0]).uses_gpu())
    return "";
  const std::string reason = devices.why_missing(0);
  return reason.empty() ? "" : "using the CPU, since the GPU is unusable: " + reason;
}

Case supersampled(Case item) {
  View& view = item.job.view;
  const std::int64_t factor = std::exchange(item.supersample, 1);
  if (std::max(view.width, view.height) * factor > limits::kSide) {
    throw InputError(fmt::format(
        "with supersampling a side has more than {} points, which is the limit", limits::kSide));
  }
  view.width *= factor;
  view.height *= factor;
  Layers& layers = item.job.paint.layers;
  layers.border_pixels *= static_cast<float>(factor);
  layers.interior_pixels *= static_cast<float>(factor);
  return item;
}

std::string precision_warning(const Case& item) {
  const Case fine = supersampled(item);
  const View& view = fine.job.view;
  std::string warning = resolution_warning(fine);
  if (!warning.empty() || item.variant->perturbation || f64_is_accurate(view)) return warning;
  const char* remedy = "use --variant perturb";
  if (traced_layers(item.job.paint).interior) remedy = "zoom out, or leave out the interior layer";
  if (view.julia || view.power != 2) remedy = "zoom out, since this formula has no deep zoom";
  return fmt::format(
      "pixels {:.2g} apart are close to the end of {}, so many counts may be wrong; {}",
      view.spacing(), to_text(find_axis("precision").read(item)), remedy);
}

std::string method_note(const Selection& selection, const Case& item) {
  if (!selection.variants.empty() || !item.variant->perturbation || selection.has("shortcuts") ||
      selection.has("tolerance"))
    return "";
  return fmt::format(
      "the pixels are too close for f64, so this is drawn by {} with bla; "
      "--shortcuts none turns that approximation off",
      item.variant->name);
}

}  // namespace mandelbench
