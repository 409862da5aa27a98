"""Users' C, C++ and OpenCL files, and the commands that take them."""

import json
import os
import shutil

import pytest
from helpers.own_kernels import KERNELS, SMALL, own_record, said

TEMPLATE = """
#include <math.h>
void draw(int* out, int width, int height, double xmin, double ymax, double step, int limit) {{
  for (int j = 0; j < height; ++j) for (int i = 0; i < width; ++i) {{
    double a = {a}, b = ymax - j * step, x = 0, y = 0;
    int n = 0;
    for (; n < {limit} && {test}; ++n) {{
      double next = x * x - y * y + a;
      y = 2 * x * y + b, x = next;
    }}
    out[{index}] = {value};
  }}
}}
"""
PLAIN = {
    "a": "xmin + i * step",
    "limit": "limit",
    "test": "x * x + y * y <= 4",
    "index": "j * width + i",
    "value": "n",
}
SMOOTH = "n == limit ? 0 : 1000 * (n + 3 - log2(log2(x * x + y * y)))"


def written(bench, name="k.c", **changes):
    (bench.folder / name).write_text(TEMPLATE.format(**PLAIN | changes))
    return name


def convention_of(bench, *words):
    return own_record(bench, f"run {SMALL} --variant serial --source", *words)["convention"]


def test_the_answer_has_the_verdict_the_times_and_advice(bench):
    text = said(bench(f"check {SMALL}", KERNELS / "both_ends.c"))
    for words in ("is right", "both ends included", "row 0 at the bottom", "the inside is 0"):
        assert words in text
    assert all(f" {name} " in text for name in ("serial", "tbb", "simd"))
    assert "of its steps are inside the set" in text


def test_missing_columns_are_named_and_drawn(bench):
    done = bench("check", KERNELS / "tail.cpp", status=1)
    assert "the last 3 columns are never written" in said(done)
    assert "." * 59 + "X\n" in done.stdout


def test_an_opencl_file(bench):
    devices = json.loads(bench("list devices --json").stdout)
    if not os.environ.get("MB_NEED_OPENCL") and "opencl" not in json.dumps(devices).lower():
        pytest.skip("no OpenCL")
    assert convention_of(bench, KERNELS / "center.cl").startswith("f32")
    bench(f"check {SMALL} --out check.json", KERNELS / "center.cl")
    assert "missing" not in bench("merge check.json --out all.json").stderr


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"index": "i * height + j"}, "column by column"),
        ({"index": "j * width + width - 1 - i"}, "column 0 at the right"),
        ({"test": "x * x + y * y < 256"}, "radius 16"),
        ({"a": "(float)(xmin + i * step)"}, "f32"),
        ({"value": "n == limit"}, "colors"),
        ({"value": SMOOTH}, "f64, pixel corners, row 0 at the top, smooth values"),
    ],
)
def test_another_convention_is_no_fault(bench, changes, words):
    assert words in convention_of(bench, written(bench, **changes))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"limit": "limit / 2"}, "it stops after about"),
        ({"test": "x * x + y * y <= 2"}, "against 2 and not 4"),
        ({"test": "x * x + x * x <= 4", "value": "n == limit ? 0 : 7 * n"}, "wrong"),
        ({"value": "7"}, "does not have the set's shape"),
        ({"index": "j * width + i + (width % 2 ? 1L << 40 : 0)"}, "at 203x131, it crashed"),
        ({"value": "i < width % 16 ? 3 * n + 3 : 3 * n"}, "at 203x131"),
    ],
)
def test_a_bug_is_found(bench, changes, cause, monkeypatch):
    # In a sanitizer build, ASan would turn the crash into an exit.
    monkeypatch.setenv("ASAN_OPTIONS", "handle_segv=0", prepend=":")
    assert cause in said(bench("check", written(bench, **changes), status=1))


def test_a_float_where_a_double_was_meant(bench):
    bench("check --precision f64", written(bench, a="(float)(xmin + i * step)"), status=1)


def test_a_step_and_a_limit_that_are_fixed_in_the_source(bench):
    call = "draw(out, W, H, -0.5 - W * 0.005, H * 0.005, 0.01, 300)"
    words = "run --size 200x100 --center -0.5,0 --span 2 --variant serial --repetitions 1 --source"
    record = own_record(bench, words, written(bench), "--call", call)
    assert record["view"]["iterations"] == 300
    assert "--bounds" in bench("check k.c --call", call, status=2).stderr


