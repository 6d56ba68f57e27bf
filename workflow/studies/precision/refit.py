"""How the audit fits a sample of this study again."""

from __future__ import annotations

from functools import partial

from compendium.refits import (
    Finding,
    Refits,
    Row,
    Sample,
    compare,
    job_with,
    sampling_of,
)
from compendium.results import Results

from .compute import exact_run


def refits(sample: Sample) -> Refits:
    for row in sample.rows(sample.results.table("acceptance"), 1):
        yield partial(refit, sample.results, "acceptance", row)


def refit(results: Results, subject: str, row: Row) -> Finding:
    job = job_with(results)
    design = job.params.design | {"knots": row["knots"]}
    new = exact_run(job, design, row["omega"], row["dataset"], sampling_of(row), row["proposal"])[2]
    errors = {f"accept_{block}": f"accept_{block}_se" for block in ("w", "mu")}
    return compare(subject, row["fit"], row, new, errors)
