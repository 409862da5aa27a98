"""Tables and help in a terminal's width, and the choice of columns and order."""

import fcntl
import json
import os
import pty
import re
import struct
import subprocess
import sys
import termios

import pytest
from conftest import ROOT, made_up_record, without_time

sys.path.insert(0, str(ROOT / "plots"))
from mandelbench_plots import load
from mandelbench_plots.ladder import rung_of, rungs_of

MACHINES = ROOT / "results/machines"
LADDER = ROOT / "results/modelled/gpu-ladder.json"
SHAPES = "model --variant cuda --block 32,64 --unroll 1,4 --size 64x32 --gpu t4"


def within(columns):
    return os.environ | {"COLUMNS": str(columns)}


def rows_of(text, first):
    lines = text.splitlines()
    start = next(i for i, line in enumerate(lines) if line.split()[:1] == [first])
    return [line.split() for line in lines[start:] if line and not line.startswith("best")]


@pytest.mark.parametrize("columns", [80, 100])
def test_everything_fits_and_no_number_breaks(bench, columns):
    commands = re.findall(r"^  (\w+)", bench("help").stdout, re.MULTILINE)
    assert "reproduce" in commands
    indexing = " ".join(map(str, sorted(MACHINES.glob("*/indexing.json"))))
    stored = " ".join(map(str, [*ROOT.glob("results/modelled/*.json"), *MACHINES.glob("*/*.json")]))
    for words in (
        *(f"help {name}" for name in commands),
        *("help", "list", SHAPES, f"compare {indexing}", f"compare {LADDER}", f"show {stored}"),
        "run --size 32x16 --iterations 20,40 --repetitions 2",
        "verify --variant serial",
    ):
        text = bench(words, env=within(columns)).stdout
        assert max(map(len, text.splitlines())) <= columns, words
    times = r"\d[\d.]* [mu]?s\b"
    narrow = bench(f"show {LADDER}", env=within(columns)).stdout
    medians = bench(f"show {LADDER} --columns time").stdout
    assert set(re.findall(times, medians)) <= set(re.findall(times, narrow))


def test_a_terminal_gives_its_own_width(bench):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 90, 0, 0))
    subprocess.run(bench.command("list kernels"), stdout=theirs, check=True)
    assert 60 < max(map(len, os.read(ours, 1 << 16).decode().splitlines())) <= 90


def test_a_pipe_and_wide_keep_every_column(bench):
    piped = bench(SHAPES).stdout
    assert "sectors" in rows_of(piped, "variant")[0]
    assert bench(f"{SHAPES} --wide", env=within(80)).stdout == piped
    narrow = bench(SHAPES, env=within(80)).stdout
    assert "sectors" not in rows_of(narrow, "variant")[0]
    assert "(modelled)" in narrow
    assert "--wide adds" in narrow


def test_columns_and_order_come_from_flags_or_else_the_study(bench):
    rows = rows_of(
        bench(f"{SHAPES} --columns unroll,block,warp-eff --sort -unroll,block").stdout, "unroll"
    )
    assert rows[0] == ["unroll", "block", "warp", "eff."]
    assert [row[:2] for row in rows[1:]] == [["4", "32"], ["4", "64"], ["1", "32"], ["1", "64"]]
    study = {"variant": "serial", "size": "16x8", "iterations": [5, 9], "repetitions": 1}
    (bench.folder / "s.json").write_text(
        json.dumps(study | {"columns": ["N", "time"], "sort": "-N"})
    )
    for words in ("run s.json --out a.json", "show a.json"):
        assert [row[0] for row in rows_of(bench(words).stdout, "N")] == ["N", "9", "5"]
    assert [row[0] for row in rows_of(bench("show a.json --sort file").stdout, "N")][1:] == [
        "5",
        "9",
    ]
    assert "median" in bench("run s.json --columns medain --out b.json", status=2).stderr
    assert not (bench.folder / "b.json").exists()


def test_no_choice_of_columns_hides_a_wrong_case(bench):
    bench.write("a.json", [made_up_record(), without_time(made_up_record(variant="tbb"), "wrong")])
    assert "wrong: made up" in bench("show a.json --columns variant,time").stdout


def test_a_ladders_table_names_the_rungs_that_its_report_does(bench):
    for file, study in (
        (LADDER, "gpu-ladder"),
        (MACHINES / "epyc-zen3-2-cores/cpu-ladder.json", "cpu-ladder"),
    ):
        text = bench(f"show {file} --columns rung,time --format markdown").stdout
        shown = [name for name in re.findall(r"^\| (.*?) \| \d", text, re.MULTILINE) if name]
        names = [
            rung_of(record, rungs_of(study, [])) for record in load(file).records if record.timed
        ]
        assert sorted(shown) == sorted(filter(None, names)) != []


def test_best_names_the_settings_and_not_the_work(bench):
    lines = bench(f"{SHAPES} --iterations 50,60").stdout.splitlines()
    best = [line for line in lines if line.startswith("best: --variant cuda --block")]
    assert [line.partition("for ")[2] for line in best] == ["N=50)", "N=60)"]
    assert "--iterations" not in str(best)


def test_compare_leads_with_the_verdict(bench):
    bench.write("a.json", [made_up_record(1)])
    bench.write("b.json", [made_up_record(2)])
    for env in (os.environ, within(80)):
        assert bench("compare a.json b.json", env=env).stdout.startswith("b.json: slower in 1 of 1")


def test_only_a_direct_kernel_is_too_fine_for_its_precision(bench):
    flags = "--view valley --size 64x64 --span 1e-9 --precision f32 --gpu t4"
    assert "too fine" in bench(f"model --variant cuda {flags}").stdout
    assert "too fine" not in bench(f"model --variant cuda-perturb {flags}").stdout
