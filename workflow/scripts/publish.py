"""Copy this run's figures and tables to figures/."""

from pathlib import Path

from compendium.jobs import Job, run
from compendium.publishing import publish


def main(job: Job) -> None:
    publish(list(job.input), Path("results", job.params.profile), Path("figures"))


run(main, globals())
