"""Copy this run's figures and tables to figures/."""

from pathlib import Path

from compendium.jobs import Job, run
from compendium.publishing import publish


def main(job: Job) -> None:
    destination = Path("figures", job.params.get("folder", ""))
    publish(list(job.input), Path("results", job.params.profile), destination)


run(main, globals())
