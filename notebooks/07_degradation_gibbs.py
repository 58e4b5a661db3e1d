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
# each unit's remaining life. But the ridge of chapter 06 is still there, and it traps a sampler just as it
# trapped EM.
#
# **Time:** 50 minutes. After this chapter you can
#
# - derive full conditional distributions, and build a Gibbs sampler with a Metropolis step;
# - detect, with several chains, a sampler that has not converged;
# - repair it with a move along the ridge, and check it against quadrature;
# - test a prior's influence, update with new data, and predict.
#
# We follow section 5.2 of the thesis chapter *Estimation procedures*. All data are simulated.

# %% tags=["parameters"]
seed = 1
draws = 2000  # kept from each of four chains
output_dir = "../build"
data_dir = "../data"

# %%
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import special, stats

import latentlife as ll
from latentlife import degradation
from latentlife.course import Chapter, check

chapter = Chapter("07", output_dir, data_dir)
rng = np.random.default_rng(seed)

# %% [markdown]
# ## The model and its priors
#
# The data are the 60 paths of chapter 06. Like the source, we now leave out the stress, so that all lifetimes
# share one rate $\alpha$. With $u_i = 1/T_i$,
#
# $$T_i \text{ exponential with rate } \alpha, \qquad Y_{ij} \sim N(\beta_0 + \beta_1 t_{ij} u_i, \sigma^2),$$
#
# and we know whether $T_i$ exceeds the last time $c$. There are $n$ units and $N$ measurements.
#
# A **prior** distribution says what we believed about a parameter before the data. Bayes's rule multiplies it
# by the likelihood to give the **posterior**. We take independent, vague priors: $\beta_0$ and $\beta_1$ are
# $N(0, 100)$, and $\alpha$ and the precision $1/\sigma^2$ are gamma with shape 1 and scale 100. A gamma with
# shape $a$ and scale $b$ has density proportional to $x^{a - 1} e^{-x/b}$; its *rate* is $1/b$.

# %%
paths = degradation.read_paths(f"{data_dir}/degradation_60.csv")
wide = paths.measurements.pivot(index="unit", columns="time", values="measurement")
Y, t, c = wide.to_numpy(), wide.columns.to_numpy(), wide.columns.max()
working, n, N = paths.units["working"].to_numpy() == 1, len(Y), Y.size
paths

# %% [markdown]
# ## The full conditionals
#
# The posterior has $n + 4$ dimensions and no convenient form. But the distribution of *one* unknown given all
# the others, its **full conditional**, is easy: keep only those factors of the joint density that contain it.
# For $\alpha$ they are
#
# $$e^{-\alpha/100} \prod_i \alpha e^{-\alpha T_i} = \alpha^n \exp\left(-\alpha \left(0.01 + \sum_i T_i\right)\right),$$
#
# which is a gamma density. The precision works in the same way. For $\beta_0$ and $\beta_1$ the exponent is a
# quadratic, so they are normal, with precisions (one over the variance) that add up over prior and data.
# Writing $w_{ij} = t_{ij} u_i$ for the share of life used:
#
# | Unknown | Full conditional |
# | --- | --- |
# | $\alpha$ | gamma, shape $1 + n$, rate $0.01 + \sum T_i$ |
# | $\beta_0$ | normal, precision $P = 0.01 + N/\sigma^2$, mean $\sum (Y_{ij} - \beta_1 w_{ij})/(\sigma^2 P)$ |
# | $\beta_1$ | normal, precision $P = 0.01 + \sum w_{ij}^2/\sigma^2$, mean $\sum w_{ij} (Y_{ij} - \beta_0)/(\sigma^2 P)$ |
# | $1/\sigma^2$ | gamma, shape $1 + N/2$, rate $0.01 + \sum (Y_{ij} - \beta_0 - \beta_1 w_{ij})^2/2$ |
# | $T_i$ | prior × bump × outcome, as in chapter 06 |
#
# The **Gibbs sampler** draws each unknown in turn from its full conditional. Every such draw leaves the
# posterior unchanged, so the chain of states has the posterior as its long-run distribution.
#
# <!-- slide: Gibbs draws each unknown given all the others
# | Unknown | Full conditional |
# | --- | --- |
# | $\alpha$ | gamma |
# | $\beta_0$ and $\beta_1$ | normal |
# | $1/\sigma^2$ | gamma |
# | each $T_i$ | prior × bump × outcome |
# -->


