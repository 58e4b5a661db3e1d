# ---
# jupyter:
#   jupytext:
#     cell_metadata_filter: tags,slideshow,jupyter,-all
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # A thesis chapter: estimation from degradation paths
#
# This chapter, whose author we do not know, gives a Monte Carlo EM (MCEM), a bootstrap and a Gibbs sampler
# for lifetimes that are never seen. It prints no data and no results, so it has no rows in the ledger. We
# check its proof and its formulas in order, and run its algorithms on **simulated** data.
# [Chapter 06](../06_degradation_mcem.ipynb) and [chapter 07](../07_degradation_gibbs.ipynb) teach the
# algorithms and their repairs.
#
# **Finding.** The proof has a flaw that is easily repaired, and the M-step has three misprints; `as_printed`
# keeps the one that can be run. With those mended the algorithms are valid in the limit, but at practical
# sizes they can be far from the answer. The thesis foresees part of this, and promises a modification in its
# next chapter, which we have not seen.

# %% [markdown] tags=["setup"]
# *To run this notebook* you need the `latentlife` package and the course's `data` folder. If you have only
# this file, get the project, and run `pip install .` in it and then `latentlife new my-course`.
# Move this file to `my-course/notebooks/sources`, and start `jupyter lab` in `my-course`.

# %% tags=["parameters"]
seed = 1
replicates = 40  # bootstrap samples
draws = 1000  # for each unit in an E-step
iterations = 100  # of each MCEM run; the thesis gives no stopping rule
sweeps = 2000  # kept from each Gibbs chain
as_printed = False  # True leaves the conditional variance out of the update of σ²
output_dir = "../../build"
data_dir = "../../data"

# %%
import warnings
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator, NullFormatter
from scipy import integrate, stats

import latentlife as ll
from latentlife import degradation
from latentlife.course import Replication

source = Replication("degradation-thesis", output_dir, data_dir)
rng = np.random.default_rng(seed)

# %% [markdown]
# ## The model and our data
#
# Unit $i$ has an exponential lifetime $T_i$ with rate $\lambda_i = \alpha_0 e^{\alpha_1 x_i}$. Its
# measurements are $Y_{ij} \sim N(\beta_0 + \beta_1 t_{ij}/T_i, \sigma^2)$. At the last one, at time $c$, we
# learn whether it is still working. The thesis writes $W$ for the stress $x$, and $Z$ for that outcome.
#
# The likelihood is one integral a unit, so the library can maximise it by quadrature. That maximum-likelihood
# estimate (MLE) is our yardstick.

# %%
paths = degradation.read_paths(f"{data_dir}/degradation_60.csv")
mle = degradation.fit(paths, "stress")
top, stress = mle.params.to_numpy(), paths.units["stress"].to_numpy()
t = np.unique(paths.measurements["time"])  # all units share one schedule
mle


# %%
def arrays(paths):
    """The measurements, one row a unit, and the outcomes."""
    wide = paths.measurements.pivot(index="unit", columns="time", values="measurement")
    return wide.to_numpy(), paths.units["working"].to_numpy() == 1


Y, working = arrays(paths)


# %%
def posterior_parts(theta, Y):
    """Each unit's rate, and the centre and width of its measurements' Gaussian factor in u = 1/T."""
    alpha0, alpha1, beta0, beta1, sigma = theta
    rate = alpha0 * np.exp(alpha1 * stress)
    return rate, (Y - beta0) @ t / (beta1 * t @ t), sigma / abs(beta1) / np.sqrt(t @ t)


# %% [markdown]
# ## §5.1: do the E-step's expectations exist?
#
# The E-step needs the integral of $g(T)$ times the prior times the measurements' likelihood, for $g(T) = 1$,
# $T$, $1/T$ and $1/T^2$. Put $u = 1/T$, which the thesis calls $S$. The measurements then give a normal
# density $p(u)$, and each integral is at most a constant times
#
# $$\int_0^\infty u^{-k} e^{-\lambda/u} \, p(u) \, du, \qquad k = 2, 3, 1, 0 \text{ for the four } g.$$
#
# So far the proof is right. It then drops the factor $e^{-\lambda/u}$, and says that what is left is finite.
# **That is the flaw.** A normal density is positive at $u = 0$, and $u^{-k}$ cannot be integrated there for
# $k \ge 1$. Only $g(T) = 1/T^2$ survives.
#
# **The repair is to keep the factor.** For $k > 0$ the function $u^{-k} e^{-\lambda/u}$ is greatest at
# $u = \lambda/k$, and for $k = 0$ it is below 1. Since $p$ integrates to at most 1,
#
# $$\int_0^\infty u^{-k} e^{-\lambda/u} \, p(u) \, du \le \left( \frac{k}{e \lambda} \right)^k < \infty,$$
#
# with $0^0 = 1$. The denominator of each expectation is the integral of a positive function, so it is not
# zero, and the thesis's conclusion stands. To see the flaw in numbers, we take the unit with the flattest
# path, and integrate from ever smaller $\varepsilon$.

