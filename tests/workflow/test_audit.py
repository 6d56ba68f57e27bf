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
from compendium.audit import checks, refits
from compendium.audit.published import AGREES, MISMATCH, UNCHECKED, Published
from support import ROOT

from rrsm.io.public import sha256


@pytest.fixture
def published(tmp_path):
    shutil.copytree(ROOT / "figures", tmp_path / "figures")
    return Published(tmp_path / "figures", tmp_path / "scratch")


def mismatches(findings):
    return " ".join(each.subject for each in findings if each.outcome == MISMATCH)


def cover_up(published, file):
    """Change the record too, so that the checksum no longer tells."""
    path = published.folder / "records" / f"{published.rule_of(file)}.json"
    record = json.loads(path.read_text())
    record["files"][file] = sha256(published.folder / file)
    path.write_text(json.dumps(record))
    return Published(published.folder, published.scratch)


def edit(published, name, column, row, change):
    path = published.folder / f"{name}.csv"
    table = pd.read_csv(path)
    table.loc[row, column] = change(table.loc[row, column])
    table.to_csv(path, index=False)


def test_what_is_published_has_its_checksums_and_its_verdicts(published):
    assert not mismatches([*checks.checksums(published), *checks.verdicts(published)])
    assert checks.picture(published, "fig1_rank_selection").outcome != MISMATCH
    assert checks.picture(published, "fig3_plots").outcome == UNCHECKED  # no plots were rebuilt


def test_the_readme_counts_the_published_verdicts():
    counts = pd.read_csv(ROOT / "figures" / "claims.csv")["verdict"].value_counts()
    readme = " ".join((ROOT / "README.md").read_text().replace("**", "").split())
    for verdict, count in counts.items():
        assert re.search(rf"\b{count} (are |is )?{verdict.removesuffix('s')}", readme)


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
    shutil.copyfile(published.folder / "acceptance.png", published.folder / "lecture_table.png")
    cover_up(published, "lecture_table.png")
    done = subprocess.run(
        [sys.executable, "-m", "compendium.audit", "lecture_table", "--fits=0", "--folder=figures"],
        cwd=published.folder.parent,
        env={**os.environ, "PYTHONPATH": str(ROOT / "workflow" / "scripts"), "RRSM_DATA_DIR": ""},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1, done.stderr
    assert done.stdout.splitlines()[-1] == "The audit FAILS on: lecture_table"
    assert "not checked" in done.stdout


def test_missing_and_stray_files_are_caught(published):
    (published.folder / "simulation_fits.csv").rename(published.folder / "other.csv")
    found = mismatches([*checks.checksums(published), *checks.verdicts(published)])
    assert all(name in found for name in ("fig1_rank_selection", "other.csv", "claims.csv"))


def test_a_refit_agrees_with_its_row_and_not_with_an_edited_one(published):
    row = published.results.table("acceptance").nsmallest(1, "seconds").iloc[0].to_dict()
    assert refits.acceptance(published.results, "acceptance", row).outcome == AGREES
    edited = row | {"accept_w": row["accept_w"] - 0.15}
    errors = {"accept_w": "accept_w_se"}
    assert refits.compare("acceptance", "it", edited, row, errors).outcome == MISMATCH
    assert refits.compare("a", "it", row | {"accept_w": np.nan}, row, errors).outcome == MISMATCH
