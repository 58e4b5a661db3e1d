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
# # 06 · Degradation: Monte Carlo EM and the bootstrap
#
# Some units can be tested only once, at the end, and the test says only "works" or "does not". On the way,
# though, we can measure something that drifts as they age. In this chapter **no lifetime is ever seen**. We
# shall code a published algorithm for this problem, watch it give a wrong answer that looks converged, and
# repair it.
#
# **Time:** 50 minutes. After this chapter you can
#
# - carry out an E-step by importance sampling, and tell when it has collapsed;
# - recognise a ridge in a likelihood, and explain why EM cannot follow it;
# - repair both faults, and check the result against numerical integration;
# - compare bootstrap, Wald and profile measures of uncertainty.
#
# The source is a thesis chapter, *Estimation procedures*, whose author we do not know. It prints no data or
# results, so all data here are simulated.

# %% tags=["parameters"]
seed = 1
replicates = 200  # bootstrap samples
draws = 1000  # for each unit in an E-step
workers = -1  # every core; the results do not depend on it
output_dir = "../build"
data_dir = "../data"

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize, stats

import latentlife as ll
from latentlife import degradation
from latentlife.course import Chapter, check

chapter = Chapter("06", output_dir, data_dir)
rng = np.random.default_rng(seed)

# %% [markdown]
# ## The model
#
# Unit $i$ has a hidden exponential lifetime $T_i$, whose rate depends on a stress $x_i$. At times $t_{ij}$ we
# take measurements
#
# $$Y_{ij} = \beta_0 + \beta_1 \frac{t_{ij}}{T_i} + \sigma \varepsilon_{ij}, \qquad T_i \text{ exponential with rate } \lambda_i = \alpha_0 e^{\alpha_1 x_i},$$
#
# with standard normal noise $\varepsilon_{ij}$. So $t/T_i$ is the share of its life that the unit has used.
# It starts at $\beta_0$ and has risen by $\beta_1$ when it fails. It goes on rising afterwards, as nobody
# notices the failure until the final test. (We keep the source's letters, so $\beta$ and $\sigma$ now
# describe the measurements, and not the log lifetime.) At its last measurement, at time $c_i$, we learn
# whether it is still **working**, that is whether $T_i > c_i$.
#
# <!-- slide: No lifetime is ever seen
# $$Y_{ij} = \beta_0 + \beta_1 \frac{t_{ij}}{T_i} + \sigma \varepsilon_{ij}$$
#
# - $T_i$ is exponential, with rate $\alpha_0 e^{\alpha_1 x_i}$.
# - At the end we learn only whether the unit still works.
# -->

# %%
paths = degradation.read_paths(f"{data_dir}/degradation_60.csv")
truth = pd.Series({"alpha0": 0.08, "alpha1": 0.5, "beta0": 1.0, "beta1": 2.0, "sigma": 0.5})
wide = paths.measurements.pivot(index="unit", columns="time", values="measurement")
Y, t, c = wide.to_numpy(), wide.columns.to_numpy(), wide.columns.max()
working, stress = paths.units["working"].to_numpy() == 1, paths.units["stress"].to_numpy()

# %%
fig, ax = plt.subplots()
ax.plot(t, Y[~working].T, color="C1", lw=1, ls="--")[0].set_label("failed")
ax.plot(t, Y[working].T, color="C0", lw=1)[0].set_label("working")
ax.axhline(truth["beta0"] + truth["beta1"], color="black", label="failure level, β0 + β1")
ax.set(xlabel="Time (time units)", ylabel="Measurement", ylim=(-0.5, 12))
fig.legend(loc="outside upper center", ncols=3)
chapter.figure(fig, "paths", "Sixty simulated paths and their outcomes. The steepest leave the frame.")
steepest = Y[:, -1].argmax()
print(paths)
print(f"The steepest path, unit {wide.index[steepest]}, reaches {Y[steepest, -1]:.0f}.")

