"""Copies the headers to install: the public and the released ones, and what those include."""

import re
import shutil
import sys
from pathlib import Path

RELEASED = Path(__file__).resolve().parent
PUBLIC = (
    "cli/program.hpp", "variants/axes/own_axis.hpp", "fractal/escape.hpp", "fractal/layout.hpp",
    "cpu/hardware_fma.hpp", "kernels/device/global_function.hpp",
)  # fmt: skip


def released_paths() -> dict[str, list[str]]:
    lines = (RELEASED / "headers.txt").read_text().splitlines()
    return {line.split()[0]: line.split()[1:] for line in lines if not line.startswith("#")}


def with_released_names(header: str, text: str) -> str:
    for entry in re.split(r"^@ ", (RELEASED / "names.txt").read_text(), flags=re.MULTILINE)[1:]:
        place, names = entry.split("\n", 1)
        path, _, anchor = place.partition(" ")
        if path == header:
            at = text.index("\n", text.index(anchor)) + 1 if anchor else len(text)
            text = text[:at] + names + text[at:]
    return text


def source_of(header: str, moved_to: list[str]) -> str:
    if moved_to:
        return "#pragma once\n" + "".join(f'#include "{path}"\n' for path in moved_to)
    kept = RELEASED / "include" / header
    return (kept if kept.exists() else RELEASED.parent / header).read_text()


def main() -> None:
    out = Path(sys.argv[1])
    shutil.rmtree(out, ignore_errors=True)
    released = released_paths()
    pending = [*PUBLIC, *released]
    while pending:
        header = pending.pop()
        if not (out / header).exists():
            text = with_released_names(header, source_of(header, released.get(header, [])))
            (out / header).parent.mkdir(parents=True, exist_ok=True)
            (out / header).write_text(text)
            pending += re.findall(r'^#include "(.*)"', text, re.MULTILINE)


if __name__ == "__main__":
    main()
