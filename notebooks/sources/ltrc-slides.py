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
# # Shiu's slides: left-truncated and right-censored lifetimes
#
# These slides race Newton-Raphson against EM in a simulation study, choose among three families by AIC, and
# analyse two data sets. This notebook checks their formulas, and repeats the whole study at its full size,
# which takes about a minute. [Chapter 04](../04_ltrc_newton_vs_em.ipynb) teaches the algorithms, and
# [chapter 05](../05_ltrc_model_selection.ipynb) simulation and model choice.
#
# **Finding.** The slides' conclusions hold, and most of their numbers agree with ours within Monte Carlo
# error. Four groups do not: the EM intervals, the Weibull EM's iteration counts, one design of Table 6 and
# one row of Table 9. We give the evidence on each, but do not know the causes, so they cannot be repeated,
# and `as_printed` changes nothing. The data of Tables 10 and 11 are not available, and labelled stand-ins
# take their place.

# %% [markdown] tags=["setup"]
# *To run this notebook* you need the `latentlife` package and the course's `data` folder. If you have only
# this file, get the project, and run `pip install .` in it and then `latentlife new my-course`.
# Move this file to `my-course/notebooks/sources`, and start `jupyter lab` in `my-course`.

# %% tags=["parameters"]
seed = 1
replicates = 1000  # for each design, as in the slides
tol = 0.001  # the slides' stopping rule
workers = -1  # every core; the results do not depend on it
as_printed = False  # changes nothing here: we know of no slip to repeat
output_dir = "../../build"
data_dir = "../../data"

# %%
from functools import partial

import numpy as np
import pandas as pd
from scipy.stats import norm

import latentlife as ll
from latentlife.course import Replication

source = Replication("ltrc-slides", output_dir, data_dir)
rng = np.random.default_rng(seed)

# %% [markdown]
# ## Methods
#
# Unit $i$ enters the records at age $\tau_i$, which is 0 if it was seen from new. It leaves at age $t_i$,
# with $\delta_i = 1$ if it failed. (The slides' indicator $v$ is 1 for a unit that is *not* truncated. Our
# copy is a text conversion, which lacks their two introductory pictures and may have added misprints of its
# own.)
#
# ### Lognormal
#
# With $z$ the standardised log age and $H$ the normal hazard, the slides' first and second derivatives come
# to the following. A censored unit adds the second set of terms, and a late entry subtracts it.


# %%
def failure_terms(z):
    """σ times the two scores; σ² times the second derivatives in μμ, μσ and σσ."""
    return np.array([z, z**2 - 1, -np.ones_like(z), -2 * z, 1 - 3 * z**2]).sum(axis=1)


def survivor_terms(z):
    H = np.exp(norm.logpdf(z) - norm.logsf(z))
    bend = z * H - H**2
    return np.array([H, z * H, bend, z * bend - H, z**2 * bend - 2 * z * H]).sum(axis=1)


# %%
fleet, mu, sigma = ll.simulate_fleet("lognormal", 3.5, 0.5, seed=seed), 3.3, 0.6
z, z_entry = ((np.log(ages) - mu) / sigma for ages in (fleet.time, fleet.entry[fleet.entry > 0]))
terms = failure_terms(z[fleet.event == 1]) + survivor_terms(z[fleet.event == 0]) - survivor_terms(z_entry)
_, score, hessian = ll.log_likelihood(fleet, "lognormal", [mu, sigma])

# %%
rows = {
    "the slides": terms / sigma ** np.array([1, 1, 2, 2, 2]),
    "the library": [*score, *hessian[np.triu_indices(2)]],
}
pd.DataFrame(rows, ["μ", "σ", "μμ", "μσ", "σσ"]).T.round(4)

