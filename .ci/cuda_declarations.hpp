// What the ladder uses of CUDA, for clang-tidy, which reads it as C++.
#pragma once

#include <cmath>
#include <cstddef>

#define __host__

using std::fabs, std::fma;
struct uint2 {
  unsigned x, y;
};
int min(int a, int b);
unsigned min(unsigned a, unsigned b);
unsigned min(unsigned a, int b);
int max(int a, int b);
unsigned max(unsigned a, int b);
int __float_as_int(float value);
float __int_as_float(int bits);
int __double2hiint(double value);
int __double2loint(double value);
double __hiloint2double(int high, int low);
long long __double_as_longlong(double value);
int cudaMemset(void* to, int value, std::size_t bytes);
template <class Kernel>
int cudaOccupancyMaxActiveBlocksPerMultiprocessor(int* blocks, Kernel kernel, int threads, int) {
  return *blocks = kernel != nullptr ? threads : 0;
}
