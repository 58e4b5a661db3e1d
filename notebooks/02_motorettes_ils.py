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
# # 02 · Motorettes: iterative least squares
#
# Motor insulation should last for years at its working temperature of 130 °C, and nobody can wait that long.
# So engineers run small test motors, *motorettes*, much hotter, and extrapolate. Even then, many are still
# running when the test ends. How do we fit a line through points that are only lower bounds?
#
# **Time:** 40 minutes. After this chapter you can
#
# - find the mean of a normal variable that is known to exceed a limit;
# - carry out iterative least squares (ILS), by hand and in code;
# - track down why two reports of one calculation disagree;
# - explain why residual plots of imputed data look better than they should.
#
# We follow two reports, Qu (2016) and Jacob and others (2019), which both apply the method of Schmee and Hahn
# (1979).

# %% tags=["parameters"]
seed = 1
tol = 1e-6  # the reports' stopping rule
output_dir = "../build"
data_dir = "../data"

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
from scipy.stats import norm

import latentlife as ll
from latentlife.course import Chapter, check

chapter = Chapter("02", output_dir, data_dir)
rng = np.random.default_rng(seed)

# %% [markdown]
# ## The problem
#
# Crawford (1970) tested ten motorettes at each of four temperatures.

# %%
motorettes = ll.read_lifetimes(f"{data_dir}/motorettes.csv")
units = motorettes.covariates.assign(hours=motorettes.time, failed=motorettes.event)
groups = units.groupby("celsius").agg(
    units=("hours", "size"), failed=("failed", "sum"), stopped=("hours", "max")
)
chapter.table(groups.rename(columns={"stopped": "test stopped (h)"}), "data", "The motorette test.", 0)

# %% [markdown]
# Nothing at all failed at 150 °C, the temperature nearest to the one we care about.
#
# Chemical ageing follows the **Arrhenius law**: log life is linear in the reciprocal of the absolute
# temperature. With normal scatter, the model for a unit's log life $Y$ is
#
# $$Y = \beta_0 + \beta_1 x + \sigma \varepsilon, \qquad x = \frac{1000}{\text{°C} + 273.2}, \qquad \varepsilon \sim N(0, 1).$$
#
# The reports take logarithms to base 10, so chapters 02 and 03 do too. We write $y$ for the log of the hours
# recorded: a failure time for some units, and a censoring time, with $Y > y$, for the others.

# %%
x, y, censored = units["x"].to_numpy(), np.log10(motorettes.time), motorettes.event == 0
n, X = len(y), np.column_stack([np.ones(len(y)), x])
x_of = units.groupby("celsius")["x"].first()


def draw_data(ax):
    spread = np.tile(np.linspace(-0.012, 0.012, 10), 4)  # so that tied units show
    ax.plot((x + spread)[~censored], y[~censored], "o", color="black", markersize=4, label="failed")
    ax.plot((x + spread)[censored], y[censored], "^", color="C1", mfc="none", label="still running")
    ax.set_xticks(x_of, [f"{value:.2f}\n{celsius:.0f} °C" for celsius, value in x_of.items()])
    ax.set(xlabel="x = 1000 / absolute temperature (1/K)", ylabel="log₁₀ hours")


fig, ax = plt.subplots()
draw_data(ax)
ax.legend()
chapter.figure(
    fig,
    "data",
    "The motorettes, spread slightly sideways. Each triangle's true life lies somewhere above it.",
)

# %% [markdown]
# <!-- slide: More than half of the points are only lower bounds
# @figure data
# -->
# <!-- slide: Log life is linear in reciprocal temperature
# $$Y = \beta_0 + \beta_1 x + \sigma \varepsilon, \qquad x = \frac{1000}{\text{°C} + 273.2}$$
#
# - $Y$ is the base-10 logarithm of the life in hours.
# - Test hot, then extrapolate to 130 °C.
# -->
#
# ## Where is a censored point likely to be?
#
# A line through the points as they stand is too low, because every triangle belongs higher up. How much
# higher? Let a unit's log life be normal with mean $\mu = \beta_0 + \beta_1 x$, and censored at $y$.
# Standardise the limit to $z = (y - \mu)/\sigma$. The standard normal density $\phi$ satisfies
# $\phi'(w) = -w \phi(w)$, so $\int_z^\infty w \phi(w) \, dw = \phi(z)$. Dividing by the probability
# $1 - \Phi(z)$ of being up there gives
#
# $$E[Y \mid Y > y] = \mu + \sigma H(z), \qquad H(z) = \frac{\phi(z)}{1 - \Phi(z)}.$$
#
# $H$ is the hazard of the standard normal. Far in the tail its top and bottom both round to zero, so we
# divide in logs.


