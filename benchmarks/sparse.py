"""`rrsm fit` on a mesh of about 5,000 nodes, with 20 classes, rank 4, and up to 100,000 sites."""

from __future__ import annotations

import numpy as np
import pandas as pd

import rrsm
from rrsm.hmc.mesh import Mesh, mesh_knots
from rrsm.paper.model import probabilities

from . import tools

CLASSES, RANK, NODES = 20, 4, 4900
RUN = "--chains", 2, "--cores", 2, "--warmup", 200, "--draws", 300


def measure() -> pd.DataFrame:
    tools.compile_sampler()
    rng = np.random.default_rng(1)
    coords = rng.random((100_000, 2))
    mesh = Mesh("spde", mesh_knots(coords, NODES))
    factors = mesh.functions(coords) @ mesh.weights(
        0.1, rng.standard_normal((len(mesh.knots), RANK))
    )
    loadings = np.eye(CLASSES - 1, RANK) + np.tril(rng.normal(0, 0.7, (CLASSES - 1, RANK)), -1)
    labels = rng.multinomial(1, probabilities(factors @ loadings.T)).argmax(axis=1)
    model = "--basis", "spde", "--knots", NODES, "--rank", RANK
    rows = []
    for sites in (10_000, 100_000):
        fit, row = tools.time_fit(coords[:sites], labels[:sites], [*model, *RUN])
        rows.append({"functions": len(fit.knots), **row, **draw_cost(fit)})
    table = pd.DataFrame(rows)
    return table.assign(relative=table["ms_per_draw"] / table["ms_per_draw"][0])


def draw_cost(fit: rrsm.Fit) -> dict[str, float]:
    stats = fit.sample_stats.mean()
    moves, steps = 1e3 * float(stats.seconds_trajectory), float(stats.n_steps)
    return {
        "steps_per_draw": steps,
        "ms_per_step": moves / steps,
        "ms_per_draw": moves + 1e3 * float(stats.seconds_exact),
    }
