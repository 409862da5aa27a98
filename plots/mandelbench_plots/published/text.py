"""The published tables as plain text, Markdown, CSV or LaTeX, for `mandelbench reproduce`."""

import csv
import io
import re
import sys
import textwrap
from itertools import zip_longest
from pathlib import Path

from ..csv_export import spreadsheet_safe
from ..document import markdown_block
from ..results import load
from .forms import Form, published_forms

LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "×": r"$\times$",
    "÷": r"$\div$",
    "µ": r"$\mu$",
    "ε": r"$\varepsilon$",
} | {special: "\\" + special for special in "&%$#_{}"}


def _is_numeric(column: tuple[str, ...]) -> bool:
    return any(cell[:1].isdigit() for cell in column[1:])


def _plain(form: Form, width: int) -> str:
    columns = list(zip(form.table.headings, *form.table.rows, strict=True))
    widths = [max(map(len, column)) for column in columns]
    if sum(widths) + 2 * len(widths) - 2 > width:  # the headings take a line for each word
        widths = [max(map(len, [*column[0].split(), *column[1:]])) for column in columns]
    headings = (textwrap.wrap(column[0], own) for column, own in zip(columns, widths, strict=True))
    lines = [
        "  ".join(
            cell.rjust(own) if _is_numeric(column) else cell.ljust(own)
            for cell, column, own in zip(row, columns, widths, strict=True)
        ).rstrip()
        for row in (*zip_longest(*headings, fillvalue=""), *form.table.rows)
    ]
    title, *notes = (
        textwrap.fill(text, width, subsequent_indent="  ") for text in (form.title, *form.notes)
    )
    text = "\n".join([title, *lines, "", *notes]) + "\n"
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def _markdown(form: Form, _width: int) -> str:
    return "\n\n".join(map(markdown_block, form.blocks())) + "\n"


def _csv(form: Form, _width: int) -> str:
    """A number's unit moves to its heading, so that a spreadsheet can compute with it."""
    scales = {"s": 1, "ms": 1e-3, "µs": 1e-6, "×": 1}
    columns = []
    for heading, *cells in zip(form.table.headings, *form.table.rows, strict=True):
        found = [re.fullmatch(r"([\d.,]+) ?([mµ]?s|×)", cell) for cell in cells]
        is_time = any(own and own[2] != "×" for own in found)
        values = [
            f"{float(own[1].replace(',', '')) * scales[own[2]]:.6g}" if own else cell
            for own, cell in zip(found, cells, strict=True)
        ]
        columns.append([heading + " (s)" * is_time, *values])
    columns.append(["table", *[form.title] * len(form.table.rows)])
    for note in form.notes:
        print(note, file=sys.stderr)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        map(spreadsheet_safe, row) for row in zip(*columns, strict=True)
    )
    return text.getvalue()


def _latex(form: Form, _width: int) -> str:
    def escaped(text: str) -> str:
        return "".join(LATEX.get(c, c) for c in " ".join(text.split()))

    columns = zip(form.table.headings, *form.table.rows, strict=True)
    heading, *rows = (
        " & ".join(map(escaped, row)) + r" \\" for row in (form.table.headings, *form.table.rows)
    )
    lines = [
        r"\begin{table}",
        r"\centering\small",
        rf"\caption{{{escaped(form.title)}}}",
        rf"\begin{{tabular}}{{{''.join('r' if _is_numeric(own) else 'l' for own in columns)}}}",
        *(r"\hline", heading, r"\hline", *rows, r"\hline"),
        r"\end{tabular}",
        rf"\par\smallskip{{\footnotesize {escaped(' '.join(form.notes))}\par}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def main() -> int:
    source, out, format_name, width = sys.argv[1:]
    write = {"table": _plain, "markdown": _markdown, "csv": _csv, "latex": _latex}[format_name]
    forms = list(published_forms(load(source).records))
    if not forms:
        print(
            "mandelbench: no CUDA case has a time to set beside the published ones", file=sys.stderr
        )
        return 1
    Path(out).write_bytes(
        "\n".join(write(form, int(width)) for form in forms).encode(errors="replace")
    )
    return 0
