import os
import subprocess

import pytest
from conftest import BUILD, ROOT


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    subprocess.run(["cmake", "--install", BUILD, "--prefix", folder], check=True)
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


@pytest.mark.skipif(
    os.environ.get("MB_SANITIZED") == "ON", reason="the libraries need the sanitizers"
)
def test_another_project_adds_a_variant(prefix, bench):
    build = bench.folder / "build"
    source = ROOT / "examples/own-variant"
    subprocess.run(
        ["cmake", "-G", "Ninja", "-S", source, "-B", build, f"-DCMAKE_PREFIX_PATH={prefix}"],
        check=True,
    )
    subprocess.run(["cmake", "--build", build], check=True)
    bench.path = build / "own-bench"
    own, _ = bench.records("run --variant columns,serial --size 40x30 --repetitions 1")
    assert (own["variant"], own["status"], own["checked_pixels"]) == ("columns", "ok", 1200)
    assert own["speedup_serial"] > 0
