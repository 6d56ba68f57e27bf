"""Cross-validation: its folds and its scores."""

from __future__ import annotations

import numbers

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._types import Array
from ...data.folds import dealt, places
from ...errors import InputError, whole_number

CRITERIA = ("log-score", "accuracy")
Mask = NDArray[np.bool_]


def held_out_masks(coords: Array, folds: int | ArrayLike, seed: int | None) -> list[Mask]:
    """Repeats of a site share a random fold, or one would vouch for another."""
    if isinstance(folds, numbers.Number):
        fold = dealt(places(coords), whole_number("folds", folds, 2), np.random.default_rng(seed))
    else:
        fold = np.asarray(folds)
        if fold.shape != (len(coords),) or len(np.unique(fold)) < 2:
            raise InputError("folds must be a number, or name one of several folds for each site.")
    return [fold == name for name in np.unique(fold)]


def score(probabilities: Array, indicators: Array, criterion: str) -> float:
    """A sum over sites; higher is better. The log score breaks ties in accuracy."""
    logs = np.log(np.maximum(probabilities[indicators > 0], 1e-12)).sum()
    if criterion == "log-score":
        return float(logs)
    return float((probabilities.argmax(axis=1) == indicators.argmax(axis=1)).sum() + 1e-7 * logs)
