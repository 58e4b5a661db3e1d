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
# **Time:** one sitting of 30 minutes. The exercise takes 10 minutes more, and the refreshers at the end about
# 5 each.
#
# **Needs:** a first course in mathematical statistics (densities, expectation, maximum likelihood), calculus
# with partial derivatives, and enough Python to read NumPy. Later chapters also use small matrices, and the
# gradients and Hessians of vector calculus, for which there is a refresher below. No survival analysis.
#
# After this chapter you can
#
# - tell censoring from truncation, and write the likelihood term for each;
# - put such data into the course's library and fit a model;
# - run any algorithm on the course's one loop, and check an exercise.
#
# <!-- slide: Lifetimes are seldom seen whole
# - The records close before the last unit fails.
# - They often open after the first one did.
# @pause
# Averaging what we saw gives the wrong answer.
# @notes 2
# Ask how long a phone lasts, and how they would find out from this room. Most of the phones here have not
# died yet.
# -->

# %% [markdown] tags=["setup"]
# *To run this notebook* you need the `latentlife` package and the course's `data` folder. If you have only
# this file, get the project, and run `pip install .` in it and then `latentlife new my-course --student`.
# Move this file to `my-course/notebooks`, and start `jupyter lab` in `my-course`.

# %% tags=["parameters"]
seed = 1
units = 2000  # in the simulated fleet
output_dir = "../build"
data_dir = "../data"

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import integrate

import latentlife as ll
from latentlife.course import Chapter, check

chapter = Chapter("00", output_dir, data_dir)
rng = np.random.default_rng(seed)

# %% [markdown]
# ## Six units
#
# Each line below is one unit's life, drawn against its age. We know everything about the first. About the
# others we know less, and in different ways.

# %% jupyter={"source_hidden": true}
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
ax.annotate("", (10, 1), (9.2, 1), arrowprops={"arrowstyle": "-|>", "color": "black"})  # it has no end
ax.set_yticks(range(6), [story[0] for story in stories])
ax.set(xlabel="Age (years)", xlim=(0, 10), ylim=(5.5, -0.5))
fig.legend(loc="outside upper center", ncols=4)
chapter.figure(fig, "six_units", "Six invented units. The last two were to enter the records at age 3.")

# %% [markdown]
# A <dfn title="censoring">censored</dfn> unit is in the data, but its lifetime $T$ is known only to lie in a
# window. <dfn title="truncation">Truncation</dfn> decides who is in the data at all. The fifth unit entered
# the records at age 3. The sixth would have, had it lived that long, and we do not even know that it existed.
# So units that enter late are survivors, and a fair analysis must allow for that.
#
# A test that stops at an age fixed in advance gives <dfn title="censoring, Type I">Type I censoring</dfn>.
# One that stops at a fixed number of failures gives <dfn title="censoring, Type II">Type II censoring</dfn>.
# The likelihood below serves for both, since neither rule looks into the future.
#
# ## One term for each unit
#
# Write $f(t)$ for the density of $T$, $F(t) = P(T \le t)$ for its distribution function and $S(t) = 1 - F(t)$
# for its <dfn>survival function</dfn>. The <dfn>hazard</dfn> $h(t) = f(t)/S(t)$ is the failure rate among the
# units that reach age $t$. The likelihood is a product over units, and each contributes the probability of
# what we know about it (for an exact age, the density):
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
# $T$. That is called <dfn title="censoring, non-informative">non-informative censoring</dfn>, and it fails
# if, say, units are withdrawn because they sound worn.
#
# In the library every row is a window, `lower` to `upper`, with an `entry` age. Here are the five units that
# we saw.
#
# <!-- slide: Censoring hides a lifetime; truncation hides a unit
# @figure six_units
# @notes 3
# Go down the rows, and say for each what the records would hold. Linger on the last: there is no record of it
# at all. The second row is Type I censoring if the test stopped at a set age, and Type II if at a set number
# of failures.
# -->
# <!-- slide: Question: censored or truncated?
# **A.** A bulb is found dead at its first inspection.
#
# **B.** A register opened in 1980 lists the transformers then in service.
# @pause
# A is **censored**: we know of the bulb, and can count it.
#
# B is **truncated**: those that failed before 1980 left no trace.
# @notes 2
# The test is whether we can count the units whose lives we missed. A is chapter 01, and B chapter 04.
# -->
# <!-- slide: Four ways to describe a lifetime
# - The density $f(t)$, and the distribution function $F(t) = P(T \le t)$.
# @pause
# - The **survival function** $S(t) = 1 - F(t)$.
# @pause
# - The **hazard** $h(t) = f(t)/S(t)$: the failure rate among those that reach age $t$.
# @notes 2
# Any one of them gives the other three. Ask what the hazard of a person looks like over a lifetime.
# -->
# <!-- slide: Each unit contributes the probability of what we know
# | What we know | Term |
# | --- | --- |
# | failed at $t$ | $f(t)$ |
# | still working at $c$ | $S(c)$ |
# | had failed by $c$ | $F(c)$ |
# | failed between $a$ and $b$ | $S(a) - S(b)$ |
# | entered at $\tau$ | divide by $S(\tau)$ |
# @notes 3
# This table is used in every chapter. It assumes that the ages of entry and censoring say nothing more about
# the lifetime; a unit withdrawn because it sounds worn breaks that.
# -->
# <!-- slide: Why divide? We see the unit only if it survived
# A unit enters at age $\tau$, and is still working at $c$.
#
# $$P(T > c \mid T > \tau) = \frac{P(T > c \text{ and } T > \tau)}{P(T > \tau)}$$
# @pause
# $$P(T > c \mid T > \tau) = \frac{S(c)}{S(\tau)}$$
# @notes 2
# The unit gets no credit for the years before it entered, since it could not have been listed without them.
# -->

