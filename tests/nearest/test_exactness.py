"""Geweke's test: with fresh data after each step, the parameters must follow their priors."""

from dataclasses import replace

import nearest_twin as twin
import numpy as np
import pytest
from scipy import special, stats
from support import softmax

from rrsm.chains import mcmc_stats
from rrsm.nearest import sampler as module
from rrsm.nearest.sampler import NearestSampler


def of_loadings(loadings):
    """The log of their variance, and the leading factor's share of it."""
    scatter = loadings.T @ np.linalg.solve(twin.between(len(loadings), False), loadings)
    return np.log(np.trace(scatter)), np.linalg.eigvalsh(scatter)[-1] / np.trace(scatter)


def worst_z(steps):
    rng = np.random.default_rng(7)
    model = twin.small_model(rng, sites=17, form="free")
    priors, knot = model.priors, twin.knot_of(model)
    sampler = NearestSampler(model)
    state = sampler.start(rng)
    for iteration in range(100):
        state = sampler.warm_up(rng, state, iteration, 100)
    # The data will change, so the step must suit more than those on which it was tuned.
    state, rows = replace(state, step_size=0.7 * state.step_size), []
    reference = np.sort([of_loadings(twin.prior_loadings(rng, 3, 2)) for _ in range(3000)], axis=0)
    for index in range(steps):
        state, draw = sampler.step(rng, replace(state, x=state.x.copy()))
        logits = draw["mu"] + draw["w"][knot] @ draw["gamma"].T
        logits += model.covariates.centred() @ draw["beta"].T
        counts = rng.multinomial(1, softmax(logits)).astype(float)
        sampler.target.data = sampler.target.data._replace(counts=sampler.target.batches(counts))
        if index % 3 == 0:
            rows.append(draw)

    def standard_normals(draw):
        root = twin.root(model.knots, draw["phi"], draw["alpha"])
        white = np.linalg.solve(root, draw["w"] * np.sqrt(draw["omega"]))
        found = of_loadings(draw["gamma"] / np.sqrt(draw["omega"]))
        ranks = [np.searchsorted(*pair) + 0.5 for pair in zip(reference.T, found, strict=True)]
        return np.r_[
            np.linalg.solve(np.linalg.cholesky(twin.between(3, False)), draw["mu"]) / priors.mu_sd,
            (draw["beta"] * model.covariates.scales).ravel() / priors.beta_sd,
            white[[0, 5, -1]].ravel(),
            special.ndtri(np.divide(ranks, len(reference) + 1)),
            special.ndtri(stats.gamma.cdf(draw["phi"], priors.phi[0], scale=1 / priors.phi[1])),
            (special.logit(draw["alpha"] / 2) - 0.7) / 0.5,
        ]

    normals = np.array([standard_normals(draw) for draw in rows[30:]])
    statistics = np.c_[normals, normals**2 - 1][None]
    return np.abs(statistics.mean(axis=(0, 1)) / mcmc_stats.mcse(statistics)).max()


@pytest.mark.slow
def test_the_sampler_passes():
    assert worst_z(3000) < 4


@pytest.mark.slow
def test_a_sampler_that_misjudges_the_momentum_s_energy_fails(monkeypatch):
    monkeypatch.setattr(module, "sum_of_squares", lambda momentum: 0.0)
    assert worst_z(1500) > 4
