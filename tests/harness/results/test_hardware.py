import json
import re

from conftest import ROOT, made_up_record

MACHINES = ROOT / "results/machines"


def on_cpu(device, seconds, threads, isa, automatic=None):
    fields = {} if automatic is None else {"automatic": automatic}
    return made_up_record(seconds, params={"threads": threads, "isa": isa}, device=device, **fields)


def on_gpu(device, seconds, block=32, index=0):
    return made_up_record(seconds, "cuda", params={"block": block, "device": index}, device=device)


def ratios(table):
    return [[time and time.get("ratio") for time in row["times"]] for row in table["cases"]]


def compared(bench, words):
    return json.loads(bench(f"compare {words} --json").stdout)


def test_cases_match_on_what_was_asked(bench):
    def machine(name, scale, threads, isa):
        swept = [on_cpu(name, scale * n, n, isa, ["isa"]) for n in (2, 8)]
        return [*swept, on_cpu(name, scale, threads, isa, ["isa", "threads"])]

    bench.write("a.json", machine("A", 1, 2, "avx512"))
    bench.write("b.json", machine("B", 3, 8, "avx2")[::-1])
    (table,) = compared(bench, "a.json b.json")["hardware"]
    assert ratios(table) == [[1, 3]] * 3
    assert table["cases"][2]["times"][1]["chose"] == {"isa": "avx2", "threads": 8}
    assert "3.00x [isa=avx2 threads=8]" in bench("compare a.json b.json").stdout


def test_files_that_do_not_say_what_was_automatic_match_too(bench):
    bench.write("a.json", [on_cpu("A", n, n, "avx512") for n in (2, 8)], allowed_cpus=2)
    bench.write("b.json", [on_cpu("B", 2 * n, n, "avx2") for n in (8, 2)], allowed_cpus=8)
    assert ratios(compared(bench, "a.json b.json")["hardware"][0]) == [[1, 2]] * 2
    bench.write(
        "a.json",
        [on_cpu("A", 1, 2, "avx512")],
        allowed_cpus=2,
        command="mandelbench run --threads 2",
    )
    bench.write(
        "b.json", [on_cpu("B", 1, 8, "avx2")], allowed_cpus=8, command="mandelbench run --threads 8"
    )
    assert compared(bench, "a.json b.json")["comparisons"][0]["pairs"] == []


def test_two_real_cpus_compare_in_one_table_and_one_report(bench):
    files = [
        MACHINES / name / "indexing.json" for name in ("xeon-skylake-2-cores", "epyc-zen3-2-cores")
    ]
    (table,) = json.loads(bench("compare --json", *files).stdout)["hardware"]
    assert table["shared_cases"] == 2
    assert [time["chose"]["isa"] for time in table["cases"][0]["times"]] == ["avx512", "avx2"]
    bench("report --out report", *files)
    lines = (bench.folder / "report/report.md").read_text().splitlines()
    captions = [line for line in lines if line.startswith("measured: ")]
    assert [re.search(r"isa (\w+)", line)[1] for line in captions] == ["avx512", "avx2"]


def test_a_merged_file_gives_a_column_for_each_gpu(bench):
    for label, scale in (("a100", 1), ("h100", 0.5)):
        for shard, block in enumerate((32, 64), 1):
            sweep = {"id": "x", "cases": 0, "shard": shard, "shards": 2}
            bench.write(
                f"{label}-{shard}.json",
                [on_gpu(label.upper(), scale * block, block)],
                label=label,
                sweep=sweep,
            )
    bench("merge a100-1.json a100-2.json h100-1.json h100-2.json --out all.json")
    (table,) = compared(bench, "all.json --baseline h100")["hardware"]
    assert (table["devices"], ratios(table)) == (["a100: A100", "h100: H100"], [[2, 1]] * 2)
    assert table["geometric_means"] == [2, 1]
    assert len(bench("compare all.json --format csv").stdout.splitlines()) == 5
    assert "unknown baseline" in bench("compare all.json --baseline v100", status=2).stderr
    assert "needs two files" in bench("compare a100-1.json", status=2).stderr


def test_each_of_a_files_gpus_is_paired_and_named(bench):
    bench.write("a.json", [on_gpu("X", 1), on_gpu("Y", 2, index=1)])
    bench.write("b.json", [on_gpu("Z", 4)])
    bench.write("c.json", [on_gpu("Y", 2), on_gpu("X", 1, index=1)])
    with_z, with_both = (
        [
            (pair["base_device"][0], pair["other_device"][0], round(pair["ratio"]))
            for pair in comparison["pairs"]
        ]
        for comparison in compared(bench, "a.json b.json c.json")["comparisons"]
    )
    assert with_z == [("X", "Z", 4), ("Y", "Z", 2)]
    assert with_both == [("X", "X", 1), ("Y", "Y", 1)]
