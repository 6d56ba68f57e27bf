"""One evaluation of a Gaussian likelihood: on 100 knots, and dense."""

from __future__ import annotations

import timeit
from functools import partial

import numpy as np
import pandas as pd

import rrsm
from rrsm.related.gaussian.data import Data
from rrsm.related.gaussian.single import Spatial

from . import tools

CASES = [*(("modified-predictive", n) for n in (2000, 5000, 10_000, 20_000)), ("full", 5000)]


def measure() -> pd.DataFrame:
    tools.use_one_core()
    rng, rows = np.random.default_rng(1), []
    for process, sites in CASES:
        coords = rng.random((sites, 2))
        knots = None if process == "full" else rrsm.grid_knots(coords, 100)
        model = Spatial(
            Data.of(coords, rng.normal(size=sites), None, None), process, "exponential", knots
        )
        work = partial(model.marginal, {"sigma2": 1.0, "tau2": 0.5, "phi": 0.2})
        ms = 1e3 * min(timeit.repeat(work, number=1, repeat=3 if knots is None else 30))
        rows.append({"process": process, "sites": sites, "ms": ms, "ms_per_1000": 1e3 * ms / sites})
    return pd.DataFrame(rows)
