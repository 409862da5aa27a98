import csv
import json
import re
import sys
from html.parser import HTMLParser

import pytest
from conftest import ROOT, made_up_record, without_time
from PIL import Image

sys.path.insert(0, str(ROOT / "plots"))
from mandelbench_plots import ResultError, load
from mandelbench_plots.figures import study_plots
from mandelbench_plots.findings import findings_table
from mandelbench_plots.ladder import rungs_in
from mandelbench_plots.tables import study_table

HOSTILE = '=cmd|<script>alert(1)</script> $\\frac$ [x](y) "q"\n# z'


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.sources += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def report(bench, files):
    bench(f"report {files} --out report")
    return Page((bench.folder / "report/index.html").read_text())


def loaded(bench, records):
    bench.write("a.json", records)
    return load([bench.folder / "a.json"]).records


def test_a_report_is_self_contained_and_marks_every_source(faulty):
    shape = (
        "launch-shape --variant cuda --block 32,128 --unroll 1,32 --layout rgba4 --coloring layered"
    )
    faulty(f"run {shape} --size 64x32 --iterations 50 --repetitions 1 --out measured.json")
    faulty(f"model {shape} --gpu gtx-1070-ti --out modelled.json")
    page = report(faulty, "measured.json modelled.json")
    assert all(source.startswith(("data:image/png", "#")) for source in page.sources)
    for words in (
        "measured: Stand-in GPU",
        "modelled: gtx-1070-ti",
        "14.1 s",
        "Roberto Negro",
        "The model has been checked against",
        "GPU times measured in these files",
        "Where warps idle",
    ):
        assert words in page.text
    figures = re.findall(r"\]\((figures/.*?)\)", (faulty.folder / "report/report.md").read_text())
    assert "figures/launch-shape-block-by-unroll.png" in figures
    assert all(Image.open(faulty.folder / "report" / figure).width > 100 for figure in figures)


def test_a_ladder_gets_its_summary_and_its_figure(bench):
    bench("model gpu-ladder --view valley --size 64x64 --gpu t4 --out a.json")
    assert "Lane refill, over persistent warps alone" in report(bench, "a.json").text
    assert (bench.folder / "report/figures/gpu-ladder-rungs.png").exists()


def test_names_stay_text(bench):
    records = [
        made_up_record(s, HOSTILE, n, device=HOSTILE, study="../" + HOSTILE)
        for s, n in ((1, 10), (2, 20))
    ]
    records.append(without_time(records[0], "failed") | {"reason": HOSTILE})
    bench.write("a.json", records, label=HOSTILE, machine={"cpu": HOSTILE})
    page = report(bench, "a.json")
    assert (bench.folder / "report/index.html").read_text().count("<script") == 1
    assert HOSTILE in page.text
    markdown = (bench.folder / "report/report.md").read_text()
    assert not re.search(r"<script|\[x\]\(|^# z|cmd\|", markdown, re.MULTILINE)
    with (bench.folder / "report/results.csv").open(newline="") as file:
        assert [row["device"] for row in csv.DictReader(file)] == ["'" + HOSTILE] * 3
    assert {path.name for path in bench.folder.iterdir()} == {"a.json", "report"}


def test_a_report_with_nothing_timed_says_why_once(bench):
    bench.write("a.json", [without_time(made_up_record(iterations=n), "skipped") for n in range(9)])
    assert report(bench, "a.json").text.count("made up") == 1


@pytest.mark.parametrize(
    ("axis", "values", "figures"),
    [
        ("threads", [1, 2], ["time-threads", "thread-scaling"]),
        ("epsilon", [0.1, 0.01], ["time-epsilon", "wrong-epsilon"]),
        ("precision", ["f32", "f64"], ["f64-against-f32"]),
        ("isa", ["avx2", "sse4"], ["times"]),
    ],
)
def test_a_swept_axis_gets_its_figures(bench, axis, values, figures):
    records = [made_up_record(i + 1, params={axis: value}) for i, value in enumerate(values)]
    assert [plot.name for plot in study_plots(loaded(bench, records))] == figures


def test_uncounted_errors_support_no_finding(bench):
    def record(seconds, **params):
        made = made_up_record(seconds, params=params, study="epsilon", source="modelled")
        return {name: value for name, value in made.items() if "pixels" not in name}

    records = loaded(
        bench, [record(800, shortcuts="none"), record(1, shortcuts="derivative", epsilon=0.3)]
    )
    assert "800" not in str(findings_table(records).rows)