# %%
five = ll.Lifetimes.from_intervals(lower=[7, 6, 0, 4, 8], upper=[7, np.inf, 3, 7, 8], entry=[0, 0, 0, 0, 3])
five

# %% [markdown]
# Take an exponential lifetime with a mean of 5 years, so that $S(t) = e^{-t/5}$ and $f(t) = S(t)/5$.


# %%
def S(t):
    return np.exp(-t / 5)


def f(t):
    return S(t) / 5


# %% [markdown]
# We multiply the five terms by hand, and ask the library for the same log-likelihood $\ell$. Its parameter is
# the log of the mean.

# %%
terms = [f(7), S(6), 1 - S(3), S(4) - S(7), f(8) / S(3)]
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
# distribution of the noise $\varepsilon$ names the family. This is the
# <dfn>accelerated failure time model</dfn>, so called because $x$ stretches or shrinks every life by one
# factor. With $z = (\log t - \mu)/\sigma$:
#
# | Family | $\varepsilon$ | $S(t)$ | Hazard |
# | --- | --- | --- | --- |
# | <dfn>lognormal</dfn> | standard normal, with distribution function $\Phi$ | $1 - \Phi(z)$ | rises, then falls |
# | <dfn>Weibull</dfn> | smallest extreme value | $\exp(-e^z)$ | rises if $\sigma < 1$, falls if $\sigma > 1$ |
# | <dfn title="exponential distribution">exponential</dfn> | the same, with $\sigma = 1$ | $\exp(-t/e^\mu)$ | constant |
#
# Engineers know the Weibull by its scale $\eta = e^\mu$ and shape $\kappa = 1/\sigma$, and the exponential by
# its rate $\lambda = e^{-\mu}$. The library calls $\beta_0$ `intercept`.
#
# ## Why it matters
#
# We simulate a fleet whose lifetimes are Weibull with scale 30 years and shape 2, watched for only part of
# their lives.
#
# <!-- slide: One model serves five chapters
# $$\log T = \beta_0 + \beta_1 x + \sigma \varepsilon$$
#
# $T$ is the lifetime, $x$ a covariate such as temperature, and $\sigma$ the scatter.
#
# - $\varepsilon$ normal: the **lognormal**
# - $\varepsilon$ smallest extreme value: the **Weibull**
# - the same with $\sigma = 1$: the **exponential**
# @notes 2
# It is a regression on the log scale. The exponential's hazard is constant, the Weibull's rises or falls, and
# the lognormal's rises and then falls.
# -->

# %%
fleet = ll.simulate_fleet("weibull", mu=np.log(30), sigma=1 / 2, n=units, truncated=0.6, seed=seed)
proper = ll.fit(fleet, "weibull")
proper

# %% [markdown]
# The estimated `scale` and `shape` can be judged against the truth with their standard errors. The *score* is
# the slope of $\ell$, which is zero at the top, and AIC and BIC compare models (chapter 05). Now we fit twice
# more, carelessly: forgetting the truncation, and keeping only the failures.
#
# <!-- slide: Question: which way will each short cut err?
# **A.** Forget that some units entered late.
#
# **B.** Keep only the units that failed.
# @pause
# A makes the fleet look **too durable**: the early failures are missing.
#
# B makes it look **too frail**: the long lives are missing.
# @notes 2
# Take a vote on each. The next slide tries both on a large simulated fleet.
# -->

