"""Figure 5: one class, a union of classes, and any occurrence of a class within an area."""

from compendium import figures
from compendium.jobs import Job, read_table, run, write_table


def main(job: Job) -> None:
    cells, areas = read_table(job.input.cells), read_table(job.input.areas)
    panels = {"one_class": cells, "union": cells, "occurrence": areas}
    for (name, table), path in zip(panels.items(), job.output[2::3], strict=True):
        table = table.rename(columns=lambda column, name=name: column.removeprefix(f"{name}_"))
        kept = ["x_km", "y_km", "cells", "mean", "lower", "upper"]
        write_table(table.filter(kept).round(3), path)
    figures.draw(job)


run(main, globals())
