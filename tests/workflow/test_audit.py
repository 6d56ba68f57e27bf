"""The audit, on the published figures and on copies that were tampered with."""

import json
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from support import ROOT

from compendium import catalogue, fingerprints, headlines, publishing
from compendium.audit import checks, refitting
from compendium.audit.published import Published
from compendium.audit.staleness import staleness
from compendium.redraw import redraw
from compendium.refits import AGREES, MISMATCH, STALE, UNCHECKED, compare
from rrsm.io.public import sha256
from studies.precision.refit import refit


@pytest.fixture
def published(tmp_path):
    shutil.copytree(ROOT / "figures", tmp_path / "figures")
    return Published(tmp_path / "figures", tmp_path / "scratch")


def mismatches(findings):
    return " ".join(each.subject for each in findings if each.outcome == MISMATCH)


def cover_up(published, file):
    """Change the record too, so that the checksum no longer tells."""
    changed = published.results.paths[file]
    records = json.loads(changed.with_name("record.json").read_text())
    records[published.rule_of(file)]["files"][file] = sha256(changed)
    changed.with_name("record.json").write_text(json.dumps(records))
    return Published(published.folder, published.scratch)


def edit(published, name, column, row, change):
    path = published.results.paths[f"{name}.csv"]
    table = pd.read_csv(path)
    table.loc[row, column] = change(table.loc[row, column])
    table.to_csv(path, index=False)


def test_what_is_published_has_its_checksums_and_its_verdicts(published):
    assert not mismatches([*checks.checksums(published), *checks.verdicts(published)])
    assert checks.picture(published, "fig1_rank_selection").outcome != MISMATCH
    assert checks.picture(published, "fig3_plots").outcome == UNCHECKED  # no plots were rebuilt


def test_no_published_picture_runs_off_its_page():
    pictures = sorted((ROOT / "figures").glob("*/*.png"))
    assert pictures
    for picture in pictures:
        with Image.open(picture) as image:
            shades = np.asarray(image.convert("L"))
        edges = np.concatenate([shades[0], shades[-1], shades[:, 0], shades[:, -1]])
        assert edges.min() >= 200, picture.name


def test_the_readme_gives_the_published_results():
    readme = (ROOT / "README.md").read_text()
    assert readme == headlines.written_into(readme, ROOT / "figures"), "run `make redraw`"
    assert headlines.headlines(ROOT / "figures") in readme


def test_an_edited_number_is_caught_even_if_its_record_is_changed(published):
    edit(published, "fig4_ternary_search", "deviance", 1, lambda value: value + 3)
    assert "fig4_ternary_search" in mismatches(checks.checksums(published))
    published = cover_up(published, "fig4_ternary_search.csv")
    assert not mismatches(checks.checksums(published))
    assert checks.picture(published, "fig4_ternary_search").outcome == MISMATCH


def test_an_edited_verdict_is_caught(published):
    edit(published, "claims", "verdict", 0, lambda _: "differs")
    assert "rank-often-missed" in mismatches(checks.verdicts(cover_up(published, "claims.csv")))


def test_a_swapped_picture_fails_the_command_by_name(published):
    shutil.copyfile(*map(published.results.path, ("acceptance.png", "lecture_table.png")))
    cover_up(published, "lecture_table.png")
    done = subprocess.run(
        [sys.executable, "-m", "compendium.audit", "lecture_table", "--fits=0", "--folder=figures"],
        cwd=published.folder.parent,
        env={**os.environ, "PYTHONPATH": str(ROOT / "workflow"), "RRSM_DATA_DIR": ""},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1, done.stderr
    assert done.stdout.splitlines()[-1] == "The audit FAILS on: lecture_table"
    assert "not checked" in done.stdout


def test_missing_and_stray_files_are_caught(published):
    published.results.path("simulation_fits.csv").rename(published.folder / "other.csv")
    found = mismatches([*checks.checksums(published), *checks.verdicts(published)])
    assert all(name in found for name in ("fig1_rank_selection", "other.csv", "claims.csv"))


def test_a_refit_agrees_with_its_row_and_not_with_an_edited_one(published):
    row = published.results.table("acceptance").nsmallest(1, "seconds").iloc[0].to_dict()
    assert refit(published.results, "acceptance", row).outcome == AGREES
    edited = row | {"accept_w": row["accept_w"] - 0.3}
    errors = {"accept_w": "accept_w_se"}
    assert compare("acceptance", "it", edited, row, errors).outcome == MISMATCH
    assert compare("a", "it", row | {"accept_w": np.nan}, row, errors).outcome == MISMATCH


def test_every_study_with_results_is_refitted(published):
    sampled = list(refitting.sample(published, 1, seed=0))
    assert all(each.func.__name__ != "Finding" for _, each in sampled)
    assert {name for name, _ in sampled} == set(catalogue.STUDIES) - {"dag"}


def test_a_study_is_stale_when_a_module_behind_it_has_changed(published):
    path = published.folder / "simulation" / "record.json"
    records, code = (
        json.loads(path.read_text()),
        fingerprints.describe("studies.simulation.compute"),
    )

    def finding():
        records["figure_1"]["code"] = {job["rule"]: code for job in records["figure_1"]["jobs"]}
        path.write_text(json.dumps(records))
        return next(each for each in staleness(published) if each.subject == "simulation")

    assert finding().outcome == AGREES
    code["modules"]["rrsm.fitting"] = "other"
    assert finding() == (STALE, "simulation", "came from other code in rrsm.fitting")


def test_the_index_is_current_and_shows_the_papers_figures_first(published):
    text = (published.folder / "README.md").read_text()
    assert text == publishing.index(published.folder)
    links = re.findall(r"\]\(([^)]+)\)", text)
    assert all((ROOT / "figures" / link).exists() for link in links)
    pictures = [link.split("/")[1][:4] for link in links if link.endswith(".png")]
    assert pictures[:7] == ["fig1", "fig2", "fig3", "fig4", "fig5", "fig5", "fig5"]


def test_redrawing_mends_a_picture_and_a_verdict_and_their_records(published, monkeypatch):
    monkeypatch.setattr(Published, "restore_inputs", lambda _: None)
    edit(published, "sensitivity", "verdict", 0, lambda _: "edited")
    shutil.copyfile(*map(published.results.path, ("acceptance.png", "sensitivity.png")))
    cover_up(cover_up(published, "sensitivity.csv"), "sensitivity.png")
    redraw(Published(published.folder, published.scratch, ["sensitivity"]))
    published = Published(published.folder, published.scratch)
    found = [*checks.checksums(published), *checks.verdicts(published)]
    assert not mismatches([*found, checks.picture(published, "sensitivity")])
