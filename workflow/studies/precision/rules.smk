"""Section 3.2 of the paper: how good the Laplace approximation is. Figure 2."""

PRECISION = SETTINGS["precision"]
OMEGAS = sorted(float(omega) for omega in PRECISION["omegas"])

job(
    "precision_fit",
    "compute.compare_samplers",
    output={
        "logits": OUT + "/precision/logits_{omega}.npz",
        "table": OUT + "/precision/fits_{omega}.csv",
    },
    params={
        **SEED,
        "design": DESIGN,
        "precision": pick(PRECISION, "datasets", "warmup", "draws", "check", "nested", "knots"),
    },
    gb=3,
    minutes=90,
    cost=12,
)

job(
    "precision_further",
    "compute.further_dataset",
    output=OUT + "/precision/further_{omega}_{first}.csv",
    params={**SEED, "design": DESIGN, "precision": pick(PRECISION, "check", "nested", "knots")},
    gb=3,
    minutes=45,
    cost=6,
)

job(
    "precision_knots",
    "compute.vary_knots",
    output=OUT + "/precision/knots_{knots}.csv",
    params={
        **SEED,
        "design": DESIGN,
        "precision": pick(PRECISION, "omegas", "datasets", "check", "knots"),
    },
    minutes=60,
    literal=180,
    cost=6,
)

job(
    "figure_2",
    "tables.figure_2",
    input={
        "logits": expand(rules.precision_fit.output.logits, omega=OMEGAS),
        "fits": expand(rules.precision_fit.output.table, omega=OMEGAS),
        "further": expand(
            rules.precision_further.output,
            omega=[OMEGAS[0], OMEGAS[-1]],
            first=range(PRECISION["datasets"] + 1, PRECISION["bias_datasets"] + 1),
        ),
    },
    output={
        **figure("fig2_nested_laplace"),
        "slopes": table("precision_slopes"),
        "fits": table("precision_fits"),
    },
)

job(
    "figure_acceptance",
    "tables.acceptance",
    input=[
        *expand(rules.precision_fit.output.table, omega=OMEGAS),
        *expand(
            rules.precision_knots.output,
            knots=[count for count in PRECISION["knots"]["counts"] if count != DESIGN["knots"]],
        ),
    ],
    output=figure("acceptance"),
)

target(rules.figure_2.output, rules.figure_acceptance.output)
