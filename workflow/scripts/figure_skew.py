"""Acceptance of Gaussian and of skew-normal proposals for w."""

from compendium import figures
from compendium.jobs import Job, read_table, run, write_table


def main(job: Job) -> None:
    fits = read_table(*job.input).query("sampler in ['laplace-mh', 'skew-mh']")
    write_table(fits.drop(columns="role").sort_values("omega"), job.output.csv)
    figures.draw(job)


run(main, globals())
