"""Compiling: said aloud, done once, and possible with no folder for its cache."""

import os
import subprocess
import sys

import pytest
from support import ROOT

MODULE = """
from rrsm._jit.compiler import compiled

@compiled
def twice(x):
    return 2 * x

assert twice(2) == 4
"""


def start(folder, **variables):
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | variables
    environment["PYTHONPATH"] = str(ROOT)
    command = [sys.executable, folder / "module.py"]
    return subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True)


@pytest.mark.slow
def test_of_two_processes_one_compiles_and_says_so(tmp_path):
    (tmp_path / "module.py").write_text(MODULE)
    processes = [start(tmp_path), start(tmp_path)]
    said = ["is compiling" in process.communicate()[1] for process in processes]
    assert sorted(said) == [False, True]
    assert [process.returncode for process in processes] == [0, 0]


@pytest.mark.slow
def test_with_no_writable_cache_it_gives_notice_and_runs(tmp_path):
    (tmp_path / "module.py").write_text(MODULE)
    (tmp_path / "__pycache__").touch()  # a file in a folder's place stops even an administrator
    nowhere, scratch = str(tmp_path / "__pycache__" / "home"), tmp_path / "scratch"
    scratch.mkdir()
    process = start(tmp_path, HOME=nowhere, XDG_CACHE_HOME=nowhere, TMPDIR=str(scratch))
    assert "set NUMBA_CACHE_DIR" in process.communicate()[1]
    assert process.returncode == 0
    assert not list(scratch.iterdir())
