"""The rivals of the default fit. Each is tuned on the training sites alone, for the log score.

Each takes a split and returns the probabilities at its test sites, shape (sites, classes).
"""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special
from scipy.spatial import KDTree

import rrsm
from rrsm._types import Array
from rrsm.data.observations import extent
from rrsm.related import geostatistics

from .class_maps import Sites, Split

LEAF_SIZES = (1, 3, 8, 20, 50)
MANY_SITES = 5000
SMOOTHED_LABELS = 300
# The kernel logistic model decomposes a dense matrix with a row for each site.
MOST_KERNEL_SITES = 4000
# The former default's one chain: up to so many sites, its steps of warm-up and its draws.
FORMER_RUNS = ((1000, 200, 300), (5000, 120, 200), (np.inf, 60, 30))


def forest(data: Split) -> Array:
    """The leaf size, a pull towards the class frequencies and a temperature, tuned out of bag."""
    from sklearn.ensemble import RandomForestClassifier

    angles = np.pi * np.arange(8) / 8
    axes, codes = np.array([np.cos(angles), np.sin(angles)]), data.train.codes
    known, new = (
        np.column_stack([sites.coords @ axes, design])
        for sites, design in zip((data.train, data.test), _designs(data), strict=True)
    )

    def of_all_classes(votes: Array) -> Array:
        return votes @ np.eye(data.classes)[np.unique(codes)]

    def grown(leaf: int) -> tuple[Any, Any]:
        size = 150 if len(known) > MANY_SITES else 300
        trees = RandomForestClassifier(size, min_samples_leaf=leaf, oob_score=True, random_state=1)
        votes = of_all_classes(trees.fit(known, codes).oob_decision_function_)
        return _calibration(votes, codes, _frequencies(data)), trees

    found, trees = min(map(grown, LEAF_SIZES), key=lambda each: each[0].fun)
    return _calibrated(of_all_classes(trees.predict_proba(new)), found.x, _frequencies(data))


def smoother(data: Split) -> Array:
    """An exponential kernel average, with its bandwidth and pull tuned by leave-one-out."""
    train = data.train
    tree, count = KDTree(train.coords), min(SMOOTHED_LABELS, len(train.coords) - 1)
    distance, rows = tree.query(train.coords, count)
    distance[distance == 0] = np.inf  # the whole place is left out, as it is in the split
    agrees, frequencies = train.codes[rows] == train.codes[:, None], _frequencies(data)
    scores = {}
    for bandwidth in extent(train.coords) * np.geomspace(0.0005, 0.5, 31):
        weights = np.exp(-distance / bandwidth)
        votes, total = (weights * agrees).sum(axis=1), weights.sum(axis=1)
        for pull in np.geomspace(1e-4, 100, 25):
            chance = (votes + pull * frequencies[train.codes]) / (total + pull)
            scores[bandwidth, pull] = np.log(chance).mean()
    bandwidth, pull = max(scores, key=lambda key: scores[key])
    distance, rows = tree.query(data.test.coords, count)
    votes = np.tile(pull * frequencies, (len(rows), 1))
    np.add.at(
        votes, (np.arange(len(rows))[:, None], train.codes[rows]), np.exp(-distance / bandwidth)
    )
    return votes / votes.sum(axis=1, keepdims=True)


def kernel_logistic(data: Split) -> Array:
    rows = np.random.default_rng(1).permutation(len(data.train.codes))[:MOST_KERNEL_SITES]
    model = geostatistics.fit(data.train.coords[rows], np.eye(data.classes)[data.train.codes[rows]])
    # One site's worth of the frequencies covers a class that the training sites lack.
    return (len(rows) * model.predict(data.test.coords).values + _frequencies(data)) / (
        len(rows) + 1
    )


