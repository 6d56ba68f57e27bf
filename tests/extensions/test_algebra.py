"""The extensions' fast paths, against dense twins."""

import numpy as np
import pytest
from scipy import stats
from support import differences, kernel, small_model

import rrsm
from rrsm.data.observations import patchiness
from rrsm.hmc import residual
from rrsm.hmc.mesh import Mesh, mesh_knots
from rrsm.paper.basis import SMOOTHNESS
from rrsm.paper.conditionals import WeightsConditional
from rrsm.paper.skew import SkewNormal

COORDS = np.random.default_rng(0).random((40, 2)) * [3, 2]


def test_the_mesh_weights_have_the_precision_of_the_finite_elements():
    mesh, phi = Mesh("spde", mesh_knots(COORDS, 30)), 0.9
    count, up = len(mesh.knots), mesh.shape[1]
    stiffness, mass = np.zeros((count, count)), np.zeros(count)
    for corner in np.arange(count).reshape(mesh.shape)[:-1, :-1].ravel():
        mass[corner + np.array([0, 1, up, up + 1])] += mesh.spacing**2 / 4
        for middle in (1, up):
            triangle = corner + np.array([0, middle, up + 1])
            slopes = np.linalg.inv(np.c_[np.ones(3), mesh.knots[triangle]])[1:]
            stiffness[np.ix_(triangle, triangle)] += mesh.spacing**2 / 2 * slopes.T @ slopes
    operator = 2 / phi**2 * np.diag(mass) + stiffness
    covariance = np.linalg.inv(operator / mass @ operator)
    root = mesh.weights(phi, np.eye(count))
    scale = (root @ root.T)[0, 0] / covariance[0, 0]
    np.testing.assert_allclose(root @ root.T, scale * covariance, atol=1e-10)
    assert np.average((root**2).sum(axis=1), weights=mass) * mass.sum() == pytest.approx(
        count * mesh.spacing**2
    )


def test_the_basis_functions():
    knots = mesh_knots(COORDS, 2000)
    tents = Mesh("spde", knots).functions(np.r_[COORDS, [[50, 50]]])
    np.testing.assert_allclose(tents @ knots, np.r_[COORDS, [[0, 0]]], atol=1e-12)
    assert (tents.nnz, tents.min()) == (3 * len(COORDS), 0)
    mesh = Mesh("wendland", knots)
    r = np.linalg.norm(COORDS[:, None] - knots, axis=2) / (2.5 * mesh.spacing)
    dense = np.where(r < 1, (1 - r) ** 6 * (35 * r**2 + 18 * r + 3), 0)
    bumps = mesh.functions(COORDS).toarray()
    np.testing.assert_allclose(bumps / bumps.max(), dense / dense.max(), atol=1e-12)
    np.testing.assert_allclose(bumps.sum(axis=1), 1, atol=0.02)  # they ripple between nodes


@pytest.mark.parametrize("basis", ["exponential", "matern"])
def test_with_a_knot_at_every_site_the_modified_process_is_the_gaussian_process(basis):
    labels, new = np.arange(40) % 3, np.r_[COORDS[:3], COORDS[:9] + 0.11]
    run = {"draws": 400, "warmup": 40, "chains": 1}
    fit = rrsm.fit(COORDS, labels, rank=2, knots=COORDS, residual=True, basis=basis, **run)
    logits, draws, scores = fit.logits(new).values[0], fit.posterior.isel(chain=0), []
    for index in range(400):
        mu, gamma, omega, phi, w = (draws[name].values[index] for name in draws.data_vars)
        between, across = kernel(COORDS, COORDS, phi, basis), kernel(new, COORDS, phi, basis)
        weights = np.linalg.solve(between, across.T).T  # kriging from the factors at the sites
        noise = np.linalg.solve(gamma, (logits[index] - mu).T).T - weights @ (between @ w)
        np.testing.assert_allclose(noise[:3], 0, atol=1e-6)
        variance = 1 - (weights * across).sum(axis=1)[3:]
        scores.append(noise[3:] * np.sqrt(omega / variance[:, None]))
        at_sites = np.c_[mu + between @ w @ gamma.T, np.zeros(40)]
        expected = at_sites[np.arange(40), np.array([fit.classes.index(c) for c in labels])]
        expected -= np.logaddexp.reduce(at_sites, axis=1)
        np.testing.assert_allclose(fit.log_likelihood[0, index], expected, atol=1e-6)
    scores = np.reshape(scores, (400, -1))
    assert stats.kstest(scores.ravel(), "norm").pvalue > 0.001
    assert np.abs(np.corrcoef(scores.T) - np.eye(18)).max() < 4.5 / np.sqrt(400)