# %% [markdown]
# On a simulated fleet all five are right. The slides then use three algorithms, each started from the mean
# and standard deviation of the log ages:
#
# | Name | Library method | Step |
# | --- | --- | --- |
# | NR | `"plain-newton"` | undamped Newton-Raphson in $(\mu, \sigma)$ |
# | EM1 | `"em-taylor"` | EM with the hazards at entry made linear; each M-step equation is solved with the other parameter at its old value |
# | EM2 | `"em-gradient"` | one Newton step on $Q$ (Lange 1995) |
#
# The slides do not spell out EM1. Ours is a reading of their one-line description, chosen among eight for its
# match to the printed iteration counts. It has no free constant.
#
# ### Weibull and exponential
#
# With scale $\eta$ and shape $\kappa$, which the slides call $\beta$, the log-likelihood is
#
# $$\ell = \sum_i \delta_i \left( \log \frac{\kappa}{\eta} + (\kappa - 1) \log \frac{t_i}{\eta} \right) - \sum_i \left( \frac{t_i}{\eta} \right)^\kappa + \sum_i \left( \frac{\tau_i}{\eta} \right)^\kappa.$$
#
# Our copy of the slides has a minus before the first sum, and a plus before the second sum's term in
# $\partial \ell / \partial \kappa$. We evaluate both forms at the maximum, where that derivative must be
# zero.

# %%
sample = ll.simulate_fleet("weibull", 3.55, 0.33, n=100, truncated=0.4, seed=seed)
top = ll.fit(sample, "weibull")
eta, kappa = np.exp(top.params["intercept"]), 1 / top.params["sigma"]
exits, entries = sample.time / eta, sample.entry[sample.entry > 0] / eta


# %%
def weibull(sign):
    """`sign` is 1 for our formulas, and -1 for the printed ones."""
    failures = sample.event @ (np.log(kappa / eta) + (kappa - 1) * np.log(exits))
    slope = sample.event @ (1 / kappa + np.log(exits)) - sign * exits**kappa @ np.log(exits)
    value = sign * failures - np.sum(exits**kappa) + np.sum(entries**kappa)
    return value, slope + entries**kappa @ np.log(entries)


# %%
for name, sign in ("as printed", -1), ("mended", 1):
    value, slope = weibull(sign)
    print(f"{name:12} log-likelihood {value:9.4f}, derivative in the shape {slope:z8.3f}")
print(f"the library  log-likelihood {top.loglik:9.4f}")

# %% [markdown]
# The mended forms agree with the library. In the Weibull EM, both sums of the complete-data log-likelihood
# and the truncation term of $Q$ also need a plus. These look like slips of display only, since the slides'
# Newton results match ours below. Their closed forms for the Weibull scale and the exponential mean are
# right:

# %%
failures = sample.event.sum()
scale = (np.sum(sample.time**kappa - sample.entry**kappa) / failures) ** (1 / kappa)
mean_life = np.sum(sample.time - sample.entry) / failures
print(f"Weibull scale {scale:.4f}; the library {eta:.4f}")
exponential = ll.fit(sample, "exponential")
print(f"exponential mean {mean_life:.4f}; the library {np.exp(exponential.params['intercept']):.4f}")

# %% [markdown]
# ## The simulation's design
#
# A fleet is watched from 1980 to 2008. Either 30% or 60% of its units were installed before 1980, and are
# truncated. The years of installation have these probabilities.


# %%
def year_table(first, last, chance, years):
    """`years` single years with the same `chance`, and the rest sharing what is left."""
    rest = (1 - chance * years) / (last - first + 1 - years)
    row = {str(year): chance for year in range(first, first + years)}
    row[f"{first + years}–{last} (each)"] = rest
    return pd.DataFrame(row, pd.Index(["Probability"], name="Year"))


# %%
early, late = year_table(1960, 1979, 0.1, 6), year_table(1980, 1995, 0.15, 5)
for kind, table in ("truncated", early), ("untruncated", late):
    caption = f"The design's chances of each year of installation, for {kind} units."
    source.table(table, f"installation_years_{kind}", caption, 4, printed_as=f"Installation years, {kind}")

# %% [markdown]
# The library's simulator should follow them. We check it on a large fleet whose units are too long-lived to
# fail early.

# %%
large = ll.simulate_fleet("lognormal", 10, 0.1, n=200_000, truncated=0.5, seed=seed)
drawn = large.covariates["installed"].value_counts().sort_index() / 100_000
wanted = np.append(np.repeat(early.iloc[0], [1] * 6 + [14]), np.repeat(late.iloc[0], [1] * 5 + [11]))
print(f"largest difference over the {len(drawn)} years: {np.abs(drawn - wanted).max():.4f}")

# %% [markdown]
# The shares match to within sampling error. The slides do not say what becomes of a unit that fails before
# 1980; we draw its year and its lifetime again.
#
# We label the truths LN($\mu$, $\sigma$), WB($\eta$, $\kappa$) and EX(mean). A design, such as "LN(3.5, 0.5),
# n=100, 30%", is a truth, a size and a truncated share. Each fleet is fitted by the published algorithms, and
# for the AIC tables by the library's safe default too.

