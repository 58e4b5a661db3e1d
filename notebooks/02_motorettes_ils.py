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
# So engineers make an <dfn>accelerated life test</dfn>: they run small test motors, *motorettes*, much
# hotter, and extrapolate. Even then, many are still running when the test ends. How do we fit a line through
# points that are only lower bounds?
#
# **Time:** one sitting of 50 to 60 minutes. The exercises take about an hour and a half more.
#
# **Needs:** chapter 00, with its refreshers on conditional means, least squares and simulation; the normal
# distribution. Chapter 01 helps, but is not required.
#
# After this chapter you can
#
# - find the mean of a normal variable that is known to exceed a limit;
# - carry out iterative least squares (ILS), by hand and in code;
# - track down why two reports of one calculation disagree;
# - read a residual plot of imputed data, and say why ILS underestimates the scatter.
#
# We follow two reports, Qu (2016) and Jacob and others (2019), which both apply the method of Schmee and Hahn
# (1979).

# %% [markdown] tags=["setup"]
# *To run this notebook* you need the `latentlife` package and the course's `data` folder. If you have only
# this file, get the project, and run `pip install .` in it and then `latentlife new my-course --student`.
# Move this file to `my-course/notebooks`, and start `jupyter lab` in `my-course`.

# %% tags=["parameters"]
seed = 1
tol = 1e-6  # the reports' stopping rule
output_dir = "../build"
data_dir = "../data"

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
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
# Nothing at all failed at 150 °C, the temperature nearest to the one we care about. We treat each
# temperature's stopping time as fixed in advance, which is Type I censoring.
#
# Chemical ageing follows the <dfn>Arrhenius law</dfn>: log life is linear in the reciprocal of the absolute
# temperature. With normal scatter, the model for a unit's log life $Y$ is
#
# $$Y = \beta_0 + \beta_1 x + \sigma \varepsilon, \qquad x = \frac{1000}{\text{°C} + 273.2}, \qquad \varepsilon \sim N(0, 1).$$
#
# The reports take logarithms to base 10, so chapters 02 and 03 do too. We write $y$ for the log of the hours
# recorded: a failure time for some units, and a censoring time, with $Y > y$, for the others.
#
# <!-- slide: Recap: censoring, and the normal distribution
# - A **right-censored** unit is known only to outlive its time on test.
# - $\phi$ and $\Phi$ are the standard normal density and distribution function.
# - A conditional mean is an integral over a window, divided by its probability. For a standard normal $W$:
#
# $$E[W \mid W > z] = \frac{\int_z^\infty w \phi(w) \, dw}{1 - \Phi(z)}$$
#
# - Least squares fits a line $\mu = \beta_0 + \beta_1 x$ to $n$ points, with scatter $\sigma$.
# @notes 2
# Ask what least squares needs that a censored unit cannot give: a value.
# -->
# <!-- slide: How long will insulation last at 130 °C?
# Nobody can wait for years. So test it hot, and extrapolate.
# @table data
# @notes 2
# Motorettes are small test motors. Read across the first row: nothing failed at the temperature nearest to
# the one that matters. Ask whether that row is of any use; exercise 2.4 settles it.
# -->
# <!-- slide: Log life is linear in reciprocal temperature
# $$Y = \beta_0 + \beta_1 x + \sigma \varepsilon, \qquad x = \frac{1000}{\text{°C} + 273.2}$$
#
# - $Y$ is the base-10 logarithm of the life in hours.
# - $\varepsilon$ is standard normal.
# - We record $y$. For a unit still running, $Y > y$.
# @notes 2
# This is the Arrhenius law of chemical ageing. Cooler is to the right. Warn them that these two chapters use
# base 10, as the reports do, while the library uses natural logarithms.
# -->

# %%
x = units["x"].to_numpy()
y = np.log10(motorettes.time)
censored = motorettes.event == 0
x_of = units.groupby("celsius")["x"].first()  # the x of each temperature


