"""Whole programs on the virtual GPU."""

import re
import shutil

import pytest
from conftest import ROOT
from helpers.own_kernels import needs_nvcc

pytestmark = needs_nvcc
PROGRAMS = ROOT / "tests/data/programs"


def homework(bench, old="", new=""):
    """With a lower limit, since it calls pow at every step."""
    text = (PROGRAMS / "homework.cu").read_text().replace("MAX_ITER 3000", "MAX_ITER 30")
    (bench.folder / "homework.cu").write_text(text.replace(old, new))
    return "simulate homework.cu"


def tour(bench, task, *more, status):
    # A shell would stumble over this name.
    shutil.copytree(PROGRAMS, bench.folder / "a $(b)")
    files = ["a $(b)/tour.cu", "a $(b)/twice.c", "--include", "a $(b)/include"]
    return bench("simulate", *files, "--define", 'WORD="a, b"', "--", task, *more, status=status)


def line_of(tag):
    lines = (PROGRAMS / "tour.cu").read_text().splitlines()
    return next(number for number, line in enumerate(lines, 1) if line.endswith(f"// {tag}"))


def test_a_program_writes_its_picture_and_gets_its_costliest_lines(bench):
    done = bench(homework(bench))
    picture = (bench.folder / "out.ppm").read_bytes().removeprefix(b"P6\n1000 750\n255\n")

    def shade(x, y):
        c, z, n = complex(-2 + 3 * x / 1000, -1.125 + 2.25 * y / 750), 0, 0
        while abs(z) <= 2 and n < 30:
            z, n = z * z + c, n + 1
        return 0 if n == 30 else 75 + 2 * n

    assert list(picture[3 * 200_000 : 3 * 201_000 : 3]) == [shade(x, 200) for x in range(1000)]
    assert done.stdout == ""
    assert re.search(r"draw: [\d.]+ ms modelled on t4, in 1 launch", done.stderr)
    lines = re.findall(r"([\d.]+) % +([\d.]+) of 32 .* homework.cu:(\d+)", done.stderr)
    assert [line for _, _, line in lines[:2]] == ["14", "13"]
    assert float(lines[0][0]) > 70
    assert 16 < float(lines[0][1]) < 32


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("block(32, 32)", "block(64, 64)", "homework.cu:38: the launch fails .*64x64.* ignores"),
        (
            "&device, bytes",
            "&device, WIDTH * HEIGHT",
            "homework.cu:29: a store .* past the 750000 bytes that homework.cu:35 allocated",
        ),
    ],
)
def test_a_students_faults_are_on_their_lines(bench, old, new, fault):
    assert re.search(fault, bench(homework(bench, old, new), status=1).stderr)


def test_a_work_queue_gets_a_time_which_its_events_give_too(bench):
    runs = [
        bench(f"simulate --gpu {gpu}", PROGRAMS / "queue.cu", "--", 400, 300, 500)
        for gpu in ("t4", "a100")
    ]
    (steps, slow_ms), (same_steps, fast_ms) = (
        re.match(r"(\d+) steps in ([\d.]+)", done.stdout).groups() for done in runs
    )
    assert steps == same_steps
    # No T4 takes a step of six operations faster than this.
    assert 1 < float(slow_ms) / (6e3 * int(steps) / (40 * 64 * 1.59e9)) < 2.5
    assert float(fast_ms) < float(slow_ms)
    assert f"work: {1000 * float(slow_ms):.0f} us modelled on t4" in runs[0].stderr
    assert "cudaEventElapsedTime gave modelled time" in runs[0].stderr


@pytest.mark.parametrize("flags", ["", "-G"])
def test_the_language_and_its_libraries_run(bench, monkeypatch, flags):
    monkeypatch.setenv("NVCC_APPEND_FLAGS", flags)
    assert tour(bench, "right", "--help", status=7).stdout.splitlines() == [
        "first",
        "0: a, b  2.25 1099511627776 0 55 3.375 3%",
        "1: a, b  2.25 1099511627776 4 89 3.375 4%",
        f"{2 * 6 * sum(range(64))} 62 42 --help",
    ]


@pytest.mark.parametrize(
    ("task", "status", "tag", "words"),
    [
        ("race", 1, "reads", "a race in shared memory"),
        ("peek", 1, "peeks", f"the host uses the device memory that .*:{line_of('allocates')} "),
        ("copy", 1, "copies", "cudaMemcpy fails .* target of 600 bytes .* 512 bytes .* ignores"),
        ("wait", 1, "waits", "the kernel does not end"),
        ("lack", 2, "lacks", "the virtual GPU lacks the name '%pm0'"),
        ("crash", 139, "crashes", "the program ends by a signal"),
    ],
)
def test_each_mishap_has_its_line_and_its_status(bench, task, status, tag, words):
    assert re.search(
        rf"\)/tour.cu:{line_of(tag)}: {words}", tour(bench, task, status=status).stderr
    )


def test_a_refused_launch_is_cleared_and_a_fault_sticks(bench):
    done = tour(bench, "sticky", status=1)
    assert done.stdout == "9 0 0 710 710\n"
    assert f"tour.cu:{line_of('asserts')}: the assertion `blockDim.x < 100` fails" in done.stderr
    assert "ignores" not in done.stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("int main() { cudaGraph_t g; cudaGraphCreate(&g, 0); }", "lacks cudaGraphCreate"),
        ("__global__ void k() {}", "has no main()"),
        ("int main() { return m; }", 'own.cu(1): error: identifier "m"'),
    ],
)
def test_what_cannot_be_built_or_run_is_named(bench, text, cause):
    (bench.folder / "own.cu").write_text(text)
    assert cause in bench("simulate own.cu", status=2).stderr


def test_device_functions_link_from_file_to_file(bench):
    (bench.folder / "a.cu").write_text("__device__ int five() { return 5; }")
    (bench.folder / "b.cu").write_text("""__device__ int five(); __managed__ int n;
__global__ void k() { n = five(); }
int main() { k<<<1, 1>>>(); cudaDeviceSynchronize(); return n; }""")
    bench("simulate a.cu b.cu", status=5)


def test_a_fault_in_a_header_has_the_path_that_was_given(bench):
    (bench.folder / "köpfe").mkdir()
    (bench.folder / "köpfe/k.cuh").write_text("\n__global__ void k(int* p) { *p = 1; }")
    (bench.folder / "a.cu").write_text("""#include <k.cuh>
int main() { int* p; cudaMalloc(&p, 4); cudaFree(p);
  for (int i = 0; i < 40; ++i) k<<<1, 1>>>(p); }""")
    done = bench("simulate a.cu --include köpfe", status=1)
    assert re.match("köpfe/k.cuh:2: a store .* that a.cu:2 allocated, which are freed", done.stderr)
