// What each warp of a launch has to do, from the true work of each pixel and the variant's own
// mapping of threads to pixels. A warp takes as long as its slowest lane.
#pragma once

#include <algorithm>

#include "harness/model/segment_shares.hpp"
#include "variants/variant.hpp"

namespace mandelbench {

bool can_model(const Case& item);
// Empty if the model knows what this perturbation does.
std::string unmodelled_perturbation(const Case& item);

struct PixelWork {
  std::vector<std::uint32_t> counts;
  std::vector<std::uint32_t> shortened;  // the steps really taken; empty without shortcuts
  std::uint64_t wrong_pixels = 0;        // that escape, but whose orbits a shortcut ended first

  std::shared_ptr<const DeepTables> deep;

  // For perturbation, it makes the tables unless it is given them.
  explicit PixelWork(const Case& item, std::shared_ptr<const DeepTables> tables = nullptr);
  explicit PixelWork(std::vector<std::uint32_t> counts) : counts(std::move(counts)) {}

  [[nodiscard]] const std::vector<std::uint32_t>& steps() const {
    return shortened.empty() ? counts : shortened;
  }
};

struct Warp {
  float steps = 0;     // of the counting loop, each as its slowest lane takes them
  float traced = 0;    // of the second walk that shading takes
  float pixels = 0;    // per lane
  float looped = 0;    // the steps of its main loop, with any overshoot
  float replayed = 0;  // and those that it takes with a test after that
};

struct WarpWork {
  gpu::WarpPlan plan;
  std::uint32_t warps_a_block;
  std::vector<Warp> warps;  // in launch order
  double useful_steps;
  double sectors;                             // of 32 bytes, summed over all store instructions
  std::vector<std::size_t> launch_ends = {};  // in `warps`
  std::uint64_t wrong_pixels = 0;
  SegmentShares segments = {};

  [[nodiscard]] double lane_steps() const;
  [[nodiscard]] double efficiency() const { return useful_steps / std::max(lane_steps(), 1.0); }
  [[nodiscard]] double sectors_per_warp() const;
};

// `idle` gets, for each pixel, the steps that its lane waits for the rest of its warp.
// `capacity` matters only to a kernel that finds its work as it runs, which has no `idle`.
WarpWork warp_work(const Case& asked, const PixelWork& work,
                   std::vector<std::uint32_t>* idle = nullptr,
                   const gpu::Capacity& capacity = {64, 8});

}  // namespace mandelbench
