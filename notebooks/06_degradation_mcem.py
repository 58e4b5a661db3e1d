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
# shall code a published algorithm for this problem, find when and why it fails, and repair it.
#
# **Time:** two sittings, of about 60 and 90 minutes; the second begins at "A better proposal". The exercises
# take two and a half hours more.
#
# **Needs:** chapter 01 (EM, its rate, Monte Carlo EM), 02 (least squares on imputed values) and 03 (the
# profile interval). Bayes's rule, a change of variable in a density, and Newton's method with a gradient vector
# and a Hessian matrix.
#
# After this chapter you can
#
# - carry out an E-step by importance sampling, say why that works, and tell when it has collapsed;
# - recognise a ridge between a parameter and the hidden data, and explain why EM is slow to follow it;
# - write a Monte Carlo EM that repairs both faults, and check it against numerical integration;
# - compare bootstrap, Wald and profile measures of uncertainty.
#
# The source is a thesis chapter, *Estimation procedures*, whose author we do not know. It prints no data or
# results, so all data here are simulated.

# %% [markdown] tags=["setup"]
# *To run this notebook* you need the `latentlife` package and the course's `data` folder. If you have only
# this file, get the project, and run `pip install .` in it and then `latentlife new my-course --student`.
# Move this file to `my-course/notebooks`, and start `jupyter lab` in `my-course`.

# %% tags=["parameters"]
seed = 1
replicates = 200  # bootstrap samples
draws = 1000  # for each unit in an E-step
experiments = 40  # fresh data sets on which the source's algorithm is tried
mc_tol = 0.01  # relative, for the repaired Monte Carlo EM
workers = 1  # or -1 for every core, which pays with many replicates; the results do not depend on it
output_dir = "../build"
data_dir = "../data"

# %%
import warnings
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import interpolate, optimize, special, stats

import latentlife as ll
from latentlife import degradation
from latentlife.course import Chapter, check

chapter = Chapter("06", output_dir, data_dir)
rng = np.random.default_rng(seed)

# %% [markdown]
# ## The model

# %% [markdown] tags=["sheet"]
# Unit $i$ has a hidden exponential lifetime $T_i$, whose rate $\lambda_i = \alpha_0 e^{\alpha_1 x_i}$ depends
# on a stress $x_i$. At times $t_j$ we take measurements
#
# $$Y_{ij} = \beta_0 + \beta_1 \frac{t_j}{T_i} + \sigma \varepsilon_{ij}, \tag{6.1}$$
#
# with independent standard normal noise $\varepsilon_{ij}$. Here $t_j/T_i$ is the share of its life that the
# unit has used. So its path starts at $\beta_0$, and has risen by $\beta_1$ when it fails. It goes on rising
# afterwards, as nobody notices the failure. At the last measurement, at time $c$, we learn whether the unit
# is still **working**, that is whether $T_i > c$. This outcome confines the lifetime to an
# <dfn>allowed range</dfn>: $(c, \infty)$ for a working unit, and $(0, c]$ for a failed one.

# %% [markdown]
# Such a <dfn>degradation model</dfn> is a regression in which each unit has a hidden slope of its own, a
# <dfn>random effect</dfn>. We keep the source's letters, so $\beta$ and $\sigma$ now describe the measurements,
# and not the log lifetime. All five parameters together are $\theta$. Our $n$ units share one schedule, which
# keeps the code short; the library allows each its own.
#
# <!-- slide: Recap: EM, and Monte Carlo EM
# @sitting Importance sampling, and how it fails
# $\ell_c(\theta)$ is the log-likelihood of the parameters $\theta$, if nothing were hidden.
#
# - **E-step:** $Q(\theta)$ is its mean over what is hidden, given the data and the last guess.
# - **M-step:** the next guess maximises $Q$.
# @pause
# - **Monte Carlo EM** takes that mean over $M$ random draws.
# @notes 2
# Ask for the two steps before showing them. For the bulbs we could draw the hidden lives exactly. Today we cannot.
# -->
# <!-- slide: No lifetime is ever seen
# Unit $i$ is measured at times $t_j$, with standard normal noise $\varepsilon_{ij}$:
#
# $$Y_{ij} = \beta_0 + \beta_1 \frac{t_j}{T_i} + \sigma \varepsilon_{ij}$$
#
# - Its lifetime $T_i$ is exponential, with rate $\lambda_i = \alpha_0 e^{\alpha_1 x_i}$ at stress $x_i$.
# - A path starts at $\beta_0$, and has risen by $\beta_1$ at failure.
# - At the last time $c$ we learn only whether the unit still works.
# @notes 3
# Think of a device that can be fired only once, with a resistance that drifts in storage. Read t over T as
# the share of life used. Warn that β and σ now describe the measurements, not the log lifetime.
# -->

# %%
paths = degradation.read_paths(f"{data_dir}/degradation_60.csv")
truth = pd.Series({"alpha0": 0.08, "alpha1": 0.5, "beta0": 1.0, "beta1": 2.0, "sigma": 0.5})
t = np.unique(paths.measurements["time"])
c = t.max()
paths

# %% [markdown]
# For our own code we want plain arrays. `Y` has one row a unit, and the allowed ranges run from `low` to `high`.


# %%
def as_arrays(paths):
    rows, units = paths.measurements.sort_values(["unit", "time"]), paths.units
    Y = rows["measurement"].to_numpy().reshape(len(units), len(t))
    working = units["working"].to_numpy() == 1
    low, high = np.where(working, c, 0), np.where(working, np.inf, c)
    return SimpleNamespace(Y=Y, working=working, low=low, high=high, stress=units["stress"].to_numpy())


# %%
data = as_arrays(paths)
steepest = data.Y[:, -1].argmax()
print(f"The steepest path, unit {paths.units.index[steepest]}, reaches {data.Y[steepest, -1]:.0f}.")

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots()
failed_lines = ax.plot(t, data.Y[~data.working].T, color="C1", lw=1, ls="--")
working_lines = ax.plot(t, data.Y[data.working].T, color="C0", lw=1)
level = ax.axhline(truth["beta0"] + truth["beta1"], color="black")
ax.set(xlabel="Time (time units)", ylabel="Measurement", ylim=(-0.5, 12))
labels = ["failed", "working", "failure level, β₀ + β₁"]
fig.legend([failed_lines[0], working_lines[0], level], labels, loc="outside upper center", ncols=3)
chapter.figure(fig, "paths", "Sixty simulated paths and their outcomes. The steepest leave the frame.")

# %% [markdown]
# A steep path means a short life. The failure level is not given to us: we must learn it from where the
# working paths end and the failed ones begin.
#
# <!-- slide: Steep paths mean short lives
# @figure paths
# @notes 2
# The black line is not known to us. Ask where the room would draw it from the colours alone. Mention that one
# path ends far above the frame; it will matter.
# -->
#
# ## One unit's lifetime
#
# The E-step needs the density of a unit's lifetime given its measurements $Y$ and its outcome $Z$. By Bayes's
# rule this <dfn>posterior</dfn> is proportional to the <dfn>prior</dfn> $f(T) = \lambda e^{-\lambda T}$ times
# $f(Y, Z \mid T)$.
#
# The measurements and the outcome are related, since a steep path goes with a failure. But they are related
# only through $T$: once we know it, the outcome is settled, and the measurements vary only by their own
# noise. They are <dfn title="conditional independence">conditionally independent</dfn> given $T$, so
# $f(Y, Z \mid T)$ is a product:
#
# $$f(T \mid Y, Z) \propto f(T) \, f(Y \mid T) \, P(Z \mid T).$$
#
# The last factor is 1 on the allowed range and 0 elsewhere. Different units are independent, so we can treat
# them one at a time.
#
# <!-- slide: Given the lifetime, path and outcome are independent
# Bayes's rule, for measurements $Y$ and outcome $Z$:
#
# $$f(T \mid Y, Z) \propto f(T) \, f(Y, Z \mid T)$$
# @pause
# Once $T$ is known, $Z$ is settled and $Y$ has only its own noise:
#
# $$f(T \mid Y, Z) \propto f(T) \, f(Y \mid T) \, P(Z \mid T)$$
# @pause
# The last factor is 1 on the allowed side of $c$, and 0 on the other.
# @notes 3
# Path and outcome are strongly dependent, as the last figure showed. Stress the word "given": all their
# dependence runs through T.
# -->
#
# ### Completing the square
#
# For the middle factor write $u = 1/T$, so that the path is a line with slope $\beta_1 u$. The normal density
# has in its exponent the sum of squares
#
# $$\sum_j (Y_j - \beta_0 - \beta_1 t_j u)^2 = \sum_j (Y_j - \beta_0)^2 - 2 u \beta_1 \sum_j t_j (Y_j - \beta_0) + u^2 \beta_1^2 \sum_j t_j^2.$$
#
# This is a parabola in $u$. Any parabola is its least value plus its leading coefficient times $(u - m)^2$,
# where $m$ is the place of the minimum. Setting the derivative to zero finds $m$:
#
# $$\sum_j (Y_j - \beta_0 - \beta_1 t_j u)^2 = \mathrm{RSS} + (u - m)^2 \beta_1^2 \sum_j t_j^2, \qquad m = \frac{\sum_j t_j (Y_j - \beta_0)}{\beta_1 \sum_j t_j^2}.$$
#
# The least value, RSS, is the residual sum of squares about the unit's best line, and is free of $u$. Divide
# by $-2 \sigma^2$ and exponentiate.

# %% [markdown] tags=["sheet"]
# As a function of $u = 1/T$, the density of one unit's measurements is a Gaussian <dfn>bump</dfn>, whose centre
# $m$ is the unit's least-squares slope over $\beta_1$, and whose width is $s$:
#
# $$f(Y \mid T) \propto \exp\left(-\frac{(u - m)^2}{2 s^2}\right), \qquad s^2 = \frac{\sigma^2}{\beta_1^2 \sum_j t_j^2}. \tag{6.2}$$
#
# So a lifetime's posterior is prior × bump × outcome: $\lambda e^{-\lambda T}$ times the bump on the allowed
# range, and 0 elsewhere.
#
# <!-- slide: The sum of squares is a parabola in u = 1/T
# $$\begin{aligned}
# &\sum_j (Y_j - \beta_0 - \beta_1 t_j u)^2 \\
# @pause
# &= \sum_j (Y_j - \beta_0)^2 - 2 u \beta_1 \sum_j t_j (Y_j - \beta_0) + u^2 \beta_1^2 \sum_j t_j^2 \\
# @pause
# &= \mathrm{RSS} + (u - m)^2 \beta_1^2 \sum_j t_j^2, \qquad m = \frac{\sum_j t_j (Y_j - \beta_0)}{\beta_1 \sum_j t_j^2}
# \end{aligned}$$
# @notes 3
# Expand, then let the room find the minimum. It is the least-squares slope through β0, divided by β1. RSS is
# the least value and holds no u.
# -->
# <!-- slide: So the measurements give a Gaussian bump in u
# $$f(Y \mid T) \propto \exp\left(-\frac{(u - m)^2}{2 s^2}\right), \qquad s^2 = \frac{\sigma^2}{\beta_1^2 \sum_j t_j^2}$$
# @pause
# @code bump 4 5
# @notes 2
# A whole path is reduced to a centre and a width. More or later measurements narrow the bump.
# -->


