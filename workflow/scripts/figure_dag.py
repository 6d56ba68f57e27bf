"""The rules, and which feeds which."""

from compendium import figures
from compendium.jobs import Job, run, write_table


def main(job: Job) -> None:
    write_table(job.params.rows, job.output.csv)
    figures.draw(job)


run(main, globals())
