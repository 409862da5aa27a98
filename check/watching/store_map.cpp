#include "check/watching/store_map.hpp"

#include <sys/mman.h>

#include "simulator/warp.hpp"

namespace mandelbench {

StoreMap::StoreMap(const sim::Allocation& buffer)
    : buffer(buffer), touched_chunks_(buffer.size / kChunk + 1) {
  const std::size_t bytes = 2 * buffer.size;
  void* pages = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (pages == MAP_FAILED) throw std::bad_alloc();
  tags_ = {static_cast<std::atomic<std::uint16_t>*>(pages),
           [bytes](void* own) { munmap(own, bytes); }};
}

void StoreMap::note(const sim::GlobalStore& store, std::uint64_t launch,
                    const std::array<std::uint64_t, sim::kLanes>& writers) {
  constexpr auto kRelaxed = std::memory_order_relaxed;
  std::uint64_t first = ~std::uint64_t{0}, last = 0, fresh = 0;
  sim::for_each_lane(store.lanes, [&](std::uint32_t lane) {
    const std::uint64_t offset = store.offsets[lane];
    const auto tag = static_cast<std::uint16_t>((launch % 15 + 1) << 12 | writers[lane] % 4093);
    const std::byte* value = store.values + lane * std::max(store.bytes, 4U);
    for (std::uint32_t i = 0; i < store.bytes; ++i) {
      std::atomic<std::uint16_t>& own = tags_.get()[offset + i];
      const std::uint16_t before = own.load(kRelaxed);
      own.store(tag, kRelaxed);
      fresh += before == 0 ? 1 : 0;
      if (before != tag && before >> 12 == tag >> 12 && store.contents[offset + i] != value[i])
        ++conflicts, conflicting_statement = store.statement;
    }
    touched_chunks_[offset / kChunk].store(true, kRelaxed);
    first = std::min(first, offset), last = std::max(last, offset + store.bytes);
  });
  fresh_bytes += fresh;
  for (std::uint64_t own = lowest; first < own && !lowest.compare_exchange_weak(own, first);)
    continue;
  for (std::uint64_t own = end; last > own && !end.compare_exchange_weak(own, last);) continue;
}

bool StoreMap::is_written(std::uint64_t offset, std::uint64_t bytes) const {
  for (std::uint64_t i = offset; i < std::min(offset + bytes, buffer.size); ++i) {
    if (touched_chunks_[i / kChunk] && tags_.get()[i] != 0) return true;
  }
  return false;
}

std::uint64_t StoreMap::next_written(std::uint64_t offset) const {
  while (offset < buffer.size && !is_written(offset, 1))
    offset = touched_chunks_[offset / kChunk] ? offset + 1 : (offset / kChunk + 1) * kChunk;
  return std::min(offset, buffer.size);
}

}  // namespace mandelbench
