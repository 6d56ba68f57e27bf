"""Judging convergence.

The posterior has modes that differ in a factor's sign, so gamma and w are poor witnesses. These
checks use quantities that no change of sign alters.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from . import mcmc_stats

MAX_R_HAT = 1.01
MIN_ESS = 400
MAX_DIVERGENT_SHARE = 0.01
MONITORED_SITES = 10


@dataclass(frozen=True)
class Convergence:
    """The worst diagnostics over the monitored quantities."""

    r_hat: float
    ess: float
    worst: str
    """The quantity with the least bulk ESS."""
    divergences: int
    """How many draws had a divergent trajectory."""
    draws: int

    @property
    def converged(self) -> bool:
        return self.r_hat <= MAX_R_HAT and self.ess >= MIN_ESS

    def problems(self) -> list[str]:
        """What is wrong and what to do about it, a sentence each."""
        found = []
        if np.isnan(self.r_hat):
            found.append("The chains are too short, or too stuck, to judge convergence.")
        elif self.r_hat > MAX_R_HAT:
            found.append(f"The chains disagree: R-hat is {self.r_hat:.3f}, above {MAX_R_HAT}.")
        if self.ess < MIN_ESS:
            found.append(
                f"The effective sample size of {self.worst} is {self.ess:.0f}, below {MIN_ESS}."
            )
        if found:
            found.insert(0, "The fit has not converged.")
            found.append("Extend it, or fit again with more draws and warm-up or a lower rank.")
        if self.divergences > MAX_DIVERGENT_SHARE * self.draws:
            found.append(
                f"Trajectories diverged in {self.divergences} of {self.draws} draws; "
                "a longer warm-up, a lower rank or a tighter prior on omega may help."
            )
        return found


def monitored_rows(sites: int) -> NDArray[np.intp]:
    """The sites whose logits are watched: evenly spaced in the order given."""
    return np.unique(np.linspace(0, sites - 1, MONITORED_SITES).astype(np.intp))


def sign_free(posterior: xr.Dataset, logits: xr.DataArray, total: xr.DataArray) -> xr.DataArray:
    """log phi, mu, log diag Sigma, any beta, the given logits and the total log likelihood."""
    classes = posterior["class"].values
    variance = (posterior.gamma**2 / posterior.omega).sum("factor")
    columns = {"log_phi": np.log(posterior.phi.values)}
    columns |= {f"mu[{c}]": posterior.mu.values[..., i] for i, c in enumerate(classes)}
    columns |= {
        f"log_variance[{c}]": np.log(variance.values[..., i]) for i, c in enumerate(classes)
    }
    for term in posterior.coords["covariate"].values if "beta" in posterior else ():
        beta = posterior.beta.sel(covariate=term).values
        columns |= {f"beta[{c},{term}]": beta[..., i] for i, c in enumerate(classes)}
    for row, site in enumerate(logits.site.values):
        columns |= {f"logit[{site},{c}]": logits.values[..., row, i] for i, c in enumerate(classes)}
    columns["log_likelihood"] = total.values
    values = np.stack(list(columns.values()), axis=-1)
    return xr.DataArray(values, {"quantity": list(columns)}, ("chain", "draw", "quantity"))


def summarise(quantities: xr.DataArray) -> pd.DataFrame:
    draws = quantities.values
    lower, upper = np.quantile(draws, [0.05, 0.95], axis=(0, 1))
    columns = {
        "mean": draws.mean(axis=(0, 1)),
        "sd": draws.std(axis=(0, 1)),
        "5%": lower,
        "95%": upper,
        "mcse": mcmc_stats.mcse(draws),
        "ess_bulk": mcmc_stats.bulk_ess(draws),
        "ess_tail": mcmc_stats.tail_ess(draws),
        "r_hat": mcmc_stats.r_hat(draws),
    }
    return pd.DataFrame(columns, index=pd.Index(quantities["quantity"].values, name="quantity"))


def judge(quantities: xr.DataArray, divergences: int) -> Convergence:
    draws = quantities.values
    ess = mcmc_stats.bulk_ess(draws)
    worst = str(quantities["quantity"].values[ess.argmin()])
    r_hat = float(mcmc_stats.r_hat(draws).max())
    return Convergence(r_hat, float(ess.min()), worst, divergences, draws[..., 0].size)
