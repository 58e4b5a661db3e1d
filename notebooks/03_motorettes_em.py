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
# **Time:** 45 minutes. After this chapter you can
#
# - derive the E-step and M-step for a censored normal regression;
# - say exactly how EM differs from ILS, and measure the bias of each;
# - extrapolate to a working temperature, with an honest interval.
#
# We follow Qu (2016); the link between ILS and EM is due to Aitkin (1981).

# %% tags=["parameters"]
seed = 1
replicates = 500  # for each level of censoring
tol = 1e-6  # the report's stopping rule
output_dir = "../build"
data_dir = "../data"

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.stats import norm

import latentlife as ll
from latentlife.course import Chapter, check

chapter = Chapter("03", output_dir, data_dir)

# %% [markdown]
# ## The problem
#
# The data and the model are those of chapter 02. Unit $i$ has log life $Y_i \sim N(\mu_i, \sigma^2)$ with
# $\mu_i = \beta_0 + \beta_1 x_i$, in base 10. We record $y_i$: for a failure $Y_i = y_i$, and for a censored
# unit $Y_i > y_i$. The parameters are $\theta = (\beta_0, \beta_1, \sigma)$, and we start from least squares
# as before.

# %%
motorettes = ll.read_lifetimes(f"{data_dir}/motorettes.csv")
x, y, censored = motorettes.covariates["x"].to_numpy(), np.log10(motorettes.time), motorettes.event == 0
n, X, names = len(y), np.column_stack([np.ones(len(y)), x]), ["β0", "β1", "σ"]


def H(z):
    return np.exp(norm.logpdf(z) - norm.logsf(z))


def to_base_10(params):
    """The one hand-off from the library's natural logarithms."""
    return params / np.log(10)


beta, squares = np.linalg.lstsq(X, y)[:2]
start = np.append(beta, np.sqrt(squares / (n - 2)))
motorettes

# %% [markdown]
# Here is what ILS throws away. At its final line, it knows this much about a unit still running at 150 °C:

# %%
ils_fit = ll.fit(motorettes, "lognormal", ["x"], method="ils")
beta0, beta1, sigma = to_base_10(ils_fit.params)
mu = beta0 + beta1 * x[0]
z, grid = (y[0] - mu) / sigma, np.linspace(y[0], 4.9, 200)

# %%
fig, ax = plt.subplots(figsize=(6.3, 2.7))
ax.fill_between(grid, norm.pdf(grid, mu, sigma) / norm.sf(z), alpha=0.4, label="what the model says")
ax.axvline(mu + sigma * H(z), color="black", label="what ILS keeps")
ax.axvline(y[0], color="C1", ls="--", label="end of the test")
ax.set(xlabel="log₁₀ hours", ylabel="Density", xlim=(3.8, 4.9), ylim=(0, None))
ax.legend()
chapter.figure(
    fig,
    "lost_scatter",
    "The conditional distribution of one censored log life, and the single value that ILS puts in its place.",
)
print(f"mean {mu + sigma * H(z):.3f}, standard deviation {sigma * np.sqrt(1 + z * H(z) - H(z) ** 2):.3f}")

# %% [markdown]
# <!-- slide: ILS keeps the mean and throws away the spread
# @figure lost_scatter
# -->
#
# ## The E-step
#
# With every $Y_i$ known, the log-likelihood would be, up to a constant,
#
# $$\ell_c(\theta) = -n \log \sigma - \frac{1}{2 \sigma^2} \sum_i (Y_i - \mu_i)^2.$$
#
# EM needs the expectation of $\ell_c$, which is not $\ell_c$ at the expected $Y_i$. For the bulbs the two
# were the same, because $\ell_c$ was linear in the missing values. Here it is quadratic. If $Y_i$ has
# conditional mean $\bar y_i$ and variance $v_i$ under the current guess $\theta_k$, then
# $E[(Y_i - \mu_i)^2] = (\bar y_i - \mu_i)^2 + v_i$, so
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
# ## The M-step
#
# The $v_i$ are now fixed numbers, so the best line is the least-squares line through the $\bar y_i$, exactly
# as in ILS. With $\mu_i$ from that *new* line, setting $\partial Q / \partial \sigma = 0$ gives
#
# $$\sigma_{k+1}^2 = \frac{1}{n} \left( \sum_i (\bar y_i - \mu_i)^2 + \sum_i v_i \right).$$
#
# ILS omits the second sum, and divides by $n - 2$.
#
# <!-- slide: The expected square has two parts
# $$E[(Y_i - \mu_i)^2] = (\bar y_i - \mu_i)^2 + v_i$$
#
# so the M-step is least squares on the $\bar y_i$, and
#
# $$\sigma_{k+1}^2 = \frac{1}{n} \left( \sum_i (\bar y_i - \mu_i)^2 + \sum_i v_i \right)$$
#
# ILS leaves out the conditional variances $v_i$.
# -->


