"""The manual's tutorial, run for real so that the book shows true output."""

TRANSCRIPT = f"{OUT}/tables/tutorial.json"

if workflow.is_main_process:
    search.retire_substitute(Path(TRANSCRIPT), ["jura.rda"])


rule tutorial_commands:
    output:
        transcript=TRANSCRIPT,
        picture=f"{OUT}/figures/tutorial_map.png",
    params:
        **SETTINGS["tutorial"],
    threads: 2
    resources:
        **needs(minutes=20),
    log:
        record("tutorial_commands"),
    benchmark:
        usage("tutorial_commands")
    script:
        "../scripts/tutorial.py"


rule tutorial:
    input:
        rules.tutorial_commands.output,
