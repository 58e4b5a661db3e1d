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
# # 01 · Light bulbs: EM and Monte Carlo EM
#
# A hundred bulbs are switched on, and nobody looks at them for a while. When someone does, some are already
# dark. The rest are watched until they fail. How long does a bulb last?
#
# **Time:** two sittings of 50 to 60 minutes; the second begins at "How sure?". The exercises take about two
# hours more.
#
# **Needs:** chapter 00, with its refreshers on information, conditional means, Jensen's inequality, Bayes'
# rule and simulation; integration by parts, and differentiating under an integral sign.
#
# After this chapter you can
#
# - derive an EM algorithm, whether what is hidden is a lifetime or a label, and test it;
# - say why it never lowers the likelihood;
# - get a standard error from it, and predict how fast it converges;
# - replace its E-step by simulation, and stop the result soundly.
#
# The example comes from a lecture by Vats (2020).

# %% [markdown] tags=["setup"]
# *To run this notebook* you need the `latentlife` package and the course's `data` folder. If you have only
# this file, get the project, and run `pip install .` in it and then `latentlife new my-course --student`.
# Move this file to `my-course/notebooks`, and start `jupyter lab` in `my-course`.

# %% tags=["parameters"]
seed = 1
replicates = 500  # of each simulation
tol = 1e-5  # the lecture's stopping rule
mc_tol = 5e-4  # for the repaired Monte Carlo EM
output_dir = "../build"
data_dir = "../data"

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize

import latentlife as ll
from latentlife.course import Chapter, check

chapter = Chapter("01", output_dir, data_dir)
rng = np.random.default_rng(seed)

# %% [markdown]
# ## The problem
#
# The lifetimes are exponential with an unknown rate $\lambda$, so their density is $\lambda e^{-\lambda t}$
# and their mean $1/\lambda$. Watching begins at age $c$. Of the $n$ bulbs, $m$ have failed by then: they are
# <dfn title="censoring, left">left-censored</dfn>. The other $n - m$ lifetimes are seen, and add up to $t_+$.


# %%
def observe(lives, c):
    """If we start watching at age c: the number of early failures, and the others' total life."""
    return np.sum(lives <= c), lives[lives > c].sum()


# %% [markdown]
# The data are the lecture's own simulated sample, drawn with $\lambda = 0.45$.

# %%
lives = pd.read_csv(f"{data_dir}/bulbs.csv")["lifetime"].to_numpy()
true_rate, n, c = 0.45, len(lives), 1.0
m, total = observe(lives, c)
print(f"n = {n}, m = {m}, total life of the other {n - m} = {total:.5f}")

# %% [markdown]
# Those three numbers are all that an estimator may use. But since the sample is simulated, we can draw what
# was hidden.

# %% jupyter={"source_hidden": true}
ordered = np.sort(lives)
fig, ax = plt.subplots()
ax.axvspan(0, c, color="C4", alpha=0.15)
ax.hlines(range(m, n), 0, ordered[m:], color="C0", lw=1, label="seen to fail")
ax.hlines(range(m), 0, ordered[:m], color="C1", lw=1, label="found dead at age c")
ax.set(xlabel="Age (time units)", ylabel="Bulb, in order of failure", xlim=(0, None))
ax.legend(loc="lower right")
chapter.figure(fig, "bulbs", "The simulated bulbs. Nobody was watching in the shaded period.")

# %% [markdown]
# The hidden lives are not a random few. They are the shortest.
#
# ## The cost of dropping the early failures
#
# With complete data the maximum-likelihood estimate (MLE) of $\lambda$ is the number of bulbs over their
# total life. It is tempting to use that formula on the bulbs we saw, which gives $(n - m)/t_+$. But they all
# outlived $c$. The exponential has no memory, so their mean life is $c + 1/\lambda$, and the estimate tends
# to $\lambda/(1 + \lambda c)$ however many bulbs we test.
#
# The right likelihood keeps the dark bulbs. Each contributes $P(T \le c) = 1 - e^{-\lambda c}$:
#
# $$\ell(\lambda) = m \log(1 - e^{-\lambda c}) + (n - m) \log \lambda - \lambda t_+.$$
#
# <!-- slide: Recap: each unit contributes what we know of it
# @sitting Light bulbs: the EM algorithm
# An exponential life $T$ with rate $\lambda$ has mean $1/\lambda$, and no memory.
#
# | What we know | Its term in the likelihood |
# | --- | --- |
# | failed at age $t$ | $\lambda e^{-\lambda t}$ |
# | had failed by age $c$ | $1 - e^{-\lambda c}$ |
#
# The log-likelihood $\ell$ is highest at the MLE. An algorithm improves a guess $\lambda_k$ to $\lambda_{k+1}$.
# @notes 2
# Ask for the second row before you point to it. Today's question is how to find the top of the log-likelihood
# when it has no formula.
# -->
# <!-- slide: Some bulbs failed before anyone looked
# @figure bulbs
# @notes 2
# Tell the story: exponential lives, and nobody in the room until age c. Point at the shaded band. We can draw
# the orange lives only because the sample is simulated; the analyst has just n, m and the total.
# -->
# <!-- slide: Question: may we just use the bulbs that we saw?
# Of $n$ bulbs, $m$ are dark at age $c$. The others' lives add up to $t_+$.
#
# With complete data, the estimate of the rate $\lambda$ is bulbs over total life.
#
# Is $(n - m)/t_+$ too high, too low or about right?
# @pause
# **Too low.** Those bulbs all outlived $c$, so their mean life is $c + 1/\lambda$:
#
# $$\frac{n - m}{t_+} \to \frac{\lambda}{1 + \lambda c}$$
# @notes 3
# Take a vote. Some will say that lack of memory makes it right. It would, had we restarted the clock at c;
# that is exercise 1.4.
# -->
# <!-- slide: The right likelihood keeps the dark bulbs
# A bulb seen to fail at $t$ contributes $\lambda e^{-\lambda t}$.
# @pause
# A bulb found dead contributes $P(T \le c) = 1 - e^{-\lambda c}$.
# @pause
# $$\ell(\lambda) = m \log(1 - e^{-\lambda c}) + (n - m) \log \lambda - \lambda t_+$$
# @pause
# No formula solves $\ell'(\lambda) = 0$.
# @notes 2
# Ask the room for each term before showing it. The first term of the sum is the only obstacle to a formula.
# -->


# %%
def loglik(rate, m, total, c):
    return m * np.log(1 - np.exp(-rate * c)) + (n - m) * np.log(rate) - rate * total


# %% [markdown]
# Setting its derivative to zero gives no formula for $\lambda$, so for now we let SciPy search.


# %%
def maximise(m, total, c):
    def cost(rate):
        return -loglik(rate, m, total, c)

    return optimize.minimize_scalar(cost, bounds=(0.01, 5), options={"xatol": 1e-9}).x


# %%
mle = maximise(m, total, c)
print(f"dropping the early failures  {(n - m) / total:.6f}")
print(f"maximum likelihood           {mle:.6f}")

# %% [markdown]
# The second is much nearer the truth. One sample could be luck, so we repeat the experiment many times.

# %%
rows = []
for _ in range(replicates):
    early, seen = observe(rng.exponential(1 / true_rate, n), c)
    rows.append([(n - early) / seen, maximise(early, seen, c)])
estimates = pd.DataFrame(rows, columns=["early failures dropped", "maximum likelihood"])

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots()
for name in estimates:
    ax.hist(estimates[name], np.arange(0.2, 0.65, 0.01), alpha=0.75, label=name)
ax.axvline(true_rate, color="black", ls="--", label="true rate")
ax.set(xlabel="Estimated rate (per time unit)", ylabel="Simulated samples")
ax.legend()
chapter.figure(fig, "dropping", "Two estimators over repeated simulated experiments.")

# %%
for name, values in estimates.items():
    print(f"{name:23} mean {values.mean():.3f} ± {values.sem():.3f}")
print(f"predicted when dropping      {true_rate / (1 + true_rate * c):.3f}")

