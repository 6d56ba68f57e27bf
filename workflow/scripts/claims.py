"""Judge each of the paper's claims, and gather every fit's diagnostics."""

from pathlib import Path

import pandas as pd
from compendium import verdicts
from compendium.fits import DIAGNOSTICS
from compendium.jobs import Job, read_json, read_table, run, write_table

WITH_FITS = (
    "simulation_fits",
    "precision_fits",
    "acceptance",
    "fig4_ternary_search",
    "agreement_fits",
    "calibration",
)


def main(job: Job) -> None:
    files = {Path(path).name: path for path in job.input}

    def table(name: str) -> pd.DataFrame:
        return read_table(files[f"{name}.csv"])

    real = read_json(files["forest_source.json"])["kind"] != "stand-in"
    on_plots = table("agreement_fits").set_index("sampler").loc["laplace-mh"] if real else None
    claims = [
        *verdicts.rank_claims(
            table("simulation_fits"), job.params.true_rank, job.params.test_sites
        ),
        verdicts.bias_claim(table("precision_slopes")),
        *verdicts.acceptance_claims(table("acceptance"), job.params.knots, on_plots),
        verdicts.cost_claim(table("cycle_time"), real),
        verdicts.search_claim(table("fig4_ternary_search"), job.params.search, real),
    ]
    rows = pd.DataFrame(claims)
    rows.insert(1, "paper", "reduced-rank")
    write_table(rows, job.output.claims)
    fits = pd.concat([table(name)[DIAGNOSTICS] for name in WITH_FITS]).drop_duplicates("fit")
    write_table(fits, job.output.convergence)


run(main, globals())
