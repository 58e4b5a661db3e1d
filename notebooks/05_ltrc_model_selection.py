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
# # 05 · Transformers: the simulation study, AIC and BIC
#
# One sample cannot tell us whether an estimator is biased, whether its intervals keep their promise, or how
# often we would pick the right family. For that we simulate hundreds of samples whose truth we know. Then we
# turn to real data, whose truth we do not.
#
# **Time:** two sittings of about 50 minutes each: the simulation study; choosing a family. The exercises take
# a little over two hours more.
#
# **Needs:** chapter 00 and the first two sittings of chapter 04, with "EM stops short" from its third;
# the standard error of a mean, covariance matrices, the $\chi^2$ distribution, and a first look at pandas' `groupby`.
#
# After this chapter you can
#
# - write a simulation study, and put a standard error on each of its results;
# - measure an estimator's bias and error, and an interval's coverage;
# - choose a family with AIC or BIC, and check it with a probability plot;
# - predict the remaining life of a unit of a given age;
# - forecast a fleet's failures, with an interval that allows for the error of the fit.
#
# The simulated fleets follow the design of Balakrishnan and Mitra (2011), as used by Shiu (n.d.).

# %% [markdown] tags=["setup"]
# *To run this notebook* you need the `latentlife` package and the course's `data` folder. If you have only
# this file, get the project, and run `pip install .` in it and then `latentlife new my-course --student`.
# Move this file to `my-course/notebooks`, and start `jupyter lab` in `my-course`.

# %% tags=["parameters"]
seed = 1
replicates = 400  # for each design of the main study; the others take a share of it
tol = 0.001  # the stopping rule of chapter 04
workers = 1  # -1 uses every core; the results do not depend on it
output_dir = "../build"
data_dir = "../data"

# %%
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.stats import binom, norm

import latentlife as ll
from latentlife.course import Chapter, check

chapter = Chapter("05", output_dir, data_dir)
rng = np.random.default_rng(seed)

# %% [markdown]
# ## One simulated fleet
#
# A simulation should copy the way in which the real data came to be. Our company keeps records from 1980 to
# 2008. Of the $n$ units in them, a fixed share was installed from 1960 to 1979, and is truncated. The rest were
# installed from 1980 to 1995. In each period most were installed in the first few years.
#
# <!-- slide: Recap: one fleet, one fit
# @sitting A simulation study
# - A fleet has $n$ units. Some entered late (**truncated**), and some still work (**censored**).
# - Their log lives are normal, with mean $\mu$ and standard deviation $\sigma$.
# - A fit gives the estimates $\hat\mu$ and $\hat\sigma$. Their standard errors come from the Hessian, or from
#   Louis's identity.
# - **Plain Newton** can diverge, and **safe Newton** guards its steps. **EM1** is slower, and stops a little short.
# @notes 2
# Last time we asked whether an algorithm finds the maximum. Today we ask whether the maximum is near the truth.
# -->
# <!-- slide: Three questions that one sample cannot answer
# - Is the estimator **biased**?
# - How large is its **error**?
# - Does a 90% interval hold the truth 90% of the time?
# @pause
# Each is about samples that we did not get.
#
# So choose a truth, simulate many samples, and count.
# @notes 2
# Theory answers all three for very large samples. Ask whether 100 units with 40 failures is very large. Nobody
# knows until they have simulated it.
# -->

# %%
early_years, late_years = np.arange(1960, 1980), np.arange(1980, 1996)
early_chances = np.where(early_years <= 1965, 0.1, 0.4 / 14)
late_chances = np.where(late_years <= 1984, 0.15, 0.25 / 11)
print(f"the chances add up to {early_chances.sum():.2f} and {late_chances.sum():.2f}")

# %% [markdown]
# Each period has its own distribution of years.

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots(figsize=(6.3, 2.7))
ax.axvspan(1979.5, 2008, color="C4", alpha=0.15)
ax.bar(early_years, early_chances, color="C1", label="truncated units")
ax.bar(late_years, late_chances, color="C0", label="units seen from new")
ax.set(xlabel="Year of installation", ylabel="Chance within its group", xlim=(1958, 2008))
ax.legend(loc="upper right")
chapter.figure(fig, "design", "When the simulated units are installed. The records cover the shaded years.")

# %% [markdown]
# A unit gets a year and a lifetime. If it fails before 1980 the records never hear of it, so we throw it away
# and draw another, year and all.
#
# <!-- slide: Copy the way in which the data came to be
# @figure design
# @notes 3
# Take one orange unit, from 1962: it enters at age 18 and is censored at 46. Ask for the same two ages for a blue
# unit from 1990: 0 and 18. The calendar makes both the truncation and the censoring.
# -->
# <!-- slide: Question: a unit from 1962 draws a life of 10 years
# What should the simulator do with it?
#
# 1. Record a failure at age 10.
# 2. Record it as left-censored at age 18.
# 3. Throw it away.
# @pause
# **Throw it away.** The real records would never have heard of it.
# @notes 3
# Take a vote. The second answer is the bulbs of chapter 01, where we could count the dead. A simulator that knows
# more than the real records flatters the estimator.
# -->


# %%
def draw_unit(years, chances, mu, sigma, rng):
    while True:
        year = rng.choice(years, p=chances)
        life = rng.lognormal(mu, sigma)
        if year + life > 1980:
            return year, life


# %% [markdown]
# The calendar then decides what we see. A unit enters at age $1980 - \text{year}$, if that is positive, and is
# censored at age $2008 - \text{year}$.


# %%
def observe(year, life):
    entry = np.maximum(1980 - year, 0)
    limit = 2008 - year
    time, event = np.minimum(life, limit), life <= limit
    return ll.Lifetimes(time, event, entry)


def draw_fleet(mu, sigma, n, truncated, rng):
    early = round(n * truncated)
    units = [draw_unit(early_years, early_chances, mu, sigma, rng) for _ in range(early)]
    units += [draw_unit(late_years, late_chances, mu, sigma, rng) for _ in range(n - early)]
    return observe(*np.array(units).T)


# %% [markdown]
# Test a simulator before you use it. On one huge fleet a fit should find the truth, which for us is
# $\mu = 3.5$ and $\sigma = 0.5$. And the fleet should look like one from the library's `simulate_fleet`.
#
# <!-- slide: The calendar decides what we see
# Draw a year and a life until the unit reaches 1980. Then:
# @code observe 2 3 4
# @notes 3
# A click each: the age at entry, the age in 2008, and the censoring. There the true life goes in, and only the
# smaller of life and limit comes out.
# -->


# %%
def describe(fleet):
    fit = ll.fit(fleet, "lognormal")
    units = pd.DataFrame({"share censored": 1 - fleet.event, "mean entry age": fleet.entry})
    columns = {"value": [*fit.params, *units.mean()], "error": [*fit.se, *units.sem()]}
    return pd.DataFrame(columns, index=["μ", "σ", *units])


# %% [markdown]
# We describe one fleet from each simulator.

# %%
ours = describe(draw_fleet(3.5, 0.5, 20_000, 0.3, rng))
theirs = describe(ll.simulate_fleet("lognormal", 3.5, 0.5, n=20_000, truncated=0.3, seed=rng))
tested = pd.DataFrame({"draw_fleet": ours["value"], "ll.simulate_fleet": theirs["value"]})
tested["error of each"] = ours["error"]
assert np.all(np.abs(ours["value"] - theirs["value"]) < 7 * ours["error"])
chapter.table(tested, "simulator", "Two simulated fleets of 20,000 units, and a standard error.", 3)

# %% [markdown]
# Both find the truth, and they differ only by chance: a gap between two fleets of up to three such errors is ordinary.
#
# <!-- slide: Test the simulator on one huge fleet
# @table simulator
# @notes 2
# The truth is 3.5 and 0.5. A miss of many standard errors would be a bug, in the simulator or in the fit.
# Note that well over half the units are censored.
# -->
#
# ## The loop
#
# A study is a loop: simulate, fit, record. Each pass is a <dfn>replicate</dfn>, and there are $R$ of them. We use fleets
# of 100 units, 30% of them truncated.


# %%
def simulation_loop(replicates, rng):
    rows = []
    for _ in range(replicates):
        fleet = draw_fleet(3.5, 0.5, 100, 0.3, rng)
        fit = ll.fit(fleet, "lognormal")
        rows.append([fit.params.iloc[0], fit.se.iloc[0]])
    return pd.DataFrame(rows, columns=["estimate", "se"])


# %% [markdown]
# The generator is made once, outside the loop. Seeded afresh inside it, it would give the same fleet every time.
#
# <!-- slide: A study is a loop: simulate, fit, record
# Each of the $R$ passes is a **replicate**.
# @code simulation_loop 4 5 6-7
# @notes 3
# One row a replicate. Record the raw results and summarise afterwards, so that a new question needs no new run.
# Ask what would happen if the generator were seeded inside the loop: one fleet, R times.
# -->