# %%
plan = pd.read_csv(f"{data_dir}/ltrc_designs.csv", keep_default_na=False, index_col="design")
families = {"LN": "lognormal", "WB": "weibull", "EX": "exponential"}


def design(row):
    simulate = partial(ll.simulate_fleet, row.family, row.mu, row.sigma, n=row.n, truncated=row.truncated)
    fits = [(row.family, method) for method in row.methods.split()]
    fits += [(family, "newton") for family in families.values() if row.selection]
    return lambda rng: simulate(seed=rng), fits


# %%
designs = {row.Index: design(row) for row in plan.itertuples()}
study = ll.run_study(designs, replicates, tol=tol, seed=seed, workers=workers, progress=source.live)
print(f"{len(plan)} designs, {replicates} fleets each, {len(study)} fits")

# %% [markdown]
# Failed fits are part of the result, and Table 4 counts them. Every other number is a mean over replicates,
# so it has a Monte Carlo standard error, shown as "± error" in the comparisons. The slides' numbers have one
# too. A difference counts when it exceeds three standard errors of the difference, plus rounding.


# %%
def summarise(values, by):
    """Means over the replicates, and their Monte Carlo standard errors."""
    groups = pd.DataFrame(values).groupby(by, sort=False)
    return groups.mean(), groups.sem()


ratio = replicates / 1000  # our replicates over the slides'
compare = partial(source.compare, chapter="05", runs_ratio=ratio)

# %%
fleets = study.drop_duplicates(["design", "replicate"])
parts = fleets["design"].str.rsplit(", ", n=1, expand=True)  # truth and size; truncated share
censoring, error = (
    table["censored"].unstack() for table in summarise(100 * fleets["censored"], [parts[0], parts[1]])
)
compare("censoring", censoring, "Per cent censored, by truncated share.", error=error)

# %% [markdown]
# The censoring rates agree, which supports our reading of the design. Averaged over the sizes, they also
# label the rows of our tables, as in the slides.

# %%
truths = [f"({round(row.mu, 2)}, {round(row.sigma, 2)})" for row in plan.itertuples()]
labels = pd.DataFrame({"(μ, σ)": truths, "μ": plan["mu"], "σ": plan["sigma"], "n": plan["n"]})
labels["Trunc. (%)"] = (100 * plan["truncated"]).round().astype(int)
rates = 100 * fleets.groupby("design")["censored"].mean()
labels["Cen. (%)"] = (
    rates.groupby([labels["(μ, σ)"], labels["Trunc. (%)"]]).transform("mean").round(1).astype(str)
)
shares = ["Trunc. (%)", "Cen. (%)"]

# %% [markdown]
# ## Table 1: the lognormal, 100 units
#
# We summarise the fits that converged. The slides' traces number the start as step 1, so the average number
# of iterations, AI, counts the start too.

# %%
runs = study[study["method"] != "newton"].join(plan[["mu", "sigma"]].add_prefix("true_"), on="design")
runs["Method"] = runs["method"].map({"em-taylor": "EM1", "em-gradient": "EM2", "plain-newton": "NR"})
runs.loc[(runs["family"] == "weibull") & (runs["Method"] == "EM2"), "Method"] = "EM"
good = runs[runs["converged"]]
row_name = good["design"] + ", " + good["Method"]

# %%
miss_mu, miss_sigma = good["intercept"] - good["true_mu"], good["sigma"] - good["true_sigma"]
measures = {"bias μ": miss_mu, "bias σ": miss_sigma, "MSE μ": miss_mu**2, "MSE σ": miss_sigma**2}
accuracy, accuracy_error = summarise(measures | {"iterations": good["iterations"] + 1}, row_name)
counted = {
    "iterations": "Iterations count the start, as the slides' traces do.",
    "bias": "A bias is small beside its Monte Carlo error. The replication's paired differences are a sharper test.",
}


