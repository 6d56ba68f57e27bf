"""Our two simpler models on the rivals' maps and splits. `held_out` reads their scores."""


def earlier_run(wildcards):
    own = SETTINGS["earlier_models"][wildcards.method]
    sampling = {} if wildcards.map in own["whole_on"] else pick(own, "chains", "warmup", "draws")
    return {"sampling": sampling, "most_sites": own["most_sites"]}


gather_scores(
    "earlier_models",
    score_methods(
        "earlier_model_fit",
        "compute.score_model",
        earlier_run,
        [(model, name) for name in COMPARED_MAPS for model in SETTINGS["earlier_models"]],
    ),
)

target(rules.earlier_models_table.output)
