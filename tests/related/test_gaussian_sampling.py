import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from support import kernel

from rrsm.chains import mcmc_stats
from rrsm.related import gaussian
from rrsm.related.gaussian import knot_moves
from rrsm.related.gaussian.adaptive import Adaptive
from rrsm.related.gaussian.data import Data
from rrsm.related.gaussian.knot_moves import SHAPES
from rrsm.related.gaussian.sampler import leap
from rrsm.related.gaussian.single import Relevance

COORDS = np.random.default_rng(1).random((160, 2))
PRIORS = gaussian.Priors(sigma2=(3, 2), tau2=(3, 0.5), phi=(4, 15))
SHORT = {"draws": 150, "warmup": 150, "chains": 1}


def importance_means(result, extra):
    """Posterior means by weighting the prior's draws, which shares only the likelihood."""
    rng, count = np.random.default_rng(2), 6000
    draws = {
        "sigma2": 2 / rng.gamma(3, size=count),
        "tau2": 0.5 / rng.gamma(3, size=count),
        "phi": rng.gamma(4, 1 / 15, count),
        **extra(rng, count),
    }
    rows = [{name: values[i] for name, values in draws.items()} for i in range(count)]
    weights = special.softmax([result.model.marginal(row).log_likelihood for row in rows])
    values = np.log([draws[name] for name in ("sigma2", "tau2", "phi")])
    means = values @ weights
    return means, np.sqrt((values - means[:, None]) ** 2 @ weights**2)


@pytest.mark.parametrize(
    ("process", "broken"),
    [
        ("full", False),
        ("convolution", False),
        ("modified-predictive", False),
        ("adaptive-predictive", False),
        ("predictive", False),
        ("predictive", True),
    ],
)
def test_the_posterior_matches_importance_sampling(process, broken, monkeypatch):
    if broken:  # no Jacobian of the logarithm
        right = Data.log_prior_of_ranges
        monkeypatch.setattr(Data, "log_prior_of_ranges", lambda d, x: right(d, x) - x.sum())
    x = np.linspace(0, 1, 14)
    y = gaussian.simulate(x, phi=0.3, tau2=0.2).y
    result = gaussian.fit(x, y, process=process, knots=3, priors=PRIORS, draws=600, warmup=150)
    adaptive = process == "adaptive-predictive"
    means, errors = importance_means(
        result, lambda rng, count: {"knots": rng.random((count, 3, 1))} if adaptive else {}
    )
    draws = np.log(np.stack([result.posterior[n] for n in ("sigma2", "tau2", "phi")], axis=-1))
    z = (draws.mean(axis=(0, 1)) - means) / np.hypot(errors, mcmc_stats.mcse(draws))
    assert (np.abs(z).max() > 4) == broken


def test_the_non_spatial_model_matches_its_conjugate_posterior_and_criteria():
    y = np.random.default_rng(1).normal(3, 2, 160)
    result = gaussian.fit(COORDS, y, process="none", priors=PRIORS, draws=1500, warmup=100)
    law = stats.invgamma(3 + 159 / 2, scale=0.5 + 160 * y.var() / 2)
    tau2 = result.summary().loc["tau2"]
    assert abs(tau2["mean"] - law.mean()) < 4 * tau2["mcse"]
    criteria = result.criteria(draws=1000)
    assert pytest.approx([160 * y.var(), 161 * law.mean()], rel=0.02) == [criteria.G, criteria.P]
    assert criteria.pD == pytest.approx(2, abs=0.4)


