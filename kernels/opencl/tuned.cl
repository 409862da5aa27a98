// `opencl-tuned`: fixed stretches and integer doubling, on CHAINS vectors of LANES pixels each.
// Vectors and chains win on a CPU. A GPU has its warps for both. It follows orbit.cl.

#define EACH_CHAIN _Pragma("unroll") for (int k = 0; k < CHAINS; ++k)
#define PATCH_Y (LANES / PATCH_X)

// For less divergence, a vector is a patch of pixels, a work-item's patches lie one below the
// other, and work-items lie in tiles of 8 by 4.
kernel __attribute__((reqd_work_group_size(BLOCK_X, 1, 1))) void tuned(
    global const real* re, global const real* im, global const uchar* colors, global uchar* image,
    ulong offset, uint width, uint first_row, uint rows, uint limit, real radius2,
    real final_escape_norm, real epsilon2, real julia_re, real julia_im) {
  const uint across = (width + 8 * PATCH_X - 1) / (8 * PATCH_X);
  const uint tile = get_global_id(0) / 32, in_tile = get_global_id(0) % 32;
  const uint left = (tile % across * 8 + in_tile % 8) * PATCH_X;
  const uint top = (tile / across * 4 + in_tile / 8) * PATCH_Y * CHAINS;
  if (left >= width || top >= rows) return;

  // z is the last value that is known to be inside, at count n.
  Complex z[CHAINS], c[CHAINS], ahead[CHAINS], saved[CHAINS];
  Wholes n[CHAINS], running[CHAINS], busy = 0;
  real xs[LANES], ys[LANES];
  bool doubles = DOUBLING;
  EACH_CHAIN {
    for (uint i = 0; i < LANES; ++i) {
      xs[i] = re[min(left + i % PATCH_X, width - 1)];
      ys[i] = im[first_row + min(top + k * PATCH_Y + i / PATCH_X, rows - 1)];
    }
    z[k].re = LOAD(xs), z[k].im = LOAD(ys);
    c[k].re = JULIA ? (Reals)julia_re : z[k].re, c[k].im = JULIA ? (Reals)julia_im : z[k].im;
    ahead[k] = saved[k] = z[k];
    n[k] = JULIA ? 0 : 1;
    if (BULBS) n[k] = in_bulbs(z[k]) ? (Wholes)limit : n[k];
    busy |= running[k] = (n[k] < (whole)limit) & (norm_of(c[k]) <= final_escape_norm);
    doubles = doubles && ALL((fabs(c[k].im) >= LEAST_DOUBLING_B) |
                             ((c[k].im == (real)0) & (z[k].im == (real)0)));
  }

  for (uint count = JULIA ? 0 : 1, next_save = 4; count < limit && ANY(busy);) {
    if (doubles) {
#pragma unroll STRETCH_COPIES
      for (uint i = 0; i < CHECK_EVERY; ++i) EACH_CHAIN STEP_BY_EXPONENT(ahead[k], c[k])
    } else {
#pragma unroll STRETCH_COPIES
      for (uint i = 0; i < CHECK_EVERY; ++i) EACH_CHAIN STEP(ahead[k], c[k])
    }
    count += CHECK_EVERY;
    busy = 0;
    EACH_CHAIN {
      running[k] &= norm_of(ahead[k]) <= radius2;
      z[k].re = running[k] ? ahead[k].re : z[k].re;
      z[k].im = running[k] ? ahead[k].im : z[k].im;
      n[k] = running[k] ? (Wholes)count : n[k];
      if (CYCLES) {
        const Wholes repeats = running[k] & (AS_BITS(ahead[k].re) == AS_BITS(saved[k].re)) &
                               (AS_BITS(ahead[k].im) == AS_BITS(saved[k].im));
        n[k] = repeats ? (Wholes)limit : n[k];
        running[k] &= ~repeats;
        if (count >= next_save) saved[k] = ahead[k];
      }
      busy |= running[k];
    }
    if (count >= next_save) next_save = count + count / 2;
  }

  // The last stretch again, with a test at each step.
  Reals norm[CHAINS];
  busy = 0;
  EACH_CHAIN {
    norm[k] = norm_of(z[k]);
    busy |= running[k] = (n[k] < (whole)limit) & (norm[k] <= radius2);
  }
  while (ANY(busy)) {
    busy = 0;
    EACH_CHAIN {
      STEP(z[k], c[k])
      const Reals next_norm = norm_of(z[k]);
      if (PIXEL_BYTES == 8) norm[k] = running[k] ? next_norm : norm[k];
      n[k] += running[k] & (whole)1;
      busy |= running[k] &= (n[k] < (whole)limit) & (next_norm <= radius2);
    }
  }

  EACH_CHAIN {
    whole counts[LANES];
    STORE(min(n[k], (Wholes)limit), counts);
    STORE(norm[k], xs);
    for (uint i = 0; i < LANES; ++i) {
      const uint x = left + i % PATCH_X, y = top + k * PATCH_Y + i / PATCH_X;
      if (x < width && y < rows)
        store_pixel(image + offset, (size_t)y * width + x, colors, counts[i], xs[i]);
    }
  }
}
