"""Against 40,000 draws of NumPyro's NUTS on tests/data/small_points.csv."""

import numpy as np
import pandas as pd
import pytest
from support import DATA

import rrsm
from rrsm.chains import mcmc_stats
from rrsm.hmc import monitor

REFERENCE = pd.read_csv(DATA / "small_posterior.csv", index_col=0)


def errors(sampler, draws, omega=(4, 4)):
    """How far the means and the spreads are from the reference, in Monte Carlo errors."""
    points = pd.read_csv(DATA / "small_points.csv")
    fit = rrsm.fit(
        points[["x", "y"]],
        points["label"],
        classes=list("abcd"),
        rank=2,
        knots=rrsm.grid_knots([[0, 0], [1, 1]], 36),
        priors=rrsm.Priors(mu_sd=1, gamma_sd=1, omega=omega, phi=(4, 20)),
        sampler=sampler,
        draws=draws,
        chains=2,
        cores=1,
    )
    logits, total = fit.logits(points.head(5)), fit.log_likelihood.sum("site")
    values = monitor.sign_free(fit.posterior, logits, total).sel(quantity=REFERENCE.index).values
    mean, sd, mcse = REFERENCE.to_numpy().T
    of_means = (values.mean(axis=(0, 1)) - mean) / np.hypot(mcmc_stats.mcse(values), mcse)
    squares = (values - mean) ** 2
    # For a normal law, the variance's Monte Carlo error is sqrt(2) sd times the mean's.
    error = np.hypot(mcmc_stats.mcse(squares), np.sqrt(2) * sd * mcse)
    return np.abs([of_means, (squares.mean(axis=(0, 1)) - sd**2) / error])


@pytest.mark.parametrize(("sampler", "draws"), [("hmc", 3000), ("laplace-mh", 4000)])
def test_means_and_spreads_agree(sampler, draws):
    assert errors(sampler, draws).max() < 4


def test_the_comparison_notices_a_slightly_wrong_prior():
    assert errors("hmc", 1000, omega=(4.5, 4)).max() > 4
