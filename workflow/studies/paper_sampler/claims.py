"""The paper's central claim, that its sampler is feasible, and the rule that judges it.

The rule asks what a user of the paper needs of one chain: its probabilities, its intervals and its
choice of rank. R-hat and the ESS are reported and decide nothing. The paper's chains need not have
converged, since that is the question, but the fits that they are held against must have.
"""

from __future__ import annotations

from contextlib import suppress

import pandas as pd

from compendium.results import MissingResult, Results
from compendium.verdicts import (
    DIFFERS,
    INCONCLUSIVE,
    REPRODUCED,
    Claim,
    above,
    mean_and_error,
    meets_standard,
    not_tested,
    weighed,
    with_se,
)
from studies.precision.papers_chains import at_precisions_below

LEVEL = 0.9  # of the intervals in the tables
# The paper's word "feasible", as numbers.
MOST_SHIFT = 0.25  # posterior standard deviations, which add 3% to a probability's whole error
MOST_MISCOVERAGE = 0.05  # of the converged posterior, either way
LEAST_USABLE = 0.75  # the share of the chains
MOST_REGRET = 2  # in the converged WAIC of the chosen rank, on average
MOST_WAIC_GAP = 10  # on the plots, where ranks that are so near count as equally good

ABOUT = (
    "sampler-feasible",
    "The paper's Gibbs sampler is feasible, even with many classes.",
    "The paper runs 13,000 cycles in its simulation, and fits 24 classes. It warns that small "
    "precisions may make the sampler impractical. Our copy gives no diagnostic of convergence.",
)
RULE = (
    "paper_sampler.csv, paper_sampler_forest.csv, and their tables of fits. "
    "A chain is usable if its probabilities are off "
    f"by under {MOST_SHIFT} posterior standard deviations, and its {LEVEL:.0%} intervals hold "
    f"{LEVEL - MOST_MISCOVERAGE:.0%} to {LEVEL + MOST_MISCOVERAGE:.0%} of the converged posterior. "
    f"Counted as reproduced if over {LEAST_USABLE:.0%} of the simulation's chains at the true rank "
    f"are usable, the ranks that single chains choose lose under {MOST_REGRET} in converged WAIC "
    f"on average, and every chain on the plots is usable with a WAIC within {MOST_WAIC_GAP}, "
    "allowing two Monte Carlo errors of the converged WAIC. Those chains are shorter than the "
    "simulation's. So they count against the claim only if each would still fail with its errors "
    "cut in proportion to the draws that it lacks. The thresholds are ours."
)


def judge(results: Results) -> list[Claim]:
    try:
        chains, fits = both_studies(results)
    except MissingResult:
        return [not_tested(*ABOUT, "Its two studies have not both been run.")]
    real = results.record("forest_source")["kind"] != "stand-in"
    claim = feasible_claim(chains, fits, results.settings()["design"]["rank"], real)
    with suppress(MissingResult):
        smaller = at_precisions_below(results, chains["converged_omega"].min())
        claim = claim._replace(caveat=f"{claim.caveat} {smaller}".strip())
    return [claim]


def both_studies(results: Results) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The chains and the fits, of the simulated data and of the plots."""
    names = ("paper_sampler", "paper_sampler_forest")
    chains = pd.concat([results.table(name) for name in names], ignore_index=True)
    return chains, pd.concat([results.table(f"{name}_fits") for name in names], ignore_index=True)


def excess(chains: pd.DataFrame) -> pd.Series:
    """The worse of a chain's two errors, as a multiple of what is allowed."""
    errors = chains["shift"] / MOST_SHIFT, (chains["held"] - LEVEL).abs() / MOST_MISCOVERAGE
    return pd.concat(errors, axis=1).max(axis=1, skipna=False)


def usable(chains: pd.DataFrame) -> pd.Series:
    return excess(chains) < 1


def waic_gap(chains: pd.DataFrame) -> pd.Series:
    return (chains["waic"] - chains["converged_waic"]).abs()


def regrets(simulated: pd.DataFrame) -> pd.Series:
    """By data set: the converged WAIC of the rank that first chains choose, less the lowest."""
    first = simulated[simulated["chain"] == 1]
    chosen = first.loc[first.groupby("dataset")["waic"].idxmin()].set_index("dataset")
    return chosen["converged_waic"] - first.groupby("dataset")["converged_waic"].min()