# %%
def draw_parameters(beta1, sigma2, T):
    w = np.outer(1 / T, t)
    alpha = rng.gamma(1 + n, 1 / (0.01 + T.sum()))
    P = 0.01 + N / sigma2
    beta0 = rng.normal(np.sum(Y - beta1 * w) / (sigma2 * P), P**-0.5)
    P = 0.01 + np.sum(w**2) / sigma2
    beta1 = rng.normal(np.sum(w * (Y - beta0)) / (sigma2 * P), P**-0.5)
    sigma2 = 1 / rng.gamma(1 + N / 2, 1 / (0.01 + np.sum((Y - beta0 - beta1 * w) ** 2) / 2))
    return alpha, beta0, beta1, sigma2


# %% [markdown]
# We cannot draw $T_i$ directly, so we use a **Metropolis-Hastings** step. Propose $T'$ from a density $q$,
# and accept it with probability
#
# $$\min\left(1, \frac{p(T') / q(T')}{p(T) / q(T)}\right),$$
#
# where $p$ is the target; otherwise keep $T$. It is the ratio of two importance weights. The source proposes
# from the prior, truncated by the outcome, so only the ratio of the bumps remains.


# %%
def bump(beta0, beta1, sigma2):
    return (Y - beta0) @ t / (beta1 * t @ t), np.sqrt(sigma2 / (beta1**2 * t @ t))


def from_prior(alpha, beta0, beta1, sigma2, T):
    (centre, width), U = bump(beta0, beta1, sigma2), rng.random(n)
    new = np.where(working, c - np.log(U) / alpha, -np.log1p(U * np.expm1(-alpha * c)) / alpha)
    log_ratio = ((1 / T - centre) ** 2 - (1 / new - centre) ** 2) / (2 * width**2)
    return np.where(np.log(rng.random(n)) < log_ratio, new, T)


def sweep(state):
    """The state is (α, β0, β1, σ², T1, ..., Tn)."""
    theta = draw_parameters(state[2], state[3], state[4:])
    return np.append(theta, from_prior(*theta, state[4:]))


# %% [markdown]
# <!-- slide: Each lifetime gets a Metropolis step
# Propose from the prior; accept by the ratio of the bumps.
# @code from_prior
# -->
#
# ## Four chains that never meet
#
# One pass through all the unknowns is a **sweep**. It is a step like any other, so the driver can run it. We
# start four chains at different values of $\beta_1$, each with lifetimes to match, and discard the first
# sweeps as **burn-in**.


# %%
def run_chains(step, burn_in=500):
    chains = []
    for beta1 in 1.0, 1.6, 2.6, 4.0:
        T = 1 / np.maximum(bump(1, beta1, 0.25)[0], 0.02)
        T = np.where(working, np.maximum(T, 1.01 * c), np.minimum(T, 0.99 * c))
        run = ll.iterate(
            step, np.append([0.1, 1, beta1, 0.25], T), max_iter=burn_in + draws, stop=lambda old, new: False
        )
        chains.append(run.path[-draws:])
    return np.array(chains)  # chain, draw, unknown


# %%
def draw_traces(beta1, name, caption):
    fig, (left, right) = plt.subplots(1, 2, sharey=True, width_ratios=[4, 1])
    for chain in beta1:
        left.plot(chain, lw=2 if chain.std() < 0.05 else 0.5, alpha=0.85)
        right.hist(chain, np.linspace(0.8, 4.2, 80), orientation="horizontal", histtype="step")
    left.set(xlabel="Sweep after burn-in", ylabel="β1 (measurement units)")
    right.set(xlabel="Draws")
    chapter.figure(fig, name, caption)
    print("chain means:", beta1.mean(axis=1).round(2), " standard deviations:", beta1.std(axis=1).round(3))


