// How a job is spread over CPU threads and vector lanes.
#pragma once

#include <cstdint>
#include <functional>

#include "fractal/job.hpp"

namespace mandelbench::cpu {

enum class Partitioner : std::uint8_t { automatic, simple, fixed, affinity };
enum class Isa : std::uint8_t { avx512, avx2, sse4, neon, scalar };

inline constexpr int kMaxInterleave = 6;

struct Settings {
  int threads = 1;
  Partitioner partitioner = Partitioner::automatic;
  std::uint32_t grain = 1;
  Isa isa = Isa::scalar;
  int interleave = 4;
  std::uint32_t check_every = 0;  // 0 adapts to the length of the orbits
  bool refill = true;
};

// Computes a band of rows into `pixels`, which starts at the band's first row.
using Kernel = std::function<void(Rows rows, void* pixels)>;

}  // namespace mandelbench::cpu