# %%
def H(z):
    return np.exp(norm.logpdf(z) - norm.logsf(z))


def draw_tail(share_censored=0.3):
    grid, z = np.linspace(-3.5, 3.5, 400), norm.isf(share_censored)
    fig, ax = plt.subplots(figsize=(6.3, 2.7))
    ax.plot(grid, norm.pdf(grid))
    ax.fill_between(grid, norm.pdf(grid), where=grid > z, alpha=0.3)
    ax.axvline(z, color="C1", ls="--", label=f"limit z = {z:.2f}")
    ax.axvline(H(z), color="black", label=f"mean H(z) = {H(z):.2f}")
    ax.set(xlabel="Standardised log life", ylabel="Density", ylim=(0, None))
    ax.legend(loc="upper left")
    return fig


chapter.figure(
    draw_tail(), "tail_mean", "A censored unit is imputed at the balance point of the shaded tail."
)
print(f"H(0.5) = {H(0.5):.6f}; by numerical integration {norm.expect(lb=0.5, conditional=True):.6f}")

# %%
chapter.slider(draw_tail, share_censored=(0.05, 0.95, 0.05))

# %% [markdown]
# When only a thin tail is censored, the imputed value lies just beyond the limit. When nearly all is, it is
# close to $\mu$: the model then supplies the value, and the data hardly do.
#
# <!-- slide: Impute the mean of the tail
# $$E[Y \mid Y > y] = \mu + \sigma H(z), \qquad H(z) = \frac{\phi(z)}{1 - \Phi(z)}$$
# @figure tail_mean
# -->
#
# ## One iteration by hand
#
# To impute we need a line, and to fit a line we need to impute. ILS breaks the circle by starting somewhere.
#
# **Iteration 0.** Pretend that the censoring times are failures, and fit by least squares. As usual,
# $\sigma^2$ is the sum of squared residuals over $n - 2$. We collect the parameters as
# $\theta = (\beta_0, \beta_1, \sigma)$.


# %%
def least_squares(values):
    beta = np.linalg.lstsq(X, values)[0]
    return np.append(beta, np.sqrt(np.sum((values - X @ beta) ** 2) / (n - 2)))


start = least_squares(y)
print("β0 = {:.6f}, β1 = {:.6f}, σ = {:.6f}".format(*start))

# %% [markdown]
# **Impute.** Take the units still running at 170 °C. Follow along on a calculator if you like.


# %%
def by_hand(beta0, beta1, sigma):
    mu, limit = beta0 + beta1 * x_of[170], np.log10(groups.loc[170, "stopped"])
    z = (limit - mu) / sigma
    return {
        "x": x_of[170],
        "μ": mu,
        "c": limit,
        "σ": sigma,
        "z": z,
        "imputed hours": 10 ** (mu + sigma * H(z)),
    }


hand = by_hand(*start)
print(f"the line predicts  μ = {start[0]:.4f} + {start[1]:.4f} × {hand['x']:.4f} = {hand['μ']:.4f}")
print(f"the limit is       z = ({hand['c']:.4f} − {hand['μ']:.4f}) / {hand['σ']:.4f} = {hand['z']:.4f}")
print(
    f"so we impute   μ + σH = {hand['μ']:.4f} + {hand['σ']:.4f} × {H(hand['z']):.4f} = {np.log10(hand['imputed hours']):.4f}"
)
print(f"which is {hand['imputed hours']:.0f} hours, for units stopped at {groups.loc[170, 'stopped']:.0f}")

# %% [markdown]
# **Iteration 1.** Do the same at the other temperatures, and fit again. That is the whole algorithm.


# %%
def impute(theta):
    mu, sigma = X @ theta[:2], theta[2]
    return np.where(censored, mu + sigma * H((y - mu) / sigma), y)


