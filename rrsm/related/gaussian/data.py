"""Checking the data, the knots and the priors."""

from __future__ import annotations

import numbers
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..._types import Array
from ...data.knots import grid_knots
from ...data.observations import extent
from ...errors import InputError, notify, positive, whole_number
from ..design import as_design, as_matrix

DEFAULT_KNOTS = 64
MAX_DENSE = 8000  # values in a model that needs their whole covariance matrix


@dataclass(frozen=True)
class Priors:
    """Each is a pair, or None for a default that follows the data's units. That of beta is flat.

    Attributes:
        sigma2: Shape and scale of the inverse Gamma prior on the process's variance, for one
            outcome. By default 2 and the variance that X leaves.
        tau2: The same for each nugget. By default 1 and a twentieth of that variance.
        phi: Shape and rate of the Gamma prior on each range. By default shape 2, with a mean of
            a quarter of the extent.
    """

    sigma2: tuple[float, float] | None = None
    tau2: tuple[float, float] | None = None
    phi: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        for name, pair in vars(self).items():
            if pair is not None and np.shape(pair) != (2,):
                raise InputError(f"The prior {name} is {pair!r}; give a pair of numbers.")
            for value in () if pair is None else pair:
                positive(f"A number in the prior {name}", value)


@dataclass(frozen=True)
class Data:
    coords: Array
    """Shape (n, d)."""
    values: Array
    """Shape (n, m), with 0 where an outcome is missing."""
    seen: NDArray[np.bool_]
    design: Array
    terms: list[Any]
    outcomes: list[Any]
    priors: Priors

    @classmethod
    def of(cls, coords: ArrayLike, y: Any, design: Any, priors: Priors | None) -> Data:
        sites = as_matrix(coords, None, "coords")
        try:
            values = pd.DataFrame(y).to_numpy(float, na_value=np.nan)
        except (TypeError, ValueError):
            raise InputError("y must hold numbers, with NaN for a missing one.") from None
        seen = ~np.isnan(values)
        values = as_matrix(np.where(seen, values, 0.0), len(sites), "y")
        outcomes = list(pd.DataFrame(y).columns)
        if extent(sites) == 0:
            raise InputError("coords holds a single place; a spatial fit needs at least two.")
        if not isinstance(priors, Priors | None):
            raise InputError(f"priors is {priors!r}; give a gaussian.Priors.")
        matrix, terms = as_design(design, len(sites))
        for name, rows in zip(outcomes, seen.T, strict=True):
            if rows.sum() < len(terms) + 2:
                raise InputError(f"The outcome {name!r} has only {rows.sum()} values; give more.")
            as_design(matrix, len(sites), rows)
        data = cls(sites, values, seen, matrix, terms, outcomes, priors or Priors())
        if (flat := data.variances <= 1e-24 * (values**2).mean(axis=0)).any():
            name = outcomes[flat.argmax()]
            raise InputError(f"The outcome {name!r} is constant, or X fits it exactly.")
        return data

    @cached_property
    def variances(self) -> Array:
        """Of each outcome about its least-squares fit: the scale of the default priors."""
        left = []
        for values, rows in zip(self.values.T, self.seen.T, strict=True):
            fitted = self.design[rows] @ np.linalg.lstsq(self.design[rows], values[rows])[0]
            left.append(np.mean((values[rows] - fitted) ** 2))
        return np.array(left)

    @cached_property
    def columns(self) -> Array:
        """The values, then the design of all outcomes: shape (n m, 1 + p m), and 0 if missing."""
        design = np.kron(self.design, np.eye(len(self.outcomes))) * self.seen.reshape(-1, 1)
        return np.column_stack([self.values.ravel(), design])

    @cached_property
    def extent(self) -> float:
        return extent(self.coords)

    # The log priors below are of the logarithms, up to a constant.
    def log_prior_of_variance(self, logs: Array) -> float:
        shape, scale = self.priors.sigma2 or (2.0, self.variances)
        return float(np.sum(-shape * logs - scale * np.exp(-logs)))

    def log_prior_of_nuggets(self, logs: Array) -> tuple[float, Array]:
        """With its gradient."""
        shape, scale = self.priors.tau2 or (1.0, self.variances / 20)
        return float(np.sum(-shape * logs - scale * np.exp(-logs))), scale * np.exp(-logs) - shape

    def log_prior_of_ranges(self, logs: Array) -> float:
        shape, rate = self.priors.phi or (2.0, 8 / self.extent)
        return float(np.sum(shape * logs - rate * np.exp(logs)))

    def check_dense(self) -> None:
        if self.values.size > MAX_DENSE:
            raise InputError(
                f"There are {self.values.size:,} values, past the limit of {MAX_DENSE:,} for a "
                "full process; use a low-rank one, or a sample of the sites."
            )


def as_knots(knots: int | ArrayLike | None, coords: Array) -> Array:
    """A number of knots goes on a regular grid."""
    if knots is None or isinstance(knots, numbers.Number | str):
        count = whole_number("knots", DEFAULT_KNOTS if knots is None else knots, 1)
        if coords.shape[1] > 2:
            raise InputError("Beyond two dimensions, give the knots' coordinates.")
        plane = np.pad(coords, ((0, 0), (0, 2 - coords.shape[1])))
        return grid_knots(plane, count)[:, : coords.shape[1]]
    given = as_matrix(knots, None, "knots")
    if given.shape[1] != coords.shape[1]:
        raise InputError(f"knots has {given.shape[1]} column(s) and coords {coords.shape[1]}.")
    first = np.sort(np.unique(given, axis=0, return_index=True)[1])
    if len(first) < len(given):
        notify(f"{len(given) - len(first)} of the knots coincide with others and were dropped.")
    return given[first]
