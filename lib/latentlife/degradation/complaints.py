"""What a fit says of paths that do not have its shape: the fault, about how much it matters, and the cure."""

from contextlib import suppress

import numpy as np

from .._core.errors import NoMaximumError
from .._reading.advice import offer
from .curved import curves_of
from .data import Paths
from .likelihood import Parameters
from .scales import Scales
from .solver import Model

FAR_ENOUGH = 0.5  # of the way to the threshold; in a shorter test, the data cannot choose the shape


def furthest_progress(paths: Paths, threshold: float | None) -> float:
    """The greatest share of the way from its first reading to the threshold that any unit has covered."""
    if threshold is None:  # then some units are known to have failed
        return 1.0
    readings = paths.measurements.sort_values("time", kind="stable").groupby("unit")["measurement"]
    first, last = readings.first(), readings.last()
    direction = np.sign(threshold - first.median())
    has_crossed = direction * (last - threshold) >= 0
    return ((last - first) / (threshold - first)).mask(has_crossed, 1).max()


def extrapolated_shape(paths: Paths, model: Model) -> str:
    """Empty unless a power was fitted to a short test. No check of fit can see this fault."""
    if not (model.curves and model.curves.fitted):
        return ""
    progress = furthest_progress(paths, model.threshold)
    if progress >= FAR_ENOUGH:
        return ""
    return (
        f"no unit got more than {progress:.0%} of the way from its start to the threshold, so the lives "
        "rest on the shape that was fitted. A shape that fits as well can change them by a third or more, "
        "and neither the intervals nor AIC can show that. State the power that the physics gives, or test "
        "for longer"
    )


def curved(paths: Paths, model: Model, p: Parameters) -> str:
    fault = "the paths are curved in a way that the model is not"
    positive = paths._y.min() > 0 and (model.threshold is None or model.threshold > 0)
    powers = ("time_power", "measurement_power") if positive else ("time_power",)
    untried = [name for name in powers if name not in model.names]
    if not untried:
        return f"{fault}, and no power suits them. Lives beyond the test are in doubt; see residual_plot"

    effects = []
    for name in untried:
        with suppress(NoMaximumError):
            shape = {"time_power": p.scales.time_power, "measurement_power": p.scales.measurement_power}
            curves = curves_of(paths, model.threshold, **shape | {name: "fit"})
            if curves and (factor := _factor(paths, p, curves.scales)):
                effects.append(f"{factor} with a fitted {name}")
    effect = f". Their median life would be multiplied by {' or '.join(effects)}" if effects else ""
    if furthest_progress(paths, model.threshold) < FAR_ENOUGH:
        cure = "state the power that the physics gives: this test is too short to choose the shape"
    else:
        cure = " or ".join(offer(name, "fit") for name in untried)
    return f"{fault}{effect}. See degradation.residual_plot, and {cure}"


def apart(paths: Paths, model: Model, p: Parameters) -> str:
    text = "the units start from different levels, but the model gives them one. "
    if factor := _factor(paths, p, p.scales, own_starts=True):
        text += f"Their own starts would multiply the median life by {factor}, and change single lives more. "
    text += (
        "Where failure is a level, fit (measurement - start) / (level - start) with the threshold 1; only "
        "where it is a change, fit measurement - start. Each unit's start is its reading at time 0"
    )
    if np.unique(paths._index[paths._t == 0]).size < len(paths):
        text += "; without one, count its time from its first reading, and add that age to its life"
    if paths._t.min() > 0 and "time_power" not in model.names:
        text += f". But if new units are all alike, the paths bend early: {offer('time_power', 'fit')}"
    return text


def _factor(paths: Paths, p: Parameters, scales: Scales, own_starts: bool = False) -> str:
    """What a cure would do to the median life, in words; empty if it cannot be said.

    Least-squares lines give this at a small share of the cost of another fit.
    """
    level = p.scales.measurement(p.beta0 + p.beta1)

    def median_life(scales: Scales, own_starts: bool) -> float:
        units = scales.summary(paths)
        start = units.intercept if own_starts else units.common_intercept
        u = units.slope(start) / (scales.straight_measurement(level) - start)
        return float(scales.time(1 / np.median(u)))

    factor = median_life(scales, own_starts) / median_life(p.scales, own_starts=False)
    return f"about {factor:.2f}" if 0 < factor < np.inf else ""
