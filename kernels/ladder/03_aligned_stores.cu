// Rung 3, after rung 2: a pixel is one aligned 32-bit word in place of three bytes.
// A warp's stores coalesce into one instruction where Rgb needs three. That wins only if orbits are
// so short that the stores matter, and the copy back is a third larger.
#include "ladder.cuh"

// Color is `unsigned`, as in the rungs from here on. With Rgb, this is rung 2 again.
template <class T, class Color>
__global__ void aligned_stores(Picture<T, Color> picture) {
  const auto [column, row] = this_threads_pixel(picture);
  if (column >= picture.width || row >= picture.height) return;

  Orbit<T> z = picture.orbit(column, row);
  while (z.n < picture.limit && picture.is_within(z)) z.step();
  picture.pixels[row * picture.width + column] = picture.colors[z.n];
}

template <class T, class Color>
void launch_aligned_stores(const Picture<T, Color>& picture, dim3 block) {
  aligned_stores<<<grid_over(picture, block), block>>>(picture);
}
