import json
import os
import signal
import subprocess
from pathlib import Path

import jsonschema
import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("MB_BUILD", ROOT / "build"))
SCHEMA = jsonschema.Draft202012Validator(json.loads((ROOT / "results/schema.json").read_text()))
# Up to GCC 13 and LLVM 16, the leak check can misread the thread-local storage of a library that
# is loaded at run time, such as an OpenCL driver, and crash at exit.
os.environ.setdefault("ASAN_OPTIONS", "intercept_tls_get_addr=0")
os.environ.pop("COLUMNS", None)
os.environ["XDG_CACHE_HOME"] = str(BUILD / "test-cache")


class Program:
    """Runs a binary in a scratch folder. Arguments given as one string are cut at spaces."""

    def __init__(self, name, folder):
        self.path = BUILD / name
        self.folder = folder

    def command(self, words, *more):
        return [self.path, *words.split(), *map(str, more)]

    def __call__(self, words, *more, status=0, **options):
        # Python's readline sets COLUMNS behind the back of os.environ.
        options.setdefault("env", os.environ)
        done = subprocess.run(
            self.command(words, *more), cwd=self.folder, capture_output=True, text=True, **options
        )
        assert status is None or done.returncode == status, done.stdout + done.stderr
        return done

    def start(self, words, *more, **options):
        quiet = subprocess.DEVNULL
        return subprocess.Popen(
            self.command(words, *more),
            cwd=self.folder,
            stdout=quiet,
            stderr=quiet,
            # A shell's background job ignores Ctrl-C, and so would a program that has just begun.
            preexec_fn=lambda: [
                signal.signal(n, signal.SIG_DFL) for n in (signal.SIGINT, signal.SIGHUP)
            ],
            **options,
        )

    def read(self, name):
        document = json.loads((self.folder / name).read_text())
        SCHEMA.validate(document)
        return document

    def records(self, words, *more, status=0):
        self(words, *more, "--out", "records.json", "--force", status=status)
        return self.read("records.json")["results"]

    def write(self, name, records, **context):
        document = {"schema": 1, "context": context, "results": records}
        (self.folder / name).write_text(json.dumps(document))


@pytest.fixture
def bench(tmp_path):
    return Program("mandelbench", tmp_path)


@pytest.fixture
def faulty(tmp_path):
    return Program("faulty", tmp_path)


@pytest.fixture
def has_gpu(bench):
    return any(device["device"] == 0 for device in json.loads(bench("list devices --json").stdout))


def made_up_record(seconds=1.0, variant="simd", iterations=100, spread=0.01, params=None, **fields):
    samples = [seconds * (1 + spread * (i - 4)) for i in range(9)]
    return {
        "variant": variant,
        "params": params or {"precision": "f64"},
        "view": {"name": "valley", "width": 10, "height": 10, "iterations": iterations},
        "device": "Made-up CPU",
        "source": "measured",
        "status": "ok",
        "samples_s": samples,
        "median_s": seconds,
        "iterations": 1000,
        "checked_pixels": 100,
        "mismatched_pixels": 0,
    } | fields


def without_time(record, status):
    kept = {name: value for name, value in record.items() if not name.endswith("_s")}
    return kept | {"status": status, "reason": "made up"}
