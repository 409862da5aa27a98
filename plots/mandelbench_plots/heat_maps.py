"""Block size against unrolling, and where a launch's lanes wait."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, SymLogNorm

from .labels import case_labels
from .results import Json, Record, grouped
from .style import COLOR_MAP, SOURCE_COLORS, Plot, finish, in_parts, new_figure, wrapped

MAX_PANELS = 14
MAX_CELLS_PER_SIDE = 16


def _ratios(records: list[Record]) -> dict[tuple[float, float], float]:
    """By block and unroll, relative to the smallest of both."""
    times = {
        (r.axis_number("block") or 0, r.axis_number("unroll") or 0): r.seconds for r in records
    }
    first = times[min(times)]
    return {cell: seconds / first for cell, seconds in times.items()}


def _draw(axes: Axes, ratios: dict[tuple[float, float], float], norm: Normalize) -> None:
    blocks, unrolls = (sorted({cell[i] for cell in ratios})[:MAX_CELLS_PER_SIDE] for i in (0, 1))
    cells = [[ratios.get((block, unroll), float("nan")) for unroll in unrolls] for block in blocks]
    axes.imshow(cells, cmap=COLOR_MAP, norm=norm, aspect="auto")
    for row, values in enumerate(cells if len(unrolls) <= 6 else []):
        for column, value in enumerate(values):
            color = "white" if norm(value) < 0.55 else "black"
            axes.text(column, row, f"{value:.2f}", ha="center", va="center", color=color, size=8)
    axes.set_xticks(range(len(unrolls)), [f"{unroll:g}" for unroll in unrolls])
    axes.set_yticks(range(len(blocks)), [f"{block:g}" for block in blocks])
    axes.set(xlabel="pixels per thread", ylabel="threads per block")


def _panel_order(record: Record) -> tuple[int | str, ...]:
    looks = (str(record.axes.get(name, "")) for name in ("coloring", "layout"))
    return (record.source != "published", *record.standing, record.device, *looks)


def block_by_unroll(records: Sequence[Record]) -> Plot | None:
    shaped = [record for record in records if "block" in record.axes and "unroll" in record.axes]
    groups = [
        group
        for group in grouped(shaped, lambda record: record.apart_from("block", "unroll")).values()
        if all(len({record.axes[axis] for record in group}) > 1 for axis in ("block", "unroll"))
    ]
    groups.sort(key=lambda group: _panel_order(group[0]))
    caption = "Time by block size and unrolling, all on one scale."
    if len(groups) > MAX_PANELS:
        caption += f" {len(groups) - MAX_PANELS} more panels are in the tables."
    groups = groups[:MAX_PANELS]
    if not groups:
        return None
    values = [value for group in groups for value in _ratios(group).values()]
    norm = Normalize(min(values), max(values))
    labels = case_labels([group[0] for group in groups], without=("block", "unroll"))
    panels = list(zip(groups, labels, strict=True))
    return in_parts(
        [_heat_maps(panels[i : i + 4], norm, caption) for i in range(0, len(panels), 4)]
    )


def _heat_maps(panels: list[tuple[list[Record], str]], norm: Normalize, caption: str) -> Plot:
    columns = min(len(panels), 2)  # so that a layout keeps its column
    rows = -(-len(panels) // columns)
    figure = new_figure(2.2 * rows)
    for index, (group, label) in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        _draw(axes, _ratios(group), norm)
        first, width = group[0], 110 // columns
        title = wrapped(f"{first.source.upper()}: {first.device}", width)
        title += "\n" + wrapped(f"{label}, {first.axes['size']}", width)
        axes.set_title(title, color=SOURCE_COLORS[first.source], size=8.5)
    shades = ScalarMappable(norm, COLOR_MAP)
    figure.colorbar(shades, ax=figure.axes, label="time ÷ the top left cell's", aspect=20 * rows)
    small = [
        g
        for g, _ in panels
        if all(len({r.axes[a] for r in g}) <= MAX_CELLS_PER_SIDE for a in ("block", "unroll"))
    ]
    return finish(figure, "block-by-unroll", caption, {record for g in small for record in g})


def idle_map_plot(maps: Sequence[Json]) -> Plot | None:
    if not maps:
        return None
    highest = max(max(row) for idle in maps for row in idle["rows"])
    norm = SymLogNorm(1, vmin=0, vmax=max(highest, 10))
    aspect = min(maps[0]["height"] / maps[0]["width"], 1)
    figure = new_figure(7.6 / len(maps) * aspect + 0.9)
    for index, idle in enumerate(maps):
        axes = figure.add_subplot(1, len(maps), index + 1)
        extent = (0, idle["width"], idle["height"], 0)
        axes.imshow(idle["rows"], cmap=COLOR_MAP, norm=norm, extent=extent)
        axes.set_axis_off()
        title = f"{idle['label']}\nwarp efficiency {100 * idle['efficiency']:.0f} %"
        axes.set_title(title, size=8.5)
    bar = figure.colorbar(ScalarMappable(norm, COLOR_MAP), ax=figure.axes, format="%g", aspect=15)
    bar.set_label("steps waited")
    caption = (
        "Where warps idle, which explains most of the GPU's gains and losses: each lane waits for "
        "its warp's slowest. Computed from the counts and each launch's mapping, not timed."
    )
    return finish(figure, "idle-warps", caption)
