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
# **Time:** 45 minutes. After this chapter you can
#
# - derive the EM algorithm for a censored sample, and say why it never lowers the likelihood;
# - predict how fast it converges, and get a standard error from it;
# - replace its E-step by simulation, and stop the result soundly.
#
# The example comes from a lecture by Vats (2020).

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
# **left-censored**. The other $n - m$ lifetimes are seen, and add up to $t_+$.
#
# The data are the lecture's own simulated sample, drawn with $\lambda = 0.45$. That lets us draw what was
# hidden.

# %%
lives = pd.read_csv(f"{data_dir}/bulbs.csv")["lifetime"].to_numpy()
true_rate, n, c = 0.45, len(lives), 1.0


def observe(lives, c):
    """What we know if we start watching at age c: the number m of early failures, and the others' total life."""
    return np.sum(lives <= c), lives[lives > c].sum()


m, total = observe(lives, c)
print(f"n = {n}, m = {m}, total life of the other {n - m} = {total:.5f}")

# %%
ordered = np.sort(lives)
fig, ax = plt.subplots()
ax.axvspan(0, c, color="C4", alpha=0.15)
ax.hlines(range(m, n), 0, ordered[m:], color="C0", lw=1, label="seen to fail")
ax.hlines(range(m), 0, ordered[:m], color="C1", lw=1, label="found dead at age c")
ax.set(xlabel="Age (time units)", ylabel="Bulb, in order of failure", xlim=(0, None))
ax.legend(loc="lower right")
chapter.figure(fig, "bulbs", "The simulated bulbs. Nobody was watching in the shaded period.")

# %% [markdown]
# <!-- slide: Some bulbs failed before anyone looked
# @figure bulbs
# -->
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
# Setting its derivative to zero gives no formula for $\lambda$, so for now we let SciPy search.


# %%
def loglik(rate, m, total, c):
    return m * np.log(1 - np.exp(-rate * c)) + (n - m) * np.log(rate) - rate * total


def maximise(m, total, c):
    search = optimize.minimize_scalar(
        lambda rate: -loglik(rate, m, total, c), bounds=(0.01, 5), options={"xatol": 1e-9}
    )
    return search.x


print(f"dropping the early failures  {(n - m) / total:.6f}")
print(f"maximum likelihood           {maximise(m, total, c):.6f}")

# %% [markdown]
# One sample could be luck, so we repeat the experiment many times.

# %%
samples = [observe(rng.exponential(1 / true_rate, n), c) for _ in range(replicates)]
estimates = pd.DataFrame(
    [[(n - early) / seen, maximise(early, seen, c)] for early, seen in samples],
    columns=["early failures dropped", "maximum likelihood"],
)

# %%
fig, ax = plt.subplots()
for name in estimates:
    ax.hist(estimates[name], np.arange(0.2, 0.65, 0.01), alpha=0.75, label=name)
ax.axvline(true_rate, color="black", ls="--", label="true rate")
ax.set(xlabel="Estimated rate (per time unit)", ylabel="Simulated samples")
ax.legend()
chapter.figure(fig, "dropping", "Two estimators over repeated simulated experiments.")
print(estimates.mean().round(3).to_string())
print(f"predicted when dropping   {true_rate / (1 + true_rate * c):.3f}")

