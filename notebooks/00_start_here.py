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
# # 00 · Start here
#
# Ask how long a product lasts and you meet a difficulty at once: the records are closed before the last unit
# fails, and they were often opened after the first one did. This course is about estimating lifetimes that
# were never fully seen, and about the algorithms that do it.
#
# **Time:** 30 minutes. After this chapter you can
#
# - tell censoring from truncation, and write the likelihood term for each;
# - put such data into the course's library and fit a model;
# - read the notation, and run any algorithm on the course's one loop.
#
# <!-- slide: Lifetimes are seldom seen whole
# - The records close before the last unit fails.
# - They often open after the first one did.
# - Averaging what we saw gives the wrong answer.
# -->

# %% tags=["parameters"]
seed = 1
units = 2000  # in the simulated fleet
output_dir = "../build"
data_dir = "../data"

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import latentlife as ll
from latentlife.course import Chapter

chapter = Chapter("00", output_dir, data_dir)

# %% [markdown]
# ## Six units
#
# Each line below is one unit's life, drawn against its age. We know everything about the first. About the
# others we know less, and in different ways.

# %%
# name, true life, ages between which it was watched, window in which we know it failed
stories = [
    ("exact failure", 7.0, (0, 7), None),
    ("right-censored", 8.5, (0, 6), (6, 10)),
    ("left-censored", 1.5, None, (0, 3)),
    ("interval-censored", 5.2, (0, 4), (4, 7)),
    ("left-truncated", 8.0, (3, 8), None),
    ("never seen", 2.0, None, None),
]
fig, ax = plt.subplots()
for row, (_, life, watched, window) in enumerate(stories):
    first = row == 1
    ax.plot([0, life], [row, row], ":", color="0.5", label="not watched" if first else None)
    if watched:
        ax.plot(watched, [row, row], color="C0", lw=3, label="watched" if first else None)
    if window:
        ax.barh(
            row,
            window[1] - window[0],
            0.5,
            window[0],
            color="C4",
            alpha=0.3,
            label="failed in here" if first else None,
        )
    ax.plot(life, row, "X", color="black", markersize=8, label="true failure" if first else None)
ax.set_yticks(range(6), [story[0] for story in stories])
ax.set(xlabel="Age (years)", xlim=(0, 10), ylim=(5.5, -0.5))
fig.legend(loc="outside upper center", ncols=4)
chapter.figure(fig, "six_units", "Six invented units. The last two were to enter the records at age 3.")

# %% [markdown]
# A **censored** unit is in the data, but its lifetime $T$ is known only to lie in a window. **Truncation**
# decides who is in the data at all. The fifth unit entered the records at age 3. The sixth would have, had it
# lived that long, and we do not even know that it existed. So units that enter late are survivors, and a fair
# analysis must allow for that.
#
# <!-- slide: Censoring hides a lifetime; truncation hides a unit
# @figure six_units
# -->
#
# ## One term for each unit
#
# Write $f(t)$ for the density of $T$, $F(t) = P(T \le t)$ for its distribution function and $S(t) = 1 - F(t)$
# for its **survival function**. The **hazard** $h(t) = f(t)/S(t)$ is the failure rate among the units that
# reach age $t$. The likelihood is a product over units, and each contributes the probability of what we know
# about it (for an exact age, the density):
#
# | What we know | Term |
# | --- | --- |
# | failed at age $t$ | $f(t)$ |
# | still working at age $c$ | $S(c)$ |
# | had failed by age $c$ | $F(c)$ |
# | failed between ages $a$ and $b$ | $S(a) - S(b)$ |
# | entered the records at age $\tau$ | divide its term by $S(\tau)$ |
#
# The last line conditions on the unit's having lived to be seen. (If such a unit is left-censored, its window
# starts at $\tau$.) All of this assumes that the ages of entry and of censoring tell us nothing more about
# $T$. That fails if, say, units are withdrawn because they sound worn.
#
# <!-- slide: Each unit contributes the probability of what we know
# | What we know | Term |
# | --- | --- |
# | failed at $t$ | $f(t)$ |
# | still working at $c$ | $S(c)$ |
# | had failed by $c$ | $F(c)$ |
# | failed between $a$ and $b$ | $S(a) - S(b)$ |
# | entered at $\tau$ | divide by $S(\tau)$ |
# -->
#
# In the library every row is a window, `lower` to `upper`, with an `entry` age. Here are the five units that
# we saw.

