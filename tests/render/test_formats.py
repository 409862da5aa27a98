import hashlib
import os
import resource
import signal
import subprocess
import time

import numpy as np
import pytest
from helpers.known_counts import counts_of
from PIL import Image


def picture(bench, flags, name="picture.png"):
    bench(f"render {flags} --out {name}")
    return np.asarray(Image.open(bench.folder / name).convert("RGB")).astype(int)


def test_the_benchmarks_games_picture(bench):
    bench("render --view game --size 200x200 --coloring bw --out m.pbm")
    assert (
        hashlib.md5((bench.folder / "m.pbm").read_bytes()).hexdigest()
        == "cc65e64bd553ed18896de1dfe7fae3e5"
    )


@pytest.mark.parametrize("size", ["1x1", "37x23", "66x9", "259x40"])
def test_another_decoder_reads_every_format(bench, size):
    view = f"--size {size} --iterations 90"
    counts = counts_of(bench, f"{view} --variant serial").astype(int)[..., None]
    gray = 255 - 255 * counts // 90
    for name in ("a.PNG", "a.bmp", "a.Ppm", "a.pgm"):
        assert (picture(bench, f"{view} --coloring gray", name) == gray).all(), name
    assert (picture(bench, view, "a.pbm") == 255 * (counts < 90)).all()
    assert abs(picture(bench, f"{view} --coloring gray --quality 100", "a.jpg") - gray).max() <= 2

    sixths = 6 * counts / 90
    hue = np.clip(
        np.concatenate([abs(sixths - 3) - 1, 2 - abs(sixths - 2), 2 - abs(sixths - 4)], 2), 0, 1
    )
    color = np.minimum(np.round(256 * hue), 255) * (counts < 90)
    for name, layout in (
        ("a.png", "rgb3"),
        ("a.bmp", "rgb3"),
        ("a.ppm", "rgba4"),
        ("a.png", "rgba4"),
    ):
        assert (
            abs(picture(bench, f"{view} --coloring hsv --layout {layout}", name) - color).max() <= 1
        ), name
    assert abs(picture(bench, f"{view} --coloring hsv --quality 100", "a.JPEG") - color).max() <= 5


@pytest.mark.parametrize(
    "look",
    [
        "--coloring log",
        "--coloring smooth",
        "--preset glow --supersample 3",
        "--preset gold --julia -1,0",
    ],
)
def test_bands_threads_and_format_change_nothing(bench, look):
    view = f"--size 83x61 --iterations 200 {look}"
    expected = picture(bench, view)
    assert len(np.unique(expected.reshape(-1, 3), axis=0)) > 20
    for rows, threads, name in ((1, 1, "a.ppm"), (7, 5, "a.bmp"), (1000, 2, "a.png")):
        assert (
            picture(bench, f"{view} --band-rows {rows} --threads {threads}", name) == expected
        ).all()


def test_supersampling_averages_in_linear_light(bench):
    fine = picture(bench, "--size 120x90 --coloring bw")[..., 0] / 255
    light = fine.reshape(30, 3, 40, 3).mean((1, 3))
    expected = 255 * np.where(light > 0, 1.055 * light ** (1 / 2.4) - 0.055, 0)
    assert (
        abs(picture(bench, "--size 40x30 --coloring bw --supersample 3")[..., 0] - expected).max()
        <= 0.51
    )


@pytest.mark.parametrize("power", [3, 6, 11, 16])
def test_higher_powers_are_the_formula(bench, power):
    x, y = np.meshgrid((np.arange(60) - 30) / 20, (20 - np.arange(40)) / 20)
    c, z, expected = x + 1j * y, np.zeros((40, 60), complex), np.zeros((40, 60), int)
    for _ in range(12):
        inside = abs(z) <= 2
        expected += inside
        z[inside] = z[inside] ** power + c[inside]
    assert (
        counts_of(bench, f"--power {power} --size 60x40 --span 3 --iterations 12") == expected
    ).all()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--size 70000x70000 --out a.jpg", "65500"),
        ("--size 50000x50000 --out a.bmp", "4 GiB"),
        ("--out a.pngg", "'.png'"),
        ("--supersample 2 --out a.npy", "counts"),
    ],
)
def test_what_a_format_cannot_hold_is_refused_first(bench, flags, words):
    assert words in bench(f"render {flags}", status=2, timeout=10).stderr
    assert list(bench.folder.iterdir()) == []


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.ppm"])
def test_a_full_disk_leaves_the_old_file(bench, name):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    (bench.folder / name).write_text("old")
    assert (
        "cannot write"
        in bench(f"render --force --out {name}", status=1, preexec_fn=small_disk).stderr
    )
    assert [path.read_text() for path in bench.folder.iterdir()] == ["old"]