# %% [markdown]
# Dropping gives an estimate that is precise and wrong, by just the predicted amount.
#
# <!-- slide: Dropping them gives a precise, wrong answer
# @figure dropping
# -->
#
# ## The EM algorithm
#
# If we knew the $m$ hidden lifetimes $T_1, \dots, T_m$, the log-likelihood would be the easy one,
#
# $$\ell_c(\lambda) = n \log \lambda - \lambda (t_+ + T_1 + \dots + T_m).$$
#
# This is the **complete-data** log-likelihood. EM (Dempster, Laird and Rubin 1977) turns a current guess
# $\lambda_k$ into a better one in two steps.
#
# **E-step.** Take the *expectation* of $\ell_c$ over the hidden lifetimes, given what we saw, as if
# $\lambda_k$ were true. The result is called $Q$. Here $\ell_c$ is linear in the $T_i$, so we need only their
# conditional mean, which follows from integrating by parts:
#
# $$\bar t_k = E[T \mid T \le c] = \frac{\int_0^c t \lambda_k e^{-\lambda_k t} \, dt}{1 - e^{-\lambda_k c}} = \frac{1}{\lambda_k} - \frac{c}{e^{\lambda_k c} - 1},$$
#
# $$Q(\lambda \mid \lambda_k) = n \log \lambda - \lambda (t_+ + m \bar t_k).$$
#
# **M-step.** *Maximise* $Q$ over $\lambda$, by setting $n/\lambda - (t_+ + m \bar t_k)$ to zero:
#
# $$\lambda_{k+1} = \frac{n}{t_+ + m \bar t_k}.$$
#
# <!-- slide: EM: fill in what is missing, then solve the easy problem
# **E-step:** the mean life of a bulb found dead, at the current guess
#
# $$\bar t_k = \frac{1}{\lambda_k} - \frac{c}{e^{\lambda_k c} - 1}$$
#
# **M-step:** bulbs over total life
#
# $$\lambda_{k+1} = \frac{n}{t_+ + m \bar t_k}$$
# -->


# %%
def early_life(rate, c):
    return 1 / rate - c / np.expm1(rate * c)


def em_step(rate, m, total, c):
    imputed = early_life(rate, c)  # E-step
    return n / (total + m * imputed)  # M-step


em = ll.iterate(lambda rate: em_step(rate, m, total, c), (n - m) / total, names=["rate"], tol=tol)
trace = em.trace.assign(loglik=loglik(em.trace["rate"], m, total, c))
chapter.table(trace, "em_trace", "EM, started from the estimate that drops the early failures.", 6)

# %% [markdown]
# It reaches SciPy's answer in a few steps, and the log-likelihood never falls. The library has the same
# algorithm. It reports $\log(1/\lambda)$ as `intercept`, and the rate below it. Bulbs found dead count as
# failures.
#
# <!-- slide: A few steps reach the maximum
# @code em_step
# @table em_trace
# -->

# %%
bulbs = ll.Lifetimes.from_intervals(lower=np.where(lives <= c, 0, lives), upper=np.maximum(lives, c))
fit = ll.fit(bulbs, "exponential", method="em")
assert np.isclose(np.exp(-fit.params["intercept"]), maximise(m, total, c))
fit

# %% [markdown]
# ## Why EM climbs
#
# Let $p_\lambda$ be the density of the hidden lifetimes given what we saw. The complete-data likelihood is
# the observed one times $p_\lambda$, so $\ell(\lambda) = \ell_c(\lambda) - \log p_\lambda$. Subtract the same
# equation at $\lambda_k$, and take expectations under $p_{\lambda_k}$:
#
# $$\ell(\lambda) - \ell(\lambda_k) = Q(\lambda \mid \lambda_k) - Q(\lambda_k \mid \lambda_k) - E\left[\log \frac{p_\lambda}{p_{\lambda_k}}\right].$$
#
# By Jensen's inequality the last expectation is at most $\log E[p_\lambda / p_{\lambda_k}] = \log 1 = 0$. So
#
# $$\ell(\lambda) \ge \ell(\lambda_k) + Q(\lambda \mid \lambda_k) - Q(\lambda_k \mid \lambda_k),$$
#
# with equality at $\lambda = \lambda_k$. In words: $Q$, shifted to touch $\ell$ at the current guess, lies
# below it everywhere. The M-step goes to the top of that lower bound, where $\ell$ can only be higher still.
#
# With $c = 1$ the bound is so tight that you could hardly see the gap. So suppose that we had come much
# later.
#
# <!-- slide: Shifted Q is a lower bound that touches the log-likelihood
# $$\ell(\lambda) \ge \ell(\lambda_k) + Q(\lambda \mid \lambda_k) - Q(\lambda_k \mid \lambda_k)$$
#
# - The proof is Jensen's inequality.
# - Both sides are equal at $\lambda = \lambda_k$.
# - So whatever raises $Q$ raises $\ell$.
# -->


