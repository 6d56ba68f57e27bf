"""Acceptance of the Laplace proposals for w, by precision and by number of knots."""

from compendium import figures
from compendium.jobs import Job, read_table, run, write_table


def main(job: Job) -> None:
    fits = read_table(*job.input).query("sampler == 'laplace-mh'").sort_values(["knots", "omega"])
    write_table(fits.drop(columns="role"), job.output.csv)
    figures.draw(job)


run(main, globals())
