"""Indicator covariograms: how the covariance of "is class k" falls with distance."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..._types import Array
from ...data.observations import Label
from ...errors import InputError, one_of
from ...paper.basis import correlation
from .pairs import Points, count_pairs


def _spherical(distance: Array, scale: float) -> Array:
    reach = np.minimum(distance / scale, 1)
    return (0.5 * reach**2 - 1.5) * reach + 1


SHAPES: dict[str, Callable[[Array, float], Array]] = {
    "gaussian": lambda distance, scale: np.exp(-np.minimum((distance / scale) ** 2, 200)),
    "exponential": correlation,
    "spherical": _spherical,
}
FEWEST_LAGS = 3


@dataclass(frozen=True)
class Covariogram:
    """sill x shape(distance / range), with the nugget added at distance zero."""

    shape: str
    sill: float
    range: float
    nugget: float

    def smooth(self, distance: Array) -> Array:
        """Without the nugget."""
        return self.sill * SHAPES[self.shape](np.asarray(distance, float), self.range)

    def __call__(self, distance: Array) -> Array:
        return self.smooth(distance) + self.nugget * (np.asarray(distance) == 0)


def empirical_covariograms(
    coords: ArrayLike,
    labels: ArrayLike,
    *,
    edges: ArrayLike | None = None,
    classes: Sequence[Label] | None = None,
) -> xr.DataArray:
    """Auto- and cross-covariances by lag, class and other class, in the bins between `edges`.

    The coordinates `pairs` and `share` give each lag's pairs and each class's share of the sites.
    """
    return covariances(Points.of(coords, labels, classes), edges)


def covariances(points: Points, edges: ArrayLike | None = None) -> xr.DataArray:
    pairs, shares = count_pairs(points, edges), points.shares
    sizes = pairs.values.sum(axis=(1, 2))
    joint = pairs.values / sizes[:, None, None]
    cross = joint.sum(axis=2)[:, :, None] * shares
    values = joint - cross - cross.swapaxes(1, 2) + np.outer(shares, shares)
    result = pairs.copy(data=values).rename("covariance")
    return result.assign_coords(pairs=("lag", sizes // 2), share=("class", shares))


def fit_covariograms(empirical: xr.DataArray, shape: str = "gaussian") -> dict[Label, Covariogram]:
    """Each class's own, by weighted least squares. Sill and nugget sum to its variance."""
    ranges, curves, weights = candidates(empirical, shape)
    fitted = {}
    for index, name in enumerate(empirical["class"].values):
        values, share = empirical.values[:, index, index], float(empirical["share"][index])
        sills = np.clip(curves @ (weights * values) / (curves**2 @ weights), 0, share * (1 - share))
        best = ((sills[:, None] * curves - values) ** 2 @ weights).argmin()
        sill = float(sills[best])
        fitted[name] = Covariogram(shape, sill, float(ranges[best]), share * (1 - share) - sill)
    check_dependence(sum(each.sill for each in fitted.values()))
    return fitted


def candidates(empirical: xr.DataArray, shape: str) -> tuple[Array, Array, Array]:
    """A fine grid of ranges, the shape's curve at the lags for each, and the lags' weights."""
    one_of("shape", shape, SHAPES)
    lags = empirical["lag"].values
    if len(lags) < FEWEST_LAGS:
        raise InputError(
            f"A covariogram cannot be fitted: the sites give {len(lags)} distinct short "
            f"distance(s), and it needs {FEWEST_LAGS}. Give more sites."
        )
    ranges = np.geomspace(1.05 * lags[0], 10 * lags[-1], 400)
    curves = np.array([SHAPES[shape](lags, scale) for scale in ranges])
    # Pairs over distance favours the short lags, on which predictions rest.
    return ranges, curves, empirical["pairs"].values / lags


def check_dependence(total_sill: float) -> None:
    if total_sill <= 1e-12:
        raise InputError(
            "A covariogram cannot be fitted: near sites are no more alike than far ones, in any "
            "class. The class frequencies are then the best prediction."
        )


def mixture(covariograms: Sequence[Covariogram], shares: ArrayLike, distance: Array) -> Array:
    """The paper's kernel: the covariograms, without nuggets, weighted by their classes' shares."""
    total = np.zeros(np.shape(distance))
    for covariogram, share in zip(covariograms, np.asarray(shares), strict=True):
        total += share * covariogram.smooth(distance)
    return total
