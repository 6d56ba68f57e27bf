"""Geweke's test: with fresh data after each step, the parameters must follow their priors."""

from dataclasses import replace

import nearest_twin as twin
import numpy as np
import pytest
from scipy import special, stats

from rrsm.chains import mcmc_stats
from rrsm.nearest import sampler as module
from rrsm.nearest.sampler import NearestSampler
from rrsm.nearest.terms import row_noise

pytestmark = pytest.mark.slow
MODELS = {
    "nearest": {"form": "free"},
    "labels": {"terms": "space linear curved broad strays"},
    "counts": {"terms": "space linear curved noise", "trials": 2, "large": 1.5},
    "poisson": {"terms": "space noise", "poisson": True, "classes": 2, "large": 1.0},
    "labels, no space": {"terms": "linear curved strays"},
    "counts, no space": {"terms": "linear noise", "trials": 2},
}


def of_loadings(loadings, poisson):
    """The log of their variance, and the leading factor's share of it."""
    scatter = loadings.T @ np.linalg.solve(twin.between(len(loadings), poisson), loadings)
    return np.log(np.trace(scatter)), np.linalg.eigvalsh(scatter)[-1] / np.trace(scatter)


def spatial_normals(rng, model):
    """A function of a draw, whose values are standard normal under the prior."""
    poisson, large = model.offset is not None, twin.large_and_floor(model)[0]
    prior = (twin.prior_loadings(rng, model.logit_count, 2, poisson, large) for _ in range(3000))
    rows = [(*of_loadings(each, poisson), twin.prior_range(rng, model)) for each in prior]
    reference = np.sort(rows, axis=0).T

    def normals(draw):
        root = twin.root(model.knots, draw["phi"], draw["alpha"])
        white = np.linalg.solve(root, draw["w"] * np.sqrt(draw["omega"]))
        found = *of_loadings(draw["gamma"] / np.sqrt(draw["omega"]), poisson), draw["phi"]
        ranks = [np.searchsorted(*pair) + 0.5 for pair in zip(reference, found, strict=True)]
        return np.r_[
            white[[0, 5, -1]].ravel(),
            special.ndtri(np.divide(ranks, len(rows) + 1)),
            (special.logit(draw["alpha"] / 2) - 0.7) / 0.5,
        ]

    return normals


def other_normals(model, draw):
    """Those of mu, the effects, the rows' noise and the terms' sizes."""
    poisson = model.offset is not None
    whiten = np.linalg.inv(np.linalg.cholesky(twin.between(model.logit_count, poisson)))
    found = [whiten @ (draw["mu"] - poisson * model.empirical_logits().mean())]
    found[0] /= model.priors.mu_sd
    if model.covariates:
        draw = draw | {"linear": draw["beta"] * model.covariates.scales}
        found += [] if model.terms else [draw["linear"] / model.priors.beta_sd]
    found += [whiten @ draw[name] / draw[f"{name}_size"] for name in twin.expansions(model)]
    if "noise" in draw:
        found += [draw["noise"][0], draw["noise"].sum() / draw["noise"].size ** 0.5]
        # All the rows' means together, which the shares do not see.
        squares = (draw["noise"].sum(axis=1) ** 2).sum() / draw["noise"].shape[1]
        found.append(special.ndtri(stats.chi2.cdf(squares, len(draw["noise"]))))
    draw = draw | {"stray_size": twin.stray_size(draw.get("stray_share", 0.0))}
    for name, scale in twin.size_scales(model).items():
        found.append(special.ndtri(special.erf(draw[f"{name}_size"] / scale / 2**0.5)))
    return np.concatenate([np.ravel(each) for each in found])


def worst_z(name, steps, believed=lambda model: model):
    """The sampler is given the `believed` model."""
    rng = np.random.default_rng(7)
    model = twin.model_of(rng, sites=17, **MODELS[name])
    sampler, counts, draws, surprises = NearestSampler(believed(model)), model.counts, [], []
    target, state = sampler.target, sampler.start(rng)
    for iteration in range(100):
        state = sampler.warm_up(rng, state, iteration, 100)
    # The data will change, so the step must suit more than those on which it was tuned.
    state = replace(state, step_size=0.7 * state.step_size)
    for _ in range(steps):
        state, draw = sampler.step(rng, replace(state, x=state.x.copy()))
        logits = twin.logits_of_draw(model, draw)
        if "noise_size" in draw:
            rows = target.point(state.tuning, state.vector, state.x).rows.innovations[0].T
            draw["noise"] = rows[np.argsort(target.order)].astype(float)
            size = state.vector[target.terms.noise.size]
            logits += size * twin.against_the_control(model, draw["noise"])
        means = twin.response(model, logits, draw.get("stray_share", 0.0))
        if model.offset is None:
            fresh = rng.multinomial(model.trials.astype(int), means).astype(float)
        else:
            fresh = rng.poisson(means).astype(float)
        # The data that led to a draw must suit it just as well as those that it leads to.
        surprises.append(np.tanh(((counts - fresh) * np.log(means)).sum() / 5))
        counts = fresh
        target.data = target.data._replace(
            counts=target.batches(counts), frequencies=target.stray_frequencies(counts)
        )
        draws.append(draw)

    normals = np.array([other_normals(model, draw) for draw in draws[90::3]])
    if model.rank:
        normals = np.c_[normals, list(map(spatial_normals(rng, model), draws[90::3]))]
    surprise = np.reshape(surprises[90:], (-1, 3)).mean(axis=1)
    statistics = np.c_[normals, normals**2 - 1, surprise][None]
    return np.abs(statistics.mean(axis=(0, 1)) / mcmc_stats.mcse(statistics)).max()


@pytest.mark.parametrize("name", MODELS)
def test_the_sampler_passes(name):
    assert worst_z(name, 3000) < 4


def test_a_sampler_that_misjudges_the_momentum_s_energy_fails(monkeypatch):
    monkeypatch.setattr(module, "sum_of_squares", lambda momentum: 0.0)
    assert worst_z("nearest", 1500) > 4


def test_a_shift_of_the_rows_noise_that_ignores_its_coordinates_fails(monkeypatch):
    shifted = row_noise.shifted
    monkeypatch.setattr(row_noise, "shifted", lambda rng, rows, _, x: shifted(rng, rows, 0.0, x))
    assert worst_z("counts, no space", 1500) > 4


def test_a_wrong_prior_on_the_size_of_the_curves_fails():
    def believed(model):
        found = model.terms.expansions
        wider = found | {"curved": replace(found["curved"], prior_scale=1.5)}
        return replace(model, terms=replace(model.terms, expansions=wider))

    assert worst_z("labels, no space", 1500, believed) > 4


def test_wrong_frequencies_of_the_stray_labels_fail():
    def believed(model):
        turned = model.terms.stray_frequencies[::-1]
        return replace(model, terms=replace(model.terms, stray_frequencies=turned))

    assert worst_z("labels, no space", 9000, believed) > 4
