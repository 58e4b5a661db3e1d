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
# **left-truncated and right-censored** (LTRC), and they make a good racetrack for algorithms.
#
# **Time:** 50 minutes. After this chapter you can
#
# - write the likelihood for LTRC data, and say what ignoring the truncation costs;
# - derive Newton-Raphson for it, and explain why EM's M-step must be approximated;
# - explain why Newton diverges, and repair it;
# - tell how far from the maximum EM has stopped, and speed it up.
#
# We follow the slides of Shiu (n.d.), which build on Balakrishnan and Mitra (2011, 2012).

# %% tags=["parameters"]
seed = 1
replicates = 500  # for the bias from ignoring truncation
tol = 0.001  # the slides' stopping rule
grid_size = 41  # starts along each side of the map
output_dir = "../build"
data_dir = "../data"

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from scipy import optimize
from scipy.stats import norm

import latentlife as ll
from latentlife.course import Chapter, check

chapter = Chapter("04", output_dir, data_dir)
rng = np.random.default_rng(seed)

# %% [markdown]
# ## Who gets into the data?
#
# Here is an invented fleet in calendar time. The records cover only the shaded years.

# %%
installed = np.linspace(1950, 1996, 26)
ended = installed + rng.lognormal(3.0, 0.6, installed.size)
kind = np.select([ended < 1980, installed < 1980], [0, 1], 2)
fig, ax = plt.subplots(figsize=(6.3, 3.8))
ax.axvspan(1980, 2008, color="C4", alpha=0.15)
for code, (label, colour, style) in enumerate(
    [("never seen", "0.5", ":"), ("truncated", "C1", "-"), ("seen from new", "C0", "-")]
):
    rows = np.flatnonzero(kind == code)
    ax.hlines(rows + 1, installed[rows], np.minimum(ended[rows], 2008), colour, style, label=label)
gone = ended < 2008
ax.plot(ended[gone], np.flatnonzero(gone) + 1, "x", color="black", label="failed")
ax.plot(
    np.full((~gone).sum(), 2008), np.flatnonzero(~gone) + 1, ">", color="black", mfc="white", label="censored"
)
ax.set(xlabel="Year", ylabel="Unit, in order of installation")
ax.legend(loc="upper left")
chapter.figure(
    fig, "calendar", "A simulated fleet. A unit that failed before 1980 is not in the data at all."
)
print(
    f"never seen {np.sum(kind == 0)}, truncated {np.sum(kind == 1)}, seen from new {np.sum(kind == 2)}; censored {np.sum(~gone)}"
)

# %% [markdown]
# A unit installed in 1965 enters at age $\tau = 15$, and it is in the data only because it lived that long.
# Treat it as if it had been watched from new, and those 15 years count as evidence of durability, while the
# failures of its siblings count as nothing. We measure the damage on simulated lognormal fleets with
# $\mu = 3$ and $\sigma = 0.5$.
#
# <!-- slide: Units that failed before 1980 left no trace
# @figure calendar
# -->


# %%
def design(share, careless):
    def simulate(rng):
        fleet = ll.simulate_fleet("lognormal", 3.0, 0.5, truncated=share, seed=rng)
        return ll.Lifetimes(fleet.time, fleet.event) if careless else fleet

    return simulate, [("lognormal", "newton")]


percents = [0, 30, 60, 90]
designs = {
    (careless, percent): design(percent / 100, careless) for careless in (False, True) for percent in percents
}
study = ll.run_study(designs, replicates, seed=seed, progress=chapter.live)
means = study.groupby("design")[["intercept", "sigma"]].mean().to_numpy().reshape(2, -1, 2)

# %%
fig, axes = plt.subplots(1, 2)
for column, (ax, name, truth) in enumerate(zip(axes, ["μ", "σ"], [3.0, 0.5])):
    ax.plot(percents, means[0, :, column], "o-", label="truncation allowed for")
    ax.plot(percents, means[1, :, column], "s--", label="truncation ignored")
    ax.axhline(truth, color="0.5", lw=1, label="truth")
    ax.set(xlabel="Units truncated (%)", ylabel=f"Mean estimate of {name} (log years)", xticks=percents)
    print(
        f"{name} at {percents[-1]}% truncation: {means[0, -1, column]:.3f} allowed for, {means[1, -1, column]:.3f} ignored"
    )
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
chapter.figure(fig, "truncation_bias", "Mean estimates from simulated fleets of 100 units.")

