// The same plain f64 loop as a kernel and as scalar code, in turn. Prints steps per CPU second.
#include <cstdio>
#include <ctime>

constexpr int kWidth = 1536, kHeight = 1152, kLimit = 1000, kRounds = 7;

__host__ __device__ inline int count_at(int x, int y) {
  const double cr = -2 + 3.0 * x / kWidth, ci = -1.125 + 2.25 * y / kHeight;
  double zr = 0, zi = 0;
  int n = 0;
  for (; n < kLimit && zr * zr + zi * zi <= 4; ++n) {
    const double next = zr * zr - zi * zi + cr;
    zi = 2 * zr * zi + ci;
    zr = next;
  }
  return n;
}

__global__ void draw(int* counts) {
  const int x = blockIdx.x * blockDim.x + threadIdx.x, y = blockIdx.y * blockDim.y + threadIdx.y;
  counts[y * kWidth + x] = count_at(x, y);
}

int main() {
  int* counts = nullptr;
  cudaMallocManaged(&counts, sizeof(int) * kWidth * kHeight);
  draw<<<1, 1>>>(counts);  // has it assembled
  const auto rate = [&](const auto& compute) {
    const std::clock_t start = std::clock();
    compute();
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    double steps = 0;
    for (int i = 0; i < kWidth * kHeight; ++i) steps += counts[i];
    return steps / seconds;
  };
  for (int round = 0; round < kRounds; ++round) {
    const double simulated = rate([&] {
      draw<<<dim3(kWidth / 16, kHeight / 16), dim3(16, 16)>>>(counts);
      cudaDeviceSynchronize();
    });
    const double scalar = rate([&] {
      for (int i = 0; i < kWidth * kHeight; ++i) counts[i] = count_at(i % kWidth, i / kWidth);
    });
    std::printf("%.4g %.4g\n", simulated, scalar);
  }
}
