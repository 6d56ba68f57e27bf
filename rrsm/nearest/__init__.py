"""The default model: the nearest-neighbour (Vecchia) process.

`process` defines it, `sampler` draws from it, `stopping` says when that is enough, and
`predictor` predicts from it.
"""
