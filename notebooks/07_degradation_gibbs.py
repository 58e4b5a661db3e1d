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
# # 07 · Degradation: Gibbs sampling
#
# EM averages over the hidden lifetimes and maximises over the parameters. A Bayesian treats both alike, as
# unknowns with a joint distribution, and draws from it. That gives intervals for everything at once, down to
# each unit's remaining life. We learn the method on the light bulbs. Then we take it to the degradation
# model, where the ridge of chapter 06 traps a sampler just as it trapped EM.
#
# **Time:** two sittings, of about 70 and 90 minutes; the second begins at "Four chains that never meet". The
# exercises take two and a half hours more.
#
# **Needs:** chapters 01 and 06. Bayes's rule, the gamma and normal densities, a change of variable in a
# density of one variable or of several (the Jacobian determinant), and matrix multiplication. No knowledge of
# Markov chains is assumed.
#
# After this chapter you can
#
# - say what a Markov chain is, and why Gibbs and Metropolis steps keep the posterior;
# - derive full conditional distributions, and write a sampler from them;
# - compute R-hat and the effective sample size, and say what they cannot see;
# - repair a stuck sampler with a move along the ridge, and check it against quadrature;
# - test a prior's influence, update with new data, and predict.
#
# We follow section 5.2 of the thesis chapter *Estimation procedures*. All data are simulated.

# %% [markdown] tags=["setup"]
# *To run this notebook* you need the `latentlife` package and the course's `data` folder. If you have only
# this file, get the project, and run `pip install .` in it and then `latentlife new my-course --student`.
# Move this file to `my-course/notebooks`, and start `jupyter lab` in `my-course`.

# %% tags=["parameters"]
seed = 1
draws = 2000  # kept from each of four chains
output_dir = "../build"
data_dir = "../data"

# %%
from functools import partial
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import interpolate, special, stats

import latentlife as ll
from latentlife import degradation
from latentlife.course import Chapter, check

chapter = Chapter("07", output_dir, data_dir)
rng = np.random.default_rng(seed)

# %% [markdown]
# ## The bulbs again
#
# Return to chapter 01's bulbs, and suppose that watching began late, at age $c = 6$. Of the $n$ bulbs, some
# were found dead, and the others' lives add up to $t_+$.

# %%
lives = pd.read_csv(f"{data_dir}/bulbs.csv")["lifetime"].to_numpy()
bulbs, late = len(lives), 6.0
dead, total = np.sum(lives <= late), lives[lives > late].sum()
print(f"{dead} of {bulbs} bulbs were found dead.")

# %% [markdown]
# A <dfn>prior</dfn> distribution says what we believed about the rate $\lambda$ before the data. Bayes's rule
# multiplies it by the likelihood to give the <dfn>posterior</dfn>. A gamma prior is convenient. With shape $a$ and
# scale $b$, its density is proportional to $\lambda^{a - 1} e^{-\lambda/b}$. We take $a = 1$ and $b = 100$,
# which is almost flat over all plausible rates.
#
# There are two unknowns: $\lambda$, and the total life $T_+$ of the dead bulbs. Each is easy if we know the
# other.
#
# - **Given $\lambda$**, each hidden lifetime is exponential, truncated to $(0, c]$. We draw them as in chapter
#   01, and add them up.
# - **Given $T_+$**, the data are complete, and prior times likelihood is
#
# $$\lambda^{a - 1} e^{-\lambda/b} \cdot \lambda^n e^{-\lambda (t_+ + T_+)} = \lambda^{a + n - 1} e^{-\lambda (1/b + t_+ + T_+)}.$$
#
# That is a gamma density again, with shape $a + n$ and with $1/b + t_+ + T_+$ as its *rate*, which is one over
# the scale. A prior that keeps its family in this way is <dfn title="conjugate prior">conjugate</dfn>.
#
# The distribution of one unknown given all the others is its <dfn>full conditional</dfn>. The
# <dfn>Gibbs sampler</dfn> draws from each full conditional in turn, and one pass through them is a
# <dfn>sweep</dfn>. When, as here, it alternates between hidden data and parameters, it is also called
# <dfn>data augmentation</dfn> (Tanner and Wong 1987).
#
# <!-- slide: Recap: the bulbs, and EM
# @sitting Markov chains, Gibbs and Metropolis
# $n$ bulbs have exponential lives, of rate $\lambda$. We start to watch at age 6.
#
# The lives that we see add up to $t_+$, and those of the bulbs found dead to a hidden $T_+$.
#
# $$\text{complete-data likelihood} = \lambda^n e^{-\lambda (t_+ + T_+)}$$
# @pause
# EM puts in the mean of $T_+$, and maximises. It is slow when much information is missing.
# @notes 2
# Ask for the E-step and the M-step. Today both become random draws.
# -->
# <!-- slide: A Bayesian draws the unknowns
# Give $\lambda$ a gamma **prior**, with shape $a$ and scale $b$:
#
# $$\lambda^{a - 1} e^{-\lambda/b}$$
# @pause
# We want draws of $\lambda$ and $T_+$ from their joint **posterior** $p$. Each is easy, given the other.
# @notes 1
# With draws from the posterior, any mean or interval is a line of code. Our prior has shape 1 and scale 100, and is
# nearly flat.
# -->
# <!-- slide: Given the hidden lives, the rate is gamma
# $$\begin{aligned}
# p(\lambda \mid T_+) &\propto \lambda^{a - 1} e^{-\lambda/b} \cdot \lambda^n e^{-\lambda (t_+ + T_+)} \\
# @pause
# &= \lambda^{a + n - 1} e^{-\lambda (1/b + t_+ + T_+)}
# \end{aligned}$$
# @pause
# A gamma with shape $a + n$ and rate $1/b + t_+ + T_+$.
#
# This is the **full conditional** of $\lambda$.
# @notes 3
# Prior times complete-data likelihood; collect powers, and recognise the form. No integral is needed. Warn
# that NumPy wants the scale, which is one over the rate.
# -->


# %%
def draw_hidden(rate):
    U = rng.random(dead)
    return np.sum(-np.log1p(-U * (1 - np.exp(-rate * late))) / rate)


def draw_rate(hidden):
    return rng.gamma(1 + bulbs, 1 / (1 / 100 + total + hidden))  # NumPy takes the scale


# %%
def gibbs(rate, sweeps):
    states = []
    for _ in range(sweeps):
        hidden = draw_hidden(rate)
        rate = draw_rate(hidden)
        states.append([rate, hidden])
    return np.array(states)


# %% [markdown]
# Compare it with EM. In place of the hidden lives' mean we take a draw, and in place of the best rate another
# draw. We start far from the answer, and follow the path.
#
# <!-- slide: The Gibbs sampler draws each unknown in turn
# @code gibbs 4 5 6
# @pause
# EM with a draw in place of the mean, and a draw in place of the maximum.
# @notes 2
# One pass is a sweep. Ask which line is the E-step and which the M-step.
# -->

# %%
states = gibbs(1.5, 2 * draws)
kept = states[100:]


# %% jupyter={"source_hidden": true}
def draw_path(sweeps=12):
    """The Gibbs sampler's first sweeps on the bulbs. The grey cloud is its later draws."""
    fig, ax = plt.subplots()
    ax.plot(kept[:1000, 0], kept[:1000, 1], ".", color="0.75", markersize=3, label="later draws")
    rates, hiddens = states[:sweeps, 0], states[:sweeps, 1]
    ax.plot(rates, hiddens, drawstyle="steps-pre", lw=1.3, label="path")
    ax.plot(rates, hiddens, "o", color="C0", markersize=3)
    ax.plot(rates[-1], hiddens[-1], "o", color="C1", markersize=8, label=f"after sweep {sweeps}")
    ax.set(
        xlabel="Rate λ (per time unit)",
        ylabel="Hidden total life (time units)",
        xlim=(0.3, 1.3),
        ylim=(50, 230),
    )
    ax.legend(loc="upper right")
    return fig


chapter.slider(draw_path, sweeps=(1, 20, 1))

# %% [markdown]
# Each move changes one unknown, so the path is a staircase. It reaches the cloud in a few sweeps, and then
# wanders within it. Unlike EM it never settles, and it is not meant to. We discard the early sweeps, the
# <dfn>burn-in</dfn>, and treat the rest as a sample from the posterior.
#
# With one parameter we can check that. The posterior is the prior times chapter 01's likelihood, on a grid.
#
# <!-- slide: It climbs a staircase, and then wanders
# @slider draw_path
# @notes 3
# Step through. A vertical move draws the hidden lives, a horizontal one the rate. Ask when it has forgotten
# its start: the sweeps before that are the burn-in. It never settles, and should not.
# -->


# %%
def log_posterior(rate):
    loglik = dead * np.log(1 - np.exp(-rate * late)) + (bulbs - dead) * np.log(rate) - rate * total
    return loglik - rate / 100


def mean_and_sd(values, weights=None):
    mean = np.average(values, weights=weights)
    return mean, np.sqrt(np.average((values - mean) ** 2, weights=weights))


# %%
rates = np.linspace(0.1, 1.2, 500)
print("Gibbs     mean {:.3f}, sd {:.3f}".format(*mean_and_sd(kept[:, 0])))
print("the grid  mean {:.3f}, sd {:.3f}".format(*mean_and_sd(rates, np.exp(log_posterior(rates)))))

# %% [markdown]
# They agree, though the sampler never evaluated the posterior. Why?
#
# ## Why it works
#
# A <dfn>Markov chain</dfn> is a sequence of random states in which the next depends only on the present one,
# and not on how we got there. Our sweeps are such a chain. Let $K(x, y)$ be the probability of going from state
# $x$ to state $y$ in one step. A distribution $p$ is <dfn title="stationary distribution">stationary</dfn> if a
# step keeps it: when the present state is a draw from $p$, so is the next,
#
# $$\sum_x p(x) K(x, y) = p(y).$$
#
# For continuous states, read densities and an integral. We shall use one theorem without proof (Tierney
# 1994). If a chain has a stationary distribution and can get from anywhere to anywhere, then averages along
# the chain tend to means under $p$. This is the <dfn>ergodic theorem</dfn>, and to sample by it is
# <dfn>Markov chain Monte Carlo</dfn> (MCMC). So we need only build steps that keep the posterior. If each of
# several steps keeps it, then so does a sweep through them all.
#
# <!-- slide: A Markov chain remembers only where it is
# $K(x, y)$ is the probability of a step from $x$ to $y$.
# @pause
# A distribution $p$ is **stationary** if a step keeps it:
#
# $$\sum_x p(x) K(x, y) = p(y)$$
# @pause
# If the chain can also get everywhere, its averages tend to means under $p$.
# @notes 3
# Picture a crowd spread over the states as p. Everyone takes a step; people move, but the crowd looks the
# same. We take the theorem on trust. Our whole job is to build steps that keep the posterior.
# -->
#
# **A Gibbs step keeps it.** Suppose that $(x_1, x_2)$ is a draw from $p$. Then $x_2$ alone has the right
# marginal density $p(x_2)$. We throw $x_1$ away, and draw $x_1'$ from its full conditional. The new pair has
# density
#
# $$p(x_2) \, p(x_1' \mid x_2) = p(x_1', x_2),$$
#
# which is $p$ again. Here $x_2$ may stand for any number of other unknowns.
#
# <!-- slide: A Gibbs step keeps the posterior
# Let $(x_1, x_2)$ be a draw from $p$. Throw $x_1$ away; what is left has density
#
# $$p(x_2)$$
# @pause
# Draw $x_1'$ from its full conditional. The new pair has density
#
# $$p(x_2) \, p(x_1' \mid x_2) = p(x_1', x_2)$$
# @notes 2
# That is the whole proof. Steps that each keep p can be chained in any fixed order, so a sweep keeps it too.
# -->
#
# **A Metropolis-Hastings step keeps it.** Sometimes we cannot draw from a full conditional.