def ils_step(theta):
    return least_squares(impute(theta))


print("β0 = {:.6f}, β1 = {:.6f}, σ = {:.6f}".format(*ils_step(start)))

# %% [markdown]
# The line has steepened and $\sigma$ has grown. So the imputed values should be higher still, and we go round
# again until nothing moves.
#
# <!-- slide: ILS: impute, refit, repeat
# @code impute
# @code ils_step
# -->
#
# The library works in natural logarithms. This is the one place where we convert: every parameter is divided
# by $\log 10$.


# %%
def to_base_10(params):
    return params / np.log(10)


ils = ll.iterate(ils_step, start, names=["β0", "β1", "σ"], tol=1e-8)
library = to_base_10(ll.fit(motorettes, "lognormal", covariates=["x"], method="ils").params)
assert np.allclose(ils.final, library)
print("our step:    β0 = {:.5f}, β1 = {:.5f}, σ = {:.6f}".format(*ils.final))
print("the library: β0 = {:.5f}, β1 = {:.5f}, σ = {:.6f}".format(*library))

# %% [markdown]
# ## Results
#
# Here are the first, second and final lines, and what happens to the imputed lives.

# %%
fig, ax = plt.subplots(figsize=(6.3, 3.7))
draw_data(ax)
ends = np.array([2.0, 2.4])
for name, theta, style, colour in (
    ("first", start, ":", "C3"),
    ("second", ils.path[1], "--", "C2"),
    ("final", ils.final, "-", "C0"),
):
    ax.plot(ends, theta[0] + theta[1] * ends, style, color=colour, label=f"{name} line")
ax.plot(x[censored], impute(ils.final)[censored], "D", color="C0", mec="black", label="final imputed life")
ax.legend(ncols=2)
chapter.figure(fig, "lines", "The line rises most where most is censored.")


# %%
def iteration_table(path):
    """Each iterate, with the log life that it imputes at each temperature."""
    last_units = units.groupby("celsius").tail(1).index  # the last unit of each group is censored
    columns = [f"{celsius:.0f} °C" for celsius in groups.index] + ["β0", "β1", "σ"]
    return pd.DataFrame(
        [[*impute(theta)[last_units], *theta] for theta in path], columns=columns
    ).rename_axis("iteration")


ours = iteration_table(ils.path)
imputed_hours = 10 ** ours.iloc[:, :4]

# %%
fig, ax = plt.subplots()
for name, stopped in zip(imputed_hours, groups["stopped"]):
    ax.plot(imputed_hours[name].iloc[:13] / stopped, "o-", label=name)
ax.set(xlabel="Iteration", ylabel="Imputed life / censoring time")
fig.legend(loc="outside upper center", ncols=4)
chapter.figure(
    fig, "imputed_lives", "The imputed lives at each temperature settle within about ten iterations."
)
chapter.table(
    imputed_hours.iloc[[0, 1, -1]].set_axis(["first", "second", "final"]),
    "imputed_hours",
    "Imputed lives in hours.",
    0,
)

# %% [markdown]
# At 150 °C the final imputed life is nearly double the time on test. No failure there restrains it.
#
# <!-- slide: The line rises most where most is censored
# @figure lines
# -->
# <!-- slide: The imputed lives settle quickly
# @figure imputed_lives
# -->
#
# ## Two reports, two answers
#
# The 2019 report prints every iteration, to four digits.

# %%
chapter.compare("ls-vs-em-2019", "iterations", ours, "The 2019 report's iteration table.")

# %% [markdown]
# Every number is reproduced. Qu's table agrees at iteration 0, and then drifts a little.

# %%
printed = chapter.published("qu-2016", "Table 1")
sigmas = pd.DataFrame(
    {"σ in Qu's table": printed["σ"].to_numpy(), "our σ": ours["σ"][printed.index.astype(int)]}
)
chapter.table(sigmas.rename_axis("iteration"), "drift", "A small, steady disagreement.", 4)

