import json

import numpy as np
import pytest
from conftest import ROOT
from PIL import Image

RE = "-1.7499999999999999999999999999999999999999999999999999123"
KFR = f"Re: {RE}\r\nIm: 0.0\r\nZoom: 1.00e050\r\nIterations: 1234\r\nPower: 2\r\nFractalType: 0\r\n"
F3 = f'program = "fraktaler-3"\nlocation.real = "{RE}"\n'
F3 += 'location.imag = "0.0"\nlocation.zoom = "1e50"\n'
F3 += "bailout.iterations = 1234\n"


def opened(bench, name, text, flags="", status=0):
    (bench.folder / name).write_text(text, newline="")
    done = bench(f"render --location {name} {flags} --save-location saved.json", status=status)
    return json.loads((bench.folder / "saved.json").read_text()) if status == 0 else done.stderr


@pytest.mark.parametrize(
    "flags",
    [
        "--view valley --coloring log --precision f32",
        "--julia -0.1,0.7 --power 3 --preset porcelain --light-angle 10 --supersample 2",
        "--view deep-100 --iterations 3000",
        "--view deep-1000 --span 1.25e-1000 --span-y 3e-1000",
    ],
)
def test_a_png_and_a_saved_location_draw_the_picture_again(bench, flags):
    bench(f"render {flags} --size 41x27 --out first.png --save-location place.json")
    for source in ("first.png", "place.json"):
        bench(f"render --location {source} --out again.png")
        assert (bench.folder / "again.png").read_bytes() == (
            bench.folder / "first.png"
        ).read_bytes()


def test_flags_override_a_location(bench):
    text = '{"center": [0.10000000000000000000000001, 0], "preset": "gold",'
    text += '"stripes": false, "iterations": 9}'
    place = opened(bench, "a.json", text, "--iterations 7")
    assert (place["center"], place["stripes"], place["iterations"]) == (
        "0.10000000000000000000000001,0",
        "off",
        7,
    )
    assert opened(bench, "a.json", text, "--preset ember")["stripes"] == "on"


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.KFR", KFR), ("a.f3.toml", F3), ("a.f3.toml", F3.upper() + "name = 'Ångström'\n")],
)
def test_other_programs_files(bench, name, text):
    place = opened(bench, name, "\ufeff" + text, "--size 300x100")
    assert (place["center"], place["iterations"]) == (f"{RE},0.0", 1234)
    assert place["span"] / 12e-50 == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.kfr", KFR.replace("Power: 2", "Power: 3"), "power '3'"),
        ("a.kfr", KFR.replace("Type: 0", "Type: 1"), "Burning Ship"),
        ("a.kfr", KFR.replace("e050", "E12000"), "too deep"),
        ("a.kfr", KFR.replace("1.00e050", "-1e500"), "zoom"),
        ("a.kfr", KFR.replace("0.0", "0,0"), "decimal point"),
        ("a.kfr", KFR.replace("Zoom", "Zom"), "no 'Zoom:' line"),
        ("a.f3.toml", F3 + "[[formula]]\npower = 4\n", "power '4'"),
        ("a.f3.toml", F3 + "[[formula]]\nabs_x = true\n", "abs_x"),
        ("a.f3.toml", F3 + "[[formula]]\nabs_x = 'true'\n", "abs_x must be true or false"),
        ("a.f3.toml", F3 + "transform.reflect = 'true'\n", "reflect must be true or false"),
        ("a.f3.toml", F3 + "oops\n", "line 6"),
        ("a.f3.toml", F3 + "\u0a00\n", "line 6"),
        pytest.param("a.f3.toml", "[" + "a." * 1000000 + "a]", "4000 dots", id="deep-key"),
        ("a.f3.toml", "[:location]", "not valid TOML"),
        ("a.json", '{"spam": 1}', "did you mean 'span'"),
        ("a.png", "not a picture", "not a readable PNG"),
    ],
)
def test_a_bad_location_is_refused_by_name(bench, name, text, words):
    assert words in opened(bench, name, text, status=2)


def test_a_png_from_elsewhere_has_no_location(bench):
    Image.new("RGB", (4, 4)).save(bench.folder / "other.png")
    assert "holds no location" in bench("render --location other.png --out a.png", status=2).stderr


FILES = ROOT / "tests/data/locations"


def place_of(bench, name, flags=""):
    return opened(bench, name, (FILES / name).read_text(), flags)


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("imag-down.kfr", [50, 50, 50, 2]),
        ("imag-up.kfr", [2, 2, 50, 50]),
        ("reflected.f3.toml", [50, 50, 50, 2]),
        ("rust-fractal.toml", [50, 50, 50, 2]),
    ],
)
def test_the_imaginary_axis_points_as_in_the_files_own_program(bench, name, column):
    done = bench("render --size 4x4 --radius 2 --out a.npy --location", FILES / name)
    assert list(np.load(bench.folder / "a.npy")[:, 2]) == column
    assert "warning" not in done.stderr


def test_defaults_sizes_radii_and_powers_are_read(bench):
    home = place_of(bench, "home.f3.toml", "--size 10x10")
    assert (home["center"], home["span"], home["iterations"]) == ("0,0", 4, 1024)
    tall = place_of(bench, "radius-and-size.f3.toml")
    assert (tall["size"], tall["radius"], tall["span"]) == ("100x400", 625, 0.5)
    wide = place_of(bench, "radius-and-size.f3.toml", "--size 8x4 --radius 3")
    assert (wide["size"], wide["radius"], wide["span"]) == ("8x4", 3, 4)
    assert place_of(bench, "cubic.kfr")["power"] == 3


