"""What each rung of a ladder gains over the first, or over its parent, on each device."""

from collections.abc import Sequence

from .ladder import rung_pairs, rungs_of
from .results import Json, Record, grouped
from .style import COLORS, Plot, finish, log_scale, new_figure, source_style, wrapped

MAX_PANELS = 4


def ladder_plot(
    records: Sequence[Record], catalog: Sequence[Json], over_first: bool = False
) -> Plot | None:
    rungs = rungs_of(records[0].study, catalog) if records else []
    if over_first:
        rungs = [rung | {"over": rung["over"] and rungs[0]["name"]} for rung in rungs]
    steps = [
        (rung["name"] + ("" if over_first else f", over {rung['over']}"), *pair)
        for rung in rungs
        for pair in rung_pairs(records, rungs, rung)
    ]
    rows = list(dict.fromkeys(name for name, _, _ in steps))
    devices = list(dict.fromkeys(new.where for _, _, new in steps))[: len(COLORS)]
    panels = list(grouped(steps, lambda step: step[2].picture).values())[:MAX_PANELS]
    if not panels:
        return None
    figure = new_figure(0.24 * len(rows) + 1.4)
    (grid,) = figure.subplots(1, len(panels), sharey=True, squeeze=False)
    drawn: set[Record] = set()
    handles = {}
    for axes, panel in zip(grid, panels, strict=True):
        for index, (color, device) in enumerate(zip(COLORS, devices, strict=False)):
            if own := [step for step in panel if step[2].where == device]:
                offset = 0.5 * ((index + 0.5) / len(devices) - 0.5)
                (handles[wrapped(device, 50)],) = axes.plot(
                    [old.seconds / new.seconds for _, old, new in own],
                    [rows.index(name) + offset for name, _, _ in own],
                    **source_style(own[0][2].source, color, linestyle="", markersize=4.5),
                )
                drawn.update(record for step in own for record in step[1:])
        axes.axvline(1, color="black", linewidth=0.8)
        log_scale(axes, "x", few_ticks=True)
        axes.set_xlabel("speed-up (×)")
        axes.set_title(wrapped(panel[0][2].view, 20), loc="left")
        axes.grid()
    grid[0].set_yticks(range(len(rows)), rows, size=8)
    grid[0].set_ylim(len(rows) - 0.4, -0.6)
    figure.legend(handles.values(), handles.keys(), loc="lower center", ncols=3, fontsize=8)
    # Older matplotlib leaves no room for a figure's legend by itself.
    strip = 0.1 + 0.17 * -(-len(handles) // 3)
    figure.set_layout_engine(
        "constrained",
        rect=(0, strip / figure.get_figheight(), 1, 1 - strip / figure.get_figheight()),
    )
    base = f"the first, {rungs[0]['name']}" if over_first else "the one that it builds on"
    caption = f"Each rung's speed-up over {base}. Left of the line is a loss."
    return finish(figure, "climb" if over_first else "rungs", caption, drawn)
