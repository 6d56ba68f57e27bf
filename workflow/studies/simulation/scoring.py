"""Scoring the ranks of one data set, precisely enough to tell which of them predicts best."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebfit, chebpts1, chebval

import rrsm
from compendium.fits import Row, fit_and_diagnose, run_and_diagnose
from rrsm._types import Array
from rrsm.chains import mcmc_stats
from rrsm.chains.criteria import PARETO_LIMIT
from rrsm.hmc.predictor import Predictor
from rrsm.paper.basis import correlation, distances
from rrsm.paper.model import probabilities

from .choices import contending
from .design import Dataset

SPARE = 1.15  # times the draws that seem to be needed, since the error is itself an estimate
RANGES, DRAWS_AT_ONCE = 9, 200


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
    chances = _label_probabilities(draws, fit.sites(data.test), data.test_counts)
    means = chances.mean(axis=0)
    ratios = (chances @ (1 / means)).reshape(chains, -1)
    return float(np.log(means).sum()), float(mcmc_stats.mcse(ratios))


def _label_probabilities(draws: Predictor, sites: Array, counts: Array) -> Array:
    """By draw and site.

    The basis is smooth in the log of the range, so it is interpolated between a few ranges, in
    single precision. That is four times as quick as the library, and moves the lpd by about 0.001.
    """
    logs, distance = np.log(draws.phi), distances(sites, draws.knots)
    middle, half = (logs.max() + logs.min()) / 2, max(np.ptp(logs) / 2, 0.1)
    nodes = chebpts1(RANGES)
    shares = chebval((logs - middle) / half, chebfit(nodes, np.eye(RANGES), RANGES - 1))
    bases = [correlation(distance, phi, draws.smoothness) for phi in np.exp(middle + half * nodes)]
    basis = np.hstack(bases, dtype=np.float32)
    chances = np.empty((len(logs), len(sites)))
    for part in np.array_split(np.arange(len(logs)), math.ceil(len(logs) / DRAWS_AT_ONCE)):
        weights = np.einsum("rd,dku->rkdu", shares[:, part], draws.w[part]).astype(np.float32)
        factors = (basis @ weights.reshape(basis.shape[1], -1)).reshape(len(sites), len(part), -1)
        for own, index in zip(factors.swapaxes(0, 1), part, strict=True):
            logits = (draws.mu[index] + own @ draws.gamma[index].T).astype(np.float32)
            chances[index] = np.einsum("ic,ic->i", probabilities(logits), counts)
    return chances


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