# %% [markdown]
# Ignoring truncation makes lives look longer and more alike than they are.
#
# <!-- slide: Ignoring truncation makes lives look long and alike
# @figure truncation_bias
# -->
#
# ## The likelihood
#
# Unit $i$ leaves the records at age $t_i$, with $\delta_i = 1$ if it failed and 0 if it was censored. It
# entered at age $\tau_i$, which is 0 if it was seen from new. Dividing each unit's term by its chance of
# being seen gives
#
# $$\ell(\mu, \sigma) = \sum_i \left( \delta_i \log f(t_i) + (1 - \delta_i) \log S(t_i) - \log S(\tau_i) \right).$$
#
# For the lognormal, $S(t) = 1 - \Phi(z)$ and $f(t) = \phi(z)/(\sigma t)$, with $z = (\log t - \mu)/\sigma$.
# We draw one fleet from the slides' own design, $\mu = 3.5$ and $\sigma = 0.5$, and check our formula against
# the library.
#
# <!-- slide: Divide by the chance of being seen
# $$\ell = \sum_i \left( \delta_i \log f(t_i) + (1 - \delta_i) \log S(t_i) - \log S(\tau_i) \right)$$
#
# - $t_i$: age at exit, with $\delta_i = 1$ for a failure
# - $\tau_i$: age at entry
# -->

# %%
fleet = ll.simulate_fleet("lognormal", 3.5, 0.5, n=100, truncated=0.3, seed=seed)
y, failed, y_entry = np.log(fleet.time), fleet.event == 1, np.log(fleet.entry[fleet.entry > 0])
start, names = np.array([y.mean(), y.std(ddof=1)]), ["intercept", "sigma"]  # the slides' start


def loglik(mu, sigma):
    terms = np.where(failed, norm.logpdf(y, mu, sigma) - y, norm.logsf(y, mu, sigma))
    return terms.sum(axis=-1) - norm.logsf(y_entry, mu, sigma).sum(axis=-1)


print(fleet)
print(
    f"at the start: ours {loglik(*start):.6f}, the library's {ll.log_likelihood(fleet, 'lognormal', start).value:.6f}"
)

# %% [markdown]
# ## Newton-Raphson
#
# Near a guess $\theta_k = (\mu_k, \sigma_k)$, replace $\ell$ by its second-order Taylor expansion. Its first
# derivatives form the **score** $g$, and its second derivatives the **Hessian** matrix $G$. The expansion's
# gradient is $g + G (\theta - \theta_k)$, and that is zero at
#
# $$\theta_{k+1} = \theta_k - G^{-1} g.$$
#
# The derivatives follow from the chain rule. With the normal hazard $H$ of chapter 02, a failure adds
# $(z, z^2 - 1)/\sigma$ to the score, a censored unit adds $(H(z), z H(z))/\sigma$, and a late entry subtracts
# the same expression at its own $z$. The library supplies them, with the Hessian.


# %%
def newton_step(theta, data):
    if theta[1] <= 0:
        raise ll.Diverged("sigma is not positive")
    _, score, hessian = ll.log_likelihood(data, "lognormal", theta)
    return theta - np.linalg.solve(hessian, score)


newton = ll.iterate(lambda theta: newton_step(theta, fleet), start, names=names, tol=tol)
assert np.allclose(newton.path, ll.fit(fleet, "lognormal", method="plain-newton", tol=tol).trace[names])
newton

