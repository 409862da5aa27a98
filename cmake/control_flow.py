"""Loops and shortest paths in a graph of basic blocks, whose entry is block 0."""

import heapq
from collections.abc import Sequence


def loops_of(successors: list[set[int]]) -> list[set[int]]:
    """The blocks of each natural loop."""
    predecessors: list[list[int]] = [[] for _ in successors]
    for block, targets in enumerate(successors):
        for target in targets:
            predecessors[target].append(block)

    def reaching(end: int, header: int) -> set[int]:
        found, pending = {header}, [end]
        while pending:
            if (block := pending.pop()) not in found:
                found.add(block)
                pending += predecessors[block]
        return found

    # An edge closes a loop if the entry cannot reach its source except through its target.
    loops: dict[int, set[int]] = {}
    for header in range(1, len(successors)):
        for end in predecessors[header]:
            body = reaching(end, header)
            if 0 not in body:
                loops.setdefault(header, set()).update(body)
    return list(loops.values())


def shortest_way(
    successors: list[set[int]], lengths: list[int], start: set[int], stops: Sequence[set[int]]
) -> list[int]:
    """The blocks from leaving `start` through one of each of `stops` in turn. Empty if none."""
    pending = [(lengths[b], b, 0, [b]) for a in start for b in successors[a] - start]
    heapq.heapify(pending)
    seen = set()
    while pending:
        length, block, passed, way = heapq.heappop(pending)
        while passed < len(stops) and block in stops[passed]:
            passed += 1
        if passed == len(stops):
            return way
        if (block, passed) not in seen:
            seen.add((block, passed))
            for target in successors[block]:
                heapq.heappush(pending, (length + lengths[target], target, passed, [*way, target]))
    return []