# %% [markdown] tags=["sheet"]
# For a target density $p$, a <dfn>Metropolis-Hastings</dfn> step from the state $x$ *proposes* a state $y$ from
# some density $q(y \mid x)$, and accepts it with probability
#
# $$\min\left(1, \frac{p(y) \, q(x \mid y)}{p(x) \, q(y \mid x)}\right). \tag{7.1}$$
#
# The fraction is the <dfn>acceptance ratio</dfn>, and the constant in $p$ cancels from it. If $y$ is refused, the
# chain stays at $x$, and $x$ counts again.

# %% [markdown]
# To see why this is the right rule, work out the flow of probability from $x$ to another state $y$: be at $x$,
# propose $y$, and accept.
#
# $$p(x) K(x, y) = p(x) \, q(y \mid x) \min\left(1, \frac{p(y) \, q(x \mid y)}{p(x) \, q(y \mid x)}\right) = \min\big(p(x) \, q(y \mid x), \; p(y) \, q(x \mid y)\big).$$
#
# The last form is unchanged when $x$ and $y$ swap places. So the flow is the same in both directions,
# $p(x) K(x, y) = p(y) K(y, x)$, which is called <dfn>detailed balance</dfn>. Sum it over $x$. The right side gives
# $p(y)$, since a step from $y$ must go somewhere, and that is stationarity.
#
# With three states we can write $K$ out. We propose each state with probability $1/3$, so $q$ cancels.
#
# <!-- slide: Metropolis-Hastings: propose, then accept or stay
# Propose $y$ from $q(y \mid x)$. Accept it with probability
#
# $$\min\left(1, \frac{p(y) \, q(x \mid y)}{p(x) \, q(y \mid x)}\right)$$
# @pause
# - If it is refused, $x$ counts again.
# - The constant in $p$ cancels.
# - A symmetric $q$ cancels too.
# @notes 2
# This is for a conditional that we can evaluate but not draw from. With a symmetric proposal: always go
# uphill, and sometimes downhill.
# -->
# <!-- slide: The flow is the same in both directions
# $$\begin{aligned}
# p(x) K(x, y) &= p(x) \, q(y \mid x) \min\left(1, \frac{p(y) \, q(x \mid y)}{p(x) \, q(y \mid x)}\right) \\
# @pause
# &= \min\big(p(x) \, q(y \mid x), \; p(y) \, q(x \mid y)\big) = p(y) K(y, x)
# \end{aligned}$$
# @pause
# $$\sum_x p(x) K(x, y) = p(y) \sum_x K(y, x) = p(y)$$
# @notes 4
# Be at x, propose y, accept. Multiply into the minimum, and let the room notice the symmetry: this is detailed
# balance. Then sum over x; a step from y must go somewhere.
# -->
# <!-- slide: Question: may we leave out the repeats?
# A refused proposal repeats the last state. A colleague keeps only the accepted ones.
#
# Is that still a sample from $p$?
# @pause
# **No.** Proposals are refused most often where $p$ is high. Staying put is how those states get their weight.
# @notes 2
# If they doubt it, take two states with probabilities 0.9 and 0.1. Without repeats the chain alternates, and
# gives each a half.
# -->

# %%
p = np.array([0.1, 0.3, 0.6])
K = np.zeros((3, 3))
for x, y in product(range(3), range(3)):
    accept = min(1, p[y] / p[x])
    K[x, y] += accept / 3
    K[x, x] += (1 - accept) / 3

# %%
print("one step from p:           ", (p @ K).round(3))
for steps in 1, 3, 15:
    print(f"{steps:2} steps from the first state:", np.linalg.matrix_power(K, steps)[0].round(3))

# %% [markdown]
# A step keeps $p$, and a chain that starts elsewhere is drawn to it.
#
# For the bulbs, a <dfn title="random-walk Metropolis">random walk</dfn> proposes the present rate plus normal
# noise. That is symmetric too, so we need only the ratio of the posteriors. We compare its logarithm with that
# of a uniform number. A negative proposal is refused; to draw again would spoil the symmetry.


# %%
def metropolis(rate, step, length):
    chain = []
    for _ in range(length):
        new = rate + step * rng.normal()
        if new > 0:
            gain = log_posterior(new) - log_posterior(rate)
            if np.log(rng.random()) < gain:
                rate = new
        chain.append(rate)
    return np.array(chain)


# %%
walks = {step: metropolis(0.45, step, draws) for step in [0.005, 0.15, 3.0]}

# %% jupyter={"source_hidden": true}
fig, axes = plt.subplots(1, 3, sharey=True)
for ax, (step, chain) in zip(axes, walks.items()):
    ax.plot(chain[:500], lw=1)
    ax.set(title=f"Step {step:g}", xlabel="Iteration")
axes[0].set_ylabel("Rate λ (per time unit)")
chapter.figure(fig, "random_walks", "Three random walks on the bulbs' posterior.")

# %% [markdown]
# All three have the same stationary distribution, but they are not equally useful. Tiny steps are accepted and
# go nowhere. Huge ones are refused. The theorem says nothing about how long we must wait.
#
# <!-- slide: A random walk needs only the posterior's ratio
# @code metropolis 4 5-8 9
# @notes 2
# Propose; accept or not, in logs, as densities underflow; record. The append stands outside both ifs. A negative
# proposal is refused, and not drawn again, which would spoil the symmetry.
# -->
# <!-- slide: All three are correct, but only one is useful
# @figure random_walks
# @notes 2
# The left one accepts nearly everything, and the right one nearly nothing. A high acceptance rate is not the
# goal. We need a number for "useful".
# -->
#
# ## Has it run long enough?
#
# **The effective sample size.** Neighbouring draws are correlated. Let $r_k$ be the
# <dfn>autocorrelation</dfn>, the correlation between draws $k$ apart, and $v$ the posterior variance. The variance
# of a sum is the sum of all the covariances, and among $L$ draws nearly $2L$ ordered pairs lie $k$ apart. So,
# for a long chain,
#
# $$\operatorname{Var}(\text{mean}) \approx \frac{v}{L} \left(1 + 2 \sum_{k \ge 1} r_k\right) = \frac{v}{\mathrm{ESS}}, \qquad \mathrm{ESS} = \frac{L}{1 + 2 \sum_{k \ge 1} r_k}.$$
#
# As in chapter 06, the <dfn title="effective sample size, of a chain">effective sample size</dfn> (ESS) is the
# number of independent draws that ours are worth. At long lags the estimated correlations are mere noise, so we
# stop the sum at the first negative one.
#
# <!-- slide: Correlated draws are worth fewer independent ones
# $L$ draws $x_i$ have variance $v$, and correlation $r_k$ when $k$ apart.
#
# $$\begin{aligned}
# \operatorname{Var}(\text{mean}) &= \frac{1}{L^2} \sum_{i,j} \operatorname{Cov}(x_i, x_j) \\
# @pause
# &\approx \frac{v}{L} \left(1 + 2 \sum_{k \ge 1} r_k\right)
# \end{aligned}$$
# @pause
# $$\mathrm{ESS} = \frac{L}{1 + 2 \sum_{k \ge 1} r_k}$$
# @notes 3
# This is the effective sample size. Sketch the covariance matrix, and add it up by diagonals. In practice, stop
# the sum at the first negative estimate. Ask for the ESS of 2,000 draws whose correlations are 0.9 to the power
# k: the sum is 9, so about 105.
# -->


# %%
def autocorrelation(chain, lag):
    centred = chain - chain.mean()
    return np.sum(centred[lag:] * centred[:-lag]) / np.sum(centred**2)


# %%
def ess(chain):
    correlations = 0
    for lag in range(1, len(chain)):
        r = autocorrelation(chain, lag)
        if r < 0:
            break
        correlations += r
    return len(chain) / (1 + 2 * correlations)


# %%
samplers = {f"random walk, step {step:g}": chain for step, chain in walks.items()}
samplers["Gibbs"] = kept[:draws, 0]
worth = pd.Series({name: ess(chain) for name, chain in samplers.items()})
chapter.table(worth.to_frame("ESS"), "bulbs_ess", f"What {draws:,} draws are worth.", 0)

# %% [markdown]
# The numbers bear out the picture. Gibbs refuses nothing, but its draws are correlated too, and for a familiar
# reason. In a two-step sampler like ours, the correlation of neighbouring draws is about the fraction of
# missing information, which is EM's rate (Liu, Wong and Kong 1994).
#
# <!-- slide: What the draws are worth
# @table bulbs_ess
# @pause
# Gibbs's correlation is about EM's rate: the fraction of missing information.
# @notes 2
# Match the rows to the three traces. Then the warning for next time: wherever EM is slow, Gibbs will be slow.
# -->

# %%
rate = kept[:, 0].mean()
hidden_variance = 1 / rate**2 - late**2 * np.exp(rate * late) / np.expm1(rate * late) ** 2
print(f"chapter 01's fraction of missing information {dead * hidden_variance / (bulbs / rate**2):.2f}")
print(f"correlation of neighbouring Gibbs draws      {autocorrelation(kept[:, 0], 1):.2f}")

# %% [markdown]
# So what slows EM also slows Gibbs.
#
# **R-hat.** A chain cannot tell us of a region that it has never visited. So we run several, from spread-out
# starts, and ask whether they agree (Gelman and Rubin 1992).

# %% [markdown] tags=["sheet"]
# Take several chains of $L$ draws. Let $V_w$ be the average variance within a chain, and $V_b$ the sample variance
# of the chains' means. All the draws together have a variance of about $V_w (L - 1)/L + V_b$, and <dfn>R-hat</dfn>,
# the <dfn>Gelman-Rubin statistic</dfn>, compares that with one chain's:
#
# $$\hat R = \sqrt{\frac{L - 1}{L} + \frac{V_b}{V_w}}. \tag{7.2}$$
#
# <!-- slide: R-hat asks whether several chains agree
# $V_w$: the variance within a chain. $V_b$: the variance between the chains' means.
# @pause
# $$\hat R = \sqrt{\frac{L - 1}{L} + \frac{V_b}{V_w}}$$
# @pause
# Start the chains far apart. Demand $\hat R < 1.01$, and an ESS of at least 400.
# @notes 2
# It is the spread of all the draws over the spread of one chain. The thresholds are those of Vehtari and
# others.
# -->


