"""The run's settings, each with its provenance."""

from compendium.jobs import Job, run, write_table


def main(job: Job) -> None:
    write_table(job.params.rows, job.output[0])


run(main, globals())
