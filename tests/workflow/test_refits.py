"""Which fits the audit runs again, and how it weighs them."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from support import ROOT

from compendium import summary
from compendium.accounts import Beside, Fits
from compendium.audit import error_rates, sampling
from compendium.audit.planning import Request, plan, trials
from compendium.audit.published import Published
from compendium.audit.refitting import Trial
from compendium.audit.weighing import FALSE_ALARMS, MOST_RUNS, Run, looks
from compendium.catalogue import STUDIES
from compendium.fits import SEED_SHIFT
from compendium.jobs import write_table
from compendium.refits import AGREES, MISMATCH, Sample, compare
from compendium.results import Results
from compendium.verdicts import Claim
from rrsm import InputError
from rrsm.related import geostatistics
from studies.sketch import refit as sketch

PUBLISHED = Published(ROOT / "figures", ROOT / "no scratch")


@pytest.fixture(scope="module")
def refits():
    results = PUBLISHED.results
    return [each for study in STUDIES.values() for each in sampling.refits_of(study, results)]


def samplers_behind_verdicts(monkeypatch):
    found = set()

    def resting_on(claim, *tables):
        for table in tables:
            found.update(table.filter(["sampler", "proposal"]).stack().dropna())
        return claim

    monkeypatch.setattr(Claim, "resting_on", resting_on)
    for study in STUDIES.values():
        summary.judged(study, PUBLISHED.results)
    return found


def test_every_audit_runs_every_sampler_and_study(refits, monkeypatch):
    needed = samplers_behind_verdicts(monkeypatch)
    assert needed >= {"hmc", "laplace-mh", "nested-laplace", "dmh", "marginal"}
    needed |= {"skew-mh", "default", *geostatistics.METHODS, *samplers_of_all_fits()}
    for seed in range(20):
        drawn = sampling.sample(refits, 1, seed)
        assert needed <= {sampler for each in drawn for sampler in each.samplers}
        passed_over = set(STUDIES) - {each.study for each in drawn}
        assert passed_over == {"dag", "sketch", "tutorial", "south_east", "map_error"}


def samplers_of_all_fits():
    return PUBLISHED.results.table("convergence")["sampler"]


def test_a_sampler_is_run_even_if_all_its_fits_are_long(refits):
    slow = [replace(each, seconds=100 * each.seconds) for each in refits]
    assert any("nested-laplace" in each.samplers for each in sampling.sample(slow, 1, 0))


def test_the_declared_keys_tell_the_published_rows_apart_and_the_columns_exist():
    for study in STUDIES.values():
        own = sampling.accounts(study)
        refitted = {each.table for each in own if isinstance(each, Fits)}
        for each in own:
            if isinstance(each, Fits | Beside):
                table = getattr(each, "read", Results.table)(PUBLISHED.results, each.table)
                assert not table.duplicated(list(each.keys)).any(), each.table
                assert set(each.numbers) <= set(table), each.table
                assert getattr(each, "of", each.table) in refitted


def test_an_unknown_fit_is_refused():
    with pytest.raises(InputError, match="no fit nonesuch"):
        plan(replace(PUBLISHED, only=["skew"]), Request(names=["nonesuch"]))


def test_other_seeds_give_other_draws_from_the_same_data(refits):
    (trial,) = trials(PUBLISHED, refits, Request(reseed=1, names=["calibration/baseline/1"]))
    assert trial.finding().outcome == AGREES
    first, second = (trial.run(index)["value"] for index in (0, 1))
    assert 0 < (first - second).abs().max() < 30  # of 99; other data would give any ranks
    assert SEED_SHIFT.get() == 0


def test_a_real_refit_catches_an_edited_row(refits, tmp_path):
    (trial,) = trials(PUBLISHED, refits, Request(names=["jura/published"]))
    assert trial.finding().outcome == AGREES
    table = PUBLISHED.results.table("jura_scores")
    table.loc[0, "correct"] += 30
    write_table(table, tmp_path / "jura_scores.csv")
    edited = replace(trial, results=trial.results | Results.within(tmp_path), made=[])
    assert edited.finding()[:2] == (MISMATCH, "jura_scores.csv")


@pytest.fixture
def made_up(monkeypatch, tmp_path):
    """A trial of a fit whose two numbers are standard normal, and whose chains claim `error`."""

    def trial(published, error=1.0, seconds=1.0, name="it"):
        def again(results, row):
            mean, other = np.random.default_rng(SEED_SHIFT.get()).normal(size=2)
            return {"fit": name, "mean": mean, "mcse": error, "other": other}

        account = Fits("made_up", again, {"mean": "mcse", "other": 0})
        monkeypatch.setattr(sketch, "TABLES", [account])
        row = {"fit": "it", "mcse": 1000, **dict(zip(("mean", "other"), published, strict=True))}
        pd.DataFrame([row]).to_csv(tmp_path / "made_up.csv")
        refit = sampling.Refit("sketch", 0, "it", seconds, frozenset())
        return Trial(Results.within(tmp_path), refit, FALSE_ALARMS / 20)

    return trial


def test_a_repeated_fit_needs_one_run(made_up):
    trial = made_up(np.random.default_rng(0).normal(size=2))
    assert trial.finding() == (AGREES, "made_up.csv", "it gives the same numbers")
    assert len(trial.made) == 1


def test_an_error_that_the_chains_understate_raises_no_alarm(made_up):
    trial = made_up([2, 0], error=0.01)
    assert trial.finding().outcome == AGREES
    assert len(trial.made) > 1


@pytest.mark.parametrize("published", [[15, 0], [0, -15], [np.nan, 0]])
def test_a_far_or_missing_number_fails_whatever_error_is_published(made_up, published):
    assert made_up(published).finding().outcome == MISMATCH


def test_a_refit_that_gives_another_row_fails(made_up):
    assert made_up([0, 0], name="another").finding().outcome == MISMATCH


def test_a_long_fit_weighs_all_its_numbers_if_it_repeats_or_is_named(made_up):
    repeated = np.random.default_rng(0).normal()
    assert made_up([repeated, 15], seconds=30).finding().outcome == MISMATCH
    assert made_up([1, 15], seconds=30).finding().outcome == AGREES
    assert replace(made_up([1, 15], seconds=30), thorough=True).finding().outcome == MISMATCH


def share_failing(shift, level, count=20_000):
    rng, unknown = np.random.default_rng(1), np.full(count, np.nan)
    runs = (Run(rng.normal(size=count), unknown) for _ in range(MOST_RUNS))
    *_, last = looks(shift + rng.normal(size=count), np.zeros(count), runs, level)
    return last.failed.mean()


def test_honest_numbers_fail_less_often_than_the_level_and_far_ones_fail():
    assert share_failing(0, 1e-4, 200_000) < 1e-4
    assert share_failing(12, FALSE_ALARMS / 60) > 0.9


def test_the_modelled_rate_is_the_counted_one_where_alarms_can_be_counted():
    rng, count = np.random.default_rng(2), 300_000
    runs = (Run(rng.standard_t(6, count), np.full(count, np.nan)) for _ in range(MOST_RUNS))
    counted = error_rates.failures(rng.standard_t(6, count), np.zeros(count), runs, 0.01).mean()
    assert error_rates.false_alarm_chance("t6", 0.01, 500) == pytest.approx(counted, rel=0.2)


def test_a_study_may_compare_by_its_own_errors():
    old, errors = {"mean": 0.0, "mcse": 0.1}, {"mean": "mcse"}
    found = [compare("a", "it", old, old | {"mean": x}, errors).outcome for x in (0.3, 1, np.nan)]
    assert found == [AGREES, MISMATCH, MISMATCH]


@pytest.mark.parametrize(("mean", "outcome"), [(1.1, AGREES), (9.0, MISMATCH)])
def test_a_study_of_cases_may_still_compare_them_itself(tmp_path, mean, outcome):
    write_table([{"case": "a/1", "mean": 1.0, "seconds": 1}], tmp_path / "own.csv")
    results = Results([tmp_path / "own.csv", ROOT / "figures" / "settings.csv"])
    compute = SimpleNamespace(
        cases=lambda _: [("a", 1)], run_case=lambda *_: {"own": pd.DataFrame({"mean": [mean]})}
    )
    (refit,) = Sample(results, np.random.default_rng(0), 1).cases(compute, {"own": {"mean": 0.1}})
    assert refit().outcome == outcome
