// The arithmetic ceiling: CHAINS vectors of orbits on registers, with no test. It follows orbit.cl.
kernel void bare_steps(uint steps, real seed, global uchar* never_written, ulong offset) {
  const Complex c = {(Reals)seed, (Reals)seed};
  Complex z[CHAINS];
#pragma unroll
  for (int k = 0; k < CHAINS; ++k) {
    // Lanes that differ, or the compiler would compute only one.
    real lanes[LANES];
    for (int i = 0; i < LANES; ++i) lanes[i] = seed * (get_global_id(0) % 32 + k + i + 1) / 64;
    z[k].re = LOAD(lanes);
    z[k].im = c.im;
  }
#pragma unroll 8
  for (uint n = 0; n < steps; ++n) {
#pragma unroll
    for (int k = 0; k < CHAINS; ++k) {
      if (DOUBLING) STEP_BY_EXPONENT(z[k], c) else STEP(z[k], c)
    }
  }
#pragma unroll
  for (int k = 0; k < CHAINS; ++k) {
    if (ANY(z[k].re > (real)2)) never_written[offset] = 1;
  }
}
