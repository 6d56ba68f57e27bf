"""Clearing an edit, in a repository of its own with a small study that fits the paper's model."""

import json
import os
import shutil
import subprocess
import sys
from collections import Counter

import pytest
from support import ROOT, commit_all

from benchmarks import __main__ as runner
from benchmarks import probes
from compendium import certificates, settings
from compendium.catalogue import STUDIES
from compendium.recertify import long_runs, studies, tables, timings
from compendium.results import as_tree
from rrsm.nearest.sampler import MANY_KNOTS

STUDY = {
    "settings.yaml": """
study: {title: A small fit}
small:
  draws: {value: 24, kind: draws, provenance: assumed}
""",
    "probe.yaml": "small: {draws: 16}",
    "rules.smk": """
job("small_fit", "compute.fit", output=table("small"), params={**SEED, **SETTINGS["small"]})
target(rules.small_fit.output)
""",
    "compute.py": """
import time
import numpy as np
import rrsm
from compendium.jobs import write_table

def fit(job):
    coords = np.random.default_rng(1).random((20, 2))
    run = {"sampler": "laplace-mh", "chains": 1, "warmup": 2, "draws": job.params.draws}
    fit = rrsm.fit(coords, np.arange(20) % 3, rank=1, knots=4, seed=job.seed("small"), **run)
    write_table([{"mu": float(fit.posterior.mu.mean()), "seconds": time.time()}], job.output[0])
""",
}