# %% jupyter={"source_hidden": true}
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
# A line through the points as they stand is too low, because every triangle belongs higher up. How much
# higher?
#
# ## Where is a censored point likely to be?
#
# Let a unit's log life be normal with mean $\mu = \beta_0 + \beta_1 x$, and censored at $y$. Then its noise
# $\varepsilon$ exceeds $z = (y - \mu)/\sigma$. The standard normal density $\phi$ satisfies
# $\phi'(w) = -w \phi(w)$, so $\int_z^\infty w \phi(w) \, dw = \phi(z)$. Dividing by the probability
# $1 - \Phi(z)$ of being up there gives the mean of the noise, and so
#
# $$E[Y \mid Y > y] = \mu + \sigma H(z), \qquad H(z) = \frac{\phi(z)}{1 - \Phi(z)}.$$
#
# $H$ is the hazard of the standard normal. Its reciprocal is the <dfn>Mills ratio</dfn>, so economists know
# $H$ as the *inverse Mills ratio*, and this model as <dfn>tobit regression</dfn>. Far in the tail the top and
# bottom of $H$ both round to zero, so we divide in logs.
#
# <!-- slide: More than half of the points are only lower bounds
# @figure data
# @notes 2
# Point at a row of triangles: each true life is somewhere above. The points are spread sideways only so that
# ties show.
# -->
# <!-- slide: Question: what is wrong with the two easy fits?
# **A.** Treat the triangles as failures.
#
# **B.** Leave the triangles out.
# @pause
# Both lines are too low. A shortens the longest lives, and B removes them.
# @notes 2
# Go back to the figure, and have someone trace each line in the air. Then ask where they would put a triangle
# if they had to guess.
# -->
# <!-- slide: Where is a censored point likely to be?
# $Y > y$ means that $\varepsilon > z = (y - \mu)/\sigma$.
#
# $$E[\varepsilon \mid \varepsilon > z] = \frac{\int_z^\infty w \phi(w) \, dw}{1 - \Phi(z)}$$
# @pause
# Since $\phi'(w) = -w \phi(w)$,
#
# $$\int_z^\infty w \phi(w) \, dw = \phi(z)$$
# @notes 3
# A conditional mean is an integral over the window, divided by the window's probability. Let them
# differentiate the normal density themselves.
# -->
# <!-- slide: Impute the mean of the tail
# $$E[\varepsilon \mid \varepsilon > z] = H(z) = \frac{\phi(z)}{1 - \Phi(z)}$$
# @pause
# $$E[Y \mid Y > y] = \mu + \sigma H(z)$$
# @pause
# $H$ is the normal hazard, or **inverse Mills ratio**.
# @code H 2
# @notes 2
# H returns in the next two chapters. We divide in logs because far in the tail both parts round to zero.
# -->


# %%
def H(z):
    return np.exp(norm.logpdf(z) - norm.logsf(z))


print(f"H(0.5) = {H(0.5):.6f}; by numerical integration {norm.expect(lb=0.5, conditional=True):.6f}")

# %% [markdown]
# The formula holds. In a picture, $H(z)$ is the point at which the tail would balance.


# %% jupyter={"source_hidden": true}
def draw_tail(z):
    grid = np.linspace(-3.5, 3.5, 400)
    fig, ax = plt.subplots(figsize=(6.3, 2.7))
    ax.plot(grid, norm.pdf(grid))
    ax.fill_between(grid, norm.pdf(grid), where=grid > z, alpha=0.3)
    ax.axvline(z, color="C1", ls="--", label=f"limit z = {z:.2f}")
    ax.axvline(H(z), color="black", label=f"mean H(z) = {H(z):.2f}")
    ax.set(xlabel="Standardised log life", ylabel="Density", ylim=(0, None))
    ax.legend(loc="upper left")
    return fig


chapter.figure(
    draw_tail(0.5), "tail_mean", "A censored unit is imputed at the balance point of the shaded tail."
)

# %%
limits = np.array([-3.0, -1, 0, 1, 3])
tails = pd.DataFrame({"share beyond": norm.sf(limits), "H(z)": H(limits)}, pd.Index(limits, name="z"))
chapter.table(tails, "tails", "The mean of the tail, for limits from far below the line to far above it.")

# %% [markdown]
# When the limit is far below the line, nearly all of the distribution is beyond it, and $H$ is nearly 0: the
# model supplies the value, and the data hardly do. When the limit is far above, the imputed value lies just
# beyond it.
#
# ## One iteration by hand
#
# To impute we need a line, and to fit a line we need to impute.
# <dfn title="iterative least squares (ILS)">Iterative least squares</dfn> breaks the circle by starting
# somewhere.
#
# **Iteration 0.** Pretend that the censoring times are failures, and fit by least squares. As usual,
# $\sigma^2$ is the sum of squared residuals over $n - 2$. We collect the parameters as
# $\theta = (\beta_0, \beta_1, \sigma)$.
#
# <!-- slide: The imputed value is the tail's balance point
# @figure tail_mean
# @notes 2
# Ask where the black line goes as the dashed one moves far to the left, and far to the right. The next slide
# answers.
# -->
# <!-- slide: Far below the line, a limit tells us nothing
# @table tails
# @notes 2
# In the first row the imputed value is the line itself. In the last it is just beyond the limit. Keep the
# last row in mind for the residual plots.
# -->
# <!-- slide: Iteration 0: start somewhere
# To impute we need a line. To fit a line we need to impute.
# @pause
# So pretend, once, that the censoring times are failures.
# @code least_squares 2 3-4
# @notes 2
# We know that this line is too low. It only has to be a start. Note the divisor n minus 2, which the next
# chapter changes.
# -->


# %%
def least_squares(x, values):
    beta1, beta0 = np.polyfit(x, values, 1)
    residuals = values - (beta0 + beta1 * x)
    sigma = np.sqrt(np.sum(residuals**2) / (len(x) - 2))
    return np.array([beta0, beta1, sigma])


# %%
start = least_squares(x, y)
print("β0 = {:.6f}, β1 = {:.6f}, σ = {:.6f}".format(*start))

# %% [markdown]
# **Impute.** Take the units still running at 170 °C. Follow along on a calculator if you like.

# %%
beta0, beta1, sigma = start
mu = beta0 + beta1 * x_of[170]
limit = np.log10(groups.loc[170, "stopped"])
z = (limit - mu) / sigma
imputed = mu + sigma * H(z)