# %% [markdown]
# Each ± is a Monte Carlo error. Dropping gives an estimate that is precise and wrong, by about the predicted
# amount. The MLE is a little high, by a bias that fades as the sample grows.
#
# ## The EM algorithm
#
# If we knew the $m$ hidden lifetimes $T_1, \dots, T_m$, the log-likelihood would be the easy one,
#
# $$\ell_c(\lambda) = n \log \lambda - \lambda (t_+ + T_1 + \dots + T_m).$$
#
# This is the <dfn title="complete-data log-likelihood">complete-data</dfn> log-likelihood. The
# <dfn>EM algorithm</dfn> (Dempster, Laird and Rubin 1977) turns a current guess $\lambda_k$ into a better one
# in two steps.
#
# <dfn>E-step</dfn>. Take the *expectation* of $\ell_c$ over the hidden lifetimes, given what we saw, as if
# $\lambda_k$ were true. The result is called $Q$. Here $\ell_c$ is linear in the $T_i$, so we need only their
# conditional mean, which follows from integrating by parts:
#
# $$\bar t_k = E[T \mid T \le c] = \frac{\int_0^c t \lambda_k e^{-\lambda_k t} \, dt}{1 - e^{-\lambda_k c}} = \frac{1}{\lambda_k} - \frac{c}{e^{\lambda_k c} - 1},$$
#
# $$Q(\lambda \mid \lambda_k) = n \log \lambda - \lambda (t_+ + m \bar t_k).$$
#
# <!-- slide: Dropping them gives a precise, wrong answer
# @figure dropping
# @notes 2
# The wrong estimator has the narrower histogram, and more bulbs would only make it narrower. A small standard
# error says nothing about bias.
# -->
# <!-- slide: If nothing were hidden, the problem would be easy
# With the hidden lives $T_1, \dots, T_m$, the complete-data log-likelihood is
#
# $$\ell_c(\lambda) = n \log \lambda - \lambda (t_+ + T_1 + \dots + T_m)$$
# @pause
# Its maximum is at bulbs over total life.
# @pause
# Knowing $\lambda$, we could guess the $T_i$. Knowing the $T_i$, we could find $\lambda$.
# @notes 2
# Let the circle sink in. EM breaks it by starting anywhere and going round.
# -->
# <!-- slide: E-step: average over what is hidden
# $$\bar t_k = E[T \mid T \le c] = \frac{\int_0^c t \lambda_k e^{-\lambda_k t} \, dt}{1 - e^{-\lambda_k c}}$$
# @pause
# $$\bar t_k = \frac{1}{\lambda_k} - \frac{c}{e^{\lambda_k c} - 1}$$
# @pause
# $$Q(\lambda \mid \lambda_k) = E[\ell_c(\lambda)] = n \log \lambda - \lambda (t_+ + m \bar t_k)$$
# @notes 4
# Do the integration by parts on the board. Check a limit: for large c the mean is one over the rate. Stress
# the two rates in Q: the old one is inside the expectation and is frozen; the other is free.
# -->
# <!-- slide: M-step: solve the easy problem
# $$\frac{\partial Q}{\partial \lambda} = \frac{n}{\lambda} - (t_+ + m \bar t_k) = 0$$
# @pause
# $$\lambda_{k+1} = \frac{n}{t_+ + m \bar t_k}$$
# @pause
# Bulbs over *expected* total life.
# @notes 2
# The usual slip is to differentiate the conditional mean too. It is a number by now.
# -->


# %%
def early_life(rate, c):
    return 1 / rate - c / np.expm1(rate * c)  # expm1(x) is exp(x) - 1


# %% [markdown]
# <dfn>M-step</dfn>. *Maximise* $Q$ over $\lambda$, with $\bar t_k$ held fixed, by setting
# $n/\lambda - (t_+ + m \bar t_k)$ to zero:
#
# $$\lambda_{k+1} = \frac{n}{t_+ + m \bar t_k}.$$


# %%
def em_step(rate, m, total, c):
    imputed = early_life(rate, c)  # E-step
    return n / (total + m * imputed)  # M-step


# %% [markdown]
# That is the whole algorithm. The driver of chapter 00 repeats it.


# %%
def run_em(start, m, total, c, tol):
    return ll.iterate(lambda rate: em_step(rate, m, total, c), start, names=["rate"], tol=tol)


# %%
trace = run_em((n - m) / total, m, total, c, tol).trace
trace["loglik"] = loglik(trace["rate"], m, total, c)
chapter.table(trace, "em_trace", "EM, started from the estimate that drops the early failures.", 6)

# %% [markdown]
# It reaches SciPy's answer in a few steps, and the log-likelihood never falls. The library has the same
# algorithm, in [`latentlife.algorithms.exponential_em`](../lib/latentlife/algorithms/exponential_em.py). To read
# that file in a notebook, run `from latentlife.algorithms import exponential_em`, and then `exponential_em??`.
#
# <!-- slide: A few steps reach the maximum
# @code em_step 2 3
# @table em_trace
# @notes 2
# The start is the wrong estimate of a few minutes ago. Read down the last column: it never falls. Ask whether
# that is luck.
# -->

# %%
bulbs = ll.Lifetimes.from_intervals(lower=np.where(lives <= c, 0, lives), upper=np.maximum(lives, c))
fit = ll.fit(bulbs, "exponential", method="em")
assert np.isclose(np.exp(-fit.params["intercept"]), mle)
fit

# %% [markdown]
# It reports $\log(1/\lambda)$ as `intercept`, and the rate below it. Bulbs found dead count as failures.
#
# The lecture prints a different estimate, 0.420317. Its code sets $m = 60$, whatever the sample holds, while
# still using the total life of all the bulbs that outlived $c$. If that is the whole cause, the same slip
# should give the same number.

# %%
slipped = run_em(0.3, 60, total, c, tol=1e-9).final[0]
assert abs(slipped - 0.420317) < 1e-6
print(f"counting 60 + {n - m} bulbs in a sample of {n}, EM gives {slipped:.6f}")

# %% [markdown]
# It does. The method is sound, and only the count was off. EM converges just as smoothly on impossible data,
# so check that your counts add up.

# %% [markdown] tags=["master-only"]
# [The replication](sources/vats-2020.ipynb) regenerates the lecture's figure and all its numbers.

# %% [markdown]
# ## Why EM climbs
#
# Let $p_\lambda$ be the density of the hidden lifetimes given what we saw. A joint density is a marginal one
# times a conditional one:
#
# $$f_\lambda(\text{seen}, \text{hidden}) = f_\lambda(\text{seen}) \times p_\lambda(\text{hidden} \mid \text{seen}).$$
#
# The left side is the complete-data likelihood, and the first factor on the right is the observed one. Taking
# logarithms gives $\ell(\lambda) = \ell_c(\lambda) - \log p_\lambda$. Subtract the same equation at
# $\lambda_k$, and take expectations under $p_{\lambda_k}$. The left side holds nothing hidden, so it stays as
# it is:
#
# $$\ell(\lambda) - \ell(\lambda_k) = Q(\lambda \mid \lambda_k) - Q(\lambda_k \mid \lambda_k) - E\left[\log \frac{p_\lambda}{p_{\lambda_k}}\right].$$
#
# By Jensen's inequality the last expectation is at most
# $\log E[p_\lambda / p_{\lambda_k}] = \log \int p_\lambda = 0$. So
#
# $$\ell(\lambda) \ge \ell(\lambda_k) + Q(\lambda \mid \lambda_k) - Q(\lambda_k \mid \lambda_k),$$
#
# with equality at $\lambda = \lambda_k$. In words: $Q$, shifted to touch $\ell$ at the current guess, lies
# below it everywhere. The M-step goes to the top of that lower bound, where $\ell$ can only be higher still.
#
# The gap between $\ell$ and the bound, $E[\log(p_{\lambda_k}/p_\lambda)]$, is the
# <dfn>Kullback-Leibler divergence</dfn> between the two densities. Any method that climbs by way of touching
# lower bounds is an <dfn>MM algorithm</dfn>, for *minorise, maximise*. It is enough to raise $Q$ without
# reaching its top, and a step that does only that is a
# <dfn title="generalised EM (GEM)">generalised EM</dfn>, or GEM.
#
# Climbing is not yet arriving. <dfn>Wu's theorem</dfn> (1983) fills that gap: if $Q$ is continuous in both
# its arguments and the iterates stay in a closed, bounded region inside the parameters' range, then EM can
# settle only where the slope of $\ell$ is zero. Chapter 03 shows that this need not be a maximum.
#
# <!-- slide: Why it climbs: split the log-likelihood
# Joint = marginal × conditional. With $p_\lambda$ the density of what is hidden, given what we saw,
#
# $$\ell_c(\lambda) = \ell(\lambda) + \log p_\lambda$$
# @pause
# Subtract the same at $\lambda_k$, and average under $p_{\lambda_k}$:
#
# $$\ell(\lambda) - \ell(\lambda_k) = Q(\lambda \mid \lambda_k) - Q(\lambda_k \mid \lambda_k) - E\left[\log \frac{p_\lambda}{p_{\lambda_k}}\right]$$
# @notes 3
# Write the product of densities on the board, and take logs. The observed log-likelihood holds nothing hidden,
# so averaging leaves it alone. All that remains is the sign of the last term.
# -->
# <!-- slide: Jensen's inequality gives a lower bound
# $$E\left[\log \frac{p_\lambda}{p_{\lambda_k}}\right] \le \log E\left[\frac{p_\lambda}{p_{\lambda_k}}\right] = \log \int p_\lambda = 0$$
# @pause
# $$\ell(\lambda) \ge \ell(\lambda_k) + Q(\lambda \mid \lambda_k) - Q(\lambda_k \mid \lambda_k)$$
# @pause
# The two sides are equal at $\lambda_k$. So whatever raises $Q$ raises $\ell$.
#
# The gap is a **Kullback-Leibler divergence**.
# @notes 3
# Sketch the logarithm and a chord to recall Jensen. Point out that nothing in the proof mentions bulbs.
# Any method that climbs touching lower bounds is called MM, for minorise, maximise.
# -->


