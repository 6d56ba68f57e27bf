"""Judging convergence.

The posterior has modes that differ in a factor's sign, so gamma and w are poor witnesses. These
checks use quantities that no change of sign alters.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from . import mcmc_stats

MAX_R_HAT = 1.01
MIN_ESS = 400
MAX_DIVERGENT_SHARE = 0.01
MONITORED_SITES = 10
# How the names start of the quantities on which a nearest-neighbour fit is judged.
OF_MAP = ("probability[", "expected_count[", "beta[")
OF_RANGE, OF_VARIANCES = ("log_phi", "alpha"), ("log_variance[",)
SUSPECTS = 8


@dataclass(frozen=True)
class Convergence:
    """The worst diagnostics over the monitored quantities.

    For the nearest-neighbour basis those are the map's: the class probabilities at the watched
    sites, and any covariates' effects. The range and the variances are then reported apart.
    """

    r_hat: float
    ess: float
    worst: str
    """The quantity with the least bulk ESS."""
    divergences: int
    """How many draws had a divergent trajectory."""
    draws: int
    range: Convergence | None = None
    """Of phi and alpha."""
    variances: Convergence | None = None
    """Of the logits' spatial variances."""

    @property
    def converged(self) -> bool:
        return self.r_hat <= MAX_R_HAT and self.ess >= MIN_ESS

    def problems(self) -> list[str]:
        """What is wrong and what to do about it, a sentence each."""
        found, on_knots = [], self.range is None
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
            lower = " or a lower rank" * on_knots
            found.append(f"Extend it, or fit again with more draws and warm-up{lower}.")
        if self.divergences > MAX_DIVERGENT_SHARE * self.draws:
            others = ", a lower rank or a tighter prior on omega" * on_knots
            found.append(
                f"Trajectories diverged in {self.divergences} of {self.draws} draws; "
                f"a longer warm-up{others} may help."
            )
        return found

    def slower_parts(self) -> str:
        """A sentence if the range or the variances need more draws, and otherwise nothing."""
        slow = [
            f"the {name} (R-hat {part.r_hat:.3f}, ESS {part.ess:.0f})"
            for name, part in (("range", self.range), ("variances", self.variances))
            if part and not part.converged
        ]
        if not slow:
            return ""
        is_harmless = " The map itself has converged." * self.converged
        return (
            f"More draws are needed for {' and for '.join(slow)}; extend the fit before you "
            f"quote them or the loadings.{is_harmless}"
        )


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


def judge_apart(
    quantities: xr.DataArray, divergences: int, of_map: Convergence | None = None
) -> Convergence:
    """Judge the map, unless that verdict is given, and apart from it the range and variances."""
    of_range, of_variances = (judge(_named(quantities, n), 0) for n in (OF_RANGE, OF_VARIANCES))
    of_map = of_map or judge(_named(quantities, OF_MAP), 0)
    return replace(of_map, divergences=divergences, range=of_range, variances=of_variances)


def judge_unless_failing(quantities: xr.DataArray) -> Convergence:
    """The verdict on the map; or, far sooner, that on a few of its quantities if they fail."""
    quantities = _named(quantities, OF_MAP)
    draws = quantities.values
    # Those whose ranks differ most between the halves of the chains are the likeliest to fail.
    some = draws[:, :: max(1, draws.shape[1] // 500)]
    is_high = some > np.median(some, axis=(0, 1))
    halves = [half.mean(axis=1) for half in np.array_split(is_high, 2, axis=1)]
    order = np.argsort(-np.concatenate(halves).var(axis=0), kind="stable")
    verdicts: list[Convergence] = []
    for part in np.split(order, [SUSPECTS, 4 * SUSPECTS, 16 * SUSPECTS]):
        if len(part) and all(verdict.converged for verdict in verdicts):
            verdicts.append(judge(quantities[..., part], 0))
    r_hat = float(np.max([verdict.r_hat for verdict in verdicts]))
    least = verdicts[int(np.argmin([verdict.ess for verdict in verdicts]))]
    return replace(least, r_hat=r_hat)


def _named(quantities: xr.DataArray, starts: tuple[str, ...]) -> xr.DataArray:
    """Less any that never varies while others do, such as a probability that rounds to 1."""
    wanted = np.array([str(name).startswith(starts) for name in quantities["quantity"].values])
    varying = wanted & (np.ptp(quantities.values, axis=(0, 1)) > 0)
    return quantities[..., varying if varying.any() else wanted]
