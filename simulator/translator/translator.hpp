// Turns a kernel's PTX into blocks of operations. The files in instructions/ say what each
// instruction means, through this interface to the statement at hand.
#pragma once

#include <algorithm>

#include "simulator/module.hpp"
#include "simulator/translator/lanewise.hpp"

namespace mandelbench::sim {

Kernel translate(const Module& module, const Function& function);

class Translator {
 public:
  using Inputs = std::initializer_list<Slot>;
  // Where a name lies: `slot` plus `offset`, in `space`.
  struct Address {
    Slot slot;
    s64 offset;
    std::string_view space = {};
  };

  // A modifier that no definition takes gets the statement refused.
  bool take(std::string_view modifier);
  // The position of the one that is there, or -1.
  int take_any(std::initializer_list<std::string_view> modifiers);
  Type take_type();
  // Throws a Refusal of the statement unless this holds.
  void require(bool holds) const;
  [[nodiscard]] std::string_view mnemonic() const;
  [[nodiscard]] std::size_t operands() const { return statement_->operands.size(); }
  [[nodiscard]] const Operand& operand(std::size_t index) const;

  // A type of fewer than 32 bits is extended to 32.
  Slot read(const Operand& operand, Type type);
  Slot read(std::size_t index, Type type) { return read(operand(index), type); }
  void write(const Operand& operand, Type type, Slot value);
  void write(Type type, Slot value) { write(operand(0), type, value); }
  void copy(Slot to, Slot value);
  Slot constant(u64 bits, bool wide = false) { return preset(Preset::literal, bits, wide ? 8 : 4); }
  // Cut to the bits of `type`, and extended again to 32 bits, or to 64 if `wide`.
  Slot resized(Slot value, Type type, bool wide);
  Address address_of(const Operand& operand);
  // Of a kernel's parameter, if the operand names one.
  std::optional<Slot> parameter_at(const Operand& operand, u64 offset, Type type);
  [[nodiscard]] bool in_kernel() const { return frame_->function->is_kernel; }

  // Returns the slot of its result, which has so many bytes, if it has one.
  Slot emit(Op op, u32 result_bytes);
  template <class Function>
  Slot apply(Inputs inputs, Function /*of_one_lane*/) {
    return emit_lanewise<Function, decltype(&Function::operator())>(inputs);
  }
  // The same for a template, whose parameter is the C++ type of `type`. An f16 is a double.
  Slot on_bits(Type type, Inputs inputs, auto f) {
    return either<u64, u32>(type.bits == 64, inputs, f);
  }
  Slot on_floats(Type type, Inputs inputs, auto f) {
    return either<float, double>(type == kF32, inputs, f);
  }
  Slot on_integers(Type type, Inputs inputs, auto f) {
    return type.kind == 's' ? either<s64, s32>(type.bits == 64, inputs, f)
                            : on_bits(type, inputs, f);
  }

  void wait_for_turn(Order order) { order_ = order; }
  // What is emitted afterwards starts the next block.
  Block& end_block(Block::End end, Slot selector = kNoSlot);
  // The statement that a label stands before, or those of a table of labels.
  [[nodiscard]] std::vector<u32> targets_of(const Operand& label) const;
  void call();
  void leave();

 private:
  friend Kernel translate(const Module& module, const Function& function);

  struct Frame {
    const Function* function;
    Body body;
    std::vector<const Function*> callees = {};
    std::map<const Variable*, u64> offsets = {};  // on the stack, which grows upwards
    u64 bytes = 0;
    Slot link = kNoSlot;  // the call to return from
    u32 entry = kExit;
  };

  Translator(const Module& module, const Function& function);
  void gather(const Function& function);
  [[nodiscard]] std::vector<const Function*> callees_of(const Statement& call) const;
  [[nodiscard]] bool reaches(const Function* from, const Function* to) const;
  void lay_out_frame();
  void translate_body();
  void translate_statement();
  void save_around(const std::vector<u32>& calls, Slot first_own);
  Slot fresh(bool wide);
  Slot preset(Preset::Source source, u64 value, u32 bytes);
  Slot register_for(const Variable& family, std::string_view name);
  Slot emit_lanewise(Handler handler, bool wide, Inputs inputs);
  template <class Function, class Signature>
  Slot emit_lanewise(Inputs inputs) {
    using Loop = Lanewise<Function, Signature>;
    return emit_lanewise(handler_of<Loop>(), Loop::kWide, inputs);
  }
  template <class First, class Second, class F>
  Slot either(bool first, Inputs inputs, F /*of_one_lane*/) {
    return first ? emit_lanewise<F, decltype(&F::template operator()<First>)>(inputs)
                 : emit_lanewise<F, decltype(&F::template operator()<Second>)>(inputs);
  }

  const Module& module_;
  Kernel kernel_;
  std::map<const Function*, Frame> frames_;
  std::vector<Frame*> callees_first_;
  std::vector<u32> returns_;  // the block after each call
  std::vector<bool> wide_;    // of each slot
  std::map<std::tuple<Preset::Source, u64, u32>, Slot> presets_;
  std::map<std::pair<const Variable*, std::string_view>, Slot> registers_;

  Frame* frame_ = nullptr;
  const Statement* statement_ = nullptr;
  std::vector<std::string_view> modifiers_;
  std::vector<Op> ops_;
  Slot latest_ = kNoSlot;  // the result of the last of them, while nothing else can have it
  Order order_ = Order::none;
  std::optional<Block> ending_;  // with the ops before the end
};

using Definition = void (*)(Translator& t);
// Null for an unknown one. The first two share some mnemonics, which go by their type.
Definition integer_instruction(std::string_view mnemonic);
Definition floating_instruction(std::string_view mnemonic);
Definition moving_instruction(std::string_view mnemonic);
Definition memory_instruction(std::string_view mnemonic);
Definition control_instruction(std::string_view mnemonic);
// vprintf and the like, whose result and parameters are at the op's input and immediate. Null if
// unknown.
Handler library_function(std::string_view name);
// Saves a slot for a recursive call, or restores it.
Handler saving(bool restores, bool wide);

// Each definition comes with its mnemonics, between spaces.
Definition among(std::initializer_list<std::pair<std::string_view, Definition>> all,
                 std::string_view mnemonic);

}  // namespace mandelbench::sim
