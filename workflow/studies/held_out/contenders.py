"""Folds, and the rivals of the held-out study. Each is tuned on its training data alone."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rrsm import InputError
from rrsm._types import Array
from rrsm.data.folds import dealt, squares
from rrsm.data.observations import extent
from rrsm.paper.basis import distances
from rrsm.related import geostatistics

Codes = NDArray[np.intp]
Candidates = Callable[[Array, Array, Array], Iterator[tuple[Array, Array]]]
"""From training sites, their counts and new sites: the votes for each class, and their total."""


@dataclass(frozen=True)
class Folds:
    count: int
    block: float | None
    """The side of a square block; None holds out single sites."""
    rng: np.random.Generator

    def units(self, coords: Array) -> Codes:
        """What is held out together, numbered from 0."""
        if self.block is None:
            return np.arange(len(coords))
        # Shrunk a little, so that the sites on the far edges open no further row of blocks.
        return squares((coords - coords.min(axis=0)) / self.block * (1 - 1e-9))

    def draw(self, coords: Array) -> Codes:
        return dealt(self.units(coords), self.count, self.rng)


def frequencies(counts: Array) -> Array:
    return (counts.sum(axis=0) + 0.5) / (counts.sum() + 0.5 * counts.shape[1])


def kernel_smoother(coords: Array, counts: Array, sites: Array, folds: Folds) -> Array:
    """The kernel's shape, its bandwidth and the weight of the class frequencies are tuned."""
    bandwidths = extent(coords) * np.geomspace(0.002, 0.5, 17)

    def candidates(known: Array, seen: Array, new: Array) -> Iterator[tuple[Array, Array]]:
        distance = distances(new, known)
        for bandwidth in bandwidths:
            for power in (1, 2):
                votes = np.exp(-np.minimum((distance / bandwidth) ** power, 100)) @ seen
                yield votes, votes.sum(axis=1, keepdims=True)

    best, weight = _tune(candidates, np.geomspace(1e-4, 30, 12), coords, counts, folds)
    return _blend(*list(candidates(coords, counts, sites))[best], weight, counts)


def random_forest(coords: Array, counts: Array, sites: Array, folds: Folds, trees: int) -> Array:
    """On eight rotations of the axes. The leaves' size and the frequencies' weight are tuned."""
    from sklearn.ensemble import RandomForestClassifier

    angles, leaves = np.pi * np.arange(8) / 8, (1, 2, 4, 8, 16, 32, 64)
    axes, seed = np.array([np.cos(angles), np.sin(angles)]), int(folds.rng.integers(2**31))

    def votes(known: Array, seen: Array, new: Array, leaf: int, size: int) -> tuple[Array, Array]:
        forest = RandomForestClassifier(size, min_samples_leaf=leaf, random_state=seed)
        forest.fit(known @ axes, seen.argmax(axis=1))
        shares = np.zeros((len(new), seen.shape[1]))
        shares[:, forest.classes_] = forest.predict_proba(new @ axes)
        return shares, np.ones((len(new), 1))

    def candidates(known: Array, seen: Array, new: Array) -> Iterator[tuple[Array, Array]]:
        return (votes(known, seen, new, leaf, trees // 5) for leaf in leaves)

    best, weight = _tune(candidates, np.geomspace(1e-3, 10, 13), coords, counts, folds)
    return _blend(*votes(coords, counts, sites, leaves[best], trees), weight, counts)


def geostatistical(method: str, coords: Array, counts: Array, sites: Array, folds: Folds) -> Array:
    """Kriging's clipped zeros would lose any contest, so its pull to the frequencies is tuned.

    The other two tune themselves. They get one site's worth, for a class that training lacks.
    """

    def votes(known: Array, seen: Array, new: Array) -> tuple[Array, Array]:
        try:
            model = geostatistics.fit(known, seen, method=method, folds=folds.draw(known))
            return model.predict(new).values, np.ones((len(new), 1))
        except InputError:  # no covariogram can be fitted, which leaves the frequencies
            return np.zeros((len(new), seen.shape[1])), np.zeros((len(new), 1))

    weight = 1 / len(coords)
    if "kriging" in method:
        weights = np.geomspace(1e-3, 10, 13)
        weight = _tune(lambda *data: iter([votes(*data)]), weights, coords, counts, folds)[1]
    return _blend(*votes(coords, counts, sites), weight, counts)


def _blend(votes: Array, total: Array, weight: float, counts: Array) -> Array:
    return (votes + weight * frequencies(counts)) / (total + weight)


def _tune(
    candidates: Candidates, weights: Array, coords: Array, counts: Array, folds: Folds
) -> tuple[int, float]:
    """The candidate and the weight with the best log score, under folds like the outer ones."""
    fold, scores = folds.draw(coords), []
    for held in (fold == index for index in np.unique(fold)):
        seen, truth = counts[~held], counts[held] > 0
        options = candidates(coords[~held], seen, coords[held])
        scores.append(
            [[np.log(_blend(*each, w, seen)[truth]).sum() for w in weights] for each in options]
        )
    total = np.sum(scores, axis=0)
    best, weight = np.unravel_index(total.argmax(), total.shape)
    return int(best), float(weights[weight])
