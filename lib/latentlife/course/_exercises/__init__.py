"""Instant feedback on the exercises. `kinds` has the ways of checking; each chapter has a module."""

from importlib import import_module
from pkgutil import iter_modules
from typing import Any

import numpy as np

from .kinds import Check, Unmet


def checks(chapter: str, seed: int = 0) -> dict[str, Check]:
    """A chapter's checks by exercise; empty if it has none."""
    name = f"chapter_{chapter.zfill(2)}"
    if name not in {module.name for module in iter_modules(__path__)}:
        return {}
    return import_module(f"{__name__}.{name}").checks(np.random.default_rng(seed))


def check(exercise: str, answer: Any, *, seed: int = 0) -> bool:
    """Try `answer` on inputs that the notebook does not show, print the verdict, and return True if right.

    `answer` is a function, or a number where the exercise asks for one. Another `seed` gives other inputs.

    >>> from latentlife.course import check
    >>> check("1.2", lambda rate, a, b: (a + b) / 2)
    Exercise 1.2: not yet. That is the midpoint, but the density is higher at the start of the window.
    False
    """
    known = checks(str(exercise).partition(".")[0], seed)
    if exercise not in known:
        others = f"; its chapter has {', '.join(known)}" if known else ""
        raise ValueError(f"there is no check for exercise {exercise!r}{others}")
    verdict = _verdict(known[exercise], answer)
    print(f"Exercise {exercise}: {verdict}")
    return verdict == "correct."


def _verdict(target: Check, answer: Any) -> str:
    if answer is None:
        return "not attempted."
    try:
        with np.errstate(all="ignore"):
            target.examine(answer)
    except NotImplementedError:
        return "not attempted."
    except Unmet as fault:
        return f"not yet. {fault}"
    except Exception as error:  # whatever the student's code raises is feedback, not a reason to stop
        return f"not yet. Your function raised {type(error).__name__}: {error}"
    return "correct."