# %%
def bump(theta, Y):
    """Each unit's centre m, and the width s that they share."""
    _, _, beta0, beta1, sigma = theta
    tt = np.sum(t**2)
    centre = (Y - beta0) @ t / (beta1 * tt)
    width = sigma / np.sqrt(beta1**2 * tt)
    return centre, width


# %%
def log_bump(T, centre, width):
    return -((1 / T - centre) ** 2) / (2 * width**2)


def rates(theta, stress):
    alpha0, alpha1, _, _, _ = theta
    return alpha0 * np.exp(alpha1 * stress)


# %% [markdown]
# We work the posterior out on a grid for the working unit that is nearest to failure, at the true parameters.

# %%
rate = rates(truth, data.stress)
centre, width = bump(truth, data.Y)
unit = np.where(data.working, centre, -np.inf).argmax()

ages = np.linspace(2, 40, 20_000)
prior = rate[unit] * np.exp(-rate[unit] * ages)
measured = np.exp(log_bump(ages, centre[unit], width))
posterior = prior * measured * (ages > c)
print(f"unit {paths.units.index[unit]}: posterior mean lifetime {np.average(ages, weights=posterior):.2f}")

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots()
ax.plot(ages, prior / prior.max(), ":", color="C2", label="prior")
ax.plot(ages, measured, "--", color="C1", label="bump, from the measurements")
ax.fill_between(ages, posterior / posterior.max(), alpha=0.4, label="posterior, given that it works")
ax.set(xlabel="Lifetime T (time units)", ylabel="Relative height", xlim=(2, 25), ylim=(0, None))
ax.legend()
chapter.figure(fig, "one_unit", "What is known of one working unit's lifetime, at the true parameters.")

# %% [markdown]
# The bump is symmetric in $1/T$, and so skewed in $T$. The outcome cuts off all that lies below $c$.
#
# <!-- slide: A unit's posterior is prior × bump × outcome
# @figure one_unit
# @notes 2
# Point at each factor in turn. The path alone suggests that this unit had failed; the test says that it had
# not. No standard distribution has this shape.
# -->
#
# ### A yardstick
#
# A unit's likelihood is the area under prior × bump on the allowed range, times the factor free of $u$ that
# we dropped, which is the measurements' density at $u = m$. The area has no formula. But it is an integral in
# one dimension, and numerical integration (<dfn>quadrature</dfn>) on a grid that covers the bump gets it to many
# digits.


# %%
def area(rate, centre, width, low, high):
    shortest = max(low, 1 / (centre + 8 * width))
    longest = min(high, 1 / max(centre - 8 * width, 0.001))
    T = np.geomspace(shortest, longest, 5000)
    return np.trapezoid(rate * np.exp(-rate * T + log_bump(T, centre, width)), T)


# %%
areas = [area(rate[i], centre[i], width, data.low[i], data.high[i]) for i in range(len(paths))]
best_lines = truth["beta0"] + truth["beta1"] * np.outer(centre, t)
dropped = stats.norm.logpdf(data.Y, best_lines, truth["sigma"]).sum()
print(f"log-likelihood at the truth: ours {np.log(areas).sum() + dropped:.3f}")
print(f"                    the library's {degradation.log_likelihood(paths, truth, 'stress'):.3f}")

# %% [markdown]
# They agree, which confirms the algebra. The library's default fit maximises this likelihood directly. It
# will be our yardstick for the Monte Carlo methods, which are needed when a unit hides too many variables for
# a grid.
#
# <!-- slide: Quadrature gives us a yardstick
# A unit's likelihood is the area under prior × bump × outcome:
#
# $$\int_{\text{allowed}} \lambda e^{-\lambda T} \, f(Y \mid T) \, dT$$
#
# It has one dimension, so a grid gets it to many digits, and we can find the exact MLE.
# @notes 2
# Expect the question "then why simulate?". With ten hidden variables a unit, no grid would do. We learn the
# method here because here we can check it.
# -->

# %%
mle = degradation.fit(paths, covariate="stress")
mle

# %% [markdown]
# Each estimate is within a standard error or so of the truth.
#
# ## The E-step by importance sampling
#
# With $N$ measurements in all, the complete-data log-likelihood is, up to a constant,
#
# $$\ell_c = \sum_i (\log \lambda_i - \lambda_i T_i) - N \log \sigma - \frac{1}{2 \sigma^2} \sum_{i,j} (Y_{ij} - \beta_0 - \beta_1 t_j u_i)^2.$$
#
# It is linear in $T_i$, $u_i$ and $u_i^2$. So, by chapter 01's recipe, the E-step needs three numbers for each
# unit: the posterior means $\bar T_i$ and $\bar u_i$, and the posterior variance $v_i$ of $u_i$.
#
# <!-- slide: The E-step needs three numbers a unit
# With $N$ measurements in all, and $u_i = 1/T_i$:
#
# $$\ell_c = \sum_i (\log \lambda_i - \lambda_i T_i) - N \log \sigma - \frac{1}{2 \sigma^2} \sum_{i,j} (Y_{ij} - \beta_0 - \beta_1 t_j u_i)^2$$
# @pause
# It is linear in $T_i$, $u_i$ and $u_i^2$.
# @pause
# So we need the means $\bar T_i$ and $\bar u_i$, and the variance $v_i$ of $u_i$.
# @notes 2
# Ask which functions of the hidden lifetime appear. Someone will offer one over the mean of T for the mean of
# u; they differ, by Jensen's inequality.
# -->
#
# In chapter 01 we drew from the posterior by inverting its distribution function. This one has no formula to
# invert. <dfn title="importance sampling">Importance sampling</dfn> draws from a simpler density $q$, the
# <dfn>proposal</dfn>, and corrects for having done so. Let $p$ be the posterior without its normalising
# constant, and $g$ any function. Multiply and divide by $q$:
#
# $$E[g(T) \mid Y, Z] = \frac{\int g \, p \, dT}{\int p \, dT} = \frac{\int g \, (p/q) \, q \, dT}{\int (p/q) \, q \, dT}.$$
#
# Both integrals are now means under $q$. By the law of large numbers, averages over $M$ draws $T^{(k)}$ from
# $q$ tend to them. So
#
# $$E[g(T) \mid Y, Z] \approx \sum_k w_k \, g(T^{(k)}), \qquad w_k \propto \frac{p(T^{(k)})}{q(T^{(k)})}, \qquad \sum_k w_k = 1.$$
#
# A draw from where $q$ is too generous gets a small <dfn title="importance weight">weight</dfn>, and one from
# where $q$ is too sparing gets a large one. Constant factors in $p$ or $q$ cancel. The one condition is that
# $q$ is positive wherever $p$ is. With weights scaled to sum to 1, the method is called
# <dfn title="importance sampling, self-normalised">self-normalised</dfn>.
#
# <!-- slide: Importance sampling: draw from q, and correct for it
# $p$ is the posterior without its constant, $q$ a density that we can draw from, and $g$ any function.
#
# $$\begin{aligned}
# E[g(T)] &= \frac{\int g \, p \, dT}{\int p \, dT} \\
# @pause
# &= \frac{\int g \, (p/q) \, q \, dT}{\int (p/q) \, q \, dT} \\
# @pause
# &\approx \sum_k w_k \, g(T^{(k)}), \qquad w_k \propto \frac{p(T^{(k)})}{q(T^{(k)})}, \qquad T^{(k)} \sim q
# \end{aligned}$$
# @notes 4
# The only trick is to multiply and divide by q. Top and bottom are then means under q, and the law of large
# numbers does the rest. The weights are scaled to sum to 1, so p's constant is never needed. Ask what goes
# wrong if q is zero where p is not.
# -->
# <!-- slide: Question: what is the weight, if we propose from the prior?
# The posterior is prior × bump × outcome.
#
# We draw from the prior, truncated to the allowed range.
# @pause
# **Just the bump.** Prior and outcome cancel, and the truncation's constant is the same for every draw.
# @notes 2
# Give them a minute. This is the source's choice, and it is a natural one.
# -->
#
# The source proposes from the prior, truncated to the allowed range, which we draw by inversion as in chapter
# 01. Then $p/q$ is just the bump. Each array below has one row a draw and one column a unit.


# %%
def draw_prior(rate, low, high, size):
    U = rng.random((size, len(rate)))
    mass = 1 - np.exp(-rate * (high - low))
    return low - np.log(1 - U * mass) / rate


# %%
def normalise(log_weight):
    weight = np.exp(log_weight - log_weight.max(axis=0))  # or a steep unit's weights could all round to 0
    return weight / weight.sum(axis=0)


# %%
def prior_sample(theta, data, size):
    rate = rates(theta, data.stress)
    T = draw_prior(rate, data.low, data.high, size)
    centre, width = bump(theta, data.Y)
    return T, normalise(log_bump(T, centre, width))


# %% [markdown]
# The three numbers are weighted averages. We try them on the unit in the last figure.


# %%
def moments(T, weight):
    life = np.sum(weight * T, axis=0)
    u = np.sum(weight / T, axis=0)
    v = np.sum(weight * (1 / T - u) ** 2, axis=0)
    return life, u, v


# %%
T, weight = prior_sample(truth, data, 50 * draws)
life, u, v = moments(T, weight)
error = np.linalg.norm(weight[:, unit] * (T[:, unit] - life[unit]))
print(f"mean lifetime by importance sampling {life[unit]:.2f}, with a Monte Carlo error of {error:.2f}")
print(f"                         on the grid {np.average(ages, weights=posterior):.2f}")

# %% [markdown]
# Draws from the wrong distribution have given the right mean.
#
# <!-- slide: The source's E-step draws from the prior and weights by the bump
# @code prior_sample 2-3 4-5
#
# $\bar T_i$, $\bar u_i$ and $v_i$ are then weighted averages.
# @notes 2
# Rows are draws and columns are units. The weights are formed in logs, with each unit's largest taken off
# first. In the notebook the weighted mean matches the grid's.
# -->
#
# ## The M-step
#
# Put the three numbers into $\ell_c$, using $E[(a - b u)^2] = (a - b \bar u)^2 + b^2 v$.

# %% [markdown] tags=["sheet"]
# The M-step maximises $Q = Q_1 + Q_2$, the expected complete-data log-likelihood. Its two parts have no parameter
# in common. For $N$ measurements in all, with the posterior means $\bar T_i$ of $T_i$ and $\bar u_i$ of $u_i$,
# and the posterior variance $v_i$ of $u_i$, they are
#
# $$Q_1 = \sum_i (\log \lambda_i - \lambda_i \bar T_i), \qquad Q_2 = -N \log \sigma - \frac{A}{2 \sigma^2}, \tag{6.3}$$
#
# $$A = \sum_{i,j} \left( (Y_{ij} - \beta_0 - \beta_1 t_j \bar u_i)^2 + \beta_1^2 t_j^2 v_i \right). \tag{6.4}$$