# %%
working = {"the line, μ": mu, "the limit, y": limit, "z = (y − μ)/σ": z, "H(z)": H(z), "μ + σH(z)": imputed}
chapter.table(pd.DataFrame({"value": working}), "by_hand", "One imputation at 170 °C, in log₁₀ hours.", 4)
print(f"That is {10**imputed:.0f} hours, for units stopped at {10**limit:.0f}.")

# %% [markdown]
# Do the same for every censored unit, and leave the failures as they are.
#
# <!-- slide: One imputation by hand, at 170 °C
# @table by_hand
# @notes 3
# Work down the rows with the room. The limit is already above the line, so the imputed life is only a little
# beyond it. Have someone turn the last row into hours.
# -->


# %%
def impute(theta, x, y, censored):
    beta0, beta1, sigma = theta
    mu = beta0 + beta1 * x
    z = (y - mu) / sigma
    return np.where(censored, mu + sigma * H(z), y)


# %% [markdown]
# **Iteration 1.** Fit again, to the imputed values. That is the whole algorithm.


# %%
def ils_step(theta, x, y, censored):
    return least_squares(x, impute(theta, x, y, censored))


print("β0 = {:.6f}, β1 = {:.6f}, σ = {:.6f}".format(*ils_step(start, x, y, censored)))

# %% [markdown]
# The line has steepened and $\sigma$ has grown. So the imputed values should be higher still, and we go round
# again until nothing moves.
#
# ## The whole run
#
# <!-- slide: ILS: impute, refit, repeat
# @code impute 2-3 4-5
# @code ils_step 2
# @notes 3
# This is the whole algorithm. Point out that y never changes: every round imputes afresh from the original
# censoring times. Exercise 2.6 shows what happens otherwise.
# -->


# %%
def run_ils(x, y, censored):
    start = least_squares(x, y)
    return ll.iterate(lambda theta: ils_step(theta, x, y, censored), start, names=["β0", "β1", "σ"])


# %%
ils = run_ils(x, y, censored)
completed = [impute(theta, x, y, censored) for theta in ils.path]  # the data as each iterate fills them in
ils

# %% [markdown]
# <span class="on-screen">Step through the iterations.</span> The diamonds pull the line up, and the line
# pushes the diamonds up, by less each time.

# %% jupyter={"source_hidden": true}
ends = np.array([2.0, 2.4])


def draw_lift(iteration=0):
    """ILS lifts the line. Each line imputes the diamonds, and the next line is fitted through them."""
    k = int(iteration)
    beta0, beta1, sigma = ils.path[k]
    fig, ax = plt.subplots(figsize=(6.3, 3.7))
    draw_data(ax)
    ax.plot(ends, start[0] + start[1] * ends, ":", color="0.5", label="first line")
    ax.plot(ends, beta0 + beta1 * ends, color="C0", label="current line")
    ax.plot(x[censored], completed[k][censored], "D", color="C0", mec="black", label="imputed life")
    ax.set(title=f"Iteration {k}: slope {beta1:.3f}, σ = {sigma:.4f}", xlim=(1.99, 2.41), ylim=(2.5, 4.35))
    ax.legend(loc="upper left")
    return fig


chapter.slider(draw_lift, iteration=(0, 10, 1))

# %% [markdown]
# The library has ILS too, but it works in natural logarithms. This is the one place where we convert: every
# parameter is divided by $\log 10$.
#
# <!-- slide: The line and the imputed lives lift each other
# @slider draw_lift
# @notes 3
# Before the first move, ask which end of the line will rise more. Then step slowly, and watch the diamond at
# 150 °C and the value of sigma in the title.
# -->


# %%
def to_base_10(params):
    return params / np.log(10)


# %%
library = to_base_10(ll.fit(motorettes, "lognormal", covariates=["x"], method="ils").params)
assert np.allclose(ils.final, library)
print("the library: β0 = {:.5f}, β1 = {:.5f}, σ = {:.6f}".format(*library))

# %% [markdown]
# It agrees with our run. Its code is in [`latentlife.algorithms.ils`](../lib/latentlife/algorithms/ils.py).
# Here are the first, second and final lines together.

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots(figsize=(6.3, 3.7))
draw_data(ax)
for name, k, style, colour in ("first", 0, ":", "C3"), ("second", 1, "--", "C2"), ("final", -1, "-", "C0"):
    ax.plot(ends, ils.path[k, 0] + ils.path[k, 1] * ends, style, color=colour, label=f"{name} line")
ax.plot(x[censored], completed[-1][censored], "D", color="C0", mec="black", label="final imputed life")
ax.legend(ncols=2)
chapter.figure(fig, "lines", "The line rises most at the cool end, where nothing failed.")

# %% [markdown]
# All the censored units at one temperature share one imputed life, so four numbers an iteration tell the
# story.


# %%
def imputed_by_group(theta):
    return impute(theta, x_of.to_numpy(), np.log10(groups["stopped"].to_numpy()), censored=True)


temperatures = [f"{celsius:.0f} °C" for celsius in groups.index]
imputed_hours = 10 ** pd.DataFrame([imputed_by_group(theta) for theta in ils.path], columns=temperatures)

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots()
for name, stopped in zip(imputed_hours, groups["stopped"]):
    ax.plot(imputed_hours[name].iloc[:13] / stopped, "o-", label=name)
