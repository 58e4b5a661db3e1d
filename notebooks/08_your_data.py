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

# %% [markdown] tags=["lesson"]
# # 08 · Your data
#
# This chapter is a complete analysis that you can point at a file of your own. Change `data_file` below, or
# run
#
#     latentlife report FILE
#
# to get the same analysis, without the code, as one page that you can send to a colleague.
#
# **Time:** 30 minutes. After this chapter you can
#
# - get life data from a spreadsheet into the library, and check how they were read;
# - choose a family, and report lives and survival with intervals;
# - recognise data that cannot answer the question.
#
# Your file needs one row for each unit, or group of identical units, in either of two layouts:
#
# | Columns | Meaning |
# | --- | --- |
# | `time`, `event` | age at exit; 1 or "failed" for a failure, 0 or "censored" otherwise |
# | `lower`, `upper` | the failure lies between them; `lower` 0 if it had failed at the first look, `upper` empty if it never did |
#
# Add `entry` if some units were watched only from a later age, and `count` if a row stands for several. Other
# columns can serve as covariates. [Your own data](../docs/your-data.md) lists the accepted spellings and
# options. Until you change it, the example is the RTE transformer data, in years.
#
# <!-- slide: One command analyses a file of your own
# `latentlife report FILE`
#
# - Columns `time` and `event`, or `lower` and `upper`
# - Optionally `entry`, `count` and covariates
# - CSV, TSV or xlsx
# -->

# %% tags=["parameters"]
data_file = "../data/power_transformer.csv"
read_options = {}  # for ll.read_lifetimes, such as {"columns": {"time": "hours"}, "failed": "F"}
covariates = []  # columns that affect life
at = {}  # where to predict; by default each covariate's median or commonest level
ages = []  # for survival and remaining life; by default spread over the data
families = ["exponential", "weibull", "lognormal"]
interval = "auto"  # "profile", "wald" or "bootstrap"; "auto" is profile unless failures abound
level = 0.95
seed = 1  # for the bootstrap
output_dir = "../build"

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import latentlife as ll
from latentlife.course import Chapter

chapter = Chapter("08", output_dir, "../data")

# %% [markdown]
# ## How the file was read
#
# Check this first. If the failed and the censored have changed places, everything below is wrong.

# %%
data = ll.read_lifetimes(data_file, **read_options)
chapter.table(
    pd.DataFrame({"Reading": data.notes}), "reading", f"Decisions taken in reading {len(data):,} rows."
)
counts = data.counts()
chapter.table(
    counts.to_frame().T,
    "counts",
    "Units by kind. Left- and interval-censored units failed too, at ages not known exactly.",
)

# %% [markdown]
# <!-- slide: First check how the file was read
# @table reading
# @table counts
# -->
#
# ## Which family?
#
# The smallest AIC is best. A family within about 2 of it is as good, and one more than 10 behind has no
# support. The weights share out the evidence among these families alone.

# %%
ranking = ll.compare(data, families, covariates)
headings = {
    "loglik": "log-likelihood",
    "aic": "AIC",
    "delta_aic": "ΔAIC",
    "aic_weight": "AIC weight",
    "bic": "BIC",
}
chapter.table(
    ranking.rename(columns=headings),
    "families",
    "The families, best first.",
    dict.fromkeys(headings.values(), 2) | {"parameters": 0},
)
fits = {family: ll.fit(data, family, covariates) for family in ranking.dropna().index}
best = next(iter(fits.values()))
if interval == "auto":  # with thousands of failures the two agree, and Wald is far quicker
    interval = "wald" if data.event.sum() > 2000 else "profile"
chapter.say(
    f"The results below use the {best.family.replace('weibull', 'Weibull')} family, with {100 * level:g}% {interval.replace('wald', 'Wald')} intervals. Ages are in the file's own unit."
)

# %% [markdown]
# The best family may still be a poor one. On its probability plot the points should follow the line; a steady
# curve or a kink means that they do not.

# %%
fig, axes = plt.subplots(1, len(fits), figsize=(6.3, 3), squeeze=False)
for ax, fit in zip(axes[0], fits.values()):
    ll.probability_plot(fit, ax).set_xlabel("Rescaled age" if covariates else "Age")
rescaled = " Ages are rescaled to those of a unit with average covariates." if covariates else ""
chapter.figure(
    fig, "probability_plots", f"Probability plots: the data as points, and each fit as a line.{rescaled}"
)

