"""Elevation and climate at the Blue Ridge plots, and on a grid of North Carolina's part."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from compendium import sources
from compendium.jobs import Job, write_json, write_table
from rrsm.data.coordinates import transform
from rrsm.io import public
from studies.forest.blue_ridge import PUBLIC_FILES, Forest, public_plots

COVARIATE_FILES = ("covariate-data.rda", "sim_pop_covariate_data.rda")
GRID_KM = 1.75
GRID_CRS = "+proj=aea +lat_1=29.5 +lat_2=45.5 +lat_0=37.5 +lon_0=-96 +datum=NAD83 +units=km"


def at_plots(forest: Forest, names: list[str]) -> pd.DataFrame:
    """The plots that have all of `names`."""
    values = public.read_r_data("covariate-data.rda")["X"].iloc[forest.rows][names]
    x, y = forest.coords.T
    return values.assign(x_km=x, y_km=y, label=forest.labels).dropna()


def on_grid(forest: Forest, names: list[str]) -> pd.DataFrame:
    data = public.read_r_data("sim_pop_covariate_data.rda")
    x, y = transform(np.asarray(data["coords.0"], float), GRID_CRS, "EPSG:5070").T / 1000
    table = data["X.0"].to_pandas()[names].assign(x_km=x, y_km=y)
    return table[shapely.contains_xy(forest.outline, x, y)].dropna()


def retrieve(job: Job) -> None:
    source = sources.describe(PUBLIC_FILES + COVARIATE_FILES, "The study of covariates is skipped.")
    if source["kind"] == "skipped":
        for path in job.output:
            Path(path).touch()
    else:
        forest = public_plots()
        write_table(at_plots(forest, job.params.names), job.output.plots)
        write_table(on_grid(forest, job.params.names), job.output.grid)
        forest.write_region(job.output.region)
    write_json(source, job.output.source)