def test_ctrl_c_leaves_the_old_file(bench):
    (bench.folder / "a.png").write_text("old")
    process = bench.start("render --shortcuts none --iterations 1e9 --force --out a.png")
    while len(list(bench.folder.iterdir())) < 2 and process.poll() is None:
        time.sleep(0.01)
    time.sleep(0.3)
    process.send_signal(signal.SIGINT)
    assert process.wait(30) == 130
    assert [path.read_text() for path in bench.folder.iterdir()] == ["old"]


def test_memory_does_not_grow_with_the_height(bench):
    def peak_mb(height):
        command = bench.command(
            f"render --size 4000x{height} --iterations 5 --coloring gray --out a.jpg"
        )
        process = subprocess.Popen(command, cwd=bench.folder)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        assert process.returncode == 0
        return usage.ru_maxrss / 1024

    assert peak_mb(50000) < peak_mb(2000) + 40  # the taller picture alone is 200 MB


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        ("--span 1e-8 --precision f32", "--precision f64"),
        ("--span 1e-20 --variant simd", "--variant perturb"),
        ("--span 1e-400 --variant simd", "2.5e-402 apart are too fine for f64"),
        ("--span 1e-12 --variant simd", "--variant perturb"),
        ("--span 1e-12 --shortcuts fill", "--variant perturb"),
        ("--span 1e-12 --arithmetic plain", "--variant perturb"),
        ("--span 1e-12 --interior period", "leave out the interior layer"),
        ("--span 1e-12 --julia 0,1", "no deep zoom"),
        ("--span 1e-12 --power 3", "no deep zoom"),
        ("--span 1e-12", "perturb with bla"),
        ("--span 1e-20", "perturb with bla"),
        ("--span 1e-20 --shortcuts none", ""),
        ("--span 1e-20 --variant perturb", ""),
        ("--span 1e-8", ""),
    ],
)
def test_too_fine_a_spacing_names_the_remedy(bench, flags, remedy):
    warning = bench(f"render --size 40x30 --center 0,1 {flags} --out a.png").stderr
    assert remedy in warning if remedy else warning == ""


def test_perturbation_takes_over_before_f64_goes_wrong(bench):
    def counts(flags):
        bench(f"render --view deep-30 --span 1e-12 --size 64x36 {flags} --out a.npy")
        return np.load(bench.folder / "a.npy")

    place = "--center -0.743643887037151,0.131825904205330 --iterations 20000"
    plain = counts(f"{place} --variant perturb")
    assert (counts(f"{place} --variant simd") != plain).mean() > 0.02
    assert (counts(f"{place} --shortcuts none") == plain).all()
    assert (counts(place) == counts(f"{place} --variant perturb --shortcuts bla")).all()


@pytest.mark.parametrize(
    ("place", "look"),
    [
        ("deep-100 --iterations 4000", "--coloring smooth"),
        ("deep-100 --iterations 4000", "--preset gold"),
        ("deep-100 --iterations 4000", "--preset ocean"),
        ("deep-1000 --span 1e-1015", "--coloring smooth"),
        ("deep-1000 --span 1e-1015", "--preset ocean"),
    ],
)
def test_a_deep_view_moves_to_perturbation_with_its_colorings(bench, place, look):
    view = f"--view {place} --size 48x27 {look}"
    drawn = picture(bench, view)
    assert len(np.unique(drawn.reshape(-1, 3), axis=0)) > 30
    assert (
        abs(
            picture(bench, f"{view} --variant cuda-perturb --device host --shortcuts bla") - drawn
        ).max()
        <= 1
    )
