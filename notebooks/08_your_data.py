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
# Someone hands you a spreadsheet and asks how long the things in it last. Fitting a model takes a line. Most
# wrong answers come earlier, when a survivor is read as a failure or a calendar year as an age, or later, when
# nobody checks the fit. This chapter is a complete analysis that you can point at a file of your own.
#
# **Time:** 50 minutes in one sitting, and about 20 more to try a file of your own. There are no exercises.
#
# **Needs:** censoring (chapter 01), covariates (02), late entry (04) and AIC (05). There is no new mathematics.
#
# After this chapter you can
#
# - get ages or dates from a spreadsheet into the library, and check how they were read;
# - choose a family, check it, and report lives and survival with intervals;
# - write a model with covariates as a formula, and test it against a simpler one;
# - recognise data that cannot answer the question.
#
# Your file needs one row for each unit, or group of identical units, in one of three layouts:
#
# | Columns | Meaning |
# | --- | --- |
# | `time`, `event` | age at exit; 1 or "failed" for a failure, 0 or "censored" otherwise |
# | `lower`, `upper` | the failure lies between them; `lower` 0 if it had failed at the first look, `upper` empty if it never did |
# | `installed`, `ended` | the dates of installation and failure; `ended` empty if it is still in service |
#
# Add `entry` if some units were watched only from a later age, and `count` if a row stands for several. Other
# columns can serve as covariates. [Your own data](../docs/your-data.md) lists the accepted spellings and
# options. Change `data_file` below, or run
#
#     latentlife report FILE
#
# to get the same analysis, without the code, as one page that you can send to a colleague. Until you change
# it, the example is the RTE transformer data, in years.
#
# <!-- slide: One command analyses a file of your own
# `latentlife report FILE`
#
# - Columns `time` and `event`,
# - or bounds, `lower` and `upper`,
# - or dates, `installed` and `ended`
# - Optionally `entry`, `count` and covariates
# @notes 2
# Ask who has a spreadsheet of failures, and which layout it has. The command runs this chapter on the file and
# keeps the results as one page. We go through that page for the transformers, then meet what goes wrong.
# -->

# %% [markdown] tags=["setup"]
# *To run this notebook* you need the `latentlife` package and the course's `data` folder. If you have only
# this file, get the project, and run `pip install .` in it and then `latentlife new my-course --student`.
# Move this file to `my-course/notebooks`, and start `jupyter lab` in `my-course`.

# %% tags=["parameters"]
data_file = "../data/power_transformer.csv"
read_options = {}  # for ll.read_lifetimes, such as {"columns": {"time": "hours"}, "failed": "F"}
covariates = []  # columns that affect life
formula = ""  # in place of covariates, such as "arrhenius(celsius) + log(volts)"
missing = "raise"  # or "drop", to leave out the rows that lack a covariate
at = {}  # where to predict; by default each covariate's median or commonest level
ages = []  # for survival and remaining life; by default spread over the data
quantiles = [0.1, 0.5]  # shares failed: 0.01 gives the B1 life
forecast = []  # times from now, within which to count the failures to come
in_service = []  # the outcome codes of the units that the forecast is for; by default every survivor
families = ["exponential", "weibull", "lognormal"]  # and "loglogistic", if you wish
interval = "auto"  # "profile", "wald" or "bootstrap"; "auto" is profile unless Wald will do
level = 0.95
seed = 1  # for the bootstrap
data_dir = "../data"
output_dir = "../build"

# %%
import re
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import latentlife as ll
from latentlife.course import Chapter

chapter = Chapter("08", output_dir, data_dir)

# %% [markdown]
# ## How the file was read
#
# Check this first. If the failed and the censored have changed places, everything below is wrong.

# %%
data = ll.read_lifetimes(data_file, **read_options)
unit = data.time_unit or "the file's unit"
decisions = pd.DataFrame({"Reading": data.notes})
chapter.table(decisions, "reading", f"Decisions taken in reading {len(data):,} rows.")

# %% [markdown]
# The numbers of units should agree with what you know of the data.

# %%
counts = data.counts()
caption = "Units by kind. Left- and interval-censored units failed too, at ages not known exactly."
chapter.table(counts.to_frame().T, "counts", caption)

# %% [markdown]
# A truncated unit is one that was watched only from some age on; it is also counted under its outcome.
#
# <!-- slide: First check how the file was read
# @table reading
# @table counts
# @notes 2
# Read the line on failed and censored aloud. A file read upside down still gives a tidy fit, and nothing later
# on the page would show it. In a fleet most units are still working, so expect the censored to be the many.
# -->
#
# ## Which family?
#
# The smallest AIC is best. A family within about 2 of it is as good, and one more than 10 behind has no
# support.

# %%
model = {"covariates": covariates, "formula": formula or None, "missing": missing}
ranking = ll.compare(data, families, **model)
headings = ["parameters", "log-likelihood", "AIC", "ΔAIC", "AIC weight", "BIC"]
digits = dict.fromkeys(headings, 2) | {"parameters": 0}
chapter.table(ranking.set_axis(headings, axis=1), "families", "The families, best first.", digits)

# %% [markdown]
# The weights share out the evidence among these families alone.

