import csv
import json
import signal
import time

import pytest
from conftest import ROOT

SHAPE = ROOT / "results/modelled/launch-shape.json"
SMALL = "--size 48x24 --repetitions 1"
HOSTILE = "=1+1 \\input{x} & <b>|$\x1b[2J"


def test_launch_shape_is_the_sources_table_on_one_page(bench):
    lines = bench("reproduce launch-shape").stdout.splitlines()
    assert len(lines) <= 50
    assert max(map(len, lines)) <= 80
    assert "modelled on gtx-1070-ti" in lines[0]
    published = json.loads((ROOT / "results/published/launch-shape.json").read_text())["results"]
    assert [line.split()[:5] for line in lines[2:34]] == [
        [
            str(row["grid_blocks"]),
            str(row["params"]["block"]),
            str(row["params"]["unroll"]),
            "yes" if row["params"]["layout"] == "rgba4" else "no",
            f"{row['median_s']:.2f}",
        ]
        for row in sorted(published, key=lambda row: row["median_s"])
    ]
    assert lines[35].startswith("Unrolling costs 2.4 to 4.2 times: not measurable here")


def test_with_no_study_it_does_all_and_other_work_has_no_published_time(bench):
    text = bench(f"reproduce {SMALL}").stdout
    assert all(
        f"{name}, modelled on" in text
        for name in ("launch-shape", "iterations", "abstraction", "cpu-vs-gpu")
    )
    assert " ".join(text.split()).count("other work: size is 48x24 and not") == 4
    assert "14.1" not in text
    assert max(map(len, text.splitlines())) <= 80


def test_another_view_is_other_work_too(bench):
    text = bench("reproduce launch-shape --block 32 --unroll 1 --center 3,3").stdout
    assert "the view is not the source's" in " ".join(text.split())


def test_it_measures_where_there_is_a_gpu(faulty):
    text = faulty(f"reproduce abstraction {SMALL} --iterations 20").stdout
    assert "measured on Stand-in GPU" in text
    assert "skipped" not in text
    assert "modelled on a100" in faulty(f"reproduce abstraction {SMALL} --gpu a100").stdout


def test_its_records_can_be_kept_and_printed_later(bench):
    bench(f"reproduce iterations {SMALL} --out a.json")
    assert len(bench.read("a.json")["results"]) == 22
    assert "measured" in bench("reproduce a.json").stdout
    assert "no records of abstraction" in bench("reproduce abstraction a.json", status=2).stderr
    assert "a.json" in bench(f"reproduce iterations {SMALL} --out a.json", status=2).stderr


@pytest.mark.parametrize("ending", ["md", "csv", "tex", "txt"])
def test_each_format_has_the_rows_and_keeps_text_text(bench, ending):
    file = json.loads(SHAPE.read_text())
    file["context"]["label"] = HOSTILE
    (bench.folder / "a.json").write_text(json.dumps(file))
    bench(f"reproduce a.json --out t.{ending}")
    text = (bench.folder / f"t.{ending}").read_text()
    if ending == "csv":
        rows = list(csv.DictReader(text.splitlines()))
        assert [float(row["published (s)"]) for row in rows][::31] == [14.1, 58.55]
    else:
        assert text.count("yes") == 16
        assert {"md": "<b>", "tex": "\\input", "txt": "\x1b"}[ending] not in text


@pytest.mark.parametrize("name", ["t.json", "t.md"])
def test_an_interrupted_table_is_resumed(bench, name):
    words = f"reproduce iterations --size 96x64 --repetitions 9 --gpu t4 --out {name}"
    checkpoint = bench.folder / f"{name}.partial"
    process = bench.start(words)
    while not checkpoint.exists() or "median_s" not in checkpoint.read_text():
        assert process.poll() is None
        time.sleep(0.01)
    process.send_signal(signal.SIGINT)
    assert process.wait() == 130
    kept = bench.read(checkpoint.name)["results"]
    assert "add --resume" not in bench(f"{words} --resume").stderr
    assert [path.name for path in bench.folder.iterdir()] == [name]
    if name == "t.json":
        whole = bench.read(name)["results"]
        assert len(whole) == 22
        assert all(any(r["samples_s"] == old["samples_s"] for r in whole[:11]) for old in kept)
        bench(f"{words} --resume")
        assert bench.read(name)["results"] == whole