# %% [markdown]
# The assertion shows that the library's `"plain-newton"` takes the very same steps.
#
# <!-- slide: Newton jumps to the top of the local parabola
# $$\theta_{k+1} = \theta_k - G^{-1} g$$
# @code newton_step
# -->
#
# ## EM under truncation
#
# The missing data are the censored lifetimes, so the E-step is that of chapter 03: conditional means
# $\bar y_i$ and variances $v_i$ of the log lives. The truncation term involves no missing data, and passes
# into $Q$ unchanged:
#
# $$Q(\theta \mid \theta_k) = -n \log \sigma - \frac{1}{2 \sigma^2} \sum_i \left( (\bar y_i - \mu)^2 + v_i \right) - \sum_i \log S(\tau_i).$$
#
# That last sum spoils the M-step. Let $H_i = H((\log \tau_i - \mu)/\sigma)$ for a truncated unit, and 0 for
# the others. Setting the derivatives of $Q$ to zero gives
#
# $$\sum_i (\bar y_i - \mu) = \sigma \sum_i H_i, \qquad \sum_i \left( (\bar y_i - \mu)^2 + v_i \right) - n \sigma^2 = \sigma \sum_i H_i (\log \tau_i - \mu),$$
#
# with the unknowns buried inside $H_i$. The slides use two ways out:
#
# - **EM1** replaces each $H_i$ by its first-order Taylor expansion about $\theta_k$, which is
#   $H(z_k) + H'(z_k) \, \Delta z$ with $\Delta z = -(\mu - \mu_k + z_k (\sigma - \sigma_k))/\sigma_k$. The
#   first equation is then linear in $\mu$, which leaves one equation in $\sigma$.
# - **EM2**, the *EM gradient* algorithm (Lange 1995), takes a single Newton step on $Q$: the formula above,
#   with $Q$'s Hessian for $G$.
#
# To see how good these shortcuts are, we maximise $Q$ by brute force.
#
# <!-- slide: Truncation spoils the M-step
# $$Q = -n \log \sigma - \frac{1}{2 \sigma^2} \sum_i \left( (\bar y_i - \mu)^2 + v_i \right) - \sum_i \log S(\tau_i)$$
#
# - **EM1:** make the hazards at entry linear, then solve.
# - **EM2:** take one Newton step on $Q$.
# -->


# %%
def exact_em_step(theta):
    z = (y - theta[0]) / theta[1]
    hazard = np.exp(norm.logpdf(z) - norm.logsf(z))
    mean = np.where(failed, y, theta[0] + theta[1] * hazard)
    variance = np.where(failed, 0, theta[1] ** 2 * (1 + z * hazard - hazard**2))

    def Q(mu, sigma):
        return (
            np.sum(-np.log(sigma) - ((mean - mu) ** 2 + variance) / (2 * sigma**2))
            - norm.logsf(y_entry, mu, sigma).sum()
        )

    return optimize.fmin(lambda new: -Q(*new), theta, xtol=1e-9, ftol=1e-12, disp=False)


methods = {"EM1": "em-taylor", "EM2": "em-gradient", "NR": "plain-newton"}
fits = {label: ll.fit(fleet, "lognormal", method=method, tol=tol) for label, method in methods.items()}
first = {"start": start, "exact M-step": exact_em_step(start)} | {
    label: fits[label].trace.loc[1, names].to_numpy() for label in ["EM1", "EM2"]
}
chapter.table(pd.DataFrame(first, ["μ", "σ"]).T, "first_step", "The first EM step, three ways.", 4)

# %% [markdown]
# EM1 is close to the exact M-step, and EM2 rougher. Both become exact as the steps shrink, so both have the
# MLE as their fixed point. But neither inherits EM's guarantee of going uphill. Here are the paths, with NR
# standing for plain Newton-Raphson.

# %%
mle = ll.fit(fleet, "lognormal")


def draw_contours(ax, mu_range, sigma_range):
    mu, sigma = np.meshgrid(np.linspace(*mu_range, 70), np.linspace(*sigma_range, 70))
    drop = mle.loglik - loglik(mu[..., None], sigma[..., None])
    ax.clabel(
        ax.contour(mu, sigma, drop, [0.5, 2, 5, 10, 20, 50], colors="0.6", linewidths=0.8),
        fmt="−%g",
        fontsize=8,
    )
    ax.plot(*mle.params, "*", color="black", markersize=11, zorder=5)
    ax.set(xlabel="μ (log years)", ylabel="σ (log years)", xlim=mu_range, ylim=sigma_range)


fig, ax = plt.subplots(figsize=(6.3, 3.8))
visited = pd.concat([fit.trace[names] for fit in fits.values()])
draw_contours(ax, *[(visited[name].min() - 0.05, visited[name].max() + 0.08) for name in names])
for (label, fit), style in zip(fits.items(), ["o-", "s--", "^-."]):
    ax.plot(
        fit.trace["intercept"],
        fit.trace["sigma"],
        style,
        lw=1.4,
        markersize=4,
        label=f"{label}, {fit.iterations} steps",
    )
fig.legend(loc="outside upper center", ncols=3)
chapter.figure(
    fig,
    "paths",
    "Three algorithms from one start. Contours show the log-likelihood relative to its maximum, the star.",
)
ends = pd.DataFrame(
    {label: [*fit.params, mle.loglik - fit.loglik] for label, fit in (fits | {"maximum": mle}).items()},
    ["μ", "σ", "log-likelihood lost"],
)
chapter.table(ends.T, "ends", "Where each stopped.", 4)

