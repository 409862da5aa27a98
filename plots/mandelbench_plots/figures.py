"""Chooses the figures that a study's records allow."""

from collections.abc import Sequence

from .charts.contrasts import cpu_against_gpu, rgb3_against_rgba4
from .generations import f64_against_f32
from .heat_maps import block_by_unroll
from .ladder_figure import ladder_plot
from .results import Json, Record, timed
from .side_by_side import side_by_side
from .style import Plot
from .sweeps import sweep_plots

MAX_SIDE_BY_SIDE = 36


def study_plots(records: Sequence[Record], catalog: Sequence[Json] = ()) -> list[Plot]:
    records = timed(records)
    heat_map = block_by_unroll(records)
    # The ladder changes several axes at once, so a line along any one of them would mislead.
    ladder = any(record.study.endswith("-ladder") for record in records)
    sweeps = [] if ladder else sweep_plots(records, ("block", "unroll") if heat_map else ())
    special = (
        heat_map,
        ladder_plot(records, catalog),
        ladder_plot(records, catalog, over_first=True),
        rgb3_against_rgba4(records),
        cpu_against_gpu(records),
    )
    found = [plot for plot in (*special, *sweeps, f64_against_f32(records)) if plot]
    plots = found + [part for plot in found for part in plot.more]
    # Next to each other: all cases if they are few, and else the measured ones not yet drawn.
    own = [record for record in records if record.source != "published"]
    drawn = {record for plot in plots for record in plot.drawn}
    measured = [record for record in own if record.source == "measured"]
    left = [record for record in measured if record not in drawn]
    if 2 * len(left) > len(measured):
        left = measured
    few = (
        not ladder and len({record.variant for record in own}) > 1 and len(own) <= MAX_SIDE_BY_SIDE
    )
    overview = side_by_side(own if few or not plots else left)
    if not overview:
        return plots
    return [overview, *plots] if few else [*plots, overview]
