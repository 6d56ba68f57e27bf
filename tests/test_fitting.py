import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import rrsm
from rrsm.chains import diagnostics, mcmc_stats

COORDS = np.random.default_rng(0).random((30, 2))
LABELS = np.array(list("aaabbc") * 5)
BRIEF = {"draws": 12, "warmup": 12, "chains": 1}


def with_cell(value):
    coords = COORDS.copy()
    coords[4, 1] = value
    return coords


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"labels": LABELS[:-1]}, "labels has 29 rows and coords has 30"),
        ({"coords": with_cell(np.nan)}, "coords is not finite.*row 4"),
        ({"coords": with_cell(np.inf)}, "coords is not finite"),
        ({"coords": COORDS.T}, r"coords has shape \(2, 30\)"),
        ({"coords": 0 * COORDS}, "coords holds a single place"),
        ({"labels": ["a"] * 30}, "labels holds fewer than two classes"),
        ({"labels": [None, *LABELS[1:]]}, "labels is missing.*row 0"),
        ({"labels": [f"plot {i}" for i in range(30)]}, "looks like an identifier"),
        ({"labels": COORDS[:, 0]}, "looks like a measurement"),
        ({"labels": np.full((30, 3), 0.5)}, "whole numbers"),
        ({"labels": -np.ones((30, 3))}, "at least 0"),
        ({"classes": ["a", "b"]}, "'c', which classes lacks"),
        ({"classes": ["a", "b", "c", "a"]}, "more than once"),
        ({"classes": [*"abc", *range(300)]}, "303 classes, past the limit of 200.*GB"),
        ({"rank": 3}, "rank is 3.*from 1 to 2"),
        ({"rank": 0}, "rank is 0.*at least 1"),
        ({"rank": 1.5}, "rank is 1.5.*whole number"),
        ({"knots": 0}, "knots is 0"),
        ({"knots": np.ones((4, 3))}, "knots has shape"),
        ({"knots": 10_000, "knot_layout": "grid"}, "10,000 knots, past the limit.*GB"),
        ({"knot_layout": "hexagons"}, "knot_layout"),
        ({"draws": 10**10}, "would need about .* GB"),
        ({"sampler": "gibbs"}, "sampler is 'gibbs'; choose one of hmc"),
        ({"chains": 0}, "chains is 0"),
        ({"seed": -1}, "seed is -1"),
        ({"priors": {"mu_sd": 1}}, "give an rrsm.Priors"),
        ({"crs": "EPSG:0"}, "crs is 'EPSG:0'"),
        ({"coords": COORDS + np.array([35, -110]), "crs": 4326}, "latitude.*swapped"),
        ({"coords": 1e6 * COORDS, "crs": 4326}, "should be degrees"),
        ({"residual": True, "sampler": "laplace-mh"}, "cannot serve residual"),
    ],
)
def test_bad_arguments_are_named(changes, message):
    with pytest.raises(rrsm.InputError, match=message):
        rrsm.fit(**{"coords": COORDS, "labels": LABELS, **BRIEF, **changes})


@pytest.mark.parametrize(
    "prior", [{"mu_sd": 0}, {"gamma_sd": np.nan}, {"omega": (1, -1)}, {"omega": 3}, {"phi": (0, 1)}]
)
def test_bad_priors_are_named(prior):
    with pytest.raises(rrsm.InputError, match=f"prior {next(iter(prior))}.*give"):
        rrsm.Priors(**prior)


@pytest.mark.filterwarnings("ignore::rrsm.errors.Notice")
@pytest.mark.parametrize("sampler", ["hmc", "laplace-mh"])
@pytest.mark.parametrize(
    "changes",
    [
        {"coords": np.tile(COORDS[:10], (3, 1))},
        {"coords": np.tile(COORDS[:10], (3, 1)), "knots": np.tile(COORDS[:10], (3, 1))},
        {"coords": np.tile(COORDS[:10], (3, 1)) + 1e-12 * COORDS},
        {"coords": np.tile(COORDS[:10], (3, 1)) + 3e-7 * COORDS},
        {"coords": COORDS * [1, 0], "knot_layout": "grid", "knots": 9},
        {"knots": 500},
        {"knots": 1},
        {"labels": LABELS == "a"},
        {"labels": ["once", *LABELS[1:]], "rank": 3},
        {"classes": [*"abc", "never"]},
        {"labels": np.r_[np.zeros((1, 3)), np.random.default_rng(0).integers(0, 50, (29, 3))]},
        {"priors": rrsm.Priors(mu_sd=0.01, gamma_sd=20, omega=(0.1, 0.1), phi=(1, 1000))},
    ],
    ids=str,
)
def test_awkward_data_fit(sampler, changes):
    fit = rrsm.fit(**{"coords": COORDS, "labels": LABELS, **BRIEF, **changes}, sampler=sampler)
    np.testing.assert_allclose(fit.predict(COORDS).sum("class", skipna=False), 1)
    assert np.isfinite(fit.waic().elpd)
    assert fit.posterior.mu.std("draw").min() > 0