def test_criteria_match_replicates_drawn_densely():
    coords, rng = COORDS[:40], np.random.default_rng(3)
    y = gaussian.simulate(coords, tau2=0.3).y
    result = gaussian.fit(coords, y, process="full", priors=PRIORS, **SHORT)
    surfaces, nuggets = [], []
    for beta, sigma2, tau2, phi in zip(
        *(result.posterior[n].values[0] for n in ("beta", "sigma2", "tau2", "phi")), strict=True
    ):
        prior = sigma2 * kernel(coords, coords, phi)
        gain = prior @ np.linalg.inv(prior + tau2 * np.eye(40))
        surfaces += [*rng.multivariate_normal(beta + gain @ (y - beta), prior - gain @ prior, 100)]
        nuggets += [tau2] * 100
    surfaces, sd = np.array(surfaces), np.sqrt(nuggets)[:, None]
    replicates = rng.normal(surfaces, sd)
    mean = -2 * stats.norm.logpdf(y, surfaces, sd).sum(axis=1).mean()
    plug_in = -2 * stats.norm.logpdf(y, surfaces.mean(axis=0), np.mean(nuggets) ** 0.5).sum()
    fit, spread = ((y - replicates.mean(axis=0)) ** 2).sum(), replicates.var(axis=0).sum()
    expected = fit, spread, fit + spread, mean - plug_in, 2 * mean - plug_in
    np.testing.assert_allclose(result.criteria(), expected, rtol=0.03)


def test_intervals_cover_new_values_and_missing_ones_are_predicted():
    coords = np.random.default_rng(2).random((1200, 2))
    y = gaussian.simulate(coords, process="modified-predictive", knots=25, beta=5, phi=0.3).y
    hidden = np.where(np.arange(1200) < 600, y, np.nan)
    new = gaussian.fit(coords, hidden, knots=25, **SHORT).predict(coords[600:], draws=50)
    covered = ((new["lower"] < y[600:]) & (y[600:] < new["upper"])).mean()
    assert abs(covered - 0.9) < 4 * np.sqrt(2 * 0.09 / 600)  # the variance is estimated too


@pytest.mark.parametrize("intensity", ["uniform", "normal-mixture", "log-gaussian"])
def test_knots_move_to_where_the_curve_is_busy(intensity):
    x = np.linspace(0, 1, 120)
    y = np.sin(25 * x) * (x > 0.5) + np.random.default_rng(1).normal(0, 0.1, 120)
    options = {"knots": 8, "intensity": intensity, "kernel": "matern32", **SHORT, "draws": 50}
    result = gaussian.fit(x, y, process="adaptive-predictive", **options)
    assert (result.posterior.knots > 0.45).mean() > 0.7
    assert result.posterior.tau2.mean() < 0.03


@pytest.mark.parametrize(("model", "knots"), [("coregional", 25), ("matern", None)])
def test_a_constant_correlation_is_recovered(model, knots):
    coords, loadings = COORDS[:70], np.array([[1, 0], [-0.8, 0.6]])
    y = gaussian.simulate_outcomes(coords, loadings=loadings, tau2=0.05, knots=knots).y
    frame = pd.DataFrame(y, columns=["a", "b"])
    result = gaussian.fit_outcomes(coords, frame, model=model, knots=knots, **SHORT)
    found = result.correlation(coords[:1]).sel(outcome="a", other="b").isel(site=0)
    assert abs(found["mean"] + 0.8) < 3 * found["sd"] < 0.4
    assert result.predict(coords[:3], draws=5)["mean"].dims == ("site", "outcome")


@pytest.mark.parametrize("knots", [None, 9])
def test_a_correlation_that_changes_sign_is_recovered(knots):
    coords = COORDS[: 80 if knots is None else 160]
    rho = 0.9 * np.tanh(8 * (coords[:, 0] - 0.5))
    loadings = np.array([[[1, 0], [r, np.sqrt(1 - r**2)]] for r in rho])
    y = gaussian.simulate_outcomes(coords, loadings=loadings, phi=0.05, tau2=0.03).y
    short = {"draws": 50, "warmup": 80, "chains": 1}
    result = gaussian.fit_outcomes(coords, y, model="space-varying", knots=knots, **short)
    found = result.correlation(coords)["mean"][:, 0, 1]
    assert np.sqrt(((found - rho) ** 2).mean()) < 0.6 * rho.std()


