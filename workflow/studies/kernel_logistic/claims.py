"""The claims of Cao, Kyriakidis and Goodchild (2011).

Each comparison with BME is judged under the authors' stated settings, and gives ours beside them.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from compendium.results import Results
from compendium.verdicts import (
    DIFFERS,
    INCONCLUSIVE,
    REPRODUCED,
    Claim,
    above,
    all_of,
    listed,
    mean_and_error,
    not_tested,
    weighed,
    within,
    without_data,
)

JURA_COUNTS = {"kernel-logistic": 325, "bme": 311}
NEAR_COUNT = 7  # 2% of the 359 sites
OFTEN_INVALID = 0.01
SIMILAR_AREA = 2  # a factor, in the mean area of a patch
UNTESTED = (
    not_tested(
        "kernel-boundaries",
        "The kernel model draws clearer boundaries than BME, and keeps small features.",
        "The authors judge this by eye, on their maps of Jura.",
        "The paper defines no measure of either, and we have devised none. The Jura data include "
        "a gridded map of the rocks, against which one could be taken.",
    ),
)


def judge(results: Results) -> list[Claim]:
    tuned, jura = results.table("truncated_scores"), results.table("jura_scores")
    return [
        *truncated_claims(results.table("truncated_stated"), tuned),
        invalid_claim(tuned),
        patches_claim(results.table("truncated_stated")),
        *(claim._replace(any_size=True) for claim in jura_claims(jura)),
        *UNTESTED,
    ]


def _over_bme(scores: pd.DataFrame, column: str) -> pd.DataFrame:
    """The kernel model's score less BME's on each map, with a column for each form of BME."""
    wide = scores.pivot(index=["range", "dataset"], columns="method", values=column)
    names = wide.columns.str.lower()
    kernel = wide.loc[:, names.str.startswith("kernel")].iloc[:, 0]
    return wide.loc[:, names.str.startswith("bme")].rsub(kernel, axis=0)


def _under_both_readings(gains: pd.DataFrame) -> str:
    """A verdict that turns on how we read the bandwidth is no verdict on the paper."""
    verdicts = {
        all_of(above(*mean_and_error(gain), 0) for _, gain in reading.groupby("range"))
        for _, reading in gains.items()
    }
    return verdicts.pop() if len(verdicts) == 1 else INCONCLUSIVE


def truncated_claims(stated: pd.DataFrame, tuned: pd.DataFrame) -> list[Claim]:
    def compared(column: str, scale: float, digits: int) -> tuple[str, str, str, str]:
        gains, retuned = (scale * _over_bme(table, column) for table in (stated, tuned))
        means = gains.groupby("range").mean()
        readings = " ".join(
            f"With the {str(name).partition(', ')[2].replace('sides', 'sides of the map')}, the "
            f"leads are {listed(row, digits)}."
            for name, row in means.items()
        )
        found = (
            f"at ranges of {listed(means.index, 0)} cells. A negative lead favours BME. The "
            f"authors' stated settings give BME's bandwidth no unit. {readings} With both "
            "methods tuned for each map, as the authors tuned them for theirs, they are "
            f"{listed(retuned.groupby('range').mean().iloc[:, 0], digits)}, and the verdict "
            f'would be "{_under_both_readings(retuned)}".'
        )
        rule = (
            "truncated_stated.csv, truncated_scores.csv. Counted as reproduced if the lead is "
            "positive at every range, under the stated settings. Its size is not judged. Both "
            "readings of the bandwidth must give the same verdict."
        )
        error = f"up to {gains.groupby('range').sem().max().max():.{digits + 1}f}"
        return found, _under_both_readings(gains), rule, error

    on_accuracy = compared("accuracy", 100, 1)
    on_transiograms = compared("transiogram_error", -1, 3)
    return [
        Claim(
            "kernel-more-accurate",
            "The kernel logistic model is more accurate than BME on truncated Gaussian maps.",
            "Their accuracies are 61% and 51%, on one map whose range is not given.",
            f"We measure its lead in accuracy, in percentage points, {on_accuracy[0]}",
            *on_accuracy[1:],
        ),
        Claim(
            "kernel-transiograms",
            "The kernel logistic model reproduces the transiograms better than BME does.",
            "The authors judge this by eye.",
            "We measure its lead, which is BME's root mean squared error less its own, "
            + on_transiograms[0],
            *on_transiograms[1:],
        ),
    ]


def patches_claim(stated: pd.DataFrame) -> Claim:
    about = (
        "kernel-patches",
        "BME draws patches that are too large, and the kernel model ones of about the true size.",
        "The authors judge this by eye, on one map.",
    )
    if "patch_ratio" not in stated:
        return not_tested(*about, "These tables hold no measure of the patches' sizes.")
    logs = stated.assign(log_ratio=np.log(stated["patch_ratio"]))
    kernel = logs[logs["method"] == "Kernel logistic"].groupby("range")["log_ratio"]
    ratios = np.exp(logs.pivot_table("log_ratio", "range", "method"))
    each = "; ".join(f"{listed(column, 1)} for {name}" for name, column in ratios.items())
    return weighed(
        *about,
        f"At ranges of {listed(ratios.index, 0)} cells, the mean area of a patch is these "
        f"multiples of the true one: {each}.",
        {
            "BME's patches are larger than the kernel model's": _under_both_readings(
                -_over_bme(logs, "log_ratio")
            ),
            "the kernel model's patches have the true area within a factor of "
            f"{SIMILAR_AREA}": all_of(
                within(*mean_and_error(values), np.log(SIMILAR_AREA)) for _, values in kernel
            ),
        },
        "truncated_stated.csv. Counted as reproduced if, at every range, BME's patches are the "
        "larger under both readings of its bandwidth, and the kernel model's are within a factor "
        f"of {SIMILAR_AREA} (our threshold) of the true mean area.",
        f"up to {kernel.sem().max():.2f} in the logarithm of a ratio",
    )


def invalid_claim(scores: pd.DataFrame) -> Claim:
    shares = scores.pivot(index=["range", "dataset"], columns="method", values="outside")
    outside = shares[["indicator-kriging", "indicator-cokriging"]]
    return Claim(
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
    )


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
    rows, tuned = (
        scores[scores["tuning"] == name].set_index("method").loc[list(JURA_COUNTS)]
        for name in ("published", "accuracy")
    )
    beside = " With both tuned for accuracy, the counts are {:.0f} and {:.0f}.".format
    near = ((rows["correct"] - pd.Series(JURA_COUNTS)).abs() <= NEAR_COUNT).all()
    gain, error = rows.loc["kernel-logistic", ["over_bme", "over_bme_se"]]
    return [
        Claim(
            *counts,
            "Of the 359 sites, the kernel model is right at {:.0f}, and BME at {:.0f}.".format(
                *rows["correct"]
            )
            + " The published counts are {} and {}, and we allow a gap of {} in each.".format(
                *JURA_COUNTS.values(), NEAR_COUNT
            )
            + beside(*tuned["correct"]),
            REPRODUCED if near else DIFFERS,
            f"jura_scores.csv. Counted as reproduced if both counts are within {NEAR_COUNT} sites "
            "of the published ones (our threshold). The paper gives BME's bandwidth no unit, and "
            "we assume kilometres.",
            "none: nothing is drawn",
        ),
        Claim(
            *better,
            "Of 100 held-out sites, it is right at {:.0f}, and BME at {:.0f}.".format(
                *rows["correct_held_out"]
            )
            + beside(*tuned["correct_held_out"]),
            above(gain, error, 0),
            "jura_scores.csv. Counted as reproduced if the kernel model leads at those sites, "
            "under the stated settings.",
            f"none, but the difference of the two counts has a standard error of {error:.1f} sites",
        ),
    ]
