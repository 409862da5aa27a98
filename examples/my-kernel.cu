// A first CUDA kernel, as a course might have it. Try: mandelbench check examples/my-kernel.cu
#include <cstdio>
#include <vector>

__global__ void mandelbrot(int* counts, int width, int height, float xmin, float xmax, float ymin,
                           float ymax, int max_iter) {
  const int i = blockIdx.x * blockDim.x + threadIdx.x;
  if (i >= width * height) return;
  const float a = xmin + (xmax - xmin) * (i % width) / width;
  const float b = ymax - (ymax - ymin) * (i / width) / height;
  float x = 0, y = 0;
  int n = 0;
  for (; n < max_iter && x * x + y * y <= 4; ++n) {
    const float next = x * x - y * y + a;
    y = 2.0 * x * y + b;
    x = next;
  }
  counts[i] = n;
}

int main() {
  const int width = 960, height = 640, pixels = width * height;
  int* counts = nullptr;
  cudaMalloc(&counts, pixels * sizeof(int));
  mandelbrot<<<(pixels + 255) / 256, 256>>>(counts, width, height, -2, 1, -1, 1, 255);
  std::vector<int> picture(pixels);
  cudaMemcpy(picture.data(), counts, pixels * sizeof(int), cudaMemcpyDeviceToHost);
  std::printf("P2 %d %d 255\n", width, height);
  for (const int count : picture) std::printf("%d\n", count);
}
