"""NumPyro's NUTS on the whitened model with the range free, in its default float32."""

from __future__ import annotations

import time
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as laws
import xarray as xr
from jax.scipy.linalg import solve_triangular
from numpyro.infer import NUTS

from rrsm.diagnostics import monitored_rows, sign_free
from rrsm.model import Model, free_loadings


def run(model: Model, warmup: int, draws: int, seed: int) -> tuple[xr.DataArray, float]:
    """The monitored quantities, and the seconds that warm-up and sampling took once compiled."""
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

    kernel = NUTS(density)
    start = kernel.init(jax.random.PRNGKey(seed), warmup, None, (), {})

    def step(state: Any, _: None) -> tuple[Any, Any]:
        state = kernel.sample(state, (), {})
        return state, state.z

    chain = jax.jit(lambda state: jax.lax.scan(step, state, None, warmup + draws)[1])
    compiled = chain.lower(start).compile()
    started = time.perf_counter()
    positions = jax.block_until_ready(compiled(start))
    seconds = time.perf_counter() - started

    constrained = jax.lax.map(kernel.postprocess_fn((), {}), positions)
    kept = {name: np.asarray(value, float)[None, warmup:] for name, value in constrained.items()}
    dims = {"mu": ("class",), "gamma": ("class", "factor"), "omega": ("factor",), "phi": ()}
    posterior = xr.Dataset({name: (("chain", "draw", *d), kept[name]) for name, d in dims.items()})
    logits = xr.DataArray(kept["logits"], {"site": rows}, ("chain", "draw", "site", "class"))
    return sign_free(posterior, logits, xr.DataArray(kept["total"])), seconds
