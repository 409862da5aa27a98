#!/usr/bin/env python3
"""Models the default cuda-tuned beside the other exact rungs, on all GPUs and direct views."""

import csv
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

RIVALS = (
    "aligned-stores,deferred-tests,persistent-warps,lane-refill,integer-doubling,high-word-tests"
)
# The two largest views are cut to 16 megapixels.
VIEWS = ("whole-set,antenna,spirals,neck,valley,full-hd,julia", "game,poster --size 4000x4000")


def modelled(program: str, flags: str) -> list[dict[str, Any]]:
    words = f"model --gpu all --layout counts --out - {flags}".split()
    return list(json.loads(subprocess.check_output([program, *words]))["results"])


def main() -> None:
    program, out = sys.argv[1:]
    with Path(out).open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["view", "gpu", "tuned_s", "fastest_other", "its_s", "ratio"])
        for views in VIEWS:
            rivals = modelled(
                program, f"--view {views} --kernel {RIVALS} --block 128 --block-width 8"
            )
            for own in modelled(program, f"--view {views} --variant cuda-tuned"):
                same = (
                    r for r in rivals if (r["view"], r["device"]) == (own["view"], own["device"])
                )
                best = min(same, key=lambda record: record["median_s"])
                times = [f"{record['median_s']:.4g}" for record in (own, best)]
                ratio = f"{own['median_s'] / best['median_s']:.3f}"
                table.writerow(
                    [
                        own["view"]["name"],
                        own["device"],
                        times[0],
                        best["kernel_name"],
                        times[1],
                        ratio,
                    ]
                )


if __name__ == "__main__":
    main()
