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
# # 05 · Transformers: the simulation study, AIC and BIC
#
# One sample cannot tell us whether an estimator is biased, whether its intervals keep their promise, or how
# often we would pick the right family. For that we simulate thousands of samples whose truth we know. Then we
# turn to real data, whose truth we do not.
#
# **Time:** 50 minutes. After this chapter you can
#
# - run a simulation study, and put a standard error on each of its results;
# - judge whether two studies disagree;
# - choose a family with AIC or BIC, and check it with a probability plot;
# - predict the remaining life of a unit of a given age.
#
# We regenerate Tables 1 to 9 of Shiu's slides (n.d.), with the algorithms of chapter 04.

# %% tags=["parameters"]
seed = 1
replicates = 1000  # for each design, as in the slides
tol = 0.001  # the slides' stopping rule
workers = -1  # every core; the results do not depend on it
output_dir = "../build"
data_dir = "../data"

# %%
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

import latentlife as ll
from latentlife.course import Chapter, check

chapter = Chapter("05", output_dir, data_dir)

# %% [markdown]
# ## The design
#
# A fleet of $n$ units is watched from 1980 to 2008. Of these, 30% or 60% were installed between 1960 and 1979
# and are truncated, and the rest between 1980 and 1995. Lifetimes in years come from one of five truths,
# which we label by family and parameters: LN($\mu$, $\sigma$) for the lognormal, WB($\eta$, $\kappa$) for the
# Weibull and EX(mean) for the exponential. A design such as "LN(3.5, 0.5), n=100, 30%" is a truth, a size and
# a truncated share.

# %%
plan = pd.read_csv(f"{data_dir}/ltrc_designs.csv", keep_default_na=False, index_col="design")
families = {"LN": "lognormal", "WB": "weibull", "EX": "exponential"}


def design(row):
    """How to simulate one fleet, and which fits to make to it."""
    simulate = partial(ll.simulate_fleet, row.family, row.mu, row.sigma, n=row.n, truncated=row.truncated)
    fits = [(row.family, method) for method in row.methods.split()]
    fits += [(family, "newton") for family in families.values() if row.selection]
    return lambda rng: simulate(seed=rng), fits


study = ll.run_study(
    {row.Index: design(row) for row in plan.itertuples()},
    replicates,
    tol=tol,
    seed=seed,
    workers=workers,
    progress=chapter.live,
)
print(f"{len(plan)} designs, {replicates} fleets each, {len(study)} fits")

# %% [markdown]
# The warning is welcome. Failed fits are part of the result, and we shall count them. The study has one row a
# fit.
#
# Every number in the study is a mean over $R$ replicates: of errors for the **bias**, of squared errors for
# the **mean squared error** (MSE), of zeros and ones for a rate. So every number has a **Monte Carlo standard
# error**, $s/\sqrt{R}$, where $s$ is the standard deviation of what was averaged. The slides' numbers have
# one too, about as large. The difference of two independent studies therefore has standard error
# $\sqrt{2} \, s/\sqrt{R}$, and we call it real when it exceeds three of those, plus rounding. Here is the
# calculation for one design and one algorithm.
#
# <!-- slide: A simulated result is an estimate too
# - Bias, MSE and coverage are all means over $R$ replicates.
# - Each has a standard error, $s / \sqrt{R}$.
# - Two studies disagree when they are more than $3 \sqrt{2} \, s / \sqrt{R}$ apart.
# -->


# %%
one = study.query("design == 'LN(3.5, 0.5), n=100, 60%' and method == 'plain-newton' and converged")
chapter.table(
    one.set_index("replicate")[["intercept", "sigma", "se_intercept", "iterations"]].head(3),
    "rows",
    "The first rows for one design.",
)
errors = one["intercept"] - 3.5
print(f"bias of μ {errors.mean():.4f} ± {errors.std() / np.sqrt(len(one)):.4f}, MSE {np.mean(errors**2):.4f}")
print(f"{np.mean(errors.abs() < 1.96 * one['se_intercept']):.1%} of the 95% intervals hold the truth")

# %% [markdown]
# The rest of the study repeats this for every design, with pandas' `groupby`. You can skim that code and the
# long tables; each figure holds their message. We begin with the share censored.


