// Rung 2, after rung 1: 2D blocks. In a block that is 8 threads wide, a warp is 8×4 pixels.
// It wins where counts vary, since a compact warp crosses fewer contours and diverges less. The
// division that it saves is nothing beside an orbit.
#include "ladder.cuh"

template <class T>
__global__ void blocks_2d(Picture<T, Rgb> picture) {
  const unsigned column = blockIdx.x * blockDim.x + threadIdx.x;
  const unsigned row = blockIdx.y * blockDim.y + threadIdx.y;
  if (column >= picture.width || row >= picture.height) return;

  Orbit<T> z = picture.orbit(column, row);
  while (z.n < picture.limit && picture.is_within(z)) z.step();
  picture.pixels[row * picture.width + column] = picture.colors[z.n];
}

template <class T>
void launch_blocks_2d(const Picture<T, Rgb>& picture, dim3 block) {
  const dim3 grid(parts(picture.width, block.x), parts(picture.height, block.y));
  blocks_2d<<<grid, block>>>(picture);
}
