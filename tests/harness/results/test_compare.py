import json

import pytest
from conftest import made_up_record, without_time


def compared(bench, base, other, flags="", status=0):
    bench.write("a.json", base)
    bench.write("b.json", other)
    bench(f"compare a.json b.json {flags}", status=status)
    return json.loads(bench(f"compare a.json b.json --json {flags}", status=status).stdout)


def test_verdicts(bench):
    base = [made_up_record(1, iterations=n) for n in range(5)]
    other = [made_up_record(s, iterations=n) for n, s in enumerate([1.2, 0.5, 1.005])]
    other += [
        made_up_record(1.1, iterations=3, spread=0.1),
        made_up_record(3, iterations=4, samples_s=[3]),
    ]
    (comparison,) = compared(bench, base, other[::-1])["comparisons"]
    assert [pair["verdict"] for pair in comparison["pairs"]] == [
        "slower",
        "faster",
        "same",
        "unclear",
        "unclear",
    ]
    assert comparison["pairs"][0]["ratio_low"] < 1.2 < comparison["pairs"][0]["ratio_high"]


def test_the_mean_covers_matched_ok_pairs_only(bench):
    base = [made_up_record(1, iterations=n) for n in (1, 2, 3, 4)]
    other = [made_up_record(s, iterations=n) for n, s in ((1, 2), (2, 8), (5, 99))]
    other.append(without_time(base[2], "failed"))
    (comparison,) = compared(bench, base, other)["comparisons"]
    assert comparison["geometric_mean"] == pytest.approx(4)
    assert [row["only_in"] for row in comparison["unmatched"]] == ["base", "other"]
    assert comparison["not_timed"][0]["other_status"] == "failed"


def test_a_machine_that_slowed_down_is_no_regression(bench):
    base = [made_up_record(1, ceiling_samples_per_s=[12] * 9)]
    slowed = [made_up_record(1.2, ceiling_samples_per_s=[10] * 9)]
    assert (
        compared(bench, base, slowed, "--fail-if-slower 10")["comparisons"][0]["pairs"][0][
            "verdict"
        ]
        == "unclear"
    )


@pytest.mark.parametrize(
    ("other", "status"),
    [
        (made_up_record(1.2), 1),
        (made_up_record(1.08), 0),
        (made_up_record(0.5), 0),
        (without_time(made_up_record(), "wrong"), 1),
        (made_up_record(variant="tbb"), 1),
        (made_up_record(108, samples_s=[108]), 1),
        (made_up_record(2, samples_s=[2]), 1),
        (made_up_record(1.2, samples_s=[1.2]), 0),
    ],
)
def test_fail_if_slower(bench, other, status):
    assert compared(bench, [made_up_record()], [other], "--fail-if-slower 10", status)[
        "comparisons"
    ]


@pytest.mark.parametrize(
    ("second", "words"),
    [
        ([], "is missing"),
        ([without_time(made_up_record(iterations=7), "skipped")], "is now skipped"),
    ],
)
def test_a_case_that_lost_its_time_fails_the_gate(bench, second, words):
    bench.write("a.json", [made_up_record(), made_up_record(iterations=7)])
    bench.write("b.json", [made_up_record(), *second])
    assert words in bench("compare a.json b.json --fail-if-slower 10", status=1).stderr
    bench("compare b.json a.json --fail-if-slower 10")


def test_a_faster_ceiling_alone_is_no_regression(bench):
    base = [made_up_record(1, ceiling_samples_per_s=[10] * 9)]
    other = [made_up_record(1.004, ceiling_samples_per_s=[13] * 9)]
    (pair,) = compared(bench, base, other, "--fail-if-slower 10")["comparisons"][0]["pairs"]
    assert (pair["verdict"], round(pair["confidence"], 2)) == ("unclear", 0.96)


def test_the_fastest_samples_show_a_slowdown_that_load_blurs(bench):
    def loaded(seconds, quiet):
        slowdowns = [1] * quiet + [2] * (9 - quiet)
        return made_up_record(
            samples_s=[seconds * s for s in slowdowns],
            ceiling_samples_per_s=[10 / s for s in slowdowns],
        )

    assert compared(bench, [loaded(1, 2)], [loaded(1.3, 7)], "--fail-if-slower 10", status=1)
    assert compared(bench, [loaded(1, 7)], [loaded(1, 2)], "--fail-if-slower 10")