# %%
def summarise(values, by):
    """Means over the replicates, and their Monte Carlo standard errors."""
    groups = pd.DataFrame(values).groupby(by, sort=False)
    return groups.mean(), groups.sem()


fleets = study.drop_duplicates(["design", "replicate"])
parts = fleets["design"].str.rsplit(", ", n=1, expand=True)  # truth and size; truncated share
censoring = [
    table["censored"].unstack() for table in summarise(100 * fleets["censored"], [parts[0], parts[1]])
]
ratio = replicates / 1000  # our replicates over the slides'
against_slides = partial(chapter.compare, "ltrc-slides", runs_ratio=ratio)
against_slides("censoring", censoring[0], "Per cent censored, by truncated share.", error=censoring[1])

# %% [markdown]
# The censoring rates are a test of the simulator, and it passes. In this and the later tables "± error" is
# one Monte Carlo standard error of our number.
#
# ## Bias, precision and speed
#
# We summarise the fits that converged. The slides number the start as step 1 in their traces, so we count
# iterations in that way too.

# %%
short = {"em-taylor": "EM1", "em-gradient": "EM2", "plain-newton": "NR"}
runs = study[study["method"] != "newton"].join(plan[["mu", "sigma"]].add_prefix("true_"), on="design")
runs["algorithm"] = runs["method"].map(short)
runs.loc[(runs["family"] == "weibull") & (runs["algorithm"] == "EM2"), "algorithm"] = "EM"
good = runs[runs["converged"]]
label = good["design"] + ", " + good["algorithm"]
miss = {"μ": good["intercept"] - good["true_mu"], "σ": good["sigma"] - good["true_sigma"]}
measures = {f"bias {name}": error for name, error in miss.items()} | {
    f"MSE {name}": error**2 for name, error in miss.items()
}
accuracy, accuracy_error = summarise(measures | {"iterations": good["iterations"] + 1}, label)

printed = pd.concat([chapter.published("ltrc-slides", f"Table {number}") for number in (1, 5, 6)])

# %%
fig, axes = plt.subplots(1, 3, figsize=(6.3, 2.9))
for ax, column, unit in zip(axes, ["MSE μ", "MSE σ", "iterations"], [1000, 1000, 1]):
    for family, marker in ("LN", "o"), ("WB", "s"):
        rows = printed.index[printed.index.str.startswith(family)]
        ax.errorbar(
            unit * printed.loc[rows, column],
            unit * accuracy.loc[rows, column],
            2 * unit * accuracy_error.loc[rows, column],
            fmt=marker,
            markersize=4,
            lw=1,
            label=families[family].capitalize(),
        )
    ax.axline((0, 0), slope=1, color="0.6", lw=1)
    ax.set(title=f"{column} × 1000" if unit > 1 else "Iterations", xlabel="Printed")
axes[0].set_ylabel("Ours, ± 2 errors")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
chapter.figure(fig, "accuracy", "Tables 1, 5 and 6 against our study. Points on the line agree.")

# %%
captions = {
    1: "Table 1: the lognormal, 100 units.",
    5: "Table 5: the lognormal by EM1, 50 units.",
    6: "Table 6: the Weibull, 50 units.",
}
for number, caption in captions.items():
    against_slides(
        f"Table {number}",
        accuracy,
        caption,
        error=accuracy_error,
        note="Iterations count the start, as the slides' traces do.",
    )

# %% [markdown]
# The biases are negligible beside the scatter, and the algorithms have nearly the same MSE, since they seek
# the same maximum. EM's estimates are slightly lower, because at this tolerance it stops short (chapter 04).
# They differ in speed, and heavy censoring slows EM far more than Newton.
#
# Two kinds of number differ by more than Monte Carlo error.
#
# - **Iterations.** Counting the start brings our Newton and EM2 into line with the printed figures. Under
#   heavy censoring our EM1 needs a step or two more than the slides', and our Weibull EM several fewer. Small
#   details of an M-step change such counts, and we have not found which. They are unexplained.
# - **The MSE of $\mu$ for WB(40, 3) at 30%.** The printed value is *smaller* than that for WB(35, 3),
#   although more units are censored. Ours is larger, as it should be. The printed bias of $\sigma$ under EM
#   in that design differs too, from ours and from its own Newton row. The cause is not known.
#
# <!-- slide: Most printed results agree with ours; a few do not
# @figure accuracy
# -->
#
# ## Failures to converge

