"""The paper's claims about the Laplace approximation, and the rule that judges each."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from compendium.results import Results
from compendium.verdicts import (
    DIFFERS,
    INCONCLUSIVE,
    NOT_COMPARABLE,
    REPRODUCED,
    Claim,
    above,
    all_of,
    mean_and_error,
    meets_standard,
    weighed,
)

from .replicates import at_smallest, mixed_in_all, pulled_to, replicates
from .tables import mean_lines, over_datasets

# The paper's words, as numbers.
SEVERE = 0.1  # a slope's distance from 1
LINEAR_R2 = 0.9
NEAR_ONE = 0.9

ON_SUBSTITUTE = "In one small fit to our substitute forest plots, which does not count,"


def judge(results: Results) -> list[Claim]:
    table, knots = results.table, results.settings()["design"]["knots"]
    real = results.record("forest_source")["kind"] != "stand-in"
    runs, forest = table("acceptance"), table("agreement_fits").query("sampler == 'hmc'")
    rates = over_datasets(runs, ["accept_w"])
    on_plots = forest.iloc[0] if real else None
    rises, decides = _trend_claims(rates, knots, paired_span_error(runs))
    main, fits = runs[runs["knots"] == knots], table("precision_fits").query("role != 'exact'")
    at_the_ends = fits[fits["omega"].isin([fits["omega"].min(), fits["omega"].max()])]
    exact = fits[fits["role"] == "check"]  # every replicate, since mu's rates need no pairing
    bias = bias_claim(table("precision_slopes"))
    trust = f"{without_unconverged(at_the_ends)} {narrow_standard(at_the_ends)}".strip()
    bias = bias._replace(
        found=f"{bias.found} {trust} {pull_of_prior(fits)}", caveat=f"{bias.caveat} {trust}".strip()
    )
    return [
        bias.resting_on(at_the_ends),
        rises.resting_on(main),
        decides.resting_on(runs),
        mu_claim(over_datasets(exact, ["accept_mu"]), on_plots).resting_on(exact),
        weights_claim(main, on_plots).resting_on(main),
    ]


def narrow_standard(fits: pd.DataFrame) -> str:
    mixed = mixed_in_all(fits[fits["role"] == "nested"])
    return (
        "We judge nested Laplace's convergence on the fitted line alone. In all quantities, the "
        f"standard is met by {mixed.sum()} of its {len(mixed)} fits."
    )


def without_unconverged(fits: pd.DataFrame) -> str:
    """Whether the fits that miss the standard are what decides the claim."""
    sound = fits[meets_standard(fits).groupby([fits["omega"], fits["dataset"]]).transform("all")]
    if len(sound) == len(fits) or sound["omega"].nunique() < fits["omega"].nunique():
        return ""
    lines = mean_lines(sound)
    first, claim = lines.sort_values("omega").iloc[0], bias_claim(lines)
    return (
        f"In the {first['datasets']:.0f} data sets whose fits converged at the smallest precision, "
        f"the logits shrink by {1 - first['slope']:.0%} and a straight line explains "
        f"{first['r2']:.0%} of the variance. On those the verdict would be "
        f'"{claim.verdict}". {claim.reason if claim.verdict != REPRODUCED else ""}'
    ).strip()


def pull_of_prior(fits: pd.DataFrame) -> str:
    both = replicates(fits)
    ends = pulled_to(both).iloc[[0, -1]]
    small, large = ("{:g} to between {:.2f} and {:.2f}".format(*row) for row in ends.itertuples())
    pull = (
        f"Our assumed prior pulls a true precision of {small}, and one of {large}. So the fits "
        "cover a narrower span than the data do, which may weaken the largest bias."
    )
    smallest = at_smallest(both)
    if len(smallest) < 3:
        return pull
    return (
        f"{pull} Over the {len(smallest)} data sets at the smallest, the slope's correlation with "
        f"the posterior precision is {smallest['slope'].corr(smallest['posterior_omega']):.2f}."
    )


def bias_claim(slopes: pd.DataFrame) -> Claim:
    """The paper's explanation puts the mode nearer to zero than the mean, so the logits shrink."""
    rows = slopes[slopes["reference"] == "hmc"].sort_values("omega")
    first, last = rows.iloc[0], rows.iloc[-1]
    bias, remaining = 1 - first["slope"], abs(1 - last["slope"])
    is_severe = above(bias, first["se"], SEVERE)
    fades = above(bias - remaining, math.hypot(first["se"], last["se"]), 0)
    is_linear = above(first["r2"], first["r2_se"], LINEAR_R2)
    found = (
        f"Against exact draws, the slope is {first['slope']:.2f} at the smallest precision and "
        f"{last['slope']:.2f} at the largest; 1 would mean no bias. At the smallest, a straight "
        f"line explains {first['r2']:.0%} of the variance."
    )
    if INCONCLUSIVE in (is_severe, fades):
        found += (
            f" The first slope has an error of {first['se']:.2f}, too much to settle the claim."
        )
    if is_linear == INCONCLUSIVE and is_severe != REPRODUCED:
        found += (
            f" The share that the line explains is too near our bar of {LINEAR_R2:.0%} to judge."
        )
    caveat = ""
    if is_severe == fades == REPRODUCED:
        caveat = (
            f"The logits shrink by {bias:.0%} at the smallest precision, with an error of "
            f"{100 * first['se']:.0f} points, and by {1 - last['slope']:.0%} at the largest."
        )
    if is_severe == fades == REPRODUCED != is_linear:
        found += (
            " So the bias is severe and fades, as the paper says. The verdict turns on our own "
            f"threshold of {LINEAR_R2:.0%} for the word linear."
        )
    return weighed(
        "nested-laplace-biased",
        "Nested Laplace has a linear bias, which is severe when the precision is small.",
        "The bias fades as the precision grows. The slopes are lost from our copy.",
        found,
        {
            f"the logits shrink by over {SEVERE:.0%} at the smallest precision (we measure "
            f"{bias:.0%}, with an error of {100 * first['se']:.0f} points)": is_severe,
            "the bias fades as the precision grows": fades,
            f"a straight line explains over {LINEAR_R2:.0%} of the variance": is_linear,
        },
        "precision_slopes.csv. Counted as reproduced if the mean slope at the smallest precision "
        f"is below {1 - SEVERE:g}, and further from 1 than at the largest. R squared must also "
        f"exceed {LINEAR_R2} there. Both thresholds are ours.",
        f"up to {rows['se'].max():.2f} in a slope",
    )._replace(caveat=caveat)


