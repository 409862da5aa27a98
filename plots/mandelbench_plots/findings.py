"""Each published finding, with a verdict computed from the records."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from statistics import median

from .document import Table
from .labels import three_digits
from .results import Record, grouped, timed

# Whether the finding holds, and the evidence. None if the records cannot tell.
Outcome = tuple[bool, str] | None


@dataclass
class Finding:
    study: str
    claim: str
    test: str
    # The first argument is one device's records, and the second the CPU's of the same machine.
    judge: Callable[[Sequence[Record], Sequence[Record]], Outcome]
    about_gpus: bool = True


def _ratios(records: Sequence[Record], axis: str, base: object) -> list[float]:
    """Each time over that of the record which has `base` on the axis and is otherwise the same."""
    ratios = []
    for group in grouped(records, lambda record: record.apart_from(axis)).values():
        bases = [record for record in group if record.axes.get(axis) == base]
        if bases:
            ratios += [r.seconds / bases[0].seconds for r in group if r.axes.get(axis) != base]
    return ratios


def _range(ratios: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(map(three_digits, (min(ratios), max(ratios))))) + "×"


def _unrolling(records: Sequence[Record], _cpu: Sequence[Record]) -> Outcome:
    ratios = _ratios(records, "unroll", 1)
    return (min(ratios) >= 1.8 and max(ratios) <= 5.6, _range(ratios)) if ratios else None


def _alignment(records: Sequence[Record], _cpu: Sequence[Record]) -> Outcome:
    ratios = _ratios([r for r in records if r.axes.get("unroll") == 1], "layout", "rgba4")
    if not ratios:
        return None
    gain = 100 * (median(ratios) - 1)
    return 0.5 <= gain <= 6, f"{gain:.1f} %"


def _smallest_block(records: Sequence[Record], _cpu: Sequence[Record]) -> Outcome:
    ratios = _ratios(records, "block", 32)
    if not ratios:
        return None
    return min(ratios) >= 0.99 and max(ratios) >= 1.01, f"other blocks take {_range(ratios)}"


def _derivative_speed(records: Sequence[Record], _cpu: Sequence[Record]) -> Outcome:
    gains = []
    inside = [record for record in records if record.view == "whole-set"]
    for group in grouped(inside, lambda r: r.apart_from("shortcuts", "epsilon")).values():
        plain = [r for r in group if r.axes.get("shortcuts") == "none"]
        early = [r for r in group if "epsilon" in r.axes and r.wrong_share < 1e-3]
        if plain and early:
            # No exit can gain more than the steps per pixel.
            pixels = (plain[0].number("pixels_per_s") or 0) * plain[0].seconds
            steps = (plain[0].number("iterations") or 0) / (pixels or 1)
            gains.append((plain[0].seconds / min(r.seconds for r in early), steps))
    if not gains:
        return None
    holds = all(5 <= gain <= steps for gain, steps in gains)
    return holds, _range([gain for gain, _ in gains]) + " faster"


def _derivative_errors(records: Sequence[Record], _cpu: Sequence[Record]) -> Outcome:
    early = [r for r in records if "epsilon" in r.axes and "checked_pixels" in r.fields]
    pairs = [
        {record.view: record.wrong_share for record in group}
        for group in grouped(
            early, lambda r: (r.variant, r.axes["epsilon"], r.axes.get("precision"))
        ).values()
    ]
    pairs = [
        pair for pair in pairs if "neck" in pair and "whole-set" in pair and any(pair.values())
    ]
    if not pairs:
        return None
    worse = sum(pair["neck"] > pair["whole-set"] for pair in pairs)
    usable = any(0 < pair["neck"] < 0.5 for pair in pairs)
    return 2 * worse > len(
        pairs
    ) and usable, f"neck is worse at {worse} of the {len(pairs)} ε that err"


def _work(record: Record) -> Hashable:
    """Equal for records that compute the same thing."""
    same = ("precision", "arithmetic", "shortcuts", "coloring")
    return (record.picture, *(record.axes.get(name) for name in same))


def _gains(
    records: Sequence[Record], variant: str, cpu: Sequence[Record], baseline: str
) -> list[float]:
    """With the copy back, over the baseline's fastest case of the same work."""
    baselines = grouped([record for record in cpu if record.variant == baseline], _work)
    return [
        min(base.seconds for base in baselines[_work(record)])
        / (record.number("end_to_end_s") or record.seconds)
        for record in records
        if record.variant == variant and _work(record) in baselines
    ]


