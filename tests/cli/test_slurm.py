"""What the Slurm script submits. tests/slurm/run gives it to a real Slurm."""

import json
import os
import subprocess
import sys

import pytest
from conftest import ROOT

SBATCH = f"""#!{sys.executable}
import json, sys
print(json.dumps(sys.argv[1:]), file=open("submitted", "a"))
print(7)
"""
SWEEP = ["--variant", "serial", "--size", "8x8", "--iterations", "1,2", "--repetitions", "1"]


def submitted(bench, *words, status=0):
    (bench.folder / "sbatch").write_text(SBATCH)
    (bench.folder / "sbatch").chmod(0o755)
    env = os.environ | {
        "PATH": f"{bench.folder}:{os.environ['PATH']}",
        "MANDELBENCH": str(bench.path),
    }
    done = subprocess.run(
        [ROOT / "cli/mandelbench-slurm", *words], cwd=bench.folder, env=env, check=False
    )
    assert done.returncode == status
    log = bench.folder / "submitted"
    return list(map(json.loads, log.read_text().splitlines())) if log.exists() else []


@pytest.mark.parametrize("label", [["--label", "a/b c"], ["--label=a/b c"]])
def test_the_jobs_run_with_the_users_label(bench, label):
    *arrays, merge = submitted(
        bench, "--out=r", "--shards=2", "--gpu-types=a100,h100", "--", *SWEEP, *label
    )
    (bench.folder / "srun").write_text('#!/bin/sh\necho "$3" >>"$0.log"\nshift 3\nexec "$@"\n')
    (bench.folder / "srun").chmod(0o755)
    env = os.environ | {"PATH": f"{bench.folder}:{os.environ['PATH']}"}
    for job, tasks in (*((array, "12") for array in arrays), (merge, "1")):
        script = job[next(i for i, word in enumerate(job) if word.endswith("mandelbench-slurm")) :]
        for task in tasks:
            subprocess.run(script, env=env | {"SLURM_ARRAY_TASK_ID": task}, check=True)
    assert all("--array=1-2" in array for array in arrays)
    steps = (bench.folder / "srun.log").read_text().split()
    assert steps == 2 * ["--gres=gpu:a100:1"] + 2 * ["--gres=gpu:h100:1"]
    merged = bench.read("r/merged.json")
    assert {context["label"] for context in merged["contexts"]} == {"a/b c-a100", "a/b c-h100"}
    assert len(merged["results"]) == 4


def test_the_merge_job_has_a_gpu_in_a_gpu_partition(bench):
    _, merge = submitted(
        bench, "--out", "r", "--gpu-types", "a100", "--partition=gpu", "--", *SWEEP
    )
    assert {"--partition=gpu", "--gres=gpu:a100:1"} <= set(merge)


def test_the_merge_job_can_go_to_a_partition_without_gpus(bench):
    options = ["-p", "gpu", "--gres=gpu:1", "--account=me", "--merge-partition=cpu"]
    _, merge = submitted(bench, "--out", "r", *options, "--", *SWEEP)
    assert {"--partition=cpu", "--account=me"} <= set(merge)
    assert not [
        word for word in merge if word.startswith("-") and "=/" not in word and "gpu" in word
    ]


def test_bad_arguments_submit_nothing(bench):
    assert submitted(bench, "--out", "r", "--", "--out", "x.json", status=2) == []
    assert submitted(bench, "--out", "r", "--", "--blok", "3", status=2) == []
