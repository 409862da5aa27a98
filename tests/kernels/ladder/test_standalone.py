"""The ladder's folder needs nothing else, and neither does the manual's example of a new rung."""

import json
import os
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import ROOT
from helpers.own_kernels import NVCC

pytestmark = pytest.mark.skipif(not NVCC, reason="no nvcc")

PROGRAM = """
#include <cmath>
#include <cstdio>
#include "ladder.cuh"
%s
constexpr unsigned kWidth = 75, kHeight = 45, kLimit = 200;
template <class T> T* managed(size_t count) {
  T* p;
  return cudaMallocManaged(&p, count * sizeof(T)), p;
}

template <class Color, class Launch> void draw(const char* name, Launch launch) {
  double *re = managed<double>(kWidth), *im = managed<double>(kHeight);
  Color *colors = managed<Color>(kLimit + 1), *pixels = managed<Color>(kWidth * kHeight);
  for (unsigned i = 0; i < kWidth; ++i) re[i] = -2.1 + 0.04 * i;
  for (unsigned i = 0; i < kHeight; ++i) im[i] = 0.05 * (22.0 - i);
  for (unsigned n = 0; n <= kLimit; ++n) colors[n] = Color{(unsigned char)n};
  launch(Picture<double, Color>{re, im, kWidth, kHeight, kLimit, 4, 3.99, colors, pixels});
  cudaDeviceSynchronize();
  int wrong = 0;
  for (unsigned i = 0; i < kWidth * kHeight; ++i) {
    unsigned n = 0;
    for (double x = 0, y = 0; n < kLimit && std::fma(x, x, y * y) <= 4; ++n) {
      const double next = std::fma(x, x, std::fma(-y, y, re[i %% kWidth]));
      y = std::fma(2 * x, y, im[i / kWidth]), x = next;
    }
    wrong += *(unsigned char*)&pixels[i] != n;
  }
  printf("%%s %%d\\n", name, wrong);
}

int main() {
  const dim3 block(8, 8);
  unsigned threads = 64, stretch = 16, unroll = 4, sms = 2, lowest_to_fill = kLimit;
  bool strided = false, bulbs = true, cycles = true;
  double epsilon = 1e-9;
  unsigned* scratch = managed<unsigned>(kWidth * kHeight);
%s}
"""


@pytest.fixture
def entries(tmp_path):
    """Of the rungs in a copy of the folder, with the manual's example among them."""
    shutil.copytree(ROOT / "kernels/ladder", tmp_path / "ladder")
    manual = (ROOT / "docs/adding-a-variant.md").read_text()
    code, entry = re.findall(r"```\w+\n(.*?)```", manual, re.DOTALL)
    table = [*json.loads((ROOT / "kernels/table.json").read_text()), json.loads(entry.strip()[:-1])]
    (tmp_path / table[-1]["file"]).write_text(code)
    return [own for own in table if own["file"].startswith("ladder/")]


def test_each_rung_compiles_alone(tmp_path, entries):
    files = sorted((tmp_path / "ladder").glob("*.cu"))
    assert files == [tmp_path / entry["file"] for entry in entries]

    def complaints(file):
        command = [NVCC, "-std=c++20", "-c", "-Wno-deprecated-gpu-targets", file.name]
        done = subprocess.run(command, cwd=file.parent, capture_output=True, text=True)
        return done.returncode, done.stderr

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        assert list(pool.map(complaints, files)) == [(0, "")] * len(files)


def test_each_rung_draws_the_set_in_a_program_of_the_readers_own(bench, entries):
    includes = calls = ""
    names = [entry["file"][len("ladder/00_") : -len(".cu")] for entry in entries]
    for name, entry in zip(names, entries, strict=True):
        includes += f'namespace {name} {{\n#include "../{entry["file"]}"\n}}\n'
        color = "Rgb" if "layout=rgb3" in str(entry.get("compiled_for")) else "unsigned"
        launch = f"{name}::launch_{name}(picture, {entry['arguments']})"
        calls += f'  draw<{color}>("{name}", [&](auto picture) {{ {launch}; }});\n'
    (bench.folder / "ladder/all.cu").write_text(PROGRAM % (includes, calls))
    assert bench("simulate ladder/all.cu").stdout.split("\n")[:-1] == [f"{n} 0" for n in names]


def test_each_rung_says_what_it_builds_on(bench):
    kernels = json.loads(bench("list kernels --json").stdout)
    numbers = {kernel["name"]: i + 1 for i, kernel in enumerate(kernels)}
    rungs = [kernel for kernel in kernels if "/ladder/" in kernel["file"]]
    assert rungs[-1]["name"] == "tuned"
    for rung in rungs[1:-1]:
        own, base = numbers[rung["name"]], numbers[rung["builds_on"]]
        how = "a side trip from" if rung["side_trip"] else "after"
        assert base < own
        assert (ROOT / rung["file"]).read_text().startswith(f"// Rung {own}, {how} rung {base}:")
