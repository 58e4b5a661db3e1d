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
# # 03 · Motorettes: EM for censored regression
#
# Iterative least squares replaces each censored life by its mean, and so loses its scatter. EM keeps it. The
# main difference is one term in one formula, and it moves our estimate of the insulation's life by thousands
# of hours.
#
# **Time:** two sittings, of about 80 and 60 minutes; the second begins at "Louis's identity as a matrix". The
# exercises take about two and a half hours more.
#
# **Needs:** chapters 01 and 02; the refresher on several parameters in chapter 00; a little vector calculus
# (gradients, Hessians and the chain rule), and the inverse and eigenvalues of a matrix.
#
# After this chapter you can
#
# - derive the E-step and M-step for a censored normal regression;
# - say exactly how EM differs from ILS, and measure the bias and spread of each;
# - get a covariance matrix from EM, and tell whether it stopped at a maximum;
# - compute a profile interval for the life at a working temperature.
#
# We follow Qu (2016) and Jacob and others (2019); the link between ILS and EM is due to Aitkin (1981).

# %% [markdown] tags=["setup"]
# *To run this notebook* you need the `latentlife` package and the course's `data` folder. If you have only
# this file, get the project, and run `pip install .` in it and then `latentlife new my-course --student`.
# Move this file to `my-course/notebooks`, and start `jupyter lab` in `my-course`.

# %% tags=["parameters"]
seed = 1
replicates = 200  # of each simulated test; the intervals get 20 times as many
tol = 1e-6  # the report's stopping rule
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

chapter = Chapter("03", output_dir, data_dir)
rng = np.random.default_rng(seed)

# %% [markdown]
# ## The problem
#
# The data and the model are those of chapter 02. Unit $i$ has log life $Y_i \sim N(\mu_i, \sigma^2)$ with
# $\mu_i = \beta_0 + \beta_1 x_i$, in base 10. We record $y_i$: for a failure $Y_i = y_i$, and for a censored
# unit $Y_i > y_i$. The parameters are $\theta = (\beta_0, \beta_1, \sigma)$.

# %%
motorettes = ll.read_lifetimes(f"{data_dir}/motorettes.csv")
x = motorettes.covariates["x"].to_numpy()
y = np.log10(motorettes.time)
censored = motorettes.event == 0
names = ["β0", "β1", "σ"]
motorettes

# %% [markdown]
# We need two helpers from that chapter: the normal hazard, and the one conversion from the library's natural
# logarithms.


# %%
def H(z):
    return np.exp(norm.logpdf(z) - norm.logsf(z))


def to_base_10(params):
    return params / np.log(10)


# %% [markdown]
# We run ILS again, and will start EM where ILS starts, from least squares on the data as they stand.

# %%
ils_fit = ll.fit(motorettes, "lognormal", ["x"], method="ils")
ils_path = to_base_10(ils_fit.trace[["intercept", "x", "sigma"]].to_numpy())
start, ils_final = ils_path[0], ils_path[-1]
print("ILS ends at β0 = {:.4f}, β1 = {:.4f}, σ = {:.4f}".format(*ils_final))

# %% [markdown]
# Here is what ILS throws away. At its final line, it knows this much about a unit still running at 150 °C.

# %%
mu, sigma = ils_final[0] + ils_final[1] * x[0], ils_final[2]
log_lives = np.linspace(y[0], 4.9, 200)
density = norm.pdf(log_lives, mu, sigma) / norm.sf(y[0], mu, sigma)
kept = mu + sigma * H((y[0] - mu) / sigma)

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots(figsize=(6.3, 2.7))
ax.fill_between(log_lives, density, alpha=0.4, label="what the model says")
ax.axvline(kept, color="black", label="what ILS keeps")
ax.axvline(y[0], color="C1", ls="--", label="end of the test")
ax.set(xlabel="log₁₀ hours", ylabel="Density", xlim=(3.8, 4.9), ylim=(0, None))
ax.legend()
chapter.figure(
    fig,
    "lost_scatter",
    "The conditional distribution of one censored log life, and the single value that ILS puts in its place.",
)

# %% [markdown]
# ILS keeps the mean of this distribution and forgets its width. The recipe of chapter 01 tells us what to do
# with the width.
#
# ## The E-step
#
# The hidden data are the censored units' log lives. With every $Y_i$ known, the log-likelihood would be, up
# to a constant,
#
# $$\ell_c(\theta) = -n \log \sigma - \frac{1}{2 \sigma^2} \sum_i (Y_i - \mu_i)^2.$$
#
# Multiply out the square, and the sufficient statistics are $\sum Y_i$, $\sum x_i Y_i$ and $\sum Y_i^2$. ILS
# fills in the first two correctly. But it puts the square of the mean for $Y_i^2$, where EM needs the mean of
# the square. If $Y_i$ has conditional mean $\bar y_i$ and variance $v_i$ under the current guess $\theta_k$,
# then $E[Y_i^2] = \bar y_i^2 + v_i$, so
#
# $$Q(\theta \mid \theta_k) = -n \log \sigma - \frac{1}{2 \sigma^2} \sum_i \left( (\bar y_i - \mu_i)^2 + v_i \right).$$
#
# A failure has $\bar y_i = y_i$ and $v_i = 0$. For a censored unit, chapter 02 gave the mean. For the
# variance, integrate by parts: $\int_z^\infty w^2 \phi(w) \, dw = z \phi(z) + 1 - \Phi(z)$. So a standard
# normal beyond $z$ has second moment $1 + z H(z)$, and
#
# $$\bar y_i = \mu_i + \sigma H(z_i), \qquad v_i = \sigma^2 \left( 1 + z_i H(z_i) - H(z_i)^2 \right), \qquad z_i = \frac{y_i - \mu_i}{\sigma},$$
#
# all evaluated at $\theta_k$.
#
# <!-- slide: Recap: the motorettes, ILS and EM
# @sitting Motorettes: EM against ILS
# The log life is $Y = \mu + \sigma \varepsilon$, with $\mu = \beta_0 + \beta_1 x$ and $\varepsilon$ standard normal; $\theta = (\beta_0, \beta_1, \sigma)$.
#
# **ILS** imputes each unit censored at $y$, and refits by least squares:
#
# $$\bar y = \mu + \sigma H(z), \qquad z = \frac{y - \mu}{\sigma}, \qquad H(z) = \frac{\phi(z)}{1 - \Phi(z)}$$
#
# **EM** maximises $Q$, the mean of the complete-data log-likelihood $\ell_c$ under the guess $\theta_k$.
# @notes 2
# There are n = 40 units, and x is 1000 over the absolute temperature. Phi is the normal distribution function,
# and small phi its density. Recall that ILS's sigma was too small even in a huge test.
# -->
# <!-- slide: ILS keeps the mean and throws away the spread
# @figure lost_scatter
# @notes 2
# This is one unit still running at 150 °C. ILS replaces the whole blue shape by the black line.
# -->
# <!-- slide: Follow the recipe: what would be easy?
# With every log life known, and $\mu_i = \beta_0 + \beta_1 x_i$,
#
# $$\ell_c(\theta) = -n \log \sigma - \frac{1}{2 \sigma^2} \sum_i (Y_i - \mu_i)^2$$
# @pause
# The sufficient statistics are
#
# $$\sum_i Y_i, \qquad \sum_i x_i Y_i, \qquad \sum_i Y_i^2$$
# @notes 3
# Have the room multiply out the square and name the sums. The easy problem is ordinary least squares.
# -->
# <!-- slide: Question: which of the three does ILS get wrong?
# It puts the conditional mean $\bar y_i$ for every $Y_i$ in
#
# $$\sum_i Y_i, \qquad \sum_i x_i Y_i, \qquad \sum_i Y_i^2$$
# @pause
# **The third.** With $v_i$ the conditional variance,
#
# $$E[Y_i^2] = \bar y_i^2 + v_i$$
# @notes 2
# For the bulbs, imputing the data and imputing the statistics were the same thing, because the only statistic
# was linear. Here they part.
# -->
# <!-- slide: The expected square has two parts
# $$E[(Y_i - \mu_i)^2] = (\bar y_i - \mu_i)^2 + v_i$$
# @pause
# $$Q(\theta \mid \theta_k) = -n \log \sigma - \frac{1}{2 \sigma^2} \sum_i \left( (\bar y_i - \mu_i)^2 + v_i \right)$$
# @pause
# A failure has $\bar y_i = y_i$ and $v_i = 0$.
# @notes 2
# The mean and variance are computed at the old parameters and then frozen. The line and sigma in Q are free.
# -->
# <!-- slide: The variance of a normal tail
# $$\int_z^\infty w \cdot w \phi(w) \, dw = z \phi(z) + 1 - \Phi(z)$$
# @pause
# $$E[\varepsilon^2 \mid \varepsilon > z] = 1 + z H(z)$$
# @pause
# $$v = \sigma^2 \left( 1 + z H(z) - H(z)^2 \right)$$
# @notes 4
# Integrate by parts on the board, using the derivative of the normal density as last time. Check the limit
# far below the line: H vanishes and the variance is the whole of sigma squared.
# -->
# <!-- slide: The E-step returns two things
# @code e_step 2-4 5 6-7
# @notes 2
# The mean is ILS's imputation. The variance is all that is new.
# -->


# %%
def e_step(theta, x, y, censored):
    mu, sigma = theta[0] + theta[1] * x, theta[2]
    z = (y - mu) / sigma
    hazard = H(z)
    mean = np.where(censored, mu + sigma * hazard, y)
    tail = 1 + z * hazard - hazard**2
    variance = np.where(censored, sigma**2 * tail, 0)
    return mean, variance


