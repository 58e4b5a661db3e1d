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
# # Qu (2016): iterative least squares and EM for the motorettes
#
# This report fits a censored regression in two ways, and prints five figures, three tables, its R code and
# both logs. This notebook regenerates them in order. [Chapter 02](../02_motorettes_ils.ipynb) teaches
# iterative least squares (ILS), and [chapter 03](../03_motorettes_em.ipynb) EM.
#
# **Finding.** Every printed number is accounted for. The ILS code adds an hour to each failure, which moves
# the estimates slightly; `as_printed` repeats that. Three displayed EM equations are misprinted, but the code
# does not follow them, and it reaches the maximum of the likelihood.

# %% [markdown] tags=["setup"]
# *To run this notebook* you need the `latentlife` package and the course's `data` folder. If you have only
# this file, get the project, and run `pip install .` in it and then `latentlife new my-course`.
# Move this file to `my-course/notebooks/sources`, and start `jupyter lab` in `my-course`.

# %% tags=["parameters"]
seed = 1  # nothing here is random
tol = 1e-6  # the report's stopping rule
as_printed = False  # True adds the report's extra hour to each failure
output_dir = "../../build"
data_dir = "../../data"

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
from scipy.stats import norm

import latentlife as ll
from latentlife.course import Replication

source = Replication("qu-2016", output_dir, data_dir)

# %% [markdown]
# ## §2: iterative least squares
#
# The log life, in base 10, is normal with mean $\mu = \beta_0 + \beta_1 x$, where
# $x = 1000/(\text{°C} + 273.2)$. Iteration 0 is least squares with the censoring times taken for failures.
# Each later iteration replaces a log life censored at $y$ by
#
# $$\mu + \sigma H(z), \qquad z = \frac{y - \mu}{\sigma}, \qquad H(z) = \frac{\phi(z)}{1 - \Phi(z)},$$
#
# and fits again.

# %%
units = pd.read_csv(f"{data_dir}/motorettes.csv")
x, y, censored = units["x"].to_numpy(), np.log10(units["time"].to_numpy()), units["event"].to_numpy() == 0
n, X, names = len(y), np.column_stack([np.ones(len(y)), x]), ["β0", "β1", "σ"]
survivors = units[censored].drop_duplicates("celsius")  # one for each temperature
temperatures = [f"{celsius} °C" for celsius in survivors["celsius"]]


# %%
def estimates_table(table, name, caption, digits, printed_as=""):
    """Typeset with the report's hats; the CSV file keeps the plain names."""
    hats = {"β0": "β̂₀", "β1": "β̂₁", "σ": "σ̂"}
    digits = {hats.get(column, column): digits.get(column, 6) for column in table}
    source.table(table, name, caption, digits, printed_as=printed_as, layout=table.rename(columns=hats))


# %%
def H(z):
    return np.exp(norm.logpdf(z) - norm.logsf(z))


def impute(theta):
    mu, sigma = X @ theta[:2], theta[2]
    return np.where(censored, mu + sigma * H((y - mu) / sigma), y)


# %%
def least_squares(values):
    beta = np.linalg.lstsq(X, values)[0]
    return np.append(beta, np.sqrt(np.sum((values - X @ beta) ** 2) / (n - 2)))


start = least_squares(y)
print("β0 = {:.6f}, β1 = {:.6f}, σ = {:.7f}".format(*start))

# %% [markdown]
# The report's code differs from its description in one detail. It builds the completed data in hours, as the
# failure times plus $10^w$, where $w$ holds the imputed log lives and is zero for a failure. But $10^0 = 1$,
# so each failure gains an hour. We run ILS both ways.


# %%
def with_extra_hour(theta):
    return np.where(censored, impute(theta), np.log10(10**y + 1))


def ils(complete):
    """Each iterate, with the log life that it imputes at each temperature."""
    path = ll.iterate(lambda theta: least_squares(complete(theta)), start, tol=min(tol, 1e-9)).path
    rows = [[*impute(theta)[survivors.index], *theta] for theta in path]
    return pd.DataFrame(rows, columns=temperatures + names).rename_axis("Iteration")


