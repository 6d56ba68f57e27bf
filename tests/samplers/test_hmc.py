import os
import subprocess
import sys
from dataclasses import asdict, replace

import numpy as np
import pytest
from support import differences, kernel, log_joint, small_model

import rrsm
from rrsm.hmc import dynamics, field, loadings, warmup
from rrsm.hmc.sampler import HmcSampler

DENSE = len(field.LEVELS) - 1
PRIOR = loadings.LoadingsPrior(0.7, 4.0, 3.0)


def started(level=0, **sizes):
    sampler = HmcSampler(small_model(**sizes)[0])
    state = sampler.start(np.random.default_rng(0))
    return sampler, state, sampler.surrogate(state.pattern_range, level)


@pytest.mark.parametrize(("level", "tolerance"), [(0, 0.03), (2, 0.003), (DENSE, 1e-4)])
def test_the_sparse_field_approaches_the_dense_one(level, tolerance):
    sampler, _, surrogate = started(level, sites=80, knots=120, classes=11, rank=9)
    model, white = sampler.model, np.random.default_rng(1).standard_normal((120, 9))
    field.make_ready(surrogate.field, np.log(0.23))
    field.spread(surrogate.field, np.log(0.23), white, surrogate.values, surrogate.slopes)
    factor = np.linalg.cholesky(kernel(model.knots, model.knots, 0.23))
    dense = kernel(model.coords, model.knots, 0.23) @ np.linalg.solve(factor.T, white)
    np.testing.assert_allclose(surrogate.values[120:, :9], dense, atol=tolerance)
    assert level > 0 or len(surrogate.field.neighbours) < 0.4 * (80 * 120 + 120 * 119 / 2)


@pytest.mark.parametrize(("classes", "rank"), [(2, 1), (4, 2), (11, 9)])
def test_the_force_is_the_gradient(classes, rank):
    _, state, surrogate = started(classes=classes, rank=rank)

    def data_term(position):
        point = dynamics.evaluate(surrogate, position)
        return point.log_likelihood - 0.5 * point.mu @ point.mu / 1.3**2

    force = dynamics.evaluate(surrogate, state.position).force
    np.testing.assert_allclose(force, differences(data_term, state.position, 2e-3), atol=5e-3)


@pytest.mark.parametrize("shape", [(1, 1), (4, 2), (4, 4), (7, 5)])
def test_the_loadings_prior_has_the_right_gradient_and_symmetries(shape):
    rng = np.random.default_rng(0)
    matrix, gradient = rng.standard_normal(shape) + 2 * np.eye(*shape), np.empty(shape)

    def density(values):
        return loadings.log_prior(PRIOR, values.reshape(shape), np.empty(shape))

    value = loadings.log_prior(PRIOR, matrix, gradient)
    np.testing.assert_allclose(gradient.ravel(), differences(density, matrix.ravel()), atol=1e-4)
    rotation = np.linalg.qr(rng.standard_normal((shape[1], shape[1])))[0]
    assert density(matrix @ rotation) == pytest.approx(value)
    for factor in range(shape[1]):
        assert density(matrix + loadings.reflection(matrix, factor)) == pytest.approx(value)


def test_the_target_is_the_papers_posterior_times_the_jacobian():
    """With the Jacobian taken numerically, from a position to the parameters and the rotation."""
    sampler, state, surrogate = started(DENSE, sites=10, knots=3)
    original = small_model(sites=10, knots=3)[0]

    def natural(position):
        p = sampler.assess(surrogate, dynamics.evaluate(surrogate, position)).parameters
        first_row = surrogate.blocks(position).loadings[0]
        angle = np.arctan2(first_row[1], first_row[0])
        return np.r_[p.mu, p.gamma[np.tril_indices(3, -1, 2)], p.omega, p.phi, p.w.ravel(), angle]

    def gap(position):
        assessed = sampler.assess(surrogate, dynamics.evaluate(surrogate, position))
        jacobian = np.linalg.slogdet(differences(natural, position, 1e-3))[1]
        paper = log_joint(original, **asdict(assessed.parameters)) + jacobian
        return assessed.point.log_density + assessed.error - paper

    noise = np.random.default_rng(1).normal(0, 0.2, (5, len(state.position)))
    assert np.ptp([gap(state.position + shift) for shift in noise]) < 2e-3


@pytest.mark.parametrize("factor", [None, 0, 1])
def test_trajectories_and_flips_retrace_their_steps(factor):
    _, state, surrogate = started()
    momentum = np.random.default_rng(1).standard_normal(len(state.position))
    initial, point, scales = (
        momentum.copy(),
        dynamics.evaluate(surrogate, state.position),
        state.scales,
    )
    if factor is not None:
        held = scales.loadings.copy()
        held[: factor + 1] = held[:, : factor + 1] = 0
        scales = scales._replace(loadings=held)
    for leg in range(2):
        matrix = surrogate.blocks(point.position).loadings
        shift = 0 * matrix if factor is None else loadings.reflection(matrix, factor)
        point = dynamics.leapfrog(surrogate, scales, point, momentum, 0.1, 15, shift)
        momentum *= -1
        assert leg or np.abs(point.position - state.position).max() > 0.5
    np.testing.assert_allclose(point.position, state.position, atol=1e-4)
    np.testing.assert_allclose(momentum[-18:], initial[-18:], atol=1e-4)


def test_a_table_cache_too_small_for_a_trajectory_changes_nothing(monkeypatch):
    def draws():
        model = small_model()[0]
        options = {"knots": model.knots, "draws": 20, "warmup": 20, "chains": 1}
        return rrsm.fit(model.coords, model.counts, **options).posterior

    roomy = draws()
    monkeypatch.setattr(field, "TABLE_BYTES", 1)
    assert draws().identical(roomy)


def test_large_counts_raise_the_accuracy_and_keep_the_exact_test_passing():
    coords = np.random.default_rng(0).random((150, 2))
    truth = rrsm.simulate(coords, classes=3, rank=1, knots=100, trials=300, phi=0.2, seed=1)
    fit = rrsm.fit(coords, truth.counts, rank=1, knots=truth.knots, chains=1, draws=80, warmup=150)
    assert fit.cursors[0].state["level"] > 0
    assert fit.blocks().acceptance["exact"] > 0.7
    assert np.abs(fit.logits(coords).mean(("chain", "draw")) - truth.logits).mean() < 0.2


@pytest.mark.parametrize(("level", "reached"), [(0, DENSE - 1), (DENSE - 1, DENSE)])
def test_the_dense_field_is_the_last_resort(level, reached):
    sampler, state, _ = started()
    state = replace(state, level=level, errors=np.array([-1e3, 0, 1e3]))
    assert warmup.retune(np.random.default_rng(0), sampler.explorer, state).level == reached


def test_the_run_that_compiles_gives_the_draws_of_later_runs(tmp_path):
    script = (
        "import numpy as np, rrsm; x = np.random.default_rng(0).random((60, 2)); "
        "fit = rrsm.fit(x, (4 * x[:, 0]).astype(int), knots=30, draws=3, warmup=15, chains=1); "
        "print(fit.posterior.mu.values.tolist())"
    )
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-W", "ignore", "-c", script]
    first, second = (subprocess.check_output(command, env=environment) for _ in range(2))
    assert first == second
