#include "render/picture_case.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "cpu/threads.hpp"
#include "harness/gpu_table.hpp"
#include "variants/limits.hpp"

namespace mandelbench {
namespace {

Case case_for(const Catalog& catalog, Selection selection, const std::string& variant) {
  selection.variants = {variant};
  return expand(catalog, selection).at(0);
}

bool chooses_any(const Selection& selection, AxisGroup group) {
  return std::ranges::any_of(
      selection.axes, [&](const auto& chosen) { return find_axis(chosen.first).group == group; });
}

// Peak against peak, since timing both would cost more than most pictures do.
bool gpu_promises_more(const Case& item, Devices& devices) {
  constexpr double kCpuStepsPerS = 5e9;    // a thread, in f64
  constexpr double kWorthAContext = 1e10;  // steps, should every pixel reach the limit
  const View& view = item.job.view;
  if (static_cast<double>(view.pixels()) * view.iterations < kWorthAContext) return false;
  if (!devices.why_missing(0).empty()) return false;
  const GpuSpec gpu = spec_of(devices.gpus().gpus[0]);
  const bool single = item.job.precision == Precision::f32;
  const double lanes = single ? gpu.fp32_lanes_per_sm : gpu.fp64_lanes_per_sm;
  return gpu.sms * lanes * gpu.boost_mhz * 1e6 / 4 >
         kCpuStepsPerS * (single ? 2 : 1) * cpu::usable_threads();
}

std::vector<std::string> candidates(const Catalog& catalog, const Selection& selection,
                                    Devices& devices, bool prefer_gpu) {
  const Case probe = supersampled(case_for(catalog, selection, "simd"));
  const View& view = probe.job.view;
  const bool deep = probe.job.shortcuts.bla ||
                    (probe.job.precision == Precision::f64 && !resolves(view, Precision::f64) &&
                     !view.julia && view.power == 2);
  const bool gpu =
      chooses_any(selection, AxisGroup::cuda) ||
      (!chooses_any(selection, AxisGroup::cpu) &&
       (prefer_gpu ? devices.why_missing(0).empty() : gpu_promises_more(probe, devices)));
  if (deep) return {gpu ? "cuda-perturb" : "perturb"};
  if (selection.has("partitioner") || selection.has("grain")) return {"tbb"};
  if (!gpu) return {"simd"};
  if (selection.has("indexing") || selection.has("unroll") || selection.has("block-width"))
    return {"cuda"};
  if (chooses_any(selection, AxisGroup::cuda)) return {"cuda-tuned", "cuda"};
  return {"cuda-tuned", "cuda", "simd"};
}

}  // namespace

Case picture_case(const Catalog& catalog, Selection selection, Devices& devices, bool prefer_gpu) {
  for (const auto& [name, values] : selection.axes) {
    if (values.size() > 1) throw InputError(name + ": a picture takes one value; run takes lists");
  }
  if (selection.variants.size() > 1) throw InputError("variant: a picture takes one value");
  if (!selection.has("shortcuts")) {
    const char* named = selection.has("tolerance") ? "bla" : "exact";
    selection.set("shortcuts", selection.has("epsilon") ? "exact+derivative" : named);
  }
  std::string reason;
  for (const std::string& variant : selection.variants.empty()
                                        ? candidates(catalog, selection, devices, prefer_gpu)
                                        : selection.variants) {
    Case item = case_for(catalog, selection, variant);
    reason = why_skipped(item, devices);
    if (reason.empty()) return item;
    // What the machine lacks is no fault of the input.
    if (item.variant->program && objection_to(item).empty()) {
      throw std::runtime_error(reason + "; --device host runs the kernel on the CPU");
    }
  }
  throw InputError(reason);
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
  const View view = supersampled(item).job.view;
  if (item.variant->perturbation || resolves(view, item.job.precision)) return "";
  const bool single = item.job.precision == Precision::f32;
  const char* remedy = "use --variant perturb";
  if (view.julia || view.power != 2) remedy = "zoom out, since this formula has no deep zoom";
  if (single && resolves(view, Precision::f64)) remedy = "use --precision f64";
  return fmt::format("pixels {:.2g} apart are too fine for {}; {}", view.spacing(),
                     single ? "f32" : "f64", remedy);
}

}  // namespace mandelbench
