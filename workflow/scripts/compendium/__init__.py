"""What the workflow's scripts share. The library `rrsm` knows nothing of this."""
