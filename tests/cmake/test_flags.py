import json
import re

import pytest
from conftest import BUILD


def test_no_library_of_a_release_is_unoptimised():
    """Its copies of shared templates would stand in for the optimised ones everywhere."""
    commands = BUILD / "compile_commands.json"
    cache = (BUILD / "CMakeCache.txt").read_text()
    if not commands.exists() or not re.search(r"^CMAKE_BUILD_TYPE:\w+=Release$", cache, re.M):
        pytest.skip("not a Release build with its commands listed")
    levels = {
        unit["file"]: re.findall(r" -O(\w)", unit["command"])[-1]
        for unit in json.loads(commands.read_text())
        if re.search(r"CMakeFiles/mandelbench_\w+\.dir", unit["command"])
    }
    assert any(file.endswith("cli/program.cpp") for file in levels)
    assert [file for file, level in levels.items() if level == "0"] == []