# %% [markdown]
# It is too large for rounding, and it begins with the first refit, although the values imputed for that refit
# agree. So we read that part of Qu's code. It builds the completed data in hours, as the failure times plus
# $10^w$, where $w$ holds the imputed log lives and is set to zero for the units that failed. But $10^0$ is 1,
# not 0. **Every failure gains an hour.**
#
# A diagnosis is only a guess until it reproduces the symptom, so we add the hour ourselves.


# %%
def with_extra_hour(theta):
    return np.where(censored, impute(theta), np.log10(10**y + 1))


qu_path = ll.iterate(lambda theta: least_squares(with_extra_hour(theta)), start, tol=1e-8).path
qu = iteration_table(qu_path)
# Qu's printed first regression also had the imputed lives in whole hours; its later ones did not.
whole_hours = np.where(censored, np.log10(np.round(10 ** impute(start))), with_extra_hour(start))
qu.loc[1, ["β0", "β1", "σ"]] = least_squares(whole_hours)
hour = (
    "Qu's code adds an hour to every failure; its first regression and final lives also use rounded inputs."
)
chapter.compare("qu-2016", "Table 1", ours, "Qu's iteration table.", explained=(hour, qu))

last = {"Qu's table": printed.loc["20"], "with the extra hour": qu.loc[20], "without": ours.loc[20]}
chapter.table(pd.DataFrame(last).T, "extra_hour", "Iteration 20. Qu prints β0 and β1 to three decimals.", 6)

# %% [markdown]
# With the extra hour, Qu's digits appear. (The two coefficients of iteration 1 needed one more guess, noted
# in the code.) The slip changes no engineering decision, but without finding it we could not have said which
# report to trust.
#
# <!-- slide: Two reports disagree because ten to the zero is one
# Qu's code adds $10^0$ hours to every failure. Doing the same gives its digits.
# @table extra_hour
# -->
#
# The appendix checks the reports' remaining numbers.
#
# ## Residuals that flatter
#
# Qu checks the model with residual plots and normal QQ plots, at the start and at the end. A QQ plot sets the
# ordered residuals against the values that a normal sample would be expected to have; a straight line means a
# good fit.

# %%
fig, axes = plt.subplots(2, 2, figsize=(6.3, 4.6), sharey=True)
for (left, right), name, values in zip(axes, ["Start", "End"], [y, impute(ils.final)]):
    fitted = X @ least_squares(values)[:2]
    residual = values - fitted
    expected = norm.ppf((stats.rankdata(residual.round(9), "ordinal") - 0.5) / n)
    for ax, across in (left, fitted), (right, expected):
        ax.plot(across[~censored], residual[~censored], "o", color="black", markersize=4, label="failed")
        ax.plot(
            across[censored], residual[censored], "^", color="C1", mfc="none", label="censored or imputed"
        )
    left.axhline(0, color="0.6", lw=1)
    right.axline((0, 0), slope=least_squares(values)[2], color="0.6", lw=1)
    left.set(title=f"{name}: residuals", xlabel="Fitted log₁₀ hours", ylabel="Residual (log₁₀ hours)")
    right.set(title=f"{name}: QQ plot", xlabel="Normal quantile")
    print(
        f"{name}: root mean square residual {np.sqrt(np.mean(residual[~censored] ** 2)):.3f} for failures, {np.sqrt(np.mean(residual[censored] ** 2)):.3f} for the rest"
    )
fig.legend(*left.get_legend_handles_labels(), loc="outside upper center", ncols=2)
chapter.figure(
    fig,
    "residuals",
    "Residuals before and after imputation. Tied triangles lie on top of one another at the left.",
)

