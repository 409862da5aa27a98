"""What a user's code, and its compilation, may do to the user's files and to our output."""

import csv
import json
import os
import signal
import time

import pytest
from helpers.own_kernels import SMALL

KERNEL = """#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
void counts(int* out, int width, int height, int limit,
            double x0, double x1, double y0, double y1) {
  BEFORE;
  for (int j = 0; j < height; ++j)
    for (int i = 0; i < width; ++i) {
      double a = x0 + i * (x1 - x0) / width, b = y0 + j * (y1 - y0) / height, x = 0, y = 0;
      int n = 0;
      for (; n < limit && x * x + y * y <= 4; ++n) {
        double next = x * x - y * y + a;
        y = 2 * x * y + b;
        x = next;
      }
      out[j * width + i] = n;
    }
}
"""
CALL = ("--call", "counts((int*)out, W, H, N, xmin, xmax, ymin, ymax)")


def write(bench, before="", name="m.c", top=""):
    (bench.folder / name).parent.mkdir(exist_ok=True)
    (bench.folder / name).write_text(top + KERNEL.replace("BEFORE", before))


def files_in(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*"))


@pytest.mark.parametrize("command", ["check", "run --profile --source", "benchmark --source"])
def test_it_runs_in_a_scratch_folder_with_no_input(bench, command):
    top = '#include <fstream>\nstd::ofstream image("picture.ppm");\n'
    write(bench, 'int n; scanf("%d", &n); fclose(fopen("more", "w"))', "m.cpp", top)
    (bench.folder / "picture.ppm").write_text("precious")
    flags = "--size 40x30 --benchmark_min_time=1x" if "benchmark" in command else SMALL
    never_ends, writer = os.pipe()
    bench(f"{command} m.cpp {flags}", *CALL, stdin=never_ends, timeout=100)
    os.close(writer)
    assert files_in(bench.folder) == ["m.cpp", "picture.ppm"]
    assert (bench.folder / "picture.ppm").read_text() == "precious"


def test_compilers_flags_still_start_from_the_users_folder(bench):
    write(bench, top="#include <own.h>\n")
    (bench.folder / "own.h").write_text("")
    env = os.environ | {"CFLAGS": "-I.", "XDG_CACHE_HOME": "cache"}
    bench(f"run --source m.c --variant m.c --define A=1,2 {SMALL}", *CALL, env=env)
    assert len(list(bench.folder.glob("cache/*/*/library.so"))) >= 1


@pytest.mark.parametrize("out", ["m.c", "./own.h", "link.json"])
@pytest.mark.parametrize("command", ["check", "run --source"])
def test_neither_a_source_nor_its_header_is_replaced(bench, command, out):
    write(bench, top='#include "own.h"\n')
    (bench.folder / "own.h").write_text("typedef int own;\n")
    (bench.folder / "link.json").symlink_to("m.c")
    before = (bench.folder / out).read_text()
    said = bench(f"{command} m.c {SMALL} --out {out} --force", *CALL, status=2).stderr
    assert "would replace an input" in said
    assert (bench.folder / out).read_text() == before


def test_two_wrong_files_of_one_name_are_no_duplicates(bench):
    for student in "ab":
        write(bench, f"return; int {student}", f"{student}/mandel.c")
        bench(
            f"check {student}/mandel.c {SMALL} --pixel-bytes 4 --out {student}.json",
            *CALL,
            status=1,
        )
    assert len(bench.records("merge a.json b.json a.json")) == 2


@pytest.mark.parametrize("spoil", [os.remove, lambda path: os.truncate(path, 0)])
def test_a_spoilt_cache_is_made_again(bench, spoil):
    write(bench)
    env = os.environ | {"XDG_CACHE_HOME": str(bench.folder / "cache")}
    bench("verify --source m.c --size 40x30", *CALL, env=env)
    (library,) = bench.folder.glob("cache/*/*/library.so")
    spoil(library)
    bench("verify --source m.c --size 40x30", *CALL, env=env)
    assert library.stat().st_size > 0


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_compile_leaves_nothing(bench, number):
    write(bench)
    slow = bench.folder / "slow-cc"
    slow.write_text(
        '#!/bin/sh\ncase "$*" in *-shared*) touch "$TMPDIR/half" started; exec sleep 60;; esac\n'
        'exec cc "$@"\n'
    )
    slow.chmod(0o755)
    (kept := bench.folder / "kept").mkdir()
    env = os.environ | {"CC": str(slow), "XDG_CACHE_HOME": str(kept), "TMPDIR": str(kept)}
    process = bench.start(f"check m.c {SMALL}", *CALL, env=env)
    while not (bench.folder / "started").exists():
        assert process.poll() is None
        time.sleep(0.01)
    process.send_signal(number)
    process.wait()
    deadline = time.monotonic() + 10
    while any([*kept.glob("mandelbench-*"), *kept.glob("*/*"), *kept.glob("half")]):
        assert time.monotonic() < deadline, files_in(kept)
        time.sleep(0.01)


def test_benchmark_keeps_its_output_from_a_kernels_prints_and_name(bench):
    write(bench, 'puts("hello"); fflush(stdout)', "=1+1.c")
    words = "benchmark --source =1+1.c --variant =1+1.c --size 40x30 --benchmark_min_time=1x"
    (row,) = json.loads(bench(f"{words} --benchmark_format=json", *CALL).stdout)["benchmarks"]
    assert row["name"].startswith("=1+1.c")
    (row,) = csv.DictReader(bench(f"{words} --benchmark_format=csv", *CALL).stdout.splitlines())
    assert row["name"].startswith("'=1+1.c")


@pytest.mark.parametrize(
    ("does", "why"), [("exit(0)", "it exited"), ("sleep(99)", "more than 1 s")]
)
def test_a_profile_names_a_case_that_exits_or_hangs(bench, does, why):
    write(bench, f"if (width == 2000) {does}")
    words = "run --profile --source m.c --variant m.c --size 2000x1200 --iterations 20 --timeout 1"
    done = bench(words, *CALL, status=1, timeout=60)
    assert why in done.stdout + done.stderr
