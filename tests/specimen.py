"""A small course that uses every convention of the book and the slides. Its solutions say "secret"."""

from support import command

CHAPTER = r'''# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 1. A specimen
#
# See [the notes](../docs/notation.md#Two-Symbols), [the data](../data/lives.csv),
# [the source](sources/demo.ipynb) and [the library](../lib/latentlife/__init__.py).

# %% tags=["parameters"]
output_dir = "../build"
data_dir = "../data"

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from latentlife.course import Chapter

chapter = Chapter("01", output_dir, data_dir)

# %% [markdown]
# ## The mean $\bar t$
#
# The step is
# $$\lambda = \frac{1}{\bar t}$$
# and so
#
# $$\begin{aligned} \ell'(\lambda) &= \frac{n}{\lambda} - \sum_i t_i \\
#   \ell''(\lambda) + 0 &= -\frac{n}{\lambda^2} \end{aligned}$$
#
# $$\begin{pmatrix} a & -b \\ c & d \end{pmatrix}^{-1} \quad f(x) = \begin{cases} 1 & \text{if } x > 0 \\
#   \exp(-x^2) & \text{otherwise} \end{cases}$$
#
# $$\overline{x} = 1 \tag{1.1}$$
#
# <!-- slide: A derivation of $\hat\lambda$
# Start here.
# @pause
# $$\begin{aligned} \ell'(\lambda) &= n/\lambda - n\bar t \\
# @pause
# &= 0 \\
# \hat\lambda &= 1/\bar t \end{aligned}$$
# @pause
# Done.
# @notes 2.5
# Say it slowly.
# -->
#
# <!-- slide: It moves
# @slider wave
# The phase shifts.
# @notes 4
# Press play.
# -->

# %% jupyter={"source_hidden": true}
def wave(phase=0.2, height=1):
    """A wave as its phase shifts."""
    fig, ax = plt.subplots()
    x = np.linspace(0, 6, 50)
    ax.plot(x, height * np.sin(x + phase))
    ax.set(xlabel="Time (s)", ylabel="Height (m)", title=f"Phase {phase}", ylim=(-3, 3))
    return fig


chapter.slider(wave, phase=(0.0, 0.6, 0.1), height=(1, 3, 1))

# %% [markdown] tags=["sheet"]
# ## On paper
#
# The <dfn>Mills ratio</dfn>; and <dfn title="censoring, Type I">Type I censoring</dfn>(fixed),
# not `<dfn>this</dfn>`.
# <span class="on-screen">Move the
# slider.</span>
# <dfn>Élan</dfn> is
# $$\ell(\theta) = \sum_i \delta_i \log f(t_i) + (1 - \delta_i) \log S(t_i) - \log S(\tau_i) + Z \tag{1.2}$$
# and <dfn>élan</dfn> is $\left(a + b + c + d + e + f + g + h + i + j + k + l + m + n + Z\right)$ too.

# %%
chapter.table(pd.DataFrame({"β̂₀ ×10⁴": ["1", "⋮"]}), "hats", "A table of hats.")

# %% [markdown]
# ## Exercises
#
# ### Exercise 1.1: in stages
#
# **(a)** Double it.
#
# <details><summary>Hint 1</summary>Think of $2x$.</details>
# <details><summary>Hint 2</summary>
#
# Use `*`.
#
# </details>

# %%
def double(x):
    """Twice as much."""
    ### BEGIN SOLUTION
    secret = 2 * x
    return secret
    ### END SOLUTION


if double(1):
    chapter.figure(wave(), "doubled", "sec" + "ret caption")
    chapter.slider(lambda k=1: wave(height=k), k=(1, 2, 1))

# %% [markdown]
# <!-- BEGIN SOLUTION -->
# **Solution.** The secret is doubling.
#
# <details><summary>More</summary>A nested secret.</details>
#
# ## A secret heading
# <!-- END SOLUTION -->
#
# **(b)** Give a number.

# %%
slope = None  # your answer
### BEGIN SOLUTION
slope = len("secret")
### END SOLUTION
print("sec" + "ret output", slope)

# %% [markdown]
# ### Exercise 1.2: on paper
#
# <!-- BEGIN SOLUTION -->
# **Solution.** A secret proof.
# <!-- slide: The proof
# @sitting The second sitting
# A secret slide.
# -->
# <!-- END SOLUTION -->

# %% [markdown]
# ### Afterwards
#
# <!-- slide: The code
# @code double 2 2-3
# -->
#
# <!-- slide: Its picture
# @figure doubled
# -->
#
# <!-- slide: Question: why?
# @code wave
# @pause
# Because.
# @notes 1
# Keep the secret.
# -->

# %%
chapter.figure(wave(), "last", "The last wave.")
'''
SOURCE = (
    CHAPTER.partition("# %% [markdown]")[0]
    + """# %% [markdown]
# # A source
#
# Back to [the lesson](../01_specimen.ipynb).

# %% tags=["parameters"]
output_dir = "../../build"
data_dir = "../../data"

# %%
import pandas as pd

from latentlife.course import Replication

source = Replication("demo", output_dir, data_dir)
for number in 10, 9:
    source.table(pd.DataFrame({"x": [number]}), f"table_{number}", "Numbers.", printed_as=f"Table {number}")
"""
)
FILES = {
    "notebooks/01_specimen.py": CHAPTER,
    "notebooks/sources/demo.py": SOURCE,
    "docs/notation.md": "# Notation\n\n## Two symbols\n\n[The lesson](../notebooks/01_specimen.ipynb)\n",
    "docs/exam.md": "# Exam\n\nThe secret answers.\n",
    "data/lives.csv": "time\n1\n",
}


def built(course):
    for name, text in FILES.items():
        (course / name).parent.mkdir(parents=True, exist_ok=True)
        (course / name).write_text(text, encoding="utf-8")
    done = command("run", course)
    assert done.returncode == 0, done.stderr
    return course / "build"
