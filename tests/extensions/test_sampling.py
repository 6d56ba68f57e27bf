"""Every extension's gradient, and Geweke's test of the chain that uses it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import differences, kernel, normal_scores, softmax, with_new_counts

import rrsm
from rrsm.chains import mcmc_stats
from rrsm.data.covariates import Covariates
from rrsm.hmc import dynamics, moves, ridges, shrinkage
from rrsm.hmc.mesh import mesh_knots
from rrsm.hmc.sampler import HmcSampler
from rrsm.model import Model

PRIORS = rrsm.Priors(mu_sd=1, gamma_sd=0.6, omega=(6, 4), phi=(4, 12), beta_sd=0.7)
CASES = ["free", "shared", "separate", "poisson", "residual", "wendland", "spde", "auto", "matern"]


def model_for(*cases):
    rng = np.random.default_rng(3)
    coords, counts = rng.random((10, 2)), rng.multinomial(2, np.ones(4) / 4, 10).astype(float)
    model = Model(coords, counts, rng.random((4, 2)), 2, PRIORS)
    table = pd.DataFrame({"height": rng.normal(900, 300, 10), "soil": list("aabbcabcaa")})
    for case in cases:
        if case in ("free", "shared", "separate"):
            changes = {"covariates": Covariates.of(table, 10, 3, case, None)}
        elif case in ("wendland", "spde"):
            changes = {"basis_kind": case, "knots": mesh_knots(coords, 6)}
        elif case == "matern":
            changes = {"basis_kind": case, "residual": True}
        elif case == "poisson":
            changes = {"offset": rng.normal(-1, 0.5, 10)}
        else:
            changes = {"shrinkage" if case == "auto" else case: True}
        model = replace(model, **changes)
    return model


@pytest.mark.parametrize(
    "cases", [*zip(CASES), ("shared", "poisson", "residual", "auto"), ("separate", "spde", "auto")]
)
def test_the_force_is_the_gradient_of_the_exact_likelihood(cases):
    model = model_for(*cases)
    sampler = HmcSampler(model)
    state = sampler.start(np.random.default_rng(0))
    surrogate = sampler.surrogate(state.pattern_range, 4)
    spread = np.eye(model.logit_count) + (model.shrinkage and model.offset is None)

    def exact(position):
        assessed = sampler.assess(surrogate, dynamics.evaluate(surrogate, position))
        assert abs(assessed.error) < 1e-3
        prior = stats.multivariate_normal.logpdf(assessed.parameters.mu, surrogate.mu_mean, spread)
        return assessed.log_likelihood.sum() + prior

    force = dynamics.evaluate(surrogate, state.position).force
    np.testing.assert_allclose(force, differences(exact, state.position, 2e-3), atol=1e-2)


@pytest.mark.parametrize("shape", [(1, 1), (4, 2), (4, 4), (9, 5)])
def test_the_shrinkage_prior_has_the_right_gradient_and_symmetries(shape):
    rng = np.random.default_rng(0)
    matrix, gradient, pooling = rng.standard_normal(shape), np.empty(shape), 1 / (shape[0] + 1)

    def density(values):
        return shrinkage.log_shrinkage_prior(pooling, values.reshape(shape), np.empty(shape))

    value = shrinkage.log_shrinkage_prior(pooling, matrix, gradient)
    np.testing.assert_allclose(gradient.ravel(), differences(density, matrix.ravel()), atol=1e-5)
    assert density(matrix @ np.linalg.qr(rng.random((shape[1],) * 2))[0]) == pytest.approx(value)
    with_the_first_class_as_control = np.r_[matrix[1:], 0 * matrix[:1]] - matrix[0]
    assert density(with_the_first_class_as_control) == pytest.approx(value)


@pytest.mark.parametrize("change", [ridges._stretch, ridges._change_range])
def test_a_ridge_move_reports_its_jacobian(change):
    sampler = HmcSampler(model_for("spde"))
    state = sampler.start(np.random.default_rng(0))
    surrogate = sampler.surrogate(state.pattern_range, 0)
    fixed = np.linspace(0.95, 0.3, len(sampler.model.knots))

    def moved(position):
        position = position.copy()
        return position, change(
            np.random.default_rng(4), surrogate, surrogate.blocks(position), fixed
        )

    end, reported = moved(state.position)
    nudged = [moved(state.position + nudge)[0] for nudge in 1e-7 * np.eye(len(end))]
    assert abs(reported) > 1e-3
    assert np.linalg.slogdet((nudged - end) / 1e-7)[1] == pytest.approx(reported, abs=1e-5)


def worst_z(case, steps, believed=None):
    """Data come from the model `case`, written out densely, and the sampler assumes `believed`."""
    rng, truth = np.random.default_rng(7), model_for(case)
    model = believed or truth
    chain = HmcSampler(model)
    state = chain.start(rng)
    for iteration in range(100):
        state = chain.warm_up(rng, state, iteration, 100)
    rows, mesh = [], truth.mesh and truth.mesh.functions(model.coords).toarray()
    for _ in range(100 + steps):
        state, draw = chain.step(rng, state)
        p, at = draw.parameters, chain.surrogate(state.pattern_range, state.level)
        at = at.blocks(state.position)
        basis = mesh if truth.mesh else kernel(model.coords, model.knots, p.phi, truth.basis_kind)
        logits = p.mu + basis @ p.w @ p.gamma.T
        if truth.covariates:
            logits += (truth.covariates.values - truth.covariates.values.mean(0)) @ draw.beta.T
        if truth.residual:
            between = kernel(model.knots, model.knots, p.phi, truth.basis_kind)
            kept = basis @ np.linalg.solve(between, basis.T)
            logits += np.sqrt(1 - np.diag(kept))[:, None] * at.white[4:] @ at.loadings.T
        if truth.offset is None:
            counts = rng.multinomial(2, softmax(logits))
            expected = 2 * softmax(logits)[:, :-1]
        else:
            expected = np.exp(logits + truth.offset[:, None])
            counts = rng.poisson(expected)
        mu, scales = p.mu, normal_scores(p.omega, *PRIORS.omega)
        if truth.shrinkage:
            every_class = np.r_[at.loadings, np.zeros((1, 2))]
            size = every_class.var(axis=0, ddof=1).sum()
            mu, scales = mu / np.sqrt(2), np.log(size / shrinkage.SIZE) / shrinkage.SPREAD
        range_score = normal_scores(p.phi, *PRIORS.phi)
        normals = np.r_[mu, scales, range_score, at.effects[:2], at.white[0], at.white[-1]]
        misfit = ((chain.model.counts[:, : model.logit_count] - expected) * np.tanh(logits)).sum()
        rows.append(np.r_[normals, normals**2 - 1, misfit])
        state = with_new_counts(chain, state, counts)
    statistics = np.array(rows)[None, 100:]
    return np.abs(statistics.mean(axis=(0, 1)) / mcmc_stats.mcse(statistics)).max()


@pytest.mark.parametrize("case", CASES)
def test_geweke(case, monkeypatch):
    # The Poisson prior is centred on the data, and this test needs one that is not.
    monkeypatch.setattr(Model, "empirical_logits", lambda model: np.zeros(model.logit_count))
    assert worst_z(case, 1200) < 4


def test_geweke_fails_when_the_sampler_drops_the_offset(monkeypatch):
    monkeypatch.setattr(Model, "empirical_logits", lambda model: np.zeros(model.logit_count))
    assert worst_z("poisson", 600, replace(model_for("poisson"), offset=np.zeros(10))) > 4


@pytest.mark.parametrize("broken", [False, True])
def test_geweke_with_ridge_moves_fails_only_without_their_jacobian(broken, monkeypatch):
    monkeypatch.setattr("rrsm.hmc.explorer.MANY_SITES", 0)
    if broken:
        stretch = ridges._stretch
        monkeypatch.setattr(ridges, "_stretch", lambda *arguments: 0 * stretch(*arguments))
    assert (worst_z("spde", 5000) > 4) == broken


def test_geweke_fails_when_resizing_drops_its_jacobian(monkeypatch):
    metropolis = moves.metropolis
    monkeypatch.setattr(moves, "metropolis", lambda *arguments: metropolis(*arguments[:-1], 0))
    assert worst_z("auto", 600) > 4


def test_geweke_fails_when_the_sampler_has_another_prior_than_auto():
    assert worst_z("auto", 600, model_for()) > 4