# %% [markdown]
# Newton wins, and ends nearer the top. That is the usual outcome, but not the only one.
#
# <!-- slide: Newton needs the fewest steps
# @figure paths
# -->
#
# ## Newton fails
#
# The slides' Table 10 follows the three algorithms on 286 transformers from Hong, Meeker and McCalley (2009).
# **We could not obtain that subset.** In its place we use a different data set, the power transformers
# published as example data by the French grid operator RTE, in the same form of table.

# %%
transformers = ll.read_lifetimes(f"{data_dir}/power_transformer.csv")
print(transformers)
real = {label: ll.fit(transformers, "lognormal", method=method, tol=tol) for label, method in methods.items()}


def side_by_side(fits, head=6, tail=2):
    """The first and last iterates of each fit."""
    table = pd.concat(
        {
            f"{label} {symbol}": fit.trace[name]
            for label, fit in fits.items()
            for name, symbol in zip(names, "μσ")
        },
        axis=1,
    )
    keep = {k for fit in fits.values() if fit.converged for k in fit.trace.index[-tail:]}
    return table.loc[sorted(keep | set(table.index[:head]))].where(table.abs() < 1e3)


chapter.table(
    side_by_side(real),
    "like_table_10",
    "Traces on the RTE transformers, in the form of the slides' Table 10. Blank: the method had stopped, or passed 1000.",
)
missing = (
    "The slides' own data sets are not available; chapter 04 shows the same kind of trace on other data."
)
chapter.unavailable("ltrc-slides", "Table 10", missing)

# %% [markdown]
# As in the slides, Newton diverges and EM1 converges. EM2, which survived on the slides' data, fails here: it
# is a Newton step too. So how good must Newton's start be? We return to the simulated fleet and try a grid of
# starts.

# %%
mu_range, sigma_range = (2.8, 4.0), (0.1, 0.9)
mus, sigmas = np.linspace(*mu_range, grid_size), np.linspace(*sigma_range, grid_size)


def arrives(step, theta):
    run = ll.iterate(lambda theta: step(theta, fleet), theta, tol=tol, max_iter=30)
    return run.converged and np.allclose(run.final, mle.params, atol=0.01)


basin = np.array([[arrives(newton_step, [mu, sigma]) for mu in mus] for sigma in sigmas])


# %%
def draw_start(mu=3.5, sigma=0.65):
    fig, ax = plt.subplots(figsize=(6.3, 3.8))
    ax.pcolormesh(
        mus, sigmas, basin, cmap=ListedColormap(["#f6d9c2", "#cfe6f5"]), vmin=0, vmax=1, rasterized=True
    )
    draw_contours(ax, mu_range, sigma_range)
    run = ll.iterate(lambda theta: newton_step(theta, fleet), [mu, sigma], tol=tol, max_iter=30)
    ax.plot(*np.clip(run.path, -50, 50).T, "o-", color="C1", label="one Newton run")
    ax.plot(*start, "s", color="black", label="the slides' start")
    ax.set_title("Starts in the blue region converge; those in the orange do not")
    ax.legend(frameon=True, loc="upper left")
    return fig


chapter.figure(
    draw_start(), "divergence_map", "The starts from which plain Newton-Raphson reaches the maximum."
)
print(f"{1 - basin.mean():.0%} of these starts fail")

# %%
chapter.slider(draw_start, mu=(2.8, 4.0, 0.05), sigma=(0.1, 0.9, 0.05))

# %% [markdown]
# Too small a $\sigma$ is fairly safe, and too large a one is fatal. For large $\sigma$ the log-likelihood
# behaves like a multiple of $-\log \sigma$, which curves *upwards*. The parabola then has no top, and Newton,
# which seeks only a level spot, heads the wrong way. Near the edge of that region the parabola is almost flat
# and the step is enormous: the run in the figure flies past the summit to a negative $\sigma$.
#
# <!-- slide: Plain Newton converges only from a small region
# @figure divergence_map
# -->
#
# ## The repair
#
# Each fault has a cure.
#
# 1. **Work in $\log \sigma$**, so that no step can make $\sigma$ negative. With $s = \log \sigma$ and
#    subscripts for derivatives, the chain rule gives $\ell_s = \sigma \ell_\sigma$,
#    $\ell_{\mu s} = \sigma \ell_{\mu \sigma}$ and $\ell_{ss} = \sigma^2 \ell_{\sigma \sigma} + \ell_s$.
# 2. **Go uphill.** The Hessian's eigenvalues are the surface's curvatures along its principal directions.
#    Where one is positive, reverse its sign.
# 3. **Search along the line.** Shorten the step so that $\log \sigma$ moves by at most 1, and halve it until
#    the log-likelihood has not fallen.


