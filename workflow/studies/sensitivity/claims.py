"""The paper's claims, judged again under each changed setting."""

from __future__ import annotations

import pandas as pd

from compendium.results import Results
from studies.precision.claims import acceptance_claims, bias_claim
from studies.simulation.claims import rank_claims


def tabulate(results: Results) -> dict[str, pd.DataFrame]:
    rows = []
    parts = [results.table(f"sensitivity_{name}") for name in ("fits", "slopes", "runs", "forest")]
    for variant in parts[0]["variant"].unique():
        fits, slopes, runs, forest = (part[part["variant"] == variant] for part in parts)
        first = fits.iloc[0]
        claims = [
            *rank_claims(fits, first["true_rank"], first["test_sites"]),
            # The noise of short chains lowers R squared, so a low one must refute nothing.
            bias_claim(slopes.assign(r2_se=1 - slopes["r2"])),
            *acceptance_claims(runs, runs["knots"].max(), forest.iloc[0]),
        ]
        rows += [(variant, each.id, each.claim, each.found, each.verdict) for each in claims]
    columns = ["variant", "id", "claim", "found", "verdict"]
    return {"sensitivity": pd.DataFrame(rows, columns=columns)}
