// What cpu/vector/ offers. That folder is compiled once for each instruction set.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <span>
#include <vector>

#include "cpu/settings.hpp"
#include "fractal/deep/perturbation.hpp"

namespace mandelbench::cpu {

struct Point {
  std::uint32_t x;
  std::uint32_t y;
};

struct Rect {
  std::uint32_t x;
  std::uint32_t y;
  std::uint32_t width;
  std::uint32_t height;
};

// With no width or no height if they do not overlap.
inline Rect overlap(const Rect& a, const Rect& b) {
  const std::uint32_t x = std::max(a.x, b.x);
  const std::uint32_t y = std::max(a.y, b.y);
  return {x, y, std::max(std::min(a.x + a.width, b.x + b.width), x) - x,
          std::max(std::min(a.y + a.height, b.y + b.height), y) - y};
}

// Where results go: pixel (x, y) of the image is element (y - top)·stride + (x - left).
struct Canvas {
  // An orbit carries its pixel's index in a signed lane, which in f32 has 32 bits.
  static constexpr std::size_t kMaxPixels = std::size_t{1} << 31;

  std::uint32_t* counts;
  float* norms;  // null unless the coloring needs them
  std::size_t stride;
  std::uint32_t left;
  std::uint32_t top;

  [[nodiscard]] std::size_t index(std::uint32_t x, std::uint32_t y) const {
    return (y - top) * stride + (x - left);
  }
  [[nodiscard]] float* norms_at(std::size_t index) const {
    return norms == nullptr ? nullptr : norms + index;
  }
};

// One thread's escape counting. It may hold unfinished pixels back until `drain`.
class Counter {
 public:
  virtual ~Counter() = default;
  // The canvas may change only while nothing is held back.
  virtual void draw_on(const Canvas& canvas) = 0;
  virtual void rectangle(const Rect& rect) = 0;
  virtual void points(std::span<const Point> points) = 0;
  virtual void drain() = 0;
};

// Rows are colored in runs of at most this many pixels, whose buffers stay in the L1 cache.
inline constexpr std::size_t kLongestRun = 512;

// Turns a run of one row's counts into samples.
using Tracer = std::function<void(Point first, std::span<const std::uint32_t> counts, Sample*)>;

// Pixels that are shaded together: up to kRows runs, one below the other. Pixel (x, y) of the
// block is element y·kLongestRun + x.
struct Block {
  static constexpr std::uint32_t kRows = 8;

  Rect rect;
  std::array<std::uint32_t, kRows * kLongestRun> counts;
  std::array<Sample, kRows * kLongestRun> samples;
};

// Turns a block's counts into samples.
using BlockTracer = std::function<void(Block&)>;

BlockTracer run_by_run(Tracer tracer);

// Whether floats and short polynomials keep the layers within one level of their definition.
// Extreme intensities, densities and wavelengths magnify their errors.
bool floats_suffice(const Paint& paint);

// The axis tables in the job's precision, shared by all threads.
struct Tables {
  explicit Tables(const Job& job);

  const void* re;
  const void* im;
  std::shared_ptr<const void> owner;

  template <class T>
  [[nodiscard]] Scene<T> scene(const Job& job) const {
    return job.scene(static_cast<const T*>(re), static_cast<const T*>(im));
  }
};

struct VectorCode {
  int most_interleave;
  int best_interleave;
  int power_interleave;  // the only one there is above the second power
  std::unique_ptr<Counter> (*counter)(const Job&, const Tables&, const Settings&);
  std::unique_ptr<Counter> (*deep_counter)(const Job&, const DeepScene&);
  // Both leave the samples of pixels inside the set alone.
  Tracer (*tracer)(const Job&, const Tables&);
  Tracer (*deep_tracer)(const Job&, const DeepScene&);
  // `smooth` as packed RGBA words.
  void (*smooth_colors)(const Paint&, const std::uint32_t* counts, const float* norms,
                        std::size_t size, std::uint32_t* colors);
  // Takes bare steps on registers, with no test. Returns the steps summed over all lanes.
  double (*bare_steps)(Precision, Arithmetic, std::uint32_t steps);
  // The fastest tracer that suits the job.
  BlockTracer (*block_tracer)(const Job&, const Tables&);
  // `layered` as packed RGBA words, with the inside black. It needs `floats_suffice`, and takes
  // at most a run. `colors` has room for a full one.
  void (*layered_colors)(const Paint&, const Sample* samples, std::size_t size,
                         std::uint32_t* colors);
};

// The instruction sets that this build and this CPU both have, best first.
std::vector<Isa> supported_isas();
const VectorCode& vector_code(Isa isa);

}  // namespace mandelbench::cpu
