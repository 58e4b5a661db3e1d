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
# # Vats (2020): the light bulbs
#
# A lecture on EM and Monte Carlo EM simulates a hundred bulbs, draws one histogram and prints four numbers.
# This notebook regenerates them in order. [Chapter 01](../01_censored_exponential.ipynb) teaches the methods.
#
# **Finding.** The methods are sound. One count in the lecture's code is off, and its sampler leaves one draw
# at zero. Those two slips account for all four numbers, to the last digit. The tables give the corrected
# results; set `as_printed` to repeat the slips.

# %% [markdown] tags=["setup"]
# *To run this notebook* you need the `latentlife` package and the course's `data` folder. If you have only
# this file, get the project, and run `pip install .` in it and then `latentlife new my-course`.
# Move this file to `my-course/notebooks/sources`, and start `jupyter lab` in `my-course`.

# %% tags=["parameters"]
seed = 1
replicates = 500  # a fifth as many runs show the scatter of Monte Carlo EM
tol = 1e-5  # the lecture's stopping rule
as_printed = False  # True repeats the lecture's slips
output_dir = "../../build"
data_dir = "../../data"

# %%
import math
from bisect import bisect_left
from itertools import islice

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import latentlife as ll
from latentlife.course import Replication

source = Replication("vats-2020", output_dir, data_dir)
rng = np.random.default_rng(seed)

# %% [markdown]
# ## The data
#
# The lifetimes are exponential with rate $\lambda = 0.45$, and our file is the lecture's own simulated draw.
# Watching begins at age $c$, which the lecture calls $T$. By then $m$ bulbs have failed. The others are seen
# to fail, and their lives add up to $t_+$.

# %%
lives = pd.read_csv(f"{data_dir}/bulbs.csv")["lifetime"].to_numpy()
n, c = len(lives), 1.0
seen = lives[lives > c]
m, total = n - len(seen), seen.sum()
print(f"n = {n}, m = {m}, total life of the other {len(seen)} = {total:.5f}")

# %% jupyter={"source_hidden": true}
fig, ax = plt.subplots()
edges = np.arange(0, lives.max() + c / 2, c / 2)  # one falls at c, so that no bar lies across it
ax.hist(lives, edges, color="C5", edgecolor="white", label="all lifetimes")
ax.plot(
    seen, np.zeros_like(seen), "o", color="black", markersize=4, clip_on=False, label="observed lifetimes"
)
ax.axvline(c, color="C1", ls="--", label="start of observation")
ax.set(xlabel="Lifetime (time units)", ylabel="Bulbs", xlim=(0, None))
ax.locator_params(axis="y", integer=True)
ax.legend()
source.figure(
    fig, "histogram", "The 100 simulated lifetimes, and those that were observed.", printed_as="Histogram"
)

# %% [markdown]
# Every lifetime to the left of the line is known only to lie there.
#
# ## EM
#
# The E-step is the mean life of a bulb found dead, and the M-step is bulbs over total life:
#
# $$\bar t_k = \frac{1}{\lambda_k} - \frac{c}{e^{\lambda_k c} - 1}, \qquad \lambda_{k+1} = \frac{n}{t_+ + m \bar t_k}.$$
#
# The lecture's written M-steps have a factor $m$ too many in one place and lose the sum over bulbs in
# another; its numbers follow from the form above. It starts from $(n - m)/t_+$, the estimate that drops the
# early failures.


# %%
def early_life(rate):
    return 1 / rate - c / np.expm1(rate * c)


def em_results(m):
    rate = ll.iterate(lambda rate: n / (total + m * early_life(rate)), (n - m) / total, tol=tol).final[0]
    names = ["EM rate", "imputed early lifetime", "rate without the early failures"]
    return pd.DataFrame({"value": [rate, early_life(rate), (n - m) / total]}, names)


# %% [markdown]
# The lecture's code sets $m = 60$ whatever the sample holds, and still uses the total life of all the bulbs
# that outlived $c$. We run EM with both counts.

# %%
corrected, with_slip = em_results(m), em_results(60)
print(f"m = 60 counts 60 + {len(seen)} = {60 + len(seen)} bulbs in a sample of {n}")
pd.DataFrame({f"m = {m}": corrected["value"], "m = 60": with_slip["value"]}).round(7)

# %%
slip = "The lecture's code fixes m = 60 in place of the sample's own count; doing the same gives its number."
caption = "The lecture's results and the corrected ones."
source.compare("results", corrected, caption, chapter="01", explained=(slip, with_slip))

# %% [markdown]
# The count explains all three numbers, to the last digit. As a check on the corrected rate, the library
# maximises the likelihood directly.

# %%
bulbs = ll.Lifetimes.from_intervals(lower=np.where(lives <= c, 0, lives), upper=np.maximum(lives, c))
mle = np.exp(-ll.fit(bulbs, "exponential").params["intercept"])
print(f"maximum-likelihood rate {mle:.6f}")

