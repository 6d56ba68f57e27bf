import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats
from scipy.spatial.distance import cdist
from sklearn.gaussian_process import GaussianProcessRegressor, kernels
from support import differences, kernel

import rrsm
from rrsm.related import gaussian
from rrsm.related.gaussian.data import Data
from rrsm.related.gaussian.outcomes import Coregional, SpaceVarying
from rrsm.related.gaussian.single import Relevance, Spatial

RNG = np.random.default_rng(1)
COORDS, KNOTS, NEW = RNG.random((30, 2)), RNG.random((7, 2)), RNG.random((5, 2))
COORDS[1] = COORDS[0]
X, Y = np.c_[np.ones(30), RNG.normal(size=30)], RNG.normal(size=(30, 2))
FIXED = {"sigma2": 1.7, "tau2": 0.3, "phi": 0.4}


def dense_correlation(process, phi=0.4):
    across = kernel(COORDS, KNOTS, phi)
    if process == "convolution":
        return across @ across.T
    if process == "full":
        return kernel(COORDS, COORDS, phi)
    low = across @ np.linalg.solve(kernel(KNOTS, KNOTS, phi), across.T)
    return low + np.diag(1 - np.diag(low)) * (process == "modified-predictive")


def integrated(y, design, covariance):
    """The density with a flat beta integrated out, as the limit of a wide normal prior."""
    wide = stats.multivariate_normal.logpdf(y, cov=covariance + 1e6 * design @ design.T)
    return wide + design.shape[1] / 2 * np.log(2 * np.pi * 1e6)


@pytest.mark.parametrize("process", ["full", "convolution", "predictive", "modified-predictive"])
def test_each_likelihood_equals_the_dense_one_with_a_missing_value(process):
    y = np.r_[Y[:-1, 0], np.nan]
    knots = None if process == "full" else KNOTS
    found = Spatial(Data.of(COORDS, y, X, None), process, "exponential", knots).marginal(FIXED)
    covariance = (1.7 * dense_correlation(process) + 0.3 * np.eye(30))[:-1, :-1]
    assert found.log_likelihood == pytest.approx(integrated(y[:-1], X[:-1], covariance), abs=1e-5)


@pytest.mark.parametrize("knots", [None, KNOTS])
def test_the_coregional_likelihood_equals_the_dense_one(knots):
    y, loadings = Y.copy(), np.array([[1.2, 0], [-0.7, 0.5]])
    y[3, 1] = np.nan
    parameters = {"loadings": loadings, "tau2": np.array([0.2, 0.4]), "phi": np.array([0.4, 0.1])}
    found = Coregional(Data.of(COORDS, y, X, None), "exponential", knots).marginal(parameters)
    process, seen = "full" if knots is None else "modified-predictive", ~np.isnan(y.ravel())
    covariance = np.kron(np.eye(30), np.diag([0.2, 0.4]))
    for column, phi in zip(loadings.T, parameters["phi"], strict=True):
        covariance += np.kron(dense_correlation(process, phi), np.outer(column, column))
    expected = integrated(y.ravel()[seen], np.kron(X, np.eye(2))[seen], covariance[seen][:, seen])
    assert found.log_likelihood == pytest.approx(expected, abs=1e-5)


def krige(model, beta=(0.0, 0.0)):
    marginal = model.marginal(FIXED)
    moments = marginal.covariance.krige(model.sites(FIXED, NEW), marginal.weights(np.array(beta)))
    return marginal.log_likelihood, *moments


def test_knots_at_every_site_give_the_full_process_and_that_matches_scikit_learn():
    data = Data.of(COORDS, Y[:, 0], X, None)
    full = krige(Spatial(data, "full", "exponential", None))
    plain = krige(Spatial(data, "predictive", "exponential", COORDS[1:]))
    modified = krige(Spatial(data, "modified-predictive", "exponential", COORDS[1:]))
    np.testing.assert_allclose(np.hstack(modified), np.hstack(full), atol=1e-6)
    np.testing.assert_allclose(np.hstack(plain[:2]), np.hstack(full[:2]), atol=1e-6)
    theirs = GaussianProcessRegressor(1.7 * kernels.Matern(0.4, nu=0.5), alpha=0.3, optimizer=None)
    mean, sd = theirs.fit(COORDS, Y[:, 0]).predict(NEW, return_std=True)
    np.testing.assert_allclose(full[1:], [mean, sd**2], atol=1e-9)