# %% [markdown]
# A steep path means a short life. The failure level is not given to us: we must learn it from where the
# working paths end and the failed ones begin.
#
# <!-- slide: Steep paths mean short lives
# @figure paths
# -->
#
# ## One unit's lifetime
#
# Write $u = 1/T$. A unit's measurements are then a regression on time with slope $\beta_1 u$. Completing the
# square in $u$ shows that their likelihood is a Gaussian **bump**,
#
# $$\exp\left(-\frac{(u - m_i)^2}{2 s_i^2}\right), \qquad m_i = \frac{\sum_j t_{ij} (Y_{ij} - \beta_0)}{\beta_1 \sum_j t_{ij}^2}, \qquad s_i^2 = \frac{\sigma^2}{\beta_1^2 \sum_j t_{ij}^2},$$
#
# times a factor free of $u$. By Bayes's rule, the **posterior** density of $T_i$ given its data is
# proportional to three things: the exponential **prior** $\lambda_i e^{-\lambda_i T}$, this bump, and an
# indicator that $T$ is on the side of $c_i$ that the outcome demands.


# %%
def bump(theta):
    """Each unit's centre m, and the width s, which is the same for all as they share one schedule."""
    _, _, beta0, beta1, sigma = theta
    return (Y - beta0) @ t / (beta1 * t @ t), sigma / abs(beta1) / np.sqrt(t @ t)


def rates(theta):
    alpha0, alpha1, *_ = theta
    return alpha0 * np.exp(alpha1 * stress)


centre, width = bump(truth)
unit = np.where(working, centre, -np.inf).argmax()  # the working unit nearest to failure
T = np.linspace(2, 25, 2000)
prior, likelihood = np.exp(-rates(truth)[unit] * T), np.exp(-((1 / T - centre[unit]) ** 2) / (2 * width**2))
posterior = prior * likelihood * (c < T)

# %%
fig, ax = plt.subplots()
ax.plot(T, prior / prior.max(), ":", color="C2", label="prior")
ax.plot(T, likelihood, "--", color="C1", label="measurements")
ax.fill_between(T, posterior / posterior.max(), alpha=0.4, label="posterior, given that it works")
ax.set(xlabel="Lifetime T (time units)", ylabel="Relative height", ylim=(0, None))
ax.legend()
chapter.figure(fig, "one_unit", "What is known of one working unit's lifetime, at the true parameters.")
print(f"unit {wide.index[unit]}: posterior mean lifetime {T @ posterior / posterior.sum():.2f}")

# %% [markdown]
# The area under prior times bump, on the allowed side, is this unit's likelihood, apart from the factor free
# of $u$. It has no formula, but it is an integral in one dimension, and numerical integration (*quadrature*)
# placed on the bump gets it to many digits. The library's default fit maximises that likelihood. It is our
# yardstick.
#
# <!-- slide: A unit's posterior is prior × bump × outcome
# @figure one_unit
# -->

# %%
mle = degradation.fit(paths, covariate="stress")
mle

# %% [markdown]
# ## Monte Carlo EM as printed
#
# The complete-data log-likelihood involves the hidden lifetimes only through $T_i$, $u_i$ and $u_i^2$:
#
# $$\ell_c = \sum_i (\log \lambda_i - \lambda_i T_i) - \sum_{i,j} \left( \log \sigma + \frac{(Y_{ij} - \beta_0 - \beta_1 t_{ij} u_i)^2}{2 \sigma^2} \right).$$
#
# **E-step.** We cannot draw from the posterior directly. In **importance sampling** we draw from a simpler
# *proposal*, and weight each draw by posterior over proposal. The source proposes $M$ lifetimes from the
# prior, truncated by the outcome. With $U$ uniform, a failed unit gets chapter 01's formula, and a working
# one $c - \log(U)/\lambda$, since the exponential has no memory. The weight is then just the bump. Weighted
# averages give $\bar T_i$, $\bar u_i$ and the variance $v_i$ of $u_i$.


