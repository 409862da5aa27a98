import csv
import io
import json
import math
import os
import subprocess

import pytest

SMALL = "--size 40x30 --iterations 60 --benchmark_min_time=0.001"
CPU = f"benchmark --variant serial,tbb,simd {SMALL}"


def rows(program, words, *more, **options):
    return json.loads(program(words, *more, "--benchmark_format=json", **options).stdout)[
        "benchmarks"
    ]


def test_the_library_times_each_case_on_the_wall_clock(bench):
    (record,) = bench.records("run --variant serial --size 40x30 --iterations 60 --repetitions 1")
    found = rows(bench, CPU)
    assert [row["name"].split("/")[0] for row in found] == ["serial", "tbb", "simd"]
    for row in found:
        seconds = row["real_time"] / 1e3
        assert row["name"].endswith("/real_time")
        assert row["pixels_per_second"] * seconds == pytest.approx(1200)
        assert row["steps_per_second"] * seconds == pytest.approx(record["iterations"])
        assert row["ceiling_share"] > 0


def test_a_gpu_is_rated_on_its_own_clock(faulty):
    (row,) = rows(faulty, "benchmark --variant cuda --size 40x30 --benchmark_min_time=3x")
    assert row["name"].endswith("/manual_time")
    assert (row["iterations"], row["real_time"]) == (3, 1000)  # the stand-in's made-up second


def test_the_librarys_flags_work(bench):
    names = bench(f"{CPU} --benchmark_list_tests").stdout.split()
    assert len(names) == 3
    assert bench(f"{CPU} --benchmark_list_tests=true --benchmark_filter=^tbb").stdout.split() == [
        names[1]
    ]
    found = rows(bench, f"{CPU} --benchmark_repetitions=3 --benchmark_enable_random_interleaving")
    assert sorted(row["name"] for row in found if row["run_type"] == "iteration") == sorted(
        3 * names
    )
    assert sum(row.get("aggregate_name") == "median" for row in found) == 3
    for min_time in ("0.02", "0.02s"):
        (row,) = rows(
            bench, f"benchmark --variant serial --size 40x30 --benchmark_min_time={min_time}"
        )
        assert row["iterations"] * row["real_time"] >= 20
    bench(f"{CPU} --benchmark_filter=nothing", status=1)


def test_its_file_is_written_whole_and_replaces_nothing_unasked(bench):
    assert "real_time" in bench(f"{CPU} --benchmark_out=a.json").stdout
    document = json.loads((bench.folder / "a.json").read_text())
    assert len(document["benchmarks"]) == 3
    assert document["context"]["mandelbench_build_type"]
    assert "--force" in bench(f"{CPU} --benchmark_out=a.json", status=2).stderr
    bench(f"{CPU} --benchmark_out=a.json --force")
    assert len(json.loads(bench(f"{CPU} --benchmark_out -").stdout)["benchmarks"]) == 3


def test_csv_takes_cases_with_and_without_a_ceiling(bench):
    text = bench(
        f"benchmark --variant serial --shortcuts exact,none {SMALL} --benchmark_format=csv"
    )
    exact, plain = csv.DictReader(io.StringIO(text.stdout))
    assert math.isnan(float(exact["ceiling_share"]))
    assert float(plain["ceiling_share"]) > 0


@pytest.mark.parametrize(
    "flag",
    ["format=xml", "min_time=soon", "min_time=0x", "repetitions=0", "time_unit=h", "filtr=a"],
)
def test_a_bad_value_is_bad_input(bench, flag):
    error = bench(f"benchmark --variant serial --benchmark_{flag}", status=2).stderr
    assert flag.partition("=")[0] in error


@pytest.mark.parametrize(
    "variant", ["one-off", "works-once", "wrong-later", "stores-after", "cuda-works-once"]
)
@pytest.mark.parametrize("flag", ["", "--benchmark_report_aggregates_only"])
def test_a_wrong_case_is_an_error_and_gets_no_time(faulty, variant, flag):
    words = f"benchmark --variant {variant},serial --size 40x30 --benchmark_min_time=1x {flag}"
    wrong, *right = rows(faulty, words, "--benchmark_repetitions=3", status=1)
    assert (wrong["error_occurred"], wrong["real_time"]) == (True, 0)
    assert wrong["error_message"].startswith("wrong: ")
    assert all(row["name"].startswith("serial/") and row["real_time"] > 0 for row in right)


def test_a_case_that_goes_wrong_in_a_late_repetition_loses_the_earlier_ones(faulty):
    words = "benchmark --variant wrong-much-later --size 40x30 --benchmark_min_time=2x"
    assert not any(
        "error_occurred" in row for row in rows(faulty, words, "--benchmark_repetitions=3")
    )
    (row,) = rows(faulty, words, "--benchmark_repetitions=9", status=1)
    assert row["error_occurred"]


def test_a_crash_is_named(faulty):
    error = faulty(f"benchmark --variant crashes {SMALL}", status=1).stderr
    assert "crashes/" in error
    assert "it crashed" in error


def test_its_environment_reaches_this_command_only(bench):
    (bench.folder / "keep.json").write_text("precious")
    env = os.environ | {"BENCHMARK_FILTER": "^simd", "BENCHMARK_LIST_TESTS": "true"}
    assert bench(CPU, env=env).stdout.count("\n") == 1
    assert len(rows(bench, f"{CPU} --benchmark_list_tests=false", env=env)) == 1
    env |= {"BENCHMARK_OUT": "keep.json", "BENCHMARK_REPETITIONS": "many", "V": "yes"}
    assert bench("list views", env=env).stderr == ""
    bench("run --variant serial --size 8x8 --repetitions 1", env=env)
    assert "many" in bench(CPU, env=env, status=2).stderr
    bench(CPU, env=os.environ | {"BENCHMARK_OUT": "keep.json"}, status=2)
    assert (bench.folder / "keep.json").read_text() == "precious"


def test_a_reader_that_leaves_costs_neither_a_case_nor_the_file(bench):
    command = bench.command(f"{CPU} --benchmark_out=a.json")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=bench.folder, **pipes) as process:
        process.stdout.close()
        assert "crashed" not in process.stderr.read()
    assert process.returncode == 0
    assert len(json.loads((bench.folder / "a.json").read_text())["benchmarks"]) == 3


def test_a_listed_name_is_a_filter_for_itself(bench):
    words = (
        f"benchmark --variant serial --shortcuts none,bulbs+cycles {SMALL} --benchmark_list_tests"
    )
    plain, plus = bench(words).stdout.split()
    assert "+" in plus
    assert bench(words, f"--benchmark_filter={plus}").stdout.split() == [plus]
    assert bench(words, "--benchmark_filter=-bulbs+cycles").stdout.split() == [plain]
    assert bench(words, "--benchmark_filter=bulbs.+cles").stdout.split() == [plus]


def test_the_warning_of_a_wrong_median_follows_the_librarys_version(bench):
    done = bench(f"{CPU} --benchmark_repetitions=4 --benchmark_format=json")
    version = json.loads(done.stdout)["context"].get("library_version", "v1.7")  # since 1.8.4
    if version != "v1.7":
        assert "median" not in done.stderr
    elif "median" in done.stderr:
        assert "before 1.8.3" in done.stderr