# %%
def bound(rate, guess, m, total, c):
    """Q(rate | guess), shifted to touch the log-likelihood at the guess."""
    expected_total = total + m * early_life(guess, c)
    rise = n * np.log(rate / guess) - (rate - guess) * expected_total
    return loglik(guess, m, total, c) + rise


# %% [markdown]
# With $c = 1$ the bound is so tight that you could hardly see the gap. So suppose that we had come much
# later, at age 6, and start from a poor guess.

# %%
late = (*observe(lives, 6), 6)  # m, total and c
climb = run_em(0.15, *late, tol=1e-9).path[:, 0]
rates = np.linspace(0.1, 0.8, 200)
assert all(np.all(bound(rates, guess, *late) <= loglik(rates, *late) + 1e-9) for guess in climb)
print(f"guesses {climb[:6].round(3)} ...; the maximum is at {maximise(*late):.3f}")

# %% [markdown]
# The assertion confirms that every bound lies below $\ell$. Here are the first three.


# %% jupyter={"source_hidden": true}
def draw_bound(ax, k):
    guess, new, curve = climb[k], climb[k + 1], loglik(rates, *late)
    ax.plot(rates, curve, label="log-likelihood")
    ax.plot(rates, bound(rates, guess, *late), "--", label="shifted Q")
    ax.plot(guess, loglik(guess, *late), "o", color="black", label="current guess")
    ax.plot(new, bound(new, guess, *late), "^", color="C2", markersize=8, label="next guess")
    ax.set(xlabel="Rate (per time unit)", xlim=(0.08, 0.82), ylim=(curve.max() - 45, curve.max() + 3))


fig, axes = plt.subplots(1, 3, sharey=True)
for k, ax in enumerate(axes):
    ax.set_title(f"Step {k + 1}: from {climb[k]:.3f}")
    draw_bound(ax, k)
axes[0].set_ylabel("Log-likelihood")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
chapter.figure(fig, "em_bound", "Three EM steps on the same bulbs, had watching begun at age 6.")

# %% [markdown]
# The bound is more sharply curved than $\ell$, so each step stops short of the summit. <span
# class="on-screen">Step on, and watch the strides shorten.</span>


# %% jupyter={"source_hidden": true}
def draw_climb(step=1):
    """EM climbs the log-likelihood, one lower bound at a time. Grey dots are its earlier guesses."""
    k = int(step) - 1
    fig, ax = plt.subplots()
    draw_bound(ax, k)
    ax.plot(climb[:k], loglik(climb[:k], *late), "o", color="0.6")
    ax.set(title=f"Step {k + 1}: from {climb[k]:.3f} to {climb[k + 1]:.3f}", ylabel="Log-likelihood")
    ax.legend(loc="lower center", ncols=2, frameon=True, framealpha=1, edgecolor="white")
    return fig


chapter.slider(draw_climb, step=(1, 8, 1))

# %% [markdown]
# ## The recipe
#
# Nothing in that proof was about bulbs. Here is EM for any model with parameters $\theta$.
#
# 1. **Choose the hidden data** $Z$: whatever would make the fit easy if you knew it. There are three kinds,
#    and a model may need several: lifetimes, labels that say which group each unit belongs to, and whole
#    units that truncation kept out of the records.
# 2. **Write the complete-data log-likelihood** $\ell_c(\theta)$, and multiply it out until $Z$ enters only
#    through a few sums, each times a function of $\theta$. These sums are the
#    <dfn>sufficient statistics</dfn> $s$.
# 3. **Solve the easy problem:** find the complete-data MLE as a formula in $s$.
# 4. **E-step.** Find $\bar s = E[s \mid \text{what we saw}]$, as if $\theta_k$ were true. Since $\ell_c$ is
#    linear in $s$, putting $\bar s$ for $s$ gives $Q(\theta \mid \theta_k)$.
# 5. **M-step.** Put $\bar s$ into the formula of step 3. That is $\theta_{k+1}$. Go back to step 4.
#
# For the bulbs, $s$ is the total life and the formula is $n/s$. Mind that step 4 fills in the *statistics*,
# not the data. If $\ell_c$ holds $\sum Z_i^2$, you need $E[Z_i^2]$, which is not $E[Z_i]^2$.
#
# A model whose $\ell_c$ is linear in a few such sums is an <dfn>exponential family</dfn>, as the exponential
# and the normal are. Some models have no such sums, or no formula in step 3. Then the E-step is still
# $Q = E[\ell_c]$, and the M-step maximises it numerically, as in chapter 04.
#
# ### When a label is hidden
#
# A crate holds cheap bulbs, with a known rate of 2, mixed with good ones, with a known rate of 0.25. We see
# every lifetime $t_i$, but the bulbs look alike. What share $\pi$ is cheap? We simulate such a crate.
#
# <!-- slide: Each step climbs to the top of the bound
# @slider draw_climb
# @notes 3
# These are the same bulbs, had we come at age 6. Before each move, ask where the next dashed curve will
# touch. The bound is narrower than the log-likelihood, so every step falls short.
# -->
# <!-- slide: Question: must the M-step reach the top of Q?
# Suppose that we only find a point where $Q$ is *higher* than at $\lambda_k$.
#
# Can the log-likelihood fall?
# @pause
# **No.** The bound has risen, and $\ell$ lies above the bound.
#
# Such a step is a **generalised EM**, or GEM.
# @notes 2
# Send them back to the inequality. This freedom is used in chapter 03, where the parameters are updated in
# turn.
# -->
# <!-- slide: The recipe, for any model
# 1. Choose the hidden data: lifetimes, labels, lost units.
# @pause
# 2. Write $\ell_c(\theta)$. Find the sums $s$ in which it is linear.
# @pause
# 3. Find the complete-data MLE as a formula in $s$.
# @pause
# 4. **E-step:** $\bar s = E[s \mid \text{what we saw}]$, under $\theta_k$.
# @pause
# 5. **M-step:** put $\bar s$ into the formula. Go back to 4.
# @notes 3
# Have the room name each item for the bulbs: the early lives, the total life, n over s. Warn that we fill in
# the sufficient statistics, not the data: the mean of a square is not the square of the mean. A model with such sums
# is an exponential family. Leave the list on the board.
# -->

# %%
cheap = rng.random(400) < 0.3  # hidden from the analyst
crate = rng.exponential(np.where(cheap, 1 / 2, 1 / 0.25))
f_cheap, f_good = 2 * np.exp(-2 * crate), 0.25 * np.exp(-0.25 * crate)  # each life's two densities

# %% [markdown]
# The observed log-likelihood, $\sum_i \log(\pi f_\text{cheap}(t_i) + (1 - \pi) f_\text{good}(t_i))$, has a
# sum inside the logarithm, and no formula for its maximum. Follow the recipe.
#
# 1. Let $Z_i$ be 1 if bulb $i$ is cheap, and 0 if not.
# 2. A label picks out one of two terms:
#    $\ell_c = \sum_i Z_i \log(\pi f_\text{cheap}(t_i)) + \sum_i (1 - Z_i) \log((1 - \pi) f_\text{good}(t_i))$.
#    The part that involves $\pi$ is $s \log \pi + (n - s) \log(1 - \pi)$, with $s = \sum_i Z_i$.
# 3. The easy estimate is $s/n$.
# 4. The mean of a label is a probability, and Bayes' rule gives it:
#
# $$w_i = E[Z_i \mid t_i] = \frac{\pi_k f_\text{cheap}(t_i)}{\pi_k f_\text{cheap}(t_i) + (1 - \pi_k) f_\text{good}(t_i)}.$$
#
# Step 5 is then $\pi_{k+1} = \sum_i w_i / n$.
#
# <!-- slide: What is hidden may be a label
# Cheap and good bulbs are mixed, with known densities $f_\text{cheap}$ and $f_\text{good}$. What share $\pi$ is cheap?
# @pause
# Let $Z_i = 1$ for a cheap bulb, and $s = \sum_i Z_i$.
#
# $$\ell_c(\pi) = s \log \pi + (n - s) \log(1 - \pi) + \text{constant}$$
# @pause
# The easy estimate is $s/n$.
# @notes 3
# Now every lifetime is seen. Ask what we wish we knew. Walk down steps 1 to 3 of the recipe on the board.
# -->
# <!-- slide: The E-step for a label is Bayes' rule
# $$w_i = E[Z_i \mid t_i] = \frac{\pi_k f_\text{cheap}(t_i)}{\pi_k f_\text{cheap}(t_i) + (1 - \pi_k) f_\text{good}(t_i)}$$
# @pause
# The M-step is the mean of the $w_i$.
# @code share_step 2-4 5
# @notes 3
# Each bulb is shared between the groups, and not assigned to the likelier one. For a censored bulb, the
# density gives way to the probability of what we know about it.
# -->


# %%
def share_step(share):
    if_cheap = share * f_cheap
    if_good = (1 - share) * f_good
    weights = if_cheap / (if_cheap + if_good)  # E-step
    return weights.mean()  # M-step


# %% [markdown]
# Each bulb is shared between the groups, and not assigned to the likelier one. To test a new EM, write the
# observed log-likelihood separately, from the model and not from the step.


