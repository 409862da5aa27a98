"""No command loses a file, or hides that it could not write."""

import json
import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, made_up_record
from PIL import Image

TINY = "--size 8x8 --iterations 20"
RUN = f"run --variant serial {TINY} --repetitions 1"
PICTURES = ["png", "jpg", "bmp", "ppm", "pgm", "pbm", "npy"]


@pytest.mark.parametrize(
    "command",
    [
        f"{RUN} --out -",
        f"{RUN} --out /dev/stdout",
        f"{RUN} --benchmark_out -",
        RUN,
        f"model {TINY} --gpu t4 --out -",
        f"verify {TINY} --variant serial",
        f"tune {TINY} --gpu t4",
        f"benchmark {TINY} --variant serial --benchmark_min_time=1x",
        "compare a.json a.json",
        "show a.json",
        "merge a.json --out -",
        "list",
    ],
)
def test_output_that_was_not_written_is_a_failure(bench, command):
    bench.write("a.json", [made_up_record()])
    for redirection in (">/dev/full", ">&-"):
        words = ["bash", "-c", f'"$@" {redirection}', "bash", *bench.command(command)]
        done = subprocess.run(words, cwd=bench.folder, capture_output=True, text=True)
        assert (done.returncode, "cannot write" in done.stderr) == (1, True), done.stderr


def test_standard_output_has_several_names(bench):
    assert len(json.loads(bench(f"{RUN} --out /dev/stdout").stdout)["results"]) == 1
    assert len(json.loads(bench(f"{RUN} --benchmark_out -").stdout)["benchmarks"]) == 2
    assert "same file" in bench(f"{RUN} --out /dev/stdout --benchmark_out -", status=2).stderr
    assert not list(bench.folder.iterdir())


def is_spared(bench, command, name):
    before = (bench.folder / name).read_bytes()
    assert name in bench(command, status=2).stderr
    return (bench.folder / name).read_bytes() == before


def test_a_report_replaces_only_its_own_files(bench):
    bench(f"{RUN} --out a.json")
    bench(f"{RUN} --out results.csv")
    assert is_spared(bench, "report a.json --out .", "results.csv")
    assert not (bench.folder / "index.html").exists()
    bench("report a.json --out . --force")
    bench("report a.json --out .")
    bench(f"model {TINY} --gpu t4 --out results.csv --force")
    assert is_spared(bench, "report a.json --out .", "results.csv")
    (bench.folder / "results.csv").unlink()
    for name in ("index.html", "report.md", "hardware.md"):
        (bench.folder / name).write_text("# Hardware\n\nMy own notes")
        assert is_spared(bench, "report a.json --out .", name)
        (bench.folder / name).unlink()
    Image.new("RGB", (4, 4)).save(bench.folder / "figures/view-custom.png")
    assert is_spared(bench, "report a.json --out .", "figures/view-custom.png")


def test_a_report_of_an_earlier_release_is_written_again(bench):
    bench(f"{RUN} --out a.json")
    bench("report a.json --out .")
    page = bench.folder / "index.html"
    unmarked = re.sub('<meta name="results.csv"[^>]*>', "", page.read_text())
    page.write_text(unmarked)
    (bench.folder / "results.csv").write_text(
        "study,variant,device,source,status,median_s,label,cut_by_budget\r\n,serial,a,measured,ok,1,,False\r\n"
    )
    bench("report a.json --out .")
    page.write_text(unmarked)
    bench(f"{RUN} --out results.csv --force")
    assert is_spared(bench, "report a.json --out .", "results.csv")


