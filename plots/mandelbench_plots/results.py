"""Result files as typed records."""

import json
import math
import os
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

Json = dict[str, Any]
Value = int | float | str
SOURCES = ("published", "measured", "modelled")
PLACING = (
    "iterations",
    "radius",
    "span",
    "power",
    "center_re",
    "center_im",
    "julia_re",
    "julia_im",
)
EXACT_SHORTCUTS = {"none", "exact", "bulbs", "cycles", "mirror"}
RULES = json.loads(Path(__file__).with_name("rules.json").read_text())

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


class ResultError(Exception):
    """A file is not a result file that this version reads."""


@dataclass(eq=False)
class Record:
    fields: Json
    context: Json
    variant: str
    source: str
    study: str
    view: str
    device: str  # with the run's label, if it has one
    axes: dict[str, Value]  # the parameters and the view's fields
    published: "Record | None" = None

    @property
    def timed(self) -> bool:
        return self.fields["status"] == "ok" and "median_s" in self.fields

    @property
    def seconds(self) -> float:
        return float(self.fields["median_s"])

    @property
    def interval(self) -> tuple[float, float]:
        """The median's confidence interval, or a prediction's range."""
        low = self.number("median_low_s") or self.number("predicted_low_s") or self.seconds
        high = self.number("median_high_s") or self.number("predicted_high_s") or self.seconds
        return min(low, self.seconds), max(high, self.seconds)

    @property
    def wrong_picture(self) -> bool:
        """Its precision has run out, or a shortcut has spoilt it."""
        rate = self.number("mismatch_rate")
        too_fine = rate > 0.05 if rate is not None else bool(self.fields.get("too_fine"))
        return too_fine or self.wrong_share > 0.05

    @property
    def where(self) -> str:
        return f"{self.source} on {self.device}"

    @property
    def standing(self) -> tuple[bool, bool]:
        """Sorts GPUs before CPUs, and then measurements before predictions."""
        return not self.on_gpu, self.source == "modelled"

    @property
    def wrong_share(self) -> float:
        """NaN if an approximate shortcut was taken and its errors were not counted."""
        wrong = self.number("mismatched_pixels")
        if wrong is not None:
            return wrong / (self.number("checked_pixels") or 1)
        taken = set(str(self.axes.get("shortcuts", "none")).split("+"))
        return 0.0 if taken <= EXACT_SHORTCUTS else math.nan

    @property
    def on_gpu(self) -> bool:
        return bool(self.fields.get("device_kind", "gpu" if "device" in self.axes else "") == "gpu")

    @property
    def picture(self) -> Hashable:
        """Equal for the records of one view at one size and iteration limit."""
        return (self.view, *(self.axes.get(name) for name in ("size", *PLACING)))

    @property
    def automatic(self) -> list[str]:
        """The axes on which the machine chose the value."""
        return [name for name in self.fields.get("automatic", []) if name in self.axes]

    @property
    def case(self) -> Hashable:
        """Equal for the records of one case as it was asked for, on whichever device."""
        unasked = {*self.automatic, *({"kernel"} - self.fields["params"].keys())}
        asked = frozenset(item for item in self.axes.items() if item[0] not in unasked)
        row: Hashable = self.fields.get("case_row", (self.view, self.variant, asked))
        return row

    def number(self, name: str) -> float | None:
        value = self.fields.get(name)
        return float(value) if isinstance(value, int | float) else None

    def axis_number(self, name: str) -> float | None:
        value = self.axes.get(name)
        return float(value) if isinstance(value, int | float) else None

    def apart_from(self, *names: str) -> tuple[Hashable, ...]:
        """Equal for the records that differ only on the named axes."""
        axes = frozenset(item for item in self.axes.items() if item[0] not in names)
        return (self.variant, self.view, self.source, self.device, axes)


@dataclass
class Results:
    records: list[Record] = field(default_factory=list)
    contexts: list[Json] = field(default_factory=list)
    thumbnails: list[Json] = field(default_factory=list)
    idle_maps: list[Json] = field(default_factory=list)
    catalog: list[Json] = field(default_factory=list)
    csv: str | None = None  # from `mandelbench report`


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """In the order of first appearance."""
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def timed(records: Iterable[Record]) -> list[Record]:
    return [record for record in records if record.timed]


def same_counts(a: Record, b: Record) -> bool:
    """Not so where the precision of one of them has run out."""
    steps = (record.number("iterations") or 0 for record in (a, b))
    return math.isclose(*steps, rel_tol=RULES["same_counts_within"])


def _record(fields: Json, context: Json) -> Record:
    view = fields["view"]
    axes = {**fields["params"], "size": f"{view.get('width')}x{view.get('height')}"}
    axes |= {name: view[name] for name in PLACING if name in view}
    if "kernel_name" in fields:
        axes["kernel"] = fields["kernel_name"]
    label = context.get("label")
    device = fields["device"]
    if "platform" in fields and fields.get("device_kind") != "gpu":
        device = f"{device} ({fields.get('backend')}, not a GPU)"
    # Such times get lines and rows of their own. `mandelbench report` says which they are.
    if fields.get("costly_cuts", "cut_for" in fields and "case_row" not in fields):
        device += " (cut for its watchdog)"
    return Record(
        fields=fields,
        context=context,
        variant=fields["variant"],
        source=SOURCES[SOURCES.index(fields["source"])],
        study=fields.get("study", ""),
        view=str(view.get("name", "custom")),
        device=f"{label}: {device}" if label else device,
        axes={k: v if isinstance(v, int | float | str) else str(v) for k, v in axes.items()},
    )


def _add_file(results: Results, document: Json) -> None:
    if document["schema"] != 1:
        raise ValueError(f"schema {document['schema']} is not one that this version reads")
    contexts = document.get("contexts") or [document["context"]]
    records = [_record(row, contexts[row.get("context_index", 0)]) for row in document["results"]]
    for record in records:
        if "published_row" in record.fields:
            record.published = records[record.fields["published_row"]]
    results.csv = None if results.records else document["context"].get("csv")
    results.records += records
    results.contexts += contexts
    results.thumbnails += document["context"].get("thumbnails", [])
    results.idle_maps += document["context"].get("idle_maps", [])
    results.catalog += document["context"].get("catalog", [])


def load(paths: Path | str | Iterable[Path | str]) -> Results:
    results = Results()
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
        try:
            # Given bytes, json finds the encoding and the byte-order mark by itself.
            _add_file(results, json.loads(Path(path).read_bytes()))
        except KeyError as error:
            raise ResultError(f"{path}: it is not a result file: {error} is missing") from error
        except (OSError, ValueError, TypeError, LookupError, RecursionError) as error:
            raise ResultError(f"{path}: {error}") from error
    return results
