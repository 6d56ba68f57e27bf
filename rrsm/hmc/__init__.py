"""The fast exact sampler of the models on knots, and their extensions. Start at `sampler`.

Its step has `explorer` move on the surrogate, and `exact` test the result. `warmup` tunes it.
`mesh` and `residual` extend the paper's model, and `predictor` predicts from any model on knots.
`monitor` judges their chains, and `family` offers them all to `rrsm.fit`.
"""