# %%
def safe_step(theta, data):
    value, score, hessian = ll.log_likelihood(data, "lognormal", theta)
    chain = np.array([1, theta[1]])  # 1. derivatives with respect to (μ, log σ)
    score, hessian = score * chain, hessian * np.outer(chain, chain)
    hessian[1, 1] += score[1]
    curvatures, axes = np.linalg.eigh(hessian)  # 2. uphill
    change = axes @ (axes.T @ score / np.abs(curvatures))
    change /= max(1, abs(change[1]))
    while True:  # 3. the line search
        new = np.array([theta[0] + change[0], theta[1] * np.exp(change[1])])
        if ll.log_likelihood(data, "lognormal", new).value >= value - 1e-9:
            return new
        change /= 2


rescued = [arrives(safe_step, [mu, sigma]) for mu in mus[::4] for sigma in sigmas[::4]]
print(f"{sum(rescued)} of {len(rescued)} starts spread over the map now converge. On the transformers:")
print(
    ll.iterate(
        lambda theta: safe_step(theta, transformers), real["NR"].trace.loc[0, names], names=names, tol=tol
    )
)
best = ll.fit(transformers, "lognormal")
print("The library's default: intercept = {:.5f}, sigma = {:.6f}".format(*best.params))

# %% [markdown]
# These three safeguards are the library's default method. For the lognormal, the slides find that EM
# converges where Newton often diverges. That is true of plain Newton, and the safeguards remove the
# difference.
#
# <!-- slide: Three safeguards make Newton reliable
# @code safe_step
# -->
#
# ## EM stops short
#
# EM has a quieter fault. If each step multiplies the error by $r$, then after a step of length $d$ the
# distance still to go is
#
# $$d \, (r + r^2 + r^3 + \dots) = d \, \frac{r}{1 - r}.$$
#
# For $r$ near 1 that is many times $d$. **A small step does not mean a small error.** We can estimate $r$ as
# the ratio of the last two steps.

# %%
path = real["EM1"].trace[names].to_numpy()
before, last = np.abs(np.diff(path[-3:], axis=0)).max(axis=1)
r = last / before
print(f"last step {last:.5f}, rate r = {r:.3f}")
print(f"distance left: predicted {last * r / (1 - r):.4f}, actual {np.abs(path[-1] - best.params).max():.4f}")
print(f"which is {(np.abs(path[-1] - best.params) / best.se).max():.2f} standard errors")

# %% [markdown]
# The error is several times the tolerance, as predicted. That is what the library's warning about EM1 meant;
# it measures both parameters at once, so its figure differs a little.
#
# The same sum suggests a cure: if we know where the steps are heading, leap there. **SQUAREM** (Varadhan and
# Roland 2008) does so in several dimensions. From two steps it forms the first difference
# $d_1 = \theta_{k+1} - \theta_k$ and the second difference $d_2 = \theta_{k+2} - 2 \theta_{k+1} + \theta_k$,
# and leaps to
#
# $$\theta_k + 2 a d_1 + a^2 d_2, \qquad a = \frac{\lVert d_1 \rVert}{\lVert d_2 \rVert}.$$
#
# In one dimension $a = 1/(1 - r)$, and the leap lands on the limit. One more EM step follows, and a leap that
# lowers the likelihood is shortened. It needs nothing but the step, so it lives in the driver, as
# `accelerate=True`.

# %%
racers = {
    "EM1": ll.fit(transformers, "lognormal", method="em-taylor", tol=1e-7),
    "EM1 with SQUAREM": ll.fit(transformers, "lognormal", method="em-taylor", tol=1e-7, accelerate=True),
    "safe Newton": ll.fit(transformers, "lognormal", start=path[0], tol=1e-5),
}

# %%
fig, ax = plt.subplots()
for label, fit in racers.items():
    distance = (fit.trace[names] - best.params).abs().max(axis=1)
    ax.semilogy(np.linspace(0, fit.evaluations, len(distance)), distance, "o-", markersize=3, label=label)
    print(f"{label}: {fit.evaluations} steps")
