"""The audit, on the published figures and on copies that were tampered with."""

import json
import re
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from support import ROOT

from compendium import headlines, publishing
from compendium.audit import __main__ as command
from compendium.audit import checks
from compendium.audit.published import Published
from compendium.audit.rebuilding import summaries
from compendium.jobs import read_table, write_table
from compendium.redraw import redraw
from compendium.refits import MISMATCH, UNCHECKED
from rrsm.io.public import sha256


@pytest.fixture
def published(tmp_path):
    shutil.copytree(ROOT / "figures", tmp_path / "figures")
    return Published(tmp_path / "figures", tmp_path / "scratch")


@pytest.fixture
def audit(published, monkeypatch, capsys):
    """The command, in this process and without the public data: its status, and what it prints."""
    monkeypatch.setattr(Published, "restore_inputs", lambda _: None)
    monkeypatch.setattr(command, "ProcessPoolExecutor", lambda *_: ThreadPoolExecutor(1))
    monkeypatch.setattr(command, "ONE_THREAD", {})

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["audit", f"--folder={published.folder}", *arguments])
        return command.main(), capsys.readouterr().out

    return run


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


def test_a_swapped_picture_fails_the_command_by_name(published, audit):
    shutil.copyfile(*map(published.results.path, ("acceptance.png", "lecture_table.png")))
    cover_up(published, "lecture_table.png")
    status, printed = audit("lecture_table", "--fits=0", "--study=lectures")
    assert status == 1
    assert printed.splitlines()[-1] == "The audit FAILS on: lecture_table"
    assert "not checked" in printed


def test_an_edited_slope_fails_though_its_checksum_and_its_verdict_are_mended(published, audit):
    for column, value in {"slope": 0.5, "se": 0.01, "r2": 0.99}.items():
        edit(published, "precision_slopes", column, 0, lambda _, value=value: value)
    cover_up(published, "precision_slopes.csv")
    publishing.update_summary(published.folder)
    found = published.results.table("claims").set_index("id")["found"]
    assert "the slope is 0.50 at the smallest" in found["nested-laplace-biased"]
    status, printed = audit("acceptance", "--fits=0", "--study=precision")
    assert status == 1
    assert printed.splitlines()[-1] == "The audit FAILS on: precision_slopes.csv"
    assert "line 2 has 0.5 as its slope, where the tables behind it give 0.68" in printed


def test_every_table_is_accounted_for_and_every_summary_follows(published):
    found = list(summaries(published))
    assert not mismatches(found)
    assert not [each for each in found if "is not covered" in each.detail]


def test_a_table_or_a_row_that_nothing_accounts_for_fails(published):
    (published.folder / "skew" / "more.csv").write_text("mean\n1\n")
    path = published.results.path("skew_acceptance.csv")
    path.write_text(path.read_text() + path.read_text().splitlines()[1].replace("-mh", "") + "\n")
    found = summaries(Published(published.folder, published.scratch, ["skew"]))
    assert mismatches(found) == "more.csv skew_acceptance.csv"


def test_an_edit_to_any_summary_is_caught(published):
    edits = {
        "fig1_rank_selection": "chose_rank_2",
        "fig4_ternary_search": "deviance",
        "waic_by_rank": "order",
        "cycle_time": "seconds",
        "calibration_tests": "p",
        "agreement": "z",
        "land_cover": "mean",
        "lattice_maps": "seed",
        "recovery": "coverage",
        "skew_acceptance": "accept_w",
        "precision_fits": "accept_w",
        "auto_rank": "mean_loss",
        "covariates": "loo_less_best",
        "held_out": "log_score_gap",
        "head_to_head": "behind",
        "area_shares": "joint",
        "laplace_sketch": "acceptance",
        "convergence": "r_hat",
    }
    for name, column in edits.items():
        path = published.results.path(f"{name}.csv")
        table = read_table(path)
        row = table[column].first_valid_index()
        table.loc[row, column] += 1 if table[column].dtype == int else 0.01
        write_table(table, path)
    assert set(mismatches(summaries(published)).split()) == {f"{name}.csv" for name in edits}


def test_moving_the_points_of_figure_2_is_caught(published):
    edit(published, "fig2_nested_laplace", "nested", slice(None), lambda values: values * 1.01)
    found = summaries(Published(published.folder, published.scratch, ["precision"]))
    assert mismatches(found) == "precision_slopes.csv precision_fits.csv"


def test_missing_and_stray_files_are_caught(published):
    published.results.path("simulation_fits.csv").rename(published.folder / "other.csv")
    found = mismatches([*checks.checksums(published), *checks.verdicts(published)])
    assert all(name in found for name in ("fig1_rank_selection", "other.csv", "claims.csv"))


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
