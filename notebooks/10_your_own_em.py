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
# # 10 · Your own EM
#
# A maker of pumps suspects that one of its production lots holds some badly assembled units, which fail long
# before the rest. Nobody can tell by looking. How many are there, how soon do they fail, and do they exist at
# all? No chapter has shown this model, and the library does not have it. You will build the whole analysis.
#
# **Time:** half an hour to read, or one lecture, and about four hours for the exercises, which are
# the chapter. The project takes a day.
#
# **Needs:** chapter 00 (its refreshers), 01 (the recipe), 02 and 03 (the moments of a censored normal, and
# the information matrix) and 05 (probability plots, simulation and AIC). Chapter 04 is optional until the
# project, exercise 10.7, which needs its lost units for any model with truncation.
#
# After this chapter you can
#
# - derive, code and test EM for a model of your own;
# - recognise a local maximum, a collapsed component and switched labels;
# - put standard errors on the result;
# - judge whether a second component is really there.

# %% [markdown] tags=["setup"]
# *To run this notebook* you need the `latentlife` package and the course's `data` folder. If you have only
# this file, get the project, and run `pip install .` in it and then `latentlife new my-course --student`.
# Move this file to `my-course/notebooks`, and start `jupyter lab` in `my-course`.

# %% tags=["parameters"]
seed = 1
replicates = 50  # simulated lots for each model in exercise 10.6
output_dir = "../build"
data_dir = "../data"

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize
from scipy.stats import norm

import latentlife as ll
from latentlife.course import Chapter, check

chapter = Chapter("10", output_dir, data_dir)
rng = np.random.default_rng(seed)

# %% [markdown]
# ## Two lots of pumps
#
# The data are **simulated**, and you are not told from what. Pumps went into service on different days, so by
# now each has been `watched` for a number of hours of its own. It has either `failed`, at the age `hours`, or
# is still running, and then `hours` equals `watched`.

# %%
pumps = pd.read_csv(f"{data_dir}/two_lots.csv")
lots = {name: pumps[pumps["lot"] == name] for name in ("A", "B")}
counts = pumps.groupby("lot")["failed"].agg(pumps="size", failed="sum")
chapter.table(counts, "counts", "The two simulated lots.")

# %% [markdown]
# About half of each lot is still running. As in chapter 03 we work with the logarithm $y$ of the recorded
# age, but here it is the natural logarithm. Lot A is the suspect one, and you will meet B later.

# %%
y, failed = np.log(lots["A"]["hours"].to_numpy()), lots["A"]["failed"].to_numpy() == 1
y_b, failed_b = np.log(lots["B"]["hours"].to_numpy()), lots["B"]["failed"].to_numpy() == 1

# %% [markdown]
# Begin as always, with one family and a probability plot.

# %%
data = {name: ll.Lifetimes(rows["hours"], rows["failed"]) for name, rows in lots.items()}
single = {name: ll.fit(data[name], "lognormal") for name in lots}

# %% jupyter={"source_hidden": true}
fig, axes = plt.subplots(1, 2)
for ax, name in zip(axes, lots):
    ll.probability_plot(single[name], ax)
    ax.set(title=f"Lot {name}", xlabel="Age (hours)")
axes[0].legend()
chapter.figure(fig, "one_family", "Each lot on lognormal paper, with the single lognormal that fits it best.")

# %% [markdown]
# Neither lot follows its line. Lot A climbs, levels off and climbs again, as if a first group of pumps had
# been used up before a second began to wear out. Lot B bends more gently.
#
# <!-- slide: Some pumps may have been badly assembled
# @table counts
# Nobody can tell which by looking. How many are there, and do they exist at all?
# @notes 3
# Say that the data are simulated and that the truth stays secret until the last exercise. Pumps entered
# service on different days, so each has its own censoring age. Today we plan; they do the building.
# -->
# <!-- slide: One lognormal fits neither lot
# @figure one_family
# @notes 3
# Ask what a straight line would mean. Have someone describe lot A in words: it climbs, rests, and climbs
# again. Take a vote on whether B has a weak group too, and write the count on the board.
# -->
#
# ## The model
#
# Suppose that a share $\pi$ of the pumps is weak. A weak pump's log life is normal with mean $\mu_1$ and
# standard deviation $\sigma_1$, and a sound pump's is normal with $\mu_2$ and $\sigma_2$. This is a
# <dfn>mixture</dfn> of two components, with five parameters, always in this order:
#
# $$\theta = (\pi, \mu_1, \sigma_1, \mu_2, \sigma_2).$$
#
# A pump taken at random has failed by log age $y$ with probability
#
# $$F(y) = \pi \, \Phi\left(\frac{y - \mu_1}{\sigma_1}\right) + (1 - \pi) \, \Phi\left(\frac{y - \mu_2}{\sigma_2}\right).$$
#
# <!-- slide: A mixture of two lognormals
# A share $\pi$ is weak, with log life $N(\mu_1, \sigma_1^2)$.
# @pause
# The rest are sound, with log life $N(\mu_2, \sigma_2^2)$.
# @pause
# $$F(y) = \pi \, \Phi\left(\frac{y - \mu_1}{\sigma_1}\right) + (1 - \pi) \, \Phi\left(\frac{y - \mu_2}{\sigma_2}\right)$$
# @notes 3
# This is the law of total probability. Count the parameters. The usual confusion is with a sum of two normal
# variables, which would be normal again; here each pump is wholly one kind or the other.
# -->


