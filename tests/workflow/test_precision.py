"""The precision study's runs from exact draws, against long plain chains and plain algebra."""

import numpy as np
import pandas as pd
import pytest

import rrsm
from compendium.verdicts import mean_and_error
from studies.precision.claims import without_unconverged
from studies.precision.compute import acceptance, line_through
from studies.precision.from_exact import acceptance_rates, lines, nested_logits
from studies.precision.tables import over_datasets

pytestmark = pytest.mark.filterwarnings("ignore::rrsm.ConvergenceWarning")
COORDS = np.random.default_rng(0).random((40, 2))
MODEL = {"rank": 1, "knots": rrsm.grid_knots(COORDS, 9), "priors": rrsm.Priors(omega=(4, 40))}


def fit_by(sampler, draws):
    truth = rrsm.simulate(COORDS, classes=2, phi=0.3, seed=1, **MODEL)
    sampling = {"sampler": sampler, "chains": 2, "warmup": 200, "draws": draws, "cores": 1}
    return rrsm.fit(COORDS, truth.counts, seed=2, **sampling, **MODEL)


@pytest.fixture(scope="module")
def exact():
    return fit_by("hmc", 700)


@pytest.mark.slow
def test_one_cycle_from_exact_draws_accepts_as_often_as_a_long_chain(exact):
    rate, error = acceptance(fit_by("laplace-mh", 2000), "w")

    def errors_away(fit):
        rates = acceptance_rates(fit, "laplace-mh", 1400, seed=3)
        return abs(rates["accept_w"] - rate) / np.hypot(rates["accept_w_se"], error)

    assert errors_away(exact) < 4
    assert errors_away(fit_by("nested-laplace", 700)) > 4


@pytest.mark.slow
def test_nested_laplace_forgets_its_exact_start(exact):
    plain = fit_by("nested-laplace", 1500)
    target, expected = (
        np.concatenate([v for _, v in fit.predictor(None).chunks(COORDS, lambda x, _: x.mean(0))])
        for fit in (exact, plain)
    )
    sampling = {"chains": 2, "warmup": 100, "draws": 750, "thin": 2, "seed": 4}
    draws, row = nested_logits("test", exact, COORDS, target, sampling)
    slopes = lines(draws, target)[..., 0]
    error = np.sqrt(2 / row["ess"]) * slopes.std()
    assert abs(slopes.mean() - line_through(target, expected)["slope"]) < 4 * error
    assert 1 - slopes.mean() > 4 * error


def test_the_mean_of_each_draws_line_is_the_line_through_the_means():
    rng = np.random.default_rng(0)
    exact = rng.normal(2, 1, size=(30, 3))
    draws = 0.5 * exact + 1 + rng.normal(size=(2, 20, 30, 3))
    whole = line_through(exact, draws.mean(axis=(0, 1)))
    expected = [whole["slope"], whole["intercept"]]
    np.testing.assert_allclose(lines(draws, exact).mean(axis=(0, 1)), expected)


def test_errors_come_from_the_replicates_where_there_are_any():
    rows = pd.DataFrame({"knots": 9, "omega": [1, 1, 1, 5], "rate": [0.1, 0.3, 0.5, 0.8]})
    table = over_datasets(rows.assign(rate_se=0.001), ["rate"])
    assert table["rate"].tolist() == pytest.approx([0.3, 0.8])
    assert table["rate_se"].tolist() == pytest.approx([mean_and_error(rows["rate"][:3])[1], 0.001])


def test_the_claim_says_what_is_left_without_the_fits_that_did_not_converge():
    cases = [(omega, index) for omega in (0.1, 5) for index in range(4)]
    fits = pd.DataFrame(cases, columns=["omega", "dataset"]).assign(knots=9, chains=4, intercept=0)
    fits = fits.assign(slope=[0.1, 0.59, 0.6, 0.61, 1, 1, 1, 1], r2=0.99)
    fits = pd.concat([fits.assign(role=role) for role in ("check", "nested")], ignore_index=True)
    assert without_unconverged(fits.assign(converged=True)) == ""
    said = without_unconverged(fits.assign(converged=fits.index != 0))  # the outlier's exact fit
    assert all(part in said for part in ("In the 3 data sets", "shrink by 40%", '"reproduced"'))
