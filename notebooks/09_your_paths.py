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
# # 09 · Your own paths
#
# A test is over and hardly anything has failed, but every unit has drifted towards its limit. The drift says
# how long the units will last, provided that the model is right. This chapter is a complete analysis, with
# the checks, that you can point at a file of your own.
#
# **Time:** 50 minutes in one sitting, and about 20 more to try a file of your own. There are no exercises.
#
# **Needs:** the Weibull and lognormal families and AIC (chapter 05), and the degradation model (06). The one
# derivation uses log(1 + x) ≈ x.
#
# After this chapter you can
#
# - read degradation paths from a spreadsheet, and fit them with a known failure level;
# - check the straight lines and the lifetimes' family, and say what a failed check costs;
# - straighten curved paths with a power, and say what that still assumes;
# - report the population's life and each unit's remaining life, with intervals;
# - tell when extrapolating each path to a pseudo-failure time is good enough.
#
# Your file may be in either of two layouts:
#
# | Layout | Columns |
# | --- | --- |
# | long | `unit`, `time`, `measurement`; perhaps `working` and a covariate |
# | wide | `time`, then one column of measurements for each unit |
#
# Something must say what failure is: either a <dfn title="threshold, failure">threshold</dfn>, the measurement
# at which a unit has failed, or the column `working` of chapter 06. [Your own paths](../docs/your-paths.md)
# lists the options. Change `data_file` and `threshold` below, or run
#
#     latentlife report FILE --degradation --threshold 10
#
# to get the same analysis, without the code, as one page. For an <dfn>accelerated degradation test</dfn>, name
# the stress as `covariate` or in a `formula`, and give its working value in `at`.
#
# Until you change it, the example is **simulated**, after a test of lasers in Meeker and Escobar (1998). A
# laser needs more current as it ages, and has failed when the increase reaches 10%.
#
# <!-- slide: A test without failures can still give a life
# `latentlife report FILE --degradation --threshold 10`
#
# - Long: `unit`, `time`, `measurement`
# - Wide: `time`, and one column a unit
# - Failure is a known level, or a column `working`
# @notes 2
# Ask what the class measures that drifts: wear, capacity, brightness, crack length. Each has a level at which
# the unit is useless. The command runs this chapter on a file, and we go through its page for simulated lasers.
# -->

# %% [markdown] tags=["setup"]
# *To run this notebook* you need the `latentlife` package and the course's `data` folder. If you have only
# this file, get the project, and run `pip install .` in it and then `latentlife new my-course --student`.
# Move this file to `my-course/notebooks`, and start `jupyter lab` in `my-course`.

# %% tags=["parameters"]
data_file = "../data/lasers_simulated.csv"
read_options = {}  # for degradation.read_paths, such as {"columns": {"measurement": "wear"}}
threshold = "10"  # the measurement at which a unit fails; "none" if only `working` says so
time_power = "1"  # for curved paths: another number, or "fit"
measurement_power = "1"  # the same; "0" takes logarithms
covariate = ""  # a column that affects life
formula = ""  # in place of covariate, one term such as "arrhenius(celsius)"
missing = "raise"  # or "drop", to leave out the rows that lack a measurement or the covariate
at = {}  # where to predict, such as {"stress": 0}; by default the covariate's median
families = ["exponential", "weibull", "lognormal"]
ages = []  # for survival; by default spread over the lifetimes
quantiles = [0.1, 0.5]  # shares failed: 0.01 gives the B1 life
level = 0.95
seed = 1  # for the lesson's simulations
output_dir = "../build"

# %%
import re
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.special import boxcox

import latentlife as ll
from latentlife import degradation
from latentlife.course import Chapter

chapter = Chapter("09", output_dir, "../data")

# %% [markdown]
# ## How the file was read
#
# Check this first. If the wrong column was taken, everything below is wrong.

# %%
paths = degradation.read_paths(data_file, **{"missing": missing} | read_options)
known = None if str(threshold).lower() in ("none", "") else float(threshold)
time_unit = paths.time_unit or "the file's unit"
chapter.table(pd.DataFrame({"Reading": paths.notes}), "reading", f"{paths}.")

# %% jupyter={"source_hidden": true}
rows = paths.measurements
needed = [name for name in rows if re.search(rf"(?i)(?<!\w){re.escape(name)}(?!\w)", covariate or formula)]
if missing == "drop" and (gaps := rows[needed].isna().any(axis=1)).any():
    print(f"Warning: dropped {gaps.sum()} of {len(rows)} rows for a missing value of {' or '.join(needed)}")
    rows = rows[~gaps]
    paths = degradation.Paths(
        rows["unit"], rows["time"], rows["measurement"], rows.get("working"), rows[needed]
    )

# %% [markdown]
# Then look at the paths. The model expects them to fan out from one starting level, in straight lines unless
# you give it a power.

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots()
for _, path in rows[rows["unit"].isin(paths.units.index[:100])].sort_values("time").groupby("unit"):
    ax.plot(path["time"], path["measurement"], ".-", color="C0", lw=1, alpha=0.7)
if known is not None:
    ax.axhline(known, color="C1", label=f"threshold, {known:g}")
    ax.legend()
ax.set(xlabel=f"Time ({time_unit})", ylabel="Measurement (the file's unit)")
chapter.figure(
    fig, "paths", "The paths of the first 100 units." if len(paths) > 100 else "Every unit's path."
)

