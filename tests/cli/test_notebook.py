import os
import shutil

import pytest
from conftest import BUILD, ROOT
from helpers.own_kernels import NVCC

nbclient = pytest.importorskip("nbclient")
nbformat = pytest.importorskip("nbformat")


def test_the_colab_notebook_runs_and_leaves_one_result_file(bench, monkeypatch):
    """With this build on the path. tests/systems/wheel lets the notebook install one."""
    monkeypatch.setenv("PATH", f"{BUILD}:{os.environ['PATH']}")
    monkeypatch.setenv("MANDELBENCH_FLAGS", "--size 16x8 --iterations 30 --repetitions 1")
    shutil.copy(ROOT / "examples/my-kernel.cu", bench.folder / "mandel.cu")
    notebook = nbformat.read(ROOT / "examples/colab.ipynb", as_version=4)
    nbformat.validate(notebook)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": bench.folder}}).execute()
    (result,) = bench.folder.glob("colab-*.json")
    records = bench.read(result.name)["results"]
    assert {record["status"] for record in records} <= {"ok", "skipped"}
    assert {"launch-shape", "block-size", "indexing"} < {
        r["study"] for r in records if r["status"] == "ok"
    }
    assert "Published findings" in str(notebook.cells[-3].outputs)
    assert "mandel.cu is right" in str(notebook.cells) or not NVCC


def test_its_build_shows_its_progress():
    cells = nbformat.read(ROOT / "examples/colab.ipynb", as_version=4).cells
    assert any('"--verbose", requirement' in cell.source for cell in cells)
