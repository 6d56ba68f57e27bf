"""One set of knots and loadings, seen once through Gaussian noise and once through a softmax."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import rrsm
from compendium.cases import Tables
from compendium.fits import fit_and_diagnose
from compendium.jobs import Job
from rrsm.paper.basis import Basis, distances
from rrsm.related import gaussian
from rrsm.related.gaussian.processes import Reduced

from .fitting import fit_and_score, rmse, unit_grid

KNOTS, RANGE, NOISE_SD = 25, 0.4, 0.5
LAW = {"classes": 3, "rank": 2, "mu": 0, "gamma": [[1, 0], [0.6, 1]], "omega": 0.3, "phi": RANGE}


def bridge(job: Job) -> Tables:
    settings, seed = job.params.lectures["bridge"], job.seed("lectures/bridge")
    rng, grid, count = np.random.default_rng(seed), unit_grid(24), settings["sites"]
    coords, knots = rng.random((count, 2)), rrsm.grid_knots([[0, 0], [1, 1]], KNOTS)
    truth = rrsm.simulate(np.r_[coords, grid], knots=knots, seed=rng, **LAW)  # type: ignore[arg-type]
    noisy = truth.logits[:count] + rng.normal(0, NOISE_SD, (count, 2))

    fit = partial(gaussian.fit_outcomes, coords, noisy, knots=knots)
    direct, direct_row = fit_and_score(job, "bridge/gaussian", fit, settings["sampling"])
    model: dict[str, Any] = {"rank": 2, "knots": knots, "seed": seed}
    labelled, labelled_row = fit_and_diagnose(
        "lectures/bridge/softmax", coords, truth.counts[:count], settings["sampling"], **model
    )
    surfaces = {
        "truth": truth.logits[count:],
        "gaussian": direct.predict(grid, draws=100)["mean"].values,
        "softmax": labelled.logits(grid).mean(("chain", "draw")).values,
    }
    # The lectures' basis and the paper's are built by separate code, and must agree.
    ours = Basis.at(RANGE, distances(coords, knots), distances(knots, knots))
    theirs = Reduced("predictive", "exponential", np.array([RANGE]), knots).bases(coords)[0][:, 0]
    gap = ours.functions @ np.linalg.solve(ours.precision, ours.functions.T) - theirs @ theirs.T
    rows = [
        {"seen": name, "rmse": rmse(surfaces[name], surfaces["truth"]), **row}
        for name, row in (("gaussian", direct_row), ("softmax", labelled_row))
    ]
    cells = [
        pd.DataFrame(grid, columns=["x", "y"]).assign(
            outcome=j + 1, **{name: values[:, j] for name, values in surfaces.items()}
        )
        for j in range(2)
    ]
    fits = pd.DataFrame(rows).assign(covariance_gap=np.abs(gap).max())
    return {"bridge_fits": fits, "bridge": pd.concat(cells).round(4)}
