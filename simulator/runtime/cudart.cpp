// CUDA's runtime for the virtual GPU. It is compiled with a user's own toolkit, whose structs
// differ from version to version, and linked in place of NVIDIA's. All work is done at once, in the
// order of the calls, so streams hold nothing.
#include <cuda_runtime_api.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <vector>

#include "simulator/runtime/driver.hpp"

namespace {

using mandelbench::sim::CardFigures;
using mandelbench::sim::Driver;
using mandelbench::sim::KernelFigures;

Driver& driver() {
  static void* const address = [] {
    void* found = nullptr;
    std::sscanf(std::getenv(mandelbench::sim::kDriverVariable), "%p", &found);
    return found;
  }();
  return *static_cast<Driver*>(address);
}

struct Error {
  int number;
  const char *name, *text;
};

const Error& error_numbered(int number) {
  static const Error kErrors[] = {
      {0, "cudaSuccess", "no error"},
      {1, "cudaErrorInvalidValue", "invalid argument"},
      {2, "cudaErrorMemoryAllocation", "out of memory"},
      {9, "cudaErrorInvalidConfiguration", "invalid configuration argument"},
      {13, "cudaErrorInvalidSymbol", "invalid device symbol"},
      {21, "cudaErrorInvalidMemcpyDirection", "invalid copy direction for memcpy"},
      {98, "cudaErrorInvalidDeviceFunction", "invalid device function"},
      {101, "cudaErrorInvalidDevice", "invalid device ordinal"},
      {400, "cudaErrorInvalidResourceHandle", "invalid resource handle"},
      {700, "cudaErrorIllegalAddress", "an illegal memory access was encountered"},
      {701, "cudaErrorLaunchOutOfResources", "too many resources requested for launch"},
      {702, "cudaErrorLaunchTimeout", "the launch timed out and was terminated"},
      {710, "cudaErrorAssert", "device-side assert triggered"},
      {716, "cudaErrorMisalignedAddress", "misaligned address"},
      {719, "cudaErrorLaunchFailure", "unspecified launch failure"},
      {720, "cudaErrorCooperativeLaunchTooLarge", "too many blocks in cooperative launch"},
      {801, "cudaErrorNotSupported", "operation not supported"},
      {999, "cudaErrorUnknown", "unknown error"}};
  const Error* error = kErrors;
  while (error->number != number && error->number != 999) ++error;
  return *error;
}

thread_local int last_error = 0;
std::recursive_mutex mutex;

template <class Work>
cudaError_t call(const char* name, const Work& work) {
  const std::lock_guard<std::recursive_mutex> lock(mutex);
  const int error = driver().sticky_error() != 0 ? driver().sticky_error() : work();
  if (error != 0) last_error = error;
  driver().returned(name, error, error != 0 ? error_numbered(error).name : nullptr);
  return static_cast<cudaError_t>(error);
}

const Error& asked_for(int error) {
  const std::lock_guard<std::recursive_mutex> lock(mutex);
  driver().noticed(error);
  return error_numbered(error);
}

template <class T, class Value>
int give(T* result, const Value& value) {
  if (result == nullptr) return cudaErrorInvalidValue;
  *result = static_cast<T>(value);
  return 0;
}

template <class Work>
int in_rows(size_t rows, const Work& work) {
  int error = 0;
  for (size_t row = 0; row < rows && error == 0; ++row) error = work(row);
  return error;
}

int copy_rows(void* to, size_t to_pitch, const void* from, size_t from_pitch, size_t width,
              size_t height, int kind) {
  return in_rows(height, [&](size_t y) {
    return driver().copy(static_cast<char*>(to) + y * to_pitch,
                         static_cast<const char*>(from) + y * from_pitch, width, kind);
  });
}

// One of `to` and `from` is null, and stands for the variable.
int copy_variable(const void* handle, size_t offset, void* to, const void* from, size_t bytes,
                  int kind) {
  void* address = nullptr;
  size_t size = 0;
  if (const int error = driver().find_variable(handle, &address, &size)) return error;
  address = static_cast<char*>(address) + offset;
  return driver().copy(to != nullptr ? to : address, to != nullptr ? address : from, bytes, kind);
}

int launch(const void* handle, dim3 grid, dim3 block, void** arguments, size_t shared_bytes,
           bool cooperative) {
  const unsigned shape[] = {grid.x, grid.y, grid.z, block.x, block.y, block.z};
  return driver().launch(handle, shape, arguments, shared_bytes, cooperative);
}

bool cooperates(const cudaLaunchConfig_t& how) {
  return std::any_of(how.attrs, how.attrs + how.numAttrs, [](const cudaLaunchAttribute& own) {
    return own.id == cudaLaunchAttributeCooperative && own.val.cooperative != 0;
  });
}

int occupancy(int* blocks, const void* handle, int threads, size_t shared_bytes) {
  KernelFigures own{};
  const int error = driver().describe(handle, threads, shared_bytes, &own);
  return error != 0 ? error : give(blocks, own.blocks_per_sm);
}

int describe(const void* handle, cudaFuncAttributes* all) {
  KernelFigures own{};
  const int error = driver().describe(handle, 1, 0, &own);
  *all = cudaFuncAttributes();
  all->sharedSizeBytes = own.shared_bytes, all->localSizeBytes = own.local_bytes;
  all->maxThreadsPerBlock = own.max_threads, all->numRegs = own.registers;
  all->ptxVersion = all->binaryVersion = own.architecture;
  all->maxDynamicSharedSizeBytes = static_cast<int>(own.max_dynamic_shared_bytes);
  return error;
}

// Each of a card's figures, as a property and as an attribute. What is not here is 0.
#define MB_FIGURES(X)                                                                       \
  X(major, ComputeCapabilityMajor, card.major)                                              \
  X(minor, ComputeCapabilityMinor, card.minor)                                              \
  X(multiProcessorCount, MultiProcessorCount, card.sms)                                     \
  X(maxThreadsPerMultiProcessor, MaxThreadsPerMultiProcessor, 32 * card.max_warps_per_sm)   \
  X(maxBlocksPerMultiProcessor, MaxBlocksPerMultiprocessor, card.max_blocks_per_sm)         \
  X(sharedMemPerMultiprocessor, MaxSharedMemoryPerMultiprocessor, card.shared_bytes_per_sm) \
  X(sharedMemPerBlockOptin, MaxSharedMemoryPerBlockOptin, card.max_shared_bytes)            \
  X(sharedMemPerBlock, MaxSharedMemoryPerBlock, 48 << 10)                                   \
  X(totalConstMem, TotalConstantMemory, 64 << 10)                                           \
  X(regsPerBlock, MaxRegistersPerBlock, 64 << 10)                                           \
  X(regsPerMultiprocessor, MaxRegistersPerMultiprocessor, 64 << 10)                         \
  X(warpSize, WarpSize, 32)                                                                 \
  X(maxThreadsPerBlock, MaxThreadsPerBlock, 1024)                                           \
  X(maxThreadsDim[0], MaxBlockDimX, 1024)                                                   \
  X(maxThreadsDim[1], MaxBlockDimY, 1024)                                                   \
  X(maxThreadsDim[2], MaxBlockDimZ, 64)                                                     \
  X(maxGridSize[0], MaxGridDimX, 0x7FFFFFFF)                                                \
  X(maxGridSize[1], MaxGridDimY, 65535)                                                     \
  X(maxGridSize[2], MaxGridDimZ, 65535)                                                     \
  X(memPitch, MaxPitch, 0x7FFFFFFF)                                                         \
  X(memoryBusWidth, GlobalMemoryBusWidth, 256)                                              \
  X(asyncEngineCount, AsyncEngineCount, 1)                                                  \
  X(canMapHostMemory, CanMapHostMemory, 1)                                                  \
  X(hostRegisterSupported, HostRegisterSupported, 1)                                        \
  X(unifiedAddressing, UnifiedAddressing, 1)                                                \
  X(managedMemory, ManagedMemory, 1)                                                        \
  X(concurrentManagedAccess, ConcurrentManagedAccess, 1)                                    \
  X(cooperativeLaunch, CooperativeLaunch, 1)
// CUDA 13 has these as attributes only.
#define MB_OLDER_FIGURES(X)                                         \
  X(clockRate, ClockRate, 1000 * card.clock_mhz)                    \
  X(memoryClockRate, MemoryClockRate, 15625 * card.memory_gb_per_s) \
  X(singleToDoublePrecisionPerfRatio, SingleToDoublePrecisionPerfRatio, card.f32_per_f64)

int fill_properties(cudaDeviceProp* all) {
  const CardFigures& card = driver().figures();
  std::memset(all, 0, sizeof *all);
  std::strncpy(all->name, driver().name(), sizeof all->name - 1);
  all->totalGlobalMem = card.memory_bytes;
#define MB_PROPERTY(field, attribute, value) all->field = value;
  MB_FIGURES(MB_PROPERTY)
#if CUDART_VERSION < 13000
  MB_OLDER_FIGURES(MB_PROPERTY)
#endif
  return 0;
}

int attribute_of(cudaDeviceAttr which) {
  const CardFigures& card = driver().figures();
#define MB_ATTRIBUTE(field, attribute, value) \
  if (which == cudaDevAttr##attribute) return value;
  MB_FIGURES(MB_ATTRIBUTE)
  MB_OLDER_FIGURES(MB_ATTRIBUTE)
  return 0;
}

int describe_pointer(cudaPointerAttributes* all, const void* pointer) {
  const Driver::Side side = driver().side_of(pointer);
  *all = cudaPointerAttributes();
  all->type = static_cast<cudaMemoryType>(side);
  if (side != Driver::unknown) all->devicePointer = const_cast<void*>(pointer);
  if (side != Driver::device) all->hostPointer = const_cast<void*>(pointer);
  return 0;
}

struct Configuration {
  dim3 grid, block;
  size_t shared_bytes;
  cudaStream_t stream;
};
thread_local std::vector<Configuration> configurations;

size_t limits[16] = {1024, 1 << 20, 8 << 20};  // of the stack, of printf's buffer and of the heap

}  // namespace

struct CUevent_st {
  double ms = -1;
};
struct CUstream_st {};

// Each call is its name, its parameters, and an expression for its error.
#define MB_CALL(name, parameters, ...)                        \
  cudaError_t name parameters {                               \
    return call(#name, [&]() -> int { return __VA_ARGS__; }); \
  }
#define MB_ON_DEVICE(...) device != 0 ? int{cudaErrorInvalidDevice} : (__VA_ARGS__)
#define MB_SYNCHRONIZED(...) driver().synchronize() != 0 ? driver().sticky_error() : (__VA_ARGS__)

extern "C" {

// What nvcc's own code calls.
void** __cudaRegisterFatBinary(void* wrapper) { return static_cast<void**>(wrapper); }
void __cudaRegisterFatBinaryEnd(void** module) { driver().load(module); }
void __cudaUnregisterFatBinary(void** /*module*/) {}
char __cudaInitModule(void** /*module*/) { return 1; }
void __cudaRegisterFunction(void** module, const char* handle, char*, const char* name, int, uint3*,
                            uint3*, dim3*, dim3*, int*) {
  driver().add_kernel(module, handle, name);
}
void __cudaRegisterVar(void** module, char* handle, char*, const char* name, int, size_t, int,
                       int) {
  driver().add_variable(module, handle, name, false);
}
void __cudaRegisterManagedVar(void** module, void** handle, char*, const char* name, int, size_t,
                              int, int) {
  driver().add_variable(module, handle, name, true);
}
unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, size_t shared_bytes,
                                     cudaStream_t stream) {
  const std::lock_guard<std::recursive_mutex> lock(mutex);
  driver().note_launch_site();
  configurations.push_back({grid, block, shared_bytes, stream});
  return 0;
}
cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, size_t* shared_bytes,
                                       void* stream) {
  const Configuration own = configurations.back();
  configurations.pop_back();
  *grid = own.grid, *block = own.block, *shared_bytes = own.shared_bytes,
  *static_cast<cudaStream_t*>(stream) = own.stream;
  return cudaSuccess;
}
cudaError_t __cudaGetKernel(const void** kernel, const void* handle) {
  return *kernel = handle, cudaSuccess;
}
cudaError_t __cudaLaunchKernel(const void* handle, dim3 grid, dim3 block, void** arguments,
                               size_t shared, cudaStream_t stream) {
  return cudaLaunchKernel(handle, grid, block, arguments, shared, stream);
}

cudaError_t cudaPeekAtLastError() {
  const std::lock_guard<std::recursive_mutex> lock(mutex);
  const int error = driver().sticky_error() != 0 ? driver().sticky_error() : last_error;
  driver().noticed(error);
  return static_cast<cudaError_t>(error);
}
cudaError_t cudaGetLastError() {
  const cudaError_t error = cudaPeekAtLastError();
  last_error = 0;
  return error;
}
const char* cudaGetErrorName(cudaError_t error) { return asked_for(error).name; }
const char* cudaGetErrorString(cudaError_t error) { return asked_for(error).text; }

// clang-format off
MB_CALL(cudaGetDeviceCount, (int* count), give(count, 1))
MB_CALL(cudaGetDevice, (int* device), give(device, 0))
MB_CALL(cudaChooseDevice, (int* device, const cudaDeviceProp*), give(device, 0))
MB_CALL(cudaSetDevice, (int device), MB_ON_DEVICE(0))
MB_CALL(cudaGetDeviceProperties, (cudaDeviceProp* all, int device), MB_ON_DEVICE(fill_properties(all)))
MB_CALL(cudaDeviceGetAttribute, (int* value, cudaDeviceAttr which, int device), MB_ON_DEVICE(give(value, attribute_of(which))))
MB_CALL(cudaDeviceCanAccessPeer, (int* can, int, int), give(can, 0))
MB_CALL(cudaDriverGetVersion, (int* version), give(version, CUDART_VERSION))
MB_CALL(cudaRuntimeGetVersion, (int* version), give(version, CUDART_VERSION))
MB_CALL(cudaSetDeviceFlags, (unsigned), 0)
MB_CALL(cudaDeviceSetCacheConfig, (cudaFuncCache), 0)
MB_CALL(cudaDeviceSetLimit, (cudaLimit which, size_t value), give(&limits[which % 16], value))
MB_CALL(cudaDeviceGetLimit, (size_t* value, cudaLimit which), give(value, limits[which % 16]))
MB_CALL(cudaDeviceSynchronize, (), driver().synchronize())
MB_CALL(cudaDeviceReset, (), driver().synchronize())
MB_CALL(cudaProfilerStart, (), 0)
MB_CALL(cudaProfilerStop, (), 0)

MB_CALL(cudaMalloc, (void** memory, size_t bytes), driver().allocate(memory, bytes, Driver::device))
MB_CALL(cudaMallocAsync, (void** memory, size_t bytes, cudaStream_t), driver().allocate(memory, bytes, Driver::device))
MB_CALL(cudaMallocManaged, (void** memory, size_t bytes, unsigned), driver().allocate(memory, bytes, Driver::managed))
MB_CALL(cudaMallocHost, (void** memory, size_t bytes), driver().allocate(memory, bytes, Driver::pinned))
MB_CALL(cudaHostAlloc, (void** memory, size_t bytes, unsigned), driver().allocate(memory, bytes, Driver::pinned))
MB_CALL(cudaMallocPitch, (void** memory, size_t* pitch, size_t width, size_t height), driver().allocate(memory, (*pitch = (width + 511) / 512 * 512) * height, Driver::device))
MB_CALL(cudaFree, (void* memory), MB_SYNCHRONIZED(driver().release(memory, Driver::device)))
MB_CALL(cudaFreeAsync, (void* memory, cudaStream_t), driver().release(memory, Driver::device))
MB_CALL(cudaFreeHost, (void* memory), driver().release(memory, Driver::pinned))
MB_CALL(cudaHostRegister, (void* memory, size_t bytes, unsigned), driver().share(memory, bytes))
MB_CALL(cudaHostUnregister, (void* memory), driver().release(memory, Driver::pinned))
MB_CALL(cudaHostGetDevicePointer, (void** pointer, void* memory, unsigned), driver().side_of(memory) == Driver::unknown ? int{cudaErrorInvalidValue} : give(pointer, memory))
MB_CALL(cudaPointerGetAttributes, (cudaPointerAttributes* all, const void* pointer), describe_pointer(all, pointer))
MB_CALL(cudaMemGetInfo, (size_t* free, size_t* total), give(total, driver().figures().memory_bytes) | give(free, driver().figures().memory_bytes - driver().used_bytes()))
#if CUDART_VERSION < 13000
MB_CALL(cudaMemPrefetchAsync, (const void*, size_t, int, cudaStream_t), 0)
MB_CALL(cudaMemAdvise, (const void*, size_t, cudaMemoryAdvise, int), 0)
#else
MB_CALL(cudaMemPrefetchAsync, (const void*, size_t, cudaMemLocation, unsigned, cudaStream_t), 0)
MB_CALL(cudaMemAdvise, (const void*, size_t, cudaMemoryAdvise, cudaMemLocation), 0)
#endif

MB_CALL(cudaMemcpy, (void* to, const void* from, size_t bytes, cudaMemcpyKind kind), MB_SYNCHRONIZED(driver().copy(to, from, bytes, kind)))
MB_CALL(cudaMemcpyAsync, (void* to, const void* from, size_t bytes, cudaMemcpyKind kind, cudaStream_t), driver().copy(to, from, bytes, kind))
MB_CALL(cudaMemcpy2D, (void* to, size_t to_pitch, const void* from, size_t from_pitch, size_t width, size_t height, cudaMemcpyKind kind), MB_SYNCHRONIZED(copy_rows(to, to_pitch, from, from_pitch, width, height, kind)))
MB_CALL(cudaMemcpy2DAsync, (void* to, size_t to_pitch, const void* from, size_t from_pitch, size_t width, size_t height, cudaMemcpyKind kind, cudaStream_t), copy_rows(to, to_pitch, from, from_pitch, width, height, kind))
MB_CALL(cudaMemcpyToSymbol, (const void* handle, const void* from, size_t bytes, size_t offset, cudaMemcpyKind kind), copy_variable(handle, offset, nullptr, from, bytes, kind))
MB_CALL(cudaMemcpyToSymbolAsync, (const void* handle, const void* from, size_t bytes, size_t offset, cudaMemcpyKind kind, cudaStream_t), copy_variable(handle, offset, nullptr, from, bytes, kind))
MB_CALL(cudaMemcpyFromSymbol, (void* to, const void* handle, size_t bytes, size_t offset, cudaMemcpyKind kind), MB_SYNCHRONIZED(copy_variable(handle, offset, to, nullptr, bytes, kind)))
MB_CALL(cudaMemcpyFromSymbolAsync, (void* to, const void* handle, size_t bytes, size_t offset, cudaMemcpyKind kind, cudaStream_t), copy_variable(handle, offset, to, nullptr, bytes, kind))
MB_CALL(cudaGetSymbolAddress, (void** address, const void* handle), driver().find_variable(handle, address, nullptr))
MB_CALL(cudaGetSymbolSize, (size_t* bytes, const void* handle), driver().find_variable(handle, nullptr, bytes))
MB_CALL(cudaMemset, (void* to, int value, size_t bytes), driver().fill(to, value, bytes))
MB_CALL(cudaMemsetAsync, (void* to, int value, size_t bytes, cudaStream_t), driver().fill(to, value, bytes))
MB_CALL(cudaMemset2D, (void* to, size_t pitch, int value, size_t width, size_t height), in_rows(height, [&](size_t y) { return driver().fill(static_cast<char*>(to) + y * pitch, value, width); }))

MB_CALL(cudaLaunchKernel, (const void* handle, dim3 grid, dim3 block, void** arguments, size_t shared, cudaStream_t), launch(handle, grid, block, arguments, shared, false))
MB_CALL(cudaLaunchCooperativeKernel, (const void* handle, dim3 grid, dim3 block, void** arguments, size_t shared, cudaStream_t), launch(handle, grid, block, arguments, shared, true))
MB_CALL(cudaLaunchKernelExC, (const cudaLaunchConfig_t* how, const void* handle, void** arguments), launch(handle, how->gridDim, how->blockDim, arguments, how->dynamicSmemBytes, cooperates(*how)))
MB_CALL(cudaFuncGetAttributes, (cudaFuncAttributes* all, const void* handle), describe(handle, all))
MB_CALL(cudaFuncSetAttribute, (const void* handle, cudaFuncAttribute which, int value), which == cudaFuncAttributeMaxDynamicSharedMemorySize ? driver().allow_shared_bytes(handle, value) : 0)
MB_CALL(cudaFuncSetCacheConfig, (const void*, cudaFuncCache), 0)
MB_CALL(cudaOccupancyMaxActiveBlocksPerMultiprocessor, (int* blocks, const void* handle, int threads, size_t shared), occupancy(blocks, handle, threads, shared))
MB_CALL(cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags, (int* blocks, const void* handle, int threads, size_t shared, unsigned), occupancy(blocks, handle, threads, shared))

MB_CALL(cudaStreamCreate, (cudaStream_t* stream), give(stream, new CUstream_st))
MB_CALL(cudaStreamCreateWithFlags, (cudaStream_t* stream, unsigned), give(stream, new CUstream_st))
MB_CALL(cudaStreamCreateWithPriority, (cudaStream_t* stream, unsigned, int), give(stream, new CUstream_st))
MB_CALL(cudaDeviceGetStreamPriorityRange, (int* least, int* greatest), (give(least, 0), give(greatest, 0), 0))
MB_CALL(cudaStreamDestroy, (cudaStream_t stream), (delete stream, 0))
MB_CALL(cudaStreamSynchronize, (cudaStream_t), driver().synchronize())
MB_CALL(cudaStreamQuery, (cudaStream_t), driver().synchronize())
MB_CALL(cudaStreamWaitEvent, (cudaStream_t, cudaEvent_t, unsigned), 0)
MB_CALL(cudaStreamAttachMemAsync, (cudaStream_t, void*, size_t, unsigned), 0)
MB_CALL(cudaStreamAddCallback, (cudaStream_t stream, cudaStreamCallback_t callback, void* data, unsigned), (callback(stream, static_cast<cudaError_t>(driver().synchronize()), data), 0))
MB_CALL(cudaLaunchHostFunc, (cudaStream_t, cudaHostFn_t function, void* data), MB_SYNCHRONIZED((function(data), 0)))

MB_CALL(cudaEventCreate, (cudaEvent_t* event), give(event, new CUevent_st))
MB_CALL(cudaEventCreateWithFlags, (cudaEvent_t* event, unsigned), give(event, new CUevent_st))
MB_CALL(cudaEventDestroy, (cudaEvent_t event), (delete event, 0))
MB_CALL(cudaEventRecord, (cudaEvent_t event, cudaStream_t), event == nullptr ? int{cudaErrorInvalidResourceHandle} : give(&event->ms, driver().modelled_ms()))
MB_CALL(cudaEventSynchronize, (cudaEvent_t), driver().synchronize())
MB_CALL(cudaEventQuery, (cudaEvent_t), driver().synchronize())
MB_CALL(cudaEventElapsedTime, (float* ms, cudaEvent_t start, cudaEvent_t stop), start == nullptr || stop == nullptr || start->ms < 0 || stop->ms < 0 ? int{cudaErrorInvalidResourceHandle} : give(ms, stop->ms - start->ms))
// clang-format on

}  // extern "C"
