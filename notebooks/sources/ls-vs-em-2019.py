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
# # Jacob and others (2019): least squares against EM
#
# A short project report applies the iterative least squares (ILS) of Schmee and Hahn (1979) to the
# motorettes, and sets out the EM algorithm for them. This notebook follows its sections.
# [Chapter 02](../02_motorettes_ils.ipynb) teaches ILS, and [chapter 03](../03_motorettes_em.ipynb) EM.
#
# **Finding.** Its iteration table is reproduced in full, and its EM equations are right. The iterates quoted
# in its text differ from ours in about the fourth decimal, for a reason that we do not know. `as_printed`
# starts the worked step from the text's line.

# %% [markdown] tags=["setup"]
# *To run this notebook* you need the `latentlife` package and the course's `data` folder. If you have only
# this file, get the project, and run `pip install .` in it and then `latentlife new my-course`.
# Move this file to `my-course/notebooks/sources`, and start `jupyter lab` in `my-course`.

# %% tags=["parameters"]
seed = 1  # nothing here is random
tol = 1e-6  # the report's stopping rule
as_printed = False  # True starts the worked step from the line that the report's text gives
output_dir = "../../build"
data_dir = "../../data"

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.stats import norm

import latentlife as ll
from latentlife.course import Replication

source = Replication("ls-vs-em-2019", output_dir, data_dir)

# %% [markdown]
# ## §1.2: the method, and one step by hand
#
# The log life, in base 10, is normal with mean $\mu = \beta_0 + \beta_1 x$, where
# $x = 1000/(\text{°C} + 273.2)$. ILS replaces a log life censored at $c$ by its conditional mean,
#
# $$\mu + \sigma H(z), \qquad z = \frac{c - \mu}{\sigma}, \qquad H(z) = \frac{\phi(z)}{1 - \Phi(z)},$$
#
# and refits by least squares. It starts by treating the censoring times as failures.

# %%
units = pd.read_csv(f"{data_dir}/motorettes.csv")
x, y, censored = units["x"].to_numpy(), np.log10(units["time"].to_numpy()), units["event"].to_numpy() == 0
n, X = len(y), np.column_stack([np.ones(len(y)), x])
survivors = units[censored].drop_duplicates("celsius")  # one for each temperature
hats = {"β0": "β̂₀", "β1": "β̂₁", "σ": "σ̂"}  # for the typeset tables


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
# The report's text gives this σ, but a slightly different line. It then imputes the units still running at
# 170 °C. We take that step from both lines.


# %%
def worked_step(beta0, beta1, sigma):
    unit = survivors.set_index("celsius").loc[170]
    mu, c = beta0 + beta1 * unit["x"], np.log10(unit["time"])
    z = (c - mu) / sigma
    life = mu + sigma * H(z)
    values = {
        "x": unit["x"],
        "μ": mu,
        "c": c,
        "σ": sigma,
        "z": z,
        "imputed log life": life,
        "imputed hours": 10**life,
    }
    return pd.DataFrame({"value": values})


# %%
text = source.published("text")
from_ours, from_text = worked_step(*start), worked_step(*text.loc["0", ["β0", "β1"]], start[2])
cause = "It follows from the starting line that the report's text gives, which differs slightly from least squares."
caption = "The step by hand; c is the log censoring time."
source.compare("worked step", from_ours, caption, chapter="02", explained=(cause, from_text))

# %% [markdown]
# Given its starting line, the report's arithmetic is right to the last digit.

# %%
version = (
    "As printed: from the line in the report's text."
    if as_printed
    else "Corrected: from the least-squares line."
)
step = (from_text if as_printed else from_ours).T.reset_index(drop=True)
layout = step.rename(columns={"μ": "μ̂", "σ": "σ̂"})
digits = dict.fromkeys(layout, 6) | {"σ̂": 7, "imputed log life": 4, "imputed hours": 0}
caption = f"Iteration 0 at 170 °C. {version}"
source.table(step, "worked_step", caption, digits, printed_as="§1.2, worked step", layout=layout)

# %% [markdown]
# The text goes on to quote iterations 1 and 17. We iterate, and keep the four imputed log lives beside each
# line.


# %%
def iteration_table(**rule):
    path = ll.iterate(lambda theta: least_squares(impute(theta)), start, **rule).path
    columns = [f"{celsius} °C" for celsius in survivors["celsius"]] + ["β0", "β1", "σ"]
    return pd.DataFrame([[*impute(theta)[survivors.index], *theta] for theta in path], columns=columns)


ours = iteration_table(tol=1e-9)

# %%
evidence = (
    "The text's line differs from least squares already at iteration 0, where the report's own code gives ours. "
    "Its table has too few digits to tell the two apart. The cause is not known."
)
source.compare("text", ours, "The iterates quoted in the text.", chapter="02", note=evidence)

# %% [markdown]
# The gap is there before any iteration, so it cannot come from the stopping rule. Qu (2016) prints our
# starting line from the same data. The gap is of no practical weight, and we leave it unexplained.
#
# ## §1.3: the code, its scatterplot and its table

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots(figsize=(6.3, 3.8))
for level in np.log10([3780, 8064]):  # the report's guide lines
    ax.axhline(level, color="0.7", ls=":", lw=1)
