import json
import statistics
import subprocess
import sys

from conftest import ROOT

HEADER = "name,generation,compute_capability,sms,boost_mhz,fp32_lanes_per_sm,fp64_lanes_per_sm,"
HEADER += "max_warps_per_sm,memory_gb_per_s"


def test_the_published_table_is_explained(bench):
    def by_shape(records):
        return {
            (r["params"]["block"], r["params"]["unroll"], r["params"]["layout"]): r["median_s"]
            for r in records
        }

    published = by_shape(
        json.loads((ROOT / "results/published/launch-shape.json").read_text())["results"]
    )
    records = bench.records("model launch-shape --gpu gtx-1070-ti --coloring layered")
    assert {record["source"] for record in records} == {"modelled"}
    modelled = by_shape(records)
    first, *rest = published
    scale = published[first] / modelled[first]
    assert (
        statistics.median(abs(scale * modelled[shape] / published[shape] - 1) for shape in rest)
        < 0.05
    )


def test_a_uniform_picture_takes_its_arithmetic(bench):
    flags = "--variant cuda --center 0,0 --span 0.1 --size 1024x1024 --iterations 2000"
    (record,) = bench.records(f"model {flags} --gpu gtx-1070-ti")
    # Seven f64 operations per step, on 19 SMs with 4 lanes each that reach 89 % of their rate.
    assert 1 < record["median_s"] / (1024 * 1024 * 2000 * 7 / (0.89 * 19 * 4 * 1683e6)) < 1.03
    (longer,) = bench.records(f"model {flags} --gpu gtx-1070-ti --step-ops 21")
    assert 2.95 < longer["median_s"] / record["median_s"] < 3.01
    assert record["end_to_end_s"] == record["median_s"] + record["copy_s"] > record["median_s"]


def test_published_times_are_explained(bench):
    out = bench.folder / "timings.json"
    script = ROOT / "report/model_timings.py"
    subprocess.run([sys.executable, script, bench.path, out, "--shrink=2"], check=True)
    for file in (out, ROOT / "results/modelled/gpu-timings.json"):
        records = json.loads(file.read_text())["results"]
        errors = [abs(r["median_s"] / r["published_s"] - 1) for r in records]
        assert len(errors) == 22
        assert statistics.median(errors) <= 0.08
        assert max(errors) <= 0.25
        assert all(r["predicted_low_s"] < r["published_s"] < r["predicted_high_s"] for r in records)


def test_one_odd_column_or_row_of_a_gpu_file_costs_nothing_else(bench):
    rows = "a,x,8.6,10,1000,128,2,48,100,250\nb,Future,42.0,10,1000,128,2,48,100,900\n"
    (bench.folder / "mine.csv").write_text(f"{HEADER},price\n{rows}")
    known, unknown = bench.records("model --variant cuda --size 40x30 --gpu mine.csv")
    assert (known["status"], unknown["status"]) == ("ok", "skipped")
    assert "42.0" in unknown["reason"]


def test_every_kind_of_loop_can_be_modelled(bench):
    flags = "--size 40x30 --shortcuts none,exact,derivative,exact+derivative"
    flags += " --check-every 1,8 --precision f32,f64"
    records = bench.records(f"model --variant cuda,cuda-tuned,cuda-complex {flags} --gpu all")
    assert {r["variant"] for r in records if r["status"] == "ok"} == {
        "cuda",
        "cuda-tuned",
        "cuda-complex",
    }
    executed = bench.records(
        "model --variant cuda-perturb --view deep-30 --size 40x30 --shortcuts bla --gpu t4,a100"
    )
    assert [(r["status"], r["executed_share"]) for r in executed] == [("ok", 1)] * 2
    shaded = bench.records(
        "model --variant cuda --size 40x30 --power 5 --preset gold --tracing after,during --gpu t4"
    )
    assert [record["status"] for record in shaded] == ["ok", "ok"]


def test_a_users_table_as_a_spreadsheet_saves_it(bench):
    text = f'My cards\r\n\r\n{HEADER.upper()}\r\n"slow, old";x;8.6;10;1000;128;2;48;100\r\n'
    (bench.folder / "mine.csv").write_text(
        text.replace(HEADER.upper(), HEADER.upper().replace(",", ";")), "utf-16"
    )
    (record,) = bench.records("model --variant cuda --size 40x30 --gpu mine.csv")
    assert record["device"] == "slow, old"
    (bench.folder / "mine.csv").write_text(f"{HEADER}\na,x,8.6,many,1000,128,2,48,100\n")
    assert "line 2: sms" in bench("model --size 8x8 --gpu mine.csv", status=2).stderr


def test_the_model_counts_wrong_pixels(bench):
    flags = "--size 80x60 --shortcuts none,exact,derivative --epsilon 0.3"
    modelled = bench.records(f"model --variant cuda {flags} --gpu t4")
    measured = bench.records(f"run --variant serial {flags} --repetitions 1")
    assert [r["mismatched_pixels"] for r in modelled] == [r["mismatched_pixels"] for r in measured]
    assert modelled[2]["mismatched_pixels"] > 0


def test_the_model_covers_every_rung(bench):
    records = bench.records("model gpu-ladder --size 160x90 --iterations 300 --gpu t4")
    kernels = json.loads(bench("list kernels --json").stdout)
    assert {(r["kernel_name"], r["status"]) for r in records} == {
        (kernel["name"], "ok") for kernel in kernels if "/ladder/" in kernel["file"]
    }


def test_pairs_of_floats_pay_on_a_consumer_gpu_only(bench):
    seconds = [
        r["median_s"]
        for r in bench.records(
            "model --variant cuda --view valley --precision f64,f32x2 --gpu rtx-4090,a100"
        )
    ]
    assert seconds[0] / seconds[2] >= 2
    assert seconds[1] < seconds[3]


def test_lane_refill_all_but_ends_divergence(bench):
    records = bench.records("model --variant cuda-refill --view spirals,valley --gpu t4,rtx-4090")
    assert min(record["warp_efficiency"] for record in records) >= 0.9


def test_each_gpu_is_modelled_with_the_kernel_that_it_gets(bench):
    flags = "--variant cuda-tuned --size 64x32 --iterations 200"
    t4, a100 = bench.records(f"model {flags} --gpu t4,a100 --block 48")
    assert (t4["status"], a100["status"]) == ("skipped", "ok")
    assert "a multiple of 32" in t4["reason"]
    tried = bench.records(f"tune {flags} --gpu t4 --block 32,48")
    assert {r["params"]["block"] for r in tried if r["status"] == "ok"} == {32}
