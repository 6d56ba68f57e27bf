"""The two fits of each data set, side by side."""

from __future__ import annotations

import pandas as pd


def replicates(fits: pd.DataFrame) -> pd.DataFrame:
    """A row for each data set and precision that has both an exact fit and one by nested Laplace.

    `slope` and `nested_omega` are nested Laplace's, and the other columns the exact fit's.
    """
    exact, nested = (fits[fits["role"] == role] for role in ("check", "nested"))
    nested = nested[["dataset", "omega", "slope", "posterior_omega"]]
    return exact.drop(columns="slope").merge(
        nested.rename(columns={"posterior_omega": "nested_omega"})
    )


def at_smallest(both: pd.DataFrame) -> pd.DataFrame:
    return both[both["omega"] == both["omega"].min()]


def pulled_to(both: pd.DataFrame) -> pd.DataFrame:
    """The least and the greatest posterior precision, for each true one in rising order."""
    return both.groupby("omega")["posterior_omega"].agg(["min", "max"])