# %%
def share_failed(theta, y):
    share, mu1, sigma1, mu2, sigma2 = theta
    return share * norm.cdf(y, mu1, sigma1) + (1 - share) * norm.cdf(y, mu2, sigma2)


# %% [markdown]
# To see what the model can do, we guess the two components, and set it against the product-limit estimate for
# lot A.

# %%
curve = 1 - ll.product_limit(data["A"])["survival"]
ages = np.geomspace(50, 10_000, 200)
guessed = [6.0, 0.5, 8.5, 0.5]  # mu1, sigma1, mu2, sigma2


# %% jupyter={"source_hidden": true}
def draw_against_lot_a(theta, title):
    fig, ax = plt.subplots()
    ax.step(curve.index, 100 * curve, where="post", color="black", lw=1, label="lot A")
    ax.plot(ages, 100 * share_failed(theta, np.log(ages)), color="C1", label="the mixture")
    ax.set(xscale="log", ylim=(0, 100), xlabel="Age (hours)", ylabel="Failed (%)", title=title)
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.legend(loc="upper left")
    return fig


def draw_share(share=0.3):
    """A guessed mixture against lot A. The share of weak pumps sets the height of the shelf."""
    return draw_against_lot_a([share, *guessed], f"{share:.0%} weak")


chapter.slider(draw_share, share=(0.0, 0.5, 0.05))

