// What a user's CUDA file sees when it is compiled as C++ for the host executor: the toolkit's own
// types, and stand-ins for the built-ins and the runtime. Its launches have become `mb_launch`.
#undef __NVCC__  // so that Thrust and libcu++ take their host paths
#include <cuda_runtime.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <type_traits>

// These stay words, which the rewriting finds.
#undef __global__
#undef __shared__
#undef __launch_bounds__
#undef __noinline__
#define __DEVICE_LAUNCH_PARAMETERS_H__

static MbCall* mb_running_call;
static thread_local uint3 threadIdx, blockIdx;
static thread_local void* mb_running_block;
static dim3 blockDim, gridDim;
static const int warpSize = 32;
alignas(16) static thread_local char mb_dynamic_shared[228 << 10];

struct MbShape {
  dim3 grid, block;
  MbShape(dim3 grid, dim3 block, size_t = 0, cudaStream_t = nullptr) : grid(grid), block(block) {}
};

template <class Body>
void mb_launch(const char* name, MbShape shape, const Body& body) {
  gridDim = shape.grid;
  blockDim = shape.block;
  const unsigned folded[] = {gridDim.x, gridDim.y * gridDim.z, blockDim.x, blockDim.y * blockDim.z};
  const MbThread thread = [](const void* body, const unsigned* place, void* block) {
    threadIdx = {place[0], place[1] % blockDim.y, place[1] / blockDim.y};
    blockIdx = {place[2], place[3] % gridDim.y, place[3] / gridDim.y};
    mb_running_block = block;
    (*static_cast<const Body*>(body))();
  };
  mb_running_call->mb_launch(mb_running_call->mb_executor, name, folded, thread, &body);
}

// Other threads run while this one waits.
struct MbWaiting {
  uint3 thread = threadIdx;
  ~MbWaiting() { threadIdx = thread; }
};

inline void __syncthreads() { MbWaiting(), mb_running_call->mb_barrier(mb_running_block); }
inline const unsigned* mb_exchange(unsigned value) {
  return MbWaiting(), mb_running_call->mb_exchange(mb_running_block, value);
}
inline int mb_lane() {
  return ((threadIdx.z * blockDim.y + threadIdx.y) * blockDim.x + threadIdx.x) % 32;
}

template <class T>
T mb_from_lane(T value, int lane, int width) {
  const int first = mb_lane() / width * width;
  unsigned words[2] = {};
  memcpy(words, &value, sizeof value);
  for (unsigned& word : words)
    word = mb_exchange(word)[lane < 0 || lane >= width ? mb_lane() : first + lane];
  memcpy(&value, words, sizeof value);
  return value;
}

#define MB_SHUFFLE(name, lane)                       \
  template <class T>                                 \
  T name(unsigned, T value, int n, int width = 32) { \
    return mb_from_lane(value, lane, width);         \
  }
MB_SHUFFLE(__shfl_sync, n % width)
MB_SHUFFLE(__shfl_up_sync, mb_lane() % width - n)
MB_SHUFFLE(__shfl_down_sync, mb_lane() % width + n)
MB_SHUFFLE(__shfl_xor_sync, (mb_lane() % width) ^ n)

inline unsigned __ballot_sync(unsigned mask, int vote) {
  const unsigned* votes = mb_exchange(vote != 0);
  unsigned bits = 0;
  for (int lane = 0; lane < 32; ++lane) bits |= votes[lane] << lane;
  return bits & mask;
}
inline int __any_sync(unsigned mask, int vote) { return __ballot_sync(mask, vote) != 0; }
inline int __all_sync(unsigned mask, int vote) { return __ballot_sync(mask, !vote) == 0; }
inline unsigned __activemask() { return __ballot_sync(~0U, 1); }
inline void __syncwarp(unsigned = ~0U) { mb_exchange(0); }
inline void __threadfence() { __sync_synchronize(); }
inline void __threadfence_block() {}

