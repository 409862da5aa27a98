#include "kernels/opencl/device.hpp"

#include <fmt/format.h>
#include <sys/mman.h>

#include "opencl_source.hpp"

namespace mandelbench::opencl {

static gpu::DeviceInfo info_of(const cl::Device& device) {
  gpu::DeviceInfo info{
      .name = device.getInfo<CL_DEVICE_NAME>(),
      .sms = static_cast<int>(device.getInfo<CL_DEVICE_MAX_COMPUTE_UNITS>()),
      .clock_mhz = static_cast<int>(device.getInfo<CL_DEVICE_MAX_CLOCK_FREQUENCY>()),
      .memory_bytes = std::min(device.getInfo<CL_DEVICE_MAX_MEM_ALLOC_SIZE>(),
                               device.getInfo<CL_DEVICE_GLOBAL_MEM_SIZE>() / 2),
      .is_cpu = (device.getInfo<CL_DEVICE_TYPE>() & CL_DEVICE_TYPE_CPU) != 0};
  if (device.getInfo<CL_DEVICE_EXTENSIONS>().find("cl_nv_device_attribute_query") ==
      std::string::npos)
    return info;
  const auto attribute = [&](cl_device_info name) {
    cl_uint value = 0;
    device.getInfo(name, &value);
    return static_cast<int>(value);
  };
  info.major = attribute(CL_DEVICE_COMPUTE_CAPABILITY_MAJOR_NV);
  info.minor = attribute(CL_DEVICE_COMPUTE_CAPABILITY_MINOR_NV);
  info.watchdog = attribute(CL_DEVICE_KERNEL_EXEC_TIMEOUT_NV) != 0;
  // OpenCL tells neither, and these are the worst for the watchdog.
  info.max_warps_per_sm = 64;
  info.f32_per_f64 = 64;
  return info;
}

Device::Device(const cl::Device& device)
    : device_(device),
      context_(device),
      queue_(context_, device, CL_QUEUE_PROFILING_ENABLE),
      info_(info_of(device)) {}

// OpenCL 1.2 has no device pointers. A range of addresses that is reserved, and never touched,
// stands for each buffer.
std::shared_ptr<void> Device::allocate(std::size_t bytes) {
  const cl::Buffer buffer = checked([&] { return cl::Buffer(context_, CL_MEM_READ_WRITE, bytes); });
  void* range = mmap(nullptr, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (range == MAP_FAILED) throw std::bad_alloc();
  const std::scoped_lock lock(buffers_->mutex);
  buffers_->by_address[static_cast<std::byte*>(range)] = buffer;
  return {range, [buffers = buffers_, bytes](void* address) {
            const std::scoped_lock erasing(buffers->mutex);
            buffers->by_address.erase(static_cast<std::byte*>(address));
            munmap(address, bytes);
          }};
}

Device::Place Device::place_of(const void* address) const {
  const auto* byte = static_cast<const std::byte*>(address);
  const std::scoped_lock lock(buffers_->mutex);
  const auto& [start, buffer] = *std::prev(buffers_->by_address.upper_bound(byte));
  return {buffer, static_cast<cl_ulong>(byte - start)};
}

void Device::upload(void* to, const void* from, std::size_t bytes) {
  const Place place = place_of(to);
  checked([&] { queue_.enqueueWriteBuffer(place.buffer, CL_TRUE, place.offset, bytes, from); });
}

void Device::download(void* to, const void* from, std::size_t bytes) {
  const Place place = place_of(from);
  checked([&] {
    queue_.enqueueReadBuffer(place.buffer, CL_TRUE, place.offset, bytes, to, nullptr, next_event());
  });
}

void Device::fill(void* to, std::uint8_t value, std::size_t bytes) {
  const Place place = place_of(to);
  checked([&] { queue_.enqueueFillBuffer(place.buffer, value, place.offset, bytes); });
}

gpu::KernelUsage Device::usage(const gpu::Kernel& /*kernel*/, std::uint32_t /*block_threads*/) {
  throw gpu::Unsupported("an OpenCL device runs no CUDA kernel");
}

void Device::launch(const gpu::Kernel& kernel, const gpu::LaunchShape& /*shape*/,
                    const void* /*body*/) {
  usage(kernel, 0);
}

cl::Event* Device::next_event() {
  if (events_.empty()) since_first_command_ = {};
  return &events_.emplace_back();
}

double Device::stop_timer_s() {
  return checked([&] {
    queue_.finish();
    const double wall_s = since_first_command_.seconds();
    double seconds = 0;
    bool moved = true;
    for (const cl::Event& event : events_) {
      event.wait();  // which fails if the command did
      const cl_ulong start = event.getProfilingInfo<CL_PROFILING_COMMAND_START>();
      const cl_ulong end = event.getProfilingInfo<CL_PROFILING_COMMAND_END>();
      moved = moved && end > start + 1;  // some drivers give 0, 1, 2 and 3 as the four moments
      seconds += 1e-9 * static_cast<double>(end - start);
    }
    timing_ = moved ? gpu::Timing::events : gpu::Timing::wall_clock;
    return moved ? seconds : wall_s;
  });
}

// The bindings' own call asks for the log after any error, and fails where there is none.
static void build(const cl::Program& program, const cl::Device& device,
                  const std::string& options) {
  // The default is the newest OpenCL C 1.x that the device has, and the source needs only 1.1.
  const cl_int status = clBuildProgram(program(), 1, &device(), options.c_str(), nullptr, nullptr);
  if (status == CL_SUCCESS) return;
  const std::string log =
      status == CL_BUILD_PROGRAM_FAILURE ? program.getBuildInfo<CL_PROGRAM_BUILD_LOG>(device) : "";
  throw gpu::DeviceError(fmt::format("the OpenCL kernel did not build (error {}) {}", status, log),
                         false);
}

cl::Kernel Device::built(const std::string& text, const char* name, const std::string& options) {
  const cl::Program program(context_, text);
  build(program, device_, options);
  return {program, name};
}

cl::Kernel& Device::kernel(const char* name, const std::string& options) {
  const std::string key = name + options;
  if (!kernels_.contains(key)) kernels_.emplace(key, built(source_of(name), name, options));
  return kernels_[key];
}

std::size_t Device::max_block_of(const cl::Kernel& kernel) const {
  return kernel.getWorkGroupInfo<CL_KERNEL_WORK_GROUP_SIZE>(device_);
}

void Device::enqueue(const cl::Kernel& kernel, const cl::NDRange& global,
                     const cl::NDRange& local) {
  queue_.enqueueNDRangeKernel(kernel, cl::NullRange, global, local, nullptr, next_event());
}

}  // namespace mandelbench::opencl
