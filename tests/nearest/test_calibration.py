"""Simulation-based calibration of the whole fit, warm-up included: the truth's rank is uniform."""

import nearest_twin as twin
import numpy as np
import pytest
from scipy import special, stats
from support import softmax

import rrsm
from rrsm.chains import mcmc_stats
from rrsm.nearest.process import site_knots

pytestmark = pytest.mark.slow
PRIORS, KEPT, THIN = rrsm.Priors(mu_sd=1, phi=(3, 10)), 19, 8


@pytest.fixture(autouse=True)
def unjudged(monkeypatch):
    """Judging convergence takes half of so small a fit, and cannot alter a run of fixed length."""
    for name in ("r_hat", "bulk_ess"):
        monkeypatch.setattr(mcmc_stats, name, lambda draws: np.ones(draws.shape[2:]))


def ranks(seed, weight):
    """The fit is told that each count was seen `weight` times."""
    rng = np.random.default_rng(seed)
    sites = site_knots(rng.random((25, 2)))
    while True:  # choosing on the data alone leaves each posterior intact
        mu, loadings, phi, alpha, factors = twin.prior_draw(rng, sites, 3, 3, PRIORS)
        counts = rng.multinomial(3, softmax(mu + factors @ loadings.T))
        if np.count_nonzero(counts.sum(axis=0)) > 1:
            break
    run = {"chains": 1, "warmup": 60, "draws": KEPT * THIN, "seed": seed, "priors": PRIORS}
    fit = rrsm.fit(sites, weight * counts, **run)

    def quantities(mu, loadings, phi, alpha, factors):
        logits = mu + factors @ loadings.T
        likelihood = (counts * np.log(softmax(logits))).sum()
        return mu[0], (loadings**2).sum(), phi, alpha, logits[0, 0], logits[-1, 2], likelihood

    knot, names, draws = twin.knot_of(fit.model), ("mu", "gamma", "omega", "phi", "alpha", "w"), []
    for m, gamma, omega, *shape, w in zip(
        *(fit.posterior[name].values[0, THIN - 1 :: THIN] for name in names), strict=True
    ):
        draws.append(quantities(m, gamma / np.sqrt(omega), *shape, w[knot] * np.sqrt(omega)))
    return (np.array(draws) < quantities(mu, loadings, phi, alpha, factors)).sum(axis=0)


def least_p(datasets, weight=1):
    """Of tests for a shift and for a wrong spread in each quantity, corrected for their number."""
    scores = special.ndtri((np.arange(KEPT + 1) + 0.5) / (KEPT + 1))
    found = np.array([ranks(seed, weight) for seed in range(datasets)])
    z = [(each[found].mean(axis=0) - each.mean()) / each.std() for each in (scores, scores**2)]
    return np.size(z) * 2 * stats.norm.sf(np.abs(z).max() * datasets**0.5)


def test_the_ranks_are_uniform():
    assert least_p(100) > 0.01


def test_a_fit_that_counts_the_data_twice_fails():
    assert least_p(40, weight=2) < 0.01
