"""Verdicts, times and advice for users' CUDA files, on the virtual GPU."""

import json

import pytest
from conftest import ROOT
from helpers.own_kernels import KERNELS, SMALL, edited, needs_nvcc, own_record, said

pytestmark = needs_nvcc
DWELLS = "dwells<<<grid, block>>>(out, W, H, xmin, ymax, step, N)"
PAINT = "paint<<<{}, 256>>>(out, make_int2(W, H), make_double4(xmin, xmax, ymin, ymax), N)"


@pytest.mark.parametrize(
    ("name", "call", "words"),
    [
        ("gray.cu", "", ["f32", "row 0 at the bottom", "colors"]),
        ("origin.cu", DWELLS, ["counts one lower than ours"]),
        ("colors.cu", PAINT.format("(W * H + 255) / 256"), ["pixel centers", "colors"]),
    ],
)
def test_a_right_kernel_gets_its_convention_and_a_modelled_time(bench, name, call, words):
    flags = ["--call", call] if call else []
    record = own_record(bench, "model --gpu t4 --size 96x64 --source", KERNELS / name, *flags)
    assert (record["status"], record["source"], record["variant"]) == ("ok", "modelled", name)
    assert all(word in record["convention"] for word in words), record["convention"]
    assert record["source_compiler"].startswith("nvcc")


@pytest.mark.parametrize(
    ("name", "call", "cause"),
    [
        ("colors.cu", PAINT.format("W * H / 256"), "the last 225 pixels are never written"),
        ("unguarded.cu", DWELLS, "stores past the end"),
        ("square.cu", DWELLS, "right only when the picture is square"),
        ("stale.cu", DWELLS, "wrong under every convention, the first at ("),
        ("endless.cu", DWELLS, "does not end"),
    ],
)
def test_a_wrong_kernel_gets_its_cause_and_no_time(bench, name, call, cause):
    done = bench("check --gpu t4 --out k.json", KERNELS / name, "--call", call, status=1)
    assert cause in said(done)
    (record,) = bench.read("k.json")["results"]
    assert record["status"] == "wrong"
    assert "median_s" not in record


def test_a_race_is_wrong_even_if_the_call_is_a_guess(bench):
    done = bench("check --gpu t4", KERNELS / "no_barrier.cu", status=1)
    assert "no_barrier.cu:8: a race in shared memory" in said(done)
    assert "writes on line 5" in said(done)


def test_bands_of_another_shape_are_wrong(bench):
    assert "neither a disc nor a square" in said(
        bench("check", KERNELS / "not_the_set.cu", status=1)
    )


@pytest.mark.parametrize("name", ["gray.cu", "inline_ptx.cu"])
def test_a_right_kernel_needs_no_flag(bench, name):
    assert "is right" in said(bench("check --repetitions 1", KERNELS / name))


def test_a_macro_is_an_axis(bench):
    call = "rows<<<dim3(grid.x, (grid.y + ROWS - 1) / ROWS), block>>>(out, re, im, W, H, N)"
    done = bench(f"check {SMALL} --define ROWS=1,2,4", KERNELS / "rows.cu", "--call", call)
    assert all(f"rows.cu ROWS={rows} is right" in said(done) for rows in (1, 2, 4))


def test_advice_has_its_evidence_and_the_largest_gain_first(bench):
    done = bench(f"check {SMALL} --gpu t4 --out k.json", KERNELS / "slow.cu")
    advice = bench.read("k.json")["context"]["check"]["advice"]
    assert "f64 instructions" in advice[0]["evidence"]
    assert any("square root" in piece["evidence"] for piece in advice)
    gains = [piece["gain"] for piece in advice]
    assert gains == sorted(gains, reverse=True)
    assert "modelled on t4" in said(done)
    assert "Its best block is" in said(done)
    assert max(map(len, done.stdout.splitlines())) <= 80


def test_shared_memory_warp_functions_and_library_types_run(bench):
    (bench.folder / "block.cu").write_text("""
#include <thrust/complex.h>
__global__ void mandel(int* out, int width, int height, double xmin, double ymax, double step,
                       int limit) {
  __shared__ int counts[1024];
  const int i = blockIdx.x * blockDim.x + threadIdx.x;
  const thrust::complex<double> c(xmin + i % width * step, ymax - i / width * step);
  thrust::complex<double> z;
  int n = 0;
  for (; n < limit && norm(z) <= 4; ++n) z = z * z + c;
  counts[threadIdx.x ^ 1] = n;
  __syncthreads();
  n = __shfl_xor_sync(~0U, counts[threadIdx.x], 1);
  if (i < width * height) out[i] = n;
}
int main() { cudaThreadSynchronize(); }
""")
    bench("verify --device host --size 40x30 --source block.cu")


def test_nvccs_own_error_is_shown(bench):
    path = edited(bench, ROOT / "examples/my-kernel.cu", "counts[i] = n", "counts[i] = m")
    assert 'my-kernel.cu(18): error: identifier "m"' in bench("check", path, status=2).stderr


QUEUE = """
__device__ unsigned next_pixel;
__global__ void reset() { next_pixel = 0; }
__global__ void mandel(int* out, int w, int h, double xmin, double ymax, double step, int limit) {
  __shared__ int counts[1024];
  for (;;) {
    __shared__ unsigned first;
    if (threadIdx.x == 0) first = atomicAdd(&next_pixel, blockDim.x);
    __syncthreads();
    const int i = first + threadIdx.x;
    if (first >= w * h) return;
    const double cr = xmin + i % w * step, ci = ymax - i / w * step;
    double x = 0, y = 0, twice;
    int n = 0;
    for (; n < limit && x * x + y * y <= 4; ++n) {
      asm("add.f64 %0, %1, %1;" : "=d"(twice) : "d"(x));
      x = x * x - y * y + cr, y = twice * y + ci;
    }
    counts[threadIdx.x ^ 32] = n;
    __syncthreads();
    if (i < w * h) out[i] = counts[threadIdx.x ^ 32] + counts[threadIdx.x] * (limit < 0);
    __syncthreads();
  }
}
"""
QUEUE_CALL = "reset<<<1, 1>>>(); mandel<<<80, 128>>>(out, W, H, xmin, ymax, step, N)"


def test_a_work_queue_with_inline_ptx_gets_a_time(bench):
    (bench.folder / "queue.cu").write_text(QUEUE)
    record = own_record(bench, "model --gpu t4 --size 320x200 --source queue.cu --call", QUEUE_CALL)
    assert (record["status"], record["kernel"], record["grid_blocks"]) == ("ok", "mandel", 80)
    assert 0.05 < record["ceiling_share"] < 0.5


def test_the_model_keeps_a_users_code_from_its_output_and_its_folder(bench):
    noisy = """#include <cstdio>
struct Noisy {
  Noisy() { puts("first"); }
  ~Noisy() { puts("last"), fclose(fopen("picture.ppm", "w")); }
} noisy;
"""
    (bench.folder / "queue.cu").write_text(noisy + QUEUE)
    (bench.folder / "picture.ppm").write_text("kept")
    done = bench("model --gpu t4 --size 64x32 --out - --source queue.cu --call", QUEUE_CALL)
    assert json.loads(done.stdout)["results"][-1]["status"] == "ok"
    assert "last" in done.stderr
    assert (bench.folder / "picture.ppm").read_text() == "kept"