# %% [markdown]
# The shelf is at the share $\pi$, so the eye gives a fair starting value. It gives no standard error, and
# five parameters would be too many to adjust by eye.
#
# <!-- slide: The share of weak pumps is the height of the shelf
# @slider draw_share
# @notes 3
# Start at zero, which is one lognormal, and let the room call out when to stop. Ask which parameter would
# move the first rise sideways. That is how to find a starting value.
# -->
# <!-- slide: Question: why not split the data by eye?
# Call every failure before 1,500 hours weak, and all other pumps sound. Fit each group.
#
# What goes wrong?
# @pause
# Some weak pumps outlive the cut, and some have not yet been watched that long.
# @pause
# The standard errors would treat our guesses as facts.
# @notes 4
# Give them two minutes in pairs. Link the second answer to iterative least squares, which also filled in
# best guesses and forgot the doubt.
# -->
# <!-- slide: The recipe, once more
# 1. Choose hidden data that would make the fit easy.
# @pause
# 2. Write $\ell_c$, and find the sums in which it is linear.
# @pause
# 3. Solve the easy problem.
# @pause
# 4. **E-step:** the conditional means of those sums.
# @pause
# 5. **M-step:** put them into the solution.
# @notes 4
# Let the room recite it. Then give them three minutes on step 1 for the pumps. There is more than one good
# choice; do not say which is best.
# -->
# <!-- slide: Each tool is in an earlier chapter
# | To handle | Look at |
# | --- | --- |
# | a hidden label | 01: the crate of bulbs |
# | a hidden label and a hidden life | exercise 1.5 |
# | a censored normal | 02 and 03 |
# | standard errors | 03 |
# | lost units, in the project | 04 |
# | a simulation study | 05 |
# @notes 2
# Nothing new is needed. What is new is that nobody tells them which tool to pick up when.
# -->
# <!-- slide: Write the yardstick before the algorithm
# The observed log-likelihood comes straight from the model.
# @pause
# 1. It never falls along the iterates.
# @pause
# 2. A direct search finds the same top.
# @pause
# 3. A simpler case, with nothing censored, comes out as it should.
# @notes 3
# These are what the checks test. A wrong step often passes the first test for many iterations, so the second
# matters. Ask why a direct search is not enough by itself: it needs bounds and a good start.
# -->
# <!-- slide: What you are aiming for
# @slider draw_em
# @notes 3
# This is the finished algorithm from a poor start. The first few steps do most of the work. Recall that the
# slow approach at the end measures the missing information.
# -->
#
# ## Three traps
#
# The likelihoods of the bulbs and the motorettes had one top. Chapter 03's two batches, a small mixture,
# already had two. A full mixture has three traps.
#
# **The labels can switch.** Exchange the components, and replace $\pi$ by $1 - \pi$. The distribution is the
# same, so every maximum has a twin, and "component 1" need not be the weak one. This is
# <dfn>label switching</dfn>: the model is identifiable only up to the order of its components.
#
# **There are local maxima.** Any small cluster of failures can attract a narrow component. EM climbs the hill
# on which it starts, and cannot see the others.
#
# **The likelihood has no upper limit.** Put $\mu_1$ exactly on one failure, at $y_1$. That pump's term is at
# least
#
# $$\log \frac{\pi \, \phi(0)}{\sigma_1},$$
#
# which grows without end as $\sigma_1$ shrinks, while the second component keeps every other term finite.
# Such a <dfn title="collapsed component">collapsed</dfn> component describes one pump and no population. So
# the estimate that we want is the highest *local* maximum at which neither $\sigma$ has collapsed (Day 1969;
# McLachlan and Peel 2000).
#
# <!-- slide: First trap: label switching gives every maximum a twin
# $$(\pi, \mu_1, \sigma_1, \mu_2, \sigma_2)$$
# @pause
# $$(1 - \pi, \mu_2, \sigma_2, \mu_1, \sigma_1)$$
# @pause
# The same distribution, so the same likelihood.
# @notes 2
# Harmless in one fit. Ask what happens to the average of the share over many fits from random starts.
# -->
# <!-- slide: Question: what if both components start alike?
# Start EM with $\mu_1 = \mu_2$ and $\sigma_1 = \sigma_2$.
#
# Where does it go?
# @pause
# Nothing ever tells the components apart, so they stay equal.
# @pause
# It converges, to the best *single* lognormal.
# @notes 3
# Symmetry in, symmetry out. The driver will report convergence. Recall from chapter 03 that a stationary
# point need not be a maximum.
# -->
# <!-- slide: Second trap: local maxima
# Any small cluster of failures can attract a narrow component.
# @pause
# EM climbs the hill on which it starts.
# @pause
# So start from several places, and compare the heights.
# @notes 2
# Sketch two hills and the lower bound under one of them. Ascent was never a promise of the highest top.
# -->
# <!-- slide: Third trap: the likelihood has no upper limit
# Put $\mu_1$ on one failure. Its term is at least
#
# $$\log \frac{\pi \, \phi(0)}{\sigma_1}$$
# @pause
# The other component keeps every other term finite.
# @pause
# As $\sigma_1 \to 0$, $\ell \to \infty$.
# @notes 3
# Ask why one lognormal cannot do this: the other failures would pay. We want the best local maximum at which
# no component has collapsed.
# -->
#
# ## Is a second component real?
#
# The mixture contains the single lognormal, so at its best it never fits worse. Call twice the difference
# between the two maximised log-likelihoods the <dfn>gain</dfn>,
#
# $$\Lambda = 2 \, (\hat\ell_\text{mixture} - \hat\ell_\text{lognormal}).$$
#
# Both must be densities for the same thing. The library's is for the hours $t = e^y$, and changing variables
# brings in a Jacobian, $f_Y(y) = f_T(t) \, dt/dy = f_T(t) \, e^y$. So each failure's term gains $y_i$, while
# a survivor's, being a probability, stays as it is.
#
# How large a gain can luck give? The gain is a likelihood-ratio statistic, and with three more parameters
# Wilks's theorem would make it $\chi^2_3$, the sum of three squared standard normals. But the theorem needs
# the simpler model to be one point inside the range of the larger one's parameters. Here it lies on the edge,
# $\pi = 0$, where $\mu_1$ and $\sigma_1$ mean nothing, and also wherever the components coincide. So we ask
# the computer instead (McLachlan 1987):
#
# 1. Fit a model *without* a weak group.
# 2. Simulate a lot from it, watched for as long as the real one, and compute its gain.
# 3. Repeat. If $m$ of $B$ simulated gains reach the real one, the <dfn>p-value</dfn> is $(m + 1)/(B + 1)$, as in
#    exercise 5.5.
#
# This is a <dfn>parametric bootstrap</dfn> test. It can only rule out the model that you simulated from.
#
# <!-- slide: The mixture always fits at least as well
# $$\Lambda = 2 \, (\hat\ell_\text{mixture} - \hat\ell_\text{lognormal})$$
# @pause
# With three more parameters, Wilks's theorem suggests a $\chi^2$ on 3 degrees of freedom.
# @pause
# But at $\pi = 0$ we are on an edge, and $\mu_1$ and $\sigma_1$ mean nothing.
# @notes 3
# The usual theory expands the log-likelihood round one interior point. Here there is no such point, so the
# tables do not apply.
# -->
# <!-- slide: Ask the computer what luck can do
# 1. Fit a model without a weak group.
# @pause
# 2. Simulate a lot from it, censored as the real one was. Compute its gain.
# @pause
# 3. Repeat. How often is the real gain reached?
# @notes 2
# The simulated lots must be fitted just as the real one was, starts and stopping rule included.
# -->
# <!-- slide: Question: the gain is far beyond luck. Is there a weak group?
# No simulated lognormal lot comes near the real gain.
#
# What have we shown?
# @pause
# Only that the lives are **not one lognormal**.
# @pause
# Two components can also imitate one distribution of another shape.
# @notes 3
# Return to the vote on lot B, and leave it open. Ask what evidence outside the lifetimes would settle it:
# opening the failed pumps.
# -->
# <!-- slide: Your task
# - Build the yardstick, $Q$ and the step: exercises 10.1 to 10.3.
# - Meet the traps, and get standard errors: 10.4 and 10.5.
# - Give a verdict on each lot: 10.6.
# - Then a model of your own: 10.7.
# @notes 2
# About four hours for the first six. The marking guide for the project is in the notebook. Ask them to try
# each part on paper before they open a hint.
# -->
#
# ## Exercises
#
# Take them in order.

# %% [markdown] tags=["sheet"]
# **What the exercises use.** A share $\pi$ of the pumps is weak, with a normal log life of mean $\mu_1$ and
# standard deviation $\sigma_1$. The others' is normal with $\mu_2$ and $\sigma_2$. Each pump of lots A and B
# has been `watched` for some hours, and has either failed or is still running, at the natural log age $y$.
# Unless an exercise says otherwise, `theta` is the array $\theta = (\pi, \mu_1, \sigma_1, \mu_2, \sigma_2)$,
# `y` an array of log ages, and `failed` a Boolean array of the same length. All likelihoods are densities for
# $y$, not for hours.
#
# $Q(\theta \mid \theta_k)$ is the mean of the complete-data log-likelihood, given what we saw and the guess
# $\theta_k$. If $Y$ is normal, $z = (y - \mu)/\sigma$ and $H$ is the standard normal hazard, then chapter 03
# found that
#
# $$E[Y \mid Y > y] = \mu + \sigma H(z), \qquad \operatorname{Var}(Y \mid Y > y) = \sigma^2 \left( 1 + z H(z) - H(z)^2 \right). \tag{10.1}$$
#
# The gain $\Lambda$ is twice the mixture's maximised log-likelihood minus twice the single lognormal's.

