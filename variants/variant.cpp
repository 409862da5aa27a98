#include "variants/variant.hpp"

#include <fmt/core.h>

#include "cpu/vector_code.hpp"
#include "variants/limits.hpp"
#include "variants/shortcut_names.hpp"

namespace mandelbench {

const AxisUse* Variant::axis(std::string_view axis_name) const {
  const auto found = std::ranges::find(axes, axis_name, &AxisUse::name);
  return found == axes.end() ? nullptr : &*found;
}

std::string objection_to(const Case& item) {
  const Variant& variant = *item.variant;
  const View& view = item.job.view;
  for (const auto& [name, member] : kShortcutNames) {
    if (item.named_shortcuts.*member && !(variant.shortcuts.*member)) {
      return fmt::format("{} has no shortcut {}", variant.name, name);
    }
  }
  if (variant.perturbation && (view.julia || view.power != 2)) {
    return "perturbation is for the quadratic Mandelbrot set only";
  }
  if (variant.perturbation && view.iterations > limits::kReferenceOrbit) {
    return fmt::format("perturbation takes at most {} iterations", limits::kReferenceOrbit);
  }
  if (variant.program && item.gpu.check_every == 0) return "check-every auto is for simd only";
  if (item.gpu.indexing == gpu::Indexing::planar && item.gpu.block % item.gpu.block_width != 0) {
    return "the block width does not divide the block";
  }
  return variant.objection ? variant.objection(item) : "";
}

std::string why_skipped(const Case& item, Devices& devices) {
  const auto isa = item.params.find("isa");
  if (isa != item.params.end() && std::ranges::count(cpu::supported_isas(), item.cpu.isa) == 0) {
    return "this CPU has no " + to_text(isa->second);
  }
  std::string objection = objection_to(item);
  if (objection.empty() && item.variant->program) return devices.why_missing(item.device);
  return objection;
}

}  // namespace mandelbench