# %% [markdown]
# <!-- slide: Rank the families, then check the winner
# @figure probability_plots
# -->
#
# ## Estimates
#
# The model is log life = intercept + effects of the covariates + sigma × noise, in natural logarithms. A
# coefficient of 0.1 lengthens life by about 10% for each unit of its covariate; that of a level, written
# `name[level]`, compares it with the first level. A Weibull shape above 1 means wear-out.


# %%
def typical(name):
    """The median of a number, or the commonest level of a category, over the units."""
    totals = pd.Series(data.count).groupby(data.covariates[name], observed=True).sum()
    is_number = name in best.params.index
    return (totals.cumsum() >= totals.sum() / 2).idxmax() if is_number else totals.idxmax()


point = {name: typical(name) for name in best.covariates if name.lower() not in map(str.lower, at)} | at
options = {"at": point, "level": level, "method": interval, "seed": seed}
if point:
    chapter.say(
        "Predictions are for a unit with "
        + ", ".join(f"{name} = {value}" for name, value in point.items())
        + "."
    )
estimates = best.intervals(**options)
estimates.insert(1, "std. error", best.se)
chapter.table(estimates, "estimates", "The model's parameters, then the customary ones.", "auto")

# %% [markdown]
# ## Life
#
# The B10 life is the age by which 10% have failed, and the median the age by which half have.

# %%
lives = best.quantile([0.1, 0.5], **options).set_axis(["B10 life", "median life"])
for family, fit in list(fits.items())[1:]:
    lives[f"if {family}"] = fit.quantile([0.1, 0.5], at=point, method=None)["estimate"].to_numpy()
chapter.table(lives, "life", "Life with its interval, and the estimates under the other families.", "auto")
oldest = data.time[data.count > 0].max()
for name in lives.index[lives["estimate"] > oldest]:
    print(
        f"Warning: the {name} lies beyond the oldest age in the data, {oldest:.6g}, so it rests on the choice of family"
    )

# %% [markdown]
# <!-- slide: Report lives with intervals, and under rival families
# @table life
# -->
#
# ## Survival and remaining life
#
# Survival is the share that outlive an age, and the hazard the failure rate among those that reach it. The
# median remaining life is the further time that half of them will last.

# %%
horizon = lives.loc["median life", "estimate"] * 2 if covariates else oldest
grid = np.linspace(0, horizon, 26)
curve = best.survival(grid, **options)
fig, ax = plt.subplots()
ax.fill_between(grid, curve["lower"], curve["upper"], alpha=0.25, label="interval")
ax.plot(grid, curve["estimate"], label=f"{best.family.capitalize()} fit")
if not covariates:
    # With late entry the data speak only from the first entry on; the fit supplies the share that reaches it.
    reach = best.survival(data.entry.min(), method=None)["estimate"].item()
    if counts["left-censored"] + counts["interval-censored"]:
        steps = ll.turnbull(data).query("probability > 1e-6")
        ax.plot(steps.index, reach * steps["survival"], "o", color="black", label="Turnbull estimate")
    else:
        steps = ll.product_limit(data)["survival"]
        ax.step(
            [data.entry.min(), *steps.index, oldest],
            reach * np.r_[1, steps, steps.iloc[-1]],
            where="post",
            color="black",
            lw=1.2,
            label="product-limit estimate",
        )
ax.set(xlabel="Age (the file's unit)", ylabel="Share surviving")
ax.legend()
chapter.figure(fig, "survival", "The fitted survival curve, with an interval at each age.")

# %%
chosen = ages or [float(f"{share * horizon:.2g}") for share in (0.25, 0.5, 0.75, 1)]
chapter.table(best.survival(chosen, **options), "survival", "Share surviving.", "auto")
chapter.table(
    best.hazard([age for age in chosen if age], **options),
    "hazard",
    "Hazard, in failures for each unit of time.",
    "auto",
)
chapter.table(best.remaining_life(chosen, **options), "remaining_life", "Median remaining life.", "auto")

# %% [markdown]
# The intervals cover sampling error only. They assume the family, independent units, and entry and censoring
# that are unrelated to a unit's condition.
#
# <!-- slide: Set the fitted curve against the data
# @figure survival
# -->