# %%
def draw_bound(ax, rate, c):
    """Draw the log-likelihood and EM's bound at `rate`, and return the next rate."""
    m, total = observe(lives, c)
    grid, new = np.linspace(0.1, 0.8, 200), em_step(rate, m, total, c)

    def bound(x):
        return (
            loglik(rate, m, total, c) + n * np.log(x / rate) - (x - rate) * (total + m * early_life(rate, c))
        )

    curve = loglik(grid, m, total, c)
    assert np.all(bound(grid) <= curve + 1e-9)
    ax.plot(grid, curve, label="log-likelihood")
    ax.plot(grid, bound(grid), "--", label="shifted Q")
    ax.plot(rate, bound(rate), "o", color="black", label="current guess")
    ax.plot(new, bound(new), "^", color="C2", markersize=8, label="next guess")
    ax.set(xlabel="Rate (per time unit)", ylim=(curve.max() - 45, curve.max() + 3))
    return new


fig, axes = plt.subplots(1, 3, sharey=True)
rate = 0.15
for k, ax in enumerate(axes):
    ax.set_title(f"Step {k + 1}: from {rate:.3f}")
    rate = draw_bound(ax, rate, c=6)
axes[0].set_ylabel("Log-likelihood")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
chapter.figure(fig, "em_bound", "Three EM steps on the same bulbs, had watching begun at age 6.")
print(f"after three steps {rate:.4f}; the maximum is at {maximise(*observe(lives, 6), 6):.4f}")


# %%
def explore(rate=0.2, c=6.0):
    fig, ax = plt.subplots()
    ax.set(title=f"The next guess is {draw_bound(ax, rate, c):.3f}", ylabel="Log-likelihood")
    ax.legend()
    return fig


chapter.slider(explore, rate=(0.15, 0.75, 0.05), c=(1.0, 8.0, 0.5))

# %% [markdown]
# The bound is more sharply curved than $\ell$, so each step stops short of the summit.
#
# <!-- slide: Each step climbs to the top of the bound
# @figure em_bound
# -->
#
# ## How fast, and how sure?
#
# Minus the second derivative of a log-likelihood is its **information**. At the MLE $\hat\lambda$, one over
# its square root is the standard error. Differentiate $\ell = \ell_c - \log p_\lambda$ twice, and average
# over the hidden lifetimes. The last term gives the information in $p_\lambda$, which, as for any density, is
# the variance of its **score**, the first derivative of its log. Here that score is $-(T_1 + \dots + T_m)$
# plus a constant. The result is **Louis's identity** (1982): the observed information is the complete-data
# information minus what is missing,
#
# $$I = I_c - I_m, \qquad I_c = \frac{n}{\lambda^2}, \qquad I_m = m \operatorname{Var}(T \mid T \le c) = m \left( \frac{1}{\lambda^2} - \frac{c^2 e^{\lambda c}}{(e^{\lambda c} - 1)^2} \right).$$
#
# In general $I_m$ is the conditional variance of the complete-data score.


# %%
def informations(rate, m, c):
    variance = 1 / rate**2 - c**2 * np.exp(rate * c) / np.expm1(rate * c) ** 2
    return n / rate**2, m * variance


mle, h = maximise(m, total, c), 1e-4
complete, missing = informations(mle, m, c)
curvature = -np.diff(loglik(mle + np.array([-h, 0, h]), m, total, c), 2)[0] / h**2
print(f"standard error by Louis's identity     {(complete - missing) ** -0.5:.5f}")
print(f"from the curvature of log-likelihood   {curvature**-0.5:.5f}")
print(f"if we took the imputed lives for data  {complete**-0.5:.5f}")

# %% [markdown]
# The first two agree with each other and with the library. The third is too small, though only just, because
# little is missing here: a bulb found dead at age 1 has a well-pinned lifetime.
#
# The same quantities set the speed. Near the top, $\ell$ has slope $I (\hat\lambda - \lambda_k)$, and the
# bound has the same slope but curvature $I_c$. So a step covers the share $I/I_c$ of the distance, and the
# error is multiplied by
#
# $$r = \frac{I_m}{I_c},$$
#
# the **fraction of missing information**. We test that by arriving later and later.
#
# <!-- slide: Missing information sets both the error and the speed
# Louis's identity gives the standard error:
#
# $$I = I_c - I_m$$
#
# Each EM step multiplies the distance to the maximum by
#
# $$r = I_m / I_c$$
# -->

