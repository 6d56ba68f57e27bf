"""What `rrsm reproduce` hands to Snakemake. `tests/workflow/test_dag.py` runs the rest."""

import json

from rrsm.cli import main, workflow


def test_any_studys_folder_is_taken_from_where_the_user_stands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(workflow, "_wait_for", lambda *_: 0)
    others = {"name": "tables", "unset_dir": ""}
    given = {"soil": {"tables_dir": "tables", **others}, "maps_dir": {"value": "m", "note": "n"}}
    (tmp_path / "changes.yaml").write_text(json.dumps(given))
    assert main(["reproduce", "--config", "changes.yaml", "--out", "out"]) == 0
    assert json.loads((tmp_path / "out/results/quick/changes.json").read_text()) == {
        "soil": {"tables_dir": str(tmp_path.resolve() / "tables"), **others},
        "maps_dir": {"value": str(tmp_path.resolve() / "m"), "note": "n"},
        "profile": "quick",
    }
