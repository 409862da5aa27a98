"""Runs clang-tidy over every C++ and CUDA file, a few folders at a time.

Most of clang-tidy's time goes into the libraries' headers. Including many sources into one unit
pays that once, which is what keeps CI short.
"""

import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"

# A file goes to the first unit whose pattern matches it. The longest units come first.
UNITS = {
    "harness": r"(support|variants|harness|render)/|cli/(?!main)",
    "check": r"check/(?!building/embedded)",
    "tests": r"tests/.*_test\.cpp|explorer/(?!main|benchmark)",
    "vector": r"cpu/vector/",
    "opencl": r"kernels/opencl/(?!absent)",
    "quirks": r"tests/helpers/opencl_quirks",
    "simulator": r"simulator/(?!runtime/cudart)",
    "runtime": r"simulator/",
    "timer": r"check/",
    "engines": r"(fractal|kernels|cpu)/",
    "kernels": r"build/kernels/",
    "programs": r"",
}
NEEDS_CUDA = r"kernels/device/cuda/|.*/(stand_in_cuda|occupancy_limits|cudart|card_timer)"
NEEDS_QT = r"(tests/)?explorer/"


def compile_flags() -> list[str]:
    """The include paths and definitions of the whole build."""
    flags: dict[str, None] = {}
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        command = entry["command"].replace("-isystem ", "-isystem").replace("-isystem=", "-isystem")
        for word in shlex.split(command):
            if re.match(r"-I|-isystem|-D(?!MB_ISA|HWY_BASELINE|NDEBUG)", word):
                flags[word] = None
    return [
        "-std=c++20",
        f"-I{ROOT}/examples/own-variant",
        "-fPIC",
        "-DMB_ISA=avx2",
        "-DHWY_BASELINE_TARGETS=HWY_AVX2",
        *flags,
    ]


def without_launches() -> list[str]:
    """Flags for copies of the kernels that C++ can read: line for line, but with no <<<>>>."""
    for file in (ROOT / "kernels").glob("**/*.cu*"):
        copy = BUILD / "tidy" / file.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        text = re.sub(r"<<<[^;]*?>>>", lambda own: "\n" * own[0].count("\n"), file.read_text())
        copy.write_text(text)
    return [f"-I{BUILD / 'tidy'}", f"-I{ROOT / '.ci'}"]


def write_unit(name: str, files: list[str]) -> Path:
    # Each program's main gets a name of its own, so that they can share a unit.
    unit = BUILD / "tidy" / f"{name}.cpp"
    unit.parent.mkdir(exist_ok=True)
    unit.write_text(
        ('#include "cuda_declarations.hpp"\n' if name == "kernels" else "")
        + "".join(
            f'#define main main_{i}\n#include "{ROOT / file}"\n#undef main\n'
            for i, file in enumerate(files)
        )
    )
    return unit


def main() -> int:
    flags = [*without_launches(), *compile_flags()]
    listed = subprocess.check_output(["git", "ls-files", "*.cpp", "*.cu"], cwd=ROOT, text=True)
    files = [
        file
        for file in listed.splitlines()
        if not file.startswith(
            ("tests/data/", "examples/my-kernel", "tests/simulator/speed/", "kernels/ladder/")
        )
    ]
    files += [str(unit.relative_to(ROOT)) for unit in sorted(BUILD.glob("kernels/*_kernels.cu"))]
    for needs, flag in (
        (NEEDS_CUDA, "-DMB_WITH_CUDA"),
        (NEEDS_QT, "-DQT_WIDGETS_LIB"),
        (UNITS["opencl"] + "|" + UNITS["quirks"], "-DMB_WITH_OPENCL"),
    ):
        if flag not in flags:
            print(f"not built here, so not checked: {needs}")
            files = [file for file in files if not re.match(needs, file)]
    units: dict[str, list[str]] = {name: [] for name in UNITS}
    for file in files:
        units[next(name for name, pattern in UNITS.items() if re.match(pattern, file))].append(file)

    def check(name: str) -> bool:
        command = ["clang-tidy-16", "--quiet", f"--config-file={ROOT / '.clang-tidy'}"]
        if name == "runtime":  # NVIDIA's header has other names for the parameters
            command += ["--checks=-readability-inconsistent-declaration-parameter-name"]
        command += [f"--header-filter=^{re.escape(str(ROOT))}/", str(write_unit(name, units[name]))]
        done = subprocess.run([*command, "--", *flags], capture_output=True, text=True, check=False)
        print(f"clang-tidy: {name}, {len(units[name])} files\n{done.stdout}", end="", flush=True)
        if done.returncode != 0:
            print(done.stderr, file=sys.stderr)
        return done.returncode == 0

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return 0 if all(list(pool.map(check, sys.argv[1:] or units))) else 1


if __name__ == "__main__":
    sys.exit(main())