# %% [markdown]
# The printed regression of iteration 1 needs one more detail, which is not in the printed code: it matches
# when the imputed lives are rounded to whole hours. The later iterations match without that.

# %%
corrected, slipped = ils(impute), ils(with_extra_hour)
whole_hours = np.where(censored, np.log10(np.round(10 ** impute(start))), with_extra_hour(start))
slipped.loc[1, names] = least_squares(whole_hours)

# %%
chosen, complete = (slipped, with_extra_hour) if as_printed else (corrected, impute)
version = (
    "As printed: each failure gains an hour." if as_printed else "Corrected: without the report's extra hour."
)
ils_digits = {"β0": 4, "β1": 4, "σ": 7}
extract = chosen.loc[[0, 1, 2, 3, 4, 10, 15, 17, 20]]
estimates_table(
    extract, "table_1", f"ILS: imputed log lives and estimates. {version}", ils_digits, printed_as="Table 1"
)

# %%
hour = (
    "Qu's code adds an hour to every failure; its first regression and final lives also use rounded inputs."
)
source.compare(
    "Table 1", corrected, "Table 1, against the corrected iterates.", chapter="02", explained=(hour, slipped)
)

# %% [markdown]
# Iteration 0 agrees as it stands, and the extra hour explains all the rest. The slip changes no engineering
# decision. The text then turns the last row, at its six decimals, into hours.


# %%
def final_lives(table):
    return 10 ** table.loc[[20], temperatures].round(6).set_axis(["hours"])


caption = f"The imputed lives of iteration 20. {version}"
source.table(final_lives(chosen), "final_lives", caption, 2, printed_as="§2, final lives")
caption = "The final lives."
source.compare(
    "final lives", final_lives(corrected), caption, chapter="02", explained=(hour, final_lives(slipped))
)

# %% [markdown]
# ### The count of iterations
#
# The report says that ILS converges at its 21st iteration, and that this count includes the two opening steps,
# our iterations 0 and 1. Its loop does the rest, and stops when no imputed log life moves by more than the
# tolerance.


# %%
def last_iteration(table):
    change = table[temperatures].diff().abs().max(axis=1)
    return change[change <= tol].index[0]


last = last_iteration(chosen)
logged = len(source.published("ILS log"))
print(f"the printed log has {logged} passes of the loop; the rule is met at iteration {last}")
print(f"the largest change at iteration 20 is {chosen[temperatures].diff().loc[20].abs().max():.1e}")


# %%
def count(iterates):
    return pd.DataFrame({"count": {"iterates": iterates}})


as_logged = (
    "Qu's count includes the two opening steps, and with them is the length of the printed log. "
    "The log ends two iterations before the stopping rule is met."
)
source.compare(
    "ILS iterations",
    count(last_iteration(corrected) + 1),
    "Iterates of ILS, counting the start.",
    chapter="02",
    explained=(as_logged, count(2 + logged)),
)

# %% [markdown]
# So the printed number is the two opening steps and the passes in the printed log, as the report says. The log
# ends at iteration 20, a little before the rule is met, and ours counts on to there. (The loop's own counter,
# which starts after the opening steps, would also end at 21.)
#
# ### Figures 1 to 5
#
# Our copy lacks the pictures. We know them from their captions, and Figure 1 also from its code. The symbols,
# which set the censored units apart, are ours. Tied units lie on top of one another.


# %% jupyter={"source_hidden": true}
def draw_units(ax, across, up, label):
    ax.plot(across[~censored], up[~censored], "o", color="black", mfc="none", label="failed")
    ax.plot(across[censored], up[censored], "^", color="C0", mfc="none", mew=1.5, markersize=8, label=label)


fig, ax = plt.subplots(figsize=(6.3, 3.8))
draw_units(ax, x, y, "censored")
ends = np.array([2.0, 2.4])
for k, label, colour, style in (
    (last, "final", "black", "-"),
    (1, "iteration 1", "C2", "-."),
    (0, "iteration 0", "C1", "--"),
):
    ax.plot(ends, chosen.loc[k, "β0"] + chosen.loc[k, "β1"] * ends, style, color=colour, lw=1.6, label=label)
