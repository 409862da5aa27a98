"""Writes files whole, and never over one that an earlier report did not write."""

import csv
import hashlib
import io
import os
import re
import struct
from collections.abc import Mapping
from pathlib import Path

from .prose import TITLE
from .style import DPI, WIDTH_IN


class ForeignFileError(Exception):
    """A file that is not ours is in the way."""


def csv_mark(data: bytes) -> str:
    """The page names its CSV by this, since `run` writes the same columns."""
    return f'<meta name="results.csv" content="{hashlib.sha256(data).hexdigest()}">'


def _is_own_page(data: bytes) -> bool:
    return data.startswith(b"<!DOCTYPE html>") and f"<title>{TITLE}</title>".encode() in data[:999]


def _is_own_csv(data: bytes, page_path: Path) -> bool:
    page = page_path.read_bytes() if page_path.is_file() else b""
    if not _is_own_page(page):
        return False
    if b'<meta name="results.csv"' in page:
        return csv_mark(data).encode() in page
    # Pages of earlier releases have no mark. Their CSV spells False as Python does; `run` does not.
    rows = csv.DictReader(io.StringIO(data.decode(errors="replace"), newline=""))
    return data.startswith(b"study,variant,device,source,status,median_s") and not any(
        row.get("cut_by_budget") in ("true", "false") for row in rows
    )


def _is_own_figure(data: bytes) -> bool:
    header = data.partition(b"IDAT")[0]
    if b"tEXtmandelbench\0" in header:  # a thumbnail
        return True
    resolution = b"pHYs" + struct.pack(">I", round(DPI / 0.0254))
    width = b"IHDR" + struct.pack(">I", round(WIDTH_IN * DPI))
    return resolution in header and width in header and b"tEXt" not in header


def _is_replaceable(path: Path) -> bool:
    if not path.exists() or not (data := path.read_bytes()):
        return True
    match path.suffix:
        case ".png":
            return _is_own_figure(data)
        case ".csv":
            return _is_own_csv(data, path.with_name("index.html"))
        case ".html":
            return _is_own_page(data)
    opening = rf"# {TITLE}|# Hardware\s+Every time is marked as measured"
    return re.match(opening.encode(), data) is not None


def write_files(files: Mapping[Path, bytes], force: bool = False) -> None:
    """Replaces none of them unless all may be replaced and all could be written."""
    for path in files:
        if not force and not _is_replaceable(path):
            raise ForeignFileError(
                f"{path} is not from an earlier report; choose another folder, or give --force"
            )
    staged: dict[Path, Path] = {}
    try:
        for path, data in files.items():
            target = path.resolve()
            target.parent.mkdir(parents=True, exist_ok=True)
            part = target.with_name(f".mandelbench-{os.getpid()}-{len(staged)}.part")
            staged[part] = target
            part.write_bytes(data)
        for part, target in staged.items():
            part.replace(target)
    finally:
        for part in staged:
            part.unlink(missing_ok=True)