# %% [markdown]
# ### Exercise 10.1: the yardstick
#
# *Coding, easy, 15 minutes.* Write the observed log-likelihood, a number. <span class="on-screen">The cell maximises
# it for lot A by direct search, which gives your EM its target.</span>
#
# <details><summary>Hint 1</summary>
#
# What would one pump contribute if you knew its group? Chapter 00 has the table.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Within a group, a failure contributes the density and a survivor the survival function. Weight the two
# groups by their shares, add, and only then take the logarithm.
#
# </details>


# %%
def mixture_loglik(theta, y, failed):
    ### BEGIN SOLUTION
    share, mu1, sigma1, mu2, sigma2 = theta
    if_weak = np.where(failed, norm.pdf(y, mu1, sigma1), norm.sf(y, mu1, sigma1))
    if_sound = np.where(failed, norm.pdf(y, mu2, sigma2), norm.sf(y, mu2, sigma2))
    return np.sum(np.log(share * if_weak + (1 - share) * if_sound), axis=0)
    ### END SOLUTION


if check("10.1", mixture_loglik):
    bounds = [(0.01, 0.99), (4, 10), (0.2, 3), (4, 10), (0.2, 3)]
    search = optimize.minimize(
        lambda theta: -mixture_loglik(theta, y, failed), [0.2, *guessed], bounds=bounds
    )
    print(f"direct search: theta = {search.x.round(2)}, log-likelihood {-search.fun:.2f}")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** Write $g_j(y_i)$ for what pump $i$ contributes within group $j$: the normal density if it
# failed, and the survival function if not. Then
# $\ell = \sum_i \log(\pi g_1(y_i) + (1 - \pi) g_2(y_i))$. The search worked, but only because we fenced it in
# and gave it a good start.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 10.2: the hidden data, and Q
#
# *Derivation, hard, 50 minutes.* On paper, choose the hidden data, write the complete-data log-likelihood,
# and take its conditional mean. There is more than one good choice, and the checks accept any.
#
# **Stage a.** Whatever you choose, you will need each pump's probability of belonging to component 1, given
# what was seen of it. Return them as an array.
#
# <details><summary>Hint 1</summary>
#
# Two pumps are still running, one after 500 hours and one after 8,000. Are they equally likely to be weak?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Use Bayes' rule. Its denominator is the pump's term in your likelihood, before the logarithm.
#
# </details>


# %%
def weak_chance(theta, y, failed):
    ### BEGIN SOLUTION
    share, mu1, sigma1, mu2, sigma2 = theta
    weak = share * np.where(failed, norm.pdf(y, mu1, sigma1), norm.sf(y, mu1, sigma1))
    sound = (1 - share) * np.where(failed, norm.pdf(y, mu2, sigma2), norm.sf(y, mu2, sigma2))
    return weak / (weak + sound)
    ### END SOLUTION


if check("10.2a", weak_chance):
    chances = weak_chance(np.array([0.2, *guessed]), np.log([500, 1000, 8000]), np.zeros(3, dtype=bool))
    print(f"still running at 500, 1,000 and 8,000 hours: {chances.round(3)}")

# %% [markdown]
# **Stage b.** Write $Q(\theta \mid \theta_k)$, a number, with `old` for $\theta_k$. You may leave out terms
# that do not involve `theta`, and define other functions if they help. The check tries the two facts on which
# EM rests: shifted $Q$ touches $\ell$ at $\theta_k$, and lies below it elsewhere.
#
# <details><summary>Hint 1</summary>
#
# What would you have to be told for the fit to be two sample means, two standard deviations and a
# proportion? Which of those things are hidden for a failed pump, and which for a running one?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Hide the labels and the survivors' log lives $Y$. Settle the label first: within each group, a survivor's
# $Y$ is that group's normal, cut off below $y$, with the mean and variance of equation (10.1). You need
# $E[(Y - \mu)^2]$, which is the variance plus the squared distance of the mean from $\mu$.
#
# </details>


# %%
# Functions of your own may go here.
### BEGIN SOLUTION
def moments(mu, sigma, y, failed):
    """The mean and variance of each log life, if the pump belongs to this group."""
    z = (y - mu) / sigma
    hazard = np.exp(norm.logpdf(z) - norm.logsf(z))  # in logs, since both vanish far out in the tail
    mean = np.where(failed, y, mu + sigma * hazard)
    variance = np.where(failed, 0, sigma**2 * (1 + z * hazard - hazard**2))
    return mean, variance


### END SOLUTION
def q_function(theta, old, y, failed):
    ### BEGIN SOLUTION
    def group(weight, share, mu, sigma, old_mu, old_sigma):
        mean, variance = moments(old_mu, old_sigma, y, failed)
        squares = variance + (mean - mu) ** 2
        return np.sum(weight * (np.log(share) - np.log(sigma) - squares / (2 * sigma**2)))

    w = weak_chance(old, y, failed)
    return group(w, theta[0], *theta[1:3], *old[1:3]) + group(1 - w, 1 - theta[0], *theta[3:], *old[3:])
    ### END SOLUTION


