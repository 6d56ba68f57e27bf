"""How the audit checks this study's tables."""

from compendium.accounts import Fits, Rebuilt, by_rule
from compendium.refits import Row, job_with
from compendium.results import Results

from .compute import CLASSES, SIDE, fit_dataset
from .tables import coverage

STEP = 1 / (CLASSES * SIDE**2)  # one interval more or fewer


def again(results: Results, row: Row) -> Row:
    dataset = int(row["fit"].split("/")[-1])
    return fit_dataset(job_with(results, "area_shares"), row["truth"], dataset)


TABLES = [
    Fits("area_shares_fits", again, {"width": 0, "joint": STEP}, samplers=["default"]),
    Rebuilt("area_shares", lambda r: by_rule(coverage, {"fits": r.table("area_shares_fits")})),
]