# %%
mean, variance = e_step(ils_final, x, y, censored)
integral = norm.expect(lambda life: (life - kept) ** 2, loc=mu, scale=sigma, lb=y[0], conditional=True)
print(f"the unit in the figure has variance {variance[0]:.5f}; by numerical integration {integral:.5f}")
print(f"that is {variance[0] / sigma**2:.0%} of σ²")

# %% [markdown]
# The formula holds, and what ILS drops is no small correction.
#
# ## The M-step
#
# The $v_i$ are now fixed numbers, so the best line is the least-squares line through the $\bar y_i$, exactly
# as in ILS. With $\mu_i$ from that *new* line, setting
#
# $$\frac{\partial Q}{\partial \sigma} = -\frac{n}{\sigma} + \frac{1}{\sigma^3} \sum_i \left( (\bar y_i - \mu_i)^2 + v_i \right)$$
#
# to zero gives
#
# $$\sigma_{k+1}^2 = \frac{1}{n} \left( \sum_i (\bar y_i - \mu_i)^2 + \sum_i v_i \right).$$
#
# ILS omits the second sum, and divides by $n - 2$.
#
# <!-- slide: The M-step is least squares, plus one sum
# The best line is the least-squares line through the $\bar y_i$.
# @pause
# $$\frac{\partial Q}{\partial \sigma} = -\frac{n}{\sigma} + \frac{1}{\sigma^3} \sum_i \left( (\bar y_i - \mu_i)^2 + v_i \right) = 0$$
# @pause
# $$\sigma_{k+1}^2 = \frac{1}{n} \left( \sum_i (\bar y_i - \mu_i)^2 + \sum_i v_i \right)$$
# @notes 3
# Ask why the variances do not affect the line: they only add a constant to the sum of squares. Then circle
# the last sum. That, and the divisor, are all that separates EM from ILS.
# -->
# <!-- slide: One EM step for censored regression
# @code em_step 2 3 4-5
# @notes 2
# Match each line to the last slide. The residuals are measured from the new line.
# -->


# %%
def em_step(theta, x, y, censored):
    mean, variance = e_step(theta, x, y, censored)
    beta1, beta0 = np.polyfit(x, mean, 1)
    residuals = mean - (beta0 + beta1 * x)
    sigma = np.sqrt(np.mean(residuals**2 + variance))
    return np.array([beta0, beta1, sigma])


# %% [markdown]
# We use Qu's stopping rule, which looks at the line alone.


# %%
def line_is_still(old, new):
    return np.abs(new[:2] - old[:2]).max() < tol


# %%
em = ll.iterate(lambda theta: em_step(theta, x, y, censored), start, names=names, stop=line_is_still)
em

# %% [markdown]
# Its $\sigma$ is about a quarter larger than ILS's. Here are the two runs side by side. <span
# class="on-screen">Step through them from iteration 0.</span>

# %%
em_e_steps = [e_step(theta, x, y, censored) for theta in em.path]
ils_e_steps = [e_step(theta, x, y, censored) for theta in ils_path]


# %% jupyter={"source_hidden": true}
def draw_race(iteration=8):
    """ILS imputes points. EM also keeps their spread, shown as ± 1 conditional standard deviation."""
    k, ends = min(int(iteration), em.iterations), np.array([2.0, 2.4])
    fig, axes = plt.subplots(1, 2, sharey=True)
    runs = ("ILS", ils_path[k], ils_e_steps[k]), ("EM", em.path[k], em_e_steps[k])
    for ax, (name, theta, (mean, variance)) in zip(axes, runs):
        bars = np.sqrt(variance[censored]) if name == "EM" else None
        ax.plot(x[~censored], y[~censored], "o", color="black", markersize=4, label="failed")
        ax.plot(x[censored], y[censored], "^", color="C1", mfc="none", label="still running")
        ax.plot(ends, theta[0] + theta[1] * ends, color="C0")
        ax.errorbar(x[censored], mean[censored], bars, fmt="D", color="C2", capsize=4, label="imputed")
        ax.set(
            title=f"{name}, iteration {k}: σ = {theta[2]:.3f}",
            xlabel="1000 / temperature (1/K)",
            ylim=(2.5, 4.5),
        )
    axes[0].set_ylabel("log₁₀ hours")
    axes[0].legend(loc="upper left")
    return fig


chapter.slider(draw_race, iteration=(0, 8, 1))

# %% [markdown]
# Both take the same first line. But EM's bars feed its $\sigma$, a larger $\sigma$ imputes longer lives, and
# those lift the line further.
#
# Now the two tests of chapter 01. In the observed log-likelihood a failure contributes its density, and a
# censored unit the probability of outliving its limit.
#
# <!-- slide: EM keeps the spread, and goes further
# @slider draw_race
# @notes 3
# Go back to iteration 0 and step. Watch the two values of sigma part. The green bars feed EM's sigma, which
# lifts the imputed lives, which lift the line.
# -->


# %%
def loglik(theta, x, y, censored):
    mu, sigma = theta[0] + theta[1] * x, theta[2]
    if_censored = norm.logsf(y, mu, sigma)
    if_failed = norm.logpdf(y, mu, sigma)
    terms = np.where(censored, if_censored, if_failed)
    return terms.sum(axis=-1)  # over the units


# %%
heights = [loglik(theta, x, y, censored) for theta in em.path]
mle = ll.fit(motorettes, "lognormal", ["x"])  # the library's default climbs the likelihood directly
theta_hat = to_base_10(mle.params.to_numpy())
assert np.allclose(em.final, theta_hat, atol=100 * tol)
print("the log-likelihood never falls:", np.all(np.diff(heights) > -1e-9))
print("direct search: β0 = {:.5f}, β1 = {:.5f}, σ = {:.5f}".format(*theta_hat))

# %% [markdown]
# It passes both. The library also has our EM, as `method="em"`, in
# [`latentlife.algorithms.censored_em`](../lib/latentlife/algorithms/censored_em.py).
#
# ## Reading the reports
#
# Qu prints every iterate. Ours match in the first update of the line, but not of $\sigma$. The reason is in
# Qu's code: it measures the residuals from the *previous* line.
#
# <!-- slide: It passes the two tests
# @code loglik 3 4 5-6
# - This never falls along the iterates.
# - The library, climbing it directly, finds the same top.
# @notes 2
# Ask them to dictate the two terms before you show the code. Run the test live.
# -->


# %%
def qu_step(theta):
    mean, variance = e_step(theta, x, y, censored)
    residuals = mean - (theta[0] + theta[1] * x)  # from the old line
    beta1, beta0 = np.polyfit(x, mean, 1)
    sigma = np.sqrt(np.mean(residuals**2 + variance))
    return np.array([beta0, beta1, sigma])


# %%
qu = ll.iterate(qu_step, start, names=names, stop=line_is_still)
first = pd.DataFrame({"exact M-step": em.path[1], "Qu's M-step": qu.path[1]}, names).T
chapter.table(first, "first_update", "The first update.", 6)

# %% [markdown]
# The second row is Qu's, to the last digit. The variant is no error. It maximises $Q$ over $\sigma$ first and
# over the line second, which still raises $Q$, so it climbs to the same maximum by another path. Maximising
# over one block of parameters at a time is called
# <dfn title="ECM (expectation conditional maximisation)">ECM</dfn>, for *expectation conditional
# maximisation* (Meng and Rubin 1993). It is a generalised EM.
#
# Qu's displayed formulas, unlike the code, have misprints. The 2019 report has the right forms in its section
# 1.4. In our notation, with $H_i = H(z_i)$ and a star for the current guess:
#
# | Where | Qu prints | It should be |
# | --- | --- | --- |
# | $H$, in the appendix | $\Phi/(1 - \Phi)$ | $\phi/(1 - \Phi)$ |
# | (1), the last term of $Q$ | $\bar y_i^2$ | $\mu_i^2$ |
# | (2), the imputed value in $\beta_0$ | $\mu_i^{*2} + \sigma^{*2} H_i$ | $\mu_i^* + \sigma^* H_i$ |
# | (3), the slope $\beta_1$ | $\left(\sum x_i \bar y_i - 2 \beta_0 \sum_F x_i\right) / \, 2 \sum_F x_i^2$ | $\left(\sum x_i \bar y_i - \beta_0 \sum x_i\right) / \sum x_i^2$ |
#
# Here $\sum_F$ runs over the failures only. There is a quick test of any printed update: given the MLE, it
# must return the MLE.
#
# <!-- slide: Question: is Qu's M-step a mistake?
# Qu's code measures the residuals from the *old* line.
# @table first_update
# @pause
# **No.** It raises $Q$ in $\sigma$, then in the line. This is **ECM**, and it climbs.
# @notes 3
# Take a vote. The path differs and the limit does not. ECM stands for expectation conditional maximisation.
# Updating the parameters in turn is often easier than updating them together.
# -->

# %%
beta0, beta1, sigma = theta_hat
mu = beta0 + beta1 * x
mean, _ = e_step(theta_hat, x, y, censored)
misprinted = np.where(censored, mu**2 + sigma**2 * H((y - mu) / sigma), y)
x_failed = x[~censored]