# %%
def e_step(theta):
    mu, sigma = X @ theta[:2], theta[2]
    z = (y - mu) / sigma
    mean = np.where(censored, mu + sigma * H(z), y)
    variance = np.where(censored, sigma**2 * (1 + z * H(z) - H(z) ** 2), 0)
    return mean, variance


def em_step(theta):
    mean, variance = e_step(theta)
    beta = np.linalg.lstsq(X, mean)[0]
    return np.append(beta, np.sqrt(np.mean((mean - X @ beta) ** 2 + variance)))


def line_is_still(old, new):
    return np.abs(new[:2] - old[:2]).max() < tol


em = ll.iterate(em_step, start, names=names, stop=line_is_still)
em

# %% [markdown]
# We used Qu's stopping rule, which looks at the line alone. The library's EM agrees, and so does its default
# method, which climbs the likelihood directly. The standard errors of the first come from Louis's identity,
# those of the second from the likelihood's second derivatives.
#
# <!-- slide: One EM step for censored regression
# @code e_step
# @code em_step
# -->

# %%
by_em = ll.fit(motorettes, "lognormal", ["x"], method="em")
mle = ll.fit(motorettes, "lognormal", ["x"])
assert np.allclose(em.final, to_base_10(mle.params), atol=100 * tol)
columns = {"EM": by_em.params, "direct": mle.params, "s.e. by Louis": by_em.se, "s.e. direct": mle.se}
chapter.table(
    to_base_10(pd.DataFrame(columns)).set_axis(names), "mle", "Two routes to one maximum, in base 10.", 6
)

# %% [markdown]
# ## Qu's trace
#
# Qu prints every iterate. Ours match in the first update of the line, but not of $\sigma$. The reason is in
# Qu's code: it measures the residuals from the *previous* line.


# %%
def qu_step(theta):
    mean, variance = e_step(theta)
    sigma = np.sqrt(np.mean((mean - X @ theta[:2]) ** 2 + variance))  # round the old line
    return np.append(np.linalg.lstsq(X, mean)[0], sigma)


qu = ll.iterate(qu_step, start, names=names, stop=line_is_still)
first = pd.DataFrame({"exact M-step": em.path[1], "Qu's M-step": qu.path[1]}, names).T
chapter.table(first, "first_update", "The first update.", 6)

# %%
whole = ll.iterate(qu_step, start, names=names, tol=1e-9).trace
variant = "With σ updated round the previous line, as in Qu's code."
chapter.compare("qu-2016", "EM log", whole, "Qu's whole EM trace.", note=variant)
twice = ("Rounded twice: the table shortens the seven decimals of the trace.", whole.round(7))
chapter.compare("qu-2016", "Table 3", whole, "The extract in Qu's Table 3.", explained=twice, note=variant)
chapter.compare(
    "qu-2016",
    "EM iterations",
    pd.DataFrame({"count": {"iterates": len(qu.trace)}}),
    "Iterates, counting the start.",
    note=variant,
)

# %% [markdown]
# The trace is reproduced to its printed digits; the one exception in Table 3 was rounded twice. Qu's variant
# is no error: it maximises $Q$ over $\sigma$ first and over the line second, which still raises $Q$, so it
# reaches the same maximum by another path. (The report's displayed equations (1) to (3) and its definition of
# $H$ are misprinted, but its code does not follow them.)
#
# ## ILS against EM
#
# Now we score each algorithm by the log-likelihood. EM aims at its maximum; ILS does not.

# %%
ils = to_base_10(ils_fit.trace.drop(columns="loglik")).set_axis(names, axis=1)
traces = {"EM, exact M-step": em.trace, "ILS": ils, "EM, Qu's M-step": qu.trace}


def loglik(theta):
    return ll.log_likelihood(motorettes, "lognormal", theta / to_base_10(1), ["x"]).value


# %%
fig, (left, right) = plt.subplots(1, 2)
for (name, trace), style in zip(traces.items(), ["-", "-.", "--"]):
    left.plot(trace["σ"].iloc[:21], style, label=name)
    right.semilogy([mle.loglik - loglik(theta) for theta in trace.to_numpy()[:21]], style)
