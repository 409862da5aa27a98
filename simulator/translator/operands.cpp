// The translator's view of one statement: its modifiers, its operands and the ops that it becomes.
#include "simulator/thread_block.hpp"
#include "simulator/translator/translator.hpp"
#include "support/text.hpp"

namespace mandelbench::sim {
namespace {

void read_clock(const Op& op, std::byte* registers, Warp& warp) {
  ++warp.effects;  // a loop that waits for the clock ends
  std::fill_n(lanes_of<u64>(registers, op.out), kLanes, warp.clock);
}

}  // namespace

Definition among(std::initializer_list<std::pair<std::string_view, Definition>> all,
                 std::string_view mnemonic) {
  for (auto [names, definition] : all) {
    while (!names.empty()) {
      const std::string_view name = names.substr(0, names.find(' '));
      if (name == mnemonic) return definition;
      names.remove_prefix(std::min(name.size() + 1, names.size()));
    }
  }
  return nullptr;
}

bool Translator::take(std::string_view modifier) {
  const auto found = std::ranges::find(modifiers_, modifier);
  return found != modifiers_.end() && (modifiers_.erase(found), true);
}

int Translator::take_any(std::initializer_list<std::string_view> modifiers) {
  const auto* found =
      std::ranges::find_if(modifiers, [&](std::string_view own) { return take(own); });
  return found == modifiers.end() ? -1 : static_cast<int>(found - modifiers.begin());
}

Type Translator::take_type() {
  const auto found = std::ranges::find_if(
      modifiers_, [](std::string_view own) { return type_named(own).has_value(); });
  require(found != modifiers_.end());
  const Type type = *type_named(*found);
  modifiers_.erase(found);
  return type;
}

void Translator::require(bool holds) const {
  if (!holds) throw Refusal("the instruction " + in_quotes(statement_->opcode));
}

std::string_view Translator::mnemonic() const {
  return statement_->opcode.substr(0, statement_->opcode.find('.'));
}

const Operand& Translator::operand(std::size_t index) const {
  require(index < operands());
  return statement_->operands[index];
}

Slot Translator::fresh(bool wide) {
  wide_.push_back(wide);
  return wide_.size() - 1;
}

Slot Translator::preset(Preset::Source source, u64 value, u32 bytes) {
  const auto [found, is_new] = presets_.try_emplace({source, value, bytes}, wide_.size());
  if (is_new) kernel_.presets.push_back({fresh(bytes == 8), source, value, bytes});
  return found->second;
}

Slot Translator::register_for(const Variable& family, std::string_view name) {
  const auto [found, is_new] = registers_.try_emplace({&family, name}, wide_.size());
  if (is_new) fresh(family.type.bits == 64);
  return found->second;
}

Slot Translator::emit(Op op, u32 result_bytes) {
  op.statement = kernel_.instructions.size() - 1;
  op.out = latest_ = result_bytes == 0 ? kNoSlot : fresh(result_bytes == 8);
  return ops_.emplace_back(op).out;
}

Slot Translator::emit_lanewise(Handler handler, bool wide, Inputs inputs) {
  Op op{handler};
  std::ranges::copy(inputs, op.in.begin());
  return emit(op, wide ? 8 : 4);
}

// The op that made the value writes it there at once, so a definition may not use it again.
void Translator::copy(Slot to, Slot value) {
  require(wide_[to] == wide_[value]);
  if (value != latest_) {
    wide_[to] ? apply({value}, [](u64 a) { return a; }) : apply({value}, [](u32 a) { return a; });
  }
  ops_.back().out = to;
  latest_ = kNoSlot;
}

Slot Translator::resized(Slot value, Type type, bool wide) {
  if (wide_[value] && type.bits == 64 && wide) return value;
  if (wide_[value]) value = apply({value}, [](u64 a) { return static_cast<u32>(a); });
  if (type.bits < 32 && type.kind == 's')
    value = apply({value, constant(32 - type.bits)},
                  [](u32 a, u32 spare) { return static_cast<s32>(a << spare) >> spare; });
  if (type.bits < 32 && type.kind != 's')
    value =
        apply({value, constant((1U << type.bits) - 1)}, [](u32 a, u32 kept) { return a & kept; });
  if (!wide) return value;
  return type.kind == 's' ? apply({value}, [](s32 a) { return s64{a}; })
                          : apply({value}, [](u32 a) { return u64{a}; });
}

Slot Translator::read(const Operand& operand, Type type) {
  require(operand.kind <= Operand::f64);
  const bool wide = type.bits == 64;
  const Variable* own = frame_->body.find(statement_->scope, operand.text);
  Slot value = kNoSlot;
  if (operand.kind != Operand::name) {
    value = constant(bits_of(operand, type), wide);
  } else if (own != nullptr && own->space == ".reg" && operand.bits == 0) {
    value = register_for(*own, operand.text);
  } else if (const std::optional<u64> special = special_register(operand.text)) {
    value = preset(Preset::special, *special, 4);
  } else if (operand.text == "%clock" || operand.text == "%clock64" ||
             operand.text == "%globaltimer") {
    value = emit({.run = read_clock, .observes = true}, 8);
  } else {
    const Address address = address_of(operand);
    value =
        apply({address.slot, constant(address.offset, true)}, [](u64 a, u64 b) { return a + b; });
  }
  if (operand.negated) value = apply({value}, [](u32 a) { return ~a; });
  return resized(value, type, wide);
}

void Translator::write(const Operand& operand, Type type, Slot value) {
  if (operand.text == "_") return;
  const Variable* own = frame_->body.find(statement_->scope, operand.text);
  require(operand.kind == Operand::name && own != nullptr && own->space == ".reg");
  const Slot to = register_for(*own, operand.text);
  copy(to, own->type.bits > type.bits ? resized(value, type, wide_[to]) : value);
}

Translator::Address Translator::address_of(const Operand& operand) {
  const auto offset = static_cast<s64>(operand.bits);
  if (operand.text.empty()) return {constant(0, true), offset};
  const Variable* own = frame_->body.find(statement_->scope, operand.text);
  if (own != nullptr && own->space == ".reg") {
    // A 32-bit address wraps round.
    const Slot base = register_for(*own, operand.text);
    if (wide_[base]) return {base, offset};
    return {apply({base, constant(offset)}, [](u32 a, u32 b) { return u64{a + b}; }), 0};
  }
  if (const auto on_stack = frame_->offsets.find(own); on_stack != frame_->offsets.end())
    return {kStack, static_cast<s64>(on_stack->second + operand.bits), "local"};
  if (const auto found = std::ranges::find(kernel_.parameters, operand.text, &Extent::name);
      found != kernel_.parameters.end())
    return {preset(Preset::parameters_address, found->offset, 8), offset, "global"};
  if (const std::optional<u64> address =
          own == nullptr ? module_.address_of(operand.text) : std::nullopt)
    return {constant(*address, true), offset, "global"};

  const std::vector<Variable>& outer = module_.ptx().variables;
  if (const auto found = std::ranges::find(outer, operand.text, &Variable::name);
      own == nullptr && found != outer.end())
    own = &*found;
  if (own == nullptr || own->space != ".shared")
    throw Refusal("the name " + in_quotes(operand.text));
  std::vector<Extent>& shared = kernel_.shared;
  const u64 index =
      own->bytes == 0 ? 0 : std::ranges::find(shared, own->name, &Extent::name) - shared.begin();
  if (index == shared.size()) {
    shared.push_back(
        {own->name, aligned(kernel_.shared_bytes, std::max<u64>(own->alignment, 4)), own->bytes});
    kernel_.shared_bytes = shared.back().offset + own->bytes;
  }
  return {constant(index * kSharedSpacing + kSharedSpacing / 2, true), offset, "shared"};
}

std::optional<Slot> Translator::parameter_at(const Operand& operand, u64 offset, Type type) {
  const auto found = std::ranges::find(kernel_.parameters, operand.text, &Extent::name);
  offset += operand.bits;
  if (found == kernel_.parameters.end() || offset >= found->bytes ||
      offset + type.bits / 8 > found->bytes)
    return {};
  return preset(Preset::parameter, found->offset + offset, type.bits / 8);
}

Block& Translator::end_block(Block::End end, Slot selector) {
  latest_ = kNoSlot;
  return ending_.emplace(Block{.ops = std::exchange(ops_, {}), .end = end, .selector = selector});
}

std::vector<u32> Translator::targets_of(const Operand& label) const {
  const Variable* own = frame_->body.find(statement_->scope, label.text);
  require(own != nullptr);
  std::vector<u32> statements;
  for (const Operand& each : own->space == ".branchtargets" ? own->initial : std::vector{label}) {
    const Variable* target = frame_->body.find(statement_->scope, each.text);
    require(target != nullptr && target->space == ".label");
    statements.push_back(target->bytes);
  }
  return statements;
}

}  // namespace mandelbench::sim
