from dataclasses import asdict

import numpy as np
import pytest
from scipy import optimize
from support import differences, log_joint, small_model

from rrsm.paper.conditionals import CoefficientsConditional, WeightsConditional
from rrsm.paper.model import free_loadings
from rrsm.paper.proposal import laplace_approximation


def block(name):
    """A conditional, its current value, and the joint density as a function of that value."""
    model, p = small_model()
    basis, free = model.basis(p.phi), free_loadings(3, 2)
    factors = basis.functions @ p.w

    def joint(value):
        values = asdict(p)
        values[name][{"w": (slice(None), 1), "gamma": free, "mu": ...}[name]] = value
        return log_joint(model, **values)

    if name == "w":
        others = p.mu + np.outer(factors[:, 0], p.gamma[:, 0])
        return WeightsConditional(model, basis, others, p.gamma[:, 1], p.omega[1]), p.w[:, 1], joint
    if name == "gamma":
        offset = p.mu + factors @ np.eye(3, 2).T
        return CoefficientsConditional(model, offset, factors, free, 0.7), p.gamma[free], joint
    ones, everything = np.ones((25, 1)), np.ones((3, 1), bool)
    return CoefficientsConditional(model, factors @ p.gamma.T, ones, everything, 1.3), p.mu, joint


@pytest.mark.parametrize("name", ["w", "gamma", "mu"])
def test_density_gradient_and_hessian_match_the_joint_density(name):
    conditional, value, joint = block(name)
    point = conditional.at(value)
    change = conditional.at(value + 0.3).log_density - point.log_density
    assert change == pytest.approx(joint(value + 0.3) - joint(value))
    np.testing.assert_allclose(point.gradient, differences(joint, value), atol=1e-6)
    hessian = differences(lambda x: conditional.at(x).gradient, value)
    np.testing.assert_allclose(np.triu(conditional.curvature(point)), np.triu(-hessian), atol=1e-6)


@pytest.mark.parametrize("name", ["w", "gamma", "mu"])
def test_the_proposal_is_at_the_mode_wherever_newton_starts(name):
    conditional, value, joint = block(name)
    near, far = (laplace_approximation(conditional, conditional.at(value + s)) for s in (0, 8))
    np.testing.assert_allclose(near[0], far[0], atol=1e-4)
    np.testing.assert_allclose(near[1], far[1], atol=1e-4)
    np.testing.assert_allclose(near[0], optimize.minimize(lambda x: -joint(x), value).x, atol=1e-3)