# %%
five = ll.Lifetimes.from_intervals(lower=[7, 6, 0, 4, 8], upper=[7, np.inf, 3, 7, 8], entry=[0, 0, 0, 0, 3])
five

# %% [markdown]
# Take an exponential lifetime with a mean of 5 years, so that $S(t) = e^{-t/5}$ and $f(t) = S(t)/5$. We
# multiply the five terms by hand, and ask the library for the same log-likelihood $\ell$. Its parameter is
# the log of the mean.


# %%
def S(t):
    return np.exp(-t / 5)


terms = [S(7) / 5, S(6), 1 - S(3), S(4) - S(7), S(8) / 5 / S(3)]
print(f"by hand  {np.log(terms).sum():.6f}")
print(f"library  {ll.log_likelihood(five, 'exponential', [np.log(5)]).value:.6f}")

# %% [markdown]
# They agree. Chapters 01 to 05 all work with this likelihood.
#
# ## One model
#
# Lifetimes are positive, so we model their logarithm:
#
# $$\log T = \mu + \sigma \varepsilon, \qquad \mu = \beta_0 + \beta_1 x.$$
#
# Here $x$ is a covariate such as temperature, if there is one, $\sigma$ sets the scatter, and the
# distribution of the noise $\varepsilon$ names the family. With $z = (\log t - \mu)/\sigma$:
#
# | Family | $\varepsilon$ | $S(t)$ | Hazard |
# | --- | --- | --- | --- |
# | lognormal | standard normal, with distribution function $\Phi$ | $1 - \Phi(z)$ | rises, then falls |
# | Weibull | smallest extreme value | $\exp(-e^z)$ | rises if $\sigma < 1$, falls if $\sigma > 1$ |
# | exponential | the same, with $\sigma = 1$ | $\exp(-t/e^\mu)$ | constant |
#
# Engineers know the Weibull by its scale $\eta = e^\mu$ and shape $\kappa = 1/\sigma$, and the exponential by
# its rate $\lambda = e^{-\mu}$. The library calls $\beta_0$ `intercept`.
#
# <!-- slide: One model serves five chapters
# $$\log T = \beta_0 + \beta_1 x + \sigma \varepsilon$$
#
# - $\varepsilon$ normal: the **lognormal**
# - $\varepsilon$ smallest extreme value: the **Weibull**
# - the same with $\sigma = 1$: the **exponential**
# -->
#
# ## Why it matters
#
# We simulate a fleet whose lifetimes are Weibull with scale 30 years and shape 2, watched for only part of
# their lives. Then we fit it three times: properly, forgetting the truncation, and keeping only the failures.

# %%
fleet = ll.simulate_fleet("weibull", mu=np.log(30), sigma=1 / 2, n=units, truncated=0.6, seed=seed)
failed = fleet.event == 1
fits = {
    "the right likelihood": ll.fit(fleet, "weibull"),
    "truncation ignored": ll.fit(ll.Lifetimes(fleet.time, fleet.event), "weibull"),
    "failures only": ll.fit(
        ll.Lifetimes(fleet.time[failed], fleet.event[failed], fleet.entry[failed]), "weibull"
    ),
}
fits["the right likelihood"]

# %% [markdown]
# The estimated `scale` and `shape` can be judged against the truth with their standard errors. The *score* is
# the slope of $\ell$, which is zero at the top, and AIC and BIC compare models (chapter 05). Now compare the
# curves.

