"""What each rung of the CPU ladder buys, and why."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from .document import Block, Table
from .labels import three_digits
from .results import Record, grouped, timed

RUNGS = {
    "serial": "The plain loop. Each step waits for the one before, so most of the core is idle.",
    "threads": "Rows are independent. Work stealing evens out the rows that cross the set.",
    "vectors": "One instruction steps a vector of pixels, but a vector waits for its slowest lane.",
    "interleaving": "Independent vectors fill the wait for each other's results.",
    "deferred tests": (
        "The test costs as much as the step. An escape is final, so it is enough to test every "
        "eighth step and bisect the last stretch."
    ),
    "lane refill": (
        "Stragglers leave their tile, and are packed into full vectors. It pays where "
        "neighbors' counts differ most."
    ),
    "adaptive tests": (
        "The stretch between tests grows with the orbit, and shrinks where escapes are frequent."
    ),
    "exact shortcuts": (
        "Bulbs, cycles and mirror skip work and change no pixel. They need an inside, or the "
        "real axis, in view."
    ),
    "fill": "A region whose border has one count is filled. It may get a few pixels wrong.",
}


def _rung(record: Record) -> str | None:
    if record.variant != "simd":
        return {"serial": "serial", "tbb": "threads"}.get(record.variant)
    setting = tuple(record.axes.get(name) for name in ("check-every", "refill", "shortcuts"))
    if setting == (1, "off", "none"):
        return "vectors" if record.axes.get("interleave") == 1 else "interleaving"
    rungs: dict[tuple[object, ...], str] = {
        (8, "off", "none"): "deferred tests",
        (8, "on", "none"): "lane refill",
        ("auto", "on", "none"): "adaptive tests",
        ("auto", "on", "exact"): "exact shortcuts",
        ("auto", "on", "exact+fill"): "fill",
    }
    return rungs.get(setting)


def _gains(records: Sequence[Record]) -> dict[str, str]:
    seconds = {_rung(record): record.seconds for record in records}
    climbed = [rung for rung in RUNGS if rung in seconds]
    gains = {
        rung: f"{three_digits(seconds[below] / seconds[rung])}×"
        for below, rung in pairwise(climbed)
    }
    if len(climbed) > 1:
        gains["all together"] = f"{three_digits(seconds[climbed[0]] / seconds[climbed[-1]])}×"
    return gains


def ladder_tables(records: Sequence[Record]) -> Iterator[Block]:
    for device, own in grouped(timed(records), lambda record: record.device).items():
        views = {view: _gains(group) for view, group in grouped(own, lambda r: r.view).items()}
        yield f"Each rung's speed-up over the one before, measured on {device}."
        rows = [
            [rung, *(gains.get(rung, "") for gains in views.values()), why]
            for rung, why in (*RUNGS.items(), ("all together", ""))
        ]
        yield Table(["rung", *views, "why"], rows)