# %%
loop = simulation_loop(replicates // 2, rng)
print(loop.head(3).round(3))

# %% [markdown]
# Each row is what one analyst with one fleet would report: an estimate of $\mu$ and its standard error. Only we
# see them all, and we know the truth. The usual 90% <dfn>Wald interval</dfn> is the estimate plus or minus 1.645
# standard errors, so we can also tell which analysts' intervals hold it.

# %%
reach = norm.ppf(0.95)
loop["error"] = loop["estimate"] - 3.5
loop["covered"] = loop["error"].abs() < reach * loop["se"]
so_far = loop[["estimate", "covered"]].expanding().mean()  # means of the first 1, 2, 3, ... rows
print(so_far.tail(1).round(3))

# %% [markdown]
# Those are the mean estimate and the share covered, after all the replicates.
# <span class="on-screen">Watch them settle as the estimates pile up.</span>


# %% jupyter={"source_hidden": true}
def draw_pile(fleets=replicates // 2):
    """Estimates of μ from simulated fleets pile up. On the right are the latest fleets' 90% intervals."""
    seen, now = loop.iloc[:fleets], so_far.iloc[fleets - 1]
    fig, (left, right) = plt.subplots(1, 2, sharex=True)
    left.hist(seen["estimate"], np.arange(3.2, 3.86, 0.025))
    left.set(title=f"Mean so far {now['estimate']:.3f}", ylabel="Fleets", ylim=(0, 0.2 * len(loop) + 3))
    latest = seen.tail(25).reset_index(drop=True)
    for holds, style in (True, {"fmt": "oC0"}), (False, {"fmt": "XC1", "ms": 7}):
        rows = latest[latest["covered"] == holds]
        if len(rows):
            right.errorbar(rows["estimate"], rows.index + 1, xerr=reach * rows["se"], lw=1.2, **style)
    right.set(title=f"{now['covered']:.1%} covered so far", ylabel="The latest 25 fleets", ylim=(0, 26))
    for ax in left, right:
        ax.axvline(3.5, color="black", ls="--", lw=1)
        ax.set(xlabel="μ (log years)", xlim=(3.1, 3.95))
    return fig


chapter.slider(draw_pile, fleets=sorted({round(count) for count in np.geomspace(2, len(loop), 5)}))

# %% [markdown]
# The pile of estimates does not get narrower as it grows: its width belongs to the estimator. More replicates only
# show it more exactly.
#
# <!-- slide: The estimates pile up round the truth
# @slider draw_pile
# @notes 4
# Play it from the start. The dashed line is the truth and the crosses are intervals that miss. Have them watch the
# two titles, which wander at first and then settle. The pile's width does not change: n sets that, not R.
# -->
#
# ## Every result has an error
#
# Three numbers sum up the pile.

# %% [markdown] tags=["sheet"]
# The <dfn>bias</dfn> of an estimate $\hat\mu$ is its mean error, $E[\hat\mu - \mu]$. Its
# <dfn>mean squared error</dfn> (MSE) is $E[(\hat\mu - \mu)^2]$. An interval's <dfn>coverage</dfn> is the chance that
# it holds the truth.
#
# We estimate each by a mean over $R$ simulated replicates: of errors, of squared errors, or of zeros and ones. So
# each has a <dfn title="Monte Carlo error">Monte Carlo standard error</dfn>, $s/\sqrt{R}$, where $s$ is the
# standard deviation of what was averaged. For a share $p$, that is about $\sqrt{p (1 - p)/R}$.

# %% [markdown]
# Add and subtract $E[\hat\mu]$ inside the MSE's square, and the cross term has mean zero, so
#
# $$\text{MSE} = \operatorname{Var}(\hat\mu) + \text{bias}^2.$$
#
# <!-- slide: Error is scatter plus bias
# Write $b = E[\hat\mu] - \mu$ for the bias.
# $$\text{MSE} = E[(\hat\mu - \mu)^2] = E[(\hat\mu - E[\hat\mu] + b)^2]$$
# @pause
# $$= \operatorname{Var}(\hat\mu) + 2 b \, E[\hat\mu - E[\hat\mu]] + b^2$$
# @pause
# $$= \operatorname{Var}(\hat\mu) + b^2$$
# @notes 3
# In the pile, the variance is the width and the bias is the distance from its centre to the dashed line. A bias of
# a tenth of the standard deviation adds just one per cent to the MSE.
# -->
# <!-- slide: A simulated result is an estimate too
# Bias, MSE and coverage are all means over $R$ independent replicates.
# @pause
# So each has a **Monte Carlo standard error**,
# $$s / \sqrt{R}$$
# @pause
# For a share $p$, the values are zeros and ones:
# $$\sqrt{p (1 - p) / R}$$
# @notes 3
# Here s is the standard deviation of whatever was averaged. Keep two errors apart: the estimator's, which n sets,
# and our study's, which R sets.
# -->

# %%
measures = pd.DataFrame({"bias": loop["error"], "MSE": loop["error"] ** 2, "coverage": 1.0 * loop["covered"]})
summary = pd.DataFrame({"value": measures.mean(), "Monte Carlo error": measures.std() / np.sqrt(len(loop))})
chapter.table(summary, "summary", "The estimate of μ and its 90% interval, on simulated fleets of 100.", 4)

# %% [markdown]
# The squared bias is a negligible part of the MSE. Read each value with its error: a digit smaller than the error
# is noise, and a gap of up to two errors is ordinary, such as one between the coverage and its promise.
# Two independent studies of this size differ by chance with standard error $\sqrt{2} \, s/\sqrt{R}$, so do not
# expect to match a published table's last digits.
#
# <!-- slide: Report each result with its Monte Carlo error
# @table summary
# @notes 2
# For each row ask how many digits mean anything. Is the bias more than two errors from zero? Is the coverage
# more than two from 0.9?
# -->
# <!-- slide: Question: is this interval broken?
# In 100 replicates, a 90% interval covers 86 times.
# @pause
# $$\sqrt{0.9 \times 0.1 / 100} = 0.03$$
# We cannot tell: 0.86 is within two errors of 0.9.
# @pause
# An error of 0.01 needs 900 replicates.
# @notes 3
# Let them compute before you click. The moral is to choose R from the error that you can bear, before the run.
# -->
#
# ## Several designs at once
#
# A <dfn title="design, of a simulation">design</dfn> is one choice of truth, size and truncation.
# `ll.run_study` is our loop with the bookkeeping added:
# it runs several designs, fits each fleet in several ways, and records a fit that fails instead of stopping. For
# each design it wants a function from a generator to a fleet, and a list of (family, method) pairs.


# %%
def simulate(rng, family, mu, sigma, n):
    return ll.simulate_fleet(family, mu, sigma, n=n, truncated=0.3, seed=rng)


# %% [markdown]
# We keep the truth, try three sizes, and fit each fleet by three algorithms of chapter 04: safe Newton (the
# library's `"newton"`), plain Newton and EM1 (`"em-taylor"`).

# %%
sizes = [25, 100, 400]
fits = [("lognormal", "newton"), ("lognormal", "plain-newton"), ("lognormal", "em-taylor")]
designs = {n: (partial(simulate, family="lognormal", mu=3.5, sigma=0.5, n=n), fits) for n in sizes}
study = ll.run_study(designs, replicates, tol=tol, seed=seed, workers=workers, progress=chapter.live)
study = study.rename(
    columns={"design": "n", "intercept": "μ", "sigma": "σ", "se_intercept": "se_μ", "se_sigma": "se_σ"}
)

# %% [markdown]
# The warning is welcome: failed fits are part of the result. The study has one row a fit.

# %%
shown = ["n", "replicate", "method", "converged", "iterations", "μ", "σ", "se_μ"]
chapter.table(study[shown].head(6).set_index("n"), "rows", "The study's first two fleets.")

# %% [markdown]
# ### Count the failures first
#
# The mean of the column `converged` is the share of fits that succeeded.

# %%
failed = 100 * (1 - study.pivot_table("converged", index="n", columns="method"))
failed["largest error"] = np.sqrt(failed * (100 - failed) / replicates).max(axis=1)
caption = "Fits that failed, in per cent, with the largest Monte Carlo error in each row."
chapter.table(failed.rename_axis(columns=None), "failures", caption, 1)

# %% [markdown]
# Plain Newton fails on some small fleets. It is tempting to drop those and summarise the rest. But are they a
# fair sample? Safe Newton has fitted the same fleets, so we can look.
#
# <!-- slide: Count the failures first
# Per cent of fits that failed, by the size of the fleet:
# @table failures
# @notes 2
# This is our loop run by ll.run_study, on three sizes, with three algorithms on each fleet. The method called
# newton is the safe one, and em-taylor is EM1. Ask what they would do with the failed rows.
# -->

# %%
small = study[study["n"] == 25].pivot(index="replicate", columns="method", values=["σ", "censored"])
lost = small["σ", "plain-newton"].isna().rename("plain Newton failed")
by_safe = pd.DataFrame({"mean σ": small["σ", "newton"], "share censored": small["censored", "newton"]})
dropped = by_safe.groupby(lost).mean()
dropped[["error of σ", "error of share"]] = by_safe.groupby(lost).sem()
chapter.table(dropped, "dropped", "Safe Newton on the fleets of 25 units, with Monte Carlo errors.", 3)

# %% [markdown]
# They are not. Plain Newton fails on heavily censored fleets whose $\hat\sigma$ is far too small. What would
# dropping those do to its MSE?
#
# <!-- slide: The fits that fail are not a fair sample
# Safe Newton's estimates of $\sigma$, whose truth is 0.5:
# @table dropped
# @notes 3
# Plain Newton fails on fleets that give poor estimates of σ. Drop those, and the fragile algorithm seems the more
# accurate. It is truncation again, this time in our own study.
# -->

# %%
squared_errors = (small["σ", "newton"] - 0.5) ** 2
for label, some in ("kept", squared_errors[~lost]), ("dropped", squared_errors[lost]):
    print(f"MSE of σ on the {len(some)} fleets {label}: {some.mean():.4f} ± {some.sem():.4f}")

# %% [markdown]
# The dropped fleets have the larger errors, so without them the fragile method would look *more* accurate than
# the one that works. We therefore judge the estimator by safe Newton.
#
# ### Bias and error
#
# These are the summaries of our own loop, now for each size and for both parameters.

# %%
truth = pd.Series({"μ": 3.5, "σ": 0.5})
safe = study[(study["method"] == "newton") & study["converged"]].set_index("n")
errors = safe[["μ", "σ"]] - truth
bias, bias_error = errors.groupby("n").mean(), errors.groupby("n").sem()  # sem is s/√R
root_mse = np.sqrt((errors**2).groupby("n").mean())
root_mse_error = (errors**2).groupby("n").sem() / (2 * root_mse)  # by the delta method
for label, value, error in ("bias of ", bias, bias_error), ("root MSE of ", root_mse, root_mse_error):
    print((value.map("{:.3f} ± ".format) + error.map("{:.3f}".format)).add_prefix(label))

# %% [markdown]
# The root of the MSE is a typical error, in the parameter's own units.

# %% jupyter={"source_hidden": true}
fig, axes = plt.subplots(1, 2, sharey=True)
for ax, name in zip(axes, ["μ", "σ"]):
    ax.errorbar(sizes, root_mse[name], 2 * root_mse_error[name], fmt="s-", capsize=3, label="root MSE")
    ax.errorbar(sizes, bias[name], 2 * bias_error[name], fmt="o--", capsize=3, label="bias")
    ax.axhline(0, color="0.5", lw=1)
    ax.set(title=f"Estimating {name}", xlabel="Units in the fleet", xscale="log")
    ax.set_xticks(sizes, sizes)
    ax.minorticks_off()
axes[0].set_ylabel("Error (log years)")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
chapter.figure(fig, "accuracy", "The MLEs on simulated lognormal fleets, ± 2 Monte Carlo errors.")

# %% [markdown]
# Four times the units about halve the error, as the $1/\sqrt{n}$ law says. At every size the bias is small
# beside it.
#
# <!-- slide: Four times the units halve the error
# @figure accuracy
# @notes 2
# The sizes go up by fours. The bias is small beside the scatter even at 25 units, so correcting it would buy little.
# -->
#
# ### Compare on the same fleets
#
# Does EM1 give the same estimates as Newton? Both fitted each fleet, so we can take the difference fleet by
# fleet. The luck of the fleet then cancels. This is the method of <dfn>common random numbers</dfn>.

# %%
paired = study[study["n"] == 100].pivot(index="replicate", columns="method", values="μ")
gap = paired["em-taylor"] - paired["newton"]
separate = np.sqrt(paired["em-taylor"].sem() ** 2 + paired["newton"].sem() ** 2)
pairing = {
    "EM1 minus Newton": gap.mean(),
    "error, same fleets": gap.sem(),
    "error, separate fleets": separate,
}
chapter.table(pd.DataFrame({"μ": pairing}), "pairing", "A mean difference and its Monte Carlo error.", 5)

# %% [markdown]
# EM1's estimates are lower, because it stops short (chapter 04). The gap is too small to matter, and two separate
# studies of this size could not have found it. Pairing finds it beyond doubt.
#
# <!-- slide: Compare methods on the same fleets
# @table pairing
# The luck of the fleet cancels from the difference.
# @notes 3
# Compare the gap with each error in turn. It is EM stopping short of the maximum. It is certainly real, and it is
# far too small to matter: those are two different questions.
# -->
#
# ### Do the intervals cover?
#
# We try the 90% Wald interval for each parameter. For $\sigma$ we also try one built on $\log \sigma$, whose
# standard error is that of $\hat\sigma$ divided by $\hat\sigma$.

# %%
covered = pd.DataFrame(index=safe.index)
covered["μ"] = errors["μ"].abs() < reach * safe["se_μ"]
covered["σ"] = errors["σ"].abs() < reach * safe["se_σ"]
covered["log σ"] = np.log(safe["σ"] / truth["σ"]).abs() < reach * safe["se_σ"] / safe["σ"]
coverage, coverage_error = 100 * covered.groupby("n").mean(), 100 * covered.groupby("n").sem()
print(coverage.map("{:.1f} ± ".format) + coverage_error.map("{:.1f}".format))
gained = (100 * covered["log σ"] - 100 * covered["σ"]).loc[25]
print(f"on the same fleets of 25, log σ gains {gained.mean():.1f} ± {gained.sem():.1f} points over σ")

# %% [markdown]
# Those are percentages, with their Monte Carlo errors.

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots()
for name, nudge, marker in zip(coverage, [0.92, 1, 1.08], "os^"):
    places = nudge * np.array(sizes)
    ax.errorbar(
        places, coverage[name], 2 * coverage_error[name], fmt=marker, ms=7, capsize=3, label=f"on {name}"
    )
ax.axhline(90, color="black", ls="--", lw=1, label="promised")
ax.set(xlabel="Units in the fleet", ylabel="Coverage (%)", xscale="log")
ax.set_xticks(sizes, sizes)
ax.minorticks_off()
fig.legend(loc="outside upper center", ncols=4)
chapter.figure(fig, "coverage", "Coverage of 90% Wald intervals on simulated fleets, ± 2 Monte Carlo errors.")

# %% [markdown]
# In large fleets all three are near their promise; among so many bars, one may miss it by chance. In small fleets
# the interval on $\sigma$ falls short, because a $\hat\sigma$ that is too small also reports too small an error.
# Working on $\log \sigma$ tends to recover some of the loss, and is what the library does.
#
# <!-- slide: Wald intervals need enough failures
# @figure coverage
# @notes 3
# A fleet of 25 has about ten failures. A small estimate of σ comes with a small standard error, so it misses
# twice over. Check the bars before anyone reads meaning into the differences at 400.
# -->
#
# Does the algorithm matter? Shiu's study reports that EM's 90% intervals for $\mu$ cover about 95% of the time,
# and Newton's 90%. Our EM1 takes its standard errors from Louis's identity, and Newton from the Hessian.

# %%
se = study[study["n"] == 100].pivot(index="replicate", columns="method", values="se_μ")
ratio = se["em-taylor"] / se["newton"]
print(f"EM1's standard error over Newton's: from {ratio.min():.2f} to {ratio.max():.2f}")

# %% [markdown]
# On every fleet they are nearly equal, and the little that is left comes from stopping short. Louis's identity
# gives the observed information exactly, so at the same maximum the two intervals are the same. The wider
# intervals cannot be a property of EM. They must come from how the variances were computed, which Shiu does not
# say. When a simulation contradicts a theorem, examine the simulation. Exercises 5.2 and 5.6 go with this
# sitting.
#
# <!-- slide: Question: can EM's intervals be wider than Newton's?
# A study reports that 90% intervals for $\mu$ cover 90% with Newton, and 95% with EM.
#
# Is EM more cautious?
# @pause
# No. Both reach the same maximum, and Louis's identity gives the same information as the Hessian.
#
# The difference must lie in how the variances were computed.
# @notes 3
# The study is Shiu's, with 1,000 replicates, so this is not Monte Carlo error. In our study the two standard errors
# agree on every fleet. An interval belongs to the likelihood, not to the road up it.
# -->
# <!-- slide: What to remember
# - Simulate the way in which the data came to be, and test the simulator.
# - Put a Monte Carlo error on every result.
# - Count the failed fits: they are not a fair sample.
# - Compare methods on the same samples.
# @notes 1
# Set exercises 5.2 and 5.6. So far we have always fitted the true family. Next time we shall not know it.
# -->

# %% [markdown] tags=["master-only"]
# [The replication](sources/ltrc-slides.ipynb) runs the whole study of Shiu's slides, and sets it beside their
# Tables 1 to 9. The wide EM intervals are in Table 2.

# %% [markdown]
# ## Choosing a family
#
# So far we have fitted the true family. In the second sitting we do not know it. Why not take the family with the
# highest maximised log-likelihood $\hat\ell$? Because $\hat\ell$ flatters a model, whose parameters were tuned
# to these very data. We can measure the flattery: score a fleet with its own estimates, and then with those from
# another fleet.
#
# <!-- slide: Recap: three families, and a likelihood's top
# @sitting Choosing a family
# - A life $T$ outlasts $t$ with chance $S(t)$. Its log has location $\mu$ and scatter $\sigma$.
# - The **lognormal**; the **Weibull**, with scale $\eta = e^\mu$ and shape $\kappa = 1/\sigma$; the
#   **exponential**, with $\kappa = 1$.
# - Unit $i$ of $n$ enters at age $\tau_i$ and leaves at $t_i$.
# - A family has $p$ parameters $\theta$. Its log-likelihood $\ell$ has the top $\hat\ell$ at $\hat\theta$, and
#   the curvature $I$, the information.
# - In large samples $\hat\theta$ is normal round the truth, with covariance $I^{-1}$.
# @notes 2
# The last line is all the theory that we need today. Remind them that every simulated result has its own error.
# -->
# <!-- slide: Question: why not take the highest likelihood?
# The exponential is the Weibull with shape 1. Suppose that the exponential is true.
#
# How often does the Weibull have the higher maximised likelihood?
# @pause
# **Always.** It can copy the exponential, and then tune its shape to the noise.
# @notes 3
# Expect "half the time". A maximum over a larger set cannot be lower. So a fair contest must charge for parameters,
# and we now work out the price.
# -->


# %%
def optimism(family, mu, sigma, rng):
    fleet = simulate(rng, family, mu, sigma, 100)
    other = simulate(rng, family, mu, sigma, 100)
    own = ll.fit(fleet, family).loglik
    borrowed = ll.fit(other, family).params
    honest = ll.log_likelihood(fleet, family, borrowed).value
    return own - honest


# %% [markdown]
# We try it on three truths, each as $(\mu, \sigma)$. The exponential has a mean life of 30 years, and the Weibull
# a scale of 35 years and a shape of 3.

# %%
truths = {"exponential": (np.log(30), 1), "weibull": (np.log(35), 1 / 3), "lognormal": (3.5, 0.5)}
flattery = pd.DataFrame(columns=["mean optimism", "Monte Carlo error"])
for family, (mu, sigma) in truths.items():
    values = pd.Series([optimism(family, mu, sigma, rng) for _ in range(replicates // 3)])
    flattery.loc[family] = [values.mean(), values.sem()]
chapter.table(flattery, "optimism", "How much a fit flatters itself, on simulated fleets of 100 units.", 2)

# %% [markdown]
# Allowing for those errors, the <dfn>optimism</dfn> is about 1 for the exponential and 2 for the others.
# That is the number of parameters, $p$, and here is why.
#
# Let $\theta$ be the truth and $I$ the information, and write $\ell^*$ for the log-likelihood to be expected on
# *fresh* data. We would like to know $\ell^*(\hat\theta)$. It falls short of $\ell^*(\theta)$ by the
# <dfn>Kullback-Leibler divergence</dfn> of the fit from the truth. Split the optimism into a gain, luck and a loss:
#
# $$\ell(\hat\theta) - \ell^*(\hat\theta) = [\ell(\hat\theta) - \ell(\theta)] + [\ell(\theta) - \ell^*(\theta)] + [\ell^*(\theta) - \ell^*(\hat\theta)].$$
#
# 1. Near its top at $\hat\theta$, $\ell$ is a parabola with curvature $I$. So the gain is about $q/2$, where
#    $q = (\hat\theta - \theta)^\top I (\hat\theta - \theta)$.
# 2. The luck has mean zero. The truth was tuned to nothing, so it expects the same score on any sample.
# 3. $\ell^*$ has about the same curvature as $\ell$, but its top is at $\theta$. So the loss is about $q/2$ too.
#
# With one parameter, $q$ is the square of the estimate's error, counted in standard errors, and has mean 1. With
# $p$, the error is normal with covariance $I^{-1}$, so $q$ is a sum of $p$ such squares: a $\chi^2_p$ variable, with
# mean $p$. The mean optimism is $p/2 + 0 + p/2$.
# <span class="on-screen">Move the estimate, and watch the gain and the loss grow together.</span>


# %% jupyter={"source_hidden": true}
def draw_optimism(error=1.0):
    """A sketch for one parameter. Tuning gains as much on our own data as it loses on fresh data."""
    x, gain = np.linspace(-3, 3, 100), error**2 / 2
    fig, ax = plt.subplots()
    ax.plot(x, gain - (x - error) ** 2 / 2, label="on our own data")
    ax.plot(x, -(x**2) / 2, "--", label="expected on fresh data")
    ax.vlines([error, error], 0, [gain, -gain], ["C0", "C1"], lw=5)
    ax.axhline(0, color="0.5", lw=1)
    ax.set(xlabel="Distance from the truth (standard errors)", ylabel="Log-likelihood, less the truth's")
    ax.set(xlim=(-3, 3), ylim=(-3, 3), title=f"An estimate {error:g} away gains {gain:g} and loses {gain:g}")
    ax.legend(loc="upper left")
    return fig


chapter.slider(draw_optimism, error=[0.0, 1.0, 1.5, 2.0])

# %% [markdown]
# So $\hat\ell - p$ is a fair score, provided that the sample is large and the family near the truth. Akaike (1974)
# multiplies it by $-2$, which gives <dfn title="AIC">Akaike's information criterion</dfn>,
#
# $$\text{AIC} = -2 \hat\ell + 2 p.$$
#
# <!-- slide: Measure how much a fit flatters itself
# @code optimism 2-3 4 5-6 7
# @notes 2
# One fleet is scored twice: with estimates tuned to it, and with estimates from a stranger. The second is what we
# could expect when we predict.
# -->
# <!-- slide: The flattery is the number of parameters
# @table optimism
# @notes 2
# Show the table and let the room guess the rule before you say it. The exponential has one parameter, the
# others two. The rule is for large samples. Read each mean with its error.
# -->
# <!-- slide: Tuning gains here what it loses there
# @slider draw_optimism
# @notes 2
# Two parabolas of one shape, with tops at the estimate and at the truth. The upper bar is the gain that we see, and
# the lower the loss that we do not. Move the estimate: they stay equal.
# -->
# <!-- slide: AIC subtracts the flattery
# With $\theta$ the truth, the gain and the loss are each about $q/2$, where
# $$q = (\hat\theta - \theta)^\top I (\hat\theta - \theta)$$
# @pause
# $\hat\theta$ has covariance $I^{-1}$, so $q$ is a sum of $p$ squared standard normals:
# $$E[\text{gain} + \text{loss}] = E[q] = p$$
# @pause
# So $\hat\ell - p$ is a fair score. Multiply by $-2$:
# $$\text{AIC} = -2 \hat\ell + 2 p$$
# @notes 4
# Do p = 1 first: q is the squared error over its variance, so its mean is 1. The loss is the Kullback-Leibler
# divergence of the fit from the truth. All this assumes a large sample, and a family near the truth.
# -->
#
# Schwarz (1978) asks instead how probable the data are under each family, averaging the likelihood over a prior
# for its parameters. That average is about the peak's height times its width, and the width shrinks as
# $1/\sqrt{n}$ for each parameter. So it is $e^{\hat\ell} n^{-p/2}$, up to a factor that does not grow with $n$.
# This is <dfn>Laplace's approximation</dfn>, and minus twice its logarithm is the
# <dfn title="BIC">Bayesian information criterion</dfn>,
#
# $$\text{BIC} = -2 \hat\ell + p \log n.$$
#
# For both, smaller is better and only differences matter. Every $\hat\ell$ must be for the same data on the same
# scale, with all its constants. If $\Delta$ is a family's AIC minus the best one, its <dfn>AIC weight</dfn> is
# $e^{-\Delta/2}$, scaled so that the weights add up to 1. Read it as that family's share of the evidence: roughly,
# the chance that it predicts best *of those compared*. Weights of 0.75 and 0.25 are odds of only three to one, and
# a weight of 1 does not say that a family fits.
#
# <!-- slide: BIC asks how probable the data are
# Average the likelihood over a prior for the parameters:
# $$P(\text{data}) = \int e^{\ell(\theta)} \, \text{prior}(\theta) \, d\theta$$
# @pause
# That is about the peak's height, times a width of order $1/\sqrt{n}$ for each parameter:
# $$P(\text{data}) \approx \text{constant} \times e^{\hat\ell} \, n^{-p/2}$$
# @pause
# $$\text{BIC} = -2 \hat\ell + p \log n$$
# @notes 3
# The prior goes into the constant, which we drop. From n = 8 on, log n is above 2, so BIC charges more than AIC.
# -->


# %%
def criteria(data):
    table = pd.DataFrame(columns=["aic", "bic"])
    for family in "exponential", "weibull", "lognormal":
        fit = ll.fit(data, family)
        p, n = len(fit.params), len(data.time)
        table.loc[family] = [-2 * fit.loglik + 2 * p, -2 * fit.loglik + p * np.log(n)]
    return table


# %% [markdown]
# The weights need only the column of AICs.


# %%
def aic_weights(aic):
    support = np.exp(-(aic - aic.min()) / 2)
    return support / support.sum()


# %% [markdown]
# We try both on one simulated Weibull fleet, beside the library's `compare`.

# %%
example = ll.simulate_fleet("weibull", np.log(35), 1 / 3, n=50, seed=seed)
ranking = ll.compare(example)
by_hand = criteria(example).loc[ranking.index]
assert np.allclose(by_hand, ranking[["aic", "bic"]])
assert np.allclose(aic_weights(by_hand["aic"]), ranking["aic_weight"])
chapter.table(ranking, "one_choice", "Three families fitted to one simulated Weibull fleet of 50 units.", 2)

# %% [markdown]
# The library agrees with us. The exponential is far behind. Between the other two, fifty units seldom
# settle the matter, and they may well favour the wrong one.
#
# <!-- slide: One fleet of 50 leaves room for doubt
# @table one_choice
# With $\Delta$ an AIC minus the best, the weights are $e^{-\Delta/2}$, scaled to add up to 1.
# @notes 2
# The truth is Weibull. Only the differences Δ mean anything. Ask how much they would bet on the winner.
# -->
#
# ### How often is the choice right?
#
# That is a question for a simulation. We take the three truths at the three sizes, and fit all three families to
# each fleet. The differences that we are after are large, so a quarter of the replicates will do.

# %%
fits = [(family, "newton") for family in truths]
designs = {}
for family, (mu, sigma) in truths.items():
    for n in sizes:
        designs[family, n] = partial(simulate, family=family, mu=mu, sigma=sigma, n=n), fits
rounds = replicates // 4
contest = ll.run_study(designs, rounds, seed=seed, workers=workers, progress=chapter.live)

# %% [markdown]
# On each fleet the family with the smallest criterion wins. One that has no maximum there cannot win.


# %%
def choices(criterion):
    """For each design, the per cent of fleets on which each family wins."""
    shares = {}
    for design, rows in contest.groupby("design", sort=False):
        scores = rows.pivot(index="replicate", columns="family", values=criterion)
        winners = scores.idxmin(axis=1)
        shares[design] = {family: 100 * np.mean(winners == family) for family in truths}
    return pd.DataFrame(shares).T.rename_axis(["truth", "n"])


# %% [markdown]
# In these tables a row is a design and a column is a choice.

# %%
chosen = {"AIC": choices("aic"), "BIC": choices("bic")}
chapter.table(chosen["AIC"], "aic", "The family that AIC chooses, in per cent of simulated fleets.", 0)
chapter.table(chosen["BIC"], "bic", "The family that BIC chooses, in per cent of simulated fleets.", 0)

# %% [markdown]
# Each entry is a share, so we know its Monte Carlo error.

# %%
chosen_error = {name: np.sqrt(table * (100 - table) / rounds) for name, table in chosen.items()}
print(f"the largest error is {max(table.max(axis=None) for table in chosen_error.values()):.1f} points")

# %% [markdown]
# The figure keeps only the right choices.

# %% jupyter={"source_hidden": true}
fig, axes = plt.subplots(1, 3, sharey=True)
for ax, family in zip(axes, truths):
    for name, style in ("AIC", "o-"), ("BIC", "s--"):
        right, error = chosen[name].loc[family][family], chosen_error[name].loc[family][family]
        ax.errorbar(sizes, right, 2 * error, fmt=style, label=name)
    ax.set(title=f"Truth: {family.capitalize()}", xlabel="Units in the fleet", xscale="log")
    ax.set_xticks(sizes, sizes)
    ax.minorticks_off()
axes[0].set_ylabel("True family chosen (%)")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
chapter.figure(fig, "selection", "How often each criterion finds the true family, ± 2 Monte Carlo errors.")

# %% [markdown]
# The lognormal and the Weibull have two parameters each, so AIC and BIC put them in the same order, and it takes a
# few hundred units to tell them apart reliably. The criteria part ways when the exponential is true. As the fleets
# grow the lognormal drops out of the contest, but AIC goes on preferring the Weibull in a share that never dies away
# (exercise 5.1), while BIC learns to stop. AIC aims to predict well, and BIC to name the truth: BIC is
# <dfn title="consistency, of a criterion">consistent</dfn>, and AIC is not.
#
# <!-- slide: BIC finds a simple truth more often than AIC
# @figure selection
# @notes 3
# Start with the two panels on the right: telling a Weibull from a lognormal takes hundreds of units. Then the
# left: AIC rises only because the lognormal drops out, and larger fleets would not take it to 100%.
# -->
# <!-- slide: Question: will more data cure AIC?
# The exponential is true. Twice the Weibull's gain in $\hat\ell$ is then about $\chi^2_1$, whatever $n$ is.
#
# With a million units, does AIC stop choosing the Weibull? Does BIC?
# @pause
# AIC does not. Neither the gain nor the charge changes with $n$.
# @pause
# BIC does, because its charge grows.
# @notes 3
# Leave the two probabilities to exercise 5.1. AIC is not broken: a Weibull with a shape near 1 predicts nearly as
# well as the truth, and prediction is all that AIC cares about.
# -->
#
# ## Real data
#
# We take two sets:
#
# - the **RTE power transformers** of chapter 04, which their publisher describes as example data;
# - **Channing House** (Hyde 1980), real records of the residents of a retirement home. People enter at an
#   advanced age and many were alive when the study ended, so these data are LTRC too.

# %%
transformers = ll.read_lifetimes(f"{data_dir}/power_transformer.csv")
try:
    ll.read_lifetimes(f"{data_dir}/channing.csv")
except ll.DataError as error:
    print(error)

# %% [markdown]
# The library will not guess about a resident who leaves before arriving. We drop that record ourselves,
# together with the stays of length zero, which say nothing, and convert months to years.

# %%
records = pd.read_csv(f"{data_dir}/channing.csv")
kept = records[records["time"] > records["entry"]]
channing = ll.Lifetimes(kept["time"] / 12, kept["event"], kept["entry"] / 12, covariates=kept[["sex"]])
print(f"{len(records) - len(kept)} records dropped. {channing}")

# %% [markdown]
# Every resident is truncated. Now we rank the families on both sets.

# %%
datasets = {"Transformers": transformers, "Channing House": channing}
rankings = pd.concat({name: ll.compare(data) for name, data in datasets.items()})
chapter.table(rankings, "families", "The families compared on both data sets.", 2)

# %% [markdown]
# The Weibull wins on both, overwhelmingly for the transformers. That is no law of transformers. Shiu fitted the same
# families to 286 from a US company, with 39 failures, and there the *lognormal* won. These are the AICs reported:
#
# <!-- slide: The Weibull wins on both data sets
# @table families
# @notes 2
# Channing House is a retirement home: people enter late in life, and many outlive the study. Read only the last
# columns. One verdict is overwhelming and the other is not. On Shiu's transformers the lognormal won, but barely.
# -->

# %%
reported = pd.DataFrame({"aic": {"lognormal": 470.04, "exponential": 470.67, "weibull": 472.29}})
reported["aic_weight"] = aic_weights(reported["aic"])
chapter.table(reported, "another_fleet", "Shiu's AICs for 286 other transformers, with their weights.", 2)

# %% [markdown]
# With so few failures, no family is ruled out. Those units are a subset of the 710 studied by Hong, Meeker and
# McCalley (2009), of which Shiu says that 62 had failed. A copy of the 710 is in the R package SPREDA, as
# `testdata`. It has only 55 failures, so it may be another version, and we could not identify the subset in it.
#
# ## Does the winner fit?
#
# The best of three may still be bad, so we compare it with an estimate that assumes no family. To outlive age $t$,
# a unit must get past each failure age $t_j$ up to $t$. If $d_j$ units fail at $t_j$ out of the $n_j$ *at risk*,
# the chance of getting past it is about $1 - d_j/n_j$. Multiplying gives the
# <dfn>product-limit estimate</dfn>, or <dfn>Kaplan-Meier estimate</dfn> (1958),
#
# $$\hat S(t) = \prod_{t_j \le t} \left( 1 - \frac{d_j}{n_j} \right).$$
#
# A unit is in the <dfn>risk set</dfn> if it entered before $t_j$ and has not yet left. That is all that truncation and
# censoring change.
#
# <!-- slide: A survival curve that assumes no family
# To outlive $t$, get past each failure age $t_j$ in turn:
# $$S(t) = \prod_{t_j \le t} P(T > t_j \mid T \ge t_j)$$
# @pause
# Of the $n_j$ units at risk there, $d_j$ fail:
# $$\hat S(t) = \prod_{t_j \le t} \left( 1 - \frac{d_j}{n_j} \right)$$
# @pause
# **At risk** means entered, and not yet left: $\tau_i < t_j \le t_i$.
# @notes 3
# A criterion only ranks, so we need an outside standard. Censoring takes units out of the risk set, and late entry
# puts them in. So here the risk set can grow with age.
# -->


# %%
def product_limit(data):
    survival, curve = 1.0, {}
    for age in np.unique(data.time[data.event == 1]):
        at_risk = np.sum((data.entry < age) & (age <= data.time))
        failures = np.sum((data.time == age) & (data.event == 1))
        survival = survival * (1 - failures / at_risk)
        curve[age] = survival
    return pd.Series(curve)


# %% [markdown]
# With late entry the early risk sets can be tiny. The men of Channing House are a famous warning.

# %%
assert np.allclose(product_limit(transformers), ll.product_limit(transformers)["survival"])
is_man = kept["sex"].to_numpy() == "Male"
men = ll.Lifetimes(channing.time[is_man], channing.event[is_man], channing.entry[is_man])
first_deaths = ll.product_limit(men).iloc[:3, :3]
chapter.table(first_deaths, "tiny_risk_set", "The product-limit estimate for the men, by age in years.", 2)

# %% [markdown]
# The library's estimate is ours. Both of the men at risk die, the product hits zero, and no later data can revive
# it. The cure is to estimate survival *given* an age at which the risk set is healthy; we use 68 years.
#
# <!-- slide: With late entry, two deaths can end the curve
# @table tiny_risk_set
# The cure: estimate survival *given* a later age.
# @notes 2
# These are the men of Channing House. Only two had entered so young, and both died. Read literally, no man lives
# to 66, in a home full of men of 80.
# -->
#
# The eye judges straight lines better than curves. A <dfn>probability plot</dfn> stretches the axes so that a family
# becomes one. For the Weibull, $S(t) = \exp(-e^z)$ with $z = (\log t - \mu)/\sigma$, so
#
# $$\log(-\log S(t)) = \frac{\log t - \mu}{\sigma},$$
#
# so we plot that transform of $\hat S$ against $\log t$. For the lognormal we plot $\Phi^{-1}(1 - \hat S)$. The
# axis is labelled in per cent failed. For Channing House the data give only survival beyond 68, so the library
# multiplies it by the fitted $S(68)$, which pulls the leftmost points towards the line.
#
# <!-- slide: Stretch the axes until the family is a line
# For the Weibull,
# $$S(t) = \exp(-e^z), \qquad z = \frac{\log t - \mu}{\sigma}$$
# @pause
# $$\log(-\log S(t)) = \frac{\log t - \mu}{\sigma}$$
# @pause
# For the lognormal,
# $$\Phi^{-1}(1 - S(t)) = \frac{\log t - \mu}{\sigma}$$
# @notes 2
# Put the product-limit estimate for S, and plot against log t. If the family is right, the points lie near a line
# of slope 1/σ.
# -->

# %%
fitted = {}
for name, data in datasets.items():
    for family in "weibull", "lognormal":
        fitted[name, family] = ll.fit(data, family)
print(pd.DataFrame({key: fit.params for key, fit in fitted.items()}).T.round(4))

# %% [markdown]
# Those four fits give the four lines.

# %% jupyter={"source_hidden": true}
fig, axes = plt.subplots(2, 2, figsize=(6.3, 5))
for ax, ((name, family), fit) in zip(axes.flat, fitted.items()):
    ll.probability_plot(fit, ax, after=68 if name == "Channing House" else 0)
    ax.set(title=f"{name}: {family.capitalize()}", xlabel="Age (years)")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
caption = (
    "Probability plots. The leftmost points each rest on very few failures, and the scale magnifies them."
)
chapter.figure(fig, "probability_plots", caption)

# %% [markdown]
# For the transformers the Weibull follows the bulk of the failures, while the lognormal's points bend away
# from its line. Even the Weibull misses the youngest failures, which come far sooner than it allows. They may
# have another cause, such as faults of manufacture, and we should not use this fit to predict them. For
# Channing House both plots are nearly straight, and the eye could not have chosen.
#
# <!-- slide: A probability plot shows where a family fails
# @figure probability_plots
# @notes 3
# Top row first. The Weibull follows the bulk but misses the youngest failures, and no AIC could have told us
# where it fails. In the bottom row the eye cannot choose.
# -->
#
# ## Remaining life
#
# An owner does not ask how long a new transformer lasts, but how long *this* one has left. A unit working at
# age $t$ survives a further $w$ years with probability $S(t + w)/S(t)$. Its
# <dfn title="remaining life, median">median remaining life</dfn> is the
# $w$ at which that equals one half. For the Weibull, with scale $\eta = e^\mu$ and shape $\kappa = 1/\sigma$,
# taking logarithms gives
#
# $$\left( \frac{t + w}{\eta} \right)^\kappa - \left( \frac{t}{\eta} \right)^\kappa = \log 2, \qquad w = \left( t^\kappa + \eta^\kappa \log 2 \right)^{1/\kappa} - t.$$
#
# <!-- slide: How long has this unit left?
# It works at age $t$. Its median remaining life $w$ solves
# $$\frac{S(t + w)}{S(t)} = \frac{1}{2}$$
# @pause
# For the Weibull, take logarithms:
# $$\left( \frac{t + w}{\eta} \right)^\kappa - \left( \frac{t}{\eta} \right)^\kappa = \log 2$$
# @pause
# $$w = \left( t^\kappa + \eta^\kappa \log 2 \right)^{1/\kappa} - t$$
# @notes 3
# It is the same division by S as for a late entry. Check κ = 1: the age cancels, as it must without memory.
# -->

# %%
fit = fitted["Transformers", "weibull"]
eta, kappa = np.exp(fit.params["intercept"]), 1 / fit.params["sigma"]
print(f"at age 50: ours {(50**kappa + eta**kappa * np.log(2)) ** (1 / kappa) - 50:.2f} years")
print(fit.remaining_life(50).round(2))

# %% [markdown]
# The library agrees, and adds a 95% interval. We set the lognormal's answer beside it.


# %%
def remaining(name, ages):
    table = fitted[name, "weibull"].remaining_life(ages)
    table["lognormal"] = fitted[name, "lognormal"].remaining_life(ages)["estimate"]
    return table


# %% [markdown]
# Here are a few ages from each data set.

# %%
caption = "median remaining years under the Weibull, with the lognormal's beside them."
chapter.table(
    remaining("Transformers", [10, 40, 70]), "remaining_transformers", f"Transformers: {caption}", 1
)
chapter.table(
    remaining("Channing House", [70, 85, 100]), "remaining_channing", f"Channing House: {caption}", 1
)

# %% [markdown]
# The two families differ most for the old.

# %% jupyter={"source_hidden": true}
fig, axes = plt.subplots(1, 2)
for ax, name, ages in zip(axes, datasets, [np.arange(0, 91, 10), np.arange(65, 101, 5)]):
    table = remaining(name, ages)
    ax.fill_between(ages, table["lower"], table["upper"], alpha=0.25)
    ax.plot(ages, table["estimate"], label="Weibull, with 95% interval")
    ax.plot(ages, table["lognormal"], "--", label="lognormal")
    ax.set(title=name, xlabel="Age now (years)", ylabel="Median remaining life (years)", ylim=(0, None))
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
chapter.figure(fig, "remaining_life", "Median remaining life under two families.")

# %% [markdown]
# For an old transformer the lognormal promises far more time than the Weibull, well outside the Weibull's
# interval. An interval measures sampling error only. Choosing the family was the larger decision.
#
# <!-- slide: The choice of family outweighs the sampling error
# @figure remaining_life
# @notes 3
# Read off a transformer of 80 under each family. The band assumes that the Weibull is right, and says nothing about
# that assumption. The old units, which the owner cares about, are where the families differ most.
# -->
#
# ## How many will fail next year?
#
# Spares are ordered for a whole fleet, and forecasting its failures was an aim of Hong, Meeker and McCalley (2009).

# %% [markdown] tags=["sheet"]
# A unit working at age $t_i$ fails within a <dfn>horizon</dfn> of $w$ more years with probability
# $q_i = 1 - S(t_i + w)/S(t_i)$. The number $K$ of such failures in a fleet is a sum of independent trials, so
#
# $$E[K] = \sum_i q_i, \qquad \operatorname{Var}(K) = \sum_i q_i (1 - q_i).$$
#
# A 95% <dfn>prediction interval</dfn> should hold the count $K$ itself, and not just its mean, 95% of the time. The
# <dfn>plug-in interval</dfn> takes the fitted parameters for the truth, and runs from the 2.5% to the 97.5% quantile
# of the distribution that $K$ then has.

# %% [markdown]
# We take every censored transformer to be still in service, and look ten years ahead with the Weibull fit.
#
# <!-- slide: How many will fail next year?
# A unit working at age $t_i$ fails within $w$ years with chance
# $$q_i = 1 - S(t_i + w)/S(t_i)$$
# @pause
# The fleet's count $K$ is a sum of independent trials:
# $$E[K] = \sum_i q_i, \qquad \operatorname{Var}(K) = \sum_i q_i (1 - q_i)$$
# @pause
# A **prediction interval** for $K$ must also allow for the error in the $q_i$.
# @notes 2
# Ask which of the two errors averages out over a large fleet. The units' luck does. The fit's error does not, since
# all the units share it. The plug-in interval ignores it, and exercise 5.8 measures the cost.
# -->

# %%
ages_now = transformers.time[transformers.event == 0]
alive_now = fit.survival(ages_now, method=None)["estimate"].to_numpy()
alive_later = fit.survival(ages_now + 10, method=None)["estimate"].to_numpy()
q = 1 - alive_later / alive_now
print(f"{q.size} units are working, with chances of failing from {q.min():.3f} to {q.max():.3f}")

# %% [markdown]
# With so many trials $K$ is nearly normal, so its mean and variance give the plug-in interval.

# %%
low, high = norm.interval(0.95, q.sum(), np.sqrt(np.sum(q * (1 - q))))
print(f"expect {q.sum():.0f} failures; the plug-in interval is {low:.0f} to {high:.0f}")

# %% [markdown]
# That interval allows for the units' luck alone. But the $q_i$ are estimates, and their errors do not average out,
# because they all come from one fit. The library's `forecast` allows for both. It averages the distribution of $K$
# over the values of $E[K]$ that the likelihood leaves plausible.

# %%
horizons = [1, 5, 10, 15, 20]
forecasts = {family: ll.fit(transformers, family).forecast(horizons) for family in truths}
assert np.isclose(forecasts["weibull"].loc[10, "estimate"], q.sum())
outlook = pd.concat({family: table.loc[[1, 10]] for family, table in forecasts.items()}, names=["family"])
caption = "Transformers that will fail within 1 and 10 years, with 95% prediction intervals."
chapter.table(outlook.rename(index=int, level="horizon"), "forecast", caption, 0)

# %% [markdown]
# The Weibull's ten-year estimate is ours, and its interval is somewhat wider. Exercise 5.8 asks whether the difference
# can matter. Now compare the families.

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots()
for family, style in ("weibull", "o-"), ("lognormal", "s--"), ("exponential", "^:"):
    table = forecasts[family]
    (line,) = ax.plot(horizons, table["estimate"], style, label=family.capitalize())
    ax.fill_between(horizons, table["lower"], table["upper"], color=line.get_color(), alpha=0.2, lw=0)
ax.set(xlabel="Horizon (years)", ylabel="Transformers that fail", xticks=horizons, ylim=(0, None))
ax.legend(loc="upper left")
chapter.figure(fig, "forecast", "The fleet's forecast under each family, with 95% prediction intervals.")

# %% [markdown]
# For next year the three intervals overlap widely, because luck outweighs the choice of family. Further ahead they
# part. The Weibull's hazard rises ever faster with age, the lognormal's more gently, and the exponential's not at all.
# If the Weibull is right, an owner who plans ten years by another family will probably run short of spares, even after
# ordering for the top of its interval. Each interval assumes its own family, which is why we first chose one and checked it.
#
# <!-- slide: The further ahead, the more the family matters
# @figure forecast
# @notes 3
# At one year the bands overlap: luck dominates. At ten, the Weibull expects more failures than the top of either other
# band. Ask how many spares they would order. AIC and the probability plot both chose the Weibull.
# -->
# <!-- slide: What to remember
# - A fit flatters itself by about one unit of $\ell$ a parameter.
# - AIC aims to predict; BIC aims to name the truth.
# - Criteria rank the families; a probability plot checks the winner.
# - For old units the family can matter more than the sampling error.
# - A forecast must allow for luck and for the error of the fit.
# @notes 1
# Set exercises 5.1, 5.7 and 5.8, and 5.5, which joins both sittings in one algorithm. 5.3 and 5.4 use the real data.
# -->

# %% jupyter={"source_hidden": true} tags=["setup"]
# Not part of the lesson: programs that read the saved CSV files expect these further columns.
first_rows = study.head(6).set_index("n")
respelled = first_rows[["μ", "σ", "se_μ"]].set_axis(["intercept", "sigma", "se_intercept"], axis=1)
codes = {"lognormal": "LN", "weibull": "WB", "exponential": "EX"}
labels = {"lognormal": "LN(3.5, 0.5)", "weibull": "WB(35, 3)", "exponential": "EX(30)"}
mean_bic = contest.pivot_table("bic", index="design", columns="family", dropna=False)
by_bic = chosen["BIC"].assign(
    design=[f"{labels[truth]}, n={size}, 30%" for truth, size in chosen["BIC"].index],
    **{f"% {code}": chosen["BIC"][family] for family, code in codes.items()},
    **{f"BIC {code}": chosen["BIC"].index.map(mean_bic[family].to_dict()) for family, code in codes.items()},
)
wider = {"rows": pd.concat([first_rows[shown[1:]], respelled], axis=1), "bic": by_bic}
for name, table in wider.items():
    for folder, encoding in ("tables", "utf-8"), ("tables/excel", "utf-8-sig"):
        path = f"{output_dir}/{folder}/05_{name}.csv"
        table.to_csv(path, encoding=encoding, float_format="%.10g", lineterminator="\n")

# %% [markdown]
# ## Exercises
#
# ### Exercise 5.1: AIC never learns
#
# *Derivation, medium, 10 minutes.* For a family with $p$ parameters, whose log-likelihood on $n$ units has the maximum
# $\hat\ell$, AIC is $-2 \hat\ell + 2 p$ and BIC is $-2 \hat\ell + p \log n$. Each prefers the family with the smaller
# value. Suppose that the exponential is true. It is the Weibull with one parameter fixed, so by Wilks's theorem, in
# large samples twice the Weibull's gain in $\hat\ell$ is $\chi^2$ with one degree of freedom. Give a list of two
# probabilities, to three decimals: that AIC prefers the Weibull to the exponential, and that BIC does for $n = 200$.
#
# <details><summary>Hint 1</summary>
#
# Write each rule as a threshold for twice the gain.
#
# </details>
# <details><summary>Hint 2</summary>
#
# The thresholds are 2 and $\log n$. A $\chi^2_1$ variable is the square of a standard normal, which has two tails.
#
# </details>

# %%
chances = None  # your answer
### BEGIN SOLUTION
chances = [2 * norm.sf(np.sqrt(2)), 2 * norm.sf(np.sqrt(np.log(200)))]
print(np.round(chances, 3))
### END SOLUTION
check("5.1", chances)

# %% [markdown]
# **In words.** What becomes of each probability as $n$ grows, and why?
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** AIC prefers the Weibull when twice the gain exceeds 2, with probability $2(1 - \Phi(\sqrt{2}))$ for
# every $n$. BIC needs it to exceed $\log n$, with probability $2(1 - \Phi(\sqrt{\log n}))$, which tends to 0. AIC's
# mistake costs little, since a Weibull with a shape near 1 predicts well enough.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 5.2: how many replicates?
#
# *Coding, easy, 10 minutes.* Given an array of `estimates` and the number `truth`, return two numbers: the MSE and
# its Monte Carlo standard error $s/\sqrt{R}$, where $s$ is a sample standard deviation (`ddof=1`, which is not NumPy's
# default). <span class="on-screen">The cell then works out how many replicates three significant digits would need.</span>
#
# <details><summary>Hint 1</summary>
#
# The MSE is a mean. A mean of what?
#
# </details>
# <details><summary>Hint 2</summary>
#
# Take the sample standard deviation of the squared errors, with `ddof=1`, and divide by $\sqrt{R}$.
#
# </details>


# %%
def mse_with_error(estimates, truth):
    ### BEGIN SOLUTION
    squares = (estimates - truth) ** 2
    return squares.mean(), squares.std(ddof=1) / np.sqrt(squares.size)
    ### END SOLUTION


if check("5.2", mse_with_error):
    mse, error = mse_with_error(loop["estimate"].to_numpy(), 3.5)
    needed = round(len(loop) * (error / 0.00001) ** 2, -4)
    print(f"MSE {mse:.5f} ± {error:.5f}; an error of 0.00001 needs about {needed:,.0f} replicates")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** For normal errors the MSE's relative error is $\sqrt{2/R}$, so even with 1,000 replicates only its
# first digit is secure. Each further digit costs a hundred times the work.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 5.3: ordering spares
#
# *Coding, easy, 10 minutes.* Write the expected number of failures within `horizon` years among working Weibull
# units, for which $\log S(t) = -(t/e^\mu)^{1/\sigma}$. `mu`, `sigma` and `horizon` are numbers, `ages` is an array, and the
# result is one number. <span class="on-screen">The cell applies it to the transformers still in service.</span>
#
# <details><summary>Hint 1</summary>
#
# The expected number is a sum of probabilities, one a unit. What do you already know about each unit?
#
# </details>
# <details><summary>Hint 2</summary>
#
# A unit of age $t$ fails within $w$ years with probability $1 - S(t + w)/S(t)$.
#
# </details>


# %%
def expected_failures(mu, sigma, ages, horizon):
    ### BEGIN SOLUTION
    now = (ages / np.exp(mu)) ** (1 / sigma)
    later = ((ages + horizon) / np.exp(mu)) ** (1 / sigma)
    return np.sum(1 - np.exp(now - later))
    ### END SOLUTION


if check("5.3", expected_failures):
    in_service = transformers.time[transformers.event == 0]
    mu, sigma = fitted["Transformers", "weibull"].params
    for years in 1, 10:
        print(
            f"in {years} year(s): {expected_failures(mu, sigma, in_service, years):.0f} of {in_service.size}"
        )

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The expected number is the sum of the units' conditional probabilities. Ten years bring more
# than ten times the failures of one, because the fleet ages as we wait.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 5.4: men and women
#
# *Investigation, medium, 15 minutes.* `channing` holds the lives of the residents of Channing House, a retirement
# home, in years. Does `sex` belong in their Weibull model? Give a list of four numbers, to one decimal: the changes in
# AIC and in BIC when it is added, and the median remaining years of a woman and of a man aged 80.
#
# <details><summary>Hint 1</summary>
#
# Fit the model with and without the covariate. `help(ll.Fit)` lists what a fit can tell you.
#
# </details>
# <details><summary>Hint 2</summary>
#
# Use `ll.fit(channing, "weibull", ["sex"])`, its `aic` and `bic`, and `remaining_life(80, at={"sex": "Male"})`.
#
# </details>

# %%
findings = None  # your answer
### BEGIN SOLUTION
alike, apart = ll.fit(channing, "weibull"), ll.fit(channing, "weibull", ["sex"])
woman = apart.remaining_life(80, at={"sex": "Female"}).loc[80, "estimate"]
man = apart.remaining_life(80, at={"sex": "Male"}).loc[80, "estimate"]
findings = [apart.aic - alike.aic, apart.bic - alike.bic, woman, man]
print(np.round(findings, 1))
### END SOLUTION
check("5.4", findings)

# %% [markdown]
# **In words.** What do you conclude, and how strong is the evidence?
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** AIC keeps the covariate and BIC drops it, which is what weak evidence looks like. The women
# are estimated to live somewhat longer. We know from elsewhere that they do, so here we would side with AIC.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 5.5: could the win be luck?
#
# *Algorithm, hard, 40 minutes.* The Weibull beat the lognormal at Channing House. If lives were really lognormal, how
# often would it win by so much? Neither family contains the other, so no $\chi^2$ law will tell us. Build a
# <dfn title="bootstrap test">parametric bootstrap test</dfn>: simulate the same study again and again from the fitted lognormal, and count.
#
# Each unit keeps its own `entry` age $\tau$, and its own `limit`, the age at which it would be censored. Its `time` is
# its age at exit, and its `event` is 1 for a failure. All four are arrays with one element a unit, and `entry` may hold
# zeros. A lognormal life $T$ has a normal logarithm, with mean `mu` and standard deviation `sigma`.
#
# **(a)** Give every unit a lognormal life, *given* that it lived to its entry age, and censor it at its limit. `mu`
# and `sigma` are numbers. Draw only from the generator `rng`, and return the two arrays `time` and `event`.
#
# <details><summary>Hint 1</summary>
#
# Adding a fresh lifetime to the entry age is wrong: only the exponential has no memory. Chapter 01 drew from a
# truncated distribution without waste.
#
# </details>
# <details><summary>Hint 2</summary>
#
# Given $T > \tau$, $S(T)$ is uniform between 0 and $S(\tau)$, and `norm.isf` inverts the normal's survival function.
# To avoid $\log 0$, start from $S(\tau) = 1$ and fill in only the units with `entry > 0`.
#
# </details>


# %%
def redraw(mu, sigma, entry, limit, rng):
    ### BEGIN SOLUTION
    at_entry = np.ones(len(entry))
    at_entry[entry > 0] = norm.sf(np.log(entry[entry > 0]), mu, sigma)
    life = np.exp(norm.isf(rng.random(len(entry)) * at_entry, mu, sigma))
    return np.minimum(life, limit), life <= limit
    ### END SOLUTION


if check("5.5a", redraw):
    time, event = redraw(3.5, 0.5, np.full(1000, 20.0), np.full(1000, 40.0), np.random.default_rng(seed))
    expected = 1 - norm.sf(np.log(40), 3.5, 0.5) / norm.sf(np.log(20), 3.5, 0.5)
    share, error = np.mean(event), np.std(event) / np.sqrt(1000)
    print(
        f"{share:.3f} ± {error:.3f} of the units fail between ages 20 and 40; the model says {expected:.3f}"
    )

# %% [markdown]
# **(b)** Write the test statistic, one number: the Weibull's maximised log-likelihood minus the lognormal's. You may
# use `ll.fit`.
#
# <details><summary>Hint 1</summary>
#
# What does the library need to know about each unit?
#
# </details>
# <details><summary>Hint 2</summary>
#
# Build `ll.Lifetimes(time, event, entry)`, fit it twice, and read each fit's `loglik`.
#
# </details>


# %%
def weibull_lead(time, event, entry):
    ### BEGIN SOLUTION
    data = ll.Lifetimes(time, event, entry)
    return ll.fit(data, "weibull").loglik - ll.fit(data, "lognormal").loglik
    ### END SOLUTION


if check("5.5b", weibull_lead):
    print(
        f"at Channing House the Weibull leads by {weibull_lead(channing.time, channing.event, channing.entry):.2f}"
    )

# %% [markdown]
# **(c)** Write the whole test, and return its p-value. If $m$ of the $B$ = `replicates` simulated leads are at least as
# large as the real one, that is $(m + 1)/(B + 1)$: under the lognormal, the real data are one more replicate.
#
# The file does not say when a resident who died would have been censored. The study ran for a fixed span, so we
# allow each of them the longest stay on record.
#
# <details><summary>Hint 1</summary>
#
# Which family must the simulated data come from, if the question is what luck alone can do? What happens once, and what
# happens in every replicate?
#
# </details>
# <details><summary>Hint 2</summary>
#
# Once: fit the lognormal and compute the real lead. In each replicate: call (a) with the fitted parameters, and then (b)
# on what it returns.
#
# </details>


# %%
def bootstrap_test(time, event, entry, limit, replicates, rng):
    ### BEGIN SOLUTION
    mu, sigma = ll.fit(ll.Lifetimes(time, event, entry), "lognormal").params
    real = weibull_lead(time, event, entry)
    as_large = 0
    for _ in range(replicates):
        new_time, new_event = redraw(mu, sigma, entry, limit, rng)
        if weibull_lead(new_time, new_event, entry) >= real:
            as_large += 1
    return (as_large + 1) / (replicates + 1)
    ### END SOLUTION


if check("5.5c", bootstrap_test):
    latest = channing.entry + np.max(channing.time - channing.entry)
    limit = np.where(channing.event == 1, latest, channing.time)
    p = bootstrap_test(channing.time, channing.event, channing.entry, limit, 199, np.random.default_rng(seed))
    print(f"p = {p:.3f} ± {np.sqrt(p * (1 - p) / 199):.3f}")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** Lognormal lives seldom give the Weibull such a lead, so the data do speak against the lognormal, although
# the eye saw nothing in the probability plots. The p-value is a simulated share, with a Monte Carlo error like any other,
# and it rests on our guess at the limits. It does not show that the Weibull is right. To test that, exchange the two families'
# roles. Such a pair of tests can reject both.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 5.6: intervals that seem too short
#
# *Debugging, easy, 10 minutes.* A colleague measures the coverage of 90% intervals for $\mu$ in our fleets of 25,
# by safe and by plain Newton. The study has a row for every fit, including those that failed.


# %%
def colleagues_coverage(estimates, se, truth):
    hits = np.abs(estimates - truth) < norm.ppf(0.95) * se
    return hits.mean(), hits.std(ddof=1) / np.sqrt(hits.size)


# %% [markdown]
# It returns the coverage and its Monte Carlo error.

# %% jupyter={"source_hidden": true}
for method in "newton", "plain-newton":
    rows = study[(study["n"] == 25) & (study["method"] == method)]
    share, error = colleagues_coverage(rows["μ"].to_numpy(), rows["se_μ"].to_numpy(), 3.5)
    print(f"{method}: {share:.3f} ± {error:.3f}")

# %% [markdown]
# Plain Newton's is the lower, so the colleague concludes that its intervals are too short.
# But where both methods give an interval, it is the
# same interval. Find the fault, and write a function that returns the coverage of the intervals that were given, and its
# Monte Carlo error. `estimates` and `se` are arrays and `truth` is a number.
#
# <details><summary>Hint 1</summary>
#
# Look at the rows on which the two methods' `hits` differ.
#
# </details>
# <details><summary>Hint 2</summary>
#
# What is `np.nan < 1`? And once you have dealt with that, what is $R$?
#
# </details>


# %%
def mended_coverage(estimates, se, truth):
    ### BEGIN SOLUTION
    given = np.isfinite(estimates) & np.isfinite(se)
    hits = np.abs(estimates[given] - truth) < norm.ppf(0.95) * se[given]
    return hits.mean(), hits.std(ddof=1) / np.sqrt(hits.size)
    ### END SOLUTION


if check("5.6", mended_coverage):
    rows = study[(study["n"] == 25) & (study["method"] == "plain-newton")]
    share, error = mended_coverage(rows["μ"].to_numpy(), rows["se_μ"].to_numpy(), 3.5)
    print(f"plain-newton: {share:.3f} ± {error:.3f}, with {np.sum(~rows['converged'])} failed fits left out")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** A failed fit is recorded as NaN, every comparison with NaN is false, and so each failure was silently counted
# as a miss. Leave them out of the share and of $R$, and report their number beside it, since they are not a fair sample.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 5.7: the family that always wins
#
# *Debugging, medium, 10 minutes.* The same colleague codes the lognormal's AIC, for comparison with the library's Weibull,
# whose likelihood has the density of the life $T$ for each failure.


# %%
def colleagues_aic(mu, sigma, time, event, entry):
    y, y_entry = np.log(time), np.log(entry[entry > 0])
    exits = np.where(event == 1, norm.logpdf(y, mu, sigma), norm.logsf(y, mu, sigma))
    return -2 * (exits.sum() - norm.logsf(y_entry, mu, sigma).sum()) + 2 * 2


# %% [markdown]
# It is smallest at the right $\mu$ and $\sigma$. We try it on the transformers.

# %%
mu, sigma = fitted["Transformers", "lognormal"].params
case = mu, sigma, transformers.time, transformers.event, transformers.entry
print(f"lognormal {colleagues_aic(*case):.1f}, Weibull {fitted['Transformers', 'weibull'].aic:.1f}")

# %% [markdown]
# The lognormal wins by a mile, against all that the probability plots showed. Find the fault and write the mended function.
# `mu` and `sigma` are numbers, the other arguments are arrays with one element a unit, and the result is one number.
#
# <details><summary>Hint 1</summary>
#
# Would the contest come out the same if the ages were in days?
#
# </details>
# <details><summary>Hint 2</summary>
#
# Of which variable is `norm.logpdf(y, mu, sigma)` the log density? Probabilities do not care about the scale, but densities do.
#
# </details>


# %%
def mended_aic(mu, sigma, time, event, entry):
    ### BEGIN SOLUTION
    y, y_entry = np.log(time), np.log(entry[entry > 0])
    exits = np.where(event == 1, norm.logpdf(y, mu, sigma) - y, norm.logsf(y, mu, sigma))
    return -2 * (exits.sum() - norm.logsf(y_entry, mu, sigma).sum()) + 2 * 2
    ### END SOLUTION


if check("5.7", mended_aic):
    print(f"yours {mended_aic(*case):.1f}, the library's {fitted['Transformers', 'lognormal'].aic:.1f}")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** That was the density of $\log T$, set against a density of $T$. Each failure needs the factor $1/t$. It holds
# no parameter, so no fit would ever reveal its loss, but it decides a comparison. Programs differ in such constants: compare
# AICs only from one program, or check them as here.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 5.8: does the plug-in interval cover?
#
# *Investigation, medium, 25 minutes.* A batch of units enters service together. When they reach a certain age, the owner
# fits a Weibull, for which $\log S(t) = -(t/e^\mu)^{1/\sigma}$, and forecasts the failures of the next `horizon` years.
#
# **(a)** Return the two ends of the 95% plug-in interval. `time` and `event` are arrays with one element a unit, and
# `event` is 1 for a failure. The survivors all have the age `time.max()`. Use `ll.fit`, and the exact distribution of $K$.
#
# <details><summary>Hint 1</summary>
#
# The survivors all have the same $q$. What is the distribution of a sum of such trials, and how many are there?
#
# </details>
# <details><summary>Hint 2</summary>
#
# A fit's `params` are $\mu$ and $\sigma$. `binom.ppf(shares, trials, q)` gives a binomial's quantiles.
#
# </details>


# %%
def plug_in(time, event, horizon):
    ### BEGIN SOLUTION
    mu, sigma = ll.fit(ll.Lifetimes(time, event), "weibull").params
    now, later = (np.array([time.max(), time.max() + horizon]) / np.exp(mu)) ** (1 / sigma)
    return binom.ppf([0.025, 0.975], np.sum(event == 0), 1 - np.exp(now - later))
    ### END SOLUTION


if check("5.8a", plug_in):
    batch = 35 * np.random.default_rng(seed).weibull(3, 200)
    print("one batch of 200 at age 15, for 10 years ahead:", plug_in(np.minimum(batch, 15), batch <= 15, 10))

# %% [markdown]
# For comparison, here is the library's interval in the same form.


# %%
def by_library(time, event, horizon):
    fit = ll.fit(ll.Lifetimes(time, event), "weibull")
    return fit.forecast(horizon).loc[horizon, ["lower", "upper"]]


# %% [markdown]
# **(b)** Each row of the array `lives` holds the true lifetimes of one simulated batch. For each, call
# `interval(time, event, horizon)`, a function like (a), on what the owner knows at `age`. Return the share of batches
# whose count $K$ lies in its interval, ends included, and that share's Monte Carlo error.
# <span class="on-screen">The cell tries your interval and the library's on many such batches.</span>
#
# <details><summary>Hint 1</summary>
#
# Which of a batch's lives has the owner seen end? Which of them count towards $K$?
#
# </details>
# <details><summary>Hint 2</summary>
#
# Censor each row at `age`. $K$ counts the lives above `age` and no greater than `age + horizon`.
#
# </details>


# %%
def forecast_coverage(interval, lives, age, horizon):
    ### BEGIN SOLUTION
    held = []
    for life in lives:
        lower, upper = interval(np.minimum(life, age), life <= age, horizon)
        held.append(lower <= np.sum((age < life) & (life <= age + horizon)) <= upper)
    return np.mean(held), np.std(held, ddof=1) / np.sqrt(len(held))
    ### END SOLUTION


if check("5.8b", forecast_coverage):
    lives = 35 * np.random.default_rng(seed).weibull(3, (replicates // 5, 200))
    for interval in plug_in, by_library:
        share, error = forecast_coverage(interval, lives, 15, 10)
        print(f"coverage of {interval.__name__}: {share:.2f} ± {error:.2f}")

# %% [markdown]
# **In words.** Does the plug-in interval keep its promise? Would a batch ten times as large cure it?
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** No: it is far too narrow, although the family is right, while the library's covers about as often as it should. A few early
# failures fix the shape poorly, and the forecast carries that error to ages that no unit has reached. A larger batch is no
# cure. With $n$ units the error of $\hat q$ shrinks as $1/\sqrt{n}$, so that of the expected count grows as $\sqrt{n}$,
# just as the plug-in interval's width does. The plug-in interval is safe only when the failures already seen far outnumber those
# forecast, as in the transformers' next year.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ## Summary
#
# - A study is a loop: simulate, fit, record. Give every result a Monte Carlo standard error.
# - Count the failed fits, and compare methods on the same samples.
# - Algorithms that reach the same maximum share their bias, their MSE and their intervals, apart from
#   stopping short.
# - AIC and BIC rank families. A probability plot shows whether the winner fits.
# - Predictions for old units can depend more on the family than on sampling error.
# - A prediction interval for a fleet's failures must allow for luck and for the error of the fit. It still assumes the family.
#
# ## Further reading
#
# - Morris, White and Crowther (2019) show how to plan and report a simulation study, with a Monte Carlo error for
#   each measure. Givens and Hoeting (2013) cover simulation and the bootstrap.
# - Burnham and Anderson (2002) derive AIC from the Kullback-Leibler divergence, and give its weights and its
#   correction for small samples.
# - Meeker and Escobar (1998) treat probability plots and, in their chapter 12, prediction intervals. Hong, Meeker
#   and McCalley (2009) forecast the failures of a fleet of transformers. Klein and Moeschberger (2003) treat the
#   product-limit estimate under late entry, with Channing House as an example.
#
# ## References
#
# - Akaike, H. (1974). A new look at the statistical model identification. *IEEE Transactions on Automatic
#   Control* 19, 716–723.
# - Balakrishnan, N. and Mitra, D. (2011). Likelihood inference for lognormal data with left truncation and
#   right censoring with an illustration. *Journal of Statistical Planning and Inference* 141, 3536–3553.
# - Burnham, K. P. and Anderson, D. R. (2002). *Model Selection and Multimodel Inference*, 2nd edition. Springer.
# - Givens, G. H. and Hoeting, J. A. (2013). *Computational Statistics*, 2nd edition. Wiley.
# - Hong, Y., Meeker, W. Q. and McCalley, J. D. (2009). Prediction of remaining life of power transformers
#   based on left truncated and right censored lifetime data. *Annals of Applied Statistics* 3, 857–879.
# - Hyde, J. (1980). Testing survival with incomplete observations. In *Biostatistics Casebook*, 31–46. Wiley.
#   The data are from the R package boot.
# - Kaplan, E. L. and Meier, P. (1958). Nonparametric estimation from incomplete observations. *JASA* 53, 457–481.
# - Klein, J. P. and Moeschberger, M. L. (2003). *Survival Analysis: Techniques for Censored and Truncated Data*,
#   2nd edition. Springer.
# - Meeker, W. Q. and Escobar, L. A. (1998). *Statistical Methods for Reliability Data*. Wiley.
# - Morris, T. P., White, I. R. and Crowther, M. J. (2019). Using simulation studies to evaluate statistical
#   methods. *Statistics in Medicine* 38, 2074–2102.
# - RTE. Power transformer example data, in the Python package ReLife 3.0.0.
# - Schwarz, G. (1978). Estimating the dimension of a model. *Annals of Statistics* 6, 461–464.
# - Shiu, S.-K.<span class="on-screen"> (徐紹凱)</span>, advised by T. Emura (n.d.). *Estimation and model selection for left-truncated and
#   right-censored data: application to power transformer lifetime modeling*. Presentation.