# %%
def crate_loglik(share):
    density = share * f_cheap + (1 - share) * f_good
    return np.sum(np.log(density))


# %%
sorting = ll.iterate(share_step, 0.9, objective=crate_loglik, tol=1e-6)
search = optimize.minimize_scalar(lambda share: -crate_loglik(share), bounds=(0, 1))
print("the log-likelihood never falls:", np.all(np.diff(sorting.trace["objective"]) > -1e-9))
print(f"EM {sorting.final[0]:.3f}, direct search {search.x:.3f}, share truly cheap {cheap.mean():.3f}")

# %% [markdown]
# Give every EM that you write these **two tests**: the log-likelihood never falls, and the limit agrees with
# a direct search. Try several starts too, since climbing finds a summit but not always the highest.
#
# ### When both are hidden
#
# A unit may have a hidden label *and* a hidden lifetime. The recipe is unchanged, and two rules carry out its
# E-step.
#
# - In Bayes' rule, use the probability of what we know about the unit, from the table of chapter 00. For a
#   censored unit that is not a density.
# - Statistics such as $\sum_i Z_i T_i$, the total life of one group, now appear. The label and the life are
#   dependent, so settle the label first:
#
# $$E[Z_i T_i \mid \text{what we saw}] = w_i \, E[T_i \mid Z_i = 1, \text{ what we saw}].$$
#
# The last mean is that of the group's own distribution, cut to the ages that the censoring allows. Exercise
# 1.5 is such a model. If the data are counts, sums take the place of integrals and nothing else changes.
#
# ### When whole units are hidden
#
# If a unit is recorded only because it lived to an entry age $\tau$, its term is divided by $S(\tau)$.
# Filling in its label and its life does not remove that divisor, so the problem of step 3 is *not yet easy*.
# Use the formula for an ordinary sample all the same, and EM converges smoothly to a wrong answer, which the
# two tests expose.
#
# The remedy is a third kind of hidden data, the <dfn>lost units</dfn>: those that failed before they could
# enter. With them the sample is an ordinary one again. Their number is hidden as well as their lives and
# labels, so $n$ itself joins the statistics that the E-step fills in, and the doubt about it widens the
# standard errors. Chapter 04 works out both. Read it before you use the recipe on truncated data.
#
# One warning holds for any model. If two values of $\theta$ give the *observed* data the same distribution,
# the model is not <dfn title="identifiability">identifiable</dfn>. No algorithm can tell those values apart,
# and EM stops wherever its start takes it. Different ends of equal height are the sign.
#
# ## How sure?
#
# *The second sitting begins here.*
#
# Minus the second derivative of a log-likelihood is its <dfn>information</dfn> $I$. At the MLE $\hat\lambda$,
# one over its square root is the standard error. EM never differentiates $\ell$, but we can get $I$ from the
# complete data in four steps. Primes are derivatives in $\lambda$, and every mean and variance is over the
# hidden lifetimes, given what we saw.
#
# **1. Differentiate** $\ell = \ell_c - \log p_\lambda$ twice, and average. Again the left side holds nothing
# hidden:
#
# $$-\ell'' = E[-\ell_c''] - E[-(\log p_\lambda)''].$$
#
# **2. Use the fact that $p_\lambda$ is a density.** Its integral is 1 for every $\lambda$. The range of the
# hidden lives does not depend on $\lambda$, and $p_\lambda$ is smooth, so we may differentiate under the
# integral sign: $\int p_\lambda' = (\int p_\lambda)' = 0$, and likewise $\int p_\lambda'' = 0$. Now
# $(\log p)' = p'/p$ and $(\log p)'' = p''/p - (p'/p)^2$. Averaging multiplies by $p$ and integrates, so
#
# $$E[(\log p_\lambda)'] = 0, \qquad E[-(\log p_\lambda)''] = E[((\log p_\lambda)')^2] = \operatorname{Var}((\log p_\lambda)').$$
#
# **3. Get rid of $p_\lambda$.** We have $(\log p_\lambda)' = \ell_c' - \ell'$, and $\ell'$ is not random. So
# that variance is the variance of the complete-data <dfn>score</dfn> $\ell_c'$. (And the zero mean gives
# <dfn>Fisher's identity</dfn>, $\ell' = E[\ell_c']$: where $Q$ touches $\ell$, they have the same slope.)
#
# **4. Put them together.** This is <dfn>Louis's identity</dfn> (1982). The observed information is the
# complete-data information minus what is missing:
#
# $$I = I_c - I_m, \qquad I_c = E[-\ell_c''], \qquad I_m = \operatorname{Var}(\ell_c').$$
#
# For the bulbs, $\ell_c' = n/\lambda - t_+ - (T_1 + \dots + T_m)$. So $I_c = n/\lambda^2$, and $I_m$ is $m$
# times the variance of one hidden life. With $\bar t$ its mean, as in the E-step, integrating by parts once
# more gives its second moment:
#
# $$E[T^2 \mid T \le c] = \frac{-c^2 e^{-\lambda c} + \int_0^c 2 t e^{-\lambda t} \, dt}{1 - e^{-\lambda c}} = \frac{2 \bar t}{\lambda} - \frac{c^2}{e^{\lambda c} - 1}.$$
#
# Subtract $\bar t^2$, and the terms in $c/\lambda$ cancel:
#
# $$\operatorname{Var}(T \mid T \le c) = \frac{1}{\lambda^2} - \frac{c^2 e^{\lambda c}}{(e^{\lambda c} - 1)^2}.$$
#
# <!-- slide: Give every EM two tests
# Write the observed log-likelihood separately, from the model.
# @code crate_loglik 2 3
# 1. It never falls along the iterates.
# 2. A direct search finds the same top.
# @notes 2
# Run the two tests live. Then break the step, by rounding the weights to 0 or 1, and run them again.
# -->
# <!-- slide: When both are hidden, settle the label first
# The total life of one group is $\sum_i Z_i T_i$.
# @pause
# $$E[Z_i T_i] = w_i \, E[T_i \mid Z_i = 1]$$
# @pause
# It is not $E[Z_i] \, E[T_i]$: a bulb's group and its life are dependent.
# @notes 2
# Every mean here is given what we saw. This is the one extra idea that exercise 1.5 and the capstone need.
# -->
# <!-- slide: Truncation hides a third thing: whole units
# A unit that entered at age $\tau$ has its term divided by $P(T > \tau)$.
# @pause
# Filling in lives and labels leaves that divisor. Ignore it, and EM converges to a wrong answer.
# @pause
# So hide the **lost units** too: their number, lives and labels. Chapter 04 shows how.
# @notes 2
# This is a signpost, and needs no derivation today. Ask which of the two tests would catch the mistake.
# -->
# <!-- slide: What to remember
# - EM fills in sufficient statistics, then solves the easy problem.
# - It climbs a lower bound, so it never goes downhill.
# - Test every EM: does $\ell$ rise, and does a direct search agree?
# @notes 2
# Set exercises 1.2, 1.4, 1.5 and 1.6. In 1.5 they take a new model through the recipe.
# -->
# <!-- slide: Recap: EM for the bulbs
# @sitting Light bulbs: standard errors, speed and Monte Carlo EM
# Of $n$ bulbs with rate $\lambda$, $m$ were dark at age $c$. Their lives $T_i$ are hidden; the others' add up to $t_+$.
#
# $$\bar t_k = E[T \mid T \le c], \qquad \lambda_{k+1} = \frac{n}{t_+ + m \bar t_k} \to \hat\lambda$$
#
# - $\ell$, $\ell_c$: the observed and the complete-data log-likelihood.
# - $p_\lambda$: the density of the hidden lives, given what we saw.
# - $Q = E[\ell_c]$, shifted, is a lower bound that touches $\ell$.
# @notes 2
# Have someone say the recipe aloud. Three questions today: how sure is the estimate, how fast do we get there,
# and what if the E-step has no formula? The first two turn out to have one answer.
# -->
# <!-- slide: Question: may we treat the imputed lives as data?
# With complete data the standard error is $\hat\lambda / \sqrt{n}$.
#
# After EM has filled in the lives, is that too large, too small or right?
# @pause
# **Too small.** It claims that we saw what we only guessed.
# @notes 2
# Most will get the direction. Ask by how much: we need to measure what is missing.
# -->
# <!-- slide: Louis, step 1: differentiate twice
# The information is $I = -\ell''$, and the standard error $1/\sqrt{I}$.
#
# $$\ell = \ell_c - \log p_\lambda$$
# @pause
# Differentiate twice, and average over what is hidden:
#
# $$-\ell'' = E[-\ell_c''] - E[-(\log p_\lambda)'']$$
# @notes 3
# It is the same split as in the proof that EM climbs. The first term on the right is easy. The next two
# slides tame the second.
# -->
# <!-- slide: Louis, step 2: a density integrates to one
# $$\int p = 1 \quad \text{so} \quad \int p' = \left(\int p\right)' = 0, \qquad \int p'' = 0$$
# @pause
# $$(\log p)' = \frac{p'}{p}, \qquad (\log p)'' = \frac{p''}{p} - \left(\frac{p'}{p}\right)^2$$
# @pause
# $$E[(\log p)'] = 0, \qquad E[-(\log p)''] = \operatorname{Var}((\log p)')$$
# @notes 3
# We may differentiate under the integral because its range does not depend on the rate. Averaging multiplies
# by p and integrates, which cancels the denominators.
# -->
# <!-- slide: Louis, steps 3 and 4: complete minus missing
# $(\log p)' = \ell_c' - \ell'$, and $\ell'$ is not random. So
#
# $$\operatorname{Var}((\log p)') = \operatorname{Var}(\ell_c')$$
# @pause
# $$I = I_c - I_m, \qquad I_c = E[-\ell_c''], \qquad I_m = \operatorname{Var}(\ell_c')$$
# @notes 3
# Say it in words: what we have is what we would have had, less what is missing. Both parts need only the
# complete-data model.
# -->
# <!-- slide: For the bulbs, the missing part is a variance
# $$\ell_c' = \frac{n}{\lambda} - t_+ - (T_1 + \dots + T_m)$$
# @pause
# $$I_c = \frac{n}{\lambda^2}, \qquad I_m = m \operatorname{Var}(T \mid T \le c)$$
# @pause
# $$\operatorname{Var}(T \mid T \le c) = \frac{1}{\lambda^2} - \frac{c^2 e^{\lambda c}}{(e^{\lambda c} - 1)^2}$$
# @notes 3
# Ask which part of the score is random. The variance needs the second moment, by parts once more; the notebook
# has it. Check the limit of large c: a dark bulb then loses all of its information.
# -->