# %%
def e_step(theta, size):
    rate, (centre, width) = rates(theta), bump(theta)
    U = rng.random((size, len(Y)))
    T = np.where(working, c - np.log(U) / rate, -np.log1p(U * np.expm1(-rate * c)) / rate)
    log_weight = -((1 / T - centre) ** 2) / (2 * width**2)
    weight = np.exp(log_weight - log_weight.max(axis=0))
    return T, weight / weight.sum(axis=0)


# %% [markdown]
# **M-step.** The two sums separate. For $\alpha$, with $n$ units, the equations are
# $\sum_i \lambda_i \bar T_i = n$ and $\sum_i x_i \lambda_i \bar T_i = \sum_i x_i$, which Newton's method
# solves. For $\beta$ we have the equations of least squares on $t_{ij} u_i$, with $\bar u_i$ in place of
# $u_i$ and $\bar u_i^2 + v_i$ in place of $u_i^2$. Summing over all $N$ measurements,
#
# $$N \beta_0 + \beta_1 \sum t_{ij} \bar u_i = \sum Y_{ij},$$
#
# $$\beta_0 \sum t_{ij} \bar u_i + \beta_1 \sum t_{ij}^2 (\bar u_i^2 + v_i) = \sum t_{ij} \bar u_i Y_{ij},$$
#
# $$\sigma_{k+1}^2 = \frac{1}{N} \sum_{i,j} \left( (Y_{ij} - \beta_0 - \beta_1 t_{ij} \bar u_i)^2 + \beta_1^2 t_{ij}^2 v_i \right).$$
#
# We have mended three misprints. The source's (5.2) should have the cross term
# $\beta_1 (Y_{ij} - \beta_0) t_{ij} \bar u_i/\sigma^2$, the first equation of its (5.4) has lost the term
# $n/\alpha_0$, and its $\sigma^2$ omits the variance, which is the very slip that ILS makes.


# %%
def m_step(theta, T, weight):
    life, u, u2 = (np.sum(weight * value, axis=0) for value in (T, 1 / T, 1 / T**2))
    design, a = np.array([np.ones(len(Y)), stress]), np.array([np.log(theta[0]), theta[1]])
    for _ in range(10):  # Newton for (log α0, α1)
        exposure = life * np.exp(a @ design)
        score, information = design @ (1 - exposure), (design * exposure) @ design.T
        a += np.linalg.solve(information, score)
    normal = [[Y.size, t.sum() * u.sum()], [t.sum() * u.sum(), t @ t * u2.sum()]]
    beta0, beta1 = np.linalg.solve(normal, [Y.sum(), u @ Y @ t])
    squares = np.sum((Y - beta0 - beta1 * np.outer(u, t)) ** 2) + beta1**2 * (t @ t) * np.sum(u2 - u**2)
    return np.exp(a[0]), a[1], beta0, beta1, np.sqrt(squares / Y.size)


one_step = m_step(truth.to_numpy(), *e_step(truth, 100 * draws))
with warnings.catch_warnings(action="ignore"):  # we know that one step does not converge
    exact_step = degradation.fit(paths, "stress", "em", start=truth, max_iter=1).params
chapter.table(
    pd.DataFrame({"ours, a very large sample": one_step, "library, exact E-step": exact_step}).T,
    "one_step",
    "One EM step from the true parameters.",
)

# %% [markdown]
# With an enormous sample, our step is the library's exact EM step. Now we iterate, from a $\beta_1$ that is
# too low and one that is too high.
#
# <!-- slide: The source's E-step draws from the prior and weights by the bump
# @code e_step
# -->


# %%
def start_at(beta1):
    """The truth, with every lifetime and β1 rescaled together."""
    return truth * [2 / beta1, 1, 1, beta1 / 2, 1]


