"""How the audit checks this study's tables."""

from compendium.accounts import Fits, Rebuilt, by_rule
from compendium.refits import Row, job_with
from compendium.results import Results

from .compute import STUDIES, fit_variant
from .tables import recovery


def again(results: Results, row: Row) -> Row:
    (variant,) = (v for v in STUDIES[row["study"]] if v[:2] == (row["curve"], row["size"]))
    dataset = int(row["fit"].split("/")[-1])
    return fit_variant(job_with(results, "recovery"), row["study"], variant, dataset)


TABLES = [
    Fits("recovery_fits", again, {"rmse": 0, "coverage": 1 / 750}),  # of 250 sites by 3 logits
    Rebuilt("recovery", lambda r: by_rule(recovery, {"fits": r.table("recovery_fits")})),
]
