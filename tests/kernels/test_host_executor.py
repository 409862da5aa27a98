import json

import pytest
from helpers.known_counts import check_hashes, check_pi_counts


@pytest.mark.parametrize(
    "flags",
    [
        "cuda --shortcuts none",
        "cuda --indexing 2d --block 16 --unroll 3 --check-every 8",
        "cuda-array",
        "cuda-complex",
        "cuda-tuned",
        "cuda-refill --check-every 64",
    ],
)
def test_kernels_give_the_known_counts(bench, flags):
    expensive_views = "none" if flags.startswith(("cuda-array", "cuda-refill")) else "default"
    check_hashes(bench, f"--variant {flags} --device host", expensive_views)
    check_pi_counts(bench, f"--variant {flags} --device host")


def test_the_whole_matrix_is_right(bench):
    tally = bench("verify --device host").stdout.splitlines()[1:]
    variants = json.loads(bench("list variants --json").stdout)
    assert {row.split()[0] for row in tally if int(row.split()[1]) > 0} == {
        v["name"] for v in variants if v["processor"] != "any"
    }


def test_the_matrix_is_clean_under_sanitizers(bench, sanitized):
    variants = json.loads(bench("list variants --json").stdout)
    names = [variant["name"] for variant in variants if variant["processor"] == "gpu"]
    # It launches kernels for every iteration, which is slow here.
    names.remove("cuda-array")
    sanitized("verify matrix --device host --variant cuda-array --iterations 12")
    assert "cuda-tuned" in sanitized(f"verify --device host --variant {','.join(names)}").stdout


def test_the_ladder_is_right_and_clean_under_sanitizers(sanitized):
    records = sanitized.records(
        "run gpu-ladder --device host --view full-hd --size 90x50 --iterations 200 --repetitions 1"
    )
    rungs = [
        k for k in json.loads(sanitized("list kernels --json").stdout) if "/ladder/" in k["file"]
    ]
    proved = [r for r in records if "never timed" in r.get("reason", "")]
    assert {r["kernel_name"] for r in proved} == {kernel["name"] for kernel in rungs}
    assert all(r["kernel"].startswith(r["kernel_name"].replace("-", "_")) for r in proved)


def test_a_store_out_of_bounds_is_caught(sanitized):
    done = sanitized("verify --device host --variant cuda-overrun --size 9x9", status=1)
    assert "heap-buffer-overflow" in done.stderr


def test_the_host_executor_gets_no_time(bench):
    (record,) = bench.records("run --variant cuda --device host --size 9x9")
    assert (record["status"], record["checked_pixels"]) == ("skipped", 81)
    assert "never timed" in record["reason"]