left.set(xlabel="Iteration", ylabel="σ (log₁₀ hours)")
right.set(xlabel="Iteration", ylabel="Log-likelihood below maximum")
fig.legend(loc="outside upper center", ncols=3)
chapter.figure(fig, "ils_against_em", "ILS settles sooner, but below the maximum.")

# %%
x_130 = 1000 / (130 + 273.2)
rows = {}
for name, trace in traces.items():
    updates = (trace[["β0", "β1"]].diff().abs().max(axis=1) < tol).idxmax()
    theta = trace.loc[updates]
    life = 10 ** (theta["β0"] + theta["β1"] * x_130)
    rows[name] = {
        **theta,
        "updates": updates,
        "log-lik.": loglik(theta.to_numpy()),
        "median at 130 °C (h)": life,
    }
chapter.table(
    pd.DataFrame.from_dict(rows, orient="index"),
    "comparison",
    "The algorithms under one stopping rule.",
    {"median at 130 °C (h)": ",.0f"},
)

# %% [markdown]
# ILS is faster, as Qu says, but it is going somewhere else. Its smaller $\sigma$ imputes shorter lives, which
# flattens the line.
#
# <!-- slide: ILS settles sooner, but not at the maximum
# @figure ils_against_em
# -->
# <!-- slide: The missing term moves the answer
# @table comparison
# -->
#
# ## Which is more biased?
#
# The MLE is not sacred: in small samples it is biased too. Qu expects EM to be far more biased than maximum
# likelihood or ILS when failures are few, and also warns that ILS is badly biased under very heavy censoring.
# EM's limit *is* the MLE, so those two cannot differ. Simulation can test the rest. We take the fitted model
# as the truth, keep the four temperatures, and stop each test when a chosen share of its units is expected to
# be still running.

# %%
truth = mle.params


def experiment(share):
    def simulate(rng):
        mu = truth["intercept"] + truth["x"] * x
        life, limit = rng.normal(mu, truth["sigma"]), mu + truth["sigma"] * norm.isf(share)
        return ll.Lifetimes(np.exp(np.minimum(life, limit)), life <= limit, covariates={"x": x})

    return simulate, [("lognormal", "ils"), ("lognormal", "em"), ("lognormal", "newton")]


designs = {percent: experiment(percent / 100) for percent in [10, 30, 50, 60, 70, 80]}
study = ll.run_study(designs, replicates, covariates=["x"], tol=1e-5, seed=seed, progress=chapter.live)
sigmas = study.pivot(index=["design", "replicate"], columns="method", values="sigma")
print(f"Samples without an estimate: {sigmas.isna().any(axis=1).sum()} of {len(sigmas)}")
print(
    f"Largest difference in σ between EM and direct maximum likelihood: {(sigmas['em'] - sigmas['newton']).abs().max():.3f}"
)

# %% [markdown]
# A heavily censored sample can have all its failures at one end temperature, and then there is no slope to
# estimate. Any such samples are counted above and left out below. In the rest, EM and maximum likelihood are
# one estimator.

# %%
errors = study.assign(
    sigma=to_base_10(study["sigma"] - truth["sigma"]),
    life=to_base_10(study["intercept"] - truth["intercept"] + (study["x"] - truth["x"]) * x_130),
).groupby(["method", "design"])[["sigma", "life"]]
bias, noise = errors.mean(), errors.sem()

# %%
fig, axes = plt.subplots(1, 2)
for ax, column, label in zip(axes, ["sigma", "life"], ["σ", "log median at 130 °C"]):
    for method, name, marker in ("em", "EM = maximum likelihood", "o-"), ("ils", "ILS", "s-."):
        ax.errorbar(
            list(designs), bias.loc[method, column], 2 * noise.loc[method, column], fmt=marker, label=name
        )
    ax.axhline(0, color="0.6", lw=1)
    ax.set(title=label, xlabel="Share censored (%)", ylabel="Bias (log₁₀ hours)")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
chapter.figure(fig, "bias", "Bias in simulated motorette tests, ± 2 Monte Carlo standard errors.")
summary = {
    f"{label}, {method.upper()}": bias.loc[method, column]
    for column, label in [("sigma", "σ"), ("life", "log median")]
    for method in ["ils", "em"]
}
chapter.table(pd.DataFrame(summary).rename_axis("% censored"), "bias", "The biases in the figure.")

