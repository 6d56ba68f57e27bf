"""The forms of covariate effects compared, and North Carolina's part mapped with and without."""

import json

import numpy as np
import pandas as pd
from compendium import drawing
from compendium.forest_covariates import GRID_KM
from compendium.jobs import Job, read_json, read_table, run

from rrsm import plots

SHOWN = "yellow-poplar", "northern red oak"  # a tree of the coves, and one of the heights


def main(job: Job) -> None:
    if read_json(job.input.source)["kind"] == "skipped":
        drawing.save(job, drawing.new_figure(0.5), pd.DataFrame({"form": []}), "Skipped: no data")
        return
    fits = [dict(np.load(path)) for path in job.input.fits]
    table = pd.DataFrame([json.loads(str(fit["row"])) for fit in fits])
    best = int(table["loo"][1:].idxmax())
    gaps = np.array([fit["loo"] - fits[best]["loo"] for fit in fits])
    table["loo_less_best"] = gaps.sum(axis=1)
    table["paired_se"] = np.sqrt(gaps.shape[1] * gaps.var(axis=1))

    grid, figure = read_table(job.input.grid), drawing.new_figure(4.6)
    axes = figure.subplots(2, 2, sharex=True, sharey=True)
    for row, name in zip(axes, SHOWN, strict=True):
        means = [fits[i]["mean"][:, list(fits[i]["classes"]).index(name)] for i in (0, best)]
        titles = "no covariates", f"{table['form'][best]} effects"
        for ax, mean, title in zip(row, means, titles, strict=True):
            values = drawing.as_grid(grid, mean, GRID_KM)
            heading = f"{name.capitalize()}, {title}"
            plots.surface(values, heading, "Probability", ax=ax, vmax=np.max(means))
            drawing.dress_map(ax, job.input.region)
            ax.label_outer()
    drawing.save(job, figure, table, drawing.unconverged(table))


run(main, globals())
