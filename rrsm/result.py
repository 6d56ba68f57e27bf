"""A fitted model, and all that can be asked of it."""

from __future__ import annotations

import html
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from . import criteria, diagnostics, limits, summaries
from .basis import Array
from .coordinates import Frame
from .draws import as_chains, as_datasets, class_index
from .errors import ConvergenceWarning, InputError, notify, whole_number
from .extensions.residual import PredictiveNoise
from .model import Model
from .observations import Label, as_counts, as_offset, extent
from .prediction import STATISTICS, Predictor
from .samplers.runner import Chain, Cursor, run_chains

Groups = Mapping[str, Sequence[Label]]
"""Unions of classes by name, such as {"oaks": ["red oak", "white oak"]}."""


@dataclass(frozen=True)
class Settings:
    """How the chains were run."""

    sampler: str
    draws: int
    warmup: int
    chains: int
    seed: int


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """What `rrsm.fit` returns.

    Methods that predict take coordinates as the fit was given them, and give NaN for a site whose
    coordinates are NaN. Their `draws` picks so many evenly spaced draws to save time, and their
    `groups` asks for unions of classes in place of the classes. A fit with covariates needs them,
    as `covariates` or as columns of `coords`. A Poisson fit gives expected counts in place of
    probabilities, for the log exposure `offset`, which is 0 by default.
    """

    model: Model
    """The data in planar coordinates, the knots, the rank and the priors."""
    classes: list[Label]
    """In order, the control last."""
    frame: Frame
    settings: Settings
    posterior: xr.Dataset
    """mu, gamma, omega, phi, w and any beta, by chain and draw."""
    sample_stats: xr.Dataset
    """Acceptance and seconds for each block, and the like, by chain and draw."""
    log_likelihood: xr.DataArray
    """By chain, draw and site."""
    cursors: list[Cursor]
    """Where each chain stopped."""

    @property
    def rank(self) -> int:
        """The number of factors fitted. With rank="auto", see `factor_shares` too."""
        return self.model.rank

    @property
    def poisson(self) -> bool:
        return self.model.offset is not None

    @property
    def knots(self) -> Array:
        """Shape (k, 2), in the model's plane."""
        return self.model.knots

    def predict(
        self,
        coords: ArrayLike,
        *,
        groups: Groups | None = None,
        draws: int | None = None,
        covariates: Any = None,
        offset: ArrayLike | None = None,
    ) -> xr.DataArray:
        """Posterior mean probabilities, by site and class."""
        matrix, names = self.group_matrix(groups)
        mean = self.predictor(draws).mean(self.sites(coords, covariates, offset), matrix)
        return xr.DataArray(mean, {"class": names}, ("site", "class"), self.quantity)

    def predict_interval(
        self,
        coords: ArrayLike,
        *,
        level: float = 0.9,
        groups: Groups | None = None,
        draws: int | None = None,
        covariates: Any = None,
        offset: ArrayLike | None = None,
    ) -> xr.Dataset:
        """The probabilities' `mean`, `sd` and credible limits `lower` and `upper`."""
        matrix, names = self.group_matrix(groups)
        values = self.predictor(draws).intervals(
            self.sites(coords, covariates, offset), matrix, checked_level(level)
        )
        variables = {s: (("site", "class"), values[:, i]) for i, s in enumerate(STATISTICS)}
        return xr.Dataset(variables, {"class": names}, {"level": level})

    def predict_areas(
        self,
        coords: ArrayLike,
        areas: ArrayLike,
        *,
        level: float = 0.9,
        groups: Groups | None = None,
        draws: int | None = None,
        covariates: Any = None,
        offset: ArrayLike | None = None,
    ) -> xr.Dataset:
        """Each area's expected `share` of a class, and its chance of any `occurrence`.

        `coords` are the cells of a grid, and `areas` names the area of each. The chance is that at
        least one cell draws the class, so it grows as the cells shrink. Both variables are by
        area, statistic (mean, sd, lower, upper) and class.
        """
        sites = self.sites(coords, covariates, offset, gaps=False)
        index, found = pd.factorize(pd.Series(np.asarray(areas).ravel()))
        if len(index) != len(sites) or (index < 0).any():
            raise InputError(f"areas must name an area for each of the {len(sites)} sites.")
        matrix, names = self.group_matrix(groups)
        values = self.predictor(draws).areas(sites, index, matrix, checked_level(level))
        dims = "area", "statistic", "class"
        return xr.Dataset(
            {"share": (dims, values[:, 0]), "occurrence": (dims, values[:, 1])},
            {"area": found.to_numpy(), "statistic": list(STATISTICS), "class": names},
            {"level": level},
        )

    def sample_classes(
        self, coords: ArrayLike, *, draws: int | None = 100, seed: int = 1, covariates: Any = None
    ) -> xr.DataArray:
        """Possible maps: a class for each sample and site, jointly from the predictive law."""
        rng = np.random.default_rng(seed)
        index = self.predictor(draws).sample(self.sites(coords, covariates), rng)
        labels = np.array([*self.classes, None], dtype=object)
        return xr.DataArray(labels[index], dims=("sample", "site"), name="class")

    def logits(self, coords: ArrayLike, *, covariates: Any = None) -> xr.DataArray:
        """The J-1 logits, by chain, draw, site and class. Meant for a modest number of sites."""
        return self._logits(self.predictor(), self.sites(coords, covariates))

    def log_predictive_density(
        self,
        coords: ArrayLike,
        labels: ArrayLike,
        *,
        draws: int | None = None,
        covariates: Any = None,
        offset: ArrayLike | None = None,
    ) -> xr.DataArray:
        """Of test data, by site. Its sum is the test lpd."""
        if offset is None and self.model.offset is not None and self.model.offset.any():
            raise InputError("The fit had an offset, so give the test sites' offset too.")
        sites = self.sites(coords, covariates, offset)
        counts, _ = as_counts(labels, len(sites), self.classes, poisson=self.poisson)
        values = self.predictor(draws).log_density(sites, counts)
        return xr.DataArray(values, dims="site", name="lpd")

    def waic(self) -> criteria.Criterion:
        return criteria.waic(self.log_likelihood.values)

    def loo(self) -> criteria.Criterion:
        return criteria.loo(self.log_likelihood.values)

    @cached_property
    def monitored(self) -> xr.DataArray:
        """The sign-free quantities on which convergence is judged, by chain, draw and quantity."""
        rows = diagnostics.monitored_rows(len(self.model.coords))
        terms = self.model.covariates
        sites = self.in_plane(self.model.coords[rows], terms.values[rows] if terms else None)
        # The modified predictive process's fresh noise would hide slow mixing.
        logits = self._logits(self.predictor(noise=False), sites).assign_coords(site=rows)
        return diagnostics.sign_free(self.posterior, logits, self.log_likelihood.sum("site"))

    @cached_property
    def convergence(self) -> diagnostics.Convergence:
        return diagnostics.judge(self.monitored, int(np.sum(self.sample_stats.get("diverging", 0))))

    def summary(self) -> pd.DataFrame:
        """Mean, spread, Monte Carlo error, ESS and R-hat of each monitored quantity."""
        return diagnostics.summarise(self.monitored)

    def blocks(self) -> pd.DataFrame:
        """The acceptance rate of each block of the sampler, and its seconds for each draw."""
        means = {str(name): float(values.mean()) for name, values in self.sample_stats.items()}
        tried = [name for name, mean in means.items() if not np.isnan(mean)]
        names = [name.removeprefix("accept_") for name in tried if name.startswith("accept_")]
        rows = [(means[f"accept_{name}"], means.get(f"seconds_{name}", np.nan)) for name in names]
        return pd.DataFrame(rows, pd.Index(names, name="block"), ["acceptance", "seconds"])

    def loadings(self) -> pd.DataFrame:
        """How each factor moves each class's logit: the posterior mean of Gamma diag(omega^-1/2).

        With rank="auto" the factors turn freely, so these are Sigma's principal axes instead.
        """
        return summaries.loadings(self.posterior, self.model)

    def factor_shares(self) -> pd.Series:
        """Each principal factor's share of the spatial variance, the largest first."""
        return summaries.factor_shares(self.posterior, self.model)

    def coefficients(self, level: float = 0.9) -> pd.DataFrame:
        """Each covariate's effect on each logit, for one of the user's units, with its limits."""
        return summaries.coefficients(self.posterior, checked_level(level))

    def class_table(self) -> pd.DataFrame:
        """Each class's count, and its posterior mean mu and loadings, which the control lacks."""
        table = self.loadings().add_prefix("loading ").reindex(class_index(self.classes))
        table.insert(0, "mu", self.posterior.mu.mean(("chain", "draw")).to_pandas())
        table.insert(0, "count", self.model.counts.sum(axis=0).astype(int))
        return table.rename_axis(columns=None)

    def extend(
        self,
        draws: int,
        *,
        cores: int | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        progress: bool | None = None,
    ) -> Fit:
        """A new fit with `draws` more in each chain: the same as one longer run would have been."""
        settings = replace(
            self.settings, draws=self.settings.draws + whole_number("draws", draws, 1)
        )
        cores = limits.checked_cores(cores)
        limits.check_fit(
            sites=len(self.model.coords),
            classes=len(self.classes),
            knots=len(self.knots),
            rank=self.rank,
            draws=settings.draws * settings.chains,
            workers=min(cores, settings.chains),
            mesh=bool(self.model.mesh),
        )
        chains = as_chains(self.posterior, self.sample_stats, self.log_likelihood, self.cursors)
        return sample(
            self.model, self.classes, self.frame, settings, chains, cores, progress, checkpoint
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a NetCDF file that `rrsm.load` and ArviZ open. It appears whole or not at all."""
        from .io.store import save

        save(self, path)

    def predictor(self, draws: int | None = None, *, noise: bool = True) -> Predictor:
        """The engine behind the methods above. It works in the model's plane."""
        total = self.settings.chains * self.settings.draws
        kept: Any = slice(None)
        if draws is not None and whole_number("draws", draws, 1) < total:
            kept = np.linspace(0, total - 1, draws).round().astype(int)
        arrays = {
            str(name): array.values.reshape(total, *array.shape[2:])[kept]
            for name, array in self.posterior.items()
        }
        omega, noisy = arrays.pop("omega"), noise and self.model.residual
        return Predictor(
            self.knots,
            **arrays,
            cores=limits.available_threads(),
            mesh=self.model.mesh,
            noise=PredictiveNoise(self.knots, arrays["phi"], omega) if noisy else None,
            poisson=self.poisson,
        )

    @property
    def quantity(self) -> str:
        """What `predict` gives."""
        return "expected count" if self.poisson else "probability"

    def sites(
        self,
        coords: ArrayLike,
        covariates: Any = None,
        offset: ArrayLike | None = None,
        *,
        gaps: bool = True,
    ) -> Array:
        """The user's description of some sites, as a `Predictor` takes it."""
        plane, terms, values = self.to_plane(coords, gaps=gaps), self.model.covariates, None
        if terms is None and covariates is not None:
            raise InputError("The fit has no covariates; omit them.")
        if terms is not None:
            if covariates is None and not isinstance(coords, pd.DataFrame):
                raise InputError(f"The fit needs covariates: {', '.join(terms.levels)}.")
            values = terms.encode(coords if covariates is None else covariates, len(plane))
            if not gaps and np.isnan(values).any():
                raise InputError("covariates has a missing value; fill it in or drop the site.")
        return self.in_plane(plane, values, offset)

    def in_plane(
        self, plane: Array, values: Array | None, offset: ArrayLike | None = None
    ) -> Array:
        """As `sites`, from coordinates in the model's plane and coded covariates."""
        if offset is not None and not self.poisson:
            raise InputError("offset is for a Poisson fit; omit it.")
        terms = [self.model.covariates.centred(values)] if self.model.covariates else []
        return np.column_stack([plane, *terms, *[as_offset(offset, len(plane))] * self.poisson])

    def to_plane(self, coords: ArrayLike, *, gaps: bool = True) -> Array:
        """Coordinates in the model's plane. Warns of sites far from the data."""
        sites, fitted = self.frame.to_plane(coords, gaps=gaps), self.model.coords
        outside = np.maximum(fitted.min(axis=0) - sites, sites - fitted.max(axis=0)).max(axis=1)
        far = int((outside > extent(fitted)).sum())
        if far:
            notify(
                f"{far} of {len(sites)} sites lie far outside the fitted area, where the model "
                "knows only the overall class frequencies. The likely cause is other units "
                "(metres and kilometres, or degrees), or x and y swapped."
            )
        return sites

    def group_matrix(self, groups: Groups | None) -> tuple[Array, pd.Index]:
        """Which classes belong to each group, shape (J, G), and the groups' names."""
        if groups is None:
            return np.eye(len(self.classes)), class_index(self.classes)
        if not isinstance(groups, Mapping) or not groups:
            raise InputError('groups must name lists of classes, such as {"oaks": ["a", "b"]}.')
        matrix = np.zeros((len(self.classes), len(groups)))
        for column, members in enumerate(groups.values()):
            for member in [members] if np.isscalar(members) else members:
                if member not in self.classes:
                    raise InputError(f"There is no class {member!r}; choose from {self.classes}.")
                matrix[self.classes.index(member), column] = 1.0
        return matrix, class_index(list(groups))

    def _logits(self, predictor: Predictor, sites: Array) -> xr.DataArray:
        shape = self.settings.chains, self.settings.draws, len(sites), self.model.logit_count
        values = np.full((shape[0] * shape[1], *shape[2:]), np.nan)
        for rows, logits in predictor.chunks(sites, lambda logits, _: logits, seed=0):
            values[:, rows] = logits
        dims = "chain", "draw", "site", "class"
        return xr.DataArray(values.reshape(shape), self.posterior.mu.coords, dims, "logit")

    def __repr__(self) -> str:
        run, state = self.settings, self.convergence
        verdict = "converged" if state.converged else "NOT converged"
        divergences = f", {state.divergences} divergent draws" if run.sampler == "hmc" else ""
        chains = f"{run.chains} chain{'s' * (run.chains > 1)}"
        return (
            f"rrsm fit: {summaries.describe_model(self.posterior, self.model, self.classes)}\n"
            f"{run.sampler}: {chains} of {run.draws:,} draws after {run.warmup:,} of "
            f"warm-up, seed {run.seed}\n"
            f"{verdict}: worst R-hat {state.r_hat:.3f}, least ESS {state.ess:.0f}{divergences}"
        )

    def _repr_html_(self) -> str:
        body = self.class_table().to_html(
            float_format="{:.2f}".format, na_rep="", index_names=False
        )
        # The classes keep MathJax from reading a label's dollar signs as mathematics.
        heading = html.escape(repr(self)).replace("\n", "<br>")
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{heading}</p>{body}</div>'


def checked_level(level: float) -> float:
    if not 0 < level < 1:
        raise InputError(f"level is {level!r}; give a probability between 0 and 1, such as 0.9.")
    return level


def sample(
    model: Model,
    classes: list[Label],
    frame: Frame,
    settings: Settings,
    chains: list[Chain],
    cores: int,
    progress: bool | None,
    checkpoint: str | os.PathLike[str] | None,
) -> Fit:
    """Run `chains` to the length in `settings`, and warn if they have not converged."""
    from .io.checkpoint import keeping_progress

    with keeping_progress(checkpoint, model, classes, settings, chains) as on_stretch:
        run_chains(
            model,
            settings.sampler,
            chains,
            warmup=settings.warmup,
            draws=settings.draws,
            cores=cores,
            progress=progress,
            on_stretch=on_stretch,
        )
    cursors = [chain.cursor for chain in chains]
    fit = Fit(model, classes, frame, settings, *as_datasets(chains, classes, model), cursors)
    if problems := fit.convergence.problems():
        warnings.warn(" ".join(problems), ConvergenceWarning, stacklevel=3)
    return fit