# %%
def informations(rate, m, c):
    variance = 1 / rate**2 - c**2 * np.exp(rate * c) / np.expm1(rate * c) ** 2
    return n / rate**2, m * variance


# %% [markdown]
# We test it against the curvature of $\ell$, measured by a second difference.


# %%
def standard_errors(m, total, c, h=1e-4):
    top = maximise(m, total, c)
    complete, missing = informations(top, m, c)
    below, at, above = loglik(np.array([top - h, top, top + h]), m, total, c)
    curvature = (2 * at - below - above) / h**2
    return np.array([complete - missing, curvature, complete]) ** -0.5


# %%
ways = ["Louis's identity", "curvature of the log-likelihood", "imputed lives taken for data"]
errors = pd.DataFrame({"c = 1": standard_errors(m, total, c), "c = 6": standard_errors(*late)}, ways)
chapter.table(errors, "standard_errors", "The standard error of the rate, three ways.", 4)

# %% [markdown]
# The first two rows agree, and at $c = 1$ so does the library's fit above. The third is too small. At $c = 1$
# it is only just so, because a bulb found dead that early has a well-pinned lifetime. At $c = 6$ much more is
# missing.
#
# <dfn>Oakes's formula</dfn> (1999) reaches the same $I_m$ without a variance, as the mixed derivative of
# $Q(\lambda \mid \lambda_k)$ in its two arguments. It follows from differentiating Fisher's identity.
#
# ## How fast?
#
# The same quantities set the speed. Near the top, $\ell$ has slope $I (\hat\lambda - \lambda_k)$. The bound
# has the same slope but curvature $I_c$, so its own top is $I (\hat\lambda - \lambda_k)/I_c$ away. A step
# therefore covers the share $I/I_c$ of the distance, and the error is multiplied by
#
# $$r = 1 - \frac{I}{I_c} = \frac{I_m}{I_c},$$
#
# the <dfn>fraction of missing information</dfn>. The later we arrive, the more is missing, and the flatter
# $\ell$ is beside its bound.
#
# <!-- slide: Louis's identity matches the curvature
# The standard error of the rate, when watching begins at age $c$:
# @table standard_errors
# @notes 2
# The first two rows are computed in quite different ways. The last is what a program reports if it is handed
# imputed values: harmless when we come early, and not when we come late.
# -->
# <!-- slide: The missing information also sets the speed
# Near the top, $\ell$ has slope $I (\hat\lambda - \lambda_k)$.
# @pause
# The bound has that slope and curvature $I_c$, so
#
# $$\lambda_{k+1} - \lambda_k = \frac{I}{I_c} (\hat\lambda - \lambda_k)$$
# @pause
# Each step multiplies the error by
#
# $$r = 1 - I/I_c = I_m / I_c$$
# @notes 2
# The top of a parabola is slope over curvature away. The next slide draws the two curves.
# -->
# <!-- slide: The missing information is the gap in curvature
# @slider draw_curvatures
# @notes 2
# Start at age 1, where the curves coincide, and arrive later and later. The bound stays narrow while the
# log-likelihood flattens, so the standard error grows and the steps shorten together.
# -->


# %% jupyter={"source_hidden": true}
def draw_curvatures(arrival=6):
    """The log-likelihood and its bound at the MLE, for the same bulbs first seen at a later age."""
    sample = (*observe(lives, arrival), arrival)
    top, grid = maximise(*sample), np.linspace(0.2, 0.9, 200)
    complete, missing = informations(top, sample[0], arrival)
    height = loglik(top, *sample)
    fig, ax = plt.subplots()
    ax.plot(grid, loglik(grid, *sample) - height, label="log-likelihood")
    ax.plot(grid, bound(grid, top, *sample) - height, "--", label="shifted Q")
    ax.set(xlabel="Rate (per time unit)", ylabel="Log-likelihood from the top", ylim=(-4, 0.3))
    ax.set_title(f"c = {arrival:g}: {missing / complete:.0%} of the information is missing")
    fig.legend(loc="outside upper center", ncols=2)
    return fig


chapter.slider(draw_curvatures, arrival=[1, 2, 4, 6, 8])

# %% [markdown]
# We test the rule by running EM at each of five ages of arrival.

# %%
distances, rows = {}, {}
for age in [1, 2, 4, 6, 8]:
    early, seen = observe(lives, age)
    path = run_em(0.3, early, seen, age, tol=1e-13).path[:, 0]
    distance = np.abs(path - path[-1])
    distances[age] = distance[distance > 1e-8]  # smaller ones are blurred by rounding
    complete, missing = informations(path[-1], early, age)
    rows[age] = [early, missing / complete, distances[age][-1] / distances[age][-2]]

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots()
for age, distance in distances.items():
    ax.semilogy(distance, "o-", markersize=3, label=f"c = {age}")
ax.set(xlabel="Iteration", ylabel="Distance from the MLE (per time unit)")
ax.legend()
chapter.figure(
    fig, "em_speed", "EM's error falls by a constant factor a step, more slowly when more is hidden."
)

# %% [markdown]
# Straight lines on a log scale are called <dfn>linear convergence</dfn>. Are their slopes as predicted?

# %%
speeds = pd.DataFrame.from_dict(rows, orient="index", columns=["found dead", "predicted r", "measured r"])
chapter.table(speeds.rename_axis("c"), "em_rate", "The factor, predicted and measured.", 4)

# %% [markdown]
# They are. This carries a warning: the distance left after a step is $r/(1 - r)$ times that step. When $r$ is
# near 1, a tiny step does not mean that we have arrived.
#
# Since $r$ can be measured from the iterates alone, it has two uses. Leaping the distance that is left is
# <dfn>Aitken acceleration</dfn>, a relative of chapter 04's SQUAREM. And $I = (1 - r) I_c$ gives a standard
# error with no variance to derive, which is <dfn>supplemented EM</dfn> (Meng and Rubin 1991).
#
# ## Monte Carlo EM
#
# In harder models the E-step's integral has no formula. <dfn>Monte Carlo EM</dfn> (MCEM; Wei and Tanner 1990)
# replaces it by the mean of $M$ simulated values. The bulbs are a good place to try it, since we know the
# right answer.
#
# To draw a hidden lifetime, invert its distribution function $(1 - e^{-\lambda t})/(1 - e^{-\lambda c})$. If
# $U$ is uniform on $(0, 1)$, then
#
# $$T = -\frac{1}{\lambda} \log\left(1 - U (1 - e^{-\lambda c})\right)$$
#
# is exponential, truncated to $(0, c]$. No draw is wasted.
#
# <!-- slide: The more is hidden, the slower EM goes
# @figure em_speed
# @notes 2
# The vertical scale is logarithmic, so a straight line is a fixed number of digits a step. That is linear
# convergence.
# -->
# <!-- slide: The measured rate is the fraction of missing information
# @table em_rate
# @notes 2
# One column comes from Louis's identity, the other from watching the iterates. Note that r is not the share
# of bulbs found dead: a dark bulb still tells us something. Getting the information from the measured r is
# supplemented EM.
# -->
# <!-- slide: Question: the step was 0.001. How far is the top?
# Suppose that $r = 0.99$.
# @pause
# The steps still to come add up to
#
# $$0.001 \, (r + r^2 + \dots) = 0.001 \, \frac{r}{1 - r} \approx 0.1$$
#
# A small step does not mean that we have arrived. Leaping the rest is **Aitken acceleration**.
# @notes 3
# Give them a minute in pairs. Chapter 06 has a model in which r is much nearer 1 than this.
# -->
# <!-- slide: Monte Carlo EM simulates the E-step
# Set the distribution function of a hidden life equal to a uniform $U$:
#
# $$\frac{1 - e^{-\lambda T}}{1 - e^{-\lambda c}} = U$$
# @pause
# $$T = -\frac{1}{\lambda} \log\left(1 - U (1 - e^{-\lambda c})\right)$$
# @pause
# Use the mean of $M$ such draws for $\bar t_k$.
# @notes 3
# We do not need this for the bulbs, which is why they are the place to test it. Ask for another way to draw:
# rejection works, but wastes every draw beyond c.
# -->