# %%
rates, centres, width = posterior_parts(top, Y)
flattest = np.abs(centres).argmin()


# %%
def integral(k, rate, epsilon):
    def integrand(v):  # in v = log u
        return np.exp((1 - k) * v - rate * np.exp(-v)) * stats.norm.pdf(np.exp(v), centres[flattest], width)

    grid = np.linspace(np.log(epsilon), 1, 4001)
    return integrate.simpson(integrand(grid), x=grid)


# %%
rows = {}
for g, k in {"1": 2, "T": 3, "1/T": 1, "1/T²": 0}.items():
    rows[g] = {
        (form, f"ε = {epsilon:.0e}"): integral(k, rate, epsilon)
        for form, rate in [("Factor dropped", 0), ("Factor kept", rates[flattest])]
        for epsilon in [1e-3, 1e-6, 1e-9]
    } | {("Repaired", "bound"): (k / np.e / rates[flattest]) ** k}

# %%
caption = "Our addition: the proof's last integral from ε, for one simulated unit."
table = pd.DataFrame(rows).T.rename_axis("g(T)")
layout = table.T.add_prefix("g(T) = ")
source.table(table, "existence", caption, ".3g", printed_as="§5.1, existence proof", layout=layout)

# %% [markdown]
# Without the factor three of the four integrals grow without limit. With it they settle, below the bound.
#
# ## §5.1: the E-step (5.3)
#
# The thesis draws lifetimes from the prior, truncated by the outcome, and weights each by the measurements'
# likelihood. We work with the weights' logarithms; as a plain product they can all round to zero.


# %%
def draw_lifetimes(rate, working, size):
    """Beyond the last time for a working unit, and before it for a failed one."""
    begin, mass = np.where(working, t[-1], 0), np.where(working, 1, -np.expm1(-rate * t[-1]))
    return begin - np.log1p(-mass * rng.random((size, len(rate)))) / rate


# %%
def e_step(theta, Y, working, size):
    """Weighted means of T, u and u², and each unit's effective sample size."""
    rate, centre, width = posterior_parts(theta, Y)
    T = draw_lifetimes(rate, working, size)
    log_weight = -((1 / T - centre) ** 2) / (2 * width**2)
    weight = np.exp(np.maximum(log_weight - log_weight.max(axis=0), -100))  # the floor avoids slow underflow
    weight /= weight.sum(axis=0)
    life, u, u2 = (np.sum(weight * value, axis=0) for value in (T, 1 / T, 1 / T**2))
    return life, u, u2, 1 / np.sum(weight**2, axis=0)


# %%
effective = e_step(top, Y, working, draws)[-1]
print(f"effective draws out of {draws}: {np.median(effective):.0f} for the median unit")
print(f"and {effective[centres.argmax()]:.0f} for the steepest")

# %% [markdown]
# The steepest unit's lifetime is pinned down so sharply that its average rests on a single draw, or nearly.
# The thesis warns that (5.3) may work poorly with many measurements. Here it does so with five.
#
# ## §5.1: the M-step
#
# Our copy, a text conversion, has three misprints.
#
# | Where | As printed | Should be |
# | --- | --- | --- |
# | (5.2), cross term | $\beta_0 \beta_1 Y_{ij} E[t_{ij}/T_i]/\sigma^2$ | $\beta_1 (Y_{ij} - \beta_0) E[t_{ij}/T_i]/\sigma^2$ |
# | (5.4), first equation | $\sum_i E[T_i] e^{\alpha_1 x_i} = 0$ | $\sum_i E[T_i] e^{\alpha_1 x_i} = n/\alpha_0$, for $n$ units |
# | the update of $\sigma^2$ | squared residuals at $E[t_{ij}/T_i]$ | the same, plus $\beta_1^2 \operatorname{Var}(t_{ij}/T_i)$ |
#
# The first does no harm, as the printed solutions for $\beta_0$ and $\beta_1$ follow from the right term. The
# second has no solution, so anyone who codes it must mend it. The third can be run, and changes the answer.


