"""How the audit checks this study's tables."""

from functools import partial

import pandas as pd

from compendium.accounts import Fits, Rebuilt, Unchecked
from compendium.refits import Row, job_with, sampling_of
from compendium.results import Results

from .compute import compare_on, exact_run, line_through
from .from_exact import BLOCKS
from .tables import mean_lines

FITS, SLOPES, LINE = "precision_fits", "precision_slopes", ["slope", "intercept", "r2"]
RATES = {f"accept_{block}": f"accept_{block}_se" for block in BLOCKS}
NESTED: dict[str, str | float] = {"slope": "slope_se", "intercept": 0, "r2": 0}
PAPERS_CHAIN = "the paper's own chain has not converged, so another run of it would differ widely"


def rates(results: Results, row: Row) -> Row:
    job = job_with(results)
    design, case = job.params.design | {"knots": row["knots"]}, (row["omega"], row["dataset"])
    return exact_run(job, design, *case, sampling_of(row), row["proposal"])[2]


def as_long_as(row: Row) -> Row:
    """Nested Laplace mixes so slowly that new chains could be extended many times over."""
    return {"draws": int(row["draws"]), "extensions": 0}


def nested(results: Results, row: Row) -> list[Row]:
    job = job_with(results)
    job.params.precision["nested"] |= as_long_as(row)
    return compare_on(job, row["omega"], row["dataset"])[1]


def at_main_knots(results: Results) -> pd.DataFrame:
    runs = results.table("acceptance")
    return runs[runs["knots"] == results.settings()["design"]["knots"]]


def also_in_acceptance(results: Results) -> pd.DataFrame:
    return at_main_knots(results).assign(role="check", further=False)


def lines(x: str, y: str, results: Results) -> pd.DataFrame:
    """Through the points of Figure 2."""
    panels = results.table("fig2_nested_laplace").groupby("omega")
    return pd.DataFrame([line_through(each[x].values, each[y].values) for _, each in panels])


def on_points(table: str, where: str, x: str, y: str) -> Rebuilt:
    return Rebuilt(table, partial(lines, x, y), where=where, columns=LINE, within=1e-4)


TABLES = [
    Fits("acceptance", rates, RATES),
    Fits(FITS, nested, NESTED | RATES, where="role == 'nested'", longest=50),
    Fits(FITS, rates, RATES, where="role == 'check' and further"),
    Rebuilt(FITS, also_in_acceptance, where="role == 'check' and not further"),
    Unchecked(FITS, PAPERS_CHAIN, where="role == 'exact'"),
    Rebuilt(SLOPES, lambda results: mean_lines(results.table(FITS)), where="reference == 'hmc'"),
    Unchecked(
        SLOPES, "its errors against the paper's chain need the draws", where="datasets.isna()"
    ),
    on_points(SLOPES, "reference == 'laplace-mh'", "paper", "nested"),
    on_points(FITS, "role == 'nested' and dataset == 1", "exact", "nested"),
    on_points(FITS, "role == 'exact'", "exact", "paper"),
    Unchecked("fig2_nested_laplace", "is checked only by the lines through its points"),
]
