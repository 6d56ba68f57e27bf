"""How the audit checks this study's tables."""

import tempfile
from pathlib import Path

import pandas as pd

from compendium.accounts import Beside, Fits, Rebuilt
from compendium.cases import Tables
from compendium.jobs import read_table, write_table
from compendium.refits import Row
from compendium.results import Results
from studies.forest.blue_ridge import public_plots
from studies.forest.refit import CELLS, chances, mean_and_error, on_plots

from .compute import fit_effects
from .data import at_plots, on_grid
from .tables import SHOWN

MAPS = [f"{name}, {form}" for form in ("none", "free", "shared", "separate") for name in SHOWN]
MAPPED = {name: f"{name}_error" for name in MAPS}


def again(results: Results, row: Row) -> Tables:
    job, forest = on_plots(results, **results.settings()["covariates"]), public_plots()
    form, names = row["form"], job.params.names
    with tempfile.TemporaryDirectory() as scratch:
        job.input.plots, path = Path(scratch, "plots.csv"), Path(scratch, "grid.csv")
        write_table(at_plots(forest, names), job.input.plots)
        write_table(on_grid(forest, names), path)
        grid = read_table(path).sample(CELLS, random_state=row["audit_seed"])
        fit, new = fit_effects(job, form)
    waic = fit.waic()
    draws = chances(fit, grid, None if form == "none" else grid[names])
    cells = grid[["x_km", "y_km"]].round(3)
    for name in SHOWN:
        cells = cells.assign(**mean_and_error(f"{name}, {form}", draws.sel({"class": name}).values))
    return {"covariates": new | {"waic": waic.elpd, "mcse": waic.mcse}, "covariates_map": cells}


def gaps(results: Results) -> pd.DataFrame:
    loo = results.table("covariates")["loo"]
    return pd.DataFrame({"loo_less_best": loo - loo[1:].max()})


TABLES = [
    Fits("covariates", again, {"waic": "mcse"}, longest=60),
    Beside("covariates_map", "covariates", MAPPED, ["x_km", "y_km"]),
    Rebuilt("covariates", gaps, columns=["loo_less_best"], within=1e-4),
]
