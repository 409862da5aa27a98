"""Steps per second by hardware generation, against each device's ceiling."""

from collections.abc import Sequence

from ..hardware import best_cases
from ..labels import three_digits
from ..results import Record, grouped
from ..style import COLORS, Plot, finish, log_scale, new_figure, source_style, wrapped

MAX_DEVICES = 30


def throughput_plot(records: Sequence[Record]) -> Plot | None:
    cases = [case for case in best_cases(records) if case[1].number("iterations_per_s")]
    devices = list(grouped(cases, lambda case: case[1].where).values())[:MAX_DEVICES]
    if len(devices) < 2:
        return None
    figure = new_figure(0.4 * len(devices) + 1.1)
    axes = figure.add_subplot()
    for row, own in enumerate(devices):
        for _, record in own:
            single = record.axes["precision"] == "f32"
            color, y = COLORS[2 if single else 0], row + (-0.18 if single else 0.18)
            rate = (record.number("iterations_per_s") or 0) / 1e9
            ceiling = (record.number("ceiling_per_s") or 0) / 1e9
            style = source_style(record.source, color, linestyle="")
            axes.plot(rate, y, label=f"{record.axes['precision']}, {record.source}", **style)
            text = three_digits(rate)
            if ceiling:
                axes.plot([rate, ceiling], [y, y], color=color, linewidth=0.7, zorder=1)
                axes.plot(ceiling, y, "|", color="black", markersize=8, label="ceiling")
                text += f", {100 * rate / ceiling:.0f} %"
            axes.annotate(
                text,
                (max(rate, ceiling), y),
                xytext=(6, 0),
                textcoords="offset points",
                va="center",
                size=7.5,
            )
    labels = [wrapped(f"{own[0][0]}: {own[0][1].device}", 48) for own in devices]
    axes.set_yticks(range(len(devices)), labels, size=8)
    axes.set_ylim(len(devices) - 0.4, -0.6)
    axes.set_xscale("log")
    axes.set_xlim(right=4 * axes.get_xlim()[1])
    log_scale(axes, "x")
    axes.set_xlabel("billion orbit steps per second (log scale)")
    axes.grid()
    handles = dict(
        sorted(zip(*axes.get_legend_handles_labels()[::-1], strict=True), key=lambda own: own[0])
    )
    axes.legend(handles.values(), handles.keys(), loc="upper right", fontsize=8)
    caption = (
        "Steps per second by generation: each device's fastest case with no shortcuts, its "
        "ceiling, and the share of that which it reaches."
    )
    return finish(figure, "steps-per-second", caption, {case[1] for own in devices for case in own})
