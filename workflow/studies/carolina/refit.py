"""How the audit checks this study's tables."""

from compendium.accounts import Fits
from compendium.refits import Row
from compendium.results import Results
from studies.forest.refit import DEVIANCE, on_plots
from studies.precision.refit import RATES

from .compute import acceptance, in_state, score_rank


def again(results: Results, row: Row) -> Row:
    job = on_plots(results)
    job.params.agreement = {key: job.params.agreement[key] for key in ("knots", "rank")}
    plots = in_state(job)
    return score_rank(job, plots, row["rank"]) if "rank" in row else acceptance(job, plots)


TABLES = [Fits("carolina", again, DEVIANCE), Fits("carolina_acceptance", again, RATES)]