# %% [markdown]
# ## The sampler
#
# Monte Carlo EM needs draws from the exponential truncated to $(0, c]$. The lecture gets them by rejection:
# it draws whole lifetimes, and keeps those that end by $c$. Inverting the distribution function gives the
# same law from one uniform number a draw.


# %%
def by_rejection(rate, size):
    """The draws, and the number of proposals that they took."""
    proposals = np.empty(0)
    while np.sum(proposals <= c) < size:
        proposals = np.append(proposals, rng.exponential(1 / rate, 4 * size))
    kept = np.flatnonzero(proposals <= c)[:size]
    return proposals[kept], kept[-1] + 1


def by_inversion(rate, size):
    return -np.log1p(rng.random(size) * np.expm1(-rate * c)) / rate, size


# %% [markdown]
# The lecture's sampler has a small slip of its own: it leaves the last of its 100 draws at zero. We take 500
# batches from each sampler, at the maximum-likelihood rate.


# %%
def batch(sampler, rate, last_is_zero):
    if last_is_zero:
        draws, proposals = sampler(rate, 99)
        return np.append(draws, 0.0), proposals
    return sampler(rate, 100)


batches = {
    "rejection": [batch(by_rejection, mle, as_printed) for _ in range(500)],
    "inverse CDF": [batch(by_inversion, mle, False) for _ in range(500)],
}
pooled = {name: np.concatenate([draws for draws, _ in found]) for name, found in batches.items()}
ages = np.linspace(0, c, 100)
density = mle * np.exp(-mle * ages) / -np.expm1(-mle * c)

# %% jupyter={"source_hidden": true}
fig, axes = plt.subplots(1, 2, sharey=True)
for ax, (name, draws) in zip(axes, pooled.items()):
    ax.hist(draws, np.linspace(0, c, 21), density=True, color="C5", edgecolor="white", label="draws")
    ax.plot(ages, density, color="black", label="truncated exponential")
    ax.set(title=f"By {name}", xlabel="Early lifetime (time units)")
axes[0].set_ylabel("Density (per time unit)")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
last_draw = (
    "As printed: rejection leaves each last draw at zero."
    if as_printed
    else "Corrected: no draw is left at zero."
)
source.figure(
    fig,
    "samplers",
    f"Our addition: the two samplers, in batches of 100 draws. {last_draw}",
    printed_as="Rejection sampler",
)

# %%
samplers = pd.DataFrame(
    {name: {"mean": draws.mean(), "s.e.": draws.std() / draws.size**0.5} for name, draws in pooled.items()}
).T
samplers["exact mean"] = early_life(mle)
samplers["proposals a batch"] = [np.mean([cost for _, cost in found]) for found in batches.values()]
caption = f"Our addition: the mean early lifetime by each sampler, and its cost. {last_draw}"
digits = {"mean": 4, "s.e.": 4, "exact mean": 4, "proposals a batch": 0}
source.table(samplers.rename_axis("sampler"), "samplers", caption, digits, printed_as="Rejection sampler")

# %% [markdown]
# Both samplers have the right law. Rejection needs $1/(1 - e^{-\lambda c})$ proposals a draw on average, a
# cost that grows as early failures get rarer. A zero among 100 draws lowers their mean by one part in a
# hundred.
#
# ## Monte Carlo EM
#
# The lecture replaces $\bar t_k$ by the mean of a batch, starts at $\lambda = 2$, and stops as before. Its
# result is one run on R's random stream, so to repeat it we need that stream.
#
# R's uniform numbers come from the Mersenne Twister, which NumPy has too. Only the seeding differs: R fills
# the 624 words of the state from a congruential generator, after passing over its first 51 values.


# %%
def r_uniforms(seed):
    words = [seed]
    for _ in range(51 + 624):
        words.append((69069 * words[-1] + 1) % 2**32)
    twister = np.random.MT19937()
    twister.state = {"bit_generator": "MT19937", "state": {"key": words[-624:], "pos": 624}}
    while True:
        yield from (twister.random_raw(624) / 2**32).tolist()


# %% [markdown]
# Its exponentials come from algorithm SA of Ahrens and Dieter (1972), which needs no logarithm. An exponential
# is $(j + f) \log 2$, with a geometric whole part $j$, read from a uniform's leading zero bits. The fraction
# $f$ is the least of $k$ uniforms, where $k$ has the probabilities $(\log 2)^k / k!$.