ax.set(xlabel="Iteration", ylabel="Imputed life / censoring time")
fig.legend(loc="outside upper center", ncols=4)
chapter.figure(
    fig, "imputed_lives", "The imputed lives at each temperature settle within about ten iterations."
)

# %%
some = imputed_hours.iloc[[0, 1, -1]].set_axis(["first", "second", "final"])
chapter.table(some, "imputed_hours", "Imputed lives in hours.", 0)

# %% [markdown]
# At 150 °C the final imputed life is nearly double the time on test. No failure there restrains it.
#
# ## Two reports, two answers
#
# The 2019 report tabulates every iteration, and its table agrees with ours. Qu's agrees at iteration 0, and
# then drifts a little. Here are the values of $\sigma$ in Qu's Table 1.
#
# <!-- slide: The imputed lives settle quickly
# @figure imputed_lives
# @notes 2
# The top curve is the group without failures. Its value comes mostly from the other groups, by way of the
# line.
# -->

# %%
shown = pd.Index([0, 1, 2, 3, 4, 10, 15, 17, 20], name="iteration")
printed = [0.1572, 0.1796, 0.1907863, 0.1965943, 0.1997713, 0.2038563, 0.2040121, 0.2040197, 0.2040228]
sigmas = pd.DataFrame({"σ in Qu's table": printed, "our σ": ils.path[shown, 2]}, shown)
chapter.table(sigmas, "drift", "A small, steady disagreement.", 4)

# %% [markdown]
# It is too large for rounding, and it begins with the first refit, although the values imputed for that refit
# agree. So we read that part of Qu's code. It builds the completed data in hours, as the failure times plus
# $10^w$, where $w$ holds the imputed log lives and is set to zero for the units that failed. But $10^0$ is 1,
# not 0. **Every failure gains an hour.**
#
# A diagnosis is only a guess until it reproduces the symptom, so we add the hour ourselves.
#
# <!-- slide: Two reports of this calculation disagree
# @table drift
# @notes 2
# The 2019 report agrees with us; Qu's does not quite. Ask where to look. The start agrees, so the fault lies
# in building the data for the first refit.
# -->
# <!-- slide: Question: what does this do to a failure?
# Qu's code builds the completed data in hours, as
#
# $$\text{failure time} + 10^w$$
#
# where $w$ is the imputed log life, and 0 for a unit that failed.
# @pause
# $10^0 = 1$. **Every failure gains an hour.**
# @notes 2
# Give them time; it is easy to miss, and all of us have written such a line. For a censored unit the failure
# time is set to zero, so those are right.
# -->

# %%
y_plus_hour = np.where(censored, y, np.log10(10**y + 1))
slipped = ll.iterate(lambda theta: ils_step(theta, x, y_plus_hour, censored), start)

# %%
last = pd.DataFrame(columns=[*temperatures, "β0", "β1", "σ"], dtype=float)
last.loc["Qu's table"] = [4.172564, 3.876503, 3.400735, 2.879753, -5.813, 4.202, 0.2040228]
for name, theta in ("with the extra hour", slipped.path[20]), ("without", ils.path[20]):
    last.loc[name] = [*imputed_by_group(theta), *theta]
assert np.isclose(last.loc["with the extra hour", "σ"], printed[-1], rtol=0, atol=1e-7)
caption = "Iteration 20, with the imputed lives in log₁₀ hours. Qu prints β0 and β1 to three decimals."
chapter.table(last, "extra_hour", caption, 6)

# %% [markdown]
# With the extra hour, Qu's digits appear. The slip changes no engineering decision, but without finding it we
# could not have said which report to trust.
#
# <!-- slide: To explain a discrepancy, reproduce it
# @table extra_hour
# @notes 2
# Compare the first two rows digit by digit. Qu prints the coefficients to three decimals only. The slip is
# harmless, but now we know that it is.
# -->

# %% [markdown] tags=["master-only"]
# The replications of [Qu's report](sources/qu-2016.ipynb) and of
# [the 2019 report](sources/ls-vs-em-2019.ipynb) regenerate their figures and tables.

# %% [markdown]
# ## Residuals of imputed data
#
# Qu checks the model with residual plots and normal QQ plots, at the start and at the end. A
# <dfn>QQ plot</dfn> sets the ordered residuals against the values that a normal sample would be expected to
# have; a straight line means a good fit.


# %%
def diagnose(x, values, censored):
    beta0, beta1, _ = least_squares(x, values)
    table = pd.DataFrame({"fitted": beta0 + beta1 * x, "censored": censored})
    table["residual"] = values - table["fitted"]
    table["expected"] = norm.ppf((table["residual"].rank(method="first") - 0.5) / len(x))
    return table


# %%
stages = {"Start": diagnose(x, y, censored), "End": diagnose(x, completed[-1], censored)}

