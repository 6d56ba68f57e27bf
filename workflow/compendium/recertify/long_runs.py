"""What no short chain reaches: small fits that run until they have converged, thinned and not.

Today's copy of this script runs under the earlier code too, so it uses released names alone.
"""

from __future__ import annotations

import importlib.util
import sys
import warnings
from contextlib import AbstractContextManager, nullcontext
from typing import Any
from unittest import mock

import numpy as np

import rrsm
from compendium.fits import Quantities, fit_and_diagnose
from compendium.jobs import write_json

SITES, STRETCH = 60, 150
MANY_SITES = 25_000  # with more, so vague a posterior could not store the draws that it needs
# These concern only a study that was published with the module that chooses the default's terms.
OF_DEFAULT, DEFAULT_MODULE = (
    ("the default fit", "a thinned fit in two processes"),
    "rrsm.nearest.choice",
)


def probe() -> dict[str, Any]:
    limits, stopping = (importlib.import_module(f"rrsm.{name}") for name in ("limits", "stopping"))
    coords = np.random.default_rng(1).random((SITES, 2))
    labels = rrsm.simulate(coords, classes=3, rank=1, seed=1).labels

    def fitted(sampling: dict[str, int], *used: Quantities, **options: Any) -> dict[str, Any]:
        fit, row = fit_and_diagnose("", coords, labels, sampling, *used, seed=1, **options)
        del row["seconds"]
        predicted = fit.predict(coords).values.tolist()
        return row | {"predicted": predicted, "waic": fit.waic().elpd, "loo": fit.loo().elpd}

    extended = {"chains": 4, "warmup": 100, "draws": STRETCH, "extensions": 20}
    means = Quantities("mu", lambda fit: fit.posterior["mu"].values)
    found = {
        "the default fit": fitted({}),
        "a fit on knots": fitted(extended, rank=1, knots=9),
        "a fit judged on its means": fitted(extended, means, rank=1, knots=9),
        "the plan of a long run": {
            "checks": list(stopping.check_points()),
            "stored": limits.most_stored_draws(MANY_SITES, MANY_SITES, 4),
        },
    }
    with _released_sampler():
        found["the default fit of 0.2.0"] = fitted({}, basis="nearest")
    # So that so few sites are thinned as so many would be.
    with mock.patch.object(limits, "STORED_BYTES", limits.STORED_BYTES * SITES / MANY_SITES):
        return found | {"a thinned fit in two processes": fitted({"cores": 2})}


def _released_sampler() -> AbstractContextManager[object]:
    """Under code that has no other, there is nothing to choose."""
    if not importlib.util.find_spec("compendium.released"):
        return nullcontext()
    return importlib.import_module("compendium.released").its_own_sampler()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    write_json(probe(), sys.argv[1])
