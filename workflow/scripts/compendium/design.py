"""The paper's simulation design, which Figures 1 and 2 and the benchmarks share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

import rrsm
from rrsm.basis import Array


class Dataset(NamedTuple):
    train: Array
    train_counts: Array
    test: Array
    test_counts: Array
    knots: Array


def simulate_dataset(design: Mapping[str, Any], seed: int, omega: float | None = None) -> Dataset:
    """One seed gives the same split, mu and Gamma whatever the knots and `omega`."""
    rng = np.random.default_rng(seed)
    grid = rng.permutation(rrsm.grid_knots([[0, 0], [1, 1]], design["grid_side"] ** 2))
    truth = rrsm.simulate(
        grid,
        classes=design["classes"],
        rank=design["rank"],
        knots=design["knots"],
        priors=rrsm.Priors(**design["priors"]),
        phi=design["range"],
        omega=omega,
        seed=rng,
    )
    counts, split = truth.counts.astype(np.float64), design["test_sites"]
    return Dataset(grid[split:], counts[split:], grid[:split], counts[:split], truth.knots)
