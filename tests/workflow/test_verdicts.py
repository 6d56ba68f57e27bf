"""Each rule must be able to give each verdict, from made-up results."""

import functools

import numpy as np
import pandas as pd
import pytest
from support import ROOT

from compendium.catalogue import STUDIES, published_folders
from compendium.results import Results
from compendium.summary import judged, summarise
from compendium.verdicts import Claim, firm_or_inconclusive
from rrsm.selection import Score, ternary_search
from studies.forest.claims import cost_claim, search_claim
from studies.precision.claims import acceptance_claims, bias_claim, paired_span_error
from studies.simulation.choices import losses
from studies.simulation.claims import rank_claims

R, D, UNSURE = "reproduced", "differs", "inconclusive"
PUBLISHED = Results.within(*published_folders(ROOT / "figures"))


def fits(count, lpd, waic, loo):
    """Each argument gives the scores of ranks 1 to 3."""
    noise = np.random.default_rng(0).normal(0, 0.1, (count, 3))
    index = pd.MultiIndex.from_product([range(count), [1, 2, 3]], names=["dataset", "rank"])
    columns = {"lpd": lpd, "waic": waic, "loo": loo}
    return pd.DataFrame({k: (noise + v).ravel() for k, v in columns.items()}, index).reset_index()


def test_losses_by_hand():
    table = fits(1, [0, 0, 0], [9, 0, 0], [0, 0, 9]).assign(lpd=[-5.0, -1.0, -3.0])
    loss = losses(table, true_rank=2).iloc[0].to_dict()
    assert loss == {"WAIC": -4, "PSIS-LOO": -2, "True rank": 0, "Full rank": -2}


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (fits(50, [9, 0, 0], [9, 0, 0], [9, 0, 0]), [R, R, R]),
        (fits(50, [0, 5, 9], [0, 9, 0], [9, 0, 0]), [D, D, D]),
        (fits(2, [9, 0, 9], [9, 0, 0], [9, 0, 0]), [UNSURE] * 3),
    ],
)
def test_rank_claims(table, expected):
    assert [claim.verdict for claim in rank_claims(table, 2, 2250)] == expected


@pytest.mark.parametrize(
    ("slopes", "se", "expected"),
    [([0.7, 0.95], 0.01, R), ([0.98, 0.99], 0.01, D), ([0.7, 0.95], 0.2, UNSURE)],
)
def test_bias(slopes, se, expected):
    columns = {"omega": [0.1, 5], "reference": "hmc", "slope": slopes, "se": se, "r2": 0.99}
    assert bias_claim(pd.DataFrame(columns).assign(r2_se=0.01)).verdict == expected


def test_what_a_replicate_does_to_every_run_adds_no_error_to_the_spans():
    runs = pd.MultiIndex.from_product(
        [[1, 2, 3], [0.1, 5], [25, 225]], names=["dataset", "omega", "knots"]
    ).to_frame(index=False)
    high, shared = runs["omega"] == 5, runs["dataset"] / 10 - runs["knots"] / 2000
    assert paired_span_error(runs.assign(accept_w=shared + 0.4 * high)) == pytest.approx(0)
    varying = runs.assign(accept_w=shared + runs["dataset"] / 10 * high)
    assert paired_span_error(varying) == pytest.approx(0.1 / 3**0.5 * 4.5 / 2, rel=0.01)  # t is 4.5
    assert paired_span_error(varying.query("dataset == 1")) is None


def test_a_verdict_that_turns_on_our_meaning_of_linear_says_so():
    columns = {"omega": [0.1, 5], "reference": "hmc", "slope": [0.5, 1], "se": 0.01, "r2_se": 0.01}
    curved, straight = (bias_claim(pd.DataFrame(columns).assign(r2=r2)) for r2 in (0.7, 0.99))
    assert (curved.verdict, straight.verdict) == (D, R)
    assert "our own threshold" in curved.found
    assert "our own threshold" not in straight.found


@pytest.mark.parametrize(
    ("rates", "mu", "se", "expected"),
    [
        ([0.2, 0.8, 0.3, 0.9], 0.98, 0.01, R),
        ([0.3, 0.2, 0.9, 0.8], 0.60, 0.01, D),
        ([0.2, 0.4, 0.3, 0.5], 0.98, 0.2, UNSURE),
    ],
)
def test_acceptance(rates, mu, se, expected):
    columns = {"knots": [225, 225, 25, 25], "omega": [0.1, 5] * 2, "accept_w": rates}
    runs = pd.DataFrame(columns).assign(accept_w_se=se, accept_mu=mu, accept_mu_se=se)
    assert [claim.verdict for claim in acceptance_claims(runs, 225, None)] == [expected] * 3