check("10.2b", q_function)

# %% [markdown]
# **In words.** What did you hide? Write down $\ell_c$, and derive $Q$ from it.
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** Hide each label and each survivor's log life $Y_i$. Let $Z_{ij}$ be 1 if pump $i$ is in group
# $j$, and write $\pi_1 = \pi$ and $\pi_2 = 1 - \pi$. Up to a constant,
#
# $$\ell_c = \sum_{j} \sum_i Z_{ij} \left( \log \pi_j - \log \sigma_j - \frac{(Y_i - \mu_j)^2}{2 \sigma_j^2} \right).$$
#
# It is linear in $\sum_i Z_{ij}$, $\sum_i Z_{ij} Y_i$ and $\sum_i Z_{ij} Y_i^2$. Let $w_{ij}$ be the chance of
# group $j$ from stage a, and $\bar y_{ij}$ and $v_{ij}$ the mean and variance of $Y_i$ *within that group*,
# all under $\theta_k$. Then
#
# $$Q = \sum_{j} \sum_i w_{ij} \left( \log \pi_j - \log \sigma_j - \frac{v_{ij} + (\bar y_{ij} - \mu_j)^2}{2 \sigma_j^2} \right).$$
#
# Hiding the labels alone is right too. It gives $Q = \sum_j \sum_i w_{ij} \log(\pi_j g_j(y_i))$, which is
# quicker to derive, but each M-step is then two weighted fits to censored data, which need a search.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 10.3: the algorithm
#
# *Algorithm, hard, 40 minutes.* Maximise your $Q$, and write one step of EM, which returns the next five
# parameters. <span class="on-screen">The cell runs it on lot A from a poor start. It should land on the answer
# of the direct search.</span>
#
# <details><summary>Hint 1</summary>
#
# $Q$ falls into three parts that share no parameter. You have maximised something like each of them before.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Each group's mean is a weighted mean of its filled-in log lives, and the weights do not add up to $n$. Its
# variance has two parts, as in chapter 03; without the second you have built ILS.
#
# </details>


# %%
def mixture_step(theta, y, failed):
    ### BEGIN SOLUTION
    def refit(weight, mu, sigma):
        mean, variance = moments(mu, sigma, y, failed)
        total = weight.sum(axis=0)
        new_mu = np.sum(weight * mean, axis=0) / total
        return new_mu, np.sqrt(np.sum(weight * (variance + (mean - new_mu) ** 2), axis=0) / total)

    w = weak_chance(theta, y, failed)
    return np.array([w.mean(axis=0), *refit(w, *theta[1:3]), *refit(1 - w, *theta[3:])])
    ### END SOLUTION


em = None
if check("10.3", mixture_step):
    names = ["share", "mu1", "sigma1", "mu2", "sigma2"]
    em = ll.iterate(lambda theta: mixture_step(theta, y, failed), [0.5, 6, 1, 9, 1], names=names, tol=1e-6)
    print(f"{em.status}\ntheta = {em.final.round(3)}")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** Setting the derivatives of $Q$ to zero gives
#
# $$\pi = \frac{1}{n} \sum_i w_{i1}, \qquad \mu_j = \frac{\sum_i w_{ij} \bar y_{ij}}{\sum_i w_{ij}}, \qquad \sigma_j^2 = \frac{\sum_i w_{ij} (v_{ij} + (\bar y_{ij} - \mu_j)^2)}{\sum_i w_{ij}}.$$
#
# This is chapter 03's step, made once for each group, with chapter 01's weights. It needs no bounds: a mean
# of probabilities is a probability, and a mean of squares is positive. Measuring each $\sigma_j$ about the
# *old* mean is right too: that is ECM, as in Qu's step. The sums run over `axis=0` so that exercise 10.6 can
# give the step a column for each of many lots.
#
# <!-- END SOLUTION -->

# %% [markdown]
# Once your step is right, this figure shows it at work on lot A.


# %% jupyter={"source_hidden": true}
def draw_em(step=2):
    """EM on lot A, from a start that takes half the pumps for weak."""
    theta = em.path[min(int(step), em.iterations)]
    return draw_against_lot_a(theta, f"Step {int(step)}: {theta[0]:.0%} weak")


if em is not None:
    chapter.slider(draw_em, step=[0, 1, 2, 3, 4, 6, 8, 12, 20])

# %% [markdown]
# ### Exercise 10.4: where you start matters
#
# *Investigation, medium, 30 minutes.* **Stage a.** Run your EM on **lot B** from each of these three starts,
# until nothing changes by $10^{-5}$. Set `heights` to the list of the three final log-likelihoods.

# %%
starts = [[0.5, 8, 1, 8, 1], [0.1, 5, 0.2, 8, 1], [0.5, 6, 1, 9, 1]]

# %% [markdown]
# <details><summary>Hint 1</summary>
#
# Print the estimates beside each height. Multiply each share by the size of the lot.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Give `ll.iterate` your step with `y_b` and `failed_b`. Compare the first run with `single["B"]`, and the
# second with the lot's earliest failures.
#
# </details>

# %%
heights = None  # your answer
### BEGIN SOLUTION
heights = []
for start in starts:
    run = ll.iterate(lambda theta: mixture_step(theta, y_b, failed_b), start, tol=1e-5)
    heights.append(mixture_loglik(run.final, y_b, failed_b))
    print(f"converged: {run.converged} in {run.iterations} steps", end=", ")
    print(f"theta = {run.final.round(2)}, log-likelihood {heights[-1]:.2f}")
