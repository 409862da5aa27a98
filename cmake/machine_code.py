"""Counts each marked loop in the machine code that ptxas makes of a kernel.

The marks are comments, which ptxas drops. So each marked block of the PTX gets a line number that
tells its kind of loop, and nvdisasm shows that number beside the instructions that came from it.
"""

import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from control_flow import loops_of, shortest_way

MARK = re.compile(r"// orbit step (\d+)")
F64 = re.compile(r"D(ADD|MUL|FMA|SETP|MNMX)|[FI]2[FI]\S*\.F64|MUFU\.\w+64")
F32 = re.compile(r"F(ADD|MUL|FMA|SETP)")
STEPPING = re.compile(r"[DF](ADD|MUL|FMA)")
FIRST_TAG = 1000
BULB_OPERATIONS = 14
# The kinds of loop that a loop with a test at each step follows. See fractal/escape.hpp.
REPLAYED = 4 | 32 | 64

Counts = list[float]  # f64, f32 and all instructions


@dataclass
class Tools:
    ptxas: Path
    nvdisasm: Path


@dataclass
class Instruction:
    operation: str
    tag: int
    predicated: bool


def tagged(ptx: str) -> tuple[str, list[tuple[int, float]]]:
    """The PTX with tags for line numbers, and each tag's kind of loop and operations per step."""
    ptx = re.sub(r"(?m)^\s*\.(loc|file)\s.*\n", "", ptx.partition("\t.section\t.debug")[0])
    tags: list[tuple[int, float]] = []
    pieces = []
    for block in re.split(r"(?m)(^\$L__BB\w+:\n|^\{\n|^.*\bbra\b.*\n)", ptx):
        if kinds := MARK.findall(block):
            operations = len(re.findall(r"\b(?:add|sub|mul|fma)\.rn\.f", block))
            pieces += [f".loc 1 {FIRST_TAG + len(tags)} 0\n", block, ".loc 1 1 0\n"]
            tags.append((int(kinds[0]), max(operations, 1) / len(kinds)))
        else:
            pieces += [block, ".loc 1 1 0\n" if block == "{\n" else ""]
    return "".join(pieces) + '.file 1 "tags"\n', tags


def blocks_of(listing: str) -> tuple[list[list[Instruction]], list[set[int]]]:
    """A function's basic blocks and their successors. An exit leads to an empty last block."""
    blocks: list[list[Instruction]] = [[]]
    labels: dict[str, int] = {}
    jumps: dict[int, tuple[list[str], bool]] = {}
    tag = 0
    for line in listing.splitlines():
        if place := re.search(r"//## File .*line (\d+)", line):
            tag = int(place[1])
        elif label := re.match(r"(\.L_\w+):", line):
            labels[label[1]] = len(blocks)
            blocks.append([])
        elif code := re.match(r"\s+/\*\w+\*/\s+(@\S+ )?([\w.]+)(.*);", line):
            blocks[-1].append(Instruction(code[2], tag, bool(code[1])))
            # A call to a label is a jump.
            if re.match(r"BR[AX]|EXIT|RET", code[2]) or ("CALL" in code[2] and ".L_" in code[3]):
                sure = (
                    not code[1] and "," not in code[3].partition("`")[0] and ".DIV" not in code[2]
                )
                jumps[len(blocks) - 1] = (re.findall(r"\.L_\w+", code[3]) or ["exit"], not sure)
                blocks.append([])
    labels["exit"] = len(blocks)
    successors = []
    for i in range(len(blocks)):
        targets, falls = jumps.get(i, ([], True))
        successors.append(
            {labels[t] for t in targets if t in labels} | ({i + 1} if falls else set())
        )
    return [*blocks, []], [*successors, set()]