stuck = run_chains(sweep)
draw_traces(stuck[:, :, 2], "stuck_chains", "Four chains of the sampler as printed.")

# %% [markdown]
# Each chain alone looks steady, and would report $\beta_1$ with splendid precision. Each reports its own
# starting value. The cause is the one that stalled EM: given the lifetimes, $\beta_1$ is pinned, and given
# $\beta_1$, the lifetimes are.
#
# Two diagnostics put numbers on this.
#
# - **R-hat** compares the variance $W$ within chains with the variance $V$ between their means. For chains of
#   $L$ draws it is $\sqrt{(L - 1)/L + V/W}$, which tends to 1 if they agree. Demand less than 1.01.
# - The **effective sample size** (ESS) is the number of independent draws that would be as informative as our
#   correlated ones: chapter 06's idea, with another formula. Demand at least 400.
#
# The library computes refined versions of both (Vehtari and others 2021), and has the source's sampler as
# `method="gibbs"`.
#
# <!-- slide: Four chains, four answers
# @figure stuck_chains
# -->


# %%
def r_hat(chains):
    length = chains.shape[1]
    return np.sqrt(
        (length - 1) / length + chains.mean(axis=1).var(ddof=1) / chains.var(axis=1, ddof=1).mean()
    )


print(f"R-hat of β1 in our chains: {r_hat(stuck[:, :, 2]):.0f}")
as_printed = degradation.sample(paths, draws, method="gibbs", start_beta1=[1, 1.6, 2.6, 4], seed=seed)
digits = {"ess": 0, "r_hat": 3}
chapter.table(
    as_printed.summary(),
    "stuck_summary",
    "The library's run of the same sampler. Its R-hat works on ranks, so it cannot grow as large as ours.",
    digits,
)

# %% [markdown]
# The sampler is *correct*: run for ever, it would give the posterior. It is only hopelessly slow, and one
# chain's draws of $\beta_1$ would have passed both tests.
#
# <!-- slide: R-hat and the effective sample size reveal it
# Demand R-hat under 1.01 and an effective sample size of at least 400.
# @table stuck_summary
# -->
#
# ## The repair
#
# The two faults of chapter 06 have the same two cures.
#
# **Propose from the bump.** Draw $u'$ from the bump, and refuse it if it contradicts the outcome. Now the
# bumps cancel and the prior remains. As a density of $u$ it is $\alpha e^{-\alpha T} T^2$, where
# $T^2 = |dT/du|$ is the **Jacobian** of the change of variable. So the ratio is
#
# $$e^{-\alpha (T' - T)} \left(\frac{T'}{T}\right)^2.$$


# %%
def from_bump(alpha, beta0, beta1, sigma2, T):
    new = 1 / rng.normal(*bump(beta0, beta1, sigma2))
    allowed = (new > 0) & ((new > c) == working)
    log_ratio = -alpha * (new - T) + 2 * np.log(np.abs(new) / T)
    return np.where(allowed & (np.log(rng.random(n)) < log_ratio), new, T)


# %% [markdown]
# **Move along the ridge.** Propose $(T, \beta_1, \alpha) \to (\rho T, \rho \beta_1, \alpha/\rho)$. No slope
# changes, so the measurements do not object. The outcomes stay true as long as no lifetime crosses $c$, which
# confines $\rho$ to a range, and we draw $\log \rho$ uniformly within it. The lifetimes' density falls by
# $\rho^{-n}$, but the move stretches volume by $\rho^n$ (exercise 7.1). All that is left of the acceptance
# ratio is the ratio of the priors of $\alpha$ and $\beta_1$.


# %%
def along_ridge(alpha, beta0, beta1, sigma2, T):
    rho = np.exp(rng.uniform(np.log(c / T[working].min()), np.log(c / T[~working].max())))
    log_ratio = -(alpha / rho - alpha) / 100 - ((rho * beta1) ** 2 - beta1**2) / 200
    rho = rho if np.log(rng.random()) < log_ratio else 1
    return np.append([alpha / rho, beta0, rho * beta1, sigma2], rho * T)


