"""Draws the figures of result files: python3 -m mandelbench_plots F.json ... --out DIR"""

import argparse
import signal
import sys
from pathlib import Path

from .output import ForeignFileError
from .report import named_plots, save_plots, studies_of, write_report
from .results import ResultError, load


def main() -> int:
    parser = argparse.ArgumentParser(prog="mandelbench_plots", description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, metavar="F.json")
    parser.add_argument("--out", required=True, type=Path, metavar="DIR")
    parser.add_argument("--report", action="store_true", help="write HTML, Markdown and CSV too")
    parser.add_argument("--force", action="store_true", help="replace files that are not ours")
    arguments = parser.parse_args()
    for number in (signal.SIGINT, signal.SIGTERM):  # leave by way of the clean-ups
        signal.signal(number, lambda received, _: sys.exit(128 + received))
    try:
        results = load(arguments.files)
        if arguments.report:
            write_report(results, arguments.out, arguments.force)
            print(f"report: {arguments.out / 'index.html'}")
            return 0
        plots = [plot for study in studies_of(results) for plot in named_plots(*study)]
        save_plots(plots, arguments.out, arguments.force)
        print(f"{len(plots)} figures in {arguments.out}")
    except (ResultError, ForeignFileError, OSError) as error:
        print(f"mandelbench_plots: {error}", file=sys.stderr)
        return 1 if isinstance(error, OSError) else 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
