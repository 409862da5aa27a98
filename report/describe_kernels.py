"""Writes what follows from the kernels' descriptions: two tables, and two files of names."""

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

    def gains(gpu: str, rung: Json) -> str:
        pairs = rung_pairs([r for r in records if r.device == gpu], rungs, rung)
        ratios = [old.seconds / new.seconds for old, new in pairs]
        return " to ".join(dict.fromkeys(factor(end(ratios)) for end in (min, max)))

    rows = []
    rung = rungs[-1]
    while rung["over"]:
        from_first = rung | {"over": rungs[0]["name"]}
        cells = (f"**{gains(gpu, from_first)}**<br>({gains(gpu, rung)})" for gpu in gpus)
        rows.append([rung["name"], *cells])
        rung = next(base for base in rungs if base["name"] == rung["over"])
    lines = [["rung", *gpus], ["---"] * 4, *rows[::-1]]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def main() -> None:
    kernels, variants = (
        json.loads(subprocess.check_output([sys.argv[1], "list", what, "--json"]))
        for what in ("kernels", "variants")
    )
    (ROOT / "plots/mandelbench_plots/rungs.json").write_text(
        json.dumps(rungs_in(variants), indent=1) + "\n"
    )
    launches = (f' "{kernel["name"]}": {json.dumps(kernel["launches"])}' for kernel in kernels)
    (ROOT / "results/kernel-names.json").write_text("{\n" + ",\n".join(launches) + "\n}\n")
    table = "| kernel | idea | builds on | variant | compiled for |\n" + "| --- " * 5 + "|\n"
    for number, kernel in enumerate(kernels):
        axes = "; ".join(
            f"{axis} {values.replace(',', ', ')}" for axis, values in kernel["axes"].items()
        )
        cells = (
            f"{number + 1} " * ("/ladder/" in kernel["file"])
            + f"[{kernel['name']}](../{kernel['file']})",
            "*Side trip.* " * kernel["side_trip"] + kernel["summary"],
            kernel["builds_on"],
            f"`{kernel['variant']}`",
            axes,
        )
        table += f"| {' | '.join(cells)} |\n"
    replace_table(ROOT / "docs/gpu-ladder.md", table)
    replace_table(ROOT / "README.md", climb_table(rungs_in(variants)))


if __name__ == "__main__":
    main()
