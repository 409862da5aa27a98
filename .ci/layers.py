"""Holds each folder to the layers below it, to a size, and the upper ones to naming no variant."""

import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# From the bottom up. A file may include from its own layer and from those before it.
LAYERS = (
    "released/", "support/", "simulator/", "fractal/", "kernels/device/", "kernels/", "cpu/",
    "variants/", "harness/plan/", "harness/results/", "harness/verify/", "harness/model/",
    "harness/run/", "harness/benchmark/", "harness/report/", "check/", "render/",
    "explorer/", "cli/",
)  # fmt: skip
MAX_FILES = 27
GENERATED = ("report/figures", "results/")


def layer_of(path: str) -> int | None:
    fitting = [layer for layer in LAYERS if path.startswith(layer)]
    return LAYERS.index(max(fitting, key=len)) if fitting else None


def faults(files: list[str]) -> Iterator[str]:
    names = re.findall(
        r'(?:\.name = |from_kernels<)"([\w-]+)"', (ROOT / "variants/catalog.cpp").read_text()
    )
    for file in files:
        if not file.endswith((".cpp", ".hpp", ".cu")) or file.startswith(
            (".ci/", "tests/", "examples/", "cmake/", "released/include/", "released/host_")
        ):
            continue
        layer, text = layer_of(file), (ROOT / file).read_text()
        if layer is None:
            yield f"{file} is in no layer"
            continue
        for header in re.findall(r'#include "(.*)"', text):
            if (layer_of(header) or 0) > layer or header.startswith("tests/"):
                yield f"{file} includes {header}, which is above it"
        # Those two know the words of a user's language, such as OpenMP's simd.
        if layer > LAYERS.index("variants/") and not re.match("check/(reading|building)/", file):
            yield from (
                f"{file} names the variant {name}"
                for name in names
                if re.search(rf'(?<!{{)"{name}"', text)
            )
    for folder, count in Counter(str(Path(file).parent) for file in files).items():
        if count > MAX_FILES and not folder.startswith(GENERATED):
            yield f"{folder} has {count} files; split it"


def main() -> int:
    found = list(
        faults(subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines())
    )
    print("\n".join(found) or "layers: in order")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
