"""How the audit fits a sample of this study again."""

from __future__ import annotations

from functools import partial

from compendium.refits import (
    Refits,
    Sample,
)
from studies.precision.refit import refit


def refits(sample: Sample) -> Refits:
    for row in sample.rows(
        sample.results.table("skew_acceptance").query("proposal == 'skew-mh'"), 1
    ):
        yield partial(refit, sample.results, "skew_acceptance", row)