@pytest.mark.parametrize("extension", PICTURES)
def test_render_replaces_only_its_own_pictures(bench, extension):
    name = f"a.{extension}"
    bench(f"{RUN} --out {name}")
    assert is_spared(bench, f"render {TINY} --out {name}", name)
    bench(f"render {TINY} --out {name} --force")
    bench(f"render --size 9x5 --out {name}")
    bench(f"render {TINY} --out {name}")
    if extension == "npy":
        np.save(bench.folder / name, np.zeros((8, 8)))
    elif extension in ("png", "jpg", "bmp"):
        Image.new("RGB", (8, 8)).save(bench.folder / name, dpi=(300, 300))
    else:
        (bench.folder / name).write_bytes(b"P5\n# From a scanner\n1 1\n255\n\0")
    assert is_spared(bench, f"render {TINY} --out {name}", name)


def test_a_location_replaces_only_a_saved_location(bench):
    save = f"render {TINY} --save-location b.json"
    bench(f"{RUN} --out b.json")
    assert is_spared(bench, save, "b.json")
    for text in ('{"variant": "serial"}', '// Mine\n{"center": "0,1"}'):
        (bench.folder / "b.json").write_text(text)
        assert is_spared(bench, save, "b.json")
    (bench.folder / "b.json").write_text((ROOT / "tests/data/schema-1/location.json").read_text())
    bench(save)
    bench(save)


def test_resume_is_no_licence_to_replace_other_files(bench):
    bench(f"{RUN} --out a.json --benchmark_out g.json")
    bench(f"{RUN} --out a.json --benchmark_out g.json --resume")
    bench(f"{RUN} --out b.json")
    assert is_spared(bench, f"{RUN} --out a.json --benchmark_out b.json --resume", "b.json")
    (bench.folder / "b.json").rename(bench.folder / "b.csv.partial")
    os.utime(bench.folder / "b.csv.partial", (0, 0))
    (bench.folder / "b.csv").write_text("written since")
    assert is_spared(bench, f"{RUN} --out b.csv --resume", "b.csv")
    (bench.folder / "c.json.journal").write_text("Dear diary")
    assert is_spared(bench, f"{RUN} --out c.json", "c.json.journal")


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP])
def test_an_interrupted_report_leaves_nothing_behind(bench, number):
    bench.write("a.json", [made_up_record()])
    scratch = bench.folder / "scratch"
    scratch.mkdir()
    python = bench.folder / "python"
    python.write_text('#!/bin/sh\n[ "$1" = -c ] && exit\necho $$ >p && mv p pid\nexec sleep 100\n')
    python.chmod(0o755)
    env = os.environ | {"TMPDIR": str(scratch), "MANDELBENCH_PYTHON": str(python)}
    process = bench.start("report a.json --out report", env=env)
    while not (bench.folder / "pid").exists():
        assert process.poll() is None
        time.sleep(0.01)
    process.send_signal(number)
    assert process.wait(60) == 128 + number
    assert not Path("/proc", (bench.folder / "pid").read_text().strip()).exists()
    assert not list(scratch.iterdir())


@pytest.mark.parametrize(
    "words",
    [
        "show a.json --out a.json",
        "merge a.json --out ./a.json",
        "reproduce a.json --out a.json",
        "run study.json --out study.json",
        "run study.json --benchmark_out study.json",
        "benchmark study.json --benchmark_out study.json",
        "tune --location place.json --out place.json",
        "model --gpu ./gpus.csv --size 8x8 --out gpus.csv",
        "reproduce abstraction --gpu ./gpus.csv --size 8x8 --out gpus.csv",
        "run --location place.json --out place.json",
        "render --location place.json --save-location place.json",
        "render --location place.png --out place.png",
        "report index.html --out .",
    ],
)
def test_no_command_replaces_its_input(bench, words):
    for name in ("a.json", "index.html"):
        bench.write(name, [made_up_record(study="iterations")])
    (bench.folder / "study.json").write_text('{"variant": "simd", "size": "8x8"}')
    shutil.copy(ROOT / "results/published/gpus.csv", bench.folder)
    bench("render --size 8x8 --out place.png --save-location place.json")
    before = {path: path.read_bytes() for path in bench.folder.iterdir()}
    assert "would replace an input" in bench(f"{words} --force", status=2).stderr
    assert {path: path.read_bytes() for path in bench.folder.iterdir()} == before