# %%
updates = pd.DataFrame(index=["β0, equation (2)", "β1, equation (3)"])
updates["MLE"] = beta0, beta1
updates["2019 report"] = np.mean(mean - beta1 * x), (x @ mean - beta0 * x.sum()) / (x @ x)
qu_slope = (x @ mean - 2 * beta0 * x_failed.sum()) / (2 * x_failed @ x_failed)
updates["Qu, as printed"] = np.mean(misprinted - beta1 * x), qu_slope
chapter.table(updates, "misprints", "What each report's updates return when they are given the MLE.")

# %% [markdown]
# The 2019 report's equations pass. Qu's printed ones do not, so Qu's correct results came from the code.
#
# <!-- slide: A printed update must leave the MLE where it is
# What each report's update returns when it is given the MLE:
# @table misprints
# Qu's code is right; the 2019 report prints the right formulas.
# @notes 2
# This test takes a minute and needs no derivation. Recommend it for every formula that they copy from a
# paper, ours included.
# -->

# %% [markdown] tags=["master-only"]
# [The replication](sources/qu-2016.ipynb) regenerates Qu's whole trace, and the report's figures and tables.

# %% [markdown]
# ## ILS against EM
#
# Now we score each algorithm by the log-likelihood. EM aims at its maximum; ILS does not.

# %%
paths = {"EM, exact M-step": em.path, "ILS": ils_path, "EM, Qu's M-step": qu.path}
top = loglik(theta_hat, x, y, censored)
gaps = {name: [top - loglik(theta, x, y, censored) for theta in path] for name, path in paths.items()}

# %% jupyter={"source_hidden": true}
fig, (left, right) = plt.subplots(1, 2)
for (name, path), style in zip(paths.items(), ["-", "-.", "--"]):
    left.plot(path[:21, 2], style, label=name)
    right.semilogy(gaps[name][:21], style)
left.set(xlabel="Iteration", ylabel="σ (log₁₀ hours)")
right.set(xlabel="Iteration", ylabel="Log-likelihood below maximum")
fig.legend(loc="outside upper center", ncols=3)
chapter.figure(fig, "ils_against_em", "ILS settles sooner, but below the maximum.")

# %% [markdown]
# What does that do to the answer that the engineers want, the median life at 130 °C? (The table gives the
# log-likelihood of the hours, as the library does. It differs from that of their logarithms by a constant.)

# %%
x_130 = 1000 / (130 + 273.2)
comparison = pd.DataFrame(columns=[*names, "updates", "log-lik.", "median at 130 °C (h)"], dtype=float)
for name, path in paths.items():
    k = 1
    while k < len(path) - 1 and not line_is_still(path[k - 1], path[k]):
        k += 1
    comparison.loc[name] = [*path[k], k, mle.loglik - gaps[name][k], 10 ** (path[k, 0] + path[k, 1] * x_130)]

# %%
digits = {"updates": 0, "median at 130 °C (h)": ",.0f"}
chapter.table(comparison, "comparison", "The algorithms under one stopping rule.", digits)

# %% [markdown]
# ILS is faster, as Qu says, but it is going somewhere else. Its smaller $\sigma$ imputes shorter lives, which
# flattens the line.
#
# ## Which is the better estimator?
#
# The MLE is not sacred: in small samples it is biased too. Qu expects EM to be far more biased than maximum
# likelihood or ILS when failures are few, and also warns that ILS is badly biased under very heavy censoring.
# EM's limit *is* the MLE, so those two cannot differ. Simulation can test the rest. We take the fitted model
# as the truth, and keep the four temperatures.
#
# <!-- slide: ILS settles sooner, but not at the maximum
# @figure ils_against_em
# @notes 2
# On the right, EM's gap falls along a straight line: linear convergence again. ILS levels off, because it was
# never climbing this function.
# -->
# <!-- slide: The missing term moves the answer
# @table comparison
# @notes 2
# Read the last column. One sum in one formula is worth thousands of hours. But one data set cannot say which
# answer is nearer the truth.
# -->
# <!-- slide: Which is the better estimator? Simulate
# - Take the fitted model as the truth.
# - Keep the 40 units and the four temperatures.
# - Stop when the same share should still be running at each.
# @pause
# EM's limit *is* the MLE, so there are two estimators to compare, not three.
# @notes 2
# Qu expects EM to be more biased than maximum likelihood. Ask why that cannot be: EM is a way of computing an
# estimate, and not a different estimate.
# -->

# %%
true_mu, true_sigma = theta_hat[0] + theta_hat[1] * x, theta_hat[2]


def simulate_test(limits, rng):
    """The 40 motorettes again, stopped at the log hours `limits`."""
    lives = rng.normal(true_mu, true_sigma)
    return ll.Lifetimes(10 ** np.minimum(lives, limits), lives <= limits, covariates={"x": x})


# %% [markdown]
# At every temperature, the test stops when a chosen share of the units is expected to be still running.
# `ll.run_study` is a loop that simulates and fits, with a row of results for each fit. For the MLE we use the
# library's default, `"newton"`, which is quicker than EM.


# %%
def design(percent):
    limits = true_mu + true_sigma * norm.isf(percent / 100)
    return lambda rng: simulate_test(limits, rng), [("lognormal", "ils"), ("lognormal", "newton")]


# %%
designs = {percent: design(percent) for percent in [10, 30, 50, 60, 70, 80]}
study = ll.run_study(
    designs, replicates, covariates=["x"], tol=1e-5, seed=seed, workers=1, progress=chapter.live
)
print(f"{len(study)} fits, of which {(~study['converged']).sum()} gave no estimate")

# %% [markdown]
# A heavily censored sample can have all its failures at one end temperature, and then there is no slope to
# estimate. Any such fits are counted above and left out below. For the rest we find the errors in $\sigma$
# and in the log median at 130 °C.

# %%
true_median = theta_hat[0] + theta_hat[1] * x_130
study["estimator"] = study["method"].map({"ils": "ILS", "newton": "EM"})
study["σ"] = to_base_10(study["sigma"]) - true_sigma
study["log median"] = to_base_10(study["intercept"] + study["x"] * x_130) - true_median

# %% [markdown]
# An estimator's <dfn>bias</dfn> is its mean error.

# %%
errors = study.groupby(["design", "estimator"])[["σ", "log median"]]
bias = errors.mean().unstack()  # a row for each design, a column for each quantity and estimator
noise = errors.sem().unstack()  # the Monte Carlo error of that mean

# %% jupyter={"source_hidden": true}
fig, axes = plt.subplots(1, 2)
for ax, column, label in zip(axes, ["σ", "log median"], ["σ", "log median at 130 °C"]):
    for method, name, marker in ("EM", "EM = maximum likelihood", "o-"), ("ILS", "ILS", "s-."):
        ax.errorbar(bias.index, bias[column, method], 2 * noise[column, method], fmt=marker, label=name)
    ax.axhline(0, color="0.6", lw=1)
    ax.set(title=label, xlabel="Share censored (%)", ylabel="Bias (log₁₀ hours)")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
chapter.figure(fig, "bias", "Bias in simulated motorette tests, ± 2 Monte Carlo standard errors.")

# %%
columns = {f"{what}, {how}": bias[what, how] for what in ["σ", "log median"] for how in ["ILS", "EM"]}
largest = " and ".join(f"{noise[what].max(axis=None):.3f} ({what})" for what in ["σ", "log median"])
caption = f"The biases in the figure. Their Monte Carlo errors are at most {largest}."
chapter.table(pd.DataFrame(columns).rename_axis("% censored"), "bias", caption)

# %% [markdown]
# With light censoring ILS does as well as EM, or slightly better, thanks to its divisor $n - 2$. As censoring
# grows its bias grows much faster than EM's, which bears out Qu's warning. Crawford's test has no place on
# this axis, because its censoring is unequal: all of the coolest group, and at most half of any other.
# Chapter 02 simulated it at a large size, and ILS's $\sigma$ was far too small there too.
#
# Bias is not the whole error, though. The <dfn>root mean square error</dfn> (RMSE) also counts how much an
# estimate varies from test to test: its square is the squared bias plus the variance.
#
# <!-- slide: Under heavy censoring ILS is the more biased
# @figure bias
# @notes 3
# The bars are Monte Carlo error. These tests censor every temperature alike. Crawford's did not, so it has no
# place on this axis. Ask whether less bias means a better estimate.
# -->

# %%
spread = errors.std().unstack()
rmse = np.sqrt(bias**2 + spread**2)
accuracy = pd.DataFrame(index=bias.index.rename("% censored"))
for label, table in ("s.d.", spread["log median"]), ("RMSE", rmse["log median"]), ("σ RMSE", rmse["σ"]):
    accuracy[[f"{label}, ILS", f"{label}, EM"]] = table[["ILS", "EM"]]
chapter.table(accuracy, "spread", "The standard deviation and RMSE of the log median, and the RMSE of σ.")

# %% [markdown]
# Each entry has a Monte Carlo error of roughly $1/\sqrt{2R}$ of itself, for $R$ replicates, which would blur
# a small difference. But both estimators saw the same tests, so we can compare them test by test, and pool
# the three heaviest designs.

# %%
heavy = study[study["design"] >= 60].pivot(index=["design", "replicate"], columns="estimator")
for what in "log median", "σ":
    excess = (heavy[what, "ILS"] ** 2 - heavy[what, "EM"] ** 2).dropna()
    print(f"{what}: ILS's mean squared error minus EM's is {excess.mean():+.4f} ± {excess.sem():.4f}")

