"""Fitting a random sample of the published fits again, with their own seeds and settings.

The same processor and libraries repeat the draws exactly. Others give new draws, so results are
compared within Monte Carlo error.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

import rrsm
from rrsm.io import public
from rrsm.selection import search_row

from .. import cases, precision
from ..catalogue import CASE_TABLES
from ..design import fit_priors, score_rank, simulate_dataset
from ..forest import fit_plots
from ..jobs import Job
from ..results import Results
from .published import AGREES, MISMATCH, UNCHECKED, Finding

ERRORS = 5  # generous, since a short chain's error is itself an estimate
MOST_SECONDS = 40  # of a fit that may be drawn; the forest's is always longer
NEVER_REFITTED = {
    "calibration, agreement, recovery, covariates, held_out, head_to_head and explorer": (
        "have no refit in the audit; `make PROFILE=full TARGET=...` repeats them"
    ),
    "cycle_time and the benchmarks": "hold times, which no other run repeats",
    f"fits of over {MOST_SECONDS} s": "are never drawn, but for the forest's; Figure 2's are such",
}
Refit = Callable[[], Finding]


def sample(results: Results, rng: np.random.Generator, count: int) -> Iterator[Refit]:
    """`count` fits of each study, the slowest studies first."""

    def rows(table: pd.DataFrame, number: int = count) -> list[dict[str, Any]]:
        return table.sample(min(number, len(table)), random_state=rng).to_dict("records")

    def cheap(name: str) -> pd.DataFrame:
        return results.table(name).query(f"seconds <= {MOST_SECONDS}")

    for row in rows(results.table("fig4_ternary_search").nsmallest(3, "seconds"), 1):
        yield partial(forest, results, row)
    for study in CASE_TABLES:
        for key in _cheap_cases(results, study, rng)[:count]:
            yield partial(case, results, study, key)
    for row in rows(cheap("simulation_fits")):
        yield partial(simulation, results, "fig1_rank_selection", row)
    for row in rows(cheap("auto_rank_fits").dropna(subset="dataset"), 1):
        yield partial(simulation, results, "auto_rank", row)
    for name in ("acceptance", "skew_acceptance"):
        for row in rows(cheap(name), 1):
            yield partial(acceptance, results, name, row)


def attempt(refit: Refit) -> Finding:
    warnings.simplefilter("ignore", rrsm.ConvergenceWarning)
    return refit()


def compare(subject: str, fit: str, old: Any, new: Any, errors: Mapping[str, Any]) -> Finding:
    """`errors` gives each column's Monte Carlo error: another column, or a number."""
    worst = 0.0
    for column, error in errors.items():
        spreads = [
            np.asarray(row[error]) if isinstance(error, str) else error for row in (old, new)
        ]
        gaps = np.abs(np.asarray(new[column]) - np.asarray(old[column])) / np.hypot(*spreads)
        if not (distance := float(np.max(gaps))) <= ERRORS:
            detail = f"{fit} gives a {column} that is {distance:.1f} Monte Carlo errors away"
            return Finding(MISMATCH, subject, detail)
        worst = max(worst, distance)
    return Finding(AGREES, subject, f"{fit} agrees, within {worst:.1f} Monte Carlo errors")


def _sampling(row: Mapping[str, Any]) -> dict[str, Any]:
    return {"sampler": row["sampler"], **{k: int(row[k]) for k in ("chains", "warmup", "draws")}}


def simulation(results: Results, subject: str, row: dict[str, Any]) -> Finding:
    settings = results.settings()
    job, design = Job(SimpleNamespace(**settings)), settings["design"]
    data = simulate_dataset(design, job.seed(f"simulation/data/{int(row['dataset'])}"))
    model: dict[str, Any] = {"rank": row["rank"], "priors": fit_priors(design)}
    if row["rank"] == "auto":
        model["priors"] = rrsm.Priors(mu_sd=model["priors"].mu_sd, phi=model["priors"].phi)
    draws = settings["simulation"]["test_draws"]
    new = score_rank(row["fit"], data, _sampling(row), draws, seed=job.seed(row["fit"]), **model)
    # No error of the test lpd is kept. It grows as the root of the sites, as WAIC's does.
    scale = math.sqrt(len(data.test) / len(data.train))
    errors = {"waic": "waic_mcse", "loo": "waic_mcse", "lpd": scale * row["waic_mcse"]}
    return compare(subject, row["fit"], row, new, errors)


def acceptance(results: Results, subject: str, row: dict[str, Any]) -> Finding:
    settings = results.settings()
    design = settings["design"] | {"knots": row["knots"]}
    new = precision.run_at(Job(SimpleNamespace(**settings)), design, row["omega"], _sampling(row))[
        2
    ]
    errors = {f"accept_{block}": f"accept_{block}_se" for block in ("w", "mu")}
    return compare(subject, row["fit"], row, new, errors)


def forest(results: Results, row: dict[str, Any]) -> Finding:
    """One of its chains, which leaves the WAIC's error to do some work on any machine."""
    if "plots.csv" not in results.paths:
        return Finding(UNCHECKED, "fig4_ternary_search", "cannot be refitted without the plots")
    settings = results.settings()
    params = SimpleNamespace(seed=settings["seed"], **settings["forest"])
    job = Job(params, SimpleNamespace(plots=results.paths["plots.csv"]))
    fit = fit_plots(job, row["fit"], row["rank"], _sampling(row) | {"chains": 1})[0]
    return compare("fig4_ternary_search", row["fit"], row, search_row(fit), {"deviance": "mcse"})


def _cheap_cases(results: Results, study: str, rng: np.random.Generator) -> list[cases.Key]:
    module = cases.study(study)
    timed = [results.table(name) for name in module.CHECKED]
    seconds = pd.concat(timed).groupby("case")["seconds"].sum()
    keys = module.cases(SimpleNamespace(**results.settings()))
    keys = [key for key in keys if seconds.get(cases.case_name(key), math.inf) <= MOST_SECONDS]
    return [keys[index] for index in rng.permutation(len(keys))]


def case(results: Results, study: str, key: cases.Key) -> Finding:
    name = cases.case_name(key)
    try:
        tables = cases.run_case(study, Job(SimpleNamespace(**results.settings())), key)
    except public.Unavailable:
        return Finding(UNCHECKED, study, f"the case {name} needs the public data")
    table, errors = next((t, e) for t, e in cases.study(study).CHECKED.items() if t in tables)
    old = results.table(table)
    old, subject = old[old["case"] == name], f"{table} ({study})"
    if len(old) != len(tables[table]):
        return Finding(MISMATCH, subject, f"the case {name} gives another number of rows")
    return compare(subject, f"the case {name}", old, tables[table], errors)