# %%
def draw_early(rate, size):
    u = rng.random(size)
    return -np.log(1 - u * (1 - np.exp(-rate * c))) / rate


# %% [markdown]
# The lecture takes $M = 100$, starts at $\lambda = 2$, and stops when two iterates differ by less than `tol`.


# %%
def mcem_step(rate):
    imputed = draw_early(rate, 100).mean()  # E-step
    return n / (total + m * imputed)


# %%
fixed = ll.iterate(mcem_step, 2.0, names=["rate"], tol=tol, max_iter=20_000)
print(fixed)
print(f"Its error is {abs(fixed.final[0] - mle) / tol:.0f} times the tolerance.")

# %% [markdown]
# It says that it converged, but with a fixed $M$ the iterates never settle. They wander round the MLE, and
# the rule fires when two of them happen to land close together.
#
# The repair, after Booth and Hobert (1999), is to measure the noise. The mean of the draws has standard error
# $\text{sd}/\sqrt{M}$, with sd their standard deviation. The M-step's derivative with respect to that mean is
# $-m \lambda^2/n$, so the new rate has a <dfn>Monte Carlo error</dfn> of
# $(m \lambda^2/n) \, \text{sd}/\sqrt{M}$. That gives two rules.
#
# **Grow.** When a step is smaller than twice its error, it is mostly noise. Double $M$.
#
# <!-- slide: Question: with 100 draws a step, does it converge?
# @code mcem_step 2
# We stop when two iterates differ by less than a tolerance.
# @pause
# **It stops, but it does not converge.** The iterates wander for ever, and two of them land close together by luck.
# @notes 3
# Run the cell live a few times. The number of iterations and the answer change each time, and each time the
# driver reports convergence.
# -->
# <!-- slide: Measure the noise of a step
# The mean of $M$ draws with standard deviation sd has standard error $\text{sd}/\sqrt{M}$.
# @pause
# $$\lambda = \frac{n}{t_+ + m \bar t} \quad \text{so} \quad \frac{d\lambda}{d\bar t} = -\frac{m \lambda^2}{n}$$
# @pause
# $$\text{Monte Carlo error} = \frac{m \lambda^2}{n} \cdot \frac{\text{sd}}{\sqrt{M}}$$
# @notes 3
# The draws that give the mean also give its error, free. Keep this apart from the standard error of the
# estimate: more draws shrink the one, and only more bulbs the other.
# -->
# <!-- slide: Grow the sample when noise swamps the step
# @code growing_step 2-4 5-6 7-8
# Stop when the step *plus three errors* is under the tolerance.
# @notes 3
# Early steps are long, so a few draws do. The effort goes where it is needed, at the end.
# -->


# %%
def growing_step(state):
    rate, size, _ = state
    draws = draw_early(rate, int(size))
    new = n / (total + m * draws.mean())
    noise = draws.std(ddof=1) / np.sqrt(size)
    error = m * new**2 / n * noise
    swamped = abs(new - rate) < 2 * error
    return new, 2 * size if swamped else size, error


# %% [markdown]
# **Stop** only when the step *plus three errors* is under the tolerance.


# %%
def settled(old, new):
    old_rate, _, _ = old
    new_rate, _, error = new
    return abs(new_rate - old_rate) + 3 * error < mc_tol


# %%
growing = ll.iterate(growing_step, [2.0, 100, 0], names=["rate", "draws", "error"], stop=settled)
print(growing)
print(f"Its distance from the MLE is {abs(growing.final[0] - mle):.5f}, for a tolerance of {mc_tol}.")

# %% [markdown]
# We asked for a looser tolerance here, because each further digit costs a hundred times the draws.

# %% jupyter={"source_hidden": true}
fig, (left, right) = plt.subplots(1, 2, sharey=True)
left.plot(fixed.trace["rate"].iloc[2:], lw=0.7)
left.set(title="100 draws throughout", xlabel="Iteration", ylabel="Rate (per time unit)")
steps = growing.trace.iloc[2:]
right.errorbar(steps.index, steps["rate"], 2 * steps["error"], fmt="o-", color="C2", lw=1, markersize=3)
right.set(title="A growing sample, ± 2 errors", xlabel="Iteration")
right.locator_params(axis="x", integer=True)
for ax in left, right:
    ax.axhline(mle, color="black", ls="--", lw=1)
chapter.figure(fig, "mcem", "Monte Carlo EM from its second iterate on. The dashed line is the MLE.")

# %% [markdown]
# One run of each proves little. We repeat both, now with the same tolerance, and count how often each keeps
# its promise.