def paired_span_error(runs: pd.DataFrame) -> float | None:
    """Of the precision's effect on acceptance less the knots'. Every run shares the replicates."""
    if runs["dataset"].nunique() == 1:
        return None

    def span(factor: str) -> pd.Series:
        rates = runs.pivot_table("accept_w", "dataset", factor)
        return rates[rates.mean().idxmax()] - rates[rates.mean().idxmin()]

    return mean_and_error(span("omega") - span("knots"))[1]


def acceptance_claims(
    runs: pd.DataFrame, knots: int, forest: pd.Series | None, span_error: float | None = None
) -> list[Claim]:
    """`runs` has a row for each omega and number of knots; `forest` is the run on real plots."""
    return [*_trend_claims(runs, knots, span_error), mu_claim(runs[runs["knots"] == knots], forest)]


def _trend_claims(runs: pd.DataFrame, knots: int, span_error: float | None) -> list[Claim]:
    """How the weights' rate moves with the precision and with the number of knots."""
    main = runs[runs["knots"] == knots].sort_values("omega")
    rate, error = main["accept_w"].to_numpy(), main["accept_w_se"].to_numpy()
    steps = map(above, np.diff(rate), np.hypot(error[1:], error[:-1]), np.zeros(len(rate)))
    overall = above(rate[-1] - rate[0], math.hypot(error[0], error[-1]), 0)

    def spread(factor: str) -> tuple[float, float]:
        """The range of mean acceptance over one factor's levels, and its error."""
        levels = runs.groupby(factor)
        means = levels["accept_w"].mean()
        errors = levels["accept_w_se"].mean()  # the runs share their seeds, so none cancels
        return np.ptp(means), math.hypot(errors[means.idxmax()], errors[means.idxmin()])

    (by_omega, omega_error), (by_knots, knots_error) = spread("omega"), spread("knots")
    if span_error is None:
        span_error = math.hypot(omega_error, knots_error)
    matters_more = above(by_omega - by_knots, span_error, 0)
    rises, decides = (
        weighed(
            "acceptance-rises",
            "Proposals for the weights are accepted more often as the precision rises.",
            "The paper gives four rates, which are lost from our copy.",
            f"In the replicates that have every precision, {rate[0]:.0%} are accepted at the "
            f"smallest, and {rate[-1]:.0%} at the largest.",
            {
                "the rate rises from the smallest precision to the largest, with no clear fall "
                "between": DIFFERS if DIFFERS in steps else overall
            },
            "acceptance.csv. Counted as reproduced if the rate rises from the smallest precision "
            "to the largest, and falls at no step between.",
            f"up to {error.max():.3f} in a rate",
        ),
        weighed(
            "omega-not-knots",
            "The precision matters more to the acceptance rate than the number of knots does.",
            "The paper states this without numbers.",
            "Averaged over the numbers of knots, changing the precision moves the rate by "
            f"{100 * by_omega:.0f} percentage points. Averaged over the precisions, going from "
            f"{runs['knots'].min()} to {runs['knots'].max()} knots moves it by "
            f"{100 * by_knots:.0f}. The difference has an error of "
            f"{100 * span_error:.0f} points.",
            {"our span of precisions moves the rate further than our span of knots": matters_more},
            "acceptance.csv. Counted as reproduced if the precision moves the rate further. The "
            "two are compared within each replicate.",
            f"{100 * span_error:.1f} percentage points in the difference",
        ),
    )
    if runs["knots"].nunique() == 1:
        decides = decides._replace(verdict=NOT_COMPARABLE, reason="The knots were not varied.")
    else:
        decides = decides._replace(
            caveat=f"We compare precisions of {runs['omega'].min():g} to {runs['omega'].max():g} "
            f"with {runs['knots'].min()} to {runs['knots'].max()} knots. Their effects on the rate "
            f"differ by {100 * abs(by_omega - by_knots):.0f} points, with an error of "
            f"{100 * span_error:.0f}."
        )
    return [rises, decides]


