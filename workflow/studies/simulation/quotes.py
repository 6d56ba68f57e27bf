"""What the book says of the simulation study."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from compendium.results import Results
from rrsm._types import Array

from .choices import CLEAR_LEAD, choices, contending, fixed_losses, losses

REDRAWS = 2000


def quotes(results: Results) -> dict[str, Any]:
    fits, design = results.table("simulation_fits"), results.settings()["design"]
    waic = fits.pivot(index="dataset", columns="rank", values="waic").to_numpy(copy=True)
    waic.sort(axis=1)
    loss, fixed = losses(fits, design["rank"]), fixed_losses(fits)
    chosen = choices(fits, design["rank"])
    over_waic = fixed.sub(loss["WAIC"], axis=0)
    by_rank = {"loss": -fixed.mean(), "over_waic": over_waic.mean(), "se": over_waic.sem()}
    return {
        "datasets": len(waic),
        "training_sites": design["grid_side"] ** 2 - design["test_sites"],
        "unreliable_sites": fits["high_pareto_k"].mean(),
        "waic_loss": -loss["WAIC"].mean(),
        "waic_loss_se": loss["WAIC"].sem(),
        "full_rank_loss": -loss["Full rank"].mean(),
        "fixed": pd.DataFrame(by_rank).reset_index(),
        "beat_waic": list(fixed.columns[over_waic.mean() > 0]),
        "waic_margin": np.median(waic[:, -1] - waic[:, -2]),
        "waic_error": fits["waic_mcse"].median(),
        "waic_over_loo": (fits["waic"] - fits["loo"]).mean(),
        "criteria_differ": (chosen["WAIC"] != chosen["PSIS-LOO"]).sum(),
        "waic_noise": noise_in_waic(fits, design["rank"]),
        "noise": noise_in_the_best(fits, design["rank"]),
    }


def _with_error_again(scores: Array, errors: Array) -> Array:
    """By redraw, data set and rank. The errors come in opposite pairs, so their mean is zero."""
    noise = errors * np.random.default_rng(0).standard_normal((REDRAWS, *scores.shape))
    return scores + np.concatenate([noise, -noise])


def noise_in_waic(fits: pd.DataFrame, true_rank: int) -> dict[str, float]:
    """How many of WAIC's choices its Monte Carlo error changes, and how many then miss."""
    wide = fits.pivot(index="dataset", columns="rank", values=["waic", "waic_mcse"])
    waic, true = wide["waic"].to_numpy(), wide["waic"].columns.get_loc(true_rank)
    redrawn = _with_error_again(waic, wide["waic_mcse"].to_numpy()).argmax(axis=2)
    return {
        "changed": (redrawn != waic.argmax(axis=1)).mean(),
        "misses": (waic.argmax(axis=1) != true).sum(),
        "misses_again": (redrawn != true).sum(axis=1).mean(),
    }


def noise_in_the_best(fits: pd.DataFrame, true_rank: int) -> dict[str, float]:
    """What the Monte Carlo error of the test lpd does to the best rank, and so to every loss.

    We add that error to the scores once more. `changed` is the share of the data sets in which
    another rank is then the best, and `rise` is how much the best score gains on average.
    """
    wide = fits.pivot(index="dataset", columns="rank", values=["lpd", "lpd_mcse"])
    lpd, errors = wide["lpd"].to_numpy(), wide["lpd_mcse"].to_numpy()
    close = np.array([contending(*each) for each in zip(lpd, errors, strict=True)])
    redrawn = _with_error_again(lpd, errors)
    true = wide["lpd"].columns.get_loc(true_rank)
    behind = (lpd - lpd[:, [true]]) / np.hypot(errors, errors[:, [true]])
    return {
        "clear_lead": CLEAR_LEAD,
        "close": close.any(axis=1).sum(),
        "largest_if_close": errors[close].max(initial=0),
        "median": np.median(errors),
        "changed": (redrawn.argmax(axis=2) != lpd.argmax(axis=1)).mean(),
        "rise": (redrawn.max(axis=2) - lpd.max(axis=1)).mean(),
        "true_rank_beaten": (behind.max(axis=1) > CLEAR_LEAD).sum(),
    }
