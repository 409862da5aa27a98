"""Reads each kernel's instruction counts from nvcc's PTX and from the machine code.

Assembling for every architecture takes minutes. So the counts that are kept in results/ stand,
unless a kernel is new, or the compiler is the same and the kernel's PTX is not. Where they stand
for another compiler's, the output says whose they are.
"""

import argparse
import json
import os
import re
import subprocess
import zlib
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from control_flow import loops_of
from machine_code import MARK, Tools, machine_counts

# Those of the GPUs in results/published/gpus.csv, as far as CUDA 13 has them.
ARCHITECTURES = (75, 80, 86, 89, 90, 120)
ARITHMETIC = re.compile(r"(add|sub|mul|fma|div|rcp|sqrt|setp|min|max|cvt)\.")
# ptxas folds these into their neighbors.
FREE = re.compile(r"(mov|neg|abs|ld\.param|cvta|(and|or|not|xor)\.pred|bra\.uni)\b")
# The kinds of loop in fractal/escape.hpp.
TESTED, DEFERRED, FIXED, HIGH_WORDS = 0, 4, 32, 64
BY_SHAPE = "// orbit step 128"


def output_of(*command: str | Path) -> str:
    return subprocess.run(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=True
    ).stdout


def entries(ptx: str) -> Iterator[tuple[str, list[str]]]:
    """Each kernel's symbol and lines."""
    for match in re.finditer(r"\.entry (\w+)\(.*?\n\{\n(.*?)\n\}\n", ptx, re.DOTALL):
        lines = (line.strip() for line in match[2].splitlines())
        yield match[1], [line for line in lines if not line.startswith((".loc", "$L__tmp"))]


def body_name(symbol: str) -> str:
    """The kernel's body type or function, spelled as the program's own demangler spells it."""
    readable = output_of("c++filt", symbol).strip()
    if function := re.match(r"(?:void )?mandelbench::gpu::(?:\w+::)*(\w+(<.*?>)?)\(", readable):
        return function[1]
    return readable[readable.rindex(">(") + 2 : -1]


def basic_blocks(lines: list[str]) -> tuple[list[list[str]], list[set[int]]]:
    """The blocks, and each one's successors."""
    blocks: list[list[str]] = [[]]
    for line in filter(None, lines):
        if line.endswith(":") or (blocks[-1] and re.search(r"\b(bra|ret)\b", blocks[-1][-1])):
            blocks.append([])
        blocks[-1].append(line)
    labels = {block[0][:-1]: i for i, block in enumerate(blocks) if block and block[0][-1] == ":"}
    successors = []
    for i, block in enumerate(blocks):
        last = block[-1] if block else ""
        target = re.search(r"\bbra(?:\.uni)?\s+(\S+);", last)
        falls_through = not last.startswith(("bra", "ret")) and i + 1 < len(blocks)
        successors.append(
            ({labels[target[1]]} if target else set()) | ({i + 1} if falls_through else set())
        )
    return blocks, successors


def natural_loops(lines: list[str]) -> tuple[list[list[str]], list[set[int]]]:
    """The blocks, and those of each loop."""
    blocks, successors = basic_blocks(lines)
    return blocks, loops_of(successors)


def innermost_loops(lines: list[str]) -> Iterator[list[str]]:
    """The lines of the smallest natural loop around each marked block, the most marked last."""
    blocks, loops = natural_loops(lines)
    marks = [len(MARK.findall("\n".join(block))) for block in blocks]
    for i in sorted(range(len(blocks)), key=marks.__getitem__):
        around = [body for body in loops if i in body]
        if around and marks[i]:
            innermost = min(around, key=len)
            yield [line for member in sorted(innermost) for line in blocks[member]]


def with_marks(ptx: str) -> str:
    """A rung is plain CUDA with no marks. This gives it those that `mark_step` would leave."""
    return re.sub(
        r"(\.entry _ZN11mandelbench3gpu6ladder\w+\(.*?\n\{\n)(.*?)(\n\}\n)",
        lambda match: match[1] + "\n".join(marked(match[2].splitlines())) + match[3],
        ptx,
        flags=re.DOTALL,
    )