@pytest.mark.parametrize(
    ("keys", "radius"),
    [
        ("", 1000),
        ("SmoothMethod: 0", 10000),
        ("SmoothMethod: 1", 2),
        ("SmoothMethod: 0\nBailoutRadiusPreset: 1", 2),
        ("SmoothMethod: 1\nBailoutRadiusPreset: 0", 10000),
        ("BailoutRadiusPreset: 2", 2),
        ("BailoutRadiusPreset: 3\nBailoutRadiusCustom: 7", 7),
    ],
)
def test_kalles_fraktalers_radius_is_read_from_old_and_new_files(bench, keys, radius):
    assert opened(bench, "a.kfr", KFR + keys, "--preset aurora")["radius"] == radius


def test_a_radius_below_two_is_warned_of(bench):
    (bench.folder / "a.kfr").write_text((FILES / "cubic.kfr").read_text() + "SmoothMethod: 2\n")
    assert "SmoothMethod" in bench("render --size 4x4 --out a.npy --location a.kfr").stderr


def test_no_key_that_changes_the_picture_is_dropped_in_silence(bench):
    def complaint(name, status):
        return bench("render --size 4x4 --out a.npy --location", FILES / name, status=status).stderr

    assert "SeedR" in complaint("seed.kfr", 2)
    assert "RotateAngle" in complaint("rotated.kfr", 0)
    assert "transform.exponential_map" in complaint("exponential.f3.toml", 0)
    assert "iterations" in complaint("too-many-iterations.kfr", 2)
    assert place_of(bench, "too-many-iterations.kfr", "--iterations 1000")["iterations"] == 1000


def test_pixels_that_mpfr_itself_finds_chaotic_are_not_held_against_perturbation(bench):
    # The coordinates are those of "golden spider" in rust-fractal/rust-fractal-core.
    flags = "run --size 10x6 --variant perturb --repetitions 1 --location"
    (record,) = bench.records(flags, FILES / "chaotic.kfr")
    assert record["mpfr_chaotic_pixels"] > 0.01 * record["mpfr_checked_pixels"]


def test_spans_too_small_for_a_double_are_kept_as_text(bench):
    assert place_of(bench, "deep-400.kfr", "--size 20x10")["span"] == "8e-400"
    typed = opened(bench, "a.json", '{"span": 0.0250e-398, "center": [1e-400, 1]}')
    assert (typed["span"], typed["center"]) == ("2.5e-400", "1e-400,1")
    assert opened(bench, "a.json", '{"span": "1e-290"}')["span"] == 1e-290
    flags = "run --size 20x10 --variant perturb,simd --repetitions 1 --location"
    deep, direct = bench.records(flags, FILES / "deep-400.kfr")
    assert deep["view"]["span"] == direct["view"]["span"] == "8e-400"
    assert (deep["status"], deep["mpfr_mismatched_pixels"]) == ("ok", 0)
    assert "8e-400" in bench("show records.json --format csv").stdout
    bench("compare records.json records.json")
    bench("report records.json --out report")
    assert "within a factor" in bench("render --span-y 1e-400 --out a.png", status=2).stderr


@pytest.mark.parametrize(
    ("name", "checked"), [("minibrot-400.json", 200), ("minibrot-5000.json", 2)]
)
def test_minibrots_past_the_range_of_a_double_have_mpfrs_counts(bench, name, checked):
    flags = f"run --size 16x9 --variant perturb --shortcuts none,bla --check-pixels {checked}"
    for record in bench.records(
        f"{flags} --iterations 60000 --repetitions 1 --location", FILES / name
    ):
        assert record["mpfr_mismatched_pixels"] == record["mpfr_chaotic_pixels"] == 0
    bench("render --size 64x36 --out a.npy --location", FILES / name)
    assert len(np.unique(np.load(bench.folder / "a.npy"))) > 200


@pytest.mark.parametrize(
    ("opcodes", "power"),
    [("sqr add", 2), ("store sqr mul add", 3), ("sqr  sqr add", 4), ("sqr store sqr mul add", 6)],
)
def test_opcodes_that_make_a_power_are_read(bench, opcodes, power):
    text = f'program = "fraktaler-3"\n[[formula]]\nopcodes = "{opcodes}"\n'
    assert opened(bench, "a.f3.toml", text)["power"] == power


@pytest.mark.parametrize("opcodes", ["absx sqr add", "sqr mul add", "sqr", "sqr add sqr add"])
def test_other_opcodes_are_refused(bench, opcodes):
    text = f'program = "fraktaler-3"\n[[formula]]\nopcodes = "{opcodes}"\n'
    assert opcodes in opened(bench, "a.f3.toml", text, status=2)


def test_half_a_size_is_not_lost_in_silence(bench):
    text = 'program = "fraktaler-3"\nimage.width = 64\nimage.height = ""\n'
    assert opened(bench, "a.f3.toml", text)["size"] == "64x576"
    assert "image.height is empty" in bench("render --location a.f3.toml --out a.npy").stderr
    assert "no height" in opened(bench, "a.kfr", KFR + "ImageWidth: 64\nImageHeight:\n", status=2)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.xpf", ";Position file\n(initstate)\n"),
        ("a.par", "x {\n reset=2004\n}"),
        ("a.exr", "v/1\x01\0\0x"),
    ],
)
def test_an_unknown_format_is_told_the_known_ones(bench, name, text):
    error = opened(bench, name, text, status=2)
    assert ".kfr" in error
    assert "valid JSON" not in error
    assert opened(bench, name, '// Mine\n{"iterations": 7}')["iterations"] == 7
