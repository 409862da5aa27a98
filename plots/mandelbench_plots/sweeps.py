"""Time, speed-up and error along the axes that a study sweeps."""

from collections.abc import Callable, Iterator, Sequence

from matplotlib.axes import Axes

from .labels import telling_axes, value_text
from .lines import TIME, Scale, along, line_plot, series_over
from .results import Record, grouped
from .style import COLORS, Plot, source_style

AXIS_LABELS = {
    "iterations": "iteration limit N",
    "block": "threads per block",
    "block-width": "block width (threads)",
    "unroll": "pixels per thread",
    "check-every": "steps between escape tests",
    "span": "span (width of the view in the plane)",
}


BARS = "A bar is a measured median's confidence interval, or a prediction's range."
THRESHOLDS = ("epsilon", "tolerance")
BASELINES = " A thin horizontal line is the same case with no shortcut."


def _baselines(records: Sequence[Record], axis: str) -> Callable[[Axes, list[list[Record]]], None]:
    plain = {
        r.apart_from("shortcuts", axis): r for r in records if r.axes.get("shortcuts") == "none"
    }

    def draw(axes: Axes, lines: list[list[Record]]) -> None:
        for color, line in zip(COLORS, lines, strict=False):
            if baseline := plain.get(line[0].apart_from("shortcuts", axis)):
                dashes = source_style(baseline.source, color)["linestyle"]
                axes.axhline(baseline.seconds, color=color, linestyle=dashes, linewidth=0.7)

    return draw


def _launch_ratios(records: Sequence[Record], series: list[list[Record]], axis: str) -> Plot | None:
    """A launch shape's effect is far smaller than the difference between devices."""
    free = ("indexing", "block-width")
    flat = {r.apart_from(*free): r for r in records if r.axes.get("indexing") == "1d"}
    if axis == "block-width" and series and all(own[0].apart_from(*free) in flat for own in series):
        base = {r: flat[r.apart_from(*free)] for line in series for r in line}
        reference = "1D, in blocks as large"
    elif axis == "unroll":
        base, reference = {r: line[0] for line in series for r in line}, "the least unrolling"
    else:
        base = {r: min(line, key=lambda own: own.seconds) for line in series for r in line}
        reference = "each line's best"
    ratio = Scale(
        "relative time (×)",
        lambda r: r.seconds / base[r].seconds,
        log=False,
        is_time=True,
        reference=reference,
    )
    label = AXIS_LABELS[axis]
    caption = f"Time against {label}, relative to {reference}. Measured times have their intervals."
    return line_plot(f"time-{axis}", caption, series, along(axis, label), ratio, (axis,))


def time_against(records: Sequence[Record], axis: str) -> Plot | None:
    # A deeper zoom has a higher limit, and is still the same series.
    swept = ("span", "iterations") if axis == "span" else (axis,)
    label = AXIS_LABELS.get(axis, axis)
    caption = f"Time against {label}, on log scales. {BARS}"
    series = series_over(records, *swept)
    if axis in ("block", "block-width", "unroll"):
        return _launch_ratios(records, series, axis)
    if axis not in THRESHOLDS:
        return line_plot(f"time-{axis}", caption, series, along(axis, label), TIME, swept)
    return line_plot(
        f"time-{axis}",
        caption + BASELINES,
        series,
        along(axis, label),
        TIME,
        swept,
        _baselines(records, axis),
    )


def time_against_size(records: Sequence[Record]) -> Plot | None:
    def pixels(record: Record) -> float:
        return (record.number("pixels_per_s") or 0) * record.seconds

    sized = [record for record in records if pixels(record) > 0]
    series = [
        sorted(line, key=pixels) for line in grouped(sized, lambda r: r.apart_from("size")).values()
    ]
    series = [line for line in series if line[0].axes["size"] != line[-1].axes["size"]]
    caption = "Median time against the picture's size, on log scales."
    return line_plot("time-size", caption, series, Scale("pixels", pixels), TIME, ("size",))


def thread_scaling(records: Sequence[Record]) -> Plot | None:
    series = series_over(records, "threads")
    fewest = {record: line[0] for line in series for record in line}
    gain = Scale(
        "speed-up over the fewest threads (×)", lambda r: fewest[r].seconds / r.seconds, log=False
    )
    caption = "Thread scaling. Threads beyond the machine's CPUs gain only by evening out the load."
    return line_plot("thread-scaling", caption, series, along("threads"), gain, ("threads",))


def time_against_wrong_pixels(records: Sequence[Record], axis: str) -> Plot | None:
    series = series_over(
        [record for record in records if record.number("mismatched_pixels") is not None], axis
    )
    wrong = Scale("wrong pixels + 1", lambda record: (record.number("mismatched_pixels") or 0) + 1)
    caption = f"Time against wrong pixels, counted over the whole image. The labels are the {axis}."

    def decorate(axes: Axes, lines: list[list[Record]]) -> None:
        _baselines(records, axis)(axes, lines)
        # Points with the same errors lie above each other, so only the largest value is written.
        for errors, record in {wrong.of(record): record for record in lines[0]}.items():
            stack = [other.seconds for other in lines[0] if wrong.of(other) == errors]
            axes.annotate(
                ("≤ " if len(stack) > 1 else "") + value_text(record.axes[axis]),
                (errors, max(stack)),
                xytext=(0, 6),
                textcoords="offset points",
                ha="center",
                fontsize=7.5,
            )

    return line_plot(f"wrong-{axis}", caption + BASELINES, series, wrong, TIME, (axis,), decorate)


def error_against_span(records: Sequence[Record]) -> Plot | None:
    checked = [record for record in records if record.number("mismatch_rate") is not None]
    swept = ("span", "iterations")
    wrong = Scale(
        "sampled pixels wrong (%)", lambda r: 100 * (r.number("mismatch_rate") or 0), log=False
    )
    caption = "The share of sampled pixels whose count is not MPFR's, as the zoom deepens leftward."
    x = along("span", AXIS_LABELS["span"])
    return line_plot("wrong-span", caption, series_over(checked, *swept), x, wrong, swept)


def sweep_plots(records: Sequence[Record], without: Sequence[str] = ()) -> Iterator[Plot | None]:
    for axis in telling_axes(records):
        if axis in without:
            continue
        yield time_against_size(records) if axis == "size" else time_against(records, axis)
        if axis == "threads":
            yield thread_scaling(records)
        if axis in THRESHOLDS:
            yield time_against_wrong_pixels(records, axis)
        if axis == "span":
            yield error_against_span(records)