ax.set(xlabel="1000 / absolute temperature (1/K)", ylabel="log₁₀ hours")
ax.legend()
source.figure(fig, "figure_1", f"The first, second and final lines of ILS. {version}", printed_as="Figure 1")

# %% [markdown]
# The lines lie in the order that the report's caption gives. The other four figures show the residuals of the
# first and the last regression.


# %%
def diagnostics(values):
    theta = least_squares(values)
    residual = values - X @ theta[:2]
    rank = stats.rankdata(residual.round(9), "ordinal")
    return {
        "fitted": X @ theta[:2],
        "residual": residual,
        "quantile": norm.ppf((rank - 0.5) / n),
        "σ": theta[2],
    }


first, final = diagnostics(y), diagnostics(complete(chosen.loc[last - 1, names].to_numpy()))


# %% jupyter={"source_hidden": true}
def draw_residuals(fit, across, label):
    fig, ax = plt.subplots()
    if across == "fitted":
        ax.axhline(0, color="0.6", lw=1)
    else:
        ax.axline((0, 0), slope=fit["σ"], color="0.6", lw=1, label="normal with the fitted σ")
    draw_units(ax, fit[across], fit["residual"], label)
    xlabel = "Fitted log₁₀ hours" if across == "fitted" else "Standard normal quantile"
    ax.set(xlabel=xlabel, ylabel="Residual (log₁₀ hours)", ylim=(-0.72, 0.5))
    fig.legend(loc="outside upper center", ncols=3)
    return fig


fig = draw_residuals(first, "fitted", "censored")
source.figure(fig, "figure_2", "Residuals of iteration 0.", printed_as="Figure 2")

# %% jupyter={"source_hidden": true}
fig = draw_residuals(first, "quantile", "censored")
source.figure(fig, "figure_3", "Normal QQ plot of the residuals of iteration 0.", printed_as="Figure 3")

# %% [markdown]
# The two earliest failures at 190 °C, which are tied, lie far below the rest.

# %% jupyter={"source_hidden": true}
fig = draw_residuals(final, "fitted", "imputed")
source.figure(fig, "figure_4", f"Residuals of the final iteration. {version}", printed_as="Figure 4")

# %% jupyter={"source_hidden": true}
fig = draw_residuals(final, "quantile", "imputed")
source.figure(fig, "figure_5", f"Normal QQ plot of the final residuals. {version}", printed_as="Figure 5")

# %%
for name, fit in ("iteration 0", first), ("final", final):
    print(
        f"{name}: residuals from {fit['residual'].min():.3f} to {fit['residual'].max():.3f}, σ = {fit['σ']:.4f}"
    )

# %% [markdown]
# Those two failures still stand out. The flat runs in the QQ plots are the censored units, which share one
# value at each temperature. They lack the scatter of real lifetimes, so the plots are only a rough check of
# normality.
#
# ## §3.2: the data, and the EM equations

# %%
hours = units["time"].astype(int).astype(str) + np.where(censored, "+", "")
table_2 = pd.DataFrame(
    {("Test temperature", f"{celsius} °C"): list(group) for celsius, group in hours.groupby(units["celsius"])}
)
caption = (
    "Hours on test (Crawford 1970). A plus sign, in place of the report's italics, marks a censored unit."
)
source.table(table_2, "table_2", caption, 0, printed_as="Table 2")