# %% [markdown]
# Do not take comfort from the triangles. An imputed point was *computed from the line*, so it cannot be an
# outlier and cannot contradict the model. All the censored units at one temperature get the very same value,
# which makes the flat runs in the QQ plot, and the ten at 150 °C sit almost on the line. Real lifetimes would
# scatter round those values. Only the dots are evidence, and they show two early failures at 190 °C that the
# normal model finds surprising.
#
# The lost scatter also harms the fit itself. ILS computes $\sigma$ from these same residuals, so its $\sigma$
# is too small. The next chapter puts the scatter back, and divides by $n$ in place of $n - 2$. That turns ILS
# into EM.
#
# <!-- slide: Imputed points cannot disagree with the line
# @figure residuals
# -->
#
# ## Exercises
#
# ### Exercise 2.1: the imputed value is always beyond the limit
#
# *Derivation, medium.* Show that $H'(z) = H(z)(H(z) - z)$. Explain why $H(z) > z$, and conclude that a later
# censoring time always gives a later imputed life.
#
# <details><summary>Hint</summary>
#
# Use the quotient rule with $\phi'(z) = -z \phi(z)$. For the inequality, recall what $H(z)$ is the mean of.
#
# </details>

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** By the quotient rule,
#
# $$H'(z) = \frac{-z \phi(z)}{1 - \Phi(z)} + \frac{\phi(z)^2}{(1 - \Phi(z))^2} = H(z)(H(z) - z).$$
#
# $H(z)$ is the mean of a variable that always exceeds $z$, so $H(z) > z$. It is also positive, so $H' > 0$,
# and $\mu + \sigma H((y - \mu)/\sigma)$ increases with $y$.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 2.2: failures between inspections
#
# *Coding, medium.* The tied failure times suggest that the motorettes were only inspected now and then. Write
# the mean of a normal variable known to lie between `low` and `high`, for arrays; `high` may be infinite. The
# cell runs ILS as if each failure were known only to within 15%, which should hardly move the line.
#
# <details><summary>Hint</summary>
#
# Standardise the limits to $a$ and $b$, and repeat the chapter's integral from $a$ to $b$.
#
# </details>


# %%
def mean_between(mu, sigma, low, high):
    ### BEGIN SOLUTION
    a, b = (low - mu) / sigma, (high - mu) / sigma
    return mu + sigma * (norm.pdf(a) - norm.pdf(b)) / (norm.cdf(b) - norm.cdf(a))
    ### END SOLUTION


if check("2.2", mean_between):
    low, high = np.where(censored, y, y + np.log10(0.85)), np.where(censored, np.inf, y + np.log10(1.15))
    print(
        ll.iterate(
            lambda theta: least_squares(mean_between(X @ theta[:2], theta[2], low, high)),
            start,
            names=ils.names,
            tol=tol,
        )
    )

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** $\int_a^b w \phi(w) \, dw = \phi(a) - \phi(b)$, and the window has probability
# $\Phi(b) - \Phi(a)$. With $b = \infty$ this is $H(a)$ again. The windows are narrow beside $\sigma$, so
# little changes.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 2.3: put the scatter back
#
# *Coding, medium.* Impute a random value in place of the mean. Write the function that turns `u` in $(0, 1)$
# into a normal value known to exceed a log censoring time `c`, increasing in `u`. The cell iterates with
# fresh random numbers and averages the iterates. You should find a clearly larger $\sigma$ than ILS did.
#
# <details><summary>Hint</summary>
#
# The value $w$ that you want has $P(Y > w) = (1 - u) P(Y > c)$. `norm.isf` inverts `norm.sf`.
#
# </details>


# %%
def draw_beyond(mu, sigma, c, u):
    ### BEGIN SOLUTION
    return mu + sigma * norm.isf((1 - u) * norm.sf((c - mu) / sigma))
    ### END SOLUTION


def random_step(theta):
    return least_squares(np.where(censored, draw_beyond(X @ theta[:2], theta[2], y, rng.random(n)), y))


if check("2.3", draw_beyond):
    chain = ll.iterate(random_step, start, names=ils.names, max_iter=1000, stop=lambda old, new: False)
    print(chain.trace.iloc[100:].mean().round(2).to_string())

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The drawn values scatter as real lifetimes would, so $\sigma$ is no longer shrunk. This is
# *stochastic EM*, or MCEM with one draw, apart from the divisor $n - 2$. Its average lies near the MLE of the
# next chapter.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 2.4: what do ten survivors tell us?
#
# *Investigation, easy.* No unit failed at 150 °C. Does that group matter? Fit ILS with and without it, and
# compare the median life at 130 °C.
#
# <details><summary>Hint</summary>
#
# Build a new `ll.Lifetimes(time, event, covariates={"x": ...})` from the rows you keep. The median life is
# $10^\mu$.
#
# </details>