def repaired_sweep(state):
    state = sweep(state)
    for _ in range(3):  # one move goes only as far as the nearest lifetime allows
        state = along_ridge(*state[:4], from_bump(*state[:4], state[4:]))
    return state


mixed = run_chains(repaired_sweep)
draw_traces(mixed[:, :, 2], "repaired_chains", "The repaired sampler from the same four starts.")
print(f"R-hat of β1: {r_hat(mixed[:, :, 2]):.3f}")

# %% [markdown]
# The chains forget their starts and roam over one range, far wider than any stuck chain's. This is the
# library's default sampler.
#
# <!-- slide: One move rescales everything together
# $$(T, \beta_1, \alpha) \to (\rho T, \rho \beta_1, \alpha / \rho)$$
# @code along_ridge
# -->
# <!-- slide: The repaired chains agree
# @figure repaired_chains
# -->

# %%
posterior = degradation.sample(paths, draws=draws, chains=4, seed=seed)
chapter.table(posterior.summary(), "posterior", "The posterior, with 95% intervals.", digits)

# %% [markdown]
# ## Is it right?
#
# Agreement between chains shows that they converge, not that they converge to the right thing. A forgotten
# Jacobian would pass R-hat. So we compute the posterior of $\beta_1$ without any sampling. Quadrature gives
# the likelihood with the lifetimes integrated out. That leaves four parameters, and at each $\beta_1$ on a
# grid we integrate out the other three with a small Gauss-Hermite rule: a weighted sum at four well-chosen
# points for each, which suits bell-shaped integrands. You may skip the code.

# %%
mle = degradation.fit(paths)
nodes, node_weights = np.polynomial.hermite_e.hermegauss(4)
node_weights *= np.exp(nodes**2 / 2)
spread = (mle.se / [mle.params["alpha0"], 1, 1, mle.params["sigma"]]).to_numpy()  # of log α, β0, β1, log σ


def log_marginal(beta1):
    terms = []
    for picks in product(range(nodes.size), repeat=3):
        a, b, s = nodes[list(picks)] * spread[[0, 1, 3]]
        alpha = mle.params["alpha0"] * mle.params["beta1"] / beta1 * np.exp(a)  # centred on the ridge
        beta0, sigma = mle.params["beta0"] + b, mle.params["sigma"] * np.exp(s)
        # The gamma priors are densities of log α and log σ here, hence the two logarithms.
        log_prior = (
            np.log(alpha) - alpha / 100 - (beta0**2 + beta1**2) / 200 - 2 * np.log(sigma) - 0.01 / sigma**2
        )
        terms.append(
            degradation.log_likelihood(paths, [alpha, beta0, beta1, sigma])
            + log_prior
            + np.log(node_weights[list(picks)]).sum()
        )
    return special.logsumexp(terms)


grid = np.linspace(1.3, 2.8, 31)
mass = special.softmax([log_marginal(beta1) for beta1 in grid])

# %%
fig, ax = plt.subplots()
ax.hist(posterior.draws["beta1"].ravel(), 45, density=True, alpha=0.6, label="repaired sampler")
ax.plot(grid, mass / (grid[1] - grid[0]), "o-", markersize=3, label="quadrature")
ax.set(xlabel="β1 (measurement units)", ylabel="Posterior density")
ax.legend()
chapter.figure(fig, "against_quadrature", "The posterior of β1, computed in two independent ways.")
row = posterior.summary().loc["beta1"]
print(f"quadrature      mean {grid @ mass:.3f}, sd {np.sqrt(grid**2 @ mass - (grid @ mass) ** 2):.3f}")
print(
    f"library sampler mean {row['mean']:.3f}, sd {row['sd']:.3f}; the mean's Monte Carlo error is {row['sd'] / np.sqrt(row['ess']):.3f}"
)
print(f"our sampler     mean {mixed[:, :, 2].mean():.3f}, sd {mixed[:, :, 2].std():.3f}")