# %% jupyter={"source_hidden": true}
fig, axes = plt.subplots(2, 2, figsize=(6.3, 4.6), sharey=True)
for (left, right), (name, table), theta in zip(axes, stages.items(), [start, ils.final]):
    failed, running = table[~censored], table[censored]
    for ax, across in (left, "fitted"), (right, "expected"):
        ax.plot(failed[across], failed["residual"], "o", color="black", markersize=4, label="failed")
        ax.plot(
            running[across], running["residual"], "^", color="C1", mfc="none", label="censored or imputed"
        )
    left.axhline(0, color="0.6", lw=1)
    right.axline((0, 0), slope=theta[2], color="0.6", lw=1)
    left.set(title=f"{name}: residuals", xlabel="Fitted log₁₀ hours", ylabel="Residual (log₁₀ hours)")
    right.set(title=f"{name}: QQ plot", xlabel="Normal quantile")
fig.legend(*left.get_legend_handles_labels(), loc="outside upper center", ncols=2)
chapter.figure(
    fig,
    "residuals",
    "Residuals before and after imputation. Tied triangles hide one another in the residual plots.",
)

# %% [markdown]
# Take little comfort from the triangles. An imputed point was *computed from the line*, and at the end its
# residual is exactly $\sigma H(z)$. So it is never negative, and all the censored units at one temperature
# get the very same one, which makes the flat runs in the QQ plot. Real lifetimes would scatter round those
# values. The dots do scatter, and the lowest two, which are early failures at 190 °C, surprise the normal
# model. They are tied, so only the QQ plots show them apart.
#
# Can an imputed point ever contradict the model? Suppose that one unit at 220 °C had run as long as those at
# 150 °C.
#
# <!-- slide: Imputed points have no scatter
# @figure residuals
# @notes 3
# Point at the flat runs in the lower QQ plot: each is one temperature's censored units. Then point at the two
# lowest dots, early failures at 190 °C, which are real.
# -->
# <!-- slide: Question: can an imputed point be an outlier?
# It was computed from the line, after all.
# @pause
# **Upwards, yes.** Its residual is $\sigma H(z)$, which exceeds $\sigma z$.
#
# A unit that runs far longer than the line allows stays far above it.
# @pause
# **Downwards, never:** $H(z) > 0$.
# @notes 3
# Most will say no. Run the cell in which a unit at 220 °C lasts as long as those at 150 °C. A censoring time
# is evidence, but on one side only.
# -->

# %%
y_odd = y.copy()
y_odd[-1] = y[0]  # the last unit is a censored one at 220 °C, and the first is at 150 °C
theta = run_ils(x, y_odd, censored).final
residual = impute(theta, x, y_odd, censored)[-1] - (theta[0] + theta[1] * x[-1])
print(f"censored at {10 ** y_odd[-1]:.0f} hours, its residual is {residual / theta[2]:.1f} σ")

# %% [markdown]
# It can: an imputed life is never below its limit, so a limit far above the line makes an outlier. A
# censoring time is evidence, but on one side only.
#
# ## The scatter that ILS loses
#
# ILS computes $\sigma$ from these same residuals, so we should expect its $\sigma$ to be too small. To see,
# we need to know the truth. We simulate a test 500 times as large as Crawford's, with the same temperatures
# and stopping times, so that luck plays little part.

# %%
truth = np.array([-6.0, 4.3, 0.25])
x_big = np.repeat(x_of.to_numpy(), 5000)
stop_big = np.repeat(np.log10(groups["stopped"].to_numpy()), 5000)
life_big = rng.normal(truth[0] + truth[1] * x_big, truth[2])

# %%
large = pd.DataFrame(columns=ils.names, dtype=float)
large.loc["truth"] = truth
large.loc["least squares, had all failed"] = least_squares(x_big, life_big)
large.loc["ILS"] = run_ils(x_big, np.minimum(life_big, stop_big), life_big > stop_big).final
chapter.table(large, "large_test", "Estimates from one very large simulated test.")

# %% [markdown]
# How much of that is luck? We deal the units into ten smaller tests, and see how far their estimates scatter.

# %%
big = np.array([x_big, life_big, stop_big])
tenths = [big[:, first::10] for first in range(10)]
estimates = [run_ils(xs, np.minimum(life, stop), life > stop).final for xs, life, stop in tenths]
print("Monte Carlo errors of the last row: {:.3f}, {:.3f}, {:.3f}".format(*pd.DataFrame(estimates).sem()))

# %% [markdown]
# ILS's $\sigma$ is far too small, and more data would not cure it. The line suffers too, since a smaller
# $\sigma$ imputes shorter lives. The next chapter puts the scatter back, and divides by $n$ in place of
# $n - 2$. That turns ILS into EM.
#
# <!-- slide: More data does not cure it
# @table large_test
# The imputed points lack scatter, so $\sigma$ is too small.
# @notes 3
# This is a simulated test with thousands of units at each temperature, so what is left is bias. The line is
# too flat as well. Ask what we should add to the sum of squares; that is the next lecture.
# -->
# <!-- slide: What to remember
# - A censored normal value has mean $\mu + \sigma H(z)$.
# - ILS alternates imputation and least squares.
# - To explain a discrepancy, reproduce it.
# - Imputed points lack scatter, so $\sigma$ comes out too small.
# @notes 2
# Set exercises 2.1, 2.3 and 2.5. In 2.5 they build the same algorithm without the normal distribution.
# -->