ax.plot(
    len(path) - 1,
    np.abs(path[-1] - best.params).max(),
    "X",
    color="black",
    markersize=9,
    label="the slides' rule stops EM1",
)
ax.set(xlabel="Steps computed", ylabel="Distance from the maximum", ylim=(1e-7, 3))
ax.legend()
chapter.figure(
    fig, "squarem", "Convergence on the RTE transformers. Each SQUAREM cycle counts as three steps or more."
)

# %% [markdown]
# <!-- slide: A small step does not mean a small error
# After a step of length $d$, at rate $r$, the distance left is
#
# $$d \, (r + r^2 + \dots) = d \, \frac{r}{1 - r}$$
#
# SQUAREM estimates $r$, and leaps there.
# -->
# <!-- slide: Acceleration brings EM close to Newton
# @figure squarem
# -->
#
# ## The Weibull and the exponential
#
# With scale $\eta$ and shape $\kappa$ (the slides call it $\beta$), the Weibull has
# $\log S(t) = -(t/\eta)^\kappa$, and with $D = \sum_i \delta_i$ failures
#
# $$\ell = D \log \kappa - D \kappa \log \eta + (\kappa - 1) \sum_i \delta_i \log t_i - \sum_i \frac{t_i^\kappa - \tau_i^\kappa}{\eta^\kappa}.$$
#
# (Several signs differ in the slides' displays; ours is checked numerically below.) For a given shape the
# best scale has a formula,
#
# $$\eta^\kappa = \frac{1}{D} \sum_i (t_i^\kappa - \tau_i^\kappa).$$
#
# With $\kappa = 1$ that is the whole solution for the **exponential**: time watched over failures. Otherwise
# Newton has only $\kappa$ to find. The slides divide by $\partial^2 \ell / \partial \kappa^2$ at fixed
# $\eta$. Since $\eta$ moves with $\kappa$, the exact Newton step uses the second derivative of the
# **profile**, $\ell$ with the formula for $\eta$ put in. The two differ little when, as in the sample below,
# the estimates are nearly uncorrelated.
#
# For the EM gradient algorithm, the E-step rests on one fact: given $T > t$, the further fall in log
# survival, $(T/\eta)^\kappa - (t/\eta)^\kappa$, is a standard exponential variable. The library averages over
# it by numerical integration.
#
# **The 100 units behind the slides' Table 11 are not available either**, so we simulate a fresh sample from
# their stated design.

# %%
sample = ll.simulate_fleet("weibull", 3.55, 0.33, n=100, truncated=0.4, seed=seed)
top = ll.fit(sample, "weibull")
eta, kappa, D = np.exp(top.params["intercept"]), 1 / top.params["sigma"], sample.event.sum()
exposure = np.sum(sample.time**kappa - sample.entry**kappa)
ours = (
    D * np.log(kappa / eta**kappa) + (kappa - 1) * sample.event @ np.log(sample.time) - exposure / eta**kappa
)
print(f"log-likelihood: our formula {ours:.5f}, the library {top.loglik:.5f}")
print(f"Weibull scale:  our formula {(exposure / D) ** (1 / kappa):.5f}, the library {eta:.5f}")
mean_life = np.exp(ll.fit(sample, "exponential", method="closed-form").params["intercept"])
print(
    f"exponential mean: our formula {np.sum(sample.time - sample.entry) / D:.5f}, the library {mean_life:.5f}"
)

# %% [markdown]
# The formulas hold. The traces below show $\mu = \log \eta$ and $\sigma = 1/\kappa$. Newton's first $\mu$
# comes from the formula for $\eta$, so it differs from EM's.

# %%
weibull = {"NR": "plain-newton", "profile": "profile-newton", "EM": "em-gradient"}
runs = {
    limit: {label: ll.fit(sample, "weibull", method=method, tol=limit) for label, method in weibull.items()}
    for limit in [tol, 1e-6]
}
chapter.table(
    side_by_side(runs[1e-6], head=4, tail=1),
    "like_table_11",
    "Traces on a simulated sample, in the form of the slides' Table 11, to a tolerance of 0.000001.",
    4,
)
counts = pd.DataFrame(
    {
        f"{limit:f}".rstrip("0"): {label: fit.iterations for label, fit in found.items()}
        for limit, found in runs.items()
    }
)
chapter.table(counts.T.rename_axis("tolerance"), "weibull_steps", "Steps taken.")
chapter.unavailable("ltrc-slides", "Table 11", missing)