fig, axes = plt.subplots(1, 2, sharey=True)
for ax, size in zip(axes, [10 * draws, draws]):
    for beta1 in 1.0, 3.0:
        run = ll.iterate(
            lambda theta, size=size: m_step(theta, *e_step(theta, size)),
            start_at(beta1),
            names=list(truth.index),
            max_iter=30,
        )
        ax.plot(run.trace["beta1"], label=f"started at {beta1:g}")
        print(f"M = {size}, started at {beta1:g}: β1 ends at {run.final[3]:.2f} and σ at {run.final[4]:.2f}")
    ax.axhline(mle.params["beta1"], color="black", ls="--", label="MLE")
    ax.set(title=f"{size:,} draws a unit", xlabel="Iteration")
axes[0].set_ylabel("β1 (measurement units)")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
chapter.figure(fig, "as_printed", "Monte Carlo EM as printed, with its misprints mended.")

# %% [markdown]
# With many draws neither run approaches the MLE, and a slow one would pass for converged. With fewer draws
# both drift off to the same wrong region, so even agreement between starts is no proof. There are two
# separate faults.
#
# <!-- slide: As printed, no run finds the maximum
# @figure as_printed
# -->
#
# ## Fault 1: the weights collapse
#
# If one weight is nearly 1, the average rests on one draw, however many we made. With weights $w$ that sum to
# 1, the **effective sample size** $1/\sum w^2$ counts the draws that matter.

# %%
effective = 1 / np.sum(e_step(truth, draws)[1] ** 2, axis=0)
print(f"of {draws} draws: median unit {np.median(effective):.0f}, steepest unit {effective[steepest]:.0f}")

# %% [markdown]
# The steepest unit's lifetime is pinned down so sharply that a draw from the prior almost never lands on it.
# The nearest miss takes all the weight, and its huge residuals jolt $\sigma$ and $\beta_1$. Better data make
# this *worse*, since more measurements narrow every bump. The source warns of this, and promises a
# modification in its next chapter, which we have not seen.
#
# Our repair is to propose from the bump, truncated by the outcome. One draw in five still comes from the
# prior, as insurance for flat paths, whose bumps say little. The library's two MCEM methods record their
# effective sample sizes, so we take one step of each on ever denser data.

# %%
sizes, baseline = {}, truth.drop("alpha1")
for count in [1, 2, 5, 20, 50, 200]:
    dense = degradation.simulate(baseline, np.linspace(c / count, c, count), 60, seed=seed)
    for method in "mcem", "mcem-repaired":
        with warnings.catch_warnings(action="ignore"):
            first = degradation.fit(
                dense, method=method, start=baseline, draws=draws, seed=seed, max_iter=1
            ).trace.loc[1]
        sizes[method, count] = first[["median_ess", "least_ess"]]
sizes = pd.DataFrame(sizes).T

# %%
fig, ax = plt.subplots()
for method, name, colour in ("mcem-repaired", "from the bump", "C0"), ("mcem", "from the prior", "C1"):
    ax.loglog(sizes.loc[method, "median_ess"], "o-", color=colour, label=f"{name}: median unit")
    ax.loglog(sizes.loc[method, "least_ess"], "v--", color=colour, label=f"{name}: worst unit")
ax.set(xlabel="Measurements a unit", ylabel="Effective sample size")
fig.legend(loc="outside upper center", ncols=2)
chapter.figure(fig, "weights", f"How many of {draws:,} draws count, in simulated experiments of 60 units.")
print(sizes.xs(200, level=1).round().astype(int).to_string())

# %% [markdown]
# <!-- slide: Better data make the prior a worse proposal
# @figure weights
# -->
#
# ## Fault 2: the ridge
#
# Even a perfect E-step would not save us. Multiply $\beta_1$ and every lifetime by the same factor $\rho$,
# and divide $\alpha_0$ by $\rho$ to match. Every slope $\beta_1/T_i$ is unchanged, so the measurements cannot
# tell the difference. Only the outcomes can, and only those of the few units near the failure level. The
# likelihood therefore has a **ridge**, along which $\alpha_0 \beta_1$ is constant.