def _gpu_over_threads(records: Sequence[Record], cpu: Sequence[Record]) -> Outcome:
    gains = _gains([r for r in records if r.axes.get("iterations") == 10000], "cuda", cpu, "tbb")
    return (min(gains) >= 8 and max(gains) <= 32, _range(gains)) if gains else None


def _gpu_over_serial(records: Sequence[Record], cpu: Sequence[Record]) -> Outcome:
    gains = _gains(records, "cuda", cpu, "serial")
    return (39 <= median(gains) <= 322, _range(gains)) if gains else None


def _abstraction(records: Sequence[Record], cpu: Sequence[Record]) -> Outcome:
    published = {"cuda-array": 16, "cuda-complex": 164, "cuda": 340}
    found = [_gains(records, variant, cpu, "array") for variant in published]
    if not all(found):
        return None
    gains = [median(own) for own in found]
    near = all(
        1 / 3 <= g / figure <= 3 for g, figure in zip(gains, published.values(), strict=True)
    )
    return near and gains == sorted(gains), ", ".join(f"{three_digits(g)}×" for g in gains)


FINDINGS = (
    Finding(
        "launch-shape", "Unrolling costs 2.4 to 4.2 times", "all within 1.8 to 5.6", _unrolling
    ),
    Finding("launch-shape", "Aligned stores gain 1 to 3 %", "a median of 0.5 to 6 %", _alignment),
    Finding(
        "block-size",
        "32 threads per block is best",
        "none is 1 % faster, and one is 1 % slower",
        _smallest_block,
    ),
    Finding(
        "epsilon",
        "The derivative exit is much faster inside",
        "on whole-set with under 0.1 % wrong, from 5 times up to the steps per pixel",
        _derivative_speed,
        about_gpus=False,
    ),
    Finding(
        "epsilon",
        "It errs most where cardioid and bulb meet",
        "neck has the larger share wrong at most ε, and under half at one",
        _derivative_errors,
        about_gpus=False,
    ),
    Finding(
        "cpu-vs-gpu",
        "The GPU is 16 times the CPU's threads",
        "8 to 32 times, on the same work",
        _gpu_over_threads,
    ),
    Finding(
        "iterations",
        "CUDA is 78 to 161 times serial, probably on different work",
        "a median of 39 to 322 times, on the same work",
        _gpu_over_serial,
    ),
    Finding(
        "abstraction",
        "Speed-ups of 16, 164 and 340 over arrays",
        "that order, each within a factor of 3",
        _abstraction,
    ),
)


def _machine(record: Record) -> str:
    return f"{record.context.get('label')} {record.context.get('machine')}"


def _verdicts(finding: Finding, records: Sequence[Record]) -> list[tuple[str, str]]:
    measured = [record for record in records if record.source == "measured"]
    cpus = grouped([record for record in measured if not record.on_gpu], _machine)
    measured = [record for record in measured if record.on_gpu or not finding.about_gpus]
    verdicts = []
    for (machine, device), own in grouped(measured, lambda r: (_machine(r), r.device)).items():
        if outcome := finding.judge(own, cpus.get(machine, [])):
            verdict = "reproduced" if outcome[0] else "not reproduced"
            verdicts.append((verdict, f"measured on {device}: {outcome[1]}"))
    if verdicts:
        return verdicts
    # The model is no measurement, so it informs and does not decide.
    modelled = grouped([r for r in records if r.source == "modelled"], lambda record: record.device)
    hints = [
        f"modelled for {device}: {outcome[1]}, which {'would' if outcome[0] else 'would not'} pass"
        for device, own in list(modelled.items())[:3]
        if (outcome := finding.judge(own, next(iter(cpus.values()), [])))
    ]
    return [("not measurable here", "; ".join(hints) or "these files have no timings that test it")]


def findings_table(records: Sequence[Record]) -> Table:
    studies = grouped(timed(records), lambda record: record.study)
    rows = [
        [finding.study, finding.claim, finding.test, verdict, evidence]
        for finding in FINDINGS
        if any(record.study == finding.study and record.source != "published" for record in records)
        for verdict, evidence in _verdicts(finding, studies.get(finding.study, []))
    ]
    return Table(
        ["study", "published finding", "counts as reproduced if", "verdict", "evidence"],
        rows,
        stacks=True,
    )
