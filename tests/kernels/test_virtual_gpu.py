import json
import re

import pytest
from helpers.known_counts import DOUBLING_CORNERS, check_hashes, check_pi_counts


@pytest.mark.parametrize(
    "flags",
    [
        "cuda --shortcuts none",
        "cuda --indexing 2d --block 16 --unroll 3 --check-every 8",
        "cuda-array",
        "cuda-complex",
        "cuda-tuned",
        "cuda-tuned --check-every 1",
        "cuda-tuned --shortcuts none",
        "cuda-refill --check-every 64",
    ],
)
def test_kernels_give_the_known_counts(bench, flags):
    slow = flags.startswith(("cuda-array", "cuda-refill", "cuda-tuned --check"))
    expensive_views = "none" if slow else "default"
    check_hashes(bench, f"--variant {flags} --device host", expensive_views)
    check_pi_counts(bench, f"--variant {flags} --device host")


@pytest.mark.parametrize("kernel", ["fixed-stretches", "integer-doubling", "high-word-tests"])
def test_the_top_rungs_give_the_known_counts(bench, kernel):
    precisions = ("f64",) if kernel == "high-word-tests" else ("f64", "f32")
    check_hashes(
        bench,
        f"--kernel {kernel} --layout counts --device host",
        "none",
        lambda row: row["arithmetic"] == "fused" and row["precision"] in precisions,
    )


@pytest.mark.parametrize("corner", DOUBLING_CORNERS)
def test_integer_doubling_is_exact_in_its_corners(bench, corner):
    flags = "--kernel integer-doubling,high-word-tests,tuned --check-every 1,16 --layout counts"
    flags += " --precision f64,f32 --shortcuts none,cycles --size 40x24 --device host"
    tally = bench(f"verify {flags} {corner}").stdout.splitlines()[1:]
    assert sum(int(row.split()[1]) for row in tally if "virtual" in row) >= 9


def test_perturbation_in_f32_has_one_definition_and_counts_its_errors(bench):
    for view in ("valley", "spirals", "deep-30 --iterations 3000"):
        flags = f"--view {view} --size 50x30 --precision f32 --device host --repetitions 1"
        cpu, gpu = bench.records(f"run --variant perturb,cuda-perturb {flags}")
        assert cpu["status"] == "ok"
        assert "never timed" in gpu["reason"]
        assert cpu["iterations"] == gpu["iterations"]
        assert cpu["mismatch_rate"] == gpu["mismatch_rate"] < 0.3
        assert view != "spirals" or cpu["mismatched_pixels"] > 0
    too_deep = "render --variant perturb --precision f32 --view deep-100 --out a.png"
    assert "1e-35" in bench(too_deep, status=2).stderr


@pytest.mark.parametrize("gpu", ["t4", "a100"])
def test_the_whole_matrix_is_right(bench, gpu):
    done = bench(f"verify matrix --device virtual --gpu {gpu}")
    tally = [row for row in done.stdout.splitlines()[1:] if int(row.split()[1]) > 0]
    variants = json.loads(bench("list variants --json").stdout)
    for processor, rows in (
        ("gpu", [row for row in tally if f"virtual {gpu}" in row]),
        ("", tally),
    ):
        assert {row.split()[0] for row in rows} == {
            v["name"]
            for v in variants
            if v["processor"] in ([processor] if processor else ["cpu", "gpu"])
        }


def test_each_card_gets_its_own_kernel(bench):
    run = "run --variant cuda-tuned --shortcuts none --size 40x30 --iterations 200 --block 48,64"
    slow_f64, fast_f64 = (
        bench.records(f"{run} --device virtual --gpu {gpu}") for gpu in ("t4", "a100")
    )
    assert "multiple of 32" in slow_f64[0]["reason"]
    assert slow_f64[1]["kernel"] == "tuned<double, AnyColor<false>, 1, false, true>"
    assert [record["kernel"] for record in fast_f64] == [
        "tuned<double, AnyColor<false>, 16, false, false>"
    ] * 2
    assert bench.records(f"{run} --device host")[1]["params"] == slow_f64[1]["params"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--gpu t4", "--device virtual"),
        ("matrix --gpu t4", "--device virtual"),
        ("--device virtual --gpu t4,a100", "one card"),
        ("--device virtual --gpu t5", "t4"),
    ],
)
def test_the_card_is_one_of_the_table(bench, flags, cause):
    assert cause in bench(f"verify --variant cuda {flags}", status=2).stderr


def test_a_kernel_with_no_plan_gets_its_time_from_its_execution(bench):
    plain, passes = bench.records(
        "model --gpu t4 --variant cuda,cuda-array --size 320x200 --iterations 20"
    )
    assert "executed_share" not in plain
    assert passes["executed_share"] == 1
    # It launches three kernels for each step.
    assert passes["median_s"] > 60 * 3e-6 > 2 * plain["median_s"]


def test_the_ladder_is_right(bench):
    records = bench.records(
        "run gpu-ladder --device host --view full-hd --size 90x50 --iterations 200 --repetitions 1"
    )
    rungs = [k for k in json.loads(bench("list kernels --json").stdout) if "/ladder/" in k["file"]]
    proved = [r for r in records if "never timed" in r.get("reason", "")]
    assert {r["kernel_name"] for r in proved} == {kernel["name"] for kernel in rungs}
    assert all(r["kernel"].startswith(r["kernel_name"].replace("-", "_")) for r in proved)


def test_a_store_out_of_bounds_is_caught(faulty):
    done = faulty("verify --device host --variant cuda-overrun --size 9x9", status=1)
    assert re.search(
        r"\.cu:\d+: a store of 4 bytes .* past the .*thread 80 of block 0", done.stdout
    )


def test_the_virtual_gpu_gets_no_time(bench):
    (record,) = bench.records("run --variant cuda --device host --size 9x9")
    assert (record["status"], record["checked_pixels"]) == ("skipped", 81)
    assert "never timed" in record["reason"]