# %%
def alpha_step(life):
    """(5.4), mended. Our stress is 0 or 1, so its solution has a formula."""
    low, high = 1 / life[stress == 0].mean(), 1 / life[stress == 1].mean()
    return low, np.log(high / low)


# %%
def mcem_step(theta, Y, working, size=draws, omit_variance=as_printed):
    life, u, u2, _ = e_step(theta, Y, working, size)
    cross, square, product = t.sum() * u.sum(), t @ t * u2.sum(), u @ Y @ t
    beta0 = (Y.sum() * square - cross * product) / (Y.size * square - cross**2)
    beta1 = (Y.size * product - cross * Y.sum()) / (Y.size * square - cross**2)
    variance = 0 if omit_variance else beta1**2 * (t @ t) * np.sum(u2 - u**2)
    squares = np.sum((Y - beta0 - beta1 * np.outer(u, t)) ** 2) + variance
    return *alpha_step(life), beta0, beta1, np.sqrt(squares / Y.size)


# %% [markdown]
# The MLE is a fixed point of a correct EM step. We take one step from it, with so many draws that the E-step
# is nearly exact.

# %%
symbols = ["α0", "α1", "β0", "β1", "σ"]
steps = {"MLE": top, "one step, mended": mcem_step(top, Y, working, 50_000, False)}
steps["one step, σ² as printed"] = mcem_step(top, Y, working, 50_000, True)
caption = "Our addition: one step from the MLE, with 50,000 draws a unit, on simulated data."
source.table(pd.DataFrame(steps, symbols).T, "m_step", caption, 3, printed_as="§5.1, M-step")

# %% [markdown]
# The mended step stays put, but for Monte Carlo error. The printed one makes $\sigma$ too small.
#
# ## §5.1: the whole algorithm
#
# We run it from the MLE, and from points that have half and one and a half times its $\beta_1$, with
# $\alpha_0$ rescaled so that the paths' slopes are unchanged.


# %%
def mcem(start, Y, working):
    step = partial(mcem_step, Y=Y, working=working)
    return ll.iterate(step, start, names=symbols, max_iter=iterations, stop=lambda *_: False)


# %%
runs = {factor: mcem(top * [1 / factor, 1, 1, factor, 1], Y, working) for factor in [0.5, 1, 1.5]}
version = "As printed: σ² omits" if as_printed else "Corrected: σ² includes"
version += " the conditional variance."

# %% jupyter={"source_hidden": true}
fig, axes = plt.subplots(1, 2)
for ax, name, symbol, best in zip(axes, ["β1", "σ"], ["β₁", "σ"], top[3:]):
    for (factor, run), style in zip(runs.items(), ["-", "-.", ":"]):
        ax.plot(run.trace[name], style, lw=1.4, label=f"from {factor:g} × MLE")
    ax.axhline(best, color="black", ls="--", lw=1.2, label="MLE")
    ax.set(xlabel="Iteration", ylabel=f"{symbol} (measurement units)")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=4)
source.figure(
    fig,
    "mcem",
    f"Our addition: the thesis's MCEM on simulated data, {draws:,} draws a unit. {version}",
    printed_as="§5.1, MCEM",
)

# %%
ends = pd.DataFrame(
    {f"from {factor:g} × MLE": run.final for factor, run in runs.items()} | {"MLE": top}, symbols
).T
ends["log-likelihood"] = [degradation.log_likelihood(paths, theta, "stress") for theta in ends.to_numpy()]
caption = f"Our addition: where MCEM is after {iterations} iterations, on simulated data. {version}"
source.table(
    ends, "mcem", caption, dict.fromkeys(symbols, 2) | {"log-likelihood": 1}, printed_as="§5.1, MCEM"
)