# %%
def accuracy_table(number, subject, decimals=1, notes=counted):
    """Write our table in the slides' layout, and compare it with theirs."""
    rows = source.published(f"Table {number}").index
    designs, methods = zip(*rows.str.rsplit(", ", n=1))
    index = pd.MultiIndex.from_frame(labels.loc[list(designs), ["(μ, σ)", *shares]].assign(Method=methods))
    table = accuracy.loc[rows].set_axis(index).set_axis(["B(μ)", "B(σ)", "MSE(μ)", "MSE(σ)", "AI"], axis=1)
    caption = (
        f"Bias, mean squared error and average iterations: {subject}, {replicates} simulated fleets a row."
    )
    layout = table.set_axis(["B(μ̂)", "B(σ̂)", "MSE(μ̂)", "MSE(σ̂)", "AI"], axis=1)
    digits = dict.fromkeys(layout, 5) | {"AI": decimals}
    source.table(table, f"table_{number}", caption, digits, printed_as=f"Table {number}", layout=layout)
    compare(f"Table {number}", accuracy, f"Table {number} beside ours.", error=accuracy_error, note=notes)


# %%
accuracy_table(1, "the lognormal, 100 units")

# %% [markdown]
# The table agrees, iteration counts included, though EM1's are no independent check. The biases are small
# beside the scatter, and the algorithms have nearly the same MSE, since they seek the same maximum. Heavy
# censoring slows EM far more than Newton.
#
# ### A sharper test of the biases
#
# The biases pass too easily: their tolerances exceed the printed values, so zero would pass as well. More
# replicates of ours would not cure that, since the slides' own error remains. But the algorithms were run on
# the same fleets, so in the *difference* between two biases nearly all of that error cancels. We compare EM
# minus Newton, by the ledger's rule. The slides print no such differences, so they are not in the ledger.


# %%
def paired(number):
    """For each EM row of a printed table: its bias minus Newton's, theirs and ours."""
    printed, rows = source.published(f"Table {number}"), {}
    estimates = good.set_index([row_name, "replicate"]).sort_index()
    for em in printed.filter(like=", EM", axis=0).index:
        design, method = em.rsplit(", ", 1)
        for name, column in ("μ", "intercept"), ("σ", "sigma"):
            gaps = (estimates.loc[em, column] - estimates.loc[f"{design}, NR", column]).dropna()
            theirs = printed.loc[em, f"bias {name}"] - printed.loc[f"{design}, NR", f"bias {name}"]
            allowed = 0.00001 + 3 * gaps.sem() * np.sqrt(1 + ratio)  # two printed numbers were rounded
            agrees = "yes" if abs(gaps.mean() - theirs) <= allowed else "no"
            rows[design, method, name] = [theirs, gaps.mean(), allowed, agrees]
    index = pd.MultiIndex.from_tuples(rows, names=["Design", "Method", "Bias of"])
    table = pd.DataFrame(rows.values(), index, ["printed", "ours", "tolerance", "agrees"])
    caption = f"Our addition: EM's bias minus Newton's, in Table {number} and on our {replicates} simulated fleets a design."
    source.table(table, f"paired_differences_{number}", caption, 5, printed_as=f"Biases of Table {number}")


# %%
paired(1)

# %% [markdown]
# These tolerances are a small fraction of the ledger's, and all but two differences pass. That is good
# evidence that our algorithms are the slides'; less so for EM1, which we chose for its match. The two
# exceptions share one number, Newton's bias of $\mu$ for LN(3.0, 0.2) at 30%. It reads −0.00010 in our copy,
# and −0.00100 would bring both into line, so two digits have probably changed places.
#
# ## Tables 2 and 3: intervals
#
# The slides use Wald intervals, without saying how they obtain the variances. Ours come from the observed
# information. For EM, Louis's identity gives that same matrix.


# %%
def intervals(column, truth):
    parts = []
    for level in 90, 95:
        reach = norm.ppf(0.5 + level / 200) * good[f"se_{column}"]
        lower, upper = good[column] - reach, good[column] + reach
        values = {"coverage": good[truth].between(lower, upper), "mean lower": lower, "mean upper": upper}
        parts.append(summarise(values, row_name + f", nominal {level}"))
    return [pd.concat(frames) for frames in zip(*parts)]


for_mu, for_sigma = intervals("intercept", "true_mu"), intervals("sigma", "true_sigma")


