"""Ordinary designs on which a plainer model is sure of a wrong answer."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from scipy.special import softmax

import rrsm

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::rrsm.errors.Notice")]


def fit(coords, labels, **options):
    """To the default tolerance, with the classes in their own order."""
    classes = list(range(labels.max() + 1)) if labels.ndim == 1 else None
    found = rrsm.fit(coords, labels, classes=classes, cores=1, **options)
    assert "draws" in options or found.convergence.converged
    return found


def drawn(rng, chances):
    return rng.multinomial(1, chances).argmax(axis=1)


def log_score(chances, labels):
    return np.log(np.asarray(chances)[np.arange(len(labels)), labels]).mean()


@pytest.mark.parametrize("likelihood", ["multinomial", "poisson"])
def test_revisited_stations_give_few_false_effects(likelihood):
    false = []
    for rng in map(np.random.default_rng, range(3)):
        coords = rng.random((40, 2)).repeat(5, axis=0)
        counts = rng.multinomial(100, rng.dirichlet([4, 4, 4], 200))
        noise = rng.normal(size=(200, 10))
        table = fit(coords, counts, covariates=noise, likelihood=likelihood).coefficients()
        false += list((table.lower > 0) | (table.upper < 0))
    assert np.mean(false) <= 0.15


def test_revisited_stations_still_show_a_true_effect_and_the_noise_s_size():
    rng = np.random.default_rng(0)
    coords, values = rng.random((40, 2)).repeat(5, axis=0), rng.normal(size=(200, 4))
    logits = values[:, :1] * [0.5, 0, 0] + rng.normal(0, 0.6, (200, 3))
    found = fit(coords, rng.multinomial(100, softmax(logits, axis=1)), covariates=values)
    effect, size = found.posterior.beta[..., 0, 0], found.posterior.noise_size
    assert abs(effect.mean() - 0.5) < 3 * effect.std() < 0.25
    assert abs(size.mean() - 0.6) < 3 * size.std() < 0.1


def plots(rng, count):
    """Of 10 m, in a region of 500 km. Gives points in the named plots, and their sides."""
    centres, angles = 5e5 * rng.random((count, 2)), 2 * np.pi * rng.random(count)

    def points(plot):
        offsets = rng.uniform(-5, 5, (len(plot), 2))
        across = (offsets * np.c_[np.cos(angles), np.sin(angles)][plot]).sum(axis=1)
        return centres[plot] + offsets, (across > 0).astype(int)

    return points


@pytest.mark.parametrize("sites", [150, 300])
def test_the_pattern_within_small_plots_far_apart_is_found(sites):
    rng = np.random.default_rng(0)
    points = plots(rng, 15)
    found, (new, sides) = fit(*points(rng.integers(15, size=sites))), points(np.arange(1500) % 15)
    accuracy = (found.predict(new).values.argmax(axis=1) == sides).mean()
    assert accuracy > 0.8


def test_a_regional_pattern_is_found_beside_that_within_the_plots():
    rng = np.random.default_rng(0)
    within = plots(rng, 80)

    def points(plot):
        coords, sides = within(plot)
        return coords, sides + 2 * (coords.sum(axis=1) > 5e5)

    found = fit(*points(rng.integers(60, size=600)))
    new, labels = points(rng.integers(60, size=1000))
    accuracy = (found.predict(new).values.argmax(axis=1) == labels).mean()
    new, labels = points(rng.integers(60, 80, size=1000))
    region = ((found.predict(new).values[:, 2:].sum(axis=1) > 0.5) == (labels > 1)).mean()
    assert accuracy > 0.75
    assert region > 0.8


def test_without_space_districts_held_out_get_an_honest_confidence():
    rng = np.random.default_rng(0)
    labels, held = rng.integers(4, size=400), rng.integers(4, size=3000)
    coords = 10 * np.c_[labels % 2, labels // 2] + 4 * rng.random((400, 2))
    values, new_values = (2 * np.eye(4)[y] + rng.normal(size=(len(y), 4)) for y in (labels, held))
    found = fit(coords, labels, covariates=values, space=False)
    chances = found.predict(14 * rng.random((3000, 2)), covariates=new_values).values
    accuracy = (chances.argmax(axis=1) == held).mean()
    best = (new_values.argmax(axis=1) == held).mean()
    assert accuracy > best - 0.02
    assert abs(chances.max(axis=1).mean() - accuracy) < 0.05


@pytest.fixture(scope="module")
def straight():
    rng = np.random.default_rng(0)
    coords, values, slopes = (
        rng.random((600, 2)),
        rng.normal(size=(600, 3)),
        rng.normal(size=(3, 4)),
    )
    labels = drawn(rng, softmax(values @ slopes, axis=1))
    return fit(coords, labels, covariates=values), slopes


def test_the_curves_vanish_where_the_response_is_straight(straight):
    found, slopes = straight
    rng, beta = np.random.default_rng(1), found.posterior.beta.values.reshape(-1, 3, 3)
    errors = (beta.mean(axis=0) - (slopes[:, :3] - slopes[:, 3:]).T) / beta.std(axis=0)
    values = rng.normal(size=(2000, 3))
    truth = softmax(values @ slopes, axis=1)
    chances = found.predict(rng.random((2000, 2)), covariates=values).values
    loss = (truth * np.log(truth / chances)).sum(axis=1).mean()
    assert np.abs(errors).max() < 3.5
    assert found.posterior.curved_size.median() < 0.3
    assert loss < 0.03  # twelve fitted numbers would lose 0.01 by themselves


def test_beyond_the_fitted_covariates_uncertainty_rises(straight):
    found = straight[0]
    coords, values = found.model.coords[:300], found.model.covariates.values[:300]
    near, far = (found.predict_interval(coords, covariates=values + by) for by in (0, 1000))
    doubts = [
        1 - found.predict(coords, covariates=values + by).values.max(axis=1).mean()
        for by in (0, 1, 2, 3, 5, 10, 1000)
    ]
    assert min(doubts[-3:]) > doubts[0] + 0.1
    growth = far.sd.mean("site") / near.sd.mean("site")
    assert growth.mean() > 2 and growth.min() > 1.5  # the least is near 2
    # No class leaves the map. The error is that of a mean over some 256 of the fitted sites.
    np.testing.assert_allclose(far["mean"].mean("site"), found.model.counts.mean(axis=0), atol=0.07)


def test_a_hump_and_an_interaction_are_learnt():
    rng = np.random.default_rng(0)
    coords, values = rng.random((4000, 2)), rng.normal(size=(4000, 3))
    (x, y), (a, b, c) = coords.T, values.T
    logits = np.c_[4 * np.exp(-2 * a**2) - 2 + np.sin(6 * x), 2.5 * b * c, a + np.cos(5 * y), 0 * x]
    truth = softmax(logits, axis=1)
    found = fit(coords[:1000], drawn(rng, truth[:1000]), covariates=values[:1000])
    chances = found.predict(coords[1000:], covariates=values[1000:]).values
    loss = (truth[1000:] * np.log(truth[1000:] / chances)).sum(axis=1).mean()
    assert loss < 0.1


def test_stray_labels_do_not_blur_a_sharp_border():
    rng = np.random.default_rng(0)
    coords, new = rng.random((600, 2)), rng.random((1000, 2))
    # A tenth of the labels are strays, and so a twentieth are wrong.
    labels = ((coords[:, 0] > 0.5) ^ (np.arange(600) < 30)).astype(int)
    found, inland = fit(coords, labels), new[np.abs(new[:, 0] - 0.5) > 0.1]
    right = found.predict(inland).values[np.arange(len(inland)), (inland[:, 0] > 0.5).astype(int)]
    share = found.posterior.stray_share
    assert abs(share.mean() - 0.1) < 3 * share.std() < 0.1
    assert np.quantile(right, 0.05) > 0.85


def test_64_covariates_and_60_classes_stay_on_the_default_model():
    rng = np.random.default_rng(0)
    labels, coords = np.arange(1400) % 60, rng.random((1400, 2))
    centres = rng.normal(0, 0.4, (60, 64))
    values = centres[labels] + rng.normal(size=(1400, 64))
    run = {"draws": 16, "warmup": 30, "chains": 1}
    found = fit(coords[:900], labels[:900], covariates=values[:900], **run)
    score = log_score(found.predict(coords[900:], covariates=values[900:]), labels[900:])
    assert set(found.model.terms.expansions) == {"linear", "curved"}
    assert found.posterior.beta.shape[2:] == (59, 64)
    assert score > -2.5  # the frequencies score -4.1, and a run of 100 draws -1.9


def test_intervals_cover_nine_in_ten_on_maps_from_a_dense_process():
    of_sites, of_areas = [], []
    for rng in map(np.random.default_rng, range(6)):
        coords = rng.random((700, 2))
        factors = np.linalg.cholesky(np.exp(-cdist(coords, coords) / 0.2)) @ rng.normal(
            size=(700, 2)
        )
        truth = softmax(factors @ rng.normal(0, 1.3, (2, 4)), axis=1)
        found, new, truth = (
            fit(coords[:300], drawn(rng, truth[:300]), draws=64),
            coords[300:],
            truth[300:],
        )
        interval = found.predict_interval(new)
        of_sites.append(((interval.lower <= truth) & (truth <= interval.upper)).mean())
        area = (3 * new).astype(int) @ [1, 3]
        shares = found.predict_areas(new, area).share
        lower, upper = shares.sel(statistic="lower"), shares.sel(statistic="upper")
        means = pd.DataFrame(truth).groupby(area).mean().loc[shares.area].to_numpy()
        of_areas.append(((lower <= means) & (means <= upper)).mean())
    assert 0.85 < np.mean(of_sites) < 0.95
    assert abs(np.mean(of_areas) - 0.9) < 3 * np.sqrt(0.09 / (6 * 9 * 2))  # two free shares an area
