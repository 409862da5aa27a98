#include "variants/variant.hpp"

#include <fmt/format.h>

#include "cpu/vector_code.hpp"
#include "fractal/decimal.hpp"
#include "support/limits.hpp"
#include "variants/axes/shortcut_names.hpp"
#include "variants/findings.hpp"

namespace mandelbench {

const AxisUse* Variant::axis(std::string_view axis_name) const {
  const auto found = std::ranges::find(axes, axis_name, &AxisUse::name);
  return found == axes.end() ? nullptr : &*found;
}

std::string unsupported_reason(const Case& item) {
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
  if (item.job.precision == Precision::f32x2) {
    if (!variant.float_pairs) return variant.name + " has no f32x2";
    if (item.job.arithmetic != Arithmetic::fused) return "f32x2 is built on fused multiply-add";
    if (view.power != 2 || detail_of(item.job.fitted_paint()) == Detail::sample)
      return "f32x2 has neither higher powers nor the layered coloring";
  }
  if (variant.device_kind != DeviceKind::cpu && item.gpu.check_every == 0 &&
      variant.axis("check-every")->usual != "auto")
    return variant.name + " has no check-every auto";
  if (variant.perturbation && item.job.precision == Precision::f32) {
    if (view.unit_decade != 0 || std::min(view.spacing(), view.spacing_y()) < kFinestNarrowSpacing)
      return fmt::format("perturbation in f32 needs pixels at least {} apart",
                         kFinestNarrowSpacing);
    if (item.job.shortcuts.bla || detail_of(item.job.fitted_paint()) == Detail::sample)
      return "perturbation in f32 has neither bla nor the layered coloring";
  }
  if (item.gpu.indexing == gpu::Indexing::planar && item.gpu.block % item.gpu.block_width != 0) {
    return "the block width does not divide the block";
  }
  std::string reason = variant.unsupported ? variant.unsupported(item) : "";
  return reason.empty() ? released::checked(variant, item) : reason;
}

const gpu::KernelSpec* chosen_kernel(const Case& item) {
  const std::vector<const gpu::KernelSpec*>& kernels = item.variant->kernels;
  return kernels.empty() ? nullptr : gpu::kernel_for(kernels[0]->variant, item.job, item.gpu);
}

Case on_gpu_with(Case item, int f32_per_f64) {
  if (const gpu::KernelSpec* kernel = chosen_kernel(item))
    item.gpu = gpu::with_stretch(kernel->variant, item.job, item.gpu, f32_per_f64);
  return item;
}

Case on_its_gpu(const Case& item, Devices& devices) {
  if (!item.variant->uses_gpu()) return item;
  return on_gpu_with(
      item, gpu::f32_per_f64(item.device == kHostDevice ? devices.open(kHostDevice)->info()
                                                        : devices.gpus().gpus.at(item.device)));
}

const gpu::Accelerator* accelerator_of(const Case& item, Devices& devices) {
  const std::optional<gpu::Backend>& backend = item.variant->other_backend;
  if (!backend || item.device == kHostDevice) return nullptr;
  const std::vector<gpu::Accelerator>& all = devices.accelerators(*backend).devices;
  return item.device < std::ssize(all) ? &all[item.device] : nullptr;
}

std::string lacking(const gpu::Accelerator& device, const Case& item) {
  const bool f32 = item.job.precision == Precision::f32;
  if (!f32 && !device.has_f64) return device.name + " has no f64";
  const gpu::Dim block = gpu::GridMap{1, 1, item.gpu}.shape().block;
  if (block.size() <= device.max_block && block.x <= device.max_block_x &&
      block.y <= device.max_block_y)
    return "";
  return fmt::format("{} allows at most {} work-items per group, within {}x{}", device.name,
                     device.max_block, device.max_block_x, device.max_block_y);
}

std::string unpromised(const gpu::Accelerator& device, const Case& item) {
  if (item.job.precision != Precision::f32) return "";
  if (item.job.arithmetic == Arithmetic::fused && !device.has_f32_fma)
    return device.name + " does not promise a fused multiply-add in f32, so try --arithmetic plain";
  return device.has_f32_denormals ? "" : device.name + " may flush f32 denormals to zero";
}

static std::string why_not_on(const gpu::Backend& backend, const Case& item, Devices& devices) {
  if (item.device == kHostDevice) return "the virtual GPU runs only CUDA kernels";
  if (const gpu::Accelerator* device = accelerator_of(item, devices)) return lacking(*device, item);
  const gpu::AcceleratorList& list = devices.accelerators(backend);
  if (list.devices.empty()) return list.why_none;
  return fmt::format("{} has no device {}; this machine has {}", backend.name, item.device,
                     list.devices.size());
}

std::string why_skipped(const Case& item, Devices& devices) {
  const auto isa = item.params.find("isa");
  if (isa != item.params.end() && std::ranges::count(cpu::supported_isas(), item.cpu.isa) == 0) {
    return "this CPU has no " + to_text(isa->second);
  }
  std::string reason = unsupported_reason(item);
  if (reason.empty() && item.findings) reason = item.findings->skipped;
  const std::optional<gpu::Backend>& backend = item.variant->other_backend;
  if (reason.empty() && backend) return why_not_on(*backend, item, devices);
  if (!reason.empty() || !item.variant->uses_gpu()) return reason;
  reason = devices.why_missing(item.device);
  return reason.empty() ? unsupported_reason(on_its_gpu(item, devices)) : reason;
}

std::string device_name(const Case& item, Devices& devices) {
  if (item.variant->other_backend) {
    const gpu::Accelerator* device = accelerator_of(item, devices);
    return device != nullptr ? device->name : "none";
  }
  if (!item.variant->uses_gpu()) return cpu_name();
  if (item.device == kHostDevice) return devices.open(kHostDevice)->info().name;
  return item.device < std::ssize(devices.gpus().gpus) ? devices.gpus().gpus[item.device].name
                                                       : "none";
}

std::string resolution_warning(const Case& item) {
  const View& view = item.job.view;
  if (item.variant->perturbation || resolves(view, item.job.precision)) return "";
  const bool single = item.job.precision != Precision::f64;
  const char* remedy = "use --variant perturb";
  if (view.julia || view.power != 2) remedy = "zoom out, since this formula has no deep zoom";
  if (single && resolves(view, Precision::f64)) remedy = "use --precision f64";
  return fmt::format("pixels {} apart are too fine for {}; {}",
                     to_decimal(view.spacing(), view.unit_decade, 2),
                     to_text(find_axis("precision").read(item)), remedy);
}

std::string flag_text(const std::string& axis, const std::string& value) {
  if (axis.starts_with(kDefineAxis))
    return " --define " + shell_word(axis.substr(kDefineAxis.size()) + "=" + value);
  return fmt::format(" --{} {}", shell_word(axis), shell_word(value));
}

}  // namespace mandelbench
