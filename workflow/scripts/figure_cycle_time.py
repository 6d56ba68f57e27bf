"""The time of one cycle of the paper's sampler, against rank."""

from compendium import figures
from compendium.jobs import Job, read_table, run, write_table


def main(job: Job) -> None:
    write_table(read_table(job.input.timing), job.output.csv)
    figures.draw(job)


run(main, globals())