# %%
lost, _ = summarise({"lost": 1000.0 * ~runs["converged"]}, [runs["design"], runs["algorithm"]])
per_1000 = lost["lost"].unstack()
# A count of rare events has about its own mean as variance; a count of none is still uncertain by one.
count_error = np.sqrt(np.maximum(per_1000 * ratio, 1)) / ratio
against_slides(
    "Table 4",
    per_1000,
    "Table 4: failures in 1,000 fits.",
    error=count_error,
    note="Where the slides report convergence throughout, the printed value is taken as 0.0.",
)
print(study.loc[~study["converged"]].groupby(["method", "reason"]).size().to_string())

# %% [markdown]
# That list holds every failure in the study. The summaries above leave these fits out, which flatters plain
# Newton a little, since it fails on the most awkward samples.
#
# <!-- slide: Plain Newton fails in small, heavily censored samples
# @table ltrc_slides_table_4
# -->
#
# ## Do the intervals cover?
#
# A 90% interval promises to hold the truth in 90% of samples. The share in which it does is its **coverage**.
# The slides use Wald intervals, without saying how they obtain the variances. For EM we use Louis's identity.

# %%
coverage, coverage_error = {}, {}
for name, column, truth in ("μ", "intercept", "true_mu"), ("σ", "sigma", "true_sigma"):
    parts = []
    for level in 90, 95:
        reach = stats.norm.ppf(0.5 + level / 200) * good[f"se_{column}"]
        lower, upper = good[column] - reach, good[column] + reach
        values = {"coverage": good[truth].between(lower, upper), "mean lower": lower, "mean upper": upper}
        parts.append(summarise(values, label + f", nominal {level}"))
    coverage[name], coverage_error[name] = (pd.concat(frames) for frames in zip(*parts))

# %%
fig, axes = plt.subplots(1, 2, sharey=True)
for ax, name, number in zip(axes, "μσ", (2, 3)):
    theirs = chapter.published("ltrc-slides", f"Table {number}")["coverage"].filter(like="nominal 90")
    fleet, algorithm = np.divmod(np.arange(len(theirs)), 3)  # the rows run EM1, EM2, NR for each fleet
    place = 3 * algorithm + 0.4 * fleet
    ax.errorbar(
        place,
        100 * coverage[name].loc[theirs.index, "coverage"],
        200 * coverage_error[name].loc[theirs.index, "coverage"],
        fmt="o",
        lw=1,
        label="ours, ± 2 errors",
    )
    ax.plot(place, 100 * theirs, "x", markersize=7, markeredgewidth=2, label="printed")
    ax.axhline(90, color="0.5", lw=1)
    ax.set_xticks([0.6, 3.6, 6.6], short.values())
    ax.set(title=f"Intervals for {name}", xlabel="Algorithm")
axes[0].set_ylabel("Coverage (%)")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
chapter.figure(
    fig, "coverage", "Coverage of nominal 90% intervals, one point for each size and truncated share."
)

# %%
louis = "By Louis's identity EM's intervals equal Newton's; how the slides obtained wider ones is not known."
for name, number in ("μ", 2), ("σ", 3):
    against_slides(
        f"Table {number}",
        coverage[name],
        f"Table {number}: intervals for {name}.",
        error=coverage_error[name],
        note=louis,
    )

