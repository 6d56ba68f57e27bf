"""`rrsm predict` from 100,000 to 1,000,000 sites: 8 classes, 200 knots, rank 3, 400 draws."""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import rrsm

from . import tools


def measure() -> pd.DataFrame:
    rng, rows = np.random.default_rng(1), []
    coords = rng.random((1000, 2))
    counts = rrsm.simulate(coords, classes=8, rank=3, seed=rng).counts
    with tempfile.TemporaryDirectory() as scratch:
        saved, sites, out = (Path(scratch, name) for name in ("fit.nc", "sites.csv", "out.csv"))
        rrsm.fit(coords, counts, rank=3, knots=200, warmup=100, draws=400, chains=1).save(saved)
        for count in (100_000, 1_000_000):
            pd.DataFrame(rng.random((count, 2)), columns=["x", "y"]).to_csv(sites, index=False)
            rows.append(
                {"sites": count, **tools.time_command(["predict", saved, sites, "--out", out])}
            )
    return pd.DataFrame(rows)
