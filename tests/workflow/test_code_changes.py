"""In a copy of the project: what an edit reruns, and a study that is only a new folder."""

import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support import DATA, ROOT, commit_all

from compendium import catalogue, fingerprints
from rrsm import Priors
from rrsm._families import make_sampler
from rrsm.model import Model


@pytest.fixture
def project(tmp_path):
    for name in ("rrsm", "workflow", "profiles", "benchmarks", "book"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copyfile(ROOT / "Snakefile", tmp_path / "Snakefile")
    return tmp_path


def python(project, *arguments, status=0):
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=project,
        env={**os.environ, "PYTHONPATH": f"{project}{os.pathsep}{project / 'workflow'}"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == status, done.stdout
    return done.stdout


def reproduce(project, *arguments, profile="test"):
    return python(project, "-m", "rrsm", "reproduce", "--profile", profile, *arguments)


def append(project, file, text):
    with (project / file).open("a") as stream:
        stream.write(text)


@pytest.mark.slow
def test_an_edit_reruns_what_depends_on_it_and_nothing_else(project):
    def planned():
        text = reproduce(project, "--dry-run", "simulation")
        return set(re.findall(r"^(?:local)?rule (\w+):", text, re.MULTILINE)) - {"simulation"}

    # The paper's sampler needs no compiling.
    profile = "workflow/config/profiles/test.yaml"
    append(project, profile, "simulation: {sampling: {sampler: laplace-mh, chains: 1}}\n")
    reproduce(project, "simulation")
    for file in ("related/gaussian/fitting", "io/shapes", "io/tables", "io/points", "maps/windows"):
        append(project, f"rrsm/{file}.py", "CHANGED = 1\n")
    append(project, "rrsm/nearest/sampler.py", "CHANGED = 1\n")
    for file in ("rrsm/fitting.py", "workflow/studies/simulation/compute.py"):
        text = (project / file).read_text()
        (project / file).write_text(text.replace('"""', '"""Reworded. ', 1) + "\n\n# A comment.\n")
    assert planned() == set()
    colours = project / "workflow" / "compendium" / "drawing.py"
    colours.write_text(colours.read_text().replace("#0072B2", "#000080"))
    assert planned() == {"figure_1"}
    append(project, "rrsm/fitting.py", "CHANGED = 1\n")
    assert planned() == {"simulation_data", "simulation_fit", "figure_1"}


@pytest.mark.slow
def test_a_new_study_is_a_new_folder(project, monkeypatch, tmp_path_factory):
    # The toy needs no data, and each audit would spend longer on reading them than on the toy.
    monkeypatch.delenv("RRSM_DATA_DIR", raising=False)
    monkeypatch.setenv("RRSM_CACHE_DIR", str(tmp_path_factory.mktemp("empty")))
    shutil.copytree(DATA / "toy", project / "workflow" / "studies" / "toy")
    shutil.copytree(ROOT / "figures", project / "figures")
    assert "rule toy_tosses:" in reproduce(project, "--dry-run")  # the default target has it
    reproduce(project, "toy")
    assert len(pd.read_csv(project / "results" / "test" / "figures" / "toy_heads.csv")) == 50

    commit_all(project)
    reproduce(project, "publish_toy", profile="full")
    assert len(pd.read_csv(project / "figures" / "toy" / "toy_heads.csv")) == 400
    claim = pd.read_csv(project / "figures" / "claims.csv").iloc[-1]
    assert list(claim[["id", "paper", "verdict"]]) == ["coin-fair", "folklore", "reproduced"]
    assert "Whether a coin is fair" in (project / "figures" / "README.md").read_text()

    audit = "-m", "compendium.audit", "--study", "toy"
    assert "ok: toy_heads: the coin agrees" in python(project, *audit, "--strict")
    append(project, "workflow/studies/toy/compute.py", "CHANGED = 1\n")
    assert "stale: toy: came from other code in studies.toy.compute" in python(project, *audit)
    assert "FAILS on: toy" in python(project, *audit, "--strict", "--fits=0", status=1)


@pytest.mark.parametrize(
    "study", [name for name, s in catalogue.STUDIES.items() if s.has("compute")]
)
def test_no_fit_depends_on_a_drawing_or_a_verdict(study):
    modules = fingerprints.fingerprint(f"studies.{study}.compute")
    assert not [name for name in modules if re.search(r"\.(figures|claims|drawing|refit)$", name)]
    assert "rrsm.plots" not in modules or study == "tutorial"


def test_what_a_fingerprint_leaves_out_cannot_run():
    model = Model(np.eye(2), np.eye(2), np.eye(2), 1, Priors(phi=(2, 20)), basis_kind="nearest")
    make_sampler("hmc", model)  # as an earlier job of the same worker may have
    with fingerprints.barring(["rrsm.nearest.sampler"]), pytest.raises(ImportError):
        make_sampler("hmc", model)
    assert make_sampler("hmc", model).model is model


def test_a_fingerprint_has_every_module_that_a_fit_loads():
    script = (
        "import sys; from studies.simulation import compute, design\n"
        "from compendium import settings\n"
        "data = design.simulate_dataset(settings.load({'profile': 'test'})[1]['design'], 1)\n"
        "sampling = {'sampler': 'laplace-mh', 'chains': 1, 'warmup': 2, 'draws': 16}\n"
        "design.score_rank('', data, sampling, 5, rank=1, seed=1)\n"
        "print(*(name for name in sys.modules if name.startswith('rrsm.')))"
    )
    loaded = set(python(ROOT, "-W", "ignore", "-c", script).split())
    assert "rrsm.paper.laplace" in loaded
    assert loaded - {"rrsm._moved"} <= set(fingerprints.fingerprint("studies.simulation.compute"))


@pytest.mark.parametrize(
    ("other", "same"),
    [
        ('"""Words."""\ndef f(x):  # why\n    """More."""\n    return (x,\n 1, f"{x}")\n', True),
        ('def f(x):\n    return x, 1.0, f"{x}"', False),
        ('def f(x):\n    return x, True, f"{x}"', False),
        ('def f(x):\n    return x, 1, f"{x!r}"', False),
        ('def f(x=None):\n    return x, 1, f"{x}"', False),
    ],
)
def test_only_what_runs_counts(other, same):
    first = fingerprints.digest('def f(x):\n    return x, 1, f"{x}"')
    assert (fingerprints.digest(other) == first) == same
