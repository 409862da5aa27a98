"""What nvcc made of the kernels."""

import functools
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import BUILD, ROOT
from helpers.own_kernels import NVCC

sys.path.insert(0, str(ROOT / "cmake"))
import kernel_stats
import machine_code

PTX = os.environ.get("MB_PTX")
pytestmark = pytest.mark.skipif(not PTX, reason="this build has no CUDA")


@functools.cache
def all_kernels():
    files = {
        kernel_stats.ptx_of(Path(PTX), path.name.split(".")[0]) for path in Path(PTX).glob("*.ptx")
    }
    return {
        kernel_stats.body_name(symbol): lines
        for file in files
        for symbol, lines in kernel_stats.entries(kernel_stats.with_marks(file.read_text()))
    }


def kernels(*names):
    return {
        name: lines
        for name, lines in all_kernels().items()
        if re.match(rf"(.*::)?({'|'.join(names)})<", name)
    }


def stores(lines):
    return re.findall(r"st\.global\.(?:v\d\.)?[a-z](\d+)", "\n".join(lines))


def stats():
    return json.loads((BUILD / "kernel-stats.json").read_text())


def described():
    listed = subprocess.check_output([BUILD / "mandelbench", "list", "kernels", "--json"])
    return {kernel["name"]: kernel for kernel in json.loads(listed)}


def test_rgba4_is_one_word_store_and_rgb3_is_three_byte_stores():
    grid = kernels("general")
    assert grid
    for name, lines in grid.items():
        # Each layout has its own branch, so each has its own block.
        blocks = ["\n".join(block) for block in kernel_stats.basic_blocks(lines)[0]]
        bits = {block: re.findall(r"st\.global\.[a-z](\d+)", block) for block in blocks}
        opaque_alpha = "-16777216"
        assert [bits[block] for block in blocks if opaque_alpha in block] == [["32"]], name
        byte_stores = sorted(sizes for sizes in bits.values() if "8" in sizes)
        assert byte_stores == [["8"], ["8", "8", "8"]], name  # gray1 and rgb3


def test_rungs_1_to_3_differ_in_their_indexing_and_their_stores():
    flat, square, aligned = (
        all_kernels()[name]
        for name in (
            "thread_per_pixel<double>",
            "blocks_2d<double>",
            "aligned_stores<double, unsigned int>",
        )
    )
    assert ["%tid.y" in "".join(lines) for lines in (flat, square, aligned)] == [False, True, True]
    assert [stores(lines) for lines in (flat, square, aligned)] == [["8"] * 3, ["8"] * 3, ["32"]]


def test_rung_4_has_a_loop_for_each_pixel():
    unrolled = kernels("unrolled")
    assert {int(name[:-1].split()[-1]) for name in unrolled} >= {1, 32, 64, 96}
    for name, lines in unrolled.items():
        pixels = int(name[:-1].split()[-1])
        # nvcc may make a copy of the kernel for Julia sets.
        copies, rest = divmod(len(stores(lines)), pixels * (3 if "Rgb" in name else 1))
        assert copies >= 1 and rest == 0, name
        assert len(list(kernel_stats.innermost_loops(lines))) >= pixels, name


@pytest.mark.parametrize(
    ("name", "loop", "operations"),
    [
        ("thread_per_pixel<double>", "0", 7),
        ("derivative_exit<double>", "0", 10),
        ("deferred_tests<double>", "4", 4),
        ("persistent_warps<double>", "4", 4),
        ("interior_checks<double, unsigned int, true>", "0", 9),
        ("fixed_stretches<double, 16>", "32", 4 + 3 / 16),
        ("integer_doubling<double, 16>", "32", 3 + 3 / 16),
        ("high_word_tests", "64", 3),
    ],
)
def test_a_rungs_step_has_the_operations_that_its_file_says(name, loop, operations):
    assert stats()["kernels"][name]["loops"][loop]["f64"] == operations


def test_the_kernels_that_cooperate_have_the_instructions_for_it():
    def users(pattern):
        return {
            name.split("<")[0]
            for name, lines in all_kernels().items()
            if re.search(pattern, "\n".join(lines))
        }

    assert users(r"shfl\.sync") >= {"persistent_warps", "lane_refill", "tuned"}
    assert "lane_refill" in users(r"vote\.sync\.ballot") & users(r"popc\.")
    assert "mariani_silver" in users(r"bar(rier)?\.sync") & users(r"(atom|red)\.shared")
    alone = {
        "thread_per_pixel",
        "blocks_2d",
        "aligned_stores",
        "unrolled",
        "derivative_exit",
        "deferred_tests",
        "interior_checks",
    }
    assert not alone & users(r"shfl\.|vote\.|bar(rier)?\.|atom\.")


@pytest.mark.skipif(not (BUILD / "mandelbench").exists(), reason="only the kernels were built")
def test_every_instance_fits_the_largest_block_that_its_kernel_allows():
    for kernel in described().values():
        for name in kernel["instances"]:
            assert stats()["kernels"][name]["registers"] * kernel["max_threads"] <= 65536, name