def test_it_is_a_variant_of_the_other_commands(bench):
    name = written(bench, limit="limit + (int)(0 * SPARE)")
    flags = f"--source {name} --define SPARE=1,fmax(2,3) --size 40x30 --iterations 50"
    bench(f"run {flags} --variant serial --repetitions 2 --out a.json")
    serial, *own = sorted(bench.read("a.json")["results"], key=lambda r: "source_file" in r)
    assert serial["variant"] == "serial"
    assert [record["params"]["define-SPARE"] for record in own] == [1, "fmax(2,3)"]
    assert all(record["speedup_serial"] > 0 and record["source_hash"] for record in own)
    assert name in bench("compare a.json a.json --fail-if-slower 10").stdout
    assert name in bench(f"benchmark {flags} --benchmark_min_time=0.001").stdout
    assert f"--source {name}" in bench(f"tune {flags} --budget 1").stdout
    bench("report a.json --out report")
    assert name in (bench.folder / "report/index.html").read_text()


def test_a_changed_header_is_compiled_again(bench):
    (bench.folder / "more headers").mkdir()
    header = bench.folder / "more headers/value.h"
    source = bench.folder / written(bench, value="VALUE")
    source.write_text('#include "value.h"\n' + source.read_text())
    for value, status in (("n", 0), ("7", 1)):
        header.write_text(f"#define VALUE {value}\n")
        bench("verify --size 40x30 --source k.c --include", header.parent, status=status)


def test_no_text_reaches_a_shell(bench):
    name = written(bench, "a b;$(touch ran)`touch ran`.c")
    bench("verify --size 40x30 --source", name, "--define", "X=$(touch ran)")
    assert not list(bench.folder.glob("ran*"))


def test_a_study_cannot_name_a_source(bench):
    study = {"schema": 1, "sweeps": [{"source": written(bench)}]}
    (bench.folder / "study.json").write_text(json.dumps(study))
    assert "source" in bench("run study.json", status=2).stderr


def test_what_cannot_be_understood_says_why(bench):
    def error(*words, **options):
        return bench("check", *words, status=2, **options).stderr

    assert "k.c:11:" in error(written(bench, value="m"))
    assert "no-such-cc" in error(written(bench), env=os.environ | {"CC": "no-such-cc"})
    assert "absent.c" in error("absent.c")
    (bench.folder / "odd.c").write_text("#define K 3\nvoid f(int* out, int w, double spam) {}")
    assert "?spam" in error("odd.c")
    assert "#ifndef K" in error("odd.c", "--define", "K=1,2")
    shutil.copy(bench.folder / "k.c", bench.folder / "k.txt")
    assert ".cu, .cl, .c or .cpp" in error("k.txt")


@pytest.mark.parametrize(
    ("name", "status", "words"),
    [
        ("noise.c", 1, "do not follow from the orbit"),
        ("gives_up.cpp", 1, "it stops after about 99 steps and not 200"),
        ("shared_variables.c", 1, "a data race"),
        ("once.cpp", 1, "only its first call draws"),
        ("bands.cpp", 0, "its load is uneven"),
    ],
)
def test_a_common_habit_gets_its_verdict(bench, name, status, words):
    assert words in said(bench(f"check {SMALL}", KERNELS / name, status=status))


def test_kept_results_are_not_timed(bench):
    done = bench("check --size 400x240 --out k.json", KERNELS / "remembers.cpp")
    assert "It keeps its results" in said(done)
    assert bench.read("k.json")["results"][0]["speedup_serial"] < 10


def test_a_mask_with_a_part_of_the_limit_is_wrong(bench):
    name = written(bench, limit="limit / 10", value="n == limit / 10")
    assert "it stops after about" in said(bench("check", name, status=1))


def test_a_fixed_limit_is_not_taken_from_colors(bench):
    name = written(bench, limit="3000", value="n == 3000 ? 0 : 75 + 2 * (n < 90 ? n : 90)")
    call = "draw(out, W, H, xmin, ymax, step, 0)"
    assert "a limit of 3000" in said(bench("check --size 160x96", name, "--call", call))


def test_the_judged_function_is_named_and_so_are_the_others(bench):
    written(bench, "fast.c", value="7")
    text = said(bench(f"check {SMALL} fast.c", written(bench, "naive.c"), status=1))
    assert "fast.c is wrong" in text
    assert "not judged draw in naive.c" in text


RACY_OPENCL = """
kernel void mandel(global int* out, int width, int height, float xmin, float ymax, float step,
                   int limit) {
  const int i = get_global_id(0), j = get_global_id(1);
  float a = xmin + i * step, b = ymax - j * step, x = 0, y = 0, next;
  int n = 0;
  for (; n < limit && x * x + y * y <= 4; ++n)
    next = x * x - y * y + a, y = 2 * x * y + b, x = next;
  out[j * width] = n;
  out[j * width + i] = n;
}
"""


def test_opencl_is_right_at_its_own_size_and_oclgrind_finds_a_race(bench):
    if not shutil.which("oclgrind"):
        pytest.skip("no Oclgrind")
    bench(f"check {SMALL}", KERNELS / "global_size.cl")
    (bench.folder / "k.cl").write_text(RACY_OPENCL)
    assert "Oclgrind finds a" in said(bench(f"check {SMALL} k.cl", status=1))
