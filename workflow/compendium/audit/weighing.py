"""Whether published numbers could have come from the code that gives some new runs.

A number is cleared as soon as it lies near the runs. It fails only by Student's prediction interval
from their own spread, so an error that the chains understate costs runs, and raises no alarm.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from rrsm._types import Array

FALSE_ALARMS = 0.0001
"""Of a whole audit, if Monte Carlo errors are normal. Heavier tails need the room up to 0.01."""
NEAR = 4
MOST_RUNS = 16


class Run(NamedTuple):
    values: Array
    errors: Array
    """By the run's own chains, or NaN."""


class Look(NamedTuple):
    """Where each number stands after so many runs."""

    runs: int
    mean: Array
    distance: Array
    """From that mean, in errors of the difference. A cleared number keeps the one it had then."""
    doubted: NDArray[np.bool_]
    failed: NDArray[np.bool_]


def looks(published: Array, steps: Array, runs: Iterable[Run], level: float) -> Iterator[Look]:
    """Takes runs while any number is in doubt. An honest one fails with a chance below `level`."""
    seen: list[Run] = []
    distance = np.full(published.shape, np.inf)
    doubted, failed = np.ones(published.shape, bool), np.zeros(published.shape, bool)
    for count, run in enumerate(islice(runs, MOST_RUNS), start=1):
        seen.append(run)
        values, errors = (np.array(each) for each in zip(*seen, strict=True))
        mean = values.mean(axis=0)
        gap = np.abs(published - mean) / np.sqrt(1 + 1 / count)
        by_chains = np.sqrt((errors**2).mean(axis=0))
        by_seeds = np.maximum(values.std(axis=0, ddof=1), steps) if count > 1 else np.nan
        with np.errstate(divide="ignore", invalid="ignore"):
            found = gap / np.fmax(by_chains, by_seeds)
        found[np.abs(published - mean) <= steps] = 0
        distance = np.where(doubted, found, distance)
        doubted = doubted & ~(distance <= NEAR)
        if count > 1:
            # The last look spends half of the level, the one before it a quarter, and so on.
            limit = stats.t.isf(level * 2.0 ** (count - MOST_RUNS - 1) / 2, count - 1)
            failed = failed | doubted & ~(gap <= limit * by_seeds)
            doubted = doubted & ~failed
        yield Look(count, mean, distance, doubted, failed)
        if not doubted.any():
            return