# %% [markdown]
# The displayed equations need care, at least in our copy, which is a text conversion. Write $\bar y_i$ for
# the imputed log life, and $\mu_i^*$, $\sigma^*$ for the current guess.
#
# | Where | As printed | Should be |
# | --- | --- | --- |
# | $H$, in the appendix | $\Phi$ in the numerator | $\phi$ |
# | (1), last term | $\bar y_i^2$ | $(\beta_0 + \beta_1 x_i)^2$ |
# | (2), censored units | $\mu_i^{*2} + \sigma^{*2} H$ | $\mu_i^* + \sigma^* H$ |
# | (3) | $2 \beta_0$ and $2 \sum x_j^2$, both over the failures only | $\beta_0$ and $\sum x_i^2$, over all units |
#
# The appendix's three derivatives of $Q$ are misprinted too. Equation (4) is right, as are the forms in §1.4
# of Jacob and others (2019). There is a simple test: the maximum-likelihood estimate (MLE) must be a fixed
# point of a correct update. The library works in natural logarithms, so we divide its estimate by $\log 10$.

# %%
motorettes = ll.read_lifetimes(f"{data_dir}/motorettes.csv")
beta0, beta1, sigma = mle = ll.fit(motorettes, "lognormal", ["x"]).params.to_numpy() / np.log(10)
mu, mean, failed = X @ mle[:2], impute(mle), ~censored
hazard = H((y - mu) / sigma)

# %%
equation_2 = np.mean(np.where(censored, mu**2 + sigma**2 * hazard, y) - beta1 * x)
equation_3 = (x @ mean - 2 * beta0 * x[failed].sum()) / (2 * x[failed] @ x[failed])
equation_4 = np.mean(np.where(censored, sigma**2 + sigma * hazard * (y - mu), (y - mu) ** 2)) ** 0.5
mended = [np.mean(mean - beta1 * x), x @ (mean - beta0) / (x @ x), equation_4]
rows = {"MLE": mle, "(2) to (4) as printed": [equation_2, equation_3, equation_4], "mended": mended}
pd.DataFrame(rows, names).T.round(4)

# %% [markdown]
# As printed, (2) and (3) lead away from the MLE. Mended, they return it.
#
# ## §3.4: the EM results
#
# The code follows neither misprint. It fits the line to the imputed lives, and takes $\sigma$ from (4) with
# the residuals measured round the *previous* line. The exact M-step uses the new line.


# %%
def em_step(theta, exact=False):
    mu, sigma, mean = X @ theta[:2], theta[2], impute(theta)
    z, beta = (y - mu) / sigma, least_squares(mean)[:2]
    variance = np.where(censored, sigma**2 * (1 + z * H(z) - H(z) ** 2), 0)
    centre = X @ beta if exact else mu
    return np.append(beta, np.sqrt(np.mean((mean - centre) ** 2 + variance)))


# %%
def line_is_still(old, new):
    return np.abs(new[:2] - old[:2]).max() <= tol


em = ll.iterate(em_step, start, names=names, stop=line_is_still).trace.rename_axis("Iteration")
extract = em[em.index.isin([0, 1, 2, 3, 4, 10, 20, 30, em.index[-1]])]
estimates_table(
    extract, "table_3", "EM, as the report's code runs it.", {"β0": 5, "β1": 6, "σ": 6}, printed_as="Table 3"
)

# %%
whole = ll.iterate(em_step, start, names=names, tol=1e-9).trace
variant = "With σ updated round the previous line, as in Qu's code."
twice = ("Rounded twice: the table shortens the seven decimals of the log.", whole.round(7))
source.compare(
    "Table 3", whole, "Table 3, against our iterates.", chapter="03", explained=twice, note=variant
)
source.compare(
    "EM iterations", count(len(em)), "Iterates of EM, counting the start.", chapter="03", note=variant
)

# %% [markdown]
# The table and the count are reproduced, apart from one number that was rounded twice. Using the previous
# line is no error, so `as_printed` does not affect this table. The step maximises $Q$ over $\sigma$ first and
# over the line second, which still raises it.

# %%
exact = ll.iterate(lambda theta: em_step(theta, exact=True), start, stop=line_is_still).path
ends = {"Qu's EM, first update": em.iloc[1], "exact EM, first update": exact[1], "Qu's EM, last": em.iloc[-1]}
ends |= {"exact EM, last": exact[-1], "MLE": mle, "ILS, corrected, last": corrected.iloc[-1][names]}
caption = "Our addition: the two M-steps, the MLE and ILS."
estimates_table(pd.DataFrame(ends, names).T, "limits", caption, dict.fromkeys(names, 5))