# %% [markdown]
# Under heavy censoring ILS's log median varies less than EM's, and that makes up for its bias: in these small
# tests its RMSE is as low as EM's, or lower. The case for EM is its $\sigma$, on which every other quantile
# depends, and that it comes with an interval. A larger test would also shrink EM's error, while ILS's bias
# would stay, as chapter 02 showed.
#
# ## Louis's identity as a matrix
#
# *The second sitting begins here.*
#
# With several parameters the score is a vector and the information a matrix, but chapter 01's argument is
# unchanged:
#
# $$I = I_c - I_m, \qquad I_c = E[-\text{Hessian of } \ell_c], \qquad I_m = \operatorname{Cov}(\text{score of } \ell_c).$$
#
# The units are independent, so both parts are sums over units. One unit's share of $\ell_c$ is
# $-\log \sigma - \varepsilon^2/2$, with $\varepsilon = (Y - \mu)/\sigma$. Differentiate it in
# $(\mu, \sigma)$, using $\partial \varepsilon/\partial \mu = -1/\sigma$ and
# $\partial \varepsilon/\partial \sigma = -\varepsilon/\sigma$:
#
# $$\text{score} = \frac{1}{\sigma} \begin{pmatrix} \varepsilon \\ \varepsilon^2 - 1 \end{pmatrix}, \qquad -\text{Hessian} = \frac{1}{\sigma^2} \begin{pmatrix} 1 & 2 \varepsilon \\ 2 \varepsilon & 3 \varepsilon^2 - 1 \end{pmatrix}.$$
#
# So we need the conditional moments $m_j = E[\varepsilon^j]$ up to the fourth. Then the unit contributes
#
# $$I_c = \frac{1}{\sigma^2} \begin{pmatrix} 1 & 2 m_1 \\ 2 m_1 & 3 m_2 - 1 \end{pmatrix}, \qquad I_m = \frac{1}{\sigma^2} \begin{pmatrix} m_2 - m_1^2 & m_3 - m_1 m_2 \\ m_3 - m_1 m_2 & m_4 - m_2^2 \end{pmatrix}.$$
#
# A failure has $m_j = z^j$, so nothing is missing. For a censored unit, the same integration by parts as
# before gives $m_j = (j - 1) m_{j-2} + z^{j-1} H(z)$, starting from $m_0 = 1$ and $m_1 = H(z)$.
#
# <!-- slide: Bias is not the whole error
# The s.d. and the RMSE of the log median, then the RMSE of $\sigma$:
# @table spread
# @notes 3
# RMSE is the root mean square error. Compare the columns in pairs, in the bottom rows. ILS's median varies
# less, so its total error is as low as EM's, or lower.
# Its sigma is much worse, and every other quantile needs sigma.
# -->
# <!-- slide: What to remember
# - Take the expectation of the log-likelihood, not just of the data.
# - EM is ILS plus the conditional variances.
# - EM's limit is the MLE, so it has the MLE's bias and no more.
# @notes 2
# Set exercises 3.1, 3.2 and 3.5.
# -->
# <!-- slide: Recap: EM gave us a line
# @sitting Motorettes: standard errors and intervals
# Log lives $Y \sim N(\mu, \sigma^2)$, with $\mu = \beta_0 + \beta_1 x$ and $\theta = (\beta_0, \beta_1, \sigma)$.
#
# A unit censored at $y$ has $z = (y - \mu)/\sigma$, and the E-step's mean is
#
# $$\bar y = \mu + \sigma H(z), \qquad H(z) = \frac{\phi(z)}{1 - \Phi(z)}$$
#
# - $\ell$, $\ell_c$: the observed and the complete-data log-likelihood.
# - $I$, $I_c$, $I_m$: the observed, complete-data and missing information.
# @notes 2
# Three questions today: what is the covariance matrix of the estimates, did EM stop at a maximum at all, and
# what is the life at 130 °C? One matrix answers the first two, and gives a first answer to the third.
# -->
# <!-- slide: Louis's identity holds for matrices
# $$I = I_c - I_m$$
# @pause
# $$I_c = E[-\text{Hessian of } \ell_c], \qquad I_m = \operatorname{Cov}(\text{score of } \ell_c)$$
# @pause
# Units are independent, so we work out one and add up.
# @notes 2
# The proof is that of chapter 01, with vectors. The covariance matrix of the estimates is the inverse of I.
# -->
# <!-- slide: One unit's score and Hessian, in its mean and scatter
# $$\ell_c = -\log \sigma - \varepsilon^2/2, \qquad \varepsilon = (Y - \mu)/\sigma$$
# @pause
# $$\text{score} = \frac{1}{\sigma} \begin{pmatrix} \varepsilon \\ \varepsilon^2 - 1 \end{pmatrix}$$
# @pause
# $$-\text{Hessian} = \frac{1}{\sigma^2} \begin{pmatrix} 1 & 2 \varepsilon \\ 2 \varepsilon & 3 \varepsilon^2 - 1 \end{pmatrix}$$
# @notes 4
# Write the two derivatives of epsilon on the board: minus one over sigma, and minus epsilon over sigma. Let
# the room do the score, and do one entry of the Hessian yourself.
# -->
# <!-- slide: Average them: four moments are enough
# With $m_j = E[\varepsilon^j]$, given what we saw,
#
# $$I_c = \frac{1}{\sigma^2} \begin{pmatrix} 1 & 2 m_1 \\ 2 m_1 & 3 m_2 - 1 \end{pmatrix}$$
# @pause
# $$I_m = \frac{1}{\sigma^2} \begin{pmatrix} m_2 - m_1^2 & m_3 - m_1 m_2 \\ m_3 - m_1 m_2 & m_4 - m_2^2 \end{pmatrix}$$
# @notes 3
# The second matrix is the covariance of epsilon and its square. Ask what it is for a failure: zero, since
# nothing is hidden.
# -->
# <!-- slide: Integration by parts gives every moment
# $$m_j = (j - 1) m_{j-2} + z^{j-1} H(z)$$
# @code moments 2-3 4-5 6-7
# @notes 2
# They met the first two in the E-step. The standard errors cost only two more.
# -->


# %%
def moments(z, censored):
    m1 = H(z)
    m2 = 1 + z * H(z)
    m3 = 2 * m1 + z**2 * H(z)
    m4 = 3 * m2 + z**3 * H(z)
    if_failed = [z, z**2, z**3, z**4]
    return np.where(censored, [m1, m2, m3, m4], if_failed)


# %% [markdown]
# Our parameters are $\beta_0$ and $\beta_1$, not $\mu$. By the chain rule, a derivative in $\beta_0$ is that
# in $\mu$, and a derivative in $\beta_1$ is $x$ times it. So each unit's 2 × 2 matrix $J$ becomes a 3 × 3
# one, and we add those up:
#
# $$\sum_i \begin{pmatrix} J_{11} & x J_{11} & J_{12} \\ x J_{11} & x^2 J_{11} & x J_{12} \\ J_{12} & x J_{12} & J_{22} \end{pmatrix}.$$


# %%
def add_up(j11, j12, j22):
    by_unit = np.array([[j11, x * j11, j12], [x * j11, x**2 * j11, x * j12], [j12, x * j12, j22]])
    return by_unit.sum(axis=-1)  # the last axis runs over the units


# %%
def informations(theta, y=y, censored=censored):
    mu, sigma = theta[0] + theta[1] * x, theta[2]
    m1, m2, m3, m4 = moments((y - mu) / sigma, censored)
    complete = add_up(np.ones_like(m1), 2 * m1, 3 * m2 - 1)
    missing = add_up(m2 - m1**2, m3 - m1 * m2, m4 - m2**2)
    return complete / np.squeeze(sigma) ** 2, missing / np.squeeze(sigma) ** 2


# %% [markdown]
# The covariance matrix of the estimates is the inverse of $I$. The library's default method gets it from the
# second derivatives of $\ell$, with no help from Louis.

# %%
complete, missing = informations(em.final)
cov = np.linalg.inv(complete - missing)
routes = pd.DataFrame({"EM": em.final, "direct": theta_hat}, names)
routes["s.e. by Louis"] = np.sqrt(np.diag(cov))
routes["s.e. direct"] = to_base_10(mle.se.to_numpy())
chapter.table(routes, "mle", "Two routes to one maximum, in base 10.", 5)

# %% [markdown]
# They agree. The fraction of missing information is now a matrix too, $I_c^{-1} I_m$, and each step
# multiplies the error by it. In the long run its largest eigenvalue sets the speed.
#
# <!-- slide: From the mean to the line, by the chain rule
# A derivative in $\beta_0$ is that in $\mu$. One in $\beta_1$ is $x$ times it. So a unit's matrix $J$, either $I_c$ or $I_m$, grows:
# @pause
# $$\begin{pmatrix} J_{11} & J_{12} \\ J_{12} & J_{22} \end{pmatrix} \quad \text{becomes} \quad \begin{pmatrix} J_{11} & x J_{11} & J_{12} \\ x J_{11} & x^2 J_{11} & x J_{12} \\ J_{12} & x J_{12} & J_{22} \end{pmatrix}$$
# @pause
# Add over the units, subtract, and invert.
# @notes 2
# The top left corner is the familiar matrix of least squares, with a weight for each unit.
# -->
# <!-- slide: Two routes, one set of standard errors
# @table mle
# @notes 2
# One column used only the complete-data model, the other only the observed log-likelihood. Run the next cell
# live: the largest eigenvalue of the missing fraction is EM's measured rate.
# -->