print(f"the earliest failures are at y = {np.sort(y_b[failed_b])[:4].round(2)}")
### END SOLUTION
check("10.4a", heights)

# %% [markdown]
# **In words.** What has each run found? Which would you have reported, had it been your only one?
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** All three converge, to three different answers. The first started with equal components and
# kept them equal, so it found the single lognormal. The second is a local maximum, whose "weak group" is the
# two earliest failures: a convincing story, resting on two pumps. The third is the highest, and it has no weak
# group at all. Its components have nearly the same centre, one wide and one narrow. Only by trying several
# starts do you learn which kind of answer you hold. The third run also spends hundreds of steps on a nearly
# level stretch, where a looser tolerance would have stopped it.
#
# <!-- END SOLUTION -->

# %% [markdown]
# **Stage b.** To compare or average fits, their labels must agree. Return the `theta` that describes the same
# distribution and has the smaller $\mu$ first. <span class="on-screen">The cell shows why, by averaging fits to
# lot A from random starts.</span>
#
# <details><summary>Hint 1</summary>
#
# Your result must have the same log-likelihood as the argument.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# If the components change places, all five numbers change.
#
# </details>


# %%
def in_order(theta):
    ### BEGIN SOLUTION
    share, mu1, sigma1, mu2, sigma2 = theta
    return np.array(theta if mu1 < mu2 else [1 - share, mu2, sigma2, mu1, sigma1])
    ### END SOLUTION


if check("10.4b", in_order) and em is not None:
    fits = []
    for mu1, mu2 in rng.uniform(6, 9, (10, 2)):
        fits.append(
            ll.iterate(lambda theta: mixture_step(theta, y, failed), [0.5, mu1, 1, mu2, 1], tol=1e-4).final
        )
    print(f"mean of the fits as they come  {np.mean(fits, axis=0).round(2)}")
    print(f"mean of the fits put in order  {np.mean([in_order(fit) for fit in fits], axis=0).round(2)}")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The runs find the same distribution under two sets of labels, and their raw mean describes
# neither group. The same would spoil a bootstrap or a Gibbs sampler. Ordering by $\mu$ is safe for lot A,
# whose means are far apart. For lot B, ordering by $\sigma$ would be the better rule.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 10.5: how sure?
#
# *Coding, medium, 30 minutes.* Return the five standard errors as an array, given that `theta` is the maximum.
# Use any method that is good to 2%. <span class="on-screen">The cell sets the share's error beside the one that we
# would have if the labels were known.</span>
#
# <details><summary>Hint 1</summary>
#
# Louis's identity is one way to the observed information. Another needs nothing but a function that you
# already have.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Take differences of the log-likelihood, as in chapter 00's "Several parameters", with a step of $10^{-3}$.
# Invert the whole matrix before you take its diagonal.
#
# </details>


# %%
def standard_errors(theta, y, failed):
    ### BEGIN SOLUTION
    def height(shift):
        return mixture_loglik(theta + shift, y, failed)

    h, hessian = 1e-3, np.zeros((5, 5))
    for i, a in enumerate(h * np.eye(5)):
        for j, b in enumerate(h * np.eye(5)):
            hessian[i, j] = (height(a + b) - height(a - b) - height(b - a) + height(-a - b)) / (4 * h**2)
    return np.sqrt(np.diag(np.linalg.inv(-hessian)))
    ### END SOLUTION


if check("10.5", standard_errors) and em is not None:
    errors, share = standard_errors(em.final, y, failed), em.final[0]
    print(pd.DataFrame({"estimate": em.final, "standard error": errors}, names).round(3).to_string())
    print(f"with known labels, the share's error would be {np.sqrt(share * (1 - share) / len(y)):.3f}")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** Differences of $\ell$ are the least work. Louis's identity gives the same matrix, and is the
# way to go when $\ell$ is hard to compute. The share's error is not much above the binomial one, because the
# two groups hardly overlap: few labels are in real doubt. The weak group's own parameters are the least well
# known, as they rest on few pumps.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 10.6: the verdict
#
# *Investigation, hard, 60 minutes.* **Stage a.** Set `gains` to the list of the gains $\Lambda$ of lots A and
# B, with EM run to convergence from `[0.5, 6, 1, 9, 1]`. Write a function, since you will need it again.
#
# <details><summary>Hint 1</summary>
#
# Are your two log-likelihoods densities for the same thing?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# The library's `loglik` is for hours. The density of $y = \log t$ is $e^y$ times that of $t$, so add the
# failures' $y$ to it. Or put its estimates into both components of your own log-likelihood.
#
# </details>

# %%
gains = None  # your answer


### BEGIN SOLUTION
def gain(y, failed, steps):
    mu, sigma = ll.fit(ll.Lifetimes(np.exp(y), failed), "lognormal").params
    run = ll.iterate(
        lambda theta: mixture_step(theta, y, failed), [0.5, 6, 1, 9, 1], tol=1e-5, max_iter=steps
    )
    if not min(run.final[2], run.final[4]) > 0.01:
        return np.nan  # a component has collapsed
    return 2 * (mixture_loglik(run.final, y, failed) - mixture_loglik([0.5, mu, sigma, mu, sigma], y, failed))


