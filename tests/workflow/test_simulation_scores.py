"""Figure 1's test score and its Monte Carlo error, against the library and repeated runs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from compendium import settings
from studies.simulation.choices import contending
from studies.simulation.design import fit_priors, simulate_dataset
from studies.simulation.quotes import noise_in_the_best, noise_in_waic
from studies.simulation.scoring import Scored, fit_and_score, lpd_and_error, settle_best

pytestmark = pytest.mark.filterwarnings("ignore::rrsm.ConvergenceWarning")
DESIGN = settings.load({"profile": "test"})[1]["design"]
DATA = simulate_dataset(DESIGN, 1)


def scored(rank, draws, chains=2):
    sampling = {"sampler": "hmc", "chains": chains, "warmup": 60, "draws": draws}
    priors = None if rank == "auto" else fit_priors(DESIGN)
    return fit_and_score("fit", DATA, sampling, 10**6, rank=rank, priors=priors, seed=2)


@pytest.mark.parametrize("rank", [2, "auto"])
def test_the_score_is_the_librarys(rank, monkeypatch):
    fit, row = scored(rank, 30)
    expected = fit.log_predictive_density(DATA.test, DATA.test_counts, draws=60).sum()
    assert row["lpd"] == pytest.approx(float(expected), abs=0.05 * row["lpd_mcse"])
    # The gap is that of interpolating between ranges, so more of them close it.
    monkeypatch.setattr("studies.simulation.scoring.RANGES", 25)
    assert lpd_and_error(fit, DATA, 60)[0] == pytest.approx(float(expected), abs=1e-4)


@pytest.mark.slow
def test_the_error_is_the_spread_of_the_score_over_separate_runs():
    runs, fit = 40, scored(2, 4000).fit
    parts = [fit.posterior.isel(draw=part) for part in np.split(np.arange(4000), runs)]
    lpd, errors = np.transpose([lpd_and_error(replace(fit, posterior=p), DATA, 200) for p in parts])
    lower, upper = stats.chi2.interval(0.999, runs - 1)
    assert lower < (runs - 1) * lpd.var(ddof=1) / (errors**2).mean() < upper


@pytest.mark.parametrize(
    ("lpd", "expected"),
    [([0, -4, -5], [True, True, False]), ([0, -5, -5], [False] * 3), ([0], [False])],
)
def test_ranks_contend_within_three_errors_of_their_difference(lpd, expected):
    assert contending(np.array(lpd), np.ones(len(lpd))).tolist() == expected


def test_only_contending_ranks_run_on_and_as_one_longer_run_would():
    first = scored(2, 40)
    hopeless = Scored(first.fit, first.row | {"lpd": first.row["lpd"] - 100})
    target = first.row["lpd_mcse"] / 2
    longer, _, left = settle_best([first, first, hopeless], DATA, 10**6, target, 0)
    assert left is hopeless
    assert longer.row["lpd_mcse"] <= target
    assert longer.row | {"seconds": 0} == scored(2, longer.row["draws"]).row | {"seconds": 0}
    assert [each.row["draws"] for each in settle_best([first] * 2, DATA, 100, 1e-9, 0)] == [50, 50]


def test_noise_raises_the_best_of_two_tied_ranks_as_the_formula_says():
    """The larger of two normals of sd 2 has the mean 2 / sqrt(pi). The second data set is clear."""
    fits = pd.DataFrame({"dataset": [1, 1, 2, 2], "rank": [1, 2, 1, 2], "lpd": [0.0, 0, 0, -99]})
    noise = noise_in_the_best(fits.assign(lpd_mcse=[2, 2, 3, 3]), true_rank=2)
    assert noise["rise"] == pytest.approx(2 / np.pi**0.5 / 2, abs=0.04)
    assert noise["changed"] == pytest.approx(0.25)
    assert (noise["close"], noise["largest_if_close"], noise["true_rank_beaten"]) == (1, 2, 1)


def test_noise_changes_a_choice_of_waic_as_often_as_the_normal_law_says():
    """The true rank leads by one error of the difference, and then is far behind."""
    fits = pd.DataFrame({"dataset": [1, 1, 2, 2], "rank": [1, 2, 1, 2], "waic": [0, 5.0, 0, -99]})
    noise, flips = noise_in_waic(fits.assign(waic_mcse=[3, 4, 3, 4]), 2), stats.norm.cdf(-1)
    assert noise["misses"] == 1
    assert noise["misses_again"] == pytest.approx(1 + flips, abs=0.02)
    assert noise["changed"] == pytest.approx(flips / 2, abs=0.01)
