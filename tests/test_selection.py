import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rrsm
from rrsm.selection import Score, ternary_search


@pytest.mark.parametrize("best", range(1, 16))
def test_it_finds_the_bottom_of_any_valley_from_at_most_nine_fits(best):
    tried = ternary_search(lambda rank: Score(abs(rank - best) * (3 if rank < best else 1)), 1, 15)
    assert min(tried, key=tried.get) == best
    assert len(tried) <= 9


@given(st.lists(st.floats(-50, 50), min_size=1, max_size=30), st.floats(0, 20), st.integers(1, 4))
def test_on_any_curve_it_ends_and_fits_no_rank_twice(curve, error, low):
    asked = []

    def score(rank):
        asked.append(rank)
        return Score(curve[rank - low], error)

    assert list(ternary_search(score, low, low + len(curve) - 1)) == asked
    assert len(set(asked)) == len(asked)
    assert min(asked) >= low


def test_noise_on_a_plateau_does_not_lead_it_to_the_costly_end():
    def mean_of_ranks_tried(error):
        rng, means = np.random.default_rng(0), []
        for _ in range(200):
            curve = 100 * np.maximum(3 - np.arange(16), 0) + rng.normal(0, 3, 16)
            tried = ternary_search(lambda rank, curve=curve: Score(curve[rank], error), 1, 15)
            assert min(tried, key=tried.get) >= 3
            means.append(np.mean(list(tried)))
        return np.mean(means)

    assert mean_of_ranks_tried(3) < mean_of_ranks_tried(0) - 1


def test_select_rank_rejects_one_factor_for_data_with_two_strong_ones():
    coords = np.random.default_rng(0).random((80, 2))
    gamma = [[1, 0], [0, 1], [-1, -1]]
    truth = rrsm.simulate(coords, classes=4, knots=9, gamma=gamma, omega=0.3, phi=0.4, trials=5)
    selection = rrsm.select_rank(
        coords, truth.counts, knots=truth.knots, draws=100, warmup=100, chains=1
    )
    table = selection.table.set_index("rank")
    assert selection.rank == table.deviance.idxmin() > 1
    assert selection.fit.waic().deviance == table.deviance.min()