# %%
beta1s, alpha0s = np.linspace(1.3, 2.9, 33), np.linspace(0.03, 0.14, 33)
drop = [
    [
        mle.loglik - degradation.log_likelihood(paths, {**mle.params, "alpha0": a, "beta1": b}, "stress")
        for b in beta1s
    ]
    for a in alpha0s
]
start = {**start_at(2.6), "alpha0": 0.12}
crawl = degradation.fit(paths, "stress", "em", start=start, tol=1e-12, max_iter=500).trace
ecme = degradation.fit(paths, "stress", "ecme", start=start, tol=1e-5)

# %%
fig, ax = plt.subplots(figsize=(6.3, 3.8))
ax.clabel(
    ax.contour(beta1s, alpha0s, drop, [0.5, 2, 5, 10], colors="0.6", linewidths=0.8), fmt="−%g", fontsize=8
)
ax.plot(
    beta1s,
    mle.params["alpha0"] * mle.params["beta1"] / beta1s,
    ":",
    color="black",
    lw=1.2,
    label="α0 β1 constant",
)
ax.plot(crawl["beta1"], crawl["alpha0"], "s-", color="C1", label=f"EM, {len(crawl) - 1} steps")
ax.plot(
    ecme.trace["beta1"],
    ecme.trace["alpha0"],
    "o--",
    color="C0",
    lw=1.4,
    label=f"with the scale step, {ecme.iterations} steps",
)
ax.plot(*mle.params[["beta1", "alpha0"]], "*", color="black", markersize=11)
ax.set(xlabel="β1 (measurement units)", ylabel="α0 (per time unit)")
fig.legend(loc="outside upper center", ncols=3)
chapter.figure(
    fig,
    "ridge",
    "EM with an exact E-step corrects α0 at once, and then stalls. The contours hold the other parameters at the MLE, the star.",
)
pace, remaining = crawl["beta1"].diff().iloc[-1], crawl["beta1"].iloc[-1] - mle.params["beta1"]
print(
    f"EM moves β1 by {pace:.1e} a step and has {remaining:.2f} to go: about {round(remaining / -pace, -3):,.0f} steps at that pace."
)

# %% [markdown]
# The warning is deserved: EM's five hundred steps are nearly all hidden under one marker.
#
# Chapter 01 explains the crawl. Given the current $\beta_1$, the E-step is nearly certain of the steep units'
# lifetimes. Given those lifetimes, the M-step is nearly certain that $\beta_1$ is what it was. The complete
# data would fix the scale superbly and the observed data hardly do, so the fraction of missing information is
# almost 1. The steepest unit does most of the pinning; without it EM would be slow, not stuck. But
# exponential lifetimes produce such a unit now and then.
#
# The cure is to add a step that moves everything together. After each M-step, maximise the *observed*
# likelihood over $\rho$ along $(\alpha_0/\rho, \rho \beta_1)$. This is an ECME algorithm
# ("expectation/conditional maximisation either"; Liu and Rubin 1994), and it still never goes downhill.
#
# <!-- slide: EM reaches the ridge and stalls
# @figure ridge
# -->
# <!-- slide: The measurements fix only the slopes
# Rescale $\beta_1$ and every lifetime by $\rho$, and no slope changes:
#
# $$\frac{\rho \beta_1}{\rho T_i} = \frac{\beta_1}{T_i}$$
#
# EM moves them in turn, so it is stuck. Add a step that moves them together.
# -->


# %%
def scale_step(theta):
    def rescaled(rho):
        return np.asarray(theta) * [1 / rho, 1, 1, rho, 1]

    best = optimize.minimize_scalar(
        lambda rho: -degradation.log_likelihood(paths, rescaled(rho), "stress"), bounds=(0.3, 3)
    )
    return rescaled(best.x)


print(
    f"One scale step takes β1 from {crawl['beta1'].iloc[-1]:.3f} to {scale_step(crawl.iloc[-1, :5])[3]:.3f}. The MLE is {mle.params['beta1']:.3f}."
)

