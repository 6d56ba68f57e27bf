"""How the audit checks this study's tables."""

import pandas as pd

from compendium.accounts import Fits
from compendium.refits import Row, job_with, sampling_of
from compendium.results import Results
from studies.forest.refit import on_plots
from studies.precision.compute import run_at
from studies.precision.refit import NESTED, RATES, as_long_as
from studies.simulation.design import score_rank
from studies.simulation.refit import SCORES, case_of

from . import compute


def rank(results: Results, row: Row) -> Row:
    job = job_with(results)
    draws = job.params.sensitivity["sampling"]["draws"]
    data, model = case_of(job, compute.varied(job.params, row["variant"]), row)
    return score_rank(row["fit"], data, sampling_of(row), draws, **model)


def run(results: Results, row: Row) -> Row:
    """An exact fit, and from its draws the acceptance or nested Laplace's line."""
    job, study = job_with(results), f"sensitivity/{row['variant']}"
    design = compute.varied(job.params, row["variant"])
    if row["sampler"] == "nested-laplace":
        if pd.notna(row["draws"]):  # or else its chains broke down
            job.params.sensitivity["laplace"] |= as_long_as(row)
        exact = {"sampler": "hmc", **job.params.sensitivity["exact"]}
        data, fit, _ = run_at(job, design, row["omega"], exact, study)
        return compute.nested_line(job, row["fit"], fit, data.test)
    design["knots"] = row["knots"]
    _, fit, new = run_at(job, design, row["omega"], sampling_of(row), study)
    return new | compute.accepted(job, fit, row["fit"])


TABLES = [
    Fits("sensitivity_fits", rank, SCORES | {"lpd": 0}),
    Fits("sensitivity_runs", run, RATES),
    Fits("sensitivity_slopes", run, NESTED | {"slope": "se", "r2": "r2_se"}),
    Fits("sensitivity_forest", lambda r, row: compute.on_plots(on_plots(r), row["variant"]), RATES),
]
