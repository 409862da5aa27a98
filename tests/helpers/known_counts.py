"""The counts of an independent implementation."""

import csv
import hashlib
import os
from pathlib import Path

import numpy as np

LINES = (Path(__file__).parent.parent / "data/counts.csv").read_text().splitlines()
ROWS = list(csv.DictReader(line for line in LINES if not line.startswith("#")))


def counts_of(bench, flags):
    bench(f"render {flags} --out counts.npy")
    return np.load(bench.folder / "counts.npy")


def is_expensive(row):
    width, height = map(int, row["size"].split("x"))
    return width * height * int(row["iterations"]) > 1e8


def check_hashes(bench, variant_flags, expensive_views="all", wanted=None):
    """A slow variant takes the expensive views only in the "default" numbers, or "none" of them."""
    assert len(ROWS) > 40
    if os.environ.get("MB_SANITIZED") == "ON":
        expensive_views = "none"
    for row in filter(wanted, ROWS):
        default = (row["precision"], row["arithmetic"]) == ("f64", "fused")
        if (
            is_expensive(row)
            and not {"all": True, "default": default, "none": False}[expensive_views]
        ):
            continue
        names = ("size", "iterations", "radius", "span", "precision", "arithmetic")
        flags = " ".join(f"--{name} {row[name]}" for name in names)
        flags += f" --center {row['center_re']},{row['center_im']}"
        if row["julia_re"]:
            flags += f" --julia {row['julia_re']},{row['julia_im']}"
        counts = counts_of(bench, f"{variant_flags} {flags}")
        assert counts.dtype == "<u4"
        assert "x".join(map(str, counts.shape[::-1])) == row["size"]
        assert counts.sum() == int(row["sum"]), flags
        assert hashlib.sha256(counts.tobytes()).hexdigest() == row["sha256"], flags


def check_pi_counts(bench, variant_flags):
    # OEIS A097486. The middle pixel of a 2x2 picture is its center.
    for digits, expected in enumerate([3, 33, 315, 3143, 31417]):
        flags = f"{variant_flags} --size 2x2 --iterations {expected + 9} --center -0.75,1e-{digits}"
        assert counts_of(bench, flags)[1, 1] == expected


# Where x or b is zero or subnormal, and where orbits touch the radius.
DOUBLING_CORNERS = (
    "--julia -1,0 --iterations 4000",
    "--julia -0.75,0 --iterations 3000",
    "--julia 0,0 --iterations 200",
    "--julia -1,1e-30 --iterations 4000",
    "--bounds -2,0,-1e-270,1e-270 --iterations 2000",
    "--bounds -2,0,-1e-19,1e-19 --iterations 2000",
    "--center 0,0 --span 4 --radius 2 --iterations 300",
    "--center 0,0 --span 4 --radius 1e9 --iterations 300",
)
