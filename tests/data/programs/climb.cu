// The picture of homework.cu, with a macro for each piece of advice that has been followed.
#include <math.h>

constexpr int kWidth = 1000, kHeight = 750, kLimit = 3000;

__device__ double doubled(double x) {
#ifdef DOUBLING
  return __hiloint2double(__double2hiint(x) + (1 << 20), __double2loint(x));
#else
  return 2 * x;
#endif
}

__device__ float rough(double x) {
  const int word = min(max(__double2hiint(x) & 0x7FFFFFFF, (1023 - 60) << 20), (1023 + 60) << 20);
  return __int_as_float((word - ((1023 - 127) << 20)) << 3);
}

__device__ bool same(double p, double q) { return __double_as_longlong(p) == __double_as_longlong(q); }

__device__ void step(double& x, double& y, double a, double b) {
#if defined(STRETCHES) || defined(HIGH_WORDS)
  const double t = fma(x, x, fma(-y, y, a));
#elif defined(MULTIPLY)
  const double t = x * x - y * y + a;
#else
  const double t = pow(x, 2) - pow(y, 2) + a;
#endif
  y = doubled(x) * y + b, x = t;
}

__device__ bool is_within(double x, double y) {
#ifdef SQUARED
  return x * x + y * y <= 4;
#else
  return sqrt(x * x + y * y) <= 2.0;
#endif
}

__device__ bool in_bulbs(double a, double b) {
  const double q = (a - 0.25) * (a - 0.25) + b * b;
  return q * (q + a - 0.25) < 0.25 * b * b || (a + 1) * (a + 1) + b * b < 0.0625;
}

__device__ int mandel(double a, double b) {
#ifdef BULBS
  if (in_bulbs(a, b)) return kLimit;
#endif
  double x = 0, y = 0, saved_x = 9, saved_y = 9;
  int n = 0, next_save = 4;
  const auto repeats = [&] {
#ifdef CYCLES
    if (same(x, saved_x) && same(y, saved_y)) return true;
    if (n >= next_save) saved_x = x, saved_y = y, next_save = n + n / 2;
#endif
    return false;
  };
#ifdef STRETCHES
  while (n + 16 <= kLimit) {
    double u = x, v = y;
#pragma unroll
    for (int k = 0; k < 16; ++k) step(u, v, a, b);
    if (!is_within(u, v)) break;
    x = u, y = v, n += 16;
    if (repeats()) return kLimit;
  }
#endif
#ifdef HIGH_WORDS
  while (n < kLimit && fmaf(rough(x), rough(x), rough(y) * rough(y)) < 3.9999f) {
    step(x, y, a, b), ++n;
    if (repeats()) return kLimit;
  }
#endif
  while (is_within(x, y) && n < kLimit) {
    step(x, y, a, b), ++n;
    if (repeats()) return kLimit;
  }
  return n;
}

__device__ void store(unsigned char* img, int x, int y, int n) {
  const unsigned char shade = n == kLimit ? 0 : 75 + 2 * min(n, 90);
  for (int k = 0; k < 3; ++k) img[3 * (y * kWidth + x) + k] = shade;
#ifdef MIRROR
  for (int k = 0; k < 3 && y > 0; ++k) img[3 * ((kHeight - y) * kWidth + x) + k] = shade;
#endif
}

__global__ void draw(unsigned char* img, int width, int height, int rows) {
  const int x = blockIdx.x * blockDim.x + threadIdx.x, y = blockIdx.y * blockDim.y + threadIdx.y;
  if (x >= width || y >= rows) return;
  store(img, x, y, mandel(-2.0 + 3.0 * x / width, -1.125 + 2.25 * y / height));
}

__device__ int next_place;

__global__ void refilling(unsigned char* img, int rows) {
  const int lane = threadIdx.x % 32, places = kWidth * rows;
  double x = 0, y = 0, a = 0, b = 0, saved_x = 0, saved_y = 0;
  int n = 0, stop = 0, next_save = 0, pixel = -1;
  for (int next = 0;;) {
    const bool is_idle = n >= stop;
    if (is_idle && pixel >= 0) {
      for (n = min(n, kLimit); n < kLimit && is_within(x, y); ++n) step(x, y, a, b);
      store(img, pixel % kWidth, pixel / kWidth, n), pixel = -1;
    }
    const unsigned idle = __ballot_sync(~0U, is_idle);
    if (idle == ~0U && next >= places) return;
    next = __shfl_sync(~0U, lane == 0 ? atomicAdd(&next_place, __popc(idle)) : 0, 0);
    if (const int mine = next + __popc(idle & ((1U << lane) - 1)); is_idle && mine < places) {
      pixel = mine, stop = kLimit, next_save = 4;
      saved_x = x = a = fma(pixel % kWidth, 3.0 / kWidth, -2.0);
      saved_y = y = b = fma(pixel / kWidth, 2.25 / kHeight, -1.125);
      n = in_bulbs(a, b) ? kLimit : 1;
    }
    for (int patience = next >= places ? 1 << 30 : 16; patience > 0;) {
#pragma unroll
      for (int k = 0; k < 8; ++k) {
        if ((n >= stop) | !(fmaf(rough(x), rough(x), rough(y) * rough(y)) < 3.9999f)) {
          stop = 0;
          break;
        }
        step(x, y, a, b), ++n;
      }
      if (n < stop && same(x, saved_x) && same(y, saved_y)) n = kLimit;
      if (n >= next_save) saved_x = x, saved_y = y, next_save = n + n / 2;
      const int stopped = __popc(__ballot_sync(~0U, n >= stop));
      patience = stopped == 32 ? 0 : patience - stopped;
    }
  }
}

int main() {
  unsigned char* device;
  cudaMalloc(&device, 3 * kWidth * kHeight);
#ifdef BLOCKS
  const dim3 block(8, 16);
#else
  const dim3 block(32, 32);
#endif
#ifdef MIRROR
  const int rows = kHeight / 2 + 1;
#else
  const int rows = kHeight;
#endif
#ifdef REFILL
  refilling<<<40 * 2, 128>>>(device, rows);
#else
  const dim3 grid((kWidth + block.x - 1) / block.x, (rows + block.y - 1) / block.y);
  draw<<<grid, block>>>(device, kWidth, kHeight, rows);
#endif
  return cudaDeviceSynchronize();
}
