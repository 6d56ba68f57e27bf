"""The runner of the benchmarks."""

import json

from benchmarks import __main__ as runner


def test_kept_runs_last_only_as_long_as_the_code_that_made_them(tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "KEPT", tmp_path)
    runner.forget_runs_of_other_code()
    kept, stamp = tmp_path / "scores" / "default-jura.npz", tmp_path / "scores" / "code.json"
    kept.touch()
    runner.forget_runs_of_other_code()
    assert kept.exists()
    stamp.write_text(json.dumps(json.loads(stamp.read_text()) | {"rrsm.fitting": "edited"}))
    runner.forget_runs_of_other_code()
    assert not kept.exists()
