"""One sentence for each study, computed from its records."""

from collections.abc import Sequence

from ..charts.contrasts import layout_ratios
from ..labels import case_labels, duration, factor
from ..ladder import rung_pairs
from ..results import Json, Record, grouped, timed

# These are about the differences between devices. The others are about one device.
ACROSS_DEVICES = ("generations", "cpu-vs-gpu", "iterations", "abstraction", "quick")


def _of_ladder(records: Sequence[Record], rungs: Sequence[Json]) -> str:
    steps = [
        (old.seconds / new.seconds, f"{rung['name']} on {new.view}")
        for rung in rungs
        for old, new in rung_pairs(records, rungs, rung)
    ]
    if not steps:
        return ""
    (low, worst), (high, best) = min(steps), max(steps)
    return f"the best step is {best}, at {factor(high)}, and the worst is {worst}, at {factor(low)}"


def _of_stores(records: Sequence[Record]) -> str:
    ratios = sorted(
        (r.axis_number("iterations") or 0, v) for r, v in layout_ratios(records).items()
    )
    if not ratios:
        return ""
    settled = [
        n for i, (n, _) in enumerate(ratios) if all(abs(v - 1) < 0.03 for _, v in ratios[i:])
    ]
    end = (
        f"from N = {settled[0]:g} on they are within 3 %"
        if settled
        else f"at N = {ratios[-1][0]:g} {factor(ratios[-1][1])}"
    )
    return f"RGB3 takes {factor(ratios[0][1])} the time of RGBA4 at N = {ratios[0][0]:g}, and {end}"


def _of_precision(records: Sequence[Record]) -> str:
    kinds = grouped(
        (r for r in records if r.number("mismatch_rate") is not None and not r.wrong_picture),
        lambda r: f"{r.axes.get('precision', 'f64')}{' perturbation' * ('perturb' in r.variant)}",
    )
    depths = {kind: min(r.axis_number("span") or 0 for r in own) for kind, own in kinds.items()}
    listed = ", ".join(
        f"{span:g} in {kind}" for kind, span in sorted(depths.items(), key=lambda own: -own[1])
    )
    return f"the smallest span with under 5 % of its pixels wrong is {listed}" * bool(depths)


def _of_extremes(records: Sequence[Record]) -> str:
    right = [record for record in records if not record.wrong_picture and record.wrong_share < 1e-3]
    pictures = grouped(
        right or records, lambda r: (r.picture, r.axes.get("coloring"), r.axes.get("precision"))
    ).values()
    own = max(
        pictures,
        key=lambda rs: (len({r.on_gpu for r in rs}), len(rs), rs[0].number("iterations") or 0),
    )
    labels = dict(zip(own, case_labels(own), strict=True))
    if len({record.where for record in own}) > 1:
        labels = {record: f"{label}; {record.where}" for record, label in labels.items()}
    fast, slow = (end(own, key=lambda record: record.seconds) for end in (min, max))
    text = f"the fastest case of {fast.view} ({labels[fast]}) takes {duration(fast.seconds)}"
    rest = f", and the slowest ({labels[slow]}) {factor(slow.seconds / fast.seconds)} as long"
    return text + rest * (slow is not fast)


def study_sentence(study: str, records: Sequence[Record], rungs: Sequence[Json]) -> str:
    own = sorted((r for r in timed(records) if r.source != "published"), key=lambda r: r.standing)
    if not own:
        return "No case of this study has a time."
    if study in ACROSS_DEVICES and len({record.where for record in own}) > 1:
        text = _of_extremes(own)
        return f"{text[0].upper()}{text[1:]}."
    if study == "precision":
        own.sort(key=lambda record: record.number("mismatch_rate") is None)
    lead = [record for record in own if record.where == own[0].where]
    special = _of_stores if study == "stores" else _of_precision if study == "precision" else None
    text = (special(lead) if special else _of_ladder(lead, rungs)) or _of_extremes(lead)
    return f"As {lead[0].where}, {text}."