# %% [markdown]
# As in the slides, three more digits cost Newton a few steps at most and more than double the work of EM. In
# one dimension, and on a concave profile (exercise 4.1), Newton has little room to go wrong.
#
# <!-- slide: For the Weibull, Newton has only the shape to find
# $$\eta^\kappa = \frac{1}{D} \sum_i (t_i^\kappa - \tau_i^\kappa)$$
#
# Steps taken by each algorithm:
# @table weibull_steps
# -->
#
# ## Exercises
#
# ### Exercise 4.1: one hill only
#
# *Derivation, hard.* Put the formula for $\eta$ into the Weibull log-likelihood. Show that the resulting
# profile is concave in $\kappa$, so that there is no second, false maximum.
#
# <details><summary>Hint</summary>
#
# $(t^\kappa - \tau^\kappa)/\kappa$ is the integral of $e^{\kappa y}$ from $\log \tau$ to $\log t$. What is
# the second derivative of the log of a moment generating function?
#
# </details>

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The last sum becomes $D$, and up to a constant
#
# $$\ell_p(\kappa) = \kappa \sum_i \delta_i \log t_i - D \log A(\kappa), \qquad A(\kappa) = \sum_i \frac{t_i^\kappa - \tau_i^\kappa}{\kappa} = \int N(y) e^{\kappa y} \, dy,$$
#
# where $N(y)$ is the number of units under observation at log age $y$. The second derivative of $\log A$ is
# the variance of $y$ under the density proportional to $N(y) e^{\kappa y}$, which is positive. So $\ell_p$ is
# concave. If every unit is truncated, its top may still lie at $\kappa = 0$, and then there is no estimate.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 4.2: a new family
#
# *Coding, medium.* The **log-logistic** has $S(t) = 1/(1 + e^z)$, with $z = (\log t - \mu)/\sigma$ as usual.
# Write its LTRC log-likelihood on the time scale, summed over the units. `event` holds the integers 0 and 1,
# and `entry` is 0 for a unit seen from new. The cell climbs it with Newton steps from numerical derivatives.
# On the transformers it should land between the lognormal and the Weibull.
#
# <details><summary>Hint</summary>
#
# Differentiate: $f(t) = e^z S(t)^2/(\sigma t)$. Only units with `entry > 0` have a truncation term, and
# `np.logaddexp(0, z)` is $\log(1 + e^z)$.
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


def height(theta):
    return loglogistic(*theta, transformers.time, transformers.event, transformers.entry)


def slope(function, theta):
    return np.array([function(theta + h) - function(theta - h) for h in 1e-4 * np.eye(2)]) / 2e-4


if check("4.2", loglogistic):
    run = ll.iterate(
        lambda theta: theta - np.linalg.solve(slope(lambda t: slope(height, t), theta), slope(height, theta)),
        [4.3, 0.25],
        names=names,
        tol=1e-5,
    )
    print(run)
    print(
        f"log-likelihood {height(run.final):.2f}; lognormal {best.loglik:.2f}, Weibull {ll.fit(transformers, 'weibull').loglik:.2f}"
    )

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** $\log S = -\log(1 + e^z)$ and $\log f = z - \log(\sigma t) + 2 \log S$. The factor $1/t$ does
# not move the maximum, but without it the log-likelihood could not be compared with those of the other
# families.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 4.3: the ghosts
#
# *Coding, medium.* Imagine that units were installed one after another until one lived to its entry age
# $\tau$. Write the expected number of never-seen "ghosts" behind each truncated lognormal unit. The cell uses
# them as missing data in an EM whose M-step *does* have a formula. It should reach the MLE.
#
# <details><summary>Hint</summary>
#
# Each installation survives to $\tau$ with probability $S(\tau)$. The number of failures before the first
# success is geometric.
#
# </details>


# %%
def ghosts(mu, sigma, entry):
    ### BEGIN SOLUTION
    z = (np.log(entry) - mu) / sigma
    return norm.cdf(z) / norm.sf(z)
    ### END SOLUTION


