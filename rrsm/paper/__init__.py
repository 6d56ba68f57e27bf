"""The paper's model and its Gibbs sampler, in NumPy and SciPy alone.

Read the modules in this order, each beside its part of the book:

    Chapter "The model"
      basis         B and Q, from the range            "From the data down"
      priors        the priors' settings               "Priors"
      model         the data, unknowns and likelihood  "From the data down"
    Chapter "The paper's sampler"
      proposal      Newton's method, draw and test     "The Laplace approximation"
      conditionals  the densities of w_j, gamma, mu    "Gradients and Hessians"
      laplace       the cycle over the five blocks     "The two easy blocks", "One cycle"

`skew` is a further proposal that the paper suggests, and can be left for last. The book's table of
symbols gives each symbol's name in the code. `rrsm.model` adds the extensions to `PaperModel`.
"""