# %% [markdown]
# Our intervals for $\mu$ keep their promise whichever algorithm is used. Those for $\sigma$ fall a little
# short, because its estimate is skewed; the library builds its own interval on $\log \sigma$ for that reason.
#
# The slides' EM intervals for $\mu$ are wider than their Newton intervals, and cover about 95% at a nominal
# 90%. That cannot be a property of EM. Louis's identity gives the observed information exactly, so at the
# same maximum the two intervals are the same. How the slides got theirs is not known. Their EM intervals for
# $\sigma$ at 30% truncation are a little wider too.
#
# <!-- slide: Correct EM intervals equal Newton's
# @figure coverage
# -->
#
# ## Choosing a family
#
# The maximised log-likelihood $\hat\ell$ flatters a model, because its parameters were tuned to these very
# data. On fresh data it would do worse, on average by about $p$, its number of parameters. Akaike (1974)
# subtracts that optimism. Schwarz (1978) instead approximates the probability of the data under each model,
# which charges more for each parameter:
#
# $$\text{AIC} = -2 \hat\ell + 2 p, \qquad \text{BIC} = -2 \hat\ell + p \log n.$$
#
# Smaller is better. Every $\hat\ell$ must be on the same scale, with all its constants; a density for
# $\log T$ cannot be compared with one for $T$. If $\Delta$ is a family's AIC minus the best one, its **AIC
# weight** is proportional to $e^{-\Delta/2}$.
#
# <!-- slide: Charge each model for its parameters
# $$\text{AIC} = -2 \hat\ell + 2 p, \qquad \text{BIC} = -2 \hat\ell + p \log n$$
#
# - Smaller is better.
# - Every likelihood must be on the same time scale, constants included.
# -->


# %%
def aic_weights(data):
    fits = [ll.fit(data, family) for family in families.values()]
    aic = np.array([-2 * fit.loglik + 2 * len(fit.params) for fit in fits])
    support = np.exp(-(aic - aic.min()) / 2)
    return pd.Series(support / support.sum(), families.values())


example = ll.simulate_fleet("weibull", np.log(35), 1 / 3, n=50, seed=seed)
ranking = ll.compare(example)
assert np.allclose(aic_weights(example)[ranking.index], ranking["aic_weight"])
chapter.table(ranking, "one_choice", "Three families fitted to one simulated Weibull fleet of 50 units.", 2)

# %% [markdown]
# The library agrees with our weights. With only fifty units, the weights seldom settle the choice between the
# Weibull and the lognormal. How often does the smallest criterion belong to the true family?

# %%
scores = study[study["method"] == "newton"].pivot(
    index=["design", "replicate"], columns="family", values=["aic", "bic"]
)
by_design = scores.index.get_level_values("design")
choice = {}
for criterion in "aic", "bic":
    winner = scores[criterion].idxmin(axis=1)
    values = {f"% {code}": 100.0 * (winner == family) for code, family in families.items()}
    choice[criterion] = summarise(
        values
        | {f"{criterion.upper()} {code}": scores[criterion][family] for code, family in families.items()},
        by_design,
    )

# %%
fig, axes = plt.subplots(1, 3, sharey=True)
for ax, (code, family), number in zip(axes, families.items(), (7, 8, 9)):
    rows = plan[(plan["family"] == family) & (plan["selection"] == 1) & (plan["truncated"] == 0.3)]
    for criterion, style in ("aic", "o-"), ("bic", "s--"):
        rate, error = (part.loc[rows.index, f"% {code}"] for part in choice[criterion])
        ax.errorbar(rows["n"], rate, 2 * error, fmt=style, label=criterion.upper())
    ax.plot(
        rows["n"],
        chapter.published("ltrc-slides", f"Table {number}").loc[rows.index, f"% {code}"],
        "x",
        color="black",
        markersize=8,
        zorder=5,
        label="AIC, printed",
    )
    ax.set(title=f"Truth: {family.capitalize()}", xlabel="Units", xticks=rows["n"])
axes[0].set_ylabel("True family chosen (%)")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
chapter.figure(
    fig,
    "selection",
    "How often each criterion finds the true family at 30% truncation, ± 2 Monte Carlo errors.",
)

# %%
rates, rate_errors = choice["aic"]
# A rate of 0 is still uncertain by one sample.
rate_errors.iloc[:, :3] = np.maximum(rate_errors.iloc[:, :3], 100 / replicates)
notes = {7: "", 8: "", 9: "The slides' rows headed η = 60 are read as η = 30 at 60% truncation."}
for (number, note), family in zip(notes.items(), families.values()):
    against_slides(
        f"Table {number}",
        rates,
        f"Table {number}: choice by AIC when the truth is {family.replace('weibull', 'Weibull')}.",
        error=rate_errors,
        note=note,
    )
chapter.table(
    choice["bic"][0].loc[plan.index[plan["selection"] == 1]],
    "bic",
    "Choice by BIC, and mean BIC, which the slides define but do not tabulate.",
    1,
)