# %% [markdown]
# **The rates.** Write $\log \lambda_i = a_0 + a_1 x_i$, so that $a = (\log \alpha_0, \alpha_1)$, and let $X$ be
# the matrix with rows $(1, x_i)$. With $e_i = \lambda_i \bar T_i$, the gradient of $Q_1$ is $X^\top (1 - e)$
# and its Hessian is $-X^\top \operatorname{diag}(e) X$. So $Q_1$ is concave, and from the current guess a few
# Newton steps reach its top.
#
# <!-- slide: Q falls into two parts
# $$Q_1 = \sum_i (\log \lambda_i - \lambda_i \bar T_i)$$
# @pause
# $$Q_2 = -N \log \sigma - \frac{A}{2 \sigma^2}$$
# @pause
# $$A = \sum_{i,j} \left( (Y_{ij} - \beta_0 - \beta_1 t_j \bar u_i)^2 + \beta_1^2 t_j^2 v_i \right)$$
# @notes 2
# The mean of a square is the square of the mean plus the variance: that is the last term. The two parts share
# no parameter. The first is an exponential regression on the mean lifetimes, solved by a few Newton steps.
# -->


# %%
def update_rates(theta, life, stress):
    X = np.column_stack([np.ones(len(stress)), stress])
    a = np.array([np.log(theta[0]), theta[1]])
    for _ in range(6):
        e = np.exp(X @ a) * life
        a = a + np.linalg.solve(X.T @ np.diag(e) @ X, X.T @ (1 - e))
    return np.exp(a[0]), a[1]


# %% [markdown]
# **The line.** Setting the derivatives of $A$ to zero gives the equations of least squares on $t_j \bar u_i$,
# but with $\bar u_i^2 + v_i$ where $\bar u_i^2$ would stand:
#
# $$\begin{pmatrix} N & \sum t_j \bar u_i \\ \sum t_j \bar u_i & \sum t_j^2 (\bar u_i^2 + v_i) \end{pmatrix} \begin{pmatrix} \beta_0 \\ \beta_1 \end{pmatrix} = \begin{pmatrix} \sum Y_{ij} \\ \sum t_j \bar u_i Y_{ij} \end{pmatrix}.$$


# %%
def update_line(u, v, Y):
    used = np.outer(u, t)  # the mean share of life used, at each measurement
    used_squared = np.outer(u**2 + v, t**2)
    left = [[Y.size, used.sum()], [used.sum(), used_squared.sum()]]
    return np.linalg.solve(left, [Y.sum(), np.sum(used * Y)])


# %% [markdown]
# **The noise.** At the new line, $\sigma^2 = A/N$. The source's formula leaves out the term in $v_i$, which is
# the same omission that ILS makes in chapter 02; exercise 6.1 finds what it costs. We put it back, and mend
# two other misprints in the source's formulas.
#
# <!-- slide: The line is least squares, with the variance put back
# $$\begin{pmatrix} N & \sum t_j \bar u_i \\ \sum t_j \bar u_i & \sum t_j^2 (\bar u_i^2 + v_i) \end{pmatrix} \begin{pmatrix} \beta_0 \\ \beta_1 \end{pmatrix} = \begin{pmatrix} \sum Y_{ij} \\ \sum t_j \bar u_i Y_{ij} \end{pmatrix}$$
# @pause
# $$\sigma^2 = A/N$$
# @pause
# Leave $v_i$ out of $A$, and $\sigma$ is too small, as in chapter 02's iterative least squares.
# @notes 2
# Cover the v with your hand and these are the usual normal equations. The source's σ lacks the variance term;
# exercise 6.1 finds the cost.
# -->


# %%
def update_noise(beta0, beta1, u, v, Y):
    residuals = Y - beta0 - beta1 * np.outer(u, t)
    A = np.sum(residuals**2) + beta1**2 * np.sum(np.outer(v, t**2))
    return np.sqrt(A / Y.size)


# %%
def m_step(theta, life, u, v, data):
    alpha0, alpha1 = update_rates(np.asarray(theta), life, data.stress)
    beta0, beta1 = update_line(u, v, data.Y)
    sigma = update_noise(beta0, beta1, u, v, data.Y)
    return np.array([alpha0, alpha1, beta0, beta1, sigma])


# %% [markdown]
# The library's `method="em"` does its E-step by quadrature. We compare one step of each, using the very large
# sample from above.

# %%
with warnings.catch_warnings(action="ignore"):  # we know that one step does not converge
    exact_step = degradation.fit(paths, "stress", "em", start=truth, max_iter=1).params
steps = {"ours, a very large sample": m_step(truth, life, u, v, data), "library, exact E-step": exact_step}
chapter.table(pd.DataFrame(steps).T, "one_step", "One EM step from the true parameters.")

# %% [markdown]
# With this many draws, our step is close to the exact one. On some seeds $\sigma$ is too large even so, for a
# reason that we are about to meet.
#
# <!-- slide: With a huge sample, our step is close to the exact one
# @table one_step
# @notes 1
# Test one step against an independent one before iterating. This took fifty times the usual draws, and on
# some seeds σ is still too large.
# -->
#
# ## The source's algorithm at work
#
# Now we iterate, with a fixed number of draws. We start from a $\beta_1$ that is too low and one that is too
# high, with $\alpha_0$ set so that the paths' slopes still look right.


# %%
def source_mcem(start, data, iterations):
    def step(theta):
        life, u, v = moments(*prior_sample(theta, data, draws))
        return m_step(theta, life, u, v, data)

    return ll.iterate(step, start, names=list(truth.index), max_iter=iterations).trace


# %%
def rescaled(theta, rho):
    """Multiply β1 and the mean lifetime by rho."""
    alpha0, alpha1, beta0, beta1, sigma = theta
    return np.array([alpha0 / rho, alpha1, beta0, rho * beta1, sigma])


# %% [markdown]
# One path is far steeper than the rest, so we also try the data without it.

# %%
rows = paths.measurements[paths.measurements["unit"] != paths.units.index[steepest]]
milder = degradation.Paths(
    rows["unit"], rows["time"], rows["measurement"], rows["working"], {"stress": rows["stress"]}
)
cases = {"all units": paths, "without the steepest": milder}
targets = {name: degradation.fit(case, "stress").params for name, case in cases.items()}

# %%
runs = {}
for name, case in cases.items():
    for rho in 0.5, 1.5:
        runs[name, rho] = source_mcem(rescaled(truth, rho), as_arrays(case), 60)
        start, end = runs[name, rho].iloc[0], runs[name, rho].iloc[-1]
        print(
            f"{name}: β1 goes from {start['beta1']:.0f} to {end['beta1']:.1f}; σ ends at {end['sigma']:.1f}"
        )

# %% jupyter={"source_hidden": true}
fig, axes = plt.subplots(1, 2)
for ax, name in zip(axes, cases):
    ax.plot(runs[name, 0.5]["beta1"], label="started low")
    ax.plot(runs[name, 1.5]["beta1"], "-.", label="started high")
    ax.axhline(targets[name]["beta1"], color="black", ls="--", lw=1, label="MLE")
    ax.set(title=name.capitalize(), xlabel="Iteration", ylabel="β₁ (measurement units)")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
chapter.figure(
    fig, "as_printed", f"The source's Monte Carlo EM, misprints mended, with {draws:,} draws a unit."
)

# %% [markdown]
# With all the units, both runs leave the MLE behind, and $\sigma$ ends far too large. Without the steepest,
# they hardly move, and are still far from the MLE at the end. These are two separate faults: the
# first lies in the Monte Carlo, and the second in EM itself.
#
# <!-- slide: With one steep unit it runs away; without it, it crawls
# @figure as_printed
# @notes 3
# Same code, same starts; the only difference is one unit in sixty. Mind the two scales. On the left, even agreement between two
# starts would prove nothing. Two faults: today the left panel, next time the right.
# -->
#
# ## Fault 1: the weights collapse
#
# Importance sampling is right as $M$ grows, but that does not say how large $M$ must be. A weighted mean of
# independent values with variance 1 has variance $\sum w_k^2$, and a plain mean of $M$ has $1/M$. So the
# <dfn title="effective sample size, of weights">effective sample size</dfn> $1/\sum w_k^2$ is roughly the
# number of plain draws that our weighted ones are worth. It is $M$ when the weights are equal, and 1 when one
# draw has them all.
#
# <!-- slide: The effective sample size counts the draws that matter
# A plain mean of $M$ values has variance $1/M$.
# @pause
# A weighted mean has variance $\sum_k w_k^2$.
# @pause
# $$\mathrm{ESS} = \frac{1}{\sum_k w_k^2}$$
#
# Equal weights give $M$. One weight of 1 gives 1.
# @notes 2
# The values have variance 1, and the weights are treated as fixed, so this is a rule of thumb. It costs one
# line, and should be printed with every importance sample.
# -->


# %%
def effective_size(weight):
    return 1 / np.sum(weight**2, axis=0)


effective = effective_size(prior_sample(truth, data, draws)[1])
print(f"of {draws} draws: median unit {np.median(effective):.0f}, steepest unit {effective[steepest]:.0f}")

# %% [markdown]
# The steepest unit's average rests on a single draw. To watch this come about, we fix 300 draws for one
# failed unit, and weight them for ever steeper paths.

# %%
proposed = draw_prior(rate[:1], 0, c, 300)[:, 0]


def weights_for(rise):
    """The weights of those draws, for a path that has risen by `rise` at time c."""
    return normalise(log_bump(proposed, rise / (truth["beta1"] * c), width))


# %% jupyter={"source_hidden": true}
def draw_weights(rise=6):
    """The same 300 draws from the prior, weighted for a path that rises by more and more."""
    weight = weights_for(rise)
    fig, ax = plt.subplots()
    ax.vlines(proposed, 0, weight / weight.max(), lw=1.5)
    ax.plot(proposed, np.full(len(proposed), -0.05), "|", color="C1", label="draws")
    ax.axvline(truth["beta1"] * c / rise, color="black", ls=":", lw=1, label="the bump's centre")
    ax.set(xscale="log", xlim=(0.2, 10), ylim=(-0.1, 1.25), xlabel="Lifetime T (time units)")
    ax.set_xticks([0.2, 0.5, 1, 2, 5, 10], ["0.2", "0.5", "1", "2", "5", "10"])
    ax.minorticks_off()
    ax.set(ylabel="Weight, relative to the largest")
    ax.set_title(f"A rise of {rise}: effective sample size {effective_size(weight):.1f}")
    fig.legend(loc="outside upper center", ncols=2)
    return fig


chapter.slider(draw_weights, rise=[3, 6, 9, 12, 18, 24, 36, 48])

# %% [markdown]
# The bump has the same width $s$ in $u$ for every unit, so its width in $T$ is about $s T^2$. A life ten times
# shorter is a target a hundred times narrower. When no draw hits it, the nearest miss takes all the weight.
# This is called <dfn>weight degeneracy</dfn>. That draw's line fits the path badly, and the large residuals
# inflate $\sigma$ and jolt $\beta_1$.
#
# <!-- slide: The steeper the path, the fewer draws count
# @slider draw_weights
# @notes 3
# Step to the right. The draws never change; only the bump moves and narrows, as T squared. Stop at a frame
# where the one surviving draw is off the dotted line: that miss is what inflates σ.
# -->
# <!-- slide: Question: would more measurements of each unit help?
# We measure each unit 200 times in place of 5, and keep the number of draws.
#
# Does the E-step get better or worse?
# @pause
# **Worse.** Every bump narrows, and the prior hits it less often. The better the data, the worse the prior is
# as a proposal.
# @notes 2
# Take a vote; most say better. The source itself warns of this, and promises a remedy in a later chapter.
# -->
#
# ### How often does it matter?
#
# One data set is an anecdote, and ours might be unlucky. So we simulate fresh experiments of the same design.
# We know that the model is right for them, so `check=False` skips the fit's test of it.

