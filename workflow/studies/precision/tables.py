"""From the runs to the tables of Figure 2 and of acceptance."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from compendium.jobs import Job, read_table, write_table
from compendium.verdicts import mean_and_error
from rrsm._types import Array


def figure_2(job: Job) -> None:
    """Figure 2: posterior mean logits at unobserved sites, nested Laplace against exact."""
    fits, against_paper, points = read_table(*job.input.fits, *job.input.further), [], []
    # The further data sets have only two of the precisions, so acceptance.csv leaves them out.
    fits["further"] = fits["dataset"] > read_table(job.input.fits[0])["dataset"].max()
    roles = {"exact": "check", "nested": "nested", "paper": "exact"}
    for path, omega in zip(job.input.logits, fits["omega"].unique(), strict=True):
        means = dict(np.load(path))
        against_paper.append(slope_rows(omega, means)[0])
        columns = {name: means[role].mean(axis=1).ravel().round(3) for name, role in roles.items()}
        points.append(pd.DataFrame({"omega": omega, **columns}))
    write_table(pd.concat(points), job.output.csv)
    write_table(pd.concat([mean_lines(fits), pd.DataFrame(against_paper)]), job.output.slopes)
    write_table(fits, job.output.fits)


def mean_lines(fits: pd.DataFrame) -> pd.DataFrame:
    """At each precision, the mean over the data sets of nested Laplace's line on exact draws."""
    lines = over_datasets(fits[fits["role"] == "nested"], ["slope", "intercept", "r2"])
    return lines.rename(columns={"slope_se": "se"}).assign(reference="hmc").drop(columns="knots")


def acceptance(job: Job) -> None:
    """A row for each exact fit, with the acceptance of the Laplace proposals at its draws."""
    fits = read_table(*job.input).dropna(subset="proposal").dropna(axis="columns", how="all")
    write_table(
        fits.drop(columns="role").sort_values(["knots", "omega", "dataset"]), job.output.csv
    )


def over_datasets(rows: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """Each column's mean at each precision and number of knots, and as NAME_se its error.

    That comes from the spread over data sets. A lone data set has its Monte Carlo error, if any.
    """
    summaries = []
    for _, group in rows.groupby(["knots", "omega"]):
        summary: dict[str, float] = {"datasets": len(group)}
        first = group.iloc[0]
        for column in columns:
            summary[column], summary[f"{column}_se"] = (
                mean_and_error(group[column])
                if len(group) > 1
                else (first[column], first.get(f"{column}_se", math.nan))
            )
        summaries.append({"omega": first["omega"], "knots": first["knots"], **summary})
    return pd.DataFrame(summaries)


def slope_rows(omega: float, means: Mapping[str, Array]) -> list[dict[str, Any]]:
    """Nested Laplace's mean logits, regressed on those of each exact sampler."""
    return [
        {"omega": omega, "reference": reference, **regress(means[role], means["nested"])}
        for role, reference in (("exact", "laplace-mh"), ("check", "hmc"))
    ]


def regress(exact: Array, nested: Array) -> dict[str, float]:
    """Both have axes (site, segment, class). Leaving out each segment in turn gives the error."""

    def flat(means: Array, left_out: int | list[int]) -> Array:
        return np.delete(means, left_out, axis=1).mean(axis=1).ravel()

    def line(left_out: int | list[int]) -> tuple[float, float, float]:
        x, y = flat(exact, left_out), flat(nested, left_out)
        slope, intercept = np.polyfit(x, y, 1)
        return slope, intercept, np.corrcoef(x, y)[0, 1] ** 2

    (slope, intercept, r2), segments = line([]), exact.shape[1]
    se, _, r2_se = math.sqrt(segments - 1) * np.std([line(s) for s in range(segments)], axis=0)
    return {"slope": slope, "se": se, "intercept": intercept, "r2": r2, "r2_se": r2_se}