# %%
failed = fleet.event == 1
no_entries = ll.Lifetimes(fleet.time, fleet.event)
no_survivors = ll.Lifetimes(fleet.time[failed], fleet.event[failed], fleet.entry[failed])
fits = {"the right likelihood": proper}
fits["truncation ignored"] = ll.fit(no_entries, "weibull")
fits["failures only"] = ll.fit(no_survivors, "weibull")

# %%
ages = np.linspace(0, 60, 61)
true_curve = np.exp(-((ages / 30) ** 2))
curves = {name: fit.survival(ages)["estimate"] for name, fit in fits.items()}

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots()
ax.plot(ages, true_curve, color="0.8", lw=7, label="truth")
for (name, curve), style in zip(curves.items(), ["-", "--", "-."]):
    ax.plot(ages, curve, style, label=name)
ax.set(xlabel="Age (years)", ylabel="Share surviving")
ax.legend()
chapter.figure(fig, "three_analyses", "Three analyses of one simulated fleet.")

# %% [markdown]
# Only the right likelihood follows the truth. Here is what the others do to two ages that an engineer would
# quote.

# %%
lives = pd.DataFrame({name: fit.quantile([0.1, 0.5])["estimate"] for name, fit in fits.items()})
lives["truth"] = 30 * np.sqrt(-np.log([0.9, 0.5]))
chapter.table(lives.T.set_axis(["10% failed", "50% failed"], axis=1), "lives", "Ages in years.", 1)
intervals = pd.concat(fit.quantile([0.1, 0.5]) for fit in fits.values())
print(
    f"Sampling error: the widest 95% interval spans {max(intervals['upper'] - intervals['lower']):.1f} years."
)

# %% [markdown]
# Ignoring truncation makes the fleet look too durable, above all when young, because the early failures are
# missing. Dropping the survivors makes it look too frail, because the long lives are missing. More data would
# cure neither.
#
# ## One loop
#
# The maximum of these likelihoods seldom has a formula. Every algorithm in the course improves a guess
# $\theta_k$ of the parameters to a better one, $\theta_{k+1}$, and they differ only in how. So we write each
# as a small <dfn>step</dfn> function, and hand it to `ll.iterate`, the <dfn>driver</dfn>, which repeats it,
# keeps the trace and says why it stopped. Here it runs the ancient rule for $\sqrt{2}$.
#
# <!-- slide: The wrong likelihood gives the wrong lifetime
# @figure three_analyses
# @notes 2
# The grey band is the truth. The sample is large, so these gaps are bias, and more data would not close them.
# -->


# %%
def step(x):
    return (x + 2 / x) / 2


# %%
run = ll.iterate(step, start=[1.0], names=["x"], tol=1e-6)
print(run.status)
chapter.table(run.trace, "square_root", "A trace. Row 0 is the start.", 9)

# %% [markdown]
# The number of correct digits doubles at each step. That is the mark of Newton's method, of which this rule
# is a case. EM, in the next chapter, gains a fixed number of digits a step, and is much harder to derail.
#
# The driver hands the step an array, even for one parameter. `run.final` is the last iterate, and `run.path`
# holds them all, one to a row. If a step also needs the data, wrap it: `lambda theta: step(theta, data)` is a
# function of `theta` alone.
#
# ## How to use the course
#
# Chapters 01 to 07 follow five documents. Each derives its source's algorithm, codes it in a few lines, and
# confirms it against the library. These are working documents, such as lecture notes and student reports, and
# where one slips in a way that all of us do, we stop to see why.
#
# | Chapters | Data | Algorithms |
# | --- | --- | --- |
# | 01 | light bulbs | EM, Monte Carlo EM |
# | 02, 03 | electrical insulation | iterative least squares, EM |
# | 04, 05 | power transformers | Newton-Raphson, EM under truncation, AIC |
# | 06, 07 | degradation paths | Monte Carlo EM, the bootstrap, Gibbs sampling |
# | 08, 09 | your own lifetimes, or paths | all that you need for a report |
# | 10 | a population with a weak subgroup | an EM of your own |
#
# - Run the cells in order. The first code cell holds the chapter's settings; change the seed and see what
#   survives.
# - `chapter.figure` and `chapter.table` show a result and save it. <span class="on-screen">Cells that only draw
#   are collapsed; click one to open it.</span>
# - Each exercise has two hints. `check` tries your answer on new inputs, and says what is wrong with it.
# - The [notation page](../docs/notation.md) lists the symbols that recur.
# - The library has one short file for each algorithm, in the chapter's own notation. Each chapter links to its file.
#
# <!-- slide: Every algorithm is a step; one driver repeats it
# @code step
# @table square_root
# @notes 3
# Count the correct digits down the column: they double. This is Newton's method. EM will be slower and safer.
# -->
# <!-- slide: How each chapter goes
# 1. Derive an algorithm.
# 2. Write its step in a few lines.
# 3. Confirm it against something independent.
# 4. In the exercises, build one for a new model.
# @notes 2
# Do exercise 0.1 live, first with a mistake, so that they see what the check says.
# -->
# <!-- slide: What to remember
# - Censoring hides part of a lifetime. Truncation hides whole units.
# - Each unit contributes the probability of what we know about it.
# - Each algorithm is one step function.
# @notes 2
# Before the next sitting they should read the refreshers that chapter 01 needs, at the end of this chapter.
# -->