# %%
def interval_table(number, name, ours):
    """The CSV file has a row for each of the three results. The slides put them into one cell."""
    numbers, cells = {}, {}
    for design in labels.query("μ == 3.5 and n >= 100").sort_values(["n", "Trunc. (%)"]).index:
        for level in 90, 95:
            key = (*labels.loc[design, [name, "n", *shares]], level)
            found = {("Method", m): ours.loc[f"{design}, {m}, nominal {level}"] for m in ("EM1", "EM2", "NR")}
            numbers[key] = pd.DataFrame(found)
            cells[key] = {method: "{:.3f} ({:.3f}, {:.3f})".format(*three) for method, three in found.items()}
    table = pd.concat(numbers, names=[name, "n", *shares, "Nominal CL (%)", "Result"])
    layout = pd.DataFrame(cells).T.rename_axis([name, "n", ("Trunc.", "(%)"), ("Cen.", "(%)"), ("CL", "(%)")])
    caption = (
        f"Coverage of Wald intervals for {name} at each nominal confidence level, CL, with their mean ends. "
        f"Variances are from the observed information; {replicates} simulated fleets a design."
    )
    source.table(table, f"table_{number}", caption, printed_as=f"Table {number}", layout=layout)


# %%
interval_table(2, "μ", for_mu[0])

# %% [markdown]
# Our intervals for $\mu$ keep their promise under all three algorithms. The slides' Newton intervals do too,
# but their EM intervals cover about 95% at a nominal 90%. Here is the mean width of EM1's 95% intervals over
# that of Newton's.


# %%
def widening(table, rows):
    width = (table["mean upper"] - table["mean lower"]).loc[rows].filter(like="nominal 95")
    em, newton = width.filter(like="EM1"), width.filter(like="NR")
    return (em / newton.to_numpy()).rename(lambda row: row.split(", EM1")[0])


# %%
ratios = {}
for name, number, (ours, _) in ("μ", 2, for_mu), ("σ", 3, for_sigma):
    printed = source.published(f"Table {number}")
    ratios |= {
        f"{name}, printed": widening(printed, printed.index),
        f"{name}, ours": widening(ours, printed.index),
    }
print(pd.DataFrame(ratios).to_string(float_format="{:.2f}".format, na_rep=""))

# %% [markdown]
# At one maximum there is one observed information, so the ratio should be 1. Ours is, but for the little that
# EM stops short. A search among slips of sign and factor in the information found none that gives the printed
# widths.


# %%
def wide_note(name):
    most = ratios[f"{name}, printed"].max()
    return (
        f"The printed EM intervals are up to {most:.2f} times as wide as the slides' own Newton intervals. By Louis's "
        "identity they should be equal. No slip of sign or factor that we tried gives them; the cause is not known."
    )


# %%
compare("Table 2", for_mu[0], "Table 2 beside ours.", error=for_mu[1], note={", EM": wide_note("μ")})

# %%
interval_table(3, "σ", for_sigma[0])
compare("Table 3", for_sigma[0], "Table 3 beside ours.", error=for_sigma[1], note={"30%, EM": wide_note("σ")})

# %% [markdown]
# The intervals for $\sigma$ fall a little short of their level, in both studies. Our copy of Table 3 lacks
# the last design, which we have filled in.
#
# ## Table 4: failures to converge

# %%
per_1000 = 1000 * (~runs["converged"]).groupby([runs["design"], runs["Method"]]).mean().unstack()
rows = labels.loc[source.published("Table 4").index, ["(μ, σ)", "n", *shares]]
table = pd.concat(rows.assign(Method=method, NF=per_1000[method]) for method in ["EM1", "EM2", "NR"])
table = table.assign(Convergence=np.where(table["NF"] > 0, "No", "Yes")).set_index(["Method", *rows])
caption = f"Whether all {replicates} simulated fits converged, and the number of failures, NF, in 1,000."
source.table(table[["Convergence", "NF"]], "table_4", caption, 1, printed_as="Table 4")

# %%
# A count of rare events has about its own mean as variance; a count of none is still uncertain by one.
# That mean is taken from the slides. Taken from us, the tolerance would grow with our own failures.
count_error = np.sqrt(np.maximum(source.published("Table 4"), 1) / ratio)
note = "Where the slides report convergence throughout, the printed value is taken as 0.0."
compare("Table 4", per_1000, "Table 4 beside ours.", error=count_error, note=note)

# %%
for (family, method), lost in study[~study["converged"]].groupby(["family", "method"]):
    print(f"{family}, {method}: {len(lost)} failed")

