#include "kernels/source/caller.hpp"

#include <dlfcn.h>
#include <utility>

#include "kernels/opencl/opencl.hpp"
#include "kernels/source/source_text.hpp"
#include "kernels/source/toolchain.hpp"
#include "support/text.hpp"

namespace mandelbench::source {
namespace {

struct HostLaunch {
  MbThread thread;
  const void* body;
  const std::optional<gpu::Thread>& only;
};

void run_thread(const void* body, const gpu::Thread& thread) {
  const auto& launch = *static_cast<const HostLaunch*>(body);
  if (launch.only && (launch.only->global_x() != thread.global_x() ||
                      launch.only->global_y() != thread.global_y()))
    return;
  const unsigned place[] = {thread.index.x, thread.index.y, thread.block.x, thread.block.y};
  launch.thread(launch.body, place, thread.host_warp);
}

}  // namespace

Caller::Caller(const Source& source, std::shared_ptr<gpu::Device> device)
    : device_(std::move(device)) {
  const std::string text = own_text(source);
  if (source.language == Language::opencl) {
    const bool wide = mentions(text, "double") || text.find("cl_khr_fp64") != std::string::npos;
    std::vector<std::filesystem::path> folders = source.includes;
    folders.push_back(source.files[0].parent_path());
    entry_ = opencl::users_kernel(*device_, opencl_program_of(source, wide), folders, wide);
    return;
  }
  const gpu::DeviceInfo& info = device_->info();
  const std::filesystem::path file = library_of(source, 10 * info.major + info.minor);
  enter_scratch_folder();
  // Never closed, since its threads and its runtime may outlive a call.
  void* library = dlopen(file.c_str(), RTLD_NOW);
  if (library == nullptr) throw InputError(std::string("it does not load: ") + dlerror());
  entry_ = [entry = reinterpret_cast<void (*)(MbCall*)>(dlsym(library, "mb_entry"))](MbCall& call) {
    entry(&call);
  };
  set_threads_ = reinterpret_cast<void (*)(int)>(dlsym(library, "omp_set_num_threads"));
  synchronizes_ = text.find("_sync") != std::string::npos || mentions(text, "__activemask");
  only_launches_ = mentions(source.call, "<<<") && split(source.call + ";", ';')[1].empty();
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
           {settings.block == 0 ? 0 : block.x, block.y}};
  call_.mb_executor = this;
  call_.mb_launch = [](void* self, auto... rest) {
    static_cast<Caller*>(self)->launch_on_host(rest...);
  };
  call_.mb_exchange = [](void* block, unsigned value) {
    return gpu::exchange_in_warp(static_cast<gpu::HostBlock*>(block), value).data();
  };
  call_.mb_barrier = [](void* block) { gpu::sync_block(static_cast<gpu::HostBlock*>(block)); };
}

// Nothing is thrown through the user's code.
void Caller::launch_on_host(const char* name, const unsigned* shape, MbThread thread,
                            const void* body) {
  launches.push_back({name, {{shape[0], shape[1]}, {shape[2], shape[3]}}});
  if (only_thread) only_thread->shape = launches.back().shape;
  const HostLaunch launch{thread, body, only_thread};
  const gpu::Kernel kernel{.body_type = &typeid(Caller),
                           .device_entry = nullptr,
                           .host_entry = run_thread,
                           .syncs_warps = synchronizes_,
                           .syncs_block = synchronizes_,
                           .threads_may_leave = true};
  try {
    device_->launch(kernel, launches.back().shape, &launch);
  } catch (const gpu::DeviceError& error) {
    refusal_ = error.what();
  }
}

void Caller::draw(void* pixels) {
  launches.clear();
  call_.mb_out = pixels;
  // The first call loads its code, which waits for the device.
  device_->run_foreign([&] { entry_(call_); }, !only_launches_ || !std::exchange(warm_, true));
  if (!refusal_.empty()) throw LaunchError(std::exchange(refusal_, ""));
  if (call_.mb_error == 0) return;
  // CUDA's numbers for a bad value, a bad shape, too many registers, and faults within a kernel.
  const int error = call_.mb_error;
  if (error == 1 || error == 9 || (error >= 700 && error < 720))
    throw LaunchError(call_.mb_error_text);
  throw gpu::DeviceError(
      std::string("the kernel's own CUDA runtime failed: ") + call_.mb_error_text, true);
}

}  // namespace mandelbench::source
