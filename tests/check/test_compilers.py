"""Finding a compiler for a user's file where it does not have its usual name."""

import os
import shutil

import pytest
from helpers.own_kernels import KERNELS, NVCC, needs_nvcc

SETTINGS = ("CC", "CXX", "CUDAHOSTCXX", "NVCC_CCBIN", "NVCC_PREPEND_FLAGS")


def real(gcc):
    """The oldest one, which nvcc is the likeliest to accept."""
    names = [*(f"{gcc}-{version}" for version in range(11, 17)), gcc]
    found = next(filter(shutil.which, names), None) or pytest.skip(f"no {gcc}")
    return f'PATH="{os.environ["PATH"]}" exec {found} "$@"'


def too_new():
    return real("g++") + " -U__GNUC__ -D__GNUC__=99"


def machine_with(bench, scripts):
    folder = bench.folder / "bin"
    folder.mkdir()
    for name, script in scripts.items():
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)
    # Debian's nvcc finds it through the PATH.
    if ptxas := shutil.which("ptxas"):
        (folder / "ptxas").symlink_to(ptxas)
    kept = {name: value for name, value in os.environ.items() if name not in SETTINGS}
    return kept | {"PATH": str(folder), "CUDACXX": NVCC or ""}


def verify(bench, name, env, status=0):
    return bench("verify --size 40x30 --source", KERNELS / name, env=env, status=status)


def test_a_gcc_that_has_only_a_numbered_name(bench):
    verify(bench, "both_ends.c", machine_with(bench, {"gcc-13": real("gcc")}))


@needs_nvcc
def test_nvcc_gets_an_older_gcc_beside_one_that_it_refuses(bench):
    scripts = dict.fromkeys(("gcc", "g++", "g++-15"), too_new()) | {"g++-13": real("g++")}
    verify(bench, "gray.cu", machine_with(bench, scripts))


@needs_nvcc
def test_a_named_host_compiler_is_the_only_one_tried(bench):
    env = machine_with(bench, {"gcc": real("gcc"), "newest": too_new()}) | {"CUDAHOSTCXX": "newest"}
    error = verify(bench, "gray.cu", env, status=2).stderr
    assert "CUDAHOSTCXX" in error
    assert "unsupported GNU version" in error