# %%
fits = {family: ll.fit(data, family, **model) for family in ranking.dropna().index}
best = next(iter(fits.values()))
if interval == "auto":  # with thousands of failures Wald agrees and is far quicker, unless all entered late
    some_seen_from_new = (data.entry[data.count > 0] == 0).any()
    interval = "wald" if data.event.sum() > 2000 and some_seen_from_new else "profile"
chapter.say(f"Family used below: {best.family}. Intervals: {100 * level:g}%, {interval}. Ages are in {unit}.")

# %% [markdown]
# The best family may still be a poor one. On its probability plot the points should follow the line; a steady
# curve or a kink means that they do not.

# %% jupyter={"source_hidden": true}
rows = 2 if len(fits) == 4 else 1
fig, axes = plt.subplots(rows, len(fits) // rows, figsize=(6.3, 3 * rows), squeeze=False)
for ax, fit in zip(axes.flat, fits.values()):
    ll.probability_plot(fit, ax).set_xlabel(f"Age ({unit})", parse_math=False)
rescaled = " Ages are rescaled to those of a unit with average covariates." if best.covariates else ""
caption = f"Probability plots: the data as points, and each fit as a line.{rescaled}"
chapter.figure(fig, "probability_plots", caption)

# %% [markdown]
# Residuals make a second check. The <dfn>cumulative hazard</dfn> at an age is the failure rate added up to that
# age, which equals minus the logarithm of the share surviving. A unit's <dfn>Cox-Snell residual</dfn> is the part of
# it that the unit gathered, according to the fit, while it was watched. If the model is right these are a censored
# sample from the standard exponential, whose cumulative hazard equals its age, so the points follow the diagonal.
#
# <!-- slide: Rank the families, then check the winner
# @figure probability_plots
# @notes 2.5
# The panels are in order of AIC. AIC only ranks: the winner may still be poor. Point at the youngest failures,
# which leave even the Weibull's line. Ask which predictions that spoils: those for young units.
# -->

# %% jupyter={"source_hidden": true}
fig, axes = plt.subplots(1, 2 if best.covariates else 1, squeeze=False)
ll.residual_plot(best, axes[0, 0])
caption = "Cox-Snell residuals, which should follow the diagonal."
if best.covariates:
    ll.residual_plot(best, axes[0, 1], against="fitted")
    caption += (
        " Right: standardised residuals. A triangle points to where a censored unit's true residual lies."
        " Censoring caps the cloud's top edge, which may slope even under the right model,"
        " so look for a trend only below that edge."
    )
chapter.figure(fig, "residuals", caption)

# %% [markdown]
# The last few points rest on few units, and stray even under the right model.
#
# <!-- slide: Residuals should follow the diagonal
# @figure residuals
# @notes 2
# Each unit's fitted cumulative hazard, from entry to exit, is a censored standard exponential if the model is
# right. Judge the bulk of the points, and forgive the last few. With covariates a second panel looks for trends.
# -->
#
# ## Estimates
#
# The model is log life = intercept + effects of the covariates + sigma × noise, in natural logarithms. It is called
# the <dfn>accelerated failure time model</dfn>, since a covariate multiplies every life by the same factor.

# %%
used = best.residuals().index  # the rows that were fitted
columns = data.covariates.loc[used, best.covariates]


def typical(column):
    """The median of a number, or the commonest level of a category, over the units."""
    totals = pd.Series(data.count[used], used).groupby(column, observed=True).sum()
    if pd.api.types.is_numeric_dtype(column):
        return (totals.cumsum() >= totals.sum() / 2).idxmax()
    return totals.idxmax()


# %% [markdown] tags=["lesson"]
# With covariates, a prediction is for one kind of unit. Whatever `at` leaves out takes its typical value.

# %%
spelled = {name.lower(): name for name in columns}
given = {name if name in columns else spelled.get(name.lower(), name): at[name] for name in at}
point = {name: typical(columns[name]) for name in columns} | given
options = {"at": point, "level": level, "method": interval, "seed": seed}
if point:
    chapter.say(f"Predictions are for a unit with {', '.join(f'{k} = {v}' for k, v in point.items())}.")

# %% [markdown] tags=["lesson"]
# Every interval below takes these `options`.

# %%
estimates = best.intervals(**options)
estimates.insert(1, "std. error", best.se)
chapter.table(estimates, "estimates", "The model's parameters, then the customary ones.", "auto")

# %% jupyter={"source_hidden": true}
if best.params.index.isin(best.covariates).any():
    chapter.say("A coefficient of 0.1 lengthens life by about 10% for each unit of its covariate.")
if any(name.startswith("log(") for name in best.params.index):
    chapter.say(
        "If no other term holds x, the coefficient of log(x) is a power: at −2, doubling x quarters life."
    )
if any("[" in name for name in best.params.index):
    chapter.say("The coefficient of a level, written name[level], compares it with the first level.")
if best.family == "weibull":
    chapter.say("A Weibull shape above 1 means wear-out, and one below 1 a failure rate that falls with age.")

# %% jupyter={"source_hidden": true}
for term in best.params.filter(regex=r"^arrhenius\([^:]*\)$").index:
    energy = "{estimate:.3f} eV ({lower:.3f} to {upper:.3f})".format(**estimates.loc[term]).replace("-", "−")
    alone = sum(term in name for name in best.params.index) == 1
    where = "" if alone else ", but only where the other terms that hold it are zero"
    assumed = "The" if "unit=" in term else "With the temperature in °C, the"
    chapter.say(f"{assumed} coefficient of {term} is the activation energy{where}: {energy}.")

# %% [markdown] tags=["lesson"]
# Do the covariates matter? A <dfn>likelihood-ratio test</dfn> refits the same rows without them. By Wilks's theorem,
# twice the loss in log-likelihood is about $\chi^2$ if they have no effect, with a degree of freedom for each
# coefficient dropped.


# %%
def against_fit_without(names):
    """The likelihood-ratio test of the best fit against one without these covariates."""
    arrays = data.lower[used], data.upper[used], data.entry[used], data.count[used]
    same_rows = ll.Lifetimes.from_intervals(*arrays, covariates=columns)
    others = [name for name in best.covariates if name not in names]
    try:
        return ll.likelihood_ratio_test(ll.fit(same_rows, best.family, others), best)
    except ll.NoMaximumError as error:
        print(f"Warning: there is no test of {', '.join(names)}, as in the smaller model {error}")
        return pd.Series(np.nan, ["statistic", "df", "p_value"])


# %% [markdown] tags=["lesson"]
# The transformers have no covariates, so the next cell shows nothing until you name some. The section on
# formulas, below, has a test to look at.

# %%
if best.covariates:
    tests = {"all covariates": against_fit_without(best.covariates)}
    if len(covariates) > 1:
        tests |= {name: against_fit_without([name]) for name in best.covariates}
    table = pd.DataFrame(tests).T.rename_axis("left out").rename(columns={"p_value": "p-value"})
    caption = "Likelihood-ratio tests. A small p-value is evidence that what was left out affects life."
    chapter.table(table, "covariate_tests", caption, {"statistic": 2, "df": 0, "p-value": ".2g"})

# %% [markdown]
# ## Life
#
# The <dfn>B10 life</dfn> is the age by which 10% have failed, the B1 life the age by which 1% have, and the median
# the age by which half have.

# %%
labels = ["median life" if p == 0.5 else f"B{100 * p:g} life" for p in quantiles]
lives = best.quantile(quantiles, **options).set_axis(labels)
for family, fit in list(fits.items())[1:]:
    lives[f"if {family}"] = fit.quantile(quantiles, at=point, method=None)["estimate"].to_numpy()
caption = f"Life in {unit}, with its interval, and the estimates under the other families."
chapter.table(lives, "life", caption, "auto")

# %% [markdown]
# Where families of similar AIC disagree, the data do not settle the answer, however narrow the interval.
#
# <!-- slide: Report lives with intervals, and under rival families
# @table life
# @notes 2
# The interval assumes the family. The columns on the right show what the assumption is worth. Here AIC rules the
# rivals out; when it does not, their spread belongs in the report beside the interval.
# -->

# %%
mean = best.mean_life(**options).set_axis(["mean life"])
chapter.table(mean, "mean_life", f"Mean life in {unit}.", "auto")
oldest = data.time[used].max()
estimated = pd.concat([lives, mean])["estimate"]
if beyond := ", ".join(estimated.index[estimated > oldest]):
    print(f"Warning: beyond the oldest age in the data, {oldest:.6g}, the choice of family decides: {beyond}")
if rare := ", ".join(label for label, p in zip(labels, quantiles) if p * data.count[used].sum() < 1):
    print(f"Warning: for a share smaller than one unit of the data, the choice of family decides: {rare}")

# %% [markdown]
# The mean depends on the longest lives, which are the ones least often seen. With heavy censoring, trust it less
# than the B10 life.

# %% [markdown] tags=["lesson"]
# A numeric covariate, such as a temperature or a load, is a <dfn>stress</dfn>. To see its effect, vary it while the other
# covariates stay at `point`. The section on formulas, below, tries the next few functions on the motorettes.


# %%
def life_along(fit, point, stress, values, p=0.5):
    """The age by which a share p have failed, at each of these values of one stress."""
    rows = pd.DataFrame(point | {stress: values}, index=values)
    return fit.quantile(p, at=rows, method=None)["estimate"]


# %%
def terms_of(fit, stress):
    """The names of the coefficients through which a stress enters the model."""
    word = re.compile(rf"(?<!\w){re.escape(stress)}(?!\w)", re.IGNORECASE)
    return [name for name in fit.params.index if word.search(name)] if fit.formula else [stress]


# %% [markdown] tags=["lesson"]
# The <dfn>acceleration factor</dfn> of a tested level is life at `point` divided by life at that level, and is the same
# for every quantile. Where the stress has one coefficient, the factor's logarithm is a fixed multiple of it, so the
# ends of the coefficient's interval give the ends of the factor's.


# %%
def acceleration(fit, point, stress, estimates):
    """The factor at each tested level, or at five of them if there are many."""
    levels = np.unique(fit.data.covariates.loc[fit.residuals().index, stress].astype(float))
    levels = levels if len(levels) <= 8 else np.quantile(levels, np.linspace(0, 1, 5), method="nearest")
    life = life_along(fit, point, stress, [float(point[stress]), *levels])
    factors = (life.iloc[0] / life.iloc[1:]).to_frame().assign(lower=np.nan, upper=np.nan)
    if len(terms := terms_of(fit, stress)) == 1 and abs(fit.params / fit.se)[terms[0]] > 1e-6:  # not 0/0
        powers = estimates.loc[terms[0], ["lower", "upper"]].to_numpy() / fit.params[terms[0]]
        factors[["lower", "upper"]] = np.sort(factors[["estimate"]].to_numpy() ** powers)
    return factors


# %% [markdown] tags=["lesson"]
# To share a picture with the fitted lines, a unit that differs from `point` in other covariates has its age multiplied
# by the factor that the model gives for that difference.


# %%
def life_and_stress(fit, point, stress):
    """The lines of the quantiles, which reach to `point`, and the units' ages moved to match them."""
    location = fit.residuals()["location"]
    rows = fit.data.covariates.loc[location.index, fit.covariates]
    tested = rows[stress].to_numpy(float)
    reach = np.append(np.quantile(tested, np.linspace(0, 1, 30), method="nearest"), float(point[stress]))
    grid = np.union1d(reach, np.linspace(reach.min(), reach.max(), 30))
    lines = pd.DataFrame(
        {name: life_along(fit, point, stress, grid, p) for name, p in zip(labels, quantiles)}
    )
    first = fit.quantile(quantiles[0], at=rows.head(1), method=None)["estimate"].item()
    own = np.log(first) + location - location.iloc[0]  # that quantile for each unit, as a logarithm
    moved = np.exp(np.interp(tested, grid, np.log(lines.iloc[:, 0])) - own) if len(point) > 1 else 1
    ages = {"lower": fit.data.lower[rows.index] * moved, "upper": fit.data.upper[rows.index] * moved}
    return lines, pd.DataFrame({"stress": tested, **ages, "count": fit.data.count[rows.index]})


# %% jupyter={"source_hidden": true}
def draw_life(lines, units, stress, value, unit):
    fig, ax = plt.subplots()
    x, lower, upper = units["stress"], units["lower"], units["upper"]
    kinds = {
        "failed": (lower == upper, upper, "o"),
        "still working": ((lower > 0) & (upper == np.inf), lower, "^"),
        "failed earlier": ((lower == 0) & (upper < np.inf), upper, "v"),
    }
    for colour, (label, (rows, age, marker)) in enumerate(kinds.items()):
        if rows.any():
            style = {"color": f"C{colour}", "fillstyle": "full" if marker == "o" else "none"}
            label += f": {units['count'][rows].sum():,.0f}"
            ax.plot(x[rows], age[rows], marker, label=label, rasterized=rows.sum() > 5000, **style)
    if (rows := (lower > 0) & (lower < upper) & (upper < np.inf)).any():
        label = f"failed within: {units['count'][rows].sum():,.0f}"
        ax.vlines(x[rows], lower[rows], upper[rows], color="C0", alpha=0.5, label=label)
        ax.plot([*x[rows], *x[rows]], [*lower[rows], *upper[rows]], "_", color="C0")
    survivors = units[kinds["still working"][0]].groupby(["stress", "lower"])["count"].sum()
    if len(survivors) == survivors.index.unique("stress").size <= 8:  # one triangle to a level
        for place, count in survivors[survivors > 1].items():
            ax.annotate(f"{count:,.0f}", place, (4, 4), textcoords="offset points", color="C1", size="small")
    for rank, (label, line) in enumerate(lines.iloc[:, ::-1].items()):
        ax.plot(line, color="black", lw=1.5, dashes=(8 / rank, 1.5) if rank else (), label=label)
    ax.axvline(value, color="grey", lw=1, zorder=0, label=f"prediction at {value:.10g}")
    ax.ticklabel_format(axis="x", useOffset=True)  # or long numbers, such as time stamps, run together
    ax.set_yscale("log")
    if 0 < 100 * lines.index[0] < lines.index[-1]:
        ax.set_xscale("log")
    ax.set_xlabel(stress, parse_math=False)
    ax.set_ylabel(f"Life ({unit})", parse_math=False)
    fig.legend(loc="outside right upper")
    return fig


# %% [markdown] tags=["lesson"]
# The report has a figure and a table for each stress. Numbers that a formula treats as categories have neither.


# %%
def is_stress(name):
    """Whether the model says anything between the two lowest values of this covariate."""
    try:
        return life_along(best, point, name, [np.unique(columns[name])[:2].mean()]).notna().all()
    except ValueError:
        return False


stresses = [name for name in columns.select_dtypes("number") if is_stress(name)]

# %% jupyter={"source_hidden": true}
for place, stress in enumerate(stresses, start=1):
    suffix, value = f"_{place}" if place > 1 else "", float(point[stress])
    others = ", ".join(f"{name} = {point[name]}" for name in point if name != stress)
    caption = f"Life against {stress}: the data, and the fit as lines. The numbers count units."
    if counts["right-censored"]:
        caption += " A survivor's true life lies above its triangle, so with many, the failures lie low."
    if others:
        caption += f" The lines are for {others}, and the fit has rescaled each unit's age to that condition."
    fig = draw_life(*life_and_stress(best, point, stress), stress, value, unit + ", rescaled" * bool(others))
    chapter.figure(fig, f"life_stress{suffix}", caption)

    factors, terms = acceleration(best, point, stress, estimates), terms_of(best, stress)
    caption = f"Acceleration factors: life at {stress} = {value:.10g} divided by life at each level"
    caption += f", for {others}." if others else "."
    caption += " A factor of 10 means that units there age ten times as fast."
    if stress not in given:
        caption += f" {value:.10g} is only the median of the data; give the level in use with --at."
    if len(terms) > 1:
        caption += f" There is no interval, as {stress} enters through several coefficients."
    factors = factors.rename("{:.10g}".format).rename_axis(stress)
    chapter.table(factors, f"acceleration{suffix}", caption, "auto")

    failed_at = columns[stress][data.event[used] == 1]
    if not failed_at.min() <= value <= failed_at.max():
        seen = f"units failed only from {stress!r} = {failed_at.min():g} to {failed_at.max():g}"
        print(
            f"Warning: {seen}, so life at {value:.10g} rests on the form of the model, which no interval allows for"
        )

# %% [markdown]
# ## Survival and remaining life

# %%
horizon = 2 * best.quantile(0.5, at=point, method=None)["estimate"].item() if best.covariates else oldest
curve = best.survival(np.linspace(0, horizon, 26), **options)
inspected = counts["left-censored"] + counts["interval-censored"] > 0

# %% [markdown] tags=["lesson"]
# Without covariates the curve can be set against an estimate that assumes no family. With late entry that one
# speaks only from the first entry on, so the fit supplies the share that gets so far.

# %%
if not best.covariates:
    first_entry = data.entry.min()
    with warnings.catch_warnings(action="ignore"):  # this only lines the two curves up
        reach = best.survival(first_entry, method=None)["estimate"].item()
    steps = ll.turnbull(data).query("probability > 1e-6") if inspected else ll.product_limit(data)
    observed = reach * steps["survival"]

# %% [markdown]
# Survival is the share of units that outlive an age.

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots()
ax.fill_between(curve.index, curve["lower"], curve["upper"], alpha=0.25, label=f"{100 * level:g}% interval")
ax.plot(curve.index, curve["estimate"], label=f"{best.family.capitalize()} fit")
if not best.covariates and inspected:
    ax.plot(observed.index, observed, "o", color="black", label="Turnbull estimate")
elif not best.covariates:
    corners = [first_entry, *observed.index, oldest], [reach, *observed, observed.iloc[-1]]
    ax.step(*corners, where="post", color="black", lw=1.2, label="product-limit estimate")
ax.set_xlabel(f"Age ({unit})", parse_math=False)
ax.set_ylabel("Share surviving")
ax.legend()
chapter.figure(fig, "survival", "The fitted survival curve, with an interval at each age.")

# %% [markdown]
# The tables give it at a few ages, with the hazard, which is the failure rate among the units that reach an age,
# and the median remaining life, which is the further time that half of them will last.
#
# <!-- slide: Set the fitted curve against the data
# @figure survival
# @notes 2
# The steps assume no family. The last drop rests on a single unit, so do not read a misfit into it. The band is
# for one age at a time, and covers sampling error only.
# -->

# %%
chosen = ages or [float(f"{share * horizon:.2g}") for share in (0.25, 0.5, 0.75, 1)]
hazards = best.hazard([age for age in chosen if age > 0], **options)
remaining = best.remaining_life(chosen, **options)
chapter.table(best.survival(chosen, **options), "survival", "Share surviving.", "auto")
chapter.table(hazards, "hazard", "Hazard, in failures for each unit of time.", "auto")
chapter.table(remaining, "remaining_life", f"Median remaining life in {unit}.", "auto")

# %% [markdown]
# The intervals cover sampling error only. They assume the family, independent units, and entry and censoring
# that are unrelated to a unit's condition (<dfn title="censoring, non-informative">non-informative censoring</dfn>).

# %% [markdown] tags=["lesson"]
# An owner also asks how many of the units still working will fail within some further time. Give that time as
# `forecast`, or with `--forecast`, and the report gains a last section.
#
# A unit that was withdrawn is censored too, but it can no longer fail. If the file tells the two kinds apart, give
# the codes of the units that still run as `in_service`, or with `--in-service`.


# %%
def units_in_service(codes):
    """The survivors that have one of these codes in the file."""
    wanted = [str(code).casefold() for code in codes]
    present = survivors.dropna().unique().tolist()
    if unknown := [code for code in wanted if code not in present]:
        raise ValueError(f"no survivor has the code {unknown[0]!r}; theirs are {present}")
    marked = survivors.index[survivors.isin(wanted)]
    known = data.covariates.loc[marked, best.covariates].dropna()
    if len(known) < len(marked):
        print(f"Warning: the forecast leaves out {len(marked) - len(known)} row(s) that lack a covariate")
    arrays = data.time[known.index], data.event[known.index], None, data.count[known.index]
    return ll.Lifetimes(*arrays, covariates=known)


# %%
outcomes = pd.Series(data.codes, range(len(data)), dtype="string").str.casefold()
survivors = outcomes[(data.event == 0) & (data.count > 0)]
running = units_in_service(in_service) if in_service else None
at_risk = running.count.sum() if running else data.count[used][data.event[used] == 0].sum()


# %%
def failures_to_come(horizons):
    """The best family's forecast with its prediction interval, and the others' expected numbers."""
    table = best.forecast(horizons, level=level, units=running).rename_axis("within")
    with warnings.catch_warnings(action="ignore"):  # they concern intervals that are not shown
        for family, fit in list(fits.items())[1:]:
            table[f"if {family}"] = fit.forecast(horizons, units=running)["estimate"].to_numpy()
    return table


# %% jupyter={"source_hidden": true}
if forecast:
    from IPython.display import HTML  # slow to import
HTML("<h2>Failures to come</h2>") if forecast else None

# %% jupyter={"source_hidden": true}
if forecast:
    caption = f"Failures within a further time, in {unit}, among the {at_risk:,.0f} units still working: the expected"
    caption += (
        f" number, a {100 * level:g}% prediction interval, and the expected number under the other families."
    )
    chapter.table(failures_to_come(forecast), "forecast", caption, "auto")
    if running:
        who = f"Each unit marked {' or '.join(map(str, in_service))} is taken to run on from its last recorded age."
    else:
        who = "Every censored unit is taken to be still in service at its last recorded age, and to run for the whole"
        who += " of that time. If some were withdrawn, the forecast is too high."
    chapter.say(
        f"{who} No failed unit is replaced, and none is added. The interval allows for chance and for the error of"
        " the fit, but not for a wrong family."
    )
if forecast and not running and survivors.nunique() > 1:
    by_code = pd.Series(data.count[survivors.index], survivors).groupby(level=0).sum()
    listed = ", ".join(f"{count:,.0f} {code!r}" for code, count in by_code.items())
    print(
        f"Warning: the survivors have several codes ({listed}), and the forecast counts them all as in service."
        " If some were withdrawn it is too high; name the codes of those that still run with --in-service"
    )
if forecast and max(forecast) > oldest:
    print(
        f"Warning: within {max(forecast):g} every unit would pass the oldest age in the data; distrust that forecast"
    )
if forecast and best.covariates:
    chapter.say("Each unit keeps its own covariates here, and not those of the predictions above.")

# %% tags=["lesson"]
tenth = float(f"{oldest / 10:.1g}")
caption = f"Failures to come among {at_risk:,.0f} units, within about a tenth of the oldest age."
chapter.table(failures_to_come([tenth]), "failures_to_come", caption, "auto")

# %% [markdown] tags=["lesson"]
# The interval is for the count itself, so it allows for chance as well as for the error of the fit. Every censored unit
# is taken to be still in service, and none is replaced.
#
# The report ends here. In the transformer example the youngest failures leave the line of the probability plot,
# as chapter 05 found, so distrust the results at young ages. The step curve's last drop rests on a single unit.
#
# ## Dates
#
# Fleet records hold dates, not ages. Here is an invented register of four transformers. A DataFrame is read just
# as a file is.

# %% tags=["lesson"]
register = pd.DataFrame(
    {
        "installed": ["1962-05-14", "1975-09-30", "1984-03-21", "1999-11-02"],
        "failed on": ["1998-07-19", None, "2011-01-25", None],
    }
)
chapter.table(register, "register", "An invented register. An empty date means still in service.")

# %% [markdown] tags=["lesson"]
# Two dates that the analysis needs are not in the table. One is the day on which the register was closed, which
# gives the ages of the units still in service. The other is the day on which it was begun. Units that failed
# before then were never written down, so the older ones here are survivors, and enter at the age they had then.
#
# <!-- slide: Question: which two dates does this register lack?
# @table register
# @pause
# When it **closed**, which gives the censored ages, and when it **began**, which gives the entry ages.
# @notes 3
# Give them a minute. Most find the closing date. Few think of the first: prompt with "where is the transformer
# that was installed in 1962 and failed in 1970?" The library refuses to go on without the closing date, but it
# cannot know that the other is missing.
# -->

# %% tags=["lesson"]
fleet = ll.read_lifetimes(register, as_of="2024-12-31", records_from="1980-01-01", time_unit="years")
in_years = register.assign(entry=fleet.entry, time=fleet.time, event=fleet.event)
chapter.table(in_years, "register_ages", "The register as ages in years, for records from 1980 to 2024.", 1)

# %% [markdown] tags=["lesson"]
# The two units installed before 1980 are left-truncated, as in chapter 04. Without `as_of` the reader refuses the
# table. Without `records_from` it must assume that no failure went unrecorded: only you can know better.
#
# Nor does it guess whether 01/02/2020 is in January or February.
#
# <!-- slide: Dates become ages, with late entry
# `--as-of 2024-12-31 --records-from 1980-01-01`
# @table register_ages
# @notes 1.5
# Check the first row together: installed in 1962, so it is already in its eighteenth year when the records
# begin. Leaving out the entry ages would count those years as survival that we might have seen fail.
# -->

# %% tags=["lesson"]
unclear = pd.DataFrame({"installed": ["01/02/2020"], "failed on": ["03/04/2020"]})
try:
    ll.read_lifetimes(unclear)
except ll.DataError as error:
    chapter.say(f"Refused: {error}.")

# %% [markdown] tags=["lesson"]
# Every refusal is of this kind: it says what is unclear, and which option settles it.
#
# ## Formulas
#
# Chapter 02 fitted the motorettes on a column computed beforehand from the temperature. A <dfn>formula</dfn> does such
# arithmetic itself. `arrhenius(celsius)` is $11605/(\text{celsius} + 273.15)$, scaled so that its coefficient is
# an activation energy in electronvolts. For a column in kelvin or Fahrenheit, add `unit="K"` or `unit="F"`.
# `log(volts)` gives a power law, and `a * b` adds an interaction.

# %% tags=["lesson"]
motorettes = ll.read_lifetimes(f"{data_dir}/motorettes.csv")
arrhenius = ll.fit(motorettes, "lognormal", formula="arrhenius(celsius)")
temperatures = pd.DataFrame({"celsius": [130, 150, 170]}, index=["130 °C", "150 °C", "170 °C"])
medians = arrhenius.quantile(0.5, at=temperatures, method="profile")
chapter.table(medians, "arrhenius", "The motorettes' median life in hours.", "auto")

# %% [markdown] tags=["lesson"]
# Predictions take the raw temperature, one row of results for each row of `at`. With `--at celsius=130`, the report
# also shows how far that prediction lies from the data.
#
# <!-- slide: A formula transforms the covariates for you
# `--formula "arrhenius(celsius)" --at celsius=130`
# @table arrhenius
# @notes 2
# This is chapter 02's model, from the raw temperatures. Predictions are asked for in degrees too, so nobody has
# to repeat the transformation by hand. Point out how the interval widens at 130, below every test temperature.
# -->

# %% tags=["lesson"]
in_use = {"celsius": 130}
fig = draw_life(*life_and_stress(arrhenius, in_use, "celsius"), "Temperature (°C)", 130, "hours")
chapter.figure(fig, "motorettes_stress", "The motorettes' life against temperature, with the lognormal fit.")
factors = acceleration(arrhenius, in_use, "celsius", arrhenius.intervals(method="profile"))
chapter.table(factors.rename_axis("°C"), "motorettes_factors", "Acceleration factors from 130 °C.", "auto")

# %% [markdown] tags=["lesson"]
# A factor is the number of hours in use that one hour of the test stands for. The lines bend a little, because the
# Arrhenius law is straight in the reciprocal of the absolute temperature.
#
# Is that law too simple? `C(celsius)` gives each temperature a level of its own, so the Arrhenius line is a
# special case of it. No motorette failed at 150 °C, so that level would have no estimate, and we test on the rest.
#
# <!-- slide: See how far the prediction lies from the data
# @figure motorettes_stress
# @notes 1
# The triangles were still working, so their lives lie higher. Nothing failed at 150 and nothing was tested at 130:
# there, the lines are the Arrhenius law and not the data.
# -->

# %% tags=["lesson"]
hot = ll.read_lifetimes(pd.read_csv(f"{data_dir}/motorettes.csv").query("celsius > 150"))
line = ll.fit(hot, "lognormal", formula="arrhenius(celsius)")
free = ll.fit(hot, "lognormal", formula="C(celsius)")
test = ll.likelihood_ratio_test(line, free)
assert test["p_value"] > 0.05
test.round(2)

# %% [markdown] tags=["lesson"]
# The p-value is not small, so these three temperatures give no evidence against the line. That is weak comfort
# for a prediction at 130 °C, where the insulation may fail in another way.
#
# ## Which interval?
#
# With hundreds of failures the three kinds of interval agree. With a handful they do not. Here is a small
# invented test, in which 6 of 406 units fail by age 90. Its B10 life lies far beyond that.

# %% tags=["lesson"]
small_test = ll.Lifetimes([25, 41, 58, 66, 90, 90], [1, 1, 1, 1, 1, 0], count=[1, 1, 1, 2, 1, 400])
few = ll.fit(small_test, "weibull")
methods = ["wald", "profile", "bootstrap"]
kinds = pd.concat([few.quantile(0.1, method=method, replicates=500, seed=seed) for method in methods])
chapter.table(kinds.set_axis(methods), "three_intervals", "Three 95% intervals for the B10 life.", 0)

# %% [markdown] tags=["lesson"]
# Wald's is symmetric on the log scale, and the likelihood is not. The profile interval follows the
# likelihood, which is why it is this chapter's default. Unlike chapter 06's, this is a
# <dfn title="bootstrap, nonparametric">nonparametric bootstrap</dfn>: it redraws the units themselves, with
# replacement, and with so few failures it has little to redraw. Its ends are simulated, and the upper one rests on
# the few most extreme samples, so another seed can move even its first digit.
#
# <!-- slide: With few failures, prefer the profile interval
# Six failures among 406 units:
# @table three_intervals
# @notes 2
# Compare the upper ends. Six early failures hardly bound the B10 life from above, and the profile interval says
# so. Wald's has to be symmetric on the log scale. The bootstrap can only redraw the same six failures.
# -->
#
# ## Inspection data
#
# When failures are found only at inspections, there is no product-limit estimate. <dfn>Turnbull's estimate</dfn>
# (1976) takes its place. Suppose that thirty units are inspected at ages 1, 2 and 3, and that some miss an
# inspection. Each entry below is a window, and the number of units in it.

# %% tags=["lesson"]
lower = np.array([0, 0, 1, 1, 2, 3])
upper = np.array([1, 2, 2, 3, 3, np.inf])
number = np.array([3, 4, 2, 6, 5, 10])
period_ends = np.array([1, 2, 3, np.inf])
possible = (lower[:, None] < period_ends) & (period_ends <= upper[:, None])

# %% [markdown] tags=["lesson"]
# `possible` has a row for each window, marking the periods in which its failures may have happened. The estimate
# is one more EM algorithm. The E-step shares each failure among those periods, in proportion to their current
# probabilities. The M-step sets each probability to its share of the total. Turnbull calls a fixed point of this
# step <dfn title="self-consistency">self-consistent</dfn>.


# %% tags=["lesson"]
def turnbull_step(p):
    shares = possible * p / (possible @ p)[:, None]  # E-step
    return number @ shares / number.sum()  # M-step


ll.iterate(turnbull_step, np.full(4, 0.25)).final[:3].round(3)

# %% [markdown] tags=["lesson"]
# These are the probabilities of failing in each of the first three periods.
#
# <!-- slide: Turnbull's estimate is one more EM step
# `p[j]` is the chance of failing in period $j$. Window $i$ holds `number[i]` units, and `possible[i, j]` says
# whether their failures may lie in period $j$.
# @code turnbull_step 2 3
# @notes 2
# The missing data are the periods in which the failures fell. Share each failure out by the current
# probabilities, then count. Ask what happens when each window is one period: it stops after one step, at the
# observed shares.
# -->

# %% tags=["lesson"]
inspections = ll.Lifetimes.from_intervals(lower, upper, count=number)
ll.turnbull(inspections)["probability"].to_numpy().round(3)

# %% [markdown] tags=["lesson"]
# The library agrees.
#
# ## When there is no answer
#
# Some data have no maximum-likelihood estimate. An optimiser will still stop somewhere and print a number.
# Before you run the next two cells, say what is wrong with each of these for a Weibull fit.
#
# <!-- slide: Question: what is the Weibull fit to these three units?
# Two are withdrawn, working, at ages 40 and 55. The third fails at 95.
# @pause
# **There is none.** "Every unit fails at exactly 95" fits perfectly, so the likelihood grows without limit as
# $\sigma \to 0$.
# @notes 3
# Let them sketch the density that they would choose. Someone will draw a spike at 95. An optimiser stops
# somewhere on the way and prints a huge shape; the library refuses. Assuming a shape, as the exponential does,
# gives an answer.
# -->

# %% tags=["lesson"]
hopeless = [
    ll.Lifetimes([5, 8, 12], [0, 0, 0]),
    ll.Lifetimes([40, 55, 95], [0, 0, 1]),
    ll.Lifetimes([3, 5, 9, 9], [1, 1, 0, 0], covariates={"batch": list("AABB")}),
    ll.Lifetimes([10.1, 10.2, 10.5, 90], [1, 1, 1, 0], entry=[10, 10, 10, 10]),
]

# %% [markdown] tags=["lesson"]
# The library checks first, and gives its reason.

# %% tags=["lesson"]
for case in hopeless:
    try:
        ll.fit(case, "weibull", list(case.covariates))
    except ll.NoMaximumError as error:
        chapter.say(f"{case}. Refused: {error}.")

# %% [markdown] tags=["lesson"]
# The second and fourth cases can be rescued by assuming a shape, as the exponential does. The first and third
# need more failures. A different optimiser never helps.
#
# ## Summary
#
# - Check how the file was read before anything else.
# - With dates, ask when the records closed and when they began.
# - Rank the families, look at the plots, and see whether the answer survives a change of family.
# - With few failures, use profile intervals. With none, there is no estimate.
#
# <!-- slide: What to remember
# - Check how the file was read.
# - With dates, ask when the records began and closed.
# - See whether the answer survives a change of family.
# - Some data have no estimate, and no optimiser can supply one.
# @notes 1
# Ask everyone to run the report on a file of their own, and to bring the first table and any warnings.
# -->
#
# ## Further reading
#
# - Meeker and Escobar (1998) is the handbook for this whole analysis, with accelerated tests and inspection data.
# - Klein and Moeschberger (2003) give the medical view: residuals, and Cox's regression, which assumes no family.
#
# ## References
#
# - Cox, D. R. and Snell, E. J. (1968). A general definition of residuals. *JRSS B* 30, 248–275.
# - Klein, J. P. and Moeschberger, M. L. (2003). *Survival Analysis: Techniques for Censored and Truncated Data*,
#   2nd edition. Springer.
# - Meeker, W. Q. and Escobar, L. A. (1998). *Statistical Methods for Reliability Data*. Wiley.
# - Turnbull, B. W. (1976). The empirical distribution function with arbitrarily grouped, censored and
#   truncated data. *JRSS B* 38, 290–295.
