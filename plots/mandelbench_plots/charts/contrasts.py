"""Two things against each other over the iteration limit: CPU and GPU, or RGB3 and RGBA4."""

from collections.abc import Sequence

from ..lines import TIME, Scale, along, line_plot, panels_plot, series_over
from ..results import Record, grouped
from ..style import MORE_COLORS, Plot
from ..sweeps import AXIS_LABELS, BARS

LIMIT = along("iterations", AXIS_LABELS["iterations"])


def cpu_against_gpu(records: Sequence[Record]) -> Plot | None:
    series = series_over([r for r in records if r.source != "published"], "iterations")
    pictures = grouped(series, lambda line: (line[0].view, line[0].axes["size"])).values()
    both = [lines for lines in pictures if len({line[0].on_gpu for line in lines}) > 1]
    if not both or layout_ratios(records):
        return None
    kinds = grouped(both[0], lambda line: (line[0].where, line[0].variant)).values()
    best = [min(lines, key=lambda line: (-len(line), line[-1].seconds)) for lines in kinds]
    best = sorted(best, key=lambda line: line[0].on_gpu)[: len(MORE_COLORS)]
    best.sort(key=lambda line: -line[-1].seconds)
    caption = f"Each variant's best on each CPU and GPU, without the copy back. {BARS}"
    return panels_plot("cpu-against-gpu", caption, [best], LIMIT, TIME, ("iterations",))


def layout_ratios(records: Sequence[Record]) -> dict[Record, float]:
    """For each RGB3 record, its time over that of the same case in RGBA4."""
    aligned = {r.apart_from("layout"): r for r in records if r.axes.get("layout") == "rgba4"}
    return {
        record: record.seconds / aligned[record.apart_from("layout")].seconds
        for record in records
        if record.axes.get("layout") == "rgb3" and record.apart_from("layout") in aligned
    }


def rgb3_against_rgba4(records: Sequence[Record]) -> Plot | None:
    ratios = layout_ratios(records)
    scale = Scale(
        "RGB3's time ÷ RGBA4's (×)",
        ratios.__getitem__,
        log=False,
        is_time=True,
        reference="no difference",
    )
    caption = "What three byte stores cost beside one aligned word, as the orbits grow longer."
    series = series_over(list(ratios), "iterations")
    return line_plot("rgb3-against-rgba4", caption, series, LIMIT, scale, ("iterations",))
