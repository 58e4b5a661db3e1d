"""What a fit says when a number may mislead. Each function returns an empty text if all is well."""

import numpy as np

from .._core.families import LOGNORMAL
from .._core.validation import Array
from .solver import Model

FEW_FAILURES = 20


def too_few_failures(model: Model, method: str) -> str:
    failures = model.sample.failures
    if failures >= max(FEW_FAILURES, 5 * len(model.names)):
        return ""
    return (
        f"{failures:.0f} failures are too few to trust {method} intervals, which can miss twice as often as "
        "they claim; prefer profile intervals"
    )


def unwatched_ages(model: Model, theta: Array, youngest: float = np.inf, *, share: float) -> str:
    """For an answer that concerns ages from `youngest` on, or the first `share` of new units to fail.

    The second kind counts the failures before the earliest entry too. Up to a tenth of them may lie there.
    """
    sample = model.sample
    earliest = sample.entry.min()
    if earliest == 0:
        return ""
    beta, sigma = model.likelihood.split(theta)
    log_reaching = model.family.precise_log_survival((np.log(earliest) - beta @ sample.x) / sigma)
    unwatched = np.average(-np.expm1(log_reaching), weights=sample.weight)
    if youngest >= earliest and unwatched <= share / 10:
        return ""
    age = float(f"{earliest:.3g}")
    return (
        f"no unit was watched below age {age:g}, where the fit puts {unwatched:.1%} of all failures. That "
        "share rests on the family's shape alone, and so does any answer that involves those ages. Wald "
        "intervals are then too narrow, so prefer method='profile'; remaining_life from that age on avoids "
        "the doubt"
    )


def ils_against_the_maximum(model: Model, theta: Array) -> str:
    best = model.run().final
    gain = model.loglik(best) - model.loglik(theta)
    # A quantile's logarithm is linear in theta: x'β + z·σ.
    average_unit = np.average(model.sample.x, axis=1, weights=model.sample.weight)
    z = LOGNORMAL.inverse_log_survival(np.log([0.9]))
    factor = np.exp(np.append(average_unit, z) @ (best - theta))
    return (
        f"It ended about {np.sqrt(2 * max(gain, 0)):.1f} standard errors from the maximum, where the "
        f"log-likelihood is {gain:.2f} higher and the average unit's B10 life {factor:.3g} times as long"
    )
