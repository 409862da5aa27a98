"""Figures of lines: a panel for each view, and a line for each series of records."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from .labels import case_labels
from .results import Record, grouped
from .style import (
    COLORS,
    MORE_COLORS,
    Plot,
    finish,
    in_parts,
    log_scale,
    new_figure,
    source_style,
    wrapped,
)

MAX_PANELS = 12
PANELS_PER_FIGURE = 2


@dataclass
class Scale:
    label: str
    of: Callable[[Record], float]
    log: bool = True
    axis: str | None = None  # whose values are the ticks
    is_time: bool = False  # or a multiple of it, so that it has the time's interval
    reference: str = ""  # what 1 stands for


TIME = Scale("time (s)", lambda record: record.seconds, is_time=True)


def along(axis: str, label: str | None = None) -> Scale:
    return Scale(label or axis, lambda record: record.axis_number(axis) or 0, axis=axis)


def series_over(records: Sequence[Record], *axes: str) -> list[list[Record]]:
    """The groups of records that differ only on these axes, each in order of the first."""
    usable = [record for record in records if (record.axis_number(axes[0]) or 0) > 0]
    groups = grouped(usable, lambda record: record.apart_from(*axes)).values()
    return [
        sorted(group, key=along(axes[0]).of)
        for group in groups
        if len({record.axes[axes[0]] for record in group}) > 1
    ]


def _draw(axes: Axes, series: list[list[Record]], x: Scale, y: Scale, swept: Sequence[str]) -> None:
    firsts = [line[0] for line in series]
    own = [first for first in firsts if first.source != "published"]
    labels = dict(zip(own, case_labels(own, without=swept), strict=True))
    with_devices = len({first.device for first in own}) > 1
    for color, line in zip(MORE_COLORS, series, strict=False):
        first = line[0]
        where = f" on {first.device}" if with_devices and first in labels else ""
        values = [y.of(record) for record in line]
        spread = None
        # A prediction's range is about its scale, which a ratio takes out.
        if y is TIME or (y.is_time and first.source == "measured"):
            spread = [
                [y.of(r) * abs(r.interval[end] / r.seconds - 1) for r in line] for end in (0, 1)
            ]
        axes.errorbar(
            [x.of(record) for record in line],
            values,
            yerr=spread,
            elinewidth=0.7,
            capsize=2 if first.source == "measured" else 0,
            label=wrapped(f"{labels.get(first, first.variant)}, {first.source}{where}", 40),
            **source_style(first.source, color),
        )
    if y.is_time and (wrong := [r for line in series for r in line if r.wrong_picture]):
        points = [[scale.of(record) for record in wrong] for scale in (x, y)]
        axes.plot(*points, "x", color="red", markersize=9, zorder=5, label="the picture is wrong")
    if y.reference:
        axes.axhline(1, color="black", linewidth=0.8, label=y.reference)
    for which, scale in (("x", x), ("y", y)):
        if scale.log:
            log_scale(axes, which)
    ticks = sorted({x.of(record) for line in series for record in line})
    if x.log and len(ticks) <= 11 and x.axis is not None:
        axes.set_xticks(ticks)
        axes.tick_params(axis="x", labelrotation=45 * (len(ticks) > 7))
        axes.xaxis.set_minor_locator(NullLocator())
    axes.set(xlabel=x.label, ylabel=y.label)
    axes.grid()
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=8)


def _title(record: Record, swept: Sequence[str]) -> str:
    """Lines share a panel only if they are of the same work."""
    parts = {"size": f"{record.axes['size']}", "iterations": f"N = {record.axes.get('iterations')}"}
    return ", ".join([record.view, *(text for name, text in parts.items() if name not in swept)])


def _panels(series: list[list[Record]], swept: Sequence[str], y: Scale) -> list[list[list[Record]]]:
    """GPUs come first. Where a picture has too many lines, each device gets a panel."""
    panels = []
    series = sorted(series, key=lambda line: line[0].standing)
    # A CPU's noise would hide a GPU's ratios.
    pictures = grouped(series, lambda own: (_title(own[0], swept), y is not TIME and own[0].on_gpu))
    for lines in pictures.values():
        few = len(lines) <= len(COLORS)
        for own in [lines] if few else grouped(lines, lambda line: line[0].where).values():
            panels += [own[i : i + len(COLORS)] for i in range(0, len(own), len(COLORS))]
    return sorted(panels, key=lambda lines: lines[0][0].standing)


def panels_plot(
    name: str,
    caption: str,
    panels: list[list[list[Record]]],
    x: Scale,
    y: Scale,
    swept: Sequence[str],
    decorate: Callable[[Axes, list[list[Record]]], None] | None = None,
) -> Plot:
    heights = [max(2.9, 0.3 * len(lines) + 0.6) for lines in panels]
    figure = new_figure(sum(heights))
    grid = figure.subplots(len(panels), squeeze=False, height_ratios=heights)
    for (axes,), lines in zip(grid, panels, strict=True):
        if decorate:
            decorate(axes, lines)
        _draw(axes, lines, x, y, swept)
        devices = {line[0].device for line in lines if line[0].source != "published"}
        where = f", on {devices.pop()}" if len(devices) == 1 else ""
        axes.set_title(wrapped(_title(lines[0][0], swept) + where, 70), loc="left")
    return finish(figure, name, caption, {r for lines in panels for line in lines for r in line})


def line_plot(
    name: str,
    caption: str,
    series: list[list[Record]],
    x: Scale,
    y: Scale,
    swept: Sequence[str],
    decorate: Callable[[Axes, list[list[Record]]], None] | None = None,
) -> Plot | None:
    panels = _panels(series, swept, y)
    if len(panels) > MAX_PANELS:
        caption += " Not every series is drawn; the tables have them all."
    panels = panels[:MAX_PANELS]
    parts = [panels[:1]] + [
        panels[i : i + PANELS_PER_FIGURE] for i in range(1, len(panels), PANELS_PER_FIGURE)
    ]
    return in_parts(
        [panels_plot(name, caption, part, x, y, swept, decorate) for part in parts if part]
    )