# %% [markdown]
# One step does not go all the way, because $\beta_0$ had shifted to make up for the wrong $\beta_1$.
# Alternating the two steps corrects both.
#
# ## The repaired algorithm
#
# The library's `"mcem-repaired"` has the better proposal, the scale step, and the growing sample and stopping
# rule of chapter 01. We start it at half and at double the true $\beta_1$.
#
# <!-- slide: One search along the ridge does the work of thousands of EM steps
# @code scale_step
# -->

# %%
repaired = {
    beta1: degradation.fit(
        paths, "stress", "mcem-repaired", start=start_at(beta1), draws=draws, seed=seed + k
    )
    for k, beta1 in enumerate([1, 4])
}

# %%
fig, (left, right) = plt.subplots(1, 2)
for (beta1, fit), style in zip(repaired.items(), ["o-", "s--"]):
    left.plot(fit.trace["beta1"], style, markersize=3, label=f"started at {beta1}")
    right.semilogy(fit.trace["draws"], style, markersize=3)
left.axhline(mle.params["beta1"], color="black", lw=1, label="MLE")
left.set(xlabel="Iteration", ylabel="β1 (measurement units)")
right.set(xlabel="Iteration", ylabel="Draws a unit")
fig.legend(loc="outside upper center", ncols=3)
chapter.figure(
    fig, "repaired", "The repaired Monte Carlo EM forgets its start, and spends its draws at the end."
)
fits = {f"MCEM from {beta1}": fit for beta1, fit in repaired.items()} | {"ECME": ecme, "quadrature": mle}
chapter.table(
    pd.DataFrame({name: {**fit.params, "loglik": fit.loglik} for name, fit in fits.items()}).T,
    "against_exact",
    "Monte Carlo against the exact answer.",
)

# %% [markdown]
# All agree, to well within a standard error. Notice that the scale step needs the observed likelihood. Here
# quadrature supplies it, and could have done the whole job. MCEM earns its keep when each unit hides several
# variables, and the lesson that carries over is to *find the direction in which EM is stuck*.
#
# <!-- slide: Repaired, it forgets its start
# @figure repaired
# -->
#
# ## How sure are we?
#
# The source uses the **parametric bootstrap**: simulate $B$ new experiments from the fitted model, refit each
# to get $\theta^*_b$, and take as the standard error
#
# $$\sqrt{\frac{1}{B} \sum_b (\theta^*_b - \hat\theta)^2}.$$
#
# It is only as good as the fitting algorithm. Started at $\hat\theta$, an EM that cannot move along the ridge
# would return almost the same $\beta_1$ every time, and report a tiny error. We use the default fit.

# %%
boot = mle.bootstrap(replicates, seed=seed, workers=workers, progress=chapter.live)
errors = pd.DataFrame(
    {"truth": truth, "estimate": mle.params, "s.e., information": mle.se, "s.e., bootstrap": boot.se}
)
chapter.table(
    errors,
    "standard_errors",
    f"Two kinds of standard error. {boot.failures} of {replicates} bootstrap samples had no maximum.",
)

# %%
fig, axes = plt.subplots(1, 2)
for ax, name, label in zip(axes, ["beta1", "alpha0"], ["β1 (measurement units)", "α0 (per time unit)"]):
    ax.hist(boot.estimates[name], 18, density=True, alpha=0.6, label="bootstrap")
    grid = mle.params[name] + mle.se[name] * np.linspace(-3.5, 3.5, 100)
    ax.plot(grid, stats.norm.pdf(grid, mle.params[name], mle.se[name]), label="normal, from the information")
    ax.set(xlabel=label, ylabel="Density")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
chapter.figure(fig, "bootstrap", "Bootstrap estimates against the normal approximation.")
print("95% profile interval for β1: {:.2f} to {:.2f}".format(*mle.profile_interval()))

