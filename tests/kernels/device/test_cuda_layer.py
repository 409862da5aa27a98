"""The layer that calls CUDA's runtime and NVML, on stand-ins for both. Their times are invented."""

import json
import os

import pytest
from conftest import BUILD, ROOT, Program

pytestmark = pytest.mark.skipif(
    not (BUILD / "stand-in-cuda").exists(), reason="this build has no CUDA"
)

SMALL = "--size 24x16 --iterations 60 --repetitions 3"


@pytest.fixture
def card(tmp_path):
    program = Program("stand-in-cuda", tmp_path)

    def run(quirks, words, status=0):
        """The records if the command is `run`, and its messages."""
        out = (
            " --out a.json --force" if words.startswith("run") and "--profile" not in words else ""
        )
        env = os.environ | {"MB_CARD": quirks, "NVTX_INJECTION64_PATH": "stand-in"}
        done = program(words + out, status=status, env=env)
        return program.read("a.json")["results"] if out else done.stdout, done.stderr

    return run


def test_only_the_kernel_lies_between_the_events(card):
    flags = "--size 8x4 --iterations 9 --block 32 --repetitions 1 --budget 0.1"
    records, messages = card(
        "brief", f"run --variant cuda,cuda-tuned,cuda-refill,cuda-fill {flags}"
    )
    assert "stand-in:" not in messages
    assert [r["median_s"] for r in records] == pytest.approx(
        [13e-6, 13e-6, 13e-6, 2 * 13e-6], rel=1e-3
    )


def test_every_variant_runs_and_never_waits_for_its_own_hold(card):
    records, messages = card(
        "", "run --variant all --size 24x16 --iterations 100 --repetitions 1 --budget 0.1"
    )
    assert {record["status"] for record in records if record["device"] != "none"} == {"ok"}
    assert "that it holds" not in messages


def test_samples_wait_for_the_clock_and_record_it(card):
    (record,), _ = card("", f"run --variant cuda {SMALL}")
    assert record["clock_samples_mhz"] == [1590] * 3
    assert record["samples_s"] == pytest.approx([0.01] * 3)


def test_a_throttled_sample_is_taken_again(card):
    (record,), _ = card("throttle", f"run --variant cuda {SMALL}")
    assert (record["retaken_samples"], record["clock_samples_mhz"]) == (1, [1590] * 3)
    assert "throttling" not in record


@pytest.mark.parametrize(("quirks", "size"), [("", "24x16"), ("slow", "16x16"), ("slow", "64x48")])
def test_energy_comes_from_a_long_window(card, quirks, size):
    (record,), _ = card(quirks, f"run --variant cuda --size {size} --iterations 9 --repetitions 1")
    assert record["energy_j"] == pytest.approx(100 * record["median_s"], rel=0.06)


@pytest.mark.parametrize(
    ("quirks", "flags"), [("frozen-counter", ""), ("mig", ""), ("", "--budget 1")]
)
def test_there_is_no_energy_without_such_a_window(card, quirks, flags):
    (record,), _ = card(quirks, f"run --variant cuda {SMALL} {flags}")
    assert "energy_j" not in record


def test_a_power_cap_is_seen_while_it_lasts(card):
    (record,), messages = card("power-cap", f"run --variant cuda {SMALL}")
    assert (record["throttling"], record["clock_mhz"]) == ("power cap", 0.8 * 1590)
    assert "throttled" in messages


def test_a_time_whose_hold_timed_out_is_taken_again(card):
    (record,), _ = card("late-host", f"run --variant cuda {SMALL}")
    assert record["samples_s"] == pytest.approx([0.01] * 3)
    assert record["timed_out_holds"] > 10
    assert "timer" not in record


def test_holding_is_not_given_up_in_silence(card):
    (record,), messages = card("blocking", f"run --variant cuda {SMALL}")
    assert record["timer"] == "unheld events"
    assert record["samples_s"] == pytest.approx([0.01] * 3, rel=0.01)
    assert "include the launch latency" in messages


def test_opencl_leaves_a_card_that_cuda_times_unless_it_is_named(card):
    def opencl(flags):
        records, _ = card("nvidia-opencl", f"run generations {SMALL} --budget 0.1 {flags}")
        return [record for record in records if record["backend"] == "opencl"]

    if opencl("")[0]["device"] == "none":
        pytest.skip("no OpenCL device")
    assert all("CUDA already times" in record["reason"] for record in opencl(""))
    assert {record["status"] for record in opencl("--variant cuda,opencl")} == {"ok"}


def test_the_table_knows_the_f64_rate_better_than_the_driver(card):
    def modelled(gpu):
        listing, _ = card("rtx-3090", f"model --variant cuda --size 400x200 --gpu {gpu} --out -")
        return json.loads(listing)["results"][0]["median_s"]

    assert modelled("0") == pytest.approx(modelled("rtx-3090"))


