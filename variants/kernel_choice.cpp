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

// No launch and no plan gets a kernel that validation would refuse.
const KernelSpec& needed(std::string_view variant, const Job& job, const gpu::Settings& settings) {
  const KernelSpec* kernel = gpu::kernel_for(variant, job, settings);
  if (kernel == nullptr) throw gpu::Unsupported(std::string(variant) + " has no kernel for this");
  const std::string reason = kernel->why_not(job, settings);
  if (!reason.empty()) throw gpu::Unsupported(reason);
  return *kernel;
}

}  // namespace

void launch_chosen(std::string_view variant, const gpu::Band& band) {
  const gpu::Instance& instance =
      *needed(variant, band.job, band.settings).instance_for(band.job, band.settings);
  instance.launch(instance.kernel, band);
}

gpu::WarpPlan plan_chosen(std::string_view variant, const Job& job, const gpu::Settings& settings) {
  const KernelSpec& kernel = needed(variant, job, settings);
  const auto plan = kernel.plan != nullptr ? kernel.plan : gpu::plan_on_grid;
  return plan(kernel.instance_for(job, settings)->kernel_of(job), job, settings);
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