# %% [markdown]
# With light censoring ILS does as well as EM, or slightly better, thanks to its divisor $n - 2$. As censoring
# grows its bias grows much faster than EM's, which bears out Qu's warning. Our test, with more than half of
# its units censored, is in the range where EM is much the less biased. Bias is not the whole error, though:
# ILS varies less, so its median can be as close on average. But its $\sigma$ is too small, and it offers no
# interval.
#
# <!-- slide: Under heavy censoring ILS is the more biased
# @figure bias
# -->
#
# ## The life at 130 °C
#
# The log median at $x$ is $\beta_0 + \beta_1 x$, whose variance follows from the covariance matrix of the
# estimates. The estimate plus or minus 1.96 standard errors is the 95% **Wald interval**. It treats the
# log-likelihood as a parabola. The **profile interval** does not: it holds every value of the median at which
# the log-likelihood, maximised over the other parameters, is within $1.96^2/2$ of its top.

# %%
gradient = np.array([1, x_130, 0])
print(
    f"log₁₀ median {to_base_10(gradient @ truth):.6f}, standard error {to_base_10(np.sqrt(gradient @ mle.cov @ gradient)):.6f}"
)
intervals = pd.concat(
    {method: mle.quantile(0.5, at={"x": x_130}, method=method) for method in ["wald", "profile"]}
)
chapter.table(
    intervals.droplevel("p"), "life_at_130", "The median life at 130 °C in hours, with 95% intervals.", ",.0f"
)

# %% [markdown]
# The library warns us, and rightly: with so few failures the likelihood is lopsided, and the profile interval
# reaches further up. We draw that one.

# %%
celsius = np.array([130, 140, 150, 170, 190, 220])
places = 1000 / (celsius + 273.2)
median = pd.concat([mle.quantile(0.5, at={"x": place}, method="profile") for place in places])
fig, ax = plt.subplots(figsize=(6.3, 3.8))
ax.fill_between(places, median["lower"], median["upper"], alpha=0.2, label="95% profile interval")
ax.plot(places, median["estimate"], label="median, EM")
ax.plot(places, 10 ** (beta0 + beta1 * places), "-.", color="C1", lw=1.5, label="median, ILS")
ax.plot(x[~censored], 10 ** y[~censored], "o", color="black", markersize=4, label="failed")
ax.plot(x[censored], 10 ** y[censored], "^", color="C1", mfc="none", label="still running")
ax.plot([x_130, x_130], median.iloc[0][["lower", "upper"]], "_-", color="C0", markersize=10)
ax.set_xticks(places, celsius)
ax.set(yscale="log", xlabel="Temperature (°C, on a reciprocal absolute scale)", ylabel="Life (hours)")
ax.legend()
chapter.figure(fig, "arrhenius", "The Arrhenius plot, extrapolated to the working temperature.")

# %% [markdown]
# The interval spans a factor of about four, and it covers only sampling error. It takes on trust that the
# line stays straight for 40 °C beyond the coolest failure, and that the scatter is lognormal. Exercise 3.4
# shows what that trust is worth.
#
# <!-- slide: Extrapolation is uncertain even if the model is right
# @figure arrhenius
# -->
#
# ## Exercises
#
# ### Exercise 3.1: a fixed point has zero score
#
# *Derivation, medium.* In the observed log-likelihood a failure contributes $\log \phi(z_i) - \log \sigma$,
# and a censored unit $\log(1 - \Phi(z_i))$. Show that in both cases the derivative with respect to $\mu_i$ is
# $(\bar y_i - \mu_i)/\sigma^2$. Conclude that at a fixed point of EM the derivatives in $\beta_0$ and
# $\beta_1$ vanish. Does the same hold for ILS?
#
# <details><summary>Hint</summary>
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

# %% [markdown]
# ### Exercise 3.2: below a detection limit
#
# *Coding, medium.* An instrument reports only "below the limit" for small values. Write one EM step for
# $\theta = (\mu, \sigma)$ of a normal sample `y`, where `below` marks the entries that are upper limits. Use
# the exact M-step, with $\sigma$ measured round the new mean. On the simulated sample it should end near
# $\mu = 1$ and $\sigma = 2$.
#
# <details><summary>Hint</summary>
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
    hazard = norm.pdf(z) / norm.sf(z)
    mean = np.where(below, mu - sigma * hazard, y)
    variance = np.where(below, sigma**2 * (1 + z * hazard - hazard**2), 0)
    return mean.mean(), np.sqrt(mean.var() + variance.mean())
    ### END SOLUTION


