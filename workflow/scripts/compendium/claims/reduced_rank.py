"""The reduced-rank paper's claims, and the rule that judges each from the results."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from .. import rank_choice
from ..results import Results
from .rules import (
    DIFFERS,
    INCONCLUSIVE,
    NOT_COMPARABLE,
    REPRODUCED,
    Claim,
    above,
    all_of,
    listed,
    mean_and_error,
    with_se,
    within,
)

# The paper's words, as numbers.
OFTEN = 0.25  # a share of the data sets
ALIKE_PER_SITE = 0.001  # nats of test lpd
SEVERE = 0.1  # a slope's distance from 1
LINEAR_R2 = 0.9
NEAR_ONE = 0.9
MOST_BOW = 0.1  # a curve's departure from a straight line, as a share of its top
NINE = 9


def judge(results: Results) -> list[Claim]:
    table, settings = results.table, results.settings()
    design, bracket = (
        settings["design"],
        [settings["forest"][f"{end}est_rank"] for end in ("low", "high")],
    )
    real = results.record("forest_source")["kind"] != "stand-in"
    on_plots = table("agreement_fits").set_index("sampler").loc["laplace-mh"] if real else None
    return [
        *rank_claims(table("simulation_fits"), design["rank"], design["test_sites"]),
        bias_claim(table("precision_slopes")),
        *acceptance_claims(table("acceptance"), design["knots"], on_plots),
        cost_claim(table("cycle_time"), real),
        search_claim(table("fig4_ternary_search"), bracket, real),
    ]


def often(happened: pd.Series) -> str:
    interval = stats.binomtest(int(happened.sum()), len(happened)).proportion_ci(0.954)
    return above((interval.low + interval.high) / 2, (interval.high - interval.low) / 4, OFTEN)


def rank_claims(fits: pd.DataFrame, true_rank: int, test_sites: int) -> list[Claim]:
    missed = rank_choice.choices(fits, true_rank)[["WAIC", "PSIS-LOO", "Test lpd"]] != true_rank
    loss = rank_choice.losses(fits, true_rank)
    gap, margin = loss["WAIC"] - loss["PSIS-LOO"], ALIKE_PER_SITE * test_sites
    gains = [loss[name] - loss["Full rank"] for name in ("WAIC", "PSIS-LOO")]
    one_odd_choice = loss.to_numpy().std() / len(loss)  # as the two may agree in every data set
    waic, loo, best = missed.sum()
    return [
        Claim(
            "rank-often-missed",
            "WAIC and LOO often miss the true rank, which does not always predict best.",
            "Often; the counts are lost.",
            f"Of {len(missed)} data sets, WAIC missed it in {waic} and LOO in {loo}; another rank "
            f"predicted best in {best}.",
            all_of(
                [
                    often(missed["WAIC"]),
                    often(missed["PSIS-LOO"]),
                    REPRODUCED if best else INCONCLUSIVE,
                ]
            ),
            f"fig1_rank_selection.csv. Both miss in over {OFTEN:.0%}, and another is ever best.",
            f"{missed.sem().max() * len(missed):.1f} data sets in a count",
        ),
        Claim(
            "waic-like-loo",
            "WAIC and LOO choose about equally well.",
            "Similar mean losses; the values are lost.",
            f"Mean loss: WAIC {with_se(loss['WAIC'])}, LOO {with_se(loss['PSIS-LOO'])}; paired "
            f"difference {with_se(gap)}.",
            within(gap.mean(), max(mean_and_error(gap)[1], one_odd_choice), margin),
            f"simulation_fits.csv. The paired difference is within {margin:.3g} nats.",
            f"{gap.sem():.2f} nats in the difference",
        ),
        Claim(
            "selection-beats-full-rank",
            "Selecting the rank predicts better than full rank.",
            "Selection is preferable; the values are lost.",
            f"Mean loss at full rank {with_se(loss['Full rank'])}; paired gain from WAIC "
            f"{with_se(gains[0])}, from LOO {with_se(gains[1])}.",
            all_of(above(*mean_and_error(gain), 0) for gain in gains),
            "simulation_fits.csv. Both paired gains are positive.",
            f"{max(gain.sem() for gain in gains):.2f} nats in a gain",
        ),
    ]


def bias_claim(slopes: pd.DataFrame) -> Claim:
    verdicts, found = [], []
    for reference, rows in slopes.sort_values("omega").groupby("reference"):
        bias, error = (1 - rows["slope"]).abs().to_numpy(), rows["se"].to_numpy()
        verdicts += [
            above(bias[0], error[0], SEVERE),
            above(bias[0] - bias[-1], math.hypot(error[0], error[-1]), 0),
            # Monte Carlo noise lowers R squared too, so a low one refutes nothing.
            REPRODUCED if rows["r2"].iloc[0] > LINEAR_R2 else INCONCLUSIVE,
        ]
        found.append(f"against {reference} {listed(rows['slope'])} (se up to {error.max():.2f})")
    return Claim(
        "nested-laplace-biased",
        "Nested Laplace has a linear bias, severe at small omega.",
        "Severe at small omega and fading as it grows; the slopes are lost.",
        f"Slopes with rising omega: {'; '.join(found)}.",
        all_of(verdicts),
        f"precision_slopes.csv. At the least omega the slope is over {SEVERE} from 1, further than "
        f"at the greatest, with R squared over {LINEAR_R2}, against both exact samplers.",
        f"up to {slopes['se'].max():.2f} in a slope",
    )


def acceptance_claims(runs: pd.DataFrame, knots: int, forest: pd.Series | None) -> list[Claim]:
    """`runs` has a row for each omega and number of knots; `forest` is the run on real plots."""
    main = runs[runs["knots"] == knots].sort_values("omega")
    rate, error = main["accept_w"].to_numpy(), main["accept_w_se"].to_numpy()
    steps = map(above, np.diff(rate), np.hypot(error[1:], error[:-1]), np.zeros(len(rate)))
    overall = above(rate[-1] - rate[0], math.hypot(error[0], error[-1]), 0)

    def spread(factor: str) -> tuple[float, float]:
        """The range of mean acceptance over one factor's levels, and its error."""
        levels = runs.groupby(factor)
        means = levels["accept_w"].mean()
        errors = levels["accept_w_se"].apply(lambda se: math.hypot(*se) / len(se))
        return np.ptp(means), math.hypot(errors[means.idxmax()], errors[means.idxmin()])

    (by_omega, omega_error), (by_knots, knots_error) = spread("omega"), spread("knots")
    mu = list(zip(main["accept_mu"], main["accept_mu_se"], strict=True))
    on_plots = ""
    if forest is not None:
        mu.append((forest["accept_mu"], forest["accept_mu_se"]))
        on_plots = f"; {forest['accept_mu']:.2f} on the forest plots with few knots"
    return [
        Claim(
            "acceptance-rises",
            "Acceptance of w rises with omega.",
            "Rising; the four rates are lost.",
            f"{listed(rate)} (se up to {error.max():.2f}).",
            DIFFERS if DIFFERS in steps else overall,
            "acceptance.csv. It rises from first to last, and falls at no step.",
            f"up to {error.max():.3f} in a rate",
        ),
        Claim(
            "omega-not-knots",
            "Omega, more than the number of knots, decides acceptance.",
            "Stated without numbers.",
            f"Mean acceptance spans {by_omega:.2f} over omega, and {by_knots:.2f} over "
            f"{runs['knots'].min()} to {runs['knots'].max()} knots.",
            above(by_omega - by_knots, math.hypot(omega_error, knots_error), 0)
            if runs["knots"].nunique() > 1
            else NOT_COMPARABLE,
            "acceptance.csv. The span over omega is the greater.",
            f"{math.hypot(omega_error, knots_error):.3f} in the spans' difference",
        ),
        Claim(
            "mu-acceptance",
            "Acceptance of mu is near 1.",
            "Near unity in every analysis.",
            f"{listed(main['accept_mu'])} in the simulation{on_plots}.",
            all_of(above(*each, NEAR_ONE) for each in mu),
            f"acceptance.csv, agreement_fits.csv. Every rate is over {NEAR_ONE}.",
            f"up to {max(se for _, se in mu):.3f} in a rate",
        ),
    ]


