"""Puts the report together and writes its files."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from .charts.headline import headline_plot
from .charts.throughput import throughput_plot
from .csv_export import to_csv
from .document import Block, Folded, Gallery, Heading, plots_in, to_html, to_markdown
from .figures import study_plots
from .findings import findings_table
from .hardware import hardware
from .heat_maps import idle_map_plot
from .ladder import all_rungs, ladder_tables, rungs_of
from .model_check import model_check
from .output import csv_mark, write_files
from .page.sentences import study_sentence
from .prose import LEADING_FIGURES, SOURCES_NOTE, STUDIES, TITLE
from .published.forms import published_forms
from .results import Json, Record, Results, grouped, timed
from .style import Plot
from .summary import summary
from .tables import machine_table, problems, study_table

MAX_STUDIES = 24


def own_records(results: Results) -> list[Record]:
    """Without those that model other people's kernels, which only show the model's error."""
    return [record for record in results.records if "published_s" not in record.fields]


def studies_of(results: Results) -> list[tuple[str, list[Record]]]:
    order = {name: position for position, name in enumerate(STUDIES)}
    studies = grouped(own_records(results), lambda record: record.study or "sweep")
    return sorted(studies.items(), key=lambda study: order.get(study[0], len(order)))


def named_plots(study: str, records: Sequence[Record], catalog: Sequence[Json] = ()) -> list[Plot]:
    return [replace(plot, name=f"{study}-{plot.name}") for plot in study_plots(records, catalog)]


def _study_section(study: str, records: list[Record], results: Results) -> Iterator[Block]:
    rungs = rungs_of(study, results.catalog)
    yield Heading(study)
    yield f"{study_sentence(study, records, rungs)} {STUDIES.get(study, '')}".strip()
    plots = named_plots(study, records, results.catalog)
    plots.sort(key=lambda plot: plot.name != f"{study}-{LEADING_FIGURES.get(study)}")
    yield from plots[:1]
    published = [block for form in published_forms(records) for block in form.blocks()]
    if tables := [*published, *ladder_tables(records, rungs), *study_table(records, rungs)]:
        yield Folded("The published table, and ours" if published else "Tables", tables)
    if plots[1:]:
        yield Folded("More figures", [*plots[1:]])


def _opening(results: Results, records: list[Record]) -> Iterator[Block]:
    if not any(record.source == "measured" and record.on_gpu for record in timed(records)):
        yield "No time in this report was measured on a GPU."
    rungs = all_rungs(results.catalog)
    yield from filter(None, (headline_plot(records, rungs), idle_map_plot(results.idle_maps)))
    if tables := list(summary(records, rungs)):
        yield Folded("Where each optimisation gains most and least, and why", tables)
    yield SOURCES_NOTE


def _blocks(results: Results) -> Iterator[Block]:
    records = own_records(results)
    yield from _opening(results, records)
    if devices := list(hardware(records)):
        yield Heading("Hardware")
        yield from filter(None, [throughput_plot(records)])
        yield Folded("Each device's fastest case", devices)
    if (findings := findings_table(records)).rows:
        yield Heading("Published findings")
        yield findings
    studies = studies_of(results)
    for study, own in studies[:MAX_STUDIES]:
        yield from _study_section(study, own, results)
    if len(studies) > MAX_STUDIES:
        yield f"{len(studies) - MAX_STUDIES} more studies are in results.csv."
    if any(r.source == "modelled" or r.number("model_s") for r in results.records):
        yield Heading("The model's error")
        yield from model_check(results.records)
    yield Heading("Machines")
    yield from machine_table(results.contexts)
    yield from problems(records)
    if views := [
        Plot(f"view-{t['label']}", t["label"], bytes.fromhex(t["png_hex"]))
        for t in results.thumbnails
    ]:
        yield Folded("The views", [Gallery(views)])


def _plot_files(plots: Sequence[Plot], folder: Path) -> dict[Path, bytes]:
    """Also gives each plot a name that is safe as a file's, and its own."""
    files: dict[Path, bytes] = {}
    for plot in plots:
        plot.name = re.sub(r"[^a-z0-9]+", "-", plot.name.lower()).strip("-")[:80]
        if folder / f"{plot.name}.png" in files:
            plot.name += f"-{len(files)}"
        files[folder / f"{plot.name}.png"] = plot.png
    return files


def save_plots(plots: Sequence[Plot], folder: Path, force: bool = False) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_files(_plot_files(plots, folder), force)


def write_report(results: Results, folder: Path, force: bool = False) -> None:
    blocks = list(_blocks(results))
    files = _plot_files(list(plots_in(blocks)), folder / "figures")
    csv = results.csv or to_csv(results.records)
    table = files[folder / "results.csv"] = csv.encode(errors="replace")
    for name, text in (
        ("index.html", to_html(TITLE, blocks, csv_mark(table))),
        ("report.md", to_markdown(TITLE, blocks)),
        ("hardware.md", to_markdown("Hardware", [SOURCES_NOTE, *hardware(own_records(results))])),
    ):
        files[folder / name] = text.encode(errors="replace")
    write_files(files, force)
