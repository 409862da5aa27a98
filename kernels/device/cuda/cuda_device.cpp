// The device interface on CUDA's runtime. With cuda_timer.cpp and nvml.cpp, it is all that needs a
// GPU.
#include <cuda_runtime_api.h>

#include <array>
#include <cstdlib>
#include <map>

#include "cuda_build.hpp"
#include "kernels/device/compatibility.hpp"
#include "kernels/device/cuda/cuda_timer.hpp"
#include "kernels/device/cuda/nvml.hpp"
#include "support/text.hpp"

namespace mandelbench::gpu {
namespace {

DeviceInfo describe(int index) {
  cudaDeviceProp properties{};
  check_cuda(cudaGetDeviceProperties(&properties, index), "reading the GPU's properties");
  // CUDA 13 has these as attributes only.
  const auto attribute = [index](cudaDeviceAttr which) {
    int value = 0;
    check_cuda(cudaDeviceGetAttribute(&value, which, index), "reading the GPU's attributes");
    return value;
  };
  const double transfers_per_s = 2e3 * attribute(cudaDevAttrMemoryClockRate);
  DeviceInfo info{
      .name = properties.name,
      .major = properties.major,
      .minor = properties.minor,
      .sms = properties.multiProcessorCount,
      .max_warps_per_sm = properties.maxThreadsPerMultiProcessor / properties.warpSize,
      .clock_mhz = attribute(cudaDevAttrClockRate) / 1000,
      .memory_gb_per_s = transfers_per_s * attribute(cudaDevAttrGlobalMemoryBusWidth) / 8e9,
      .f32_per_f64 = attribute(cudaDevAttrSingleToDoublePrecisionPerfRatio),
      .memory_bytes = properties.totalGlobalMem,
      .watchdog = attribute(cudaDevAttrKernelExecTimeout) != 0};
  check_cuda(cudaDriverGetVersion(&info.driver_version), "reading the driver's version");
  check_cuda(cudaRuntimeGetVersion(&info.runtime_version), "reading the runtime's version");
  info.unusable = why_incompatible(info, kCudaArchitectures);
  return info;
}

std::string pci_bus_id(int index) {
  std::array<char, 32> id{};
  check_cuda(cudaDeviceGetPCIBusId(id.data(), id.size(), index), "reading the GPU's address");
  return id.data();
}

CudaTimer timer_on(int index) {
  check_cuda(cudaSetDevice(index), "selecting the GPU");
  return {};
}

class CudaDevice final : public Device {
 public:
  explicit CudaDevice(int index)
      : index_(index), info_(describe(index)), timer_(timer_on(index)), nvml_(pci_bus_id(index)) {}

  [[nodiscard]] const DeviceInfo& info() const override { return info_; }

  std::uint64_t free_bytes() override {
    std::size_t free = 0;
    std::size_t total = 0;
    select();
    check_cuda(cudaMemGetInfo(&free, &total), "reading the free memory");
    return free;
  }

  std::shared_ptr<void> allocate(std::size_t bytes) override {
    void* memory = nullptr;
    select();
    timer_.release();
    check_cuda(cudaMalloc(&memory, bytes), "allocating");
    return {memory, cudaFree};
  }

  std::shared_ptr<void> pin(void* host_memory, std::size_t bytes) override {
    select();
    if (cudaHostRegister(host_memory, bytes, cudaHostRegisterDefault) == cudaSuccess) {
      return {host_memory, cudaHostUnregister};
    }
    cudaGetLastError();
    return {};
  }

  void upload(void* to, const void* from, std::size_t bytes) override {
    copy(to, from, bytes, cudaMemcpyHostToDevice, "copying to the GPU");
  }

  void download(void* to, const void* from, std::size_t bytes) override {
    copy(to, from, bytes, cudaMemcpyDeviceToHost, "copying from the GPU");
  }

  void fill(void* to, std::uint8_t value, std::size_t bytes) override {
    constexpr std::size_t kCounterBytes = 64;
    select();
    timer_.release();
    if (bytes > kCounterBytes) timer_.before_work(false);
    check_cuda(cudaMemset(to, value, bytes), "filling memory");
  }

