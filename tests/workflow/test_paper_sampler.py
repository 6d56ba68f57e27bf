"""The study of the paper's sampler, and the kernel paper's patches."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import ROOT

import rrsm
from compendium import settings
from compendium.jobs import read_table
from compendium.results import Results
from compendium.verdicts import firm_or_inconclusive
from studies.kernel_logistic.claims import patches_claim
from studies.kernel_logistic.compute import patch_count
from studies.paper_sampler.chains import dispersed_chains, errors, papers_fit
from studies.paper_sampler.claims import feasible_claim
from studies.precision.papers_chains import at_precisions_below
from studies.simulation.design import fit_priors, simulate_dataset

pytestmark = pytest.mark.filterwarnings("ignore::rrsm.ConvergenceWarning")
R, D, UNSURE = "reproduced", "differs", "inconclusive"
DESIGN = settings.load({"profile": "test"})[1]["design"]
DATA = simulate_dataset(DESIGN, 1)
MODEL = {"rank": 1, "priors": fit_priors(DESIGN), "seed": 2}
SAMPLING = {"sampler": "hmc", "chains": 2, "warmup": 60, "draws": 400}


@pytest.fixture(scope="module")
def converged():
    options = {"knots": DATA.knots, "residual": False, "cores": 1, "progress": False}
    return rrsm.fit(DATA.train, DATA.train_counts, **options, **MODEL, **SAMPLING)


def world(simulated=None, forest=None, wrong_rank=False, reference_converged=True):
    """Twenty data sets whose chains are good but for the changes, and all miss the standard."""
    cases = [("simulated", index, rank) for index in range(1, 21) for rank in (1, 2)]
    cases = pd.DataFrame([*cases, ("forest", 1, 7)], columns=["data", "dataset", "rank"])
    chains = cases.merge(pd.DataFrame({"chain": [1, 2]}), how="cross").assign(shift=0.1, held=0.89)
    chains["converged_waic"] = chains["waic"] = 500.0 - 10 * chains["rank"]
    chains["converged_omega"] = 1 / chains["rank"]
    if wrong_rank:
        chains.loc[chains["rank"] == 1, "waic"] = 0.0
    for data, changes in (("simulated", simulated), ("forest", forest)):
        for column, value in (changes or {}).items():
            chains.loc[chains["data"] == data, column] = value
    fits = cases.merge(pd.DataFrame({"role": ["converged", "paper"]}), how="cross")
    fits["converged"] = (fits["role"] == "converged") & reference_converged
    fits["draws"] = np.where(fits["data"] == "forest", 2500, 10000)
    return chains, fits.assign(chains=2, warmup=3000, r_hat=1.2, ess=20, waic_mcse=1.0)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, R),
        ({"simulated": {"shift": 0.6}}, D),
        ({"simulated": {"held": 0.7}}, D),
        ({"simulated": {"held": 1.0}}, D),
        ({"wrong_rank": True}, D),
        ({"forest": {"shift": 0.6}}, UNSURE),  # four times the draws might mend it
        ({"forest": {"shift": 1.2}}, D),
        ({"forest": {"waic": 437.0}}, R),
        ({"forest": {"waic": 439.0}}, UNSURE),  # within the limit, but not by two errors
        ({"forest": {"waic": 500.0}}, D),
        ({"reference_converged": False}, UNSURE),
    ],
)
def test_the_sampler_is_judged_on_what_a_user_needs_and_not_on_r_hat(changes, expected):
    assert firm_or_inconclusive(feasible_claim(*world(**changes), 2, True)).verdict == expected


def test_the_verdict_says_that_no_run_converged_and_which_precisions_it_met():
    caveat = feasible_claim(*world(), 2, True).caveat
    assert "41 runs with several chains, 0 meet" in caveat
    assert "below 0.14" in caveat


def test_the_verdict_counts_the_unusable_chains_at_other_ranks_apart():
    chains, fits = world()
    chains.loc[(chains["rank"] == 1) & (chains["dataset"] == 3), "shift"] = 0.6
    claim = feasible_claim(chains, fits, 2, True)
    assert "100% of these chains are" in claim.found
    assert "at the other ranks, 38 of 40 chains are usable" in claim.found


def test_the_verdict_tells_of_the_single_chains_at_smaller_precisions(tmp_path):
    fits = pd.DataFrame({"omega": [0.1, 1], "dataset": 1, "slope": [0.6, 0.99]})
    exact = fits.assign(role="check", posterior_omega=[0.2, 0.9], slope=np.nan)
    own = fits.assign(role="exact", posterior_omega=[0.7, 0.9])
    pd.concat([exact, own]).to_csv(tmp_path / "precision_fits.csv")
    fits.assign(exact=1, paper=1, nested=1).to_csv(tmp_path / "fig2_nested_laplace.csv")
    results = Results.within(tmp_path)
    assert at_precisions_below(results, 0.5).endswith("size: 60% at 0.20.")
    assert at_precisions_below(results, 0.1) == ""


def test_a_stand_in_cannot_confirm_the_claim_on_many_classes():
    assert feasible_claim(*world(), 2, False).verdict == UNSURE


@pytest.mark.parametrize(("moved", "scaled"), [(0, 1), (0.5, 1), (0, 0.5)])
def test_the_errors_of_normal_draws_are_those_of_theory(moved, scaled):
    truth, chain = 0.1 * np.random.default_rng(0).normal(size=(2, 2000, 40, 3))
    found, half = errors(scaled * chain + 0.1 * moved, truth), scaled * stats.norm.ppf(0.95)
    assert found["shift"] == pytest.approx(moved, abs=0.04)  # the noise is (2 / 2000) ** 0.5
    held = stats.norm.cdf(moved + half) - stats.norm.cdf(moved - half)
    assert found["held"] == pytest.approx(held, abs=0.005)


def test_the_starts_are_about_as_dispersed_as_the_prior(converged):
    ranges = [each.cursor.state["phi"] for each in dispersed_chains(converged.model, 1, 60)]
    assert np.std(np.log(ranges)) > 0.4  # the prior's is 0.53, and the library's starts have 0.3


def test_a_resumed_run_is_the_unbroken_one(converged, tmp_path, monkeypatch):
    run = {"cores": 1, "progress": False, "chains": 2, "warmup": 10, "draws": 20, "seed": 3}
    whole, file = papers_fit(converged, None, **run), tmp_path / "checkpoint"
    file.write_text("left by another run")
    step, calls = rrsm.paper.laplace.LaplaceSampler.step, iter(range(45))

    def dying(*arguments):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        return step(*arguments)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(rrsm.paper.laplace.LaplaceSampler, "step", dying)
        papers_fit(converged, file, **run)
    with pytest.warns(rrsm.Notice, match="Resuming"):
        resumed = papers_fit(converged, file, **run)
    assert whole.settings.sampler == "laplace-mh"
    assert resumed.posterior.equals(whole.posterior)


def test_the_plots_are_fitted_at_the_rank_that_the_search_chose():
    tried = read_table(ROOT / "figures" / "forest" / "fig4_ternary_search.csv")
    rank = settings.load({"profile": "full"})[1]["paper_sampler_forest"]["rank"]
    assert rank == tried["rank"][tried["deviance"].idxmin()]


def test_patches_are_joined_by_edges_alone():
    assert patch_count(np.array([0, 1, 1, 0])) == 4
    assert patch_count(np.array([0, 0, 0, 1, 1, 0, 2, 1, 0])) == 3


@pytest.mark.parametrize(("kernel", "bme", "expected"), [(1.2, 3, R), (5, 9, D), (1.2, 0.9, D)])
def test_patches_that_are_only_less_wrong_are_not_of_the_true_size(kernel, bme, expected):
    stated = read_table(ROOT / "figures" / "kernel_logistic" / "truncated_stated.csv")
    noise = np.random.default_rng(0).lognormal(0, 0.1, len(stated))
    stated["patch_ratio"] = noise * np.where(stated["method"] == "Kernel logistic", kernel, bme)
    assert patches_claim(stated).verdict == expected