gains = [gain(y, failed, 2000), gain(y_b, failed_b, 2000)]
print(f"the gain is {gains[0]:.0f} for lot A and {gains[1]:.0f} for lot B")
### END SOLUTION
check("10.6a", gains)

# %% [markdown]
# **Stage b.** Write the simulator. `lot` is a table such as `lots["B"]`, `family` is `"lognormal"` or
# `"weibull"`, and `rng` is a random generator. `mu` and `sigma` are that family's `intercept` and `sigma`, the
# location and scatter of log life: for the Weibull, $S(t) = \exp(-(t/e^\mu)^{1/\sigma})$.
# Return `y` and `failed` for the same pumps, given new lives.
#
# <details><summary>Hint 1</summary>
#
# A simulated lot must be censored as the real one was. What if a pump that failed had lived longer?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# A log life is $\mu + \sigma \varepsilon$, where $\varepsilon$ is standard normal for the lognormal, and the
# logarithm of a standard exponential for the Weibull. Censor it at the logarithm of `watched`.
#
# </details>


# %%
def simulate_lot(lot, family, mu, sigma, rng):
    ### BEGIN SOLUTION
    limit = np.log(lot["watched"].to_numpy())
    noise = rng.normal(size=len(lot)) if family == "lognormal" else np.log(rng.exponential(size=len(lot)))
    life = mu + sigma * noise
    return np.minimum(life, limit), life <= limit
    ### END SOLUTION


check("10.6b", simulate_lot)

# %% [markdown]
# **Stage c.** Simulate at least 50 lots like B from its fitted lognormal, and as many from its fitted
# *Weibull*. Compute the gain for each, from the start of stage a. To save time stop EM after 100 steps, and
# for a fair test do the same for the real lot. Leave out and count any run in which a $\sigma$ falls below
# 0.01. Set `mean_gains` to the list of the two means, the lognormal's first.
#
# One start may miss the top. So fit the lognormal lots again from nine more, `[0.1, mu, 0.2, 8, 1]` with `mu` at
# 5, 5.5, …, 9, and keep each lot's best gain. This may take a minute or two. Compare both sets of gains
# with $\chi^2_3$, which has mean 3 and exceeds 7.81 one time in twenty. Then write a verdict on each lot.
#
# <details><summary>Hint 1</summary>
#
# Each family gives a p-value. What exactly does a small one rule out?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# The gain is always over the single *lognormal*, whichever family the lot came from. For lot A you need no
# simulation: set its mixture against its best Weibull.
#
# </details>

# %%
mean_gains = None  # your answer
### BEGIN SOLUTION
ten_starts = [[0.5, 6, 1, 9, 1], *([0.1, mu, 0.2, 8, 1] for mu in np.linspace(5, 9, 9))]


def best_gains(samples, starts):
    """Each lot's best gain over the starts. EM runs on all the lots at once, with a column for each."""
    fits = [ll.fit(ll.Lifetimes(np.exp(ys), seen), "lognormal").loglik + ys @ seen for ys, seen in samples]
    ys, seen = (np.column_stack(part) for part in zip(*samples))
    best = np.full(len(samples), np.nan)
    with np.errstate(all="ignore"):  # a collapsing component divides by zero
        for theta in starts:
            for _ in range(100):
                theta = mixture_step(theta, ys, seen)
            intact = np.minimum(theta[2], theta[4]) > 0.01
            best = np.fmax(best, np.where(intact, 2 * (mixture_loglik(theta, ys, seen) - fits), np.nan))
    return pd.Series(best).dropna()


simulated, luck = {}, {}
for family in "lognormal", "weibull":
    mu, sigma = ll.fit(data["B"], family).params
    simulated[family] = [simulate_lot(lots["B"], family, mu, sigma, rng) for _ in range(replicates)]
for family, tries in ("lognormal", 1), ("lognormal", 10), ("weibull", 1):
    found = best_gains([(y_b, failed_b), *simulated[family]], ten_starts[:tries])
    real, kept = found.loc[0], found.loc[1:]
    luck[family, tries], beyond = kept.mean(), kept > 7.81
    print(f"{family}, best of {tries}: mean gain {kept.mean():.1f} ± {kept.sem():.1f}", end="; ")
    print(f"{beyond.mean():.0%} ± {beyond.sem():.0%} above 7.81; {np.sum(kept < -0.01)} negative", end="; ")
    print(f"{np.sum(kept >= real)} of {len(kept)} reach lot B's {real:.0f}", end="; ")
    print(f"{replicates - len(kept)} collapsed")
mean_gains = [luck["lognormal", 1], luck["weibull", 1]]
over_weibull = gains[0] - 2 * (ll.fit(data["A"], "weibull").loglik - single["A"].loglik)
print(f"lot A's mixture gains {over_weibull:.0f} over its best Weibull")
### END SOLUTION
check("10.6c", mean_gains)

