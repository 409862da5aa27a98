"""The same cases as on the virtual GPU, wherever there is a GPU."""

import pytest
from conftest import ROOT
from helpers.known_counts import check_hashes


@pytest.fixture(autouse=True)
def _gpu(has_gpu):
    if not has_gpu:
        pytest.skip("no GPU")


@pytest.mark.parametrize(
    "variant", ["cuda", "cuda-array", "cuda-complex", "cuda-tuned", "cuda-refill"]
)
def test_kernels_give_the_known_counts(bench, variant):
    check_hashes(bench, f"--variant {variant} --device 0")


def test_the_whole_matrix_is_right(bench):
    assert "no GPU" not in bench("verify --device 0").stderr


def test_a_record_has_the_devices_times(bench):
    (record,) = bench.records("run --variant cuda --view valley")
    assert 0 < record["median_s"] < record["end_to_end_s"]
    assert record["registers"] > 0
    assert record["local_bytes"] == 0


def test_a_users_kernel_is_timed_beside_ours(bench):
    records = bench.records("check", ROOT / "examples/my-kernel.cu")
    timed = {record["variant"] for record in records if record["source"] == "measured"}
    assert {"my-kernel.cu", "cuda", "cuda-tuned"} <= timed