def test_a_profiler_sees_one_launch_per_case_in_a_named_range(card):
    tally, messages = card(
        "trace", f"run --profile --variant cuda,cuda-tuned --block 32,64 {SMALL}"
    )
    if "no NVTX headers" in messages:
        pytest.skip("this toolkit has no NVTX")
    lines = messages.splitlines()
    assert [line.split()[0] for line in lines] == ["push", "launch", "pop"] * 4
    assert lines[0].startswith("push cuda custom 24x16 N=60 arithmetic=fused block=32 ")
    assert [line.split()[1] for line in tally.splitlines()[1:]] == ["2", "2"]


LONG = "--view whole-set --size 1000x500 --variant cuda --block 32"


def cut_and_uncut(card, quirks, flags):
    (record,), messages = card(
        f"gtx-1070-ti watchdog {quirks}", f"run {flags} --repetitions 1 --budget 1", None
    )
    (uncut,) = json.loads(card("", f"model {flags} --gpu gtx-1070-ti --out -")[0])["results"]
    return record, uncut["median_s"], messages


@pytest.mark.parametrize(
    ("quirks", "slowdown", "costly"), [("", 1, False), ("sluggish", 1.7, True)]
)
def test_a_long_launch_is_cut_for_the_watchdog_at_a_known_cost(card, quirks, slowdown, costly):
    record, uncut_s, messages = cut_and_uncut(
        card, quirks, f"{LONG} --iterations 300000 --radius 2"
    )
    assert uncut_s > 2
    assert (record["cut_for"], record["bands"] < record["median_s"]) == ("watchdog", True)
    assert record["median_s"] / (slowdown * uncut_s) == pytest.approx(
        1 + record["cut_cost"], abs=0.01
    )
    marks = [
        "cut into several launches" in messages,
        " s*" in card("", "show a.json")[0],
        "(cut for a watchdog)" in card("", "compare a.json a.json")[0],
    ]
    assert marks == [costly] * 3
    assert (0.03 < record["cut_cost"] < 0.25) == costly


def test_what_no_cut_can_fit_is_skipped_with_the_remedy(card):
    record, uncut_s, _ = cut_and_uncut(card, "", f"{LONG} --iterations 100000 --unroll 32")
    assert (uncut_s > 2, record["status"]) == (True, "skipped")
    assert "one wave of blocks" in record["reason"]
    assert "lower --iterations or --unroll" in record["reason"]
    # The model does not know this card, so the worst case decides.
    (record,), _ = card("watchdog", "run --variant cuda --size 96x125 --iterations 1e9", status=1)
    assert "one wave of blocks could take" in record["reason"]


@pytest.mark.parametrize("quirks", ["watchdog", "watchdog gtx-1070-ti"])
def test_a_short_picture_is_one_launch_despite_the_watchdog(card, quirks):
    (record,), _ = card(
        quirks, "run --variant cuda --size 96x125 --center 3,3 --span 1 --iterations 1e6"
    )
    assert (record["bands"], "cut_for" in record) == (1, False)


def test_the_watchdogs_error_is_sticky_and_costs_one_case(card):
    records, _ = card(
        "watchdog slow",
        "run --variant cuda --size 4000x1,8x8 --iterations 9 --repetitions 1",
        status=1,
    )
    assert [record["status"] for record in records] == ["failed", "ok"]
    assert "timed out" in records[0]["reason"]


@pytest.mark.parametrize(
    ("quirk", "words", "status"),
    [
        ("busy", "busy or unavailable", "failed"),
        ("broken-image", "no kernel image", "failed"),
        ("no-image", "is sm_30", "skipped"),
    ],
)
def test_an_unusable_card_is_explained_and_render_does_without(card, quirk, words, status):
    listing, _ = card(quirk, "list devices --json")
    assert words in json.loads(listing)[1]["status"]
    (record,), _ = card(quirk, f"run --variant cuda {SMALL}", status=1)
    assert (record["status"], words in record["reason"]) == (status, True)
    if os.cpu_count() < 50:  # or the CPU is the faster anyway
        assert (
            "using the CPU"
            in card(
                quirk,
                "render --precision f32 --size 200x100 --center 3,3 --iterations 1e6 --out a.png",
            )[1]
        )


def test_an_old_driver_is_reported_with_both_versions(card):
    assert (
        "the driver supports CUDA 11.4, and this build uses CUDA 1"
        in card("old-driver", "list devices")[1]
    )


def test_no_stand_in_is_among_the_results():
    files = list(ROOT.glob("results/**/*.json"))
    assert files
    assert [path for path in files if "Stand-in" in path.read_text()] == []


def test_a_block_is_judged_by_the_kernel_that_the_card_gets(card):
    """Where f64 is slow, cuda-tuned refills its lanes, which takes whole warps."""
    flags = "--variant cuda-tuned --size 24x16 --repetitions 1 --budget 0.1"
    (part, whole), _ = card("", f"run {flags} --block 48,64 --iterations 200")
    assert (part["status"], whole["status"]) == ("skipped", "ok")
    assert "a multiple of 32" in part["reason"]
    (short,), _ = card("", f"run {flags} --block 48 --iterations 60")
    assert short["status"] == "ok"
