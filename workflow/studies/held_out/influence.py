"""Each draw's part in a predictive score, on which a fit that only yields that score is judged.

To first order, a score's Monte Carlo error is that of the mean of this series.
"""

from __future__ import annotations

import numpy as np

import rrsm
from rrsm._types import Array


def on_test_scores(fit: rrsm.Fit, coords: Array, counts: Array) -> Array:
    """By chain and draw: the parts in the log score and in the Brier score."""
    predictor = fit.predictor()

    def parts(logits: Array, rows: np.ndarray) -> Array:
        chances, truth = predictor.response(logits), counts[rows]
        of_truth = (chances * truth).sum(axis=2)
        brier = (chances * (chances.mean(axis=0) - truth)).sum(axis=2)
        return np.stack([of_truth / of_truth.mean(axis=0), brier], axis=-1).sum(axis=1)

    total = np.sum([values for _, values in predictor.chunks(coords, parts)], axis=0)
    return total.reshape(*fit.posterior.phi.shape, -1)
