// Functions, their frames and their blocks. A frame starts with the result and the parameters,
// which the caller writes just above its own.
#include "simulator/translator/translator.hpp"

#include <set>

#include "simulator/thread_block.hpp"
#include "support/text.hpp"

namespace mandelbench::sim {
namespace {

void refuse(const Op& op, std::byte* /*registers*/, Warp& warp) {
  const Kernel& kernel = warp.owner.grid.kernel;
  const Instruction& own = kernel.instructions[op.statement];
  const Place place = own.statement.place;
  throw Refusal(
      (place.line == 0 ? readable_name(kernel.function->name) : kernel.ptx->text_of(place)) +
      ": the virtual GPU lacks " + own.refusal);
}

bool is_call(const Statement& statement) {
  return statement.opcode == "call" || statement.opcode == "call.uni";
}

// Its operands are a list of results if there are any, the callee, and a list of arguments.
std::size_t callee_operand(const Statement& call) {
  return call.operands.size() > 1 && call.operands[0].kind == Operand::list ? 1 : 0;
}

Definition definition_of(std::string_view mnemonic,
                         const std::vector<std::string_view>& modifiers) {
  const std::optional<Type> type = modifiers.empty() ? std::nullopt : type_named(modifiers.back());
  const bool floating = type && (type->kind == 'f' || type->kind == 'h');
  for (const auto find : {moving_instruction, memory_instruction, control_instruction,
                          floating ? floating_instruction : integer_instruction}) {
    if (const Definition found = find(mnemonic)) return found;
  }
  return nullptr;
}

}  // namespace

Translator::Translator(const Module& module, const Function& function)
    : module_(module), kernel_{&module.ptx(), &function}, wide_(kFixedSlots) {
  wide_[kStack] = true;
  u64 end = 0;
  for (const Variable& parameter : function.parameters) {
    kernel_.parameters.push_back(
        {parameter.name, aligned(end, parameter.alignment), parameter.bytes});
    end = kernel_.parameters.back().offset + parameter.bytes;
  }
}

// Through a pointer, it may be any function with so many parameters.
std::vector<const Function*> Translator::callees_of(const Statement& call) const {
  const std::size_t at = callee_operand(call);
  if (call.operands.empty()) return {};
  const Function* named = module_.ptx().find(call.operands[at].text);
  const std::size_t arguments =
      at + 1 < call.operands.size() ? call.operands[at + 1].parts.size() : 0;
  std::vector<const Function*> callees;
  for (const Function& function : module_.ptx().functions) {
    if (!function.body.empty() && !function.is_kernel &&
        (named != nullptr ? named == &function : function.parameters.size() == arguments))
      callees.push_back(&function);
  }
  return callees;
}

void Translator::gather(const Function& function) {
  if (frames_.contains(&function)) return;
  Frame& frame =
      frames_.emplace(&function, Frame{&function, module_.ptx().body_of(function)}).first->second;
  for (const Statement& statement : frame.body.statements) {
    if (!is_call(statement)) continue;
    for (const Function* callee : callees_of(statement))
      frame.callees.push_back(callee), gather(*callee);
  }
  callees_first_.push_back(&frame);
}

bool Translator::reaches(const Function* from, const Function* to) const {
  std::set<const Function*> seen;
  for (std::vector open{from}; !open.empty();) {
    const Function* own = open.back();
    open.pop_back();
    if (seen.insert(own).second)
      std::ranges::copy(frames_.at(own).callees, std::back_inserter(open));
  }
  return seen.contains(to);
}

void Translator::lay_out_frame() {
  Frame& frame = *frame_;
  u64 top = 0;
  const auto place = [&](const Variable* variable) {
    if (variable == nullptr || variable->space == ".reg") return;
    top = (frame.offsets[variable] = aligned(top, variable->alignment)) + variable->bytes;
  };
  for (const auto* incoming : {&frame.function->results, &frame.function->parameters}) {
    for (const Variable& variable : *incoming)
      place(in_kernel() ? nullptr : frame.body.find(0, variable.name));
  }
  for (const auto& [key, variable] : frame.body.variables)
    place(variable.space == ".local" ? &variable : nullptr);
  u64 highest = top;
  frame.bytes = aligned(top, 16);
  for (const Statement& statement : frame.body.statements) {
    if (!is_call(statement)) continue;
    top = frame.bytes;
    for (const Operand& list : statement.operands) {
      for (const Operand& part : list.parts) place(frame.body.find(statement.scope, part.text));
    }
    highest = std::max(highest, top);
  }
  kernel_.stack_bytes += frames_.size() == 1 ? highest : aligned(highest, 16);
}

void Translator::call() {
  take("uni");
  const std::size_t at = callee_operand(*statement_);
  const Function* named = module_.ptx().find(operand(at).text);
  const auto frame_bytes = static_cast<s64>(frame_->bytes);
  if (named != nullptr && named->body.empty()) {
    const Handler handler = library_function(named->name);
    if (handler == nullptr) throw Refusal("the function " + in_quotes(readable_name(named->name)));
    if (named->name == "malloc" || named->name == "free") wait_for_turn(Order::grid);
    emit({.run = handler, .in = {kStack, kNoSlot, kNoSlot, kNoSlot}, .immediate = frame_bytes}, 0);
    return;
  }
  const auto move_stack = [&](s64 bytes) {
    if (bytes != 0)
      copy(kStack, apply({kStack, constant(bytes, true)}, [](u64 a, u64 b) { return a + b; }));
  };
  const Slot callee =
      named != nullptr ? constant(*module_.address_of(named->name)) : read(at, kU32);
  copy(kLink, constant(returns_.size()));
  move_stack(frame_bytes);
  end_block(Block::call, callee);
  move_stack(-frame_bytes);
}

void Translator::leave() {
  take("uni");
  if (in_kernel() || mnemonic() == "exit") {
    end_block(Block::jump).targets = {kExit};
  } else {
    end_block(Block::back, frame_->link);
  }
}

void Translator::translate_statement() {
  modifiers_.clear();
  const std::string_view opcode = statement_->opcode;
  for (std::size_t dot = opcode.find('.'); dot != std::string_view::npos;) {
    const std::size_t first = dot + 1;
    dot = opcode.find('.', first);
    modifiers_.push_back(opcode.substr(first, dot - first));
  }
  try {
    const Definition definition = definition_of(mnemonic(), modifiers_);
    require(definition != nullptr);
    definition(*this);
    require(modifiers_.empty());
  } catch (const Refusal& refusal) {
    kernel_.instructions.back().refusal = refusal.what();
    ops_.clear(), ending_.reset();
    emit({refuse}, 0);
  }
}

void Translator::translate_body() {
  std::vector<Block>& blocks = kernel_.blocks;
  const std::vector<Statement>& statements = frame_->body.statements;
  const u32 first = blocks.size();
  const Slot first_own = frame_->link = fresh(false);
  const auto start_block = [&] {
    if (blocks.size() > first && blocks.back().end != Block::back &&
        blocks.back().end != Block::table)
      blocks.back().next = blocks.size();
    blocks.emplace_back().first_statement = kernel_.instructions.size();
  };
  const auto append_ops = [&] {
    std::ranges::move(std::exchange(ops_, {}), std::back_inserter(blocks.back().ops));
  };
  // Only what a branch names starts a block. Until all is translated, `targets` are statements.
  std::map<u32, u32> starts{{kExit, kExit}};
  for (const Statement& statement : statements) {
    const Variable* label =
        statement.operands.empty()
            ? nullptr
            : frame_->body.find(statement.scope, statement.operands.back().text);
    if (label == nullptr) continue;
    if (label->space == ".label") starts[label->bytes] = kExit;
    for (const Operand& each : label->initial) {
      if (const Variable* target = frame_->body.find(statement.scope, each.text))
        starts[target->bytes] = kExit;
    }
  }

  start_block();
  if (!in_kernel()) copy(frame_->link, kLink), append_ops();
  std::vector<u32> calls, recursive_calls;
  for (u32 i = 0; i < statements.size(); ++i) {
    statement_ = &statements[i];
    if (starts.contains(i)) {
      if (blocks.back().length != 0 || !blocks.back().ops.empty() || i == 0) start_block();
      starts[i] = blocks.size() - 1;
    }
    const u32 own = kernel_.instructions.size();
    kernel_.instructions.push_back({*statement_, frame_->function});
    order_ = Order::none, ending_.reset();
    const Slot guard = statement_->guard ? read(*statement_->guard, kPredicate) : kNoSlot;
    append_ops();
    translate_statement();

    // A guard is a branch round the statement, unless the statement is a jump itself.
    const bool is_branch = guard != kNoSlot && ending_ && ending_->end == Block::jump;
    const u32 before = blocks.size() - 1;
    if (is_branch) ending_->end = Block::branch, ending_->selector = guard;
    if ((guard != kNoSlot && !is_branch) || order_ != Order::none) {
      start_block();
      blocks.back().first_statement = own, blocks.back().order = order_;
    }
    ++blocks.back().length;
    if (ending_) {
      Block& block = blocks.back();
      std::ranges::move(ending_->ops, std::back_inserter(block.ops));
      block.end = ending_->end, block.selector = ending_->selector,
      block.targets = ending_->targets;
      block.meet = ending_->meet, block.votes = ending_->votes;
      if (block.end == Block::call) {
        calls.push_back(blocks.size() - 1), returns_.push_back(blocks.size());
        if (std::ranges::any_of(callees_of(*statement_), [&](const Function* callee) {
              return reaches(callee, frame_->function);
            }))
          recursive_calls.push_back(calls.back());
      }
      start_block();
    }
    append_ops();
    if (guard != kNoSlot && !is_branch) {
      start_block();
      Block& test = blocks[before];
      test.end = Block::branch, test.selector = guard, test.next = blocks.size() - 1;
      // No label names this block, so it gets a number that no statement has.
      starts[test.targets.emplace_back(statements.size() + 1 + i)] = before + 1;
    }
  }
  starts[statements.size()] = blocks.size() - 1;
  if (!in_kernel()) blocks.back().end = Block::back, blocks.back().selector = frame_->link;

  for (u32 at = first; at < blocks.size(); ++at) {
    for (u32& target : blocks[at].targets) target = starts.at(target);
    if (blocks[at].end == Block::jump && !blocks[at].targets.empty())
      blocks[at].next = std::exchange(blocks[at].targets, {})[0];
  }
  // Lanes that have nothing left to do but to return end at once.
  for (u32 at = blocks.size(); at-- > first;) {
    const auto shorten = [&](u32& edge) {
      if (edge != kExit && blocks[edge].ops.empty() && blocks[edge].end == Block::jump &&
          blocks[edge].next == kExit)
        edge = kExit;
    };
    if (blocks[at].end <= Block::branch)
      shorten(blocks[at].next), std::ranges::for_each(blocks[at].targets, shorten);
  }
  save_around(recursive_calls, first_own);
  const std::vector<u32> numbers = order_for_reconvergence(blocks, first);
  for (std::size_t i = returns_.size() - calls.size(); i < returns_.size(); ++i)
    returns_[i] = numbers[returns_[i]];
  frame_->entry = numbers[first];
}

void Translator::save_around(const std::vector<u32>& calls, Slot first_own) {
  constexpr u64 kRecursionBytes = 1024;  // CUDA's own default limit
  if (calls.empty()) return;
  kernel_.stack_bytes += kRecursionBytes;
  std::vector<bool> carried = carried_slots(kernel_.blocks, wide_.size());
  for (const Preset& preset : kernel_.presets) carried[preset.slot] = false;
  for (const u32 call : calls) {
    Block &before = kernel_.blocks[call], &after = kernel_.blocks[before.next];
    for (Slot slot = first_own; slot < carried.size(); ++slot) {
      if (!carried[slot]) continue;
      before.ops.push_back({saving(false, wide_[slot]),
                            kNoSlot,
                            {slot, kNoSlot, kNoSlot, kNoSlot},
                            before.last_statement()});
      after.ops.insert(after.ops.begin(),
                       {.run = saving(true, wide_[slot]), .out = slot, .observes = true});
    }
  }
}

Kernel translate(const Module& module, const Function& function) {
  constexpr u64 kLargestStack = 512 * 1024;  // on every card
  Translator t(module, function);
  Kernel& kernel = t.kernel_;
  t.gather(function);
  std::vector<u32> entries(module.ptx().functions.size() + 1, kExit);
  for (Translator::Frame* frame : t.callees_first_) {
    t.frame_ = frame;
    t.lay_out_frame();
    t.translate_body();
    if (!frame->function->is_kernel)
      entries[*module.address_of(frame->function->name)] = frame->entry;
  }
  if (kernel.stack_bytes > kLargestStack || kernel.shared_bytes > kSharedSpacing / 2)
    throw InputError(readable_name(function.name) +
                     " needs more local or shared memory than any GPU has");
  kernel.entry = t.frame_->entry;
  mark_what_is_past(kernel.blocks, kernel.entry);
  for (Block& block : kernel.blocks) {
    if (block.end == Block::call) block.targets = entries;
    if (block.end == Block::back) block.targets = t.returns_;
  }
  place_registers(kernel, t.wide_);
  return std::move(kernel);
}

}  // namespace mandelbench::sim
