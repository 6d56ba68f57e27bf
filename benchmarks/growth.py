"""How the time for a draw grows with the sites, the rank and the classes."""

from __future__ import annotations

import numpy as np
import pandas as pd

import rrsm
from rrsm.model import Model

from . import tools

BASE = {"sites": 2000, "rank": 4, "classes": 17}
CHANGES: tuple[dict[str, int], ...] = (
    {},
    {"sites": 20_000},
    {"rank": 2},
    {"rank": 8},
    {"classes": 9},
    {"classes": 33},
)
KNOTS = 1000


def measure() -> pd.DataFrame:
    tools.use_one_core()
    tools.compile_sampler()
    table = pd.DataFrame([draw_time(**{**BASE, **change}) for change in CHANGES])
    return table.assign(relative=table["ms_per_draw"] / table["ms_per_draw"][0])


def draw_time(sites: int, rank: int, classes: int) -> dict[str, float]:
    """One region and one set of knots throughout, so more sites also mean a sharper posterior."""
    coords = np.random.default_rng(1).random((sites, 2))
    knots = np.random.default_rng(2).random((KNOTS, 2))
    law = rrsm.Priors(mu_sd=1, gamma_sd=0.5, omega=(4, 4), phi=(4, 40))
    truth = rrsm.simulate(
        coords, classes=classes, rank=rank, knots=knots, priors=law, phi=0.1, seed=1
    )
    model = Model(coords, truth.counts.astype(float), knots, rank, law)
    stats = tools.fit_model(model, warmup=120, draws=40, chains=1).sample_stats.mean()
    moves, exact = 1e3 * float(stats.seconds_trajectory), 1e3 * float(stats.seconds_exact)
    return {
        "sites": sites,
        "rank": rank,
        "classes": classes,
        "steps_per_draw": float(stats.n_steps),
        "ms_per_step": moves / float(stats.n_steps),
        "ms_exact_test": exact,
        "ms_per_draw": moves + exact,
    }