def with_cpu_time(seconds, cpu_s, spread=0.01, ceiling=10):
    cpu_time = {
        "samples_s": made_up_record(cpu_s)["samples_s"],
        "ceiling_samples_per_s": [ceiling] * 9,
    }
    return made_up_record(seconds, spread=spread, ceiling_samples_per_s=[10] * 9, cpu_time=cpu_time)


@pytest.mark.parametrize(
    ("other", "slower"),
    [
        pytest.param(with_cpu_time(1.3, 1.3), True, id="more work"),
        pytest.param(with_cpu_time(1.05, 1.3, spread=0.1), True, id="more work that load blurs"),
        pytest.param(with_cpu_time(1.3, 1), True, id="idle threads"),
        pytest.param(with_cpu_time(1.25, 1, spread=0.05), False, id="load"),
        pytest.param(with_cpu_time(1, 1.3), False, id="more work, spread over more threads"),
        pytest.param(with_cpu_time(1.1, 1.3, 0.1, ceiling=7.7), False, id="a lower clock"),
        pytest.param(with_cpu_time(1.1, 1, 0.1, ceiling=13), False, id="a faster ceiling"),
    ],
)
def test_cpu_time_tells_work_from_load(bench, other, slower):
    base = with_cpu_time(1, 1)
    forward = compared(bench, [base], [other], "--fail-if-slower 10", status=int(slower))
    backward = compared(bench, [other], [base], "--fail-if-slower 10")
    verdicts = [found["comparisons"][0]["pairs"][0]["verdict"] for found in (forward, backward)]
    assert [verdicts[0] == "slower", verdicts[1] == "faster"] == [slower, slower]


def test_cpu_time_counts_only_if_one_machine_gave_it_twice(bench):
    base = with_cpu_time(1, 1)
    for other, ratio in [
        (with_cpu_time(1, 2), pytest.approx(2)),
        (made_up_record(), None),
        (with_cpu_time(1, 2) | {"device": "Another CPU"}, None),
    ]:
        (pair,) = compared(bench, [base], [other])["comparisons"][0]["pairs"]
        assert pair.get("cpu_time", {}).get("ratio") == ratio


def test_uncounted_errors_are_not_taken_for_none(bench):
    def modelled(seconds, shortcuts):
        record = made_up_record(seconds, "cuda", params={"shortcuts": shortcuts}, source="modelled")
        return {name: value for name, value in record.items() if "pixels" not in name}

    records = [modelled(2, "exact"), modelled(1, "exact+derivative")]
    assert [record["median_s"] for record in compared(bench, records, records)["best"]] == [2]


def test_each_devices_best_is_exact(bench):
    cpu = [
        made_up_record(2, "tbb"),
        made_up_record(1),
        made_up_record(0.1, "fill", mismatched_pixels=3),
    ]
    gpu = [
        made_up_record(s, "cuda", params={"block": b}, device="Made-up GPU")
        for b, s in ((32, 0.3), (64, 0.2))
    ]
    assert [record["median_s"] for record in compared(bench, cpu, gpu)["best"]] == [1, 0.2]


@pytest.mark.parametrize(
    ("record", "words"),
    [
        (made_up_record(median_s=0), "'median_s' must be a positive number"),
        (made_up_record(samples_s=["1"]), "'samples_s' must be"),
        (made_up_record(cpu_time=1), "'cpu_time' must be"),
        (made_up_record(cpu_time={"samples_s": [1]}), "'cpu_time' must be"),
        (made_up_record(status="okay"), "did you mean 'ok'"),
        (made_up_record(context_index=3), "'context_index' must be"),
        ({"variant": "simd"}, "'device' must be"),
    ],
)
def test_a_bad_record_is_named(bench, record, words):
    bench.write("a.json", [made_up_record(), record])
    error = bench("compare a.json a.json", status=2).stderr
    assert "a.json: record 2" in error
    assert words in error


def test_shards_merge_into_the_whole_sweep(bench):
    sweep = "run --variant serial,simd --size 16x8 --iterations 1:4 --repetitions 1"
    for shard in (1, 2, 3):
        bench(f"{sweep} --shard {shard}/3 --out {shard}.json")
    assert "no shard 2 of 3" in bench("merge 1.json 3.json --out part.json", status=1).stderr
    assert "duplicate" in bench("merge part.json 2.json 3.json --out all.json").stderr
    merged = bench.read("all.json")
    assert sorted(record["case"] for record in merged["results"]) == list(range(8))
    for record in merged["results"]:
        shard = merged["contexts"][record["context_index"]]["sweep"]["shard"]
        assert record["case"] in [r["case"] for r in bench.read(f"{shard}.json")["results"]]