# %%
stresses = {"stress": data.stress}
fresh = [degradation.simulate(truth, t, len(paths), covariate=stresses, seed=rng) for _ in range(experiments)]
fresh_fits = [degradation.fit(one, "stress", start=truth, check=False) for one in fresh]

# %% [markdown]
# On each we take 20 steps from the truth, once with the source's E-step and once with the exact one. Both are
# equally slow, so any gap between them is the Monte Carlo's doing. We measure it for the worst parameter, in
# standard errors.

# %%
ends = pd.DataFrame([source_mcem(truth, as_arrays(one), 20).iloc[-1] for one in fresh])
with warnings.catch_warnings(action="ignore"):  # 20 steps do not converge
    exact_ends = [degradation.fit(one, "stress", "em", start=truth, max_iter=20).params for one in fresh]
gaps = (ends.to_numpy() - exact_ends) / [fit.se for fit in fresh_fits]
strayed = np.nanmax(np.abs(gaps), axis=1)


# %%
def how_many(happened):
    """A count, and its share with that share's Monte Carlo error."""
    share, runs = np.mean(happened), len(happened)
    return f"{np.sum(happened)} of {runs} ({share:.2f} ± {np.sqrt(share * (1 - share) / runs):.2f})"


highest = np.array([one.measurements["measurement"].max() for one in fresh])
print("runs that stray by over one standard error:", how_many(strayed > 1))
print("experiments with a steeper path than ours: ", how_many(highest > data.Y.max()))

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots()
ax.loglog(highest, strayed, "o")
ax.axhline(1, color="black", ls="--", lw=1, label="one standard error")
ax.axvline(data.Y.max(), color="C1", ls=":", label="our data's steepest path")
for axis in ax.xaxis, ax.yaxis:
    axis.set_major_formatter("{x:g}")
ax.minorticks_off()
ax.set(xlabel="Highest measurement in the experiment", ylabel="Distance strayed (standard errors)")
ax.legend(loc="upper left")
chapter.figure(fig, "how_often", "The source's algorithm against exact EM, on simulated experiments.")

# %% [markdown]
# Our data are worse than most, but the failure is common, and the steepest path decides it. Where all paths
# are mild the algorithm stays near exact EM. An exponential density is highest at zero, so among many
# units one very short life is to be expected.
#
# <!-- slide: On fresh data, the steepest path decides
# @figure how_often
# @notes 3
# Each dot is a new experiment, and its height the gap from exact EM after the same 20 steps. Below the dashed
# line the algorithm is fine. Count the dots above it. Our data lie to the right: unlucky, but no freak.
# -->
# <!-- slide: What to remember
# - A lifetime's posterior is prior × bump × outcome.
# - Importance sampling weights each draw by target over proposal.
# - It fails when the target is much narrower than the proposal.
# - Always look at the effective sample size.
# @notes 1
# Set exercises 6.1 to 6.3. Ask them to think what they would propose from in place of the prior.
# -->

# %% [markdown] tags=["master-only"]
# [The replication](sources/degradation-thesis.ipynb) runs the source's algorithms and its bootstrap as
# printed, lists the misprints, and goes through its proof that the E-step's expectations exist.

# %% [markdown]
# ## A better proposal
#
# *The second sitting begins here.*
#
# The source warns that its E-step may do poorly when there are many measurements, and promises a
# modification in its next chapter, which we have not seen. Ours is to propose from the sharpest factor: draw
# $u$ from the bump, and take $T = 1/u$. A draw outside the allowed range gets weight 0.
#
# That alone is unsafe. A unit's bump may lie almost wholly on the wrong side of $c$, and then no draw would
# count. So one draw in five still comes from the truncated prior, and the proposal is a
# <dfn>defensive mixture</dfn> (Hesterberg 1995). Its density is the same mixture of the two densities, whichever
# of them a draw came from:
#
# $$q(T) = \frac{1}{5} \cdot \frac{\lambda e^{-\lambda T}}{P} + \frac{4}{5} \cdot \frac{1}{s} \phi\left(\frac{1/T - m}{s}\right) \frac{1}{T^2}.$$
#
# Here $P$ is the prior probability of the allowed range, and $\phi$ the standard normal density. The factor
# $1/T^2 = |du/dT|$ is the <dfn>Jacobian</dfn>, which turns a density of $u$ into one of $T$. Constants no longer
# cancel inside the sum, so each part must be a true density.
#
# The weight is still prior × bump over $q$. Since $q$ is at least its first term, no weight can exceed $5P$
# times the bump. So the mixture is never much worse than the source's proposal.
#
# <!-- slide: Recap: the model
# @sitting Repairing Monte Carlo EM
# Unit $i$'s measurement at time $t_j$, with standard normal noise $\varepsilon_{ij}$:
#
# $$Y_{ij} = \beta_0 + \beta_1 \frac{t_j}{T_i} + \sigma \varepsilon_{ij}$$
#
# - The hidden lifetime $T_i$ is exponential, with rate $\lambda_i = \alpha_0 e^{\alpha_1 x_i}$ at stress $x_i$.
# - The **outcome** says on which side of the last time $c$ it lies.
# - $\theta = (\alpha_0, \alpha_1, \beta_0, \beta_1, \sigma)$, and $\hat\theta$ is its MLE.
# @notes 2
# A path starts at β0, and has risen by β1 when the unit fails. Ask which of these we ever see: only Y and the outcome.
# -->
# <!-- slide: Recap: the E-step, and two faults
# In $u = 1/T$, a unit's path gives a Gaussian **bump**, with centre $m$ and width $s$.
#
# $$p(T) = \underbrace{\lambda e^{-\lambda T}}_{\text{prior}} \times \underbrace{e^{-(u - m)^2 / 2 s^2}}_{\text{bump}} \times \text{outcome}$$
#
# Draw from a proposal $q$, and weight by $w = p/q$. The source's $q$ is the prior.
# @pause
# - **Fault 1:** a steep unit's weights collapse on to one draw.
# - **Fault 2:** even without such a unit, EM crawls.
# @notes 2
# Ask what they would propose from. Today we repair both faults, then ask how sure the estimate is.
# -->
# <!-- slide: Propose from the bump, and keep the prior as insurance
# Draw $u$ from the bump. With $\phi$ the standard normal density, $T = 1/u$ has density
#
# $$q_{\text{bump}}(T) = \frac{1}{s} \phi\left(\frac{1/T - m}{s}\right) \frac{1}{T^2}$$
# @pause
# Mix in the prior; $P$ is its probability of the allowed side of $c$:
#
# $$q(T) = \frac{1}{5} \cdot \frac{\lambda e^{-\lambda T}}{P} + \frac{4}{5} \, q_{\text{bump}}(T)$$
# @notes 4
# One over T squared is the Jacobian. Draws on the wrong side of c get weight 0, and a bump can lie almost
# wholly there: hence the insurance. Every draw is weighted by the whole mixture, wherever it came from.
# -->
# <!-- slide: The mixture's weights are bounded
# $$w = \frac{\lambda e^{-\lambda T} \times \text{bump}}{q(T)}$$
# @pause
# $$q(T) \ge \frac{1}{5} \cdot \frac{\lambda e^{-\lambda T}}{P}$$
# @pause
# $$w \le 5 P \times \text{bump}$$
# @notes 2
# At worst we have a fifth of the source's sample. Inside a sum, constants such as P do not cancel; exercise
# 6.6 turns on this, so do not labour it.
# -->


# %%
def log_mixture(T, rate, centre, width, low, high):
    P = np.exp(-rate * low) - np.exp(-rate * high)
    from_prior = np.log(rate / P) - rate * T
    from_bump = log_bump(T, centre, width) - np.log(width * np.sqrt(2 * np.pi) * T**2)
    return np.logaddexp(np.log(0.2) + from_prior, np.log(0.8) + from_bump)


# %%
def draw_mixture(rate, centre, width, low, high, size):
    fifth = size // 5
    from_prior = draw_prior(rate, low, high, fifth)
    u = rng.normal(centre, width, (4 * fifth, len(rate)))
    return np.vstack([from_prior, 1 / u])


# %%
def mixture_sample(theta, data, size):
    rate = rates(theta, data.stress)
    m, s = bump(theta, data.Y)
    low, high = data.low, data.high
    T = draw_mixture(rate, m, s, low, high, size)
    log_p = -rate * T + log_bump(T, m, s)
    log_q = log_mixture(T, rate, m, s, low, high)
    allowed = (low < T) & (high >= T)
    log_w = np.where(allowed, log_p - log_q, -np.inf)
    return T, normalise(log_w)


# %%
T, weight = mixture_sample(truth, data, draws)
effective = effective_size(weight)
print(f"of {draws} draws: steepest unit {effective[steepest]:.0f}, worst unit {effective.min():.0f}")
print(
    f"σ after one step: ours {m_step(truth, *moments(T, weight), data)[4]:.3f}, exact {exact_step['sigma']:.3f}"
)

# %% [markdown]
# Now most of the steepest unit's draws count, and a small sample gets $\sigma$ right.
#
# The library's `"mcem"` is the source's algorithm. Its `"mcem-repaired"` has our mixture, except that it also
# truncates the bump, so as to waste no draw. Both are in
# [`latentlife.algorithms.degradation_mcem`](../lib/latentlife/algorithms/degradation_mcem.py), which takes the bump
# from [`latentlife.algorithms.bump`](../lib/latentlife/algorithms/bump.py).
#
# They record their effective sample sizes. We take one step of each on ever denser measurements.
#
# <!-- slide: The repaired E-step
# @code mixture_sample 2-5 6-7 8-10
# @notes 3
# Three clicks: draw, weigh target against proposal, and zero whatever contradicts the outcome. All is in logs,
# since a steep unit's bump underflows almost everywhere. The M-step does not change at all.
# -->

# %%
baseline = truth.drop("alpha1")


def library_sizes(method, count):
    dense = degradation.simulate(baseline, np.linspace(c / count, c, count), 60, seed=seed)
    with warnings.catch_warnings(action="ignore"):  # one step does not converge
        fit = degradation.fit(dense, method=method, start=baseline, draws=draws, seed=seed, max_iter=1)
    return fit.trace.loc[1, ["median_ess", "least_ess"]]


# %%
sizes = {}
for method in "mcem", "mcem-repaired":
    sizes[method] = pd.DataFrame({count: library_sizes(method, count) for count in [1, 2, 5, 20, 50, 200]}).T
    print(f"{method}, 200 measurements: the median unit has {sizes[method].loc[200, 'median_ess']:.0f}")

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots()
for method, name, colour in ("mcem-repaired", "mixture", "C0"), ("mcem", "prior", "C1"):
    ax.loglog(sizes[method]["median_ess"], "o-", color=colour, label=f"{name}: median unit")
    ax.loglog(sizes[method]["least_ess"], "v--", color=colour, label=f"{name}: worst unit")
