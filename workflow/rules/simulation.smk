"""Section 3.1 of the paper: choosing the rank. Figure 1."""


rule simulation_data:
    output:
        f"{OUT}/simulation/data_{{first}}-{{last}}.npz",
    params:
        seed=SETTINGS["seed"],
        design=SETTINGS["design"],
    resources:
        **needs(),
    log:
        record("simulation_data/{first}-{last}"),
    benchmark:
        usage("simulation_data/{first}-{last}")
    script:
        "../scripts/simulation_data.py"


rule simulation_fit:
    input:
        rules.simulation_data.output,
    output:
        f"{OUT}/simulation/scores_{{first}}-{{last}}.csv",
    params:
        seed=SETTINGS["seed"],
        priors=SETTINGS["design"]["priors"],
        ranks=SETTINGS["simulation"]["ranks"],
        sampling=SETTINGS["simulation"]["sampling"],
        draws=SETTINGS["simulation"]["test_draws"],
    resources:
        **needs(minutes=20, literal=60),
    log:
        record("simulation_fit/{first}-{last}"),
    benchmark:
        usage("simulation_fit/{first}-{last}")
    script:
        "../scripts/simulation_fit.py"


rule figure_1:
    input:
        expand(f"{OUT}/simulation/scores_{{batch}}.csv", batch=batches("simulation")),
    output:
        **figure("fig1_rank_selection"),
        fits=table("simulation_fits"),
    params:
        true_rank=SETTINGS["design"]["rank"],
        label=SETTINGS["label"],
    resources:
        **needs(),
    log:
        record("figure_1"),
    benchmark:
        usage("figure_1")
    script:
        "../scripts/figure_1.py"


rule simulation:
    input:
        rules.figure_1.output,