def ghost_step(theta):
    mu, sigma = theta
    z, z_entry = (y - mu) / sigma, (y_entry - mu) / sigma
    # The mean of a standard normal beyond the censoring age, and of one below the entry age.
    above, below = norm.pdf(z) / norm.sf(z), -norm.pdf(z_entry) / norm.cdf(z_entry)
    weights = np.append(np.ones(y.size), ghosts(mu, sigma, np.exp(y_entry)))
    # The first two moments of z, over real units and ghosts.
    first = np.average(np.append(np.where(failed, z, above), below), weights=weights)
    second = np.average(
        np.append(np.where(failed, z**2, 1 + z * above), 1 + z_entry * below), weights=weights
    )
    return mu + sigma * first, sigma * np.sqrt(second - first**2)


if check("4.3", ghosts):
    print(ll.iterate(ghost_step, start, names=names, tol=1e-7))
    print("The MLE: intercept = {:.5f}, sigma = {:.6f}".format(*mle.params))

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** There are $F(\tau)/S(\tau)$ ghosts on average, each left-censored at $\tau$. With them
# restored the sample is no longer truncated, so the M-step is a weighted mean and variance. This is a true EM
# that always climbs. The ghosts add missing information, which slows it when they are many. Here they are
# few.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 4.4: when does plain Newton fail?
#
# *Investigation, easy.* The slides blame small samples and heavy censoring. Count the failures of
# `"plain-newton"` and of `"newton"` over 300 simulated fleets with $\sigma = 0.5$, for $n$ = 30 and 100 and
# for $\mu$ = 3.5 and 4.
#
# <details><summary>Hint</summary>
#
# Copy the pattern of `design` above, with two (family, method) pairs. The result of `ll.run_study` has a
# column `converged`.
#
# </details>


# %%
### BEGIN SOLUTION
def trial(n, mu):
    return lambda rng: ll.simulate_fleet("lognormal", mu, 0.5, n=n, seed=rng), [
        ("lognormal", "plain-newton"),
        ("lognormal", "newton"),
    ]


trials = ll.run_study(
    {f"μ = {mu}, n = {n}": trial(n, mu) for mu in (3.5, 4) for n in (30, 100)},
    300,
    tol=tol,
    seed=seed,
    progress=False,
)
outcome = (~trials["converged"]).groupby([trials["design"], trials["method"]], sort=False).sum().unstack()
print(outcome.assign(censored=trials.groupby("design")["censored"].mean().round(2)).to_string())
### END SOLUTION

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** Censoring matters most. At $\mu = 3.5$ the failures come mainly from small samples. At
# $\mu = 4$ the slides' start is so far from the maximum that plain Newton nearly always fails, and more data
# do not help. The safe method fails only when a sample has no maximum at all; the column `reason` says why.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ## Summary
#
# - A truncated unit's term is divided by its chance of surviving to entry. Leaving that out inflates
#   lifetimes.
# - Truncation takes away EM's closed-form M-step. EM1 and EM2 approximate it.
# - Plain Newton is fast and fragile. Working in $\log \sigma$, going uphill and searching along the line make
#   it fast and safe.
# - EM's error can be many times its last step. SQUAREM removes most of its slowness.
#
# <!-- slide: What to remember
# - Divide by the chance of being seen.
# - Plain Newton is fast and fragile; three safeguards make it safe.
# - EM's error can be many times its last step.
# -->
#
# ## References
#
# - Balakrishnan, N. and Mitra, D. (2011). Likelihood inference for lognormal data with left truncation and
#   right censoring with an illustration. *Journal of Statistical Planning and Inference* 141, 3536–3553.
# - Balakrishnan, N. and Mitra, D. (2012). Left truncated and right censored Weibull data and likelihood
#   inference with an illustration. *Computational Statistics & Data Analysis* 56, 4011–4025.
# - Hong, Y., Meeker, W. Q. and McCalley, J. D. (2009). Prediction of remaining life of power transformers
#   based on left truncated and right censored lifetime data. *Annals of Applied Statistics* 3, 857–879.
# - Shiu, S.-K. (徐紹凱), advised by T. Emura (n.d.). *Estimation and model selection for left-truncated and
#   right-censored data: application to power transformer lifetime modeling*. Slides.
# - Lange, K. (1995). A gradient algorithm locally equivalent to the EM algorithm. *JRSS B* 57, 425–437.
# - Varadhan, R. and Roland, C. (2008). Simple and globally convergent methods for accelerating the
#   convergence of any EM algorithm. *Scandinavian Journal of Statistics* 35, 335–353.
