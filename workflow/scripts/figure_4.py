"""Figure 4: WAIC by rank for the candidates of the ternary search."""

from compendium import drawing
from compendium.jobs import Job, read_table, run

from rrsm import plots


def main(job: Job) -> None:
    table = read_table(*job.input.scores)
    table.insert(0, "order", range(1, len(table) + 1))
    figure = drawing.new_figure(3.5, 5.4)
    plots.search(table, ax=figure.subplots())
    drawing.save(job, figure, table, drawing.unconverged(table))


run(main, globals())
