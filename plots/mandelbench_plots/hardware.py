"""Every device, by generation, with its best configuration and its share of its ceiling."""

from collections.abc import Iterator, Sequence

from .document import Block, Table
from .labels import duration, three_digits, value_text
from .results import SOURCES, Record, grouped, timed

GENERATIONS = ("Maxwell", "Pascal", "Volta", "Turing", "Ampere", "Ada", "Hopper", "Blackwell")
SETTINGS = (
    "indexing",
    "block",
    "block-width",
    "unroll",
    "isa",
    "threads",
    "interleave",
    "check-every",
)
MAX_ROWS = 400


def _generation(records: Sequence[Record]) -> str:
    named = (str(r.fields["generation"]) for r in records if "generation" in r.fields)
    return next(named, "GPU" if records[0].on_gpu else "CPU")


def _best(records: Sequence[Record], popularity: dict[object, int]) -> Record:
    """On the picture that most devices drew, and of those the one with the most work."""
    return max(
        records, key=lambda r: (popularity[r.picture], r.number("iterations") or 0, -r.seconds)
    )


def _row(generation: str, best: Record) -> list[str]:
    settings = [f"{name} {value_text(best.axes[name])}" for name in SETTINGS if name in best.axes]
    share, rate = best.number("ceiling_share"), best.number("iterations_per_s")
    return [
        generation,
        best.fields["device"] if best.source == "modelled" else best.device,
        best.source,
        str(best.axes.get("precision", "")),
        f"{best.view}, {best.axes['size']}, N = {best.axes.get('iterations')}",
        ", ".join([best.variant, *settings]),
        duration(best.seconds),
        three_digits(rate / 1e9) if rate else "",
        f"{100 * share:.0f} %" if share else "",
    ]


def best_cases(records: Sequence[Record]) -> list[tuple[str, Record]]:
    """For each device and precision, with the generation, from the oldest on."""
    plain = [
        record
        for record in timed(records)
        if record.source != "published"
        and record.axes.get("shortcuts", "none") == "none"
        and record.axes.get("coloring") != "layered"
        and record.axes.get("precision") in ("f64", "f32")
        and "perturb" not in record.variant
    ]
    popularity: dict[object, int] = {
        picture: len({record.device for record in group})
        for picture, group in grouped(plain, lambda record: record.picture).items()
    }
    cases = []
    for own in grouped(plain, lambda record: (record.source, record.device)).values():
        by_precision = grouped(own, lambda record: str(record.axes["precision"]))
        for precision in sorted(by_precision, reverse=True):
            cases.append((_generation(own), _best(by_precision[precision], popularity)))
    order = {name: i for i, name in enumerate(("CPU", *GENERATIONS))}
    return sorted(
        cases,
        key=lambda c: (order.get(c[0], len(order)), c[1].device, SOURCES.index(c[1].source)),
    )


def hardware(records: Sequence[Record]) -> Iterator[Block]:
    if rows := [_row(*case) for case in best_cases(records)]:
        yield (
            "Each device's fastest case with no shortcuts, of those in these files. The ceiling is "
            "the rate of the bare orbit step: measured beside each sample, or for a modelled GPU "
            "its nominal rate."
        )
        headings = ["generation", "device", "source", "precision", "picture", "best configuration"]
        yield Table(
            [*headings, "time", "G steps/s", "share of ceiling"],
            rows[:MAX_ROWS],
            stacks=True,
            time_heading="time",
        )