# %% [markdown]
# They agree to within Monte Carlo error.
#
# <!-- slide: The sampler agrees with quadrature
# @figure against_quadrature
# -->
#
# ## How much does the prior matter?
#
# The data say little about the scale, so a prior on $\beta_1$ has room to act. We try a vaguer one, and two
# that come from an engineer who believes that the failure level lies 3 above the start.

# %%
priors = {
    "N(0, 100), the default": degradation.Priors(),
    "N(0, 10000)": degradation.Priors(beta1_variance=10_000),
    "N(3, 1)": degradation.Priors(beta1_mean=3, beta1_variance=1),
    "N(3, 0.04)": degradation.Priors(beta1_mean=3, beta1_variance=0.04),
}
variants = {name: degradation.sample(paths, draws, priors=prior, seed=seed) for name, prior in priors.items()}


# %%
def draw_intervals(posteriors, name, caption):
    table = pd.DataFrame({label: found.summary().loc["beta1"] for label, found in posteriors.items()}).T
    fig, ax = plt.subplots(figsize=(6.3, 2.3))
    ax.errorbar(
        table["median"],
        table.index,
        xerr=[table["median"] - table["lower"], table["upper"] - table["median"]],
        fmt="o",
    )
    ax.axvline(2, color="black", ls="--", lw=1)
    ax.set(xlabel="β1 (measurement units)", ylim=(len(table) - 0.5, -0.5))
    chapter.figure(fig, name, f"{caption} Posterior medians and 95% intervals; the dashed line is the truth.")
    chapter.table(table[["mean", "sd", "lower", "upper"]], name, "The numbers behind the figure.")


draw_intervals(variants, "priors", "Four priors for β1.")

# %% [markdown]
# Any prior much wider than the likelihood gives the same answer. A confident and mistaken one drags the
# posterior away from the truth, and nothing in the chains shows it; the library's warning comes from
# comparing the prior with a rough estimate from the data. Note too that "vague" depends on the units:
# $N(0, 100)$ is a strong prior if the measurements are in the thousands.
#
# <!-- slide: Only a confident prior moves the answer
# @figure priors
# -->
#
# ## A follow-up experiment
#
# The source's reason for going Bayesian is that experiments come in sequence: today's posterior is tomorrow's
# prior. We simulate 40 more units, and update in two ways. The exact way is to pool the data. The convenient
# way is to match each of the four priors to the first posterior's mean and variance, which forgets the
# correlations between the parameters.

# %%
first = posterior.draws
truth = {"alpha0": 0.1, "beta0": 1, "beta1": 2, "sigma": 0.5}  # about the two stress groups' average rate
follow_up = degradation.simulate(truth, t, 40, seed=seed)
matched = {}
for name in "beta0", "beta1":
    matched |= {f"{name}_mean": first[name].mean(), f"{name}_variance": first[name].var()}
for name, values in ("alpha", first["alpha"]), ("precision", 1 / first["sigma2"]):
    matched |= {
        f"{name}_shape": values.mean() ** 2 / values.var(),
        f"{name}_scale": values.var() / values.mean(),
    }

rows = pd.concat([paths.measurements, follow_up.measurements.assign(unit=lambda new: new["unit"] + n)])
pooled = degradation.Paths(rows["unit"], rows["time"], rows["measurement"], rows["working"])
updates = {
    "first experiment": posterior,
    "follow-up alone": degradation.sample(follow_up, draws, seed=seed),
    "with matched priors": degradation.sample(
        follow_up, draws, priors=degradation.Priors(**matched), seed=seed
    ),
    "both, pooled": degradation.sample(pooled, draws, seed=seed),
}
draw_intervals(updates, "follow_up", "Updating with a simulated follow-up.")

# %% [markdown]
# Both updates are tighter than either experiment alone. They are not quite the same, mainly because $\beta_0$
# and $\beta_1$ are negatively correlated: the data fix the failure level $\beta_0 + \beta_1$ better than
# either part, and the matched priors forget that. Pool when you still have the data.
#
# <!-- slide: Today's posterior is tomorrow's prior
# @figure follow_up
# -->
#
# ## Prediction
#
# Every draw holds a lifetime for every unit. So a working unit's remaining life, $T_i - c$, comes with its
# whole distribution, and with the uncertain scale already counted in. To predict its future measurements, we
# extend each draw's line and add fresh noise. The result is the **posterior predictive** distribution.

