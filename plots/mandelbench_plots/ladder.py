"""What each rung of an optimisation ladder buys, and why. The catalog says what the rungs are."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from .document import Block, Table
from .labels import factor
from .results import Json, Record, grouped, timed

BEST = "the fastest over the first"


def rungs_in(catalog: Sequence[Json]) -> list[Json]:
    rungs = [
        rung | {"variant": variant["name"]} for variant in catalog for rung in variant["rungs"]
    ]
    return sorted(rungs, key=lambda rung: (rung["ladder"], rung["position"]))


def all_rungs(catalog: Sequence[Json]) -> list[Json]:
    """Only `mandelbench report` supplies a catalog. Without one, the built-in rungs serve."""
    if catalog:
        return rungs_in(catalog)
    return list(json.loads(Path(__file__).with_name("rungs.json").read_text()))


def rungs_of(study: str, catalog: Sequence[Json]) -> list[Json]:
    return [rung for rung in all_rungs(catalog) if rung["ladder"] == study]


def rung_of(record: Record, rungs: Sequence[Json]) -> str | None:
    # A record of an earlier release names no kernel.
    fitting = [
        rung
        for rung in rungs
        if rung["variant"] == record.variant
        and rung["params"].items()
        <= ({"kernel": rung["params"].get("kernel")} | record.axes).items()
    ]
    return str(max(fitting, key=lambda rung: len(rung["params"]))["name"]) if fitting else None


def rung_pairs(
    records: Sequence[Record], rungs: Sequence[Json], rung: Json
) -> list[tuple[Record, Record]]:
    """For each picture and device, the record that the rung builds on, and the rung's own."""
    pairs = []
    for group in grouped(records, lambda r: (r.source, r.device, r.picture)).values():
        named = {rung_of(record, rungs): record for record in group}
        if rung["name"] in named and rung["over"] in named:
            pairs.append((named[rung["over"]], named[rung["name"]]))
    return pairs


def _gains(records: Sequence[Record], rungs: Sequence[Json]) -> dict[str, str]:
    seconds = {rung_of(record, rungs): record.seconds for record in records}
    first = seconds.get(rungs[0]["name"])
    gains = {
        rung["name"]: factor(seconds[rung["over"]] / own)
        + (f" ({factor(first / own)})" if first else "")
        for rung in rungs
        if (own := seconds.get(rung["name"])) and rung["over"] in seconds
    }
    climbed = [seconds[rung["name"]] for rung in rungs if rung["name"] in seconds]
    if len(climbed) > 1:
        gains[BEST] = factor(climbed[0] / min(climbed))
    return gains


def ladder_tables(
    records: Sequence[Record], rungs: Sequence[Json] | None = None
) -> Iterator[Block]:
    if rungs is None:
        rungs = rungs_of(records[0].study, []) if records else []
    if not rungs or not timed(records):
        return
    for (source, device), own in grouped(timed(records), lambda r: (r.source, r.device)).items():
        views = {
            view: _gains(group, rungs) for view, group in grouped(own, lambda r: r.view).items()
        }
        if not any(views.values()):
            continue
        rows = [
            [
                rung["name"],
                rung["over"],
                *(gains.get(rung["name"], "") for gains in views.values()),
            ]
            for rung in (*rungs, {"name": BEST, "over": ""})
        ]
        yield Table(
            ["rung", "builds on", *views],
            rows,
            stacks=True,
            caption="Each rung's speed-up over the one that it builds on, and in brackets over the "
            f"first, {source} on {device}.",
        )
    yield Table(["rung", "why"], [[rung["name"], rung["why"]] for rung in rungs], stacks=True)