# %% [markdown] tags=["lesson"]
# In the example most lasers are still short of the threshold when the test ends. An analysis of failure times
# alone would know only that they had not failed.
#
# <!-- slide: Look at the paths before you fit them
# @figure paths
# @notes 2
# Simulated data. Ask how many lasers have failed, and then which will be next. Everyone can answer the second
# question, and a table of failure times could not: that is the information we are about to use.
# -->
#
# ## The model, with two additions
#
# As in chapter 06, unit $i$ has a hidden lifetime $T_i$, and its measurements scatter about a line:
#
# $$Y_{ij} = \beta_0 + \beta_1\, t_{ij}/T_i + \text{noise of standard deviation } \sigma.$$
#
# This is a <dfn>general path model</dfn> (Lu and Meeker 1993): one form of path for all, and a random parameter for
# each unit. At $t = T_i$ the line stands at $\beta_0 + \beta_1$. So a known threshold $D$ fixes
# $\beta_1 = D - \beta_0$. The ridge that slowed EM and the Gibbs sampler is gone, and no unit needs to have
# failed.
#
# The lifetimes need not be exponential, either. With a covariate $x_i$,
#
# $$\log T_i = -\log\alpha_0 - \alpha_1 x_i + \sigma_T\,\varepsilon_i,$$
#
# where $\varepsilon_i$ is normal for the lognormal family and extreme-value for the Weibull. The library calls
# $\sigma_T$ `life_sigma`. The exponential is the Weibull with $\sigma_T = 1$.
#
# <!-- slide: A known threshold removes the ridge
# $$Y_{ij} = \beta_0 + \beta_1\, t_{ij}/T_i + \text{noise}$$
# @pause
# At $t = T_i$ the line reaches the threshold $D$, so $\beta_1 = D - \beta_0$.
# @pause
# $$\log T_i = -\log\alpha_0 - \alpha_1 x_i + \sigma_T\,\varepsilon_i$$
# The exponential is the Weibull with $\sigma_T = 1$.
# @notes 2.5
# Recall that the measurements fix only the slope, and that `working` had to fix the scale. Have the class put
# t = T in the first line. Then free the lifetimes' spread: chapter 06 had it fixed without our noticing.
# -->
#
# <!-- slide: Question: could these lifetimes be exponential?
# Exponential lifetimes vary widely: one unit in ten fails before a sixth of the median life.
#
# What would their paths look like?
# @pause
# A few would shoot up, and many would be nearly flat. Ours form a narrow fan.
# @notes 2
# Go back to the paths if need be. The slope is inversely proportional to the lifetime, so a tenth of the paths
# would be over six times as steep as the middle one.
# -->
#
# ## Let it fail
#
# Every fit to the file takes the same `model`.

# %%
powers = {"time_power": time_power, "measurement_power": measurement_power}
powers = {name: power if power == "fit" else float(power) for name, power in powers.items()}
model = {"covariate": covariate or None, "formula": formula or None, "threshold": known} | powers

# %% [markdown] tags=["lesson"]
# Start with chapter 06's family, which is the default.

# %% tags=["lesson"]
exponential = degradation.fit(paths, **model)

# %% [markdown] tags=["lesson"]
# The fit converges, and on the example it warns. Without the warning its estimates and standard errors would
# look as sound as any. We shall see below how wrong its answer is.

# %% [markdown]
# ## Which family?
#
# The smallest AIC is best. A family within about 2 of it is as good, and one more than 10 behind has no
# support.

# %%
fits = {}
for family in families:
    try:
        fits[family] = degradation.fit(paths, family=family, check=False, **model)
    except ll.NoMaximumError as refusal:
        print(f"Warning: no {family} fit: {refusal}")
if not fits:
    raise ll.NoMaximumError("none of the families can be fitted; the warnings above say why")

# %%
ranking = pd.DataFrame(index=pd.Index(fits, name="family"))
ranking["log-likelihood"] = [fit.loglik for fit in fits.values()]
ranking["AIC"] = [fit.aic for fit in fits.values()]
ranking["ΔAIC"] = ranking["AIC"] - ranking["AIC"].min()
ranking["model check"] = ["passed" if fit.check()["passed"].all() else "failed" for fit in fits.values()]
chapter.table(ranking.sort_values("AIC"), "families", "The families, best first.", 2)

# %% [markdown]
# The best of these may still be a poor one. On its probability plot the points should follow the line.

# %% jupyter={"source_hidden": true}
fig, axes = plt.subplots(1, len(fits), figsize=(6.3, 3), squeeze=False)
for ax, fit in zip(axes[0], fits.values()):
    degradation.probability_plot(fit, ax).set_xlabel(f"Age ({time_unit})")
rescaled = " Ages are rescaled to those of the average unit." if covariate or formula else ""
chapter.figure(
    fig,
    "probability_plots",
    f"Each unit's lifetime as its path suggests it, and each fit as a line.{rescaled}",
)

# %% [markdown] tags=["lesson"]
# The example's lifetimes lie far closer together than the exponential allows, so its points cut across its
# line. These few units lean to the lognormal, from which they were drawn, but do not rule out the Weibull.
#
# <!-- slide: The exponential fails its check
# @table families
# @notes 1.5
# The default fit warns by itself, and names a better family. Point at the gap in AIC, and then at the far smaller
# one between the other two. The data were drawn from the lognormal.
# -->
#
# <!-- slide: The probability plot shows why
# @figure probability_plots
# @notes 2
# Each point is a unit, at the age where its line reaches the threshold. The exponential's line has a fixed
# slope and can only slide sideways. The other two can also turn.
# -->

# %% [markdown]
# ## Do the paths have the model's shape?
#
# Every lifetime beyond the end of the test rests on that shape. If it is right, the residuals average 0 and are
# equally spread throughout. An arch or a bowl means a bend that the model lacks.

# %%
best = degradation.fit(paths, family=ranking["AIC"].idxmin(), **model)
passed = best.check(full=True)["passed"]
checks = best.check(full=True).replace({"passed": {True: "yes", False: "no"}})
chapter.table(checks, "checks", "The best family's checks. Each fails if its statistic is over the limit.", 2)

