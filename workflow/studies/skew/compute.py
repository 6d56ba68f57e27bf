"""Skew-normal proposals, on the data of Figure 2."""

from __future__ import annotations

from compendium.jobs import Job, read_table, write_table
from studies.precision.compute import exact_run


def fit_skew(job: Job) -> None:
    """Acceptance of skew-normal proposals at one precision, at the exact draws of Figure 2."""
    omega, settings = float(job.wildcards.omega), job.params.precision
    rows = [
        exact_run(job, job.params.design, omega, index + 1, settings["check"], "skew-mh")[2]
        for index in range(settings["datasets"])
    ]
    write_table(rows, job.output[0])


def tabulate(job: Job) -> None:
    """Acceptance of Gaussian and of skew-normal proposals for w."""
    fits = read_table(*job.input).dropna(subset="proposal").dropna(axis="columns", how="all")
    write_table(fits.drop(columns="role").sort_values(["omega", "dataset"]), job.output.csv)
