"""A rule must not say "reproduced" of a plausible world in which its claim is false."""

import shutil

import numpy as np
import pandas as pd
import pytest
from support import ROOT

from compendium import headlines, publishing
from compendium.book import review
from compendium.catalogue import published_folders
from compendium.jobs import read_table, write_table
from compendium.results import Results
from compendium.summary import summarise
from compendium.verdicts import Claim, firm_or_inconclusive, weighed
from studies.automultinomial.claims import TABLE_3, agreement_claim, clustering_claim
from studies.carolina.tables import searched
from studies.forest.claims import cost_claim, search_claim
from studies.kernel_logistic.claims import truncated_claims
from studies.lectures.claims import nugget_claims
from studies.precision.claims import acceptance_claims, bias_claim, weights_claim
from studies.simulation.claims import rank_claims, wrong_rank_as_good
from studies.simulation.factorisation import factorisation_claim, has_factors

R, D, UNSURE = "reproduced", "differs", "inconclusive"
PUBLISHED = Results.within(*published_folders(ROOT / "figures"))
SHARP = pd.DataFrame({"rank": range(1, 16), "deviance": 20.0 * abs(np.arange(15) - 5), "mcse": 1})


@pytest.mark.parametrize("ranks", [SHARP, PUBLISHED.table("waic_by_rank")], ids=["sharp", "forest"])
def test_seven_random_ranks_are_no_search(ranks):
    rng = np.random.default_rng(0)
    orders = (rng.permutation([*range(7), *[np.nan] * 8]) for _ in range(60))
    assert R not in {search_claim(ranks.assign(order=order), True).verdict for order in orders}


def test_a_search_is_credited_only_where_luck_would_not_do():
    flat = SHARP.assign(deviance=(SHARP["deviance"] - 60).clip(lower=0))
    sharp, lucky = (search_claim(searched(ranks), True) for ranks in (SHARP, flat))
    assert (sharp.verdict, lucky.verdict) == (R, UNSURE)
    assert "40% of the time" in sharp.found  # one good rank, and 6 fits among the 15
    assert "luck" in lucky.reason
    assert "0.0 " not in lucky.found.partition("Of the other")[2].partition("(se")[0]


@pytest.mark.parametrize(("slope", "expected"), [(0.18, R), (0, D), (-0.05, D), (0.001, D)])
def test_a_time_that_does_not_grow_is_not_linear_in_the_rank(slope, expected):
    ranks = np.repeat([1, 4, 8, 12, 15], 12)
    seconds = 1 + slope * ranks + np.random.default_rng(0).normal(0, 0.02, len(ranks))
    assert cost_claim(pd.DataFrame({"rank": ranks, "seconds": seconds}), True).verdict == expected


@pytest.mark.parametrize(
    ("plain", "modified", "expected"), [(0.6, 0.9, R), (1, 1.5, D), (0.8, 1.5, D), (0.97, 1, D)]
)
def test_a_surface_that_keeps_its_variance_is_not_oversmoothed(plain, modified, expected):
    fits = PUBLISHED.table("lecture_table")
    kept = fits["process"].map({"predictive": plain, "modified-predictive": modified})
    kept += np.random.default_rng(0).normal(0, 0.01, len(fits))
    verdicts = {each.id: each.verdict for each in nugget_claims(fits.assign(variance_kept=kept))}
    assert verdicts["surface-oversmoothed"] == expected


def test_two_criteria_that_are_the_same_noise_do_not_choose_equally_well():
    fits, rng = PUBLISHED.table("simulation_fits"), np.random.default_rng(0)
    noises = rng.normal(size=(20, len(fits)))
    tables = (fits.assign(waic=x, loo=x + rng.normal(0, 0.01, len(x))) for x in noises)
    assert np.mean([rank_claims(table, 2, 2250)[1].verdict == R for table in tables]) <= 0.1


@pytest.mark.parametrize(("slope", "expected"), [(0.4, R), (1.6, D)])
def test_logits_that_grow_are_not_the_papers_bias(slope, expected):
    columns = {"omega": [0.1, 5], "reference": "hmc", "slope": [slope, 1], "se": 0.01}
    assert bias_claim(pd.DataFrame(columns).assign(r2=0.99, r2_se=0.001)).verdict == expected


def test_matching_a_sufficient_statistic_confirms_nothing():
    fits = PUBLISHED.table("lattice_curvature").query("sweep == 'mutual' and lattice == 'gp'")
    curve = PUBLISHED.table("lattice_gamma").query("sweep == 'mutual'")
    for ratio in curve["mean"] / curve["observed"]:  # at each gamma from 0.1 to 0.5
        assert clustering_claim(fits.assign(alike_predicted=ratio * fits["alike"])).verdict != R
    assert clustering_claim(fits.assign(alike_predicted=fits["alike"] - 0.2)).verdict == D


@pytest.mark.parametrize(
    ("weights", "loadings", "means", "expected"),
    [
        ([0.3] * 4, 0.8, 0.9, R),
        ([0.93] * 4, 0.83, 0.72, D),
        ([0.8] * 4, 0.9, 0.6, D),
        ([0.1, 0.85, 0.85, 0.85], 0.8, 0.9, UNSURE),
    ],
)
def test_the_weights_accept_least_only_if_below_both_other_blocks(
    weights, loadings, means, expected
):
    rates = np.tile(weights, 3) + np.random.default_rng(0).normal(0, 0.01, 12)
    runs = pd.DataFrame({"dataset": np.repeat([1, 2, 3], 4), "accept_w": rates})
    runs = runs.assign(accept_gamma=loadings, accept_mu=means)
    assert weights_claim(runs, None).verdict == expected


