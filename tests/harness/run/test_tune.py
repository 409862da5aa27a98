import json

import pytest

SMALL = "--size 192x108 --iterations 600"


def winner_of(done):
    (line,) = (line for line in done.stdout.splitlines() if line.startswith("winner: "))
    return line.removeprefix("winner: ")


@pytest.mark.parametrize(
    "space",
    [
        f"--gpu t4 --view full-hd {SMALL}",
        "--gpu a100 --view valley --precision f32 --size 200x200",
        f"--gpu rtx-4090 --view julia {SMALL} --variant cuda --indexing 1d,2d --block 32:512:x2"
        " --block-width 2:32:x2 --unroll 1:8:x2 --unroll-order contiguous,strided"
        " --check-every 1,8,32",
    ],
)
def test_a_fifth_of_the_cases_find_the_best(bench, space):
    tried = [r for r in bench.records(f"tune {space}") if r["status"] == "ok"]
    if "--variant" in space:
        everything = bench.records(f"model {space}")
    else:
        sweeps = []
        for line in bench(f"tune {space} --dry-run").stdout.splitlines():
            words = line.split()
            axes = dict(word.split("=") for word in words[6:])
            sweeps.append({"variant": words[0]} | axes)
        (bench.folder / "space.json").write_text(json.dumps({"sweeps": sweeps}))
        everything = bench.records(f"model space.json {space}")
    everything = [r for r in everything if r["status"] == "ok"]
    assert len(everything) >= 400
    assert 5 * len(tried) <= len(everything)
    assert min(r["median_s"] for r in tried) <= 1.05 * min(r["median_s"] for r in everything)


def test_the_winner_is_confirmed_and_its_flags_run(bench):
    done = bench("tune --size 64x40 --iterations 200 --repetitions 5 --out tuned.json")
    records = json.loads((bench.folder / "tuned.json").read_text())["results"]
    finalists = [r for r in records if "screening_s" in r]
    assert [len(r["samples_s"]) for r in finalists] == [5] * 4
    assert all(r["checked_pixels"] == 64 * 40 for r in records if r["status"] == "ok")
    flags = winner_of(done)
    (again,) = bench.records(f"run --size 64x40 --iterations 200 --repetitions 1 {flags}")
    assert again["params"] == min(finalists, key=lambda r: r["median_s"])["params"]

    resumed = bench("tune --size 64x40 --iterations 200 --repetitions 5 --out tuned.json --resume")
    assert winner_of(resumed) == winner_of(done)
    assert json.loads((bench.folder / "tuned.json").read_text())["results"] == records
    assert "another sweep" in bench("tune --size 9x9 --out tuned.json --resume", status=2).stderr


def test_a_search_that_the_budget_cut_goes_on_where_it_stopped(bench):
    flags = f"tune --gpu t4 --view full-hd {SMALL}"
    bench(f"{flags} --budget 0.001 --out cut.json")
    cut = json.loads((bench.folder / "cut.json").read_text())["results"]
    assert winner_of(bench(f"{flags} --out cut.json --resume")) == winner_of(bench(flags))
    records = json.loads((bench.folder / "cut.json").read_text())["results"]
    assert records[: len(cut)] == cut != records


def test_neither_a_wrong_case_nor_an_approximate_one_wins(bench, faulty):
    done = faulty("tune --variant serial,writes-nothing --size 40x30 --repetitions 2", status=1)
    assert winner_of(done).startswith("--variant serial")
    flags = (
        "--variant serial --shortcuts none,derivative --epsilon 0.5 --size 60x40 --repetitions 2"
    )
    assert "--shortcuts none" in winner_of(bench(f"tune {flags}"))


def test_a_tie_and_a_cut_search_are_said(bench):
    flags = "tune --variant tbb --grain 1,2,3 --size 16x8 --repetitions 6 --out tuned.json"
    bench(flags)

    def answer(*seconds):
        document = bench.read("tuned.json")
        for record in document["results"]:
            low = seconds[record["params"]["grain"] - 1]
            record |= {"samples_s": [low + i / 100 for i in range(6)], "median_s": low + 0.025}
        (bench.folder / "tuned.json").write_text(json.dumps(document))
        return bench(f"{flags} --resume").stdout

    assert "tie: the samples cannot tell rows 1, 2 apart" in answer(1, 2, 1.04)
    clear = answer(1, 2, 1.06)
    assert "--grain 1" in clear.splitlines()[-1]
    assert not [word for word in ("tie:", "best:", "budget ended") if word in clear]
    cut = bench(f"tune --gpu t4 --view full-hd {SMALL} --budget 0.001 --out cut.json").stdout
    assert "the budget ended the search" in cut
    assert "the budget ended" in bench.read("cut.json")["context"]["warnings"][0]
