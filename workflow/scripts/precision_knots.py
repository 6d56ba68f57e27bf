"""Acceptance of the paper's sampler at each precision, with another number of knots."""

from compendium.jobs import Job, run, write_table
from compendium.precision import run_at


def main(job: Job) -> None:
    design = {**job.params.design, "knots": int(job.wildcards.knots)}
    rows = [run_at(job, design, omega, job.params.sampling)[2] for omega in job.params.omegas]
    write_table(rows, job.output[0])


run(main, globals())
