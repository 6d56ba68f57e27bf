"""The comparison of predictions: its splits, its rivals, and its verdicts on made-up scores."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from compendium.jobs import Job, write_table
from compendium.results import Results
from rrsm import InputError
from studies.held_out import tables
from studies.rivals import cases, maps, splitting
from studies.rivals.compute import rival
from studies.rivals.names import MAPS, RIVALS
from studies.rivals.scoring import scored
from studies.rivals.tables import gather

SETTINGS = SimpleNamespace(most_sites=1000, folds=3, blocks=6)


def fields():
    """Four cells in each of 90 fields. The east is one class, and a covariate tells it too."""
    rng = np.random.default_rng(0)
    field = np.repeat(np.arange(90), 4)
    x, y = (rng.random((90, 2))[field] + rng.normal(0, 0.01, (360, 2))).T
    table = pd.DataFrame({"x": x, "y": y, "label": np.where(x > 0.5, "east", "west")})
    table = table.assign(field=field, height=x + rng.normal(0, 0.1, 360))
    return field, splitting.split(table, SETTINGS, rng)


def test_every_map_has_a_reader_and_a_name():
    assert list(maps.READERS) == list(MAPS)


@pytest.mark.parametrize("split", cases.SPLITS)
def test_a_field_stays_in_one_group_and_in_one_inner_fold(split):
    field, table = fields()
    group, case = table[f"{split}_group"], cases.of_table(table, split, True)
    assert (group.groupby(field).nunique() == 1).all()
    assert (group >= 0).mean() == pytest.approx(1 / 3, abs=0.04)
    assert list(case.train.covariates) == ["height"]
    known = field[group < 0]
    assert all(set(known[held]).isdisjoint(known[~held]) for held in case.inner_folds(3))


def test_blocks_lie_farther_from_the_training_sites_than_random_places():
    def gap(split):
        case = cases.of_table(fields()[1], split, False)
        distances = np.linalg.norm(case.test.coords[:, None] - case.train.coords, axis=2)
        return distances.min(axis=1).mean()

    assert gap("blocked") > gap("random")


@pytest.mark.parametrize("name", RIVALS)
@pytest.mark.parametrize("split", cases.SPLITS)
def test_a_rival_learns_a_plain_map_and_allows_for_a_class_that_it_never_saw(name, split):
    if name == "gpboost":
        pytest.importorskip("gpboost")
    table = fields()[1]
    table.loc[table[f"{split}_group"].idxmax(), "label"] = "unseen"
    case = cases.of_table(table, split, True)
    chances = rival(name, seed=1, size=15)(case)[0]
    np.testing.assert_allclose(chances.sum(axis=1), 1)
    assert (chances > 0).all()
    assert (chances.argmax(axis=1) == case.test.codes).mean() > 0.75


def test_a_score_is_of_the_class_observed():
    case = cases.of_table(fields()[1], "random", False)
    found = scored(lambda _: (np.tile([0.8, 0.2], (len(case.groups), 1)), {}), case)
    is_east = case.test.coords[:, 0] > 0.5
    np.testing.assert_allclose(found["log_score"], np.log(np.where(is_east, 0.8, 0.2)))
    np.testing.assert_allclose(found["brier"], np.where(is_east, 0.08, 1.28))


def test_totals_over_groups_give_the_error_of_the_sites():
    rng, group = np.random.default_rng(0), np.arange(1030) % 50
    sites = pd.Series(np.bincount(group))
    draws = rng.normal(3, 1, (400, 1030))
    errors = [tables.paired_error(pd.Series(np.bincount(group, each)), sites) for each in draws]
    assert np.mean(np.square(errors)) == pytest.approx(1 / 1030, rel=0.04)  # four errors


def made_up(folder, digest="same"):
    """On map A the default leads by 0.1 at twice the forest's time. On B it trails by 0.2, at 8."""
    noise = np.tile([0.1, -0.1], 10)

    def sites(method, scores, seconds, **more):
        common = {"covariates": False, "split": "random", "method": method, "digest": "same"}
        common |= {"group": np.arange(20), "training_sites": 40, "classes": 2, "run": "whole"}
        common |= {"brier": 0.0, "accuracy": 1, **more}
        return [
            pd.DataFrame({"map": name, **common, "log_score": score, "seconds": time})
            for name, score, time in zip("AB", scores, seconds, strict=False)
        ]

    studies = {
        "held_out_fits": sites(
            "Default", (-1 + noise, -1 + noise), (2, 8), digest=digest, forest_seconds=1
        ),
        "rivals": sites("Random forest", (-1.1, -1.5), (5, 5))  # timed elsewhere
        + sites("GPBoost", (-1.3, -0.8), (9, 9)),
        "earlier_models": sites("Nearest-neighbour model", (-0.99, -1.2), (9, 9)),
    }
    for name, parts in studies.items():
        write_table(pd.concat(parts), file := folder / "sites")
        files = {"scores": folder / f"{name}.csv", "groups": folder / f"{name}_groups.csv"}
        gather(Job(None, SimpleNamespace(sites=[file]), SimpleNamespace(**files)))
    return Results.within(folder)


def test_each_target_is_judged_against_the_best_rival_and_the_forests_time(tmp_path):
    results = made_up(tmp_path)
    found, targets = tables.cases(results), tables.targets(results)
    assert found["rival"].tolist() == ["Random forest", "GPBoost"]
    np.testing.assert_allclose(found["lead_se"], 0.1 / np.sqrt(19))
    np.testing.assert_allclose(targets["value"], [4, 8, 1, -0.05, 0.01, np.nan])
    assert targets["verdict"].tolist() == [*["missed"] * 4, "met", "not measured"]
    assert targets["where"].tolist() == ["", "B", "B", "", "A", ""]


def test_scores_from_another_split_are_refused(tmp_path):
    with pytest.raises(InputError, match="another split"):
        tables.methods(made_up(tmp_path, digest="other"))
