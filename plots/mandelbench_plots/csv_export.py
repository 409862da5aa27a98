"""The CSV of `mandelbench show`, for use without that program. A test holds the two equal."""

import csv
import io
import re
from collections.abc import Sequence

from .results import Record

ROW_LINKS = ("context_index", "published_row", "case_row")


def spreadsheet_safe(value: object) -> object:
    """Keeps a spreadsheet from taking text for a formula, and a terminal from obeying it."""
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str) or re.fullmatch(r"-[\d.]+(e[-+]?\d+)?", value):
        return value
    value = re.sub(r"[\x00-\x08\x0e-\x1f\x7f]", "?", value)
    return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value


def to_csv(records: Sequence[Record]) -> str:
    rows = []
    for record in records:
        row = {"study": record.study, "label": record.context.get("label", "")}
        machine = record.context.get("machine")
        machine = machine if isinstance(machine, dict) else {}
        row |= {"machine": machine.get("hostname", ""), "cpu": machine.get("cpu", "")}
        row |= {name: record.context.get(name, "") for name in ("commit", "date")}
        row |= {f"view_{name}": value for name, value in record.fields["view"].items()}
        for name, value in record.fields["params"].items():
            row[f"param_{name}" if name in record.fields or name in row else name] = value
        row |= {
            name: value
            for name, value in record.fields.items()
            if not isinstance(value, dict | list) and name not in ROW_LINKS
        }
        rows.append(row)
    first = ["study", "variant", "device", "source", "status", "median_s"]
    columns = list(dict.fromkeys([*first, *(name for row in rows for name in row)]))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(spreadsheet_safe, columns))
    writer.writerows([spreadsheet_safe(row.get(name, "")) for name in columns] for row in rows)
    return text.getvalue()