for place in survivors["x"]:
    ax.axvline(place, color="0.7", ls=":", lw=1)
ax.plot(x[~censored], y[~censored], "o", color="black", mfc="none", label="failed")
ax.plot(x[censored], y[censored], "^", color="C0", mfc="none", mew=1.5, markersize=8, label="censored")
ax.axline((0, start[0]), slope=start[1], color="C1", ls="--", label="least squares, iteration 0")
ax.set(xlim=(2, 2.4), ylim=(2.5, 4), xlabel="1000 / absolute temperature (1/K)", ylabel="log₁₀ hours")
fig.legend(loc="outside upper center", ncols=3)
caption = "The recorded lives, and the line that takes the censoring times for failures."
source.figure(fig, "scatterplot", caption, printed_as="§1.3, scatterplot")

# %% [markdown]
# Each triangle stands for all the survivors at its temperature. The code stops when the four imputed log
# lives, as a vector, move by less than the tolerance. It numbers the start as 1, and does not store the
# iterate that meets the rule.


# %%
def lives_are_still(old, new):
    return np.linalg.norm((impute(new) - impute(old))[survivors.index]) < tol


table = iteration_table(stop=lives_are_still).iloc[:-1]
layout = table.rename(columns=hats).assign(Iteration=table.index + 1)
table.columns = ["mu150", "mu170", "mu190", "mu220", "Intercept", "Slope", "Sigma"]
table["Iteration"] = table.index + 1
caption = "The iterations of ILS: the imputed log life at each temperature, and the estimates."
source.table(table, "iterations", caption, {"σ̂": 4}, printed_as="§1.3, iteration table", layout=layout)

# %%
source.compare("iterations", ours, "The iteration table, with the start numbered 0.", chapter="02")
print(f"rows: {len(source.published('iterations'))} printed, {len(table)} ours")

# %% [markdown]
# Every printed number is reproduced. A second figure follows the table, but our copy keeps only its title,
# "Least Squares Method", so we do not attempt it.
#
# ## §1.4: the EM method
#
# The report writes out $Q$, and the equations that make its derivatives zero. With $\mu_i^*$ and $\sigma^*$
# from the current guess, and $H_i$ the hazard at a censored unit's standardised limit, the line is least
# squares on the imputed lives, and
#
# $$n \sigma^2 = \sum_{\text{failed}} (y_i - \mu_i)^2 + \sum_{\text{censored}} \left( \mu_i^{*2} + \sigma^{*2} + \sigma^* (y_i + \mu_i^* - 2 \mu_i) H_i - 2 \mu_i \mu_i^* + \mu_i^2 \right).$$


# %%
def em_step(theta):
    old, sigma, beta = X @ theta[:2], theta[2], least_squares(impute(theta))[:2]
    new, hazard = X @ beta, H((y - old) / sigma)
    expected = old**2 + sigma**2 + sigma * (y + old - 2 * new) * hazard - 2 * new * old + new**2
    return np.append(beta, np.sqrt(np.mean(np.where(censored, expected, (y - new) ** 2))))


# %% [markdown]
# Our copy ends at the heading of §1.5, the EM code, so there are no results to compare. We check the
# equations against the library instead: its first EM step, and its maximum of the likelihood. It works in
# natural logarithms, so its parameters are divided by $\log 10$.

# %%
motorettes = ll.read_lifetimes(f"{data_dir}/motorettes.csv")
first = ll.fit(motorettes, "lognormal", ["x"], method="em").trace.iloc[1, :3] / np.log(10)
mle = ll.fit(motorettes, "lognormal", ["x"]).params / np.log(10)
em = ll.iterate(em_step, start, tol=1e-9)
assert np.allclose(em.path[1], first) and np.allclose(em.final, mle)

# %%
rows = {"EM, first update": em.path[1], "EM, limit": em.final, "ILS, limit": ours.iloc[-1, 4:].to_numpy()}
limits = pd.DataFrame(rows, ["β0", "β1", "σ"]).T
caption = "Our addition: the equations of §1.4 put to work."
source.table(limits, "em_results", caption, 5, layout=limits.rename(columns=hats))

# %% [markdown]
# Both checks hold, so §1.4 gives the exact EM step. (Its derivatives in $\beta_0$ and $\beta_1$ carry a stray
# overall minus sign, which does not move their zeros.) EM's limit is the maximum-likelihood estimate. ILS
# ends with a smaller $\sigma$, because it leaves out the imputed lives' variance.
#
# ## References
#
# - Jacob, Robin, Ryan and Shen (2019). *LS v.s. EM*. STAT 661 project report.
# - Qu, C. (2016). *Iterative least squares and EM algorithm approaches to right censored linear regression*.
#   Project report.
# - Schmee, J. and Hahn, G. J. (1979). A simple method for regression analysis with censored data.
#   *Technometrics* 21, 417–432.