# %% [markdown]
# The lognormal and the Weibull have two parameters each, so AIC and BIC rank them alike, and it takes a few
# hundred units to tell them apart reliably. The criteria part ways when the exponential is true. It is a
# special case of the Weibull, and AIC goes on preferring the larger model in a fixed share of samples
# (exercise 5.1), while BIC learns to stop. AIC's curve rises only because the lognormal drops out, and it
# levels off short of 100%.
#
# Three remarks on the printed tables:
#
# - Table 7's first row of percentages adds up to 97.3, not 100. The shortfall is about Newton's failure rate
#   in that design, so those samples may have gone uncounted.
# - In our copy, Table 9's last three rows are headed $\eta = 60$, perhaps by a slip of transcription. Their
#   censoring rate and their AICs are those of a mean of 30 at 60% truncation, and we read them so.
# - Table 9's mean AICs for 200 units at 30% are lower than ours. AIC grows almost in proportion to $n$, and
#   they are also under twice the table's own values for 100 units. The cause is not known.
#
# <!-- slide: BIC finds a simple truth more often than AIC
# @figure selection
# -->
#
# ## Real data
#
# The slides end with 286 transformers and with a published simulated sample. **Neither data set is available
# to us**, so their results cannot be checked. Two others stand in:
#
# - the **RTE power transformers** of chapter 04, which their publisher describes as example data;
# - **Channing House** (Hyde 1980), real records of the residents of a retirement home. People enter at an
#   advanced age and many were alive when the study ended, so these data are LTRC too.

# %%
chapter.unavailable(
    "ltrc-slides",
    "AIC of the data sets",
    "The slides' own data sets are not available; chapter 05 analyses two others.",
)
transformers = ll.read_lifetimes(f"{data_dir}/power_transformer.csv")
try:
    ll.read_lifetimes(f"{data_dir}/channing.csv")
except ll.DataError as error:
    print(error)

# %% [markdown]
# The library will not guess about a resident who leaves before arriving. We drop that record ourselves,
# together with the stays of length zero, which say nothing, and convert months to years.

# %%
records = pd.read_csv(f"{data_dir}/channing.csv")
kept = records[records["time"] > records["entry"]]
channing = ll.Lifetimes(kept["time"] / 12, kept["event"], kept["entry"] / 12, covariates=kept[["sex"]])
print(f"{len(records) - len(kept)} records dropped. {channing}")
datasets = {"Transformers": transformers, "Channing House": channing}
chapter.table(
    pd.concat({name: ll.compare(data) for name, data in datasets.items()}),
    "families",
    "The families compared on both data sets.",
    2,
)

# %% [markdown]
# The Weibull wins on both, overwhelmingly for the transformers. But the best of three may still be bad, so we
# compare it with an estimate that assumes no family.
#
# The **product-limit** (Kaplan-Meier) estimate multiplies the chances of getting past each failure age $t_j$:
#
# $$\hat S(t) = \prod_{t_j \le t} \left( 1 - \frac{d_j}{n_j} \right).$$
#
# Here $d_j$ units fail at $t_j$, out of the $n_j$ *at risk*: those that entered before $t_j$ and have not yet
# left. With late entry the early risk sets can be tiny. The men of Channing House are a famous warning.
#
# <!-- slide: The Weibull wins on both data sets
# @table families
# -->

# %%
is_man = kept["sex"].to_numpy() == "Male"
men = ll.Lifetimes(channing.time[is_man], channing.event[is_man], channing.entry[is_man])
chapter.table(
    ll.product_limit(men).iloc[:3, :3],
    "tiny_risk_set",
    "The product-limit estimate for the men, by age in years.",
    2,
)

# %% [markdown]
# Both of the men at risk die, the product hits zero, and no later data can revive it. The cure is to estimate
# survival *given* an age at which the risk set is healthy; we use 68 years.
#
# A **probability plot** stretches the axes so that a family becomes a straight line. For the Weibull,
# $\log(-\log S(t)) = (\log t - \mu)/\sigma$, so we plot that transform of $\hat S$ against $\log t$. For the
# lognormal we plot $\Phi^{-1}(1 - \hat S)$. The axis is labelled in per cent failed. For Channing House the
# data give only survival beyond 68, so we multiply it by the fitted $S(68)$, which pulls the leftmost points
# towards the line.