# %% [markdown]
# As the slides say, Newton fails in small, heavily censored samples. The list holds every failure in the
# study. The other tables leave these fits out.
#
# ## Table 5: the lognormal, 50 units

# %%
accuracy_table(5, "the lognormal by EM1, 50 units", decimals=2)

# %% [markdown]
# This table agrees too.
#
# ## Table 6: the Weibull, 50 units
#
# The slides give the truths as $(\eta, \kappa)$ and, shortened, as $(\mu, \sigma) = (\log \eta, 1/\kappa)$.
# We use the first, and round the second, so their 3.55 is our 3.56. NR is Newton in the shape alone, and EM
# the EM gradient algorithm; both start from the moments of the log ages. The printed table differs from ours
# in two ways, so we gather the evidence first.
#
# **The slides' EM takes other steps.** The slides' Table 11 shows their Weibull EM at work on a sample that
# we lack, but whose starting point and maximum it prints. We simulate 300 samples from that design, and keep
# the ten that are nearest in those four numbers.


# %%
def landmarks(data):
    path = ll.fit(data, "weibull", method="em-gradient", tol=1e-4).trace[["intercept", "sigma"]].to_numpy()
    return [*path[0], *path[-1], *path[1]]


columns = pd.MultiIndex.from_product([["start", "maximum", "first EM step"], ["μ", "σ"]])
samples = (ll.simulate_fleet("weibull", 3.55, 0.33, truncated=0.4, seed=rng) for _ in range(300))
marks = pd.DataFrame(map(landmarks, samples), columns=columns)

# %%
theirs = source.published("Table 11").loc[["EM, step 1", "EM, step 30", "EM, step 2"]].to_numpy().ravel()
alike = marks.loc[((marks - theirs).iloc[:, :4] ** 2).sum(axis=1).nsmallest(10).index]
steps = pd.DataFrame(
    np.array([theirs, alike.min(), alike.max()]), ["Table 11", "ours, least", "ours, greatest"], columns
)
steps.round(3)

# %% [markdown]
# From much the same start, and towards much the same maximum, the printed step goes somewhere quite
# different. So the slides' step is not the exact EM gradient step, and its iteration counts need not be ours.
# We tried slips in the Hessian of $Q$, and none gave it.
#
# **One MSE is surprisingly small.** Even with $\sigma$ known, the large-sample variance of $\hat\mu$ is
# $\sigma^2$ over the expected number of failures. Not knowing $\sigma$ can only add to that.

# %%
odd = "WB(40, 3), n=50, 30%"
floor = (1 / 3) ** 2 / (50 * (1 - source.published("censoring").loc["WB(40, 3), n=50", "30%"] / 100))
print(f"{odd}: variance with σ known {floor:.4f}")
for name, table in ("printed", source.published("Table 6")), ("ours", accuracy):
    print(f"MSE of μ by NR, {name}: {table.loc[f'{odd}, NR', 'MSE μ']:.4f}")

# %% [markdown]
# The printed value is below that floor. It is also below the table's own value for WB(35, 3), although more
# units are censored. In the same design, the printed bias of $\sigma$ under EM is far above Newton's, while
# in the other three it is a little below.

# %%
(low_mu, high_mu), (low_sigma, high_sigma) = (steps.iloc[1:]["first EM step", name] for name in "μσ")
notes = {
    "EM: iterations": "The slides' Weibull step is not the exact EM gradient step: in their Table 11 it goes to (3.665, 0.130), "
    f"and ours, on like samples, to μ {low_mu:.2f} to {high_mu:.2f} and σ {low_sigma:.2f} to {high_sigma:.2f}. The cause is not known.",
    r"WB\(40.*30%.*MSE μ": f"The printed MSE is below {floor:.4f}, the large-sample variance with σ known. The cause is not known.",
    r"WB\(40.*30%, EM: bias σ": "The printed EM bias is 0.0096 above the slides' own Newton bias; in their other designs it is a little below. The cause is not known.",
}
accuracy_table(6, "the Weibull with η = 35 or 40 and shape 3, 50 units", notes=notes | counted)

# %% [markdown]
# The rest agrees, and so does the lesson: for the Weibull, Newton is much the faster. As in Table 1, though,
# the biases are better judged by their paired differences.

# %%
paired(6)