def on_plots(chains: pd.DataFrame, share_of_draws: float, waic_error: float) -> str:
    """A chain's errors cannot be expected to fall faster than its length grows."""
    at_most, at_least = (
        excess(chains).clip(lower=(waic_gap(chains) + slack) / MOST_WAIC_GAP)
        for slack in (2 * waic_error, -2 * waic_error)
    )
    if (at_most < 1).all():
        return REPRODUCED
    return DIFFERS if (at_least * min(share_of_draws, 1) > 1).all() else INCONCLUSIVE


def feasible_claim(chains: pd.DataFrame, fits: pd.DataFrame, true_rank: int, real: bool) -> Claim:
    simulated, plots = (chains[chains["data"] == name] for name in ("simulated", "forest"))
    at_true_rank = simulated["rank"] == true_rank
    main, others = simulated[at_true_rank], simulated[~at_true_rank]
    shares, regret = usable(main).groupby(main["dataset"]).mean(), regrets(simulated)
    share, error = mean_and_error(shares)
    error = max(error, 1 / len(shares))  # one odd data set, as all may agree
    gibbs = fits[fits["role"] == "paper"]
    runs = gibbs[(gibbs["data"] == "simulated") & (gibbs["rank"] == true_rank)]
    run, forest = runs.iloc[0], gibbs[gibbs["data"] == "forest"].iloc[0]
    waic_error = fits.query("data == 'forest' and role == 'converged'")["waic_mcse"].iloc[0]
    found = (
        f"We ran our implementation of it, under assumed settings, on {len(shares)} simulated data "
        f"sets, with {run['chains']} chains of {run['warmup'] + run['draws']:,} cycles. Our "
        f"standard of convergence is met on {meets_standard(runs).sum()} of them, and the median "
        f"of the least effective sample sizes is {runs['ess'].median():.0f}. In the median chain, "
        f"{_errors(main)}. We call a chain usable if its probabilities and intervals are near "
        f"the converged ones, and {share:.0%} of these chains are. They have the true rank; at "
        f"the other ranks, {usable(others).sum()} of {len(others)} chains are usable. One chain at "
        "each rank chooses the same rank as converged fits in "
        f"{(regret == 0).sum()} of {len(regret)} data sets, and loses {with_se(regret)} in WAIC "
        f"on average. On {'the' if real else 'simulated'} forest plots, {forest['chains']} chains "
        f"of {forest['warmup'] + forest['draws']:,} cycles have "
        f"an R-hat of {forest['r_hat']:.2f}. There {_errors(plots)}. The worse chain's WAIC is "
        f"off by {waic_gap(plots).max():.1f}, and our rule allows {MOST_WAIC_GAP}. The converged "
        f"WAIC itself has a Monte Carlo error of {waic_error:.1f}."
    )
    many_classes = on_plots(plots, forest["draws"] / run["draws"], waic_error)
    statements = {
        f"over {LEAST_USABLE:.0%} of its chains give usable probabilities and intervals in the "
        f"simulation (we count {share:.0%} at the true rank)": above(share, error, LEAST_USABLE),
        "it chooses the rank about as well as converged fits": above(
            *mean_and_error(-regret), -MOST_REGRET
        ),
        "its chains give both usable maps and the right WAIC on the forest plots, which have many "
        "classes": many_classes if real else INCONCLUSIVE,
    }
    spread = f"{100 * error:.0f} percentage points in the share of usable chains"
    claim = weighed(*ABOUT, found, statements, RULE, spread)
    return claim._replace(caveat=_caveat(chains, gibbs)).resting_on(fits[fits["role"] != "paper"])


def _caveat(chains: pd.DataFrame, runs: pd.DataFrame) -> str:
    several = runs[runs["chains"] > 1]
    return (
        "This judges its probabilities, intervals and choice of rank. Of its "
        f"{len(several)} runs with several chains, {meets_standard(several).sum()} meet our "
        "standard of convergence. No precision here has a posterior mean below "
        f"{chains['converged_omega'].min():.2f}, and the paper itself warns of small ones."
    )


def _errors(chains: pd.DataFrame) -> str:
    return (
        f"the probabilities are off by {chains['shift'].median():.2f} posterior standard "
        f"deviations, the {LEVEL:.0%} intervals hold {chains['held'].median():.0%} of the "
        f"converged posterior, and WAIC is off by {waic_gap(chains).median():.1f}"
    )
