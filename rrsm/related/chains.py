"""What the related samplers share: a self-tuning random walk, and a run with its diagnostics."""

from __future__ import annotations

import math
import secrets
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
import xarray as xr

from .._types import Array
from ..chains import diagnostics
from ..chains.plan import Plan, Sampler
from ..chains.runner import Chain, new_chains, run_chains
from ..data import limits
from ..errors import ConvergenceWarning, InputError, whole_number


def tuned(root: Array, normal: Array, acceptance: float, target: float, iteration: int) -> Array:
    """The robust adaptive Metropolis step of Vihola (2012), after proposing `root @ normal`.

    It stretches or shrinks the proposal along that one direction, towards the target acceptance.
    """
    gain = min(1.0, len(normal) * (iteration + 1) ** (-2 / 3))
    stretch = math.sqrt(1 + gain * (acceptance - target)) - 1
    return root + np.outer(root @ normal, stretch / (normal @ normal) * normal)


def chance(log_ratio: float) -> float:
    """Metropolis's probability of acceptance; 0 if the ratio is not a number."""
    return 1.0 if log_ratio >= 0 else math.exp(log_ratio) if log_ratio < 0 else 0.0


@dataclass(frozen=True)
class Run:
    """Chains and their plan. A draw is a dictionary, in which "accept_" marks a statistic."""

    plan: Plan
    chains: list[Chain]
    dimensions: Mapping[str, Sequence[str]]
    labels: Mapping[str, Any]

    @classmethod
    def of(
        cls,
        build: Callable[[], Sampler],
        dimensions: Mapping[str, Sequence[str]],
        labels: Mapping[str, Any],
        *,
        draws: int = 1000,
        warmup: int = 1000,
        chains: int = 2,
        cores: int | None = 1,
        seed: int | None = 1,
        progress: bool | None = None,
    ) -> Run:
        plan = Plan(build, whole_number("warmup", warmup, 0), 0)
        seed = secrets.randbits(32) if seed is None else whole_number("seed", seed, 0)
        started = new_chains(seed, whole_number("chains", chains, 1))
        return cls(plan, started, dimensions, labels).longer(draws, cores, progress)

    def longer(self, draws: int, cores: int | None, progress: bool | None) -> Run:
        plan = replace(self.plan, draws=self.plan.draws + whole_number("draws", draws, 1))
        chains = [replace(chain) for chain in self.chains]
        run_chains(plan, chains, cores=limits.checked_cores(cores), progress=progress)
        return replace(self, plan=plan, chains=chains)

    def datasets(self) -> tuple[xr.Dataset, xr.Dataset]:
        """The posterior and the statistics."""
        rows = [chain.draws() for chain in self.chains]
        everything = xr.Dataset(
            {
                name: (
                    ("chain", "draw", *self.dimensions.get(name, ())),
                    np.stack([row[name] for row in rows]),
                )
                for name in rows[0]
            }
        )
        known = {name: values for name, values in self.labels.items() if name in everything.dims}
        known |= {"chain": range(len(rows)), "draw": range(self.plan.draws)}
        everything = everything.assign_coords(known)
        statistics = [name for name in rows[0] if name.startswith("accept_")]
        return everything.drop_vars(statistics), everything[statistics]


@dataclass(frozen=True, eq=False, repr=False)
class Sample:
    """Posterior draws, judged as the core judges its own."""

    posterior: xr.Dataset
    """By chain and draw."""
    sample_stats: xr.Dataset
    """The acceptance of each block, by chain and draw."""
    run: Run | None = field(default=None, kw_only=True)

    unmonitored: ClassVar[tuple[str, ...]] = ()
    """Variables that are too large, or too little identified, to summarise."""

    @cached_property
    def monitored(self) -> xr.DataArray:
        columns = {}
        for name, array in self.posterior.drop_vars(self.unmonitored, errors="ignore").items():
            for label, values in diagnostics.entries(str(name), array).items():
                if np.ptp(values) > 1e-12 * np.abs(values).max() or array.ndim == 2:
                    columns[label] = values
        return diagnostics.as_quantities(np.stack(list(columns.values()), axis=-1), list(columns))

    @cached_property
    def convergence(self) -> diagnostics.Convergence:
        return diagnostics.judge(self.monitored, 0)

    def summary(self) -> pd.DataFrame:
        """Mean, spread, Monte Carlo error, ESS and R-hat of each parameter."""
        return diagnostics.summarise(self.monitored)

    def extend(self, draws: int, *, cores: int | None = 1, progress: bool | None = None) -> Self:
        """A new result with so many more draws in each chain, as if it had never stopped."""
        if self.run is None:
            raise InputError("These draws came without their chains, so they cannot be extended.")
        run = self.run.longer(draws, cores, progress)
        posterior, statistics = run.datasets()
        dropped = {dim: 0 for dim in posterior.dims if dim not in self.posterior.dims}
        posterior = posterior.isel(dropped, drop=True)
        return replace(self, posterior=posterior, sample_stats=statistics, run=run)

    def warn_if_unconverged(self) -> None:
        state = self.convergence
        if not state.converged:
            message = f"The fit has not converged: {self._health()}. Extend it by more draws."
            warnings.warn(message, ConvergenceWarning, stacklevel=3)

    def _health(self) -> str:
        state = self.convergence
        return f"worst R-hat {state.r_hat:.3f}, least ESS {state.ess:.0f} ({state.worst})"

    def __repr__(self) -> str:
        table = self.summary()[["mean", "sd", "5%", "95%"]].to_string(float_format="{:.3g}".format)
        verdict = "converged" if self.convergence.converged else "NOT converged"
        return f"{table}\n{self.convergence.draws:,} draws, {verdict}: {self._health()}"


def run(
    build: Callable[[], Sampler],
    dimensions: Mapping[str, Sequence[str]],
    labels: Mapping[str, Any],
    **sampling: Any,
) -> tuple[xr.Dataset, xr.Dataset]:
    """The posterior and the statistics of `Run.of`."""
    return Run.of(build, dimensions, labels, **sampling).datasets()


def evenly(posterior: xr.Dataset, draws: int | None) -> list[dict[str, Any]]:
    """So many evenly spaced draws, or all, each as a dictionary."""
    chains, length = posterior.sizes["chain"], posterior.sizes["draw"]
    count = chains * length
    if draws is not None:
        count = min(count, whole_number("draws", draws, 1))
    arrays = {str(name): array.values for name, array in posterior.items()}
    return [
        {name: array[divmod(index, length)] for name, array in arrays.items()}
        for index in np.linspace(0, chains * length - 1, count).round().astype(int)
    ]
