"""Scoring the ranks of one data set, precisely enough to tell which of them predicts best."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import rrsm
from compendium.fits import Row, fit_and_diagnose, run_and_diagnose
from rrsm.chains import mcmc_stats
from rrsm.chains.criteria import PARETO_LIMIT
from rrsm.paper.basis import distances, project
from rrsm.paper.model import probabilities

from .choices import contending
from .design import Dataset

SPARE = 1.15  # times the draws that seem to be needed, since the error is itself an estimate


class Scored(NamedTuple):
    fit: rrsm.Fit
    row: Row


def lpd_and_error(fit: rrsm.Fit, data: Dataset, most_draws: int) -> tuple[float, float]:
    """The test lpd, from evenly spaced draws of each chain, and its Monte Carlo error.

    To first order, a draw moves a site's term by its probability of the label over the mean of
    those. So the error is that of the mean of these ratios' sum.
    """
    chains, length = fit.posterior.sizes["chain"], fit.posterior.sizes["draw"]
    spaced = slice(None, None, math.ceil(chains * length / most_draws))
    draws = replace(fit, posterior=fit.posterior.isel(draw=spaced)).predictor()
    # Single precision makes this three times as quick, and moves the lpd by under 0.001.
    distance: Any = distances(fit.sites(data.test), draws.knots).astype(np.float32)
    chances = np.empty((len(draws.phi), len(distance)))
    for index, (phi, w) in enumerate(zip(draws.phi, draws.w.astype(np.float32), strict=True)):
        factors = project(distance, float(phi), w, draws.smoothness)
        logits = (draws.mu[index] + factors @ draws.gamma[index].T).astype(np.float32)
        chances[index] = np.einsum("ic,ic->i", probabilities(logits), data.test_counts)
    means = chances.mean(axis=0)
    ratios = (chances @ (1 / means)).reshape(chains, -1)
    return float(np.log(means).sum()), float(mcmc_stats.mcse(ratios))


def fit_and_score(
    name: str, data: Dataset, sampling: Mapping[str, Any], test_draws: int, **model: Any
) -> Scored:
    """By WAIC, by PSIS-LOO and at the test sites. `test_draws` bounds the draws used there."""
    fit, diagnostics = fit_and_diagnose(
        name, data.train, data.train_counts, sampling, residual=False, knots=data.knots, **model
    )
    return Scored(fit, {"rank": model["rank"], **_scores(fit, data, test_draws), **diagnostics})


def settle_best(
    ranks: Sequence[Scored], data: Dataset, test_draws: int, most_error: float, extensions: int
) -> list[Scored]:
    """Lengthen each fit that may be the best, until its test lpd is within `most_error`.

    A fit stops short of that once it has `test_draws` draws.
    """
    ranks = list(ranks)
    while True:
        lpd, errors = (np.array([each.row[key] for each in ranks]) for key in ("lpd", "lpd_mcse"))
        lacking = {
            int(index): more
            for index in np.flatnonzero(contending(lpd, errors))
            if (more := _draws_lacking(ranks[index].row, test_draws, most_error)) > 0
        }
        if not lacking:
            return ranks
        for index, more in lacking.items():
            ranks[index] = _lengthened(ranks[index], data, more, test_draws, extensions)


def _draws_lacking(row: Row, test_draws: int, most_error: float) -> int:
    """In each chain."""
    if not row["lpd_mcse"] > most_error:
        return 0
    needed = math.ceil(SPARE * row["draws"] * (row["lpd_mcse"] / most_error) ** 2)
    return min(needed, test_draws // row["chains"]) - row["draws"]


def _lengthened(old: Scored, data: Dataset, more: int, test_draws: int, extensions: int) -> Scored:
    name, sampling = old.row["fit"], {"draws": more, "extensions": extensions}
    fit, diagnostics = run_and_diagnose(name, old.row["sampler"], old.fit.extend, sampling)
    diagnostics["seconds"] = round(diagnostics["seconds"] + old.row["seconds"], 1)
    return Scored(fit, old.row | _scores(fit, data, test_draws) | diagnostics)


def _scores(fit: rrsm.Fit, data: Dataset, test_draws: int) -> Row:
    waic, loo, (lpd, error) = fit.waic(), fit.loo(), lpd_and_error(fit, data, test_draws)
    return {
        "waic": waic.elpd,
        "waic_se": waic.se,
        "waic_mcse": waic.mcse,
        "loo": loo.elpd,
        "loo_se": loo.se,
        "high_pareto_k": int((np.asarray(loo.pareto_k) > PARETO_LIMIT).sum()),
        "lpd": lpd,
        "lpd_mcse": error,
    }