@pytest.mark.parametrize("kind", SMOOTHNESS)
def test_the_interpolated_variance_is_the_dropped_variance(kind):
    knots, phi = COORDS[:15], np.geomspace(0.05, 4, 30)
    distance = np.linalg.norm(COORDS[:, None] - knots, axis=2)
    noise = residual.PredictiveNoise(knots, phi, np.ones((30, 1)), SMOOTHNESS[kind])
    for value, row in zip(phi, noise.spread(distance), strict=True):
        basis = kernel(COORDS, knots, value, kind)
        kept = np.diag(basis @ np.linalg.solve(kernel(knots, knots, value, kind), basis.T))
        np.testing.assert_allclose(row**2, 1 - kept, atol=5e-4)


def test_maps_of_the_modified_process_average_over_its_noise():
    labels = (COORDS[:, 0] > 1.5).astype(int)
    fit = rrsm.fit(COORDS, labels, knots=5, draws=1000, warmup=50, chains=1)
    shares = 1 / (1 + np.exp(-fit.logits(COORDS).values[0, :, :, 0]))
    error = np.sqrt(2 * shares.var(axis=0) / 1000)
    assert (np.abs(fit.predict(COORDS)[:, 0] - shares.mean(axis=0)) <= 4 * error + 1e-9).all()
    np.testing.assert_allclose(fit.predict(COORDS[::-1]), fit.predict(COORDS)[::-1], atol=1e-12)


def test_patchiness_is_agreement_beyond_chance_with_the_nearest_site():
    coords = np.r_[COORDS, [[5, 5], [5, 5], [7, 7], [7, 7]]]
    labels = np.r_[COORDS[:, 0].astype(int), [0, 1, 2, 2]]
    apart = np.linalg.norm(coords[:, None] - coords, axis=2) + 9 * np.eye(44)
    nearest = apart.argmin(axis=1)
    found = patchiness(np.r_[coords, [[1, 1]]], np.r_[np.eye(3)[labels], [[0, 0, 0]]])
    chance = (labels == labels[:, None]).mean()
    assert found == pytest.approx(((labels == labels[nearest]).mean() - chance) / (1 - chance))


def test_the_third_derivatives():
    model, truth = small_model()
    basis, offset = model.basis(truth.phi), np.zeros((25, 3)) + truth.mu
    conditional = WeightsConditional(model, basis, offset, truth.gamma[:, 0], 1.0)
    value, along = truth.w[:, 0], np.linspace(-1, 1, 9)

    def curvature(step):
        matrix = np.triu(conditional.curvature(conditional.at(value + step * along)))
        return along @ (matrix + np.triu(matrix, 1).T) @ along

    third = conditional.third_derivatives(conditional.at(value)) @ (basis.functions @ along) ** 3
    assert third == pytest.approx(-differences(curvature, np.zeros(1))[0], rel=1e-5)


def test_the_skew_normal_has_its_density_and_the_moments_asked_for():
    rng = np.random.default_rng(0)
    proposal = SkewNormal.matching(np.array([[0.6, 0.8]]), np.array([0.4]))
    law = stats.skewnorm(
        proposal.delta / np.sqrt(1 - proposal.delta**2), proposal.location, proposal.scale
    )
    np.testing.assert_allclose(law.stats("mvs"), [0.2, 1, 0.4])
    draws = np.array([proposal.draw(rng) for _ in range(5000)])
    along, across = draws @ [0.6, 0.8], draws @ [-0.8, 0.6]
    assert min(stats.kstest(along, law.cdf).pvalue, stats.kstest(across, "norm").pvalue) > 0.001
    ours = [proposal.log_density(z) for z in draws[:9]]
    assert np.ptp(ours - law.logpdf(along[:9]) - stats.norm.logpdf(across[:9])) < 1e-9
