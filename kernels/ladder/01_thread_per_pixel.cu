// Rung 1: a thread per pixel in a 1D grid, storing three bytes.
// It is the simplest kernel that fills a GPU. It loses to warp divergence: a warp is 32 pixels of
// one row, and takes as long as the slowest of them.
#include "ladder.cuh"

template <class T>
__global__ void thread_per_pixel(Picture<T, Rgb> picture) {
  const unsigned pixel = blockIdx.x * blockDim.x + threadIdx.x;
  if (pixel >= picture.width * picture.height) return;

  Orbit<T> z = picture.orbit(pixel % picture.width, pixel / picture.width);
  while (z.n < picture.limit && z.norm() <= picture.radius2) z.step();
  picture.pixels[pixel] = picture.colors[z.n];
}

template <class T>
void launch_thread_per_pixel(const Picture<T, Rgb>& picture, unsigned threads) {
  thread_per_pixel<<<parts(picture.width * picture.height, threads), threads>>>(picture);
}
