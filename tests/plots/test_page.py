"""The report's page in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
from conftest import ROOT, Program, made_up_record

HOSTILE = "<img src=x onerror=document.title='ran'></table><script>document.title='ran'</script>"
# A frame, since a browser's window cannot be as narrow as a phone.
PROBE = """
<iframe src="report/index.html" style="border: 0; height: 800px; width: WIDTHpx"></iframe>
<pre></pre>
<script>
onload = () => {
  const page = frames[0].document, all = selector => [...page.querySelectorAll(selector)];
  const found = {chart: all("figure img")[0].getBoundingClientRect().top};
  found.length = page.body.scrollHeight;
  for (const part of all("details.part")) part.open = true;
  const width = page.documentElement.clientWidth;
  found.sideways = page.documentElement.scrollWidth > width;
  found.clipped = all(".scroll").filter(box => box.scrollWidth > box.clientWidth + 1).length;
  const times = all("tbody tr:first-child .time").map(cell => cell.getBoundingClientRect());
  found.times = times.length;
  found.hidden_times = times.filter(box => box.left < 0 || box.right > width || !box.width).length;

  const table = all("td.time details")[0].closest("table");
  const shown = () =>
    [...table.querySelectorAll("tr:not([hidden]) td.time summary")].map(cell => cell.textContent);
  table.querySelector("th.time").click();
  found.rising = shown();
  table.querySelector("th.time").click();
  found.falling = shown();
  const filter = table.parentNode.previousElementSibling;
  filter.value = "simd 2.00";
  filter.oninput();
  found.filtered = shown();
  found.samples = table.querySelector("tr:not([hidden]) td.time details").textContent;
  found.title = page.title;
  document.querySelector("pre").textContent = JSON.stringify(found);
};
</script>
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    bench = Program("mandelbench", tmp_path_factory.mktemp("page"))
    seconds = (2, 5e-5, 0.3, 30, 0.004, 7e-4)
    records = [
        made_up_record(s, params={"threads": i + 1}, study="quick") for i, s in enumerate(seconds)
    ]
    bench.write("own.json", records, label=HOSTILE)
    stored = ("gpu-ladder", "launch-shape", "iterations", "generations", "gpu-speed")
    bench(
        "report own.json --out report", *(ROOT / f"results/modelled/{name}.json" for name in stored)
    )
    return bench.folder


def probed(folder, width):
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    assert browser or "MB_NEED_BROWSER" not in os.environ
    if not browser:
        pytest.skip("no Chromium")
    (folder / "probe.html").write_text(PROBE.replace("WIDTH", str(width)))
    flags = "--headless --no-sandbox --disable-gpu --disable-background-networking --no-first-run"
    flags += " --disable-component-update --allow-file-access-from-files --dump-dom"
    command = [
        browser,
        *flags.split(),
        f"--user-data-dir={folder}/profile",
        (folder / "probe.html").as_uri(),
    ]
    text = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    return json.loads(html.unescape(re.search(r"<pre>(.*?)</pre>", text, re.DOTALL)[1]))


@pytest.mark.parametrize("width", [1280, 390])
def test_it_opens_with_a_chart_and_its_tables_can_be_read(folder, width):
    found = probed(folder, width)
    assert found["chart"] < 300
    assert not found["sideways"]
    assert found["clipped"] == 0 or width == 390
    assert found["times"] > 10
    assert found["hidden_times"] == 0
    assert found["rising"] == ["50.0 µs", "700 µs", "4.00 ms", "300 ms", "2.00 s", "30.0 s"]
    assert found["falling"] == found["rising"][::-1]
    assert found["filtered"] == ["2.00 s"]
    assert "1.92 s, 1.94 s" in found["samples"]
    assert found["title"] != "ran"
