"""Worst ESS a second at the simulation's size: one chain on one core, a fifth of it warm-up."""

from __future__ import annotations

import time

import pandas as pd

from . import tools

DATASETS = 3
DRAWS = {"hmc": 1000, "laplace-mh": 10000, "numpyro": 800}


def measure() -> pd.DataFrame:
    tools.use_one_core()
    from . import nuts  # JAX counts the cores when it is imported

    tools.compile_sampler()
    rows = []
    for dataset in range(1, DATASETS + 1):
        model = tools.simulation_model(dataset)
        for sampler, draws in DRAWS.items():
            run = {"warmup": draws // 4, "draws": draws, "seed": dataset}
            if sampler == "numpyro":
                monitored, seconds = nuts.run(model, **run)
            else:
                started = time.perf_counter()
                monitored = tools.fit_model(model, sampler=sampler, chains=1, **run).monitored
                seconds = time.perf_counter() - started
            ess = tools.worst_ess(monitored)
            result = {"seconds": seconds, "ess": ess, "ess_per_second": ess / seconds}
            rows.append({"dataset": dataset, "sampler": sampler, **run, **result})
    table = pd.DataFrame(rows)
    ours = table[table["sampler"] == "hmc"].set_index("dataset")["ess_per_second"]
    return table.assign(hmc_advantage=table["dataset"].map(ours) / table["ess_per_second"])
