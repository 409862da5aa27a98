#include "simulator/module.hpp"

#include <cstring>

#include "simulator/translator/translator.hpp"
#include "support/text.hpp"

namespace mandelbench::sim {
namespace {

template <class T>
T field_at(const void* start, std::size_t offset) {
  T value;
  std::memcpy(&value, static_cast<const char*>(start) + offset, sizeof value);
  return value;
}

}  // namespace

u64 bits_of(const Operand& number, Type type) {
  if (type == kPredicate) return number.bits != 0 ? ~0U : 0;
  if (type == kF32 && number.kind == Operand::f64)
    return std::bit_cast<u32>(static_cast<float>(std::bit_cast<double>(number.bits)));
  if (type == kF64 && number.kind == Operand::f32)
    return std::bit_cast<u64>(double{std::bit_cast<float>(static_cast<u32>(number.bits))});
  return number.bits;
}

Module::Module(std::string_view text, Memory& memory, const std::vector<std::string>& managed)
    : ptx_(text) {
  for (std::size_t i = 0; i < ptx_.functions.size(); ++i)
    addresses_[ptx_.functions[i].name] = i + 1;
  for (const Variable& variable : ptx_.variables) {
    if (variable.space != ".global" && variable.space != ".const") continue;
    const Allocation* made = memory.allocate(
        variable.bytes,
        variable.space == ".const"                        ? Allocation::constant
        : std::ranges::count(managed, variable.name) != 0 ? Allocation::managed
                                                          : Allocation::device,
        [name = std::string(variable.name)] { return "of " + readable_name(name); });
    if (made == nullptr)
      throw InputError("there is no room for the variable " + in_quotes(variable.name));
    addresses_[variable.name] = made->address;
    const std::size_t size = variable.type.bits / 8;
    for (std::size_t i = 0; i < variable.initial.size(); ++i) {
      const Operand& value = variable.initial[i];
      const std::optional<u64> base = value.kind == Operand::name ? address_of(value.text) : 0;
      if (!base) throw Refusal("the virtual GPU has no address for " + in_quotes(value.text));
      const u64 bits = *base + bits_of(value, variable.type);
      std::memcpy(made->bytes + i * size, &bits, size);
    }
  }
}

const Kernel& Module::kernel(std::string_view name) {
  const Function* function = ptx_.find(name);
  if (function == nullptr || !function->is_kernel || function->body.empty())
    throw InputError("the PTX has no kernel " + in_quotes(name));
  if (!kernels_.contains(function)) kernels_.emplace(function, translate(*this, *function));
  return kernels_.at(function);
}

std::optional<u64> Module::address_of(std::string_view name) const {
  const auto found = addresses_.find(name);
  return found == addresses_.end() ? std::nullopt : std::optional(found->second);
}

// NVIDIA does not document the entries. Their layout is the same in CUDA 11 to 13.
std::string_view ptx_in_fat_binary(const void* wrapper, int architecture) {
  constexpr u32 kWrapperMagic = 0x466243B1, kMagic = 0xBA55ED50, kPtxEntry = 1;
  if (field_at<u32>(wrapper, 0) != kWrapperMagic) return {};
  const char* header = field_at<const char*>(wrapper, 8);
  if (field_at<u32>(header, 0) != kMagic) return {};
  const char* entry = header + field_at<std::uint16_t>(header, 6);
  std::map<int, std::string_view> texts;
  for (const char* end = entry + field_at<u64>(header, 8); entry < end;) {
    const std::string_view payload(entry + field_at<u32>(entry, 4), field_at<u64>(entry, 8));
    const std::string_view text = payload.substr(0, payload.find('\0'));
    if (field_at<std::uint16_t>(entry, 0) == kPtxEntry &&
        text.find(".address_size") != std::string_view::npos)
      texts[field_at<s32>(entry, 28)] = text;
    entry = payload.end();
  }
  if (texts.empty()) return {};
  const auto newer = texts.upper_bound(architecture);
  return (newer == texts.begin() ? newer : std::prev(newer))->second;
}

}  // namespace mandelbench::sim
