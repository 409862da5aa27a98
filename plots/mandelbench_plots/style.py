"""The look of every figure. A source always has the same marker, fill and line."""

import io
import textwrap
import warnings
from collections.abc import Collection, Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, NullLocator

from .document import Plot as Plot

# Okabe and Ito's colors, which readers with any common color blindness can tell apart.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MORE_COLORS = (*COLORS, "#882255", "#44AA99", "#999933", "#332288")
SOURCE_COLORS = {"measured": COLORS[0], "modelled": COLORS[1], "published": "#000000"}
COLOR_MAP = "cividis"
WIDTH_IN = 9.0
DPI = 110


def source_style(source: str, color: str, **changes: object) -> dict[str, Any]:
    return {
        "color": color,
        "marker": {"measured": "o", "modelled": "s", "published": "x"}[source],
        "linestyle": {"measured": "-", "modelled": "--", "published": ":"}[source],
        "markerfacecolor": "white" if source == "modelled" else color,
        "markersize": 5.5,
        "linewidth": 1.4,
        **changes,
    }


def new_figure(height_in: float) -> Figure:
    matplotlib.rcParams.update(
        {
            "font.size": 9,
            "axes.titlesize": 10,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.axisbelow": True,
            "grid.color": "#e4e4e4",
            "legend.frameon": False,
            "text.parse_math": False,  # a $ in a device's name stays a $
        }
    )
    return Figure(figsize=(WIDTH_IN, height_in), layout="constrained")


def log_scale(axes: Axes, which: str, few_ticks: bool = False) -> None:
    """With plain numbers as tick labels. Call it after the data are drawn."""
    (axes.set_xscale if which == "x" else axes.set_yscale)("log")
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = sorted(axis.get_view_interval())
    if few_ticks and high / low >= 4:
        axis.set_major_locator(LogLocator(base=2 if high / low < 12 else 4, numticks=20))
        axis.set_minor_locator(NullLocator())
    elif few_ticks:
        axis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
    elif high / low < 3:
        axis.set_major_locator(LogLocator(subs=(1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)))
    elif high / low < 300:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def in_parts(plots: Sequence[Plot]) -> Plot | None:
    """The first, which carries the others."""
    for number, plot in enumerate(plots[1:], 2):
        plot.name += f"-{number}"
        plots[0].more.append(plot)
    return plots[0] if plots else None


def wrapped(text: str, width: int) -> str:
    return textwrap.fill(text, width, max_lines=3, placeholder=" …")


def finish(figure: Figure, name: str, caption: str, drawn: Collection[object] = ()) -> Plot:
    data = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # from a label in another script
        figure.savefig(data, format="png", dpi=DPI, metadata={"Software": None})
    return Plot(name, caption, data.getvalue(), drawn)