# %% [markdown] tags=["lesson"]
# In the transformer example the youngest failures leave the line of the probability plot, as chapter 05
# found, so distrust the results at young ages. The step curve's last drop rests on a single unit.
#
# ## Which interval?
#
# With hundreds of failures the three kinds of interval agree. With a handful they do not. Here is a small
# invented test, in which 6 of 406 units fail by age 90. Its B10 life lies far beyond that.

# %% tags=["lesson"]
few = ll.fit(
    ll.Lifetimes([25, 41, 58, 66, 90, 90], [1, 1, 1, 1, 1, 0], count=[1, 1, 1, 2, 1, 400]), "weibull"
)
kinds = {
    method: few.quantile(0.1, method=method, replicates=500, seed=seed).iloc[0]
    for method in ["wald", "profile", "bootstrap"]
}
chapter.table(pd.DataFrame(kinds).T, "three_intervals", "Three 95% intervals for the B10 life.", 0)

# %% [markdown] tags=["lesson"]
# Wald's is symmetric on the log scale, and the likelihood is not. The profile interval follows the
# likelihood, which is why it is this chapter's default. Unlike chapter 06's, this bootstrap redraws the units
# themselves, with replacement, and with so few failures it has little to redraw.
#
# <!-- slide: With few failures, prefer the profile interval
# @table three_intervals
# -->
#
# ## Inspection data
#
# When failures are found only at inspections, there is no product-limit estimate. **Turnbull's estimate**
# (1976) takes its place, and it is one more EM algorithm. The E-step shares each failure among the periods in
# its window, in proportion to their current probabilities. The M-step sets each probability to its share of
# the total.
#
# Suppose that thirty units are inspected at ages 1, 2 and 3, and that some miss an inspection. Each entry
# below is a window, and the number of units in it.

# %% tags=["lesson"]
lower, upper, number = (
    np.array([0, 0, 1, 1, 2, 3]),
    np.array([1, 2, 2, 3, 3, np.inf]),
    np.array([3, 4, 2, 6, 5, 10]),
)
period_ends = np.array([1, 2, 3, np.inf])
possible = (lower[:, None] < period_ends) & (period_ends <= upper[:, None])


def turnbull_step(p):
    shares = possible * p / (possible @ p)[:, None]  # E-step
    return number @ shares / number.sum()  # M-step


print("our step   ", ll.iterate(turnbull_step, np.full(4, 0.25)).final[:3].round(4))
print(
    "the library",
    ll.turnbull(ll.Lifetimes.from_intervals(lower, upper, count=number))["probability"].to_numpy().round(4),
)

# %% [markdown] tags=["lesson"]
# These are the probabilities of failing in each of the first three periods.
#
# <!-- slide: Turnbull's estimate is one more EM step
# @code turnbull_step
# -->
#
# ## When there is no answer
#
# Some data have no maximum-likelihood estimate. An optimiser will still stop somewhere and print a number.
# The library checks first, and says what is wrong.

# %% tags=["lesson"]
hopeless = [
    (ll.Lifetimes([5, 8, 12], [0, 0, 0]), []),
    (ll.Lifetimes([40, 55, 95], [0, 0, 1]), []),
    (ll.Lifetimes([3, 5, 9, 9], [1, 1, 0, 0], covariates={"batch": list("AABB")}), ["batch"]),
    (ll.Lifetimes([10.1, 10.2, 10.5, 90], [1, 1, 1, 0], entry=[10, 10, 10, 10]), []),
]
for case, columns in hopeless:
    try:
        ll.fit(case, "weibull", columns)
    except ll.NoMaximumError as error:
        chapter.say(f"{case}. Refused: {error}.")

# %% [markdown] tags=["lesson"]
# The second and fourth cases can be rescued by assuming a shape, as the exponential does. The first and third
# need more failures. A different optimiser never helps.
#
# ## Summary
#
# - Check how the file was read before anything else.
# - Rank the families, look at the plot, and see whether the answer survives a change of family.
# - With few failures, use profile intervals. With none, there is no estimate.
#
# <!-- slide: What to remember
# - Check how the file was read.
# - See whether the answer survives a change of family.
# - Some data have no estimate, and no optimiser can supply one.
# -->
#
# ## References
#
# - Meeker, W. Q. and Escobar, L. A. (1998). *Statistical Methods for Reliability Data*. Wiley.
# - Turnbull, B. W. (1976). The empirical distribution function with arbitrarily grouped, censored and
#   truncated data. *JRSS B* 38, 290–295.
