import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats
from scipy.spatial.distance import pdist
from support import dense_logits, kernel, small_model, softmax

import rrsm
from rrsm import model
from rrsm.paper import basis


def test_basis_matches_dense_algebra():
    small, _ = small_model()
    at = small.basis(0.3)
    q = kernel(small.knots, small.knots, 0.3)
    np.testing.assert_allclose(at.functions, kernel(small.coords, small.knots, 0.3))
    np.testing.assert_allclose(at.precision, q)
    np.testing.assert_allclose(at.cholesky, np.linalg.cholesky(q), atol=1e-12)
    assert at.log_determinant == pytest.approx(np.linalg.slogdet(q)[1])


def test_logits_in_blocks_match_dense_ones(monkeypatch):
    monkeypatch.setattr(basis, "CACHE_BLOCK", 1)
    small, p = small_model(sites=50)
    dense = dense_logits(small.coords, small.knots, p.mu, p.gamma, p.phi, p.w)
    np.testing.assert_allclose(p.logits(small.site_distances), dense)


def test_likelihood_matches_scipy():
    small, p = small_model()
    logits = p.logits(small.site_distances)
    ours = small.log_likelihood(logits) + small.log_constant
    expected = stats.multinomial.logpmf(small.counts, small.trials, softmax(logits))
    np.testing.assert_allclose(ours, expected)


@given(arrays(float, (3, 2, 4), elements=st.floats(-900, 900)))
def test_probabilities_are_a_softmax_however_large_the_logits(logits):
    np.testing.assert_allclose(model.probabilities(logits), softmax(logits), atol=1e-12)


def test_simulated_logits_have_the_predictive_process_covariance():
    rng = np.random.default_rng(0)
    coords, knots = rng.random((3, 2)), rng.random((4, 2))
    gamma, omega = np.array([[1, 0], [0.5, 1], [-1, 0.3]]), np.array([0.5, 2.0])
    fixed = {"classes": 4, "knots": knots, "mu": 0, "gamma": gamma, "omega": omega, "phi": 0.4}
    draws = np.array([rrsm.simulate(coords, seed=rng, **fixed).logits.ravel() for _ in range(2000)])
    b = kernel(coords, knots, 0.4)
    spatial = b @ np.linalg.solve(kernel(knots, knots, 0.4), b.T)
    expected = np.kron(spatial, gamma / omega @ gamma.T)
    error = np.sqrt((np.outer(np.diag(expected), np.diag(expected)) + expected**2) / len(draws))
    assert (np.abs(draws.T @ draws / len(draws) - expected) < 4 * error).all()


def test_simulated_counts_follow_the_logits():
    truth = rrsm.simulate(np.random.default_rng(0).random((5, 2)), trials=100_000, seed=1)
    p = softmax(truth.logits)
    assert (np.abs(truth.counts / 1e5 - p) < 4 * np.sqrt(p * (1 - p) / 1e5)).all()


def test_knot_layouts():
    coords = np.random.default_rng(0).random((300, 2)) * [4, 1]
    grid = rrsm.grid_knots([[0, 0], [1, 1]], 36)
    np.testing.assert_allclose(np.unique(grid), np.linspace(0, 1, 6))
    assert len(grid) == 36
    spread, random = rrsm.spread_knots(coords, 20), rrsm.random_knots(coords, 20)
    assert {*map(tuple, spread), *map(tuple, random)} <= set(map(tuple, coords))
    assert pdist(spread).min() > 2 * pdist(random).min() > 0
    np.testing.assert_array_equal(spread, rrsm.spread_knots(coords[::-1], 20))
    np.testing.assert_allclose(1000 * spread, rrsm.spread_knots(1000 * coords, 20))
