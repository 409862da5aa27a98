"""What each optimisation buys: every pair of cases that differ in that one thing, as a dot."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from ..labels import factor
from ..results import Json, Record, grouped
from ..style import SOURCE_COLORS, Plot, finish, log_scale, new_figure, source_style, wrapped
from ..summary import Pair, gain, optimisations_on, own_on


def _draw(axes: Axes, rows: list[tuple[str, list[Pair]]], title: str) -> None:
    for row, (_, pairs) in enumerate(rows):
        sources = grouped(pairs, lambda pair: pair[0].source)
        for source, own in sources.items():
            style = source_style(source, SOURCE_COLORS[source], markersize=4, linewidth=0.7)
            offset = 0.2 * (len(sources) - 1) * (1 if source == "modelled" else -1)
            gains = sorted(map(gain, own))
            axes.plot(gains, [row + offset] * len(gains), label=source, **style)
        ends = dict.fromkeys(factor(end(map(gain, pairs))) for end in (min, max))
        axes.text(
            1.01, row, " to ".join(ends), transform=axes.get_yaxis_transform(), va="center", size=8
        )
    axes.set_yticks(range(len(rows)), [wrapped(name, 64) for name, _ in rows], size=8)
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.grid(axis="y")
    handles = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    axes.legend(handles.values(), handles.keys(), loc="upper right", fontsize=8)
    axes.set_title(title, loc="left")


def headline_plot(records: Sequence[Record], rungs: Sequence[Json]) -> Plot | None:
    panels = {}
    for on_gpu, title in ((True, "On a GPU"), (False, "On a CPU")):
        own = own_on(on_gpu, records)
        rows = [(each.name, each.pairs(own)) for each in optimisations_on(on_gpu, rungs)]
        if rows := [row for row in rows if row[1]]:
            panels[title] = rows
    if not panels:
        return None
    heights = [len(rows) + 1 for rows in panels.values()]
    figure = new_figure(0.155 * sum(heights) + 0.4 * len(panels) + 0.6)
    grid = figure.subplots(len(panels), sharex=True, squeeze=False, height_ratios=heights)
    for (axes,), (title, rows) in zip(grid, panels.items(), strict=True):
        _draw(axes, rows, title)
    log_scale(axes, "x")
    left = axes.get_xlim()[0]
    for (each,) in grid:
        each.axvspan(left, 1, color="#fbe9e4", zorder=0)
    axes.set_xlim(left=left)
    axes.set_xlabel("speed-up (×, log scale); the shaded side is a loss")
    caption = (
        "What each optimisation buys. Each mark is one pair of cases that differ in that one "
        "thing, on one view and device."
    )
    return finish(figure, "optimisations", caption)