def test_merge_keeps_each_machine_and_unknown_fields(bench):
    bench.write("a.json", [made_up_record(future="kept")], label="a")
    bench.write("b.json", [made_up_record()], label="b")
    bench("merge a.json b.json --out all.json")
    assert [record.get("future") for record in bench.read("all.json")["results"]] == ["kept", None]


def write_two_builds(bench):
    warning = "this is a Debug build; time a Release build"
    bench.write(
        "debug.json",
        [made_up_record(20)],
        build_type="Debug",
        commit="aaaa",
        compiler="Clang 16",
        warnings=[warning],
    )
    bench.write(
        "release.json", [made_up_record(1)], build_type="Release", commit="bbbb", compiler="GNU 12"
    )


def test_compare_shows_how_the_builds_differ(bench):
    write_two_builds(bench)
    text = bench("compare debug.json release.json").stdout
    assert "build_type differs: Debug, then Release" in text
    assert "compiler differs: Clang 16, then GNU 12" in text
    assert "debug.json warned: this is a Debug build" in text
    assert "differs" not in bench("compare release.json release.json").stdout
    (comparison,) = json.loads(bench("compare debug.json release.json --json").stdout)[
        "comparisons"
    ]
    assert {"field": "commit", "base": "aaaa", "other": "bbbb"} in comparison["context_differences"]


def test_merge_keeps_the_records_of_each_build_and_every_wrong_one(bench):
    write_two_builds(bench)
    said = bench("merge debug.json release.json --out all.json").stderr
    assert "duplicate" not in said
    assert "aaaa Debug Clang 16; bbbb Release GNU 12" in said
    assert [record["median_s"] for record in bench.read("all.json")["results"]] == [20, 1]
    assert "aaaa Debug" in bench("show all.json").stdout
    bench.write("a.json", [made_up_record(), without_time(made_up_record(), "wrong")])
    assert len(bench.records("merge a.json")) == 2


@pytest.mark.parametrize("status", ["wrong", "failed", "timeout"])
@pytest.mark.parametrize("before", [None, "wrong", "skipped"])
def test_a_faulty_case_fails_the_gate_new_or_not(bench, status, before):
    case = made_up_record(iterations=7)
    bench.write("a.json", [made_up_record(), *([without_time(case, before)] if before else [])])
    bench.write("b.json", [made_up_record(), without_time(case, status)])
    done = bench("compare a.json b.json --fail-if-slower 10%", status=1)
    assert f"is {status}: made up" in done.stderr
    assert status in done.stdout
    assert "wrong or failed in 1 case;" in done.stdout.splitlines()[-1]


def test_the_last_line_agrees_with_the_verdicts(bench):
    def last_line(seconds, ceiling):
        bench.write(
            "a.json",
            [made_up_record(1, ceiling_samples_per_s=[13.5] * 9), made_up_record(iterations=7)],
        )
        bench.write("b.json", [made_up_record(seconds, ceiling_samples_per_s=[ceiling] * 9)])
        return bench("compare a.json b.json --threshold 5%").stdout.splitlines()[-1]

    assert (
        last_line(1.35, 10) == "b.json: no change is shown; 0 faster, 0 slower, 0 same, 1 unclear"
    )
    assert last_line(1.35, 13.5).startswith("b.json: slower in 1 of 1, at 1.350 times the time;")


@pytest.mark.parametrize(
    ("center", "same"),
    [
        ("-0.50,0", True),
        ("-5e-1,-0.0", True),
        ("-.5,+0e9", True),
        ("-0.5,1e-400", False),
        ("-0.500000000000000000000001,0", False),
        ("-5,0", False),
    ],
)
def test_cases_match_on_values_and_not_on_their_spelling(bench, center, same):
    sweep = "run --variant serial --size 8x8 --repetitions 1 --center"
    bench(f"{sweep} -0.5,0 --out a.json")
    bench(f"{sweep} {center} --out b.json")
    (comparison,) = json.loads(bench("compare a.json b.json --json").stdout)["comparisons"]
    assert len(comparison["pairs"]) == int(same)
    assert ("duplicate" in bench("merge a.json b.json --out all.json").stderr) == same
    bench(f"{sweep} {center} --out a.json --resume", status=0 if same else 2)
