import pytest
from conftest import BUILD
from helpers.known_counts import DOUBLING_CORNERS, check_hashes
from kernels.opencl.test_opencl import device, matrix_of  # noqa: F401

pytestmark = pytest.mark.usefixtures("device")


def test_it_gives_the_known_counts(bench):
    check_hashes(bench, "--variant opencl-tuned")


def test_the_matrix_is_right(bench):
    tally = bench(f"verify {matrix_of(bench, 'opencl-tuned')}").stdout.splitlines()
    assert int(tally[1].split()[1]) > 30


def test_the_code_for_a_gpu_is_right_too(bench, monkeypatch):
    """It has no vectors, and doubles on the integer pipe."""
    library = BUILD / "tests/libopencl-quirks.so"
    if not library.exists():
        pytest.skip("a sanitizer build takes no preloaded library")
    monkeypatch.setenv("LD_PRELOAD", str(library))
    monkeypatch.setenv("MB_OPENCL", "gpu")
    assert '"kind": "gpu"' in bench("list devices --json").stdout
    check_hashes(bench, "--variant opencl-tuned", "none")
    for corner in DOUBLING_CORNERS:
        bench(f"verify --variant opencl-tuned --precision f64,f32 --size 40x24 {corner}")
