// Global memory. As with a card, the host cannot read what a device pointer points to.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <string>

namespace mandelbench::sim {

struct Allocation {
  enum Kind : std::uint8_t { device, constant, managed, pinned, freed };

  std::uint64_t address = 0;
  std::uint64_t size = 0;
  std::byte* bytes = nullptr;  // where its contents are
  Kind kind = freed;
  std::function<std::string()> describe = nullptr;  // "that a.cu:35 allocated"
  std::uint64_t margin = 0;  // of addresses on both sides that nothing else has
  std::shared_ptr<void> addresses = nullptr;
  std::shared_ptr<void> storage = nullptr;

  [[nodiscard]] bool holds(std::uint64_t first, std::uint64_t count) const {
    return first - address < size && count <= size - (first - address) && kind != freed;
  }
};

class Memory {
 public:
  // Zeros, or null if the host has no room. The host can use managed and pinned memory.
  const Allocation* allocate(std::uint64_t size, Allocation::Kind kind,
                             std::function<std::string()> describe);
  // Lets kernels use memory that the host has already.
  void share(void* bytes, std::uint64_t size, Allocation::Kind kind);
  // False if no allocation starts there.
  bool release(std::uint64_t address);

  // The allocation that has this address, or has it in its margins. Null if there is none.
  [[nodiscard]] const Allocation* near(std::uint64_t address) const;
  // Null unless one allocation holds them all.
  [[nodiscard]] std::byte* bytes_at(std::uint64_t address, std::uint64_t count) const;
  // Where an address lies that no allocation holds: `outside_of`, and its description.
  [[nodiscard]] std::string describe(std::uint64_t address) const;
  [[nodiscard]] std::uint64_t used_bytes() const { return used_bytes_; }

 private:
  std::map<std::uint64_t, Allocation> allocations_;  // by the start of the lower margin
  std::deque<std::uint64_t> freed_;                  // the latest keep their addresses
  std::uint64_t used_bytes_ = 0;
};

// "at offset 104, past the 100 bytes", for an access at `offset` that does not fit.
std::string outside_of(std::int64_t offset, std::uint64_t size);

}  // namespace mandelbench::sim
