"""Fitting as the studies do it, and the row of diagnostics that each fit leaves."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

import rrsm
from rrsm._types import Array
from rrsm.chains import diagnostics
from rrsm.chains.diagnostics import Convergence
from rrsm.storage.checkpoint import UnusableCheckpoint

Row = dict[str, Any]
DIAGNOSTICS = [
    "fit",
    "sampler",
    "chains",
    "warmup",
    "draws",
    "seed",
    "r_hat",
    "ess",
    "divergences",
    "converged",
    "seconds",
]
NARROWED = ["judged_on", "r_hat_of_all", "ess_of_all"]
"""Beside those, of a fit that is judged on some `Quantities`."""
SEED_SHIFT = ContextVar("SEED_SHIFT", default=0)
"""Added to the seed of every fit's chains. The audit sets it, for new draws from the same data."""


class Quantities(NamedTuple):
    """What a result uses of a fit, where its convergence is judged on that alone."""

    name: str
    draws: Callable[[Any], Array]
    """From the fit to an array by chain, draw and any further axes."""


def convergence(result: Any, used: Quantities | None) -> Convergence:
    if used is None:
        return result.convergence
    named = diagnostics.as_quantities(used.draws(result))
    return diagnostics.judge(named, result.convergence.divergences)


def run_and_diagnose(
    name: str,
    sampler: str,
    fit: Callable[..., Any],
    sampling: Mapping[str, Any],
    used: Quantities | None = None,
    clock: Callable[[], float] = time.process_time,
) -> tuple[Any, Row]:
    """Any model's `fit(**sampling)`, with its row of diagnostics.

    While it has not converged it gets as many draws again, `sampling["extensions"]` times at most.
    """
    options, started = {"cores": 1, "progress": False, **sampling}, clock()
    extensions = options.pop("extensions", 0)
    if shift := SEED_SHIFT.get():
        options["seed"] += shift
    result = fit(**options)
    seconds, state = clock() - started, convergence(result, used)
    for _ in range(extensions):
        if not state.converged:
            started = clock()
            result = result.extend(options["draws"], cores=options["cores"], progress=False)
            seconds, state = seconds + clock() - started, convergence(result, used)
    run = vars(result.settings) if hasattr(result, "settings") else options
    sizes = result.posterior.sizes
    values = (
        *(name, sampler, sizes["chain"], run["warmup"], sizes["draw"], run["seed"]),
        *(round(state.r_hat, 4), round(state.ess, 1), state.divergences, state.converged),
        round(seconds, 1),
    )
    row = dict(zip(DIAGNOSTICS, values, strict=True))
    if used:
        of_all = used.name, round(result.convergence.r_hat, 4), round(result.convergence.ess, 1)
        row |= dict(zip(NARROWED, of_all, strict=True))
    return result, row


def fit_and_diagnose(
    name: str,
    coords: ArrayLike,
    labels: ArrayLike,
    sampling: Mapping[str, Any],
    used: Quantities | None = None,
    **options: Any,
) -> tuple[rrsm.Fit, Row]:
    """The same, for `rrsm.fit`. It may run in several processes, so the time is the wall's."""

    def fit(**given: Any) -> rrsm.Fit:
        try:
            return rrsm.fit(coords, labels, **given)
        except UnusableCheckpoint:  # left by a killed run with other settings
            Path(given["checkpoint"]).unlink()
            return rrsm.fit(coords, labels, **given)

    result, row = run_and_diagnose(name, "", fit, {**sampling, **options}, used, time.perf_counter)
    return result, row | {"sampler": result.settings.sampler}