# %%
fractions = np.linalg.eigvals(np.linalg.inv(complete) @ missing).real
strides = np.linalg.norm(np.diff(em.path, axis=0), axis=1)
print(f"predicted r {fractions.max():.3f}, measured r {strides[-1] / strides[-2]:.3f}")

# %% [markdown]
# Chapter 01's rule holds in three dimensions.
#
# ## A resting point need not be a maximum
#
# EM rests wherever the slope of $\ell$ is zero, which is all that Wu's theorem promises. As Qu notes, such a
# <dfn>stationary point</dfn> need not be a maximum. Here is a small example. Two batches of insulation have
# standardised log lives $N(d, 1)$ and $N(-d, 1)$, in equal shares, and their labels are lost. We simulate
# them with $d = 1.5$.
#
# The hidden label is a sign $Z_i = \pm 1$, and $\ell_c = -\sum_i (y_i - Z_i d)^2/2$. Since $Z_i^2 = 1$, the
# easy estimate is the mean of $Z_i y_i$. If Bayes' rule gives the plus sign probability $w_i$, then
# $E[Z_i] = 2 w_i - 1$.
#
# <!-- slide: Question: EM has stopped moving. Is this a maximum?
# It never goes downhill, and the step is now exactly zero.
# @pause
# **Not necessarily.** It rests wherever the slope of $\ell$ is zero.
#
# That may be a lower summit, a saddle, or even the bottom of a valley.
# @notes 2
# Expect someone to mention local maxima. Few expect a minimum; the next slides show one.
# -->
# <!-- slide: Two batches whose labels are lost
# Log lives are $N(d, 1)$ or $N(-d, 1)$. The sign $Z_i$ is hidden.
# @pause
# The easy estimate is the mean of $Z_i y_i$. If $w_i$ is the chance of a plus, $E[Z_i] = 2 w_i - 1$.
# @code sign_step 2-3 4
# @notes 3
# This is the label recipe of chapter 01. Ask what the step does at d equal to zero: every weight is a half,
# so it returns zero.
# -->

# %%
mixed = rng.normal(rng.choice([-1.5, 1.5], 100), 1)


def sign_step(d):
    plus, minus = norm.pdf(mixed - d), norm.pdf(mixed + d)
    w = plus / (plus + minus)
    return np.mean((2 * w - 1) * mixed)


# %%
def mixed_loglik(d):
    return np.sum(np.log(norm.pdf(mixed - d) / 2 + norm.pdf(mixed + d) / 2))


# %%
sign_runs = {guess: ll.iterate(sign_step, guess, names=["d"], tol=1e-6) for guess in [0, 0.01, -2.5]}
for guess, run in sign_runs.items():
    print(f"from {guess:4}: {run}")

# %% [markdown]
# All three runs say that they converged. The log-likelihood shows where.

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots()
grid = np.linspace(-2.7, 2.7, 109)
ax.plot(grid, [mixed_loglik(d) for d in grid], color="0.6")
for (guess, run), marker in zip(sign_runs.items(), "sov"):
    visited = run.path[:, 0]
    ax.plot(
        visited,
        [mixed_loglik(d) for d in visited],
        marker,
        ms=6 if guess else 13,
        mfc="none",
        mew=2,
        label=f"from {guess}",
    )
ax.set(xlabel="d (standard deviations)", ylabel="Log-likelihood")
fig.legend(loc="outside upper center", ncols=3)
chapter.figure(
    fig, "stationary", "EM's iterates on simulated lives. Started at 0, it stays at the bottom of the valley."
)

# %% [markdown]
# At $d = 0$ every $w_i$ is a half, so EM stays there for ever, at a *minimum*. The smallest nudge frees it.
# The two summits are the same fit with the batches' names swapped.
#
# Louis's identity sounds the alarm. The complete-data score is $\sum_i (Z_i y_i - d)$, so $I_c = n$, and at
# $d = 0$ its variance is $I_m = \sum_i y_i^2$. A stationary point is a local maximum if $I$ is positive, or
# for a matrix, if all its eigenvalues are.
#
# <!-- slide: Started at zero, EM stays in the valley
# @figure stationary
# @notes 3
# The square never moves, and the driver reports convergence. The circles start a hair away and escape. The
# two summits are one fit with the names swapped, which the capstone meets again.
# -->
# <!-- slide: Two habits that catch it
# **Look at the information.** At $d = 0$,
#
# $$I = I_c - I_m = n - \sum_i y_i^2 < 0$$
#
# At a proper summit, every eigenvalue of $I$ is positive.
# @pause
# **Try several starts.** The motorettes pass both tests.
# @notes 2
# The first habit tells a summit from a valley or saddle. Only the second can tell a low summit from a high
# one.
# -->

# %%
print(f"the two batches, at d = 0: I = {len(mixed) - np.sum(mixed**2):.0f}")
print(f"the motorettes: the smallest eigenvalue of I is {np.linalg.eigvalsh(complete - missing).min():.2f}")

# %% [markdown]
# So the motorettes are at a summit. To see whether there is a higher one, start from scattered guesses.

# %%
guesses = rng.uniform([-10, 0, 0.1], [0, 6, 2], size=(10, 3))
limits = [ll.iterate(lambda theta: em_step(theta, x, y, censored), guess).final for guess in guesses]
print(
    f"{sum(np.allclose(limit, theta_hat) for limit in limits)} of {len(guesses)} starts reach the same maximum"
)

# %% [markdown]
# None finds another. With hidden labels that is often not so, as chapter 10 shows.
#
# ## The life at 130 °C
#
# The log median at a temperature $x_0$ is $\psi = \beta_0 + \beta_1 x_0$. This is $a^\top \theta$ with
# $a = (1, x_0, 0)$, so its variance is $a^\top I^{-1} a$. The estimate plus or minus 1.96 standard errors is
# the 95% <dfn>Wald interval</dfn>.
#
# <!-- slide: The Wald interval for the life at 130 °C
# The log median life at that temperature, $x_0$, is
# $$\psi = \beta_0 + \beta_1 x_0 = a^\top \theta, \qquad a = (1, x_0, 0)$$
# @pause
# $$\operatorname{Var}(\hat\psi) = a^\top I^{-1} a$$
# @pause
# $\hat\psi \pm 1.96$ standard errors treats $\ell$ as a parabola. Is it one?
# @notes 3
# The covariance matters: intercept and slope are almost perfectly anticorrelated. With so few failures, we
# should doubt the parabola.
# -->

# %%
a = np.array([1, x_130, 0])
psi_hat, psi_se = a @ theta_hat, np.sqrt(a @ cov @ a)
wald = psi_hat + norm.ppf([0.025, 0.975]) * psi_se
print(f"log₁₀ median {psi_hat:.4f}, standard error {psi_se:.4f}")
print("Wald interval: {:,.0f} to {:,.0f} hours".format(*(10**wald).round(-2)))

# %% [markdown]
# That treats the log-likelihood as a parabola. With so few failures, is it one? To find out, fix $\psi$, and
# maximise $\ell$ over everything else. The result, as a function of $\psi$, is the
# <dfn>profile log-likelihood</dfn>.
#
# Fixing $\psi$ pins the line to the point $(x_0, \psi)$, so that $\mu_i = \psi + \beta_1 (x_i - x_0)$. EM can
# do this maximising too. The E-step is unchanged, and the M-step becomes least squares through the pin:
#
# $$\beta_1 = \frac{\sum_i (x_i - x_0)(\bar y_i - \psi)}{\sum_i (x_i - x_0)^2}.$$
#
# <!-- slide: The profile: fix the answer, and refit the rest
# Fixing $\psi$ pins the line at $x_0$:
#
# $$\mu_i = \psi + \beta_1 (x_i - x_0)$$
# @pause
# The E-step is unchanged. The M-step is least squares through the pin:
#
# $$\beta_1 = \frac{\sum_i (x_i - x_0)(\bar y_i - \psi)}{\sum_i (x_i - x_0)^2}$$
# @notes 3
# For each candidate life we ask for the best case that can be made for it. Use a ruler pivoting on a finger.
# -->
# <!-- slide: EM with a pinned line
# @code pinned_step 2 3-5 6-7
# @notes 2
# Only the lines for the two coefficients differ from the ordinary step. A constraint changes the easy
# problem, and leaves the E-step alone.
# -->


# %%
def pinned_step(theta, psi):
    mean, variance = e_step(theta, x, y, censored)
    across, up = x - x_130, mean - psi
    beta1 = np.sum(across * up) / np.sum(across**2)
    beta0 = psi - beta1 * x_130
    residuals = mean - (beta0 + beta1 * x)
    sigma = np.sqrt(np.mean(residuals**2 + variance))
    return np.array([beta0, beta1, sigma])


# %%
def pinned_fit(psi):
    return ll.iterate(lambda theta: pinned_step(theta, psi), theta_hat, tol=1e-6).final


def fall(psi):
    """How far the profile log-likelihood lies below the top."""
    return top - loglik(pinned_fit(psi), x, y, censored)


# %% [markdown]
# A parabola falls by $1.96^2/2$ at 1.96 standard errors from its top. The 95% <dfn>profile interval</dfn>
# keeps that rule and drops the parabola: it holds every $\psi$ at which the profile has fallen by less. Its
# warrant is <dfn>Wilks's theorem</dfn> (1938): in large samples, twice the fall at the true $\psi$ is
# distributed as the square of a standard normal, which is $\chi^2$ on one degree of freedom. We search for
# each end.