# %% [markdown]
# None agrees, although nearly all of the biases passed one by one. Most have our sign and rough size. Such a
# difference measures how far short of the maximum EM stops, so this is one more sign that the slides' Weibull
# EM takes other steps than ours.
#
# ## Tables 7 to 9: choosing a family by AIC
#
# Each fleet is fitted by all three families, and the smallest AIC wins. The slides write EP for the
# exponential.

# %%
aic = study[study["method"] == "newton"].pivot(index=["design", "replicate"], columns="family", values="aic")
values = {f"% {code}": 100.0 * (aic.idxmin(axis=1) == family) for code, family in families.items()}
values |= {f"AIC {code}": aic[family] for code, family in families.items()}
choice, choice_error = summarise(values, aic.index.get_level_values("design"))
# A rate of 0 is still uncertain by one sample.
choice_error.iloc[:, :3] = np.maximum(choice_error.iloc[:, :3], 100 / replicates)


# %%
def choice_table(number, truth, notes=""):
    rows = source.published(f"Table {number}").index
    index = pd.MultiIndex.from_frame(
        labels.loc[rows, ["η" if truth == "exponential" else "(μ, σ)", *shares, "n"]]
    )
    columns = pd.MultiIndex.from_product([["Percentage (%)", "Average AIC"], ["LN", "WB", "EP"]])
    table = pd.DataFrame(choice.loc[rows].to_numpy(), index, columns)
    caption = f"Choice by AIC when the truth is {truth}, {replicates} simulated fleets a row."
    source.table(table, f"table_{number}", caption, 1, printed_as=f"Table {number}")
    compare(f"Table {number}", choice, f"Table {number} beside ours.", error=choice_error, note=notes)


# %%
short = "The printed percentages of this row add up to 97.3."
choice_table(7, "lognormal", notes={"n=50, 30%: %": short})

# %% [markdown]
# The printed percentages of the first row add up to 97.3. The shortfall is near Newton's failure rate in that
# design, so those samples may have gone uncounted.

# %%
choice_table(8, "Weibull")

# %% [markdown]
# Both tables agree with ours. In our copy of Table 9 a stray 60 stands in the column for $\eta$, as a stray
# 6.0 does in Table 2. Both are probably the text conversion's doing, and not the author's. The censoring rate
# and AICs of those rows are those of $\eta = 30$ at 60% truncation, and we read them so.
#
# One row is odd, that for 200 units at 30%. When the exponential is true, twice the Weibull's gain in
# log-likelihood is about $\chi^2_1$, with mean 1. The Weibull pays 2 for its shape, so its mean AIC should be
# about 1 above the exponential's, at any size.

# %%
printed = source.published("Table 9")
gaps = {
    name: table["AIC WB"] - table["AIC EX"]
    for name, table in [("printed", printed), ("ours", choice.loc[printed.index])]
}
print(f"the standard error of a gap from 1,000 replicates is about {np.sqrt(2 / 1000):.2f}")
pd.DataFrame(gaps).round(1)

# %% [markdown]
# One printed row breaks the pattern by many standard errors, and it is the one whose AICs differ from ours.

# %%
labels["η"] = 30
notes = {
    "n=200, 30%: AIC": "This printed row has a Weibull minus exponential gap of 0.5, where theory and the other rows give 1.0. The cause is not known.",
    "60%": "Read as η = 30 at 60% truncation. The η = 60 in our copy is probably an artefact of its conversion.",
}
choice_table(9, "exponential", notes)

# %% [markdown]
# ## Data analysis: Tables 10 and 11
#
# The slides analyse 286 of the 710 transformers of Hong, Meeker and McCalley (2009), and 100 simulated units
# from Balakrishnan and Mitra (2012). **We have neither data set.** The R package SPREDA has 710 transformers
# as `testdata`, but with 55 failures where the slides count 62, and we do not know which units make the
# subset.

# %%
missing = (
    "The slides' own data sets are not available; the replication gives labelled stand-ins on other data."
)
for name in "AIC of the data sets", "Table 10", "Table 11":
    source.unavailable(name, missing)
source.published("AIC of the data sets")

# %% [markdown]
# Those are the printed AICs. On the slides' transformers the lognormal wins, narrowly. Our **stand-ins** are
# other data: the power transformers that RTE publishes as example data, and the sample that we simulated
# above from the stated design of Table 11.

