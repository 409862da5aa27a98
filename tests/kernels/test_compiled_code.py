"""What nvcc made of the kernels."""

import json
import os
import re
import sys
from pathlib import Path

import pytest
from conftest import BUILD, ROOT

sys.path.insert(0, str(ROOT / "cmake"))
import kernel_stats

PTX = os.environ.get("MB_PTX")
pytestmark = pytest.mark.skipif(not PTX, reason="this build has no CUDA")


def kernels(*files):
    found = {}
    for file in files:
        for symbol, lines in kernel_stats.entries(kernel_stats.ptx_of(Path(PTX), file).read_text()):
            found[kernel_stats.body_name(symbol)] = lines
    return found


def stats():
    return json.loads((BUILD / "kernel-stats.json").read_text())


def test_rgba4_is_one_word_store_and_rgb3_is_three_byte_stores():
    grid = kernels("grid")
    assert len(grid) == 32
    for name, lines in grid.items():
        # Each layout has its own branch, so each has its own block.
        blocks = ["\n".join(block) for block in kernel_stats.basic_blocks(lines)[0]]
        bits = {block: re.findall(r"st\.global\.[a-z](\d+)", block) for block in blocks}
        opaque_alpha = "-16777216"
        assert [bits[block] for block in blocks if opaque_alpha in block] == [["32"]], name
        byte_stores = sorted(sizes for sizes in bits.values() if "8" in sizes)
        assert byte_stores == [["8"], ["8", "8", "8"]], name  # gray1 and rgb3


def test_f32_kernels_have_no_f64_arithmetic():
    bare = kernels("grid", "tuned", "array", "complex", "bare_steps")
    singles = {name: lines for name, lines in bare.items() if "<float" in name}
    assert len(singles) > 30
    for name, lines in singles.items():
        assert kernel_stats.count(lines)["f64"] == 0, name
    loops = {
        name: kernel["loops"] for name, kernel in stats()["kernels"].items() if "<float" in name
    }
    assert sum(map(len, loops.values())) > 50
    for name, by_kind in loops.items():
        assert all(loop["f64"] == 0 < loop["f32"] for loop in by_kind.values()), name


def test_plain_loops_are_not_contracted_and_cannot_be():
    checked = 0
    for name, lines in kernels("grid", "tuned", "complex").items():
        for loop in kernel_stats.innermost_loops(lines):
            text = "\n".join(loop)
            assert ("fma." in text) == ("Arithmetic)0" in name), name
            # ptxas may fuse only the operations that have no rounding mode.
            assert not re.search(r"\b(mul|add|sub)\.f(32|64)", text), name
            checked += 1
    assert checked > 60


def test_no_kernel_spills_or_uses_local_memory():
    assert len(stats()["kernels"]) > 80
    assert [name for name, kernel in stats()["kernels"].items() if kernel["local_bytes"]] == []


def test_the_fused_loop_has_seven_operations_and_four_when_deferred():
    grid = stats()["kernels"]["mandelbench::gpu::GridKernel<double, (mandelbench::Arithmetic)0, 4>"]
    assert (grid["loops"]["0"]["f64"], grid["loops"]["4"]["f64"]) == (7, 4)


def test_the_counts_kept_for_builds_without_nvcc_are_fresh():
    kept = json.loads((ROOT / "results/kernel-stats.json").read_text())
    advice = "copy build/kernel-stats.json to results/"
    assert len(kept["kernels"]) > 80
    assert kept["kernels"].keys() <= stats()["kernels"].keys(), advice
    if kept["origin"] == stats()["origin"]:
        assert all(stats()["kernels"][k] == v for k, v in kept["kernels"].items()), advice
