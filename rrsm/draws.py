"""Between the runner's plain arrays and labelled xarray objects."""

from __future__ import annotations

import numpy as np
import pandas as pd
import xarray as xr

from .model import Model
from .observations import Label
from .samplers.runner import Chain, Cursor

DIMENSIONS = {
    "mu": ("class",),
    "gamma": ("class", "factor"),
    "omega": ("factor",),
    "phi": (),
    "w": ("knot", "factor"),
    "beta": ("class", "covariate"),
}
_SAMPLE = "chain", "draw"


def class_index(classes: list[Label]) -> pd.Index:
    return pd.Index(classes, dtype=object, name="class", tupleize_cols=False)


def as_datasets(
    chains: list[Chain], classes: list[Label], model: Model
) -> tuple[xr.Dataset, xr.Dataset, xr.DataArray]:
    """The posterior, the sampler's statistics and the log likelihood. Empties the chains."""
    draws = [chain.draws() for chain in chains]
    arrays = {name: np.stack([each.pop(name) for each in draws]) for name in list(draws[0])}
    chain_count, draw_count, knots, rank = arrays["w"].shape
    sample = {"chain": np.arange(chain_count), "draw": np.arange(draw_count)}
    factor = {"factor": np.arange(1, rank + 1)}
    labels = {"class": class_index(classes[: model.logit_count]), "knot": np.arange(knots)}
    if model.covariates:
        labels["covariate"] = np.array(model.covariates.terms, dtype=object)
    posterior = xr.Dataset(
        {n: ((*_SAMPLE, *dims), arrays.pop(n)) for n, dims in DIMENSIONS.items() if n in arrays},
        {**sample, **factor, **labels},
    )
    log_likelihood = xr.DataArray(arrays.pop("log_likelihood"), sample, (*_SAMPLE, "site"), "y")
    stats = {name: ((*_SAMPLE, "factor")[: array.ndim], array) for name, array in arrays.items()}
    return posterior, xr.Dataset(stats, {**sample, **factor}), log_likelihood


def as_chains(
    posterior: xr.Dataset, stats: xr.Dataset, log_likelihood: xr.DataArray, cursors: list[Cursor]
) -> list[Chain]:
    arrays = {**posterior.data_vars, **stats.data_vars, "log_likelihood": log_likelihood}
    return [
        Chain(cursor, [{str(name): array.values[index] for name, array in arrays.items()}])
        for index, cursor in enumerate(cursors)
    ]