# %%
def r_exponentials(seed):
    uniforms, log2 = r_uniforms(seed), math.log(2)
    cumulative = np.cumsum([log2**k / math.factorial(k) for k in range(1, 17)]).tolist()
    while True:
        mantissa, exponent = math.frexp(next(uniforms))
        whole, rest = -exponent, 2 * mantissa - 1  # the bits after the first 1 are uniform again
        k = 1 + bisect_left(cumulative, rest)
        yield whole * log2 + (rest if k == 1 else log2 * min(islice(uniforms, k)))


# %% [markdown]
# The lecture simulated its bulbs with seed 10, which gives us a test of both functions.

# %%
again = np.fromiter(r_exponentials(10), float, count=n) / 0.45
print(f"the stream gives {np.isclose(again, lives, rtol=1e-12, atol=0).sum()} of the {n} lifetimes")

# %% [markdown]
# For Monte Carlo EM it sets the seed to 1. We run that with each slip, with both, and with neither.


# %%
def mcem(m, draw_batch):
    run = ll.iterate(lambda rate: n / (total + m * draw_batch(rate[0]).mean()), 2.0, tol=tol, max_iter=20_000)
    return {"rate": run.final[0], "iterations": run.iterations}


def on_r_stream(m, last_is_zero):
    exponentials = r_exponentials(1)

    def sampler(rate, size):
        proposals = (exponential / rate for exponential in exponentials)
        return np.fromiter((life for life in proposals if life <= c), float, count=size), None

    return mcem(m, lambda rate: batch(sampler, rate, last_is_zero)[0])


# %%
slips = {
    "both slips": (60, True),
    "m = 60": (60, False),
    "last draw at zero": (m, True),
    "neither": (m, False),
}
on_stream = pd.DataFrame([on_r_stream(*which) for which in slips.values()], list(slips))
print(on_stream.to_string(float_format="{:.7f}".format))


# %%
def one_cell(run):
    return pd.DataFrame({"value": {"MCEM rate": on_stream.loc[run, "rate"]}})


cause = "The lecture fixes m = 60 and leaves its last draw at zero; on R's random stream, doing both gives its number."
caption = "The lecture's run, and the corrected one from the same random stream."
source.compare("MCEM", one_cell("neither"), caption, chapter="01", explained=(cause, one_cell("both slips")))

# %% [markdown]
# With both slips we get the printed number, to its last digit. The row below it shows what mending the last
# draw would have changed in that run. But that also shifts the stream, so part of the change is chance. To
# separate the two, we take many runs from NumPy's stream. We also give exact EM an E-step that is one part in
# a hundred too small, which is what the zero does on average.

# %%
runs = pd.DataFrame(
    mcem(60, lambda rate: batch(by_rejection, rate, True)[0]) for _ in range(max(replicates // 5, 2))
)
shrunk = ll.iterate(lambda rate: n / (total + 60 * 0.99 * early_life(rate)), 2.0, tol=tol).final[0]
in_the_run = on_stream.loc["both slips", "rate"] - on_stream.loc["m = 60", "rate"]
print(f"the zero raises the lecture's run by {in_the_run:.4f}")
print(f"and the rate on average by {shrunk - with_slip.loc['EM rate', 'value']:.4f}")
print(f"with both slips: mean rate {runs['rate'].mean():.4f}, s.d. of one run {runs['rate'].std():.4f}")
print(f"those {len(runs)} runs took {runs['iterations'].min()} to {runs['iterations'].max()} iterations")

# %% [markdown]
# The zero's own cost is smaller than the scatter between runs. That scatter is far more than the tolerance,
# and the runs' lengths vary widely. With a fixed batch the iterates never settle, and the rule fires when two
# of them happen to land close together.
#
# ## The results together

# %%
exact, run = (with_slip, "both slips") if as_printed else (corrected, "neither")
results = pd.concat([exact, one_cell(run)]).rename_axis("result")
version = "As printed: m = 60, and each last draw left at zero." if as_printed else f"Corrected: m = {m}."
caption = f"Estimates for the bulbs. The MCEM rate is one run, on the lecture's random stream. {version}"
source.table(results, "results", caption, 7, printed_as="Results")

# %% [markdown]
# Dropping the early failures gives too low a rate under either count, which is the lecture's point.
#
# It closes with two questions. The Monte Carlo E-step can be improved by inversion, and by a batch that grows
# until its error is under the tolerance (Booth and Hobert 1999). And unlike Newton-Raphson, EM cannot go
# downhill, needs no second derivative, and estimates the missing lifetimes on the way.
#
# ## References
#
# - Ahrens, J. H. and Dieter, U. (1972). Computer methods for sampling from the exponential and normal
#   distributions. *Communications of the ACM* 15, 873–882.
# - Booth, J. G. and Hobert, J. P. (1999). Maximizing generalized linear mixed model likelihoods with an
#   automated Monte Carlo EM algorithm. *JRSS B* 61, 265–285.
# - Vats, D. (2020). *MTH 511a, Lecture 19*. Lecture notes, IIT Kanpur.
