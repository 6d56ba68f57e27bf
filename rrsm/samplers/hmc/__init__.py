"""The fast exact sampler. Start reading at `sampler`."""
