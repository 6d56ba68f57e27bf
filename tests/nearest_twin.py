"""The nearest-neighbour model written slowly and plainly, with dense algebra and none of rrsm's."""

import math

import numpy as np
from scipy import special, stats

import rrsm
from rrsm.data.covariates import Covariates
from rrsm.model import Model
from rrsm.nearest.process import site_knots

SPACING = math.log(2) / 2, 0.5


def correlation(first, second, phi, alpha):
    return np.exp(-((np.linalg.norm(first[:, None] - second[None], axis=-1) / phi) ** alpha))


def corners(phi, alpha, extent):
    """The grid's four nodes about (phi, alpha), each with its share."""
    across, up = math.log(phi / extent) / SPACING[0], special.logit(alpha / 2) / SPACING[1]
    for i in (math.floor(across), math.floor(across) + 1):
        for j in (math.floor(up), math.floor(up) + 1):
            node = extent * math.exp(i * SPACING[0]), 2 * special.expit(j * SPACING[1])
            yield node, (1 - abs(across - i)) * (1 - abs(up - j))


def regression(known, site, phi, alpha, extent, count):
    """A weight for each of the known points, and the standard deviation left."""
    near = np.argsort(np.linalg.norm(known - site, axis=1), kind="stable")[:count]
    weights, spread = np.zeros(len(known)), 0.0
    for node, share in corners(phi, alpha, extent):
        across = correlation(known[near], site[None], *node)[:, 0]
        solved = np.linalg.solve(correlation(known[near], known[near], *node), across)
        weights[near] += share * solved
        spread += share * math.sqrt(max(0.0, 1 - solved @ across))
    return weights, spread


def root(knots, phi, alpha):
    """The factors at the knots are this matrix times standard normals."""
    weights, spreads = np.zeros((len(knots), len(knots))), np.zeros(len(knots))
    extent = np.ptp(knots, axis=0).max()
    for i, knot in enumerate(knots):
        weights[i, :i], spreads[i] = regression(knots[:i], knot, phi, alpha, extent, 11)
    return np.linalg.solve(np.eye(len(knots)) - weights, np.diag(spreads))


def between(count, poisson):
    """The covariance between logits that treats all classes alike."""
    return np.eye(count) + (not poisson)


def prior_loadings(rng, count, rank, poisson=False):
    """By rejection: a direction, then a log-normal size that is cut off softly near 8."""
    exponent = (count + rank + 2) / 2
    largest = ((1 + 0.15 / rank) * (0.15 / rank) ** (rank - 1)) ** -exponent
    while True:
        white = rng.standard_normal((count, rank))
        white /= np.linalg.norm(white)
        density = np.linalg.det(white.T @ white + 0.15 / rank * np.eye(rank)) ** -exponent
        variance = math.exp(rng.normal(math.log(2), 1.5))
        if rng.random() < density / largest * math.exp(-((variance / 64) ** 2)):
            return np.linalg.cholesky(between(count, poisson)) @ white * (count * variance) ** 0.5


def prior_draw(rng, points, count, rank, priors, joint=root):
    """mu, the loadings, phi, alpha and the factors at the points."""
    phi = rng.gamma(priors.phi[0], 1 / priors.phi[1])
    alpha = 2 * special.expit(rng.normal(0.7, 0.5))
    mu = priors.mu_sd * np.linalg.cholesky(between(count, False)) @ rng.standard_normal(count)
    factors = joint(points, phi, alpha) @ rng.standard_normal((len(points), rank))
    return mu, prior_loadings(rng, count, rank), phi, alpha, factors


def log_joint(model, mu, loadings, beta, phi, alpha, factors):
    """Up to a constant, and without the covariates' prior. Loadings are unconstrained."""
    poisson, (count, rank) = model.offset is not None, loadings.shape
    logits = mu + factors[knot_of(model)] @ loadings.T
    if model.covariates:
        logits += model.covariates.centred() @ beta.T
    if poisson:
        total = stats.poisson.logpmf(model.counts, np.exp(logits + model.offset[:, None])).sum()
    else:
        total = (model.counts * special.log_softmax(np.c_[logits, 0 * logits[:, 0]], 1)).sum()
    lower = root(model.knots, phi, alpha)
    total -= 0.5 * (np.linalg.solve(lower, factors) ** 2).sum()
    total -= rank * np.log(np.diag(lower)).sum()
    scatter = loadings.T @ np.linalg.solve(between(count, poisson), loadings)
    trace = np.trace(scatter)
    shrunk = np.linalg.slogdet(scatter / trace + 0.15 / rank * np.eye(rank))[1]
    total -= (count + rank + 2) / 2 * shrunk + count * rank / 2 * math.log(trace)
    total -= math.log(trace / count / 2) ** 2 / (2 * 1.5**2) + (trace / count / 64) ** 2
    centre = np.full(count, model.empirical_logits().mean() * poisson)
    total += stats.multivariate_normal.logpdf(
        mu, centre, model.priors.mu_sd**2 * between(count, poisson)
    )
    total += stats.gamma.logpdf(phi, model.priors.phi[0], scale=1 / model.priors.phi[1])
    return total + stats.norm.logpdf(special.logit(alpha / 2), 0.7, 0.5)


def knot_of(model):
    return np.linalg.norm(model.coords[:, None] - model.knots, axis=-1).argmin(axis=1)


def small_model(rng, sites=24, classes=4, rank=2, form=None, poisson=False, trials=1):
    """Its last three sites repeat the first three."""
    coords = 5 + 3 * rng.random((sites, 2))
    coords[-3:] = coords[:3]
    count, terms = classes - (not poisson), None
    if form:
        own_rank = 1 if form == "separate" else None
        terms = Covariates.of(rng.normal(3, 2, (sites, 2)), sites, count, form, own_rank)
    counts = rng.multinomial(trials, np.ones(classes) / classes, sites).astype(float)
    priors = rrsm.Priors(mu_sd=0.8, phi=(3, 3), beta_sd=0.6)
    offset = rng.normal(0, 0.3, sites) if poisson else None
    return Model(
        coords, counts, site_knots(coords), rank, priors, terms, offset, False, "nearest", True
    )