# %% [markdown]
# The table leaves out a check that the data do not allow. If one fails:
#
# - **Common bend:** the paths all curve the same way. Raising the time or the measurement to a power may
#   straighten them, and the power can be fitted.
# - **Own bends:** a parabola for each unit leaves far less scatter than the model's shape does. Try the powers. If
#   the paths bend in different ways, this model does not suit them.
# - **Own starts:** the units begin at different levels. Where failure is a level, replace each measurement by the
#   share of its unit's way there, (measurement − start) / (level − start), and give the threshold 1. Subtract the
#   start alone only where failure is a change from it. The start is the reading at time 0; without one, count time
#   from the first reading. But if new units are all alike, the paths bend before that reading: fit a power of time.
# - **Rival family:** another family gains this much log-likelihood. Use that one.
# - **Lifetimes:** the Anderson-Darling distance A² says that the slopes are not spread as the family requires. Look
#   in the probability plot for groups or odd units, which a covariate may explain.
# - **Free threshold:** the column `working` puts failure at another level than the threshold does. Correct one of
#   the two, or leave one out.
# - **Serial correlation:** each residual foretells the next, because the noise wanders or the shape is not quite
#   right. The intervals of the units' own lives are then too narrow, and the B10 life may be biased. If the shape
#   is right, the median life suffers least.
# - **Idle units:** some units hardly degrade, and the warning names them. They spread the fitted lifetimes, which
#   shortens the B10 life. Check their records, and leave them out if they are of another kind.

# %% jupyter={"source_hidden": true}
fig, axes = plt.subplots(1, 2, figsize=(6.3, 3), sharey=True)
degradation.residual_plot(best, axes[0]).set_xlabel(f"Time ({time_unit})")
degradation.residual_plot(best, axes[1], against="fitted").set_ylabel("")
chapter.figure(
    fig, "residuals", "Each measurement's distance from its unit's fitted path, and their average in black."
)

# %% [markdown]
# Passing means only that nothing is plainly wrong within the test. No check can see a path that bends after the
# test has ended.
#
# <!-- slide: Curved paths leave a bowl
# @figure curved
# A line through a path that speeds up promises too long a life.
# @notes 2
# These simulated cracks grow faster the longer they are. The fit warns. On the right, a fitted power of the
# length has straightened them: that is what a right model looks like, wobbles included.
# -->

# %% [markdown] tags=["lesson"]
# ## Trying a power
#
# First we settle what to predict. With a covariate, a prediction is for one kind of unit. Unless `at` says
# otherwise, that is the middle one.