# %%
life = posterior.lifetimes()
survivors = life[life["working"] == 1].sort_values("remaining")
chosen = survivors.index[len(survivors) // 3]
column = wide.index.get_loc(chosen)
beta0, beta1, sigma2 = (first[name].reshape(-1, 1) for name in ["beta0", "beta1", "sigma2"])
future = np.linspace(0, 25, 26)
predicted = rng.normal(
    beta0 + beta1 * future / posterior.lifetime_draws[:, :, column].reshape(-1, 1), np.sqrt(sigma2)
)

# %%
fig, (left, right) = plt.subplots(1, 2)
left.fill_between(future, *np.quantile(predicted, [0.025, 0.975], axis=0), alpha=0.3)
left.plot(future, np.median(predicted, axis=0))
left.axhspan(*np.quantile(beta0 + beta1, [0.025, 0.975]), color="C1", alpha=0.3, label="failure level")
left.plot(t, Y[column], "o", color="black", label="measured")
left.set(title=f"Unit {chosen}: predicted path", xlabel="Time (time units)", ylabel="Measurement")
left.legend(loc="upper left")
ranks = np.arange(1, len(survivors) + 1)
right.hlines(ranks, survivors["remaining_lower"], survivors["remaining_upper"], lw=1.2)
right.plot(survivors["remaining"], ranks, "o", markersize=3)
right.set(title="All working units", xlabel="Remaining life (time units)", ylabel="Unit, in order")
chapter.figure(fig, "prediction", "Posterior predictions, with 95% bands and intervals.")
chapter.table(
    survivors.filter(like="remaining").iloc[::5],
    "remaining_life",
    "Remaining life for every fifth working unit.",
    1,
)

# %% [markdown]
# Units near the failure level have a short and fairly certain future. For the flattest paths the measurements
# say only "a long time", and the exponential prior supplies the rest.
#
# <!-- slide: Every unit gets a remaining life, with an interval
# @figure prediction
# -->
#
# ## Exercises
#
# ### Exercise 7.1: the ridge move's ratio
#
# *Derivation, medium.* For a move that transforms the state, the acceptance ratio is the ratio of joint
# densities times the transformation's Jacobian determinant. Show that for the ridge move this equals the
# ratio of the priors of $\alpha$ and $\beta_1$. Show also that the proposal is symmetric.
#
# <details><summary>Hint</summary>
#
# Take the factors one at a time: measurements, outcomes, lifetimes, priors. The transformation multiplies
# each coordinate by a constant.
#
# </details>

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The measurements depend only on $\beta_1/T_i$, and the outcomes hold by the choice of range,
# so both give 1. Each lifetime's density $\alpha e^{-\alpha T_i}$ becomes $(\alpha/\rho) e^{-\alpha T_i}$, a
# factor $\rho^{-n}$ in all. The determinant is $\rho^n$ from the lifetimes, times $\rho$ from $\beta_1$,
# times $1/\rho$ from $\alpha$, which cancels it. The proposal is symmetric, since the allowed range of
# $\log \rho$ has the same length from either state. Only the priors remain.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 7.2: a random walk
#
# *Coding, medium.* Another proposal multiplies a lifetime by $e^{0.2 \varepsilon}$, with $\varepsilon$
# standard normal. Write the log acceptance ratio for a move from `old` to `new`, both on the allowed side of
# $c$. The cell runs your chain for one unit, and should match the mean from integration.
#
# <details><summary>Hint</summary>
#
# Neither the prior nor the bump cancels now. The walk is symmetric in $\log T$, so you need the target as a
# density of $\log T$.
#
# </details>


# %%
def log_ratio(old, new, alpha, centre, width):
    ### BEGIN SOLUTION
    def log_target(T):
        return -alpha * T - (1 / T - centre) ** 2 / (2 * width**2) + np.log(T)

    return log_target(new) - log_target(old)
    ### END SOLUTION


def walk(state):
    new = state[0] * np.exp(0.2 * rng.normal())
    return new if new > c and np.log(rng.random()) < log_ratio(state[0], new, 0.1, 0.07, 0.017) else state


if check("7.2", log_ratio):
    chain = ll.iterate(walk, 15.0, max_iter=20_000, stop=lambda old, new: False).path
    ages = np.linspace(c, 200, 20_000)
    exact = np.average(ages, weights=np.exp(-0.1 * ages) * stats.norm.pdf(1 / ages, 0.07, 0.017))
    print(f"mean lifetime: your chain {chain.mean():.1f}, integration {exact:.1f}")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The density of $\log T$ is $T$ times the density of $T$, so the ratio has the Jacobian $T'/T$.
# Without it the chain still runs smoothly and still passes R-hat, but its lifetimes are too short.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 7.3: chains that drift together
#
# *Coding, easy.* The chapter's `r_hat` is fooled when all chains drift in the same way. Write **split**
# R-hat, which first cuts each chain into halves, for an array (chain, draw) with an even number of draws. On
# the drifting chains only yours should exceed 1.01.
#
# <details><summary>Hint</summary>
#
# Reshape the array so that it has twice the chains and half the draws.
#
# </details>


# %%
def split_r_hat(chains):
    ### BEGIN SOLUTION
    halves = chains.reshape(2 * len(chains), -1)
    length, within = halves.shape[1], halves.var(axis=1, ddof=1).mean()
    return np.sqrt((length - 1) / length + halves.mean(axis=1).var(ddof=1) / within)
    ### END SOLUTION


if check("7.3", split_r_hat):
    drifting = rng.normal(size=(4, 1000)) + np.linspace(0, 2, 1000)
    print(f"plain {r_hat(drifting):.2f}, split {split_r_hat(drifting):.2f}")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** A drift makes the first and second halves disagree, and R-hat then sees them as different
# chains. It still cannot see a region that no chain has visited, which is why the starts must be spread
# widely.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 7.4: nothing has failed
#
# *Investigation, medium.* Keep only the working units, as if nothing had failed. Sample the posterior of
# $\beta_1$ with prior variances 100 and 10,000. What do the data still tell you?
#
# <details><summary>Hint</summary>
#
# Filter `paths.measurements`, and build new `degradation.Paths` from its columns. Compare the intervals' two
# ends.
#
# </details>

# %%
### BEGIN SOLUTION
alive = paths.measurements.query("working == 1")
survivors_only = degradation.Paths(alive["unit"], alive["time"], alive["measurement"], alive["working"])
for variance in 100, 10_000:
    found = degradation.sample(
        survivors_only, draws, priors=degradation.Priors(beta1_variance=variance), seed=seed
    )
    print(
        "prior variance {}: β1 is between {:.1f} and {:.0f}".format(
            variance, *found.summary().loc["beta1", ["lower", "upper"]]
        )
    )
### END SOLUTION

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The data say only that the failure level lies above the highest survivor. The upper end of the
# interval comes from the prior, and grows with it. Maximum likelihood refuses such data. A posterior always
# exists, so here the library's warning is the only sign of trouble.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ## Summary
#
# - Gibbs sampling draws each unknown from its full conditional; a Metropolis step stands in where that is
#   awkward.
# - A correct sampler can be uselessly slow. Run several chains from spread-out starts, and check R-hat and
#   the effective sample size.
# - The direction that stalls EM also stalls Gibbs, and the same joint move frees it.
# - Diagnostics test convergence, not correctness. For that, compare with something independent.
#
# <!-- slide: What to remember
# - Run several chains from spread-out starts.
# - What stalls EM stalls Gibbs, and the same move frees both.
# - R-hat tests convergence, not correctness.
# -->
#
# ## References
#
# - Anonymous (n.d.). *Estimation procedures*. Chapter 5 of a thesis on degradation measurements with a
#   go/no-go outcome.
# - Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. (2021). Rank-normalization,
#   folding, and localization: an improved R-hat for assessing convergence of MCMC. *Bayesian Analysis* 16,
#   667–718.
