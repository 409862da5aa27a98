#include "simulator/memory.hpp"

#include <fmt/format.h>
#include <sys/mman.h>

#include <algorithm>

#include "support/text.hpp"

namespace mandelbench::sim {
namespace {

std::shared_ptr<void> mapped(std::uint64_t size, int protection) {
  void* start = mmap(nullptr, size, protection, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED) return nullptr;
  return {start, [size](void* own) { munmap(own, size); }};
}

}  // namespace

const Allocation* Memory::allocate(std::uint64_t size, Allocation::Kind kind,
                                   std::function<std::string()> describe) {
  constexpr std::uint64_t kGranule = 1 << 16, kWidestMargin = 1 << 26;
  if (size >> 46 != 0) return nullptr;
  const std::uint64_t margin = std::min(size / kGranule * kGranule + 4 * kGranule, kWidestMargin);
  Allocation made{.size = size, .kind = kind, .describe = std::move(describe), .margin = margin};
  made.addresses = mapped(size + 2 * margin, PROT_NONE);
  if (!made.addresses) return nullptr;
  const auto start = reinterpret_cast<std::uint64_t>(made.addresses.get());
  made.address = start + margin;
  if (kind == Allocation::managed || kind == Allocation::pinned) {
    made.bytes = static_cast<std::byte*>(made.addresses.get()) + margin;
    if (mprotect(made.bytes, size, PROT_READ | PROT_WRITE) != 0) return nullptr;
  } else {
    made.storage = {std::calloc(size + 1, 1), std::free};
    made.bytes = static_cast<std::byte*>(made.storage.get());
    if (made.bytes == nullptr) return nullptr;
    used_bytes_ += size;
  }
  return &(allocations_[start] = std::move(made));
}

void Memory::share(void* bytes, std::uint64_t size, Allocation::Kind kind) {
  const auto address = reinterpret_cast<std::uint64_t>(bytes);
  allocations_[address] = {address, size, static_cast<std::byte*>(bytes), kind,
                           [] { return "that the host shares"; }};
}

bool Memory::release(std::uint64_t address) {
  constexpr std::size_t kRemembered = 16;
  const Allocation* found = near(address);
  if (found == nullptr || found->address != address || found->kind == Allocation::freed)
    return false;
  const std::uint64_t start = address - found->margin;
  Allocation& own = allocations_.at(start);
  if (own.storage) used_bytes_ -= own.size;
  if (!own.addresses || own.kind == Allocation::constant) return allocations_.erase(start) == 1;
  if (!own.storage)
    madvise(own.bytes, own.size, MADV_DONTNEED), mprotect(own.bytes, own.size, PROT_NONE);
  own.kind = Allocation::freed;
  own.storage = nullptr;
  freed_.push_back(start);
  if (freed_.size() > kRemembered) allocations_.erase(freed_.front()), freed_.pop_front();
  return true;
}

const Allocation* Memory::near(std::uint64_t address) const {
  auto after = allocations_.upper_bound(address);
  if (after == allocations_.begin()) return nullptr;
  const auto& [start, found] = *--after;
  return address - start < found.size + 2 * found.margin ? &found : nullptr;
}

std::byte* Memory::bytes_at(std::uint64_t address, std::uint64_t count) const {
  const Allocation* found = near(address);
  return found != nullptr && found->holds(address, count)
             ? found->bytes + (address - found->address)
             : nullptr;
}

std::string Memory::describe(std::uint64_t address) const {
  const Allocation* found = near(address);
  if (found == nullptr)
    return address < 1 << 20 ? "through a null pointer" : "at an address that is not the device's";
  const auto offset = static_cast<std::int64_t>(address - found->address);
  if (found->kind != Allocation::freed)
    return outside_of(offset, found->size) + " " + found->describe();
  return fmt::format("in the {} {}, which are freed", counted(found->size, "byte"),
                     found->describe());
}

std::string outside_of(std::int64_t offset, std::uint64_t size) {
  return fmt::format("at offset {}, {} the {}", offset, offset < 0 ? "before" : "past",
                     counted(size, "byte"));
}

}  // namespace mandelbench::sim