# %%
fig, axes = plt.subplots(2, 2, figsize=(6.3, 5))
for row, (name, data), after in zip(axes, datasets.items(), [0, 68]):
    for ax, family in zip(row, ["weibull", "lognormal"]):
        fit = ll.fit(data, family)
        ll.probability_plot(fit, ax, after=after).set(
            title=f"{name}: {family.capitalize()}", xlabel="Age (years)"
        )
        print(f"{name}, {family}: μ = {fit.params['intercept']:.4f}, σ = {fit.params['sigma']:.4f}")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
chapter.figure(
    fig,
    "probability_plots",
    "Probability plots. The leftmost points each rest on very few failures, and the scale magnifies them.",
)

# %% [markdown]
# For the transformers the Weibull follows the bulk of the failures, while the lognormal's points bend away
# from its line. Even the Weibull misses the youngest failures, which come far sooner than it allows. They may
# have another cause, such as faults of manufacture, and we should not use this fit to predict them. For
# Channing House both plots are nearly straight, and the eye could not have chosen.
#
# <!-- slide: A probability plot shows where a family fails
# @figure probability_plots
# -->
#
# ## Remaining life
#
# An owner does not ask how long a new transformer lasts, but how long *this* one has left. A unit working at
# age $t$ survives a further $w$ years with probability $S(t + w)/S(t)$. Its **median remaining life** is the
# $w$ at which that equals one half.

# %%
fig, axes = plt.subplots(1, 2)
for ax, (name, data), ages in zip(axes, datasets.items(), [np.arange(0, 91, 10), np.arange(65, 101, 5)]):
    weibull, lognormal = (ll.fit(data, family).remaining_life(ages) for family in ["weibull", "lognormal"])
    ax.fill_between(ages, weibull["lower"], weibull["upper"], alpha=0.25)
    ax.plot(ages, weibull["estimate"], label="Weibull, with 95% interval")
    ax.plot(ages, lognormal["estimate"], "--", label="lognormal")
    ax.set(title=name, xlabel="Age now (years)", ylabel="Median remaining life (years)", ylim=(0, None))
    chapter.table(
        weibull.assign(lognormal=lognormal["estimate"]).iloc[1::3],
        f"remaining_{name.split()[0].lower()}",
        f"{name}: median remaining years under the Weibull, with the lognormal's beside them.",
        1,
    )
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
chapter.figure(fig, "remaining_life", "Median remaining life under two families.")

# %% [markdown]
# For an old transformer the lognormal promises far more time than the Weibull, well outside the Weibull's
# interval. An interval measures sampling error only. Choosing the family was the larger decision.
#
# <!-- slide: The choice of family outweighs the sampling error
# @figure remaining_life
# -->
#
# ## Exercises
#
# ### Exercise 5.1: AIC never learns
#
# *Derivation, medium.* Suppose that the exponential is true. In large samples twice the Weibull's gain in
# log-likelihood over it is $\chi^2$ with one degree of freedom. How often does AIC prefer the Weibull to the
# exponential? How often does BIC, for $n = 200$ and as $n$ grows?
#
# <details><summary>Hint</summary>
#
# Write each rule as a threshold for twice the gain. A $\chi^2_1$ variable is the square of a standard normal.
#
# </details>

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** AIC prefers the Weibull when twice the gain exceeds 2, with probability
# $2(1 - \Phi(\sqrt{2})) \approx 0.16$ for every $n$. BIC needs it to exceed $\log n$, with probability
# $2(1 - \Phi(\sqrt{\log n}))$, which is about 0.02 at $n = 200$ and tends to 0. AIC aims to predict well, not
# to name the truth, and a Weibull with a shape near 1 predicts well enough.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 5.2: how many replicates?
#
# *Coding, easy.* Given an array of estimates and the truth, return the MSE and its Monte Carlo standard
# error. The cell then works out how many replicates the slides' three significant digits would need.
#
# <details><summary>Hint</summary>
#
# The MSE is the mean of the squared errors, so its standard error is that of a mean. Use the sample standard
# deviation.
#
# </details>


