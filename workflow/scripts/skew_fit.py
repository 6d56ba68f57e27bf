"""Acceptance of skew-normal proposals at one precision, on the data of Figure 2."""

from compendium.jobs import Job, run, write_table
from compendium.precision import run_at


def main(job: Job) -> None:
    omega = float(job.wildcards.omega)
    write_table([run_at(job, job.params.design, omega, job.params.sampling)[2]], job.output[0])


run(main, globals())