# %% [markdown]
# Here the two agree, and the bootstrap adds that $\hat\alpha_0$ is skewed.
#
# <!-- slide: The bootstrap agrees with the observed information
# @figure bootstrap
# -->
#
# They need not agree. With very precise measurements, we know each unit's rise almost exactly, and then
# $\beta_1$ can be *anywhere* between the highest survivor and the lowest failure. The likelihood is a
# plateau, and its curvature means nothing.

# %%
precise = degradation.simulate({"alpha0": 0.08, "beta0": 1, "beta1": 2, "sigma": 0.01}, t, 15, seed=seed)
plateau = degradation.fit(precise)
low, high = plateau.profile_interval()
factors = np.linspace(low - 0.1, high + 0.1, 150) / plateau.params["beta1"]
heights = [
    degradation.log_likelihood(precise, plateau.params * [1 / rho, 1, rho, 1]) - plateau.loglik
    for rho in factors
]

# %%
fig, ax = plt.subplots(figsize=(6.3, 2.7))
ax.plot(factors * plateau.params["beta1"], heights, label="along the ridge")
ax.plot([low, high], [-1.92, -1.92], "|--", markersize=12, label="95% profile interval")
ax.set(xlabel="β1 (measurement units)", ylabel="Relative log-likelihood", ylim=(-6, 0.5))
ax.legend(loc="lower center")
chapter.figure(fig, "plateau", "Fifteen simulated units with almost no measurement noise.")
print(f"95% profile interval for β1: {low:.2f} to {high:.2f}")

# %% [markdown]
# The library notices, withholds the standard error, and points to the profile interval, which still makes
# sense. If *every* unit works, or none does, the plateau has no edge on one side, and the fit is refused.
#
# <!-- slide: With precise measurements the likelihood is a plateau
# @figure plateau
# -->
#
# ## Exercises
#
# ### Exercise 6.1: the missing variance
#
# *Derivation, easy.* Derive the M-step for $\sigma^2$ from $\ell_c$. The source's version leaves out $v_i$.
# In which direction is it wrong, and by roughly what factor, if each unit has five measurements and
# $v_i \approx s_i^2$?
#
# <details><summary>Hint</summary>
#
# $E[(a - b u)^2] = (a - b \bar u)^2 + b^2 v$. Then put the formula for $s_i^2$ in place of $v_i$.
#
# </details>

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** With $a = Y_{ij} - \beta_0$ and $b = \beta_1 t_{ij}$, the hint gives
# $Q = -N \log \sigma - A/(2 \sigma^2)$ plus terms free of $\sigma$, where $A$ is the sum in the chapter's
# formula. Its maximum is at $\sigma^2 = A/N$. Each unit's omitted part is
# $\beta_1^2 s_i^2 \sum_j t_{ij}^2 = \sigma^2$, out of a total of about $5 \sigma^2$. So the source's
# $\sigma^2$ is about a fifth too small, and its $\sigma$ about a tenth: each hidden lifetime uses up one
# degree of freedom.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 6.2: weights for the better proposal
#
# *Coding, medium.* Suppose that `u` is drawn from the bump. Write the log importance weight, up to a
# constant. The cell uses it to find the posterior mean lifetime of the unit in the chapter's second figure;
# your answer should match the one printed there to about 0.01.
#
# <details><summary>Hint</summary>
#
# The bump cancels, and the prior remains. But the draws are values of $u$, so you need the prior density *of*
# $u = 1/T$, with the factor $|dT/du|$.
#
# </details>


# %%
def log_weight(u, rate):
    ### BEGIN SOLUTION
    return -rate / u - 2 * np.log(u)
    ### END SOLUTION


