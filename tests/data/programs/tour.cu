// One argument chooses what to do. Each line that a test names has a tag.
#include <cooperative_groups.h>
#include <cuda_fp16.h>

#include <cassert>
#include <cmath>
#include <complex>
#include <cstdio>
#include <string>

#include "tour.h"

__managed__ int total;
__device__ int table[4] = {1, 2, 3, 4};

struct Shape {
  __device__ virtual int sides() const { return 0; }
};
struct Square : Shape {
  __device__ int sides() const override { return 4; }
};
__device__ __noinline__ int fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }

__global__ void speak(double x) {
  const Shape* shape = threadIdx.x ? new Square : new Shape;
  int lane;
  asm("mov.u32 %0, %%laneid;" : "=r"(lane));
  printf("%d: %s %5.2f %lld %d %d %.3f %d%%\n", lane, WORD, x, 1LL << 40, shape->sides(), fibonacci(10 + lane),
         __half2float(__hmul(__float2half(1.5f), __float2half(x))), table[lane + 2]);
  delete shape;
}

__global__ void mathematics(double* values) {
  const double x = values[0];
  values[1] = sin(x * 1e22), values[2] = pow(x, 2.5), values[3] = log(x), values[4] = atan2(x, -1.0);
  values[5] = cosf(x * 1e8f), values[6] = powf(x, 0.3f), values[7] = fmod(x * 1e5, 7.0);
  values[8] = (__int128(x * -1e30) / __int128(x * 7e19)) % 1000;
}

__global__ void sum_together() {
  atomicAdd(&total, threadIdx.x);
  cooperative_groups::this_grid().sync();
  if (blockIdx.x + threadIdx.x == 0) total *= 2;
}

__global__ void reverse(int* out, bool waits) {
  extern __shared__ int row[];
  row[threadIdx.x] = threadIdx.x;  // writes
  if (waits) __syncthreads();
  out[threadIdx.x] = row[blockDim.x - 1 - threadIdx.x];  // reads
  assert(blockDim.x < 100);                              // asserts
}

__global__ void wait_for(volatile int* flag) {
  while (*flag == 0) continue;  // waits
}

__global__ void ticks(int* out) { asm volatile("mov.u32 %0, %%pm0;" : "=r"(*out)); }  // lacks

int main(int argc, char** argv) {
  const std::string task = argv[1];
  int *device, host[128];
  cudaMalloc(&device, sizeof host);  // allocates
  if (task == "right") {
    speak<<<1, 2>>>(2.25);
    std::puts("first");
    double* values;
    cudaMallocManaged(&values, 72);
    const double x = values[0] = 1.75;
    const cudaLaunchConfig_t one_thread{};
    cudaLaunchKernelEx(&one_thread, mathematics, values);
    cudaLaunchCooperativeKernel(sum_together, 6, 64, nullptr);
    reverse<<<1, 64, 256>>>(device, true);
    cudaMemcpy(host, device, 256, cudaMemcpyDeviceToHost);
    const double expected[] = {x, sin(x * 1e22), pow(x, 2.5), log(x), atan2(x, -1.0), cos(x * 1e8), pow(x, 0.3f), fmod(x * 1e5, 7.0)};
    for (int i = 0; i < 8; ++i) assert(fabs(values[i] - expected[i]) <= (i == 5 || i == 6 ? 3e-7 : 1e-15));
    assert(values[8] == -285);
    std::printf("%d %d %d %s\n", total, host[1], twice(21), argv[argc - 1]);
    return 7;
  }
  if (task == "race") reverse<<<1, 64, 256>>>(device, false);
  if (task == "peek") return device[3];                                        // peeks
  if (task == "copy") cudaMemcpy(device, host, 600, cudaMemcpyHostToDevice);  // copies
  if (task == "wait") wait_for<<<2, 64>>>(device);
  if (task == "lack") ticks<<<1, 1>>>(device);
  if (task == "crash") return *static_cast<volatile int*>(nullptr);  // crashes
  if (task == "sticky") {
    reverse<<<1, 2000>>>(device, true);
    const int refused = cudaGetLastError(), cleared = cudaGetLastError();
    reverse<<<1, 128, 512>>>(device, true);
    const int launched = cudaGetLastError(), failed = cudaDeviceSynchronize();
    cudaGetLastError();
    std::printf("%d %d %d %d %d\n", refused, cleared, launched, failed, cudaMalloc(&device, 4));
  }
}
