"""The paper's claims about the forest study, and the rule that judges each."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression

from compendium.results import Results
from compendium.verdicts import (
    INCONCLUSIVE,
    NOT_COMPARABLE,
    REPRODUCED,
    Claim,
    above,
    all_of,
    within,
)

# The paper's words, as numbers.
MOST_BOW = 0.1  # a curve's departure from a straight line, as a share of its top
MOST_WAIC_LOST = 10  # by the search's choice, against the best rank
LEAST_VALLEY = 0.9  # the share of WAIC's variance over the ranks


def judge(results: Results) -> list[Claim]:
    real = results.record("forest_source")["kind"] != "stand-in"
    ranks = results.table("waic_by_rank")
    return [
        cost_claim(results.table("cycle_time"), real),
        search_claim(ranks, real).resting_on(ranks),
    ]


def cost_claim(cycles: pd.DataFrame, real_plots: bool) -> Claim:
    ranks, seconds = cycles["rank"].to_numpy(), cycles["seconds"].to_numpy()
    means = cycles.groupby("rank")["seconds"].mean()
    found = (
        f"A cycle takes {means.iloc[0]:.2f} s at rank {means.index[0]}, and {means.iloc[-1]:.2f} s "
        f"at rank {means.index[-1]}"
    )
    verdict = NOT_COMPARABLE
    if len(means) >= 3:
        (curvature, _, _), covariance = np.polyfit(ranks, seconds, 2, cov=True)
        to_bow = np.ptp(ranks) ** 2 / 4 / means.iloc[-1]
        bow, error = curvature * to_bow, math.sqrt(covariance[0, 0]) * to_bow
        found += (
            ". A parabola fitted to the times departs from a straight line by "
            f"{abs(bow):.0%} of the longest time (se {error:.0%})"
        )
        verdict = within(bow, error, MOST_BOW) if real_plots else NOT_COMPARABLE
    return Claim(
        "cost-linear-in-rank",
        "The time of a cycle is linear in the rank.",
        "Cycles took 0.12, 0.59 and 1.48 s on a much larger computer. Their ranks are lost.",
        f"{found}.",
        verdict,
        "cycle_time.csv. Counted as reproduced if a fitted parabola leaves the straight line "
        f"between its ends by under {MOST_BOW:.0%} of the longest time (our threshold). The "
        "seconds themselves cannot be compared.",
        f"up to {cycles.groupby('rank')['seconds'].sem().max():.3f} s in a mean time",
    )


def search_claim(ranks: pd.DataFrame, real_plots: bool) -> Claim:
    """Among noise a search often meets the lowest value by luck, so WAIC must form a valley too."""
    tried = ranks[ranks["order"].notna()]
    chosen = tried.loc[tried["deviance"].idxmin()]
    found = (
        f"The search made {len(tried)} fits and chose rank {chosen['rank']:.0f}, whose WAIC is "
        f"{chosen['deviance']:.1f}. "
    )
    if len(tried) == len(ranks):
        found += "No other rank was fitted, so there is nothing to judge its choice by."
        verdict = INCONCLUSIVE
    else:
        rival = ranks.loc[ranks["deviance"].drop(chosen.name).idxmin()]
        gap = chosen["deviance"] - rival["deviance"]
        error, valley = math.hypot(chosen["mcse"], rival["mcse"]), valley_share(ranks)
        found += (
            f"Of the other {len(ranks) - 1} ranks the best is {rival['rank']:.0f}, whose WAIC is "
            f"{abs(gap):.1f} {'lower' if gap > 0 else 'higher'} (se {error:.1f}). A curve with a "
            f"single valley explains {valley:.1%} of WAIC's variance over the ranks."
        )
        is_valley = REPRODUCED if valley >= LEAST_VALLEY else INCONCLUSIVE
        verdict = all_of([above(-gap, error, -MOST_WAIC_LOST), is_valley])
    return Claim(
        "ternary-search",
        "A ternary search finds a reasonable rank from nine fits.",
        "The paper fits nine ranks. The one that it chose is lost from our copy.",
        found,
        verdict if real_plots else NOT_COMPARABLE,
        "waic_by_rank.csv. Counted as reproduced if no rank beats the chosen one by "
        f"{MOST_WAIC_LOST} in WAIC, and a single valley explains {LEAST_VALLEY:.0%} of the "
        "variance (both thresholds are ours). The number of fits is not judged, since a search "
        "of 15 ranks never needs more than eight.",
        f"up to {ranks['mcse'].max():.1f} in a WAIC",
    )


def valley_share(ranks: pd.DataFrame) -> float:
    """The R-squared of the best curve that first falls and then rises."""
    waic = ranks.sort_values("rank")["deviance"].to_numpy()
    curves = (
        np.r_[isotonic_regression(waic[:k], increasing=False).x, isotonic_regression(waic[k:]).x]
        for k in range(1, len(waic))
    )
    return float(1 - min(np.mean((waic - curve) ** 2) for curve in curves) / waic.var())
