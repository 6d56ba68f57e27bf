"""The compendium's DAG. Choose a profile with `--config profile=full`; the default is quick."""

import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.utils import min_version

min_version("9.0")

ROOT = Path(workflow.basedir)
sys.path.insert(0, str(ROOT / "workflow" / "scripts"))

from compendium import catalogue, graph, settings

try:
    PROFILE, SETTINGS, PROVENANCE = settings.load(config)
except ValueError as error:
    raise WorkflowError(str(error)) from None
OUT = f"results/{PROFILE}"


report: "workflow/captions/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/precision.smk"
include: "workflow/rules/forest.smk"
include: "workflow/rules/exactness.smk"
include: "workflow/rules/tutorial.smk"
include: "workflow/rules/cases.smk"
include: "workflow/rules/beyond.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        rules.book.output,