# %%
cutoff = norm.ppf(0.975) ** 2 / 2
lower = optimize.brentq(lambda psi: fall(psi) - cutoff, psi_hat - 1, psi_hat)
upper = optimize.brentq(lambda psi: fall(psi) - cutoff, psi_hat, psi_hat + 1)
print(f"profile interval: {round(10**lower, -2):,.0f} to {round(10**upper, -2):,.0f} hours")

# %% [markdown]
# It reaches further up than the Wald interval, and less far down. Pinning the line shows why. <span
# class="on-screen">Move the pin.</span>

# %%
pins = np.linspace(4.3, 5.1, 17)
pinned_fits = [pinned_fit(psi) for psi in pins]
falls = np.array([fall(psi) for psi in pins])
parabola = ((pins - psi_hat) / psi_se) ** 2 / 2


# %% jupyter={"source_hidden": true}
def draw_profile(log_median=5.0):
    """The best line through a pinned log median at 130 °C, and how far its log-likelihood is below the top."""
    k, ends = np.abs(pins - log_median).argmin(), np.array([2.0, x_130])
    beta0, beta1, sigma = pinned_fits[k]
    fig, (left, right) = plt.subplots(1, 2)
    left.plot(x[~censored], y[~censored], "o", color="black", markersize=4, label="failed")
    left.plot(x[censored], y[censored], "^", color="C1", mfc="none", label="still running")
    left.plot(ends, beta0 + beta1 * ends, color="C0")
    left.plot(x_130, pins[k], "D", color="C2", markersize=8, label="the pin")
    left.set(
        title=f"Best σ = {sigma:.3f}",
        xlabel="1000 / temperature (1/K)",
        ylabel="log₁₀ hours",
        ylim=(2.4, 5.3),
    )
    left.legend(loc="upper left")
    right.plot(pins, -falls, label="profile")
    right.plot(pins, -parabola, "--", label="Wald's parabola")
    right.axhline(-cutoff, color="0.5", lw=1, label="95% cut-off")
    right.plot(pins[k], -falls[k], "D", color="C2", markersize=8)
    right.set(xlabel="Median at 130 °C (log₁₀ hours)", ylabel="Log-likelihood from the top", ylim=(-5.5, 0.3))
    right.set_title(f"{10 ** pins[k]:,.0f} hours")
    right.legend(loc="lower center")
    return fig


chapter.slider(draw_profile, log_median=(4.3, 5.1, 0.1))

# %% [markdown]
# A low pin drags the line down among units that were still running, and they object. A high pin meets less
# resistance: survivors set no upper limit, and a larger $\sigma$ excuses the failures. The library computes
# both intervals.
#
# <!-- slide: The profile is lopsided
# @slider draw_profile
# @notes 3
# Move the pin down: the line runs into the survivors, and the log-likelihood drops fast. Move it up:
# survivors do not object, and sigma grows to excuse the failures. The interval is where the curve is above
# the grey line, 1.96 squared over 2 below the top, by Wilks's theorem.
# -->

# %%
methods = ["wald", "profile"]
intervals = pd.concat([mle.quantile(0.5, at={"x": x_130}, method=m) for m in methods]).set_axis(methods)
assert np.allclose(intervals[["lower", "upper"]], 10 ** np.array([wald, [lower, upper]]), rtol=1e-3)
chapter.table(intervals, "life_at_130", "The median life at 130 °C in hours, with 95% intervals.", ",.0f")

# %% [markdown]
# Both agree with ours, and the library warns against the first. Is the warning fair? A 95% interval should
# miss 2.5% of the time on each side. We repeat Crawford's test, with its own stopping times, and count. To
# tell 2.5% from 4% takes thousands of tests, so each array gets a row for each test, and EM runs on them all
# at once.
#
# <!-- slide: The two intervals differ
# The median life at 130 °C in hours, with 95% intervals:
# @table life_at_130
# @notes 2
# Both are in hours. The upper ends are far apart. Which should we report?
# -->

# %%
stopped = pd.Series(y).groupby(x).transform("max").to_numpy()  # each unit's group's last time
lives = rng.normal(true_mu, true_sigma, (20 * replicates, len(x)))
tests = np.minimum(lives, stopped), lives > stopped

# %% [markdown]
# The free line passes through the centre of the completed data, so one step serves with a pin and without.


# %%
def step_all(theta, psi):
    mean, variance = e_step(theta, x, *tests)
    x0, y0 = (x.mean(), mean.mean(axis=1, keepdims=True)) if psi is None else (x_130, psi)
    beta1 = np.sum((x - x0) * (mean - y0), axis=1, keepdims=True) / np.sum((x - x0) ** 2)
    squares = (mean - y0 - beta1 * (x - x0)) ** 2 + variance
    return np.array([y0 - beta1 * x0, beta1, np.sqrt(squares.mean(axis=1, keepdims=True))])


# %%
free = pinned = theta_hat
for _ in range(40):
    free, pinned = step_all(free, None), step_all(pinned, true_median)

# %% [markdown]
# We need not find any interval's ends. Wald's misses if the estimate is more than 1.96 standard errors from
# the truth, and the profile's if the fall at the truth exceeds the cut-off.

# %%
complete_all, missing_all = informations(free, *tests)
covs = np.linalg.inv((complete_all - missing_all).T)  # a 3 × 3 matrix for each test
error = a @ free[..., 0] - true_median
missed = {"wald": np.abs(error) > norm.ppf(0.975) * np.sqrt(a @ covs @ a)}
missed["profile"] = loglik(free, x, *tests) - loglik(pinned, x, *tests) > cutoff

# %%
percent = 100 * pd.DataFrame(missed)
misses = pd.DataFrame(index=methods)
for name, side in ("% wholly too low", error < 0), ("% wholly too high", error > 0):
    misses[name] = percent[side].sum() / len(percent)
misses["% in all"], misses["±"] = percent.mean(), percent.sem()
caption = f"Misses of {len(lives):,} simulated 95% intervals. ± is the largest Monte Carlo error in its row."
chapter.table(misses, "misses", caption, 1)

# %% [markdown]
# In all, each interval misses a little more often than the 5% that it should. The main difference is in the balance. Wald's
# interval is too low far more often than too high, so its upper end cannot be trusted. The profile's misses
# are shared more evenly, so we draw that one.
#
# <!-- slide: Question: which interval should we report?
# A 95% interval should miss 2.5% of the time on each side.
# @pause
# @table misses
# The totals are alike. The profile's misses are better balanced.
# @notes 2
# Ask how we could find out, before showing the table: simulate from the fitted model and count. The last
# column is the Monte Carlo error of the total.
# -->

# %%
celsius = np.array([130, 140, 150, 170, 190, 220])
places = 1000 / (celsius + 273.2)
median = pd.concat([mle.quantile(0.5, at={"x": place}, method="profile") for place in places])
ils_median = 10 ** (ils_final[0] + ils_final[1] * places)

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots(figsize=(6.3, 3.8))
ax.fill_between(places, median["lower"], median["upper"], alpha=0.2, label="95% profile interval")
ax.plot(places, median["estimate"], label="median, EM")
ax.plot(places, ils_median, "-.", color="C1", lw=1.5, label="median, ILS")
ax.plot(x[~censored], 10 ** y[~censored], "o", color="black", markersize=4, label="failed")
ax.plot(x[censored], 10 ** y[censored], "^", color="C1", mfc="none", label="still running")
for (place, height), units in pd.Series(1, [x[censored], y[censored]]).groupby(level=[0, 1]):
    ax.annotate(len(units), (place, 10**height), (5, -11), textcoords="offset points", color="C1")
ax.plot([x_130, x_130], median.iloc[0][["lower", "upper"]], "_-", color="C0", markersize=10)
ax.set_xticks(places, celsius)
ax.set(yscale="log", xlabel="Temperature (°C, on a reciprocal absolute scale)", ylabel="Life (hours)")
ax.legend()
chapter.figure(
    fig,
    "arrhenius",
    "The Arrhenius plot, extrapolated to the working temperature. Each triangle has its count.",
)

# %% [markdown]
# The interval spans a factor of about four, and it covers only sampling error. It takes on trust that the
# line stays straight for 40 °C beyond the coolest failure, and that the scatter is lognormal. Exercise 3.4
# shows what that trust is worth.
#
# <!-- slide: Extrapolation is uncertain even if the model is right
# @figure arrhenius
# @notes 2
# The band covers sampling error only. Ask what else could be wrong: the straight line, and the lognormal.
# Exercise 3.4 bends the line slightly, and the median grows about tenfold.
# -->
# <!-- slide: What to remember
# - Louis's identity gives the whole covariance matrix.
# - EM can rest at a point that is no maximum. Check $I$, and vary the start.
# - With few failures, use a profile interval.
# - Every interval assumes the model.
# @notes 2
# Set exercises 3.3, 3.4 and 3.6.
# -->

# %% [markdown]
# ## Exercises
#
# Exercises 3.1, 3.2 and 3.5 need only the first sitting.