# %%
units = paths.units
middle = {name: units[name].sort_values().iloc[len(units) // 2] for name in best.covariates}
spelled = {name.lower(): name for name in middle}
at = middle | {spelled.get(name.lower(), name): value for name, value in at.items()}
labels = ["median life" if p == 0.5 else f"B{100 * p:g} life" for p in quantiles]

# %% [markdown] tags=["lesson"]
# Curved paths can often be straightened. The library offers a power $p$ of the time, and the
# <dfn title="Box-Cox power">Box-Cox power</dfn> $\lambda$ of the measurement (Box and Cox 1964):
#
# $$\frac{Y_{ij}^\lambda - 1}{\lambda} = \beta_0 + \beta_1\, (t_{ij}/T_i)^p + \text{noise}.$$
#
# At $\lambda = 0$ the left side is $\log Y_{ij}$. Whatever the powers, $T_i$ is the age at which the path reaches the
# threshold, and the likelihood is that of the measurements as they were taken. So AIC can compare the shapes.
# But it compares them only over the test. If no unit got half way to the threshold, AIC can prefer a shape whose
# lives are far out, so the report then gives the range of the medians, and recommends no shape.
#
# If the check finds fault with the shape, the next cells try each power and show a table. The lasers pass, so these
# cells show nothing here, and you may skip to the estimates. We return to `compare_shapes` later, with cracks.
#
# <!-- slide: A power can straighten the paths
# $$\frac{Y_{ij}^\lambda - 1}{\lambda} = \beta_0 + \beta_1\, (t_{ij}/T_i)^p + \text{noise}$$
# `--time-power fit` or `--measurement-power fit`
# @notes 1
# Diffusion gives p of one half, and exponential growth gives lambda of 0, the logarithm. Either power is one more
# parameter of the likelihood, so the intervals allow for its error.
# -->


# %%
def best_of_families(paths, families, model):
    """The fit of smallest AIC, or None if this shape cannot be fitted."""
    found = []
    for family in families:
        try:
            with warnings.catch_warnings(action="ignore"):  # they would concern a fit that is not this page's
                found.append(degradation.fit(paths, family=family, check=False, **model))
        except (ll.NoMaximumError, ll.DataError):
            continue
    return min(found, key=lambda fit: fit.aic, default=None)


# %%
def compare_shapes(fits, at=None):
    """A row for each fit: its powers, its AIC, the checks that it fails, and its lives."""
    table = {}
    for name, fit in fits.items():
        faults = fit.check().query("not passed").index
        verdict = ", ".join(fault.partition(" (")[0] for fault in faults) or "none"
        lives = fit.quantile(quantiles, at=at, method=None)["estimate"].set_axis(labels)
        row = {"family": fit.family, "p": fit.time_power, "λ": fit.measurement_power, "AIC": fit.aic}
        table[name] = row | {"failed checks": verdict} | lives.to_dict()
    return pd.DataFrame.from_dict(table, orient="index")


# %%
shapes = {
    "fitted p": {"time_power": "fit", "measurement_power": 1},
    "fitted λ": {"time_power": 1, "measurement_power": "fit"},
    "both fitted": {"time_power": "fit", "measurement_power": "fit"},
}


# %%
def furthest_progress(rows, threshold):
    """The greatest share of the way from its first reading to the threshold that any unit has covered."""
    readings = rows.sort_values("time", kind="stable").groupby("unit")["measurement"]
    first, last = readings.first(), readings.last()
    has_crossed = np.sign(threshold - first.median()) * (last - threshold) >= 0
    return ((last - first) / (threshold - first)).mask(has_crossed, 1).max()


# %%
progress = 1 if known is None else furthest_progress(rows, known)
misshapen = not passed.filter(regex="bend|starts").all()
shape_decides = progress < 0.5 and (misshapen or "fit" in powers.values())
if shape_decides:
    shapes["straight"] = {"time_power": 1, "measurement_power": 1}
    shapes["logarithm"] = {"time_power": 1, "measurement_power": 0}

# %%
compared = misshapen or shape_decides
untried = {name: shape for name, shape in shapes.items() if compared and shape != powers}
tried = {name: best_of_families(paths, families, model | shape) for name, shape in untried.items()}
candidates = {"this page": best} | {name: fit for name, fit in tried.items() if fit}

# %% jupyter={"source_hidden": true}
digits = dict.fromkeys(labels, "auto") | {"p": 2, "λ": 2, "AIC": 1}
if compared:
    comparison = compare_shapes(candidates, at)
    caption = (
        "Other shapes, each under its best family. Time is raised to the power p, and the measurement to λ."
    )
    chapter.table(comparison.rename_axis("shape"), "shapes", f"{caption} Life is in {time_unit}.", digits)
    if failed := [name for name, fit in tried.items() if not fit]:
        cause = " A power λ needs measurements above 0." if rows["measurement"].min() <= 0 else ""
        chapter.say(f"These shapes give no estimate: {', '.join(failed)}.{cause}")
    sound = comparison.loc[~comparison["failed checks"].str.contains("bend|starts"), "AIC"]
    if sound.empty:
        print("Warning: no fitted power mends the paths' shape; see the table of other shapes")
    elif not shape_decides:
        choice = shapes[(sound + 10 * (sound.index == "both fitted")).idxmin()]  # one power, unless far worse
        flags = " ".join(
            f"--{n.replace('_', '-')} {v}" for n, v in choice.items() if v != 1 or v != powers[n]
        )
        print(f"Warning: the paths pass the checks of bends and starts with {flags}; run again with that")

# %% jupyter={"source_hidden": true} tags=["headline"]
if shape_decides:
    medians = {
        name: fit.quantile(0.5, at=at, method=None)["estimate"].item() for name, fit in candidates.items()
    }
    written = {name: f"{float(f'{median:.3g}'):,.10g}" for name, median in medians.items()}
    by_length = sorted(medians, key=medians.get)
    listed = "; ".join(f"{name} {written[name]}" for name in by_length)
    print(
        f"Warning: the median life is anywhere from {written[by_length[0]]} to {written[by_length[-1]]}, depending"
        f" on the paths' shape ({listed}). No unit got more than {progress:.0%} of the way to the threshold, so"
        " AIC and the checks cannot choose the shape, and the intervals below hold for one shape only. State the"
        " power that the physics gives, or test for longer"
    )

# %% jupyter={"source_hidden": true}
if misshapen or set(powers.values()) != {1}:
    chapter.say(
        f"The test ends at {rows['time'].max():g}. Beyond that, a power is an assumption even if it passes the "
        "checks, and no interval allows for another shape. Shapes that fit equally well can give very different "
        "lives, so prefer the one that the physics supports."
    )

# %% [markdown] tags=["lesson"]
# <!-- slide: A shape that passes is still an assumption
# Simulated cracks, watched for 20 days. The true median life is 100.
# @table cracks_early
# @notes 2
# Read down the faults, and then down the median. These shapes agree over the days that were seen. Ask what could
# tell them apart: a longer test, or the physics of crack growth.
# -->

# %% [markdown]
# ## Estimates
#
# `beta0` is the starting level, `beta1` the change from there to failure, and `sigma` the noise of a
# measurement. `life_sigma` measures the spread of log life.

# %% jupyter={"source_hidden": true}
numeric = list(units[best.covariates].select_dtypes("number"))
if not best.covariates:
    chapter.say("About 1/alpha0 is a typical life.")
elif numeric:
    chapter.say(
        f"A positive alpha1 means that life shortens as {formula or best.covariate} grows. About 1/alpha0 is a "
        "typical life only where that is 0, which need not be any real condition."
    )
else:
    first = pd.Categorical(units[best.covariates[0]]).remove_unused_categories().categories[0]
    chapter.say(
        f"About 1/alpha0 is a typical life for {first}. A positive alpha1 means that the other level's is shorter."
    )
if at:
    chapter.say(f"Life and survival are for a unit with {', '.join(f'{k} = {v}' for k, v in at.items())}.")
if powers["measurement_power"] != 1:
    chapter.say(
        "beta0, beta1 and sigma are on the scale of (measurement^λ − 1)/λ, or of the logarithm if λ is 0."
    )

# %%
method = "profile" if len(paths) <= 200 else "wald"  # with many units they agree, and Wald is far quicker
options = {"level": level, "method": method}

# %%
estimates = best.intervals(**options)
estimates.insert(1, "std. error", best.se)
caption = f"The {best.family} fit, with {100 * level:g}% {method} intervals."
chapter.table(estimates, "estimates", caption.replace("weibull", "Weibull").replace("wald", "Wald"), "auto")

# %% jupyter={"source_hidden": true}
if re.fullmatch(r"\s*arrhenius\((`[^`]*`|[^()])*\)\s*", formula):
    energy, high, low = -estimates.loc["alpha1", ["estimate", "lower", "upper"]]
    assumed = "The" if re.search(r"unit\s*=", formula) else "With the temperature in °C, the"
    chapter.say(f"{assumed} activation energy of life is −alpha1: {energy:.3f} eV ({low:.3f} to {high:.3f}).")

# %% [markdown]
# ## Life
#
# The B10 life is the age by which 10% have failed, the B1 life the age by which 1% have, and the median the age by
# which half have.

# %%
lives = best.quantile(quantiles, at=at, **options).set_axis(labels)
for family, fit in fits.items():
    if family != best.family:
        lives[f"if {family}"] = fit.quantile(quantiles, at=at, method=None)["estimate"].to_numpy()
rivals = ", and under the other families" if len(fits) > 1 else ""
chapter.table(lives, "life", f"Life ({time_unit}) with its interval{rivals}.", "auto")

# %% [markdown] tags=["lesson"]
# Here is the price of the wrong family. In the example the exponential's B10 life is a small fraction of the
# others', and falls at an age when no path is anywhere near the threshold. The Weibull, which passed its
# check, gives a B10 life near the lower end of the lognormal's interval.
#
# <!-- slide: The wrong family is wrong many times over
# @table life
# @notes 2
# Read along the B10 row. Then ask the class to find the exponential's B10 life on the plot of the paths: a
# tenth of the lasers should have crossed the threshold by then.
# -->

# %% [markdown] tags=["lesson"]
# With a stress, the report goes on to plot life against it, and gives the acceleration factors of chapter 08. The
# logarithm of a factor is a fixed multiple of `alpha1`, so the ends of that interval give the ends of the factor's.
# The lasers have no stress. To see these cells at work, run
#
#     latentlife report data/degradation_60.csv --degradation --covariate stress --at stress=0


# %%
def life_along(values, p):
    return best.quantile(p, at=pd.DataFrame({stress: values}, values), method=None)["estimate"]


# %%
stress = numeric[0] if len(best.covariates) == len(numeric) == 1 and "C(" not in formula else None

# %%
if stress:
    in_use, tested = float(at[stress]), np.unique(units[stress])
    some = tested if len(tested) <= 8 else np.quantile(tested, np.linspace(0, 1, 5), method="nearest")
    factors = (life_along([in_use], 0.5).item() / life_along(some, 0.5)).to_frame()
    multiples = estimates.loc["alpha1", ["lower", "upper"]].to_numpy() / best.params["alpha1"]
    factors[["lower", "upper"]] = np.sort(factors.to_numpy() ** multiples)

# %%
if stress:
    span = np.linspace(min(in_use, tested[0]), max(in_use, tested[-1]), 30)
    lines = {label: life_along(span, p) for label, p in zip(labels, quantiles)}

# %%
try:
    own_lives = best.lifetimes(level)
except ll.NoMaximumError as refusal:
    own_lives = None
    print(f"Warning: no remaining lives: {refusal}")

# %% jupyter={"source_hidden": true}
if stress:
    fig, ax = plt.subplots()
    if own_lives is not None:
        ax.plot(units[stress], own_lives["lifetime"], "o", ms=4, alpha=0.6, label="units")
    for rank, (label, line) in enumerate(reversed(lines.items())):
        ax.plot(line, color="black", lw=1.5, dashes=(8 / rank, 1.5) if rank else (), label=label)
    ax.axhline(rows["time"].max(), color="C1", ls=":", label="last measurement")
    ax.axvline(in_use, color="grey", lw=1, zorder=0, label=f"prediction at {in_use:g}")
    ax.set(yscale="log", ylabel=f"Life ({time_unit})")
    ax.set_xlabel(stress, parse_math=False)
    fig.legend(loc="outside right upper")
    caption = f"Life against {stress}. The points are estimates from each unit's path, and not seen failures."
    chapter.figure(fig, "life_stress", caption)
    caption = f"Acceleration factors: life at {stress} = {in_use:g} divided by life at each level."
    chapter.table(factors.rename_axis(stress), "acceleration", caption, "auto")
    if not tested[0] <= in_use <= tested[-1]:
        chapter.say(
            f"{in_use:g} lies outside the tested range. Life there rests on the form of the stress's effect, "
            "and no interval allows for another form."
        )

# %% [markdown]
# Survival is the share of units that outlive an age.

# %%
early, late = best.quantile([0.005, 0.98], at=at, method=None)["estimate"]
grid = np.linspace(early, late, 16)
curve = best.survival(grid, at=at, **options)

# %%
spread = best.quantile([0.05, 0.25, 0.5, 0.75], at=at, method=None)["estimate"]
chosen = ages or sorted({float(f"{age:.2g}") for age in spread})
chapter.table(best.survival(chosen, at=at, **options), "survival", "Share surviving.", "auto")

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots()
ax.fill_between(grid, curve["lower"], curve["upper"], alpha=0.25, label=f"{100 * level:g}% interval")
ax.plot(grid, curve["estimate"], label=f"{best.family.capitalize()} fit")
ax.axvline(rows["time"].max(), color="black", ls=":", lw=1.5, label="end of the test")
ax.set(xlabel=f"Age ({time_unit})", ylabel="Share surviving", ylim=(0, 1.02))
ax.legend()
chapter.figure(fig, "survival", "The fitted survival curve, with an interval at each age.")

# %% [markdown]
# To the right of the dotted line the curve is an extrapolation of the paths. The intervals cover sampling
# error only. They assume the family, the paths' shape, and noise that is independent from one measurement to the
# next.
#
# ## Each unit's remaining life
#
# A unit's own path says far more about it than the population's curve does.

# %%
if own_lives is not None:
    remaining = own_lives.sort_values("remaining", kind="stable")
    shown = remaining.filter(regex="^(last_time|lifetime|remaining.*)$").rename(
        columns=lambda c: c.replace("_", " ")
    )
    caption = f"Each unit's life ({time_unit}), the most urgent first."
    if not passed.all():
        caption += " The model failed its check, so do not trust these intervals."
    chapter.table(shown, "remaining_life", caption, "auto")

# %% jupyter={"source_hidden": true}
if own_lives is not None and (reach := (own_lives["lifetime"] / own_lives["last_time"]).median()) > 10:
    print(
        f"Warning: half the paths are extended to over {reach:.0f} times their length, so their shape decides the lives"
    )

# %% [markdown]
# A remaining life of 0 means that the unit has probably failed already.

# %% [markdown] tags=["lesson"]
# The fit also serves for units that were not in the test. We return to simulated lasers, whatever your file
# is, and follow one new laser through its first readings.

# %% tags=["lesson"]
laser = {"alpha0": 1 / 5000, "beta0": 0, "beta1": 10, "sigma": 0.2, "life_sigma": 0.2}
schedule, rng = np.arange(250, 4001, 250), np.random.default_rng(seed)
fleet = degradation.simulate(laser, schedule, 60, family="lognormal", seed=rng)
fleet_fit = degradation.fit(fleet, family="lognormal", threshold=10, check=False)
newcomer = degradation.simulate(laser, schedule, 1, family="lognormal", seed=rng).measurements

# %% tags=["lesson"]
forecasts = {}
for readings in 1, 2, 4, 8:
    so_far = degradation.read_paths(newcomer[["unit", "time", "measurement"]].head(readings))
    forecasts[readings] = fleet_fit.lifetimes(paths=so_far).iloc[0]
forecasts = pd.DataFrame(forecasts).T.filter(regex="time").rename_axis("readings")
caption = f"Forecasts for a new laser, in hours. Its true lifetime is {newcomer['true_lifetime'][0]:.0f}."
chapter.table(forecasts.rename(columns=lambda c: c.replace("_", " ")), "newcomer", caption, 0)

# %% [markdown] tags=["lesson"]
# After one reading the forecast is mostly the population's. With each further reading the laser's own slope
# takes over, and the interval closes in. To use a fitted population as a unit's prior is called
# <dfn>empirical Bayes</dfn>, and the pull towards the population <dfn>shrinkage</dfn>.
#
# <!-- slide: A new unit's forecast sharpens with each reading
# `fit.lifetimes(paths=new_paths)`
# @table newcomer
# @notes 2
# This is chapter 06's E-step put to work: the population is the prior, and the unit's readings are the bump.
# Ask what a line through one noisy reading would have predicted.
# -->

# %% [markdown]
# ## The usual shortcut
#
# A common practice is to fit a line to each path, extend it to the threshold, and treat that
# <dfn>pseudo-failure time</dfn> as if it had been observed. A unit whose line never gets there counts as a
# survivor at its last measurement. With a power, the lines are fitted to the straightened paths.


# %%
def pseudo_failures(rows, threshold):
    """The age at which each unit's own least-squares line reaches the threshold."""
    t, y, unit = rows["time"], rows["measurement"], rows["unit"]
    lead = t - t.groupby(unit).transform("mean")
    slope = (lead * y).groupby(unit).sum() / (lead * lead).groupby(unit).sum()
    crossing = t.groupby(unit).mean() + (threshold - y.groupby(unit).mean()) / slope
    arrives = crossing.between(0, np.inf, inclusive="neither")
    return crossing.where(arrives, t.groupby(unit).max()), arrives


# %%
straight = rows.copy()
straight["time"] **= best.time_power
if powers["measurement_power"] != 1:
    straight["measurement"] = boxcox(straight["measurement"], best.measurement_power)

# %%
failure_level = best.params["beta0"] + best.params["beta1"]  # the threshold, known or estimated
age, arrives = (column.loc[units.index] for column in pseudo_failures(straight, failure_level))
pseudo = ll.Lifetimes(age ** (1 / best.time_power), arrives, covariates=units[best.covariates])

# %%
both = lives[["estimate"]].set_axis(["likelihood"], axis=1)
try:
    shortcut = ll.fit(pseudo, best.family, best.covariate, formula=best.formula)
    both["shortcut"] = shortcut.quantile(quantiles, at=at, method=None)["estimate"].to_numpy()
except ll.NoMaximumError as refusal:
    chapter.say(f"The shortcut gives no answer here: {refusal}.")
chapter.table(both, "shortcut", f"Life ({time_unit}) by the likelihood above, and by the shortcut.", "auto")

# %% jupyter={"source_hidden": true}
if passed.all():
    chapter.say(
        "The two agree when each unit's slope is measured precisely. Where they differ, prefer the likelihood: "
        "the shortcut takes the noise in the slopes for real differences between the units."
    )
else:
    chapter.say(
        "The model failed its check, so the likelihood has no claim to be the better. The shortcut lets each unit "
        "have its own start, but assumes the same shape and family: the two can agree and both be wrong."
    )

# %% [markdown] tags=["lesson"]
# <!-- slide: The shortcut: extend each line to the threshold
# Fit each unit a line of its own, $\hat a + \hat b \, t$. It reaches the threshold $D$ at
#
# $$\hat T = \frac{D - \hat a}{\hat b}$$
#
# Treat this **pseudo-failure time** as if it had been observed.
# @notes 1.5
# Fit a line, solve for the crossing, and hand the crossings to chapter 08 as if they were failures. It is
# simple, and widely used.
# -->
#
# <!-- slide: Question: when will the shortcut go wrong?
# @table shortcut
# Here the two agree. What if the test were much shorter?
# @pause
# The slopes would be noisy, and the shortcut would take that noise for spread in the lifetimes.
# @notes 2
# Take guesses at the direction: is the shortcut's B10 life too long or too short? Many expect the errors to
# average out. They do at the centre, and not in the tails.
# -->

# %% [markdown] tags=["lesson"]
# ## Curved paths
#
# The analysis of your file is over. From here on the data are simulated, and **no warning below is about your
# file**. Here are cracks that grow at a rate proportional to the square of their length, $dY/dt = cY^2$. Then
# $1 - 1/Y$ grows at the constant rate $c$, so it is straight, and $\lambda = -1$.
# Each starts at 1 mm and fails at 3 mm, and the true median life is 100 days.

# %% tags=["lesson"]
growth = {"alpha0": 1 / 100, "beta0": 0, "beta1": 1 - 1 / 3, "sigma": 0.005, "life_sigma": 0.2}
cracks = degradation.simulate(growth, np.arange(0, 61, 2.5), 20, family="lognormal", seed=seed).measurements
cracks["measurement"] = 1 / (1 - cracks["measurement"])
as_measured = degradation.Paths(cracks["unit"], cracks["time"], cracks["measurement"])
curved = degradation.fit(as_measured, family="lognormal", threshold=3)

# %% [markdown] tags=["lesson"]
# The warning suggests the powers. We try each, and the logarithm, which is the usual first thought.


# %% tags=["lesson"]
def fit_shapes(paths):
    shapes = {"straight": {}, "logarithm": {"measurement_power": 0}}
    shapes |= {"fitted p": {"time_power": "fit"}, "fitted λ": {"measurement_power": "fit"}}
    model = {"family": "lognormal", "threshold": 3, "check": False}
    return {name: degradation.fit(paths, **model, **shape) for name, shape in shapes.items()}


# %% tags=["lesson"]
whole_test = fit_shapes(as_measured)
digits |= dict.fromkeys(["AIC", *labels], 0)
table = compare_shapes(whole_test).drop(columns="family")
chapter.table(
    table, "cracks", "Four shapes for simulated cracks, watched for 60 days. Lives in days.", digits
)

# %% [markdown] tags=["lesson"]
# Only the fitted $\lambda$ passes, and its AIC is by far the smallest. It comes close to the true power, and to the true
# life. The other shapes promise too long a life, which is the unsafe side. The power of time takes up the average
# bend, but leaves runs of like residuals, which show as serial correlation.

# %% jupyter={"source_hidden": true} tags=["lesson"]
fig, axes = plt.subplots(1, 2, figsize=(6.3, 3), sharey=True)
degradation.residual_plot(curved, axes[0]).set(title="Straight", xlabel="Time (days)")
degradation.residual_plot(whole_test["fitted λ"], axes[1]).set(
    title="Fitted λ", xlabel="Time (days)", ylabel=""
)
chapter.figure(fig, "curved", "Residuals of simulated cracks, without and with a power of the length.")

# %% [markdown] tags=["lesson"]
# The bowl on the left gives the straight model away. Now suppose that the test had stopped after 20 days.

# %% tags=["lesson"]
early = cracks.query("time <= 20")
short_test = fit_shapes(degradation.Paths(early["unit"], early["time"], early["measurement"]))
table = compare_shapes(short_test).drop(columns="family")
chapter.table(table, "cracks_early", "The same shapes for the first 20 days alone.", digits)

# %% [markdown] tags=["lesson"]
# The library warns of each fitted power, as the cracks have hardly begun to grow. Several shapes now pass, and their
# lives lie far apart. They agree over the days that were seen, and part company
# afterwards. An interval allows for the error of a fitted power, but not for having chosen the wrong
# kind of power:

# %% tags=["lesson"]
medians = {name: short_test[name].quantile(0.5, method="profile").iloc[0] for name in list(short_test)[2:]}
caption = "Median life in days from the short test, with 95% intervals."
chapter.table(pd.DataFrame(medians).T, "cracks_median", caption, 0)

# %% [markdown] tags=["lesson"]
# The interval under the power of time is nowhere near the truth. Beyond the test's end a shape is an assumption,
# whatever the check says, and only the physics or a longer test can support it.
#
# ## When does the shortcut go wrong?
#
# Suppose that a unit's fitted slope is $\hat b = b\,(1 + e)$, where the relative error $e$ has standard
# deviation $r$. The pseudo-failure time is inversely proportional to the slope, so for small $e$
#
# $$\begin{aligned}
# \log \hat T &= \log T - \log(1 + e) \approx \log T - e, \\
# \operatorname{Var} \log \hat T &\approx \sigma_T^2 + r^2
# \end{aligned}$$
#
# in the lognormal family. The centre stays put and the spread grows. The B10 life lies 1.28 standard
# deviations below the centre, so the shortcut multiplies it by about
#
# $$\exp\left\{-1.28\left(\sqrt{\sigma_T^2 + r^2} - \sigma_T\right)\right\}.$$
#
# The number of units is not in this formula: testing more of them does not help. What matters is $r$ against
# $\sigma_T$, and a short test makes $r$ large.
#
# <!-- slide: Noise in the slopes passes for spread in the lifetimes
# A slope with relative error $e$, of standard deviation $r$:
# $$\begin{aligned}
# \log \hat T &\approx \log T - e \\
# @pause
# \operatorname{Var} \log \hat T &\approx \sigma_T^2 + r^2 \\
# @pause
# \widehat{B_{10}} / B_{10} &\approx \exp\{-1.28(\sqrt{\sigma_T^2 + r^2} - \sigma_T)\}
# \end{aligned}$$
# @notes 2.5
# Lifetime is inversely proportional to slope, and independent variances add. Ask where the number of units
# appears in the last line. It does not: this is a bias.
# -->
#
# We try it on 60 simulated lasers, each read eight times, in ever shorter tests. One experiment gives the B10
# life by both methods, as a multiple of the true one, and whether each 95% interval holds the truth.

# %% tags=["lesson"]
true_b10 = np.exp(-1.2816 * laser["life_sigma"]) / laser["alpha0"]


def experiment(times):
    rows = degradation.simulate(laser, times, 60, family="lognormal", seed=rng).measurements
    measured = degradation.Paths(rows["unit"], rows["time"], rows["measurement"])
    full = degradation.fit(measured, family="lognormal", threshold=10, check=False)
    quick = ll.fit(ll.Lifetimes(*pseudo_failures(rows, 10)), "lognormal")
    return {"likelihood": full.quantile(0.1).iloc[0], "shortcut": quick.quantile(0.1).iloc[0]}


# %% tags=["lesson"]
schedules = {hours: np.linspace(hours / 8, hours, 8) for hours in (4000, 2000, 1000, 500)}
results = {
    (hours, run): pd.DataFrame(experiment(times)).T
    for hours, times in schedules.items()
    for run in range(160)
}
ratios = pd.concat(results, names=["hours", "run", "method"]) / true_b10
ratios["covered"] = (ratios["lower"] < 1) & (ratios["upper"] > 1)
averages = ratios.groupby(["method", "hours"]).mean()

# %% [markdown] tags=["lesson"]
# Beside the averages we put the formula's prediction. A least-squares slope has the standard error
# $\sigma / \sqrt{\sum (t - \bar t)^2}$, and a typical slope is $\alpha_0 \beta_1$.

# %% tags=["lesson"]
slope_error = pd.Series(
    {hours: laser["sigma"] / (t.std() * np.sqrt(t.size)) for hours, t in schedules.items()}
)
r, sigma_T = slope_error / (laser["alpha0"] * laser["beta1"]), laser["life_sigma"]
predicted = np.exp(-1.2816 * (np.hypot(sigma_T, r) - sigma_T))
study = pd.DataFrame({"r / life_sigma": r / sigma_T, "predicted": predicted}).rename_axis("hours")
for name in "shortcut", "likelihood":
    study[name], study[f"{name} covers"] = averages.loc[name, "estimate"], averages.loc[name, "covered"]
chapter.table(study, "study", "Mean B10 life over the true one, and the share of intervals that cover it.", 2)
errors = ratios.groupby(["method", "hours"]).sem().max()
print(f"Monte Carlo errors: at most {errors['estimate']:.3f} in a mean, {errors['covered']:.2f} in a share")

# %% jupyter={"source_hidden": true} tags=["lesson"]
fig, ax = plt.subplots()
places = np.arange(len(schedules))
for name, offset, marker in ("likelihood", -0.15, "o"), ("shortcut", 0.15, "s"):
    cloud = ratios["estimate"].xs(name, level="method").unstack().loc[list(schedules)].to_numpy()
    jitter = np.linspace(-0.08, 0.08, cloud.shape[1])
    ax.plot((places[:, None] + offset + jitter).ravel(), cloud.ravel(), marker, ms=3, alpha=0.6, label=name)
ax.plot(
    places + 0.15, study["predicted"], "_", color="black", ms=28, mew=2, label="predicted for the shortcut"
)
ax.axhline(1, color="grey", lw=1)
ax.set_xticks(places, list(schedules))
ax.set(xlabel="Length of the test (hours)", ylabel="Estimated / true B10 life")
ax.legend(loc="lower left")
chapter.figure(fig, "study", "The B10 life by each method. Each point is one simulated experiment.")

# %% [markdown] tags=["lesson"]
# While $r$ is under about half of $\sigma_T$, the shortcut is as good as the likelihood, and simpler. Once $r$
# passes $\sigma_T$ its B10 life is too short, much as predicted, and its intervals miss the truth far too
# often. The likelihood stays centred, because it estimates the noise apart from the spread.
#
# On 160 runs a share near 0.95 has a Monte Carlo error of about 0.02. So the table can show that the coverage
# collapses, but not that it falls a little short.
#
# <!-- slide: In a short test the shortcut is biased
# @figure study
# @notes 2
# On the left nothing separates the methods, so do not oversell the likelihood. On the right the shortcut's
# whole cloud has sunk below the truth, about as the formula says.
# -->
#
# ## Summary
#
# - A known threshold fixes the scale, so a test in which nothing has failed can be fitted.
# - Check the family and the straight lines. A wrong model converges as smoothly as a right one.
# - A fitted power can straighten curved paths. Beyond the test's end its shape is still an assumption.
# - Pseudo-failure times serve when the slopes' error is small beside their spread, and not otherwise.
#
# <!-- slide: What to remember
# - A known threshold gives a life without failures.
# - Check the family, and check the lines.
# - Beyond the test, any shape is an assumption.
# - Pseudo-failure times need precise slopes.
# @notes 1
# Ask everyone to run the command on a file of their own, and to read the warnings at the top of the page first.
# -->
#
# ## Further reading
#
# - Meeker and Escobar (1998) cover degradation data, pseudo-failure times among them, with real tests.
# - Lu and Meeker (1993) get a lifetime distribution from curved paths with several random parameters, and Meeker,
#   Escobar and Lu (1998) carry that to accelerated tests.
# - Our paths are smooth, and only their measurements are noisy. Where the wear itself comes at random, it is modelled
#   as a Wiener or a gamma process; Ye and Xie (2015) review those.
#
# ## References
#
# - Box, G. E. P. and Cox, D. R. (1964). An analysis of transformations. *JRSS B* 26, 211–252.
# - Lu, C. J. and Meeker, W. Q. (1993). Using degradation measures to estimate a time-to-failure distribution.
#   *Technometrics* 35, 161–174.
# - Meeker, W. Q. and Escobar, L. A. (1998). *Statistical Methods for Reliability Data*. Wiley.
# - Meeker, W. Q., Escobar, L. A. and Lu, C. J. (1998). Accelerated degradation tests: modeling and analysis.
#   *Technometrics* 40, 89–99.
# - Ye, Z.-S. and Xie, M. (2015). Stochastic modelling and analysis of degradation for highly reliable products.
#   *Applied Stochastic Models in Business and Industry* 31, 16–32.