def cost_claim(cycles: pd.DataFrame, real_plots: bool) -> Claim:
    ranks, seconds = cycles["rank"].to_numpy(), cycles["seconds"].to_numpy()
    means = cycles.groupby("rank")["seconds"].mean()
    found = f"{listed(means)} s at ranks {listed(means.index, 0)}"
    verdict = NOT_COMPARABLE
    if len(means) >= 3:
        (curvature, _, _), covariance = np.polyfit(ranks, seconds, 2, cov=True)
        to_bow = np.ptp(ranks) ** 2 / 4 / means.iloc[-1]
        bow, error = curvature * to_bow, math.sqrt(covariance[0, 0]) * to_bow
        found += f"; the curve bows by {abs(bow):.0%} (se {error:.0%})"
        verdict = within(bow, error, MOST_BOW) if real_plots else NOT_COMPARABLE
    return Claim(
        "cost-linear-in-rank",
        "A cycle's time is linear in the rank.",
        "0.12, 0.59 and 1.48 s on a much larger computer; the ranks are lost.",
        f"{found}.",
        verdict,
        f"cycle_time.csv. A fitted parabola leaves its chord by under {MOST_BOW:.0%} of the "
        "longest time. The seconds themselves cannot be compared.",
        f"up to {cycles.groupby('rank')['seconds'].sem().max():.3f} s in a mean time",
    )


def search_claim(tried: pd.DataFrame, bracket: Sequence[int], real_plots: bool) -> Claim:
    curve = tried.sort_values("rank")
    deviance, error = curve["deviance"].to_numpy(), curve["mcse"].to_numpy()
    best = int(deviance.argmin())
    away_from_best = np.where(np.arange(len(curve) - 1) < best, -1, 1) * np.diff(deviance)
    one_valley = (away_from_best > -2 * np.hypot(error[1:], error[:-1])).all()
    if not real_plots or bracket[1] - bracket[0] < NINE:
        verdict = NOT_COMPARABLE
    elif len(tried) > NINE:
        verdict = DIFFERS
    else:
        verdict = REPRODUCED if one_valley else INCONCLUSIVE
    return Claim(
        "ternary-search",
        "A ternary search finds a good rank from nine fits.",
        "Nine candidates; the rank chosen is lost, and the labels differ from ours.",
        f"{len(tried)} fits; the lowest WAIC is {deviance[best]:.0f} (Monte Carlo error "
        f"{error[best]:.1f}), at rank {curve['rank'].iloc[best]}.",
        verdict,
        "fig4_ternary_search.csv. At most nine fits, whose WAICs form one valley within Monte "
        "Carlo error. Ranks that the search skipped were not fitted.",
        f"up to {error.max():.1f} in a WAIC",
    )
