"""Geweke's joint-distribution test.

Alternating a sampler's step with fresh data drawn from the likelihood leaves the joint law of
parameters and data invariant, so the parameters must follow their priors.
"""

from dataclasses import replace

import numpy as np
import pytest
from support import dense_logits, kernel, normal_scores, softmax, with_new_counts

import rrsm
from rrsm._families import make_sampler
from rrsm.chains import mcmc_stats
from rrsm.hmc import field, sampler
from rrsm.model import Model

USUAL = rrsm.Priors(mu_sd=1, gamma_sd=0.8, omega=(4, 4), phi=(3, 8))
SMALL_PRECISION = replace(USUAL, omega=(4, 60))


def worst_z(name, priors, steps, believed=None):
    """The largest z-score among statistics with mean zero. The sampler may believe other priors."""
    rng = np.random.default_rng(7)
    coords, knots = rng.random((10, 2)), rng.random((4, 2))
    counts = rng.multinomial(1, np.ones(4) / 4, len(coords)).astype(float)
    chain = make_sampler(name, Model(coords, counts, knots, 2, believed or priors))
    state = chain.start(rng)
    for iteration in range(100):
        state = chain.warm_up(rng, state, iteration, 100)
    rows = []
    for _ in range(200 + steps):
        state, draw = chain.step(rng, state)
        p = draw.parameters
        logits = dense_logits(coords, knots, p.mu, p.gamma, p.phi, p.w)
        shares = softmax(logits)
        rows.append((p, ((counts - shares)[:, :-1] * logits).sum()))
        counts = rng.multinomial(1, shares)
        state = with_new_counts(chain, state, counts)

    below = np.tril_indices(3, -1, 2)

    def standard_normals(p):
        white = np.linalg.cholesky(kernel(knots, knots, p.phi)).T @ p.w * np.sqrt(p.omega)
        free = p.gamma[below]
        return np.r_[p.mu / priors.mu_sd, free / priors.gamma_sd, white[0], white[-1]]

    draws, residual = zip(*rows[200:], strict=True)
    normals = np.c_[
        [standard_normals(p) for p in draws],
        normal_scores([p.omega for p in draws], *priors.omega),
        normal_scores([p.phi for p in draws], *priors.phi),
    ]
    statistics = np.c_[normals, normals**2 - 1, residual][None]
    return np.abs(statistics.mean(axis=(0, 1)) / mcmc_stats.mcse(statistics)).max()


@pytest.mark.parametrize("name", ["hmc", "laplace-mh"])
@pytest.mark.parametrize("priors", [USUAL, SMALL_PRECISION], ids=["usual", "small precision"])
def test_exact_samplers_pass(name, priors):
    assert worst_z(name, priors, 3000) < 4


def test_skew_normal_proposals_are_exact():
    assert worst_z("skew-mh", SMALL_PRECISION, 2000) < 4


def test_nested_laplace_fails_at_a_small_precision():
    assert worst_z("nested-laplace", SMALL_PRECISION, 1500) > 4


@pytest.mark.parametrize("name", ["hmc", "laplace-mh"])
def test_a_sampler_without_the_jacobian_of_log_phi_fails(name):
    # Leaving out that Jacobian, phi, is the same as lowering the prior's shape by one.
    assert worst_z(name, USUAL, 1500, believed=replace(USUAL, phi=(2, 8))) > 4


@pytest.fixture
def crude_surrogate(monkeypatch):
    monkeypatch.setattr(field, "LEVELS", (field.Level(0.45, 1.0, np.inf),))


def test_hmc_is_exact_however_crude_its_surrogate(crude_surrogate):
    assert worst_z("hmc", USUAL, 3000) < 4


def test_that_is_owed_to_the_exact_test(crude_surrogate, monkeypatch):
    monkeypatch.setattr(sampler.Assessed, "error", 0.0)
    assert worst_z("hmc", USUAL, 1500) > 4


def test_hmc_is_exact_when_most_of_its_moves_are_flips(monkeypatch):
    monkeypatch.setattr(sampler.HmcState, "flip_effort", 0.8)
    assert worst_z("hmc", USUAL, 2000) < 4
