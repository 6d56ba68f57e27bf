"""The tables of Figures 3 to 5, and of the time of a cycle."""

from __future__ import annotations

from compendium.jobs import Job, read_table, write_table

from .compute import class_counts


def figure_3(job: Job) -> None:
    """The class counts alone, since no table of the plots may be published."""
    write_table(class_counts(job).rename_axis("class").reset_index(name="plots"), job.output.csv)


def figure_4(job: Job) -> None:
    """Figure 4: WAIC by rank for the candidates of the ternary search."""
    table = read_table(*job.input.scores)
    table.insert(0, "order", range(1, len(table) + 1))
    write_table(table, job.output.csv)


def waic_by_rank(job: Job) -> None:
    """Every rank that was fitted. Those that the search skipped have no `order`."""
    table = read_table(job.input.search, *job.input.scores).drop_duplicates("rank")
    write_table(table.sort_values("rank").astype({"order": "Int64"}), job.output.csv)


def figure_5(job: Job) -> None:
    """Figure 5: one class, a union of classes, and any occurrence of a class within an area."""
    cells, areas = read_table(job.input.cells), read_table(job.input.areas)
    panels = {"fig5a_one_class": cells, "fig5b_union": cells, "fig5c_occurrence": areas}
    for figure, table in panels.items():
        name, path = figure.partition("_")[2], job.output[f"{figure}_csv"]
        table = table.rename(columns=lambda column, name=name: column.removeprefix(f"{name}_"))
        kept = ["x_km", "y_km", "cells", "mean", "lower", "upper"]
        write_table(table.filter(kept).round(3), path)


def cycle_time(job: Job) -> None:
    """The time of one cycle of the paper's sampler, against rank."""
    write_table(read_table(job.input.timing), job.output.csv)
