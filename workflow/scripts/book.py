"""Build the book from this run's results."""

from pathlib import Path

from compendium import records
from compendium.book import build
from compendium.jobs import Job, run
from compendium.results import Results


def main(job: Job) -> None:
    site = Path(job.output[0]).parent
    made = records.describe(job.input.studies, site.parent)
    results = Results([*job.input.studies, *job.input.summary])
    build(results, made, site, notebooks=job.params.notebooks)


run(main, globals())