# %%
fig, ax = plt.subplots()
rows = {}
for late in [1, 2, 4, 6, 8]:
    early, seen = observe(lives, late)
    path = ll.iterate(lambda rate, known=(early, seen, late): em_step(rate, *known), 0.3, tol=1e-13).path[
        :, 0
    ]
    errors = np.abs(path - path[-1])
    errors = errors[errors > 1e-8]
    complete, missing = informations(path[-1], early, late)
    rows[late] = {
        "found dead": early,
        "predicted r": missing / complete,
        "measured r": errors[-1] / errors[-2],
    }
    ax.semilogy(errors, "o-", markersize=3, label=f"c = {late}")
ax.set(xlabel="Iteration", ylabel="Distance from the MLE")
ax.legend()
chapter.figure(
    fig, "em_speed", "EM's error falls by a constant factor a step, more slowly when more is hidden."
)
chapter.table(
    pd.DataFrame.from_dict(rows, orient="index").rename_axis("c"),
    "em_rate",
    "The factor, predicted and measured.",
    4,
)

# %% [markdown]
# Straight lines on a log scale are called **linear convergence**. Their slopes are as predicted.
#
# <!-- slide: The more is hidden, the slower EM goes
# @figure em_speed
# -->
# <!-- slide: The measured rate is the fraction of missing information
# @table em_rate
# -->
#
# ## The lecture's numbers
#
# The lecture prints a different estimate from ours. Its code sets $m = 60$, whatever the sample holds, while
# still using the total life of all the bulbs that outlived $c$. It thereby counts more bulbs than there are.
# If that is the whole cause, then making the same slip should give its numbers to the last digit.


# %%
def lecture_results(m):
    rate = ll.iterate(lambda rate: em_step(rate, m, total, c), (n - m) / total, tol=tol).final[0]
    names = ["EM rate", "imputed early lifetime", "rate without the early failures"]
    return pd.DataFrame({"value": [rate, early_life(rate, c), (n - m) / total]}, names)


print(f"With m = 60 the lecture counts 60 + {n - m} = {60 + n - m} bulbs, and gets:")
print(lecture_results(60)["value"].to_string(float_format="{:.7f}".format))
slip = "The lecture's code fixes m = 60 in place of the sample's own count; doing the same gives its number."
chapter.compare(
    "vats-2020",
    "results",
    lecture_results(m),
    "The lecture's results and the corrected ones.",
    explained=(slip, lecture_results(60)),
)

# %% [markdown]
# It does. The method is sound, and only the count was off. (If you read the lecture beside this chapter, note
# also that its written M-steps have a factor $m$ too many in one place and lose the sum over bulbs in
# another.)
#
# <!-- slide: One wrong count explains the lecture's numbers
# Its code fixes $m = 60$. Making the same slip reproduces every digit.
# @table vats_2020_results
# -->
#
# ## Monte Carlo EM
#
# In harder models the E-step's integral has no formula. **Monte Carlo EM** (MCEM; Wei and Tanner 1990)
# replaces it by the mean of $M$ simulated values. The bulbs are a good place to try it, since we know the
# right answer.
#
# To draw a hidden lifetime, invert its distribution function $(1 - e^{-\lambda t})/(1 - e^{-\lambda c})$. If
# $U$ is uniform on $(0, 1)$, then
#
# $$T = -\frac{1}{\lambda} \log\left(1 - U (1 - e^{-\lambda c})\right)$$
#
# is exponential, truncated to $(0, c]$. No draw is wasted. The lecture takes $M = 100$, starts at
# $\lambda = 2$, and stops when two iterates differ by less than `tol`.


# %%
def draw_early(rate, size):
    return -np.log1p(rng.random(size) * np.expm1(-rate * c)) / rate


def mcem_step(rate):
    return n / (total + m * draw_early(rate, 100).mean())


fixed = ll.iterate(mcem_step, 2.0, names=["rate"], tol=tol, max_iter=20_000)
print(fixed)
print(f"Its error is {abs(fixed.final[0] - mle) / tol:.0f} times the tolerance.")

