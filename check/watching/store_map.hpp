// Which bytes of the device's memory a kernel has stored, and whether two threads disagreed on one.
#pragma once

#include <atomic>
#include <mutex>
#include <vector>

#include "simulator/watcher.hpp"

namespace mandelbench {

class StoreMap {
 public:
  // It keeps the buffer's contents alive.
  explicit StoreMap(const sim::Allocation& buffer);

  // `writer` tells apart the launches, and within one those that have no way to wait for each
  // other.
  void note(const sim::GlobalStore& store, std::uint64_t launch,
            const std::array<std::uint64_t, sim::kLanes>& writers);

  [[nodiscard]] bool is_written(std::uint64_t offset, std::uint64_t bytes) const;
  // The first written byte from this one on, or the buffer's size.
  [[nodiscard]] std::uint64_t next_written(std::uint64_t offset) const;

  const sim::Allocation buffer;
  std::atomic<std::uint64_t> lowest = ~std::uint64_t{0}, end = 0;
  std::atomic<std::uint64_t> fresh_bytes = 0;  // that had not been written before
  std::atomic<std::uint64_t> conflicts = 0;
  std::atomic<std::uint32_t> conflicting_statement = 0;

 private:
  static constexpr std::uint64_t kChunk = 2048;

  // Of each byte. Only the pages that are touched take memory.
  std::shared_ptr<std::atomic<std::uint16_t>> tags_;
  std::vector<std::atomic<bool>> touched_chunks_;
};

}  // namespace mandelbench
