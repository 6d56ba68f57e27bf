"""The default model: the nearest-neighbour (Vecchia) process.

`process` defines it, `sampler` draws from it, `monitor` and `stopping` say when that is enough,
and `predictor` predicts from it. The rest of the library reaches them through `family` alone.
"""
