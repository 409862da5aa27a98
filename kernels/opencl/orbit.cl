// What the OpenCL kernels share, in OpenCL C 1.1. The host defines the axes as macros. This is the
// only second spelling of fractal/'s orbit step and shortcuts, and it must give the same bits.
#pragma OPENCL FP_CONTRACT OFF

#define PASTED(a, b) a##b
#define JOINED(a, b) PASTED(a, b)
#if LANES == 1
#define VECTOR(type) type
#define ANY(mask) (mask)
#define ALL(mask) (mask)
#define LOAD(lanes) lanes[0]
#define STORE(vector, lanes) lanes[0] = vector
#else
#define VECTOR(type) JOINED(type, LANES)
#define ANY(mask) any(mask)
#define ALL(mask) all(mask)
#define LOAD(lanes) JOINED(vload, LANES)(0, lanes)
#define STORE(vector, lanes) JOINED(vstore, LANES)(vector, 0, lanes)
#endif

// `whole` is an integer as wide as `real`.
#if DOUBLE
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#define real double
#define whole long
#define BULB_MARGIN -0x1p-36
#define EXPONENT_ONE (1UL << 52)
#define AS_BITS JOINED(as_, VECTOR(ulong))
#define LEAST_DOUBLING_B 0x1p-800
#else
#define real float
#define whole int
#define BULB_MARGIN -0x1p-13f
#define EXPONENT_ONE (1U << 23)
#define AS_BITS JOINED(as_, VECTOR(uint))
#define LEAST_DOUBLING_B 0x1p-64f
#endif
typedef VECTOR(real) Reals;
typedef VECTOR(whole) Wholes;

typedef struct {
  Reals re, im;
} Complex;

// Macros, since some drivers pass large vectors to a function through memory.
#define norm_of(z) (FUSED ? fma(z.re, z.re, z.im * z.im) : z.re * z.re + z.im * z.im)
#define STEP_WITH(z, c, twice_re)                                                                \
  {                                                                                              \
    const Reals im = FUSED ? fma(twice_re, z.im, c.im) : (twice_re)*z.im + c.im;                 \
    z.re = FUSED ? fma(z.re, z.re, fma(-z.im, z.im, c.re)) : (z.re * z.re - z.im * z.im) + c.re; \
    z.im = im;                                                                                   \
  }
#define STEP(z, c) STEP_WITH(z, c, z.re + z.re)
// See fractal/bit_tricks.hpp.
#define STEP_BY_EXPONENT(z, c) \
  STEP_WITH(z, c, JOINED(as_, VECTOR(real))(AS_BITS(z.re) + EXPONENT_ONE))

Wholes in_bulbs(Complex c) {
  const Reals x = c.re - (real)0.25f, y2 = c.im * c.im, q = x * x + y2, from_disc = c.re + (real)1;
  return (q * (q + x) - (real)0.25f * y2 < BULB_MARGIN) |
         (from_disc * from_disc + y2 - (real)0.0625f < BULB_MARGIN);
}

// `colors` has each count's pixel.
void store_pixel(global uchar* image, size_t i, global const uchar* colors, uint n, float norm) {
  if (PIXEL_BYTES == 8) {  // the explorer's layout
    ((global uint2*)image)[i] = (uint2)(n, as_uint(norm));
  } else if (PIXEL_BYTES == 4) {
    ((global uint*)image)[i] = COLORED ? ((global const uint*)colors)[n] : n;
  } else {
    for (uint k = 0; k < PIXEL_BYTES; ++k) image[PIXEL_BYTES * i + k] = colors[PIXEL_BYTES * n + k];
  }
}
