"""The paper's claims about choosing the rank, and the rule that judges each."""

from __future__ import annotations

import pandas as pd
from scipy import stats

from compendium.results import Results
from compendium.verdicts import (
    INCONCLUSIVE,
    REPRODUCED,
    Claim,
    above,
    all_of,
    mean_and_error,
    safeguard,
    weighed,
    with_se,
    within,
)

from .choices import choices, fixed_losses, losses
from .factorisation import factorisation_claim

# The paper's words, as numbers.
OFTEN = 0.25  # a share of the data sets
ALIKE_PER_SITE = 0.001  # nats of test lpd


def judge(results: Results) -> list[Claim]:
    design, fits = results.settings()["design"], results.table("simulation_fits")
    on_ranks = rank_claims(fits, design["rank"], design["test_sites"])
    return [*(each.resting_on(fits) for each in on_ranks), factorisation_claim(design["classes"])]


def often(happened: pd.Series) -> str:
    interval = stats.binomtest(int(happened.sum()), len(happened)).proportion_ci(0.954)
    return above((interval.low + interval.high) / 2, (interval.high - interval.low) / 4, OFTEN)


def rank_claims(fits: pd.DataFrame, true_rank: int, test_sites: int) -> list[Claim]:
    missed = choices(fits, true_rank)[["WAIC", "PSIS-LOO", "Test lpd"]] != true_rank
    loss = losses(fits, true_rank)
    gap, margin = loss["WAIC"] - loss["PSIS-LOO"], ALIKE_PER_SITE * test_sites
    gains = [loss[name] - loss["Full rank"] for name in ("WAIC", "PSIS-LOO")]
    one_odd_choice = loss.to_numpy().std() / len(loss)  # as the two may agree in every data set
    fixed = fixed_losses(fits)
    over_chance = [loss[name] - fixed.mean(axis=1) for name in ("WAIC", "PSIS-LOO")]
    # Scores that were pure noise would miss the true rank too, and would do equally well.
    informative = {
        "both choose better than chance": safeguard(
            all_of(above(*mean_and_error(gain), 0) for gain in over_chance)
        )
    }
    better, lead = ("WAIC", gap) if gap.mean() > 0 else ("PSIS-LOO", -gap)
    (waic, loo, best), worst = missed.sum(), fixed.mean().idxmin()
    caveat = wrong_rank_as_good(fixed.drop(columns=true_rank).sub(loss["WAIC"], axis=0))
    return [
        weighed(
            "rank-often-missed",
            "WAIC and PSIS-LOO often miss the true rank, which does not always predict best.",
            "The paper says often. Its counts are lost from our copy.",
            f"Of {len(missed)} data sets, WAIC missed the true rank in {waic}, and PSIS-LOO in "
            f"{loo}. A wrong rank predicted best in {best}. Yet WAIC's choice gains "
            f"{with_se(over_chance[0])} nats over a rank picked at random, and PSIS-LOO's "
            f"{with_se(over_chance[1])}. If rank {worst}, the worst, is never picked, WAIC's gain "
            f"is {with_se(loss['WAIC'] - fixed.drop(columns=worst).mean(axis=1))}.",
            {
                f"each criterion misses the true rank in over {OFTEN:.0%} of the data sets": all_of(
                    [often(missed["WAIC"]), often(missed["PSIS-LOO"])]
                ),
                "a wrong rank sometimes predicts best": REPRODUCED if best else INCONCLUSIVE,
                **informative,
            },
            "fig1_rank_selection.csv. Counted as reproduced if each criterion misses the true rank "
            f"in over {OFTEN:.0%} of the data sets (our threshold), and a wrong rank predicts best "
            "at least once. Each must also predict better than a rank picked at random.",
            f"{missed.sem().max() * len(missed):.1f} data sets in a count",
        ),
        weighed(
            "waic-like-loo",
            "WAIC and PSIS-LOO choose about equally well.",
            "The paper reports similar mean losses. Their values are lost from our copy.",
            f"The mean loss against the best rank is {with_se(-loss['WAIC'])} nats for WAIC, and "
            f"{with_se(-loss['PSIS-LOO'])} for PSIS-LOO. Before rounding, {better} loses less by "
            f"{with_se(lead)}.",
            {
                f"their choices predict within {margin:.3g} nats of each other": within(
                    gap.mean(), max(mean_and_error(gap)[1], one_odd_choice), margin
                ),
                **informative,
            },
            "simulation_fits.csv. Counted as reproduced if the two mean losses are within "
            f"{margin:.3g} nats of each other (our threshold), and each criterion predicts better "
            "than a rank picked at random.",
            f"{gap.sem():.2f} nats in the difference",
        ),
        weighed(
            "selection-beats-full-rank",
            "When the true rank is low, choosing a rank predicts better than using the full rank.",
            "The paper finds choosing preferable. Its values are lost from our copy.",
            f"Compared with the full rank, choosing by WAIC gains {with_se(gains[0])} nats on "
            f"average. Choosing by PSIS-LOO gains {with_se(gains[1])}. {caveat}".strip(),
            {
                "each criterion's choice predicts new sites better than the full rank does": all_of(
                    above(*mean_and_error(gain), 0) for gain in gains
                )
            },
            "simulation_fits.csv. Counted as reproduced if both mean gains are positive. The paper "
            "does not claim that choosing beats every fixed rank, so that is not judged.",
            f"{max(gain.sem() for gain in gains):.2f} nats in a gain",
        )._replace(caveat=caveat),
    ]


def wrong_rank_as_good(leads: pd.DataFrame) -> str:
    """`leads` has a column for each wrong rank: its test lpd less that of WAIC's choice."""
    if not (leads.mean() >= 0).any():
        return ""
    rank = leads.mean().idxmax()
    return (
        f"Yet always using rank {rank}, a wrong one, does no worse than choosing by WAIC: it leads "
        f"by {with_se(leads[rank])} nats."
    )