# %% [markdown] tags=["sheet"]
# **What the exercises use.** Motorette $i$ has a normal base-10 log life, with mean
# $\mu_i = \beta_0 + \beta_1 x_i$ and standard deviation $\sigma$, where $x = 1000/(\text{°C} + 273.2)$. It
# failed or was censored at $y_i$, and $z_i = (y_i - \mu_i)/\sigma$. With $\phi$ and $\Phi$ the standard
# normal density and distribution function, and $H = \phi/(1 - \Phi)$,
#
# $$\int_z^\infty w \phi(w) \, dw = \phi(z), \qquad \int_z^\infty w^2 \phi(w) \, dw = z \phi(z) + 1 - \Phi(z). \tag{3.1}$$
#
# The E-step, `e_step(theta, x, y, censored)`, gives a failure $\bar y_i = y_i$ and $v_i = 0$, and a censored
# unit
#
# $$\bar y_i = \mu_i + \sigma H(z_i), \qquad v_i = \sigma^2 \left( 1 + z_i H(z_i) - H(z_i)^2 \right). \tag{3.2}$$
#
# The M-step maximises
#
# $$Q = -n \log \sigma - \frac{1}{2 \sigma^2} \sum_i \left( (\bar y_i - \mu_i)^2 + v_i \right) \tag{3.3}$$
#
# over $\theta = (\beta_0, \beta_1, \sigma)$, so its line is the least-squares line through the $\bar y_i$.
# ILS fits the same line, but leaves the $v_i$ out of $\sigma$. `em_step` and the observed `loglik` take the
# arguments of `e_step`. A profile log-likelihood fixes one quantity, and maximises over all the others.

# %% [markdown]
# ### Exercise 3.1: a fixed point has zero score
#
# *Derivation, medium, 20 minutes.* In the observed log-likelihood a failure contributes
# $\log \phi(z_i) - \log \sigma$, and a censored unit $\log(1 - \Phi(z_i))$. Show that in both cases the
# derivative with respect to $\mu_i$ is $(\bar y_i - \mu_i)/\sigma^2$, with the $\bar y_i$ of equation (3.2).
# Conclude that at a fixed point of EM the derivatives in $\beta_0$ and $\beta_1$ vanish. Does the same hold
# for ILS? Then code those two derivatives, as a pair of numbers; the arguments are those of `e_step`.
#
# <details><summary>Hint 1</summary>
#
# Use the chain rule twice: from $z_i$ to $\mu_i$, and from $\mu_i$ to the coefficients.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# $\partial z_i / \partial \mu_i = -1/\sigma$. Least-squares residuals sum to zero, and so do their products
# with $x_i$.
#
# </details>

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** For a failure the derivative is $z_i/\sigma = (y_i - \mu_i)/\sigma^2$. For a censored unit it
# is $H(z_i)/\sigma$, which is $(\bar y_i - \mu_i)/\sigma^2$ by the E-step. By the chain rule,
#
# $$\frac{\partial \ell}{\partial \beta_0} = \frac{1}{\sigma^2} \sum_i (\bar y_i - \mu_i), \qquad \frac{\partial \ell}{\partial \beta_1} = \frac{1}{\sigma^2} \sum_i x_i (\bar y_i - \mu_i).$$
#
# At a fixed point the line is the least-squares line through its own $\bar y_i$, so both sums are zero. That
# holds for ILS too: it finds the best line *for its own* $\sigma$. Only its $\sigma$ is wrong.
#
# <!-- END SOLUTION -->


# %%
def line_score(theta, x, y, censored):
    ### BEGIN SOLUTION
    mean, _ = e_step(theta, x, y, censored)
    slopes = (mean - (theta[0] + theta[1] * x)) / theta[2] ** 2
    return np.sum(slopes), np.sum(x * slopes)
    ### END SOLUTION


if check("3.1", line_score):
    for name, theta in ("the start", start), ("EM's limit", theta_hat), ("ILS's limit", ils_final):
        print("at {}: {:z.2f}, {:z.2f}".format(name, *line_score(theta, x, y, censored)))

# %% [markdown]
# ### Exercise 3.2: below a detection limit
#
# *Coding, medium, 15 minutes.* An instrument reports only "below the limit" for small values. Write one EM
# step for a normal sample. `theta` is the array $(\mu, \sigma)$, `y` the array of readings, and the Boolean
# array `below` marks those that are upper limits. Return the next $(\mu, \sigma)$. Use the exact M-step, with
# $\sigma$ measured round the new mean. On the simulated sample it should end near $\mu = 1$ and $\sigma = 2$.
#
# <details><summary>Hint 1</summary>
#
# No new integral is needed. How is a value below a limit like the problem that equation (3.2) solves?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# If $Y < y$ then $-Y > -y$, and $-Y$ is normal with mean $-\mu$. Reflection changes the sign of a mean, but
# not a variance.
#
# </details>


# %%
def left_censored_step(theta, y, below):
    ### BEGIN SOLUTION
    mu, sigma = theta
    z = (mu - y) / sigma
    mean = np.where(below, mu - sigma * H(z), y)
    variance = np.where(below, sigma**2 * (1 + z * H(z) - H(z) ** 2), 0)
    return mean.mean(), np.sqrt(mean.var() + variance.mean())
    ### END SOLUTION


if check("3.2", left_censored_step):
    amounts = rng.normal(1, 2, 2000)
    readings, below = np.maximum(amounts, 0.5), amounts < 0.5
    print(
        ll.iterate(
            lambda theta: left_censored_step(theta, readings, below), [0, 1], names=["μ", "σ"], tol=tol
        )
    )

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** Reflect, so that $z = (\mu - y)/\sigma$. The mean moves *down* by $\sigma H(z)$ and the
# variance formula is unchanged. Without covariates the least-squares line is the plain average.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 3.3: the B10 life
#
# *Coding, easy, 10 minutes.* Warranties depend on the <dfn>B10 life</dfn>, the age by which 10% have failed.
# Write the standard error of its logarithm, a number. `x` is a number, and `cov` is the 3 × 3 covariance
# matrix of $(\beta_0, \beta_1, \sigma)$, as an array. Answer in the units of `cov`, without changing base,
# and use `norm.ppf`. The cell compares your interval at 130 °C with the library's.
#
# <details><summary>Hint 1</summary>
#
# Write the 10% point of a normal log life in terms of the three parameters.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# It is $\beta_0 + \beta_1 x + \sigma \Phi^{-1}(0.1)$, a linear combination $a^\top \theta$ of the estimates.
#
# </details>


# %%
def b10_standard_error(x, cov):
    ### BEGIN SOLUTION
    weights = np.array([1, x, norm.ppf(0.1)])
    return np.sqrt(weights @ cov @ weights)
    ### END SOLUTION


if check("3.3", b10_standard_error):
    b10, low, high = mle.quantile(0.1, at={"x": x_130}).iloc[0]
    reach = np.exp(norm.ppf(0.975) * b10_standard_error(x_130, mle.cov.to_numpy()))
    print(f"yours {b10 / reach:,.0f} to {b10 * reach:,.0f}; the library's {low:,.0f} to {high:,.0f} hours")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The variance of $a^\top \hat\theta$ is $a^\top C a$, for the covariance matrix $C$. The
# covariances cannot be skipped: the estimates of $\beta_0$ and $\beta_1$ are almost perfectly anticorrelated,
# and most of their separate variances cancel.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 3.4: how much rests on the model?
#
# *Investigation, medium, 15 minutes.* With the library, estimate the median life at 130 °C under a Weibull
# model, and under a lognormal model with an added term in $x^2$. Compare the log-likelihoods and the profile
# intervals too. By Wilks's theorem a useless added parameter gains more than $1.96^2/2$ only one time in twenty.
# Asking for that gain is the <dfn>likelihood-ratio test</dfn>. Between models of the same size, a gap of under 2 is weak evidence;
# chapter 05 says more. Do the data choose between the models? Do the answers agree? Set `medians` to the list
# of the two medians in hours, the Weibull's first.
#
# <details><summary>Hint 1</summary>
#
# The chapter's calls of `ll.fit` and `quantile` need only small changes. A square is just another covariate.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Build `ll.Lifetimes(motorettes.time, motorettes.event, covariates={"x": x, "x2": x**2})`. Name both
# covariates in `ll.fit`, and give both values in `at`.
#
# </details>

# %%
medians = None  # your answer
### BEGIN SOLUTION
both = ll.Lifetimes(motorettes.time, motorettes.event, covariates={"x": x, "x2": x**2})
straight, curved, found = {"x": x_130}, {"x": x_130, "x2": x_130**2}, []
for family, at in ("lognormal", straight), ("weibull", straight), ("lognormal", curved):
    model = ll.fit(both, family, list(at))
    life, low, high = model.quantile(0.5, at=at, method="profile").iloc[0].round(-3)
    found.append(life)
    print(f"{family:9} {' + '.join(at):6}  log-likelihood {model.loglik:.2f}", end=", ")
    print(f"median {life:,.0f} ({low:,.0f} to {high:,.0f}) hours")
medians = found[1:]
### END SOLUTION
check("3.4", medians)

# %% [markdown]
# **In words.** Do the data choose between the models? Do the answers agree?
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The Weibull fits somewhat better, and gives a similar median with a narrower interval. The
# curve also fits better, by more than $1.96^2/2$, which a useless parameter exceeds only about one time in
# twenty. Yet it multiplies the median about tenfold and makes the interval enormous. The tidy interval of the
# chapter owes more to the Arrhenius law than to these 40 motorettes.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 3.5: a test that was only inspected
#
# *Algorithm, hard, 50 minutes.* Suppose that the ovens had been opened only at 500, 1,000, 2,000 and 4,000
# hours, and at the end of each test. No lifetime would be seen. All that we would have is this table of how
# many units failed in each window. Build EM for it.

