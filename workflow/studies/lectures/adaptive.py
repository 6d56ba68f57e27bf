"""Knots that learn: a sine of rising frequency, and a surface with one busy corner."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from compendium.cases import Tables
from compendium.jobs import Job
from rrsm._types import Array
from rrsm.related import gaussian

from .fitting import LOSS, fit_and_score, rmse, unit_grid

NOISE_SD = 0.1  # the lectures' variance of 0.01


def sine(job: Job, way: str) -> Tables:
    grid = (np.arange(100)[:, None] + 0.5) / 100
    return _learn(job, "sine", way, lambda at: np.sin(8 * np.pi * at[:, 0] ** 2), grid)


def surface(job: Job, way: str) -> Tables:
    def truth(at: Array) -> Array:
        corner = np.exp(-((at - 0.27) ** 2).sum(axis=1) / 0.07)
        return at[:, 0] + 2 * corner * np.sin(13 * at).prod(axis=1)

    return _learn(job, "surface", way, truth, unit_grid(24))


def _learn(job: Job, lesson: str, way: str, truth: Callable[[Array], Array], grid: Array) -> Tables:
    """`way` is "fixed", for knots on a grid, or the intensity of random knots."""
    settings = job.params.lectures["adaptive"]
    rng = np.random.default_rng(job.seed(f"lectures/{lesson}"))
    coords = rng.random((settings[lesson]["sites"], grid.shape[1]))
    y = truth(coords) + rng.normal(0, NOISE_SD, len(coords))
    process: dict[str, Any] = {"process": "adaptive-predictive", "intensity": way}
    options = {"process": "predictive"} if way == "fixed" else process
    knots = settings[lesson]["knots"]
    fit = partial(gaussian.fit, coords, y, knots=knots, kernel="matern32", **options)
    # Each chain keeps to a layout of the knots for long, and the range follows the layout.
    used = None if way == "fixed" else LOSS
    result, row = fit_and_score(job, f"{lesson}/{way}", fit, settings["sampling"], used, 400)
    cells = result.predict(grid, noise=False, draws=100).to_dataframe().drop(columns="sd")
    cells = cells.assign(truth=truth(grid), **dict(zip("xy", grid.T, strict=False)))
    row["rmse"] = rmse(cells["mean"], cells["truth"])
    if way != "fixed":
        nearest = KDTree(grid).query(result.posterior["knots"].values)[1].ravel()
        cells["knot_density"] = np.bincount(nearest, minlength=len(grid)) * len(grid) / len(nearest)
    return {
        "adaptive_fits": [{"lesson": lesson, "way": way, **row}],
        f"adaptive_{lesson}": pd.DataFrame({"way": way, **cells.round(4)}),
    }
