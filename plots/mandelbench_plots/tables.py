"""A study's tables, one for each source and device, and the machines' table."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from .document import Block, Table
from .labels import duration, telling_axes, three_digits, value_text
from .ladder import rung_of
from .results import Json, Record, grouped

MAX_ROWS = 400
MAX_DEVICES = 12
MAX_AXIS_COLUMNS = 6
MAX_SAMPLES = 100

# The heading, the field, and how its value is shown.
Extra = tuple[str, str, Callable[[float], str]]


def _extras(records: Sequence[Record]) -> list[Extra]:
    speedups = sorted({name for r in records for name in r.fields if name.startswith("speedup_")})
    return [
        ("share of ceiling", "ceiling_share", lambda share: f"{three_digits(100 * share)} %"),
        *(
            (f"over {name.removeprefix('speedup_')}", name, lambda ratio: f"{three_digits(ratio)}×")
            for name in speedups
        ),
        ("with copy", "end_to_end_s", duration),
        ("warp efficiency", "warp_efficiency", lambda share: f"{100 * share:.0f} %"),
        ("wrong pixels", "mismatched_pixels", lambda pixels: f"{pixels:,.0f}" if pixels else ""),
        ("not as MPFR", "mismatch_rate", lambda share: f"{100 * share:.2f} %"),
    ]


def _time_cell(record: Record) -> str:
    return duration(record.seconds) if record.timed else str(record.fields["status"])


def _range_cell(record: Record) -> str:
    if not record.timed or record.interval[0] == record.interval[1]:
        return ""
    low, high = (100 * (end / record.seconds - 1) for end in record.interval)
    return f"{low:+.0f} to {high:+.0f} %"


def _note_cell(record: Record) -> str:
    notes = []
    confidence, samples = record.number("confidence"), len(record.fields.get("samples_s", []))
    if record.timed and confidence is not None and confidence < 0.95:
        notes.append(
            f"{samples} samples, {int(100 * confidence + 1e-6)} % confidence"
            if samples > 1
            else "1 sample"
        )
    if record.timed and math.isnan(record.wrong_share):
        notes.append("wrong pixels not counted")
    return ", ".join(notes + ["wrong picture"] * (record.timed and record.wrong_picture))


def _published_cell(figure: Record | None) -> str:
    if figure is None:
        return ""
    return (
        duration(figure.seconds) if figure.timed else f"{figure.number('speedup_array'):g}× array"
    )


def _differing_axes(records: Sequence[Record]) -> list[str]:
    """Also the parameters that differ only between views or variants."""
    values: dict[str, set[object]] = {}
    for record in records:
        for name, value in record.fields["params"].items():
            values.setdefault(name, set()).add(str(value))
    for own in grouped(records, lambda record: record.view).values():
        for name in ("size", "iterations"):
            if len({record.axes.get(name) for record in own}) > 1:
                values[name] = {record.axes.get(name) for record in own}
    colorings = {r.axes.get("coloring") for r in records}
    differing = [name for name, seen in values.items() if len(seen) > 1]
    differing += ["coloring"] * (len(colorings) > 1)
    return list(dict.fromkeys([*telling_axes(records), *differing]))


def _device_table(records: Sequence[Record], rungs: Sequence[Json]) -> Table:
    """What all rows share goes into the caption."""
    axes = [name for name in _differing_axes(records) if not name.startswith("center")]
    names = [rung_of(record, rungs) for record in records]
    columns: dict[str, Callable[[Record], str]] = {"view": lambda r: r.view}
    if any(names):
        columns["rung"] = lambda r: rung_of(r, rungs) or r.variant
        if len(set(zip(names, (r.picture for r in records), strict=True))) == len(records):
            axes = []
    columns["variant"] = lambda r: r.variant
    for name in axes[:MAX_AXIS_COLUMNS]:
        columns[name] = partial(_axis_cell, name)
    columns["more settings"] = lambda r: ", ".join(
        f"{name} {value_text(r.axes[name])}" for name in axes[MAX_AXIS_COLUMNS:] if name in r.axes
    )
    first = records[0]
    time = f"{first.source} time"
    columns |= {time: _time_cell, "range": _range_cell}
    columns["published"] = lambda r: _published_cell(r.published)
    for heading, name, show in _extras(records):
        columns[heading] = partial(_extra_cell, name, show)
    columns["note"] = _note_cell

    caption = [f"{first.source}: {first.device}"]
    if len({record.view for record in records}) == 1:
        del columns["view"]
        caption.append(first.view)
    caption += [
        f"{name} {value_text(first.axes[name])}" for name in first.automatic if name not in axes
    ]
    shown = records[:MAX_ROWS]
    return Table(
        list(columns),
        [[cell(record) for cell in columns.values()] for record in shown],
        caption=", ".join(caption),
        time_heading=time,
        samples=[
            ", ".join(map(duration, r.fields.get("samples_s", [])[:MAX_SAMPLES])) for r in shown
        ],
    ).without_empty_columns()


def _axis_cell(name: str, record: Record) -> str:
    return value_text(record.axes.get(name, ""))


def _extra_cell(name: str, show: Callable[[float], str], record: Record) -> str:
    value = record.number(name)
    return show(value) if record.timed and value is not None else ""


def study_table(records: Sequence[Record], rungs: Sequence[Json] = ()) -> Iterator[Block]:
    own = [record for record in records if record.source != "published"] or list(records)
    ran = sorted((r for r in own if r.fields["status"] != "skipped"), key=lambda r: r.standing)
    devices = list(grouped(ran, lambda record: record.where).values())
    for device in devices[:MAX_DEVICES]:
        yield _device_table(device, rungs)
    if len(devices) > MAX_DEVICES or any(len(device) > MAX_ROWS for device in devices):
        yield f"The tables are cut short. results.csv has all {len(ran):,} cases."


def problems(records: Sequence[Record]) -> Iterator[Block]:
    """Each reason for a missing time, once."""
    reasons = Counter(
        (record.fields["status"], record.fields.get("reason", ""))
        for record in records
        if record.fields["status"] != "ok"
    )
    if reasons:
        rows = [[status, f"{n:,}", why] for (status, why), n in reasons.most_common(MAX_ROWS)]
        yield Table(["cases with no time", "how many", "reason"], rows, stacks=True)


def _machine_row(context: Json) -> tuple[str, ...]:
    machine = context["machine"]
    gpus = [str(gpu.get("name")) for gpu in context.get("devices", []) if isinstance(gpu, dict)]
    compilers = [str(context[name]) for name in ("compiler", "cuda_compiler") if context.get(name)]
    return (
        str(context.get("label", "")),
        f"{machine.get('cpu', 'unknown')}, {context.get('allowed_cpus', '?')} CPUs",
        ", ".join(gpus) or "none",
        ", ".join([*compilers, str(context.get("build_type", ""))]),
        str(context.get("commit", "")),
        str(context.get("date", ""))[:10],
    )


def machine_table(contexts: Sequence[Json]) -> Iterator[Block]:
    measured = [c for c in contexts if isinstance(c.get("machine"), dict) and "model" not in c]
    machines = grouped(measured, _machine_row)
    rows = []
    for row, runs in list(machines.items())[:MAX_ROWS]:
        warnings = [str(text) for run in runs for text in run.get("warnings") or []]
        # One of each kind, since their numbers differ from run to run.
        kinds = grouped(warnings, lambda text: text[:11])
        rows.append([*row, "; ".join(texts[0] for texts in kinds.values())])
    if rows:
        headings = ["label", "CPU", "GPUs", "build", "commit", "date", "warnings"]
        yield Table(headings, rows, stacks=True).without_empty_columns()
