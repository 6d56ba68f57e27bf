"""Copy this run's figures and tables to figures/, and judge the claims again."""

from pathlib import Path

import pandas as pd
from compendium import publishing
from compendium.jobs import Job, run


def main(job: Job) -> None:
    figures, results = Path("figures"), Path("results", job.params.profile)
    publishing.publish(list(job.input), results, figures / job.params.folder)
    publishing.update_settings(figures, pd.DataFrame(job.params.rows), job.params.sections)
    publishing.update_summary(figures)


run(main, globals())
