"""The studies of Cao, Kyriakidis and Goodchild (2011): truncated Gaussian maps, and Jura."""

from __future__ import annotations

import time
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial import KDTree

from compendium.cases import Key, Tables, labelled, share_out
from compendium.fits import Row
from compendium.jobs import Job
from rrsm._types import Array
from rrsm.related import geostatistics
from studies.automultinomial import lattices

from .jura import jura_sites

SHARES = (0.30, 0.45, 0.25)
LAGS = np.arange(0.5, 11)
PUBLISHED: dict[str, dict[str, Any]] = {
    "kernel-logistic": {"penalty": 0.01},
    "bme": {"neighbours": 5, "bandwidth": 0.05},
}
# The paper gives the bandwidth of 0.1 no unit, so it is read both in cells and in sides of the map.
STATED: dict[str, tuple[str, dict[str, Any]]] = {
    "Kernel logistic": ("kernel-logistic", {"penalty": 0.011}),
    "BME, bandwidth in cells": ("bme", {"neighbours": 20, "bandwidth": 0.1}),
    "BME, bandwidth in sides": ("bme", {"neighbours": 20, "bandwidth": 0.1 * 64}),
}
JURA_CELL = 0.06  # km


def cases(params: Any) -> list[Key]:
    settings = params.kernel_logistic
    keys: list[Key] = [("jura", tuning) for tuning in ("published", "accuracy", "log-score")]
    maps = range(1, settings["datasets"] + 1)
    return keys + [("truncated", reach, index) for reach in settings["ranges"] for index in maps]


def run(job: Job, kind: str, *key: Any) -> Tables:
    return jura(job, *key) if kind == "jura" else truncated(job, *key)


def truncated_map(rng: np.random.Generator, side: int, reach: float) -> NDArray[np.intp]:
    """One Gaussian field of exponential correlation, drawn on a torus and cut into three."""
    steps = np.minimum(np.arange(4 * side), 4 * side - np.arange(4 * side))
    spectrum = np.fft.fft2(np.exp(-np.hypot(*np.meshgrid(steps, steps)) / reach)).real.clip(0)
    torus = np.fft.ifft2(spectrum**0.5 * np.fft.fft2(rng.normal(size=spectrum.shape))).real
    field = torus[:side, :side].ravel()
    return np.digitize(field, np.quantile(field, np.cumsum(SHARES)[:-1]))


def patch_count(codes: NDArray[np.intp]) -> int:
    """Of a square map. A patch is a set of cells of one class that are joined by their edges."""
    grid = codes.reshape(round(len(codes) ** 0.5), -1)
    return sum(ndimage.label(grid == code)[1] for code in np.unique(grid))


def truncated(job: Job, reach: float, index: int) -> Tables:
    settings, seed = job.params.kernel_logistic, job.seed(f"kernel_logistic/{reach}/{index}")
    rng, coords = np.random.default_rng(seed), lattices.centres(settings["side"])
    truth = truncated_map(rng, settings["side"], reach)
    seen = rng.permutation(len(truth)) < settings["samples"]

    def transiograms(codes: NDArray[np.intp]) -> Any:
        return geostatistics.empirical_transiograms(coords, codes, edges=LAGS, classes=[0, 1, 2])

    curves, rows = {"reference": transiograms(truth)}, []
    cells = pd.DataFrame(coords, columns=["x", "y"]).assign(reference=truth, sampled=1 * seen)

    def scored(guess: NDArray[np.intp], curve: Any) -> Row:
        return {
            "range": reach,
            "dataset": index,
            "accuracy": (guess == truth)[~seen].mean(),
            "transiogram_error": float(((curve - curves["reference"]) ** 2).mean() ** 0.5),
            "patch_ratio": patch_count(truth) / patch_count(guess),  # of the patches' mean areas
        }

    stated = []
    for name, (method, given) in STATED.items():
        model = geostatistics.fit(
            coords[seen], truth[seen], method=method, classes=[0, 1, 2], **given
        )
        predicted = model.predict(coords).values
        guess = predicted.argmax(axis=1)
        curves[name] = transiograms(guess)
        stated.append({"method": name, **scored(guess, curves[name])})
        cells[name], cells[f"{name}_first"] = guess, predicted[:, 0].round(2)
    for method in geostatistics.METHODS:
        options = {"classes": [0, 1, 2], "criterion": "accuracy", "seed": seed}
        model, row = _timed(coords[seen], truth[seen], method, options)
        guess = model.predict(coords).values.argmax(axis=1)
        curves[method] = transiograms(guess)
        doubts = _doubts(model, coords[~seen], truth[~seen])
        rows.append({**scored(guess, curves[method]), **doubts, **row})
    tables: Tables = {"truncated_scores": rows, "truncated_stated": stated}
    if reach == settings["ranges"][0]:
        drawn = ("reference", *STATED, *PUBLISHED)
        frames = [curves[name].to_dataframe().assign(method=name) for name in drawn]
        tables["transiograms"] = pd.concat(frames).reset_index()
        tables |= {"truncated_maps": cells} if index == 1 else {}
    return tables


def jura(job: Job, tuning: str) -> Tables:
    sites, seed = jura_sites(), job.seed("kernel_logistic/jura")
    coords, held = sites[["x", "y"]].to_numpy(), sites["published"].to_numpy() == 1
    truth = pd.Categorical(sites["label"]).codes
    axes = [np.arange(low, high, JURA_CELL) for low, high in np.sort(coords, axis=0)[[0, -1]].T]
    grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    grid = grid[KDTree(coords).query(grid)[0] < 0.25]
    cells, rows, right = pd.DataFrame(grid.round(3), columns=["x", "y"]), [], {}
    for method in geostatistics.METHODS if tuning == "log-score" else PUBLISHED:
        chosen = PUBLISHED[method] if tuning == "published" else {"criterion": tuning}
        options = {"classes": [0, 1, 2, 3], "seed": seed, **chosen}
        model, row = _timed(coords[~held], truth[~held], method, options)
        right[method] = model.predict(coords).values.argmax(axis=1) == truth
        counts = {"correct": right[method].sum(), "correct_held_out": right[method][held].sum()}
        rows.append(
            {"tuning": tuning, **counts, **_doubts(model, coords[held], truth[held]), **row}
        )
        cells[method] = model.predict(grid).values.argmax(axis=1)
    for row in rows:
        gain = right[row["method"]][held].astype(int) - right["bme"][held]
        row |= {"over_bme": gain.sum(), "over_bme_se": gain.std(ddof=1) * len(gain) ** 0.5}
    return {"jura_scores": rows} | ({"jura_maps": cells} if tuning == "published" else {})


def _timed(
    coords: Array, codes: Any, method: str, options: dict[str, Any]
) -> tuple[geostatistics.Model, Row]:
    started = time.process_time()
    model = geostatistics.fit(coords, codes, method=method, **options)
    return model, {"method": method, **model.settings, "seconds": time.process_time() - started}


def _doubts(model: geostatistics.Model, coords: Array, truth: Any) -> Row:
    """The log score leaves out kriging, whose clipped zeros would make it infinite."""
    chances = model.predict(coords).values[np.arange(len(truth)), truth]
    invalid = {str(name): float(share) for name, share in model.invalid(coords).mean().items()}
    return {"log_score": np.log(chances).mean() if model.method in PUBLISHED else np.nan, **invalid}


def run_share(job: Job) -> None:
    share_out(job, cases(job.params), run_case)


def run_case(job: Job, key: Key) -> Tables:
    return labelled(run(job, *key), key, "truncated_scores", "jura_scores")