# %% [markdown]
# ## Exercises

# %% [markdown] tags=["sheet"]
# **What the exercises use.** Ten motorettes were tested at each of 150, 170, 190 and 220 °C. A unit's base-10
# log life $Y$ is normal, with mean $\mu = \beta_0 + \beta_1 x$ and standard deviation $\sigma$, where
# $x = 1000/(\text{°C} + 273.2)$. The arrays `x`, `y` and `censored` hold each unit's $x$, its recorded log
# hours $y$, and whether it was still running. With $\phi$ and $\Phi$ the standard normal density and
# distribution function, $\phi'(w) = -w \phi(w)$, and so
#
# $$E[Y \mid Y > y] = \mu + \sigma H(z), \qquad H(z) = \frac{\phi(z)}{1 - \Phi(z)}, \qquad z = \frac{y - \mu}{\sigma}. \tag{2.1}$$
#
# ILS imputes that value for each censored unit, refits $(\beta_0, \beta_1, \sigma)$ by
# `least_squares(x, values)`, and repeats. `run_ils(x, y, censored).final` is its limit.

# %% [markdown]
# ### Exercise 2.1: the imputed value is always beyond the limit
#
# *Derivation, medium, 15 minutes.* For the $H$ of equation (2.1), express $H'(z)$ in terms of $z$ and $H(z)$
# alone. Explain why $H(z) > z$, and conclude that a later censoring time always gives a later imputed life.
# Then code your formula; `z` and the result are arrays of one length.
#
# <details><summary>Hint 1</summary>
#
# For the derivative, use the quotient rule. For the inequality, recall what $H(z)$ is the mean of.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# The top has derivative $-z \phi(z)$, and the bottom $-\phi(z)$. Each of the two terms that you get has a
# factor $H(z)$.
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


# %%
def H_slope(z):
    ### BEGIN SOLUTION
    return H(z) * (H(z) - z)
    ### END SOLUTION


if check("2.1", H_slope):
    print(f"at z = {limits} the slope is {np.round(H_slope(limits), 3)}")

# %% [markdown]
# ### Exercise 2.2: failures between inspections
#
# *Coding, medium, 10 minutes.* The tied failure times suggest that the motorettes were only inspected now and
# then. Write the mean of a normal variable known to lie between `low` and `high`. These two and the result
# are arrays of one length, and `high` may be infinite. `sigma` is a number, and `mu` is either a number or an
# array of that length. The cell runs ILS as if each failure were known only to within 15%, which should
# hardly move the line.
#
# <details><summary>Hint 1</summary>
#
# Standardise both limits, and ask where the top and the bottom of $H$ in equation (2.1) come from.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# With standardised limits $a$ and $b$, integrate $w \phi(w)$ from $a$ to $b$, and divide by the probability
# of that window. Then undo the standardising.
#
# </details>


# %%
def mean_between(mu, sigma, low, high):
    ### BEGIN SOLUTION
    a, b = (low - mu) / sigma, (high - mu) / sigma
    return mu + sigma * (norm.pdf(a) - norm.pdf(b)) / (norm.cdf(b) - norm.cdf(a))
    ### END SOLUTION


if check("2.2", mean_between):
    low = np.where(censored, y, y + np.log10(0.85))
    high = np.where(censored, np.inf, y + np.log10(1.15))

    def inspected_step(theta):
        return least_squares(x, mean_between(theta[0] + theta[1] * x, theta[2], low, high))

    print(ll.iterate(inspected_step, start, names=ils.names, tol=tol))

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
# *Coding, medium, 10 minutes.* Impute a random value in place of the mean. Write the function that turns `u`
# in $(0, 1)$ into a normal value known to exceed a log censoring time `c`, increasing in `u`. `u` and the
# result are arrays of one length, and `sigma` is a number. Each of `mu` and `c` is either a number or an
# array of that length. The cell iterates with fresh random numbers and averages the iterates. You should find
# a clearly larger $\sigma$ than ILS did.
#
# <details><summary>Hint 1</summary>
#
# This is simulation by inversion. What is $P(Y > w \mid Y > c)$?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# The value $w$ that you want has $P(Y > w) = (1 - u) P(Y > c)$. `norm.isf` inverts `norm.sf`.
#
# </details>


# %%
def draw_beyond(mu, sigma, c, u):
    ### BEGIN SOLUTION
    return mu + sigma * norm.isf((1 - u) * norm.sf((c - mu) / sigma))
    ### END SOLUTION


if check("2.3", draw_beyond):
    chain = [start]
    for _ in range(1000):
        beta0, beta1, sigma = chain[-1]
        drawn = draw_beyond(beta0 + beta1 * x, sigma, y, rng.random(len(y)))
        chain.append(least_squares(x, np.where(censored, drawn, y)))
    batches = pd.DataFrame(np.reshape(chain[101:], (9, 100, 3)).mean(axis=1))
    print("β0 = {:.2f}, β1 = {:.2f}, σ = {:.3f}".format(*batches.mean()))
    print("Monte Carlo errors {:.2f}, {:.2f}, {:.3f}".format(*batches.sem()))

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
# *Investigation, easy, 10 minutes.* No unit failed at 150 °C. Does that group matter? Fit ILS with and
# without it. Set `medians` to the list of the two median lives at 130 °C, in hours, with the fit to all the
# groups first.
#
# <details><summary>Hint 1</summary>
#
# `run_ils` takes any rows that you give it. What is the median of a normal log life?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Keep the rows where `units["celsius"] > 150`. With the parameters from `run_ils`, the median is
# $10^{\beta_0 + \beta_1 x}$ hours at $x = 1000/403.2$. If you use `ll.fit`, pass its parameters through
# `to_base_10` first.
#
# </details>