# %% [markdown]
# It took far longer than EM, and "converged" to a value that is off by much more than the tolerance. With a
# fixed $M$ the iterates never settle. They wander round the MLE, and the rule fires when two of them happen
# to land close together.
#
# The repair, after Booth and Hobert (1999), is to measure the noise. The mean of the draws has standard error
# $s/\sqrt{M}$, with $s$ their standard deviation. The M-step's derivative with respect to that mean is
# $-m \lambda^2/n$, so the new rate has a **Monte Carlo error** of $(m \lambda^2/n) \, s/\sqrt{M}$. Then:
#
# 1. When a step is smaller than twice its error, it is mostly noise. Double $M$.
# 2. Stop only when the step *plus three errors* is under the tolerance.


# %%
def growing_step(state):
    rate, size, _ = state
    draws = draw_early(rate, int(size))
    new = n / (total + m * draws.mean())
    error = m * new**2 / n * draws.std(ddof=1) / np.sqrt(size)
    swamped = abs(new - rate) < 2 * error
    return new, 2 * size if swamped else size, error


def settled(old, new):
    return abs(new[0] - old[0]) + 3 * new[2] < mc_tol


growing = ll.iterate(growing_step, [2.0, 100, 0], names=["rate", "draws", "error"], stop=settled)
print(growing)
print(f"Its distance from the MLE is {abs(growing.final[0] - mle):.5f}, for a tolerance of {mc_tol}.")

# %% [markdown]
# We asked for a looser tolerance here, and this time the error is within it. Each further digit costs a
# hundred times the draws.

# %%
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

repaired = ll.fit(bulbs, "exponential", method="mcem-repaired", seed=seed)
print(f"The library's repaired MCEM: rate {np.exp(-repaired.params['intercept']):.4f}. The MLE: {mle:.4f}.")

# %% [markdown]
# <!-- slide: Monte Carlo EM simulates the E-step
# $$T = -\frac{1}{\lambda} \log\left(1 - U (1 - e^{-\lambda c})\right), \qquad U \text{ uniform}$$
# @code mcem_step
# -->
# <!-- slide: With a fixed sample it wanders; with a growing one it settles
# @figure mcem
# -->
# <!-- slide: Measure the noise, and grow the sample when it swamps the step
# @code growing_step
# -->
#
# The lecture's MCEM result came from one random stream in R, so we can only ask whether it is a typical
# outcome. Its sampler has a second small slip: it leaves the last of its draws at zero. We run both versions
# many times.


# %%
def mcem_outcome(m, last_is_zero):
    def step(rate):
        return n / (total + m * draw_early(rate, 100 - last_is_zero).sum() / 100)

    return ll.iterate(step, 2.0, tol=tol, max_iter=20_000).final[0]


def one_cell(value):
    return pd.DataFrame({"value": {"MCEM rate": value}})


