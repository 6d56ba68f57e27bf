"""A module's released name imports the module itself, and the project never uses that name."""

import importlib
import re
import subprocess
import sys
from pathlib import Path

import pytest

from rrsm._moved import DEPARTED, HOMES

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(("old", "home"), HOMES.items())
def test_an_old_name_gives_the_same_module(old, home):
    module = importlib.import_module(old)
    assert module is importlib.import_module(home)
    assert module.__name__ == module.__spec__.name == home


@pytest.mark.parametrize("left", DEPARTED)
def test_a_name_that_has_left_a_module_is_still_found_there(left):
    module = importlib.import_module(left)
    for home, names in DEPARTED[left].items():
        for name in names.split():
            assert name not in vars(module)
            assert getattr(module, name) is vars(importlib.import_module(home))[name]
    assert not hasattr(module, "never_there")


@pytest.mark.parametrize(
    "program",
    [
        "import rrsm.samplers.hmc.field as old, rrsm.hmc.field as new; assert old is new",
        "from rrsm.samplers.nearest import sampler; sampler.NearestSampler",
        "import rrsm; rrsm.samplers.runner.Chain, rrsm.extensions.mesh.Mesh, rrsm.knots.LAYOUTS",
        "from rrsm.maps import *; predict_map; from rrsm.maps import Grid",
        "from rrsm.diagnostics import *; judge, sign_free",
        "from rrsm.result import stopping; stopping.WATCHED_SITES",
        "import rrsm.io; rrsm.io.atomic.replacing",
    ],
)
def test_old_names_work_as_a_programs_first_import(program):
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_project_uses_no_old_name():
    # `rrsm.pictures` is also that module's name in the manual.
    names = "|".join(re.escape(name) for name in HOMES if name != "rrsm.pictures")
    old = re.compile(rf"(?:from|import) (?:{names})\b")
    assert old.search("from rrsm.basis import Array")
    folders = "rrsm", "workflow", "benchmarks", "book", "notebooks"
    files = [file for folder in folders for file in (ROOT / folder).rglob("*")]
    sources = [file for file in files if file.suffix in (".py", ".smk", ".md", ".ipynb")]
    assert [file.name for file in sources if old.search(file.read_text(encoding="utf-8"))] == []