def test_relevance_finds_the_inputs_that_matter():
    rng = np.random.default_rng(1)
    inputs = pd.DataFrame(rng.normal(size=(80, 8)), columns=list("abcdefgh"))
    y = np.sin(2 * inputs["c"]) + inputs["f"] ** 2 / 2 + rng.normal(0, 0.1, 80)
    relevance = gaussian.fit_relevance(inputs, y, **SHORT).posterior.relevance
    medians = relevance.median(("chain", "draw")).to_series()
    assert medians[["c", "f"]].min() > 10 * medians.drop(["c", "f"]).max()


def test_cores_do_not_alter_the_draws():
    y = gaussian.simulate(COORDS).y
    first, second = (gaussian.fit(COORDS, y, knots=9, draws=9, warmup=9, cores=c) for c in (1, 2))
    assert first.posterior.identical(second.posterior)


def test_an_extended_fit_equals_an_unbroken_one():
    y, options = gaussian.simulate(COORDS).y, {"knots": 9, "warmup": 60}
    short, whole = (gaussian.fit(COORDS, y, draws=draws, **options) for draws in (9, 20))
    assert short.extend(11).posterior.identical(whole.posterior)
    assert short.extend(1).posterior.sizes["draw"] == 10  # the first extension left it alone


@pytest.mark.parametrize("shape", SHAPES)
def test_the_knots_quick_likelihood_equals_the_careful_one(shape, monkeypatch):
    gains, right = [], knot_moves.move_knots

    def spy(*arguments):
        gains.append(found := right(*arguments))
        return found

    monkeypatch.setattr(knot_moves, "move_knots", spy)
    y, design = gaussian.simulate(COORDS).y, np.c_[np.ones(160), COORDS[:, 0]]
    y[:5] = np.nan
    model = Adaptive(
        Data.of(3 * COORDS, y, design, None), "predictive", shape, 3 * COORDS[:6], "uniform"
    )
    before = model.start(rng := np.random.default_rng(1))
    after, _ = model.move_rest(rng, before, None)
    old, new = (model.try_marginal(s.walked, s.rest).log_likelihood for s in (before, after))
    assert gains[0][0] > 5
    assert gains[0][1] == pytest.approx(new - old, abs=1e-6)


@pytest.mark.parametrize("broken", [False, True])
def test_leaps_leave_a_known_law_alone(broken):
    rng, likeness, now, draws = np.random.default_rng(1), np.array([[0.7], [1.2]]), np.zeros(1), []
    for _ in range(4000):
        proposal, gain = leap(rng, rng.standard_normal(1), likeness, now)
        if -rng.exponential() < (now @ now - proposal @ proposal) / 2 + gain * (not broken):
            now = proposal
        draws.append(now[0])
    assert (abs(np.mean(draws)) > 4 * mcmc_stats.mcse(np.array([draws]))) == broken


@pytest.mark.parametrize("broken", [False, True])
def test_trajectories_that_carry_the_variances_match_importance_sampling(broken, monkeypatch):
    if broken:  # a trajectory with a wrong prior for what it carries
        right = Relevance.joint_density

        def tilted(model, walked, rest):
            found = right(model, walked, rest)
            return found and (found[0] + walked[0] * 2, found[1] + 2 * np.eye(len(found[1]))[0])

        monkeypatch.setattr(Relevance, "joint_density", tilted)
    y = np.sin(3 * COORDS[:12, 0]) + np.random.default_rng(1).normal(0, 0.3, 12)
    result = gaussian.fit_relevance(COORDS[:12], y, priors=PRIORS, draws=400, warmup=100)
    means, errors = importance_means(
        result, lambda rng, count: {"relevance": rng.lognormal(np.log(0.01 / 2), 3, (count, 2))}
    )
    draws = np.log(np.stack([result.posterior[n] for n in ("sigma2", "tau2")], axis=-1))
    z = (draws.mean(axis=(0, 1)) - means[:2]) / np.hypot(errors[:2], mcmc_stats.mcse(draws))
    assert (np.abs(z).max() > 4) == broken
