// `opencl-tuned`: fixed stretches and integer doubling, on a vector of LANES pixels per work-item.
// Vectors win on a CPU. A GPU's warps are its vectors already. It follows orbit.cl.

// Work-items lie in tiles of 8 by 4, and a vector is a patch of pixels, for less divergence.
kernel __attribute__((reqd_work_group_size(BLOCK_X, 1, 1))) void tuned(
    global const real* re, global const real* im, global const uchar* colors, global uchar* image,
    ulong offset, uint width, uint first_row, uint rows, uint limit, real radius2,
    real final_escape_norm, real epsilon2, real julia_re, real julia_im) {
  const uint across = (width + 8 * PATCH_X - 1) / (8 * PATCH_X);
  const uint tile = get_global_id(0) / 32, in_tile = get_global_id(0) % 32;
  const uint left = (tile % across * 8 + in_tile % 8) * PATCH_X;
  const uint top = (tile / across * 4 + in_tile / 8) * (LANES / PATCH_X);
  if (left >= width || top >= rows) return;
  real xs[LANES], ys[LANES];
  for (uint i = 0; i < LANES; ++i) {
    xs[i] = re[min(left + i % PATCH_X, width - 1)];
    ys[i] = im[first_row + min(top + i / PATCH_X, rows - 1)];
  }
  Complex z = {LOAD(xs), LOAD(ys)};
  const Complex c = {JULIA ? (Reals)julia_re : z.re, JULIA ? (Reals)julia_im : z.im};

  // z is the last value that is known to be inside, at count n.
  Wholes n = JULIA ? 0 : 1;
  if (BULBS) n = in_bulbs(z) ? (Wholes)limit : n;
  Wholes running = (n < (whole)limit) & (norm_of(c) <= final_escape_norm);
  const bool doubles =
      DOUBLING && ALL((fabs(c.im) >= LEAST_DOUBLING_B) | ((c.im == (real)0) & (z.im == (real)0)));
  Complex ahead = z, saved = z;
  for (uint count = JULIA ? 0 : 1, next_save = 4; count < limit && ANY(running);) {
    if (doubles) {
#pragma unroll STRETCH_COPIES
      for (uint i = 0; i < CHECK_EVERY; ++i) STEP_BY_EXPONENT(ahead, c)
    } else {
#pragma unroll STRETCH_COPIES
      for (uint i = 0; i < CHECK_EVERY; ++i) STEP(ahead, c)
    }
    count += CHECK_EVERY;
    running &= norm_of(ahead) <= radius2;
    z.re = running ? ahead.re : z.re;
    z.im = running ? ahead.im : z.im;
    n = running ? (Wholes)count : n;
    if (!CYCLES) continue;
    const Wholes repeats = running & (AS_BITS(ahead.re) == AS_BITS(saved.re)) &
                           (AS_BITS(ahead.im) == AS_BITS(saved.im));
    n = repeats ? (Wholes)limit : n;
    running &= ~repeats;
    if (count >= next_save) saved = ahead, next_save = count + count / 2;
  }

  // The last stretch again, with a test at each step.
  Reals norm = norm_of(z);
  running = (n < (whole)limit) & (norm <= radius2);
  while (ANY(running)) {
    STEP(z, c)
    const Reals next_norm = norm_of(z);
    if (PIXEL_BYTES == 8) norm = running ? next_norm : norm;
    n += running & (whole)1;
    running &= (n < (whole)limit) & (next_norm <= radius2);
  }

  whole counts[LANES];
  STORE(min(n, (Wholes)limit), counts);
  STORE(norm, xs);
  for (uint i = 0; i < LANES; ++i) {
    const uint x = left + i % PATCH_X, y = top + i / PATCH_X;
    if (x < width && y < rows)
      store_pixel(image + offset, (size_t)y * width + x, colors, counts[i], xs[i]);
  }
}
