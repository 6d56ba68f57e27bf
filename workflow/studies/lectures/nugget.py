"""The lectures' table: the predictive process inflates the nugget; the modified one mends it."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd

from compendium.cases import Tables
from compendium.jobs import Job
from rrsm.related import gaussian

from .fitting import fit_and_score, rmse

TEST_SITES = 300


def nugget(job: Job, index: int) -> Tables:
    settings = job.params.lectures["nugget"]
    rng, count = np.random.default_rng(job.seed(f"lectures/nugget/{index}")), settings["sites"]
    coords = rng.random((count + TEST_SITES, 2))
    y, truth = gaussian.simulate(coords, seed=rng, **settings["truth"])
    sites = pd.DataFrame(coords[:count], columns=["x", "y"]).assign(truth=truth[:count])
    main, low_rank = settings["knots"][0], ("predictive", "modified-predictive")
    models = [("none", 0), ("convolution", main)]
    models += [(process, knots) for knots in settings["knots"] for process in low_rank]
    rows = []
    for process, knots in models:
        fit = partial(gaussian.fit, coords[:count], y[:count], process=process, knots=knots or None)
        name = f"nugget/{index}/{process}/{knots}"
        result, row = fit_and_score(job, name, fit, settings["sampling"], draws=100)
        for parameter, draws in result.posterior.items():
            lower, upper = np.quantile(draws, [0.025, 0.975])
            row |= {f"{parameter}_lower": lower, f"{parameter}_upper": upper}
            row[str(parameter)] = float(draws.mean())
        for target, values in (("value", y), ("surface", truth)):
            new = result.predict(coords[count:], noise=target == "value", draws=50)
            inside = (new["lower"] < values[count:]) & (values[count:] < new["upper"])
            row[f"coverage_{target}"] = float(inside.mean())
        fitted = result.fitted(draws=50)["mean"].values
        row |= {
            "rmse_new": rmse(new["mean"], truth[count:]),
            "rmse_fitted": rmse(fitted, truth[:count]),
            "variance_kept": fitted.var() / truth[:count].var(),
            "true_tau2": settings["truth"]["tau2"],
        }
        rows.append({"dataset": index, "process": process, "knots": knots, **row})
        if knots == main:
            sites[process] = fitted
    return {"lecture_table": rows} | ({"lecture_surfaces": sites.round(3)} if index == 1 else {})