def test_a_low_rank_fit_holds_no_n_by_n_matrix():
    coords = np.random.default_rng(1).random((6000, 2))
    y = gaussian.simulate(coords, process="predictive", knots=16).y
    tracemalloc.start()
    result = gaussian.fit(coords, y, knots=16, draws=2, warmup=2, chains=1)
    result.criteria(), result.predict(coords)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 6000**2 / 4


@pytest.mark.parametrize("name", ["full", "low rank", "relevance"])
def test_gradients(name):
    y = Y.copy()
    y[3, 1] = np.nan
    if name == "relevance":
        model = Relevance(Data.of(COORDS, y[:, 1], X, None))
    else:
        knots = None if name == "full" else KNOTS
        model = SpaceVarying(Data.of(COORDS, y, X, None), "exponential", knots)
    walked, rest = model.first(np.random.default_rng(1))
    expected = differences(lambda point: model.density(walked, point)[0], rest)
    np.testing.assert_allclose(model.density(walked, rest)[1], expected, atol=1e-5)
    expected = differences(lambda point: model.joint_density(point, rest)[0], walked)
    np.testing.assert_allclose(model.joint_density(walked, rest)[1][:2], expected[:2], atol=1e-4)


@given(st.integers(0, 10**6), st.integers(2, 4), st.integers(1, 3), st.floats(0.02, 2))
def test_the_matern_cross_covariance_is_positive_definite(seed, outcomes, dimension, phi):
    rng = np.random.default_rng(seed)
    root = rng.normal(size=(outcomes, rng.integers(1, 4)))  # often singular: the very bound
    root /= np.linalg.norm(root, axis=1, keepdims=True)
    model = gaussian.ParsimoniousMatern(
        phi, rng.uniform(0.2, 4, outcomes), root @ root.T, dimension
    )
    assert np.linalg.eigvalsh(model.covariance(rng.random((25, dimension))))[0] > -1e-7


def test_the_matern_matches_bessel_functions_and_its_bound_is_needed():
    model = gaussian.ParsimoniousMatern(0.3, [0.5, 2.5], np.ones((2, 2)))
    covariance, scaled = model.covariance(KNOTS), cdist(KNOTS[:1], KNOTS[1:])[0] / 0.3
    bound = np.sqrt(0.5 * 2.5) / 1.5  # in two dimensions, the geometric over the arithmetic mean
    cross = 2**-0.5 / special.gamma(1.5) * scaled**1.5 * special.kv(1.5, scaled)
    np.testing.assert_allclose(covariance[0, 3::2], bound * cross, atol=1e-8)
    beyond = model.covariance(COORDS) * np.tile([[1, 1.2], [1.2, 1]], (30, 30))
    assert np.linalg.eigvalsh(beyond)[0] < -1e-3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gaussian.ParsimoniousMatern(1, [1, 1], [[1, 1.1], [1.1, 1]]), "eigenvalue"),
        (lambda: gaussian.ParsimoniousMatern(1, [0, 1], np.eye(2)), "smoothness"),
        (lambda: gaussian.simulate(COORDS, sigma2=-1), "sigma2"),
        (lambda: gaussian.simulate(COORDS, phi=0), "phi"),
        (lambda: gaussian.Priors(tau2=(1, -1)), "prior tau2"),
        (lambda: gaussian.fit(COORDS, Y), "fit_outcomes"),
        (lambda: gaussian.fit(COORDS, np.ones(30)), "constant"),
        (lambda: gaussian.fit(COORDS, np.full(30, np.nan)), "only 0 values"),
        (lambda: gaussian.fit(COORDS, Y[:9, 0]), "a row for each"),
        (lambda: gaussian.fit(COORDS, Y[:, 0], kernel="bisquare"), "no valid correlation"),
        (lambda: gaussian.fit(COORDS, Y[:, 0], process="tapered"), "choose one of"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(rrsm.InputError, match=message):
        call()
