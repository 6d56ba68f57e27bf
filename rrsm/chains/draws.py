"""Between the runner's plain arrays and labelled xarray objects."""

from __future__ import annotations

import numpy as np
import pandas as pd
import xarray as xr

from ..data.observations import Label
from .plan import TRACE
from .runner import Chain, Cursor


def class_index(classes: list[Label]) -> pd.Index:
    return pd.Index(classes, dtype=object, name="class", tupleize_cols=False)


def stacked(chains: list[Chain], name: str) -> np.ndarray:
    """By chain and draw. It is taken from the chains one by one, so it is never held twice."""
    first = chains[0].take(name)
    array = np.empty((len(chains), *first.shape), first.dtype)
    array[0] = first
    del first
    for index, chain in enumerate(chains[1:], 1):
        array[index] = chain.take(name)
    return array


def take_trace(chains: list[Chain]) -> xr.DataArray | None:
    """By chain, step and entry, if the chains kept one. They give it up."""
    if not any(TRACE in stretch for stretch in chains[0].stretches):
        return None
    return xr.DataArray(stacked(chains, TRACE), dims=("chain", "step", "entry"))


def as_chains(
    posterior: xr.Dataset,
    stats: xr.Dataset,
    log_likelihood: xr.DataArray,
    cursors: list[Cursor],
    trace: xr.DataArray | None = None,
) -> list[Chain]:
    arrays = {**posterior.data_vars, **stats.data_vars, "log_likelihood": log_likelihood}
    if trace is not None:
        arrays[TRACE] = trace
    return [
        Chain(cursor, [{str(name): array.values[index] for name, array in arrays.items()}])
        for index, cursor in enumerate(cursors)
    ]