# %%
transformers = ll.read_lifetimes(f"{data_dir}/power_transformer.csv")
stand_ins = {"RTE transformers": transformers, "our simulated sample": sample}
table = pd.DataFrame({name: ll.compare(data)["aic"] for name, data in stand_ins.items()}).T
table = table[list(families.values())].rename(columns=str.capitalize).rename_axis("Data")
caption = "Stand-in: AIC on two other data sets, not on the slides' own."
source.table(table, "stand_in_aic", caption, 2, printed_as="Stand-in for the AIC tables")


# %% [markdown]
# The Weibull wins on both. That says nothing about the slides' transformers. Next come the three lognormal
# algorithms on the RTE data, laid out as in Table 10.


# %%
def traces(data, family, methods, tol, head, tail):
    """The first and last iterates of each method, side by side, with the start as step 1."""
    parts = {}
    for name, method in methods.items():
        trace = ll.fit(data, family, method=method, tol=tol).trace
        table = pd.DataFrame({"Step": trace.index + 1, "μ": trace["intercept"], "σ": trace["sigma"]})
        table = table[(table["Step"] <= head) | (table["Step"] > len(table) - tail)]
        parts[name] = table[table["σ"].abs() < 100].reset_index(drop=True).astype({"Step": object})
    return pd.concat(parts, axis=1)


# %%
def like_the_slides(table, decimals):
    """Each iterate as a pair, with ⋮ where steps are left out."""
    parts = {}
    for name in table.columns.unique(0):
        rows, previous = [], 0
        for step, mu, sigma in table[name].dropna().to_numpy():
            if step > previous + 1:
                rows.append(["⋮", "⋮"])
            rows.append([str(step), f"({mu:.{decimals}f}, {sigma:.{decimals}f})"])
            previous = step
        parts[name] = pd.DataFrame(rows, columns=["Step", "(μ̂, σ̂)"])
    return pd.concat(parts, axis=1)


# %%
methods = {"EM1": "em-taylor", "EM2": "em-gradient", "NR": "plain-newton"}
table = traces(transformers, "lognormal", methods, tol, head=6, tail=4)
caption = "Stand-in: lognormal iterates on the RTE transformers, not on the slides' data. EM2 and NR diverge; iterates with σ beyond 100 are left out."
layout = like_the_slides(table, 3)
source.table(table, "stand_in_rte_traces", caption, printed_as="Stand-in for Table 10", layout=layout)

# %% [markdown]
# As in the slides, Newton diverges and EM1 converges. EM2, which survived on the slides' data, fails here: it
# is an undamped Newton step too. The library also warns that the stopping rule leaves EM1 short of the
# maximum.

# %%
methods = {"NR": "plain-newton", "EM": "em-gradient"}
parts = {f"{limit:f}".rstrip("0"): traces(sample, "weibull", methods, limit, 3, 3) for limit in (1e-3, 1e-6)}
table = pd.concat(parts, names=["ε", None]).droplevel(1)
blocks = [like_the_slides(part, 4) for part in parts.values()]
once = [limit if row == 0 else "" for limit, block in zip(parts, blocks) for row in block.index]
layout = pd.concat(blocks).set_axis(pd.Index(once, name="ε"))
caption = "Stand-in: Weibull iterates on our own simulated sample, not the slides'. EM is the exact EM gradient algorithm."
source.table(table, "stand_in_simulated_traces", caption, printed_as="Stand-in for Table 11", layout=layout)

# %% [markdown]
# As in the slides, three more digits cost Newton a few steps at most, and about double EM's work.
#
# ## References
#
# - Balakrishnan, N. and Mitra, D. (2012). Left truncated and right censored Weibull data and likelihood
#   inference with an illustration. *Computational Statistics & Data Analysis* 56, 4011–4025.
# - Hong, Y., Meeker, W. Q. and McCalley, J. D. (2009). Prediction of remaining life of power transformers
#   based on left truncated and right censored lifetime data. *Annals of Applied Statistics* 3, 857–879.
# - Lange, K. (1995). A gradient algorithm locally equivalent to the EM algorithm. *JRSS B* 57, 425–437.
# - RTE. Power transformer example data, in the Python package ReLife 3.0.0.
# - Shiu, S.-K. (徐紹凱), advised by T. Emura (n.d.). *Estimation and model selection for left-truncated and
#   right-censored data: application to power transformer lifetime modeling*. Slides.