@pytest.mark.parametrize(("power", "noise", "expected"), [(1, 0.1, R), (2, 0.1, D), (1, 6, UNSURE)])
def test_cost(power, noise, expected):
    ranks = np.repeat([1, 5, 10, 15], 3)
    seconds = 1 + ranks**power + np.tile([-noise, 0, noise], 4)
    cycles = pd.DataFrame({"rank": ranks, "seconds": seconds})
    assert cost_claim(cycles, True).verdict == expected
    assert cost_claim(cycles, False).verdict == "not comparable"


def searched(waic, error):
    """Every rank from 1 up, with the order in which the real search would try them."""
    tried = ternary_search(lambda rank: Score(waic[rank - 1], error), 1, len(waic))
    table = pd.DataFrame({"rank": np.arange(len(waic)) + 1, "deviance": waic, "mcse": error})
    return table.assign(order=table["rank"].map({rank: i for i, rank in enumerate(tried)}))


VALLEY = 20.0 * abs(np.arange(1, 16) - 6)


@pytest.mark.parametrize(
    ("waic", "error", "expected"),
    [(VALLEY, 1, R), (np.r_[VALLEY[:-1], -30], 1, D), (VALLEY / 100, 5, UNSURE)],
)
def test_search(waic, error, expected):
    assert search_claim(searched(waic, error), True).verdict == expected
    assert search_claim(searched(waic, error).dropna(), True).verdict == UNSURE


@pytest.mark.parametrize("scatter", [1, 3, 30])
def test_the_search_is_not_credited_with_its_luck_among_noise(scatter):
    noise = np.random.default_rng(0).normal(0, scatter, (200, 15))
    assert np.mean([search_claim(searched(row, 1), True).verdict == R for row in noise]) < 0.1


@pytest.mark.parametrize(
    ("chains", "unconverged", "expected"), [(4, 0, R), (4, 2, R), (4, 3, UNSURE), (1, 0, UNSURE)]
)
def test_a_firm_verdict_rests_on_converged_fits_of_several_chains(chains, unconverged, expected):
    runs = pd.DataFrame({"chains": chains, "converged": np.arange(200) >= unconverged})
    claim = firm_or_inconclusive(Claim("a", "", "", "Found.", R, "", "").resting_on(runs))
    assert (claim.verdict, claim.fits) == (expected, 200)
    assert ('at face value, the verdict would be "reproduced"' in claim.found) == (expected != R)


def test_a_reduced_run_never_contradicts_the_published_verdict():
    claims = summarise(PUBLISHED, {"kriging-invalid": D})["claims"].set_index("id")
    assert claims.loc["kriging-invalid", "verdict"] == "too small to judge"
    assert claims.loc["kriging-invalid", "found"].endswith('The published verdict is "differs".')
    assert set(claims.index[claims["verdict"].isin([R, D, UNSURE])]) == {
        "factorisation-unique",
        "jura-counts",
        "jura-held-out",
    }


class Noise(Results):
    """The published tables with each outcome replaced by noise, and each error true to that."""

    OUTCOMES = (
        *("waic", "loo", "lpd", "slope", "r2", "accept_w", "accept_gamma", "accept_mu", "seconds"),
        *("mean", "acd", "alike_predicted", "accuracy", "transiogram_error", "outside", "correct"),
        *("over_bme", "tau2", "variance_kept", "D", "DIC", "median", "deviance"),
        *("shift", "held"),
    )
    ERRORS = {"slope": "se", "mean": "mcse", "deviance": "mcse", "alike_predicted": "alike_se"}  # noqa: RUF012
    read = staticmethod(functools.cache(PUBLISHED.table))

    def __init__(self, seed):
        self.paths, self.rng = PUBLISHED.paths, np.random.default_rng(seed)

    def table(self, name):
        table = self.read(name).copy()
        for column in (each for each in self.OUTCOMES if each in table):
            size = table[column].abs().mean()
            noise = self.rng.normal(size=len(table))
            table[column] = np.exp(noise) if column in ("median", "seconds") else size * noise
            errors = [self.ERRORS.get(column), f"{column}_se", f"{column}_mcse"]
            table[[each for each in errors if each in table]] = size
        return table


@pytest.mark.slow
def test_no_rule_reproduces_a_claim_from_noise_more_than_one_time_in_ten():
    sets, studies = 60, STUDIES.values()
    claims = pd.DataFrame(
        c for seed in range(sets) for s in studies for c in judged(s, Noise(seed))
    )
    shares = (claims["verdict"] == R).groupby(claims["id"]).mean()
    assert len(claims) == sets * len(summarise(PUBLISHED)["claims"])
    assert shares[shares > 0.1].to_dict() == {}