# %%
def mse_with_error(estimates, truth):
    ### BEGIN SOLUTION
    squares = (estimates - truth) ** 2
    return squares.mean(), squares.std(ddof=1) / np.sqrt(squares.size)
    ### END SOLUTION


if check("5.2", mse_with_error):
    estimates = good.loc[label == "LN(3.5, 0.5), n=100, 30%, EM1", "intercept"].to_numpy()
    mse, error = mse_with_error(estimates, 3.5)
    print(
        f"MSE {mse:.5f} ± {error:.5f}; an error of 0.00001 needs about {round(estimates.size * (error / 1e-5) ** 2, -4):,.0f} replicates"
    )

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** With 1,000 replicates an MSE is good to about 5%, so only its first digit is secure. The error
# falls as $1/\sqrt{R}$, and each further digit costs a hundred times the work.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 5.3: ordering spares
#
# *Coding, easy.* Write the expected number of failures within `horizon` years among working Weibull units of
# the given `ages`. The cell applies it to the transformers still in service.
#
# <details><summary>Hint</summary>
#
# The expected number is a sum of probabilities, one a unit. What do you already know about each unit?
#
# </details>


# %%
def expected_failures(mu, sigma, ages, horizon):
    ### BEGIN SOLUTION
    now, later = (ages / np.exp(mu)) ** (1 / sigma), ((ages + horizon) / np.exp(mu)) ** (1 / sigma)
    return np.sum(1 - np.exp(now - later))
    ### END SOLUTION


if check("5.3", expected_failures):
    in_service, params = transformers.time[transformers.event == 0], ll.fit(transformers, "weibull").params
    for years in 1, 10:
        print(
            f"{expected_failures(*params, in_service, years):.0f} of {in_service.size} are expected to fail within {years} year(s)"
        )

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** The expected number is the sum of the units' conditional probabilities. Ten years bring more
# than ten times the failures of one, because the fleet ages as we wait.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 5.4: men and women
#
# *Investigation, medium.* Does `sex` belong in the Weibull model for Channing House? Ask AIC and BIC, and
# estimate the median remaining life of each sex at age 80.
#
# <details><summary>Hint</summary>
#
# `ll.fit(channing, "weibull", ["sex"])`, and then `remaining_life(80, at={"sex": "Male"})`.
#
# </details>

# %%
### BEGIN SOLUTION
alike, apart = ll.fit(channing, "weibull"), ll.fit(channing, "weibull", ["sex"])
print(f"adding sex changes AIC by {apart.aic - alike.aic:+.1f} and BIC by {apart.bic - alike.bic:+.1f}")
for sex in "Female", "Male":
    print(
        "{}: {:.1f} years ({:.1f} to {:.1f})".format(sex, *apart.remaining_life(80, at={"sex": sex}).iloc[0])
    )
### END SOLUTION

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** AIC keeps the covariate and BIC drops it, which is what weak evidence looks like. The women
# are estimated to live somewhat longer. We know from elsewhere that they do, so here we would side with AIC.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ## Summary
#
# - Give every simulated result a Monte Carlo standard error, and count the failed fits.
# - Algorithms that reach the same maximum share their bias, their MSE and their intervals, apart from
#   stopping short.
# - AIC and BIC rank families. Only a probability plot shows whether the winner fits.
# - Predictions for old units can depend more on the family than on sampling error.
#
# <!-- slide: What to remember
# - Put an error on every simulated number, and count the failures.
# - The same maximum has the same intervals, however it was reached.
# - Criteria rank the families; a plot checks the winner.
# -->
#
# ## References
#
# - Akaike, H. (1974). A new look at the statistical model identification. *IEEE Transactions on Automatic
#   Control* 19, 716–723.
# - Shiu, S.-K. (徐紹凱), advised by T. Emura (n.d.). *Estimation and model selection for left-truncated and
#   right-censored data: application to power transformer lifetime modeling*. Slides.
# - Hyde, J. (1980). Testing survival with incomplete observations. In *Biostatistics Casebook*, 31–46. Wiley.
#   The data are from the R package boot.
# - RTE. Power transformer example data, in the Python package ReLife 3.0.0.
# - Schwarz, G. (1978). Estimating the dimension of a model. *Annals of Statistics* 6, 461–464.
