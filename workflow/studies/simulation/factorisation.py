"""The paper's claim that its factors match the covariance matrices of their rank one to one."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from compendium.verdicts import DIFFERS, REPRODUCED, Claim, weighed
from rrsm._types import Array

TRIES = 20  # matrices of each kind, at each reduced rank
ROUNDING = 1e-9
IDENTIFIABLE = (
    "The factors can produce almost every other matrix of their rank, each in one way, so the "
    "model is still identifiable."
)


def has_factors(covariance: Array, rank: int) -> bool:
    """Whether it is Gamma diag(1 / omega) Gamma', with Gamma unit lower triangular.

    Column j of what is left fixes factor j, so there is never a second answer to try.
    """
    left = covariance
    for j in range(rank):
        if left[j, j] <= ROUNDING:  # 1 / omega_j, which must be positive
            return False
        left = left - np.outer(left[j], left[j]) / left[j, j]
    return bool(np.allclose(left, 0, atol=1e-6))


def factorisation_claim(classes: int, reaches: Callable[[Array, int], bool] = has_factors) -> Claim:
    """It says "every", so one exception refutes it. No chain is run."""
    rng, size = np.random.default_rng(0), max(classes - 1, 2)
    loadings = [rng.normal(size=(size, rank)) for rank in range(1, size) for _ in range(TRIES)]
    first_is_flat = [np.vstack([0 * each[0], each[1:]]) for each in loadings]
    usual, flat = (
        sum(reaches(each @ each.T, each.shape[1]) for each in kind)
        for kind in (loadings, first_is_flat)
    )
    count = len(loadings)
    return weighed(
        "factorisation-unique",
        "The factors reach every covariance matrix of their rank, each in just one way.",
        "The paper's prose calls the factorisation unique and comprehensive, and a bijection.",
        f"Of {count} random matrices of reduced rank, the factors reach {usual}. Of {count} in "
        f"which the first class's logit does not vary, they reach {flat}. A matrix that is reached "
        "is reached in one way, and such exceptions have probability zero under a continuous law. "
        "So the model is identifiable, and the harm is only that the order of the classes matters.",
        {
            "they reach a matrix drawn at random": REPRODUCED if usual == count else DIFFERS,
            "they reach the rare matrices in which the first class's logit does not vary": (
                REPRODUCED if flat == count else DIFFERS
            ),
        },
        "factorisation.py, which needs no table. Counted as reproduced if unit lower triangular "
        "loadings and positive precisions give every matrix that we try.",
        "none: it is algebra",
    )._replace(any_size=True, caveat=IDENTIFIABLE if usual == count else "")
