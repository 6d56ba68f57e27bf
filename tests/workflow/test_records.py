"""Records of how each result was made."""

from types import SimpleNamespace

from compendium import fingerprints, records, running
from compendium.jobs import Job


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
