"""Build the book from this run's results."""

from pathlib import Path

from compendium.book import build
from compendium.jobs import Job, run


def main(job: Job) -> None:
    build([Path(path) for path in job.input.results], Path(job.output[0]).parent)


run(main, globals())
