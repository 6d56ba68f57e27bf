"""Records of how each result was made."""

import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from support import ROOT

from compendium import certificates, fingerprints, history, records, running
from compendium.audit.published import Published
from compendium.audit.staleness import NOTICE, staleness
from compendium.jobs import Job
from compendium.refits import AGREES, MISMATCH, STALE


def test_the_empty_record_of_a_killed_job_spoils_no_other(tmp_path):
    folder, table = tmp_path / "records", str(tmp_path / "table.csv")
    folder.mkdir()
    (folder / "killed.json").touch()
    (tmp_path / "table.csv").write_text("a\n1\n")
    task = running.Task("toy", "builtins.id", fingerprints.describe("compendium.jobs"), ())
    job = Job(SimpleNamespace(seed=1), [], Outputs([table]))
    assert running.run(task, job, str(folder / "toy.json"), str(tmp_path / "usage.tsv")) is None
    assert list(records.describe([table], tmp_path)["toy"]["files"]) == ["table.csv"]


class Outputs(list):
    """As Snakemake's are, with none named."""

    def get(self, name):
        return None


@pytest.fixture
def published(tmp_path):
    shutil.copytree(ROOT / "figures" / "sketch", tmp_path / "sketch")
    return Published(tmp_path, tmp_path, ["sketch"])


def findings(published, edit):
    """The audit's, by subject, once `edit` has changed the study's record."""
    (result,) = certificates.published(published.folder)
    edit(result.records[0])
    result.save()
    return {each.subject: each for each in staleness(published)}


def test_a_study_is_stale_when_a_module_or_a_rule_behind_it_has_changed(published):
    code = fingerprints.describe("studies.sketch.compute")

    def edit(record):
        record.update(code={"figure_sketch": code}, rules={}, certified=[])

    assert findings(published, edit)["sketch"].outcome == AGREES
    code["modules"]["rrsm.errors"] = "other"
    assert findings(published, edit)["sketch"] == (
        STALE,
        "sketch",
        "came from other code in rrsm.errors",
    )
    found = findings(published, lambda record: record.update(rules={"studies.sketch.rules": "x"}))
    assert found["sketch"].detail.endswith("studies.sketch.rules")


@pytest.mark.skipif(not history.is_whole(), reason="it needs the project's history")
def test_every_published_record_leads_to_its_code(tmp_path):
    found = list(staleness(Published(ROOT / "figures", tmp_path)))
    outcomes = [each.outcome for each in found if each.subject.startswith("the record of")]
    files = [*(ROOT / "figures").rglob("record.json"), *ROOT.glob("figures/benchmarks/*.json")]
    assert outcomes == [AGREES] * len(files)


@pytest.mark.skipif(not history.is_whole(), reason="it needs the project's history")
@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        (lambda record: record.update(checkout="1" * 40), "not in this history"),
        (lambda record: record.update(checkout=record["checkout"] + "+changes"), "not in this"),
        (lambda record: record.update(redrawn={"commit": "1" * 40}), "not in this history"),
        (lambda record: record["rules"].update({"studies.sketch.rules": "x"}), "has other code"),
    ],
)
def test_a_record_that_leads_elsewhere_is_a_mismatch(published, edit, fault):
    found = findings(published, edit)["the record of sketch"]
    assert found.outcome == MISMATCH
    assert fault in found.detail


def test_the_audit_says_when_a_library_has_another_version(published):
    def install(numpy):
        return lambda record: record.update(versions=[records.versions() | {"numpy": numpy}])

    assert findings(published, install(np.__version__))["numpy"].outcome == AGREES
    notice = findings(published, install("1.0"))["numpy"]
    assert notice == (NOTICE, "numpy", f"{np.__version__} is installed, but results came from 1.0")


def test_a_setting_that_is_changed_new_or_gone_makes_a_result_stale():
    for name, setting in (("simulation", "design.knots"), ("benchmark_forest", "forest.knots")):
        (result,) = certificates.published(ROOT / "figures", [name])
        record, today = result.records[0], result.settings_today()
        for was, changed in (
            (today, []),
            (today | {setting: "1"}, [setting]),
            (today | {"design.gone": "1"}, ["design.gone"]),
            ({key: value for key, value in today.items() if key != setting}, [setting]),
        ):
            record.update(settings=was, certified=[])
            assert result.changed_settings() == changed


def test_an_edited_benchmark_and_a_folder_with_no_study_are_mismatches(tmp_path, monkeypatch):
    monkeypatch.setattr(history, "is_whole", lambda: False)
    shutil.copytree(ROOT / "figures" / "benchmarks", tmp_path / "benchmarks")
    shutil.copytree(ROOT / "figures" / "sketch", tmp_path / "renamed")
    (tmp_path / "benchmarks" / "benchmark_forest.csv").write_text("seconds\n1\n")
    (tmp_path / "benchmarks" / "benchmark_sparse.json").unlink()
    found = staleness(Published(tmp_path, tmp_path))
    failed = [each.subject for each in found if each.outcome == MISMATCH]
    assert failed == ["benchmark_forest.csv", "benchmark_sparse.csv", "renamed"]
