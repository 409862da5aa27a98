// The calls of CUDA's runtime that the program makes, as they are documented. The linker's --wrap
// sends them here.
#include <cuda_runtime_api.h>
#include <fmt/format.h>

#include <cstdlib>
#include <cstring>
#include <utility>

#include "kernels/device/stream_hold.hpp"
#include "tests/helpers/stand_in_cuda/card.hpp"

// Some names are macros for a versioned one.
#define WRAPPED(name) __wrap_##name
#define WRAP(name) WRAPPED(name)

namespace mandelbench::test {

static Card& card(const char* name, bool queues_work = false) {
  Card::get().call(name, queues_work);
  return Card::get();
}

static cudaError_t result(cudaError_t error = cudaSuccess) {
  Card& gpu = Card::get();
  if (gpu.sticky_error != 0) return static_cast<cudaError_t>(gpu.sticky_error);
  if (error != cudaSuccess) gpu.last_error = error;
  return error;
}

// The first call that needs a context finds out that the device is taken.
static cudaError_t with_context(const char* name) {
  const bool busy = card(name).has("busy");
  Card::get().has_context = !busy;
  return result(busy ? cudaErrorDevicesUnavailable : cudaSuccess);
}

static double run_kernel(const void* entry, const gpu::LaunchShape& shape, void** arguments) {
  Card& gpu = Card::get();
  const auto threads = static_cast<double>(shape.grid.size() * shape.block.size());
  const std::string name =
      gpu::without_own_namespaces(sim::readable_name(sim::registered_symbols().at(entry).name));
  const bool bare_steps = name.starts_with("bare_steps");
  gpu.note_kernel(bare_steps);
  if (gpu.has("trace")) fmt::print(stderr, "launch {}\n", name);
  if (!bare_steps && gpu.modelled_s) return *std::exchange(gpu.modelled_s, std::nullopt);
  // A named card takes four f64 operations for a step.
  const std::optional<GpuSpec> card = gpu.spec();
  const double steps_per_s =
      card ? card->boost_mhz * 1e6 * card->sms * card->fp64_lanes_per_sm / 4 : 3e10;
  if (bare_steps) return threads * *static_cast<std::uint32_t*>(arguments[0]) * 4 / steps_per_s;
  gpu.engine.launch({.device_entry = entry}, shape, arguments);
  return gpu.has("slow") ? threads * 1e-3 : gpu.has("brief") ? 13e-6 : 0.01;
}

extern "C" {

cudaError_t WRAP(cudaDriverGetVersion)(int* version) {
  *version = Card::get().has("old-driver") ? 11040 : CUDART_VERSION;
  return cudaSuccess;
}

cudaError_t WRAP(cudaGetDeviceCount)(int* count) {
  *count = 1;
  return result(Card::get().has("old-driver") ? cudaErrorInsufficientDriver : cudaSuccess);
}

cudaError_t WRAP(cudaGetDeviceProperties)(cudaDeviceProp* properties, int /*device*/) {
  *properties = {};
  std::strcpy(properties->name, "Stand-in CUDA card");
  // Newer than any toolkit, so that every build's PTX serves it.
  properties->major = Card::get().has("no-image") ? 3 : 99;
  properties->multiProcessorCount = 40;
  properties->maxThreadsPerMultiProcessor = 1024;
  if (const std::optional<GpuSpec> spec = Card::get().spec()) {
    std::sscanf(spec->compute_capability.c_str(), "%d.%d", &properties->major, &properties->minor);
    properties->multiProcessorCount = spec->sms;
    properties->maxThreadsPerMultiProcessor = 32 * spec->max_warps_per_sm;
  }
  properties->warpSize = 32;
  properties->totalGlobalMem = std::size_t{1} << 30;
  return result();
}

cudaError_t WRAP(cudaDeviceGetAttribute)(int* value, cudaDeviceAttr attribute, int /*device*/) {
  const Card& gpu = card("cudaDeviceGetAttribute");
  switch (attribute) {
    case cudaDevAttrClockRate:
      *value = 1000 * static_cast<int>(gpu.spec() ? gpu.spec()->boost_mhz : Card::kBoostMhz);
      break;
    case cudaDevAttrMemoryClockRate: *value = 5'001'000; break;
    case cudaDevAttrGlobalMemoryBusWidth: *value = 256; break;
    case cudaDevAttrSingleToDoublePrecisionPerfRatio:
      *value = gpu.spec() ? 32 : 64;  // as older drivers say
      break;
    case cudaDevAttrKernelExecTimeout: *value = gpu.has("watchdog") ? 1 : 0; break;
    default: return result(cudaErrorInvalidValue);
  }
  return result();
}

cudaError_t WRAP(cudaDeviceGetPCIBusId)(char* id, int length, int /*device*/) {
  std::strncpy(id, "0000:00:04.0", length);
  return result();
}

cudaError_t WRAP(cudaSetDevice)(int /*device*/) { return with_context("cudaSetDevice"); }

cudaError_t WRAP(cudaGetLastError)() {
  return static_cast<cudaError_t>(std::exchange(Card::get().last_error, 0));
}

cudaError_t WRAP(cudaDeviceSynchronize)() {
  Card::get().synchronize();
  return with_context("cudaDeviceSynchronize");
}

cudaError_t WRAP(cudaMemGetInfo)(std::size_t* free, std::size_t* total) {
  *free = *total = std::size_t{1} << 30;
  return with_context("cudaMemGetInfo");
}

cudaError_t WRAP(cudaMalloc)(void** memory, std::size_t bytes) {
  const std::shared_ptr<void> made = Card::get().engine.allocate(bytes);
  Card::get().allocations[*memory = made.get()] = made;
  return with_context("cudaMalloc");
}

cudaError_t WRAP(cudaHostAlloc)(void** memory, std::size_t bytes, unsigned /*flags*/) {
  *memory = std::malloc(bytes);
  return with_context("cudaHostAlloc");
}

cudaError_t WRAP(cudaFree)(void* memory) {
  Card::get().allocations.erase(memory);
  return result();
}

cudaError_t WRAP(cudaFreeHost)(void* memory) {
  std::free(memory);
  return result();
}

cudaError_t WRAP(cudaHostRegister)(void* /*memory*/, std::size_t /*bytes*/, unsigned /*flags*/) {
  return with_context("cudaHostRegister");
}

cudaError_t WRAP(cudaHostUnregister)(void* /*memory*/) { return result(); }

cudaError_t WRAP(cudaMemcpy)(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind) {
  Card& gpu = card("cudaMemcpy", true);
  kind == cudaMemcpyHostToDevice ? gpu.engine.upload(to, from, bytes)
                                 : gpu.engine.download(to, from, bytes);
  gpu.enqueue(static_cast<double>(bytes) / 1e10);
  gpu.synchronize();
  return result();
}

// Clearing a counter is no part of a picture.
cudaError_t WRAP(cudaMemset)(void* to, int value, std::size_t bytes) {
  card("cudaMemset", value != 0).enqueue(2e-6);
  Card::get().engine.fill(to, value, bytes);
  return result();
}

// Code is loaded lazily, which waits for the stream.
cudaError_t WRAP(cudaFuncGetAttributes)(cudaFuncAttributes* attributes, const void* /*entry*/) {
  Card& gpu = card("cudaFuncGetAttributes");
  gpu.synchronize();
  attributes->numRegs = 32;
  return result(gpu.has("broken-image") ? cudaErrorNoKernelImageForDevice : cudaSuccess);
}

cudaError_t WRAP(cudaOccupancyMaxActiveBlocksPerMultiprocessor)(int* blocks, const void* /*entry*/,
                                                                int /*threads*/,
                                                                std::size_t /*shared*/) {
  *blocks = 1;
  return with_context("cudaOccupancyMaxActiveBlocksPerMultiprocessor");
}

cudaError_t WRAP(cudaLaunchKernel)(const void* entry, dim3 grid, dim3 block, void** arguments,
                                   std::size_t /*shared*/, cudaStream_t /*stream*/) {
  Card& gpu = card("cudaLaunchKernel", true);
  if (entry == gpu::hold_kernel().device_entry) {
    gpu::StreamHold* hold = *static_cast<gpu::StreamHold**>(arguments[0]);
    gpu.hold(&hold->released, &hold->timed_out);
    return result();
  }
  const cudaError_t before = result();
  // An error in a kernel shows only in later calls, and in all of them.
  if (!gpu.enqueue(run_kernel(entry, {{grid.x, grid.y}, {block.x, block.y}}, arguments)))
    gpu.sticky_error = cudaErrorLaunchTimeout;
  return before;
}

cudaError_t WRAP(cudaEventCreate)(cudaEvent_t* event) {
  return WRAP(cudaHostAlloc)(reinterpret_cast<void**>(event), sizeof(double), 0);
}

cudaError_t WRAP(cudaEventDestroy)(cudaEvent_t event) { return WRAP(cudaFreeHost)(event); }

cudaError_t WRAP(cudaEventRecord)(cudaEvent_t event, cudaStream_t /*stream*/) {
  *reinterpret_cast<double*>(event) = card("cudaEventRecord", true).record_event();
  return result();
}

cudaError_t WRAP(cudaEventSynchronize)(cudaEvent_t /*event*/) {
  return WRAP(cudaDeviceSynchronize)();
}

cudaError_t WRAP(cudaEventElapsedTime)(float* milliseconds, cudaEvent_t start, cudaEvent_t stop) {
  *milliseconds = static_cast<float>(
      1e3 * (*reinterpret_cast<double*>(stop) - *reinterpret_cast<double*>(start)));
  return result();
}

}  // extern "C"

}  // namespace mandelbench::test
