import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, special, stats
from support import RAW

import rrsm
from rrsm.chains import mcmc_stats
from rrsm.related import automultinomial as auto
from rrsm.related.automultinomial import curvature
from rrsm.related.automultinomial.gibbs import Gibbs
from rrsm.related.automultinomial.lattice import Lattice

REFERENCE = RAW.parents[1] / "reference" if RAW.is_dir() else RAW
GRID = auto.grid_adjacency(3, 3)
X = np.array([[0.5, -1.2, 0.3, 1.0, -0.4, 0.8, -0.9, 0.1, 1.4]]).T
LABELS = np.array([0, 0, 1, 0, 1, 1, 0, 0, 1])


def every_lattice(design, adjacency, classes):
    """All labellings, and the sufficient statistics of each."""
    codes = np.array(list(itertools.product(range(classes), repeat=len(design))))
    pairs = sparse.triu(sparse.coo_array(adjacency), 1)
    agreement = (codes[:, pairs.row] == codes[:, pairs.col]) @ pairs.data
    return codes, np.column_stack([*((codes == k) @ design for k in range(1, classes)), agreement])


@pytest.fixture(scope="module")
def exact():
    """The posterior of LABELS on a fine grid of (beta, gamma), with beta_sd 2."""
    codes, statistics = every_lattice(X, GRID, 2)
    axes = np.linspace(-6, 10, 161), np.linspace(-3, 5, 161)
    theta = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    observed = statistics[(codes == LABELS).all(axis=1)][0]
    logs = theta @ observed - special.logsumexp(theta @ statistics.T, axis=1)
    return theta, special.softmax(logs - theta[:, 0] ** 2 / 8)


def test_the_simulator_matches_exact_enumeration_on_a_weighted_graph_with_an_island():
    adjacency = np.zeros((4, 4))
    adjacency[[0, 1, 1, 2], [1, 0, 2, 1]] = 1, 1, 2, 2
    beta, draws = np.array([[0.6, -0.4]]), 40_000
    _, statistics = every_lattice(X[:4], adjacency, 3)
    simulated = auto.simulate(beta, 0.5, X[:4], adjacency, samples=draws, thin=8)
    counts = np.bincount(simulated @ 3 ** np.arange(3, -1, -1), minlength=81)

    def p_value(gamma):
        expected = draws * special.softmax(statistics @ [0.6, -0.4, gamma])
        return stats.chisquare(counts, expected).pvalue

    assert p_value(0.5) > 0.001 > p_value(0.55)


def test_a_huge_gamma_does_not_overflow():
    codes = auto.simulate([[0.1, 0.2]], 500.0, X, auto.grid_adjacency(3, 3, 8), sweeps=200)
    assert len(set(codes)) == 1


@pytest.mark.parametrize(
    ("update", "inner", "is_exact"), [("joint", 40, True), ("block", 40, True), ("joint", 1, False)]
)
def test_the_posterior_matches_exact_enumeration(exact, update, inner, is_exact):
    theta, weights = exact
    options = {"update": update, "inner": inner, "beta_sd": 2, "warmup": 200, "thin": 5}
    draws = auto.fit(LABELS, X, GRID, draws=2500, **options).theta
    mean = weights @ theta
    moments = np.concatenate([draws, (draws - mean) ** 2], axis=2)
    gaps = moments.mean(axis=(0, 1)) - np.r_[mean, weights @ (theta - mean) ** 2]
    assert (np.abs(gaps) < 4 * mcmc_stats.mcse(moments)).all() == is_exact


def test_unobserved_cells_get_their_exact_conditional_probabilities():
    labels = np.where(np.isin(np.arange(9), (3, 4)), None, np.array(["a", "b"])[LABELS])
    result = auto.fit(labels, X, GRID, beta_sd=2, draws=100, warmup=100, chains=1)
    codes, statistics = every_lattice(X, GRID, 2)
    fits = (np.delete(codes - LABELS, (3, 4), axis=1) == 0).all(axis=1)
    expected = special.softmax(result.theta[0] @ statistics[fits].T, axis=1) @ codes[fits]
    found = result.predict(sweeps=400).sel({"class": "b"})
    # A mean of 40,000 sweeps, each within 0 and 1 and allowed a memory of four.
    np.testing.assert_allclose(found, expected.mean(axis=0), atol=4 * 0.5 / 100)
    assert set(result.predicted_map()) <= {"a", "b"}