def test_the_posterior_has_the_documented_layout(small_fit):
    dims = {name: values.dims[2:] for name, values in small_fit.posterior.items()}
    assert dims == {
        "mu": ("class",),
        "gamma": ("class", "factor"),
        "omega": ("factor",),
        "phi": (),
        "w": ("knot", "factor"),
    }
    assert small_fit.logits(COORDS).sizes == {"chain": 2, "draw": 60, "site": 30, "class": 3}
    assert (np.triu(small_fit.posterior.gamma) == np.eye(3, 2)).all()


def test_class_order():
    assert rrsm.fit(COORDS, LABELS, **BRIEF).classes == ["b", "c", "a"]
    assert rrsm.fit(COORDS[::-1], LABELS[::-1], **BRIEF).classes == ["b", "c", "a"]
    table = pd.get_dummies(LABELS)
    fit = rrsm.fit(COORDS, table, classes=["c", "a", "b"], **BRIEF)
    np.testing.assert_array_equal(fit.model.counts, table[["c", "a", "b"]])


def test_metres_and_kilometres_give_the_same_probabilities():
    options = {"knots": 10, "draws": 600, "warmup": 100, "chains": 1}
    labels = np.where(COORDS[:, 0] + 0.2 * (LABELS == "a") > 0.6, "east", "west")
    km, m = (rrsm.fit(s * COORDS, labels, **options).logits(s * COORDS).values for s in (1, 1000))
    error = np.hypot(mcmc_stats.mcse(km), mcmc_stats.mcse(m))
    assert (np.abs(km.mean(axis=(0, 1)) - m.mean(axis=(0, 1))) < 4 * error).all()
    assert np.ptp(km.mean(axis=(0, 1))) > 20 * error.max()


def test_degrees_are_projected_even_across_the_date_line():
    from pyproj import Geod

    frame = pd.DataFrame({"Latitude": 60 + COORDS[:, 1], "LON": (COORDS[:, 0] + 359.5) % 360 - 180})
    with pytest.warns(rrsm.Notice, match="degrees"):
        fit = rrsm.fit(frame, LABELS, **BRIEF)
    first, rest = frame.iloc[[0] * 29], frame.iloc[1:]
    true = Geod(ellps="WGS84").inv(first.LON, first.Latitude, rest.LON, rest.Latitude)[2]
    planar = np.linalg.norm(fit.model.coords[1:] - fit.model.coords[0], axis=1)
    np.testing.assert_allclose(planar, true, rtol=1e-3)
    assert fit.predict(frame.assign(note="x")).equals(
        fit.predict(frame[["LON", "Latitude"]].values)
    )


def test_a_stray_site_gets_a_notice():
    with pytest.warns(rrsm.Notice, match="very far from the rest, first in row 4"):
        rrsm.fit(with_cell(-9999), LABELS, **BRIEF)


def test_only_an_unconverged_fit_warns():
    with pytest.warns(rrsm.ConvergenceWarning, match="has not converged"):
        rrsm.fit(COORDS, LABELS, **BRIEF)
    with warnings.catch_warnings():
        warnings.simplefilter("error", rrsm.ConvergenceWarning)
        assert rrsm.fit(COORDS, LABELS, rank="auto", cores=1).convergence.converged


def test_chains_that_disagree_and_divergences_are_reported():
    draws = np.random.default_rng(0).standard_normal((4, 500, 2))
    draws[0, :, 1] += 1
    quantities = xr.DataArray(draws, {"quantity": ["fine", "split"]}, ("chain", "draw", "quantity"))
    text = " ".join(diagnostics.judge(quantities, divergences=100).problems())
    assert "chains disagree" in text
    assert "of split" in text
    assert "diverged in 100 of 2000" in text


def test_the_notebook_summary_escapes_labels():
    page = rrsm.fit(COORDS, np.char.add("<b>", LABELS), **BRIEF)._repr_html_()
    assert "&lt;b&gt;c" in page
    assert "<b>" not in page