def test_substitute_plots_are_reported_and_decide_nothing():
    runs = pd.DataFrame({"knots": 9, "omega": [1, 5], "accept_w": [0.2, 0.8], "accept_mu": 0.98})
    runs = runs.assign(accept_w_se=0.01, accept_mu_se=0.01)
    claim = acceptance_claims(runs, 9, pd.Series({"accept_mu": 0.5, "accept_mu_se": 0.01}))[2]
    assert claim.verdict == R
    assert "50% are" in claim.found


def test_the_factors_reach_what_they_make_and_not_a_flat_first_class():
    gamma = np.array([[1, 0], [-2, 1], [0.5, 3]])
    assert has_factors(gamma / [2, 0.1] @ gamma.T, 2)
    assert not has_factors(gamma @ gamma.T, 1)
    assert not has_factors(np.outer([0, 1, -1], [0, 1, -1]), 1)
    assert factorisation_claim(5).verdict == D
    assert factorisation_claim(5, lambda m, rank: np.linalg.matrix_rank(m) == rank).verdict == R


@pytest.mark.parametrize(("gains", "expected"), [((5, 5), R), ((5, -5), UNSURE), ((-5, -5), D)])
def test_the_kernel_paper_is_judged_under_both_readings_of_its_stated_settings(gains, expected):
    stated = PUBLISHED.table("truncated_stated")
    behind = dict(zip(stated["method"].unique(), (0, *gains), strict=True))
    noise = np.random.default_rng(0).normal(0, 0.01, len(stated))
    stated["accuracy"] = 0.6 - stated["method"].map(behind) / 100 + noise
    assert truncated_claims(stated, PUBLISHED.table("truncated_scores"))[0].verdict == expected


@pytest.mark.parametrize(
    ("divergences", "expected"), [(0, R), (16, R), (17, UNSURE), (128, UNSURE)]
)
def test_a_fit_that_often_diverges_has_not_converged(divergences, expected):
    fit = pd.DataFrame([{"chains": 4, "draws": 400, "converged": True, "divergences": divergences}])
    claim = Claim("a", "", "", "Found.", R, "", "").resting_on(fit)
    assert firm_or_inconclusive(claim).verdict == expected


def test_a_reason_names_the_statements_that_decide():
    def reason(*verdicts):
        return weighed("", "", "", "", dict(zip("abc", verdicts, strict=True)), "", "").reason

    assert reason(R, R, R) == "We find that a, that b, and that c."
    assert reason(UNSURE, R, UNSURE) == "Our results cannot tell whether a, or whether c."
    assert reason(UNSURE, D, R) == "We find it untrue that b."


def test_the_claims_say_what_convergence_was_judged_on_and_what_is_ours(tmp_path):
    tables = summarise(PUBLISHED)
    claims = tables["claims"].set_index("id")
    assert claims.loc["nested-laplace-biased", "judged_on"] == "slope and intercept"
    assert "judged on D alone in 2 of its 4 fits" in claims.loc["knots-learn", "evidence"]
    assert claims.loc["waic-like-loo", "judged_on"] == ""
    assert claims.loc["relevance-selects", "paper"] == "ours"
    for name, table in tables.items():
        write_table(table, tmp_path / f"{name}.csv")
    papers = review.quotes(PUBLISHED | Results.within(tmp_path))["papers"]
    assert sum(len(each["claims"]) for each in papers if each["is_tallied"]) == len(claims) - 1


def test_redrawing_renews_the_note_of_a_setting_only_if_its_value_stands(tmp_path):
    path = shutil.copy(PUBLISHED.path("settings.csv"), tmp_path)
    table = read_table(path).set_index("setting").assign(note="Old.", provenance="stated")
    table.loc["design.rank", "value"] = "77"
    write_table(table.reset_index(), path)
    publishing.update_notes(tmp_path)
    new = read_table(path).set_index("setting")
    assert new["value"].equals(table["value"])
    assert new.loc["lectures.nugget.truth.phi", "provenance"] == "assumed"
    assert new.loc["design.rank", "note"] == "Old."


def test_the_readme_gives_a_caveat_even_of_a_reproduced_claim():
    claims = summarise(PUBLISHED)["claims"].set_index("id").query("paper == 'reduced-rank'")
    table = headlines._claims(claims)
    assert "**Reproduced.** In one small fit to our substitute forest plots" in table
    assert [table.count(each) for each in claims["caveat"] if each] == [1] * 8


def test_only_a_wrong_rank_that_keeps_up_with_waic_is_a_caveat():
    leads = pd.DataFrame({1: [-30, -20], 3: [-1, 2]})
    assert "rank 3" in wrong_rank_as_good(leads)
    assert "0.5 (se 1.5)" in wrong_rank_as_good(leads)
    assert wrong_rank_as_good(leads - 1) == ""


def test_their_table_3_is_held_against_the_run_with_as_many_inner_sweeps():
    runs = PUBLISHED.table("lattice_estimates").query("lattice == 'gp' and source == 'authors'")
    as_published = runs["parameter"].map(TABLE_3["mean"]) + (runs["inner"] != 13)
    assert agreement_claim(runs.assign(mean=as_published), "gamma", "").verdict == R
