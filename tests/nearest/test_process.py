"""The nearest-neighbour process and its density, against dense algebra."""

import math

import nearest_twin as twin
import numpy as np
import pytest
from scipy import special
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from rrsm.nearest import graph, kriging
from rrsm.nearest.field import sum_of_squares
from rrsm.nearest.process import site_knots, to_unit
from rrsm.nearest.sampler import NearestSampler

RNG = np.random.default_rng(3)
LAYOUTS = {
    "scattered": RNG.random((300, 2)),
    "transect": np.c_[RNG.random(200), np.zeros(200)],
    "clusters": RNG.random((6, 2)).repeat(40, axis=0) + RNG.normal(0, 1e-5, (240, 2)),
    "lattice": np.indices((15, 15)).reshape(2, -1).T.astype(float),
    "pair": np.eye(2),
}
MODELS = {
    "labels": {},
    "two classes": {"classes": 2, "rank": 1},
    "eight factors": {"classes": 11, "rank": 8, "sites": 40},
    "large counts": {"trials": 400},
    "free": {"form": "free"},
    "shared": {"form": "shared"},
    "separate": {"form": "separate"},
    "poisson": {"poisson": True, "form": "free", "trials": 5},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_order_is_near_maximin_and_the_neighbours_are_the_nearest_earlier(layout):
    points = site_knots(LAYOUTS[layout])
    assert np.array_equal(np.unique(points, axis=0), np.unique(LAYOUTS[layout], axis=0))
    distance, found = cdist(points, points), graph.earlier_neighbours(points, 11)
    for i in range(1, len(points)):
        count = min(i, 11)
        assert (found[i, count:] == -1).all()
        assert (found[i, :count] < i).all()
        assert np.allclose(distance[i, found[i, :count]], np.sort(distance[i, :i])[:count])
        farthest = KDTree(points[:i]).query(points[i:])[0].max()
        assert distance[i, :i].min() > 0.3 * farthest


def implied_covariance(knots, count, phi, alpha):
    unit = to_unit(knots, knots)
    found = graph.earlier_neighbours(unit, count)
    shape = kriging.as_shape(phi / np.ptp(knots, axis=0).max(), alpha)
    rows = kriging.Regressions(unit, unit, found, 0).at(shape).astype(float)
    weights = np.zeros((len(knots), len(knots)))
    np.add.at(weights, (np.arange(len(knots))[:, None], found), rows[:, :-1])
    root = np.linalg.solve(np.eye(len(knots)) - weights, np.diag(rows[:, -1]))
    return root @ root.T


@pytest.mark.parametrize("power_node", [-2, 0, 5])
def test_all_earlier_sites_as_neighbours_give_the_full_process(power_node):
    knots = site_knots(7 * LAYOUTS["scattered"][:50])
    phi, alpha = np.ptp(knots, axis=0).max() / 4, 2 * special.expit(power_node / 2)
    full = twin.correlation(knots, knots, phi, alpha)
    assert np.abs(implied_covariance(knots, 49, phi, alpha) - full).max() < 1e-5
    assert 1e-4 < np.abs(implied_covariance(knots, 11, phi, alpha) - full).max() < 0.1
    # Halfway between the grid's nodes, interpolation leaves it close.
    phi, alpha = phi * 2**0.25, 2 * special.expit(power_node / 2 + 0.25)
    full = twin.correlation(knots, knots, phi, alpha)
    assert np.abs(implied_covariance(knots, 49, phi, alpha) - full).max() < 0.05


def warmed(options):
    rng = np.random.default_rng(5)
    sampler = NearestSampler(twin.small_model(rng, **options))
    state = sampler.start(rng)
    for iteration in range(20):
        state = sampler.warm_up(rng, state, iteration, 20)
    return rng, sampler, state


@pytest.mark.parametrize("name", MODELS)
def test_the_density_is_the_stated_model_s(name):
    rng, sampler, state = warmed(MODELS[name])
    model, target, gaps = sampler.model, sampler.target, []
    count, rank = model.logit_count, model.rank
    for _ in range(4):
        state, draw = sampler.step(rng, state)
        point = target.point(state.tuning, state.vector, state.x)
        loadings, spread = draw["gamma"] / np.sqrt(draw["omega"]), draw["omega"] ** -0.5
        values = draw["mu"], loadings, draw.get("beta"), draw["phi"], draw["alpha"]
        plain = twin.log_joint(model, *values, draw["w"] / spread)
        plain -= 0.5 * (state.vector[count * (rank + 1) : -3] ** 2).sum()
        # The Jacobians of log phi, the size, the fixed rotation and the innovations' scale.
        free = count * rank - rank * (rank - 1) // 2
        diagonal = np.abs(np.diag(state.axes @ target.loadings(state.vector)))
        plain += math.log(draw["phi"]) + free * state.vector[-3]
        plain += np.arange(rank)[::-1] @ np.log(diagonal)
        plain += rank * np.log(np.diag(twin.root(model.knots, draw["phi"], draw["alpha"]))).sum()
        pattern, poisson = target.pattern(state.vector), model.offset is not None
        square = np.trace(pattern.T @ np.linalg.solve(twin.between(count, poisson), pattern))
        plain -= (free + 8) * math.log(square / count) ** 2 / 4
        gaps.append(point.log_density - plain)
    assert np.ptp(gaps) < 2e-3


@pytest.mark.parametrize("name", MODELS)
def test_the_gradient_is_right_and_a_trajectory_retraces_itself(name):
    rng, sampler, state = warmed(MODELS[name])
    target, tuning = sampler.target, state.tuning
    start = target.point(tuning, state.vector, state.x)
    first = rng.standard_normal(tuning.root.shape[1]), target.noise(rng)

    def energy(point, momenta):
        return 0.5 * (momenta[0] @ momenta[0] + sum_of_squares(momenta[1])) - point.log_density

    # With any error in the gradient, the energy would drift however short the steps.
    momenta = [each.copy() for each in first]
    end = target.travel(tuning, start.vector, start.x, *momenta, 0.001, 500)
    assert abs(end.log_density - start.log_density) > 0.02
    assert abs(energy(end, momenta) - energy(start, first)) < 3e-3
    back = target.travel(tuning, end.vector, end.x, *[-each for each in momenta], 0.001, 500)
    assert np.allclose(back.vector, start.vector, atol=2e-3)
    assert np.allclose(back.x, start.x, atol=2e-3)
