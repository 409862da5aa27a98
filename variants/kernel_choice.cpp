#include "variants/kernel_choice.hpp"

namespace mandelbench {
namespace {

using gpu::KernelSpec;

// A variant's last kernel is its most general one, so it gives the reason.
std::string why_no_kernel(const std::vector<const KernelSpec*>& kernels, const Case& item) {
  const std::string& variant = kernels[0]->variant;
  const KernelSpec* kernel = item.params.contains("kernel") && item.gpu.kernel != nullptr
                                 ? item.gpu.kernel
                                 : gpu::kernel_for(variant, item.job, item.gpu);
  if (kernel == nullptr) kernel = kernels.back();
  if (kernel->variant == variant) return kernel->why_not(item.job, item.gpu);
  return "the kernel " + kernel->name + " belongs to " + kernel->variant;
}

const KernelSpec& needed(std::string_view variant, const Job& job, const gpu::Settings& settings) {
  const KernelSpec* kernel = gpu::kernel_for(variant, job, settings);
  if (kernel == nullptr) throw gpu::Unsupported(std::string(variant) + " has no kernel for this");
  return *kernel;
}

}  // namespace

void launch_chosen(std::string_view variant, const gpu::Band& band) {
  const gpu::Settings settings =
      gpu::with_stretch(variant, band.job, band.settings, gpu::f32_per_f64(band.device.info()));
  const gpu::Instance& instance =
      *needed(variant, band.job, settings).instance_for(band.job, settings);
  instance.launch(instance.kernel,
                  {band.device, band.job, settings, band.rows, band.re, band.im, band.deep,
                   band.pixels, band.scratch, band.launched, band.params, band.colors});
}

gpu::WarpPlan plan_chosen(std::string_view variant, const Job& job, const gpu::Settings& asked) {
  const gpu::Settings settings = gpu::with_stretch(variant, job, asked, 1);
  const KernelSpec& kernel = needed(variant, job, settings);
  const auto plan = kernel.plan != nullptr ? kernel.plan : gpu::plan_on_grid;
  const gpu::Instance& instance = *kernel.instance_for(job, settings);
  return plan(instance.kernel_for != nullptr ? instance.kernel_for(job) : instance.kernel, job,
              settings);
}

Variant with_kernels(Variant variant, gpu::Program program) {
  for (const KernelSpec& kernel : gpu::all_kernels()) {
    if (kernel.variant != variant.name) continue;
    variant.kernels.push_back(&kernel);
    if (variant.summary.empty()) variant.summary = kernel.summary;
    program.scratch_bytes_per_pixel =
        std::max(program.scratch_bytes_per_pixel, kernel.scratch_bytes_per_pixel);
    program.extra_scratch_bytes = std::max(program.extra_scratch_bytes, kernel.extra_scratch_bytes);
  }
  if (variant.kernels[0]->plan == nullptr) program.plan = nullptr;
  program.perturbation = variant.perturbation;
  variant.float_pairs = !variant.perturbation;
  variant.axes.emplace_back("kernel");
  variant.unsupported = [kernels = variant.kernels, own = variant.unsupported](const Case& item) {
    const std::string reason = why_no_kernel(kernels, item);
    return reason.empty() && own ? own(item) : reason;
  };
  return on_gpu(std::move(variant), program);
}

}  // namespace mandelbench