# %%
def r_hat(chains):
    """`chains` has one row a chain."""
    length = chains.shape[1]
    within = chains.var(axis=1, ddof=1).mean()
    between = chains.mean(axis=1).var(ddof=1)
    return np.sqrt((length - 1) / length + between / within)


# %%
for step in 0.001, 0.15:
    chains = np.array([metropolis(start, step, draws)[draws // 4 :] for start in [0.2, 0.4, 0.6, 0.8]])
    print(f"step {step}: R-hat {r_hat(chains):#.4g}")

# %% [markdown]
# With tiny steps the chains still remember their starts, and R-hat says so. The usual demands are an R-hat
# under 1.01 and an ESS of at least 400 over all chains (Vehtari and others 2021).
#
# ## A sampler for the degradation model
#
# The data are the 60 paths of chapter 06. Like the source, we now leave out the stress.

# %% [markdown] tags=["sheet"]
# Each of $n$ units has a hidden lifetime $T_i$, and measurements $Y_{ij}$ at times $t_j$, $N$ in all:
#
# $$T_i \text{ exponential with rate } \alpha, \qquad Y_{ij} \sim N(\beta_0 + \beta_1 t_j / T_i, \sigma^2). \tag{7.3}$$
#
# A test at time $c$ confines each lifetime to its allowed range, from `low` to `high`: beyond $c$ if the unit is
# working, and up to $c$ if it has failed. As a function of $u = 1/T$, the density of a unit's measurements is a
# normal curve, the bump, $\exp(-(u - m)^2 / (2 s^2))$, with `centre` $m$ and `width` $s$. So a lifetime's full
# conditional is prior × bump × outcome: $\alpha e^{-\alpha T}$ times the bump on the allowed range, and 0 elsewhere.

# %%
paths = degradation.read_paths(f"{data_dir}/degradation_60.csv")
wide = paths.measurements.pivot(index="unit", columns="time", values="measurement")
Y, t, c = wide.to_numpy(), wide.columns.to_numpy(), wide.columns.max()
working, n, N = paths.units["working"].to_numpy() == 1, len(Y), Y.size
low, high = np.where(working, c, 0), np.where(working, np.inf, c)
paths

# %% [markdown]
# The priors are independent. The rate $\alpha$ is gamma with shape $a_\alpha$ and scale $b_\alpha$. The
# <dfn>precision</dfn> $1/\sigma^2$ is gamma with $a_\sigma$ and $b_\sigma$. And $\beta_0$ and $\beta_1$ are normal,
# with means $\mu_0$ and $\mu_1$ and variances $V_0$ and $V_1$. We use the library's defaults.

# %%
priors = degradation.Priors()
priors

# %% [markdown]
# They are all very wide for measurements of this size. (The `alpha1` pair serves only with a covariate.) The
# posterior is proportional to the joint density,
#
# $$\text{priors} \times \prod_i \alpha e^{-\alpha T_i} \times \prod_{i,j} \frac{1}{\sigma} \exp\left(-\frac{(Y_{ij} - \beta_0 - \beta_1 w_{ij})^2}{2 \sigma^2}\right),$$
#
# with every $T_i$ in its allowed range. Here $w_{ij} = t_j/T_i$ is the share of life used. That is a density in
# $n + 4$ dimensions. But to find a full conditional, we keep only the factors that hold its unknown.
#
# <!-- slide: The degradation model has n + 4 unknowns
# $$\text{priors} \times \prod_i \alpha e^{-\alpha T_i} \times \prod_{i,j} \frac{1}{\sigma} \exp\left(-\frac{(Y_{ij} - \beta_0 - \beta_1 t_j/T_i)^2}{2 \sigma^2}\right)$$
#
# - $n$ hidden lifetimes $T_i$ of rate $\alpha$, each on a known side of the test at $c$.
# - Measurements $Y_{ij}$ at times $t_j$, with noise $\sigma$, start at $\beta_0$ and rise by $\beta_1$ in a life.
# - Gamma priors for $\alpha$ and $1/\sigma^2$; normal ones for $\beta_0$ and $\beta_1$.
# @pause
# For a full conditional, keep only the factors that hold its unknown.
# @notes 3
# This is chapter 06's model without the stress. Leave it up while they think about the next question.
# -->
# <!-- slide: Question: what is the full conditional of α?
# Its prior is gamma, with shape $a_\alpha$ and scale $b_\alpha$. Do the measurements matter?
# @pause
# **Not once the lifetimes are given.** It is the bulbs' formula:
#
# $$\text{gamma, shape } a_\alpha + n, \text{ rate } 1/b_\alpha + \sum_i T_i$$
# @pause
# The precision $1/\sigma^2$ is gamma in the same way.
# @notes 2
# For the precision, each measurement adds a half to the shape, and half its squared residual to the rate.
# -->
#
# **The two gammas.** For $\alpha$ this is the bulbs' calculation. For the precision, each measurement brings a
# factor $(1/\sigma^2)^{1/2}$, and half its squared residual to the exponent. So
#
# $$\alpha: \text{ gamma with shape } a_\alpha + n \text{ and rate } \frac{1}{b_\alpha} + \sum_i T_i,$$
#
# $$\frac{1}{\sigma^2}: \text{ gamma with shape } a_\sigma + \frac{N}{2} \text{ and rate } \frac{1}{b_\sigma} + \frac{1}{2} \sum_{i,j} (Y_{ij} - \beta_0 - \beta_1 w_{ij})^2.$$


# %%
def draw_gamma(shape, scale, count, amount):
    """From a gamma prior, after the data add `count` to its shape and `amount` to its rate."""
    return rng.gamma(shape + count, 1 / (1 / scale + amount))


# %% [markdown]
# **The two normals.** Given the rest, each $\beta$ is the one coefficient in a regression of some $y$ on some
# $x$. With a prior $N(\mu, V)$, the exponent is $-1/2$ times
#
# $$\frac{(\beta - \mu)^2}{V} + \frac{\sum (y - \beta x)^2}{\sigma^2} = \beta^2 \left(\frac{1}{V} + \frac{\sum x^2}{\sigma^2}\right) - 2 \beta \left(\frac{\mu}{V} + \frac{\sum x y}{\sigma^2}\right) + \text{constant}.$$
#
# Complete the square, as in chapter 06. Then $\beta$ is normal, with
#
# $$\text{precision } P = \frac{1}{V} + \frac{\sum x^2}{\sigma^2}, \qquad \text{mean } \frac{1}{P} \left(\frac{\mu}{V} + \frac{\sum x y}{\sigma^2}\right).$$
#
# The precisions of prior and data add. For $\beta_0$, take $x = 1$ and $y = Y_{ij} - \beta_1 w_{ij}$. For
# $\beta_1$, take $x = w_{ij}$ and $y = Y_{ij} - \beta_0$.
#
# <!-- slide: Each β is a regression with one coefficient
# Regress $y$ on $x$, with a prior of mean $\mu$ and variance $V$:
#
# $$\begin{aligned}
# -2 \log p &= \frac{(\beta - \mu)^2}{V} + \frac{\sum (y - \beta x)^2}{\sigma^2} + \text{constant} \\
# @pause
# &= \beta^2 \left(\frac{1}{V} + \frac{\sum x^2}{\sigma^2}\right) - 2 \beta \left(\frac{\mu}{V} + \frac{\sum x y}{\sigma^2}\right) + \text{constant}
# \end{aligned}$$
# @pause
# Normal. The first bracket is its precision, and the second over the first is its mean.
# @notes 3
# Precisions add. For β0, x is 1; for β1, x is the share of life used, and y is whatever the other coefficient
# leaves.
# -->


# %%
def draw_coefficient(x, y, sigma2, mean, variance):
    precision = 1 / variance + (x**2).sum() / sigma2
    centre = (mean / variance + (x * y).sum() / sigma2) / precision
    return rng.normal(centre, 1 / np.sqrt(precision))


# %%
def draw_parameters(theta, T):
    _, _, beta1, sigma2 = theta
    w = np.outer(1 / T, t)
    alpha = draw_gamma(priors.alpha_shape, priors.alpha_scale, n, T.sum())
    beta0 = draw_coefficient(
        np.ones(Y.shape), Y - beta1 * w, sigma2, priors.beta0_mean, priors.beta0_variance
    )
    beta1 = draw_coefficient(w, Y - beta0, sigma2, priors.beta1_mean, priors.beta1_variance)
    squares = np.sum((Y - beta0 - beta1 * w) ** 2)
    sigma2 = 1 / draw_gamma(priors.precision_shape, priors.precision_scale, N / 2, squares / 2)
    return alpha, beta0, beta1, sigma2


# %% [markdown]
# Each draw uses the newest values of the others, as the proof requires.
#
# **The lifetimes.** We cannot draw from prior × bump × outcome directly, so each $T_i$ gets a Metropolis-Hastings
# step. When the proposal ignores the present state, the step is called an <dfn>independence sampler</dfn>, and its
# acceptance ratio is
#
# $$\frac{p(T') / q(T')}{p(T) / q(T)},$$
#
# a ratio of two importance weights. The source proposes from the prior, truncated to the allowed range, so
# only the ratio of the bumps remains. Given the parameters the units are independent, and we update them all
# at once.


# %%
def bump(theta):
    _, beta0, beta1, sigma2 = theta
    tt = t @ t
    return (Y - beta0) @ t / (beta1 * tt), np.sqrt(sigma2 / (beta1**2 * tt))


# %%
def from_prior(T, alpha, centre, width):
    mass = 1 - np.exp(-alpha * (high - low))
    new = low - np.log1p(-rng.random(n) * mass) / alpha
    old_miss, new_miss = 1 / T - centre, 1 / new - centre
    log_ratio = (old_miss**2 - new_miss**2) / (2 * width**2)
    accept = np.log(rng.random(n)) < log_ratio
    return np.where(accept, new, T)


# %%
def sweep(theta, T):
    theta = draw_parameters(theta, T)
    centre, width = bump(theta)
    return theta, from_prior(T, theta[0], centre, width)


# %% [markdown]
# That is the source's sampler, of the kind called <dfn>Metropolis within Gibbs</dfn>. Every step keeps the
# posterior, so it is correct.
#
# <!-- slide: Each lifetime gets a Metropolis-Hastings step
# Its path gives a Gaussian **bump** in $1/T$. Propose from the prior, and the ratio of the bumps remains.
# @code from_prior 2-3 4-5 6-7
# @notes 3
# The acceptance ratio is a ratio of chapter 06's importance weights. That completes the source's sampler. Ask
# them to predict how it will do.
# -->
# <!-- slide: What to remember
# - A Gibbs step draws one unknown from its full conditional.
# - A Metropolis-Hastings step balances the flow between any two states.
# - Both keep the posterior, and so does a sweep of them.
# - Correct is not the same as useful: look at the ESS and R-hat.
# @notes 1
# Set exercises 7.2 and 7.3, and 7.5, in which they write a whole sampler for Weibull lifetimes.
# -->
#
# ## Four chains that never meet
#
# *The second sitting begins here.*
#
# We start four chains at different values of $\beta_1$. Each gets lifetimes to match: the centre of each bump,
# moved into the allowed range if need be.


# %%
def start_at(beta1):
    theta = (0.1, 1.0, beta1, 0.25)
    centre, _ = bump(theta)
    T = 1 / np.maximum(centre, 0.02)
    return theta, np.clip(T, 1.01 * low, 0.99 * high)


# %%
def run_chain(sweep, beta1, length):
    """The draws of β1, from the start on."""
    theta, T = start_at(beta1)
    chain = [beta1]
    for _ in range(length):
        theta, T = sweep(theta, T)
        chain.append(theta[2])
    return chain


# %%
starts, burn_in = [1.0, 1.6, 2.6, 4.0], 200
stuck_run = np.array([run_chain(sweep, beta1, burn_in + draws // 2) for beta1 in starts])
stuck = stuck_run[:, burn_in + 1 :]
print("means:", stuck.mean(axis=1).round(2), " standard deviations:", stuck.std(axis=1).round(3))


# %% jupyter={"source_hidden": true}
def draw_traces(chains, name, caption):
    fig, (left, right) = plt.subplots(1, 2, sharey=True, width_ratios=[4, 1])
    for chain in chains:
        left.plot(chain, lw=2 if np.ptp(chain) < 0.2 else 0.5, alpha=0.85)
        right.hist(chain, np.linspace(0.8, 4.2, 80), orientation="horizontal", histtype="step")
    left.set(xlabel="Sweep after burn-in", ylabel="β₁ (measurement units)")
    right.set(xlabel="Draws")
    chapter.figure(fig, name, caption)


draw_traces(stuck, "stuck_chains", "Four chains of the source's sampler.")

# %% [markdown]
# Each chain reports its own starting value, with great precision. The cause is the one that stalled EM: given
# the lifetimes, $\beta_1$ is pinned, and given $\beta_1$, the lifetimes are. Chapter 06's other fault is here
# too, as we see by counting how often a lifetime's proposal is accepted.

# %%
theta, T = start_at(2.0)
moved = np.mean([from_prior(T, theta[0], *bump(theta)) != T for _ in range(2000)], axis=0)
print(f"accepted: median unit {np.median(moved):.1%}, steepest unit {moved[T.argmin()]:.1%}")

# %% [markdown]
# The proposal that made the steepest unit's weights collapse now leaves its lifetime frozen. That is a
# second fault, and not the cause of the first: we shall see that $\beta_1$ stays stuck when it is cured.
#
# The library has the same sampler as `method="gibbs"`, and refined versions of our two diagnostics.
#
# <!-- slide: Recap: the model
# @sitting A sampler that sticks, and its repair
# $$Y_{ij} = \beta_0 + \beta_1 \frac{t_j}{T_i} + \text{noise of variance } \sigma^2$$
#
# - $n$ hidden lifetimes $T_i$ are exponential, with rate $\alpha$.
# - The **outcome** says on which side of the last time $c$ each lies.
# - Its measurements $Y_{ij}$, at times $t_j$, give a Gaussian **bump** in $1/T_i$.
# - So its full conditional is prior × bump × outcome.
# @notes 2
# Ask what happens to the paths if β1 and every lifetime are doubled. Nothing: that was chapter 06's ridge.
# -->
# <!-- slide: Recap: the sampler, and its tests
# A sweep draws $\alpha$, $\beta_0$, $\beta_1$ and $\sigma^2$ from their full conditionals.
#
# It proposes each lifetime $T'$ from the prior $q$. For a target $p$, it accepts by the ratio
#
# $$\frac{p(T') / q(T')}{p(T) / q(T)}$$
# @pause
# - **R-hat** asks whether chains agree: demand under 1.01.
# - **ESS** is what the draws are worth in independent ones: demand 400.
# @notes 2
# Every step keeps the posterior, so the sampler is correct. But Gibbs is slow wherever EM is slow. We start four
# chains at different values of β1. Ask what they expect.
# -->
# <!-- slide: Four chains, four answers
# @figure stuck_chains
# @notes 2
# These are traces, not grid lines. Each chain reports its own start. Ask for the cause before going on.
# -->
# <!-- slide: Both of chapter 06's faults are back
# **The ridge.** Given the lifetimes, $\beta_1$ is pinned. Given $\beta_1$, the lifetimes are.
# @pause
# **The proposal.** Draws from the prior miss a steep unit's bump, and are refused.
# @pause
# The proposal freezes the steepest lifetime. The ridge is what holds $\beta_1$.
# @notes 2
# Go back to the bulbs' staircase, and imagine its cloud squeezed to a thin diagonal line. Steps along the axes
# can then only be tiny.
# -->

# %%
print(f"R-hat of β1 in our chains: {r_hat(stuck):.4g}")
as_printed = degradation.sample(
    paths, draws // 4, method="gibbs", burn_in=burn_in, start_beta1=starts, seed=seed
)
digits = {"ess": 0, "r_hat": 3}
caption = "The library's run of the same sampler."
chapter.table(as_printed.summary(), "stuck_summary", caption, digits)

# %% [markdown]
# The library's R-hat is far smaller than ours, because it first replaces each draw by a score for its *rank*,
# its place in the sorted list of all the draws. That guards against wild values, but forgets how far apart the
# chains lie. The verdict is the same.
#
# With four chains the failure is plain. But suppose that we had run only one. The library then finds R-hat by
# comparing the chain's two halves.
#
# <!-- slide: R-hat and the effective sample size reveal it
# @table stuck_summary
# @notes 2
# Look at the last two columns for β1: thousands of draws are worth a handful. Run for ever, it would still be
# right.
# -->

# %%
print("ESS of β1 in each of our chains alone:", [round(ess(chain)) for chain in stuck])
alone = degradation.sample(paths, draws, chains=1, method="gibbs", start_beta1=[2.6], seed=seed)
chapter.table(alone.summary()[["mean", "sd", "r_hat", "ess"]], "one_chain", "One chain alone.", digits)

# %% [markdown]
# The row for $\beta_1$ passes both tests, with a wrong mean and a tiny standard deviation. Within its narrow
# band the chain mixes well, and it cannot know what lies outside. The failing numbers in the warning come from
# elsewhere in the table, so it pays to check every parameter; but they suggest only a longer run. The warning
# names $\beta_1$ because the library knows this method's fault beforehand, and not because it saw it in the
# draws. A sampler of your own comes with no such advice.
#
# <!-- slide: Question: would one chain have warned us about β1?
# We run only the chain that starts at 2.6, and compare its two halves.
# @pause
# @table one_chain
# @notes 3
# Take a vote. The row for β1 passes both tests, and is wrong. The failure shows elsewhere, and would only make
# us run longer. Spread-out starts are what revealed the fault.
# -->

# %% [markdown] tags=["master-only"]
# [The replication](sources/degradation-thesis.ipynb) runs the source's sampler exactly as printed.

# %% [markdown]
# ## The repair
#
# The two faults of chapter 06 have the same two cures. We may add any steps that keep the posterior.
#
# **Propose from the bump.** Draw $u'$ from the bump, take $T' = 1/u'$, and refuse it if it lies outside the
# allowed range. As a density of $T$, this proposal is the bump times the Jacobian $1/T^2$. So the weight $p/q$
# is proportional to $e^{-\alpha T} T^2$, and the acceptance ratio is
#
# $$e^{-\alpha (T' - T)} \left(\frac{T'}{T}\right)^2.$$
#
# <!-- slide: First cure: propose from the bump
# $$p(T) \propto e^{-\alpha T} \times \text{bump}, \qquad q(T) \propto \text{bump} \times \frac{1}{T^2}$$
# @pause
# $$\frac{p(T)}{q(T)} \propto e^{-\alpha T} \, T^2$$
# @pause
# $$\text{ratio} = e^{-\alpha (T' - T)} \left(\frac{T'}{T}\right)^2$$
# @notes 3
# We draw u, but the target is a density of T, so the proposal carries a Jacobian. A proposal on the wrong side
# of c has p equal to zero, and is refused.
# -->


# %%
def from_bump(T, alpha, centre, width):
    new = 1 / (centre + width * rng.normal(size=n))
    allowed = (low < new) & (new <= high)
    log_ratio = -alpha * (new - T) + np.log((new / T) ** 2)
    return np.where(allowed & (np.log(rng.random(n)) < log_ratio), new, T)


# %% [markdown]
# **Move along the ridge.** The second cure changes the scale of everything at once.

# %% [markdown] tags=["sheet"]
# The ridge move proposes $(T, \beta_1, \alpha) \to (\rho T, \rho \beta_1, \alpha/\rho)$, for all the
# lifetimes together. No lifetime may cross $c$, so $\rho$ must lie between $c$ over the shortest working life
# and $c$ over the longest failed one. We draw $\log \rho$ uniformly in that range. Seen from the new state the
# range has the same length, so the way back, by $1/\rho$, is proposed as readily as the way there.
#
# But this move *transforms* the state. It takes a small box of volume $dx$ round $x$ to one of volume $J \, dx$
# round $y$, where $J$ is the <dfn title="Jacobian, of a move">Jacobian</dfn> determinant: here the product of
# the factors by which the coordinates are stretched. Probability is density times volume. So, if $a$ is the
# chance of acceptance, the flows between the two boxes balance when
#
# $$a(x \to y) \, p(x) \, dx = a(y \to x) \, p(y) \, J \, dx.$$
#
# The way back has the Jacobian $1/J$. So both sides equal the lesser of $p(x) \, dx$ and $p(y) \, J \, dx$ if
# we take
#
# $$a(x \to y) = \min\left(1, \frac{p(y)}{p(x)} \, J\right) \tag{7.4}$$
#
# (Green 1995). Factor by factor, the ridge move's acceptance ratio is:
#
# | Factor | New over old |
# | --- | --- |
# | measurements | 1, as no slope $\beta_1/T_i$ changes |
# | outcomes | 1, by the choice of range |
# | lifetimes, $\prod \alpha e^{-\alpha T_i}$ | $\rho^{-n}$, as $\alpha T_i$ does not change |
# | volume, $J$ | $\rho^n$ from the lifetimes, $\rho$ from $\beta_1$ and $1/\rho$ from $\alpha$ |
# | priors | those of $\alpha$ and $\beta_1$ change |

# %% [markdown]
# The powers of $\rho$ cancel, and only the ratio of the priors is left. A random walk needed no $J$, because a
# shift stretches nothing.
#
# <!-- slide: Second cure: rescale everything together
# $$(T, \beta_1, \alpha) \to (\rho T, \rho \beta_1, \alpha / \rho)$$
# @pause
# No lifetime may cross $c$, which confines $\rho$ to a range.
# @pause
# Draw $\log \rho$ uniformly in it. The range is as long from the new state, so the proposal is symmetric.
# @notes 2
# Draw the log lifetimes as dots on a line, with log c between two of them. The move slides all the dots; it
# can go as far as the gap round c allows.
# -->
# <!-- slide: A move that stretches needs its Jacobian
# A box of volume $dx$ round the state $x$ goes to one of volume $J \, dx$ round $y$.
# @pause
# With $a$ the chance of acceptance, the two flows must balance:
#
# $$a(x \to y) \, p(x) \, dx = a(y \to x) \, p(y) \, J \, dx$$
# @pause
# $$a(x \to y) = \min\left(1, \frac{p(y)}{p(x)} \, J\right)$$
# @notes 3
# Draw the interval from 1 to 1.1, and double it: the image is twice as long, and at equal density holds twice the
# probability. J is the product of all the stretches. A random walk only shifts, so its J was 1.
# -->
# <!-- slide: Nearly everything cancels
# Measurements and outcomes: no change.
# @pause
# $$\text{lifetimes:} \quad \prod_i \frac{(\alpha/\rho) \, e^{-\alpha T_i}}{\alpha \, e^{-\alpha T_i}} = \rho^{-n}$$
# @pause
# $$\text{volume:} \quad J = \rho^n \cdot \rho \cdot \frac{1}{\rho} = \rho^n$$
# @pause
# Only the ratio of the priors of $\alpha$ and $\beta_1$ is left.
# @notes 2
# Count the stretches: n lifetimes, β1, and α the other way. With wide priors nearly every move is accepted.
# Exercise 7.1 changes the move.
# -->


# %%
def log_prior(alpha, beta1):
    for_alpha = (priors.alpha_shape - 1) * np.log(alpha) - alpha / priors.alpha_scale
    return for_alpha - (beta1 - priors.beta1_mean) ** 2 / (2 * priors.beta1_variance)


# %%
def along_ridge(theta, T):
    alpha, beta0, beta1, sigma2 = theta
    least = np.log(c / T[working].min())
    most = np.log(c / T[~working].max())
    rho = np.exp(rng.uniform(least, most))
    before = log_prior(alpha, beta1)
    after = log_prior(alpha / rho, rho * beta1)
    if np.log(rng.random()) < after - before:
        alpha, beta1, T = alpha / rho, rho * beta1, rho * T
    return (alpha, beta0, beta1, sigma2), T


# %% [markdown]
# One move goes only as far as the nearest lifetime allows. New lifetimes open a new range, so we repeat the
# pair of steps three times a sweep.


# %%
def repaired_sweep(theta, T, lifetime_step=from_bump):
    theta, T = sweep(theta, T)
    for _ in range(3):
        centre, width = bump(theta)
        T = lifetime_step(T, theta[0], centre, width)
        theta, T = along_ridge(theta, T)
    return theta, T


# %%
mixed_run = np.array([run_chain(repaired_sweep, beta1, burn_in + draws) for beta1 in starts])
mixed = mixed_run[:, -draws:]
print(f"β1: R-hat {r_hat(mixed):.3f}, ESS {sum(ess(chain) for chain in mixed):.0f}")

# %% [markdown]
# The chains agree, so we may add up their effective sizes. Which cure did that? We try each alone, in short
# runs.


# %%
def bump_alone(theta, T):
    theta, T = sweep(theta, T)
    return theta, from_bump(T, theta[0], *bump(theta))


ridge_alone = partial(repaired_sweep, lifetime_step=from_prior)

# %%
for name, cure in ("the bump step alone", bump_alone), ("the ridge move alone", ridge_alone):
    chains = np.array([run_chain(cure, beta1, 2 * burn_in)[burn_in:] for beta1 in starts])
    print(f"{name}: R-hat of β1 {r_hat(chains):#.4g}")
moved = np.mean([from_bump(T, theta[0], *bump(theta)) != T for _ in range(200)], axis=0)
print(f"accepted from the bump: steepest unit {moved[T.argmin()]:.0%}")

# %% [markdown]
# The bump step frees the steepest lifetime, but only within the ridge's width, so $\beta_1$ stays stuck. It is
# the ridge move that frees $\beta_1$: its R-hat is near 1, though runs as short as these need not get under 1.01.
# We keep both, since the ridge move cannot change one lifetime relative to another. Here are the first sweeps of
# the source's sampler and of ours.
#
# <!-- slide: The ridge move in code
# @code along_ridge 3-4 5 6-9
# @notes 2
# Find the range, the uniform draw of log ρ, and the ratio of the priors. The measurements are never touched,
# so the move is cheap.
# -->
# <!-- slide: The repaired sweep
# @code repaired_sweep 2 4-5 6
# @notes 2
# Nothing was taken out. Each added step keeps the posterior, so the sweep does. New lifetimes open a new range
# for ρ, which is why the pair is repeated. Ask which cure frees β1. The ridge move does, even alone; the bump
# step alone frees the steep lifetimes and leaves β1 stuck.
# -->


# %% jupyter={"source_hidden": true}
def draw_race(sweeps=100):
    """The first sweeps of the two samplers, from the same four starts."""
    fig, axes = plt.subplots(1, 2, sharey=True)
    for ax, run, title in zip(axes, [stuck_run, mixed_run], ["The source's sampler", "Repaired"]):
        ax.plot(run[:, : sweeps + 1].T, lw=1.3)
        ax.set(title=title, xlabel="Sweep", xlim=(0, 100), ylim=(0.8, 4.2))
    axes[0].set_ylabel("β₁ (measurement units)")
    return fig


chapter.slider(draw_race, sweeps=(5, 100, 5))

# %% [markdown]
# The repaired chains forget their starts well within the burn-in.

# %% jupyter={"source_hidden": true}
draw_traces(mixed, "repaired_chains", "The repaired sampler after its burn-in.")

# %% [markdown]
# Afterwards they roam over one range, far wider than any stuck chain's.
#
# <!-- slide: One sampler sticks, and the other mixes
# @slider draw_race
# @notes 2
# Play it. Ask the room to call out when the chains on the right can no longer be told apart.
# -->
# <!-- slide: The repaired chains agree
# @figure repaired_chains
# @notes 1
# This is what healthy traces look like. Compare the width of this band with that of one stuck chain.
# -->
#
# ### More units (optional)
#
# *This section explains why the library's sampler differs from ours. You may skip to the next heading.*
#
# Our ridge move slows down as the units grow in number. Picture the log lifetimes as dots on a line. The move
# slides them all together, and must stop when a dot reaches $\log c$. So a step is no longer than the gap
# between the two dots on either side of $\log c$. With ten times the units, that gap is a tenth as long.
#
# The distance to be covered is the posterior's width, and that shrinks only by $\sqrt{10}$. Random steps often
# undo each other, so covering a distance takes about (distance/step)² of them. We work that out for three sizes.
# Each range is the mean of 200 simulated ones, with a Monte Carlo error of about 5%.


# %%
def mean_range(units):
    """The length of the range of log ρ, averaged over simulated sets of lifetimes."""
    T = rng.exponential(c, (200, units))
    shortest_working = np.where(c < T, T, np.inf).min(axis=1)
    longest_failed = np.where(c < T, 0, T).max(axis=1)
    return np.log(shortest_working / longest_failed).mean()


# %%
units = np.array([60, 600, 6000])
scaling = pd.DataFrame(
    {"range of log ρ": [mean_range(count) for count in units]}, pd.Index(units, name="units")
)
scaling["sd of log β1, as 1/√n"] = np.log(mixed).std() * np.sqrt(n / units)
scaling["(sd/range)²"] = (scaling["sd of log β1, as 1/√n"] / scaling["range of log ρ"]) ** 2
chapter.table(scaling, "scaling", "The bounded move falls behind as the units grow in number.", ".2g")

# %% [markdown]
# Ten times the units need about ten times the moves, and each move costs more as well.
#
# So the library's default sampler does not stop at the nearest lifetime. It proposes a larger change of scale,
# and a unit that would cross $c$ is squeezed up against it instead. The acceptance ratio allows for the
# squeeze. It also has a like move for $\beta_0$; the rest of its sweep is like ours.
#
# <!-- slide: Question: will this move work for 6,000 units?
# It can go as far as the gap between the two lifetimes nearest to $c$.
# @pause
# @table scaling
#
# The gap shrinks as $1/n$, but the posterior only as $1/\sqrt{n}$.
# @notes 2
# No. A random walk needs distance over step, squared, so the moves needed grow with n.
# -->
# <!-- slide: The library pushes the lifetimes out of the way
# - It rescales $\beta_1$ and $\alpha$ by a step with no bound.
# - Lifetimes near $c$ are squeezed, so that none crosses it.
# - So no unit blocks the move.
# - The acceptance ratio is longer, but found in the same way.
# @notes 1
# Only the idea is needed. If asked: each slope keeps its quantile within its bump, cut where the new β1 demands.
# A like move shifts β0. Step sizes are tuned during the burn-in only, since tuning for ever would spoil the proof.
# -->
#
# ### The library's sampler
#
# From here on we use the library's default sampler, which has the same posterior as ours. Its steps are in
# [`latentlife.algorithms.gibbs`](../lib/latentlife/algorithms/gibbs.py).

# %%
posterior = degradation.sample(paths, draws=draws, chains=4, burn_in=burn_in, seed=seed)
chapter.table(posterior.summary(), "posterior", "The library's posterior, with 95% intervals.", digits)

# %%
theirs = posterior.draws["beta1"]
print(
    f"our formulas on its draws of β1: R-hat {r_hat(theirs):.3f}, ESS {sum(ess(chain) for chain in theirs):.0f}"
)

# %% [markdown]
# Our two plain formulas come close to the library's refined ones.
#
# <!-- slide: The posterior, from the library's sampler
# @table posterior
# @notes 1.5
# Read the last two columns first, and only then the estimates. The row for β1 is close to chapter 06's MLE
# and standard error, as it should be with wide priors.
# -->
#
# ## Is it right?
#
# Agreement between chains shows that they converge, not that they converge to the right thing. Exercise 7.6
# has a sampler whose chains agree and are wrong. So we compute the posterior of $\beta_1$ with no
# sampling at all.
#
# Chapter 06's quadrature gives the likelihood with the lifetimes integrated out. That leaves four parameters.
# At each $\beta_1$ we integrate out the other three, as $\log \alpha$, $\beta_0$ and $\log \sigma$. The
# integrand is bell-shaped in each, and for such a shape three well-placed points do well: the centre, and
# $\sqrt{3}$ standard errors either side. This is
# <dfn title="quadrature, Gauss-Hermite">Gauss-Hermite quadrature</dfn>. You may skip the next three cells.

# %%
mle = degradation.fit(paths)
nodes = np.sqrt(3) * np.array([-1, 0, 1])
log_weights = np.log([1 / 6, 2 / 3, 1 / 6]) + nodes**2 / 2
alpha_factors = np.exp(nodes * mle.se["alpha0"] / mle.params["alpha0"])
beta0s = mle.params["beta0"] + nodes * mle.se["beta0"]
sigmas = mle.params["sigma"] * np.exp(nodes * mle.se["sigma"] / mle.params["sigma"])


# %%
def log_other_priors(alpha, beta0, sigma):
    """As densities of log α, β0 and log σ, up to a constant."""
    for_alpha = priors.alpha_shape * np.log(alpha) - alpha / priors.alpha_scale
    for_beta0 = -((beta0 - priors.beta0_mean) ** 2) / (2 * priors.beta0_variance)
    for_sigma = -2 * priors.precision_shape * np.log(sigma) - 1 / (sigma**2 * priors.precision_scale)
    return for_alpha + for_beta0 + for_sigma


# %%
def log_marginal(beta1):
    """The log-likelihood of β1, with all else integrated out."""
    alphas = alpha_factors * mle.params["alpha0"] * mle.params["beta1"] / beta1  # centred on the ridge
    terms = []
    for i, j, k in product(range(3), repeat=3):
        loglik = degradation.log_likelihood(paths, [alphas[i], beta0s[j], beta1, sigmas[k]])
        log_weight = log_weights[i] + log_weights[j] + log_weights[k]
        terms.append(loglik + log_other_priors(alphas[i], beta0s[j], sigmas[k]) + log_weight)
    return special.logsumexp(terms)


# %% [markdown]
# We evaluate that at a few values of $\beta_1$, and draw a smooth curve through them. Multiplying by the
# prior of $\beta_1$ gives its posterior.

# %%
knots, grid = np.linspace(1.2, 3.2, 9), np.linspace(1.2, 3.2, 1001)
marginal = interpolate.CubicSpline(knots, [log_marginal(beta1) for beta1 in knots])(grid)


def posterior_mass(mean, variance):
    return special.softmax(marginal - (grid - mean) ** 2 / (2 * variance))


# %%
mass = posterior_mass(priors.beta1_mean, priors.beta1_variance)
print("quadrature       mean {:.3f}, sd {:.3f}".format(*mean_and_sd(grid, mass)))
for name, chains in ("our sampler", mixed), ("the library's", theirs):
    mean, sd = mean_and_sd(chains)
    error = sd / np.sqrt(sum(ess(chain) for chain in chains))
    print(f"{name:16} mean {mean:.3f}, sd {sd:.3f}; the mean's Monte Carlo error is {error:.3f}")

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots()
bins = np.linspace(1.3, 2.8, 40)
ax.hist(mixed.ravel(), bins, density=True, alpha=0.5, label="our repaired sampler")
ax.hist(theirs.ravel(), bins, density=True, histtype="step", color="C1", lw=1.5, label="the library's")
ax.plot(grid, mass / (grid[1] - grid[0]), color="black", lw=1.5, label="quadrature")
ax.set(xlabel="β₁ (measurement units)", ylabel="Posterior density", xlim=(1.3, 2.8))
ax.legend()
chapter.figure(fig, "against_quadrature", "The posterior of β1, computed in three ways.")

# %% [markdown]
# The means differ by no more than a few Monte Carlo errors, a small fraction of the standard deviation, and the
# shapes agree.
#
# <!-- slide: Question: the chains agree. Is the sampler right?
# @figure wrong_chains
# @pause
# **Not this one.** It has one slip in a ratio, and converges well to the wrong distribution.
# @notes 2
# These are exercise 7.6's chains; do not say what the slip is. Ask whether anyone can fault the picture, then
# point at its height: the truth is 2. Diagnostics test convergence, not correctness.
# -->
# <!-- slide: Ours agrees with quadrature
# @figure against_quadrature
# @notes 1.5
# The black curve uses no random numbers. When a model is too large for that, test the sampler on a small case.
# -->
#
# ## How much does the prior matter?
#
# Only the outcomes tell us the scale, so it is fair to ask what the prior on $\beta_1$ adds. For this
# <dfn>sensitivity analysis</dfn> we try a vaguer one, and two from an engineer who believes that the failure level
# lies 3 above the start. The grid makes this cheap, as only the last factor changes. With the sampler, you
# would pass `priors=degradation.Priors(beta1_mean=3, ...)`.


# %%
def summarise(mass):
    mean, sd = mean_and_sd(grid, mass)
    lower, median, upper = np.interp([0.025, 0.5, 0.975], np.cumsum(mass), grid)
    return pd.Series({"mean": mean, "sd": sd, "median": median, "lower": lower, "upper": upper})


# %%
beliefs = {
    "N(0, 100), the default": (0, 100),
    "N(0, 10000)": (0, 10_000),
    "N(3, 1)": (3, 1),
    "N(3, 0.04)": (3, 0.04),
}
variants = {name: summarise(posterior_mass(mean, variance)) for name, (mean, variance) in beliefs.items()}


# %% jupyter={"source_hidden": true}
def draw_intervals(summaries, name, caption):
    table = pd.DataFrame(summaries).T
    fig, ax = plt.subplots(figsize=(6.3, 2.3))
    ax.hlines(table.index, table["lower"], table["upper"])
    ax.plot(table["median"], table.index, "o")
    ax.axvline(2, color="black", ls="--", lw=1)
    ax.set(xlabel="β₁ (measurement units)", ylim=(len(table) - 0.5, -0.5))
    chapter.figure(fig, name, f"{caption} Posterior medians and 95% intervals; the dashed line is the truth.")
    chapter.table(table.drop(columns="median"), name, "The numbers behind the figure.")


draw_intervals(variants, "priors", "Four priors for β1.")

# %% [markdown]
# These are <dfn title="credible interval">credible intervals</dfn>: each holds 95% of its posterior.
# Any prior much wider than the likelihood gives nearly the same answer. A confident and mistaken one drags the
# posterior away from the truth, and no diagnostic of the chains would show it. Note too that "wide" depends on
# the units: $N(0, 100)$ is a strong prior if the measurements are in the thousands. The library warns when a
# prior is in plain conflict with the data.
#
# <!-- slide: Only a confident prior moves the answer
# @figure priors
# @notes 3
# The second number is a variance. The last engineer is sure and wrong, and the interval misses the truth. Ask
# whether the default would still be wide if we measured in thousandths.
# -->
#
# ## A follow-up experiment
#
# The source's reason for going Bayesian is that experiments come in sequence: today's posterior is tomorrow's
# prior. We simulate 40 more units. The exact way to update is to pool the data.

# %%
truth = {"alpha0": 0.1, "beta0": 1, "beta1": 2, "sigma": 0.5}  # about the two stress groups' average rate
follow_up = degradation.simulate(truth, t, 40, seed=seed)
renumbered = follow_up.measurements.assign(unit=follow_up.measurements["unit"] + n)
rows = pd.concat([paths.measurements, renumbered])
pooled = degradation.Paths(rows["unit"], rows["time"], rows["measurement"], rows["working"])

# %% [markdown]
# The convenient way is to give each of the four priors the first posterior's mean and variance, which is
# <dfn>moment matching</dfn>. A gamma has mean $ab$ and variance $ab^2$, which we solve for its shape and scale.

# %%
first = pd.DataFrame({name: values.ravel() for name, values in posterior.draws.items()})
precision = 1 / first["sigma2"]
matched = degradation.Priors(
    alpha_shape=first["alpha"].mean() ** 2 / first["alpha"].var(),
    alpha_scale=first["alpha"].var() / first["alpha"].mean(),
    beta0_mean=first["beta0"].mean(),
    beta0_variance=first["beta0"].var(),
    beta1_mean=first["beta1"].mean(),
    beta1_variance=first["beta1"].var(),
    precision_shape=precision.mean() ** 2 / precision.var(),
    precision_scale=precision.var() / precision.mean(),
)

# %%
shorter_run = partial(degradation.sample, draws=draws // 2, burn_in=burn_in, seed=seed)
updates = {
    "first experiment": posterior,
    "follow-up alone": shorter_run(follow_up),
    "with matched priors": shorter_run(follow_up, priors=matched),
    "both, pooled": shorter_run(pooled),
}

# %%
summaries = {}
for name, found in updates.items():
    row = found.summary().loc["beta1"]
    summaries[name] = row.drop(["r_hat", "ess"])
    summaries[name]["Monte Carlo error of the mean"] = row["sd"] / np.sqrt(row["ess"])
    summaries[name]["of the sd"] = row["sd"] / np.sqrt(2 * row["ess"])

# %% jupyter={"source_hidden": true}
draw_intervals(summaries, "follow_up", "Updating with a simulated follow-up.")

# %% [markdown]
# Both updates are tighter than either experiment alone, but they are not the same. Four independent priors
# cannot hold the first posterior's correlations, and that can move the mean as well as change the width. (The
# runs are short, so on some seeds one of them brings a warning, for an R-hat just over 1.01.)
#
# The change of width is too small a matter to read off these runs, so we work it out. Take the first
# posterior as normal, with covariance matrix $C$. Its precision is $C^{-1}$, and a typical follow-up adds 40/60
# as much. Pooling adds that to $C^{-1}$ itself. Matching first sets the covariances in $C$ to zero.

# %%
C = first.cov().to_numpy()
added = len(follow_up) / n * np.linalg.inv(C)
print("correlations with β1:", first.corr()["beta1"].drop("beta1").round(2).to_dict())
for name, prior in ("pooled", C), ("matched", np.diag(np.diag(C))):
    updated = np.linalg.inv(np.linalg.inv(prior) + added)
    print(f"sd of β1, {name}: {np.sqrt(updated[2, 2]):.3f}")

# %% [markdown]
# The matched priors give the *narrower* posterior, and that is no gain. Pooling is exact, and uses all the
# data, so to claim more is <dfn>overconfidence</dfn>. The follow-up ties $\beta_1$ to $\beta_0$ and $\alpha$,
# so their priors speak about $\beta_1$ too. Being independent, they pass for fresh evidence, though they come
# from the same 60 units as its own prior. Some of the first experiment is counted twice. Pool when you still
# have the data.
#
# <!-- slide: Today's posterior is tomorrow's prior
# @figure follow_up
# Pooling is exact. Independent priors, matched to the first posterior, are a little **overconfident**.
# @notes 3
# The matched priors forget that β1 is correlated with β0 and with α. Those two priors then pass for fresh evidence
# on β1, and the interval tends to be too narrow. The gap is small here; the notebook works it out.
# -->
#
# ## Prediction
#
# Every draw holds a lifetime for every unit. So a working unit's remaining life, $T_i - c$, comes with its
# whole distribution, and with the uncertain scale already counted in.

# %%
life = posterior.lifetimes()
survivors = life[life["working"] == 1].sort_values("remaining")
every_fifth = survivors[["remaining", "remaining_lower", "remaining_upper"]].iloc[::5]
chapter.table(every_fifth, "remaining_life", "Remaining life for every fifth working unit.", 1)

# %% [markdown]
# To predict a unit's future measurements, we extend each draw's line and add fresh noise. The result is the
# <dfn title="posterior predictive distribution">posterior predictive</dfn> distribution.

# %%
chosen = survivors.index[len(survivors) // 3]
its_lives = posterior.lifetime_draws[:, :, wide.index.get_loc(chosen)].ravel()
future, bands = np.linspace(0, 25, 26), []
for time in future:
    predicted = rng.normal(first["beta0"] + first["beta1"] * time / its_lives, np.sqrt(first["sigma2"]))
    bands.append(np.quantile(predicted, [0.025, 0.5, 0.975]))
failure_level = np.quantile(first["beta0"] + first["beta1"], [0.025, 0.975])

# %% jupyter={"source_hidden": true}
fig, (left, right) = plt.subplots(1, 2)
lower, middle, upper = np.transpose(bands)
left.fill_between(future, lower, upper, alpha=0.3)
left.plot(future, middle)
left.axhspan(*failure_level, color="C1", alpha=0.3, label="failure level")
left.plot(t, wide.loc[chosen], "o", color="black", label="measured")
left.set(title=f"Unit {chosen}: predicted path", xlabel="Time (time units)", ylabel="Measurement")
left.legend(loc="upper left")
ranks = np.arange(1, len(survivors) + 1)
right.hlines(ranks, survivors["remaining_lower"], survivors["remaining_upper"], lw=1.2)
right.plot(survivors["remaining"], ranks, "o", markersize=3)
right.set(title="All working units", xlabel="Remaining life (time units)", ylabel="Unit, in order")
chapter.figure(fig, "prediction", "Posterior predictions, with 95% bands and intervals.")

# %% [markdown]
# Units near the failure level have a short and fairly certain future. For the flattest paths the measurements
# say only "a long time", and the exponential prior supplies the rest. Such answers depend on that exponential.
# Chapter 09 shows how to check it, and applies the model to a file of your own.
#
# <!-- slide: Every unit gets a remaining life, with an interval
# @figure prediction
# @notes 2
# No new method is needed: compute the quantity in every draw. The longest intervals rest on the exponential
# assumption, which chapter 09 checks.
# -->
#
# ## Exercises
#
# ### Exercise 7.1: another ridge move
#
# *Derivation, medium, 15 minutes.* A colleague's move rescales $\beta_1$ and the lifetimes as the ridge move
# does, but leaves $\alpha$ alone. Derive its acceptance ratio from equation (7.4). Give its logarithm, to four
# decimals, for $\rho = 1.05$, $n = 60$, $\alpha = 0.1$, $\sum T_i = 640$ and $\beta_1 = 2$. The prior of
# $\beta_1$ is the default: normal, with mean 0 and variance $V_1 = 100$.
#
# <details><summary>Hint 1</summary>
#
# Which rows of the ridge move's table of factors relied on the change in $\alpha$?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# The lifetimes' density now changes in its exponent. For the volume, count the coordinates that are stretched.
#
# </details>

# %%
log_acceptance = None  # your answer
### BEGIN SOLUTION
log_acceptance = 61 * np.log(1.05) - 0.1 * 0.05 * 640 - (2.1**2 - 2**2) / 200
### END SOLUTION
check("7.1", log_acceptance)

# %% [markdown]
# **In words.** Give your derivation. Why is the ridge move the better one?
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The measurements and outcomes still give 1. The lifetimes give
# $\exp(-\alpha (\rho - 1) \sum T_i)$, and the volume $\rho^{n + 1}$. So the logarithm of the ratio is
#
# $$(n + 1) \log \rho - \alpha (\rho - 1) \sum_i T_i - \frac{(\rho^2 - 1) \beta_1^2}{2 V_1}.$$
#
# The move is valid. But with $\alpha$ fixed the lifetimes resist being rescaled, so it is refused more often,
# and $\alpha$ must catch up in a step of its own. Ours follows the ridge.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 7.2: a random walk for a lifetime
#
# *Coding, medium, 15 minutes.* Another proposal multiplies a lifetime by $e^{0.2 \varepsilon}$, with
# $\varepsilon$ standard normal. The target is the lifetime's full conditional. Write the log of the acceptance
# ratio in equation (7.1), for a move from `old` to `new`, both in the allowed range. All arguments are scalars,
# and so is the result; do not cap it at 0. <span class="on-screen">The cell runs your chain for one working
# unit.</span>
#
# <details><summary>Hint 1</summary>
#
# Does the prior cancel now? Does the bump? In which variable is this walk symmetric?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Write the target as a density of $\log T$, and take the ratio of that.
#
# </details>


# %%
def log_ratio(old, new, alpha, centre, width):
    ### BEGIN SOLUTION
    def log_target(T):
        return -alpha * T - (1 / T - centre) ** 2 / (2 * width**2) + np.log(T)

    return log_target(new) - log_target(old)
    ### END SOLUTION


if check("7.2", log_ratio):
    visited = [15.0]
    for _ in range(20_000):
        old, new = visited[-1], visited[-1] * np.exp(0.2 * rng.normal())
        accepted = new > c and np.log(rng.random()) < log_ratio(old, new, 0.1, 0.07, 0.017)
        visited.append(new if accepted else old)
    ages = np.linspace(c, 200, 20_000)
    exact = np.average(ages, weights=np.exp(-0.1 * ages) * stats.norm.pdf(1 / ages, 0.07, 0.017))
    error = np.std(visited) / np.sqrt(ess(np.array(visited)))
    print(f"mean lifetime: your chain {np.mean(visited):.2f} ± {error:.2f}, on a grid {exact:.2f}")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The density of $\log T$ is $T$ times the density of $T$, so the ratio has the Jacobian $T'/T$.
# Without it the chain would keep the target divided by $T$, and its lifetimes would be too short.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 7.3: chains that drift together
#
# *Coding, medium, 20 minutes.* These four chains have plainly not settled, as all of them are still rising. Yet
# their R-hat, equation (7.2) and the chapter's `r_hat`, is under the usual limit of 1.01.

# %%
drifting = rng.normal(size=(4, 1000)) + np.linspace(0, 2, 1000)
print(f"R-hat {r_hat(drifting):.3f}")

# %% [markdown]
# Write <dfn title="R-hat, split">split R-hat</dfn>, which also sets the first half of each chain against the
# second, and is otherwise the same statistic. It takes an array (chain, draw) with an even number of draws, and
# returns a number.
#
# <details><summary>Hint 1</summary>
#
# What does a common drift do to $V_b$, and what to $V_w$? Where would you like it to show?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Let each half count as a chain. Mind what $L$ is then.
#
# </details>


# %%
def split_r_hat(chains):
    ### BEGIN SOLUTION
    half = chains.shape[1] // 2
    return r_hat(np.vstack([chains[:, :half], chains[:, half:]]))
    ### END SOLUTION


if check("7.3", split_r_hat):
    print(f"split R-hat {split_r_hat(drifting):.3f}")

# %% [markdown]
# **In words.** Why do these chains pass R-hat, and fail split R-hat?
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** A common drift leaves the chains' means equal, and only adds to the variance within them. It
# makes first halves differ from second halves, though, and so splitting moves most of it into $V_b$.
#
# <!-- END SOLUTION -->

# %% [markdown]
# **(b) What it still misses.** Four very long chains each have noise of variance 1, and each rises steadily by
# $d$ from its first draw to its last. At what $d$ does split R-hat reach 1.01? Give it to two decimals.
#
# <details><summary>Hint 1</summary>
#
# Where are the eight halves' means? You can test your formula on simulated chains.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# A steady rise over a range $h$ has variance $h^2/12$. Remember that $V_b$ divides by one less than the number
# of halves.
#
# </details>

# %%
least_drift = None  # your answer
### BEGIN SOLUTION
excess = 1.01**2 - 1
least_drift = np.sqrt(excess / (1 / 14 - excess / 48))
### END SOLUTION
check("7.3b", least_drift)

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The eight means lie $d/4$ either side of the middle, so $V_b = (8/7)(d/4)^2 = d^2/14$. Each half
# rises by $d/2$, so $V_w = 1 + d^2/48$. Set $V_b/V_w = 1.01^2 - 1$, and solve. A drift of half a standard
# deviation passes, so look at the traces as well.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 7.4: nothing has failed
#
# *Investigation, medium, 20 minutes.* Keep only the working units of the chapter's `paths`, as if nothing had
# failed. Sample the posterior of the model in equation (7.3), with prior variances of 100 and of 10,000 for
# $\beta_1$. Give the upper ends of the two 95% intervals for $\beta_1$, as a list.
#
# <details><summary>Hint 1</summary>
#
# Before you run anything: which units told us that $\beta_1$ is not larger?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Filter `paths.measurements`, and build new `degradation.Paths` from its columns `unit`, `time`, `measurement`
# and `working`. Pass `priors=degradation.Priors(beta1_variance=...)` to `degradation.sample`.
#
# </details>

# %%
upper_ends = None  # your answer
### BEGIN SOLUTION
alive = paths.measurements.query("working == 1")
none_failed = degradation.Paths(alive["unit"], alive["time"], alive["measurement"], alive["working"])
upper_ends = []
for variance in 100, 10_000:
    found = shorter_run(none_failed, priors=degradation.Priors(beta1_variance=variance))
    lower, upper = found.summary().loc["beta1", ["lower", "upper"]]
    print(f"prior variance {variance}: β1 is between {lower:.1f} and {upper:.0f}")
    upper_ends.append(upper)
### END SOLUTION
check("7.4", upper_ends)

# %% [markdown]
# **In words.** What do the data still tell you about $\beta_1$, and what comes from the prior?
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The data say only that the failure level lies above the highest survivor. The upper end of the
# interval comes from the prior, and grows with its standard deviation. Maximum likelihood refuses such data.
# With proper priors a posterior always exists, so heed the library's warning.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 7.5: a sampler for Weibull lifetimes
#
# *Algorithm, hard, 40 minutes.* This needs only the first sitting. Are the bulbs really exponential? Give them
# a Weibull distribution, with a rate $\lambda$ and a shape $\kappa$:
#
# $$S(t) = \exp(-\lambda t^\kappa), \qquad f(t) = \lambda \kappa t^{\kappa - 1} \exp(-\lambda t^\kappa).$$
#
# The priors of $\lambda$ and $\kappa$ are independent, and each is exponential with mean 1. This time the test
# *ends* early, so the data are **right-censored**. The array `time` holds each unit's age at failure or at the
# end, and the Boolean array `failed` says which. Build the sampler in four stages. `rate` and `shape` are
# scalars, and all random numbers come from the generator `rng`.
#
# **(a) The hidden lifetimes.** Return an array of complete lifetimes: those seen to fail as they are, and the
# others drawn from their full conditional.
#
# <details><summary>Hint 1</summary>
#
# For a unit censored at age $c$, what is $P(T > t \mid T > c)$? Or: what is the distribution of $T^\kappa$?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# $T^\kappa$ is exponential with rate $\lambda$, and so has no memory.
#
# </details>


# %%
def complete_lives(rate, shape, time, failed, rng):
    ### BEGIN SOLUTION
    beyond = (time**shape + rng.exponential(1 / rate, len(time))) ** (1 / shape)
    return np.where(failed, time, beyond)
    ### END SOLUTION


check("7.5a", complete_lives)

# %% [markdown]
# **(b) The rate.** Given the array `T` of complete lifetimes, return one draw of $\lambda$ from its full
# conditional.
#
# <details><summary>Hint 1</summary>
#
# Write down prior times complete-data likelihood, and keep the factors that hold $\lambda$.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# It is a gamma density. The prior is a gamma too, with shape 1 and scale 1.
#
# </details>


# %%
def weibull_rate(shape, T, rng):
    ### BEGIN SOLUTION
    return rng.gamma(1 + len(T), 1 / (1 + np.sum(T**shape)))
    ### END SOLUTION


check("7.5b", weibull_rate)

# %% [markdown]
# **(c) The shape.** Its full conditional is no standard distribution. Take one Metropolis-Hastings step from
# `shape`, by equation (7.1), and return the number at which the chain then stands. The proposal is your choice;
# changes of about 30% suit both the check and the bulbs, and those of 5% or less are too small for the check to
# judge.
#
# <details><summary>Hint 1</summary>
#
# First write the log of the full conditional as a function of $\kappa$. How will you keep $\kappa$ positive?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# $\kappa$ appears in the prior, and three times in each density. Either refuse negative proposals, and
# stay put, or walk in $\log \kappa$, as in exercise 7.2.
#
# </details>


# %%
def weibull_shape(rate, shape, T, rng):
    ### BEGIN SOLUTION
    def log_target(k):
        return -k + len(T) * np.log(k) + (k - 1) * np.log(T).sum() - rate * np.sum(T**k)

    new = shape * np.exp(0.3 * rng.normal())
    log_ratio = log_target(new) - log_target(shape) + np.log(new / shape)
    return new if np.log(rng.random()) < log_ratio else shape
    ### END SOLUTION


check("7.5c", weibull_shape)

# %% [markdown]
# **(d) The sweep.** Return the next pair `(rate, shape)`. The check starts many chains from exact draws of the
# posterior, and tests whether your sweep keeps it. <span class="on-screen">The cell then runs your sampler on the
# bulbs, as if the test had ended at age 3.</span>
#
# <details><summary>Hint 1</summary>
#
# A Gibbs step keeps the posterior if it conditions on the chain's present state. Which values are those, at
# each step?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Call the three stages in turn, and give each the newest values of the others.
#
# </details>


# %%
def weibull_sweep(rate, shape, time, failed, rng):
    ### BEGIN SOLUTION
    T = complete_lives(rate, shape, time, failed, rng)
    new_rate = weibull_rate(shape, T, rng)
    return new_rate, weibull_shape(new_rate, shape, T, rng)
    ### END SOLUTION


if check("7.5d", weibull_sweep):
    pairs = [(1.0, 2.0)]
    for _ in range(200 + 2 * draws):
        pairs.append(weibull_sweep(*pairs[-1], np.minimum(lives, 3), lives <= 3, rng))
    shapes = np.array(pairs)[200:, 1]
    print("shape: mean {:.2f}, sd {:.2f}, ESS {:.0f}".format(*mean_and_sd(shapes), ess(shapes)))
    fit = ll.fit(ll.Lifetimes(np.minimum(lives, 3), lives <= 3), "weibull")
    print(f"the library's maximum-likelihood shape {1 / fit.params['sigma']:.2f}")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The hidden lifetimes have $T^\kappa = c^\kappa$ plus an exponential. The rate is gamma with
# shape $1 + n$ and rate $1 + \sum T_i^\kappa$. The shape has the log density
# $-\kappa + n \log \kappa + (\kappa - 1) \sum \log T_i - \lambda \sum T_i^\kappa$, and a walk in $\log \kappa$
# adds the Jacobian $\kappa'/\kappa$. The bulbs' posterior covers a shape of 1, as it should, since they were
# simulated as exponential. The recipe is EM's: choose hidden data that make the problem easy, and then draw
# where EM would average or maximise.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 7.6: four chains agree, and are wrong
#
# *Debugging, hard, 20 minutes.* A colleague has rewritten the step that proposes each lifetime from its bump,
# so as to work with $u = 1/T$ throughout. We put it into the repaired sweep, where it alternates with the ridge
# move. The sweep's other steps are right.


# %%
def faulty_step(T, alpha, centre, width, low, high, rng):
    u = 1 / T
    proposed = centre + width * rng.normal(size=len(T))
    allowed = (low < 1 / proposed) & (1 / proposed <= high)
    log_ratio = alpha / u - alpha / proposed  # the bumps cancel, and the prior remains
    accept = allowed & (np.log(rng.random(len(T))) < log_ratio)
    return 1 / np.where(accept, proposed, u)


# %% jupyter={"source_hidden": true}
def try_step(step, length):
    their_sweep = partial(repaired_sweep, lifetime_step=partial(step, low=low, high=high, rng=rng))
    chains = np.array([run_chain(their_sweep, beta1, burn_in + length)[-length:] for beta1 in starts])
    print(f"R-hat {r_hat(chains):.3f}, ESS {sum(ess(chain) for chain in chains):.0f}")
    print(f"mean of β1 {chains.mean():.2f}; by quadrature {np.average(grid, weights=mass):.2f}")
    return chains


wrong = try_step(faulty_step, draws)

# %% jupyter={"source_hidden": true}
draw_traces(wrong, "wrong_chains", "Four chains of the colleague's sampler.")

# %% [markdown]
# The chains agree, and their $\beta_1$ is far above quadrature's. Find the fault, and write the mended step, which
# must still propose from the bump. `T`, `centre`, `low` and `high` are arrays with one value a unit, `alpha` and
# `width` are scalars, and the result is the array of new lifetimes. A puzzle follows the code.
#
# <details><summary>Hint 1</summary>
#
# Use detailed balance backwards: which density does the faulty step keep? Do the sweep's other steps keep that
# one too?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# The proposal is a density of $u$. Of which variable is $\alpha e^{-\alpha/u}$ a density? For the puzzle, shorten
# the two lifetimes on either side of $c$, and see what happens to the range of $\rho$.
#
# </details>


# %%
def mended_step(T, alpha, centre, width, low, high, rng):
    ### BEGIN SOLUTION
    u = 1 / T
    proposed = centre + width * rng.normal(size=len(T))
    allowed = (low < 1 / proposed) & (1 / proposed <= high)
    log_ratio = alpha / u - alpha / proposed + np.log((u / proposed) ** 2)
    accept = allowed & (np.log(rng.random(len(T))) < log_ratio)
    return 1 / np.where(accept, proposed, u)
    ### END SOLUTION


if check("7.6", mended_step):
    try_step(mended_step, draws)

# %% [markdown]
# **In words.** What was the fault? It shortens the lifetimes, and for the same slopes, shorter lives mean a
# *smaller* $\beta_1$. So here is the puzzle: which other step of the sweep makes it come out too large, and
# how?
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The Jacobian is missing: the prior density of $u$ is $\alpha e^{-\alpha/u}/u^2$. The faulty step
# keeps the full conditional divided by $T^2$, so it shortens the uncertain lifetimes. If every step kept the
# posterior divided by $\prod T_i^2$, then $\beta_1$ would indeed be too small.
#
# But the other steps keep the true posterior, so the sweep keeps neither. The faulty step moves failed units
# away from $c$, and crowds working ones against it. The range of $\rho$ then has more room above 1 than below.
# So the ridge move tends to stretch the lifetimes back, and takes $\beta_1$ up with them; then the faulty step
# shortens them again, and leaves $\beta_1$ where it is. They balance at a $\beta_1$ that is too large. The sweep
# is still a Markov chain with a stationary distribution, so R-hat has nothing to find.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ## Summary
#
# - A Gibbs step draws one unknown from its full conditional, and a Metropolis-Hastings step stands in where
#   that is awkward. Both keep the posterior, and so does a sweep of them.
# - A correct sampler can be uselessly slow. Run several chains from spread-out starts, and check R-hat and
#   the effective sample size of every parameter.
# - The direction that stalls EM also stalls Gibbs, and a joint move frees both.
# - Diagnostics test convergence, not correctness. For that, compare with something independent.
#
# <!-- slide: What to remember
# - Run several chains from spread-out starts.
# - What stalls EM stalls Gibbs, and a joint move frees both.
# - A change of variable, or of volume, needs its Jacobian.
# - R-hat tests convergence, not correctness.
# @notes 1
# Set exercises 7.1, 7.4 and 7.6. Chapter 09 applies the model to real questions.
# -->
#
# ## Further reading
#
# - Givens and Hoeting (2013) teach MCMC and its diagnostics at about this level. Tierney (1994) has the theorems.
# - The steps are due to Metropolis and others (1953) and Hastings (1970), and the Gibbs sampler to Geman and
#   Geman (1984).
# - McLachlan and Krishnan (2008) set the Gibbs sampler beside EM and its Monte Carlo versions.
# - Green (1995) gives the Jacobian rule in general, even for moves that change the number of unknowns. Liu and
#   Sabatti (2000) build moves such as ours from any group of transformations.
# - Vehtari and others (2021) show where plain R-hat fails, and define the versions that the library reports.
#
# ## References
#
# - Anonymous (n.d.). *Estimation procedures*. Chapter 5 of a thesis on degradation measurements with a
#   go/no-go outcome.
# - Gelman, A. and Rubin, D. B. (1992). Inference from iterative simulation using multiple sequences.
#   *Statistical Science* 7, 457–472.
# - Geman, S. and Geman, D. (1984). Stochastic relaxation, Gibbs distributions, and the Bayesian restoration of
#   images. *IEEE Transactions on Pattern Analysis and Machine Intelligence* 6, 721–741.
# - Givens, G. H. and Hoeting, J. A. (2013). *Computational Statistics*, 2nd edition. Wiley.
# - Green, P. J. (1995). Reversible jump Markov chain Monte Carlo computation and Bayesian model determination.
#   *Biometrika* 82, 711–732.
# - Hastings, W. K. (1970). Monte Carlo sampling methods using Markov chains and their applications.
#   *Biometrika* 57, 97–109.
# - Liu, J. S. and Sabatti, C. (2000). Generalised Gibbs sampler and multigrid Monte Carlo for Bayesian
#   computation. *Biometrika* 87, 353–369.
# - Liu, J. S., Wong, W. H. and Kong, A. (1994). Covariance structure of the Gibbs sampler with applications to
#   the comparisons of estimators and augmentation schemes. *Biometrika* 81, 27–40.
# - McLachlan, G. J. and Krishnan, T. (2008). *The EM Algorithm and Extensions*, 2nd edition. Wiley.
# - Metropolis, N., Rosenbluth, A. W., Rosenbluth, M. N., Teller, A. H. and Teller, E. (1953). Equation of state
#   calculations by fast computing machines. *Journal of Chemical Physics* 21, 1087–1092.
# - Tanner, M. A. and Wong, W. H. (1987). The calculation of posterior distributions by data augmentation.
#   *Journal of the American Statistical Association* 82, 528–540.
# - Tierney, L. (1994). Markov chains for exploring posterior distributions. *Annals of Statistics* 22,
#   1701–1728.
# - Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. (2021). Rank-normalization,
#   folding, and localization: an improved R-hat for assessing convergence of MCMC. *Bayesian Analysis* 16,
#   667–718.
