import json
import os
import re
import shutil
import subprocess

import pytest
from conftest import BUILD, ROOT, Program

CMAKE = os.environ.get("MB_CMAKE", "cmake")


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    subprocess.run([CMAKE, "--install", BUILD, "--prefix", folder], check=True)
    return folder


def test_the_installed_program_runs_and_reports(prefix, bench):
    for name in (
        "mandelbench/schema.json",
        "mandelbench/studies/quick.json",
        "man/man1/mandelbench.1",
        "mandelbench/plots/mandelbench_plots/report.py",
        "bash-completion/completions/mandelbench",
    ):
        assert (prefix / "share" / name).stat().st_size > 100
    bench.path = prefix / "bin/mandelbench"
    bench("run quick --size 16x8 --variant simd --repetitions 1 --out quick.json")
    bench("report quick.json --out report")
    assert "valley" in (bench.folder / "report/index.html").read_text()


links_libraries = pytest.mark.skipif(
    os.environ.get("MB_SANITIZED") == "ON", reason="the libraries need the sanitizers"
)


def built(source, prefix, bench, *options):
    build = bench.folder / "build"
    cache = (BUILD / "CMakeCache.txt").read_text().splitlines()
    # The same tools as the libraries were built with.
    tools = [
        f"-D{line}"
        for line in cache
        if line.startswith(("CMAKE_CXX_COMPILER:", "CMAKE_MAKE_PROGRAM:"))
    ]
    subprocess.run(
        [
            CMAKE,
            "-G",
            "Ninja",
            "-S",
            source,
            "-B",
            build,
            f"-DCMAKE_PREFIX_PATH={prefix}",
            *tools,
            *options,
        ],
        check=True,
    )
    subprocess.run([CMAKE, "--build", build], check=True)
    bench.path = build / "own-bench"


@links_libraries
def test_another_project_adds_a_variant_with_an_axis(prefix, bench):
    built(ROOT / "examples/own-variant", prefix, bench)
    assert "Rows per tile" in bench("run --help").stdout
    assert "from 1 to 4096" in bench("run --variant columns --tile 0", status=2).stderr
    (bench.folder / "study.json").write_text('{"variant": ["columns", "serial"], "tile": "2:8:x2"}')
    records = bench.records("run study.json --size 40x30 --repetitions 1")
    assert [record["params"].get("tile") for record in records] == [2, 4, 8, None]
    assert all(record["speedup_serial"] > 0 for record in records)
    bench("report records.json --out report")
    assert (bench.folder / "report/figures/study-time-tile.png").exists()
    (record,) = bench.records("run --variant columns --tile 5 --size 9x9 --repetitions 1")
    assert record["params"] == {"tile": 5}
    assert "-O3" in (bench.folder / "build/build.ninja").read_text()
    done = bench("verify --variant cuda-reversed --device virtual", status=None)
    right, wrong, failed = map(int, done.stdout.splitlines()[1].split()[1:4])
    assert (right > 0, wrong, failed) == (True, 0, 0) or not os.environ.get("MB_PTX")


@links_libraries
@pytest.mark.parametrize("number", [1, 2, 3])
def test_what_was_written_for_a_release_still_builds(prefix, bench, number):
    release = ROOT / f"tests/data/release-{number}"
    source = shutil.copytree(release / "own-variant", bench.folder / "source")
    (source / "names.cpp").write_text(
        "".join(f'#include "{header}"\n' for header in released_headers(number))
        + (release / "names.cpp").read_text()
    )
    # The first release needed a newer CMake than this one does.
    project = (source / "CMakeLists.txt").read_text().replace("VERSION 3.25", "VERSION 3.22")
    (source / "CMakeLists.txt").write_text(
        project + "target_sources(own-bench PRIVATE names.cpp)\n"
    )
    if (release / "functor.cpp").exists():
        shutil.copy(release / "functor.cpp", source)
        with (source / "CMakeLists.txt").open("a") as more:
            more.write("add_executable(functor functor.cpp)\n")
            more.write("target_link_libraries(functor PRIVATE mandelbench::cli)\n")
    built(source, prefix, bench, "-DCMAKE_BUILD_TYPE=Debug", "-DCMAKE_CXX_FLAGS_DEBUG=")
    if number > 1:
        name, variant = ("functor", "functor") if number == 2 else ("own-bench", "reversed")
        program = Program(bench.path.with_name(name), bench.folder)
        tally = program(f"verify --variant cuda-{variant} --device host").stdout.splitlines()[1]
        assert (int(tally.split()[1]) > 0, tally.split()[2]) == (True, "0")
    own, _ = bench.records("run --variant columns,serial --size 40x30 --repetitions 1")
    assert (own["variant"], own["status"], own["checked_pixels"]) == ("columns", "ok", 1200)
    assert own["speedup_serial"] > 0
    assert (
        json.loads((bench.folder / "records.json").read_text())["context"]["build_type"] == "Debug"
    )


def released_headers(number):
    headers = (ROOT / f"tests/data/release-{number}/headers.txt").read_text().split()
    # This one compiles the file that a macro names.
    return [header for header in headers if not header.endswith("both_sides.hpp")]


def test_no_header_is_installed_that_nothing_needs(prefix):
    folder = prefix / "include/mandelbench"
    installed = {str(path.relative_to(folder)): path.read_text() for path in folder.rglob("*.hpp")}
    included = {
        name for text in installed.values() for name in re.findall(r'#include "(.*)"', text)
    }
    assert installed.keys() - included <= {
        *released_headers(3),
        "kernels/device/both_sides.hpp",
        "kernels/device/global_function.hpp",
    }
