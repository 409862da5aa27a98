"""Writes what follows from the kernels' descriptions: two tables, and the package's rungs."""

import json
import re
import subprocess
import sys
from pathlib import Path

from mandelbench_plots.labels import factor
from mandelbench_plots.ladder import rung_pairs, rungs_in
from mandelbench_plots.results import Json, load, timed

ROOT = Path(__file__).resolve().parent.parent


def replace_table(page: Path, table: str) -> None:
    """The one with the same first heading."""
    start = re.escape(table[: table.index("|", 1) + 1])
    page.write_text(
        re.sub(rf"(?m)^{start}.*\n(\|.*\n)*", lambda _: table, page.read_text(), count=1)
    )


def climb_table(all_rungs: list[Json]) -> str:
    """The rungs on the way from the first to the last, with their modelled gains."""
    rungs = [rung for rung in all_rungs if rung["ladder"] == "gpu-ladder"]
    records = timed(load(ROOT / "results/modelled/gpu-ladder.json").records)
    gpus = ("t4", "rtx-4090", "a100")
    rows = []
    rung = rungs[-1]
    while rung["over"]:
        cells = [rung["name"]]
        for gpu in gpus:
            pairs = rung_pairs([r for r in records if r.device == gpu], rungs, rung)
            gains = [old.seconds / new.seconds for old, new in pairs]
            cells.append(
                " to ".join(dict.fromkeys(factor(end(gains)) for end in (min, max) if gains))
            )
        rows.append(cells)
        rung = next(base for base in rungs if base["name"] == rung["over"])
    lines = [
        ["rung, over the one above", *gpus],
        ["---"] * 4,
        [rung["name"], "", "", ""],
        *rows[::-1],
    ]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def main() -> None:
    kernels, variants = (
        json.loads(subprocess.check_output([sys.argv[1], "list", what, "--json"]))
        for what in ("kernels", "variants")
    )
    (ROOT / "plots/mandelbench_plots/rungs.json").write_text(
        json.dumps(rungs_in(variants), indent=1) + "\n"
    )
    table = "| kernel | idea | builds on | variant | compiled for |\n" + "| --- " * 5 + "|\n"
    for kernel in kernels:
        axes = "; ".join(
            f"{axis} {values.replace(',', ', ')}" for axis, values in kernel["axes"].items()
        )
        cells = (
            f"[{kernel['name']}](../{kernel['file']})",
            kernel["summary"],
            kernel["builds_on"],
            f"`{kernel['variant']}`",
            axes,
        )
        table += f"| {' | '.join(cells)} |\n"
    replace_table(ROOT / "docs/gpu-ladder.md", table)
    replace_table(ROOT / "README.md", climb_table(rungs_in(variants)))


if __name__ == "__main__":
    main()