def test_the_diagnostic_passes_exact_draws_at_about_its_rate_and_fails_biased_ones(exact):
    theta, weights = exact
    lattice, rng = Lattice.of(LABELS, X, GRID, None), np.random.default_rng(1)
    model = lattice, Gibbs(X, GRID), lattice.prior_precision(2)

    def terms(draws):
        return curvature.curvature_terms(rng, *model, draws, 2, 25)

    good = terms(rng.choice(theta, 12_000, p=weights))
    outcomes = [curvature.judge(part) for part in np.split(good, 24)]
    assert sum(not each.passed for each in outcomes) <= stats.binom.ppf(0.999, 24, 0.02)
    assert abs(np.mean([each.statistic for each in outcomes]) - 3) < 4 * np.sqrt(6 / 24)
    mean = weights @ theta
    too_wide = mean + 1.4 * (rng.choice(theta, 2000, p=weights) - mean)
    assert not curvature.judge(terms(too_wide)).passed


def test_the_diagnostic_counts_only_the_rank_of_its_covariance():
    terms = np.random.default_rng(1).normal(size=(900, 2))
    whole, doubled = curvature.judge(terms), curvature.judge(terms @ [[1, 0, 1], [0, 1, 1]])
    assert (whole.degrees_of_freedom, doubled.degrees_of_freedom) == (2, 2)


@pytest.mark.skipif(not REFERENCE.is_dir(), reason="the R package's lattices are not at hand")
@pytest.mark.parametrize("classes", [2, 3])
def test_pseudolikelihood_matches_the_r_package(classes):
    cells = pd.read_csv(REFERENCE / f"automultinomial_k{classes}.csv").sort_values(["row", "col"])
    design, grid = cells.filter(regex=r"x\d"), auto.grid_adjacency(40, 40)
    result = auto.pseudolikelihood(cells["label"], design, grid)
    found = result.intervals()["estimate"].copy()
    found["log_pseudolikelihood"] = result.log_pseudolikelihood
    known = pd.read_csv(REFERENCE / "automultinomial_mple.csv").query("classes == @classes")
    np.testing.assert_allclose(found[known["parameter"]], known["estimate"], atol=1e-4)


def test_pseudolikelihood_intervals_cover():
    design, grid = np.random.default_rng(1).normal(size=(400, 1)), auto.grid_adjacency(20, 20)
    lattices = auto.simulate([0.7], 0.5, design, grid, samples=120, thin=40)
    tables = [auto.pseudolikelihood(each, design, grid).intervals(0.8) for each in lattices]
    covered = sum((t["lower"] < [0.7, 0.5]) & (t["upper"] > [0.7, 0.5]) for t in tables)
    assert covered.between(*stats.binom.interval(0.999, 120, 0.8)).all()


def test_the_potts_model_and_cells_without_neighbours():
    adjacency = sparse.block_diag([auto.grid_adjacency(20, 20), sparse.csr_array((5, 5))])
    labels = auto.simulate([[0.2, -0.2]], 0.6, np.ones(405), adjacency)
    gamma = auto.fit(labels, None, adjacency, draws=200, warmup=100).posterior.gamma
    assert abs(gamma.mean() - 0.6) < 3 * gamma.std() < 0.3


@pytest.mark.parametrize("method", [auto.fit, auto.pseudolikelihood])
@pytest.mark.parametrize(
    ("labels", "design", "adjacency", "message"),
    [
        (LABELS, X, sparse.triu(GRID), "not symmetric"),
        (LABELS, X, auto.grid_adjacency(2, 2), "there are 9 cells"),
        (LABELS, X, GRID * np.nan, "not finite"),
        (LABELS, X, 0 * GRID, "No two observed cells"),
        (X[:, 0] > 0, X, GRID, "separates the class"),
        (LABELS, np.c_[X, 2 * X], GRID, "combination of the others"),
        (LABELS, X[:5], GRID, "a row for each"),
        (0 * LABELS, X, GRID, "fewer than two classes"),
    ],
)
def test_bad_input_is_named(method, labels, design, adjacency, message):
    with pytest.raises(rrsm.InputError, match=message):
        method(labels, design, adjacency)
