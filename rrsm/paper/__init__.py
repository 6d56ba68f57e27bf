"""The paper's model and its Gibbs sampler, in NumPy and SciPy alone.

Read them in the book's order: `basis`, `priors` and `model` define the model; `conditionals`,
`proposal` and `laplace` sample from it; `skew` is the other proposal that the paper suggests.
"""