# %%
ends = {"fixed sample": [], "growing sample": []}
for _ in range(max(replicates // 5, 2)):
    ends["fixed sample"].append(ll.iterate(mcem_step, 2.0, tol=mc_tol, max_iter=20_000).final[0])
    ends["growing sample"].append(ll.iterate(growing_step, [2.0, 100, 0], stop=settled).final[0])
misses = (pd.DataFrame(ends) - mle).abs()

# %%
within = 100 * (misses < mc_tol)
kept = pd.DataFrame({"median error": misses.median(), "% within tolerance": within.mean(), "±": within.sem()})
caption = f"{len(misses)} runs of each MCEM. The last column is the percentage's Monte Carlo error."
chapter.table(kept, "mcem_runs", caption, {"median error": 5, "% within tolerance": 0, "±": 0})

# %% [markdown]
# The fixed sample usually misses its tolerance, and the growing one hardly ever does, although no miss in $R$
# runs still leaves room for a chance of $3/R$. (The rule trusts a
# small step, so it also needs $r$ to be well below 1, as it is here.) The library has the same repair.

# %%
repaired = ll.fit(bulbs, "exponential", method="mcem-repaired", seed=seed)
print(f"The library's repaired MCEM: rate {np.exp(-repaired.params['intercept']):.4f}. The MLE: {mle:.4f}.")

# %% [markdown]
# The lecture closes by asking what EM offers that Newton-Raphson does not. That method steps to
# $\lambda_k - \ell'(\lambda_k)/\ell''(\lambda_k)$, the top of a parabola that matches $\ell$ at the guess but
# may lie above it. EM offers a step that cannot go downhill or leave the valid range, needs no second
# derivative, and estimates the missing values on the way. The price is linear convergence. Chapter 04 stages
# the race.
#
# <!-- slide: With a fixed sample it wanders; with a growing one it settles
# @figure mcem
# @notes 2
# The panels share a vertical scale. On the left the last point is no better than any other. On the right the
# bars shrink as the sample doubles.
# -->
# <!-- slide: Only the growing sample keeps its promise
# Repeated runs of each; ± is a Monte Carlo error.
# @table mcem_runs
# @notes 2
# Both have the same tolerance here. Ask what one more digit would cost: a hundred times the draws.
# -->
# <!-- slide: What does EM offer that Newton's method does not?
# Think of three things.
# @pause
# - It cannot go downhill, or leave the valid range.
# - It needs no second derivative.
# - It estimates the missing values on the way.
# @pause
# The price is linear convergence.
# @notes 2
# Collect answers before showing the list. The first point belongs to exact EM: a Monte Carlo step can go
# downhill. Chapter 04 stages the race.
# -->
# <!-- slide: What to remember
# - Observed information is complete minus missing.
# - EM's rate is the fraction of missing information.
# - A Monte Carlo stopping rule must know its own noise.
# @notes 2
# Set exercises 1.1, 1.3 and 1.7.
# -->

# %% [markdown]
# ## Exercises
#
# Exercises 1.2 and 1.4 to 1.6 need only the first sitting.

# %% [markdown] tags=["sheet"]
# **What the exercises use.** A bulb's life $T$ is exponential with rate $\lambda$, so
# $S(t) = P(T > t) = e^{-\lambda t}$. In the chapter, $m$ of $n$ bulbs are found dark at age $c$, and the
# others' lives add up to $t_+$. A dark bulb's life has
#
# $$E[T \mid T \le c] = \frac{1}{\lambda} - \frac{c}{e^{\lambda c} - 1}, \tag{1.1}$$
#
# $$\operatorname{Var}(T \mid T \le c) = \frac{1}{\lambda^2} - \frac{c^2 e^{\lambda c}}{(e^{\lambda c} - 1)^2}. \tag{1.2}$$
#
# Had every life been seen, the log-likelihood would be $\ell_c = n \log \lambda - \lambda \sum_i T_i$. EM's
# E-step replaces the sums in $\ell_c$ by their means, given what we saw and the guess $\lambda_k$; its M-step
# maximises the result. Near the MLE $\hat\lambda$, each step multiplies the error by $r$, the rate of
# convergence. Louis's identity gives the observed information, again given what we saw:
#
# $$I = I_c - I_m = E[-\ell_c''] - \operatorname{Var}(\ell_c'). \tag{1.3}$$

# %% [markdown]
# ### Exercise 1.1: right censoring
#
# *Derivation, easy, 15 minutes.* Suppose instead that the test *ends* at age $c$, with $m$ bulbs still lit
# and the others' lives adding up to $t_+$. Derive the EM step, solve for its fixed point, and find its rate
# of convergence. Then set `limit_and_speed` to the list $[\hat\lambda, r]$ for $n = 50$, $m = 20$, $c = 2$
# and $t_+ = 25$, to three decimals.
#
# <details><summary>Hint 1</summary>
#
# What does lack of memory say about the remaining life of a bulb that is still lit?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# $E[T \mid T > c] = c + 1/\lambda_k$. Write the step for the mean $1/\lambda$: it is a straight line, whose
# slope is $r$.
#
# </details>

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** $E[T \mid T > c] = c + 1/\lambda_k$, so the step is
#
# $$\frac{1}{\lambda_{k+1}} = \frac{t_+ + m c}{n} + \frac{m}{n} \cdot \frac{1}{\lambda_k}.$$
#
# Putting $\lambda_{k+1} = \lambda_k$ gives $\hat\lambda = (n - m)/(t_+ + m c)$: failures over total time on
# test. The step is linear in the mean with slope $m/n$, so the rate is exactly the share censored. A lit
# bulb's remaining life is wholly unknown, unlike the life of one found dead early.
#
# <!-- END SOLUTION -->

# %%
limit_and_speed = None  # your answer
### BEGIN SOLUTION
limit_and_speed = [(50 - 20) / (25 + 20 * 2), 20 / 50]
### END SOLUTION
check("1.1", limit_and_speed)

# %% [markdown]
# ### Exercise 1.2: an E-step for inspections
#
# *Coding, medium, 10 minutes.* Now the bulbs are inspected every 2 time units, so each is known only to have
# failed in a window $(a, b]$. Write the E-step $E[T \mid a < T \le b]$. `rate` is a number, `a` and `b` are
# arrays of one length, and the result is an array of that length. EM should then land close to the chapter's
# MLE.
#
# <details><summary>Hint 1</summary>
#
# No new integral is needed. What does the exponential remember of the time before $a$?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Given $T > a$, the excess $T - a$ is again exponential, and it is at most $b - a$. Equation (1.1) gives the
# mean of such a variable.
#
# </details>


# %%
def life_in_window(rate, a, b):
    ### BEGIN SOLUTION
    return a + 1 / rate - (b - a) / np.expm1(rate * (b - a))
    ### END SOLUTION


if check("1.2", life_in_window):
    a = 2 * np.floor(lives / 2)
    print(ll.iterate(lambda old: n / np.sum(life_in_window(old[0], a, a + 2)), 1.0, names=["rate"], tol=1e-6))

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** By lack of memory the answer is $a$ plus the chapter's $\bar t$ for a window of width $b - a$.
# Although no lifetime is seen exactly, EM converges fast, because windows about as wide as the mean life
# still keep most of the information. Exercise 1.7 measures how much.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 1.3: better draws
#
# *Coding, medium, 10 minutes.* Write the function that turns `u` in $(0, 1)$ into an exponential lifetime
# truncated to $(a, b]$, increasing in `u`. `rate`, `a` and `b` are numbers; `u` and the result are arrays of
# one length. The cell then compares independent values of `u` with **stratified** ones, one from each
# hundredth of $(0, 1)$. Stratifying should cut the E-step's noise about a hundredfold.
#
# <details><summary>Hint 1</summary>
#
# What is $P(T \le t \mid a < T \le b)$?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Solve $(S(a) - S(t))/(S(a) - S(b)) = u$ for $t$, where $S(t) = e^{-\lambda t}$.
#
# </details>


# %%
def quantile_in_window(rate, a, b, u):
    ### BEGIN SOLUTION
    at_a, at_b = np.exp(-rate * a), np.exp(-rate * b)
    return -np.log(at_a - u * (at_a - at_b)) / rate
    ### END SOLUTION


if check("1.3", quantile_in_window):
    independent = rng.random((500, 100))  # a row for each E-step
    stratified = (np.arange(100) + independent) / 100
    for name, uniforms in ("independent", independent), ("stratified", stratified):
        means = [np.mean(quantile_in_window(mle, 0.0, c, u)) for u in uniforms]
        print(f"{name}: the E-step's noise is {np.std(means):.5f}")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** Within a stratum $T$ varies over about $1/M$ of its range, so the noise falls as $M^{-3/2}$ in
# place of $M^{-1/2}$. This answers the lecture's other closing question, how to improve the Monte Carlo
# E-step. It works so well only because the integral has one dimension.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 1.4: another way to drop them
#
# *Investigation, medium, 15 minutes.* A colleague drops the dark bulbs but restarts the clock at $c$, and
# uses $(n - m)/(t_+ - (n - m) c)$. Simulate 1,000 samples of 100 bulbs with the true rate, 0.45, and find
# this estimator's mean and standard deviation beside those of the MLE, for $c$ = 1 and 4. Is it wrong? Is it
# wasteful? Set `spreads` to the list of the two standard deviations at $c = 4$, the colleague's first.
# (Choose new names for your variables: later cells need `lives`, `m`, `total` and `c`.)
#
# <details><summary>Hint 1</summary>
#
# Is the colleague treating the data as censored, or as truncated? What do we know that the colleague ignores?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Copy the chapter's simulation loop, which calls `observe` and `maximise`. Change its first estimator, and
# pass your own $c$ to both functions.
#
# </details>

# %%
spreads = None  # your answer
### BEGIN SOLUTION
for age in 1, 4:
    early, seen = np.transpose([observe(rng.exponential(1 / true_rate, n), age) for _ in range(1000)])
    restarted = (n - early) / (seen - (n - early) * age)
    full = restarted
    for _ in range(30):  # EM on all the samples at once, which is quicker than a search for each
        full = em_step(full, early, seen, age)
    for name, values in ("restarted", restarted), ("MLE", full):
        noise = np.std(values) / np.sqrt(len(values))
        print(f"c = {age}, {name:9}: mean {np.mean(values):.3f} ± {noise:.3f}, s.d. {np.std(values):.3f}")
spreads = [np.std(restarted), np.std(full)]
### END SOLUTION
check("1.4", spreads)

# %% [markdown]
# **In words.** Is the colleague's estimator wrong? Is it wasteful? Say why.
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** It is the MLE for *truncated* data, so it is right in large samples: units may be dropped if
# the likelihood allows for how the rest were chosen. But it ignores $m$, which we know, and so it is noisier,
# much more so when most bulbs fail early. (The Monte Carlo error of each s.d. is a few per cent of it.)
# Censoring tells us more than truncation does.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 1.5: dead on arrival
#
# *Algorithm, hard, 40 minutes.* A share $\pi$ of the bulbs are duds, which never light: their life is 0. The
# others have exponential lives with rate $\lambda$. Each bulb is first looked at when it reaches an age of
# its own. If it is dark then, we cannot tell a dud from an early failure. If it is lit, it is watched until
# it fails. Build EM for $\theta = (\pi, \lambda)$.
#
# All three stages take the same arguments:
#
# - `theta`, an array of the two numbers $\pi$ and $\lambda$;
# - `dark`, a Boolean array with an entry for each bulb, true if it was dark at the first look;
# - `age`, an array of the same length: the age at that look for a dark bulb, and the lifetime for any other.
#
# Here is a simulated batch, with $\pi = 0.2$ and $\lambda = 0.5$.

# %%
batch = np.where(rng.random(1000) < 0.2, 0, rng.exponential(1 / 0.5, 1000))
first_look = rng.uniform(0.2, 2, 1000)
dark, age = batch <= first_look, np.maximum(batch, first_look)
print(f"{dark.sum()} of {len(dark)} bulbs were dark at the first look")

# %% [markdown]
# **Stage a: the yardstick.** Write the observed log-likelihood, a number. The cell maximises it by direct
# search, which gives your EM its target.
#
# <details><summary>Hint 1</summary>
#
# In how many ways can a bulb come to be dark at the first look? And what do we know about a bulb that was
# lit?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# A dark bulb is a dud, or else is sound and failed by `age`: add the two probabilities. Any other bulb is
# sound *and* failed at `age`: multiply.
#
# </details>


# %%
def dud_loglik(theta, dark, age):
    ### BEGIN SOLUTION
    share, rate = theta
    if_dark = share + (1 - share) * (1 - np.exp(-rate * age))
    if_lit = (1 - share) * rate * np.exp(-rate * age)
    return np.sum(np.log(np.where(dark, if_dark, if_lit)))
    ### END SOLUTION


if check("1.5a", dud_loglik):
    best = optimize.minimize(
        lambda theta: -dud_loglik(theta, dark, age), [0.5, 1], bounds=[(0.01, 0.9), (0.1, 3)]
    )
    print(f"direct search: share {best.x[0]:.3f}, rate {best.x[1]:.3f}")

# %% [markdown]
# **Stage b: the E-step.** On paper, choose the hidden data and write $\ell_c$. You should find two sufficient
# statistics: the number of duds, and the total life of all the bulbs. Return their two conditional means, in
# that order.
#
# <details><summary>Hint 1</summary>
#
# A dark bulb has both a hidden label and a hidden life. Settle the label first.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Bayes' rule gives the chance $w$ that a dark bulb is a dud; a dud is dark with probability 1. With chance
# $1 - w$ it is sound, and only then has it lived at all, on average for `early_life`, which is equation
# (1.1).
#
# </details>


# %%
def dud_e_step(theta, dark, age):
    ### BEGIN SOLUTION
    share, rate = theta
    dud = share / (share + (1 - share) * (1 - np.exp(-rate * age[dark])))
    hidden_life = (1 - dud) * early_life(rate, age[dark])
    return dud.sum(), age[~dark].sum() + hidden_life.sum()
    ### END SOLUTION


if check("1.5b", dud_e_step):
    duds, life = dud_e_step(np.array([0.2, 0.5]), dark, age)
    print(f"expected at the true parameters: {duds:.0f} duds, total life {life:.0f}")
    print(f"hidden in the simulation:        {np.sum(batch == 0)} duds, total life {batch.sum():.0f}")

# %% [markdown]
# **Stage c: the whole step.** Solve the easy problem, and return the next $(\pi, \lambda)$: one E-step and
# one M-step, with no search. The check tests what any EM must do: stay at the maximum, never go downhill, and
# get there from afar, step by step.
#
# <details><summary>Hint 1</summary>
#
# If you knew which bulbs were duds, and every lifetime, how would you estimate each parameter?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# With $s_1$ duds and total life $s_2$,
# $\ell_c = s_1 \log \pi + (n - s_1) \log(1 - \pi) + (n - s_1) \log \lambda - \lambda s_2$. Here $n$ is
# `len(age)`, not the chapter's `n`.
#
# </details>


# %%
def dud_step(theta, dark, age):
    ### BEGIN SOLUTION
    duds, life = dud_e_step(theta, dark, age)
    return duds / len(age), (len(age) - duds) / life
    ### END SOLUTION


if check("1.5c", dud_step):
    print(ll.iterate(lambda theta: dud_step(theta, dark, age), [0.5, 1], names=["share", "rate"], tol=1e-6))

# %% [markdown]
# **In words.** What did you hide? Write down $\ell_c$, and derive the E-step and the M-step from it.
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** Let $Z_i = 1$ for a dud. A dud contributes $\log \pi$ to $\ell_c$, and a sound bulb
# $\log(1 - \pi) + \log \lambda - \lambda T_i$. So $\ell_c$ is linear in $s_1 = \sum_i Z_i$ and
# $s_2 = \sum_i (1 - Z_i) T_i$, and its maximum is at $\pi = s_1/n$ and $\lambda = (n - s_1)/s_2$. A bulb dark
# at age $c_i$ is a dud with probability $w_i = \pi/(\pi + (1 - \pi)(1 - e^{-\lambda c_i}))$, and adds
# $(1 - w_i) \, E[T \mid T \le c_i]$ to $\bar s_2$. The two easy slips are to give the duds a life, and to
# count them as failures in the rate.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 1.6: smooth, quick and wrong
#
# *Debugging, easy, 10 minutes.* A colleague allows each dark bulb an age of its own. `seen` is the array of
# the lifetimes that were seen, `found` the array of the ages at which the others were found dead, and `rate`
# a number. Tried on the chapter's bulbs, the step converges in no time.


# %%
def faulty_step(rate, seen, found):
    early = (1 - np.exp(-rate * found) * (1 + rate * found)) / rate  # integrated by parts
    return (len(seen) + len(found)) / (seen.sum() + early.sum())


# %%
seen, found = lives[lives > c], np.full(m, c)
faulty = ll.iterate(lambda rate: faulty_step(rate, seen, found), mle, names=["rate"], tol=1e-4).trace
print(faulty.assign(loglik=loglik(faulty["rate"], m, total, c)).round(4))

# %% [markdown]
# We started it at the MLE, and it went *downhill*, which EM cannot do. Find the fault, and write the mended
# step, which returns the next rate as a number.
#
# <details><summary>Hint 1</summary>
#
# Print `early` for a bulb found dead at a very small age. Roughly what should it be?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# The integral is right. But a conditional mean is an integral divided by something.
#
# </details>


# %%
def mended_step(rate, seen, found):
    ### BEGIN SOLUTION
    integral = (1 - np.exp(-rate * found) * (1 + rate * found)) / rate
    early = integral / (1 - np.exp(-rate * found))
    return (len(seen) + len(found)) / (seen.sum() + early.sum())
    ### END SOLUTION


if check("1.6", mended_step):
    print(ll.iterate(lambda old: mended_step(old[0], seen, found), 1.0, names=["rate"], tol=1e-6))

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The integral was never divided by $P(T \le c)$, so the imputed lives were too short and the
# rate too high. The wrong answer is within a standard error of the right one, and would not have caught
# anyone's eye. Either of the chapter's two tests gives it away.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 1.7: what do inspections lose?
#
# *Coding, medium, 15 minutes.* For the windows of exercise 1.2, use Louis's identity, equation (1.3), to
# write the observed information, a number. `rate` is a number, and `a` and `b` are arrays with an entry for
# each bulb. The cell prints the share of the complete-data information that survives, for ever rarer
# inspections.
#
# <details><summary>Hint 1</summary>
#
# Write the complete-data score. Which part of it is random, given the windows?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# $I_c = n/\lambda^2$, with `len(a)` bulbs. $I_m$ is a sum of variances, one for each window. Shifting a
# window does not change its variance, so equation (1.2) serves.
#
# </details>


# %%
def window_information(rate, a, b):
    ### BEGIN SOLUTION
    width = b - a
    variance = 1 / rate**2 - width**2 * np.exp(rate * width) / np.expm1(rate * width) ** 2
    return len(a) / rate**2 - variance.sum()
    ### END SOLUTION


if check("1.7", window_information):
    for gap in 1, 2, 4, 8:
        a = gap * np.floor(lives / gap)
        print(f"inspected every {gap}: {window_information(mle, a, a + gap) / (n / mle**2):.0%} survives")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The score is $n/\lambda - \sum_i T_i$, so $I_m$ is the sum of the windows' variances.
# Inspecting about once in a mean life loses less than a tenth of the information. Watching all the time is
# seldom worth its cost.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ## Summary
#
# - Dropping censored units, and treating the rest as a complete sample, biases an estimate however large the
#   sample. Allowing for the selection removes that bias, but wastes information.
# - EM replaces the complete data's sufficient statistics by their conditional means, and solves the easy
#   problem. What is hidden may be lifetimes, labels or, under truncation, whole units.
# - It maximises a lower bound that touches the log-likelihood, so it never goes downhill. Test that.
# - The missing information gives both the standard error and EM's rate of convergence.
# - MCEM with a fixed sample never converges. Grow the sample, and count its error in the stopping rule.
#
# ## Further reading
#
# - McLachlan and Krishnan (2008) is the standard book on EM, with its theory, its standard errors and its
#   variants. Givens and Hoeting (2013, chapter 4) is a shorter account.
# - Dempster, Laird and Rubin (1977) named the algorithm. Wu (1983) mended their proof of convergence.
# - Hunter and Lange (2004) build MM algorithms for problems in which nothing is hidden.
#
# ## References
#
# - Booth, J. G. and Hobert, J. P. (1999). Maximizing generalized linear mixed model likelihoods with an
#   automated Monte Carlo EM algorithm. *JRSS B* 61, 265–285.
# - Dempster, A. P., Laird, N. M. and Rubin, D. B. (1977). Maximum likelihood from incomplete data via the EM
#   algorithm. *JRSS B* 39, 1–38.
# - Givens, G. H. and Hoeting, J. A. (2013). *Computational Statistics*, 2nd edition. Wiley.
# - Hunter, D. R. and Lange, K. (2004). A tutorial on MM algorithms. *The American Statistician* 58, 30–37.
# - Louis, T. A. (1982). Finding the observed information matrix when using the EM algorithm. *JRSS B* 44,
#   226–233.
# - McLachlan, G. J. and Krishnan, T. (2008). *The EM Algorithm and Extensions*, 2nd edition. Wiley.
# - Meng, X.-L. and Rubin, D. B. (1991). Using EM to obtain asymptotic variance-covariance matrices: the SEM
#   algorithm. *JASA* 86, 899–909.
# - Oakes, D. (1999). Direct calculation of the information matrix via the EM algorithm. *JRSS B* 61, 479–482.
# - Vats, D. (2020). *MTH 511a, Lecture 19*. Lecture notes, IIT Kanpur.
# - Wei, G. C. G. and Tanner, M. A. (1990). A Monte Carlo implementation of the EM algorithm and the poor
#   man's data augmentation algorithms. *JASA* 85, 699–704.
# - Wu, C. F. J. (1983). On the convergence properties of the EM algorithm. *Annals of Statistics* 11, 95–103.
