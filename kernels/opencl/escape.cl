// `opencl`: a work-item per pixel, or several pixels in turn. It follows orbit.cl.

// The count, and in `norm` the last |z|^2.
uint escape_count(Complex z, Complex c, uint limit, real radius2, real final_escape_norm,
                  real epsilon2, real* norm) {
  uint n = JULIA ? 0 : 1;
  *norm = norm_of(z);
  if (BULBS && in_bulbs(z)) return limit;
  Complex saved = z;
  uint next_save = 4;
  real derivative2 = 1;
  // Tests are deferred until a stretch ends outside. It is then replayed with a test at each step.
  uint stretch = norm_of(c) <= final_escape_norm ? CHECK_EVERY : 1;
  while (n < limit && *norm <= radius2) {
    if (CHECK_EVERY > 1 && stretch > 1) {
      Complex ahead = z;
      real derivative2_ahead = derivative2;
      bool attracted = false;
      for (uint i = 0; i < CHECK_EVERY; ++i) {
        if (DERIVATIVE) derivative2_ahead *= 4 * norm_of(ahead);
        attracted |= DERIVATIVE && derivative2_ahead < epsilon2;
        STEP(ahead, c)
      }
      if (!(norm_of(ahead) <= radius2)) {
        stretch = 1;
        continue;
      }
      if (attracted) return limit;
      z = ahead;
      derivative2 = derivative2_ahead;
      n += CHECK_EVERY;
    } else {
      if (DERIVATIVE && (derivative2 *= 4 * *norm) < epsilon2) return limit;
      STEP(z, c)
      ++n;
    }
    *norm = norm_of(z);
    if (CYCLES && z.re == saved.re && z.im == saved.im) return limit;
    if (CYCLES && n >= next_save) {
      saved = z;
      next_save = n + n / 2;
    }
  }
  return min(n, limit);
}

// The band starts at `first_row` of `im`, and `offset` bytes into `image`.
kernel __attribute__((reqd_work_group_size(BLOCK_X, BLOCK_Y, 1))) void escape(
    global const real* re, global const real* im, global const uchar* colors, global uchar* image,
    ulong offset, uint width, uint first_row, uint rows, uint limit, real radius2,
    real final_escape_norm, real epsilon2, real julia_re, real julia_im) {
  image += offset;
#pragma unroll UNROLL_COPIES
  for (uint slot = 0; slot < UNROLL; ++slot) {
    const ulong position =
        STRIDED ? ((ulong)get_group_id(0) * UNROLL + slot) * BLOCK_X + get_local_id(0)
                : (ulong)get_global_id(0) * UNROLL + slot;
    if (PLANAR ? position >= width || get_global_id(1) >= rows : position >= (ulong)width * rows) {
      break;
    }
    const uint x = PLANAR ? position : (uint)position % width;
    const uint y = PLANAR ? get_global_id(1) : (uint)position / width;
    const Complex point = {re[x], im[first_row + y]};
    const Complex c = {JULIA ? julia_re : point.re, JULIA ? julia_im : point.im};
    real norm;
    const uint n = escape_count(point, c, limit, radius2, final_escape_norm, epsilon2, &norm);
    store_pixel(image, (size_t)y * width + x, colors, n, norm);
  }
}
