"""Writes what follows from the kernels' descriptions: the docs' table, and the package's rungs."""

import json
import re
import subprocess
import sys
from pathlib import Path

from mandelbench_plots.ladder import rungs_in

ROOT = Path(__file__).resolve().parent.parent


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
    page = ROOT / "docs/gpu-ladder.md"
    page.write_text(
        re.sub(
            r"^\| kernel \|.*\n(\|.*\n)*",
            lambda _: table,
            page.read_text(),
            count=1,
            flags=re.MULTILINE,
        )
    )


if __name__ == "__main__":
    main()
