"""The two fits of each data set, side by side."""

from __future__ import annotations

import pandas as pd

from rrsm.chains.diagnostics import MAX_R_HAT, MIN_ESS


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


def mixed_in_all(nested: pd.DataFrame) -> pd.Series:
    """Whether R-hat and the ESS meet the standard in every quantity, and not the line's alone."""
    return (nested["r_hat_of_all"] <= MAX_R_HAT) & (nested["ess_of_all"] >= MIN_ESS)
