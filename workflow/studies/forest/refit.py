"""How the audit checks this study's tables."""

from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

import rrsm
from compendium.accounts import Beside, Fits, Rebuilt, Unchecked, by_rule
from compendium.cases import Tables
from compendium.jobs import Job
from compendium.refits import Row, job_with, sampling_of
from compendium.results import Results
from rrsm._types import Array
from rrsm.chains import mcmc_stats
from rrsm.selection import search_row
from studies.carolina.tables import searched

from .blue_ridge import public_plots
from .compute import fit_plots
from .tables import figure_3

DEVIANCE, MEAN, PLACE = {"deviance": "mcse"}, {"mean": "mean_error"}, ["x_km", "y_km"]
CELLS = 8  # of a map
SHORT = {"sampler": "hmc", "chains": 1, "warmup": 150, "draws": 150}


def restore(results: Results, folder: Path) -> None:
    """The plots and outlines, which are not published."""
    if results.record("forest_source")["kind"] == "public":
        forest = public_plots()
        forest.write_plots(folder / "plots.csv")
        forest.write_region(folder / "region.json")


def on_plots(results: Results, **changes: Any) -> Job:
    job = job_with(results, "forest", **changes)
    job.input = SimpleNamespace(plots=results.path("plots.csv"), region=results.path("region.json"))
    return job


def one_chain(results: Results, row: Row) -> Row:
    job, options = on_plots(results), {}
    if row["fit"] == "forest/auto":
        job.params.priors = {key: job.params.priors[key] for key in ("mu_sd", "phi")}
        row, options = row | {"rank": "auto"}, {"residual": False}
    fit, new = fit_plots(job, row["fit"], row["rank"], sampling_of(row) | {"chains": 1}, **options)
    return search_row(fit) | new


def short_fit(results: Results, rank: int) -> rrsm.Fit:
    return fit_plots(on_plots(results), f"forest/rank{rank}", rank, SHORT)[0]


def chances(fit: rrsm.Fit, cells: pd.DataFrame, covariates: Any = None) -> xr.DataArray:
    """By chain, draw, site and class."""
    logits = fit.logits(cells[PLACE].to_numpy(), covariates=covariates)
    values = special.softmax(np.pad(logits, [(0, 0)] * 3 + [(0, 1)]), axis=-1)
    return xr.DataArray(values, {"class": fit.classes}, logits.dims)


def mean_and_error(name: str, draws: Array) -> dict[str, Array]:
    """With the error of a map's rounding to thousandths."""
    error = np.hypot(mcmc_stats.mcse(draws), 0.001 / 12**0.5)
    return {name: draws.mean(axis=(0, 1)), f"{name}_error": error}


def maps(results: Results, row: Row) -> Tables:
    """The cells of some areas, and those areas."""
    about, cells = results.record("forest_maps"), results.table("fig5a_one_class")[PLACE]
    areas = results.table("fig5c_occurrence")[PLACE].sample(CELLS, random_state=row["audit_seed"])
    centres = (cells // about["area_km"] + 0.5) * about["area_km"]
    inside = [(centres == area).all(axis=1) for area in areas.to_numpy()]
    fit = short_fit(results, about["rank"])
    draws = [chances(fit, cells[each]) for each in inside]

    def of(group: str) -> list[Array]:
        return [each.sel({"class": about[group]}).sum("class").values for each in draws]

    first = cells.loc[[each.idxmax() for each in inside]]
    panels = {
        "fig5a_one_class": (first, [each[..., 0] for each in of("one_class")]),
        "fig5b_union": (first, [each[..., 0] for each in of("union")]),
        "fig5c_occurrence": (areas, [1 - (1 - each).prod(axis=-1) for each in of("occurrence")]),
    }
    return {
        name: places.assign(**mean_and_error("mean", np.stack(values, axis=-1)))
        for name, (places, values) in panels.items()
    }


def search(results: Results) -> pd.DataFrame:
    return searched(results.table("waic_by_rank"))


def cycles(results: Results) -> pd.DataFrame:
    return results.table("cycle_time").filter(like="seconds_").sum(axis=1).to_frame("seconds")


TABLES = [
    Rebuilt("fig3_plots", lambda results: by_rule(figure_3, {"plots": results.table("plots")})),
    Fits("waic_by_rank", one_chain, DEVIANCE, longest=240),
    Rebuilt("waic_by_rank", search, columns=["order"]),
    Rebuilt("fig4_ternary_search", lambda r: search(r).dropna(subset="order").sort_values("order")),
    Fits("fig5a_one_class", maps, MEAN, by="", keys=PLACE),
    Beside("fig5b_union", "fig5a_one_class", MEAN, PLACE),
    Beside("fig5c_occurrence", "fig5a_one_class", MEAN, PLACE),
    Rebuilt("cycle_time", cycles, columns=["seconds"]),
    Unchecked("cycle_time", "holds times, which no other run repeats"),
]
