#include "check/running/caller.hpp"

#include <dlfcn.h>
#include <utility>

#include "check/building/call_library.hpp"
#include "check/reading/syntax.hpp"
#include "kernels/device/toolchain.hpp"
#include "kernels/device/virtual/virtual_device.hpp"
#include "kernels/opencl/opencl.hpp"
#include "simulator/runtime/runtime.hpp"
#include "support/text.hpp"

namespace mandelbench::source {

Caller::Caller(const Source& source, std::shared_ptr<gpu::Device> device)
    : device_(std::move(device)) {
  if (source.language == Language::opencl) {
    const Syntax syntax(own_text(source), true);
    const bool wide =
        std::ranges::any_of(syntax.root().all({"primitive_type", "type_identifier"}),
                            [](Node type) { return type.text().starts_with("double"); });
    std::vector<std::filesystem::path> folders = source.includes;
    folders.push_back(source.files[source.first].path.parent_path());
    entry_ = opencl::users_kernel(*device_, opencl_program_of(source, wide), folders, wide);
    return;
  }
  const gpu::DeviceInfo& info = device_->info();
  if (const auto* own = dynamic_cast<gpu::VirtualDevice*>(device_.get());
      own != nullptr && source.language == Language::cuda)
    virtual_gpu_ = own->gpu();
  const std::filesystem::path file =
      library_of(source, 10 * info.major + info.minor, virtual_gpu_ != nullptr);
  enter_scratch_folder();
  sim::Runtime::get().attach(virtual_gpu_);
  // Never closed, since its threads and its runtime may outlive a call.
  void* library = sim::Runtime::get().open(file);
  entry_ = [entry = reinterpret_cast<void (*)(MbCall*)>(dlsym(library, "mb_entry"))](MbCall& call) {
    entry(&call);
  };
  set_threads_ = reinterpret_cast<void (*)(int)>(dlsym(library, "omp_set_num_threads"));
  only_launches_ = is_one_launch(source.call);
}

template <class T>
const T* Caller::upload(const std::vector<T>& table) {
  tables_.push_back(device_->allocate(table.size() * sizeof(T)));
  device_->upload(tables_.back().get(), table.data(), table.size() * sizeof(T));
  return static_cast<const T*>(tables_.back().get());
}

void Caller::set_picture(const View& view, const gpu::Settings& settings, int threads) {
  if (set_threads_ != nullptr) set_threads_(threads);
  tables_.clear();
  const AxisTables<double> wide(view);
  const AxisTables<float> narrow(view);
  re_ = wide.re, im_ = wide.im;
  const double cx = to_double(view.center_re);
  const double cy = to_double(view.center_im);
  const double span_y = view.spacing_y() * view.height;
  gpu::Settings shaping = settings;
  if (settings.block == 0) shaping.block = shaping.block_width = 1;
  const auto [grid, block] = gpu::GridMap{view.width, view.height, shaping}.shape();
  call_ = {nullptr,
           upload(wide.re),
           upload(wide.im),
           upload(narrow.re),
           upload(narrow.im),
           static_cast<int>(view.width),
           static_cast<int>(view.height),
           static_cast<int>(view.iterations),
           view.radius,
           cx - view.span / 2,
           cx + view.span / 2,
           cy - span_y / 2,
           cy + span_y / 2,
           cx,
           cy,
           view.span,
           view.spacing(),
           {grid.x, grid.y},
           {settings.block == 0 ? 0 : block.x, block.y},
           re_.data(),
           im_.data()};
}

std::optional<std::uint64_t> Caller::instructions() const {
  return virtual_gpu_ ? std::optional(virtual_gpu_->instructions) : std::nullopt;
}

void Caller::throw_what_failed() const {
  sim::Runtime& runtime = sim::Runtime::get();
  runtime.synchronize();
  if (!runtime.refusal.empty()) throw sim::Refusal(runtime.refusal);
  if (!runtime.faults.empty()) {
    const auto& [kind, text] = runtime.faults.back();
    throw LaunchError(text, false, kind <= sim::Fault::absent_lanes || kind == sim::Fault::endless);
  }
  for (const sim::Runtime::Failure& failure : runtime.failures) {
    if (failure.is_fault) throw LaunchError(failure.what, false);
  }
}

void Caller::draw(void* pixels) {
  if (virtual_gpu_) sim::Runtime::get().attach(virtual_gpu_);
  call_.mb_out = pixels;
  // The first call loads its code, which waits for the device.
  device_->run_foreign([&] { entry_(call_); }, !only_launches_ || !std::exchange(warm_, true));
  if (virtual_gpu_) throw_what_failed();
  if (call_.mb_error == 0) return;
  // CUDA's numbers for a timeout, a bad value, a bad shape, too many registers, and faults within a
  // kernel.
  const int error = call_.mb_error;
  if (error == 702)
    throw gpu::DeviceError(
        "the display's watchdog ended its launch; try a smaller --size or --iterations", true);
  if (error == 1 || error == 9 || (error >= 700 && error < 720))
    throw LaunchError(call_.mb_error_text, error >= 700 && error != 701);
  throw gpu::DeviceError(
      std::string("the kernel's own CUDA runtime failed: ") + call_.mb_error_text, true);
}

}  // namespace mandelbench::source
