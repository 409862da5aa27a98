"""How far the GPU model is from the published table, and from any measured GPU."""

from collections.abc import Iterator, Sequence
from statistics import median

from .document import Block, Table
from .results import Record, grouped, timed

SCOPE = (
    "The model has been checked against the published launch-shape table, and against times that "
    "four other authors published for their own kernels. Those all have a thread per pixel. Its "
    "times for other kernels, and for GPUs that none of them used, rest on no measurement."
)


def _percent(errors: Sequence[float]) -> list[str]:
    return [
        f"{100 * median(map(abs, errors)):.1f} %",
        f"{100 * min(errors):+.0f} to {100 * max(errors):+.0f} %",
    ]


def _published_rows(records: Sequence[Record]) -> Iterator[list[str]]:
    pairs = [
        (record, record.published)
        for record in records
        if record.source == "modelled"
        and record.study == "launch-shape"
        and record.published
        and record.published.fields.get("gpu") == record.fields["device"]
    ]
    for coloring, table in grouped(pairs, lambda pair: pair[0].axes.get("coloring")).items():
        (first, first_figure), *rest = sorted(table, key=lambda p: p[0].fields["published_row"])
        scale = first_figure.seconds / first.seconds
        errors = [(r.axes["unroll"], scale * r.seconds / figure.seconds - 1) for r, figure in rest]
        parts = {f"unroll {u}": group for u, group in grouped(errors, lambda e: e[0]).items()}
        for name, group in {"all": errors, **parts}.items():
            if group:
                yield [str(coloring), name, str(len(group)), *_percent([e for _, e in group])]


def _timing_rows(records: Sequence[Record]) -> Iterator[list[str]]:
    others = [record for record in records if record.number("published_s")]
    others.sort(key=lambda record: bool(record.fields.get("fitted", True)))
    groups = grouped(others, lambda r: (str(r.fields.get("credit", "")).split(" ")[0], r.device))
    for (credit, device), group in groups.items():
        errors = [r.seconds / (r.number("published_s") or 1) - 1 for r in group]
        fitted = "yes" if group[0].fields.get("fitted", True) else "no"
        yield [credit, device, fitted, str(len(group)), *_percent(errors)]


def _measured_rows(records: Sequence[Record]) -> Iterator[list[str]]:
    predicted = [record for record in records if record.number("model_s")]
    for (device, study), group in grouped(predicted, lambda r: (r.device, r.study)).items():
        ratios = [(record.number("model_s") or 0) / record.seconds for record in group]
        scaled = [ratio / ratios[0] - 1 for ratio in ratios[1:]]
        errors = _percent([ratio - 1 for ratio in ratios])
        yield [device, study, str(len(group)), *errors, _percent(scaled)[0] if scaled else ""]


def model_check(records: Sequence[Record]) -> Iterator[Block]:
    records = timed(records)
    yield SCOPE
    if rows := list(_timing_rows(records)):
        yield (
            "Modelled against published times, by GitHub repository. Only the rows that had no "
            "part in the fit show its error. A negative error means that the model is too fast."
        )
        yield Table(
            ["source", "GPU", "fitted", "times", "median error", "range of errors"],
            rows,
            stacks=True,
        )
    if rows := list(_published_rows(records)):
        yield (
            "Modelled against Roberto Negro's table, each as a ratio to its first row. Nothing is "
            "fitted to it."
        )
        yield Table(
            ["coloring", "rows", "how many", "median error", "range of errors"], rows, stacks=True
        )
    if rows := list(_measured_rows(records)):
        yield "Modelled against the GPU times measured in these files."
        headings = ["device", "study", "cases", "median error", "range of errors"]
        yield Table([*headings, "median error as ratios to the first case"], rows, stacks=True)
