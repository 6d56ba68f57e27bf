"""The `test` profile, from nothing to the book."""

import json
import os
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from PIL import Image
from support import RAW, RHODE_ISLAND, ROOT, needs_data, needs_rhode_island

import rrsm
from compendium.publishing import publish, update_settings
from compendium.results import Results
from rrsm.io import fia
from rrsm.io.public import sha256

FIGURES = [
    *("fig1_rank_selection", "fig2_nested_laplace", "fig3_plots", "fig4_ternary_search"),
    *("fig5a_one_class", "fig5b_union", "fig5c_occurrence"),
]


def reproduce(out, *arguments, changes=None, succeeds=True, **environment):
    (out / "mine.yaml").write_text(json.dumps(changes or {}))
    command = [sys.executable, "-m", "rrsm", "reproduce", "--profile", "test", "--out", "run"]
    done = subprocess.run(
        [*command, "--config", "mine.yaml", *arguments],
        cwd=out,
        env={**os.environ, "RRSM_CACHE_DIR": str(out / "cache"), **environment},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert (done.returncode == 0) == succeeds, done.stdout
    return done.stdout


def planned(out, changes=None, *targets):
    text = reproduce(out, "--dry-run", *targets, changes=changes)
    return set(re.findall(r"^(?:local)?(?:rule|checkpoint) (\w+):", text, re.MULTILINE))


def stamp(results, name):
    with Image.open(results / "figures" / f"{name}.png") as picture:
        return picture.text["Description"].lower()


def assert_complete(results):
    pages = " ".join(page.read_text(encoding="utf-8") for page in (results / "book").glob("*.html"))
    for name in FIGURES:
        assert "reduced run" in stamp(results, name)
        assert (results / "figures" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert len(pd.read_csv(results / "figures" / f"{name}.csv")) > 1
        assert f"_images/{name}.png" in pages
    claims = pd.read_csv(results / "claims.csv")
    texts = ["id", "paper", "claim", "published", "found", "verdict", "evidence"]
    assert list(claims) == [*texts, "fits", "unconverged"]
    assert claims["id"].is_unique
    papers = {"reduced-rank": 9, "automultinomial": 7, "kernel-logistic": 5, "lectures": 10}
    assert claims["paper"].value_counts().to_dict() == papers
    verdicts = claims.loc[~claims["id"].str.startswith("jura"), "verdict"]
    assert set(verdicts) == {"too small to judge", "not comparable"}
    return re.sub("</?strong>", "", pages).lower()


@pytest.mark.slow
@needs_data
def test_on_the_real_plots(tmp_path):
    text = reproduce(tmp_path, "--report")
    assert "The book is at" in text
    assert re.search(r"\[\d+/\d+\] figure_1 took .* Time left: about", text)
    results = tmp_path / "run" / "results" / "test"
    assert "which rank each criterion chooses" in (results / "report.html").read_text()
    assert "ran on a simulated stand-in" not in assert_complete(results)
    counts = pd.read_csv(results / "figures" / "fig3_plots.csv").set_index("class")["plots"]
    assert (counts.sum(), len(counts)) == (2085, 17)
    assert (counts["chestnut oak"], counts["Other"]) == (568, 61)

    assert planned(tmp_path) == set()
    rerun = planned(tmp_path, {"forest": {"maps": {"draws": 11}}})
    assert rerun == {"forest_predict", "figure_5", "claims", "settings_table", "book", "all"}

    # Neither batching nor cores may alter a result.
    scores = results / "tables" / "simulation_fits.csv"
    before = pd.read_csv(scores).drop(columns="seconds")
    reproduce(tmp_path, "simulation", "--cores", "1", changes={"simulation": {"batch": 2}})
    assert (results / "simulation" / "scores_3-3.csv").exists()
    pd.testing.assert_frame_equal(pd.read_csv(scores).drop(columns="seconds"), before)

    assert "Only the profiles" in reproduce(tmp_path, "publish_precision", succeeds=False)

    reproduce(tmp_path, "beyond")
    tables = Results.within(results / "figures", results / "tables").table
    assert len(tables("held_out")) == 5 * 2 * 6
    assert len(tables("head_to_head")) == 2 * (5 * 6 + 4 * 7)
    assert tables("head_to_head")["log_score"].between(-20, 0).all()
    assert len(tables("covariates")) == 4
    assert tables("auto_rank")["method"].iloc[-1] == "Auto"
    assert tables("recovery")["coverage"].between(0, 1).all()
    assert set(tables("skew_acceptance")["proposal"]) == {"laplace-mh", "skew-mh"}
    assert len(tables("sensitivity")) == 6 * 7
    assert abs(tables("carolina")["plots"][0] - 755) <= 2  # the state's outline is simplified
    assert tables("explorer").iloc[:, 2:].sum(axis=1).between(990, 1010).all()


@pytest.mark.slow
def test_offline_with_no_data_from_an_installed_wheel(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    # An environment made by uv has no pip, and a pure wheel needs only to be unpacked.
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), tmp_path / "site", "zip")
    text = reproduce(tmp_path, RRSM_DATA_DIR="", PYTHONPATH=str(tmp_path / "site"))
    results = tmp_path / "run" / "results" / "test"
    record = json.loads((results / "records" / "book.json").read_text())
    assert any(path.startswith(str(tmp_path / "site")) for path in record["inputs"])
    assert "simulated stand-in" in text
    assert "ran on a simulated stand-in" in assert_complete(results)
    assert [name for name in FIGURES if "stand-in" in stamp(results, name)] == FIGURES[2:]
    counts = pd.read_csv(results / "figures" / "fig3_plots.csv")["plots"]
    assert (counts.sum(), len(counts)) == (2063, 24)
    if RAW.is_dir():  # once the real files are there, the stand-in is not kept
        assert "forest_data" in planned(tmp_path, None, "forest")


def test_settings_that_do_not_fit_together_are_named(tmp_path):
    text = reproduce(tmp_path, "--dry-run", changes={"design": {"classes": 7}}, succeeds=False)
    assert "simulation.ranks must hold" in text


def test_a_wrong_checksum_is_an_error_and_no_stand_in(tmp_path):
    (tmp_path / "omernik.rda").write_text("not it")
    text = reproduce(tmp_path, "forest", succeeds=False, RRSM_DATA_DIR=".")
    assert "wrong checksum" in text
    assert not list(tmp_path.rglob("plots.csv"))


@pytest.mark.slow
@needs_rhode_island
def test_the_forest_study_on_datamart_tables(tmp_path):
    changes = {"forest": {"fia_dir": str(RHODE_ISLAND), "fia_ecoregion": ""}}
    reproduce(tmp_path, "forest", changes=changes)
    figures = tmp_path / "run" / "results" / "test" / "figures"
    counts = pd.read_csv(figures / "fig3_plots.csv").set_index("class")["plots"]
    assert (counts.sum(), counts["no forest"], counts["Soft maple"]) == (247, 104, 56)
    assert all((figures / f"{name}.png").exists() for name in FIGURES[2:])


@pytest.mark.slow
@needs_rhode_island
def test_fia_settings_reach_the_reader_and_an_absent_class_stops_the_run_early(tmp_path):
    options = {"since": 2016, "periodic": False, "weighted": True}
    forest = {"fia_dir": str(RHODE_ISLAND), "fia_ecoregion": "", "maps": {"one_class": "teak"}}
    forest |= {f"fia_{name}": value for name, value in options.items()}
    text = reproduce(tmp_path, "forest", changes={"forest": forest}, succeeds=False)
    assert "'teak'" in text and "Soft maple" in text
    folder = tmp_path / "run" / "results" / "test" / "forest"
    expected = fia.read_plots(RHODE_ISLAND, **options)["label"]
    assert list(pd.read_csv(folder / "plots.csv")["label"]) == list(expected)
    assert not list(folder.glob("rank_*"))


@pytest.mark.parametrize("kind", ["public", "stand-in"])
def test_publishing_records_the_jobs_behind_a_figure_and_refuses_a_stand_in(kind, tmp_path):
    results, figure = tmp_path / "full", tmp_path / "figure.csv"
    (results / "records").mkdir(parents=True)
    figure.write_text("a,b")
    source = {"kind": kind, "checksums": {"plots.rda": "abc"}}
    common = {"commit": "c", "date": "d", "seconds": 2, "threads": 1, "seeds": {}, "versions": {}}
    for rule, inputs, output in (("forest_data", [], "plots"), ("draw", ["plots"], str(figure))):
        record = {
            "rule": rule,
            "inputs": inputs,
            "outputs": [output],
            "settings": {"fia_dir": "/a/b"},
            "code": {"entry": rule},
        } | ({} if inputs else {"source": source})
        (results / "records" / f"{rule}.json").write_text(json.dumps(common | record))
    if kind == "stand-in":
        with pytest.raises(rrsm.InputError, match="stand-in"):
            publish({"toy": [str(figure)]}, results, tmp_path / "figures")
        assert not (tmp_path / "figures").exists()
        return
    publish({"toy": [str(figure)]}, results, tmp_path / "figures")
    record = json.loads((tmp_path / "figures" / "toy" / "record.json").read_text())["draw"]
    assert list(record["code"]) == ["draw", "forest_data"]
    assert record["files"] == {"figure.csv": sha256(tmp_path / "figures" / "toy" / "figure.csv")}
    assert (record["job_seconds"], record["data_checksums"]) == (4, source["checksums"])
    assert [job["settings"]["fia_dir"] for job in record["jobs"]] == ["b", "b"]


def test_publishing_one_study_leaves_the_published_settings_of_the_others(tmp_path):
    names = ["seed", "design.rank", "forest.knots"]
    update_settings(tmp_path, pd.DataFrame({"setting": names, "value": ["a", "b", "c"]}), [])
    new = pd.DataFrame({"setting": [*names, "book.notebooks"], "value": ["w", "x", "y", "z"]})
    update_settings(tmp_path, new, ["forest"])
    assert list(pd.read_csv(tmp_path / "settings.csv")["value"]) == ["a", "b", "y", "z"]