def marked(lines: list[str]) -> list[str]:
    """A step is x * x added to another FMA's result, and a loop's kind follows from its tests."""
    lines = [
        line.strip()
        for line in lines
        if not line.strip().startswith((".loc\t", ".loc ", "$L__tmp"))
    ]
    fused, stepping, has_marks = set(), [], BY_SHAPE in lines
    for line in lines:
        if fma := re.fullmatch(r"fma\.rn\.f\d+\s+(\S+), (\S+), (\S+), (\S+);", line):
            if fma[2] == fma[3] and fma[4] in fused and not has_marks:
                stepping.append(BY_SHAPE)
            fused.add(fma[1])
        stepping.append(line)
    blocks, loops = natural_loops(stepping)
    stepping_loops = [loop for loop in loops if any(BY_SHAPE in blocks[i] for i in loop)]

    def kind_of(loop: set[int]) -> tuple[int, float]:
        if any(other < loop and kind_of(other)[0] == DEFERRED for other in stepping_loops):
            return DEFERRED, 0  # what is left over where the compiler has unrolled that one
        own = [line for i in loop for line in blocks[i]]
        steps = own.count(BY_SHAPE)
        tests = re.findall(r"setp\.[lg][te]u?\.(f\d+)", "\n".join(own))
        operations = count(own, steps)
        if operations["f64"] and tests and "f64" not in tests:
            return HIGH_WORDS, 0
        if len(tests) >= steps:
            return TESTED, 0
        return FIXED if tests else DEFERRED, operations["f64"] + operations["f32"]

    kinds = {
        i: kind_of(min(around, key=len))
        for i, block in enumerate(blocks)
        if BY_SHAPE in block and (around := [loop for loop in loops if i in loop])
    }
    # Beside its fast steps, a kernel may have stretches of plain ones to fall back on.
    fastest = min((cost for kind, cost in kinds.values() if kind in (FIXED, HIGH_WORDS)), default=0)
    result = []
    for i, block in enumerate(blocks):
        kind, cost = kinds.get(i, (TESTED, 0))
        mark = f"// orbit step {DEFERRED if kind == FIXED and cost > fastest else kind}"
        result += [mark if line == BY_SHAPE else line for line in block]
    return [line if line.endswith(":") else f"\t{line}" for line in result]


def count(lines: list[str], steps: int = 1) -> dict[str, float]:
    operations = [
        re.sub(r"^@\S+\s+", "", line).split()[0]
        for line in lines
        if line.endswith(";") and not line.startswith(".")
    ]
    operations = [operation for operation in operations if not FREE.match(operation)]
    arithmetic = [operation for operation in operations if ARITHMETIC.match(operation)]
    return {
        "f64": sum(".f64" in operation for operation in arithmetic) / steps,
        "f32": sum(".f32" in operation for operation in arithmetic) / steps,
        "all": len(operations) / steps,
    }


def loop_counts(lines: list[str]) -> dict[str, dict[str, float]]:
    """By the kind of loop. Of a loop's copies, the one that is unrolled furthest counts."""
    found = {}
    for loop in innermost_loops(lines):
        kinds = MARK.findall("\n".join(loop))
        if len(set(kinds)) == 1:
            found[kinds[0]] = count(loop, len(kinds))
    return dict(sorted(found.items()))


def ptx_of(folder: Path, kernel_file: str) -> Path:
    """nvcc names the file after the architecture if it builds several. This takes the nearest to
    sm_75, which the model was fitted with."""
    candidates = [*folder.glob(f"{kernel_file}.ptx"), *folder.glob(f"{kernel_file}.compute_*.ptx")]
    return min(candidates, key=lambda ptx: abs(architecture_of(ptx) - 75))


def architecture_of(ptx: Path) -> int:
    return int(re.findall(r"\.target sm_(\d+)", ptx.read_text())[0])


