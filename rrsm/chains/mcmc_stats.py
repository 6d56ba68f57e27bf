"""The one doorway to ArviZ. Arrays have the axes (chain, draw, ...)."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._types import Array

FEWEST_DRAWS = 8


def _arviz(statistic: str, draws: Array, **options: Any) -> Array:
    from arviz_stats.base import array_stats  # slow to import

    if draws.shape[1] < FEWEST_DRAWS:
        return np.full(draws.shape[2:], np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(
            getattr(array_stats, statistic)(draws, chain_axis=0, draw_axis=1, **options)
        )


def r_hat(draws: Array) -> Array:
    """Rank-normalised split R-hat. A single chain is compared with itself, half against half."""
    if len(draws) == 1:
        half = draws.shape[1] // 2
        draws = np.stack([draws[0, :half], draws[0, half : 2 * half]])
    return _arviz("rhat", draws)


def bulk_ess(draws: Array) -> Array:
    return _arviz("ess", draws, method="bulk")


def tail_ess(draws: Array) -> Array:
    return _arviz("ess", draws, method="tail", prob=(0.05, 0.95))


def mean_ess(draws: Array) -> Array:
    return _arviz("ess", draws, method="mean")


def mcse(draws: Array) -> Array:
    """The Monte Carlo standard error of the mean."""
    return _arviz("mcse", draws, method="mean")


def leave_one_out_weights(log_likelihood: Array, efficiency: float) -> tuple[Array, float]:
    """Pareto-smoothed log weights, and Pareto k, from one site's log likelihood in each draw."""
    from arviz_stats.base import array_stats

    try:
        with np.errstate(all="ignore"):
            log_weights, k = array_stats.psislw(log_likelihood, r_eff=efficiency)
        if not np.isnan(log_weights).any():
            return log_weights, float(k)
    except ValueError:
        pass
    # The tail is too short, flat or tied to fit. That is harmless only if nothing varies.
    return -log_likelihood, 0.0 if np.ptp(log_likelihood) < 1e-9 else np.inf
