"""`check` on the stand-in card, whose times are invented."""

import os

import pytest
from conftest import BUILD, Program
from helpers.own_kernels import KERNELS, NVCC, needs_nvcc, said

pytestmark = [
    needs_nvcc,
    pytest.mark.skipif(not (BUILD / "stand-in-cuda").exists(), reason="this build has no CUDA"),
]

# The user's runtime has no driver here, so the call draws on the host and names its own error.
ON_THE_HOST = """
#include <dlfcn.h>
#include <vector>
#define cudaGetLastError() ERROR
#define cudaDeviceSynchronize() cudaSuccess
__global__ void unused() {}
void draw(int* out, int w, int h, double left, double top, double step, int limit) {
  std::vector<int> counts(w * h);
  for (int i = 0; i < w * h; ++i) {
    double a = left + i % w * step, b = top - i / w * step, x = 0, y = 0, next;
    int n = 0;
    for (; n < limit && x * x + y * y <= 4; ++n)
      next = x * x - y * y + a, y = 2 * x * y + b, x = next;
    counts[i] = n;
  }
  const auto copy = (decltype(&cudaMemcpy))dlsym(RTLD_DEFAULT, "__wrap_cudaMemcpy");
  copy(out, counts.data(), 4 * w * h, cudaMemcpyHostToDevice);
}
"""
# It links a program that is meant for the card with the runtime that an earlier command had.
NVCC_FOR_THE_STAND_IN = """#!/bin/sh
echo "$@" >>{log}
case "$*" in *-cudart=none*) ;; *-arch=*-shared*)
  set -- "$@" -cudart=none --cudadevrt=none --no-device-link -Xlinker=-Bsymbolic \\
    "$(grep -o '[^ ]*[0-9a-f]/cudart.o' {log} | tail -1)";;
esac
exec {nvcc} -Xfatbin=-compress=false "$@"
"""


@pytest.fixture
def card(tmp_path):
    return Program("stand-in-cuda", tmp_path)


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        ("cudaSuccess", 0, "is right"),
        ("cudaErrorIllegalAddress", 1, "illegal memory access"),
        ("cudaErrorLaunchTimeout", 2, "is not proved: the display's watchdog"),
    ],
)
def test_a_call_on_a_card(card, error, status, words):
    (card.folder / "k.cu").write_text(ON_THE_HOST.replace("ERROR", error))
    call = "draw(out, W, H, re[0], im[0], step, N)"
    flags = "--size 24x16 --iterations 60 --repetitions 1 --budget 0.01"
    env = os.environ | {"MB_CARD": "brief"}
    assert words in said(card(f"check k.cu {flags} --call", call, status=status, env=env))


def test_a_program_is_judged_on_the_virtual_gpu_and_timed_on_the_card(card):
    nvcc = card.folder / "nvcc"
    nvcc.write_text(NVCC_FOR_THE_STAND_IN.format(log=card.folder / "log", nvcc=NVCC))
    nvcc.chmod(0o755)
    env = os.environ | {"MB_CARD": "brief", "CUDACXX": str(nvcc)}
    program = KERNELS.parent / "programs/queue.cu"
    card("check --repetitions 1 --out k.json", program, "--", "64", "48", "50", env=env)
    own = card.read("k.json")["results"][0]
    assert (own["source"], own["median_s"]) == ("measured", pytest.approx(17e-6, rel=1e-3))
