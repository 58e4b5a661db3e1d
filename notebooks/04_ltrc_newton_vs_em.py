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
# # 04 · Transformers: Newton-Raphson against EM
#
# A power company began to keep records of its transformers in 1980. Some were twenty years old by then, and
# those that had already failed left no trace. In 2008 most were still in service. Such data are
# <dfn title="LTRC data">left-truncated and right-censored</dfn> (LTRC), and they make a good racetrack for
# algorithms.
#
# **Time:** three sittings of about 90 minutes: Newton-Raphson; EM under truncation; standard errors,
# acceleration and the Weibull. The exercises take about four hours more.
#
# **Needs:** chapters 00 and 01, the normal hazard $H$ of chapter 02 and the E-step of chapter 03; 2 × 2
# matrices, covariance matrices among them; vector calculus as far as the gradient, the chain rule and Taylor's
# expansion in two variables.
#
# After this chapter you can
#
# - write the likelihood for LTRC data, with its score and Hessian;
# - code Newton-Raphson, explain why it diverges, and repair it;
# - derive and code three versions of EM for truncated data;
# - get standard errors from an EM in which whole units are missing;
# - tell how far from the maximum EM has stopped, and speed it up;
# - carry all of this over to the Weibull.
#
# We follow Shiu (n.d.), who builds on Balakrishnan and Mitra (2011, 2012).

# %% [markdown] tags=["setup"]
# *To run this notebook* you need the `latentlife` package and the course's `data` folder. If you have only
# this file, get the project, and run `pip install .` in it and then `latentlife new my-course --student`.
# Move this file to `my-course/notebooks`, and start `jupyter lab` in `my-course`.

# %% tags=["parameters"]
seed = 1
replicates = 100  # fleets in the race; the first study needs only half as many
tol = 0.001  # Shiu's stopping rule
grid_size = 21  # starts along each side of the map
output_dir = "../build"
data_dir = "../data"

# %%
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from scipy import optimize
from scipy.special import log_ndtr, ndtr
from scipy.stats import nbinom, norm, sem

import latentlife as ll
from latentlife.course import Chapter, check

chapter = Chapter("04", output_dir, data_dir)
rng = np.random.default_rng(seed)

# %% [markdown]
# ## Who gets into the data?
#
# The first sitting is about Newton-Raphson. We begin with an invented fleet, in calendar time.

# %%
installed = np.linspace(1950, 1996, 26)
ended = installed + rng.lognormal(3.0, 0.6, installed.size)
unseen, from_new, working = ended < 1980, installed >= 1980, ended > 2008
truncated = ~unseen & ~from_new
print(f"never seen {unseen.sum()}, truncated {truncated.sum()}, seen from new {from_new.sum()}")

# %% [markdown]
# There are three kinds of unit, and the records hold only two of them.

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots(figsize=(6.3, 3.8))
ax.axvspan(1980, 2008, color="C4", alpha=0.15)
order, last_seen = np.arange(installed.size) + 1, np.minimum(ended, 2008)
ax.hlines(order[unseen], installed[unseen], last_seen[unseen], "0.5", ":", label="never seen")
ax.hlines(order[truncated], installed[truncated], last_seen[truncated], "C1", label="truncated")
ax.hlines(order[from_new], installed[from_new], last_seen[from_new], "C0", label="seen from new")
ax.plot(last_seen[~working], order[~working], "x", color="black", label="failed")
ax.plot(last_seen[working], order[working], ">", color="black", mfc="white", label="censored")
ax.set(xlabel="Year", ylabel="Unit, in order of installation")
ax.legend(loc="upper left")
chapter.figure(fig, "calendar", "A simulated fleet. The records cover only the shaded years.")

# %% [markdown]
# A unit installed in 1965 enters at age $\tau = 15$, and it is in the data only because it lived that long.
# Medical statisticians call this <dfn>delayed entry</dfn>. Treat the unit as if it had been watched from new, and
# those 15 years count as evidence of durability, while the failures of its siblings count as nothing. We measure
# the damage on simulated lognormal fleets with $\mu = 3$ and $\sigma = 0.5$. Chapter 05 shows how
# `simulate_fleet` makes them.
#
# <!-- slide: Recap: censored lognormal lives
# @sitting Truncation and Newton-Raphson
# - The log life is normal, with $\theta = (\mu, \sigma)$: its mean and standard deviation.
# - A failure at age $t$ puts the density $f(t)$ into the likelihood. A censored unit puts in $S(t)$, its chance
#   of living so long.
# - $\ell$ is the log-likelihood, and $\theta_k$ our guess at step $k$.
# - The standard normal has density $\phi$, distribution function $\Phi$ and hazard $H$:
#
# $$H(z) = \frac{\phi(z)}{1 - \Phi(z)}, \qquad H'(z) = H(z) \, (H(z) - z)$$
# @notes 2
# Ask the room for the censored unit's term before you read it out. So far every unit was at least counted.
# -->
# <!-- slide: Units that failed before 1980 left no trace
# @figure calendar
# @notes 3
# Trace one line of each kind. The dotted ones are not in the file, and we do not even know how many there
# were. That is the difference from the dark bulbs of chapter 01, which we could count.
# -->
# <!-- slide: Question: what if we ignore the late entry?
# We treat every unit in the records as if we had watched it from new.
#
# Do the estimates of $\mu$ and $\sigma$ come out too large or too small?
# @pause
# The short lives are the missing ones. So $\mu$ is **too large** and $\sigma$ **too small**.
# @notes 3
# Take a vote on each parameter. Most get μ. For σ, sketch a bell curve and rub out its left tail.
# -->


# %%
def both_fits(percent):
    fleet = ll.simulate_fleet("lognormal", 3.0, 0.5, truncated=percent / 100, seed=rng)
    careless = ll.Lifetimes(fleet.time, fleet.event)  # without the ages at entry
    return np.append(ll.fit(fleet, "lognormal").params, ll.fit(careless, "lognormal").params)


# %% [markdown]
# That fits one fleet twice, with and without its ages at entry. We average over many fleets. Such an average
# has a Monte Carlo error, its standard error, which SciPy's `sem` computes.