def gpboost(data: Split) -> Array:
    """A binary Vecchia-Laplace process for each class, normalised.

    Left to maximise its own likelihood, a rare or sharply bounded class drives its variance into
    the thousands, and its probabilities go flat. So the classes share a variance, a range and a
    smoothness, which a greedy search tunes on a third of the training places, with a temperature.
    """
    import gpboost as gpb

    origin, scale = data.train.coords.min(axis=0), extent(data.train.coords)
    known, new = ((sites.coords - origin) / scale for sites in (data.train, data.test))
    codes, frequencies = data.train.codes, _frequencies(data)
    place = np.unique(known, axis=0, return_inverse=True)[1].ravel()
    held = np.random.default_rng(1).permutation(place.max() + 1)[place] % 3 == 0

    def process(coords: Array, setting: tuple[int, ...]) -> tuple[Any, Array]:
        model = gpb.GPModel(
            gp_coords=np.ascontiguousarray(coords),
            cov_function="matern",
            cov_fct_shape=0.5 + setting[2] % 2,
            gp_approx="vecchia",
            num_neighbors=12,
            matrix_inversion_method="cholesky",
            likelihood="bernoulli_logit",
            num_parallel_threads=1,
        )
        return model, np.array([4 * 2.5 ** setting[0], 0.1 * 2.0 ** setting[1]])

    @functools.cache
    def validated(setting: tuple[int, ...]) -> Any:
        model, parameters = process(known[~held], setting)
        # With these levels, each class has about its own frequency under the prior.
        levels = special.logit(frequencies) * np.sqrt(1 + 0.346 * parameters[0])
        chances = [
            model.predict(
                y=(codes[~held] == code).astype(float),
                gp_coords_pred=np.ascontiguousarray(known[held]),
                cov_pars=parameters,
                offset=np.full((~held).sum(), level),
                offset_pred=np.full(held.sum(), level),
            )["mu"]
            for code, level in enumerate(levels)
        ]
        return _calibration(np.transpose(chances), codes[held], frequencies)

    best: tuple[int, ...] = (0, 0, 0)
    for axis in (1, 2, 0, 1):
        for step in (1,) if axis == 2 else (-1, 1):
            while True:
                trial = tuple(v + step * (i == axis) for i, v in enumerate(best))
                if trial[2] > 1 or validated(trial).fun >= validated(best).fun - 1e-3:
                    break
                best = trial

    designs = [np.ascontiguousarray(np.c_[np.ones(len(d)), d]) for d in _designs(data)]
    chances = np.zeros((len(new), data.classes))
    for code in np.unique(codes):
        model, parameters = process(known, best)
        fixed = {"init_cov_pars": parameters, "estimate_cov_par_index": [0, 0]}
        model.fit((codes == code).astype(float), designs[0], params=fixed)
        found = model.predict(gp_coords_pred=np.ascontiguousarray(new), X_pred=designs[1])
        chances[:, code] = found["mu"]
    return _calibrated(chances, validated(best).x, frequencies)


def _calibrated(votes: Array, logs: Array, frequencies: Array) -> Array:
    """`logs` are those of a pull towards the frequencies and of an inverse temperature."""
    pulled = np.log(votes + np.exp(logs[0]) * frequencies)
    return special.softmax(np.exp(logs[1]) * pulled, axis=1)


def _calibration(votes: Array, codes: np.ndarray, frequencies: Array) -> Any:
    """The best `logs` as `x`, and the negative of their log score as `fun`."""

    def loss(logs: Array) -> float:
        return -np.log(_calibrated(votes, logs, frequencies)[np.arange(len(codes)), codes]).mean()

    return optimize.minimize(loss, [-3.0, 0.0], bounds=[(-12, 5), (-2, 2)])


def former_default(data: Split) -> Array:
    """The default model of release 0.1.0, from one chain in place of four of 1,500 steps."""
    _, warmup, draws = next(run for run in FORMER_RUNS if len(data.train.codes) <= run[0])
    return predictions(fit(data, rank="auto", chains=1, warmup=warmup, draws=draws), data.test)


def fit(data: Split, **options: object) -> rrsm.Fit:
    train = data.train
    return rrsm.fit(
        train.coords,
        train.codes,
        classes=np.argsort(_frequencies(data), kind="stable").tolist(),
        covariates=train.covariates,
        cores=1,
        progress=False,
        **options,  # type: ignore[arg-type]
    )


def predictions(fitted: rrsm.Fit, sites: Sites) -> Array:
    chances = fitted.predict(sites.coords, covariates=sites.covariates).values
    return chances[:, np.argsort(fitted.classes)]


def _designs(data: Split) -> list[Array]:
    """The standardised covariates of the training sites and of the test sites."""
    sides = data.train, data.test
    if data.train.covariates is None:
        return [np.empty((len(sites.coords), 0)) for sites in sides]
    table = pd.get_dummies(pd.concat([sites.covariates for sites in sides]), drop_first=True)
    known, new = np.split(table.to_numpy(float), [len(data.train.coords)])
    return [(values - known.mean(axis=0)) / known.std(axis=0) for values in (known, new)]


def _frequencies(data: Split) -> Array:
    totals = np.bincount(data.train.codes, minlength=data.classes) + 0.5
    return totals / totals.sum()
