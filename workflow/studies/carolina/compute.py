"""Every rank, and the acceptance of mu, on North Carolina's plots."""

from __future__ import annotations

from typing import Any

import pandas as pd
import shapely

import rrsm
from compendium.cases import Key, Tables, labelled, share_out
from compendium.fits import Row, fit_and_diagnose
from compendium.jobs import Job, read_json, read_table
from rrsm.selection import search_row
from studies.precision.from_exact import acceptance_rates


def cases(params: Any) -> list[Key]:
    ranks = range(params.forest["lowest_rank"], params.forest["highest_rank"] + 1)
    return [("acceptance",), *(("rank", rank) for rank in ranks)]


def in_state(job: Job) -> pd.DataFrame:
    """There are none if the plots lie elsewhere, or are the simulated stand-in."""
    plots, states = read_table(job.input.plots), read_json(job.input.region)["states"]
    state = shapely.from_wkt(states.get("North Carolina", "POLYGON EMPTY"))
    return plots[shapely.contains_xy(state, plots["x_km"], plots["y_km"])]


def fit(job: Job, plots: pd.DataFrame, name: str, rank: int, knots: int) -> tuple[rrsm.Fit, Row]:
    coords = plots[["x_km", "y_km"]].to_numpy()
    return fit_and_diagnose(
        name,
        coords,
        plots["label"].astype(str),
        {"sampler": "hmc", **job.params.carolina["sampling"]},
        rank=rank,
        knots=rrsm.random_knots(coords, knots, job.seed("carolina/knots")),
        priors=rrsm.Priors(**job.params.forest["priors"]),
        seed=job.seed(name),
    )


def score_rank(job: Job, plots: pd.DataFrame, rank: int) -> Row:
    result, row = fit(job, plots, f"carolina/rank{rank}", rank, job.params.carolina["knots"])
    return search_row(result) | {"plots": len(plots), "classes": len(result.classes)} | row


def acceptance(job: Job, plots: pd.DataFrame) -> Row:
    """With the few knots and the rank at which the whole Blue Ridge's is measured."""
    result, row = fit(job, plots, "carolina/acceptance", **job.params.agreement)
    cycles, seed = job.params.carolina["cycles"], job.seed("carolina/cycles")
    return row | acceptance_rates(result, "laplace-mh", cycles, seed)


def run_case(job: Job, key: Key) -> Tables:
    plots, tables = in_state(job), {}
    if key[0] == "acceptance" and len(plots):
        tables["carolina_acceptance"] = [acceptance(job, plots)]
    if key[0] == "rank" and key[1] < plots["label"].nunique():
        tables["carolina"] = [score_rank(job, plots, key[1])]
    return labelled(tables, key)


def run_share(job: Job) -> None:
    share_out(job, cases(job.params), run_case)
