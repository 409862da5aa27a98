import csv
import io
import json

import pytest
from conftest import ROOT, SCHEMA, made_up_record

SWEEP = "--variant serial,simd --size 40x30 --iterations 60 --repetitions 2"


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


def test_a_sweep_names_its_best_and_each_rows_ratio(bench):
    records = [made_up_record(s, params={"block": b}) for b, s in ((32, 3), (64, 1), (96, 2))]
    records.append(made_up_record(0.5, params={"block": 1}, mismatched_pixels=9))
    records.append(made_up_record(0.1, iterations=7, params={"block": 32}))
    bench.write("a.json", records)
    lines = bench("show a.json --sort time").stdout.splitlines()
    assert lines[-1].startswith("best: --variant simd --block 64 (")
    ratios = [
        word for line in lines for word in line.split() if word[0].isdigit() and word.endswith("x")
    ]
    assert ratios == ["0.5x", "1.00x", "2.00x", "3.00x"]
    assert "best: --variant" in bench(f"run {SWEEP}").stdout
    assert (
        bench("model --size 64x64 --block 32,64 --gpu t4,a100").stdout.count("best: --variant") == 2
    )


@pytest.mark.parametrize("command", [f"run {SWEEP}", "model --size 8x8 --gpu t4"])
def test_out_follows_the_extension(bench, command):
    for name in ("a.CSV", "a.md", "a.results"):
        bench(f"{command} --out {name}")
    context = bench.read("a.results")["context"]
    rows = rows_of((bench.folder / "a.CSV").read_text())
    assert [(row["machine"], row["commit"]) for row in rows] == [
        (context["machine"]["hostname"], context["commit"])
    ] * 2
    assert "| variant |" in (bench.folder / "a.md").read_text()
    assert len(json.loads(bench(f"{command} --out -").stdout)["results"]) == 2
    assert sorted(path.name for path in bench.folder.iterdir()) == ["a.CSV", "a.md", "a.results"]
    assert "--force" in bench(f"{command} --out a.CSV", status=2).stderr


def test_an_unfinished_csv_resumes(bench):
    bench(f"run {SWEEP} --out a.json")
    document = bench.read("a.json")
    document["results"].pop()
    (bench.folder / "a.csv.partial").write_text(json.dumps(document))
    assert "1 of 2 cases" in bench(f"run {SWEEP} --out a.csv --resume").stderr
    assert len(rows_of((bench.folder / "a.csv").read_text())) == 2


def test_text_stays_text(bench):
    hostile = '=cmd|<b>"x",\n[a](b)\x1b'
    bench.write(
        "a.json", [made_up_record(device=hostile, params={"center": "-0.5"})], label=hostile
    )
    (row,) = rows_of(bench("show a.json --format csv").stdout)
    assert (row["device"], row["center"]) == ("'" + hostile[:-1] + "?", "-0.5")
    page = bench("show a.json --format markdown").stdout
    assert not [text for text in ("<b>", "cmd|", "[a]", "\x1b") if text in page]


def test_every_stored_file_shows_whole(bench):
    for path in [*ROOT.glob("results/*/**/*.json"), ROOT / "tests/data/schema-1/results.json"]:
        stored = json.loads(path.read_text())
        assert json.loads(bench("show --format json", path).stdout) == stored
        assert len(rows_of(bench("show --format csv", path).stdout)) == len(stored["results"])
        assert "median" in bench("show", path).stdout or "speedup_array" in stored["results"][0]


def test_csv_passes_no_escape_character_on(bench):
    bench.write("a.json", [made_up_record()], label="\x1b[2J\x07")
    assert ",?[2J?," in bench("show a.json --format csv").stdout


def test_a_value_of_the_wrong_type_is_refused_by_its_fields_name(bench):
    for part in ("record", "view", "context"):
        for name, rule in SCHEMA.schema["$defs"][part]["properties"].items():
            wrong = {name: 7 if rule.get("type") == "boolean" else True}
            record = made_up_record(**wrong) if part == "record" else made_up_record()
            record["view"] = record["view"] | wrong if part == "view" else record["view"]
            bench.write("a.json", [record], **(wrong if part == "context" else {}))
            assert f"'{name}' must be" in bench("show a.json", status=2).stderr
