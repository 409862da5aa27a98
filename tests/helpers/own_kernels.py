import shutil

import pytest
from conftest import ROOT

KERNELS = ROOT / "tests/data/own-kernels"
SMALL = "--size 160x96 --iterations 200 --repetitions 1 --budget 0.01"
NVCC = shutil.which("nvcc") or shutil.which("/usr/local/cuda/bin/nvcc")
needs_nvcc = pytest.mark.skipif(not NVCC, reason="no nvcc")


def said(done):
    """Standard output without its line breaks."""
    return " ".join(done.stdout.split())


def own_record(bench, words, *more):
    (record,) = [record for record in bench.records(words, *more) if "source_file" in record]
    return record


def edited(bench, path, old, new):
    text = path.read_text()
    assert old in text
    (bench.folder / path.name).write_text(text.replace(old, new))
    return path.name
