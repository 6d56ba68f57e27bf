"""The claims of Cao, Kyriakidis and Goodchild (2011)."""

from __future__ import annotations

import pandas as pd

from compendium.results import Results
from compendium.verdicts import (
    DIFFERS,
    REPRODUCED,
    Claim,
    above,
    all_of,
    listed,
    mean_and_error,
    with_se,
    without_data,
)

JURA_COUNTS = {"kernel-logistic": 325, "bme": 311}
NEAR_COUNT = 7  # 2% of the 359 sites
OFTEN_INVALID = 0.01


def judge(results: Results) -> list[Claim]:
    scores, jura = results.table("truncated_scores"), results.table("jura_scores")
    stated = results.table("truncated_stated")
    accurate, alike, invalid = truncated_claims(scores)
    gains, excess = 100 * _over_bme(stated, "accuracy"), _over_bme(stated, "transiogram_error")
    tuned = " That is with both methods tuned. With the authors' stated settings"
    accurate = accurate._replace(
        found=f"{accurate.found}{tuned} the gain runs from {gains.min():.1f} to "
        f"{gains.max():.1f} points, by the range and by how their bandwidth is read."
    )
    alike = alike._replace(
        found=f"{alike.found}{tuned} its error is the smaller in {(excess < 0).sum()} of "
        f"{len(excess)} comparisons, so the verdict turns on the tuning."
        if (excess < 0).mean() > 0.5 and alike.verdict == DIFFERS
        else alike.found
    )
    return [accurate, alike, invalid, *(c._replace(any_size=True) for c in jura_claims(jura))]


def _over_bme(scores: pd.DataFrame, column: str) -> pd.Series:
    """The kernel model's mean less BME's, for each range and each reading of the bandwidth."""
    means = scores.pivot_table(column, "range", "method")
    return means.drop(columns="Kernel logistic").rsub(means["Kernel logistic"], axis=0).stack()


def truncated_claims(scores: pd.DataFrame) -> list[Claim]:
    wide = scores.pivot(index=["range", "dataset"], columns="method")
    ranges = listed(wide.index.unique("range"), 0)

    def paired(column: str, scale: float, digits: int) -> tuple[str, str, float]:
        gaps = scale * (wide[column]["kernel-logistic"] - wide[column]["bme"])
        by_range = [gap for _, gap in gaps.groupby("range")]
        verdict = all_of(above(*mean_and_error(gap), 0) for gap in by_range)
        texts = ", ".join(with_se(gap, digits) for gap in by_range)
        return f"{texts}, at ranges of {ranges} cells.", verdict, max(gap.sem() for gap in by_range)

    gain, more_accurate, gain_error = paired("accuracy", 100, 1)
    _, closer, fall_error = paired("transiogram_error", -1, 3)
    excess, errors = paired("transiogram_error", 1, 3)[0], wide["transiogram_error"].mean()
    outside = wide["outside"][["indicator-kriging", "indicator-cokriging"]]
    return [
        Claim(
            "kernel-more-accurate",
            "The kernel logistic model is more accurate than BME on truncated Gaussian maps.",
            "Their accuracies are 61% and 51%, on one map whose range is not given.",
            f"Its gain in accuracy over BME, in percentage points, is {gain}",
            more_accurate,
            "truncated_scores.csv. Counted as reproduced if the gain is positive at every range.",
            f"up to {gain_error:.2f} points",
        ),
        Claim(
            "kernel-transiograms",
            "The kernel logistic model reproduces the transiograms better than BME does.",
            "The authors judge this by eye.",
            f"Its root mean squared error averages {errors['kernel-logistic']:.3f}, and BME's "
            f"{errors['bme']:.3f}. Subtracting BME's from it leaves {excess}",
            closer,
            "truncated_scores.csv. Counted as reproduced if its error is smaller at every range.",
            f"up to {fall_error:.4f}",
        ),
        Claim(
            "kriging-invalid",
            "Indicator kriging and cokriging give probabilities outside 0 to 1.",
            "The authors state this without numbers.",
            "Over all the maps, kriging does so at {:.0%} of the unobserved cells, and cokriging "
            "at {:.0%}. By the range, kriging's share runs from {:.0%} to {:.0%}.".format(
                *outside.mean(),
                *outside["indicator-kriging"].groupby("range").mean().agg(["min", "max"]),
            ),
            all_of(above(*mean_and_error(outside[name]), OFTEN_INVALID) for name in outside),
            "truncated_scores.csv. Counted as reproduced if each does so at over "
            f"{OFTEN_INVALID:.0%} of the cells (our threshold).",
            f"up to {100 * outside.sem().max():.1f} points",
        ),
    ]


def jura_claims(scores: pd.DataFrame) -> list[Claim]:
    counts = (
        "jura-counts",
        "With the authors' settings, the kernel model and BME classify Jura as published.",
        "They are right at 325 and 311 of 359 sites, including the training sites.",
    )
    better = (
        "jura-held-out",
        "The kernel model predicts Jura better than BME.",
        "It leads by 14 of the 359 sites. The held-out sites are not scored by themselves.",
    )
    if scores.empty:
        return [without_data(*counts), without_data(*better)]
    rows = scores[scores["tuning"] == "published"].set_index("method")
    near = ((rows["correct"] - pd.Series(JURA_COUNTS)).abs() <= NEAR_COUNT).all()
    gain, error = rows.loc["kernel-logistic", ["over_bme", "over_bme_se"]]
    return [
        Claim(
            *counts,
            "Of the 359 sites, the kernel model is right at {:.0f}, and BME at {:.0f}.".format(
                *rows["correct"]
            ),
            REPRODUCED if near else DIFFERS,
            f"jura_scores.csv. Counted as reproduced if both counts are within {NEAR_COUNT} sites "
            "of the published ones (our threshold).",
            "none: nothing is drawn",
        ),
        Claim(
            *better,
            "Of 100 held-out sites, it is right at {:.0f}, and BME at {:.0f}.".format(
                *rows["correct_held_out"]
            ),
            above(gain, error, 0),
            "jura_scores.csv. Counted as reproduced if the kernel model leads at those sites.",
            f"none, but the difference of the two counts has a standard error of {error:.1f} sites",
        ),
    ]
