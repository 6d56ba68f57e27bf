# Snakemake reads this by itself. Jobs that a kill left incomplete are done again unasked.
rerun-incomplete: true