runs = max(replicates // 5, 2)
corrected = [mcem_outcome(m, False) for _ in range(runs)]
as_printed = [mcem_outcome(60, True) for _ in range(runs)]
print(
    f"with both slips: mean {np.mean(as_printed):.4f}, standard deviation of one run {np.std(as_printed):.4f}"
)
slips = (
    "The lecture fixes m = 60 and leaves its last draw at zero; with both, its number is a typical outcome."
)
chapter.compare(
    "vats-2020",
    "MCEM",
    one_cell(np.mean(corrected)),
    "One printed run, and the mean of ours.",
    error=one_cell(np.std(as_printed) / np.sqrt(runs)),
    runs_ratio=runs,
    explained=(slips, one_cell(np.mean(as_printed))),
)

# %% [markdown]
# The lecture closes by asking what EM offers that Newton-Raphson does not. We now have the answer: a step
# that cannot go downhill or leave the valid range, needs no second derivative, and estimates the missing
# values on the way. The price is linear convergence. Chapter 04 stages the race.
#
# ## Exercises
#
# ### Exercise 1.1: right censoring
#
# *Derivation, easy.* Suppose instead that the test *ends* at age $c$, with $m$ bulbs still lit and the
# others' lives adding up to $t_+$. Derive the EM step, solve for its fixed point, and find its rate of
# convergence.
#
# <details><summary>Hint</summary>
#
# The exponential has no memory, so $E[T \mid T > c]$ needs no integral. Write the step for the mean
# $1/\lambda$.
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

# %% [markdown]
# ### Exercise 1.2: an E-step for inspections
#
# *Coding, medium.* Now the bulbs are inspected every 2 time units, so each is known only to have failed in a
# window $(a, b]$. Write the E-step $E[T \mid a < T \le b]$ for arrays `a` and `b`. EM should then land close
# to the chapter's MLE.
#
# <details><summary>Hint</summary>
#
# Given $T > a$, the excess $T - a$ is again exponential, and it is at most $b - a$.
#
# </details>


# %%
def life_in_window(rate, a, b):
    ### BEGIN SOLUTION
    return a + 1 / rate - (b - a) / np.expm1(rate * (b - a))
    ### END SOLUTION


if check("1.2", life_in_window):
    a = 2 * np.floor(lives / 2)
    print(ll.iterate(lambda rate: n / life_in_window(rate, a, a + 2).sum(), 1.0, names=["rate"], tol=1e-6))

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** By lack of memory the answer is $a$ plus the chapter's $\bar t$ for a window of width $b - a$.
# Although no lifetime is seen exactly, EM converges fast, because windows about as wide as the mean life
# still keep most of the information.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 1.3: better draws
#
# *Coding, medium.* Write the function that turns `u` in $(0, 1)$ into an exponential lifetime truncated to
# $(a, b]$, increasing in `u`. The cell then compares independent values of `u` with **stratified** ones, one
# from each hundredth of $(0, 1)$. Stratifying should cut the E-step's noise about a hundredfold.
#
# <details><summary>Hint</summary>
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
    u = rng.random((1000, 100))
    for name, uniforms in ("independent", u), ("stratified", (np.arange(100) + u) / 100):
        print(
            f"{name}: the E-step's noise is {quantile_in_window(mle, 0, c, uniforms).mean(axis=1).std():.5f}"
        )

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
# *Investigation, medium.* A colleague drops the dark bulbs but restarts the clock at $c$, and uses
# $(n - m)/(t_+ - (n - m) c)$. Simulate its mean and standard deviation beside those of the MLE, for $c$ = 1
# and 4. Is it wrong? Is it wasteful?
#
# <details><summary>Hint</summary>
#
# Reuse `observe` and `maximise`. Which row of chapter 00's table of terms is the colleague using?
#
# </details>

# %%
### BEGIN SOLUTION
for late in 1, 4:
    trials = [observe(rng.exponential(1 / true_rate, n), late) for _ in range(replicates)]
    restarted = [(n - early) / (seen - (n - early) * late) for early, seen in trials]
    full = [maximise(early, seen, late) for early, seen in trials]
    for name, values in ("restarted", restarted), ("MLE", full):
        print(f"c = {late}, {name:9}: mean {np.mean(values):.3f}, standard deviation {np.std(values):.3f}")
### END SOLUTION

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** It is the MLE for *truncated* data, so it is right in large samples. But it ignores $m$, which
# we know, and so it is noisier, much more so when most bulbs fail early. Censoring tells us more than
# truncation does.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ## Summary
#
# - Dropping censored units biases an estimate, however large the sample.
# - EM maximises a lower bound that touches the log-likelihood, so it never goes downhill.
# - The missing information gives both the standard error and EM's rate of convergence.
# - MCEM with a fixed sample never converges. Grow the sample, and count its error in the stopping rule.
#
# <!-- slide: What to remember
# - Keep the censored units.
# - EM climbs a lower bound, so it never goes downhill.
# - Its rate is the fraction of missing information.
# - A Monte Carlo stopping rule must know its own noise.
# -->
#
# ## References
#
# - Booth, J. G. and Hobert, J. P. (1999). Maximizing generalized linear mixed model likelihoods with an
#   automated Monte Carlo EM algorithm. *JRSS B* 61, 265–285.
# - Dempster, A. P., Laird, N. M. and Rubin, D. B. (1977). Maximum likelihood from incomplete data via the EM
#   algorithm. *JRSS B* 39, 1–38.
# - Louis, T. A. (1982). Finding the observed information matrix when using the EM algorithm. *JRSS B* 44,
#   226–233.
# - Vats, D. (2020). *MTH 511a, Lecture 19*. Lecture notes, IIT Kanpur.
# - Wei, G. C. G. and Tanner, M. A. (1990). A Monte Carlo implementation of the EM algorithm and the poor
#   man's data augmentation algorithms. *JASA* 85, 699–704.
