import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from support import dense_probabilities, softmax

import rrsm
from rrsm.hmc import predictor

SITES = np.random.default_rng(5).random((23, 2))
some_sites = arrays(float, st.tuples(st.integers(1, 6), st.just(2)), elements=st.floats(-0.5, 1.5))


@pytest.fixture(params=[1, 2000, 10**9], ids=["a site a chunk", "a few", "one chunk"])
def chunks(request, monkeypatch):
    monkeypatch.setattr(predictor, "CHUNK_VALUES", request.param)


def test_means_intervals_logits_and_lpd_match_dense_algebra(small_fit, chunks):
    p = dense_probabilities(small_fit, SITES)
    np.testing.assert_allclose(small_fit.predict(SITES), p.mean(axis=0))
    np.testing.assert_allclose(softmax(small_fit.logits(SITES).values).reshape(p.shape), p)
    union = small_fit.predict_interval(SITES, level=0.8, groups={"u": small_fit.classes[1:3]})
    limits = np.quantile(p[..., 1:3].sum(axis=-1), [0.1, 0.9], axis=0)
    np.testing.assert_allclose([union.lower[:, 0], union.upper[:, 0]], limits)
    lpd = small_fit.log_predictive_density(SITES, [small_fit.classes[2]] * 23)
    np.testing.assert_allclose(lpd, np.log(p[..., 2].mean(axis=0)))


def test_areas_match_dense_algebra(small_fit, chunks):
    p, areas = dense_probabilities(small_fit, SITES), np.array(list("zyx") * 7 + ["y", "lone"])
    result = small_fit.predict_areas(SITES, areas)
    for name in ("x", "y", "z", "lone"):
        inside, found = p[:, areas == name], result.sel(area=name)
        chance = 1 - (1 - inside).prod(axis=1)
        np.testing.assert_allclose(found.share.sel(statistic="mean"), inside.mean(axis=(0, 1)))
        np.testing.assert_allclose(found.occurrence.sel(statistic="mean"), chance.mean(axis=0))
        upper = found.occurrence.sel(statistic="upper")
        np.testing.assert_allclose(upper, np.quantile(chance, 0.95, axis=0))


def test_sampled_classes_have_the_predicted_frequencies_and_occurrence(small_fit):
    maps = np.concatenate(
        [small_fit.sample_classes(SITES[:3], draws=None, seed=s) for s in range(40)]
    )
    mean = small_fit.predict(SITES[:3])
    chance = small_fit.predict_areas(SITES[:3], [0, 0, 0]).occurrence.sel(statistic="mean")[0]
    for name in small_fit.classes:
        drawn = np.c_[maps == name, (maps == name).any(axis=1)].mean(axis=0)
        p = np.r_[mean.sel({"class": name}), float(chance.sel({"class": name}))]
        assert (np.abs(drawn - p) < 4 * np.sqrt(p * (1 - p) / len(maps))).all()


@given(some_sites, st.sets(st.sampled_from("abcd"), min_size=1))
def test_probabilities_sum_to_one_and_unions_add_up(small_fit, sites, members):
    p = small_fit.predict(sites)
    assert list(p["class"].values) == small_fit.classes
    assert (p >= 0).all()
    np.testing.assert_allclose(p.sum("class"), 1)
    union = small_fit.predict(sites, groups={"union": sorted(members)})
    np.testing.assert_allclose(union[:, 0], p.sel({"class": sorted(members)}).sum("class"))


def test_memory_stays_far_below_draws_by_sites_by_classes(small_fit, monkeypatch):
    monkeypatch.setattr(predictor, "CHUNK_VALUES", 2**16)
    sites = np.random.default_rng(0).random((20_000, 2))
    tracemalloc.start()
    small_fit.predict_interval(sites)
    small_fit.predict_areas(sites, np.arange(20_000) // 7000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 120 * 20_000 * 4 / 3


def test_unplaced_sites_keep_their_rows_and_far_ones_get_a_warning(small_fit):
    p = small_fit.predict([[0.5, 0.5], [np.nan, 0.2], [0.1, 0.1]])
    assert p.isnull().all("class").values.tolist() == [False, True, False]
    with pytest.warns(rrsm.Notice, match="1 of 2 sites lie far outside.*units"):
        small_fit.predict([[0.5, 0.5], [500, 500]])
    with pytest.raises(rrsm.InputError, match="no class 'e'"):
        small_fit.predict(SITES, groups={"u": ["e"]})