if check("6.2", log_weight):
    u = rng.normal(centre[unit], width, 400_000)
    u = u[(u > 0) & (u < 1 / c)]
    print(
        f"posterior mean lifetime {np.average(1 / u, weights=np.exp(log_weight(u, rates(truth)[unit]))):.2f}"
    )

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** $T = 1/u$ has $|dT/du| = 1/u^2$, so the prior density of $u$ is $\lambda e^{-\lambda/u}/u^2$.
# This factor is called the *Jacobian*. It varies slowly across a narrow bump, and that is why the weights are
# nearly equal.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 6.3: an M-step without Newton
#
# *Coding, easy.* When `stress` is 0 or 1, the M-step for $\alpha$ has a formula. Given the expected lifetimes
# `life`, return $(\alpha_0, \alpha_1)$. The cell takes one step on the driver with your formula, and one with
# the chapter's Newton loop.
#
# <details><summary>Hint</summary>
#
# Each stress group is a complete exponential sample with a rate of its own.
#
# </details>


# %%
def alpha_step(life, stress):
    ### BEGIN SOLUTION
    low, high = 1 / life[stress == 0].mean(), 1 / life[stress == 1].mean()
    return low, np.log(high / low)
    ### END SOLUTION


if check("6.3", alpha_step):
    lives, weights = e_step(truth, draws)
    print(
        ll.iterate(
            lambda alpha: alpha_step(np.sum(lives * weights, axis=0), stress),
            [0.08, 0.5],
            names=["alpha0", "alpha1"],
        )
    )
    print("Newton: alpha0 = {:.6g}, alpha1 = {:.6g}".format(*m_step(truth.to_numpy(), lives, weights)[:2]))

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The two equations say that $\lambda_i \bar T_i$ averages to 1 within each group. So each
# group's rate is one over its mean expected lifetime, $\alpha_0$ is the rate at no stress, and $\alpha_1$ is
# the log of the ratio.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 6.4: when should the test stop?
#
# *Investigation, hard.* You have 60 units with the chapter's `baseline` parameters, and five evenly spaced
# measurements of each. Simulate tests that end at $c$ = 1, 10 and 40, and compare the scatter of
# $\hat\beta_1$ over 40 experiments each. Explain what you find.
#
# <details><summary>Hint</summary>
#
# `degradation.simulate(baseline, times, 60, seed=seed)` makes one experiment. Fit it; `bootstrap` then
# repeats it for you, and counts the samples without an estimate. Which units carry the information about
# $\beta_1$?
#
# </details>

# %%
### BEGIN SOLUTION
for end in 1, 10, 40:
    pilot = degradation.simulate(baseline, np.linspace(end / 5, end, 5), 60, seed=seed)
    share = 1 - np.exp(-truth["alpha0"] * end)
    try:
        repeats = degradation.fit(pilot).bootstrap(40, seed=seed, workers=1, progress=False)
        print(f"c = {end}: {share:.1%} fail on average; the scatter of β1 is {repeats.se['beta1']:.2f}")
    except ll.NoMaximumError as error:
        print(f"c = {end}: {share:.1%} fail on average; {error}")
### END SOLUTION

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** Only units that end near the failure level locate it, that is, units with $T \approx c$. Their
# share is proportional to $\lambda c \, e^{-\lambda c}$, which peaks when $c$ is the mean life. A very short
# test has few such units. So has a very long one, and if it leaves no survivor there is no estimate at all.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ## Summary
#
# - Check an importance sample by its effective size, and propose from the sharpest factor.
# - A flat trace does not prove convergence. Always run from several starts.
# - When the data fix only a combination of parameters and hidden variables, add a step that moves them
#   together.
# - Keep an exact yardstick where you can. On a plateau, use a profile interval.
#
# <!-- slide: What to remember
# - Watch the effective sample size.
# - A flat trace proves nothing; run from several starts.
# - Find the direction in which EM is stuck, and add a step along it.
# -->
#
# ## References
#
# - Anonymous (n.d.). *Estimation procedures*. Chapter 5 of a thesis on degradation measurements with a
#   go/no-go outcome.
# - Efron, B. and Tibshirani, R. J. (1993). *An Introduction to the Bootstrap*. Chapman & Hall.
# - Liu, C. and Rubin, D. B. (1994). The ECME algorithm: a simple extension of EM and ECM with faster monotone
#   convergence. *Biometrika* 81, 633–648.
