"""The NUTS of NumPyro and of nutpie on the whitened model with the range free, in float32.

Both get the same density, compiled by JAX. Each yields, after warm-up and every `draws` more, the
monitored quantities so far and the seconds that they took once compiled.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as laws
import nutpie
import xarray as xr
from jax.flatten_util import ravel_pytree
from jax.scipy.linalg import solve_triangular
from numpyro.infer import NUTS
from numpyro.infer.util import initialize_model
from nutpie.compiled_pyfunc import from_pyfunc

from rrsm._types import Array
from rrsm.hmc.monitor import monitored_rows, sign_free
from rrsm.model import Model
from rrsm.paper.model import free_loadings

Stretches = Iterator[tuple[xr.DataArray, float]]
MOST_DRAWS = 20_000  # nutpie must be told a length, though it is stopped before that


def density_of(model: Model) -> Callable[[], None]:
    priors, free = model.priors, np.nonzero(free_loadings(model.logit_count, model.rank))
    rows = monitored_rows(len(model.coords))

    def density() -> None:
        mu = numpyro.sample("mu", laws.Normal(0, priors.mu_sd).expand([model.logit_count]))
        entries = numpyro.sample("entries", laws.Normal(0, priors.gamma_sd).expand([len(free[0])]))
        omega = numpyro.sample("omega", laws.Gamma(*priors.omega).expand([model.rank]))
        phi = numpyro.sample("phi", laws.Gamma(*priors.range_prior))
        white = numpyro.sample("white", laws.Normal(0, 1).expand([len(model.knots), model.rank]))
        gamma = jnp.eye(model.logit_count, model.rank).at[free].set(entries)
        factor = jnp.linalg.cholesky(jnp.exp(-model.knot_distances / phi))
        w = solve_triangular(factor, white, lower=True, trans="T") / jnp.sqrt(omega)
        logits = mu + jnp.exp(-model.site_distances / phi) @ w @ gamma.T
        total = (model.counts * jax.nn.log_softmax(jnp.pad(logits, ((0, 0), (0, 1))))).sum()
        numpyro.factor("data", total)
        for name, value in (("gamma", gamma), ("logits", logits[rows]), ("total", total)):
            numpyro.deterministic(name, value)

    return density


def monitored(model: Model, constrained: dict[str, Any]) -> xr.DataArray:
    kept = {name: np.asarray(value, float)[None] for name, value in constrained.items()}
    dims = {"mu": ("class",), "gamma": ("class", "factor"), "omega": ("factor",), "phi": ()}
    posterior = xr.Dataset({name: (("chain", "draw", *d), kept[name]) for name, d in dims.items()})
    sites = {"site": monitored_rows(len(model.coords))}
    logits = xr.DataArray(kept["logits"], sites, ("chain", "draw", "site", "class"))
    return sign_free(posterior, logits, xr.DataArray(kept["total"]))


def by_numpyro(model: Model, warmup: int, draws: int, seed: int) -> Stretches:
    kernel = NUTS(density_of(model))
    state = kernel.init(jax.random.PRNGKey(seed), warmup, None, (), {})
    step = jax.jit(lambda state: kernel.sample(state, (), {})).lower(state).compile()
    constrain = jax.jit(kernel.postprocess_fn((), {}))
    kept: list[dict[str, Any]] = []
    seconds = 0.0
    for iteration in range(warmup + MOST_DRAWS):
        started = time.perf_counter()
        state = jax.block_until_ready(step(state))
        seconds += time.perf_counter() - started
        if iteration >= warmup:
            kept.append(constrain(state.z))
            if len(kept) % draws == 0:
                yield monitored(model, _stacked(kept)), seconds


def by_nutpie(model: Model, warmup: int, draws: int, seed: int) -> Stretches:
    """It runs in a thread of its own, which is paused while the draws are judged."""
    start, potential, postprocess, _ = initialize_model(jax.random.PRNGKey(seed), density_of(model))
    flat, unravel = ravel_pytree(start.z)
    slope = jax.jit(jax.value_and_grad(lambda x: -potential(unravel(x)))).lower(flat).compile()
    constrain = jax.jit(lambda x: postprocess(unravel(x)))
    drawn: list[Array] = []

    def log_density(x: Array) -> tuple[float, Array]:
        value, gradient = slope(x.astype(np.float32))
        return float(value), np.asarray(gradient, float)

    def note(x: Array) -> dict[str, Array]:
        drawn.append(x.astype(np.float32))
        return {"first": x[:1].copy()}

    stored = [np.dtype(float)], [(1,)], ["first"]
    compiled = from_pyfunc(len(flat), lambda: log_density, lambda *_: note, *stored)
    run = {"tune": warmup, "draws": MOST_DRAWS, "chains": 1, "seed": seed, "progress_bar": False}
    kept: list[dict[str, Any]] = []
    sampler, seconds = nutpie.sample(compiled, blocking=False, **run), 0.0
    try:
        for end in range(warmup + draws, warmup + MOST_DRAWS, draws):
            started = time.perf_counter()
            sampler.resume()
            while len(drawn) < end:
                with suppress(TimeoutError):
                    sampler.wait(timeout=0.1)
            sampler.pause()
            seconds += time.perf_counter() - started
            kept += map(constrain, drawn[end - draws : end])
            yield monitored(model, _stacked(kept)), seconds
    finally:
        sampler.cancel()


def _stacked(draws: list[dict[str, Any]]) -> dict[str, Array]:
    return {name: np.stack([draw[name] for draw in draws]) for name in draws[0]}
