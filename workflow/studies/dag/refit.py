"""How the audit checks this study's tables."""

from compendium.accounts import Unchecked

TABLES = [Unchecked("dag", "lists the rules, which only a run of Snakemake reads")]
