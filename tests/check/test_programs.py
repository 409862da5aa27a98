"""Whole programs, taken as they are."""

import re

import pytest
from helpers.own_kernels import KERNELS, edited, needs_nvcc, said

PROGRAMS = KERNELS.parent / "programs"
SWAPPED = "    zi = 2 * zr * zi + ci;\n    zr = t;", "    zr = t;\n    zi = 2 * zr * zi + ci;"


def quick(bench, *change):
    """The homework with a low limit, and with one change."""
    edited(bench, PROGRAMS / "homework.cu", "MAX_ITER 3000", "MAX_ITER 120")
    return edited(bench, bench.folder / "homework.cu", *change) if change else "homework.cu"


@needs_nvcc
def test_the_view_and_the_limit_are_observed(bench):
    text = said(bench("check --out k.json", PROGRAMS / "homework.cu"))
    for words in ("is right", "judged draw", "1000x750", "x from -2 to 1", "a limit of 3000"):
        assert words in text
    assert re.search(r"its time \d+ % on homework.cu:14, [\d.]+ % on homework.cu:13", text)
    results = bench.read("k.json")
    own = results["results"][0]
    assert (own["source"], own["view"]["iterations"]) == ("modelled", 3000)
    assert {"homework.cu:13", "homework.cu:14"} <= {
        piece["line"] for piece in results["context"]["check"]["advice"]
    }
    assert "Use 2D blocks" not in text


@needs_nvcc
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("block(32, 32)", "block(64, 64)"), ["homework.cu:38", "refused", "does not look"]),
        (("&device, bytes", "&device, WIDTH * HEIGHT"), ["homework.cu:29", "homework.cu:35"]),
        (
            ("(WIDTH + 31) / 32, (HEIGHT + 31) / 32", "WIDTH / 32, HEIGHT / 32"),
            ["the last 8 columns and 14 rows are never written"],
        ),
        (SWAPPED, ["y is computed from the new x", "% of the pixels are wrong"]),
        (("3.0 * x / width", "3 * x / width"), ["homework.cu:26", "integer division"]),
        (("y * width + x", "y * height + x"), ["height for the width"]),
    ],
)
def test_a_wrong_program_gets_its_line_and_its_cause(bench, change, words):
    text = said(bench("check", quick(bench, *change), status=1))
    assert all(own in text for own in ["is wrong", *words]), text


@needs_nvcc
def test_arguments_follow_two_dashes(bench):
    text = said(bench("check", PROGRAMS / "queue.cu", status=2))
    assert all(own in text for own in ("is not proved", "usage: queue WIDTH", "-- ARGS"))
    text = said(bench("check", PROGRAMS / "queue.cu", "--", "400", "300", "500"))
    assert all(own in text for own in ("is right", "400x300", "a limit of 500", "modelled on t4"))


@needs_nvcc
def test_a_huge_picture_is_judged_on_a_sample(bench):
    text = said(bench("check", PROGRAMS / "poster.cu"))
    assert all(own in text for own in ("is right", "a sample of", "need a guard", "modelled on t4"))


@needs_nvcc
def test_a_spare_last_block_is_no_fault_in_a_sample(bench):
    edited(bench, PROGRAMS / "poster.cu", "size() / 128,", "size() / 128 + 1,")
    guard = "if (p < size_t(kSide) * kSide) gray[p] = k"
    bench("check", edited(bench, bench.folder / "poster.cu", "gray[p] = k", guard))


@needs_nvcc
def test_a_kernel_is_called_where_main_stops_at_its_window(bench):
    (bench.folder / "k.cu").write_text("""#include <Window.h>
struct Scene { int width, height; float center_x, center_y, zoom; };
__global__ void mandel(Scene s, unsigned char* gray) {
  const int i = blockIdx.x * blockDim.x + threadIdx.x, j = blockIdx.y * blockDim.y + threadIdx.y;
  const float a = s.center_x + (i - s.width / 2) / s.zoom;
  const float b = s.center_y + (j - s.height / 2) / s.zoom;
  float x = 0, y = 0, next;
  int n = 0;
  for (; n < 80 && x * x + y * y <= 4; ++n) next = x * x - y * y + a, y = 2 * x * y + b, x = next;
  gray[j * s.width + i] = 3 * n;
}
int main() { mandel<<<window::grid(), window::block()>>>(window::scene(), window::pixels()); }
""")
    text = said(bench("check --repetitions 1 k.cu"))
    assert all(own in text for own in ("is right", "a limit of 80", "the program's own launch"))


@needs_nvcc
def test_a_folder_needs_no_window_library(bench):
    text = said(bench("check", PROGRAMS / "window"))
    assert all(own in text for own in ("is right", "smooth values"))


@needs_nvcc
@pytest.mark.parametrize(("top", "encoding"), [("%%cuda\n", "utf-8-sig"), ("// é\n", "utf-16")])
def test_a_file_is_read_as_it_was_saved(bench, top, encoding):
    path = bench.folder / quick(bench, "block(32, 32)", "block(64, 64)")
    path.write_text(top + path.read_text(), encoding=encoding, newline="\r\n")
    assert "homework.cu:39" in said(bench("check", path, status=1))


@needs_nvcc
def test_compare_pairs_two_versions_of_any_names(bench):
    bench("check --repetitions 1 --out a.json", quick(bench))
    faster = bench.folder / quick(bench, "pow(zr, 2) - pow(zi, 2)", "zr * zr - zi * zi")
    bench("check --repetitions 1 --out b.json", faster.rename(bench.folder / "second.cu"))
    assert bench.read("a.json")["results"][0]["view"]["iterations"] == 120
    assert "faster in" in said(bench("compare a.json b.json"))


def test_a_picture_on_standard_output(bench):
    bench("check --out k.json", PROGRAMS / "prints.c")
    assert "prints.c" in bench("compare k.json k.json").stdout
    bench("report k.json --out report")
    own = bench.read("k.json")["results"][0]
    assert "600x400, x from -2 to 1, y from -1 to 1, a limit of 200" in own["convention"]
    assert own["median_s"] > 0


def test_a_picture_in_a_file_with_noise_is_not_proved(bench):
    source = (PROGRAMS / "prints.c").read_text().replace("printf(", "fprintf(f, ")
    source = source.replace("{\n", '{\n  FILE* f = fopen("m.pgm", "w");\n', 1)
    (bench.folder / "m.c").write_text(source)
    assert "which writes m.pgm" in said(bench("check m.c"))
    (bench.folder / "m.c").write_text(source.replace("limit - k", "k < limit ? 1 + i * j % 97 : 0"))
    assert "is not proved: its values outside" in said(bench("check m.c", status=2))
    assert not (bench.folder / "m.pgm").exists()