# %%
inspected = pd.DataFrame(
    {
        "celsius": [150, 170, 170, 170, 170, 190, 190, 190, 220, 220, 220],
        "after": [8064, 1000, 2000, 4000, 5448, 0, 1000, 1680, 0, 500, 528],
        "by": [np.inf, 2000, 4000, 5448, np.inf, 500, 1680, np.inf, 500, 528, np.inf],
        "count": [10, 1, 4, 2, 3, 2, 3, 5, 2, 3, 5],
    }
)
chapter.table(inspected, "inspected", "The motorettes, had they only been inspected. Ages are in hours.", 0)

# %% [markdown]
# Your functions get the table as four arrays, with an entry for each row: `x`, the log limits `low` and
# `high`, and `count`. Note that `low` may be $-\infty$ and `high` may be $\infty$. As before, `theta` is the
# array $(\beta_0, \beta_1, \sigma)$. The library gives us the target.

# %%
x_rows, count = 1000 / (inspected["celsius"].to_numpy() + 273.2), inspected["count"].to_numpy()
with np.errstate(divide="ignore"):  # the log of 0 hours is minus infinity
    windows = x_rows, np.log10(inspected["after"].to_numpy()), np.log10(inspected["by"].to_numpy()), count
grouped = ll.Lifetimes.from_intervals(
    inspected["after"], inspected["by"], count=count, covariates={"x": x_rows}
)
target = ll.fit(grouped, "lognormal", ["x"])
print("β0 = {:.4f}, β1 = {:.4f}, σ = {:.4f}".format(*to_base_10(target.params)))

# %% [markdown]
# **Stage a: the yardstick.** Write the observed log-likelihood, a number.
#
# <details><summary>Hint 1</summary>
#
# What is the probability of what we know about one unit? How many units share each term?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# A window's probability is a difference of two values of `norm.cdf`, which accepts infinite limits. Its
# logarithm is counted `count` times.
#
# </details>


# %%
def window_loglik(theta, x, low, high, count):
    ### BEGIN SOLUTION
    mu, sigma = theta[0] + theta[1] * x, theta[2]
    return np.sum(count * np.log(norm.cdf(high, mu, sigma) - norm.cdf(low, mu, sigma)))
    ### END SOLUTION


if check("3.5a", window_loglik):
    yours = window_loglik(to_base_10(target.params.to_numpy()), *windows)
    print(f"at the target: yours {yours:.4f}, the library's {target.loglik:.4f}")

# %% [markdown]
# **Stage b: the E-step.** Return two arrays: for each row, the conditional mean of the log life, and its
# conditional variance.
#
# <details><summary>Hint 1</summary>
#
# Standardise the limits to $a$ and $b$, and take the two integrals of equation (3.1) from $a$ to $b$. If you
# get `nan`, ask what NumPy makes of infinity times zero.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# With $P = \Phi(b) - \Phi(a)$, the noise has mean $(\phi(a) - \phi(b))/P$ and second moment
# $1 + (a \phi(a) - b \phi(b))/P$. Clipping $a$ and $b$ to $\pm 40$ with `np.clip` changes no probability.
#
# </details>


# %%
def window_e_step(theta, x, low, high):
    ### BEGIN SOLUTION
    mu, sigma = theta[0] + theta[1] * x, theta[2]
    a, b = np.clip((low - mu) / sigma, -40, 40), np.clip((high - mu) / sigma, -40, 40)
    chance = norm.cdf(b) - norm.cdf(a)
    m1 = (norm.pdf(a) - norm.pdf(b)) / chance
    m2 = 1 + (a * norm.pdf(a) - b * norm.pdf(b)) / chance
    return mu + sigma * m1, sigma**2 * (m2 - m1**2)
    ### END SOLUTION


if check("3.5b", window_e_step):
    mean, variance = window_e_step(theta_hat, *windows[:3])
    print(inspected.assign(mean=mean, sd=np.sqrt(variance)).round(3))

# %% [markdown]
# **Stage c: the whole step.** Put the counts into the $Q$ of equation (3.3), maximise it, and return the next
# $(\beta_0, \beta_1, \sigma)$.
#
# <details><summary>Hint 1</summary>
#
# A row stands for `count` identical units. What are $n$ and the three sufficient statistics?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Either weight every sum by `count`, or write each row out `count` times with `np.repeat`. Beware that
# `np.polyfit` squares the weights `w` that it is given.
#
# </details>


# %%
def window_step(theta, x, low, high, count):
    ### BEGIN SOLUTION
    mean, variance = window_e_step(theta, x, low, high)
    beta1, beta0 = np.polyfit(x, mean, 1, w=np.sqrt(count))
    squares = (mean - (beta0 + beta1 * x)) ** 2 + variance
    return beta0, beta1, np.sqrt(np.average(squares, weights=count))
    ### END SOLUTION


if check("3.5c", window_step):
    print(ll.iterate(lambda theta: window_step(theta, *windows), start, names=names, tol=tol))

# %% [markdown]
# **In words.** Write down your $Q$. Which parts of the chapter's EM had to change, and which did not?
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The complete data are the same as in the chapter, so the easy problem is too. With $n_i$ units
# in row $i$, $Q = -\sum_i n_i (\log \sigma + ((\bar y_i - \mu_i)^2 + v_i)/(2 \sigma^2))$: least squares, now
# weighted by the counts. Only the E-step knows how the data were hidden. That is why one EM is so easily
# turned into another. With $b = \infty$ the moments reduce to $H(a)$ and $1 + a H(a)$. The estimates are
# within a standard error of the chapter's, although no lifetime was seen.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 3.6: an interval that is too good
#
# *Debugging, medium, 15 minutes.* A colleague wants a profile interval for $\sigma$. This function is meant
# to say how far the profile log-likelihood at `sigma`, a number, lies below the top. The other arguments are
# those of `e_step`.


# %%
def faulty_fall(sigma, x, y, censored):
    best = ll.iterate(lambda theta: em_step(theta, x, y, censored), [y.mean(), 0, y.std()]).final
    return loglik(best, x, y, censored) - loglik([best[0], best[1], sigma], x, y, censored)


# %%
sigma_ends = to_base_10(mle.intervals(method="profile").loc["sigma", ["lower", "upper"]])
for end in sigma_ends:
    print(
        f"at the library's limit {end:.3f} it falls by {faulty_fall(end, x, y, censored):.2f}, not {cutoff:.2f}"
    )

# %% [markdown]
# It falls too fast, so the colleague's interval would be too narrow. Find the fault, and write the mended
# function, which returns a number.
#
# <details><summary>Hint 1</summary>
#
# When a profile fixes one quantity at a new value, what happens to the other parameters?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# For the given $\sigma$ the line must be fitted again. Run EM with a step that takes the new line from
# `em_step`, and keeps $\sigma$ as it is.
#
# </details>


# %%
def mended_fall(sigma, x, y, censored):
    ### BEGIN SOLUTION
    def held_step(theta):
        beta0, beta1, _ = em_step(theta, x, y, censored)
        return beta0, beta1, sigma

    best = ll.iterate(lambda theta: em_step(theta, x, y, censored), [y.mean(), 0, y.std()]).final
    held = ll.iterate(held_step, best).final
    return loglik(best, x, y, censored) - loglik(held, x, y, censored)
    ### END SOLUTION


if check("3.6", mended_fall):
    for end in sigma_ends:
        print(f"at {end:.3f} it falls by {mended_fall(end, x, y, censored):.2f}")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The colleague took a *slice* through the log-likelihood, with the line held at its estimate. A
# profile lets the line adapt, so it is never lower than the slice. Without censoring the two would coincide,
# since the best line would not depend on $\sigma$. With it, a larger $\sigma$ imputes longer lives and lifts
# the line.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ## Summary
#
# - The E-step takes the expectation of the log-likelihood, not merely of the missing data.
# - For the normal, that adds the conditional variances to $\sigma^2$. Without them we have ILS.
# - EM's limit is the MLE. ILS is quicker and varies less, but is increasingly biased as censoring grows.
# - Louis's identity gives the covariance matrix, and tells a summit from other points at which EM can rest.
# - With few failures, prefer a profile interval, and remember that it assumes the model.
#
# ## Further reading
#
# - Aitkin (1981) is a short note on how ILS differs from EM.
# - McLachlan and Krishnan (2008) treat ECM and its relatives, Louis's identity for matrices, and examples in
#   which EM rests at a saddle or a minimum.
# - Meeker and Escobar (1998) compare Wald and profile intervals for censored data, and discuss the risks of
#   extrapolating from an accelerated test.
#
# ## References
#
# - Aitkin, M. (1981). A note on the regression analysis of censored data. *Technometrics* 23, 161–163.
# - Jacob, Robin, Ryan and Shen (2019). *LS v.s. EM*. STAT 661 project report.
# - Louis, T. A. (1982). Finding the observed information matrix when using the EM algorithm. *JRSS B* 44,
#   226–233.
# - McLachlan, G. J. and Krishnan, T. (2008). *The EM Algorithm and Extensions*, 2nd edition. Wiley.
# - Meeker, W. Q. and Escobar, L. A. (1998). *Statistical Methods for Reliability Data*. Wiley.
# - Meng, X.-L. and Rubin, D. B. (1993). Maximum likelihood estimation via the ECM algorithm: a general
#   framework. *Biometrika* 80, 267–278.
# - Qu, C. (2016). *Iterative least squares and EM algorithm approaches to right censored linear regression*.
#   Project report.
# - Wilks, S. S. (1938). The large-sample distribution of the likelihood ratio for testing composite
#   hypotheses. *Annals of Mathematical Statistics* 9, 60–62.
