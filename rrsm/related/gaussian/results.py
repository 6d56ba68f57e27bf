"""What can be asked of a fitted Gaussian model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ..._types import Array
from ...data.coordinates import Frame
from ...errors import InputError
from ...hmc.predictor import STATISTICS, describe
from ...posterior.prediction import checked_level
from ..chains import Sample, evenly
from ..design import as_matrix
from .processes import at_one_place
from .sampler import GaussianModel

DRAWS = 200  # behind a prediction or a criterion, by default
CHUNK = 2000  # sites predicted at a time


class Criteria(NamedTuple):
    """Lower is better. Replicates share the data's own w, as in the lectures."""

    G: float
    """The sum of squared errors of the replicates' means (Gelfand and Ghosh, 1998)."""
    P: float
    """The sum of the replicates' variances."""
    D: float
    """G + P."""
    pD: float
    """The effective number of parameters."""
    DIC: float
    """With the deviance's constant, n log(2 pi), which the lectures' table leaves out."""


@dataclass(frozen=True, eq=False, repr=False)
class Result(Sample):
    """A fitted model. Its methods' `draws` picks so many evenly spaced draws, or all if None."""

    model: GaussianModel
    frame: Frame | None

    unmonitored = ("knots", "normals")

    def predict(
        self,
        coords: ArrayLike,
        X: Any = None,
        *,
        level: float = 0.9,
        noise: bool = True,
        draws: int | None = DRAWS,
        seed: int = 1,
    ) -> xr.Dataset:
        """The `mean`, `sd`, `lower` and `upper` of a new value at each site, and for each outcome.

        With `noise` False they are of X beta + w, without the nugget.
        """
        sites, data = self._in_plane(coords), self.model.data
        if X is None and data.terms != ["intercept"]:
            raise InputError("The fit had covariates, so give X for the new sites too.")
        if hasattr(X, "columns") and set(data.terms) <= set(X.columns):
            X = X[data.terms]
        design = np.ones((len(sites), 1)) if X is None else as_matrix(X, len(sites), "X")
        if design.shape[1] != len(data.terms):
            raise InputError(f"X has {design.shape[1]} column(s), and the fit's {len(data.terms)}.")
        level, kept = checked_level(level), evenly(self.posterior, draws)
        means, variances = np.empty((2, len(kept), len(sites), len(data.outcomes)))
        for index, draw in enumerate(kept):
            marginal, beta = self.model.marginal(draw), draw["beta"].reshape(len(data.terms), -1)
            for start in range(0, len(sites), CHUNK):
                rows, rng = slice(start, start + CHUNK), np.random.default_rng([seed, index])
                new = self.model.new_sites(draw, sites[rows], rng)
                mean, variance = marginal.covariance.krige(new, marginal.weights(beta))
                means[index, rows] = design[rows] @ beta + mean.reshape(-1, beta.shape[1])
                variances[index, rows] = variance.reshape(-1, beta.shape[1]) + noise * draw["tau2"]
        return self._by_site(_describe_mixture(means, variances, level), STATISTICS)

    def fitted(self, *, draws: int | None = DRAWS) -> xr.Dataset:
        """The `mean` and `sd` of X beta + w at the data, with any modified process's own noise."""
        errors, variances, _ = self._errors(draws)
        values = (
            self.model.data.values - errors.mean(axis=0),
            (variances.mean(axis=0) + errors.var(axis=0)) ** 0.5,
        )
        return self._by_site(np.where(self.model.data.seen, values, np.nan), ("mean", "sd"))

    def criteria(self, *, draws: int | None = DRAWS) -> Criteria:
        """G, P, D, pD and DIC. Given a draw, w is averaged over exactly."""
        errors, variances, nuggets = (a[:, self.model.data.seen] for a in self._errors(draws))

        def deviance(squares: Array, tau2: Array) -> float:
            return float((np.log(2 * np.pi * tau2) + squares / tau2).sum(axis=-1).mean())

        misfit = errors.mean(axis=0) ** 2
        spread = float((errors.var(axis=0) + (variances + nuggets).mean(axis=0)).sum())
        mean = deviance(errors**2 + variances, nuggets)
        effective = mean - deviance(misfit, nuggets.mean(axis=0))
        fit = float(misfit.sum())
        return Criteria(fit, spread, fit + spread, effective, mean + effective)

    def correlation(
        self, coords: ArrayLike, *, level: float = 0.9, draws: int | None = DRAWS, seed: int = 1
    ) -> xr.Dataset:
        """Between the outcomes' latent values, by site, outcome and other outcome."""
        sites, outcomes = self._in_plane(coords), self.model.data.outcomes
        if len(outcomes) < 2:
            raise InputError("A correlation needs several outcomes; see `fit_outcomes`.")
        rng, each = np.random.default_rng(seed), []
        for draw in evenly(self.posterior, draws):
            blocks = at_one_place(self.model.process(draw), self.model.new_sites(draw, sites, rng))
            sd = np.einsum("sii->si", blocks) ** 0.5
            each.append(blocks / sd[:, :, None] / sd[:, None])
        values, dims = describe(np.array(each), checked_level(level)), ("site", "outcome", "other")
        variables = {name: (dims, values[:, index]) for index, name in enumerate(STATISTICS)}
        return xr.Dataset(variables, {"outcome": outcomes, "other": outcomes})

    def _errors(self, draws: int | None) -> Array:
        """The mean and variance of y - X beta - w, and the nuggets: shape (3, draws, n, m)."""
        each = []
        for draw in evenly(self.posterior, draws):
            marginal = self.model.marginal(draw)
            each.append([*marginal.noise(draw["beta"]), marginal.nuggets])
        return np.array(each).swapaxes(0, 1)

    def _in_plane(self, coords: ArrayLike) -> Array:
        sites = self.frame.to_plane(coords) if self.frame else as_matrix(coords, None, "coords")
        if sites.shape[1] != (wanted := self.model.data.coords.shape[1]):
            raise InputError(f"coords has {sites.shape[1]} column(s), and the fit's {wanted}.")
        return sites

    def _by_site(self, values: Array, names: tuple[str, ...]) -> xr.Dataset:
        outcomes, dims = self.model.data.outcomes, ("site", "outcome")
        variables = {name: (dims, each) for name, each in zip(names, values, strict=True)}
        table = xr.Dataset(variables, {"outcome": outcomes})
        return table.isel(outcome=0, drop=True) if len(outcomes) == 1 else table


def _describe_mixture(means: Array, variances: Array, level: float) -> Array:
    """The mean, sd and limits of equal mixtures of normals, whose parts are on the first axis."""
    mean, sd = means.mean(axis=0), (variances.mean(axis=0) + means.var(axis=0)) ** 0.5
    scales, limits = np.maximum(variances, 1e-300) ** 0.5, []
    for share in ((1 - level) / 2, (1 + level) / 2):
        # Bisection, from the bracket that Chebyshev's inequality gives.
        middle, half = mean, sd / min(share, 1 - share) ** 0.5
        for _ in range(20):
            half = half / 2
            below = ndtr((middle - means) / scales).mean(axis=0) < share
            middle = np.where(below, middle + half, middle - half)
        limits.append(middle)
    return np.array([mean, sd, *limits])
