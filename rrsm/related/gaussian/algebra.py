"""The data's covariance Sigma, dense or of low rank, and all that follows from solving with it."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from scipy.linalg import cho_solve, solve_triangular
from scipy.linalg.lapack import dpotri

from ..._types import Array
from ...paper.basis import lower_cholesky
from .data import Data
from .processes import Full, FullRank, Process, Reduced, Sites, at_one_place, combine

NUDGE = 1e-7  # of a log range, for a derivative that serves every kernel
Kind = TypeVar("Kind", Full, Reduced)


def _longer(process: Kind) -> Kind:
    return replace(process, ranges=process.ranges * (1 + NUDGE))


class Dense:
    """Sigma = Cov w + the nuggets, which have shape (n, m)."""

    def __init__(self, process: FullRank, sites: Sites, nuggets: Array) -> None:
        self.process, self.sites = process, sites
        matrix = process.between(sites, sites)
        matrix.flat[:: len(matrix) + 1] += nuggets.ravel()
        self.factor = lower_cholesky(matrix, overwrite=True)
        self.log_determinant = 2 * np.log(np.diag(self.factor)).sum()

    def solve(self, columns: Array) -> Array:
        return cho_solve((self.factor, True), columns, check_finite=False)

    @cached_property
    def inverse(self) -> Array:
        lower = dpotri(self.factor, lower=True)[0]
        return lower + np.tril(lower, -1).T

    def inverse_diagonal(self) -> Array:
        return np.diag(self.inverse)

    def krige(self, new: Sites, weights: Array) -> tuple[Array, Array]:
        """The mean and variance of w at `new`, where `weights` is Sigma^-1 (y - X beta)."""
        across = self.process.between(new, self.sites)
        white = solve_triangular(self.factor, across.T, lower=True, check_finite=False)
        variance = np.einsum("sii->si", at_one_place(self.process, new)).ravel()
        return across @ weights, np.maximum(variance - (white**2).sum(axis=0), 0)

    def pulls(self, scores: Array) -> tuple[Array, Array]:
        """The gradients in A(s) and in the log ranges. `scores` are those of `Marginal`."""
        assert isinstance(self.process, Full)
        coords, loadings = self.sites
        twice = (scores @ scores.T - self.inverse).reshape(*loadings.shape[:2] * 2)
        twice = np.ascontiguousarray(twice.transpose(1, 3, 0, 2))
        pulls = np.zeros((2, *loadings.shape))
        for pull, process in zip(pulls, (self.process, _longer(self.process)), strict=True):
            for k, field in enumerate(process.correlations(coords, coords)):
                for i, j in np.ndindex(loadings.shape[1], loadings.shape[1]):
                    if min(i, j) >= k:  # A is lower triangular
                        pull[:, i, k] += (twice[i, j] * field) @ loadings[:, j, k]
        return pulls[0], ((pulls[1] - pulls[0]) * loadings).sum(axis=(0, 1)) / (2 * NUDGE)

    def pull_on_loadings(self, scores: Array) -> Array:
        return self.pulls(scores)[0]


class LowRank:
    """Sigma = U U' + D, with D block diagonal. No n x n matrix is formed, since by Woodbury

    Sigma^-1 = D^-1 - D^-1 U C^-1 U' D^-1 and det Sigma = det D det C, with C = I + U' D^-1 U.
    """

    def __init__(self, process: Reduced, sites: Sites, nuggets: Array) -> None:
        self.process, self.sites = process, sites
        self.bases, self.noise = process.bases(sites.coords)
        root, blocks = combine(sites.loadings, self.bases, self.noise)
        blocks += nuggets[:, :, None] * np.eye(nuggets.shape[1])
        if nuggets.shape[1] == 1:  # LAPACK is slow on so many 1 x 1 matrices
            self.precisions, log_determinant = 1 / blocks, np.log(blocks).sum()
        else:
            self.precisions = np.linalg.inv(blocks).astype(float, copy=False)
            log_determinant = np.linalg.slogdet(blocks)[1].sum()
        self.root = root.reshape(nuggets.size, -1)
        self.weighted = self._over_noise(self.root)
        self.factor = lower_cholesky(np.eye(self.root.shape[1]) + self.root.T @ self.weighted)
        self.log_determinant = log_determinant + 2 * np.log(np.diag(self.factor)).sum()

    def _over_noise(self, columns: Array) -> Array:
        by_site = columns.reshape(*self.precisions.shape[:2], -1)
        product = np.multiply if by_site.shape[1] == 1 else np.matmul
        return product(self.precisions, by_site).reshape(columns.shape)

    def solve(self, columns: Array) -> Array:
        inner = cho_solve((self.factor, True), self.weighted.T @ columns, check_finite=False)
        return self._over_noise(columns) - self.weighted @ inner

    @cached_property
    def _inverse_times_root(self) -> Array:
        """Sigma^-1 U, which is D^-1 U C^-1."""
        return self.weighted @ cho_solve((self.factor, True), np.eye(len(self.factor)))

    @cached_property
    def _inverse_blocks(self) -> Array:
        shape = *self.precisions.shape[:2], -1
        left, right = self._inverse_times_root.reshape(shape), self.weighted.reshape(shape)
        return self.precisions - np.einsum("sik,sjk->sij", left, right)

    def inverse_diagonal(self) -> Array:
        return np.einsum("sii->si", self._inverse_blocks).ravel()

    def krige(self, new: Sites, weights: Array) -> tuple[Array, Array]:
        """As `Dense.krige`. A new site has noise of its own, even where one was observed."""
        root, blocks = combine(new.loadings, *self.process.bases(new.coords))
        root = root.reshape(-1, root.shape[2])
        white = solve_triangular(self.factor, root.T, lower=True, check_finite=False)
        variance = (white**2).sum(axis=0) + np.einsum("sii->si", blocks).ravel()
        return root @ (self.root.T @ weights), variance

    def pulls(self, scores: Array) -> tuple[Array, Array]:
        """As `Dense.pulls`."""
        coords, loadings = self.sites
        to_root = scores @ (scores.T @ self.root) - self._inverse_times_root
        by_site = scores.reshape(*loadings.shape[:2], -1)
        through_noise = (by_site @ by_site.swapaxes(1, 2) - self._inverse_blocks) @ loadings
        to_root, (bases, noise) = (
            to_root.reshape(*loadings.shape, -1),
            _longer(self.process).bases(coords),
        )
        to_loadings = np.einsum("sifk,sfk->sif", to_root, self.bases)
        change = np.einsum("sifk,sfk->sif", to_root, bases) - to_loadings
        change += through_noise * (noise - self.noise)[:, None] / 2
        to_loadings += through_noise * self.noise[:, None]
        return to_loadings, (change * loadings).sum(axis=(0, 1)) / NUDGE

    def pull_on_loadings(self, scores: Array) -> Array:
        return self.pulls(scores)[0]


class Marginal:
    """The data's density given the covariance's parameters, with w and beta integrated out."""

    def __init__(self, data: Data, process: Process, sites: Sites, tau2: Array) -> None:
        # A missing value becomes a zero with unit variance and no ties, which changes nothing.
        self.data, self.nuggets = data, np.where(data.seen, tau2, 1.0)
        masked = Sites(sites.coords, sites.loadings * data.seen[:, :, None])
        self.covariance = (
            LowRank(process, masked, self.nuggets)
            if isinstance(process, Reduced)
            else Dense(process, masked, self.nuggets)
        )
        self.solved = self.covariance.solve(data.columns)
        products = data.columns.T @ self.solved
        factor = np.linalg.cholesky(products[1:, 1:])
        self.beta_root = np.linalg.inv(factor).T
        white = products[0, 1:] @ self.beta_root
        self.beta_mean = self.beta_root @ white
        residual = data.columns @ np.r_[1, -self.beta_mean]
        free = data.seen.sum() - len(white)
        log_determinants = self.covariance.log_determinant + 2 * np.log(np.diag(factor)).sum()
        misfit = residual @ self.weights(self.beta_mean)
        self.log_likelihood = -0.5 * float(free * np.log(2 * np.pi) + log_determinants + misfit)

    def draw_beta(self, rng: np.random.Generator) -> Array:
        """Shape (p, m)."""
        beta = self.beta_mean + self.beta_root @ rng.standard_normal(len(self.beta_mean))
        return beta.reshape(len(self.data.terms), -1)

    def weights(self, beta: Array) -> Array:
        """Sigma^-1 (y - X beta)."""
        return self.solved[:, 0] - self.solved[:, 1:] @ beta.ravel()

    @cached_property
    def scores(self) -> Array:
        """The log likelihood's gradient in Sigma is (scores scores' - Sigma^-1) / 2."""
        return np.column_stack([self.weights(self.beta_mean), self.solved[:, 1:] @ self.beta_root])

    def pull_on_log_nuggets(self) -> Array:
        twice = (self.scores**2).sum(axis=1) - self.covariance.inverse_diagonal()
        return (twice.reshape(self.nuggets.shape) * self.nuggets * self.data.seen).sum(axis=0) / 2

    def noise(self, beta: Array) -> tuple[Array, Array]:
        """The mean and variance of y - X beta - w, given the data: both of shape (n, m)."""
        nuggets, shape = self.nuggets.ravel(), self.nuggets.shape
        variance = np.maximum(nuggets - nuggets**2 * self.covariance.inverse_diagonal(), 0)
        return (nuggets * self.weights(beta)).reshape(shape), variance.reshape(shape)