  // The first query for a kernel also loads its code, which waits for the stream.
  KernelUsage usage(const Kernel& kernel, std::uint32_t block_threads) override {
    const auto known = usages_.find({kernel.device_entry, block_threads});
    if (known != usages_.end()) return known->second;
    cudaFuncAttributes attributes{};
    select();
    timer_.release();
    check_cuda(cudaFuncGetAttributes(&attributes, kernel.device_entry), "loading the kernel");
    KernelUsage usage{.registers = attributes.numRegs, .local_bytes = attributes.localSizeBytes};
    check_cuda(cudaOccupancyMaxActiveBlocksPerMultiprocessor(
                   &usage.blocks_per_sm, kernel.device_entry, static_cast<int>(block_threads), 0),
               "reading the occupancy");
    return usages_[{kernel.device_entry, block_threads}] = usage;
  }

  void launch(const Kernel& kernel, const LaunchShape& shape, const void* body) override {
    void* argument = const_cast<void*>(body);  // only read
    select();
    usage(kernel, shape.block.size());
    timer_.before_work(true);
    const cudaError_t status = cudaLaunchKernel(
        kernel.device_entry, dim3(shape.grid.x, shape.grid.y), dim3(shape.block.x, shape.block.y),
        kernel.is_function ? static_cast<void**>(argument) : &argument, 0, nullptr);
    if (status != cudaSuccess) timer_.arm();
    check_cuda(status, "launching the kernel");
  }

  // Its runtime shares this one's context and default stream. Work that waits would meet the hold.
  void run_foreign(const std::function<void()>& work, bool may_wait) override {
    select();
    timer_.before_work(!may_wait);
    work();
  }

  void start_timer() override {
    timer_.arm();
    select();
  }

  double stop_timer_s() override { return timer_.stop_s(); }

  Telemetry telemetry() override { return nvml_.read(); }
  // A MIG slice reads the whole card's counter.
  std::optional<double> energy_j() override {
    return info_.name.find("MIG") != std::string::npos || nvml_.is_sliced() ? std::nullopt
                                                                            : nvml_.energy_j();
  }
  [[nodiscard]] Timing timing() const override { return timer_.timing(); }
  void stop_holding() override { timer_.stop_holding(); }

 private:
  // The current device belongs to the calling thread, and the renderer calls from several.
  void select() const {
    if (!timer_.running()) check_cuda(cudaSetDevice(index_), "selecting the GPU");
  }

  void copy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind, const char* doing) {
    select();
    timer_.release();
    timer_.before_work(false);
    check_cuda(cudaMemcpy(to, from, bytes, kind), doing);
  }

  int index_;
  DeviceInfo info_;
  CudaTimer timer_;
  std::map<std::pair<const void*, std::uint32_t>, KernelUsage> usages_;
  Nvml nvml_;
};

}  // namespace

GpuList list_gpus() {
  int count = 0;
  int driver_version = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (cudaDriverGetVersion(&driver_version) == cudaSuccess && driver_version == 0) {
    return {{}, "no GPU: no NVIDIA driver is installed"};
  }
  if (status == cudaErrorInsufficientDriver)
    return {{}, "no GPU: " + old_driver_text(driver_version, CUDART_VERSION)};
  if (status != cudaSuccess || count == 0) {
    const char* visible = std::getenv("CUDA_VISIBLE_DEVICES");
    return {{},
            std::string("no GPU: ") +
                cudaGetErrorString(status == cudaSuccess ? cudaErrorNoDevice : status) +
                (visible == nullptr ? "" : "; CUDA_VISIBLE_DEVICES is " + in_quotes(visible))};
  }
  GpuList list;
  for (int index = 0; index < count; ++index) list.gpus.push_back(describe(index));
  return list;
}

std::shared_ptr<Device> open_gpu(int index) { return std::make_shared<CudaDevice>(index); }

}  // namespace mandelbench::gpu
