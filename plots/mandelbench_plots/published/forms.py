"""Each published table as its source has it, with ours beside it and the verdict below."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ..document import Block, Table
from ..findings import findings_table
from ..labels import duration, three_digits, value_text
from ..results import Record, grouped, timed

# What makes a case other work than the published one.
WORK = (
    "size",
    "iterations",
    "precision",
    "shortcuts",
    "coloring",
    "tracing",
    "indexing",
    "unroll-order",
)


@dataclass
class Form:
    study: str
    title: str
    table: Table
    notes: list[str]

    def blocks(self) -> Iterator[Block]:
        self.table.caption = self.title
        yield self.table
        yield from self.notes


@dataclass
class Sides:
    """One study's records: the source's, one GPU's, and the CPU's that go with them."""

    published: list[Record]
    gpu: list[Record]
    cpu: list[Record]

    def figure(self, variant: str, **axes: object) -> Record | None:
        return _first(self.published, variant, **axes)

    @property
    def ours(self) -> str:
        return self.gpu[0].source


def _first(records: Sequence[Record], variant: str, **axes: object) -> Record | None:
    fitting = (r for r in records if r.variant == variant and axes.items() <= r.axes.items())
    return next(fitting, None)


def _with_copy(record: Record) -> float:
    return record.number("end_to_end_s") or record.seconds


def _time(record: Record | None) -> str:
    if record is None:
        return ""
    return duration(_with_copy(record)) if record.timed else str(record.fields["status"])


def _times(ratio: float) -> str:
    return f"{three_digits(ratio)}×"


def _speedup(slow: Record | None, fast: Record | None) -> str:
    return (
        _times(_with_copy(slow) / _with_copy(fast))
        if slow and fast and slow.timed and fast.timed
        else ""
    )


def _launch_shape(sides: Sides) -> Table:
    own = [record for record in sides.gpu if record.variant == "cuda"]
    if any(record.published for record in own):
        own = [record for record in own if record.published]
    own.sort(
        key=lambda r: r.published.seconds if r.published else _with_copy(r) if r.timed else 1e99
    )
    first = own[0] if own else None
    rows = [
        [
            str((record.published or record).fields.get("grid_blocks", "")),
            *(value_text(record.axes[name]) for name in ("block", "unroll")),
            "no" if record.axes["layout"] == "rgb3" else "yes",
            f"{record.published.seconds:.2f} s" if record.published else "",
            _speedup(record.published, first and first.published),
            _time(record),
            _speedup(record, first),
        ]
        for record in own
    ]
    headings = ["grid size", "block size", "unroll", "aligned", "published", "÷ first"]
    return Table([*headings, sides.ours, "÷ first"], rows, time_heading=sides.ours)


def _iterations(sides: Sides) -> Table:
    rows = []
    for gpu in (record for record in sides.gpu if record.variant == "cuda"):
        limit = gpu.axes["iterations"]
        theirs = gpu.published and sides.figure("serial", iterations=limit)
        ours = _first(sides.cpu, "serial", iterations=limit, size=gpu.axes["size"])
        rows.append(
            [
                str(limit),
                *(_time(theirs), _time(gpu.published), _speedup(theirs, gpu.published)),
                *(_time(ours), _time(gpu), _speedup(ours, gpu)),
            ]
        )
    time = f"{sides.ours} CUDA"
    headings = ["iterations", "published serial", "published CUDA", "speed-up", "measured serial"]
    return Table([*headings, time, "speed-up"], rows, time_heading=time)


def _abstraction(sides: Sides) -> Table:
    array = _first(sides.cpu, "array")
    same = any(record.published for record in sides.gpu)
    rows = [["arrays on the CPU", "array", "1×" * same, _time(array), _speedup(array, array)]]
    for how, variant in (
        ("arrays on the GPU", "cuda-array"),
        ("an element-wise function", "cuda-complex"),
        ("a hand-written kernel", "cuda"),
    ):
        own = _first(sides.gpu, variant)
        theirs = f"{own.published.number('speedup_array'):g}×" if own and own.published else ""
        rows.append([how, variant, theirs, _time(own), _speedup(array, own)])
    return Table(
        ["how", "variant", "published speed-up", "our time", "our speed-up"],
        rows,
        time_heading="our time",
    )


def _cpu_against_gpu(sides: Sides) -> Table:
    cuda = [record for record in sides.gpu if record.variant == "cuda"]
    limit = max((record.axis_number("iterations") or 0 for record in cuda), default=0)
    shaded = _first(cuda, "cuda", iterations=limit, coloring="layered")
    bare = _first([record for record in cuda if record is not shaded], "cuda", iterations=limit)
    threads = _first(sides.cpu, "tbb", iterations=limit, threads=12) or _first(
        sides.cpu, "tbb", iterations=limit
    )
    their_gpu = shaded and shaded.published
    their_cpu = their_gpu and sides.figure("tbb")
    rows = [
        [
            f"CPU, {threads.axes['threads'] if threads else 12} threads",
            _time(their_cpu),
            _time(threads),
        ],
        ["GPU, with full shading", _time(their_gpu), _time(shaded)],
        ["GPU, with our CPU's bare loop", "", _time(bare)],
        ["speed-up on the same work", _speedup(their_cpu, their_gpu), _speedup(threads, bare)],
    ]
    return Table([f"at N = {limit:g}", "published", "ours"], rows, time_heading="ours")


TABLES: dict[str, Callable[[Sides], Table]] = {
    "launch-shape": _launch_shape,
    "iterations": _iterations,
    "abstraction": _abstraction,
    "cpu-vs-gpu": _cpu_against_gpu,
}


def _why_left_out(sides: Sides) -> Iterator[str]:
    if any(record.published for record in sides.gpu):
        return
    theirs = [record for record in sides.published if record.variant.startswith("cuda")]
    changes = []
    for name in (*WORK, "block", "unroll", "layout"):
        wanted, found = (
            {value_text(r.axes[name]) for r in side if name in r.axes}
            for side in (theirs, sides.gpu)
        )
        if wanted and found and not wanted & found:
            changes.append(
                f"{name} is {', '.join(sorted(found))} and not {', '.join(sorted(wanted))}"
            )
    cause = "; ".join(changes) or "the view is not the source's"
    yield f"The published figures are left out, since this is other work: {cause}."


def _notes(sides: Sides) -> Iterator[str]:
    yield from _why_left_out(sides)
    for reason in dict.fromkeys(r.fields.get("reason") for r in sides.gpu if not r.timed):
        yield f"No time: {reason}."
    if any(record.published for record in sides.gpu):
        for _, claim, test, verdict, evidence in findings_table([*sides.gpu, *sides.cpu]).rows:
            yield f"{claim}: {verdict}. The test is {test}; {evidence}."
        source = sides.published[0].context
        yield " ".join(map(str, ["Source:", source["credit"], *source.get("caveats", [])]))


def published_forms(records: Sequence[Record]) -> Iterator[Form]:
    """One for each study with a published table, and each GPU."""
    for study, own in grouped(records, lambda record: record.study).items():
        published = [r for r in own if r.source == "published" and "credit" in r.context]
        cuda = [r for r in own if r.source != "published" and r.variant.startswith("cuda")]
        cpus = [
            r for r in own if r.source == "measured" and not r.on_gpu and "platform" not in r.fields
        ]
        gpus = grouped(sorted(cuda, key=lambda r: r.standing), lambda r: r.where).values()
        for gpu in (gpu for gpu in gpus if timed(gpu) and study in TABLES and published):
            machines = grouped(cpus, lambda record: record.where).values()
            cpu = max(
                machines,
                key=lambda rs: (
                    rs[0].context.get("machine") == gpu[0].context.get("machine"),
                    len(rs),
                ),
                default=[],
            )
            sides = Sides(published, gpu, cpu)
            title = f"{study}, {gpu[0].where}, with the copy back"
            if cpu and study != "launch-shape":
                title += f"; the CPU's times are {cpu[0].where}"
            yield Form(
                study, title, TABLES[study](sides).without_empty_columns(), list(_notes(sides))
            )
