"""Figure 5: one class, a union of classes, and any occurrence of a class within an area."""

from compendium import drawing
from compendium.jobs import Job, read_json, read_table, run

from rrsm import plots


def main(job: Job) -> None:
    about, cells = read_json(job.input.about), read_table(job.input.cells)
    union, word = about["union"], about["union_word"]
    by_word = all(word.casefold() in name.casefold() for name in union)
    rare, side = about["occurrence"][0], about["area_km"]
    panels = (
        ("one_class", cells, about["cell_km"], about["one_class"][0]),
        (
            "union",
            cells,
            about["cell_km"],
            f"any of {len(union)} " + f"{word} " * by_word + "classes",
        ),
        ("occurrence", read_table(job.input.areas), side, f"any {rare} in a {side:g} km square"),
    )
    for index, (name, table, cell, subject) in enumerate(panels):
        table = table.rename(columns=lambda column, name=name: column.removeprefix(f"{name}_"))
        table = table.filter(["x_km", "y_km", "cells", "mean", "lower", "upper"]).round(3)
        figure = drawing.new_figure(4.4)
        left, right = figure.subplots(1, 2, sharey=True)
        mean = drawing.as_grid(table, table["mean"], cell)
        width = drawing.as_grid(table, table["upper"] - table["lower"], cell)
        plots.surface(
            mean, f"({'abc'[index]}) {subject[0].upper()}{subject[1:]}", "Probability", ax=left
        )
        plots.surface(width, "Uncertainty", "Width of the 90% interval", ax=right, cmap="magma")
        for ax in (left, right):
            drawing.dress_map(ax, job.input.region)
        right.set_ylabel("")
        caveat = f"The fit of rank {about['rank']} has not converged" * (not about["converged"])
        drawing.save(job, figure, table, caveat, files=job.output[3 * index : 3 * index + 3])


run(main, globals())
