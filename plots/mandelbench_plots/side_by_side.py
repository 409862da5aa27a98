"""The cases of one picture, next to each other."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from .labels import case_labels, duration, value_text
from .results import Record, grouped, timed
from .style import SOURCE_COLORS, Plot, finish, log_scale, new_figure, source_style, wrapped
from .sweeps import BARS

MAX_ROWS = 120
MAX_PANELS = 16


def _draw(axes: Axes, records: list[Record], with_devices: bool) -> None:
    labels = case_labels(records)
    if with_devices:
        labels = [f"{label} on {r.device}" for label, r in zip(labels, records, strict=True)]
    for row, record in enumerate(records):
        low, high = record.interval
        style = source_style(record.source, SOURCE_COLORS[record.source])
        style["linestyle"] = ""
        spread = [[record.seconds - low], [high - record.seconds]]
        axes.errorbar([record.seconds], [row], xerr=spread, capsize=3, **style)
        axes.annotate(
            f"{duration(record.seconds)} {record.source}"
            + ", wrong picture" * record.wrong_picture,
            (high, row),
            xytext=(7, 0),
            textcoords="offset points",
            va="center",
            fontsize=8,
            color=SOURCE_COLORS[record.source],
        )
    axes.set_yticks(range(len(records)), [wrapped(label, 72) for label in labels], fontsize=8)
    axes.set_ylim(len(records) - 0.4, -0.6)
    low, high = min(r.interval[0] for r in records), max(r.interval[1] for r in records)
    room = max(high / low, 2)
    axes.set_xlim(low / room**0.06, high * room**0.4)
    log_scale(axes, "x")
    axes.grid(axis="x")
    axes.set_xlabel("time (s, log scale)")


def side_by_side(records: Sequence[Record]) -> Plot | None:
    """A panel for each picture. Measured cases come first where not all fit."""
    own = [record for record in timed(records) if record.source != "published"]
    fitting = set(sorted(own, key=lambda record: record.source != "measured")[:MAX_ROWS])
    panels = list(grouped([r for r in own if r in fitting], lambda r: r.picture).values())[
        :MAX_PANELS
    ]
    if not panels:
        return None
    heights = [0.27 * len(rows) + 0.1 for rows in panels]
    figure = new_figure(sum(heights) + 0.8 * len(panels))
    grid = figure.add_gridspec(len(panels), height_ratios=heights)
    for index, rows in enumerate(panels):
        axes = figure.add_subplot(grid[index])
        devices = {record.device for record in rows}
        _draw(axes, rows, len(devices) > 1)
        first = rows[0]
        title = (
            f"{first.view}, {first.axes['size']}, N = {first.axis_number('iterations') or 0:,.0f}"
        )
        if len({r.axes.get("span") for r in own if r.view == first.view}) > 1:
            title += f", span {value_text(first.axes.get('span', ''))}"
        where = "" if len(devices) > 1 else f", on {first.device}"
        axes.set_title(wrapped(title + where, 90), loc="right")
    drawn = {record for rows in panels for record in rows}
    caption = f"Each case's time. {BARS}"
    if len(drawn) < len(own):
        caption += f" {len(own) - len(drawn):,} more cases are in the tables."
    return finish(figure, "times", caption, drawn)
