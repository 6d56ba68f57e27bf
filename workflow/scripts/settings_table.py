"""The run's settings, each with its provenance."""

import json
from pathlib import Path

from compendium.jobs import Job, run, write_table


def main(job: Job) -> None:
    rows = [
        {"setting": "profile", "value": job.params.profile, "provenance": "assumed", "note": ""}
    ]
    for row in job.params.rows:
        value = row["value"]
        if row["setting"] == "forest.fia_dir":
            value = Path(value).name  # the table may be published, and the path is private
        rows.append({**row, "value": value if isinstance(value, str) else json.dumps(value)})
    write_table(rows, job.output[0])


run(main, globals())