# %% [markdown] tags=["master-only"]
# Each source also has a replication, such as [that of chapter 01's lecture](sources/vats-2020.ipynb). It
# regenerates the source's figures and tables, and enters every printed number in the book's *ledger*. There †
# means that ours differs, but that repeating the source's steps gives its number; ‡ means that we do not know
# why it differs.

# %% [markdown]
# ## Exercises
#
# ### Exercise 0.1: your first likelihood
#
# *Coding, easy, 10 minutes.* Write the log-likelihood of exponential lifetimes with rate $\lambda$ = `rate`,
# a number, so that $S(t) = e^{-\lambda t}$. The other arguments are arrays with an entry for each unit: it
# entered the records at age `entry`, and left them at age `time`, where the Boolean `failed` says whether it
# failed or was still working. A failure at age $t$ contributes the density $f(t)$, and a working unit the
# survival function $S(t)$; entry at age $\tau$ divides either by $S(\tau)$. Return one number. The cell tries
# it on the simulated fleet.
#
# <details><summary>Hint 1</summary>
#
# Take the logarithm of each of the three factors. What is $f(t)$ for the exponential?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Every unit contributes $\log S(t) - \log S(\tau)$. Since $f(t) = \lambda S(t)$, a failure adds one more
# term.
#
# </details>


# %%
def exponential_loglik(rate, time, failed, entry):
    ### BEGIN SOLUTION
    return np.sum(failed) * np.log(rate) - rate * np.sum(time - entry)
    ### END SOLUTION


if check("0.1", exponential_loglik):
    print(f"yours    {exponential_loglik(1 / 30, fleet.time, failed, fleet.entry):.3f}")
    print(f"library  {ll.log_likelihood(fleet, 'exponential', [np.log(30)]).value:.3f}")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** With $D$ failures, $\ell = D \log \lambda - \lambda \sum_i (t_i - \tau_i)$. The data enter
# only through the number of failures and the total time under observation, and the maximum is at the one over
# the other.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ## Summary
#
# - Censoring hides part of a lifetime. Truncation hides whole units.
# - Each unit contributes the probability of what is known about it, given that it was seen.
# - The three families are one model for $\log T$, and each algorithm is one step function.
#
# ## Refreshers
#
# Read each when a chapter needs it.
#
# | Refresher | First needed in |
# | --- | --- |
# | Information and standard errors | 01 |
# | Conditional means and variances | 01 |
# | Jensen's inequality | 01 |
# | Bayes' rule | 01 |
# | Simulation | 01 |
# | Least squares | 02 |
# | Several parameters | 03 |
# | Changing variables | 03 |
#
# ### Information and standard errors
#
# The <dfn>maximum-likelihood estimate</dfn> (MLE) $\hat\theta$ is where $\ell$ is highest. There the
# <dfn>score</dfn> $\ell'$ is zero. The <dfn>information</dfn> $I = -\ell''(\hat\theta)$ says how sharp the
# peak is, and in large samples the standard error of $\hat\theta$ is $1/\sqrt{I}$.
#
# For $n$ complete exponential lives, $\ell = n \log \lambda - \lambda \sum t_i$. So
# $\hat\lambda = n/\sum t_i$ and $I = n/\hat\lambda^2$, which makes the standard error $\hat\lambda/\sqrt{n}$.
# We simulate many samples of 100 lives with rate 0.2.

