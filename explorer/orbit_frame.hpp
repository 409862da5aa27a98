// A frame before it is colored, so that a change of color needs no iterating.
#pragma once

#include <QImage>

#include "variants/variant.hpp"

namespace mandelbench::explorer {

class OrbitFrame {
 public:
  // Iterates. If the job is stopped meanwhile, the frame must not be used.
  OrbitFrame(Case item, Devices& devices, std::shared_ptr<const DeepTables> reference);

  // Whether the case differs from this frame's only in its colors.
  [[nodiscard]] bool serves(const Case& item) const;
  // Averaged over squares of `supersample` pixels.
  [[nodiscard]] QImage colored(const Paint& paint, int supersample) const;
  [[nodiscard]] std::vector<std::uint32_t> counts() const;
  [[nodiscard]] std::uint64_t total_iterations() const { return total_iterations_; }

 private:
  template <class Visit>
  void each_count(Rows rows, const Visit& visit) const;

  Case item_;
  std::shared_ptr<void> data_;
  std::uint64_t total_iterations_ = 0;
};

// Shades each pixel by the share of its warp's time that its lane would wait in this launch.
// Also gives the launch's warp efficiency.
QImage idle_overlay(const Case& launch, std::vector<std::uint32_t> counts, double& efficiency);

}  // namespace mandelbench::explorer
