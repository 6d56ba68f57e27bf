"""Choosing the rank by the paper's ternary search."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd
from numpy.typing import ArrayLike

from .data.inputs import checked_inputs
from .errors import InputError, Notice, whole_number
from .fitting import fit
from .model import checked_rank
from .result import Fit

HIGHEST_BY_DEFAULT = 15


class Score(NamedTuple):
    """Lower is better."""

    value: float
    error: float = 0.0
    """Its Monte Carlo standard error."""


def next_ranks(scores: Mapping[int, Score], low: int, high: int) -> list[int]:
    """The ranks to fit next, given the scores so far; none when the search is over.

    Each round compares two ranks that cut the bracket in thirds, and drops the end beyond the
    worse. The higher rank must win by twice the Monte Carlo error, so that noise alone does not
    send the search to the costly end. Nor is the best rank so far ever dropped for a worse pair.
    """
    best: int | None = None
    while high - low > 2:
        third = (high - low) // 3
        left, right = low + third, high - third
        if missing := [rank for rank in (left, right) if rank not in scores]:
            return missing
        best = min(filter(None, (best, left, right)), key=lambda rank: scores[rank].value)
        go_up = _beats(scores[right], scores[left])
        if not left <= best <= right and _beats(scores[best], scores[right if go_up else left]):
            go_up = best > right
        low, high = (left + 1, high) if go_up else (low, right - 1)
    return [rank for rank in range(low, high + 1) if rank not in scores]


def _beats(first: Score, second: Score) -> bool:
    noise = math.hypot(first.error, second.error)
    return first.value < second.value - (2 * noise if math.isfinite(noise) else 0.0)


def ternary_search(score: Callable[[int], Score], low: int, high: int) -> dict[int, Score]:
    """The score of each rank tried, in the order tried. No rank is scored twice."""
    if whole_number("low", low, 1) > whole_number("high", high, 1):
        raise InputError(f"The lowest rank, {low}, is above the highest, {high}; swap them.")
    scores: dict[int, Score] = {}
    while ranks := next_ranks(scores, low, high):
        scores.update((rank, score(rank)) for rank in ranks)
    return scores


@dataclass(frozen=True)
class Selection:
    fit: Fit
    """The best of the fits tried."""
    table: pd.DataFrame
    """A row a rank, in the order tried, of `order`, `rank`, `deviance`, `mcse`, `r_hat`, `ess`."""
    criterion: str

    @property
    def rank(self) -> int:
        return self.fit.rank


def search_row(candidate: Fit, criterion: str = "waic") -> dict[str, float]:
    """What the search records of a fit."""
    estimate = candidate.waic() if criterion == "waic" else candidate.loo()
    return {
        "rank": candidate.rank,
        "deviance": estimate.deviance,
        "mcse": 2 * estimate.mcse,
        "r_hat": candidate.convergence.r_hat,
        "ess": candidate.convergence.ess,
    }


def select_rank(
    coords: ArrayLike,
    labels: ArrayLike,
    *,
    low: int = 1,
    high: int | None = None,
    criterion: str = "waic",
    **options: Any,
) -> Selection:
    """Search the ranks from `low` to `high` (by default 15, or full rank if that is less).

    `criterion` is "waic" or "loo", and `options` go to `rrsm.fit`. A `checkpoint` is the stem of
    one file for each rank.
    """
    if criterion not in ("waic", "loo"):
        raise InputError(f"criterion is {criterion!r}; choose waic or loo.")
    if "rank" in options:
        raise InputError("The search chooses the rank; give low and high in place of rank.")
    poisson = options.get("likelihood") == "poisson"
    given = [options.get(name) for name in ("classes", "crs", "covariates", "offset")]
    with warnings.catch_warnings(action="ignore", category=Notice):  # each fit gives them again
        classes = len(checked_inputs(coords, labels, *given, poisson=poisson).classes)
    if high is None:
        high = min(HIGHEST_BY_DEFAULT, max(1, classes - (not poisson)))
    else:
        high = checked_rank(high, classes, poisson=poisson)
    stem = options.pop("checkpoint", None)
    rows: list[dict[str, float]] = []
    best: list[Fit] = []  # only the best fit is kept, since each may be large

    def score(rank: int) -> Score:
        checkpoint = None if stem is None else f"{stem}.rank{rank}"
        candidate = fit(coords, labels, rank=rank, checkpoint=checkpoint, **options)
        row = {"order": len(rows) + 1, **search_row(candidate, criterion)}
        if all(row["deviance"] < other["deviance"] for other in rows):
            best[:] = [candidate]
        rows.append(row)
        return Score(row["deviance"], row["mcse"])

    ternary_search(score, low, high)
    return Selection(best[0], pd.DataFrame(rows), criterion)
