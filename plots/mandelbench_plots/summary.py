"""What each optimisation buys, from pairs of records that differ in that one thing."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import geometric_mean

from .document import Block, Table
from .labels import factor
from .ladder import rung_pairs
from .results import SOURCES, Json, Record, grouped, same_counts, timed

# A record without the optimisation, and one with it.
Pair = tuple[Record, Record]
MAX_WRONG_SHARE = 1e-3
# Devices share a row unless one gains this many times more than the other.
UNLIKE = 2.5


@dataclass
class Optimisation:
    name: str
    why: str
    pairs: Callable[[Sequence[Record]], list[Pair]]


def _change(
    axis: str, before: object, after: Callable[[Record], bool], *free: str
) -> Callable[[Sequence[Record]], list[Pair]]:
    """From `before` on the axis to the fastest record that passes `after`."""

    def pairs(records: Sequence[Record]) -> list[Pair]:
        found = []
        for group in grouped(records, lambda r: (r.study, r.apart_from(axis, *free))).values():
            old = [record for record in group if record.axes.get(axis) == before]
            new = [r for r in group if r.axes.get(axis, before) != before and after(r)]
            if old and (new := [record for record in new if same_counts(old[0], record)]):
                found.append((old[0], min(new, key=lambda record: record.seconds)))
        return found

    return pairs


def _to(
    axis: str, before: object, after: object, *free: str
) -> Callable[[Sequence[Record]], list[Pair]]:
    return _change(axis, before, lambda record: record.axes[axis] == after, *free)


def _block_sizes(records: Sequence[Record]) -> list[Pair]:
    plain = [r for r in records if "block" in r.axes and r.axes.get("unroll", 1) == 1]
    return [
        (max(group, key=lambda r: r.seconds), min(group, key=lambda r: r.seconds))
        for group in grouped(plain, lambda r: (r.study, r.apart_from("block"))).values()
        if len({record.axes["block"] for record in group}) > 1
    ]


def _aligned(records: Sequence[Record]) -> list[Pair]:
    return _to("layout", "rgb3", "rgba4")([r for r in records if r.axes.get("unroll") == 1])


def _nearly_right(record: Record) -> bool:
    return record.axes["shortcuts"] == "derivative" and record.wrong_share < MAX_WRONG_SHARE


BY_AXIS = (
    Optimisation(
        "2D blocks over 1D, at their best width",
        "A compact warp crosses fewer contours, so it diverges less.",
        _to("indexing", "1d", "2d", "block-width"),
    ),
    Optimisation(
        "RGBA4 over RGB3",
        "One coalesced store in place of three, at the end of an orbit.",
        _aligned,
    ),
    Optimisation(
        "The best unrolling over none",
        "It spreads a warp's lanes apart, and leaves fewer warps.",
        _change("unroll", 1, lambda _: True),
    ),
    Optimisation(
        "The best block size over the worst",
        "A block holds its place on an SM until its slowest warp ends.",
        _block_sizes,
    ),
    Optimisation(
        "f32 over f64",
        "For each f64 lane, a data center GPU has 2 of f32, and a consumer GPU 32 or 64.",
        _to("precision", "f64", "f32"),
    ),
    Optimisation(
        "f32x2 over f64",
        "46 bits from the f32 lanes, for 12 times the operations.",
        _to("precision", "f64", "f32x2"),
    ),
    Optimisation(
        "The derivative exit, under 0.1 % wrong",
        "Orbits inside the set stop early; all pay three operations per step.",
        _change("shortcuts", "none", _nearly_right, "epsilon"),
    ),
)


def _over(baseline: str, variant: str) -> Optimisation:
    def pairs(records: Sequence[Record]) -> list[Pair]:
        found = []
        plain = [
            r
            for r in records
            if r.axes.get("shortcuts", "none") == "none" and not r.study.endswith("-ladder")
        ]
        for group in grouped(
            plain,
            lambda r: (
                r.study,
                r.where,
                r.picture,
                r.axes.get("precision"),
                r.axes.get("coloring"),
            ),
        ).values():
            sides = [[r for r in group if r.variant == name] for name in (baseline, variant)]
            if all(sides):
                old, new = (min(side, key=lambda record: record.seconds) for side in sides)
                found.append((old, new))
        return found

    return Optimisation(f"{variant} over {baseline}", "Each at its best, with no shortcut.", pairs)


# These hold on any device.
GENERAL = (
    _over("serial", "tbb"),
    _over("serial", "simd"),
    _over("cuda", "cuda-tuned"),
    _over("opencl", "opencl-tuned"),
    Optimisation(
        "Exact shortcuts over none",
        "They need the inside of the set, or the real axis, in view.",
        _to("shortcuts", "none", "exact"),
    ),
)


def _of_rung(rung: Json, rungs: Sequence[Json]) -> Optimisation:
    def pairs(records: Sequence[Record]) -> list[Pair]:
        return rung_pairs([r for r in records if r.study == rung["ladder"]], rungs, rung)

    name = f"{rung['name'][0].upper()}{rung['name'][1:]}, over {rung['over']}"
    return Optimisation(name, rung["why"], pairs)


def gain(pair: Pair) -> float:
    return pair[0].seconds / pair[1].seconds


def _alike(pairs: Sequence[Pair]) -> list[list[Pair]]:
    """Cut between devices whose gains differ widely on the pictures that they all drew."""
    devices = list(grouped(pairs, lambda pair: pair[0].device).values())
    shared = set.intersection(*({pair[0].picture for pair in own} for own in devices))

    def typical(own: list[Pair]) -> float:
        return geometric_mean([gain(p) for p in own if p[0].picture in shared] or [1])

    groups: list[list[list[Pair]]] = []
    for own in sorted(devices, key=typical, reverse=True):
        if not groups or typical(groups[-1][-1]) > UNLIKE * typical(own):
            groups.append([])
        groups[-1].append(own)
    return [[pair for own in group for pair in own] for group in groups]


def _gain_text(pairs: Sequence[Pair]) -> str:
    """The two extremes, and the number of losses."""
    several = len({pair[0].device for pair in pairs}) > 1
    ends = (
        f"{factor(gain(pair))} on {pair[0].view}" + f" ({pair[0].device})" * several
        for pair in (min(pairs, key=gain), max(pairs, key=gain))
    )
    losses = sum(gain(pair) < 0.995 for pair in pairs)
    counted = f"; a loss in {losses} of {len(pairs)}" * (losses > 0 and len(pairs) > 1)
    return " to ".join(dict.fromkeys(ends)) + counted


def _rows(optimisation: Optimisation, records: Sequence[Record]) -> Iterator[list[str]]:
    sources = grouped(optimisation.pairs(records), lambda pair: pair[0].source)
    first = True
    for source in sorted(sources, key=SOURCES.index):
        for pairs in _alike(sources[source]):
            devices = sorted({pair[0].device for pair in pairs})
            where = ", ".join(devices) if len(devices) <= 5 else f"{len(devices)} devices"
            yield [
                optimisation.name,
                _gain_text(pairs),
                f"{source}: {where}",
                optimisation.why * first,
            ]
            first = False


def optimisations_on(on_gpu: bool, rungs: Sequence[Json]) -> list[Optimisation]:
    ladders = grouped(rungs, lambda rung: rung["ladder"]).values()
    steps = [_of_rung(rung, ladder) for ladder in ladders for rung in ladder if rung["over"]]
    # The reasons of those by axis are a GPU's.
    return [*steps, *BY_AXIS * on_gpu, *GENERAL]


def own_on(on_gpu: bool, records: Sequence[Record]) -> list[Record]:
    return [r for r in timed(records) if r.source != "published" and r.on_gpu == on_gpu]


def summary(records: Sequence[Record], rungs: Sequence[Json]) -> Iterator[Block]:
    for on_gpu, kind in ((True, "On a GPU"), (False, "On a CPU")):
        chosen = own_on(on_gpu, records)
        if rows := [row for each in optimisations_on(on_gpu, rungs) for row in _rows(each, chosen)]:
            yield Table([kind, "lowest and highest speed-up", "source", "why"], rows, stacks=True)