if check("3.2", left_censored_step):
    readings = np.random.default_rng(seed).normal(1, 2, 2000)
    print(
        ll.iterate(
            lambda theta: left_censored_step(theta, np.maximum(readings, 0.5), readings < 0.5),
            [0, 1],
            names=["μ", "σ"],
            tol=tol,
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
# *Coding, easy.* Warranties depend on the **B10 life**, the age by which 10% have failed. Write the standard
# error of its logarithm at `x`, given the covariance matrix `cov` of $(\beta_0, \beta_1, \sigma)$. Answer in
# the units of `cov`, without changing base, and use `norm.ppf`. The cell compares your interval at 130 °C
# with the library's.
#
# <details><summary>Hint</summary>
#
# The log B10 life is $\beta_0 + \beta_1 x + \sigma \Phi^{-1}(0.1)$, a linear combination of the three
# estimates.
#
# </details>


# %%
def b10_standard_error(x, cov):
    ### BEGIN SOLUTION
    weights = np.array([1, x, norm.ppf(0.1)])
    return np.sqrt(weights @ cov @ weights)
    ### END SOLUTION


if check("3.3", b10_standard_error):
    b10 = mle.quantile(0.1, at={"x": x_130}).iloc[0]
    reach = np.exp(norm.ppf(0.975) * b10_standard_error(x_130, mle.cov.to_numpy()))
    print(
        f"yours {b10['estimate'] / reach:,.0f} to {b10['estimate'] * reach:,.0f}; the library's {b10['lower']:,.0f} to {b10['upper']:,.0f} hours"
    )

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The variance of $w^\top \hat\theta$ is $w^\top C w$, for the covariance matrix $C$. The
# covariances cannot be skipped: the estimates of $\beta_0$ and $\beta_1$ are almost perfectly anticorrelated,
# and most of their separate variances cancel.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 3.4: how much rests on the model?
#
# *Investigation, medium.* Estimate the median life at 130 °C under a Weibull model, and under a lognormal
# model with an added term in $x^2$. Compare the log-likelihoods too. Do the data choose between the models?
# Do the answers agree?
#
# <details><summary>Hint</summary>
#
# `ll.fit(data, "weibull", ["x"])`. For the curve, build new `Lifetimes` with the covariates `x` and `x2`, and
# give both in `at`.
#
# </details>

# %%
### BEGIN SOLUTION
both = ll.Lifetimes(motorettes.time, motorettes.event, covariates={"x": x, "x2": x**2})
for family, at in (
    ("lognormal", {"x": x_130}),
    ("weibull", {"x": x_130}),
    ("lognormal", {"x": x_130, "x2": x_130**2}),
):
    model = ll.fit(both, family, list(at))
    life, lower, upper = model.quantile(0.5, at=at, method="profile").iloc[0].round(-3)
    print(
        f"{family:9} {' + '.join(at):6}  log-likelihood {model.loglik:.2f}, median {life:,.0f} ({lower:,.0f} to {upper:,.0f}) hours"
    )
### END SOLUTION

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The Weibull fits somewhat better, and gives a similar median with a narrower interval. The
# curve also fits better, by more than $1.96^2/2$, which a useless parameter exceeds only one time in twenty.
# Yet it multiplies the median about tenfold and makes the interval enormous. The tidy interval of the chapter
# owes more to the Arrhenius law than to these 40 motorettes.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ## Summary
#
# - The E-step takes the expectation of the log-likelihood, not merely of the missing data.
# - For the normal, that adds the conditional variances to $\sigma^2$. Without them we have ILS.
# - EM's limit is the MLE. ILS is quicker, but increasingly biased as censoring grows.
# - With few failures, prefer a profile interval, and remember that it assumes the model.
#
# <!-- slide: What to remember
# - Take the expectation of the log-likelihood, not just of the data.
# - EM is ILS plus the conditional variances.
# - EM's limit is the MLE, so it has the MLE's bias and no more.
# - With few failures, use a profile interval.
# -->
#
# ## References
#
# - Aitkin, M. (1981). A note on the regression analysis of censored data. *Technometrics* 23, 161–163.
# - Qu, C. (2016). *Iterative least squares and EM algorithm approaches to right censored linear regression*.
#   Project report.
# - Schmee, J. and Hahn, G. J. (1979). A simple method for regression analysis with censored data.
#   *Technometrics* 21, 417–432.
