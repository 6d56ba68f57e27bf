"""Simulations with a known truth, for the counts, the modified predictive process and the meshes.

The factors are exact Gaussian processes, so no basis of the fits is the true one.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

import rrsm
from rrsm.basis import Array
from rrsm.model import probabilities

PRIORS = rrsm.Priors(mu_sd=1, gamma_sd=1, omega=(4, 8), phi=(4, 20))
CLASSES, RANK, RANGE = 4, 2, 0.2


class Variant(NamedTuple):
    curve: str
    size: int
    """What the study varies: the count at a site, or the number of knots."""
    trials: int
    options: dict[str, Any]


def _counts(likelihood: str, trials: int) -> Variant:
    options = {"likelihood": likelihood, "knots": 100, "residual": True}
    return Variant(likelihood.capitalize(), trials, trials, options)


STUDIES = {
    "counts": [_counts(kind, n) for kind in ("multinomial", "poisson") for n in (1, 10, 100)],
    "residual": [
        Variant(curve, knots, 10, {"knots": knots, "residual": residual})
        for curve, residual in (("Paper's", False), ("Modified", True))
        for knots in (10, 30, 100)
    ],
    "bases": [
        Variant(curve, knots, 10, {"knots": knots, "basis": curve.lower()})
        for curve in ("Wendland", "SPDE")
        for knots in (100, 400, 1600)
    ],
}


def simulate(sites: int, variant: Variant, seed: int) -> tuple[Array, Array, Array]:
    """The places, the true logits and the counts. One seed gives one truth for all variants."""
    rng = np.random.default_rng(seed)
    coords = rng.random((sites, 2))
    design: Any = {"classes": CLASSES, "rank": RANK, "priors": PRIORS, "phi": RANGE}
    logits = rrsm.simulate(coords, knots=coords, seed=rng, **design).logits
    if variant.options.get("likelihood") == "poisson":
        logits = logits + np.log(variant.trials / np.exp(logits).sum(axis=1).mean())
        return coords, logits, rng.poisson(np.exp(logits)).astype(float)
    return coords, logits, rng.multinomial(variant.trials, probabilities(logits)).astype(float)
