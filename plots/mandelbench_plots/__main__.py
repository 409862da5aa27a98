"""Draws the figures of result files: python3 -m mandelbench_plots F.json ... --out DIR"""

import argparse
import sys
from pathlib import Path

from .report import named_plots, save_plots, studies_of, write_report
from .results import ResultError, load


def main() -> int:
    parser = argparse.ArgumentParser(prog="mandelbench_plots", description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, metavar="F.json")
    parser.add_argument("--out", required=True, type=Path, metavar="DIR")
    parser.add_argument("--report", action="store_true", help="write HTML, Markdown and CSV too")
    arguments = parser.parse_args()
    try:
        results = load(arguments.files)
        if arguments.report:
            write_report(results, arguments.out)
            print(f"report: {arguments.out / 'index.html'}")
            return 0
        plots = [plot for study in studies_of(results) for plot in named_plots(*study)]
        save_plots(plots, arguments.out)
        print(f"{len(plots)} figures in {arguments.out}")
    except (ResultError, OSError) as error:
        print(f"mandelbench_plots: {error}", file=sys.stderr)
        return 2 if isinstance(error, ResultError) else 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
