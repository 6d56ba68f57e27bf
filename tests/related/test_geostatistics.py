import numpy as np
import pytest
from scipy import optimize, special
from scipy.spatial.distance import cdist

import rrsm
from rrsm.related import geostatistics as geo

RNG = np.random.default_rng(1)
COORDS, NEW = RNG.random((120, 2)), RNG.random((30, 2))


def truth(coords):
    return np.digitize(np.sin(7 * coords[:, 0]) + np.cos(5 * coords[:, 1]), [-0.4, 0.6])


LABELS = np.where(RNG.random(120) < 0.1, RNG.integers(3, size=120), truth(COORDS))
ONE_HOT = np.eye(3)[LABELS]


def fit(method, coords=COORDS, labels=LABELS, **options):
    return geo.fit(coords, labels, method=method, classes=[0, 1, 2], **options)


def test_covariograms_and_transiograms_match_a_loop_over_pairs():
    edges, distance = [0, 0.1, 0.25], cdist(COORDS, COORDS)
    options = {"edges": edges, "classes": [0, 1, 2]}
    covariances = geo.empirical_covariograms(COORDS, LABELS, **options)
    transitions = geo.empirical_transiograms(COORDS, LABELS, **options)
    centred = ONE_HOT - ONE_HOT.mean(axis=0)
    for lag in range(2):
        i, j = np.nonzero((distance > edges[lag]) & (distance <= edges[lag + 1]))
        np.testing.assert_allclose(covariances[lag], centred[i].T @ centred[j] / len(i))
        pairs = ONE_HOT[i].T @ ONE_HOT[j]
        np.testing.assert_allclose(transitions[lag + 1], pairs / pairs.sum(axis=1, keepdims=True))


@pytest.mark.parametrize("bandwidth", [1e-4, 0.05, 10])
def test_transiogram_rows_sum_to_one(bandwidth):
    empirical = geo.empirical_transiograms(COORDS, LABELS)
    smooth = geo.smoothed_transiograms(empirical, np.linspace(0, 2, 50), bandwidth)
    np.testing.assert_allclose(smooth.sum("other"), 1)
    assert smooth.min() >= 0


@pytest.mark.parametrize("shape", ["gaussian", "exponential", "spherical"])
def test_a_known_covariogram_is_recovered(shape):
    empirical = geo.empirical_covariograms(COORDS, LABELS)
    known = geo.Covariogram(shape, 0.1, 0.2, 0)(empirical["lag"].values)
    found = geo.fit_covariograms(0 * empirical + known[:, None, None], shape)[0]
    assert (found.sill, found.range) == pytest.approx((0.1, 0.2), rel=0.02)


def test_the_logistic_optimum_matches_a_general_optimiser():
    coords, seen = COORDS[:50], ONE_HOT[:50]
    model = fit("kernel-logistic", coords, LABELS[:50], penalty=0.05, shape="exponential")
    kernel = model.engine.kernel(coords)

    def loss(flat):
        intercepts, weights = flat[:3], flat[3:].reshape(50, 3)
        logs = special.log_softmax(intercepts + kernel @ weights, axis=1)
        return 0.05 / 2 * (weights * (kernel @ weights)).sum() - (seen * logs).sum()

    best = optimize.minimize(loss, np.zeros(153), method="BFGS", options={"gtol": 1e-6})
    assert loss(np.r_[model.engine.intercepts, model.engine.weights.ravel()]) < best.fun + 1e-6
    logits = best.x[:3] + model.engine.kernel(NEW) @ best.x[3:].reshape(50, 3)
    np.testing.assert_allclose(model.predict(NEW), special.softmax(logits, axis=1), atol=2e-3)


@pytest.mark.parametrize("method", ["indicator-kriging", "indicator-cokriging"])
def test_kriging_honours_the_data_and_matches_one_dense_solve(method):
    model = fit(method)
    np.testing.assert_allclose(model.raw(COORDS), ONE_HOT, atol=1e-7)

    def covariance(first, second):
        parts = zip(model.engine.covariograms, model.engine.mixing.T, strict=True)
        return sum(np.kron(c(cdist(first, second)), np.outer(a, a)) for c, a in parts)

    shares = ONE_HOT.mean(axis=0)
    weights = np.linalg.lstsq(covariance(COORDS, COORDS), (ONE_HOT - shares).ravel())[0]
    expected = shares + (covariance(NEW, COORDS) @ weights).reshape(-1, 3)
    np.testing.assert_allclose(model.raw(NEW), expected, atol=1e-7)
    invalid = model.invalid(NEW)
    assert (invalid["outside"] == (np.abs(expected - 0.5) > 0.500001).any(axis=1)).all()
    assert invalid["unbalanced"].any() == (method == "indicator-kriging")


def test_bme_is_the_product_of_its_neighbours_transitions():
    model = fit("bme", neighbours=3, bandwidth=0.05)
    distance = cdist(NEW[:1], COORDS)[0]
    nearest, shares = distance.argsort()[:3], ONE_HOT.mean(axis=0)
    table = geo.smoothed_transiograms(model.engine.empirical, distance[nearest], 0.05).values
    product = shares * table[range(3), :, LABELS[nearest]].prod(axis=0)
    np.testing.assert_allclose(model.predict(NEW[:1])[0], product / product.sum(), atol=0.02)


@pytest.mark.parametrize("method", geo.METHODS)
def test_every_method_learns_the_map_in_any_unit_and_with_repeated_sites(method):
    coords, labels = np.r_[COORDS, COORDS[:9]], np.r_[LABELS, LABELS[1:10]]
    predicted = fit(method, coords, labels).predict(NEW)
    assert predicted.dims == ("site", "class")
    np.testing.assert_allclose(predicted.sum("class"), 1)
    assert (predicted.values.argmax(axis=1) == truth(NEW)).mean() > 0.7
    scaled = fit(method, 1000 * coords + 5e5, labels).predict(1000 * NEW + 5e5)
    np.testing.assert_allclose(scaled, predicted, atol=1e-3)


@pytest.mark.parametrize(
    ("coords", "labels", "options", "message"),
    [
        ([[0, 0], [1, 0], [0, 1], [1, 1]], [0, 1, 1, 0], {}, "covariogram cannot be fitted"),
        (np.c_[range(60), [0] * 60], np.arange(60) % 2, {}, "covariogram cannot be fitted"),
        (COORDS, LABELS, {"method": "splines"}, "choose one of"),
        (COORDS, LABELS, {"method": "bme", "penalty": 1}, "has no penalty"),
        (COORDS, LABELS, {"penalty": -1}, "positive"),
        (COORDS, 0 * LABELS, {}, "fewer than two"),
        (COORDS, LABELS, {"folds": [1, 2]}, "folds must"),
    ],
)
def test_bad_input_is_named(coords, labels, options, message):
    with pytest.raises(rrsm.InputError, match=message):
        geo.fit(coords, labels, **options)


def test_a_predicted_map_of_one_class_has_transiograms():
    coords = np.random.default_rng(0).random((30, 2))
    curves = geo.empirical_transiograms(coords, ["a"] * 30, classes=["a", "b"]).isel(lag=-1)
    np.testing.assert_array_equal(curves, [[1, 0], [np.nan, np.nan]])