def loop_counts(listing: str, tags: list[tuple[int, float]]) -> dict[str, list[Counts]]:
    """For each kind of loop, the fields of `LoopCounts` in harness/model/kernel_stats.hpp."""
    blocks, successors = blocks_of(listing)
    loops = loops_of(successors)
    successors[-1] = {0}  # the next thread starts where this one did

    def count(members: list[int] | set[int], steps: float = 1) -> Counts:
        names = [own.operation for i in members for own in blocks[i]]
        totals = (
            sum(bool(kind.match(name)) for name in names) for kind in (F64, F32, re.compile(""))
        )
        return [round(total / steps, 3) for total in totals]

    def having(pattern: str) -> set[int]:
        return {i for i, b in enumerate(blocks) if any(re.match(pattern, o.operation) for o in b)}

    # Each tagged operation is a share of one step of the smallest loop around it.
    steps: dict[tuple[int, int], float] = {}
    for i, block in enumerate(blocks):
        around = [k for k, loop in enumerate(loops) if i in loop]
        for own in block:
            if around and own.tag >= FIRST_TAG and STEPPING.match(own.operation):
                kind, operations = tags[own.tag - FIRST_TAG]
                key = (kind, min(around, key=lambda k: len(loops[k])))
                steps[key] = steps.get(key, 0) + 1 / operations
    # Of a loop's copies, the one that is unrolled furthest counts, and of those the shortest.
    ranked = sorted(steps, key=lambda key: (round(steps[key]), -count(loops[key[1]])[2]))
    hot = {kind: (loops[k], round(steps[kind, k])) for kind, k in ranked if round(steps[kind, k])}

    found = {}
    for kind, (loop, unrolled) in sorted(hot.items()):
        replay = hot.get(kind & ~REPLAYED, (loop, 0))[0]
        copies = {i for key in steps if key[0] == kind and round(steps[key]) for i in loops[key[1]]}
        lengths = [0 if i in loop | replay else len(block) for i, block in enumerate(blocks)]
        stops = [replay - loop, having("ST[G.]"), having("ATOMG|ATOM[.]"), having("LD[G.]"), copies]
        pixel = shortest_way(successors, lengths, loop, [stop for stop in stops if stop])
        outer = min((other for other in loops if other > loop), key=len, default=set())
        within = [targets & outer for targets in successors]
        turn = shortest_way(within, lengths, loop, [loop])
        rest = [count([i for i in way if lengths[i] and i not in copies]) for way in (turn, pixel)]
        # The model charges the bulb test where it is on, and ptxas may have left it no branch.
        for unit, pattern in enumerate((F64, F32)):
            guarded = sum(
                o.predicated and bool(pattern.match(o.operation))
                for i in pixel
                if lengths[i]
                for o in blocks[i]
            )
            rest[1][unit] -= BULB_OPERATIONS if guarded >= BULB_OPERATIONS else 0
        inner = [other for other, _ in hot.values() if other < loop]
        found[str(kind)] = [count(loop.difference(*inner), unrolled), *rest]
    return found


def machine_counts(
    ptx: str, symbols: list[str], architecture: int, tools: Tools
) -> dict[str, dict[str, object]]:
    """By symbol: its registers, and its loops by kind."""
    text, tags = tagged(ptx)
    with tempfile.TemporaryDirectory() as folder:
        source, cubin = Path(folder) / "tagged.ptx", Path(folder) / "tagged.cubin"
        source.write_text(text)
        flags = [
            "-v",
            "-lineinfo",
            "-fmad=false",
            f"-arch=sm_{architecture}",
            "-e",
            ",".join(symbols),
        ]
        log = subprocess.check_output(
            [tools.ptxas, *flags, source, "-o", cubin], stderr=subprocess.STDOUT, text=True
        )
        listing = subprocess.check_output([tools.nvdisasm, "-c", "-g", cubin], text=True)
    registers = dict(re.findall(r"entry function '(\w+)'.*?Used (\d+) reg", log, re.DOTALL))
    parts = re.split(r"(?m)^\.text\.(\w+):$", listing)
    return {
        symbol: {"registers": int(registers[symbol]), **loop_counts(code, tags)}
        for symbol, code in zip(parts[1::2], parts[2::2], strict=True)
        if symbol in symbols
    }
