"""Skew-normal proposals, beside the Gaussian ones of Figure 2."""

job(
    "skew_fit",
    "compute.fit_skew",
    output=OUT + "/precision/skew_{omega}.csv",
    params={**SEED, "design": DESIGN, "precision": pick(PRECISION, "datasets", "check", "knots")},
    minutes=30,
    cost=10,
)

job(
    "figure_skew",
    "compute.tabulate",
    input=expand([rules.precision_fit.output.table, *rules.skew_fit.output], omega=OMEGAS),
    output=figure("skew_acceptance"),
)

target(rules.figure_skew.output)