class Project:
    def __init__(self, folder):
        self.folder = folder

    def run(self, *command, status=0):
        paths = os.pathsep.join(map(str, [self.folder, self.folder / "workflow"]))
        done = subprocess.run(
            command,
            cwd=self.folder,
            env={**os.environ, "PYTHONPATH": paths},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert done.returncode == status, done.stdout
        return done.stdout

    def commit(self):
        return commit_all(self.folder)

    def edit(self, file, old, new):
        text = (self.folder / file).read_text()
        assert old in text
        (self.folder / file).write_text(text.replace(old, new))

    def publish(self, status=0):
        command = "-m", "rrsm", "reproduce", "--profile", "full", "publish_small"
        return self.run(sys.executable, *command, status=status)

    def recertify(self, status):
        return self.run(sys.executable, "-m", "compendium.recertify", "small", status=status)

    def findings(self):
        script = (
            "from pathlib import Path\n"
            "from compendium.audit import published, staleness\n"
            "folder = published.Published(Path('figures'), Path(), ['small'])\n"
            "for each in staleness.staleness(folder): print(*each, sep=': ')"
        )
        return self.run(sys.executable, "-c", script)

    def record(self):
        return json.loads((self.folder / "figures/small/record.json").read_text())["small_fit"]


@pytest.fixture
def project(tmp_path):
    for name in ("rrsm", "workflow", "benchmarks", "figures", "profiles"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("*.nb?"))
    shutil.copyfile(ROOT / "Snakefile", tmp_path / "Snakefile")
    (tmp_path / "workflow/studies/small").mkdir()
    for name, text in STUDY.items():
        (tmp_path / "workflow/studies/small" / name).write_text(text)
    project = Project(tmp_path)
    project.commit()
    return project


@pytest.mark.slow
def test_harmless_edits_are_cleared_and_others_are_not(project):
    """One story, since each run of the workflow takes seconds."""
    project.edit("workflow/studies/small/rules.smk", "target(", "# A comment.\ntarget(")
    assert "Commit workflow/studies/small/rules.smk" in project.publish(status=2)
    assert not (project.folder / "results/full/tables").exists()
    made = project.commit()
    project.publish()
    assert project.record()["checkout"] == made

    project.edit("figures/small/record.json", f'"checkout": "{made}"', f'"checkout": "{"0" * 40}"')
    assert "MISMATCH: the record of small: names the commit 0000" in project.findings()
    project.recertify(status=0)  # finds a commit with that code again
    assert project.record()["checkout"] == made
    project.commit()

    project.edit("rrsm/_options.py", "are not used", "go unused")
    project.run("git", "mv", "rrsm/paper/proposal.py", "rrsm/paper/mode.py")
    for user in ("laplace", "skew"):
        project.edit(f"rrsm/paper/{user}.py", "from .proposal ", "from .mode ")
    assert "stale: small: came from other code in rrsm._options" in project.findings()
    assert "its probes agree, but the edit is not committed" in project.recertify(status=1)
    assert "certified" not in project.record()
    harmless = project.commit()
    assert "small is cleared" in project.recertify(status=0)
    (entry,) = project.record()["certified"]
    assert (entry["against"], entry["commit"]) == (made, harmless)
    assert (list(entry["tables"]), entry["probe"]) == (["tables/small.csv"], {"small.draws": 16})
    assert "ok: small: is certified" in (found := project.findings())
    assert "ok: the record of small: leads to its code" in found
    cleared = project.commit()

    for file, old, new, reason in (
        ("rrsm/paper/priors.py", "mu_sd: float = ", "mu_sd: float = 0.01 + ", "small.csv differs"),
        ("Snakefile", 'SETTINGS["seed"]', 'SETTINGS["seed"] + 1', "small.csv differs"),
        ("workflow/config/settings.yaml", "20260323", "1", "the setting seed has changed"),
    ):
        project.run("git", "reset", "-q", "--hard", cleared)
        project.edit(file, old, new)
        project.commit()
        assert reason in project.recertify(status=1)
        assert project.record()["certified"] == [entry]
    assert "stale: small: came from other settings of seed" in project.findings()


def test_a_probe_shortens_runs_and_changes_nothing_else():
    lengths = {"chains", "warmup", "draws", "extensions", "thin", "iterations", "cycles"}
    lengths |= {"most_steps", "default_draws", "test_draws", "hmc_draws", "laplace_draws"}
    repeats = {"datasets", "bias_datasets"}
    repeats |= {"batch", "jobs", "folds", "trees", "inner", "runs", "times"}
    changes = studies.shortened()
    others = {name for name in changes if name.rpartition(".")[2] not in lengths | repeats}
    assert others == {
        "class_maps.most_sites",
        "earlier_models.auto.whole_on",
        "earlier_models.nearest.whole_on",
        "forest.timing.ranks",
        "held_out.most_sites",
        "map_error.most_sites",
        "map_error.tolerance",
        "rivals.left_out.gpboost",
        "rivals.left_out.kernel_logistic",
        "south_east.most_plots",
        "tutorial.options",
        "tutorial.validate",
        "tutorial.map",
    }
    assert changes["south_east.most_plots"] > MANY_KNOTS
    assert settings.load({"profile": "full", **as_tree(changes)})[1]["simulation"]["datasets"] == 2
    assert all((s.folder / "probe.yaml").exists() for s in STUDIES.values() if s.settings)


@pytest.mark.slow
def test_the_long_runs_stop_extend_and_thin_as_published_fits_do():
    found = long_runs.probe()
    thinned = found["a thinned fit in two processes"]
    assert all(fit["converged"] for name, fit in found.items() if "fit" in name)
    assert found["a fit on knots"]["draws"] > long_runs.STRETCH
    stored = found["the plan of a long run"]["stored"]
    assert thinned["draws"] <= stored < found["the default fit"]["draws"]


@pytest.mark.parametrize(
    ("file", "then", "now", "differing"),
    [
        ("a.csv", "mu,seconds,cpu_seconds\n1,2,3\n", "mu,seconds,cpu_seconds\n1,4,5\n", []),
        ("a.csv", "mu,secondary\n1,2\n", "mu,secondary\n1.0000001,3\n", ["mu", "secondary"]),
        ("a.csv", "p,q\n0.5,0.5\n,0\n", "p,q\n0.5000001,0.5001\n,0\n", ["q"]),
        ("a.csv", "p,q\n1e-9,0.5\n", "p,q\n2e-9,\n", ["p", "q"]),
        ("a.csv", "p,q\n0.5,0.5\ninf,\n", "p,q\n0.5,0.5\n-inf,0\n", ["p", "q"]),
        ("a.csv", "seed,label\n123456789,a\n", "seed,label\n123456788,b\n", ["seed", "label"]),
        ("a.json", '{"p": [[0.5, 0]], "q": [0.5]}', '{"p": [[0.5, 1e-7]], "q": [0.5, 0.5]}', ["q"]),
        ("a.csv", "mu\n1\n2\n", "mu\n2\n1\n", ["mu"]),
        ("a.csv", "mu,phi\n1,2\n", "mu\n1\n", ["phi"]),
        ("a.json", '{"r": [{"a": 1, "seconds": 1}]}', '{"r": [{"a": 1, "seconds": 2}]}', []),
        ("a.json", '{"r": [{"a": 1, "seconds": 1}]}', '{"r": [{"a": 2, "seconds": 1}]}', ["r"]),
        (
            "a.json",
            '{"0": {"a": [1], "seconds": [1]}}',
            '{"0": {"a": [2], "seconds": []}}',
            ["0/a"],
        ),
    ],
)
def test_tables_are_compared_in_all_but_their_times_and_rounding(
    tmp_path, file, then, now, differing
):
    def columns(text):
        (tmp_path / file).write_text(text)
        return tables.columns(tmp_path / file)

    assert (
        tables.differing(tables.gaps(columns(then), columns(now), is_published=True)) == differing
    )


@pytest.mark.parametrize(
    ("digests", "seconds", "refusal"),
    [
        ("aaaa", [1.0, 1.1], None),
        ("aaaa", [3.0, 2.0, 1.0], None),  # a busy machine, which a further round gets past
        ("aaaa", [1.3], "takes 1.30 of its time"),
        ("aaaa", [0.7], "takes 0.70 of its time"),
        ("abab", [1.0], "gives other numbers"),
    ],
)
def test_a_benchmark_needs_the_same_numbers_in_the_same_time(
    monkeypatch, digests, seconds, refusal
):
    rounds = Counter()

    def timed(side, names):
        now = seconds[min(rounds[side], len(seconds) - 1)]
        rounds[side] += 1
        piece = {"digest": digests[side == "now"], "seconds": now if side == "now" else 1.0}
        return {name: {"sweeps": piece} for name in names}

    monkeypatch.setattr(timings, "_round", timed)
    (result,) = certificates.published(ROOT / "figures", ["benchmark_lattice"])
    measured = timings.measure("then", "now", ["lattice"], cores=1)
    if refusal:
        with pytest.raises(studies.NotCleared, match=refusal):
            timings.evidence(result, measured, "")
    else:
        assert (
            timings.evidence(result, measured, "")[0]["pieces"]["lattice/sweeps"]["digest"] == "a"
        )


def test_a_benchmarks_own_code_may_change_only_in_its_imports_from_the_library():
    digest, body = timings._but_imports, b"\nDRAWS = 100"
    assert digest(b"from rrsm.a import f" + body) == digest(b"from rrsm.b.c import f" + body)
    assert digest(b"from rrsm.a import f" + body) != digest(b"from rrsm.a import f\nDRAWS = 50")
    assert digest(b"from time import time" + body) != digest(b"from mine import time" + body)


def test_every_benchmark_has_probes_and_they_repeat_their_numbers():
    assert set(probes.PROBES) == set(runner.CASES)
    assert all(callable(getattr(probes, name)) for own in probes.PROBES.values() for name in own)
    ((_, sweeps),) = probes.lattice()
    assert probes.timed(sweeps)["digest"] == probes.timed(sweeps)["digest"]
