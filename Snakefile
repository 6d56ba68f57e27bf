"""The compendium's DAG. Choose a profile with `--config profile=full`; the default is quick."""

import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.utils import min_version

min_version("9.0")

ROOT = Path(workflow.basedir)
sys.path.insert(0, str(ROOT / "workflow"))

from compendium import catalogue, settings

try:
    PROFILE, SETTINGS, PROVENANCE = settings.load(config)
except ValueError as error:
    raise WorkflowError(str(error)) from None
OUT = f"results/{PROFILE}"
SEED = {"seed": SETTINGS["seed"]}


report: "workflow/compendium/report.rst"


include: "workflow/compendium/jobs.smk"


for STUDY in catalogue.STUDIES.values():

    include: STUDY.folder / "rules.smk"


STUDY = None


include: "workflow/compendium/report.smk"


rule all:
    default_target: True
    input:
        rules.book.output,
