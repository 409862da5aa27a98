"""Writes the C++ file that holds the resources built into the binary."""

import argparse
import json
import subprocess
from pathlib import Path


def commit_of(source: Path) -> str:
    try:
        described = subprocess.run(
            ["git", "describe", "--always", "--dirty", "--abbrev=12"],
            cwd=source,
            capture_output=True,
            text=True,
            check=True,
        )
    except (OSError, subprocess.CalledProcessError):
        return "unknown"
    return described.stdout.strip()


def literal(data: bytes) -> str:
    lines = ("".join(f"\\{byte:o}" for byte in data[i : i + 64]) for i in range(0, len(data), 64))
    return '{""' + "".join(f'\n"{line}"' for line in lines) + f", {len(data)}}}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--source", type=Path, required=True)
    parser.add_argument("--kernel-stats", type=Path, required=True)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("facts", nargs="*", metavar="KEY=VALUE", help="about the build")
    arguments = parser.parse_args()

    facts = dict(fact.split("=", 1) for fact in arguments.facts)
    resources = {
        "build.json": json.dumps({**facts, "commit": commit_of(arguments.source)}).encode(),
        "kernel-stats.json": arguments.kernel_stats.read_bytes(),
    }
    for folder, pattern in [
        ("harness", "studies/*.json"),
        ("results", "published/*"),
        ("results", "schema.json"),
        ("plots", "mandelbench_plots/**/*.py"),
        ("plots", "mandelbench_plots/rules.json"),
    ]:
        root = arguments.source / folder
        for path in sorted(root.glob(pattern)):
            resources[path.relative_to(root).as_posix()] = path.read_bytes()

    entries = ",\n".join(f'{{"{name}", {literal(data)}}}' for name, data in resources.items())
    text = (
        '#include "support/resources.hpp"\n'
        "std::span<const mandelbench::Resource> mandelbench::all_resources() {\n"
        f"static constexpr Resource kAll[] = {{\n{entries}}};\nreturn kAll;\n}}\n"
    )
    # Left alone when unchanged, so that nothing is rebuilt.
    if not arguments.out.exists() or arguments.out.read_text() != text:
        arguments.out.write_text(text)


if __name__ == "__main__":
    main()