#define MB_ATOMIC(name, result)                                                     \
  template <class T>                                                                \
  T name(T* address, typename std::common_type<T>::type value) {                    \
    T old = *address, next;                                                         \
    do next = result;                                                               \
    while (!__atomic_compare_exchange(address, &old, &next, true, __ATOMIC_SEQ_CST, \
                                      __ATOMIC_SEQ_CST));                           \
    return old;                                                                     \
  }
MB_ATOMIC(atomicAdd, old + value)
MB_ATOMIC(atomicSub, old - value)
MB_ATOMIC(atomicMin, old < value ? old : value)
MB_ATOMIC(atomicMax, old < value ? value : old)
MB_ATOMIC(atomicOr, old | value)
MB_ATOMIC(atomicAnd, old& value)
MB_ATOMIC(atomicExch, value)
MB_ATOMIC(atomicInc, old >= value ? 0 : old + 1)
template <class T, class A, class B>
T atomicCAS(T* address, A expected, B value) {
  return __sync_val_compare_and_swap(address, expected, value);
}

// Less special than std's and the user's own, so that those win.
template <class A, class... B>
auto min(A a, B... b) -> typename std::common_type<A, B...>::type {
  return ((a < b ? a : b), ...);
}
template <class A, class... B>
auto max(A a, B... b) -> typename std::common_type<A, B...>::type {
  return ((a < b ? b : a), ...);
}

template <class To, class From>
To mb_bits(From from) {
  To to;
  memcpy(&to, &from, sizeof to);
  return to;
}
// The result of an operation that the compiler may not fuse with the next.
template <class T>
T mb_rounded(volatile T value) {
  return value;
}

#define __fadd_rn(a, b) mb_rounded<float>(float(a) + float(b))
#define __fsub_rn(a, b) mb_rounded<float>(float(a) - float(b))
#define __fmul_rn(a, b) mb_rounded<float>(float(a) * float(b))
#define __dadd_rn(a, b) mb_rounded<double>(double(a) + double(b))
#define __dsub_rn(a, b) mb_rounded<double>(double(a) - double(b))
#define __dmul_rn(a, b) mb_rounded<double>(double(a) * double(b))
#define __ddiv_rn(a, b) (double(a) / double(b))
#define __fdiv_rn(a, b) (float(a) / float(b))
#define __fdividef __fdiv_rn
#define __fmaf_rn fmaf
#define __fma_rn fma
#define __fsqrt_rn sqrtf
#define __dsqrt_rn sqrt
#define __sinf sinf
#define __cosf cosf
#define __expf expf
#define __logf logf
#define __log2f log2f
#define __log10f log10f
#define __powf powf
#define __saturatef(x) fminf(fmaxf(x, 0), 1)
#define MB_TO_INTEGER(name, From, To)                   \
  inline To name##_rn(From x) { return To(llrint(x)); } \
  inline To name##_rd(From x) { return To(floor(x)); }  \
  inline To name##_ru(From x) { return To(ceil(x)); }   \
  inline To name##_rz(From x) { return To(x); }
