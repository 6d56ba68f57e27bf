"""From the scores of every fit to the choices of rank and what they cost."""

from __future__ import annotations

import numpy as np
import pandas as pd

from rrsm._types import Array

CLEAR_LEAD = 3  # Monte Carlo errors of the difference between two ranks' test lpd


def contending(lpd: Array, errors: Array) -> Array:
    """Which of one data set's ranks may predict best. None does, if one has a clear lead."""
    best = lpd.argmax()
    near = lpd[best] - lpd < CLEAR_LEAD * np.hypot(errors, errors[best])
    return near & (near.sum() > 1)


def choices(fits: pd.DataFrame, true_rank: int) -> pd.DataFrame:
    """The rank that each way of choosing gives, a row a data set."""
    scores = fits.pivot(index="dataset", columns="rank", values=["waic", "loo", "lpd"])
    names = {"waic": "WAIC", "loo": "PSIS-LOO", "lpd": "Test lpd"}
    chosen = pd.DataFrame({name: scores[key].idxmax(axis=1) for key, name in names.items()})
    return chosen.assign(**{"True rank": true_rank, "Full rank": fits["rank"].max()})


def losses(fits: pd.DataFrame, true_rank: int) -> pd.DataFrame:
    """Each choice's test lpd less that of the best rank, a row a data set."""
    lpd = fits.set_index(["dataset", "rank"])["lpd"]
    achieved = choices(fits, true_rank).apply(lambda ranks: lpd[list(ranks.items())].to_numpy())
    return achieved.sub(achieved.pop("Test lpd"), axis=0)


def fixed_losses(fits: pd.DataFrame) -> pd.DataFrame:
    """The same for always using one rank, with a column for each rank."""
    lpd = fits.pivot(index="dataset", columns="rank", values="lpd")
    return lpd.sub(lpd.max(axis=1), axis=0)