for axis in ax.xaxis, ax.yaxis:
    axis.set_major_formatter("{x:g}")
ax.minorticks_off()
ax.set(xlabel="Measurements a unit", ylabel="Effective sample size")
fig.legend(loc="outside upper center", ncols=2)
chapter.figure(fig, "weights", f"How many of {draws:,} draws count, in one simulated experiment a point.")

# %% [markdown]
# More measurements narrow every bump, so better data make the prior a *worse* proposal, just as the source
# warns. The mixture narrows with them.
#
# <!-- slide: The mixture keeps its draws, however sharp the data
# @figure weights
# @notes 2
# Both axes are logarithmic. The prior's median unit falls as the data improve, and its worst has one draw
# throughout, which answers last time's question.
# The rule that carries over: propose from the sharpest factor.
# -->
#
# ## Fault 2: the ridge
#
# Even a perfect E-step leaves the second fault. Multiply $\beta_1$ and every lifetime by the same factor
# $\rho$, and divide $\alpha_0$ by $\rho$ to match, as `rescaled` does. Every slope $\beta_1/T_i$ is unchanged,
# so the measurements cannot tell the difference. Only the outcomes can, and only those of the few units near
# the failure level. But change $\beta_1$ with the lifetimes held fixed, and every path objects. So the
# complete-data likelihood has a narrow <dfn>ridge</dfn>, in $\beta_1$ and the lifetimes *jointly*, along which
# every slope is constant. Without the outcomes $\beta_1$ would not be
# <dfn title="identifiability">identifiable</dfn>: different values would give the data the same distribution.
#
# <!-- slide: Question: double β1 and every lifetime. What changes?
# $$Y_{ij} = \beta_0 + \beta_1 \frac{t_j}{T_i} + \sigma \varepsilon_{ij}$$
# @pause
# **No path changes**, since $2 \beta_1 / (2 T_i) = \beta_1 / T_i$.
# @pause
# Only the outcomes of units near the failure level can object. There is a narrow **ridge**, in $\beta_1$ and
# the lifetimes jointly.
# @notes 3
# Let them talk in pairs. Follow up: what must α0 do? It halves. Three hundred measurements say nothing about
# the scale; a handful of yes-or-no answers say all that we know.
# -->
# <!-- slide: Rescaling changes no slope; only the outcomes object
# Multiply $\beta_1$ and every lifetime by $\rho$.
# @slider draw_rescaling
# @notes 2
# Each dot is a unit. It slides sideways and keeps its height, so its path is fitted as well as ever. Step away
# from 1, and count the rings: those few units are all that fixes the scale.
# -->


# %% jupyter={"source_hidden": true}
def draw_rescaling(rho=1.5):
    """The units' lifetimes and β1, all multiplied by ρ. No slope changes, but some outcomes are contradicted."""
    _, u, _ = moments(T, weight)
    lives, slopes, works = rho / u, truth["beta1"] * u, data.working
    wrong = (lives > c) != works
    fig, ax = plt.subplots()
    ax.loglog(lives[works], slopes[works], "o", markersize=4, label="working")
    ax.loglog(lives[~works], slopes[~works], "x", markersize=5, label="failed")
    ax.loglog(lives[wrong], slopes[wrong], "o", color="black", fillstyle="none", ms=10, label="contradicted")
    ax.axvline(c, color="black", ls=":", lw=1, label="the test, c")
    ax.set(
        xlim=(1, 80), ylim=(0.05, 1.5), xlabel="Lifetime T (time units)", ylabel="Slope β₁/T (per time unit)"
    )
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_formatter("{x:g}")
    ax.minorticks_off()
    ax.set_title(f"ρ = {rho:g}: {wrong.sum()} of {len(paths)} outcomes contradicted")
    ax.legend(loc="lower left")
    return fig


chapter.slider(draw_rescaling, rho=[0.5, 0.7, 0.85, 1, 1.2, 1.5, 2])

# %% [markdown]
# Rescaling slides every unit sideways, the steep ones beyond the frame too, and only those that cross $c$ object.
#
# We can measure the ridge's length and its width. With the lifetimes free to follow, $\beta_1$ has its usual
# standard error. With them held fixed, it is the slope of a regression on known $t_j u_i$, whose information is
# about $I_c = \sum t_j^2 u_i^2/\sigma^2$.


# %%
def complete_information(fit):
    u, _ = bump(fit.params, as_arrays(fit.paths).Y)
    return np.sum(np.outer(u, t) ** 2) / fit.params["sigma"] ** 2


# %%
free, fixed = np.array([mle.se["beta1"], complete_information(mle) ** -0.5]) / mle.params["beta1"]
print(f"β1 is known to {free:.0%} with the lifetimes free, and to {fixed:.2%} with them held fixed.")
print(f"The ridge is about {free / fixed:.0f} times as long as it is wide.")

# %% [markdown]
# EM moves $\beta_1$ with the lifetimes' distribution held fixed, so its steps are limited by the ridge's width.
# The *observed* likelihood has the lifetimes integrated out, and shows no sign of the trouble. We map it.

# %%
beta1s, alpha0s = np.linspace(1.3, 2.9, 8), np.geomspace(0.03, 0.14, 8)
drop = np.zeros((len(alpha0s), len(beta1s)))
for i, j in np.ndindex(drop.shape):
    point = {**mle.params, "alpha0": alpha0s[i], "beta1": beta1s[j]}
    drop[i, j] = mle.loglik - degradation.log_likelihood(paths, point, "stress")

# %% [markdown]
# On that map we follow EM with an exact E-step, from a poor start. The figure also shows the cure, `"ecme"`,
# which we come to next.

# %%
start = {**truth, "alpha0": 0.12, "beta1": 2.6}
crawl = degradation.fit(paths, "stress", "em", start=start, tol=1e-12, max_iter=100).trace
ecme = degradation.fit(paths, "stress", "ecme", start=start, tol=1e-5)

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots(figsize=(6.3, 3.8))
across, up = np.linspace(1.3, 2.9, 80), np.linspace(0.03, 0.14, 80)
smooth = interpolate.RectBivariateSpline(alpha0s, beta1s, drop)(up, across)
contours = ax.contour(across, up, smooth, [2, 5, 10], colors="0.6", linewidths=0.8)
ax.clabel(contours, fmt="−%g", fontsize=9, manual=[(1.9, 0.09), (1.8, 0.108), (1.7, 0.13)])
ridge = mle.params["alpha0"] * mle.params["beta1"] / across
ax.plot(across, ridge, ":", color="black", lw=1.2, label="rescaling the MLE")
ax.plot(crawl["beta1"], crawl["alpha0"], "s-", color="C1", label=f"EM, {len(crawl) - 1} steps")
label = f"with the scale step, {ecme.iterations} steps"
ax.plot(ecme.trace["beta1"], ecme.trace["alpha0"], "o--", color="C0", lw=1.4, label=label)
ax.plot(mle.params["beta1"], mle.params["alpha0"], "*", color="black", markersize=11)
ax.set(xlabel="β₁ (measurement units)", ylabel="α₀ (per time unit)")
fig.legend(loc="outside upper center", ncols=3)
caption = "Exact EM corrects α0 at once, and then stalls. The contours of the observed log-likelihood hold the other parameters at the MLE, the star."
chapter.figure(fig, "ridge", caption)

# %% [markdown]
# The contours are fat ovals, and yet EM stalls on the open slope. The warning is deserved: nearly all its
# steps are hidden under one marker. A rule that stops at a small change would call this converged.
#
# Chapter 01 explains the crawl. Given $\beta_1$, the E-step is nearly certain of the steep units' lifetimes.
# Given those lifetimes, the M-step is nearly certain that $\beta_1$ is what it was. A step covers the share
# $I/I_c$ of the distance that remains, where the observed information $I$ is one over the squared standard
# error of $\beta_1$. Halving the distance takes about $\log 2 \cdot I_c/I$ steps.
#
# <!-- slide: Exact EM stalls on an open slope
# @figure ridge
# @notes 3
# This E-step is exact, so Monte Carlo is not to blame. Follow the orange squares: nearly all are under the
# last one. A stopping rule would fire there. Ask where the ridge is: not on this map, which has the lifetimes
# integrated out. Leave the blue path for later.
# -->
# <!-- slide: Nearly all the information about the scale is missing
# $I$ is the information on $\beta_1$ in the data, and $I_c$ what it would be with the lifetimes known.
#
# An EM step covers the share $I/I_c$ of the distance to the MLE.
# @pause
# $$I_c \approx \frac{\sum t_j^2 u_i^2}{\sigma^2} \quad \text{is huge, if one } u_i \text{ is large}$$
# @pause
# $$\text{steps to halve the distance} \approx \log 2 \cdot \frac{I_c}{I}$$
# @notes 3
# Recall chapter 01's rate. Given β1 the lifetimes are pinned, and given the lifetimes β1 is. The notebook
# sets this prediction beside the measured pace, and repeats it for fresh experiments.
# -->


# %%
def halving_steps(fit):
    return np.log(2) * complete_information(fit) * fit.se["beta1"] ** 2


# %%
before, after = crawl["beta1"].iloc[-2:]
share = (before - after) / (before - mle.params["beta1"])
print(
    f"steps to halve the distance: predicted {halving_steps(mle):.1e}, at EM's last pace {np.log(2) / share:.1e}"
)
quartiles = np.quantile([halving_steps(fit) for fit in fresh_fits], [0.25, 0.5, 0.75])
print("predicted in the fresh experiments, quartiles:", quartiles.round(-1))

# %% [markdown]
# The prediction holds near the MLE and we measured far from it, but it has the right order of size. The
# steepest unit dominates $I_c$, so in a typical experiment EM is slow, and in ours it is all but stuck.
#
# ### The scale step
#
# EM moves $\beta_1$ and the lifetimes in turn, so the cure is a step that moves them together. After each
# M-step, maximise the *observed* likelihood over $\rho$ along $(\alpha_0/\rho, \rho \beta_1)$. Since $\rho = 1$
# is among the choices, this cannot go downhill. An EM with such a step is called <dfn>ECME</dfn>, for
# "expectation/conditional maximisation either" (Liu and Rubin 1994): each step may maximise either $Q$ or the
# likelihood itself.


# %%
def scale_step(theta):
    def loss(rho):
        new = rescaled(theta, rho)
        return -degradation.log_likelihood(paths, new, "stress")

    best = optimize.minimize_scalar(loss, bounds=(0.3, 3))
    return rescaled(theta, best.x)


# %%
stalled = crawl[truth.index].iloc[-1]
print(f"One scale step takes β1 from {stalled['beta1']:.3f} to {scale_step(stalled)[3]:.3f}.")
print(
    f"The MLE is {mle.params['beta1']:.3f}. EM had left β0 at {stalled['beta0']:.3f}, for {mle.params['beta0']:.3f}."
)

