"""How the audit fits a sample of this study again."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path
from types import SimpleNamespace

from compendium.refits import Finding, Refits, Row, Sample, compare, job_with
from compendium.results import Results
from studies.forest.blue_ridge import public_plots

from .compute import in_state, score_rank


def refits(sample: Sample) -> Refits:
    for row in sample.rows(sample.results.table("carolina"), 1):
        yield partial(refit, sample.results, row)


def refit(results: Results, row: Row) -> Finding:
    job, forest = job_with(results), public_plots()
    with tempfile.TemporaryDirectory() as scratch:
        job.input = SimpleNamespace(
            plots=Path(scratch, "plots.csv"), region=Path(scratch, "region")
        )
        forest.write_plots(job.input.plots)
        forest.write_region(job.input.region)
        new = score_rank(job, in_state(job), int(row["rank"]))
    return compare("carolina", row["fit"], row, new, {"deviance": "mcse"})