def mu_claim(rates: pd.DataFrame, forest: pd.Series | None) -> Claim:
    """`rates` has a row for each precision; `forest` is the run on real plots."""
    rate, error = rates["accept_mu"], rates["accept_mu_se"]
    weakest = rates.loc[(rate - 2 * error.fillna(1)).idxmin()]
    least_clear = (
        f"{weakest['accept_mu']:.0%} at a precision of {weakest['omega']:g}, with an error of "
        f"{100 * weakest['accept_mu_se']:.0f} points"
    )
    found = (
        f"In the simulation, between {rate.min():.0%} and {rate.max():.0%} are accepted. The rate "
        f"that is least clearly over our threshold of {NEAR_ONE:.0%} is {least_clear}."
    )
    caveat = ""
    if forest is not None:
        found += _beside(f"{forest['accept_mu']:.0%} are accepted")
        if forest["accept_mu"] < NEAR_ONE:
            caveat = f"{ON_SUBSTITUTE} only {forest['accept_mu']:.0%} are."
    return weighed(
        "mu-acceptance",
        "Proposals for the mean logits are almost always accepted.",
        "The rates were near one in all of the paper's analyses.",
        found,
        {
            f"over {NEAR_ONE:.0%} are accepted at every precision of the simulation (the rate is "
            f"{least_clear})": all_of(
                above(*each, NEAR_ONE) for each in zip(rate, error, strict=True)
            )
        },
        "precision_fits.csv, agreement_fits.csv. Counted as reproduced if the simulation's rate is "
        f"over {NEAR_ONE:.0%} (our threshold) at every precision, over all of its replicates.",
        f"up to {error.max():.3f} in a rate",
    )._replace(caveat=caveat)


def _beside(result: str) -> str:
    """The paper speaks of its own analyses, and its plots could not be had."""
    return (
        f" In one fit to our substitute plots, with few knots, {result}. The paper reports the "
        "rates of its own analyses, and those plots are not its data, so they do not count."
    )


def weights_claim(runs: pd.DataFrame, forest: pd.Series | None) -> Claim:
    """`runs` has a row for each replicate and precision, at the design's number of knots."""
    gaps = runs[["accept_gamma", "accept_mu"]].min(axis=1) - runs["accept_w"]
    gap, error = mean_and_error(gaps.groupby(runs["dataset"]).mean())
    lowest, rates = int((gaps > 0).sum()), runs[["accept_w", "accept_gamma", "accept_mu"]]
    three = "{:.0%} for the weights, {:.0%} for the loadings and {:.0%} for the mean logits".format
    found = (
        f"The weights have the lowest rate in {lowest} of the simulation's {len(runs)} fits. The "
        f"mean rates are {three(*rates.mean())}."
    )
    caveat = ""
    if forest is not None:
        found += _beside(f"they are {three(*forest[rates.columns])}")
        if forest["accept_w"] > forest[rates.columns].min():
            caveat = f"{ON_SUBSTITUTE} they are not: the rates are {three(*forest[rates.columns])}."
    return weighed(
        "weights-accept-least",
        "Of the Laplace proposals, those for the weights are usually accepted least often.",
        "The paper says typically, from its authors' experience, without numbers.",
        found,
        {
            "their rate is the lowest in most fits of the simulation": all_of(
                [above(gap, error, 0), REPRODUCED if lowest > len(runs) / 2 else INCONCLUSIVE]
            )
        },
        "acceptance.csv, agreement_fits.csv. Counted as reproduced if the weights' rate is below "
        "those of the loadings and the mean logits, both on average and in over half of the "
        "simulation's fits. The range is left out, since its proposal is no Laplace approximation.",
        f"{100 * error:.1f} percentage points in the gap to the next lowest rate",
    )._replace(caveat=caveat)
