"""Our own checks that `hmc` samples the paper's posterior."""

from compendium.calibration import SCENARIOS

AGREEMENT = SETTINGS["agreement"]


rule calibration_fit:
    output:
        f"{OUT}/calibration/{{scenario}}_{{first}}-{{last}}.csv",
    params:
        seed=SETTINGS["seed"],
        settings=pick(SETTINGS["calibration"], "sites", "knots", "warmup", "thin"),
    resources:
        **needs(minutes=20),
    log:
        record("calibration_fit/{scenario}_{first}-{last}"),
    benchmark:
        usage("calibration_fit/{scenario}_{first}-{last}")
    script:
        "../scripts/calibration_fit.py"


rule figure_calibration:
    input:
        expand(
            f"{OUT}/calibration/{{scenario}}_{{batch}}.csv",
            scenario=SCENARIOS,
            batch=batches("calibration"),
        ),
    output:
        **figure("calibration"),
        tests=table("calibration_tests"),
    params:
        label=SETTINGS["label"],
    resources:
        **needs(),
    log:
        record("figure_calibration"),
    benchmark:
        usage("figure_calibration")
    script:
        "../scripts/figure_calibration.py"


rule agreement_fit:
    input:
        plots=PLOTS,
    output:
        summary=f"{OUT}/agreement/summary_{{sampler}}.csv",
        fit=f"{OUT}/agreement/fit_{{sampler}}.csv",
    params:
        seed=SETTINGS["seed"],
        priors=FOREST["priors"],
        **pick(AGREEMENT, "knots", "rank"),
        draws=lambda job: AGREEMENT["hmc_draws" if job.sampler == "hmc" else "laplace_draws"],
    resources:
        **needs(minutes=20),
    log:
        record("agreement_fit/{sampler}"),
    benchmark:
        usage("agreement_fit/{sampler}")
    script:
        "../scripts/agreement_fit.py"


rule figure_agreement:
    input:
        summaries=expand(rules.agreement_fit.output.summary, sampler=["hmc", "laplace-mh"]),
        fits=expand(rules.agreement_fit.output.fit, sampler=["hmc", "laplace-mh"]),
        source=SOURCE,
    output:
        **figure("agreement"),
        fits=table("agreement_fits"),
    params:
        label=SETTINGS["label"],
    resources:
        **needs(),
    log:
        record("figure_agreement"),
    benchmark:
        usage("figure_agreement")
    script:
        "../scripts/figure_agreement.py"


rule exactness:
    input:
        rules.figure_calibration.output,
        rules.figure_agreement.output,