# %%
means = pd.DataFrame(columns=["μ", "σ", "careless μ", "careless σ"]).rename_axis("% truncated")
mean_errors = means.copy()
for percent in 0, 30, 60, 90:
    estimates = [both_fits(percent) for _ in range(replicates // 2)]
    means.loc[percent], mean_errors.loc[percent] = np.mean(estimates, axis=0), sem(estimates)
print(means.map("{:.3f} ± ".format) + mean_errors.map("{:.3f}".format))

# %% [markdown]
# The careful fit stays near the truth. The careless one drifts as more units are truncated.

# %% jupyter={"source_hidden": true}
fig, axes = plt.subplots(1, 2)
for ax, name, truth in zip(axes, ["μ", "σ"], [3.0, 0.5]):
    for column, style, label in (name, "o-", "allowed for"), (f"careless {name}", "s--", "ignored"):
        bars = 2 * mean_errors[column]
        ax.errorbar(means.index, means[column], bars, fmt=style, capsize=3, label=f"truncation {label}")
    ax.axhline(truth, color="0.5", lw=1, label="truth")
    ax.set(xlabel="Units truncated (%)", ylabel=f"Mean estimate of {name} (log years)", xticks=means.index)
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
chapter.figure(fig, "truncation_bias", "Mean estimates from simulated fleets of 100, ± 2 Monte Carlo errors.")

# %% [markdown]
# Ignoring truncation makes lives look longer and more alike than they are.
#
# <!-- slide: Ignoring truncation makes lives look long and alike
# @figure truncation_bias
# @notes 2
# The gap is far wider than the bars, so it is bias. A larger fleet would not close it.
# -->
#
# ## The likelihood

# %% [markdown] tags=["sheet"]
# Unit $i$ of $n$ leaves the records at age $t_i$, with $\delta_i = 1$ if it failed and 0 if it was censored. It
# entered at age $\tau_i$, which is 0 if it was seen from new. Lives have the density $f$, and outlast $t$ with
# chance $S(t) = 1 - F(t)$. Dividing each unit's term by its chance of being seen gives
#
# $$\ell(\mu, \sigma) = \sum_i \left( \delta_i \log f(t_i) + (1 - \delta_i) \log S(t_i) - \log S(\tau_i) \right). \tag{4.1}$$
#
# The parameters $\theta = (\mu, \sigma)$ enter through the standardised log ages at exit and at entry,
#
# $$z_i = \frac{\log t_i - \mu}{\sigma}, \qquad u_i = \frac{\log \tau_i - \mu}{\sigma}.$$
#
# Only a truncated unit has a $u_i$, and every sum that holds $u_i$ runs over those units alone. For the
# lognormal, $S(t_i) = 1 - \Phi(z_i)$ and $f(t_i) = \phi(z_i)/(\sigma t_i)$, where $\phi$ and $\Phi$ are the
# standard normal's density and distribution function. A lognormal life is one whose logarithm is normal, with mean
# $\mu$ and standard deviation $\sigma$.
#
# <!-- slide: Divide by the chance of being seen
# A unit enters at age $\tau$ and leaves at age $t$; $\delta = 1$ if it failed.
# $$\text{its term} = \frac{f(t)^\delta \, S(t)^{1 - \delta}}{S(\tau)}$$
# @pause
# $$\ell = \sum_i \left( \delta_i \log f(t_i) + (1 - \delta_i) \log S(t_i) - \log S(\tau_i) \right)$$
# @pause
# $$z_i = \frac{\log t_i - \mu}{\sigma}, \qquad u_i = \frac{\log \tau_i - \mu}{\sigma}$$
# @notes 3
# The first line is a conditional probability. A unit seen from new has S(0) = 1 and no u. Say it aloud: z is for
# exit and u for entry, in all three sittings.
# -->


# %%
def standardise(theta, data):
    mu, sigma = theta
    z = (np.log(data.time) - mu) / sigma
    u = (np.log(data.entry[data.entry > 0]) - mu) / sigma
    return z, u


# %% [markdown]
# The log-likelihood is then a sum over exits, less a sum over entries. SciPy's `log_ndtr(-z)` is
# $\log(1 - \Phi(z))$, like `norm.logsf(z)` but quicker, which will matter when we run thousands of fits.


# %%
def loglik(theta, data):
    z, u = standardise(theta, data)
    log_density = -(z**2) / 2 - np.log(np.sqrt(2 * np.pi) * theta[1] * data.time)
    exits = np.where(data.event == 1, log_density, log_ndtr(-z))
    return exits.sum() - log_ndtr(-u).sum()


# %% [markdown]
# We draw one fleet from Shiu's design, $\mu = 3.5$ and $\sigma = 0.5$. The library will be our referee
# throughout.

# %%
fleet = ll.simulate_fleet("lognormal", 3.5, 0.5, n=100, truncated=0.3, seed=seed)
mle = ll.fit(fleet, "lognormal")
print(fleet)
print(f"our log-likelihood at the maximum {loglik(mle.params.to_numpy(), fleet):.6f}")
print(f"the library's                     {mle.loglik:.6f}")

# %% [markdown]
# They agree. Now to find that maximum ourselves. Every algorithm needs a start, and Shiu's is the mean and
# standard deviation of the log ages, as if every unit had been seen from new and had failed.


# %%
def moment_start(data):
    y = np.log(data.time)
    return np.array([y.mean(), y.std(ddof=1)])


start, names = moment_start(fleet), ["μ", "σ"]
print(f"start {start.round(3)}, maximum {mle.params.to_numpy().round(3)}")

# %% [markdown]
# The start's $\mu$ is too small, since the censored units will live longer than their recorded ages.
#
# ## Newton-Raphson
#
# Near a guess $\theta_k$, replace $\ell$ by its second-order Taylor expansion. Its first derivatives form the
# <dfn>score</dfn> $g$, and its second derivatives the <dfn>Hessian</dfn> matrix $G$:
#
# $$\ell(\theta_k + d) \approx \ell(\theta_k) + g^\top d + \tfrac{1}{2} d^\top G d.$$
#
# The right side has gradient $g + G d$, which is zero at $d = -G^{-1} g$. So the
# <dfn>Newton-Raphson</dfn> step is
#
# $$\theta_{k+1} = \theta_k - G^{-1} g.$$
#
# <!-- slide: Newton jumps to the level spot of a parabola
# With score $g$ and Hessian $G$ at the guess $\theta_k$,
# $$\ell(\theta_k + d) \approx \ell(\theta_k) + g^\top d + \tfrac{1}{2} d^\top G d$$
# @pause
# Set the gradient to zero:
# $$g + G d = 0$$
# @pause
# $$\theta_{k+1} = \theta_k - G^{-1} g$$
# @notes 3
# Say "level spot", not "top": nothing here asks for a maximum. That will matter in twenty minutes.
# -->
#
# ### The score and the Hessian
#
# Differentiating $\ell$ term by term fills a page. But with $D$ failures, $\ell$ is a constant, plus
# $-D \log \sigma$, plus terms that are each a function $\psi$ of one standardised age. There are three kinds.
# They need the normal hazard $H = \phi/(1 - \Phi)$ of chapter 02, the inverse Mills ratio, whose derivative is
# $H'(z) = H(z)(H(z) - z)$ (exercise 2.1).
#
# | Term | $\psi$ | Slope $\psi'$ | Bend $\psi''$ |
# | --- | --- | --- | --- |
# | a failure | $-z^2/2$ | $-z$ | $-1$ |
# | a censored unit | $\log(1 - \Phi(z))$ | $-H(z)$ | $-H'(z)$ |
# | a late entry | $-\log(1 - \Phi(u))$ | $H(u)$ | $H'(u)$ |
#
# <!-- slide: Every term is a function of one standardised age
# $\ell$ is a constant, plus $-D \log \sigma$ for the $D$ failures, plus these:
#
# | Term | $\psi$ | $\psi'$ | $\psi''$ |
# | --- | --- | --- | --- |
# | failure | $-z^2/2$ | $-z$ | $-1$ |
# | censored | $\log(1 - \Phi(z))$ | $-H(z)$ | $-H'(z)$ |
# | late entry | $-\log(1 - \Phi(u))$ | $H(u)$ | $H'(u)$ |
#
# @notes 3
# A late entry is a censored unit with its sign reversed. A new family changes this table and nothing else.
# -->


# %%
def H(z):
    return np.exp(-(z**2) / 2 - log_ndtr(-z)) / np.sqrt(2 * np.pi)


def H_prime(z):
    hazard = H(z)
    return hazard * (hazard - z)


# %% [markdown]
# So we need the chain rule only once. Since $\partial z/\partial \mu = -1/\sigma$ and
# $\partial z/\partial \sigma = -z/\sigma$,
#
# $$\frac{\partial \psi}{\partial \mu} = -\frac{\psi'}{\sigma}, \qquad \frac{\partial \psi}{\partial \sigma} = -\frac{z \psi'}{\sigma}.$$


# %%
def chain_score(z, slope, sigma):
    return -np.array([np.sum(slope), np.sum(z * slope)]) / sigma


# %% [markdown]
# The score adds up the exits, the entries, and $-D/\sigma$ from the term $-D \log \sigma$.
#
# <!-- slide: The chain rule gives the score
# $$\frac{\partial z}{\partial \mu} = -\frac{1}{\sigma}, \qquad \frac{\partial z}{\partial \sigma} = -\frac{z}{\sigma}$$
# @pause
# $$\frac{\partial \psi}{\partial \mu} = -\frac{\psi'}{\sigma}, \qquad \frac{\partial \psi}{\partial \sigma} = -\frac{z \psi'}{\sigma}$$
# @pause
# Add up the terms, and $-D \log \sigma$:
# $$g = -\frac{1}{\sigma} \begin{pmatrix} \sum \psi' \\ D + \sum z \psi' \end{pmatrix}$$
# @notes 3
# Check it on complete data, where ψ′ = −z and D = n: a zero score says that the z have mean 0 and mean square 1.
# -->


# %%
def score(theta, data):
    z, u = standardise(theta, data)
    sigma, D = theta[1], data.event.sum()
    slope = np.where(data.event == 1, -z, -H(z))
    return chain_score(z, slope, sigma) + chain_score(u, H(u), sigma) - np.array([0, D / sigma])


# %% [markdown]
# Differentiate once more. In $-\psi'/\sigma$, a change of $\mu$ moves only $\psi'$, while a change of
# $\sigma$ moves $1/\sigma$ too. In $-z \psi'/\sigma$ it moves all three factors. By the product rule,
#
# $$\frac{\partial^2 \psi}{\partial \mu^2} = \frac{\psi''}{\sigma^2}, \qquad \frac{\partial^2 \psi}{\partial \mu \, \partial \sigma} = \frac{\psi' + z \psi''}{\sigma^2}, \qquad \frac{\partial^2 \psi}{\partial \sigma^2} = \frac{2 z \psi' + z^2 \psi''}{\sigma^2}.$$
#
# <!-- slide: Once more gives the Hessian
# $$\frac{\partial^2 \psi}{\partial \mu^2} = \frac{\partial}{\partial \mu} \left( -\frac{\psi'}{\sigma} \right) = \frac{\psi''}{\sigma^2}$$
# @pause
# $$\frac{\partial^2 \psi}{\partial \mu \, \partial \sigma} = \frac{\partial}{\partial \sigma} \left( -\frac{\psi'}{\sigma} \right) = \frac{\psi' + z \psi''}{\sigma^2}$$
# @pause
# $$\frac{\partial^2 \psi}{\partial \sigma^2} = \frac{\partial}{\partial \sigma} \left( -\frac{z \psi'}{\sigma} \right) = \frac{2 z \psi' + z^2 \psi''}{\sigma^2}$$
# @notes 4
# Let the room try the third line before you show it. It has three factors that move with σ: z and 1/σ each give
# zψ′, and ψ′ gives z²ψ″. The term −D log σ adds D/σ² to this corner.
# -->


# %%
def chain_hessian(z, slope, bend, sigma):
    mu_mu = np.sum(bend)
    mu_sigma = np.sum(slope + z * bend)
    sigma_sigma = np.sum(2 * z * slope + z**2 * bend)
    return np.array([[mu_mu, mu_sigma], [mu_sigma, sigma_sigma]]) / sigma**2


# %% [markdown]
# The Hessian has the same three parts as the score. The last is now $D/\sigma^2$.


# %%
def hessian(theta, data):
    z, u = standardise(theta, data)
    sigma, D = theta[1], data.event.sum()
    slope = np.where(data.event == 1, -z, -H(z))
    bend = np.where(data.event == 1, -1, -H_prime(z))
    exits = chain_hessian(z, slope, bend, sigma)
    entries = chain_hessian(u, H(u), H_prime(u), sigma)
    return exits + entries + np.diag([0, D / sigma**2])


# %% [markdown]
# Never trust a derivative that you have not checked. Check it away from the maximum, because there the score
# is zero and some mistakes vanish with it.

# %%
referee = ll.log_likelihood(fleet, "lognormal", start)
assert np.allclose(score(start, fleet), referee.score)
assert np.allclose(hessian(start, fleet), referee.hessian)
print(hessian(start, fleet).round(1))

# %% [markdown]
# Both match the library's.
#
# ### The step
#
# `np.linalg.solve(G, g)` computes $G^{-1} g$. A step may land where the model makes no sense, and then we give
# up.


# %%
def newton_step(theta, data):
    if not 0 < theta[1] < 1000:
        raise ll.Diverged("σ is negative or enormous")
    return theta - np.linalg.solve(hessian(theta, data), score(theta, data))


# %% [markdown]
# All our steps will take `theta` and `data`. The driver `ll.iterate` wants a function of `theta` alone, and
# `partial` makes one by fixing `data`.


# %%
def run(step, data, start, tol):
    return ll.iterate(partial(step, data=data), start, names=["μ", "σ"], tol=tol)


newton = run(newton_step, fleet, start, tol)
chapter.table(newton.trace, "newton_trace", "Newton-Raphson on the simulated fleet.", 6)

# %% [markdown]
# Near the top each error is about a multiple of the *square* of the one before, so the number of correct
# digits doubles. This is <dfn title="convergence, quadratic">quadratic convergence</dfn>; EM's was linear. The library calls this method
# `"plain-newton"`.
#
# <!-- slide: Near the top, the correct digits double
# @table newton_trace
# @notes 2
# Read down the σ column and count the digits that have settled. Compare EM in chapter 01, which gained the same
# number of digits at every step.
# -->


# %%
def same_steps(ours, fit):
    return np.allclose(ours.path, fit.trace[["intercept", "sigma"]])


assert same_steps(newton, ll.fit(fleet, "lognormal", method="plain-newton", tol=tol))

# %% [markdown]
# It takes the very same steps.
#
# ## Newton fails
#
# Now for a larger set: the power transformers published as example data by the French grid operator RTE.

# %%
transformers = ll.read_lifetimes(f"{data_dir}/power_transformer.csv")
far_start = moment_start(transformers)
runaway = run(newton_step, transformers, far_start, tol)
print(transformers, runaway.status, sep="\n")
chapter.table(runaway.trace.head(6), "runaway", "Newton's first steps on the RTE transformers.")

# %% [markdown]
# Each step about doubles $\sigma$. To see how that can happen, go back to the simulated fleet, hold $\mu$ at
# its best value, and look at Newton's parabola in $\sigma$ alone.
#
# <!-- slide: On 1,650 transformers, Newton runs away
# @table runaway
# @notes 2
# Same code, same rule for the start, more data. Ask what σ does from row to row: it doubles. These are RTE's
# example data, most of them truncated and most of them censored.
# -->


# %%
def parabola(sigma, grid):
    """Newton's parabola in σ at the best μ: its heights over `grid`, and its level spot."""
    theta = [mle.params["intercept"], sigma]
    slope, bend = score(theta, fleet)[1], hessian(theta, fleet)[1, 1]
    heights = loglik(theta, fleet) + slope * (grid - sigma) + bend * (grid - sigma) ** 2 / 2
    return heights, sigma - slope / bend


# %% [markdown]
# We compare it with the log-likelihood itself along that line.

# %%
section = np.linspace(0.15, 1.6, 200)
heights = np.array([loglik([mle.params["intercept"], sigma], fleet) for sigma in section])
for sigma in mle.params["sigma"] * np.array([0.75, 1.5, 2.5]):
    print(f"from σ = {sigma:.2f}, Newton goes to {parabola(sigma, section)[1]:.2f}")

# %% [markdown]
# The first start moves towards the top, the second flies past it, and the third runs away.
# <span class="on-screen">Move the guess, and watch the parabola open out and turn over.</span>


# %% jupyter={"source_hidden": true}
def draw_parabola(sigma=0.5):
    """The log-likelihood along σ, and the parabola that Newton puts in its place at the current guess."""
    curve, level_spot = parabola(sigma, section)
    fig, ax = plt.subplots()
    ax.plot(section, heights, label="log-likelihood")
    ax.plot(section, curve, "--", label="Newton's parabola")
    ax.plot(sigma, np.interp(sigma, section, heights), "o", color="black", label="current guess")
    ax.axvline(level_spot, color="C2", lw=1.5, label="next guess")
    if not 0 < level_spot < 1.6:
        edge, tail = (0, 0.26) if level_spot < 0 else (1, 0.8)
        arrow = {"arrowstyle": "-|>", "color": "C2", "lw": 2}
        style = {"xycoords": "axes fraction", "ha": "center", "va": "center", "color": "C2"}
        ax.annotate(f"to {level_spot:.2f}", (edge, 0.5), (tail, 0.5), arrowprops=arrow, **style)
    ax.set(xlim=(0, 1.6), ylim=(mle.loglik - 40, mle.loglik + 15), xlabel="σ (log years)")
    ax.set(ylabel="Log-likelihood", title=f"From σ = {sigma:.2f}, Newton goes to {level_spot:.2f}")
    ax.legend(loc="upper right", ncols=2, frameon=True)
    return fig


chapter.slider(draw_parabola, sigma=[round(k * mle.params["sigma"], 2) for k in (0.75, 1.4, 1.5, 2.5)])

# %% [markdown]
# For large $\sigma$ the log-likelihood behaves like $-D \log \sigma$, which curves *upwards*. The parabola
# then has no top, and Newton, which seeks only a level spot, heads for its bottom. For $-D \log \sigma$ the
# step is exactly from $\sigma$ to $2 \sigma$. Just short of that region the parabola is almost flat, and the
# step flies far past the summit.
#
# <!-- slide: The parabola opens out, then turns over
# @slider draw_parabola
# @notes 3
# Start at the left, where the steps are short and safe. Move right: the step overshoots, then leaves the picture
# for a negative σ. Further right the parabola is a valley, and Newton heads for its bottom.
# -->
# <!-- slide: Question: why did σ double?
# For large $\sigma$, $\ell \approx -D \log \sigma$ plus a constant. Where does Newton's step go?
# @pause
# $$\ell' = -\frac{D}{\sigma}, \qquad \ell'' = \frac{D}{\sigma^2}$$
# @pause
# $$\sigma - \frac{\ell'}{\ell''} = 2 \sigma$$
# @notes 3
# Give them a minute with a pencil. The second derivative is positive, so each step goes downhill, and D cancels:
# more data do not help.
# -->
#
# So how good must the start be, in both parameters? We try a grid of starts.


# %%
def arrives(step, theta):
    attempt = run(step, fleet, theta, tol)
    return attempt.converged and np.allclose(attempt.final, mle.params, atol=0.01)


# %% [markdown]
# The starts that arrive make up the maximum's <dfn>basin of attraction</dfn>.

# %%
mus, sigmas = np.linspace(2.8, 4.0, grid_size), np.linspace(0.1, 0.9, grid_size)
basin = np.array([[arrives(newton_step, [mu, sigma]) for mu in mus] for sigma in sigmas])
print(f"{1 - basin.mean():.0%} of the starts fail")
print(f"at the smallest σ {1 - basin[0].mean():.0%} fail, and at the largest {1 - basin[-1].mean():.0%}")

# %% [markdown]
# A large share fail. Too large a $\sigma$ is fatal, and a small one is no guarantee. For the map we also need
# the log-likelihood's contours.

# %%
contour_mus, contour_sigmas = np.linspace(2.8, 4.0, 45), np.linspace(0.1, 0.9, 45)
surface = np.array([[loglik([mu, sigma], fleet) for mu in contour_mus] for sigma in contour_sigmas])
drop = mle.loglik - surface

# %% [markdown]
# Each contour is labelled with its depth below the maximum.


# %% jupyter={"source_hidden": true}
def draw_contours(ax, xlim=(2.8, 4.0), ylim=(0.1, 0.9)):
    ax.set(xlabel="μ (log years)", ylabel="σ (log years)", xlim=xlim, ylim=ylim)
    lines = ax.contour(contour_mus, contour_sigmas, drop, [0.5, 2, 5, 20, 50], colors="0.5", linewidths=0.8)
    ax.clabel(lines, fmt="−%g", fontsize=9)
    ax.plot(*mle.params, "*", color="black", markersize=11, zorder=5)


def draw_map(title):
    fig, ax = plt.subplots(figsize=(6.3, 3.8))
    colours = ListedColormap(["#f6d9c2", "#cfe6f5"])
    ax.pcolormesh(mus, sigmas, basin, cmap=colours, vmin=0, vmax=1, rasterized=True)
    draw_contours(ax)
    ax.set_title(title)
    return fig, ax


fig, ax = draw_map("Starts in the blue region converge; those in the orange do not")
ax.plot(*start, "s", color="black", label="the moment start")
ax.legend(frameon=True, loc="upper left")
chapter.figure(
    fig, "divergence_map", "The starts from which plain Newton-Raphson reaches the maximum, the star."
)

# %% [markdown]
# The basin is bounded at the sides as well as above.
# <span class="on-screen">Now move a start up through it, and watch Newton leave.</span>


# %% jupyter={"source_hidden": true}
def draw_start(sigma=0.6, mu=3.5):
    """One run of plain Newton-Raphson, from the square. Starts in the blue region reach the star."""
    attempt = run(newton_step, fleet, [mu, sigma], tol)
    verdict = f"converges in {attempt.iterations} steps" if attempt.converged else "diverges"
    fig, ax = draw_map(f"From μ = {mu:.2f}, σ = {sigma:.2f}, Newton {verdict}")
    ax.plot(attempt.path[:8, 0], attempt.path[:8, 1], "o-", color="C1")
    ax.plot(mu, sigma, "s", color="black")
    return fig


chapter.slider(draw_start, sigma=(0.3, 0.9, 0.15), mu=(2.8, 4.0, 0.05))

# %% [markdown]
# From above the basin the first step overshoots to a negative $\sigma$. From higher still it points away from
# the summit altogether.
#
# <!-- slide: Plain Newton converges only from its basin
# @slider draw_start
# @notes 3
# Play it from the bottom. Stop at the first start that diverges, and point out how near the star it is. The blue
# region also ends to the left and right: a small σ is no guarantee.
# -->
#
# ## The repair
#
# We have seen three faults, and each has a cure.
#
# **1. Work in $s = \log \sigma$**, so that no step can make $\sigma$ negative. With subscripts for
# derivatives, $\partial \sigma/\partial s = \sigma$ gives
#
# $$\ell_s = \sigma \ell_\sigma, \qquad \ell_{\mu s} = \sigma \ell_{\mu \sigma}, \qquad \ell_{ss} = \sigma^2 \ell_{\sigma \sigma} + \sigma \ell_\sigma.$$
#
# <!-- slide: First cure: work in log σ
# With $s = \log \sigma$, no step can make $\sigma$ negative.
# $$\ell_s = \sigma \ell_\sigma$$
# @pause
# $$\ell_{\mu s} = \sigma \ell_{\mu \sigma}$$
# @pause
# $$\ell_{ss} = \sigma \, \frac{\partial}{\partial \sigma} (\sigma \ell_\sigma) = \sigma^2 \ell_{\sigma \sigma} + \sigma \ell_\sigma$$
# @notes 2
# Subscripts are derivatives. The last term of the last line is the one that gets forgotten. It is zero at the
# maximum, so a check made there will not find it.
# -->


# %%
def in_log_sigma(g, G, sigma):
    cross = sigma * G[0, 1]
    corner = sigma**2 * G[1, 1] + sigma * g[1]
    return np.array([g[0], sigma * g[1]]), np.array([[G[0, 0], cross], [cross, corner]])


# %% [markdown]
# **2. Go uphill.** Along the step $d = -G^{-1} g$, the log-likelihood sets off with slope
# $g^\top d = -d^\top G d$. That is positive if $G$ curves downwards in every direction, or is
# <dfn>negative definite</dfn>. A 2 × 2 matrix is so when its first entry is negative and its determinant
# positive. If $G$ fails that test, we subtract more and more from its diagonal until it passes. That is
# <dfn>Levenberg-Marquardt damping</dfn>.
#
# <!-- slide: Second cure: make the parabola a hill
# Along the step $d$, where $g = -G d$, the slope of $\ell$ is
# $$g^\top d = -d^\top G d$$
# @pause
# That is uphill if $G$ is negative definite:
# $$G_{11} < 0, \qquad \det G > 0$$
# @pause
# If it is not, subtract from its diagonal until it is.
# @notes 2
# With a huge subtraction the step becomes a short one along the score. So the repair lies between Newton and
# steepest ascent, and near the top it does nothing.
# -->


# %%
def uphill(g, G):
    shift = 1.0
    while G[0, 0] >= 0 or np.linalg.det(G) <= 0:
        G = G - shift * np.eye(2)
        shift = 2 * shift
    return -np.linalg.solve(G, g)


# %% [markdown]
# **3. Search along the line.** A step that sets off uphill may still go too far. Shorten it so that
# $\log \sigma$ moves by at most 1, and halve it until the log-likelihood has not fallen. This is a backtracking
# <dfn>line search</dfn>.


# %%
def no_lower(new, theta, data):
    return loglik(new, data) >= loglik(theta, data) - 1e-9  # allow for rounding


def safe_step(theta, data):
    g, G = score(theta, data), hessian(theta, data)
    d = uphill(*in_log_sigma(g, G, theta[1]))
    d = d / max(1, abs(d[1]))
    for _ in range(50):
        new = theta[0] + d[0], theta[1] * np.exp(d[1])
        if no_lower(new, theta, data):
            return np.array(new)
        d = d / 2
    raise ll.Diverged("no step goes uphill")


# %% [markdown]
# We try it from every fourth row and column of the map, and then on the transformers.
#
# <!-- slide: Third cure: halve the step until it climbs
# @code safe_step 2-3 4 5-9
# @notes 3
# First click: the first two cures. Second: log σ moves by at most 1. Third: the halving, which ends because the
# direction is uphill. Near the top the full step is accepted at once, so the digits still double.
# -->

# %%
rescued = [arrives(safe_step, [mu, sigma]) for mu in mus[::4] for sigma in sigmas[::4]]
print(f"{sum(rescued)} of {len(rescued)} starts converge")

# %% [markdown]
# The basin now covers the map.

# %%
safe = run(safe_step, transformers, far_start, tol)
best = ll.fit(transformers, "lognormal").params.to_numpy()
assert np.allclose(safe.final, best, atol=tol)
chapter.table(safe.trace, "rescue", "Safe Newton on the RTE transformers, from the start that failed.", 4)

# %% [markdown]
# It ends where the library's default method does. That method has the same three safeguards, though it mends
# the Hessian in another way. It also checks that there is a maximum to find, which our step does not: a fleet
# without failures has none. The chain rule and both steps are in
# [`latentlife.algorithms.newton`](../lib/latentlife/algorithms/newton.py).
# Exercises 4.2, 4.4 and 4.8 go with this sitting.
#
# <!-- slide: From the same start, safe Newton arrives
# @table rescue
# @notes 2
# This is the start from which σ doubled. In the notebook every start that we try on the map now converges too.
# The library's default method has these three safeguards.
# -->
# <!-- slide: What to remember
# - Divide each term by the chance of being seen.
# - One chain rule gives the score and Hessian of any family.
# - Plain Newton is fast and fragile: it seeks a level spot, not a top.
# - Work in $\log \sigma$, go uphill, and halve the step.
# @notes 1
# Set exercises 4.2, 4.4 and 4.8. Ask them to reread the E-step of chapter 03 before next time.
# -->

# %% [markdown]
# ## EM under truncation
#
# The second sitting brings in Newton's rival. The missing data are the censored lifetimes. With every log life
# $Y_i$ known, and $Z_i = (Y_i - \mu)/\sigma$, the log-likelihood would be, up to a constant,
#
# $$\ell_c(\theta) = -n \log \sigma - \frac{1}{2} \sum_i Z_i^2 - \sum_i \log(1 - \Phi(u_i)).$$
#
# The last sum holds no missing data, so the **E-step** is the same as in chapter 03. Standardise at the current
# guess $\theta_k$. A failure has $Z_i = z_i$, and a censored unit has $E[Z_i] = H(z_i)$ and
# $E[Z_i^2] = 1 + z_i H(z_i)$. The normal is an exponential family, so we need only two totals, the expected
# sufficient statistics
#
# $$e_1 = \sum_i E[Z_i], \qquad e_2 = \sum_i E[Z_i^2].$$
#
# <!-- slide: Recap: late entry, and EM
# @sitting EM under truncation
# Each of $n$ lognormal units leaves at age $t$. Some entered late, at age $\tau$.
# $$z = \frac{\log t - \mu}{\sigma}, \qquad u = \frac{\log \tau - \mu}{\sigma}, \qquad H = \frac{\phi}{1 - \Phi}$$
#
# - $H$ is the normal hazard, and $H' = H \, (H - z)$ its slope.
# - A late entry divides its term by $S(\tau) = 1 - \Phi(u)$.
# - The log-likelihood $\ell$ has the score $g$ and the Hessian $G$.
# - **EM:** average the complete-data $\ell_c$ at the guess $\theta_k = (\mu_k, \sigma_k)$ to get $Q$. Then
#   maximise $Q$.
# @notes 3
# Copy the three definitions to the board: z is for exit and u for entry. Ask how plain Newton failed last time.
# EM promises to climb at every step, and today we see what truncation does to that promise.
# -->
# <!-- slide: What would be easy, if we knew every lifetime?
# The missing data are the censored log lives $Y_i$. With $Z_i = (Y_i - \mu)/\sigma$,
# $$\ell_c = -n \log \sigma - \frac{1}{2} \sum_i Z_i^2$$
# @pause
# But the late entries, at the standardised ages $u_i$, are still there:
# $$\ell_c = -n \log \sigma - \frac{1}{2} \sum_i Z_i^2 - \sum_i \log(1 - \Phi(u_i))$$
# @notes 3
# Filling in the censored lives does not undo the selection. The last sum is today's whole difficulty, and we shall
# meet three ways round it.
# -->
# <!-- slide: The E-step is two totals
# Standardise at the current guess. For a unit censored at $z$, with the normal hazard $H$,
# $$E[Z] = H(z), \qquad E[Z^2] = 1 + z H(z)$$
# @pause
# For a failure, $Z = z$. Add up over all units:
# $$e_1 = \sum_i E[Z_i], \qquad e_2 = \sum_i E[Z_i^2]$$
# @notes 2
# This is chapter 03. Ask why the age at entry does not appear: a unit known to have outlived t has outlived τ too.
# -->


# %%
def e_step(theta, data):
    z, _ = standardise(theta, data)
    failed = data.event == 1
    e1 = np.where(failed, z, H(z)).sum()
    e2 = np.where(failed, z**2, 1 + z * H(z)).sum()
    return e1, e2


# %% [markdown]
# Describe a new $\theta$ by a shift $\Delta$ and a stretch $\rho$ of the old one:
# $\mu = \mu_k + \sigma_k \Delta$ and $\sigma = \rho \sigma_k$. Each standardised value $Z$ then becomes
# $(Z - \Delta)/\rho$. Expanding the square and taking expectations gives, up to a constant,
#
# $$Q = -n \log \rho - \frac{e_2 - 2 \Delta e_1 + n \Delta^2}{2 \rho^2} - \sum_i \log\left(1 - \Phi\left(\frac{u_i - \Delta}{\rho}\right)\right).$$
#
# From here on, $z_i$ and $u_i$ are standardised at $\theta_k$.
#
# <!-- slide: Q, for a shift and a stretch of the current guess
# $$\mu = \mu_k + \sigma_k \Delta, \qquad \sigma = \rho \sigma_k, \qquad Z \to \frac{Z - \Delta}{\rho}$$
# @pause
# $$\sum_i E[(Z_i - \Delta)^2] = e_2 - 2 \Delta e_1 + n \Delta^2$$
# @pause
# $$Q = -n \log \rho - \frac{e_2 - 2 \Delta e_1 + n \Delta^2}{2 \rho^2} - \sum_i \log\left(1 - \Phi\left(\frac{u_i - \Delta}{\rho}\right)\right)$$
# @notes 3
# Staying put is Δ = 0 and ρ = 1. The totals and the u are now fixed numbers, and only Δ and ρ vary.
# -->
# <!-- slide: Question: what is the M-step without truncation?
# Maximise
# $$-n \log \rho - \frac{e_2 - 2 \Delta e_1 + n \Delta^2}{2 \rho^2}$$
# @pause
# $$\Delta = \frac{e_1}{n}, \qquad \rho^2 = \frac{e_2}{n} - \Delta^2$$
# The mean and variance of the completed sample.
# @notes 3
# Give them a minute: Δ first, then ρ. Keep the answer on the board. Today's last algorithm gets back to it.
# -->


# %%
def Q(new, theta, data):
    e1, e2 = e_step(theta, data)
    _, u = standardise(theta, data)
    n = len(data.time)
    shift, stretch = (new[0] - theta[0]) / theta[1], new[1] / theta[1]
    squares = (e2 - 2 * shift * e1 + n * shift**2) / stretch**2
    return -n * np.log(stretch) - squares / 2 - log_ndtr(-(u - shift) / stretch).sum()


# %% [markdown]
# Without the last sum the **M-step** would be a mean and a variance: $\Delta = e_1/n$ and
# $\rho^2 = e_2/n - \Delta^2$. With it, setting the derivatives to zero gives
#
# $$\frac{e_1 - n \Delta}{\rho} = \sum_i H\left(\frac{u_i - \Delta}{\rho}\right), \qquad \frac{e_2 - 2 \Delta e_1 + n \Delta^2}{\rho^2} - n = \sum_i \frac{u_i - \Delta}{\rho} \, H\left(\frac{u_i - \Delta}{\rho}\right).$$
#
# The unknowns are buried inside $H$, and there is no formula for them. As a yardstick, we let SciPy search.
#
# <!-- slide: Truncation buries the unknowns inside H
# Set the derivative of $Q$ in $\Delta$ to zero:
# $$\frac{e_1 - n \Delta}{\rho} = \sum_i H\left(\frac{u_i - \Delta}{\rho}\right)$$
# @pause
# and the derivative in $\rho$:
# $$\frac{e_2 - 2 \Delta e_1 + n \Delta^2}{\rho^2} - n = \sum_i \frac{u_i - \Delta}{\rho} \, H\left(\frac{u_i - \Delta}{\rho}\right)$$
# @notes 3
# Cover the right sides, and these are the equations that the room has just solved. Copy both to the board. We
# could search numerically, but then each M-step is as hard as the original problem.
# -->


# %%
def exact_em_step(theta, data):
    return optimize.fmin(lambda new: -Q(new, theta, data), theta, xtol=1e-9, ftol=1e-12, disp=False)


print(f"from {start.round(4)} to {exact_em_step(start, fleet).round(4)}")

# %% [markdown]
# It works, but a search inside every step is as hard as the problem that we began with. Balakrishnan and Mitra
# (2011) offer two shortcuts, which Shiu calls EM1 and EM2. Shiu describes EM1 in one line, without formulas, so
# **what follows is our reading of it**: of the readings that we tried, the one that gives Shiu's iteration counts.
#
# ### EM1: make the hazard linear
#
# Solve each equation for its own unknown, with the other left as it is, and replace $H$ by its tangent. Write
# $H_i = H(u_i)$ and $H'_i = H'(u_i)$.
#
# In the first equation put $\rho = 1$. The tangent is $H(u_i - \Delta) \approx H_i - H'_i \Delta$, so
#
# $$e_1 - n \Delta = \sum_i (H_i - H'_i \Delta), \qquad \Delta = \frac{e_1 - \sum_i H_i}{n - \sum_i H'_i}.$$
#
# In the second put $\Delta = 0$. The tangent at $\rho = 1$ is
# $H(u_i/\rho) \approx H_i - H'_i u_i (\rho - 1)$. Multiplying the equation by $\rho^2$ leaves a quadratic,
#
# $$e_2 - n \rho^2 = \rho \sum_i u_i \left( H_i - H'_i u_i (\rho - 1) \right), \qquad \text{or} \qquad A \rho^2 + B \rho - e_2 = 0,$$
#
# with $A = n - \sum_i H'_i u_i^2$ and $B = \sum_i u_i (H_i + H'_i u_i)$. We take the root
#
# $$\rho = \frac{-B + \sqrt{B^2 + 4 A e_2}}{2 A},$$
#
# which is the only positive one when $A > 0$.
#
# <!-- slide: EM1, the shift: hold σ and use the tangent of H
# With $\rho = 1$, $H_i = H(u_i)$ and $H'_i = H'(u_i)$,
# $$H(u_i - \Delta) \approx H_i - H'_i \Delta$$
# @pause
# $$e_1 - n \Delta = \sum_i (H_i - H'_i \Delta)$$
# @pause
# $$\Delta = \frac{e_1 - \sum_i H_i}{n - \sum_i H'_i}$$
# @notes 3
# Point to the first equation on the board. H′ lies between 0 and 1, so the denominator is positive: each truncated
# unit counts as less than a whole one. Say that the source gives no formulas, and that these are our reading.
# -->
# <!-- slide: EM1, the stretch: hold μ and use the tangent again
# With $\Delta = 0$,
# $$H(u_i/\rho) \approx H_i - H'_i u_i (\rho - 1)$$
# @pause
# $$e_2 - n \rho^2 = \rho \sum_i u_i \left( H_i - H'_i u_i (\rho - 1) \right)$$
# @pause
# That is $A \rho^2 + B \rho - e_2 = 0$, with
# $$A = n - \sum_i H'_i u_i^2, \qquad B = \sum_i u_i (H_i + H'_i u_i)$$
# @notes 4
# The derivative of u/ρ at ρ = 1 is −u. The second line is the second equation times ρ². Take the positive root.
# -->


# %%
def em1_step(theta, data):
    e1, e2 = e_step(theta, data)
    _, u = standardise(theta, data)
    mu, sigma = theta
    n = len(data.time)
    shift = (e1 - H(u).sum()) / (n - H_prime(u).sum())
    A = n - np.sum(H_prime(u) * u**2)
    B = np.sum(u * (H(u) + H_prime(u) * u))
    stretch = (-B + np.sqrt(B**2 + 4 * A * e2)) / (2 * A)
    return np.array([mu + sigma * shift, sigma * stretch])


# %% [markdown]
# The library calls this method `"em-taylor"`.
#
# <!-- slide: EM1 in code
# @code em1_step 2-3 6 7-9 10
# @notes 2
# A click each: the E-step, the linear equation, the quadratic, and back to μ and σ. Both updates use the old values.
# -->

# %%
em1 = run(em1_step, fleet, start, tol)
assert same_steps(em1, ll.fit(fleet, "lognormal", method="em-taylor", tol=tol))
em1

# %% [markdown]
# It takes the library's steps, and stops close to Newton's answer.
#
# ### EM2: one Newton step on Q
#
# The <dfn>EM gradient algorithm</dfn> (Lange 1995) does not maximise $Q$. It takes a single Newton step on it. In
# $Q$ every unit counts as a failure, with $\psi' = -Z$ and $\psi'' = -1$. Put those into the chain rule's three
# second derivatives, add over the units, and take expectations at $\theta = \theta_k$:
#
# | Derivative in | $\sigma^2$ times one unit's term | Expected total |
# | --- | --- | --- |
# | $\mu$, $\mu$ | $\psi'' = -1$ | $-n$ |
# | $\mu$, $\sigma$ | $\psi' + Z \psi'' = -2 Z$ | $-2 e_1$ |
# | $\sigma$, $\sigma$ | $2 Z \psi' + Z^2 \psi'' = -3 Z^2$ | $-3 e_2$ |
#
# The term $-n \log \sigma$ has the second derivative $n/\sigma^2$, which turns the last total into $-(3 e_2 - n)$.
# The first derivatives come in the same way, and the late entries add just what they added to $g$ and $G$:
#
# $$g_Q = \frac{1}{\sigma} \begin{pmatrix} e_1 \\ e_2 - n \end{pmatrix} - \frac{1}{\sigma} \sum_i \begin{pmatrix} H_i \\ u_i H_i \end{pmatrix},$$
#
# $$G_Q = -\frac{1}{\sigma^2} \begin{pmatrix} n & 2 e_1 \\ 2 e_1 & 3 e_2 - n \end{pmatrix} + \frac{1}{\sigma^2} \sum_i \begin{pmatrix} H'_i & H_i + u_i H'_i \\ H_i + u_i H'_i & 2 u_i H_i + u_i^2 H'_i \end{pmatrix}.$$
#
# <!-- slide: EM2 needs the curvature of Q
# Each unit adds $\psi = -Z^2/2$, with $\psi' = -Z$ and $\psi'' = -1$. By the chain rule:
#
# | Derivative in | $\sigma^2$ times one unit's term | Expected total |
# | --- | --- | --- |
# | $\mu$, $\mu$ | $\psi'' = -1$ | $-n$ |
# | $\mu$, $\sigma$ | $\psi' + Z \psi'' = -2 Z$ | $-2 e_1$ |
# | $\sigma$, $\sigma$ | $2 Z \psi' + Z^2 \psi'' = -3 Z^2$ | $-3 e_2$ |
#
# @pause
# The term $-n \log \sigma$ adds $n$ to the last, which makes $-(3 e_2 - n)$.
# @notes 2
# The middle column is last sitting's chain rule. Ask what we have forgotten before you click.
# -->
# <!-- slide: EM2: take one Newton step on Q
# Add the late entries, with $H_i = H(u_i)$ and $H'_i = H'(u_i)$:
# $$\sigma g_Q = \begin{pmatrix} e_1 \\ e_2 - n \end{pmatrix} - \sum_i \begin{pmatrix} H_i \\ u_i H_i \end{pmatrix}$$
# @pause
# $$\sigma^2 G_Q = -\begin{pmatrix} n & 2 e_1 \\ 2 e_1 & 3 e_2 - n \end{pmatrix} + \sum_i \begin{pmatrix} H'_i & H_i + u_i H'_i \\ H_i + u_i H'_i & 2 u_i H_i + u_i^2 H'_i \end{pmatrix}$$
# @pause
# $$\theta_{k+1} = \theta_k - G_Q^{-1} g_Q$$
# @notes 3
# These are Q's gradient and Hessian. The sums are the same chain rule with H for ψ′, just as they were for Newton.
# This is Lange's EM gradient algorithm.
# -->


# %%
def Q_derivatives(theta, data):
    e1, e2 = e_step(theta, data)
    _, u = standardise(theta, data)
    n, sigma = len(data.time), theta[1]
    g = np.array([e1, e2 - n]) / sigma
    G = -np.array([[n, 2 * e1], [2 * e1, 3 * e2 - n]]) / sigma**2
    return g + chain_score(u, H(u), sigma), G + chain_hessian(u, H(u), H_prime(u), sigma)


# %% [markdown]
# The step is Newton's, with these in place of the score and Hessian.


# %%
def em2_step(theta, data):
    if not 0 < theta[1] < 1000:
        raise ll.Diverged("σ is negative or enormous")
    g, G = Q_derivatives(theta, data)
    return theta - np.linalg.solve(G, g)


# %% [markdown]
# The library calls it `"em-gradient"`, and has it beside EM1 in
# [`latentlife.algorithms.truncated_em`](../lib/latentlife/algorithms/truncated_em.py).

# %%
em2 = run(em2_step, fleet, start, tol)
assert same_steps(em2, ll.fit(fleet, "lognormal", method="em-gradient", tol=tol))
em2

# %% [markdown]
# Again the steps are the library's. How good are the two shortcuts?

# %%
first = {"start": start, "exact M-step": exact_em_step(start, fleet), "EM1": em1.path[1], "EM2": em2.path[1]}
first_step = pd.DataFrame(first, index=names).T
first_step["log-likelihood"] = [loglik(theta, fleet) for theta in first.values()]
chapter.table(first_step, "first_step", "The first EM step, three ways.")

# %% [markdown]
# Both climb, but neither lands on the exact M-step: here EM1's $\sigma$ is too large, and EM2's too small.
# Why, then, should they end at the maximum? Because shifted $Q$ touches $\ell$ at $\theta_k$ (chapter 01), the
# two have the same slope there.

# %%
print(f"slope of Q {Q_derivatives(start, fleet)[0].round(4)}")
print(f"score      {score(start, fleet).round(4)}")

# %% [markdown]
# EM2 stands still when that slope is zero. So does EM1, since the tangents are exact at $\Delta = 0$ and
# $\rho = 1$. Both can therefore settle only where the score is zero. What they give up is EM's guarantee of
# going uphill on the way. Safe Newton's cures would bring it back: turn the step uphill, and halve it until
# $Q$ rises. That makes a generalised EM (GEM).
#
# <!-- slide: Question: does a rough M-step give a rough answer?
# EM1 and EM2 only approximate the M-step. Are their limits only approximately the MLE?
# @pause
# No. Each stands still only where $g_Q = 0$.
# @pause
# Shifted $Q$ touches $\ell$ at $\theta_k$, so $g_Q = g$, the score.
#
# What they lose is the guarantee of going uphill.
# @notes 3
# Expect a yes. Sketch the bound of chapter 01 touching the log-likelihood. A tangent is exact for a step of zero,
# and the limit is where the step is zero.
# -->
#
# ### The race
#
# We set the three algorithms' ends beside the maximum.

# %%
runs = {"EM1": em1, "EM2": em2, "Newton": newton}
ends = pd.DataFrame({label: one.final for label, one in runs.items()}, index=names).T
ends.loc["maximum"] = mle.params.to_numpy()
ends["log-likelihood"] = [loglik(theta, fleet) for theta in ends.to_numpy()]
chapter.table(ends, "ends", "Where each stopped.", 4)

# %% [markdown]
# Under the same stopping rule, Newton ends on the maximum and both EMs a little short of it. Here are their
# paths.

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots(figsize=(6.3, 3.8))
for (label, one), style in zip(runs.items(), ["o-", "s--", "^-."]):
    ax.plot(one.path[:, 0], one.path[:, 1], style, lw=1.4, label=f"{label}, {one.iterations} steps")
visited = np.vstack([one.path for one in runs.values()])
low, high = visited.min(axis=0) - 0.04, visited.max(axis=0) + 0.08
draw_contours(ax, (low[0], high[0]), (low[1], high[1]))
fig.legend(loc="outside upper center", ncols=3)
chapter.figure(fig, "paths", "Three algorithms from one start. The star is the maximum.")

# %% [markdown]
# Newton needs the fewest steps on this fleet. On the transformers the order is different.


# %%
def side_by_side(runs):
    return pd.concat([one.trace.add_prefix(f"{label} ") for label, one in runs.items()], axis=1)


# %% [markdown]
# That sets several traces in one table, with blanks once a method has stopped.

# %%
steps = {"EM1": em1_step, "EM2": em2_step, "Newton": newton_step}
real = {label: run(step, transformers, far_start, tol) for label, step in steps.items()}
chapter.table(side_by_side(real).head(7), "like_table_10", "The first steps on the RTE transformers.")
for label, one in real.items():
    print(f"{label}: {one}")

# %% [markdown]
# Only EM1 arrives. EM2 is a Newton step too, and its first one makes $\sigma$ negative. Shiu reports much the
# same on another fleet of transformers: Newton diverged and EM1 converged, though there EM2 survived.
#
# <!-- slide: From a poor start, only EM1 arrives
# @table like_table_10
# @notes 2
# These are the RTE transformers. EM2 is an unguarded Newton step too, and its first σ is negative. EM1 takes σ
# from the positive root of its quadratic.
# -->

# %% [markdown] tags=["master-only"]
# That is Table 10 of Shiu's slides, on 286 transformers from Hong, Meeker and McCalley (2009), a subset that we
# could not obtain. [The replication](sources/ltrc-slides.ipynb) sets our EM1's iteration counts beside theirs.

# %% [markdown]
# ### A true EM: bring back the ghosts
#
# The M-step was hard because our "complete" data were still truncated. We are free to choose other missing
# data. Besides hidden lives and hidden labels there is a third kind: <dfn>lost units</dfn>, of which even the
# number is hidden.

# %% [markdown] tags=["sheet"]
# Imagine that behind each truncated unit, others were installed one after another until one lived to the entry
# age $\tau$. Those that failed first are its lost units, or <dfn>ghosts</dfn> (Turnbull 1976). Their number $M$ is
# geometric: the failures before a first success of chance $S(\tau)$. Call its mean $w$.

# %% [markdown]
# The chance of $m$ ghosts and then a failure at $t$ is $F(\tau)^m f(t)$. We do not know $m$, so we add over it:
#
# $$\sum_{m=0}^\infty F(\tau)^m f(t) = \frac{f(t)}{1 - F(\tau)} = \frac{f(t)}{S(\tau)}.$$
#
# That is the truncated unit's term, and the same holds with $S(t)$ for $f(t)$. So the story has the right
# likelihood, and its complete data, real units and ghosts together, are an ordinary normal sample of log lives.
#
# **E-step.** Unit $i$ expects $w_i$ ghosts. SciPy supplies that here, and exercise 4.3 asks for the formula. Each
# ghost is known only to lie *below* $u_i$. By the normal's symmetry, $-Z$ lies above $-u_i$, so
#
# $$E[Z \mid Z < u_i] = -H(-u_i), \qquad E[Z^2 \mid Z < u_i] = 1 - u_i H(-u_i).$$
#
# <!-- slide: Other missing data: the ghosts
# Units were installed one after another until one lived to age $\tau$. Each was lost with chance
# $F(\tau) = 1 - S(\tau)$. So $m$ **ghosts**, then a failure at $t$, have the density
# $$F(\tau)^m f(t)$$
# @pause
# We never see $m$, so add over it:
# $$\sum_{m=0}^\infty F(\tau)^m f(t) = \frac{f(t)}{1 - F(\tau)} = \frac{f(t)}{S(\tau)}$$
# @pause
# The right likelihood, and complete data that are not truncated.
# @notes 3
# The story need not be true. Missing data are a device, and any story that adds up to our likelihood will serve.
# -->
# <!-- slide: The E-step counts the ghosts and places them
# Unit $i$ has a geometric number of ghosts, with mean $w_i$.
# @pause
# A ghost lies below $u_i$, so its mirror image $-Z$ lies above $-u_i$:
# $$E[Z \mid Z < u_i] = -H(-u_i)$$
# @pause
# $$E[Z^2 \mid Z < u_i] = 1 - u_i H(-u_i)$$
# @notes 3
# These are the censored unit's two formulas in a mirror. Leave the formula for w to exercise 4.3.
# -->


# %%
def ghost_totals(theta, data):
    """The ghosts' expected number, sum of Z and sum of Z²."""
    _, u = standardise(theta, data)
    w = nbinom.mean(1, ndtr(-u))  # failures before 1 success, of chance 1 - Φ(u)
    return w.sum(), np.sum(-w * H(-u)), np.sum(w * (1 - u * H(-u)))


# %% [markdown]
# **M-step.** With the ghosts added to the count and to both totals, $Q$ has no truncation term. Its maximum is
# the mean and variance of the completed sample:
#
# $$\Delta = \frac{e_1 - \sum_i w_i H(-u_i)}{n + \sum_i w_i}, \qquad \rho^2 = \frac{e_2 + \sum_i w_i (1 - u_i H(-u_i))}{n + \sum_i w_i} - \Delta^2.$$
#
# <!-- slide: The M-step is a mean and a variance again
# Add the ghosts to the count and to both totals:
# $$\Delta = \frac{e_1 - \sum_i w_i H(-u_i)}{n + \sum_i w_i}$$
# @pause
# $$\rho^2 = \frac{e_2 + \sum_i w_i (1 - u_i H(-u_i))}{n + \sum_i w_i} - \Delta^2$$
# @pause
# Nothing is approximated, so every step climbs.
# @notes 2
# Point to the answer that has been on the board since the first question. Only the totals have changed.
# -->


# %%
def ghost_step(theta, data):
    e1, e2 = e_step(theta, data)
    count, ghost_e1, ghost_e2 = ghost_totals(theta, data)
    mu, sigma = theta
    size = len(data.time) + count
    shift = (e1 + ghost_e1) / size
    stretch = np.sqrt((e2 + ghost_e2) / size - shift**2)
    return np.array([mu + sigma * shift, sigma * stretch])


# %% [markdown]
# Nothing here is approximate, so every step must climb. We test that on the transformers.

# %%
haunted = run(ghost_step, transformers, far_start, 1e-6)
assert np.all(np.diff([loglik(theta, transformers) for theta in haunted.path]) > -1e-9)
assert np.allclose(haunted.final, best, atol=1e-4)
haunted

# %% [markdown]
# It climbs all the way to the library's maximum. To see the completed sample, we share out each censored unit
# among the log ages above its exit, and each unit's ghosts among those below its entry.


# %%
def completed(theta, data, edges):
    """The expected numbers of censored lives and of ghosts between the `edges`, which are log ages."""
    z, u = standardise(theta, data)
    z, cuts = z[data.event == 0], (edges[:, None] - theta[0]) / theta[1]
    censored = -ndtr(-np.maximum(cuts, z)) / ndtr(-z)
    ghosts = nbinom.mean(1, ndtr(-u)) * ndtr(np.minimum(cuts, u)) / ndtr(u)
    return np.diff(censored.sum(axis=1)), np.diff(ghosts.sum(axis=1))


# %% [markdown]
# The M-step fits a normal curve to the whole pile.
# <span class="on-screen">Move the step, and watch the pile and the curve come to agree.</span>


# %% jupyter={"source_hidden": true}
def draw_ghosts(step=0):
    """Ghost EM on the RTE transformers: the sample as the E-step completes it, and the M-step's fit to it."""
    edges, theta = np.linspace(1, 7, 31), haunted.path[step]
    middles, failures = edges[:-1] + 0.1, np.log(transformers.time[transformers.event == 1])
    layers = np.histogram(failures, edges)[0], *completed(theta, transformers, edges)
    fig, ax = plt.subplots()
    for k, (label, colour) in enumerate([("failures", "C0"), ("censored lives", "0.75"), ("ghosts", "C1")]):
        ax.stairs(sum(layers[k::-1]), edges, baseline=sum(layers[:k]), fill=True, color=colour, label=label)
    curve = 0.2 * np.sum(layers) * norm.pdf(middles, *haunted.path[step + 1])
    ax.plot(middles, curve, color="black", label="next guess")
    ax.set(xlabel="Life (log years)", ylabel="Expected units", xlim=(1, 7), ylim=(0, 330))
    ax.set_title(f"After {step} steps we expect {ghost_totals(theta, transformers)[0]:.0f} ghosts")
    ax.legend(loc="upper left")
    return fig


chapter.slider(draw_ghosts, step=[0, 3, 10, 40])

# %% [markdown]
# The poor start needs a crowd of ghosts, and most of them vanish as the fit improves. One data set is an
# anecdote, though, so we finish by racing all five algorithms on fresh fleets.
#
# <!-- slide: Complete the sample, fit a normal, repeat
# @slider draw_ghosts
# @notes 2
# These are the transformers, from the start that defeated Newton and EM2. Only the blue bars are data. The grey lie
# above the exits and the orange below the entries. Play it: the ghosts thin out as the curve moves right.
# -->

# %%
steps = steps | {"safe Newton": safe_step, "ghost EM": ghost_step}
fleets = [ll.simulate_fleet("lognormal", 3.7, 0.5, n=50, truncated=0.3, seed=rng) for _ in range(replicates)]
print(f"{1 - np.mean([data.event.mean() for data in fleets]):.0%} of the units are censored")

# %% [markdown]
# These fleets are small and long-lived, which makes the course a hard one.

# %%
race = pd.DataFrame(columns=["failed (%)", "median steps", "error of %", "error of median"])
for label, step in steps.items():
    attempts = [run(step, data, moment_start(data), tol) for data in fleets]
    failed = [0 if attempt.converged else 100 for attempt in attempts]
    counts = [attempt.iterations for attempt in attempts if attempt.converged]
    median_error = 1.25 * sem(counts)  # roughly: the factor is exact for a large normal sample
    race.loc[label] = [np.mean(failed), np.median(counts), sem(failed), median_error]
chapter.table(race, "race", "Five algorithms on simulated fleets of 50 units, with Monte Carlo errors.", 1)

# %% [markdown]
# Shiu concludes that for the lognormal EM converges where Newton often diverges. That holds for plain Newton.
# With its safeguards Newton is as reliable here as the best EM, in far fewer steps. (An error of 0 is no
# guarantee: no failure in $R$ fleets leaves room for a chance of up to $3/R$.) Exercises 4.3, 4.6 and 4.7 go
# with this sitting.
#
# <!-- slide: On fresh fleets, safe Newton is both sure and quick
# @table race
# @notes 3
# These fleets are small and heavily censored. Only the unguarded Newton steps fail, and EM2's seldom. EM's
# reputation for safety is earned against plain Newton.
# -->
# <!-- slide: What to remember
# - Truncation leaves the E-step alone and spoils the M-step.
# - EM1 makes the hazard linear; EM2 takes one Newton step on $Q$.
# - Both settle only where the score is zero, but may go downhill on the way.
# - The missing data are your choice. Ghosts restore a true EM.
# @notes 1
# Set exercises 4.3, 4.6 and 4.7. Exercise 4.6 builds a whole algorithm.
# -->

# %% [markdown]
# ## Standard errors with lost units
#
# The third sitting begins with the ghost EM's standard errors.
#
# <!-- slide: Recap: ghosts, information and speed
# @sitting Lost units, faster EM, and the Weibull
# - Each of $n$ units enters at age $\tau$ and leaves at $t$; $D$ of them fail, and have $\delta = 1$.
# - Standardised by $\theta = (\mu, \sigma)$, the log entry is $u$, the log exit $z$ and the log life $Z$.
# - A late entry hides $M$ **ghosts**. $M$ is geometric, with mean $w$.
# - **EM** maximises $Q$, the mean of the complete-data $\ell_c$. A step multiplies the error of $\theta_k$ by $r$.
# - **Louis:** the information $I$ is that of the complete data, less the variance of their score:
#
# $$I = I_c - I_m, \qquad I_c = E[-\ell_c''], \qquad I_m = \operatorname{Var}(\ell_c')$$
# @notes 2
# Louis's identity and the rate are from chapter 01, where we knew how many bulbs were dark. Ask what is new here.
# -->

# %% [markdown] tags=["sheet"]
# Louis's identity of chapter 01 says that the observed information is $I = I_c - I_m$. Here $I_c$ is minus the
# expected Hessian of the complete-data log-likelihood $\ell_c$, and $I_m$ is the covariance matrix of its score,
# both given the data. Units are independent, so $I_m$ is a sum. A censored unit adds the variance of its score.
#
# A unit's ghosts, each with a score $s$, add the variance of their total $U = s_1 + \dots + s_M$, in which the number
# of terms is random too. Given $M$, it has the mean $M E[s]$ and the variance $M \operatorname{Var}(s)$. By the
# <dfn>law of total variance</dfn>, $\operatorname{Var}(U)$ is the mean of that variance plus the variance of that
# mean. A geometric count with mean $w$ has the variance $w (1 + w)$, so
#
# $$\operatorname{Var}(U) = w \operatorname{Var}(s) + w (1 + w) \, E[s] \, E[s]^\top. \tag{4.2}$$

# %% [markdown]
# This is <dfn title="Louis's identity, with lost units">Louis's identity with lost units</dfn>. Its first term is
# for not knowing the ghosts' lives, and its second for not knowing their number. The second is easily forgotten,
# since scores usually have mean zero. A ghost's does not, because every ghost died young.
#
# For the lognormal, one life's score is $s = (Z, Z^2 - 1)/\sigma$, so its variance needs the moments
# $m_j = E[Z^j]$ up to the fourth. Integrating by parts gives $m_j = (j - 1) m_{j-2} + c^{j-1} m_1$ beyond a cut
# $c$. Above the cut $m_1 = H(c)$, and below it $m_1 = -H(-c)$.
#
# <!-- slide: Question: may we take w ghosts as if we had counted them?
# One ghost has the score $s$. A colleague puts $w \operatorname{Var}(s)$ into $I_m$, as for $w$ dark bulbs.
#
# Are the standard errors right, too large or too small?
# @pause
# **Too small.** The number of ghosts is missing information too.
# @notes 2
# Take a vote. Less taken from the complete information leaves more, and more information means smaller errors.
# -->
# <!-- slide: Louis's identity with lost units
# A unit's ghosts have the total score $U = s_1 + \dots + s_M$.
# $$E[U \mid M] = M E[s], \qquad \operatorname{Var}(U \mid M) = M \operatorname{Var}(s)$$
# @pause
# The mean of the variance, plus the variance of the mean:
# $$\operatorname{Var}(U) = E[M] \operatorname{Var}(s) + \operatorname{Var}(M) \, E[s] \, E[s]^\top$$
# @pause
# $$= w \operatorname{Var}(s) + w (1 + w) \, E[s] \, E[s]^\top$$
# One term is for their **lives**, and one for their **number**.
# @notes 3
# This is the law of total variance, for a geometric count. Ask why E[s] is not zero: every ghost died young, so
# every ghost pulls the estimate the same way.
# -->


# %%
def score_moments(cut, side, sigma):
    """The mean and variance of one life's score, above the cut (side 1) or below it (side -1)."""
    m1 = side * H(side * cut)
    m2 = 1 + cut * m1
    m3, m4 = 2 * m1 + cut**2 * m1, 3 * m2 + cut**3 * m1
    variance = np.array([[m2 - m1**2, m3 - m1 * m2], [m3 - m1 * m2, m4 - m2**2]])
    return np.array([m1, m2 - 1]) / sigma, variance / sigma**2


# %% [markdown]
# Given an array of cuts, the last axis runs over the units. Here are the three parts of $I_m$ for the
# transformers, at the maximum.

# %%
z, u = standardise(best, transformers)
w = nbinom.mean(1, ndtr(-u))
_, censored_variance = score_moments(z[transformers.event == 0], 1, best[1])
ghost_mean, ghost_variance = score_moments(u, -1, best[1])
of_censored, of_lives = censored_variance.sum(axis=-1), ghost_variance @ w
of_number = (w * (1 + w) * ghost_mean) @ ghost_mean.T

# %% [markdown]
# $I_c$ is minus the first term of EM2's $G_Q$, for the completed sample of $N = n + \sum_i w_i$ units.
# At the maximum its totals are $0$ and $N$, which leaves $N/\sigma^2$ and $2N/\sigma^2$ on the diagonal. The standard errors are the
# square roots of the diagonal of $I^{-1}$. Our referee is a numerical Hessian, from differences of the score.

# %%
complete = (len(z) + w.sum()) * np.diag([1, 2]) / best[1] ** 2
information = {
    "ghosts' number taken as known": complete - of_censored - of_lives,
    "Louis's identity": complete - of_censored - of_lives - of_number,
    "numerical Hessian": -optimize.approx_fprime(best, score, 1e-7, transformers),
}
assert np.allclose(information["Louis's identity"], information["numerical Hessian"], rtol=1e-3)
errors = pd.DataFrame({way: np.sqrt(np.diag(np.linalg.inv(one))) for way, one in information.items()}, names)
chapter.table(errors.T, "lost_units", "Standard errors on the RTE transformers, three ways.", 4)

# %% [markdown]
# With both terms, Louis's identity is the curvature of the log-likelihood. Without the second, the errors are too
# small, although ghosts are a small part of this sample. Exercise 4.9 has more of them, and hidden labels too.
#
# <!-- slide: With both terms, Louis matches the Hessian
# Standard errors on the RTE transformers:
# @table lost_units
# @notes 2
# The last two rows are computed in quite different ways. The first is the colleague's, and its estimates are right,
# so nothing else would warn us. Always check against a numerical Hessian.
# -->
#
# ## EM stops short
#
# EM has a quieter fault than a hard M-step. If each step multiplies the error by $r$, a step of length $d$
# leaves $d \, r/(1 - r)$ to go, as in chapter 01.
# For $r$ near 1 that is many times $d$. **A small step does not mean a small error.** We can estimate $r$ as
# the ratio of the last two steps, here those of EM1 on the transformers. Adding the distance so predicted is
# <dfn>Aitken acceleration</dfn>.
#
# <!-- slide: Question: how far is there still to go?
# EM's last step had length 0.001, and each step is 0.9 times as long as the one before.
#
# How far are we from the maximum?
# @pause
# $$0.001 \times (0.9 + 0.81 + 0.729 + \dots) = 0.009$$
# @notes 3
# Collect guesses first. Many will say 0.001 or less, which is what a stopping rule on the step seems to promise.
# Then ask about a ratio of 0.99: the answer is 0.099.
# -->

# %%
path = real["EM1"].path
last, before = np.linalg.norm(path[-1] - path[-2]), np.linalg.norm(path[-2] - path[-3])
r, left = last / before, np.linalg.norm(path[-1] - best)
shortfall = {
    "last step": last,
    "rate r": r,
    "predicted distance": last * r / (1 - r),
    "actual distance": left,
}
chapter.table(pd.DataFrame({"value": shortfall}), "shortfall", "Where EM1 stops on the RTE transformers.", 4)

# %% [markdown]
# The error is several times the last step, as predicted. (That step's length may exceed the tolerance, which
# applies to each parameter alone.) The library warns when a method stops more than a tenth
# of a standard error from the top.
#
# <!-- slide: A small step does not mean a small error
# After a step $d$, those to come add up to $d \, r/(1 - r)$. Estimate $r$ from the last two.
# @table shortfall
# @notes 3
# Compare the first row with the last. Then the third: we knew the error without knowing the maximum. Ask what
# they would do with that knowledge. Adding it on is Aitken acceleration.
# -->
#
# ## SQUAREM
#
# If we know where the steps are heading, we can leap there. Let $\hat\theta$ be the limit and
# $\epsilon = \theta_k - \hat\theta$ the error. The next two errors are $r \epsilon$ and $r^2 \epsilon$, so the
# first and second differences of three iterates are
#
# $$d_1 = \theta_{k+1} - \theta_k = (r - 1) \epsilon, \qquad d_2 = \theta_{k+2} - 2 \theta_{k+1} + \theta_k = (r - 1)^2 \epsilon.$$
#
# For any number $a$, the point $\theta_k + 2 a d_1 + a^2 d_2$ therefore has the error
#
# $$\epsilon + 2 a (r - 1) \epsilon + a^2 (r - 1)^2 \epsilon = (1 - a (1 - r))^2 \epsilon.$$
#
# With $a = 1$ the point is just $\theta_{k+2}$. With $a = 1/(1 - r)$ the error vanishes, and that $a$ is the
# ratio of two lengths that we know:
#
# $$a = \frac{\lVert d_1 \rVert}{\lVert d_2 \rVert}.$$
#
# <!-- slide: Three iterates reveal the rate
# Let the errors of three iterates be $\epsilon$, $r \epsilon$ and $r^2 \epsilon$.
# $$d_1 = \theta_{k+1} - \theta_k = (r - 1) \epsilon$$
# @pause
# $$d_2 = \theta_{k+2} - 2 \theta_{k+1} + \theta_k = (r - 1)^2 \epsilon$$
# @pause
# $$\frac{\lVert d_1 \rVert}{\lVert d_2 \rVert} = \frac{1}{1 - r}$$
# @notes 3
# We know neither the error nor r, but we can compute both differences, and the unknown limit cancels from each.
# -->
# <!-- slide: SQUAREM leaps to where the steps are heading
# The point $\theta_k + 2 a d_1 + a^2 d_2$ has the error
# $$\epsilon + 2 a (r - 1) \epsilon + a^2 (r - 1)^2 \epsilon$$
# @pause
# $$= (1 - a (1 - r))^2 \epsilon$$
# @pause
# which vanishes for
# $$a = \frac{1}{1 - r} = \frac{\lVert d_1 \rVert}{\lVert d_2 \rVert}$$
# @notes 3
# The square gives the method its name. Have them try a = 1, which is two ordinary steps: a safe place to fall
# back to.
# -->


# %%
def leap(theta, once, twice, a):
    d1, d2 = once - theta, twice - 2 * once + theta
    return theta + 2 * a * d1 + a**2 * d2


def best_reach(theta, once, twice):
    return np.linalg.norm(once - theta) / np.linalg.norm(twice - 2 * once + theta)


# %% [markdown]
# We try it on three of the ghost EM's iterates. <span class="on-screen">Move $a$, and watch the leap land.</span>


# %% jupyter={"source_hidden": true}
def draw_leap(a=4):
    """A leap from three iterates of the ghost EM on the RTE transformers."""
    three = haunted.path[10:13]
    fig, ax = plt.subplots()
    ax.plot(*haunted.path[10:].T, ".", color="0.6", label="EM's later steps")
    ax.plot(*three.T, "o-", label="three iterates")
    ax.plot(*leap(*three, a), "D", color="C1", markersize=9, label="the leap")
    ax.plot(*best, "*", color="black", markersize=11, label="the maximum")
    ax.set(xlabel="μ (log years)", ylabel="σ (log years)", xlim=(4.32, 4.45), ylim=(0.54, 0.71))
    ax.set_title(f"A leap with a = {a}; the two lengths give a = {best_reach(*three):.1f}")
    ax.legend(loc="upper left")
    return fig


chapter.slider(draw_leap, a=[1, 2, 4, 6])

# %% [markdown]
# With two parameters there are two rates, and they drift, so the leap is only a good guess. <dfn>SQUAREM</dfn>
# (Varadhan and Roland 2008) follows it with one ordinary step. If the result is lower than where the cycle
# began, we try a shorter leap, and in the end settle for the two ordinary steps.
#
# <!-- slide: One leap does the work of many steps
# @slider draw_leap
# @notes 2
# At a = 1 the leap is the third iterate. Move right and count the grey steps that it skips. The two lengths give a good a,
# but not a perfect one, and too large an a leaves the path.
# -->


# %%
def squarem_cycle(theta, data, step):
    once = step(theta, data)
    twice = step(once, data)
    a = best_reach(theta, once, twice)
    while 1.01 < a < np.inf:
        landing = leap(theta, once, twice, a)
        if landing[1] > 0:
            new = step(landing, data)
            if no_lower(new, theta, data):
                return new
        a = a / 3
    return twice


# %% [markdown]
# It never looks inside `step`, so it serves any EM. In the library it is `accelerate=True`, and its code is
# in [`latentlife._core.squarem`](../lib/latentlife/_core/squarem.py).
#
# <!-- slide: One cycle: two steps, a leap, a step, a test
# @code squarem_cycle 2-3 4-6 7-10 11-12
# @notes 3
# A click each: two steps of any EM, the leap, the guards, the retreat. σ must be positive and the log-likelihood
# must not fall. Without those guards we would have rebuilt plain Newton's fragility.
# -->

# %%
fast = run(partial(squarem_cycle, step=em1_step), transformers, far_start, 1e-5)
accelerated = ll.fit(transformers, "lognormal", method="em-taylor", tol=1e-5, accelerate=True)
assert same_steps(fast, accelerated) and accelerated.evaluations == 3 * fast.iterations
print(f"{fast.iterations} cycles, {accelerated.evaluations} EM1 steps in all")

# %% [markdown]
# Our cycles are the library's, and no leap had to be shortened. So a cycle costs three steps, and we compare
# speeds on those terms.

# %%
racers = {"EM1": run(em1_step, transformers, far_start, 1e-7), "EM1 with SQUAREM": fast}
racers["safe Newton"] = run(safe_step, transformers, far_start, 1e-5)
distances = {label: np.linalg.norm(one.path - best, axis=1) for label, one in racers.items()}
print(f"EM1 alone needs {np.argmax(distances['EM1'] < 1e-5)} steps to come within 0.00001")

# %% [markdown]
# That is several times SQUAREM's count.

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots()
for (label, distance), cost, style in zip(distances.items(), [1, 3, 1], [".-", "s-", "^-"]):
    ax.semilogy(cost * np.arange(distance.size), np.maximum(distance, 1e-9), style, label=label)
ax.plot(len(path) - 1, left, "X", color="black", markersize=9, label=f"a tolerance of {tol:g} stops EM1")
ax.set(xlabel="Steps computed", ylabel="Distance to go (log years)", ylim=(1e-6, 3))
ax.legend()
chapter.figure(fig, "squarem", "Convergence on the RTE transformers. A SQUAREM cycle counts as three steps.")

# %% [markdown]
# SQUAREM closes most of the gap to Newton, and needs no derivative of its own.
#
# <!-- slide: Acceleration closes most of the gap to Newton
# @figure squarem
# @notes 3
# A straight line is linear convergence. The cross is where the usual rule stops EM1. SQUAREM is charged three
# steps a cycle.
# -->
#
# ## The Weibull
#
# With scale $\eta = e^\mu$ and shape $\kappa = 1/\sigma$, the Weibull has $\log S(t) = -(t/\eta)^\kappa$. Its
# standardised log life $Z$ has $\log S = -e^z$ and log density $z - e^z$, which is the
# <dfn>smallest extreme value distribution</dfn>. In other words, $e^Z$ is a standard exponential variable.
# Everything below follows from that.
#
# <!-- slide: A Weibull life is an exponential one in disguise
# With scale $\eta = e^\mu$ and shape $\kappa = 1/\sigma$,
# $$\log S(t) = -(t/\eta)^\kappa = -e^z$$
# @pause
# So $e^Z$ is standard exponential, and $Z$ has the log density
# $$z - e^z$$
# @notes 2
# The rest of the sitting replays the chapter for a new family. This one fact will give us the E-step.
# -->

# %%
sample = ll.simulate_fleet("weibull", 3.55, 0.33, n=100, truncated=0.4, seed=seed)
top = ll.fit(sample, "weibull")
print(sample)
print(f"maximum at {top.params.to_numpy().round(4)}")

# %% [markdown]
# That simulated fleet, with the library's answer, is our test.
#
# ### The start
#
# $Z$ no longer has mean 0 and variance 1. We quote its mean, $-\gamma$, where $\gamma \approx 0.577$ is Euler's
# constant, and its variance, $\pi^2/6$ (Meeker and Escobar 1998).
# So $Y = \mu + \sigma Z$ has mean $\mu - \gamma \sigma$ and standard deviation $\pi \sigma/\sqrt{6}$. Matching
# those to the log ages $y_i = \log t_i$ gives
#
# $$\sigma_0 = \frac{\sqrt{6}}{\pi} \operatorname{sd}(y), \qquad \mu_0 = \operatorname{mean}(y) + \gamma \sigma_0.$$


# %%
def weibull_start(data):
    mean, sd = moment_start(data)
    sigma = np.sqrt(6) / np.pi * sd
    return np.array([mean + np.euler_gamma * sigma, sigma])


print(weibull_start(sample).round(4))

# %% [markdown]
# As before, the start's $\mu$ is too small.
#
# ### Newton in one dimension
#
# In terms of the scale and shape, the LTRC log-likelihood is
#
# $$\ell = D \log \kappa - D \kappa \log \eta + (\kappa - 1) \sum_i \delta_i \log t_i - \frac{W(\kappa)}{\eta^\kappa}, \qquad W(\kappa) = \sum_i (t_i^\kappa - \tau_i^\kappa).$$
#
# Its derivative in $\eta$ is $(\kappa/\eta)(W/\eta^\kappa - D)$. So for a given shape the best scale has a
# formula, $\eta^\kappa = W(\kappa)/D$. With $\kappa = 1$ that is the whole solution for the **exponential**:
# time watched over failures.
#
# <!-- slide: For a given shape, the best scale has a formula
# $$\ell = D \log \kappa - D \kappa \log \eta + (\kappa - 1) \sum_i \delta_i \log t_i - \frac{W(\kappa)}{\eta^\kappa}$$
# where $W(\kappa) = \sum_i (t_i^\kappa - \tau_i^\kappa)$.
# @pause
# $$\frac{\partial \ell}{\partial \eta} = \frac{\kappa}{\eta} \left( \frac{W}{\eta^\kappa} - D \right)$$
# @pause
# $$\eta^\kappa = \frac{W(\kappa)}{D}$$
# @notes 3
# W gathers every log S: the exits with one sign and the entries with the other. D is the number of failures.
# -->
# <!-- slide: Question: what is the exponential's estimate?
# Put $\kappa = 1$ in $\eta^\kappa = W(\kappa)/D$. Say the result in words.
# @pause
# $$\hat\eta = \frac{\sum_i (t_i - \tau_i)}{D}$$
# Time **watched**, over failures. The years before entry do not count.
# @notes 2
# Link it to the first sitting: the careless fit counted those unwatched years, and so made lives look long.
# -->


# %%
def W(kappa, data, order=0):
    """W(κ), or a derivative of it: each differentiation brings down a factor log(age)."""
    t, tau = data.time, data.entry[data.entry > 0]
    return np.sum(t**kappa * np.log(t) ** order) - np.sum(tau**kappa * np.log(tau) ** order)


# %% [markdown]
# We try the formula on the exponential first.

# %%
exponential = ll.fit(sample, "exponential")
print(f"our mean life {W(1, sample) / sample.event.sum():.4f} years")
print(f"the library's {np.exp(exponential.params['intercept']):.4f} years")

# %% [markdown]
# They agree. For the Weibull, putting the best scale into $\ell$ leaves the
# <dfn>profile log-likelihood</dfn>, a function of $\kappa$ alone. Up to a constant,
#
# $$\ell_p = D \log \kappa - D \log W + \kappa \sum_i \delta_i \log t_i,$$
#
# $$\ell_p' = \frac{D}{\kappa} - D \frac{W'}{W} + \sum_i \delta_i \log t_i, \qquad \ell_p'' = -\frac{D}{\kappa^2} - D \left( \frac{W''}{W} - \left( \frac{W'}{W} \right)^2 \right).$$
#
# <!-- slide: That leaves Newton only the shape to find
# Put the best scale into $\ell$:
# $$\ell_p = D \log \kappa - D \log W + \kappa \sum_i \delta_i \log t_i$$
# @pause
# $$\ell_p' = \frac{D}{\kappa} - D \frac{W'}{W} + \sum_i \delta_i \log t_i$$
# @pause
# $$\ell_p'' = -\frac{D}{\kappa^2} - D \left( \frac{W''}{W} - \left( \frac{W'}{W} \right)^2 \right)$$
# @notes 3
# This is the profile, up to a constant. Exercise 4.1 shows that it is concave, so Newton's parabola never turns
# over here, although a step can still overshoot.
# -->


# %%
def profile_step(theta, data):
    kappa, D = 1 / theta[1], data.event.sum()
    first = W(kappa, data, 1) / W(kappa, data)
    second = W(kappa, data, 2) / W(kappa, data)
    slope = D / kappa - D * first + np.sum(data.event * np.log(data.time))
    bend = -D / kappa**2 - D * (second - first**2)
    kappa = kappa - slope / bend
    return np.array([np.log(W(kappa, data) / D) / kappa, 1 / kappa])


# %% [markdown]
# That is one Newton step in $\kappa$, returned as $\mu = \log \eta$ and $\sigma = 1/\kappa$.

# %%
profile = run(profile_step, sample, weibull_start(sample), 1e-6)
referee = ll.fit(sample, "weibull", method="profile-newton")
assert np.allclose(profile.path[1:3], referee.trace.loc[1:2, ["intercept", "sigma"]])
profile

# %% [markdown]
# It sets off like the library's `"profile-newton"`, and ends at the maximum. The profile is concave (exercise
# 4.1), so the parabola never turns over, although a step can still overshoot. Shiu divides instead by
# $\partial^2 \ell/\partial \kappa^2$ at a fixed $\eta$, which is the library's `"plain-newton"` for the Weibull.
# Both steps are in [`latentlife.algorithms.weibull_newton`](../lib/latentlife/algorithms/weibull_newton.py).
#
# ### The Weibull's Q
#
# With every lifetime known, the log-likelihood would be $-n \log \sigma + \sum_i (Z_i - e^{Z_i}) + \sum_i e^{u_i}$,
# up to a constant. For a new $\theta$, with the shift and stretch as before,
#
# $$Q = -n \log \rho + \sum_i E\left[ \frac{Z_i - \Delta}{\rho} - e^{(Z_i - \Delta)/\rho} \right] + \sum_i e^{(u_i - \Delta)/\rho}.$$
#
# The unknown $\rho$ now sits inside the expectation, so no pair of totals can sum up the E-step: with its shape
# unknown, the Weibull is not an exponential family. We need the
# whole distribution of a censored $Z_i$. But $e^{Z_i}$ is exponential and has no memory, so beyond $z_i$
#
# $$Z_i = \log(e^{z_i} + X), \qquad X \text{ standard exponential}.$$
#
# <dfn title="quadrature, Gauss-Laguerre">Gauss-Laguerre quadrature</dfn> supplies values $x_j$ and weights $p_j$, adding up to 1, for which a weighted
# average over the $x_j$ is very nearly the expectation over $X$. So the E-step spreads each censored unit over
# many possible lives.
#
# <!-- slide: The Weibull's Q has no pair of totals
# $$\ell_c = -n \log \sigma + \sum_i (Z_i - e^{Z_i}) + \sum_i e^{u_i}$$
# @pause
# Shift $\mu$ by $\sigma \Delta$, stretch $\sigma$ by $\rho$, and take expectations:
# $$Q = -n \log \rho + \sum_i E\left[ \frac{Z_i - \Delta}{\rho} - e^{(Z_i - \Delta)/\rho} \right] + \sum_i e^{(u_i - \Delta)/\rho}$$
# @pause
# The unknown $\rho$ is inside the expectation.
# @notes 3
# For the normal we expanded a square and took the unknowns outside. Here every ρ asks for another moment, so
# there are no sufficient statistics to fill in.
# -->
# <!-- slide: Lack of memory gives the whole E-step
# Beyond $z$, the excess $X = e^Z - e^z$ is standard exponential:
# $$Z = \log(e^z + X)$$
# @pause
# Quadrature replaces $X$ by values $x_j$ with weights $p_j$:
# $$E[\psi(Z)] \approx \sum_j p_j \, \psi(\log(e^z + x_j))$$
# @pause
# That serves for $\psi(Z) = Z - e^Z$ and its derivatives. Then take one Newton step on $Q$.
# @notes 3
# Think of each censored unit as cut into many weighted failures. It is Monte Carlo EM with well-chosen draws and
# no noise. The chain rule of the first sitting does the rest.
# -->


# %%
def weibull_e_step(theta, data):
    """Possible values of Z, one row a unit, and the weights of the columns."""
    z, _ = standardise(theta, data)
    x, p = np.polynomial.laguerre.laggauss(60)
    rows = [np.full(x.size, zi) if failed else np.log(np.exp(zi) + x) for zi, failed in zip(z, data.event)]
    return np.array(rows), p


# %% [markdown]
# A failure's row repeats its one known value. $Q$ is then a weighted sum.


# %%
def weibull_Q(new, theta, data):
    Z, p = weibull_e_step(theta, data)
    _, u = standardise(theta, data)
    shift, stretch = (new[0] - theta[0]) / theta[1], new[1] / theta[1]
    Z, u = (Z - shift) / stretch, (u - shift) / stretch
    return -len(Z) * np.log(stretch) + np.sum(p * (Z - np.exp(Z))) + np.sum(np.exp(u))


# %% [markdown]
# If it is right, its slope at the current guess must be the score. We measure that slope numerically.

# %%
guess = weibull_start(sample)
print(f"slope of Q {optimize.approx_fprime(guess, weibull_Q, 1e-7, guess, sample).round(1)}")
print(f"score      {ll.log_likelihood(sample, 'weibull', guess).score.round(1)}")

# %% [markdown]
# It is. The EM gradient step needs $Q$'s derivatives, and our chain rule gives them. Each possible life has
# $\psi' = 1 - e^Z$ and $\psi'' = -e^Z$, times its weight, and each entry has $\psi' = \psi'' = e^u$.


# %%
def weibull_em_step(theta, data):
    Z, p = weibull_e_step(theta, data)
    _, u = standardise(theta, data)
    n, sigma = len(Z), theta[1]
    slope, bend, entry = p * (1 - np.exp(Z)), -p * np.exp(Z), np.exp(u)
    g = chain_score(Z, slope, sigma) + chain_score(u, entry, sigma)
    G = chain_hessian(Z, slope, bend, sigma) + chain_hessian(u, entry, entry, sigma)
    g[1] -= n / sigma  # from the term -n log σ
    G[1, 1] += n / sigma**2
    return theta - np.linalg.solve(G, g)


# %% [markdown]
# The library integrates by another rule, so we ask for agreement to four decimals.

# %%
weibull_em = run(weibull_em_step, sample, guess, 1e-6)
referee = ll.fit(sample, "weibull", method="em-gradient")
assert np.allclose(weibull_em.path[:5], referee.trace.loc[:4, ["intercept", "sigma"]], atol=1e-4)
traces = side_by_side({"Newton": profile, "EM": weibull_em})
chapter.table(traces.head(8), "like_table_11", "The first steps on a simulated Weibull fleet.", 4)

# %% [markdown]
# The start and the steps are the library's. Newton has finished while EM is still on its second decimal. What
# do three more digits cost each?

# %%
counts = pd.DataFrame(columns=["Newton", "EM"]).rename_axis("tolerance")
for limit in "0.001", "0.000001":
    attempts = [run(step, sample, guess, float(limit)) for step in (profile_step, weibull_em_step)]
    counts.loc[limit] = [attempt.iterations for attempt in attempts]
chapter.table(counts, "weibull_steps", "Steps taken on the simulated Weibull fleet.")

# %% [markdown]
# They cost Newton a step or two, and more than double the work of EM: quadratic against linear convergence again.
# Shiu too finds Newton the quicker for the Weibull, but with an EM that takes other steps, so ours should not be
# taken for the one that Shiu ran.
#
# <!-- slide: Three more digits are nearly free for Newton
# Steps taken on a simulated Weibull fleet:
# @table weibull_steps
# @notes 2
# Quadratic against linear convergence once more. Ask what they would do about EM's column: SQUAREM applies, with
# the Weibull's log-likelihood in its test.
# -->
# <!-- slide: What to remember
# - The number of lost units is missing information too.
# - EM's error can be many times its last step.
# - SQUAREM estimates the rate from three iterates, and leaps.
# - If one parameter has a formula, profile it out.
# - Without sufficient statistics, the E-step is an integral.
# @notes 1
# Set exercises 4.1, 4.5 and 4.9; the last prepares for the capstone. Chapter 05 asks how good the estimates
# themselves are.
# -->

# %% [markdown] tags=["master-only"]
# The EM trace in Table 11 of the slides begins with a much longer step than our algorithm takes on such fleets.
# Its 100 units are not available, so the fleet above is a fresh draw from its stated design.
# [The replication](sources/ltrc-slides.ipynb) compares the two first steps.

# %% jupyter={"source_hidden": true} tags=["setup"]
# Not part of the lesson: programs that read the saved CSV files expect these further columns.
real_traces = side_by_side(real).head(7)
newton_columns = real_traces[["Newton μ", "Newton σ"]].set_axis(["NR μ", "NR σ"], axis=1)
wider = {
    "ends": ends.assign(**{"log-likelihood lost": mle.loglik - ends["log-likelihood"]}),
    "like_table_10": real_traces.join(newton_columns.where(newton_columns.abs() < 1000)),
    "like_table_11": traces.head(8).copy(),
    "weibull_steps": counts.copy(),
}
for label, method in ("NR", "plain-newton"), ("profile", "profile-newton"):
    by_limit = [ll.fit(sample, "weibull", method=method, tol=float(limit)) for limit in counts.index]
    wider["weibull_steps"][label] = [fit.iterations for fit in by_limit]
    wider["like_table_11"][[f"{label} μ", f"{label} σ"]] = by_limit[-1].trace[["intercept", "sigma"]]
for name, table in wider.items():
    for folder, encoding in ("tables", "utf-8"), ("tables/excel", "utf-8-sig"):
        path = f"{output_dir}/{folder}/04_{name}.csv"
        table.to_csv(path, encoding=encoding, float_format="%.10g", lineterminator="\n")

# %% [markdown]
# ## Exercises
#
# Throughout, `time`, `event` and `entry` are arrays with one element a unit. `event` holds the integers 0 and
# 1, and `entry` is 0 for a unit seen from new.
#
# ### Exercise 4.1: one hill only
#
# *Derivation, hard, 45 minutes.* With $D$ failures, the Weibull's profile log-likelihood for its shape $\kappa$ is
#
# $$\ell_p = D \log \kappa - D \log W + \kappa \sum_i \delta_i \log t_i, \qquad W = \sum_i (t_i^\kappa - \tau_i^\kappa).$$
#
# Show that it is concave in $\kappa$, so that there is no second, false maximum. Then take two units that both
# enter at age 1, and fail at ages $e$ and $e^2$. Give the limit of $\ell_p''$ as $\kappa \to 0$, as one number.
#
# You may use this fact, which comes from differentiating under the integral. For a function $N(y) \ge 0$, let
# $K(\kappa) = \int N(y) e^{\kappa y} \, dy$. Then $(\log K)'' = K''/K - (K'/K)^2$ is the variance of $y$ under
# the density $N(y) e^{\kappa y}/K(\kappa)$.
#
# <details><summary>Hint 1</summary>
#
# The minus signs in $W$ are the obstacle. Can you write $W(\kappa)/\kappa$ as an integral of something positive?
#
# </details>
# <details><summary>Hint 2</summary>
#
# $(t^\kappa - \tau^\kappa)/\kappa$ is the integral of $e^{\kappa y}$ from $\log \tau$ to $\log t$. Add that up
# over the units: what does $N(y)$ count?
#
# </details>

# %%
curvature = None  # your answer
### BEGIN SOLUTION
curvature = -2 * (1 - (5 / 6) ** 2)
### END SOLUTION
check("4.1", curvature)

# %% [markdown]
# **In words.** Write out your proof that $\ell_p$ is concave.
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** Let $N(y)$ be the number of units under observation at log age $y$. Then
#
# $$\ell_p(\kappa) = \kappa \sum_i \delta_i \log t_i - D \log \frac{W(\kappa)}{\kappa}, \qquad \frac{W(\kappa)}{\kappa} = \int N(y) e^{\kappa y} \, dy.$$
#
# The second derivative of the integral's logarithm is the variance of $y$ under the density proportional to
# $N(y) e^{\kappa y}$. So $\ell_p''$ is $-D$ times a variance, and negative. For the two units, $N$ is 2 on
# $(0, 1)$ and 1 on $(1, 2)$. At $\kappa = 0$ the mean of $y$ is $5/6$ and its mean square 1, which gives
# $-2 \times 11/36$. If every unit is truncated, the top may lie at $\kappa = 0$, and then there is no estimate.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 4.2: a new family
#
# *Coding, medium, 15 minutes.* The <dfn title="log-logistic distribution">log-logistic</dfn> has
# $S(t) = 1/(1 + e^z)$, with $z = (\log t - \mu)/\sigma$ as usual. Write its log-likelihood on the time scale, from
# equation (4.1) and not through the library. `mu` and `sigma` are numbers, and the result is one number.
# <span class="on-screen">The cell maximises it on the transformers, beside the library's fits.</span>
#
# <details><summary>Hint 1</summary>
#
# You need the density, which is $-dS/dt$. Remember that $z$ depends on $t$.
#
# </details>
# <details><summary>Hint 2</summary>
#
# $f(t) = e^z S(t)^2/(\sigma t)$. Only units with `entry > 0` have a truncation term, and `np.logaddexp(0, z)`
# is $\log(1 + e^z)$.
#
# </details>


# %%
def loglogistic(mu, sigma, time, event, entry):
    ### BEGIN SOLUTION
    z = (np.log(time) - mu) / sigma
    z_entry = (np.log(entry[entry > 0]) - mu) / sigma
    exits = event * (z - np.log(sigma * time)) - (1 + event) * np.logaddexp(0, z)
    return exits.sum() + np.logaddexp(0, z_entry).sum()
    ### END SOLUTION


if check("4.2", loglogistic):
    columns = transformers.time, transformers.event, transformers.entry
    search = optimize.minimize(
        lambda theta: -loglogistic(*theta, *columns), [4.3, 0.25], method="Nelder-Mead"
    )
    print(f"your maximum {-search.fun:.2f}")
    for family in "loglogistic", "lognormal", "weibull":
        print(f"{family:12} {ll.fit(transformers, family).loglik:.2f}")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** $\log S = -\log(1 + e^z)$ and $\log f = z - \log(\sigma t) + 2 \log S$. The factor $1/t$ does
# not move the maximum, but without it the log-likelihood could not be compared with those of the other
# families. On these data it lies between the lognormal and the Weibull.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 4.3: the ghosts
#
# *Coding, easy, 10 minutes.* Find the formula for $w$, the expected number of ghosts behind a truncated
# lognormal unit. `mu` and `sigma` are numbers, `entry` is an array of positive ages, and the result is an array
# of the same shape. <span class="on-screen">The cell estimates how many transformers the records never saw.</span>
#
# <details><summary>Hint 1</summary>
#
# Condition on the first unit installed. Either it lives to $\tau$, or it is a ghost and the story starts again.
#
# </details>
# <details><summary>Hint 2</summary>
#
# That gives $w = F(\tau)(1 + w)$.
#
# </details>


# %%
def ghosts(mu, sigma, entry):
    ### BEGIN SOLUTION
    z = (np.log(entry) - mu) / sigma
    return norm.cdf(z) / norm.sf(z)
    ### END SOLUTION


if check("4.3", ghosts):
    late = transformers.entry[transformers.entry > 0]
    print(f"{ghosts(best[0], best[1], late).sum():.1f} ghosts behind {late.size} truncated transformers")
    print(f"{ghost_totals(best, transformers)[0]:.1f} by the chapter's E-step")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** $w = F(\tau)/S(\tau)$, the odds of failing before entry. It grows without limit as $S(\tau)$
# falls, so a few very late entries can bring a great deal of missing information, and slow the ghost EM.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 4.4: when does plain Newton fail?
#
# *Investigation, easy, 15 minutes.* Shiu blames small samples and heavy censoring. Which matters more?
# Simulate at least 200 lognormal fleets with $\sigma = 0.5$ and 30% truncation for each $(\mu, n)$ of
# (3.5, 30), (3.5, 100), (4, 30) and (4, 100). Give a list of four numbers between 0 and 1: the share of fleets
# on which plain Newton, with no safeguards, fails from the mean and standard deviation of the log ages.
#
# <details><summary>Hint 1</summary>
#
# `ll.simulate_fleet("lognormal", mu, 0.5, n=n, truncated=0.3, seed=rng)` makes one fleet.
#
# </details>
# <details><summary>Hint 2</summary>
#
# For each fleet, `run(newton_step, data, moment_start(data), tol).converged` is true or false. Print the share
# censored as well.
#
# </details>

# %%
failure_rates = None  # your answer
### BEGIN SOLUTION
failure_rates = []
for mu, n in (3.5, 30), (3.5, 100), (4, 30), (4, 100):
    trials = [ll.simulate_fleet("lognormal", mu, 0.5, n=n, seed=rng) for _ in range(200)]
    plain = [not run(newton_step, data, moment_start(data), tol).converged for data in trials]
    censored = 1 - np.mean([data.event.mean() for data in trials])
    print(f"μ = {mu}, n = {n}: {censored:.0%} censored; fails on {np.mean(plain):.1%} ± {sem(plain):.1%}")
    failure_rates.append(np.mean(plain))
### END SOLUTION
check("4.4", failure_rates)

# %% [markdown]
# **In words.** Which matters more, and are your differences larger than their Monte Carlo errors?
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** Censoring matters more, by many Monte Carlo errors.
# At $\mu = 3.5$ the few failures come from small samples. At $\mu = 4$ the moment start is so far from the maximum
# that plain Newton mostly fails, and more data make it worse.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 4.5: EM for a scrapyard's register
#
# *Algorithm, hard, 40 minutes.* A scrapyard lists every transformer that failed between 1980 and 2008, and knows
# nothing of the rest. So no unit is censored, but each is listed only because its life fell in a window, from
# the age `entry` to the age `limit`. The data are <dfn title="truncation, double">doubly truncated</dfn>. Build an EM
# for lognormal lives.
#
# Here is a simulated register, with $\mu = 3.3$ and $\sigma = 0.5$.

# %%
year = rng.integers(1945, 1980, 600)
life = rng.lognormal(3.3, 0.5, 600)
listed = (year + life > 1980) & (year + life <= 2008)
register = {"time": life[listed], "entry": 1980.0 - year[listed], "limit": 2008.0 - year[listed]}
naive = np.array([np.log(life[listed]).mean(), np.log(life[listed]).std()])
print(f"{listed.sum()} of 600 units are listed; their log lives have mean and sd {naive.round(3)}")

# %% [markdown]
# The listed lives are too much alike. In all three stages `theta` is the array $(\mu, \sigma)$, and `time`,
# `entry` and `limit` are arrays of positive ages, one element a unit.
#
# **(a)** Write the log-likelihood on the time scale. The result is one number.
#
# <details><summary>Hint 1</summary>
#
# What is a unit's chance of being listed?
#
# </details>
# <details><summary>Hint 2</summary>
#
# Divide each density by $\Phi(b_i) - \Phi(a_i)$, where $a_i$ and $b_i$ are the standardised logs of `entry` and
# `limit`.
#
# </details>


# %%
def register_loglik(theta, time, entry, limit):
    ### BEGIN SOLUTION
    mu, sigma = theta
    density = norm.pdf(np.log(time), mu, sigma) / time
    chance = norm.cdf(np.log(limit), mu, sigma) - norm.cdf(np.log(entry), mu, sigma)
    return np.sum(np.log(density / chance))
    ### END SOLUTION


if check("4.5a", register_loglik):
    print(f"at the naive estimate {register_loglik(naive, **register):.2f}")
    print(f"at the truth          {register_loglik(np.array([3.3, 0.5]), **register):.2f}")

# %% [markdown]
# **(b)** The E-step. A ghost is now a unit whose life fell outside the window, on either side. Return three
# numbers: the expected number of ghosts behind the whole register, their expected sum of $Z$, and their
# expected sum of $Z^2$, where $Z$ is the log life standardised at `theta`.
#
# <details><summary>Hint 1</summary>
#
# Each total is a number of ghosts times a conditional mean. An integral outside the window is the integral over
# the whole line less the one inside.
#
# </details>
# <details><summary>Hint 2</summary>
#
# With $P = \Phi(b) - \Phi(a)$, a unit has $(1 - P)/P$ ghosts. Inside the window, $z \phi(z)$ integrates to
# $\phi(a) - \phi(b)$, and $z^2 \phi(z)$ to $P + a \phi(a) - b \phi(b)$.
#
# </details>


# %%
def register_ghosts(theta, entry, limit):
    ### BEGIN SOLUTION
    a, b = (np.log(entry) - theta[0]) / theta[1], (np.log(limit) - theta[0]) / theta[1]
    P = norm.cdf(b) - norm.cdf(a)
    first = norm.pdf(b) - norm.pdf(a)
    second = 1 - P - a * norm.pdf(a) + b * norm.pdf(b)
    return np.sum((1 - P) / P), np.sum(first / P), np.sum(second / P)
    ### END SOLUTION


if check("4.5b", register_ghosts):
    windows = zip(register["entry"][:, None], register["limit"][:, None])
    w = np.array([register_ghosts(np.array([3.3, 0.5]), *window)[0] for window in windows])
    chance_error = np.sqrt(np.sum(w * (1 + w)))  # a geometric count has the variance w(1 + w)
    print(f"at the truth we expect {w.sum():.0f} ghosts, with a chance error of {chance_error:.0f}")
    print(f"in fact {np.sum(~listed)} units went unlisted; a gap of two or so such errors is ordinary")

# %% [markdown]
# **(c)** Write one whole EM step, which returns the new $(\mu, \sigma)$. The check asks that it never goes
# downhill, stands still at the maximum, gets there, and has an exact M-step.
# <span class="on-screen">The cell runs it with and without SQUAREM.</span>
#
# <details><summary>Hint 1</summary>
#
# With the ghosts restored, what kind of sample do you have, and how large is it?
#
# </details>
# <details><summary>Hint 2</summary>
#
# Add the listed units' count, sum of $z$ and sum of $z^2$ to the totals of (b). The shift and stretch are the
# mean and standard deviation of that completed sample.
#
# </details>


# %%
def register_step(theta, time, entry, limit):
    ### BEGIN SOLUTION
    mu, sigma = theta
    z = (np.log(time) - mu) / sigma
    count, ghost_e1, ghost_e2 = register_ghosts(theta, entry, limit)
    size = len(time) + count
    shift = (z.sum() + ghost_e1) / size
    stretch = np.sqrt((np.sum(z**2) + ghost_e2) / size - shift**2)
    return np.array([mu + sigma * shift, sigma * stretch])
    ### END SOLUTION


if check("4.5c", register_step):
    for accelerate in False, True:
        result = ll.iterate(partial(register_step, **register), naive, tol=1e-6, accelerate=accelerate)
        print(f"accelerate={accelerate}: {result.final.round(3)} after {result.evaluations} steps")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** Only the E-step is new; the M-step is that of any complete normal sample. EM widens the naive
# $\sigma$ towards the truth. It is slow, because both tails are missing and the tails say most about $\sigma$,
# so SQUAREM pays well. With windows much narrower than the spread of the lives there may be no maximum at all.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 4.6: EM1 with a covariate
#
# *Algorithm, hard, 35 minutes.* Are newer transformers better built? Let unit $i$ have its own
# $\mu_i = x_i^\top \beta$, where $x_i$ is row $i$ of a matrix `X` of shape $(n, p)$ whose first column is all
# ones. `theta` holds the $p$ coefficients and then $\sigma$. The library's EM1 takes no covariates, so derive
# your own. Let $Z_i$ be the log life, standardised at the current guess, and $H = \phi/(1 - \Phi)$. A failure has
# $Z_i = z_i$, and a censored unit has $E[Z_i] = H(z_i)$ and $E[Z_i^2] = 1 + z_i H(z_i)$. The new values
# $\beta = \beta_k + \sigma_k \Delta$ and $\sigma = \rho \sigma_k$ should maximise
#
# $$Q = -n \log \rho - \sum_i \frac{E[(Z_i - x_i^\top \Delta)^2]}{2 \rho^2} - \sum_i \log\left(1 - \Phi\left(\frac{u_i - x_i^\top \Delta}{\rho}\right)\right).$$
#
# EM1 sets each derivative to zero with the other unknown at its old value, and replaces $H$ by its tangent. Write
# $H_i = H(u_i)$ and $H'_i = H_i (H_i - u_i)$ for the height and slope at entry.
#
# Our covariate is the decade of installation, which in this simulated fleet has no effect.

# %%
decade = (fleet.covariates["installed"].to_numpy() - 1980) / 10
X = np.column_stack([np.ones(100), decade])
fleet_arrays = {"X": X, "time": fleet.time, "event": fleet.event, "entry": fleet.entry}
dated = ll.Lifetimes(fleet.time, fleet.event, fleet.entry, covariates={"decade": decade})
by_decade = ll.fit(dated, "lognormal", ["decade"])
print(pd.DataFrame({"estimate": by_decade.params, "std. error": by_decade.se}).round(4))

# %% [markdown]
# The estimates are your target. They also answer the question. A coefficient within about two standard errors
# of zero, as we expect here, is no evidence that newer units are built better, or worse.
#
# **(a)** Hold $\rho = 1$, and solve for the vector $\Delta$. Return the new $\beta$, an array of $p$ numbers.
#
# <details><summary>Hint 1</summary>
#
# Unit $i$'s standardised values all fall by $x_i^\top \Delta$. Differentiate $Q$ with respect to $\Delta$, and
# expect $p$ linear equations.
#
# </details>
# <details><summary>Hint 2</summary>
#
# The equations are $\sum_i x_i (E[Z_i] - x_i^\top \Delta) = \sum_i x_i (H_i - H'_i \, x_i^\top \Delta)$, with
# $H_i = H'_i = 0$ for a unit seen from new.
#
# </details>


# %%
def em1_coefficients(theta, X, time, event, entry):
    ### BEGIN SOLUTION
    beta, sigma, late = theta[:-1], theta[-1], entry > 0
    z = (np.log(time) - X @ beta) / sigma
    u = (np.log(entry[late]) - X[late] @ beta) / sigma
    mean = np.where(event == 1, z, H(z))
    matrix = X.T @ X - X[late].T @ np.diag(H_prime(u)) @ X[late]
    shift = np.linalg.solve(matrix, X.T @ mean - X[late].T @ H(u))
    return beta + sigma * shift
    ### END SOLUTION


if check("4.6a", em1_coefficients):
    print(em1_coefficients(np.array([start[0], 0, start[1]]), **fleet_arrays).round(4))

# %% [markdown]
# **(b)** Hold $\Delta = 0$, take the tangent of $H(u_i/\rho)$ at $\rho = 1$, and solve the quadratic for $\rho$. Then
# write the whole step, which returns the new `theta`. The check asks that it is the chapter's EM1 when `X` is a
# single column of ones, and that with covariates it stands still at the maximum, gets there, and takes EM1's own
# steps on the way.
#
# <details><summary>Hint 1</summary>
#
# Set $\partial Q/\partial \rho$ to zero at $\Delta = 0$. Where do the covariates enter?
#
# </details>
# <details><summary>Hint 2</summary>
#
# Only through $z_i$ and $u_i$. Compute the quadratic from these, standardised with the *old* coefficients.
#
# </details>


# %%
def em1_regression_step(theta, X, time, event, entry):
    ### BEGIN SOLUTION
    beta, sigma, late = theta[:-1], theta[-1], entry > 0
    z = (np.log(time) - X @ beta) / sigma
    u = (np.log(entry[late]) - X[late] @ beta) / sigma
    e2 = np.where(event == 1, z**2, 1 + z * H(z)).sum()
    A = len(time) - np.sum(H_prime(u) * u**2)
    B = np.sum(u * (H(u) + H_prime(u) * u))
    stretch = (-B + np.sqrt(B**2 + 4 * A * e2)) / (2 * A)
    return np.append(em1_coefficients(theta, X, time, event, entry), sigma * stretch)
    ### END SOLUTION


if check("4.6b", em1_regression_step):
    step = partial(em1_regression_step, **fleet_arrays)
    print(ll.iterate(step, [start[0], 0, start[1]], names=["intercept", "decade", "sigma"], tol=1e-6))

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The shift solves
# $\left( \sum_i (1 - H'_i) x_i x_i^\top \right) \Delta = \sum_i x_i (E[Z_i] - H_i)$. That is weighted least
# squares, in which a unit that entered late in life counts for little. The stretch is unchanged.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 4.7: an EM that goes downhill
#
# *Debugging, medium, 15 minutes.* A colleague has written the ghost EM for exponential lives, as a step for
# their mean. We start it *at* the maximum, which is the time watched over the number of failures.


# %%
def colleagues_step(mean, time, event, entry):
    tau = entry[entry > 0]
    lives = np.where(event == 1, time, time + mean)
    w = np.expm1(tau / mean)
    ghost_lives = mean - tau / np.expm1(tau / mean)
    return (lives.sum() + np.sum(w * ghost_lives)) / len(lives)


known = np.sum(sample.time - sample.entry) / sample.event.sum()
print(f"from {known:.2f} to {colleagues_step(known, sample.time, sample.event, sample.entry):.2f} years")

# %% [markdown]
# It walks away, so it has gone downhill, and no true EM does that. Find the fault and write the mended step.
# `mean` is a number, and so is the result.
#
# <details><summary>Hint 1</summary>
#
# The E-step is that of chapter 01, and is right. Write down the complete-data estimate of an exponential mean.
#
# </details>
# <details><summary>Hint 2</summary>
#
# Whose lives are in the numerator? Who is counted in the denominator?
#
# </details>


# %%
def mended_step(mean, time, event, entry):
    ### BEGIN SOLUTION
    tau = entry[entry > 0]
    lives = np.where(event == 1, time, time + mean)
    w = np.expm1(tau / mean)
    ghost_lives = mean - tau / np.expm1(tau / mean)
    return (lives.sum() + np.sum(w * ghost_lives)) / (len(lives) + w.sum())
    ### END SOLUTION


if check("4.7", mended_step):
    print(f"from {known:.2f} to {mended_step(known, sample.time, sample.event, sample.entry):.2f} years")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The ghosts' lives were added to the total, but the ghosts were not added to the count. Their
# number is missing data too. Starting at a known maximum is the quickest test of any EM.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 4.8: the right estimate with the wrong error
#
# *Debugging, medium, 15 minutes.* The same colleague wants the Hessian $G$ of equation (4.1) for the Weibull, where
# $\log S = -e^z$ and $\log f = z - e^z - \log(\sigma t)$. For terms $\psi(z)$, each with its slope $\psi'$ and bend
# $\psi''$, our `chain_hessian(z, slope, bend, sigma)` adds up the second derivatives in $\mu$ and $\sigma$.


# %%
def colleagues_hessian(theta, time, event, entry):
    z, u = standardise(theta, ll.Lifetimes(time, event, entry))
    sigma = theta[1]
    exits = chain_hessian(z, event - np.exp(z), -np.exp(z), sigma)
    entries = chain_hessian(u, -np.exp(u), -np.exp(u), sigma)
    return exits + entries + np.diag([0, event.sum() / sigma**2])


# %% [markdown]
# Standard errors are the square roots of the diagonal of $-G^{-1}$ at the maximum. We try it on a
# simulated fleet of short-lived units.

# %%
brief = ll.simulate_fleet("weibull", 2.8, 0.5, truncated=0.7, seed=seed)
weibull = ll.fit(brief, "weibull")
case = weibull.params.to_numpy(), brief.time, brief.event, brief.entry
G = colleagues_hessian(*case)
print(f"the colleague's standard errors {np.sqrt(np.diag(-np.linalg.inv(G))).round(4)}")
print(f"the library's                   {weibull.se.to_numpy().round(4)}")

# %% [markdown]
# They differ, and nothing else would have warned us: wherever Newton settles the score is zero, whatever
# the Hessian. Write the mended Hessian. `theta` is the array $(\mu, \sigma)$, and the result has shape (2, 2).
#
# <details><summary>Hint 1</summary>
#
# Narrow it down. Compare with `ll.log_likelihood` on a fleet in which no unit is truncated.
#
# </details>
# <details><summary>Hint 2</summary>
#
# Write out $\psi$, $\psi'$ and $\psi''$ for a failure, a censored unit and a late entry. Look hard at the last.
#
# </details>


# %%
def mended_hessian(theta, time, event, entry):
    ### BEGIN SOLUTION
    z, u = standardise(theta, ll.Lifetimes(time, event, entry))
    sigma = theta[1]
    exits = chain_hessian(z, event - np.exp(z), -np.exp(z), sigma)
    entries = chain_hessian(u, np.exp(u), np.exp(u), sigma)
    return exits + entries + np.diag([0, event.sum() / sigma**2])
    ### END SOLUTION


if check("4.8", mended_hessian):
    G = mended_hessian(*case)
    print(f"your standard errors {np.sqrt(np.diag(-np.linalg.inv(G))).round(4)}")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** An entry contributes $-\log S = +e^u$, so its slope and bend are positive. With the wrong sign,
# each entry was treated as one more censored unit. A fleet without truncation would never have shown it.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 4.9: labels and lost units together
#
# *Algorithm, hard, 50 minutes.* A share $\pi$ of some cable joints have a flaw, and fail at the constant rate
# $\lambda$. The others never fail. So $S(t) = 1 - \pi + \pi e^{-\lambda t}$, and $1 - \pi$ is called the
# <dfn>cure fraction</dfn>. The records began late, and joints that had already failed left no trace. Build an EM,
# with standard errors. Here is a simulated record, with $\pi = 0.4$ and $\lambda = 0.15$ a year.

# %%
lifetime = np.where(rng.random(2000) < 0.4, rng.exponential(1 / 0.15, 2000), np.inf)
age = np.maximum(rng.uniform(-2, 10, 2000), 0)  # when the records began
lifetime, age = lifetime[lifetime > age], age[lifetime > age]
joints = {"time": np.minimum(lifetime, age + 20), "event": (lifetime <= age + 20).astype(int), "entry": age}
print(f"{age.size} of 2000 joints are in the records, and {joints['event'].mean():.0%} of those failed")

# %% [markdown]
# In all four stages `theta` is the array $(\pi, \lambda)$.
#
# **(a)** Write the log-likelihood, by equation (4.1). The result is one number.
#
# <details><summary>Hint 1</summary>
#
# The density is $-dS/dt$. Which joints can contribute to it?
#
# </details>
# <details><summary>Hint 2</summary>
#
# $f(t) = \pi \lambda e^{-\lambda t}$. The chance of being seen is the whole of $S(\tau)$, sound joints included.
#
# </details>


# %%
def joints_loglik(theta, time, event, entry):
    ### BEGIN SOLUTION
    share, rate = theta
    density = share * rate * np.exp(-rate * time)
    at_exit, at_entry = 1 - share + share * np.exp(-rate * np.array([time, entry]))
    return np.sum(np.log(np.where(event == 1, density, at_exit) / at_entry))
    ### END SOLUTION


if check("4.9a", joints_loglik):
    print(f"at the truth {joints_loglik(np.array([0.4, 0.15]), **joints):.2f}")

# %% [markdown]
# **(b)** The E-step. Hide the survivors' labels, flawed or sound, and the ghosts with their lives. Leave the survivors
# censored. With $M$ ghosts in all, $D$ failures seen, and $K$ flawed joints whose ages at failure or censoring add
# up to $V$, ghosts included in both,
#
# $$\ell_c = K \log \pi + (n + M - K) \log(1 - \pi) + (D + M) \log \lambda - \lambda V.$$
#
# Return three numbers: the expectations of $M$, $K$ and $V$. From chapter 01, an exponential life that ended before
# $\tau$ has the mean $1/\lambda - b$ and the variance $1/\lambda^2 - b (b + \tau)$, where
# $b = \tau/(e^{\lambda \tau} - 1)$.
#
# <details><summary>Hint 1</summary>
#
# Take failures, survivors and ghosts in turn. Whose label is in doubt? Only units with `entry > 0` have ghosts.
#
# </details>
# <details><summary>Hint 2</summary>
#
# A survivor is flawed with chance $p = \pi e^{-\lambda t}/S(t)$. Every ghost is flawed, and a unit expects
# $1/S(\tau) - 1$ of them.
#
# </details>


# %%
def joints_totals(theta, time, event, entry):
    ### BEGIN SOLUTION
    share, rate = theta
    tau, lasting = entry[entry > 0], share * np.exp(-rate * time)
    flawed = np.where(event == 1, 1, lasting / (1 - share + lasting))
    w = 1 / (1 - share + share * np.exp(-rate * tau)) - 1
    ghost_life = 1 / rate - tau / np.expm1(rate * tau)
    return w.sum(), flawed.sum() + w.sum(), flawed @ time + w @ ghost_life
    ### END SOLUTION


if check("4.9b", joints_totals):
    print(f"at the truth we expect M, K and V = {np.round(joints_totals(np.array([0.4, 0.15]), **joints))}")

# %% [markdown]
# **(c)** Write one whole EM step, which returns the new $(\pi, \lambda)$.
# <span class="on-screen">The cell runs it, and again with the entry ages set to 0, which hides labels only.</span>
#
# <details><summary>Hint 1</summary>
#
# $\ell_c$ is linear in the three hidden totals, and each parameter has a part of it to itself.
#
# </details>
# <details><summary>Hint 2</summary>
#
# The share is flawed joints over all joints, and the rate is failures over $V$. Ghosts count in all four.
#
# </details>


# %%
def joints_step(theta, time, event, entry):
    ### BEGIN SOLUTION
    lost, flawed, exposure = joints_totals(theta, time, event, entry)
    return np.array([flawed / (len(time) + lost), (event.sum() + lost) / exposure])
    ### END SOLUTION


if check("4.9c", joints_step):
    for label, record in ("with ghosts", joints), ("labels only", joints | {"entry": 0 * age}):
        print(f"{label}: π and λ = {ll.iterate(partial(joints_step, **record), [0.5, 0.1]).final.round(3)}")

# %% [markdown]
# **(d)** Write the missing information $I_m$, of shape (2, 2), at any `theta`. Equation (4.2) gives the ghosts' part.
# <span class="on-screen">The cell takes it from $I_c$, and sets the standard errors beside a numerical Hessian's.</span>
#
# <details><summary>Hint 1</summary>
#
# From $\ell_c$, write the score of a flawed survivor, of a sound one, and of a ghost with the life $T$. What is
# random in each?
#
# </details>
# <details><summary>Hint 2</summary>
#
# A survivor's two possible scores differ by $d = (1/\pi + 1/(1 - \pi), \, -t)$, so it adds $p (1 - p) \, d \, d^\top$.
# A ghost has $s = (1/\pi, \, 1/\lambda - T)$.
#
# </details>


# %%
def joints_missing(theta, time, event, entry):
    ### BEGIN SOLUTION
    share, rate = theta
    missing = np.zeros((2, 2))
    for t in time[event == 0]:
        p = share / (share + (1 - share) * np.exp(rate * t))
        gap = np.array([1 / share + 1 / (1 - share), -t])
        missing += p * (1 - p) * np.outer(gap, gap)
    for tau in entry[entry > 0]:
        w = 1 / (1 - share + share * np.exp(-rate * tau)) - 1
        b = tau / np.expm1(rate * tau)
        mean, variance = np.array([1 / share, b]), np.diag([0, 1 / rate**2 - b * (b + tau)])
        missing += w * variance + w * (1 + w) * np.outer(mean, mean)
    return missing
    ### END SOLUTION


if check("4.9d", joints_missing):
    share, rate = summit = ll.iterate(partial(joints_step, **joints), [0.5, 0.1]).final
    lost, flawed, _ = joints_totals(summit, **joints)
    sound, failures = age.size + lost - flawed, joints["event"].sum() + lost
    whole = np.diag([flawed / share**2 + sound / (1 - share) ** 2, failures / rate**2])
    gradient = partial(optimize.approx_fprime, f=partial(joints_loglik, **joints), epsilon=1e-5)
    numerical = -optimize.approx_fprime(summit, gradient, 1e-5)
    for way, one in ("Louis", whole - joints_missing(summit, **joints)), ("numerical Hessian", numerical):
        print(f"standard errors {np.sqrt(np.diag(np.linalg.inv(one))).round(4)} by {way}")

# %% [markdown]
# **In words.** An EM that hides only the labels also converges. Which way is its $\pi$ wrong, and why? And what
# would the ghosts add to the first entry of $I_m$, that for $\pi$, if their number were taken as known?
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** Its $\pi$ is too small. Every lost joint was flawed, so the records hold too few flawed ones. That EM
# maximises the likelihood without the division by $S(\tau)$, and nothing in its run shows that anything is wrong.
#
# They would add nothing, since all ghosts have the same label, and so the same score $1/\pi$. All that they hide
# about $\pi$ is their number. Leave that term out, and the standard error of $\pi$ is too small.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ## Summary
#
# - A truncated unit's term is divided by its chance of surviving to entry. Leaving that out inflates
#   lifetimes.
# - Plain Newton is fast and fragile. Working in $\log \sigma$, going uphill and searching along the line make
#   it fast and safe.
# - Truncation takes away EM's closed-form M-step. EM1 and EM2 approximate it, and ghosts bring it back.
# - In Louis's identity, lost units bring the variance of their number as well as that of their lives.
# - EM's error can be many times its last step. SQUAREM removes most of its slowness.
# - The Weibull's scale has a formula, which leaves Newton one dimension. Its E-step needs an integral.
#
# ## Further reading
#
# - McLachlan and Krishnan (2008) treat EM for truncated data, its standard errors, and the ways to speed it up.
#   Lost units are already in Dempster, Laird and Rubin (1977), and the identity is that of Louis (1982).
# - Givens and Hoeting (2013) introduce Newton's method and its relatives for statisticians. Nocedal and Wright
#   (2006) give the theory of line searches and modified Hessians.
# - Meeker and Escobar (1998) cover truncated reliability data and the Weibull. Hong, Meeker and McCalley (2009)
#   analyse a real fleet of transformers, from the records to a forecast.
#
# ## References
#
# - Balakrishnan, N. and Mitra, D. (2011). Likelihood inference for lognormal data with left truncation and
#   right censoring with an illustration. *Journal of Statistical Planning and Inference* 141, 3536–3553.
# - Balakrishnan, N. and Mitra, D. (2012). Left truncated and right censored Weibull data and likelihood
#   inference with an illustration. *Computational Statistics & Data Analysis* 56, 4011–4025.
# - Dempster, A. P., Laird, N. M. and Rubin, D. B. (1977). Maximum likelihood from incomplete data via the EM
#   algorithm. *JRSS B* 39, 1–38.
# - Givens, G. H. and Hoeting, J. A. (2013). *Computational Statistics*, 2nd edition. Wiley.
# - Hong, Y., Meeker, W. Q. and McCalley, J. D. (2009). Prediction of remaining life of power transformers
#   based on left truncated and right censored lifetime data. *Annals of Applied Statistics* 3, 857–879.
# - Lange, K. (1995). A gradient algorithm locally equivalent to the EM algorithm. *JRSS B* 57, 425–437.
# - Louis, T. A. (1982). Finding the observed information matrix when using the EM algorithm. *JRSS B* 44,
#   226–233.
# - McLachlan, G. J. and Krishnan, T. (2008). *The EM Algorithm and Extensions*, 2nd edition. Wiley.
# - Meeker, W. Q. and Escobar, L. A. (1998). *Statistical Methods for Reliability Data*. Wiley.
# - Nocedal, J. and Wright, S. J. (2006). *Numerical Optimization*, 2nd edition. Springer.
# - RTE. Power transformer example data, in the Python package ReLife 3.0.0.
# - Shiu, S.-K.<span class="on-screen"> (徐紹凱)</span>, advised by T. Emura (n.d.). *Estimation and model selection for left-truncated and
#   right-censored data: application to power transformer lifetime modeling*. Presentation.
# - Turnbull, B. W. (1976). The empirical distribution function with arbitrarily grouped, censored and
#   truncated data. *JRSS B* 38, 290–295.
# - Varadhan, R. and Roland, C. (2008). Simple and globally convergent methods for accelerating the
#   convergence of any EM algorithm. *Scandinavian Journal of Statistics* 35, 335–353.
