// The functions that a card's driver gives to kernels: printf, assert, malloc and free.
#include <cstring>

#include "simulator/instructions/access.hpp"
#include "simulator/translator/translator.hpp"
#include "support/text.hpp"

namespace mandelbench::sim {
namespace {

// One lane's view of memory, which reads arguments one after another.
class Caller {
 public:
  Caller(const Op& op, std::byte* registers, Warp& warp, u32 lane)
      : frame(lanes_of<u64>(registers, op.in[0])[lane] + op.immediate + kLocalWindow),
        next(frame),
        op_(op),
        warp_(warp),
        lane_(lane) {}

  template <class T>
  T take() {
    T value;
    next = aligned(next, sizeof value) + sizeof value;
    std::memcpy(&value, at(next - sizeof value, sizeof value), sizeof value);
    return value;
  }

  std::string take_text() {
    u64 address = take<u64>();
    if (address == 0) return "(null)";
    std::string text;
    while (const char c = static_cast<char>(*at(address++, 1))) text += c;
    return text;
  }

  void give(auto result) { std::memcpy(at(frame, sizeof result), &result, sizeof result); }

  u64 frame, next;

 private:
  std::byte* at(u64 address, u32 bytes) {
    const Region region = region_for(warp_, op_, lane_, address, bytes, false);
    return region.bytes + lane_ * region.lane_stride + (address - region.address);
  }

  const Op& op_;
  Warp& warp_;
  u32 lane_;
};

std::string printed(const std::string& format, auto value) {
  std::string text(std::max(std::snprintf(nullptr, 0, format.c_str(), value), 0), ' ');
  std::snprintf(text.data(), text.size() + 1, format.c_str(), value);
  return text;
}

void print(Caller& caller, Warp& warp, const Op& /*op*/, u32 /*lane*/) {
  constexpr std::size_t kBufferBytes = 1 << 20;  // a card's buffer is as large, for all its blocks
  caller.take<s32>();
  const std::string format = caller.take_text();
  caller.next = caller.take<u64>();
  std::string text;
  s32 arguments = 0;
  for (std::size_t at = 0; at < format.size(); ++at) {
    const std::size_t end = format[at] == '%'
                                ? format.find_first_not_of("#0- +.*123456789hlzjt", at + 1)
                                : std::string::npos;
    if (end == std::string::npos) {
      text += format[at];
      continue;
    }
    const std::string written = format.substr(at, end + 1 - at);
    const char kind = format[at = end];
    const bool wide = written.find_first_of("lzjt") != std::string::npos;
    std::string flags;
    for (const char c : written.substr(0, written.find_first_of(std::string("lzjt") + kind, 1)))
      flags += c == '*' ? std::to_string(caller.take<s32>()) : std::string(1, c);
    const auto is = [&](std::string_view kinds) {
      return kinds.find(kind) != std::string_view::npos;
    };
    arguments += kind == '%' ? 0 : 1;
    if (is("diouxX") && wide) {
      text += printed(flags + "ll" + kind, caller.take<long long>());
    } else if (is("diouxXc")) {
      text += printed(flags + kind, caller.take<s32>());
    } else if (is("aAeEfFgG")) {
      text += printed(flags + kind, caller.take<double>());
    } else if (is("sp")) {
      text += kind == 's' ? printed(flags + kind, caller.take_text().c_str())
                          : printed(flags + kind, caller.take<void*>());
    } else {
      text += kind == '%' ? "%" : written;
    }
  }
  if (warp.owner.printed.size() < kBufferBytes) warp.owner.printed += text;
  caller.give(arguments);
}

void fail_assertion(Caller& caller, Warp& warp, const Op& op, u32 lane) {
  warp.report(Fault::assertion, op.statement, lane,
              "the assertion `" + printable(caller.take_text()) + "` fails");
}

void allocate(Caller& caller, Warp& warp, const Op& /*op*/, u32 /*lane*/) {
  caller.take<u64>();
  const Allocation* made = warp.owner.grid.memory.allocate(
      caller.take<u64>(), Allocation::device, [] { return "that a thread allocated"; });
  caller.give(made == nullptr ? 0 : made->address);
}

void release(Caller& caller, Warp& warp, const Op& op, u32 lane) {
  const auto address = caller.take<u64>();
  if (address != 0 && !warp.owner.grid.memory.release(address))
    warp.report(Fault::address, op.statement, lane, "free() of what is not allocated");
}

template <auto kFunction>
void for_each_caller(const Op& op, std::byte* registers, Warp& warp) {
  for_each_lane(warp.active(), [&](u32 lane) {
    Caller caller(op, registers, warp, lane);
    kFunction(caller, warp, op, lane);
  });
}

}  // namespace

Handler library_function(std::string_view name) {
  if (name == "vprintf") return for_each_caller<print>;
  if (name == "__assertfail") return for_each_caller<fail_assertion>;
  if (name == "malloc") return for_each_caller<allocate>;
  return name == "free" ? for_each_caller<release> : Handler();
}

}  // namespace mandelbench::sim
