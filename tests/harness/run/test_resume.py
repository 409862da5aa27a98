import contextlib
import json
import os
import random
import signal
import time
from pathlib import Path

import pytest
from conftest import ROOT

FLAGS = "--size 16x8 --repetitions 1 --out sweep.json --iterations"
SWEEP = f"run --variant serial {FLAGS}"


def saved_records(program):
    count = 0
    with contextlib.suppress(FileNotFoundError):
        count += len(json.loads((program.folder / "sweep.json").read_text())["results"])
        count += (program.folder / "sweep.json.journal").read_text().count("\n")
    return count


@contextlib.contextmanager
def unfinished_sweep(faulty, cases, records):
    """A run that has saved so many records, and that hangs in its last case if it gets there."""
    process = faulty.start(
        f"run --variant stalls {FLAGS} 1:{cases} --resume",
        env=os.environ | {"MB_STALL_AT": str(cases)},
    )
    try:
        deadline = time.monotonic() + 120
        while saved_records(faulty) < records:
            assert process.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.005)
        yield process
    finally:
        process.kill()
        process.wait()


def test_twenty_kills_lose_nothing_and_repeat_nothing(faulty):
    # More cases than are saved one by one, so that the journal is used too.
    cases = 330
    moments = random.Random(8)
    kept = []
    for kill in range(20):
        with unfinished_sweep(faulty, cases, 1 + 16 * kill) as process:
            time.sleep(moments.uniform(0, 0.3))
            number = moments.choice([signal.SIGKILL, signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
            process.send_signal(number)
            assert process.wait(60) in (-number, 128 + number)
        now = [(r["case"], r["samples_s"]) for r in faulty.read("sweep.json")["results"]]
        assert all(record in now for record in kept)
        kept = now
    faulty(f"run --variant stalls {FLAGS} 1:{cases} --resume")
    records = faulty.read("sweep.json")["results"]
    assert [record["view"]["iterations"] for record in records] == list(range(1, cases + 1))
    assert [(r["case"], r["samples_s"]) for r in records[: len(kept)]] == kept
    assert {record["status"] for record in records} == {"ok"}
    assert not (faulty.folder / "sweep.json.journal").exists()


def test_the_journal_gives_back_whole_lines(bench):
    bench(f"{SWEEP} 1:3")
    document = bench.read("sweep.json")
    first, second, third = document["results"]
    (bench.folder / "sweep.json").write_text(json.dumps(document | {"results": [first]}))
    lines = "\n".join(map(json.dumps, (first, second, third)))
    (bench.folder / "sweep.json.journal").write_text(lines[:-20])
    assert "1 of 3 cases to run" in bench(f"{SWEEP} 1:3 --resume").stderr
    assert bench.read("sweep.json")["results"][1]["samples_s"] == second["samples_s"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"build_id": "0"}, "another build"),
        ({"machine": {"hostname": "elsewhere"}}, "another machine"),
        ({"sweep": {"id": "0"}}, "another sweep"),
    ],
)
def test_resume_refuses_to_mix(bench, change, words):
    bench(f"{SWEEP} 1")
    document = bench.read("sweep.json")
    text = json.dumps(document | {"context": document["context"] | change})
    (bench.folder / "sweep.json").write_text(text)
    assert words in bench(f"{SWEEP} 1 --resume", status=2).stderr
    assert (bench.folder / "sweep.json").read_text() == text


@pytest.mark.parametrize(
    "command",
    [
        f"{SWEEP} 1",
        "model --gpu t4 --size 8x8 --out sweep.json",
        f"merge {ROOT}/tests/data/schema-1/results.json --out sweep.json",
    ],
)
def test_a_file_is_not_overwritten_unasked(bench, command):
    (bench.folder / "sweep.json").write_text("precious")
    assert "--force" in bench(command, status=2).stderr
    assert (bench.folder / "sweep.json").read_text() == "precious"


def test_two_runs_cannot_share_a_file(faulty):
    with unfinished_sweep(faulty, 2, 1) as process:
        assert "another run" in faulty(f"{SWEEP} 1:2 --resume", status=2).stderr
        process.terminate()
        assert process.wait(60) == 128 + signal.SIGTERM


@contextlib.contextmanager
def stalled(faulty, command, name):
    """A `run` or a `tune` that has finished one picture and hangs in another."""
    words = f"{command} --variant stalls --size 16x8 --repetitions 1 --iterations 1,2 --out {name}"
    kept = faulty.folder / (name if name.endswith(".json") else f"{name}.partial")
    process = faulty.start(words, env=os.environ | {"MB_STALL_AT": "2"})
    try:
        while not (kept.exists() and '"ok"' in kept.read_text()):
            assert process.poll() is None
            time.sleep(0.005)
        yield process, words
    finally:
        process.kill()
        process.wait()