# %%
samples = rng.exponential(5, size=(2000, 100))
estimates = 100 / samples.sum(axis=1)
noise = estimates.std() / np.sqrt(2 * len(estimates))  # roughly the simulation's own error
print(f"standard deviation of the estimates  {estimates.std():.4f} ± {noise:.4f}")
print(f"their average standard error         {np.mean(estimates / np.sqrt(100)):.4f}")

# %% [markdown]
# The curvature in one sample predicts the spread over many, to within a few per cent.
#
# ### Conditional means and variances
#
# If we learn that $a < T \le b$, the density is cut to that window and scaled to integrate to 1 again. So for
# any function $g$,
#
# $$E[g(T) \mid a < T \le b] = \frac{\int_a^b g(t) f(t) \, dt}{S(a) - S(b)}.$$

# %%
long_run = rng.exponential(5, 200_000)
inside = long_run[(long_run > 4) & (long_run <= 7)]
area, _ = integrate.quad(lambda t: t * f(t), 4, 7)
print(f"by the formula {area / (S(4) - S(7)):.3f}")
print(f"the simulated lives in the window: {inside.mean():.3f} ± {inside.std() / np.sqrt(len(inside)):.3f}")

# %% [markdown]
# Both are a little short of the window's middle, because the density falls across it. Two facts go with this.
#
# - For any fixed number $k$, $E[(T - k)^2] = (E[T] - k)^2 + \operatorname{Var}(T)$. The mean of a square is
#   not the square of the mean.
# - The exponential has <dfn title="memory, lack of">no memory</dfn>: $S(c + t)/S(c) = S(t)$. Given $T > c$,
#   the remaining life $T - c$ is exponential with the same rate.
#
# ### Jensen's inequality
#
# The logarithm is concave, so it lies below its tangent at $m = E[X]$: $\log X \le \log m + (X - m)/m$. Take
# expectations, and the last term vanishes. That gives <dfn>Jensen's inequality</dfn>: for any positive $X$,
#
# $$E[\log X] \le \log E[X].$$

# %%
print(f"mean of the logs {np.log(long_run).mean():.2f}; log of the mean {np.log(long_run.mean()):.2f}")

# %% [markdown]
# The two are equal only if $X$ does not vary.
#
# ### Bayes' rule
#
# A unit belongs to one of several groups, and we see some data on it. Then <dfn>Bayes' rule</dfn> says that
#
# $$P(\text{group} \mid \text{data}) \propto P(\text{group}) \, P(\text{data} \mid \text{group}),$$
#
# scaled so that the groups add up to 1. For an exact lifetime, use the density. Suppose that 30% of units are
# weak, with a mean life of 1 year against the others' 5, and that one unit is still working at age 2.

# %%
prior = np.array([0.3, 0.7])
likelihood = np.exp(-2 / np.array([1, 5]))  # of surviving to age 2, in each group
posterior = prior * likelihood / np.sum(prior * likelihood)
print(f"the chance that it is weak falls from {prior[0]:.2f} to {posterior[0]:.2f}")

# %% [markdown]
# The rule is the same for a continuous unknown, with an integral for the sum: the <dfn>posterior</dfn>
# density is proportional to the <dfn>prior</dfn> density times the likelihood.
#
# ### Simulation
#
# If $U$ is uniform on $(0, 1)$, the solution of $F(T) = U$ has distribution function $F$, since
# $P(T \le t) = P(U \le F(t)) = F(t)$. This is simulation by
# <dfn title="inversion, simulation by">inversion</dfn>. For our exponential it gives $T = -5 \log(1 - U)$.
#
# The mean of $M$ independent draws estimates $E[T]$, with a <dfn>Monte Carlo error</dfn> of their standard
# deviation over $\sqrt{M}$.

# %%
for size in 100, 10_000, 1_000_000:
    draws = -5 * np.log(1 - rng.random(size))
    print(f"{size:9,} draws: mean {draws.mean():.3f} ± {draws.std() / np.sqrt(size):.3f}")

# %% [markdown]
# Each further digit costs a hundred times the draws.
#
# ### Least squares
#
# The least-squares line minimises $\sum_i (y_i - \beta_0 - \beta_1 x_i)^2$. Setting the two derivatives to
# zero shows that its residuals add up to zero, and so do their products with $x_i$. With normal noise it is
# also the maximum-likelihood line. The MLE of $\sigma^2$ divides the squared residuals by $n$; the unbiased
# estimate divides by $n - 2$.

