"""Kernels have names, and tables say which one ran."""

import csv
import io
import json
import sys

from conftest import ROOT

sys.path.insert(0, str(ROOT / "plots"))
from mandelbench_plots import load
from mandelbench_plots.csv_export import to_csv

SMALL = "--size 64x32 --iterations 50 --gpu t4"


def test_each_kernel_has_a_line_in_reading_order(bench):
    names = [line.split()[0] for line in bench("list kernels").stdout.splitlines()[1:]]
    files = [*sorted(ROOT.glob("kernels/ladder/*.cu")), *sorted(ROOT.glob("kernels/*.cuh"))]
    assert names == [file.stem.lstrip("0123456789_").replace("_", "-") for file in files]


def test_a_name_chooses_the_variant_and_the_rungs_settings(bench):
    records = bench.records(f"model --kernel blocks-2d,unrolled,lane-refill {SMALL}")
    assert [(r["variant"], r["kernel_name"], r["params"]["kernel"]) for r in records] == [
        ("cuda", "blocks-2d", "blocks-2d"),
        ("cuda", "unrolled", "unrolled"),
        ("cuda-refill", "lane-refill", "lane-refill"),
    ]
    assert (records[0]["params"]["indexing"], records[1]["params"]["unroll"]) == ("2d", 32)
    assert "did you mean" in bench("model --kernel unroled", status=2).stderr.lower()


def test_a_kernel_says_what_it_lacks(bench):
    def reason(flags):
        return bench.records(f"model {flags} {SMALL}", status=None)[0]["reason"]

    assert "built for unroll 1,2,4,8,16,32,64,96 only" in reason("--kernel unrolled --unroll 3")
    assert "has no layered coloring" in reason("--kernel tuned --coloring layered")
    assert "belongs to cuda-tuned" in reason("--variant cuda --kernel tuned")


def test_verify_and_render_take_a_kernel(bench):
    assert (
        bench("verify --kernel deferred-tests --device host").stdout.splitlines()[1].split()[0]
        == "cuda"
    )
    picture = "render --size 40x30 --coloring palette --device host"
    bench(f"{picture} --kernel general --out a.ppm")
    bench(f"{picture} --kernel lane-refill --out b.ppm")
    assert (bench.folder / "a.ppm").read_bytes() == (bench.folder / "b.ppm").read_bytes()


def test_a_sweep_that_changes_kernel_shows_it_and_credits_no_axis(bench):
    one = bench(f"model --variant cuda --unroll 8,16,32 {SMALL}").stdout
    assert "kernel=unrolled" in one
    (bench.folder / "s.json").write_text(
        '{"variant": "cuda", "sweeps": [{"unroll": 1}, {"unroll": 3}]}'
    )
    two = bench(f"model s.json {SMALL} --out two.json").stdout
    assert "aligned-stores" in two and "general" in two
    bench("report two.json --out report")
    page = (bench.folder / "report/report.md").read_text()
    assert "| kernel |" in page and "best unrolling" not in page


def test_compare_names_the_kernels_where_they_differ(bench):
    bench(f"model --variant cuda --unroll 1 {SMALL} --out a.json")
    bench(f"model --variant cuda --unroll 1,3 {SMALL} --out b.json")
    (pair,) = json.loads(bench("compare a.json b.json --format json").stdout)["comparisons"][0][
        "pairs"
    ]
    assert (pair["base_chose"], pair["other_chose"]) == (
        {"kernel": "aligned-stores"},
        {"kernel": "general"},
    )


def test_the_program_and_the_package_write_the_same_csv(bench):
    bench("run --variant simd,cuda --kernel general --size 9x9 --label =a --out a.json")
    own = csv.DictReader(io.StringIO(bench("show a.json --format csv").stdout))
    package = csv.DictReader(io.StringIO(to_csv(load(bench.folder / "a.json").records)))

    def cells(row):
        return {
            name: json.loads(text)
            if text[:1].isdigit()
            and text.replace(".", "").replace("e-", "").isdigit()
            and name != "commit"
            else text
            for name, text in row.items()
        }

    assert [cells(row) for row in own] == [cells(row) for row in package]


def test_files_of_commit_8fb1c61_keep_their_meaning(bench):
    folder = ROOT / "tests/data/release-2"
    stored = json.loads((folder / "results.json").read_text())["results"]
    old = [r for r in stored if r["view"]["name"] == "valley" and r["device"] == "t4"]
    new = bench.records("model --view valley --gpu t4", folder / "study.json")
    assert old
    for before, now in zip(old, new, strict=True):
        assert before.keys() <= now.keys()
        assert all(
            before.get(name) == now.get(name)
            for name in ("variant", "params", "view", "iterations")
        )
    bench("report --out report", folder / "results.json")
    assert (
        "| deferred tests | aligned stores | 1." in (bench.folder / "report/report.md").read_text()
    )
    bench("render --save-location again.json --location", folder / "location.json")
    again = json.loads((bench.folder / "again.json").read_text())
    assert again["span"] == json.loads((folder / "location.json").read_text())["span"]


def test_files_of_commit_49a9203_open_whole(bench):
    folder = ROOT / "tests/data/release-3"
    stored = json.loads((folder / "results.json").read_text())["results"]
    assert (
        json.loads(bench("show --format json", folder / "results.json").stdout)["results"] == stored
    )
    bench("report --out report", folder / "results.json")
    old = [record for record in stored if record["source"] == "modelled" and record.get("study")]
    new = bench.records("model --gpu t4", folder / "study.json")
    assert old
    for before, now in zip(old, new, strict=True):
        assert before.keys() - {"context_index"} <= now.keys()
        assert all(before[name] == now[name] for name in ("params", "kernel_name", "iterations"))
    for name in ("location.json", "location.png"):
        bench("render --save-location again.json --force --location", folder / name)
        assert (bench.folder / "again.json").read_text() == (folder / "location.json").read_text()