# %% [markdown]
# **In words.** What do the further starts change, and is $\chi^2_3$ a safe guide? Then give your verdict on
# each lot, in a few sentences that the pumps' maker could act on.
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** From one start the lognormal lots' gains look no larger than $\chi^2_3$'s, but only because EM often
# stops short of the top. A negative gain proves that, since the mixture contains the single lognormal. With
# ten starts the mean gain is well above 3, and the 5% point is passed too often; fifty lots measure that
# share only roughly. So $\chi^2_3$ would find weak groups that are not there. The bootstrap is fair with
# either search, provided that the real lot gets the same one.
#
# Either way, lot B's gain is beyond what a lognormal gives by luck, so B is not lognormal. But it is an
# ordinary gain for a Weibull lot, in which all pumps are alike. The mixture was only bending itself to the
# Weibull's long left tail, as the two overlapping components of exercise 10.4 suggested. **B shows no evidence
# of a weak group.**
#
# Lot A's mixture beats the Weibull too, by far more than three parameters could buy. Its components are well
# apart, and the shelf can be seen in the raw data. **A has a weak group, of about one pump in six**, most of
# which fail within the first thousand hours. Running new pumps in for that long would remove most of them, and
# the early failures should be opened to find the cause.
#
# Now the secret. In lot A each pump was weak with probability 0.15, with $\mu_1 = 6.215$, $\sigma_1 = 0.6$,
# $\mu_2 = 8.517$ and $\sigma_2 = 0.4$. Lot B is one Weibull, with shape 1.5 and a scale of 6,000 hours.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 10.7: a project
#
# *Algorithm, hard, 360 minutes.* Choose a model that the course has not fitted, and do for it what you did
# here. Take one of these, or bring your own. If your units enter the records late, as in the last of them,
# you need chapter 04: the lost units are hidden data too, in the E-step and in Louis's identity.
#
# - **Immune units.** Only a share of the units can ever fail; the rest survive any test. Exercise 4.9
#   has exponential lives, so give yours Weibull or lognormal ones.
# - **A masked cause.** Each unit has two exponential failure modes, and ends at the first. For some failures
#   nobody recorded the mode.
# - **A shared batch effect.** The units of a batch share an unseen, gamma-distributed factor on their rate.
# - **Survivors only.** The pumps' mixture again, but the records begin at 1,000 hours, and earlier failures
#   left no trace.
#
# Hand in one notebook that runs from top to bottom, with at most two pages of prose. It is marked out of 20.
#
# | Part | Marks | Full marks need |
# | --- | --- | --- |
# | Model | 3 | the observed likelihood, derived, and a simulator; simulated data labelled as such |
# | Derivation | 5 | the hidden data and why; $\ell_c$, the E-step and the M-step, with no step missing |
# | Code and tests | 4 | a step that is shown to climb, and to rest where a direct search ends |
# | Starts | 2 | several starts, and an account of any that disagree |
# | Uncertainty | 3 | standard errors, and their coverage in a simulation, with its Monte Carlo error |
# | Judgement | 3 | a comparison with a simpler model, and a plain statement of what the data cannot tell |
#
# A fault that you find and report costs less than one that the marker finds.
#
# <details><summary>Hint 1</summary>
#
# Write the simulator first. Whatever it generates and then throws away is a candidate for the hidden data.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Try your step on one very large simulated sample, starting at the truth. If it walks away by more than
# sampling error, the E-step is wrong.
#
# </details>

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** For the marker, the heart of each suggested project:
#
# | Model | Hidden | E-step | Look for |
# | --- | --- | --- | --- |
# | Immune units | whether a survivor can fail | $w = \pi S(c) / (\pi S(c) + 1 - \pi)$, where $\pi$ can fail | a short test cannot tell a small $\pi$ from a long life |
# | Masked cause | the mode | $w = \lambda_1 / (\lambda_1 + \lambda_2)$ | the assumption that masking does not depend on the mode |
# | Batch effect | each batch's factor $V$ | a gamma: add the batch's failures to the shape, and its exposure to the rate | $E[\log V]$ is needed as well as $E[V]$ |
# | Survivors only | the labels, the lives and the lost pumps | $n F(\tau) / (1 - F(\tau))$ lost pumps, shared between the groups | the weak group is mostly unseen, so its errors are large; Louis's identity must count the variance of the number lost |
#
# <!-- END SOLUTION -->

# %% [markdown]
# ## Summary
#
# - The recipe carries over: choose the hidden data, take the conditional mean of $\ell_c$, and maximise it.
# - Write the observed log-likelihood first. It tests the step, and gives the standard errors.
# - For a mixture, "converged" says little. Try several starts, discard collapsed components, and fix the
#   labels before you compare fits.
# - A test rules out only the model that was simulated. A second component must beat every plausible single
#   family, and should have a physical cause.
#
# ## Further reading
#
# - McLachlan and Peel (2000) is the standard book on mixtures: starts, spurious maxima, and testing for the
#   number of components. McLachlan and Krishnan (2008) has many more models to try the recipe on.
# - Stephens (2000) shows when ordering the components fails to cure label switching, and what to do then.
# - Meeker and Escobar (1998) fit populations in which only a share of the units can fail.
#
# ## References
#
# - Day, N. E. (1969). Estimating the components of a mixture of normal distributions. *Biometrika* 56,
#   463–474.
# - McLachlan, G. J. (1987). On bootstrapping the likelihood ratio test statistic for the number of components
#   in a normal mixture. *Applied Statistics* 36, 318–324.
# - McLachlan, G. J. and Krishnan, T. (2008). *The EM Algorithm and Extensions*, 2nd edition. Wiley.
# - McLachlan, G. J. and Peel, D. (2000). *Finite Mixture Models*. Wiley.
# - Meeker, W. Q. and Escobar, L. A. (1998). *Statistical Methods for Reliability Data*. Wiley.
# - Stephens, M. (2000). Dealing with label switching in mixture models. *JRSS B* 62, 795–809.
