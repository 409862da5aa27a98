import json
import os
import shutil
import subprocess

import pytest
from conftest import BUILD, ROOT
from helpers.known_counts import check_hashes, check_pi_counts

SMALL = "--size 64x40 --iterations 100 --repetitions 2"


def unless_missing(present, what):
    assert present or "MB_NEED_OPENCL" not in os.environ, what
    if not present:
        pytest.skip(what)


def matrix_of(bench, variant):
    """The matrix without the sweeps of other variants, since each case is compiled."""
    study = json.loads((ROOT / "harness/studies/matrix.json").read_text())
    study["sweeps"] = [
        sweep
        for sweep in study["sweeps"]
        if isinstance(sweep, dict) and sweep.get("variant", variant) == variant
    ]
    (bench.folder / "matrix.json").write_text(json.dumps(study))
    return f"matrix.json --variant {variant}"


@pytest.fixture
def device(bench):
    devices = json.loads(bench("list devices --json").stdout)
    first = next((d for d in devices if d["device"] == "opencl 0"), None)
    unless_missing(first and first["has_f64"], "no OpenCL device with f64")
    return first


@pytest.mark.usefixtures("device")
def test_it_gives_the_known_counts(bench):
    check_hashes(bench, "--variant opencl --shortcuts none")
    check_pi_counts(bench, "--variant opencl --shortcuts none")


@pytest.mark.usefixtures("device")
def test_the_matrix_is_right(bench):
    assert int(bench("verify --variant opencl").stdout.splitlines()[1].split()[1]) > 50


@pytest.mark.usefixtures("device")
@pytest.mark.parametrize("variant", ["opencl", "opencl-tuned"])
def test_oclgrind_finds_no_stray_access_and_no_race(bench, variant):
    unless_missing(shutil.which("oclgrind"), "no Oclgrind")
    command = ["oclgrind", "--check-api", "--data-races", "--max-errors", "5", "--log", "log"]
    command += bench.command(f"verify {matrix_of(bench, variant)} --size 23x13 --iterations 60")
    done = subprocess.run(command, cwd=bench.folder, capture_output=True, text=True, check=True)
    assert "Oclgrind" in done.stdout
    assert int(done.stdout.splitlines()[1].split()[1]) > 20
    assert (bench.folder / "log").read_text() == ""


def test_a_record_names_its_device_and_times_the_copy_apart(bench, device):
    (record,) = bench.records(f"run --variant opencl {SMALL}")
    assert [
        record[name] for name in ("backend", "device", "device_kind", "platform", "driver")
    ] == [
        "opencl",
        *(device[name] for name in ("name", "kind", "platform", "driver")),
    ]
    assert 0 < record["median_s"] < record["end_to_end_s"] > record["copy_s"] > 0
    assert record["ceiling_share"] > 0


def test_a_study_takes_it_up_by_itself_only_on_a_gpu(bench, device):
    records = [r for r in bench.records(f"run quick {SMALL}") if r["variant"] == "opencl"]
    assert {r["status"] for r in records} == {"ok" if device["kind"] == "gpu" else "skipped"}
    assert {r["status"] for r in bench.records(f"run quick --variant opencl {SMALL}")} == {"ok"}


@pytest.mark.usefixtures("device")
def test_a_missing_device_or_platform_skips_its_cases(bench):
    assert "has no device 99" in bench(f"run --variant opencl,tbb --device 99 {SMALL}").stderr
    (bench.folder / "none").mkdir()
    env = os.environ | {"OCL_ICD_VENDORS": str(bench.folder / "none")}
    assert "no OpenCL device" in bench(f"run --variant opencl,tbb {SMALL}", env=env).stderr


def test_the_program_needs_no_opencl_library(bench):
    assert "OpenCL" not in subprocess.check_output(["ldd", bench.path], text=True)


@pytest.fixture
def quirky(bench, device):
    library = BUILD / "tests/libopencl-quirks.so"
    if not library.exists():
        pytest.skip("a sanitizer build takes no preloaded library")

    def run(quirks, flags="", status=0):
        env = os.environ | {"LD_PRELOAD": str(library), "MB_OPENCL": quirks}
        words = f"run --variant opencl {flags or SMALL} --out a.json --force"
        messages = bench(words, env=env, status=status).stderr
        return bench.read("a.json")["results"][0], messages

    return run


def test_verification_decides_and_a_missing_promise_explains(quirky):
    flags = "--precision f32 --size 200x100 --repetitions 1"
    assert quirky("no-promises", flags)[0]["status"] == "ok"
    record, _ = quirky("no-promises unfused", flags, status=1)
    assert record["status"] == "wrong"
    assert "does not promise a fused multiply-add" in record["reason"]


def test_a_clock_that_stands_still_gives_way_to_the_wall_clock(quirky):
    record, messages = quirky("still-clock")
    assert (record["timer"], "wall clock" in messages) == ("wall clock", True)
    assert min(record["median_s"], record["copy_s"]) > 1e-7


def test_opencl_c_1_1_will_do_and_a_failed_build_has_its_code(quirky):
    assert quirky("c-1.1")[0]["status"] == "ok"
    assert "error -43" in quirky("no-build", status=1)[0]["reason"]


def test_nvidias_watchdog_is_heeded(quirky):
    record, _ = quirky("watchdog", "--size 64x40 --center 3,3 --iterations 1e9", status=1)
    assert (record["status"], "watchdog" in record["reason"]) == ("skipped", True)


def test_each_driver_that_failed_is_named(bench, device):
    (bench.folder / "gone.icd").write_text("libgone.so.1\n")
    said = bench("list devices", env=os.environ | {"OCL_ICD_VENDORS": str(bench.folder)}).stderr
    assert "the OpenCL driver libgone.so.1 did not load: libgone.so.1: cannot open" in said
    if device["platform"] == "Portable Computing Language":
        env = os.environ | {"POCL_CACHE_DIR": str(bench.folder / "gone.icd/cache")}
        assert "check POCL_CACHE_DIR" in bench("list devices", env=env).stderr


def test_amds_preferred_group_is_not_its_largest(quirky):
    assert quirky("amd", f"{SMALL} --block 1024")[0]["status"] == "ok"