# %%
ages = np.linspace(0, 60, 61)
fig, ax = plt.subplots()
ax.plot(ages, np.exp(-((ages / 30) ** 2)), color="0.8", lw=7, label="truth")
for (name, fit), style in zip(fits.items(), ["-", "--", "-."]):
    ax.plot(ages, fit.survival(ages)["estimate"], style, label=name)
ax.set(xlabel="Age (years)", ylabel="Share surviving")
ax.legend()
chapter.figure(fig, "three_analyses", "Three analyses of one simulated fleet.")

lives = pd.DataFrame({name: fit.quantile([0.1, 0.5])["estimate"] for name, fit in fits.items()})
lives["truth"] = 30 * np.sqrt(-np.log([0.9, 0.5]))
chapter.table(lives.T.set_axis(["10% failed", "50% failed"], axis=1), "lives", "Ages in years.", 1)

# %% [markdown]
# Ignoring truncation makes the fleet look too durable, above all when young, because the early failures are
# missing. Dropping the survivors makes it look too frail, because the long lives are missing. More data would
# cure neither.
#
# <!-- slide: The wrong likelihood gives the wrong lifetime
# @figure three_analyses
# -->
#
# ## One loop
#
# The maximum of these likelihoods seldom has a formula. Every algorithm in the course improves a guess
# $\theta_k$ of the parameters to a better one, $\theta_{k+1}$, and they differ only in how. So we write each
# as a small **step** function, and hand it to `ll.iterate`, the **driver**, which repeats it, keeps the trace
# and says why it stopped. Here it runs the ancient rule for $\sqrt{2}$.


# %%
def step(x):
    return (x + 2 / x) / 2


run = ll.iterate(step, start=[1.0], names=["x"], tol=1e-6)
print(run.status)
chapter.table(run.trace, "square_root", "A trace. Row 0 is the start.", 9)

# %% [markdown]
# The number of correct digits doubles at each step. That is the mark of Newton's method, of which this rule
# is a case. EM, in the next chapter, gains a fixed number of digits a step, and is much harder to derail.
#
# <!-- slide: Every algorithm is a step; one driver repeats it
# @code step
# @table square_root
# -->
#
# ## How to use the course
#
# Chapters 01 to 07 follow five published documents. Each **reproduces** what its source prints, **diagnoses**
# by computation where the source goes astray, and **repairs** it. These are working documents, such as
# lecture notes and student reports, and their slips are the kind that all of us make. That is why they are
# worth studying.
#
# | Chapters | Data | Algorithms |
# | --- | --- | --- |
# | 01 | light bulbs | EM, Monte Carlo EM |
# | 02, 03 | electrical insulation | iterative least squares, EM |
# | 04, 05 | power transformers | Newton-Raphson, EM under truncation, AIC |
# | 06, 07 | degradation paths | Monte Carlo EM, the bootstrap, Gibbs sampling |
# | 08 | your own | all that you need for a report |
#
# - Run the cells in order. The first code cell holds the chapter's settings; change the seed and see what
#   survives.
# - `chapter.figure` and `chapter.table` show a result and save it. `chapter.compare` sets a source's printed
#   numbers beside ours, and enters them in the book's *ledger*. There † means that ours differs, but that
#   repeating the source's steps gives its number; ‡ means that we do not know why it differs. You can skim
#   the code that plots and tabulates.
# - Chapters 01 to 07 end with exercises. For the coding ones, `check` tries your function on new inputs.
# - The [notation page](../docs/notation.md) lists the symbols that recur.
#
# <!-- slide: Reproduce, diagnose, repair
# 1. Recompute every number that the source prints.
# 2. Find out by computation where it goes astray.
# 3. Fix it, and check the fix against something independent.
# -->
#
# ## Summary
#
# - Censoring hides part of a lifetime. Truncation hides whole units.
# - Each unit contributes the probability of what is known about it, given that it was seen.
# - The three families are one model for $\log T$, and each algorithm is one step function.
#
# ## References
#
# - Meeker, W. Q. and Escobar, L. A. (1998). *Statistical Methods for Reliability Data*. Wiley.
