"""The algorithms of the course, as the library runs them. Start reading here.

    exponential_em     chapter 01    EM and Monte Carlo EM for the light bulbs
    ils                chapter 02    iterative least squares
    censored_em        chapter 03    EM for censored normal regression
    newton             chapter 04    the chain rule, and Newton-Raphson: plain and safe
    truncated_em       chapter 04    EM1, EM2 and the Weibull's EM, under left truncation
    weibull_newton     chapter 04    Newton-Raphson in the Weibull's shape alone
    bump               chapter 06    what a path says of its unit's lifetime; the next two use it
    degradation_mcem   chapter 06    Monte Carlo EM for degradation paths
    gibbs              chapter 07    the Gibbs sampler for the same model

Each holds steps. The loop that repeats a step is in `_core/driver.py`, and SQUAREM in `_core/squarem.py`.
Starting values, guards and the choice of a method belong to the models, `_lifetimes` and `degradation`.

Logarithms are natural, and `Array` is a NumPy array. The names here may change between releases.
Programs should call `fit` and `sample`.
"""
