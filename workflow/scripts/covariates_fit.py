"""Fit the Blue Ridge plots with one form of covariate effects, and predict on the grid."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from compendium.forest import fit_plots
from compendium.jobs import Job, read_json, read_table, run

from rrsm.io.atomic import replacing
from rrsm.maps import MAP_DRAWS


def main(job: Job) -> None:
    if read_json(job.input.source)["kind"] == "skipped":
        Path(job.output[0]).touch()
        return
    form, names, grid = job.wildcards.form, job.params.names, read_table(job.input.grid)
    options: dict[str, Any] = {}
    if form != "none":
        options = {"covariates": read_table(job.input.plots)[names], "covariate_form": form}
    if form == "separate":
        options["covariate_rank"] = job.params.separate_rank
    fit, row = fit_plots(job, f"covariates/{form}", job.params.rank, job.params.sampling, **options)
    loo, at = fit.loo(), grid[names] if options else None
    mean = fit.predict(grid[["x_km", "y_km"]].to_numpy(), covariates=at, draws=MAP_DRAWS)
    scores = {
        "form": form,
        "plots": len(fit.model.coords),
        "waic": fit.waic().elpd,
        "loo": loo.elpd,
        "effective_parameters": loo.effective_parameters,
    }
    with replacing(job.output[0]) as scratch, scratch.open("wb") as stream:
        text = json.dumps({**scores, **row})
        np.savez(stream, row=text, loo=loo.pointwise, classes=fit.classes, mean=mean.values)


run(main, globals())