@pytest.mark.parametrize("command", ["run", "tune"])
@pytest.mark.parametrize("name", ["k.json", "k.csv"])
def test_no_command_gets_past_a_running_sweep(faulty, command, name):
    faulty(f"{SWEEP} 1")
    (faulty.folder / "link.json").symlink_to(name)
    (faulty.folder / "report").mkdir()
    (faulty.folder / "report/results.csv").symlink_to(f"../{name}")
    with stalled(faulty, command, name) as (_, words):
        for target in (name, "link.json"):
            for other in (
                f"run --variant serial --size 8x8 --out {target}",
                f"tune --variant serial --size 8x8 --out {target}",
                f"run --variant serial --size 8x8 --benchmark_out {target}",
                f"model --gpu t4 --size 8x8 --out {target}",
                f"merge sweep.json --out {target}",
                f"show sweep.json --out {target}",
                "render --size 8x8 --save-location link.json",
                "report sweep.json --out report",
            ):
                assert "another run" in faulty(other, "--force", status=2).stderr, other
    # The kill cost only the case in hand.
    faulty(words, "--resume")
    assert (faulty.folder / name).read_text().count("stalls,") in (0, 2)
    assert not list(faulty.folder.glob("k.*.*"))


@pytest.mark.parametrize("command", ["run", "tune"])
def test_a_file_that_appeared_meanwhile_is_spared(faulty, command):
    with stalled(faulty, command, "k.csv") as (process, _):
        (faulty.folder / "k.csv").write_text("precious")
        process.terminate()
        assert process.wait(60) == 1
    assert (faulty.folder / "k.csv").read_text() == "precious"
    assert faulty.read("k.csv.partial")["results"]


@pytest.mark.parametrize("command", ["run", "tune"])
def test_an_interrupted_csv_is_completed(faulty, command):
    with stalled(faulty, command, "k.csv") as (process, words):
        process.terminate()
        assert process.wait(60) == 128 + signal.SIGTERM
    assert (faulty.folder / "k.csv").read_text().count("stalls,") == 1
    faulty(words, "--resume")
    assert (faulty.folder / "k.csv").read_text().count("stalls,") == 2


def test_resuming_with_other_settings_is_said_and_recorded(bench):
    sweep = "run --variant serial --size 16x8 --iterations 1,2 --out sweep.json"
    bench(f"{sweep} --repetitions 1 --label a")
    assert "resumed" not in bench(f"{sweep} --repetitions 1 --label a --resume").stderr
    document = bench.read("sweep.json")
    document["results"].pop()
    (bench.folder / "sweep.json").write_text(json.dumps(document))
    said = bench(f"{sweep} --repetitions 2 --label b --resume").stderr
    assert "--label 'b' in place of 'a', --repetitions 2 in place of 1" in said
    document = bench.read("sweep.json")
    (later,) = document["context"]["resumed"]
    assert (later["label"], later["method"]["repetitions"]) == ("b", [2])
    assert later["command"].endswith("--resume")
    assert any("--label 'b'" in warning for warning in document["context"]["warnings"])
    assert [record.get("resumed_index") for record in document["results"]] == [None, 0]


@pytest.mark.parametrize("call", [2, 4])
def test_a_stopped_run_loses_neither_its_case_nor_a_sample(faulty, call):
    process = faulty.start(
        "run --variant stops --size 16x8 --repetitions 3 --budget 2 --timeout 3 --out sweep.json",
        env=os.environ | {"MB_STOP_AT": str(call)},
        start_new_session=True,
    )
    while Path(f"/proc/{process.pid}/stat").read_text().split()[2] != "T":
        assert process.poll() is None
        time.sleep(0.01)
    time.sleep(3.2)
    os.killpg(process.pid, signal.SIGCONT)
    assert process.wait(60) == 0
    (record,) = faulty.read("sweep.json")["results"]
    assert len(record["samples_s"]) == 3
    assert max(record["samples_s"]) < 3


def test_retry_takes_up_failed_and_timed_out_cases_but_no_wrong_ones(faulty):
    sweep = f"run --variant stalls,crashes,one-off {FLAGS} 5"
    faulty(f"{sweep} --timeout 0.5", env=os.environ | {"MB_STALL_AT": "5"}, status=1)
    assert "to run" not in faulty(f"{sweep} --resume", status=1).stderr
    assert faulty.read("sweep.json")["results"][0]["status"] == "timeout"
    assert "2 of 3 cases to run" in faulty(f"{sweep} --resume --retry", status=1).stderr
    assert [r["status"] for r in faulty.read("sweep.json")["results"]] == ["ok", "failed", "wrong"]
    assert "--resume" in faulty(f"{sweep} --retry", status=2).stderr
