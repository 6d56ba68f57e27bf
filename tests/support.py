"""Paths, and slow, obvious twins of the library's algebra."""

import os
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats
from sklearn.gaussian_process.kernels import Matern

import rrsm
from rrsm.model import Model

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
MESSY = DATA / "messy"
RAW = Path(os.environ.get("RRSM_DATA_DIR", "missing"))
RHODE_ISLAND = Path(os.environ.get("RRSM_FIA_DIR", RAW.parent / "datamart_RI"))

needs_data = pytest.mark.skipif(not RAW.is_dir(), reason="RRSM_DATA_DIR is not set")
needs_rhode_island = pytest.mark.skipif(
    not RHODE_ISLAND.is_dir(), reason="RRSM_FIA_DIR does not name Rhode Island's DataMart tables"
)


def kernel(first, second, phi, basis="exponential"):
    if basis == "matern":
        first, second = 1.999 * first / phi, 1.999 * second / phi
        return 0.999 * Matern(np.sqrt(3), nu=1.5)(first, second) + 0.001 * kernel(first, second, 1)
    return np.exp(-np.linalg.norm(first[:, None] - second[None], axis=-1) / phi)


def dense_logits(coords, knots, mu, gamma, phi, w):
    return mu + kernel(coords, knots, phi) @ w @ gamma.T


def softmax(logits):
    return special.softmax(np.concatenate([logits, 0 * logits[..., :1]], axis=-1), axis=-1)


def dense_probabilities(fit, coords):
    """Shape (all draws, sites, classes)."""
    draws = fit.posterior.stack(sample=("chain", "draw")).transpose("sample", ...)
    rows = zip(*(draws[name].values for name in ("mu", "gamma", "phi", "w")), strict=True)
    return softmax(np.array([dense_logits(coords, fit.knots, *row) for row in rows]))


def log_joint(model, mu, gamma, omega, phi, w):
    """The model's density, straight from SciPy's distributions."""
    priors, q = model.priors, kernel(model.knots, model.knots, phi)
    p = softmax(dense_logits(model.coords, model.knots, mu, gamma, phi, w))
    total = stats.multinomial.logpmf(model.counts, model.trials, p).sum()
    for column, precision in zip(w.T, omega, strict=True):
        total += stats.multivariate_normal.logpdf(column, cov=np.linalg.inv(precision * q))
    total += stats.norm.logpdf(mu, scale=priors.mu_sd).sum()
    free = gamma[np.tril_indices(len(gamma), -1, gamma.shape[1])]
    total += stats.norm.logpdf(free, scale=priors.gamma_sd).sum()
    total += stats.gamma.logpdf(omega, priors.omega[0], scale=1 / priors.omega[1]).sum()
    return total + stats.gamma.logpdf(phi, priors.phi[0], scale=1 / priors.phi[1])


def small_model(sites=25, knots=9, classes=4, rank=2, seed=0):
    """A model with unequal trials, and the parameters that generated its data."""
    rng = np.random.default_rng(seed)
    coords = rng.random((sites, 2))
    priors = rrsm.Priors(mu_sd=1.3, gamma_sd=0.7, omega=(4, 3), phi=(4, 15))
    options = {"classes": classes, "rank": rank, "knots": rng.random((knots, 2)), "priors": priors}
    truth = rrsm.simulate(coords, trials=rng.integers(1, 5, sites), seed=rng, **options)
    return Model(coords, truth.counts.astype(float), truth.knots, rank, priors), truth.parameters


def with_new_counts(sampler, state, counts):
    """Give a sampler on knots other data, which is far cheaper than building another.

    Returns a copy of the state, since HMC remembers the likelihood of the one that it made.
    """
    sampler.model.counts[:] = counts
    if hasattr(sampler, "surrogate"):
        surrogate = sampler.surrogate(state.pattern_range, state.level)
        surrogate.counts[:] = counts[:, : sampler.model.logit_count].T
    return replace(state)


def normal_scores(values, shape, rate):
    """Standard normal if the values follow this gamma law."""
    return special.ndtri(special.gammainc(shape, rate * np.asarray(values)).clip(1e-12, 1 - 1e-12))


def differences(function, point, step=1e-5):
    """Central differences; the last axis runs over the entries of `point`."""
    shifts = step * np.eye(len(point))
    return np.stack([(function(point + h) - function(point - h)) / (2 * step) for h in shifts], -1)


def commit_all(folder):
    """Make a copy of the project a checkout, as publishing needs. Returns the new commit."""
    shutil.copyfile(ROOT / ".gitignore", folder / ".gitignore")
    git = "git", "-c", "user.name=rrsm", "-c", "user.email=rrsm@example.org"
    for command in ("init -q", "add --all", "-c commit.gpgsign=false commit -qm Edit"):
        subprocess.run([*git, *command.split()], cwd=folder, check=True, capture_output=True)
    return subprocess.check_output([*git, "rev-parse", "HEAD"], cwd=folder, text=True).strip()
