"""The most likely class, and how uncertain it is."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._types import Array

UNCERTAINTY = "probability that the most likely class is wrong"


def likeliest(values: Array) -> tuple[Any, Array]:
    """The index of the most likely class, and one minus its probability, with classes on axis 0.

    Expected counts are taken as shares of their sum. No prediction gives -1 and NaN.
    """
    uncertainty = 1 - values.max(axis=0) / values.sum(axis=0)
    return np.where(np.isnan(uncertainty), -1, values.argmax(axis=0)), uncertainty
