"""Section 3.2 of the paper: how good the Laplace approximation is. Figure 2."""

PRECISION = SETTINGS["precision"]
OMEGAS = sorted(float(omega) for omega in PRECISION["omegas"])
ONE_CHAIN = {"chains": 1, **pick(PRECISION, "warmup", "draws")}


rule precision_fit:
    output:
        logits=f"{OUT}/precision/logits_{{omega}}.npz",
        table=f"{OUT}/precision/fits_{{omega}}.csv",
    params:
        seed=SETTINGS["seed"],
        design=SETTINGS["design"],
        samplings={
            "exact": {"sampler": "laplace-mh", **ONE_CHAIN},
            "nested": {"sampler": "nested-laplace", **ONE_CHAIN},
            "check": PRECISION["check"],
        },
    resources:
        **needs(minutes=30),
    log:
        record("precision_fit/{omega}"),
    benchmark:
        usage("precision_fit/{omega}")
    script:
        "../scripts/precision_fit.py"


rule precision_knots:
    output:
        f"{OUT}/precision/knots_{{knots}}.csv",
    params:
        seed=SETTINGS["seed"],
        design=SETTINGS["design"],
        omegas=OMEGAS,
        sampling={"sampler": "laplace-mh", "chains": 1, **pick(PRECISION["knots"], "warmup", "draws")},
    resources:
        **needs(minutes=15, literal=180),
    log:
        record("precision_knots/{knots}"),
    benchmark:
        usage("precision_knots/{knots}")
    script:
        "../scripts/precision_knots.py"


rule figure_2:
    input:
        logits=expand(rules.precision_fit.output.logits, omega=OMEGAS),
        fits=expand(rules.precision_fit.output.table, omega=OMEGAS),
    output:
        **figure("fig2_nested_laplace"),
        slopes=table("precision_slopes"),
        fits=table("precision_fits"),
    params:
        label=SETTINGS["label"],
    resources:
        **needs(),
    log:
        record("figure_2"),
    benchmark:
        usage("figure_2")
    script:
        "../scripts/figure_2.py"


rule figure_acceptance:
    input:
        expand(rules.precision_fit.output.table, omega=OMEGAS),
        expand(
            rules.precision_knots.output,
            knots=[k for k in PRECISION["knots"]["counts"] if k != SETTINGS["design"]["knots"]],
        ),
    output:
        **figure("acceptance"),
    params:
        label=SETTINGS["label"],
    resources:
        **needs(),
    log:
        record("figure_acceptance"),
    benchmark:
        usage("figure_acceptance")
    script:
        "../scripts/figure_acceptance.py"


rule figure_sketch:
    output:
        **figure("laplace_sketch"),
    params:
        label="",
    resources:
        **needs(),
    log:
        record("figure_sketch"),
    benchmark:
        usage("figure_sketch")
    script:
        "../scripts/figure_sketch.py"


rule sketch:
    input:
        rules.figure_sketch.output,


rule precision:
    input:
        rules.figure_2.output,
        rules.figure_acceptance.output,