# %%
medians = None  # your answer
### BEGIN SOLUTION
medians = []
for name, keep in ("all groups", units["celsius"] >= 150), ("without 150 °C", units["celsius"] > 150):
    beta0, beta1, sigma = run_ils(x[keep], y[keep], censored[keep]).final
    medians.append(10 ** (beta0 + beta1 * 1000 / 403.2))
    expected = 10 * norm.cdf(y[0], beta0 + beta1 * x[0], sigma)
    print(f"{name}: {medians[-1]:,.0f} hours; {expected:.1f} failures expected at 150 °C")
### END SOLUTION
check("2.4", medians)

# %% [markdown]
# **In words.** Does the group at 150 °C matter, and why?
#
# <!-- BEGIN SOLUTION -->
#
# **Solution.** It matters. The hotter groups alone predict that several units should have failed at 150 °C.
# None did, and that raises the estimate. A group without failures is still data, and here it is the data
# nearest to the point of interest.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 2.5: ILS without the normal
#
# *Algorithm, hard, 40 minutes.* ILS used the normal distribution only to say how far beyond its limit a
# censored unit lies. The <dfn>Buckley-James estimator</dfn> (1979) asks the other residuals instead, and so
# needs no family at all. Build it.
#
# **Stage a: a distribution for the residuals.** Give each of the $n$ residuals the weight $1/n$. A censored
# residual is really larger than it looks. So go through the censored ones from the smallest up, and let each
# hand all the weight that it holds, in equal parts, to all the residuals that are strictly larger, censored
# or not. If none is larger, it keeps its weight. The result is called the
# <dfn title="Kaplan-Meier estimate">Kaplan-Meier</dfn> estimate.
#
# `residuals` and the Boolean `censored` are arrays of one length, in no special order. Return the array of
# weights, in that same order.
#
# <details><summary>Hint 1</summary>
#
# On paper, try the residuals 1 to 5, with the second and fourth censored.
# Why does it matter in which order the censored ones hand over?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Loop over `np.argsort(residuals)`. For a censored unit `i`, the mask `residuals > residuals[i]` picks out
# those who receive.
#
# </details>


# %%
def residual_weights(residuals, censored):
    ### BEGIN SOLUTION
    weights = np.full(len(residuals), 1 / len(residuals))
    for i in np.argsort(residuals):
        larger = residuals > residuals[i]
        if censored[i] and larger.any():
            weights[larger] += weights[i] / larger.sum()
            weights[i] = 0
    return weights
    ### END SOLUTION


if check("2.5a", residual_weights):
    print(residual_weights(np.array([1.0, 2, 3, 4, 5]), np.array([False, True, False, True, False])))

# %% [markdown]
# **Stage b: impute.** `beta` is the array $(\beta_0, \beta_1)$, and `x`, `y` and `censored` are as in the
# chapter. Return the array of completed log lives. A censored unit gets the line plus the mean of the
# residuals strictly larger than its own, under the weights of stage a. If none is larger, it stays where it
# is.
#
# <details><summary>Hint 1</summary>
#
# This is equation (2.1), with something else in the place of $\sigma H(z)$. What was that the mean of?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# The larger residuals' weights do not add up to 1, so divide by their sum, or use `np.average`. Work on a
# copy of `y`, and find the residuals and weights once, before the loop.
#
# </details>


# %%
def impute_freely(beta, x, y, censored):
    ### BEGIN SOLUTION
    line = beta[0] + beta[1] * x
    residuals, filled = y - line, y.copy()
    weights = residual_weights(residuals, censored)
    for i in np.flatnonzero(censored):
        larger = residuals > residuals[i]
        if larger.any():
            filled[i] = line[i] + np.average(residuals[larger], weights=weights[larger])
    return filled
    ### END SOLUTION


if check("2.5b", impute_freely):
    freely = np.asarray(impute_freely(start[:2], x, y, censored))
    print(f"first imputed life at 150 °C: {10 ** freely[0]:.0f} hours; by ILS {10 ** completed[0][0]:.0f}")

# %% [markdown]
# **Stage c: the whole algorithm.** Start from least squares, then impute and refit 30 times. The weights jump
# whenever two residuals change places, so the iterates may end in a small cycle and not at a point. Return
# the mean of the last 10, as an array $(\beta_0, \beta_1)$. The cell tries it on simulated lives whose noise
# is skewed, where the true line is $1 + 2x$.
#
# <details><summary>Hint 1</summary>
#
# Which values do you fit the line to, and which do you impute from? They are not the same.
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# Keep a list of the iterates. `least_squares` returns three numbers, of which you need the first two. Always
# pass the original `y` to `impute_freely`.
#
# </details>


