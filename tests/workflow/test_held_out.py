"""The series on which the held-out study judges a fit, against numerical derivatives."""

import numpy as np
import pytest

import rrsm
from rrsm.paper.model import probabilities
from studies.held_out.influence import on_test_scores


@pytest.mark.filterwarnings("ignore::rrsm.ConvergenceWarning")
def test_a_draws_part_is_the_change_in_each_score_when_that_draw_gains_weight():
    coords = np.random.default_rng(0).random((50, 2))
    counts = rrsm.simulate(coords, classes=3, rank=1, knots=9, seed=1).counts
    sampling = {"chains": 2, "warmup": 10, "draws": 16, "cores": 1, "seed": 1}
    fit = rrsm.fit(coords[:30], counts[:30], rank=1, knots=9, **sampling)
    chances, truth = probabilities(fit.predictor().logits(coords[30:])), counts[30:]

    def scores(weights):
        mean = np.average(chances, axis=0, weights=weights)
        return np.array([np.log(mean[truth > 0]).sum(), ((mean - truth) ** 2).sum() / 2])

    even, step = np.full(32, 1 / 32), 1e-6
    slopes = [(scores(even + step * one) - scores(even)) / step for one in np.eye(32)]
    parts = on_test_scores(fit, coords[30:], truth).reshape(32, 2)
    np.testing.assert_allclose(parts - parts.mean(axis=0), slopes, atol=1e-3)