def test_a_sweep_of_ones_own_has_a_summary_and_no_findings(bench):
    def record(seconds, **params):
        return made_up_record(seconds, "cuda", params={"device": 0, "unroll": 1} | params)

    bench.write("a.json", [record(3, precision="f64"), record(0.1, precision="f32")])
    text = report(bench, "a.json").text
    assert "f32 over f64" + "30.0× on valley" + "measured: Made-up CPU" in text
    assert "Published findings" not in text
    assert "RGBA4" not in text
    assert (
        "| GPU | Made-up CPU | measured | f32 |"
        in (bench.folder / "report/hardware.md").read_text()
    )


def test_a_published_time_stands_only_beside_the_same_work(bench):
    shape = "model launch-shape --gpu t4 --block 32 --unroll 1 --layout rgba4 --coloring"
    assert "14.1 s" in bench(f"{shape} layered").stdout
    assert "14.1 s" not in bench(f"{shape} palette").stdout
    assert "14.0 s" not in bench("model cpu-vs-gpu --gpu t4 --coloring palette").stdout


def test_a_table_shows_an_axis_that_differs_only_between_views(bench):
    records = [made_up_record(params={"shortcuts": s}) for s in ("none", "exact")]
    records[1]["view"] = records[1]["view"] | {"name": "poster"}
    (table,) = study_table(loaded(bench, records))
    assert [row[table.headings.index("shortcuts")] for row in table.rows] == ["none", "exact"]


def test_no_figure_drops_a_measured_case(bench):
    records = [
        made_up_record(grain * threads, params={"threads": threads, "isa": f"isa {grain}"})
        for grain in range(1, 12)
        for threads in (1, 2)
    ]
    records = loaded(bench, [*records, *(made_up_record(1, f"lone {i}") for i in range(5))])
    assert {record for plot in study_plots(records) for record in plot.drawn} == set(records)


def test_load_takes_one_path(bench):
    bench.write("a.json", [made_up_record()])
    path = bench.folder / "a.json"
    assert len(load(path).records) == len(load(str(path)).records) == 1


def test_the_packages_rungs_are_the_catalogs(bench):
    kept = json.loads((ROOT / "plots/mandelbench_plots/rungs.json").read_text())
    assert kept == rungs_in(json.loads(bench("list variants --json").stdout)), "run report/update"


def test_a_newer_schema_is_refused(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps({"schema": 2}))
    with pytest.raises(ResultError, match="schema 2"):
        load([tmp_path / "a.json"])


def test_the_headline_has_the_true_extremes_of_measured_and_modelled_pairs(bench):
    def pair(device, source, gain):
        fields = {"device": device, "source": source}
        return [
            made_up_record(seconds, "cuda", params={"device": 0, "unroll": unroll}, **fields)
            for seconds, unroll in ((1, 1), (1 / gain, 8))
        ]

    modelled = [r for d, g in (("a", 0.74), ("b", 1.1), ("c", 1.5)) for r in pair(d, "modelled", g)]
    cpu = [made_up_record(18, "serial"), made_up_record(1, "simd")]
    bench.write("a.json", [*modelled, *pair("card", "measured", 0.5), *cpu])
    text = report(bench, "a.json").text
    assert "0.74× on valley (a) to 1.50× on valley (c); a loss in 1 of 3" in text
    assert "0.50× on valley" + "measured: card" in text
    assert "simd over serial" + "18.0× on valley" in text


def test_an_interval_keeps_both_its_ends_and_a_prediction_its_range(bench):
    skewed = made_up_record(1, median_low_s=0.54, median_high_s=7.39)
    predicted = made_up_record(1, source="modelled", predicted_low_s=0.75, predicted_high_s=1.25)
    tables = list(study_table(loaded(bench, [skewed, predicted])))
    ranges = [table.rows[0][table.headings.index("range")] for table in tables]
    assert ranges == ["-46 to +639 %", "-25 to +25 %"]


def test_a_wrong_picture_is_marked_and_never_called_fastest(bench):
    records = [made_up_record(1, mismatch_rate=1.0), made_up_record(2, "perturb", mismatch_rate=0)]
    bench.write("a.json", records)
    text = report(bench, "a.json").text
    assert "wrong picture" in text
    assert "the fastest case of valley (perturb)" in text


def test_the_stored_studies_lead_with_their_own_subject():
    text = (ROOT / "report" / "report.md").read_text()
    for study, figure in [("block-size", "time-block"), ("launch-shape", "block-by-unroll")]:
        section = text.split(f"\n## {study}\n")[1]
        assert re.search(r"figures/(.*)\.png", section)[1] == f"{study}-{figure}"
