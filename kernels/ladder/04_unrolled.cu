// Rung 4, a side trip from rung 1: a thread takes kUnroll adjacent pixels, in an unrolled loop.
// It never wins. It spreads a warp's lanes kUnroll pixels apart, so they diverge more and their
// stores no longer coalesce. The later rungs go back to one pixel per thread.
#include "ladder.cuh"

// With `strided`, a thread's pixels are a block apart, so that a warp's stay together.
template <class T, class Color, int kUnroll>
__global__ void unrolled(Picture<T, Color> picture, bool strided) {
  const unsigned stride = strided ? blockDim.x : 1, spacing = strided ? 1U : unsigned{kUnroll};
  const unsigned first = blockIdx.x * blockDim.x * kUnroll + threadIdx.x * spacing;
#pragma unroll
  for (int k = 0; k < kUnroll; ++k) {
    const unsigned pixel = first + k * stride;
    if (pixel >= picture.width * picture.height) return;

    Orbit<T> z = picture.orbit(pixel % picture.width, pixel / picture.width);
    while (z.n < picture.limit && picture.is_within(z)) z.step();
    picture.store(pixel, z);
  }
}

template <class T, class Color>
void launch_unrolled(const Picture<T, Color>& picture, unsigned threads, unsigned unroll,
                     bool strided) {
  const unsigned blocks = parts(picture.width * picture.height, threads * unroll);
  if (unroll == 1) unrolled<T, Color, 1><<<blocks, threads>>>(picture, strided);
  if (unroll == 2) unrolled<T, Color, 2><<<blocks, threads>>>(picture, strided);
  if (unroll == 4) unrolled<T, Color, 4><<<blocks, threads>>>(picture, strided);
  if (unroll == 8) unrolled<T, Color, 8><<<blocks, threads>>>(picture, strided);
  if (unroll == 16) unrolled<T, Color, 16><<<blocks, threads>>>(picture, strided);
  if (unroll == 32) unrolled<T, Color, 32><<<blocks, threads>>>(picture, strided);
  if (unroll == 64) unrolled<T, Color, 64><<<blocks, threads>>>(picture, strided);
  if (unroll == 96) unrolled<T, Color, 96><<<blocks, threads>>>(picture, strided);
}