# %% [markdown]
# ## §4: the discussion
#
# Both forms of EM end at the MLE. So EM cannot be more biased than maximum likelihood, as the report's
# closing section has it: run to convergence, they are one estimator. ILS does converge sooner, as the report
# says, but to another point, with a smaller $\sigma$. Chapter 03 measures the bias of each by simulation, and
# bears out the report's warning that ILS suffers under heavy censoring.
#
# ## The appendix
#
# The ILS code ends with a plot of hours against temperature. It multiplies the hours by the censoring
# indicator, so it shows the censoring times, with every failure at zero. That is what `as_printed` draws;
# otherwise we show all the hours.

# %%
plotted = np.where(censored, units["time"], 0) if as_printed else units["time"].to_numpy()

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots()
draw_units(ax, units["celsius"].to_numpy(), plotted, "censored")
ax.set(xlabel="Temperature (°C)", ylabel="Hours on test", xticks=survivors["celsius"])
ax.set_ylim((-4000, 100_000) if as_printed else (0, None))
ax.legend()
shown = (
    "As printed: failures at zero, on the report's axis."
    if as_printed
    else "Corrected: failures at their own hours."
)
source.figure(
    fig, "hours_against_temperature", f"Hours against temperature. {shown}", printed_as="Appendix, plot"
)

# %% [markdown]
# The log begins with R's summaries of the first two regressions.


# %%
def summary(values):
    line, theta = stats.linregress(x, values), least_squares(values)
    t0, t1, r2 = line.intercept / line.intercept_stderr, line.slope / line.stderr, line.rvalue**2
    coefficients = [*theta[:2], line.intercept_stderr, line.stderr, t0, t1, 2 * stats.t.sf(abs(t0), n - 2)]
    overall = [theta[2], r2, 1 - (1 - r2) * (n - 1) / (n - 2), t1**2]
    quartiles = np.quantile(values - X @ theta[:2], [0, 0.25, 0.5, 0.75, 1])
    return pd.Series([*coefficients, *overall, *quartiles], source.published("regression summaries").index)


# %%
right, repeated = (
    pd.DataFrame({"iteration 0": summary(y), "iteration 1": summary(second)})
    for second in (impute(start), whole_hours)
)
caption = f"The regressions of iterations 0 and 1. {version}"
table = repeated if as_printed else right
layout = table.rename(index=lambda row: row.replace("β0", "β̂₀").replace("β1", "β̂₁"))
source.table(table, "regression_summaries", caption, ".5g", printed_as="Appendix, summaries", layout=layout)
source.compare(
    "regression summaries", right, "The regression summaries.", chapter="02", explained=(hour, repeated)
)

# %% [markdown]
# Again iteration 0 agrees, and the hour explains iteration 1. Last come the two logs, which we give up to the
# iterate that meets the stopping rule.

# %%
ils_log = chosen.loc[2:last].set_index(pd.RangeIndex(1, last, name="Counter"), append=True)
estimates_table(ils_log, "ils_log", f"The loop of ILS. {version}", ils_digits, printed_as="Appendix, ILS log")
source.compare("ILS log", corrected, "The ILS log.", chapter="02", explained=(hour, slipped))

# %%
estimates_table(
    em, "em_log", "Every iterate of EM.", {"β0": 6, "β1": 6, "σ": 7}, printed_as="Appendix, EM log"
)
source.compare("EM log", whole, "The EM log.", chapter="03", note=variant)

# %% [markdown]
# Both logs are accounted for, to their last digits.
#
# ## References
#
# - Crawford, D. E. (1970). Analysis of incomplete life test data on motorettes. *Insulation/Circuits* 16(10),
#   43–48.
# - Jacob, Robin, Ryan and Shen (2019). *LS v.s. EM*. STAT 661 project report.
# - Qu, C. (2016). *Iterative least squares and EM algorithm approaches to right censored linear regression*.
#   Project report.
