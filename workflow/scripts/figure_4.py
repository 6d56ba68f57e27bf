"""Figure 4: WAIC by rank for the candidates of the ternary search."""

from compendium import figures
from compendium.jobs import Job, read_table, run, write_table


def main(job: Job) -> None:
    table = read_table(*job.input.scores)
    table.insert(0, "order", range(1, len(table) + 1))
    write_table(table, job.output.csv)
    figures.draw(job)


run(main, globals())