def ptxas_usage(ptx: Path, ptxas: Path) -> dict[str, list[str]]:
    """Each kernel's stack bytes, spilled bytes and registers."""
    architecture = f"sm_{architecture_of(ptx)}"
    log = (ptx.parent / f"{ptx.name.split('.')[0]}.log").read_text()
    if f"for '{architecture}'" not in log:  # a build with PTX only
        log = output_of(ptxas, "-v", "-fmad=false", f"-arch={architecture}", ptx, "-o", os.devnull)
    pattern = (
        rf"entry function '(\w+)' for '{architecture}'"
        r".*?(\d+) bytes stack frame, (\d+) bytes spill.*?Used (\d+) reg"
    )
    return {symbol: numbers for symbol, *numbers in re.findall(pattern, log, re.DOTALL)}


def file_stats(ptx: Path, ptxas: Path) -> dict[str, dict[str, Any]]:
    """By symbol."""
    usage = ptxas_usage(ptx, ptxas)
    kernels = {}
    for symbol, lines in entries(with_marks(ptx.read_text())):
        stack, spill, registers = map(int, usage[symbol])
        first_mark = next((i for i, line in enumerate(lines) if MARK.match(line)), len(lines))
        kernels[symbol] = {
            # A kernel's labels are numbered by its place in the unit.
            "checksum": zlib.crc32(re.sub(r"\$L__BB\d+", "", "\n".join(lines)).encode()),
            "registers": registers,
            "local_bytes": stack + spill,
            "instructions": count(lines)["all"],
            "setup": count(lines[:first_mark]),
            "loops": loop_counts(lines),
        }
    return kernels


def add_machine_counts(ptx: Path, kernels: dict[str, dict[str, Any]], tools: Tools) -> None:
    """To those that have none."""
    symbols = [name for name, own in kernels.items() if own["loops"] and "machine" not in own]
    if not symbols:
        return
    known = output_of(tools.ptxas, "--help")
    wanted = [n for n in ARCHITECTURES if n >= architecture_of(ptx) and f"'sm_{n}'" in known]
    text = with_marks(ptx.read_text())
    with ProcessPoolExecutor() as pool:
        jobs = {n: pool.submit(machine_counts, text, symbols, n, tools) for n in wanted}
    for architecture, job in jobs.items():
        try:
            for symbol, counts in job.result().items():
                kernels[symbol].setdefault("machine", {})[str(architecture)] = counts
        except subprocess.CalledProcessError as error:
            print(f"{error.cmd[0]} failed for sm_{architecture}; the model uses other counts")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ptx", type=Path, required=True, help="the folder that nvcc kept")
    parser.add_argument("--ptxas", type=Path, required=True)
    parser.add_argument("--occupancy", type=Path, required=True, help="prints the limits")
    parser.add_argument("--nvcc-version", required=True)
    parser.add_argument("--nvdisasm", type=Path)
    parser.add_argument("--kept", type=Path, help="an earlier output, whose machine counts stand")
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("kernel_files", nargs="+", type=Path)
    arguments = parser.parse_args()

    files = [ptx_of(arguments.ptx, path.stem) for path in arguments.kernel_files]
    origin = f"nvcc {arguments.nvcc_version} for sm_{architecture_of(files[0])}"
    kept = json.loads(arguments.kept.read_text()) if arguments.kept else {"kernels": {}}
    kernels = {}
    borrowed = ""
    for ptx in files:
        stats = file_stats(ptx, arguments.ptxas)
        for symbol, own in stats.items():
            kernels[name := body_name(symbol)] = own
            earlier = kept["kernels"].get(name, {})
            if "machine" in earlier and (kept["origin"] != origin or earlier | own == earlier):
                own["machine"] = earlier["machine"]
                if kept["origin"] != origin:
                    borrowed = f'"machine_origin": {json.dumps(kept["origin"])}, '
        if arguments.nvdisasm:
            add_machine_counts(ptx, stats, Tools(arguments.ptxas, arguments.nvdisasm))
    rows = ",\n".join(
        f"  {json.dumps(name)}: {json.dumps(kernels[name], separators=(',', ':'))}"
        for name in sorted(kernels)
    )
    arguments.out.write_text(
        f'{{{borrowed}"origin": "{origin}",\n'
        f' "occupancy": {output_of(arguments.occupancy).strip()},\n'
        f' "kernels": {{\n{rows}\n }}}}\n'
    )


if __name__ == "__main__":
    main()
