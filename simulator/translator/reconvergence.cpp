// A warp always runs those of its lanes that are at the earliest block. So the order of the blocks
// decides where lanes meet again: it is topological, and keeps each loop together.
#include <algorithm>
#include <functional>
#include <map>
#include <numeric>

#include "simulator/code.hpp"

namespace mandelbench::sim {
namespace {

// Within its function.
std::vector<u32*> edges_of(Block& block) {
  std::vector<u32*> edges;
  if (block.end == Block::branch || block.end == Block::table) {
    for (u32& target : block.targets) edges.push_back(&target);
  }
  edges.push_back(&block.next);
  std::erase_if(edges, [](const u32* edge) { return *edge == kExit; });
  return edges;
}

// Tarjan's strongly connected components of `members` without the edges to `header`, last first.
// Each starts with the block through which it was entered.
std::vector<std::vector<u32>> components_of(std::vector<Block>& blocks,
                                            const std::vector<u32>& members, u32 header) {
  constexpr u32 kUnseen = 0, kDone = kExit;
  std::map<u32, u32> numbers;
  for (const u32 member : members) numbers[member] = kUnseen;
  std::vector<std::vector<u32>> components;
  std::vector<u32> stack;
  const std::function<u32(u32)> visit = [&](u32 at) {
    stack.push_back(at);
    const u32 own = numbers[at] = stack.size();
    u32 lowest = own;
    for (const u32* edge : edges_of(blocks[at])) {
      const auto number = numbers.find(*edge);
      if (*edge != header && number != numbers.end())
        lowest = std::min(lowest, number->second == kUnseen ? visit(*edge) : number->second);
    }
    if (lowest < own) return lowest;
    for (const u32 member : components.emplace_back(stack.begin() + own - 1, stack.end()))
      numbers[member] = kDone;
    stack.resize(own - 1);
    return kDone;
  };
  visit(members[0]);
  return components;
}

void append_in_order(std::vector<Block>& blocks, const std::vector<u32>& members, u32 header,
                     std::vector<u32>& order) {
  const std::vector<std::vector<u32>> components = components_of(blocks, members, header);
  for (auto own = components.rbegin(); own != components.rend(); ++own) {
    const u32 head = own->front();
    if (own->size() == 1) {
      order.push_back(head);
      continue;
    }
    append_in_order(blocks, *own, head, order);
    // Lanes that go round again wait at the loop's end for the others.
    std::vector<u32*> early;
    for (const u32 member : *own) {
      for (u32* edge : edges_of(blocks[member])) {
        if (*edge == head && member != order.back()) early.push_back(edge);
      }
    }
    if (early.empty()) continue;
    std::ranges::copy_if(edges_of(blocks[order.back()]), std::back_inserter(early),
                         [&](const u32* edge) { return *edge == head; });
    for (u32* edge : early) *edge = blocks.size();
    order.push_back(blocks.size());
    blocks.emplace_back().next = head;
  }
}

}  // namespace

std::vector<u32> order_for_reconvergence(std::vector<Block>& blocks, u32 first) {
  std::vector<u32> members(blocks.size() - first), order;
  std::iota(members.begin(), members.end(), first);
  append_in_order(blocks, members, kExit, order);
  std::vector<u32> numbers(blocks.size(), kExit);
  std::vector<Block> ordered;
  for (const u32 old : order) {
    numbers[old] = first + ordered.size();
    ordered.push_back(std::move(blocks[old]));
  }
  blocks.resize(first);
  for (Block& block : ordered) {
    for (u32* edge : edges_of(block)) *edge = numbers[*edge];
    blocks.push_back(std::move(block));
  }
  return numbers;
}

void mark_what_is_past(std::vector<Block>& blocks, u32 first) {
  std::vector<std::vector<u32>> forward(blocks.size()), backward(blocks.size());
  for (u32 from = first; from < blocks.size(); ++from) {
    for (const u32* to : edges_of(blocks[from]))
      forward[from].push_back(*to), backward[*to].push_back(from);
  }
  for (u32 at = first; at < blocks.size(); ++at) {
    if (blocks[at].end != Block::exchange && blocks[at].end != Block::barrier) continue;
    std::vector<bool>& past = blocks[at].past;
    past.resize(blocks.size());
    for (const bool value : {true, false}) {
      std::vector<bool> seen(blocks.size());
      for (std::vector<u32> open{at}; !open.empty();) {
        const u32 own = open.back();
        open.pop_back();
        if (seen[own]) continue;
        seen[own] = true, past[own] = value;
        std::ranges::copy((value ? forward : backward)[own], std::back_inserter(open));
      }
    }
  }
}

}  // namespace mandelbench::sim
