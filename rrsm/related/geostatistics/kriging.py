"""Simple indicator kriging and cokriging, from all the sites at once, in the dual form."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from ..._types import Array
from ...paper.basis import distances
from .covariograms import (
    Covariogram,
    candidates,
    check_dependence,
    covariances,
    fit_covariograms,
)
from .pairs import Points

LEAST_NUGGET = 1e-8  # of the variance: without it a Gaussian shape is singular in float64


@dataclass(frozen=True)
class Kriging:
    """The indicators less their shares are `mixing` times independent fields, each kriged alone."""

    sites: Array
    shares: Array
    covariograms: list[Covariogram]
    mixing: Array
    """Shape (K, fields)."""
    weights: Array
    """Shape (fields, distinct sites)."""

    def estimates(self, coords: Array) -> Array:
        """They may be negative or above one, and those of plain kriging need not sum to one."""
        distance = distances(coords, self.sites)
        each = zip(self.covariograms, self.weights, strict=True)
        fields = np.column_stack([covariogram(distance) @ weights for covariogram, weights in each])
        return self.shares + fields @ self.mixing.T

    @property
    def settings(self) -> dict[str, float]:
        return {}


def fit_kriging(points: Points, shape: str) -> Kriging:
    covariograms = fit_covariograms(covariances(points), shape)
    return solve(points, list(covariograms.values()), np.eye(len(points.classes)))


def fit_cokriging(points: Points, shape: str) -> Kriging:
    """A linear model of coregionalisation, with a nugget and one structure.

    The two matrices of sills sum to the indicators' covariance, so one change of axes makes all
    three diagonal. Cokriging is then exactly the kriging of those axes, with no nK x nK system.
    """
    empirical, shares = covariances(points), points.shares
    ranges, curves, weights = candidates(empirical, shape)
    variances, axes = np.linalg.eigh(np.diag(shares) - np.outer(shares, shares))
    variances, axes = variances[variances > 1e-10], axes[:, variances > 1e-10]
    white = (axes / variances**0.5).T @ empirical.values @ (axes / variances**0.5)
    fitted = np.tensordot(curves * weights / (curves**2 @ weights)[:, None], white, 1)
    sills, turns = np.linalg.eigh(fitted)
    valid = sills.clip(0, 1)
    # The weighted squared misfit, less the part that is the same for every range.
    best = ((curves**2 @ weights) * (valid * (valid - 2 * sills)).sum(axis=1)).argmin()
    check_dependence(valid[best].sum())
    covariograms = [Covariogram(shape, sill, float(ranges[best]), 1 - sill) for sill in valid[best]]
    return solve(points, covariograms, axes * variances**0.5 @ turns[best])


def solve(points: Points, covariograms: list[Covariogram], mixing: Array) -> Kriging:
    """Labels at one place are averaged, since kriging must pass through each place's value."""
    sites, place = np.unique(points.coords, axis=0, return_inverse=True)
    sums = np.zeros((len(sites), len(points.classes)))
    np.add.at(sums, place.ravel(), points.indicators)
    fields = np.linalg.pinv(mixing) @ (sums / sums.sum(axis=1, keepdims=True) - points.shares).T
    between, safe, weights = distances(sites, sites), [], []
    for given, field in zip(covariograms, fields, strict=True):
        nugget = max(given.nugget, LEAST_NUGGET * (given.sill or 1.0))
        safe.append(Covariogram(given.shape, given.sill, given.range, nugget))
        weights.append(linalg.cho_solve(linalg.cho_factor(safe[-1](between)), field))
    return Kriging(sites, points.shares, safe, mixing, np.array(weights))