# %% [markdown]
# One search does the work of thousands of EM steps. It does not go all the way, because $\beta_0$ had shifted
# to make up for the wrong $\beta_1$. Alternating the two steps corrects both.
#
# <!-- slide: Add a step that moves everything together
# After each M-step, search along the ridge on the observed log-likelihood $\ell$:
#
# $$\max_\rho \; \ell(\alpha_0/\rho, \; \alpha_1, \; \beta_0, \; \rho \beta_1, \; \sigma)$$
# @pause
# $\rho = 1$ is allowed, so this **scale step** never goes downhill.
# @pause
# EM with such a step is called **ECME**.
# @notes 3
# A search in one dimension does the work of thousands of EM steps. Go back two slides to the blue path. It
# takes several rounds, because β0 has to follow.
# -->
#
# ## The repaired algorithm
#
# One part remains: as in chapter 01, the sample must grow, and the stopping rule must know its own noise.
# There we had a formula for a step's Monte Carlo error. Here it is easier to measure it. Split the draws into
# ten <dfn title="batch means">batches</dfn>, and take an E-step and an M-step with each. The mean of the ten
# results is our step, and their standard deviation over $\sqrt{10}$ is its error.


# %%
def repaired_step(theta, size):
    results = []
    for _ in range(10):
        T, weight = mixture_sample(theta, data, size // 10)
        life, u, v = moments(T, weight)
        results.append(m_step(theta, life, u, v, data))
    error = np.std(results, axis=0, ddof=1) / np.sqrt(10)
    return scale_step(np.mean(results, axis=0)), error


# %% [markdown]
# The two rules are chapter 01's. We apply them to the largest relative change and the largest relative error,
# which suits parameters that are not near zero. They have two limits here.
#
# - They trust a small step, which is safe only if the rate of convergence is well below 1. The scale step
#   lowers the rate, but we do not check by how much, so a run may end several tolerances from the maximum.
# - The error is measured before the scale step. It is the M-step's error, and only a guide to that of the
#   point we return.
#
# So `mc_tol` is no guarantee, and we shall compare the result with quadrature.


# %%
def repaired_mcem(theta, size):
    trace = [[*theta, np.nan]]
    for _ in range(100):
        new, error = repaired_step(theta, size)
        trace.append([*new, size])
        change = np.max(np.abs((new - theta) / new))
        noise = np.max(np.abs(error / new))
        if change + 3 * noise < mc_tol:
            return pd.DataFrame(trace, columns=[*truth.index, "draws"])
        if change < 2 * noise:
            size = 2 * size
        theta = new
    raise RuntimeError("no convergence in 100 iterations")


# %% [markdown]
# That is the whole algorithm. We start it at half and at double the true $\beta_1$, on all the units.
#
# <!-- slide: Ten batches measure a step's noise
# @code repaired_step 4 5-6 7 8
# @notes 2
# Four clicks: the mixture, the usual EM step, the error of the ten results' mean, and the scale step. Batches
# spare us the derivative that chapter 01 needed.
# -->
# <!-- slide: Grow the sample when noise swamps the step
# *Change* is the step's size, and *noise* its Monte Carlo error, both relative.
# @pause
# $$\text{change} < 2 \times \text{noise}: \quad \text{double the draws}$$
# @pause
# $$\text{change} + 3 \times \text{noise} < \text{tolerance}: \quad \text{stop}$$
# @notes 2
# These are chapter 01's two rules. Stop when the change plus three errors is small; double the draws when the
# change is mostly noise. State the limits: we have not checked that the rate is well below 1, and the error is
# measured before the scale step.
# -->

# %%
repaired = {beta1: repaired_mcem(rescaled(truth, beta1 / truth["beta1"]), draws // 2) for beta1 in [1, 4]}

# %% jupyter={"source_hidden": true}
fig, (left, right) = plt.subplots(1, 2)
for (beta1, trace), style in zip(repaired.items(), ["o-", "s--"]):
    left.plot(trace["beta1"], style, markersize=3, label=f"started at {beta1}")
    right.plot(trace["draws"], style, markersize=3)
left.axhline(mle.params["beta1"], color="black", lw=1, label="MLE")
left.set(xlabel="Iteration", ylabel="β₁ (measurement units)")
right.set(xlabel="Iteration", ylabel="Draws a unit", ylim=(0, None))
for ax in left, right:
    ax.locator_params(axis="x", integer=True)
fig.legend(loc="outside upper center", ncols=3)
chapter.figure(
    fig, "repaired", "The repaired Monte Carlo EM forgets its start, and spends its draws at the end."
)

# %% [markdown]
# Both runs arrive, and they use large samples only for the last few steps. We set them beside the library's
# three routes to the maximum.

# %%
library = degradation.fit(paths, "stress", "mcem-repaired", draws=draws, tol=mc_tol, seed=seed)
found = {f"MCEM from {beta1}": trace[truth.index].iloc[-1] for beta1, trace in repaired.items()}
found |= {"library's MCEM": library.params, "ECME": ecme.params, "quadrature": mle.params}
table = pd.DataFrame(found).T
table["loglik"] = [degradation.log_likelihood(paths, params, "stress") for params in found.values()]
chapter.table(table, "against_exact", "Monte Carlo against the exact answer.")

# %% [markdown]
# All agree, to well within a standard error. Notice that the scale step needs the observed likelihood. Here
# quadrature supplies it, and could have done the whole job. The lesson that carries over to harder models is
# to *find the direction in which EM is stuck*, and add a step along it.
#
# <!-- slide: Repaired, it forgets its start
# @figure repaired
# @notes 2
# These are all sixty units, the steep one included. Early steps are cheap, since a rough direction is enough.
# -->
# <!-- slide: Monte Carlo agrees with quadrature
# @table against_exact
# @notes 1.5
# Read down the last column. Be frank that the scale step used quadrature; what carries over is to find the
# direction in which EM is stuck.
# -->
#
# ## How sure are we?
#
# The source uses the <dfn title="bootstrap, parametric">parametric bootstrap</dfn>. A standard error is the
# scatter of an estimate over repeated experiments. We cannot repeat the real one, so we simulate from the
# fitted model, on the same schedule and stresses, and fit again. Here is one such repeat.

# %%
twin = degradation.simulate(mle.params, t, len(paths), covariate=stresses, seed=rng)
degradation.fit(twin, "stress", check=False).params.round(3)

# %% [markdown]
# It differs from $\hat\theta$ much as $\hat\theta$ differs from the truth. From $B$ such estimates
# $\theta^*_b$, the standard error is
#
# $$\sqrt{\frac{1}{B} \sum_b (\theta^*_b - \hat\theta)^2}.$$
#
# The library does the repeating. The result has a Monte Carlo error of its own: that of the mean square,
# divided by twice the root.
#
# <!-- slide: The bootstrap repeats the experiment on the fitted model
# 1. Simulate new lifetimes, paths and outcomes from $\hat\theta$.
# 2. Fit again, to get $\theta^*_b$. Do so $B$ times.
# @pause
# $$\text{standard error} = \sqrt{\frac{1}{B} \sum_b (\theta^*_b - \hat\theta)^2}$$
# @notes 2
# The fitted model stands in for the truth. The schedule and the stresses stay as they were; all that was
# random is drawn again.
# -->


# %%
def root_mean_square(distances):
    """Of each column, and its Monte Carlo error."""
    squares = distances**2
    root = np.sqrt(squares.mean())
    return root, squares.sem() / (2 * root)


# %%
boot = mle.bootstrap(replicates, seed=seed, workers=workers, progress=chapter.live)
boot_se, boot_error = root_mean_square(boot.estimates - mle.params)
assert np.allclose(boot_se, boot.se)
errors = {"truth": truth, "estimate": mle.params, "s.e., information": mle.se, "s.e., bootstrap": boot_se}
errors["its Monte Carlo error"] = boot_error
caption = f"Two kinds of standard error. {boot.failures} of {replicates} bootstrap samples had no maximum."
chapter.table(pd.DataFrame(errors), "standard_errors", caption)

# %% jupyter={"source_hidden": true}
fig, axes = plt.subplots(1, 2)
for ax, name, label in zip(axes, ["beta1", "alpha0"], ["β₁ (measurement units)", "α₀ (per time unit)"]):
    ax.hist(boot.estimates[name], 18, density=True, alpha=0.6, label="bootstrap")
    grid = mle.params[name] + mle.se[name] * np.linspace(-3.5, 3.5, 100)
    ax.plot(grid, stats.norm.pdf(grid, mle.params[name], mle.se[name]), label="normal, from the information")
    ax.set(xlabel=label, ylabel="Density")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
chapter.figure(fig, "bootstrap", "Bootstrap estimates against the normal approximation.")

# %% [markdown]
# Here the two kinds of standard error are close, and the bootstrap adds that $\hat\alpha_0$ is skewed.
#
# A bootstrap is only as good as the algorithm that refits. Our fresh experiments are a small bootstrap about
# the truth, so they can show this. We have already refitted each in three ways, all started at the value that
# generated the data, as is usual in a bootstrap.
#
# <!-- slide: The bootstrap agrees with the observed information
# @figure bootstrap
# @notes 1.5
# The curve is the normal approximation behind a Wald interval. It cannot follow a skew, which is plainest in α0.
# -->

# %%
refits = {
    "maximum likelihood": [fit.params["beta1"] for fit in fresh_fits],
    "exact EM, 20 steps": [end["beta1"] for end in exact_ends],
    "the source's MCEM, 20 steps": ends["beta1"].to_numpy(),
}
misses = (pd.DataFrame(refits) - truth["beta1"]).abs()

# %%
scatter, scatter_error = root_mean_square(misses)
table = pd.DataFrame({"standard error of β1": scatter, "its Monte Carlo error": scatter_error})
table["median miss"], table["largest miss"] = misses.median(), misses.max()
chapter.table(table, "refits", f"The same {experiments} experiments, refitted in three ways from the truth.")
print("runs of the source's MCEM that miss by over 0.5:", how_many(misses.iloc[:, -1] > 0.5))

# %% [markdown]
# The two faults err in opposite directions. An EM that cannot follow the ridge returns nearly its start every
# time, and reports far too small an error. Collapsed weights leave a typical run near the truth, but throw some
# far off, and so report too large a one.
#
# How much too large, the table cannot say. That row rests on its few largest misses, so it changes severalfold
# with the seed, and even its Monte Carlo error is too hopeful. More runs would not settle it, as they would bring
# a steeper path still. The share of runs that go astray is the figure to quote.
#
# <!-- slide: Question: what if the bootstrap refits with a faulty algorithm?
# Is the standard error too large or too small, with stalled EM? With collapsed weights?
# @pause
# @table refits
# @notes 3
# Take a vote on each. Stalled EM hands back its start, so the error looks tiny: that is the dangerous one.
# Collapsed weights throw some runs far away: compare the median miss with the largest. Do not quote that row's
# standard error, which another seed would change severalfold.
# -->
#
# ### When curvature misleads
#
# A Wald interval, the estimate plus or minus 1.96 standard errors, takes the log-likelihood for a parabola.
# Chapter 03's profile interval does not. On our data it hardly matters.

# %%
wald = mle.params["beta1"] + np.array([-1.96, 1.96]) * mle.se["beta1"]
print("95% intervals for β1: Wald {:.2f} to {:.2f}".format(*wald))
print("                   profile {:.2f} to {:.2f}".format(*mle.profile_interval()))

# %% [markdown]
# But with very precise measurements we know each unit's rise almost exactly. Then $\beta_1$ can be *anywhere*
# between the highest survivor and the lowest failure.

# %%
precise = degradation.simulate({"alpha0": 0.08, "beta0": 1, "beta1": 2, "sigma": 0.01}, t, 15, seed=seed)
plateau = degradation.fit(precise)
lower, upper = plateau.profile_interval()
print(f"95% profile interval for β1: {lower:.2f} to {upper:.2f}")

# %%
levels, heights = np.linspace(lower - 0.1, upper + 0.1, 60), []
for beta1 in levels:
    alpha0 = plateau.params["alpha0"] * plateau.params["beta1"] / beta1
    point = {**plateau.params, "alpha0": alpha0, "beta1": beta1}
    heights.append(degradation.log_likelihood(precise, point) - plateau.loglik)

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots(figsize=(6.3, 2.7))
ax.plot(levels, heights, label="along the ridge")
ax.plot([lower, upper], [-1.92, -1.92], "|--", markersize=12, label="95% profile interval")
ax.set(xlabel="β₁ (measurement units)", ylabel="Relative log-likelihood", ylim=(-6, 0.5))
ax.legend(loc="lower center")
chapter.figure(fig, "plateau", "Fifteen simulated units with almost no measurement noise.")

# %% [markdown]
# The likelihood is a plateau, and its curvature means nothing. The library notices, withholds the standard
# error, and points to the profile interval, which still makes sense. If *every* unit works, or none does, the
# plateau has no edge on one side, and the fit is refused.
#
# In practice the failure level is often known, which removes the ridge, and lifetimes are seldom exponential.
# Chapter 09 takes up both, and applies the model to a file of your own.
#
# <!-- slide: With precise measurements the likelihood is a plateau
# @figure plateau
# @notes 3
# The left cliff is the highest survivor and the right one the lowest failure. Ask for the curvature at the
# top: there is none, so a Wald interval is meaningless. The profile interval still finds the cliffs.
# -->
#
# ## Exercises
#
# ### Exercise 6.1: the missing variance
#
# *Derivation, easy, 10 minutes.* Derive the M-step $\sigma^2 = A/N$ from $Q_2$ in equation (6.3). The source's
# version leaves the term in $v_i$ out of $A$, equation (6.4). Suppose that each unit has five measurements, and
# that its posterior is nearly its bump, equation (6.2). By what factor does the omission multiply $\sigma$? Give
# one number, to two decimals.
#
# <details><summary>Hint 1</summary>
#
# If the posterior of $u_i$ is the bump, you know its variance.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Put $s^2$ for $v_i$ in one unit's omitted term. The whole of $A$ comes to about $\sigma^2$ a measurement.
#
# </details>

# %%
factor = None  # your answer
### BEGIN SOLUTION
factor = np.sqrt(4 / 5)
### END SOLUTION
check("6.1", factor)

# %% [markdown]
# **In words.** Give your derivation of the M-step, and of the factor.
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The derivative of $Q_2$ is $-N/\sigma + A/\sigma^3$, which is zero at $\sigma^2 = A/N$. Each
# unit's omitted part is $\beta_1^2 s^2 \sum_j t_j^2 = \sigma^2$, out of a total of about $5 \sigma^2$. So
# $\sigma^2$ is multiplied by $4/5$, and $\sigma$ by its square root. Each hidden lifetime uses up one degree of
# freedom.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 6.2: weights for the bump alone
#
# *Coding, medium, 10 minutes.* An importance weight is the posterior's density over the proposal's. Suppose that
# values of $u = 1/T$ are proposed from the bump alone, equation (6.2). Given an array `u` of draws in the allowed
# range, and the scalar `rate` $\lambda$, return the array of log weights, up to a constant.
# <span class="on-screen">The cell uses them on the working unit that is nearest to failure.</span>
#
# <details><summary>Hint 1</summary>
#
# Target and proposal must be densities of the same variable. Which factor do they share?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# The bump cancels, and the prior remains. Turn it from a density of $T$ into one of $u$, with $|dT/du|$.
#
# </details>


# %%
def log_weight(u, rate):
    ### BEGIN SOLUTION
    return -rate / u - 2 * np.log(u)
    ### END SOLUTION


if check("6.2", log_weight):
    drawn = rng.normal(centre[unit], width, 400_000)
    drawn = drawn[(drawn > 0) & (drawn < 1 / c)]
    mean_life = np.average(1 / drawn, weights=np.exp(log_weight(drawn, rate[unit])))
    print(f"mean lifetime: yours {mean_life:.2f}, on the grid {np.average(ages, weights=posterior):.2f}")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** $T = 1/u$ has $|dT/du| = 1/u^2$, so the prior density of $u$ is $\lambda e^{-\lambda/u}/u^2$.
# It varies slowly across a narrow bump, and that is why the weights are nearly equal.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 6.3: an M-step without Newton
#
# *Coding, easy, 10 minutes.* When every stress is 0 or 1, the maximum of $Q_1$ in equation (6.3) has a formula.
# The arrays `life` and `stress` hold each unit's $\bar T_i$ and $x_i$. Return the pair $(\alpha_0, \alpha_1)$.
#
# <details><summary>Hint 1</summary>
#
# Two parameters and two stress levels: does one group's rate constrain the other's?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Treat each group as a complete exponential sample with a rate of its own, then solve
# $\lambda = \alpha_0 e^{\alpha_1 x}$ for the two parameters.
#
# </details>


# %%
def alpha_step(life, stress):
    ### BEGIN SOLUTION
    low, high = 1 / life[stress == 0].mean(), 1 / life[stress == 1].mean()
    return low, np.log(high / low)
    ### END SOLUTION


if check("6.3", alpha_step):
    print("yours:  alpha0 = {:.5f}, alpha1 = {:.5f}".format(*alpha_step(life, data.stress)))
    print(
        "Newton: alpha0 = {:.5f}, alpha1 = {:.5f}".format(*update_rates(truth.to_numpy(), life, data.stress))
    )

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The gradient is zero when $\lambda_i \bar T_i$ averages to 1 within each group. So each group's
# rate is one over its mean expected lifetime, $\alpha_0$ is the rate at no stress, and $\alpha_1$ is the log
# of the ratio.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 6.4: when should the test stop?
#
# *Investigation, hard, 25 minutes.* You have 60 units that follow equation (6.1) without a stress, and five evenly
# spaced measurements of each. The parameters, `baseline`, are $\alpha_0 = 0.08$, $\beta_0 = 1$, $\beta_1 = 2$ and
# $\sigma = 0.5$. Simulate 80 tests for each of the ends $c$ = 1, 10 and 40, and compare the scatter of $\hat\beta_1$. Some
# experiments, above all at $c = 40$, have no estimate. Then `degradation.fit` raises `ll.NoMaximumError`: catch
# it, and count them. Explain what you find. Then use your explanation to work out the best $c$ for estimating
# $\beta_1$, and give it to one decimal.
#
# <details><summary>Hint 1</summary>
#
# `degradation.simulate(baseline, times, 60, seed=rng)` makes one experiment. Which units carry the
# information about $\beta_1$?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Find the probability that $T$ lies within a small fixed percentage of $c$, and maximise it over $c$.
#
# </details>

# %%
best_end = None  # your answer
### BEGIN SOLUTION
for end in 1, 10, 40:
    estimates = []
    for _ in range(80):
        pilot = degradation.simulate(baseline, np.linspace(end / 5, end, 5), 60, seed=rng)
        try:
            with warnings.catch_warnings(action="ignore"):  # some likelihoods are plateaus
                estimates.append(degradation.fit(pilot, check=False).params["beta1"])
        except ll.NoMaximumError:
            pass
    spread, error = root_mean_square(pd.Series(estimates) - baseline["beta1"])
    print(f"c = {end}: {len(estimates)} of 80 have an estimate; scatter {spread:.2f} ± {error:.2f}")
best_end = 1 / baseline["alpha0"]
### END SOLUTION
check("6.4", best_end)

# %% [markdown]
# **In words.** Explain what you found, and how it leads to the best $c$.
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** Only units that end near the failure level locate it, that is, units with $T \approx c$. Their
# share is proportional to $\lambda c \, e^{-\lambda c}$, which peaks when $c$ is the mean life. A very short
# test has few such units. So has a very long one, and if it leaves no survivor there is no estimate at all.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 6.5: Monte Carlo EM for another model
#
# *Algorithm, hard, 60 minutes.* In another test the failure level is known, and the measurements are scaled so
# that a path starts at 0 and fails at 1. There is no final test, and the lifetimes are **lognormal**:
#
# $$Y_{ij} = \frac{t_j}{T_i} + \sigma \varepsilon_{ij}, \qquad \log T_i \sim N(\mu, \sigma_T^2).$$
#
# Build Monte Carlo EM for `theta` $= (\mu, \sigma_T, \sigma)$, in four stages. Throughout, `t` is an array of
# times and `Y` an array with one row a unit and one column a time. The checks use schedules of their own, so
# do not call the chapter's `bump`, which has this chapter's built in. Here are simulated data to try it on.

# %%
lognormal_truth = np.array([2.5, 0.8, 0.3])
hidden = rng.lognormal(lognormal_truth[0], lognormal_truth[1], 60)
scaled_paths = rng.normal(np.outer(1 / hidden, t), lognormal_truth[2])

# %% [markdown]
# **(a) The target.** For one unit with measurements `y`, return the log posterior density *of $u = 1/T$*, up
# to a constant, at each value in the array `u` of positive numbers.
#
# <details><summary>Hint 1</summary>
#
# There are two factors now, as there is no outcome. What is the distribution of $\log u$?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# $\log u$ is normal with mean $-\mu$, and its density needs a Jacobian to become that of $u$. The bump is
# equation (6.2), with $\beta_0 = 0$ and $\beta_1 = 1$.
#
# </details>


# %%
def log_target(u, theta, y, t):
    ### BEGIN SOLUTION
    mu, sigma_T, sigma = theta
    centre, width = np.sum(t * y) / np.sum(t**2), sigma / np.sqrt(np.sum(t**2))
    log_prior = -((np.log(u) + mu) ** 2) / (2 * sigma_T**2) - np.log(u)
    return log_prior - (u - centre) ** 2 / (2 * width**2)
    ### END SOLUTION


check("6.5a", log_target)

# %% [markdown]
# **(b) The E-step.** By importance sampling with `size` draws a unit from the generator `rng`, return four
# arrays with one value a unit: the posterior mean and variance of $\log T$, then the posterior mean and
# variance of $u$. The proposal is your choice, but it must cope with a very steep path, and with one that
# falls so fast that its bump lies almost wholly below $u = 0$.
#
# <details><summary>Hint 1</summary>
#
# A loop over the units is fine. Which proposal suits the steep path, and which the falling one?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Mix the bump with the prior, and drop draws with $u \le 0$. The weight is stage (a) over the mixture's
# density of $u$, in which each part must be a true density.
#
# </details>


# %%
def lognormal_e_step(theta, Y, t, size, rng):
    ### BEGIN SOLUTION
    mu, sigma_T, sigma = theta
    width, half, results = sigma / np.sqrt(np.sum(t**2)), size // 2, []
    for y in Y:
        centre = np.sum(t * y) / np.sum(t**2)
        u = np.append(rng.normal(centre, width, half), rng.lognormal(-mu, sigma_T, half))
        u = u[u > 0]
        log_T = -np.log(u)
        from_bump = np.exp(-((u - centre) ** 2) / (2 * width**2)) / width
        from_prior = np.exp(-((log_T - mu) ** 2) / (2 * sigma_T**2)) / (sigma_T * u)
        weight = special.softmax(log_target(u, theta, y, t) - np.log(from_bump + from_prior))
        mean_log, mean_u = np.sum(weight * log_T), np.sum(weight * u)
        var_log, var_u = np.sum(weight * (log_T - mean_log) ** 2), np.sum(weight * (u - mean_u) ** 2)
        results.append([mean_log, var_log, mean_u, var_u])
    return np.transpose(results)
    ### END SOLUTION


check("6.5b", lognormal_e_step)

# %% [markdown]
# **(c) The M-step.** Given those four arrays, return the three numbers $(\mu, \sigma_T, \sigma)$ that maximise
# $Q$.
#
# <details><summary>Hint 1</summary>
#
# Write down the complete-data log-likelihood. It falls into two normal ones, for the $\log T_i$ and for the noise.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Each variance is an expected mean square, and each expected square is a squared mean plus a variance.
#
# </details>


# %%
def lognormal_m_step(mean_log, var_log, mean_u, var_u, Y, t):
    ### BEGIN SOLUTION
    mu = mean_log.mean()
    sigma_T = np.sqrt(np.mean((mean_log - mu) ** 2 + var_log))
    sigma = np.sqrt(np.mean((Y - np.outer(mean_u, t)) ** 2 + np.outer(var_u, t**2)))
    return mu, sigma_T, sigma
    ### END SOLUTION


check("6.5c", lognormal_m_step)

# %% [markdown]
# **(d) The whole algorithm.** From the three numbers `start`, return the MLE, to within a fifth of a standard
# error. The sample sizes and the stopping rule are yours. A few thousand draws a unit are enough at the end.
# The check's paths are noisy, and one is very steep.
#
# <details><summary>Hint 1</summary>
#
# Is there a ridge in this model? Print the iterates, and see when they stop moving and start to jitter.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# No scale step is needed. Take a few dozen steps with a small sample, and then a few with a large one.
#
# </details>


# %%
def lognormal_mcem(start, Y, t, rng):
    ### BEGIN SOLUTION
    theta = start
    for size in [200] * 25 + [4000] * 5:
        theta = lognormal_m_step(*lognormal_e_step(theta, Y, t, size, rng), Y, t)
    return theta
    ### END SOLUTION


if check("6.5d", lognormal_mcem):
    estimate = lognormal_mcem(np.array([1.0, 1.0, 1.0]), scaled_paths, t, rng)
    print("your estimate", np.round(estimate, 2), "  the truth", lognormal_truth)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The complete-data log-likelihood is linear in $\log T$, $(\log T)^2$, $u$ and $u^2$, which is
# why the E-step returns those two means and variances. Only the prior and its part of the M-step are new. The
# known failure level fixes the scale, so there is no ridge, and plain EM is quick. The solution uses a fixed
# schedule of sample sizes, which is fair once you have watched the iterates; exercise 6.7 chooses one for
# you.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 6.6: healthy weights, wrong answer
#
# *Debugging, medium, 15 minutes.* A colleague's E-step for a working unit takes half its draws of $u = 1/T$ from
# the bump, equation (6.2), and half its draws of $T$ from the prior beyond $c$. It drops any with $T \le c$, and
# weights the rest by the posterior over the density below. The weights are nearly even, so the effective sample
# size is excellent. But for a unit with a flat path the answer is not a grid's, however many draws it takes.


# %%
def faulty_proposal(T, rate, centre, width, c):
    from_prior = stats.expon.pdf(T, scale=1 / rate)
    from_bump = stats.norm.pdf(1 / T, centre, width) / T**2
    return (from_prior + from_bump) / 2


# %%
def try_proposal(density, rate=0.2, centre=0.02, width=0.03, size=100_000):
    T = np.append(c + rng.exponential(1 / rate, size), 1 / rng.normal(centre, width, size))
    T = T[c < T]
    weight = np.exp(-rate * T + log_bump(T, centre, width)) / density(T, rate, centre, width, c)
    grid = np.linspace(c, 150, 20_000)
    exact = np.average(grid, weights=np.exp(-rate * grid + log_bump(grid, centre, width)))
    print(f"effective sample size {effective_size(weight / weight.sum()):.0f}")
    print(f"mean lifetime {np.average(T, weights=weight):.1f}; on the grid {exact:.1f}")


try_proposal(faulty_proposal)

# %% [markdown]
# Write the proposal's true density, up to a constant factor, at each value in the array `T` of lifetimes beyond
# `c`. The other arguments are scalars.
#
# <details><summary>Hint 1</summary>
#
# Compare each half of the density with the code that makes that half's draws.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# All the draws of one half land beyond $c$. What does its density integrate to there?
#
# </details>


# %%
def mended_proposal(T, rate, centre, width, c):
    ### BEGIN SOLUTION
    from_prior = stats.expon.pdf(T - c, scale=1 / rate)
    from_bump = stats.norm.pdf(1 / T, centre, width) / T**2
    return (from_prior + from_bump) / 2
    ### END SOLUTION


if check("6.6", mended_proposal):
    try_proposal(mended_proposal)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The prior's draws are truncated to $T > c$, so their density lacked the divisor
# $P = e^{-\lambda c}$. With a single proposal that constant would cancel, but in a mixture it changes the
# balance of the two parts. The bump's half needs no divisor, because its draws were not truncated: those that
# we dropped simply have weight 0. The effective sample size measures how even the weights are, and not whether
# they are right.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 6.7: knowing when to stop
#
# *Coding, medium, 20 minutes.* Write a driver for any Monte Carlo EM. `step(theta, size)` takes one noisy EM
# step with `size` draws, and returns an array like `theta`. Begin with the given `size`, measure each
# iteration's Monte Carlo error, and grow the sample when you must. Stop when every parameter should be within
# `tol` of the maximum. The tolerance is *absolute*, as a parameter may be zero. Return two arrays like `theta`:
# the last iterate, and its Monte Carlo error.
#
# The check's steps converge fast, but their noise varies widely, and it counts your draws. Then drive the chapter's
# EM *without* the scale step, `plain_step`, from a $\beta_1$ that is too high. It stops almost where it began.
#
# <details><summary>Hint 1</summary>
#
# One call of `step` says nothing of its own noise. What would several calls from the same `theta` tell you?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Average ten batches, and find the standard error of that mean. Stop when the largest change plus three
# times the largest error is under `tol`. Double the sample when the change is under two errors.
#
# </details>


# %%
def plain_step(theta, size):
    return m_step(theta, *moments(*mixture_sample(theta, data, size)), data)


# %%
def settle(step, theta, size, tol):
    ### BEGIN SOLUTION
    for _ in range(1000):
        batches = [step(theta, size // 10) for _ in range(10)]
        mean, error = np.mean(batches, axis=0), np.std(batches, axis=0, ddof=1) / np.sqrt(len(batches))
        moved, wobble = np.max(np.abs(mean - theta)), np.max(error)
        if moved + 3 * wobble < tol:
            return mean, error
        if moved < 2 * wobble:
            size *= 2
        theta = mean
    raise RuntimeError("not settled after 1,000 iterations")
    ### END SOLUTION


if check("6.7", settle):
    stopped, error = settle(plain_step, rescaled(truth, 1.3), 500, 0.01)
    print(f"β1 = {stopped[3]:.2f}, Monte Carlo error {error[3]:.0e}; the MLE is {mle.params['beta1']:.2f}")

# %% [markdown]
# **In words.** Why is the answer from `plain_step` wrong, though your driver is right?
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The error is the batches' standard deviation over $\sqrt{10}$. A small change alone may be luck,
# which is why three errors are added to it. But the rule guards only against noise. At a rate $r$, a change
# $d$ leaves about $d \, r/(1 - r)$ still to go. Without the scale step $r$ is almost 1, so the change and its
# error are both tiny while $\beta_1$ is still far from the MLE.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ## Summary
#
# - Importance sampling weights each draw by target over proposal. Check its effective sample size, propose
#   from the sharpest factor, and keep a wide part in the mixture.
# - A flat trace does not prove convergence. Run from several starts, and try fresh data.
# - When the measurements pin a parameter to the hidden variables, add a step that moves them together.
# - A bootstrap inherits the faults of the algorithm that refits. On a plateau, use a profile interval.
#
# <!-- slide: What to remember
# - Propose from the sharpest factor, and keep a wide one as insurance.
# - A flat trace proves nothing; run from several starts.
# - Find the direction in which EM is stuck, and add a step along it.
# - A bootstrap is only as good as its refits.
# @notes 2
# Set exercise 6.5, in which they build the whole algorithm for lognormal lifetimes, then 6.6 and 6.7. Chapter 07
# meets the same ridge with a sampler; chapter 09 applies the model to real questions.
# -->
#
# ## Further reading
#
# - Givens and Hoeting (2013) teach importance sampling and the bootstrap, with many examples. Efron and Tibshirani
#   (1993) is the book on the latter.
# - Monte Carlo EM is due to Wei and Tanner (1990). McLachlan and Krishnan (2008) survey it, with ECME and the other
#   ways to speed EM up.
# - Liu, Rubin and Wu (1998) speed EM up by <dfn>parameter expansion</dfn> (PX-EM), which needs no observed
#   likelihood.
# - Meeker and Escobar (1998) treat degradation data as an engineer meets them.
#
# ## References
#
# - Anonymous (n.d.). *Estimation procedures*. Chapter 5 of a thesis on degradation measurements with a
#   go/no-go outcome.
# - Efron, B. and Tibshirani, R. J. (1993). *An Introduction to the Bootstrap*. Chapman & Hall.
# - Givens, G. H. and Hoeting, J. A. (2013). *Computational Statistics*, 2nd edition. Wiley.
# - Hesterberg, T. (1995). Weighted average importance sampling and defensive mixture distributions.
#   *Technometrics* 37, 185–194.
# - Liu, C. and Rubin, D. B. (1994). The ECME algorithm: a simple extension of EM and ECM with faster monotone
#   convergence. *Biometrika* 81, 633–648.
# - Liu, C., Rubin, D. B. and Wu, Y. N. (1998). Parameter expansion to accelerate EM: the PX-EM algorithm.
#   *Biometrika* 85, 755–770.
# - McLachlan, G. J. and Krishnan, T. (2008). *The EM Algorithm and Extensions*, 2nd edition. Wiley.
# - Meeker, W. Q. and Escobar, L. A. (1998). *Statistical Methods for Reliability Data*. Wiley.
# - Wei, G. C. G. and Tanner, M. A. (1990). A Monte Carlo implementation of the EM algorithm and the poor man's
#   data augmentation algorithms. *Journal of the American Statistical Association* 85, 699–704.
