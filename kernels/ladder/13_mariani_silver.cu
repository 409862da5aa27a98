// Rung 13, a side trip from rung 3: Mariani-Silver subdivision. A block computes a rectangle's
// border. If that has one count, it fills the inside; if not, it puts the four quarters on the next
// launch's work list. It wins on large areas of one count. It is approximate: a filament can slip
// between the border's pixels.
#include "ladder.cuh"

struct Rectangle {
  unsigned x, y, width, height;
};

// One launch takes tiles of 32×32 pixels and lists `quarters`, and a second takes those.
template <class T, class Color>
__global__ void __launch_bounds__(512)
    mariani_silver(Picture<T, Color> picture, bool second, unsigned* listed, Rectangle* quarters,
                   unsigned lowest_to_fill) {
  __shared__ unsigned lowest, highest;
  const auto draw = [&](unsigned column, unsigned row) {
    Orbit<T> z = picture.orbit(column, row);
    while (picture.is_running(z)) z.step();
    picture.store(row * picture.width + column, z);
    return z.n;
  };
  const unsigned across = parts(picture.width, 32), tiles = across * parts(picture.height, 32);
  for (unsigned item = blockIdx.x; item < (second ? *listed : tiles); item += gridDim.x) {
    const unsigned left = item % across * 32, top = item / across * 32;
    const Rectangle tile{left, top, min(picture.width - left, 32), min(picture.height - top, 32)};
    const auto [x, y, width, height] = second ? quarters[item] : tile;
    const unsigned inner_width = max(width, 2) - 2, inner_height = max(height, 2) - 2;

    if (threadIdx.x == 0) lowest = picture.limit, highest = 0;
    __syncthreads();
    // The top and the bottom row, then what lies between them of the left and the right column.
    const unsigned in_rows = width * min(height, 2);
    for (unsigned i = threadIdx.x; i < in_rows + inner_height * min(width, 2); i += blockDim.x) {
      const unsigned k = i - in_rows, column = k < inner_height ? 0 : width - 1;
      const unsigned n = draw(x + (i < in_rows ? i % width : column),
                              y + (i < in_rows ? i / width * (height - 1) : 1 + k % inner_height));
      atomicMin(&lowest, n), atomicMax(&highest, n);
    }
    __syncthreads();
    // A border outside the set may hide all of the set, which always holds 0.
    const bool holds_zero = picture.re[x] <= T(0) && T(0) <= picture.re[x + width - 1] &&
                            picture.im[y + height - 1] <= T(0) && T(0) <= picture.im[y];
    const Orbit<T> common{0, 0, 0, 0, lowest};
    const bool fills =
        lowest == highest && lowest >= lowest_to_fill && (lowest == picture.limit || !holds_zero);
    __syncthreads();  // before the next rectangle resets them

    if (fills || min(width, height) <= 16) {
      for (unsigned i = threadIdx.x; i < inner_width * inner_height; i += blockDim.x) {
        const unsigned column = x + 1 + i % inner_width, row = y + 1 + i / inner_width;
        fills ? picture.store(row * picture.width + column, common) : void(draw(column, row));
      }
    } else if (threadIdx.x == 0) {
      Rectangle* four = quarters + atomicAdd(listed, 4U);
      for (unsigned k = 0; k < 4; ++k) {
        const unsigned right = k % 2, lower = k / 2;
        four[k] = {x + 1 + right * (inner_width / 2), y + 1 + lower * (inner_height / 2),
                   (inner_width + right) / 2, (inner_height + lower) / 2};
      }
    }
  }
}

// Only counts from `lowest_to_fill` up are filled. `scratch` is a word, and a byte for each pixel.
template <class T, class Color>
void launch_mariani_silver(const Picture<T, Color>& picture, unsigned threads,
                           unsigned lowest_to_fill, unsigned sms, unsigned* scratch) {
  auto* quarters = reinterpret_cast<Rectangle*>(scratch + 1);
  const unsigned tiles = parts(picture.width, 32) * parts(picture.height, 32);
  cudaMemset(scratch, 0, sizeof *scratch);
  for (const bool second : {false, true}) {
    // The host never reads the list's length, so it starts blocks for the longest.
    const unsigned blocks = min(second ? 4 * tiles : tiles, 128 * sms);
    mariani_silver<<<blocks, threads>>>(picture, second, scratch, quarters, lowest_to_fill);
  }
}
