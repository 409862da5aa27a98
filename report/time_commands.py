#!/usr/bin/env python3
"""Measures what no result file holds: whole commands, the explorer, the tuner and the gate.

report/time_commands.py OUT.csv needs a quiet machine, GNU time, xvfb-run, and the build in build/
with its explorer-benchmark. It takes about 25 minutes on two cores.
"""

import csv
import itertools
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = ROOT / "build/mandelbench"
RENDERS = (
    "--view poster --precision f32 --coloring gray --quality 100 --out poster.jpg",
    "--view spirals --preset aurora --out spirals.png",
    "--view whole-set --out F.png",
    "--view whole-set --out F.ppm",
    "--view game --coloring bw --out game.pbm",
)
Figures = dict[str, float]
Rounds = Iterator[tuple[str, Figures]]


def output_of(*words: str | Path) -> str:
    return subprocess.check_output(words, text=True, stderr=subprocess.DEVNULL)


def document_of(words: str) -> Any:
    return json.loads(output_of(PROGRAM, *words.split(), "--out", "-"))


def cost_of(words: str) -> Figures:
    # A child of this process would start with its peak memory.
    start = time.perf_counter()
    output_of("time", "--output=cost", "--format=%U %S %M", PROGRAM, *words.split())
    wall = time.perf_counter() - start
    user, system, peak_kib = map(float, Path("cost").read_text().split())
    return {"wall_s": wall, "cpu_s": user + system, "peak_mb": peak_kib * 1024e-6}


def rendering() -> Rounds:
    for _, flags in itertools.product(range(7), RENDERS):
        cost = cost_of(f"render {flags} --force")
        yield f"render {flags}", cost | {"file_kb": Path(flags.split()[-1]).stat().st_size / 1e3}


def explorer() -> Rounds:
    screen = "--server-args=-screen 0 2400x1300x24"
    for _ in range(3):
        text = output_of("xvfb-run", "--auto-servernum", screen, ROOT / "build/explorer-benchmark")
        figures = map(float, re.findall(r"\d+\.\d+", text))
        names = ("median_latency_ms", "worst_latency_ms", "frames_per_s")
        yield "explorer-benchmark", dict(zip(names, figures, strict=True))


def large_files() -> Rounds:
    document = json.loads((ROOT / "results/machines/epyc-zen3-2-cores/cpu-ladder.json").read_text())
    originals = document["results"]
    for count in (10_000, 100_000):
        document["results"] = [
            record | {"view": record["view"] | {"iterations": 100 + number // len(originals)}}
            for number, record in zip(range(count), itertools.cycle(originals))
        ]
        name = f"{count}.json"
        Path(name).write_text(json.dumps(document))
        for words in (f"compare {name} {name}", f"report {name} --out report --force"):
            yield words, cost_of(words)


def tuner() -> Rounds:
    flags = "--variant simd --view valley --size 500x500"
    space = output_of(PROGRAM, "tune", *flags.split(), "--dry-run")
    axes = {
        axis: sorted(set(re.findall(rf" {axis}=(\S+)", space)))
        for axis in ("check-every", "interleave", "refill")
    }
    lists = " ".join(f"--{axis} {','.join(values)}" for axis, values in axes.items())
    for _ in range(3):
        tried = document_of(f"tune {flags}")["results"]
        finalists = (record for record in tried if "screening_s" in record)
        winner = min(finalists, key=lambda record: record["median_s"])
        cases = document_of(f"run {flags} {lists} --repetitions 7")["results"]
        (again,) = (record for record in cases if record["params"] == winner["params"])
        ratio = again["median_s"] / min(record["median_s"] for record in cases)
        yield f"tune {flags}", {"tried": len(tried), "cases": len(cases), "winner_over_best": ratio}


def gate() -> Rounds:
    def trips(folder: Path) -> Figures:
        command: list[str | Path] = [ROOT / "tests/gate/run", "--keep", folder]
        text = subprocess.run(command, capture_output=True, text=True, check=False).stdout
        names = ("pairs", "reruns_tripped", "slower_tripped")
        return dict(zip(names, map(float, re.findall(r"\d+", text)), strict=True))

    for count in (0, len(os.sched_getaffinity(0))):
        folder = Path(f"gate-{count}")
        busy = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(count)]
        try:
            yield f"gate, {count} more busy programs", trips(folder)
        finally:
            for process in busy:
                process.kill()
        for file in folder.iterdir():
            document = json.loads(file.read_text())
            del document["results"][0]["cpu_time"]
            file.write_text(json.dumps(document))
        yield f"gate, {count} more busy programs, by wall time alone", trips(folder)


def main() -> None:
    context = document_of("run --variant serial --size 8x8")["context"]
    with Path(sys.argv[1]).open("w", newline="") as file, tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["commit", "cpu", "subject", "quantity", "value"])
        for subject, figures in itertools.chain(
            rendering(), explorer(), tuner(), large_files(), gate()
        ):
            for name, value in figures.items():
                row = [context["commit"], context["machine"]["cpu"], subject, name, f"{value:.4g}"]
                table.writerow(row)


if __name__ == "__main__":
    main()