# %% [markdown]
# Even the run that begins at the maximum leaves it. This data set has one very steep unit, though, so it may
# be a hard case. The bootstrap will show the algorithm on many others.
#
# ## §5.1: the bootstrap
#
# The thesis simulates new experiments from the estimate $\hat\theta$, refits each by the same MCEM, and takes
# the root mean square distance from $\hat\theta$ as the standard error. We give it the best chance:
# $\hat\theta$ is the true MLE, and each refit starts there. Every sample is also refitted by quadrature.

# %%
samples = [
    degradation.simulate(top, t, len(Y), covariate={"stress": stress}, seed=rng) for _ in range(replicates)
]
refits = np.array([mcem(top, *arrays(sample)).path for sample in samples])  # sample, iteration, parameter
with warnings.catch_warnings(action="ignore"):  # they concern standard errors, which we do not use
    exactly = np.array([degradation.fit(sample, "stress").params for sample in samples])

# %%
estimates = {
    f"MCEM, stopped at iteration {k}": refits[:, k] for k in [1, max(iterations // 10, 1), iterations]
}
estimates["quadrature"] = exactly
errors = {
    f"bootstrap by {name}": np.mean((found - top) ** 2, axis=0) ** 0.5 for name, found in estimates.items()
}
errors["observed information"] = mle.se.to_numpy()

# %%
caption = (
    f"Our addition: standard errors from {replicates} bootstrap samples of the simulated data. {version}"
)
source.table(pd.DataFrame(errors, symbols).T, "bootstrap", caption, 3, printed_as="§5.1, bootstrap")

# %% [markdown]
# Refitted by quadrature, the bootstrap agrees with the observed information, so the method itself is sound.
# Refitted by MCEM, it depends on when we stop, and its errors for $\beta_0$, $\beta_1$ and $\sigma$ end up
# far too large. A few samples dominate such a mean square, so its size changes greatly with the seed. We look
# at the samples one by one.

# %%
steepest = np.array([arrays(sample)[0][:, -1].max() for sample in samples])
by_mcem, by_quadrature = refits[:, -1, 3], exactly[:, 3]  # β1
gap = np.abs(by_mcem - by_quadrature) / mle.se["beta1"]
for limit in 1, 10:
    print(
        f"MCEM's β1 is over {limit:2} s.e. from the sample's own MLE in {np.sum(gap > limit)} of {replicates} samples"
    )


# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots()
ax.vlines(steepest, by_mcem, by_quadrature, color="0.75", lw=1)
ax.plot(steepest, by_quadrature, "o", label="refitted by quadrature")
ax.plot(steepest, by_mcem, "^", label="refitted by MCEM")
ax.axhline(top[3], color="black", ls="--", lw=1.2, label="original estimate")
ax.set(
    xscale="log",
    yscale="log",
    xlabel="Highest measurement in the sample (measurement units)",
    ylabel="β₁ (measurement units)",
)
for axis in ax.xaxis, ax.yaxis:  # plain numbers, which a narrow column can set larger than exponents
    axis.set(major_locator=LogLocator(subs=(1, 3)), major_formatter="{x:g}", minor_formatter=NullFormatter())
fig.legend(loc="outside upper center", ncols=3)
source.figure(
    fig,
    "bootstrap",
    f"Our addition: each bootstrap sample of the simulated data, refitted in two ways. {version}",
    printed_as="§5.1, bootstrap",
)

# %% [markdown]
# The steeper a sample's steepest path, the further MCEM strays. Such a unit's draws are nearly all too
# long-lived, and $\beta_1$ grows to make up for them. Exponential lifetimes give steep paths often, so the
# trouble is not peculiar to our data set.
#
# ## §5.2: the full conditionals
#
# The Bayesian model drops the stress, so all units share a rate $\alpha$. The priors are
# $\alpha \sim G(\tau_1, \tau_2)$ and $1/\sigma^2 \sim G(\lambda_1, \lambda_2)$, by shape and scale, and
# normal for $\beta_0$ and $\beta_1$. A full conditional is right if its log density changes just as the joint
# one does when its own variable moves. We test the five printed ones, with arbitrary priors, at an arbitrary
# point.

# %%
tau1, tau2, lambda1, lambda2 = 2, 0.3, 3, 4
priors = {"α": stats.gamma(tau1, scale=tau2), "β0": stats.norm(0.5, 2), "β1": stats.norm(1, 3)}
priors["σ²"] = stats.invgamma(lambda1, scale=1 / lambda2)
point = {"α": 0.1, "β0": 0.9, "β1": 2.2, "σ²": 0.3, "T": np.where(working, 20.0, 5.0)}


# %%
def log_joint(point):
    alpha, beta0, beta1, variance, T = point.values()
    prior = sum(law.logpdf(point[name]) for name, law in priors.items())
    measured = stats.norm.logpdf(Y, beta0 + beta1 * t / T[:, None], variance**0.5)
    return prior + stats.expon.logpdf(T, scale=1 / alpha).sum() + measured.sum()


# %%
alpha, beta0, beta1, variance, T = point.values()
used = t / T[:, None]  # the share of each life used at each measurement


def normal(evidence, information, prior):
    total = prior.var() * information + variance
    mean = (prior.var() * evidence + variance * prior.mean()) / total
    return stats.norm(mean, np.sqrt(prior.var() * variance / total))


# %%
b, c = beta1 / variance * (Y - beta0) @ t, -(beta1**2) / (2 * variance) * (t @ t)
squares = np.sum((Y - beta0 - beta1 * used) ** 2)
conditionals = {
    "α": stats.gamma(len(Y) + tau1, scale=tau2 / (1 + tau2 * T.sum())).logpdf,
    "β0": normal(np.sum(Y - beta1 * used), Y.size, priors["β0"]).logpdf,
    "β1": normal(np.sum((Y - beta0) * used), np.sum(used**2), priors["β1"]).logpdf,
    "σ²": stats.invgamma(Y.size / 2 + lambda1, scale=(2 + lambda2 * squares) / (2 * lambda2)).logpdf,
    "T": lambda T: np.sum(-alpha * T + b / T + c / T**2),
}

# %%
for name, conditional in conditionals.items():
    moved = point | {name: 1.1 * point[name]}
    joint, printed = log_joint(moved) - log_joint(point), conditional(moved[name]) - conditional(point[name])
    print(f"{name:2} up by a tenth: joint {joint:12.3f}, printed conditional {printed:12.3f}")

# %% [markdown]
# All five are right. (Steps 1 and 2 of the printed algorithm write $\beta_1, \beta_2$ for
# $\beta_0, \beta_1$.)
#
# ## §5.2: the Gibbs sampler
#
# The library's `"gibbs"` is the printed algorithm: each lifetime is proposed from its truncated prior. We run
# four chains from dispersed values of $\beta_1$, with lifetimes to match and the library's vague priors.
# Beside it we run the library's default, which adds moves that the thesis does not have.

# %%
methods = {"as printed": "gibbs", "with added moves": "gibbs-repaired"}
posteriors = {
    name: degradation.sample(paths, sweeps, 4, seed, method=method, start_beta1=[1, 1.6, 2.6, 4])
    for name, method in methods.items()
}

# %% jupyter={"source_hidden": true}
fig, axes = plt.subplots(1, 2, sharey=True)
for ax, (name, posterior) in zip(axes, posteriors.items()):
    ax.plot(posterior.draws["beta1"].T, lw=0.6)
    ax.set(title=name.capitalize(), xlabel="Sweep after burn-in")
axes[0].set_ylabel("β₁ (measurement units)")
source.figure(
    fig,
    "gibbs",
    "Our addition: four chains of each sampler, on simulated data.",
    printed_as="§5.2, the algorithm",
)

# %%
table = pd.concat(
    {name: posterior.summary()[["mean", "median", "sd", "r_hat"]] for name, posterior in posteriors.items()}
)
table.index = pd.MultiIndex.from_product([list(methods), list(priors)], names=["Sampler", "Parameter"])
table.columns = ["mean", "median", "s.d.", "R-hat"]
caption = "Our addition: posterior summaries on simulated data. An R-hat well above 1 means that the chains disagree."
source.table(table, "gibbs", caption, 3, printed_as="§5.2, the algorithm")

# %% [markdown]
# Each printed chain stays near its start, so a single one would look settled and give the wrong $\beta_1$.
# The sampler has the right target but hardly moves: the lifetimes pin $\beta_1$, and $\beta_1$ pins the
# lifetimes. A move that rescales them together cures that.
#
# ## References
#
# - Anonymous (n.d.). *Estimation procedures*. Chapter 5 of a thesis on degradation measurements with a
#   go/no-go outcome.
