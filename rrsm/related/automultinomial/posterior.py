"""`fit`, and what can be asked of its result."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ..._types import Array
from ...chains import mcmc_stats
from ...chains.draws import class_index
from ...data.observations import Label
from ...errors import InputError, notify, one_of, positive, whole_number
from .. import chains as running
from . import curvature
from .dmh import DoubleMetropolis
from .gibbs import Gibbs
from .lattice import Lattice

UPDATES = ("joint", "block")


@dataclass(frozen=True, eq=False, repr=False)
class Result(running.Sample):
    """What `fit` returns. Its posterior holds beta, by term and class, and gamma."""

    lattice: Lattice
    gibbs: Gibbs
    prior_precision: Array

    @property
    def classes(self) -> list[Label]:
        """The reference first."""
        return self.lattice.classes

    def predict(self, *, draws: int = 200, sweeps: int = 20, seed: int = 1) -> xr.DataArray:
        """Class probabilities by cell and class, given the observed cells, which keep their own."""
        lattice, rng = self.lattice, np.random.default_rng(seed)
        gibbs, codes = self.gibbs, lattice.codes.copy()
        hidden, sweeps = np.flatnonzero(codes < 0), whole_number("sweeps", sweeps, 1)
        shares = (codes[:, None] == np.arange(len(self.classes))).astype(float)
        codes[hidden] = rng.choice(codes[codes >= 0], len(hidden))
        kept = running.evenly(self.posterior, draws)
        for index, draw in enumerate(kept):
            run = partial(gibbs.run, rng, codes, draw["beta"], draw["gamma"])
            run(sweeps * (1 if index else 20), hidden.astype(np.uint32))
            shares[hidden] += run(sweeps, hidden.astype(np.uint32)) / len(kept)
        names = {"class": class_index(self.classes)}
        return xr.DataArray(shares, names, ("site", "class"), "probability")

    def predicted_map(self, *, sweeps: int = 1000, seed: int = 1) -> NDArray[Any]:
        """A new lattice at the posterior means, as in the paper. It sees X and not the labels."""
        rng, mean = np.random.default_rng(seed), self.posterior.mean(("chain", "draw"))
        gibbs, codes = self.gibbs, np.zeros(len(self.lattice.codes), np.int64)
        gibbs.run(rng, codes, mean.beta.values, 0.0, 1)
        gibbs.run(
            rng, codes, mean.beta.values, float(mean.gamma), whole_number("sweeps", sweeps, 1)
        )
        return np.array(self.classes, dtype=object)[codes]

    def acd(
        self, *, thin: int | None = None, auxiliary: int = 20, sweeps: int = 30, seed: int = 1
    ) -> curvature.Curvature:
        """The approximate curvature diagnostic: do the draws follow the exact posterior?

        Args:
            thin: Use one draw in so many; by default, enough apart to be nearly independent.
            auxiliary: Lattices in each of two Gibbs chains, at each draw.
            sweeps: Before the first of them. It must be well above the fit's `inner`.
            seed: Fixes the lattices.
        """
        if (self.lattice.codes < 0).any():
            raise InputError("The diagnostic needs every cell to be observed.")
        memory = self.convergence.draws / np.nan_to_num(
            mcmc_stats.bulk_ess(self.theta).min(), nan=1
        )
        thin = math.ceil(memory) if thin is None else whole_number("thin", thin, 1)
        size = self.lattice.size
        draws = self.theta[:, thin - 1 :: thin].reshape(-1, size)
        curvature.check_length(len(draws), size * (size + 1) // 2)
        lengths = whole_number("auxiliary", auxiliary, 1), whole_number("sweeps", sweeps, 1)
        model = self.lattice, self.gibbs, self.prior_precision
        rng = np.random.default_rng(seed)
        outcome = curvature.judge(curvature.curvature_terms(rng, *model, draws, *lengths))
        if outcome.batches < curvature.BATCHES_WANTED * outcome.degrees_of_freedom:
            notify("The diagnostic has few batches, so it fails a good chain more often than 1%.")
        return outcome

    @property
    def theta(self) -> Array:
        """Beta a class at a time, and then gamma, by chain and draw."""
        beta, gamma = self.posterior.beta.values, self.posterior.gamma.values[..., None]
        return np.concatenate([beta.swapaxes(2, 3).reshape(*beta.shape[:2], -1), gamma], axis=2)


def fit(
    labels: ArrayLike,
    X: Any,
    adjacency: Any,
    *,
    classes: Sequence[Label] | None = None,
    inner: int = 10,
    update: str = "joint",
    beta_sd: float = 10.0,
    draws: int = 2000,
    warmup: int = 1000,
    thin: int = 10,
    chains: int = 2,
    cores: int | None = 1,
    seed: int | None = 1,
    progress: bool | None = None,
) -> Result:
    """Sample the posterior by double Metropolis-Hastings. Warns if it has not converged.

    Args:
        labels: A class for each of n cells; None or NaN if the cell was not observed.
        X: Covariates, shape (n, p). No intercept is added; None gives the Potts model.
        adjacency: Any symmetric n x n matrix, dense or sparse. See `grid_adjacency`.
        classes: The classes in order, the reference first. By default they are sorted.
        inner: Gibbs sweeps behind each auxiliary lattice. `Result.acd` says if they are enough.
        update: "joint" moves everything at once; "block" moves each class's beta, then gamma.
        beta_sd: Of the normal prior on each coefficient, in X's own units. That of gamma is flat.
        draws: The draws kept from each chain.
        warmup: The steps that each chain takes first, to tune its proposals.
        thin: The iterations in each step, of warm-up and of sampling.
        chains: The number of chains.
        cores: How many chains run at once. It never alters the draws.
        seed: Fixes the draws.
        progress: Whether to show a bar. By default, on a terminal or in a notebook.
    """
    one_of("update", update, UPDATES)
    inner, thin = whole_number("inner", inner, 1), whole_number("thin", thin, 1)
    lattice, beta_sd = Lattice.of(labels, X, adjacency, classes), positive("beta_sd", beta_sd)
    edges = lattice.adjacency.tocoo()
    ends = lattice.codes[edges.row], lattice.codes[edges.col]
    agree = (ends[0] == ends[1])[(ends[0] >= 0) & (ends[1] >= 0)]
    if agree.all() or not agree.any():
        raise InputError(
            f"{'All' if agree.all() else 'No'} observed neighbours share their class: they "
            "separate the classes perfectly, and nothing bounds gamma."
        )
    gibbs = Gibbs(lattice.design, lattice.adjacency)
    result = sample(
        DoubleMetropolis(lattice, gibbs, beta_sd, inner, update, thin),
        draws=draws,
        warmup=warmup,
        chains=chains,
        cores=cores,
        seed=seed,
        progress=progress,
    )
    result.warn_if_unconverged()
    return result


def sample(sampler: DoubleMetropolis, **sampling: Any) -> Result:
    lattice = sampler.lattice
    run = running.Run.of(
        partial(copy.copy, sampler),
        {"beta": ("term", "class"), "accept_block": ("block",)},
        {"term": lattice.terms, "class": class_index(lattice.classes[1:])},
        **sampling,
    )
    return Result(*run.datasets(), lattice, sampler.gibbs, sampler.precision, run=run)