# %%
x = np.linspace(2, 3, 30)
y = 1 + 2 * x + rng.normal(0, 0.3, 30)
(beta1, beta0), cov = np.polyfit(x, y, 1, cov=True)  # the slope comes first
residuals = y - (beta0 + beta1 * x)
print(f"sum of the residuals {residuals.sum():z.6f}; of their products with x {residuals @ x:z.6f}")

# %% [markdown]
# Both sums vanish, as they must.
#
# ### Several parameters
#
# With several parameters the score $g$ is the <dfn>gradient</dfn> of $\ell$, the vector of its first partial
# derivatives. The <dfn>Hessian</dfn> is the matrix of second derivatives, and the information $I$ is minus
# the Hessian. For a small step $d$, Taylor's expansion is
#
# $$\ell(\theta + d) \approx \ell(\theta) + g^\top d - \tfrac{1}{2} d^\top I d.$$
#
# Its gradient in $d$ is $g - I d$, so its top is at $d = I^{-1} g$. That and the chain rule are all the
# vector calculus that the course uses. A point with zero score is a local maximum if all the eigenvalues of
# $I$ are positive, and then the estimates have covariance matrix $C = I^{-1}$, in large samples.
#
# A linear combination $a^\top \hat\theta$ has variance $a^\top C a$. For a smooth function of $\hat\theta$,
# take $a$ to be its gradient; this is the <dfn>delta method</dfn>. Here is the standard error of the line
# above at $x = 2.5$.

# %%
a = np.array([2.5, 1])  # slope first, as in cov
print(
    f"with the covariance {np.sqrt(a @ cov @ a):.3f}; from the variances alone {np.sqrt(a**2 @ np.diag(cov)):.3f}"
)

# %% [markdown]
# The covariance cannot be skipped. A line that is too steep starts too low, and the two errors largely
# cancel.
#
# A Hessian need not be worked out by hand. Let $a$ be a small step $h$ in parameter $i$, and $b$ the same step
# in parameter $j$. A central difference of a central difference gives the entry in row $i$ and column $j$:
#
# $$\frac{\ell(\theta + a + b) - \ell(\theta + a - b) - \ell(\theta - a + b) + \ell(\theta - a - b)}{4 h^2}.$$
#
# We try it on $\theta_1^2 \theta_2^3$, whose mixed derivative at $(1, 2)$ is $6 \theta_1 \theta_2^2 = 24$.

# %%
theta, a, b, h = np.array([1, 2]), np.array([0.001, 0]), np.array([0, 0.001]), 0.001
corners = [t1**2 * t2**3 for t1, t2 in (theta + a + b, theta + a - b, theta - a + b, theta - a - b)]
print(f"{(corners[0] - corners[1] - corners[2] + corners[3]) / (4 * h**2):.3f}")

# %% [markdown]
# It agrees. Such differences are also the best check on derivatives that you did work out by hand.
#
# ### Changing variables
#
# Let $u$ be a one-to-one function of $t$. A small interval keeps its probability but changes its width, so
# the density of $u$ is $f(t) \, |dt/du|$. The last factor is the <dfn>Jacobian</dfn>. For $u = 1/t$ it is
# $1/u^2$. We find the chance that $u$ lies between $1/7$ and $1/4$, which must be $S(4) - S(7)$.

# %%
right, _ = integrate.quad(lambda u: f(1 / u) / u**2, 1 / 7, 1 / 4)
wrong, _ = integrate.quad(lambda u: f(1 / u), 1 / 7, 1 / 4)
print(f"it must be {S(4) - S(7):.4f}; with the Jacobian {right:.4f}; without it {wrong:.4f}")

# %% [markdown]
# Leave it out, and you have a different distribution. The commonest case is $y = \log t$, whose density is
# $t f(t)$.
#
# ## Further reading
#
# - Meeker and Escobar (1998) is the engineer's reference for the kinds of censoring, their likelihoods and
#   these families.
# - Klein and Moeschberger (2003) treat censoring and truncation with medical examples, and go on to the
#   methods that need no family.
# - Givens and Hoeting (2013) cover the computing: optimisation, EM, simulation, Markov chains and the
#   bootstrap.
#
# ## References
#
# - Givens, G. H. and Hoeting, J. A. (2013). *Computational Statistics*, 2nd edition. Wiley.
# - Klein, J. P. and Moeschberger, M. L. (2003). *Survival Analysis: Techniques for Censored and Truncated
#   Data*, 2nd edition. Springer.
# - Meeker, W. Q. and Escobar, L. A. (1998). *Statistical Methods for Reliability Data*. Wiley.