MB_TO_INTEGER(__float2int, float, int)
MB_TO_INTEGER(__float2uint, float, unsigned)
MB_TO_INTEGER(__double2int, double, int)
MB_TO_INTEGER(__double2uint, double, unsigned)
#define __double2float_rn(x) float(x)
#define __int2float_rn(x) float(x)
#define __uint2float_rn(x) float(x)
#define __int2double_rn(x) double(x)
#define __uint2double_rn(x) double(x)
#define __ll2double_rn(x) double(x)
#define __frcp_rn(x) (1 / float(x))
#define __drcp_rn(x) (1 / double(x))
#define rsqrtf(x) (1 / sqrtf(x))
#define rsqrt(x) (1 / sqrt(x))
#define __tanf tanf
#define __sincosf sincosf
#define __sad(a, b, c) (abs(int(a) - int(b)) + unsigned(c))
inline int __float_as_int(float x) { return mb_bits<int>(x); }
inline unsigned __float_as_uint(float x) { return mb_bits<unsigned>(x); }
inline float __int_as_float(int x) { return mb_bits<float>(x); }
inline float __uint_as_float(unsigned x) { return mb_bits<float>(x); }
inline long long __double_as_longlong(double x) { return mb_bits<long long>(x); }
inline double __longlong_as_double(long long x) { return mb_bits<double>(x); }
#define __double2hiint(x) int(__double_as_longlong(x) >> 32)
#define __double2loint(x) int(__double_as_longlong(x))
#define __hiloint2double(high, low) __longlong_as_double((1ULL * (high) << 32) | unsigned(low))
#define __popc __builtin_popcount
#define __ffs __builtin_ffs
#define __mul24(a, b) (int(a) * int(b))
#define __umul24(a, b) (unsigned(a) * unsigned(b))
#define __ldg(address) (*(address))
#define clock64() (long long)clock()
inline int __clz(int bits) { return bits == 0 ? 32 : __builtin_clz(bits); }

// Only declared, so that they fail to link if the call needs them.
#define MB_ABSENT(name)                \
  template <class T = int, class... A> \
  T name(A...);
MB_ABSENT(surf2Dwrite)
MB_ABSENT(surf2Dread)
MB_ABSENT(tex1D)
MB_ABSENT(tex2D)
MB_ABSENT(tex1Dfetch)

// Enough of the runtime for a function of the user's that wraps its launch.
#define MB_RUNTIME(signature, work) \
  cudaError_t signature {           \
    work;                           \
    return cudaSuccess;             \
  }
MB_RUNTIME(cudaMalloc(void** memory, size_t bytes), *memory = malloc(bytes))
MB_RUNTIME(cudaMallocHost(void** memory, size_t bytes), *memory = malloc(bytes))
MB_RUNTIME(cudaMallocManaged(void** memory, size_t bytes, unsigned), *memory = calloc(bytes, 1))
MB_RUNTIME(cudaFree(void* memory), free(memory))
MB_RUNTIME(cudaFreeHost(void* memory), free(memory))
MB_RUNTIME(cudaMemset(void* to, int value, size_t bytes), memset(to, value, bytes))
MB_RUNTIME(cudaMemcpy(void* to, const void* from, size_t bytes, cudaMemcpyKind),
           memcpy(to, from, bytes))
MB_RUNTIME(cudaMemcpyAsync(void* to, const void* from, size_t bytes, cudaMemcpyKind, cudaStream_t),
           memcpy(to, from, bytes))
MB_RUNTIME(cudaSetDevice(int), )
MB_RUNTIME(cudaDeviceSynchronize(), )
MB_RUNTIME(cudaStreamSynchronize(cudaStream_t), )
MB_RUNTIME(cudaGetLastError(), )
MB_RUNTIME(cudaPeekAtLastError(), )
MB_RUNTIME(cudaEventCreate(cudaEvent_t*), )
MB_RUNTIME(cudaEventDestroy(cudaEvent_t), )
MB_RUNTIME(cudaEventRecord(cudaEvent_t, cudaStream_t), )
MB_RUNTIME(cudaEventSynchronize(cudaEvent_t), )
MB_RUNTIME(cudaEventElapsedTime(float* milliseconds, cudaEvent_t, cudaEvent_t), *milliseconds = 0)
const char* cudaGetErrorString(cudaError_t) { return "no error"; }
const char* cudaGetErrorName(cudaError_t) { return "cudaSuccess"; }

template <class T>
MB_RUNTIME(cudaMemcpyToSymbol(const T& symbol, const void* from, size_t bytes, size_t offset = 0,
                              int = 0),
           memcpy((char*)&symbol + offset, from, bytes))
template <class T>
MB_RUNTIME(cudaMemcpyFromSymbol(void* to, const T& symbol, size_t bytes, size_t offset = 0,
                                int = 0),
           memcpy(to, (const char*)&symbol + offset, bytes))