def test_f32_kernels_have_no_f64_arithmetic():
    bare = {name: lines for name, lines in all_kernels().items() if "shading" not in name}
    singles = {
        name: lines for name, lines in bare.items() if "<float" in name or "FloatPair" in name
    }
    assert singles
    for name, lines in singles.items():
        assert kernel_stats.count(lines)["f64"] == 0, name
    loops = {
        name: kernel["loops"] for name, kernel in stats()["kernels"].items() if "<float" in name
    }
    assert any(loops.values())
    for name, by_kind in loops.items():
        assert all(loop["f64"] == 0 < loop["f32"] for loop in by_kind.values()), name


def test_plain_loops_are_not_contracted_and_cannot_be():
    checked = 0
    for name, lines in kernels(
        "general", "interleaved", "complex_escape", "lane_refill", "mariani_silver"
    ).items():
        for loop in kernel_stats.innermost_loops(lines):
            text = "\n".join(loop)
            assert ("fma." in text) == (not re.search(r"Arithmetic\)1|Unfused", name)), name
            # ptxas may fuse only the operations that have no rounding mode.
            assert not re.search(r"\b(mul|add|sub)\.f(32|64)", text), name
            checked += 1
    assert checked


def test_no_kernel_spills_or_uses_local_memory():
    assert stats()["kernels"].keys() == all_kernels().keys()
    assert [name for name, kernel in stats()["kernels"].items() if kernel["local_bytes"]] == []


def test_the_fused_loop_has_seven_operations_and_four_when_deferred():
    grid = stats()["kernels"][
        "general<double, mandelbench::Quadratic<(mandelbench::Arithmetic)0>, 4>"
    ]
    assert (grid["loops"]["0"]["f64"], grid["loops"]["4"]["f64"]) == (7, 4)


@pytest.mark.parametrize("architecture", [75, 89])
def test_the_hot_loops_are_short_in_the_machine_code(architecture):
    tools = machine_code.Tools(shutil.which("ptxas"), shutil.which("nvdisasm"))
    assert tools.nvdisasm or "MB_NEED_NVDISASM" not in os.environ
    if not tools.nvdisasm or not tools.ptxas:
        pytest.skip("no nvdisasm")
    loops = {}
    for unit in ("ladder_kernels", "other_kernels"):
        path = kernel_stats.ptx_of(Path(PTX), unit)
        if kernel_stats.architecture_of(path) > architecture:
            pytest.skip("this build is for a later architecture")
        ptx = kernel_stats.with_marks(path.read_text())
        names = {symbol: kernel_stats.body_name(symbol) for symbol, _ in kernel_stats.entries(ptx)}
        hot = r"tuned<(double|float), \S+ (1|16|32), false,|perturb<false, \w+::DeepOrbit"
        symbols = [symbol for symbol, name in names.items() if re.match(hot, name)]
        for symbol, own in machine_code.machine_counts(ptx, symbols, architecture, tools).items():
            loops[names[symbol]] = (own.get("32") or own["64"])[0]
    assert len(loops) >= 6
    for name, (f64, f32, issued) in loops.items():
        if name.startswith("perturb"):
            assert 6 <= f64 <= 7
        elif "double" in name:
            assert 3 <= f64 <= 3.2, name
        else:
            assert f64 == 0 < 3 <= f32 < issued <= 5, name


def test_every_marked_loop_of_a_modelled_kernel_has_machine_counts():
    kept = json.loads((ROOT / "results/kernel-stats.json").read_text())["kernels"]
    for name, kernel in kept.items():
        for counts in kernel["machine"].values() if kernel["loops"] else []:
            for kind, loop in kernel["loops"].items():
                if re.search("shading|perturb|FloatPair", name):
                    continue
                step, _, pixel = counts[kind]
                assert step[0] + step[1] == pytest.approx(loop["f64"] + loop["f32"], rel=0.25), name
                assert pixel[2] > 0, name


def test_the_counts_kept_for_builds_without_nvcc_are_fresh():
    kept = json.loads((ROOT / "results/kernel-stats.json").read_text())
    advice = "copy build/kernel-stats.json to results/"
    assert kept["kernels"]
    assert kept["kernels"].keys() <= stats()["kernels"].keys(), advice
    names = json.loads((ROOT / "results/kernel-names.json").read_text())
    assert names == {name: own["launches"] for name, own in described().items()}, "report/update"
    if kept["origin"] == stats()["origin"]:
        assert all(stats()["kernels"][k] == v for k, v in kept["kernels"].items()), advice


@pytest.mark.parametrize("other", [False, True])
def test_counts_that_stand_for_another_compilers_say_whose_they_are(tmp_path, other):
    kept = json.loads((ROOT / "results/kernel-stats.json").read_text())
    own = json.loads((BUILD / "kernel-stats.json").read_text())["origin"]
    kept["origin"] = "nvcc 1.0 for sm_10" if other else own
    (tmp_path / "kept.json").write_text(json.dumps(kept))
    flags = {
        "ptx": PTX,
        "ptxas": Path(NVCC).with_name("ptxas"),
        "occupancy": next(BUILD.glob("**/occupancy_limits")),
        "nvcc-version": own.split()[1],
        "kept": tmp_path / "kept.json",
        "out": tmp_path / "out.json",
    }
    words = [f"--{name}={value}" for name, value in flags.items()]
    subprocess.run(
        [sys.executable, "-B", kernel_stats.__file__, *words, "other_kernels"], check=True
    )
    made = json.loads((tmp_path / "out.json").read_text())
    assert made.get("machine_origin") == (kept["origin"] if other else None)