# %%
def buckley_james(x, y, censored):
    ### BEGIN SOLUTION
    path = [least_squares(x, y)[:2]]
    for _ in range(30):
        path.append(least_squares(x, impute_freely(path[-1], x, y, censored))[:2])
    return np.mean(path[-10:], axis=0)
    ### END SOLUTION


if check("2.5c", buckley_james):
    slopes = []
    for _ in range(10):
        stress = rng.uniform(0, 1, 1000)
        life = 1 + 2 * stress + (1 - rng.exponential(1, 1000))  # the noise has mean 0, and a long lower tail
        skewed = stress, np.minimum(life, 2.5), life > 2.5
        slopes.append({"yours": buckley_james(*skewed)[1], "ILS": run_ils(*skewed).final[1]})
    for name, found in pd.DataFrame(slopes).items():
        print(f"simulated, {name}: mean slope {found.mean():.2f} ± {found.sem():.2f}, for a true 2")
    for name, line in ("yours", buckley_james(x, y, censored)), ("ILS", ils.final):
        print(f"motorettes, {name}: {10 ** (line[0] + line[1] * 1000 / 403.2):,.0f} hours at 130 °C")

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The structure is that of ILS, with a weighted average in place of $\sigma H(z)$. On the skewed
# lives ILS imputes from a normal upper tail that is not there, and its slope is too steep. Yours
# is close to the truth on average. But freedom has a price. The method
# cannot impute beyond the largest residual that it has seen, and among the motorettes that one is itself
# censored, so those units are not lifted at all and the line comes out lower than ILS's. To reach beyond the
# data you need a model.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 2.6: the mean that would not settle
#
# *Debugging, easy, 10 minutes.* A colleague writes ILS for a single temperature, where the line is just a
# mean. `y` and `censored` are arrays as in the chapter, `rounds` is a whole number, and the result is the
# pair $(\mu, \sigma)$.


# %%
def faulty_ils(y, censored, rounds):
    for _ in range(rounds):
        mu, sigma = y.mean(), y.std(ddof=1)
        y = np.where(censored, mu + sigma * H((y - mu) / sigma), y)
    return mu, sigma


# %%
at_170 = x == x_of[170]
for rounds in 5, 10, 20, 40:
    print(
        "{} rounds: μ = {:.2f}, σ = {:.2f}".format(rounds, *faulty_ils(y[at_170], censored[at_170], rounds))
    )

# %% [markdown]
# The longer it runs, the longer the motorettes live. Find the fault, and write the mended function.
#
# <details><summary>Hint 1</summary>
#
# Print the standardised limits $z$ of the censored units in each round. Which of their ingredients should
# never change?
#
# </details>
#
# <details><summary>Hint 2</summary>
#
# The name `y` does two jobs: it holds the censoring times, and the completed data. Give each job its own
# array.
#
# </details>


# %%
def mended_ils(y, censored, rounds):
    ### BEGIN SOLUTION
    filled = y
    for _ in range(rounds):
        mu, sigma = filled.mean(), filled.std(ddof=1)
        filled = np.where(censored, mu + sigma * H((y - mu) / sigma), y)
    return mu, sigma
    ### END SOLUTION


if check("2.6", mended_ils):
    print("40 rounds: μ = {:.2f}, σ = {:.2f}".format(*mended_ils(y[at_170], censored[at_170], 40)))

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The imputed values overwrote the censoring times, so each round took the last round's guess
# for a known lower bound. By exercise 2.1 an imputed value always exceeds its limit, so the lives could only
# rise. Keep what was observed apart from what was imputed.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ## Summary
#
# - A normal value censored at $y$ has conditional mean $\mu + \sigma H(z)$.
# - ILS alternates that imputation with ordinary least squares.
# - To explain a discrepancy, reproduce it. The two reports differ by one stray hour.
# - Imputed points lack scatter. They can show a misfit only upwards, and they make $\sigma$ too small however
#   large the sample.
#
# ## Further reading
#
# - Schmee and Hahn (1979) introduced ILS, on these motorettes.
# - Nelson (1990) is the handbook of accelerated tests: the Arrhenius law and its rivals, residuals, and how
#   to plan a test. Meeker and Escobar (1998) treat the same models by maximum likelihood.
#
# ## References
#
# - Buckley, J. and James, I. (1979). Linear regression with censored data. *Biometrika* 66, 429–436.
# - Crawford, D. E. (1970). Analysis of incomplete life test data on motorettes. *Insulation/Circuits* 16(10),
#   43–48.
# - Jacob, Robin, Ryan and Shen (2019). *LS v.s. EM*. STAT 661 project report.
# - Meeker, W. Q. and Escobar, L. A. (1998). *Statistical Methods for Reliability Data*. Wiley.
# - Nelson, W. (1990). *Accelerated Testing: Statistical Models, Test Plans, and Data Analyses*. Wiley.
# - Qu, C. (2016). *Iterative least squares and EM algorithm approaches to right censored linear regression*.
#   Project report.
# - Schmee, J. and Hahn, G. J. (1979). A simple method for regression analysis with censored data.
#   *Technometrics* 21, 417–432.