# %%
### BEGIN SOLUTION
for name, keep in ("all groups", units["celsius"] > 0), ("without 150 °C", units["celsius"] > 150):
    part = ll.Lifetimes(motorettes.time[keep], motorettes.event[keep], covariates={"x": x[keep]})
    beta0, beta1, _ = to_base_10(ll.fit(part, "lognormal", ["x"], method="ils").params)
    print(f"{name}: {10 ** (beta0 + beta1 * 1000 / 403.2):,.0f} hours")
### END SOLUTION

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** It matters. The hotter groups alone predict that some units should have failed at 150 °C. None
# did, and that raises the estimate. A group without failures is still data, and here it is the data nearest
# to the point of interest.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ## Summary
#
# - A normal value censored at $y$ has conditional mean $\mu + \sigma H(z)$.
# - ILS alternates that imputation with ordinary least squares.
# - To explain a discrepancy, reproduce it. The two reports differ by one stray hour.
# - Imputed points lack scatter. They flatter residual plots and make $\sigma$ too small.
#
# <!-- slide: What to remember
# - ILS alternates imputation and least squares.
# - To explain a discrepancy, reproduce it.
# - Imputed points lack scatter, so $\sigma$ comes out too small.
# -->
#
# ## References
#
# - Crawford, D. E. (1970). Analysis of incomplete life test data on motorettes. *Insulation/Circuits* 16(10),
#   43–48.
# - Jacob, Robin, Ryan and Shen (2019). *LS v.s. EM*. STAT 661 project report.
# - Qu, C. (2016). *Iterative least squares and EM algorithm approaches to right censored linear regression*.
#   Project report.
# - Schmee, J. and Hahn, G. J. (1979). A simple method for regression analysis with censored data.
#   *Technometrics* 21, 417–432.

# %% [markdown]
# ## Appendix: the reports' remaining numbers
#
# This is bookkeeping, and not part of the lesson.


# %%
def regression_summary(values):
    line, theta = stats.linregress(x, values), least_squares(values)
    t0, t1, r2 = line.intercept / line.intercept_stderr, line.slope / line.stderr, line.rvalue**2
    quartiles = np.quantile(values - X @ theta[:2], [0, 0.25, 0.5, 0.75, 1])
    numbers = [
        *theta[:2],
        line.intercept_stderr,
        line.stderr,
        t0,
        t1,
        2 * stats.t.sf(abs(t0), n - 2),
        theta[2],
        r2,
    ]
    numbers += [1 - (1 - r2) * (n - 1) / (n - 2), t1**2, *quartiles]
    return pd.Series(numbers, chapter.published("qu-2016", "regression summaries").index)


def other_results(table, completed):
    change = table.iloc[:, :4].diff().abs().max(axis=1)
    return {
        "ILS log": table,
        "final lives": 10 ** table.loc[[20]].round(6).set_axis(["hours"]),
        "ILS iterations": pd.DataFrame({"count": {"iterates": (change < tol).idxmax() + 1}}),
        "regression summaries": pd.DataFrame(
            {"iteration 0": regression_summary(y), "iteration 1": regression_summary(completed)}
        ),
    }


correct, repeated = other_results(ours, impute(start)), other_results(qu, whole_hours)
for table in correct:
    chapter.compare("qu-2016", table, correct[table], f"Qu's {table}.", explained=(hour, repeated[table]))

# %%
text = chapter.published("ls-vs-em-2019", "text")
chapter.compare(
    "ls-vs-em-2019",
    "text",
    ours,
    "The iterates quoted in the 2019 report's text.",
    note="The report's text differs slightly from its own table; the cause is not known.",
)
from_text = by_hand(text.loc["0", "β0"], text.loc["0", "β1"], start[2])
chapter.compare(
    "ls-vs-em-2019",
    "worked step",
    pd.DataFrame({"value": hand}),
    "Its step by hand; c is its name for the log censoring time.",
    explained=(
        "It follows from the start that the report's text gives, which differs slightly from its table's.",
        pd.DataFrame({"value": from_text}),
    ),
)

# %% [markdown]
# Two puzzles remain. Qu's log ends two iterations before its own stopping rule is met. And the 2019 report's
# *text* quotes iterates that differ from ours in the fourth decimal or so, although its *table* agrees with
# us. We have not found the causes, so these numbers are marked as unexplained.
