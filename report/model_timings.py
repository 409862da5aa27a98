#!/usr/bin/env python3
"""Models the kernels in results/published/gpu-timings.csv, and writes a result file whose records
have the published time too. Cold launches are left out, since the model has no rising clock."""

import argparse
import csv
import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

PUBLISHED = Path(__file__).resolve().parent.parent / "results/published"
AXES = (
    "precision",
    "iterations",
    "radius",
    "indexing",
    "block",
    "block_width",
    "unroll",
    "unroll_order",
    "layout",
    "step_ops",
)
LARGE_PIXELS = 10**7


def modelled(program: Path, row: dict[str, str], shrink: int) -> dict[str, Any]:
    width, height = int(row["width"]), int(row["height"])
    shrink = shrink if width * height > LARGE_PIXELS else 1
    flags = [f"--{axis.replace('_', '-')}={row[axis]}" for axis in AXES if row[axis]]
    flags += [
        f"--size={width // shrink}x{height // shrink}",
        "--bounds=" + ",".join(row[edge] for edge in ("xmin", "xmax", "ymin", "ymax")),
    ]
    gpus = (PUBLISHED / "gpu-timings-gpus.csv").read_text().splitlines()
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as table:
        print(
            *(line for line in gpus if line.split(",")[0] in ("name", row["gpu"])),
            sep="\n",
            file=table,
            flush=True,
        )
        command = [
            str(program),
            "model",
            "--variant=cuda",
            f"--gpu={table.name}",
            "--out=-",
            *flags,
        ]
        output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    file: dict[str, Any] = json.loads(output)
    (record,) = file["results"]
    published_s = float(row["time_ms"]) / 1000 / shrink**2
    file["results"] = [
        record
        | {
            "study": "gpu-timings",
            "published_s": published_s,
            "credit": row["source"],
            "fitted": row["fitted"] == "1",
        }
    ]
    return file


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the mandelbench program")
    parser.add_argument("out", type=Path)
    parser.add_argument(
        "--shrink",
        type=int,
        default=1,
        help="divides the sides of large pictures, and scales their published times to match",
    )
    arguments = parser.parse_args()
    lines = (PUBLISHED / "gpu-timings.csv").read_text().splitlines()
    rows = [
        row
        for row in csv.DictReader(line for line in lines if line[0] != "#")
        if row["cold"] == "0"
    ]
    files = [modelled(arguments.program, row, arguments.shrink) for row in rows]
    context = files[0]["context"] | {"command": "report/model_timings.py"}
    records = ",\n".join(json.dumps(file["results"][0]) for file in files)
    arguments.out.write_text(
        f'{{"schema": 1,\n"context": {json.dumps(context)},\n"results": [\n{records}\n]}}\n'
    )


if __name__ == "__main__":
    main()
