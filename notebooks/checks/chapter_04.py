"""Checks for chapter 04. References come from SciPy and the library, not from the formulas asked for."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import integrate, optimize, stats

from latentlife import Lifetimes, fit, log_likelihood
from latentlife.course import Properties, Target, Value, outcome, require, shown

from .inputs import Array, Check, Function, common_inputs

Tests = dict[str, Callable[[Function], None]]


def _loglogistic(mu: float, sigma: float, time: Array, event: Array, entry: Array, late: int = 1) -> float:
    law = stats.fisk(1 / sigma, scale=np.exp(mu))
    return np.where(event == 1, law.logpdf(time), law.logsf(time)).sum() - late * law.logsf(entry).sum()


def _seen(mu: float, sigma: float, entry: Array) -> Array:
    return stats.lognorm.sf(entry, sigma, scale=np.exp(mu))


def _register_loglik(theta: Array, time: Array, entry: Array, limit: Array) -> float:
    law = stats.lognorm(theta[1], scale=np.exp(theta[0]))
    return np.sum(law.logpdf(time) - np.log(law.sf(entry) - law.sf(limit)))


def _register_ghosts(theta: Array, entry: Array, limit: Array, above: bool = True) -> Array:
    def moments(low: float, high: float) -> Array:
        return integrate.quad_vec(lambda z: z ** np.arange(3) * np.exp(-z * z / 2), low, high)[0]

    windows = list(zip((np.log(entry) - theta[0]) / theta[1], (np.log(limit) - theta[0]) / theta[1]))
    lost = [moments(-15, a) + moments(b, 15) if above else moments(-15, a) for a, b in windows]
    return np.sum([outside / moments(a, b)[0] for outside, (a, b) in zip(lost, windows)], axis=0)


def _register(rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """Wide windows, and lives spread evenly over their quantiles, so that there is always a clear maximum."""
    law, entry, limit = stats.lognorm(0.5, scale=20), rng.uniform(6, 16, 60), rng.uniform(35, 60, 60)
    levels = (np.arange(60) + 0.5) / 60
    return law.ppf(law.cdf(entry) + levels * (law.cdf(limit) - law.cdf(entry))), entry, limit


def _register_top(*data: Array) -> Array:
    return optimize.fmin(lambda theta: -_register_loglik(theta, *data), [3, 0.5], xtol=1e-7, disp=False)


def _register_step(theta: Array, time: Array, entry: Array, limit: Array) -> Array:
    """The mean and standard deviation of the log lives, with the ghosts' moments from quadrature."""
    z = (np.log(time) - theta[0]) / theta[1]
    totals = _register_ghosts(theta, entry, limit) + [z.size, z.sum(), z @ z]
    _, mean, square = totals / totals[0]
    return np.array([theta[0] + theta[1] * mean, theta[1] * np.sqrt(square - mean**2)])


def _register_about_old_mean(theta: Array, *data: Array) -> Array:
    mu, sigma = _register_step(theta, *data)
    return np.array([mu, np.hypot(sigma, mu - theta[0])])


def _fleet(rng: np.random.Generator) -> tuple[Array, Array, Array, Array]:
    """A design matrix with two covariates, then time, event and entry."""
    matrix = np.column_stack([np.ones(80), rng.normal(size=80), np.arange(80) % 2])
    life = np.exp(matrix @ [3, 0.3, -0.4] + 0.5 * rng.normal(size=80))
    time = np.minimum(life, rng.uniform(20, 45, 80))
    entry = np.where(np.arange(80) % 3 == 0, time * rng.uniform(0.1, 0.7, 80), 0)
    return matrix, time, (time == life).astype(int), entry


def _regression(matrix: Array, *columns: Array) -> tuple[Lifetimes, str, list[str]]:
    covariates = {f"x{j}": matrix[:, j] for j in range(1, matrix.shape[1])}
    time, event, entry = columns
    return Lifetimes(time, event, entry, covariates=covariates), "lognormal", list(covariates)


def _coefficients(theta: Array, matrix: Array, *columns: Array, tangent: float = 1) -> Array:
    """Making the hazards linear is one Newton step on Q in the coefficients alone."""
    data, family, names = _regression(matrix, *columns)
    late = data.entry > 0
    at_entry, _, _ = _regression(matrix[late], data.entry[late], np.zeros(late.sum()), np.zeros(late.sum()))
    entries = log_likelihood(at_entry, family, theta, names).hessian[:-1, :-1]
    information = matrix.T @ matrix / theta[-1] ** 2 + tangent * entries
    return theta[:-1] + np.linalg.solve(information, log_likelihood(data, family, theta, names).score[:-1])


def _em1_step(theta: Array, matrix: Array, time: Array, event: Array, entry: Array) -> Array:
    """The stretch is that of the library's EM1, on ages divided by each unit's current median."""
    medians = np.exp(matrix @ theta[:-1])
    rescaled = Lifetimes(time / medians, event, entry / medians)
    sigma = fit(rescaled, "lognormal", method="em-taylor", start=[0, theta[-1]]).trace["sigma"].iloc[1]
    return np.append(_coefficients(theta, matrix, time, event, entry), sigma)


def _one_after_the_other(first: slice, theta: Array, *data: Array) -> Array:
    """EM1 gone wrong: `first` is updated, and the other parameters then start from its new values."""
    halfway = theta.copy()
    halfway[first] = _em1_step(theta, *data)[first]
    new = _em1_step(halfway, *data)
    new[first] = halfway[first]
    return new


def _takes(
    right: Function, start: Any, data: tuple[Array, ...], mistakes: dict[str, Function]
) -> Callable[[Function], None]:
    """Many wrong steps share the right fixed point. One step from far away tells them apart."""

    def test(step: Function) -> None:
        found, exact = outcome(step, start, *data, shape=np.shape(start)), right(start, *data)
        if np.all(np.abs(found - exact) < 1e-6):
            return
        matching = [
            why for why, slip in mistakes.items() if np.all(np.abs(found - slip(start, *data)) < 1e-6)
        ]
        report = f"From {shown(start)} it goes to {shown(found)}, in place of {shown(exact)}."
        require(False, " ".join([report, *matching]))

    return test


def _weibull_hessian(theta: Array, time: Array, event: Array, entry: Array, late: int = 1) -> Array:
    whole = log_likelihood(Lifetimes(time, event, entry), "weibull", theta).hessian
    exits = log_likelihood(Lifetimes(time, event), "weibull", theta).hessian
    return exits + late * (whole - exits)


def _settles(data: tuple[Array, ...], top: Callable[[], Any], start: Any) -> Tests:
    """What any EM-like step(theta, *data) must do. `top` finds the maximum when it is needed."""

    def stands_still(step: Function) -> None:
        best = top()
        new = outcome(step, best, *data, shape=np.shape(start))
        require(np.abs(new - best) < 1e-5, f"From the maximum, {shown(best)}, it moves to {shown(new)}.")

    def arrives(step: Function) -> None:
        best, theta = top(), start
        for count in range(500):
            theta = outcome(step, theta, *data, shape=np.shape(start))[()]  # a number stays a number
            require(np.isfinite(theta), f"From {shown(start)}, step {count + 1} gives {shown(theta)}.")
            if np.all(np.abs(theta - best) < 1e-3):
                require(count > 0, "It arrives in one jump, which EM cannot do. Take a single step.")
                return
        require(False, f"From {shown(start)}, 500 steps reach {shown(theta)}; the maximum is {shown(best)}.")

    return {"it stands still at the maximum": stands_still, "repeated steps reach the maximum": arrives}


def _true_em(data: tuple[Array, ...], loglik: Function, top: Callable[[], Any], starts: Any) -> Tests:
    def climbs(step: Function) -> None:
        # From far away a faulty step may well climb. From the maximum, any move is downhill.
        for start in [*starts, top()]:
            new = outcome(step, start, *data, shape=np.shape(start))
            before, after = loglik(start, *data), loglik(new, *data)
            require(
                after >= before - 1e-9,
                f"From {shown(start)} to {shown(new)} the log-likelihood changes by {after - before:.4g}.",
            )

    return {"a step must not lower the log-likelihood": climbs} | _settles(data, top, starts[0])


def _exponential_loglik(mean: float, time: Array, event: Array, entry: Array) -> float:
    law = stats.expon(scale=mean)
    return np.sum(np.where(event == 1, law.logpdf(time), law.logsf(time)) - law.logsf(entry))


def _exponential_step(mean: float, time: Array, event: Array, entry: Array) -> float:
    """EM moves by the score over the complete-data information, where a unit counts 1/S(entry) times."""
    size = np.sum(1 / stats.expon.sf(entry, scale=mean))
    return mean + (np.sum(time - entry) - mean * event.sum()) / size


def _joints(rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """Time, event and entry. Half fail, at the exponential's quantiles, so that there is a clear maximum."""
    entry = np.where(np.arange(24) % 3 == 0, 0, rng.uniform(1, 6, 24))
    watched = np.append(stats.expon.ppf((np.arange(12) + 0.5) / 12, scale=5), rng.uniform(8, 25, 12))
    return entry + watched, np.repeat([1, 0], 12), entry


def _joints_survival(theta: Array, age: Array) -> Array:
    return 1 - theta[0] * stats.expon.cdf(age, scale=1 / theta[1])


def _joints_loglik(theta: Array, time: Array, event: Array, entry: Array) -> float:
    density = theta[0] * stats.expon.pdf(time, scale=1 / theta[1])
    exits = np.where(event == 1, density, _joints_survival(theta, time))
    return np.sum(np.log(exits) - np.log(_joints_survival(theta, entry)))


def _joints_top(*data: Array) -> Array:
    return optimize.fmin(lambda theta: -_joints_loglik(theta, *data), [0.6, 0.2], xtol=1e-8, disp=False)


def _joints_totals(theta: Array, time: Array, event: Array, entry: Array) -> Array:
    seen = _joints_survival(theta, entry)
    lost = np.sum(stats.geom.mean(seen[entry > 0]) - 1)
    early = theta[0] * stats.gamma.cdf(entry * theta[1], 2) / theta[1]  # the integral of t f(t) up to entry
    flawed = np.where(event == 1, 1, 1 - (1 - theta[0]) / _joints_survival(theta, time))
    return np.array([lost, lost + flawed.sum(), flawed @ time + np.sum(early / seen)])


def _joints_step(theta: Array, time: Array, event: Array, entry: Array) -> Array:
    lost, flawed, exposure = _joints_totals(theta, time, event, entry)
    return np.array([flawed / (time.size + lost), (event.sum() + lost) / exposure])


def _joints_missing(
    theta: Array, time: Array, event: Array, entry: Array, count_variance: Function = lambda w: w * (1 + w)
) -> Array:
    """A survivor has two possible scores, and a ghost one for each node of a quadrature."""
    (share, rate), missing = theta, np.zeros((2, 2))
    for t in time[event == 0]:
        sound = (1 - share) / _joints_survival(theta, t)
        missing += np.cov([[1 / share, -1 / (1 - share)], [-t, 0]], aweights=[1 - sound, sound], ddof=0)
    nodes, weights = np.polynomial.legendre.leggauss(20)
    for tau in entry[entry > 0]:
        lives, w = tau * (nodes + 1) / 2, 1 / _joints_survival(theta, tau) - 1
        scores, chances = [np.full(20, 1 / share), 1 / rate - lives], weights * np.exp(-rate * lives)
        mean = np.average(scores, axis=1, weights=chances)
        missing += w * np.cov(scores, aweights=chances, ddof=0) + count_variance(w) * np.outer(mean, mean)
    return missing


def _without_entry(right: Function) -> Function:
    return lambda theta, time, event, entry: right(theta, time, event, 0 * entry)


def checks(rng: np.random.Generator) -> dict[str, Check]:
    given = common_inputs(rng)
    register, fleet = _register(rng), _fleet(rng)
    thetas = [np.array([2.7, 0.8]), np.array([3.2, 0.4])]
    time, entry, limit = (column[::12] for column in register)
    columns = given.t, 1 - given.flag, given.entry
    exact = "one step is the exact M-step"
    without_covariates = np.ones((80, 1)), *fleet[1:]
    old_values = {
        "The stretch should start from the old coefficients.": partial(_one_after_the_other, slice(-1)),
        "The shift should start from the old σ.": partial(_one_after_the_other, slice(-1, None)),
    }
    joints, guesses = _joints(rng), [np.array([0.3, 0.1]), np.array([0.8, 0.35])]
    joints_cases = [(theta, *joints) for theta in guesses]
    return {
        "4.1": Value(
            -11 / 18,
            0.002,
            {
                "A concave function has a negative second derivative.": 11 / 18,
                "That is for one failure, and there are D = 2.": -11 / 36,
                "Both units are under observation at first, and then only one.": -2 / 3,
            },
        ),
        "4.2": Target(
            [
                (3.0, 0.4, given.t, 1 * given.flag, given.entry),
                (2.2, 1.3, given.t, 1 - given.flag, given.entry[::-1] / 9),
            ],
            _loglogistic,
            {
                "The truncation is missing: divide by the chance of surviving to entry.": partial(
                    _loglogistic, late=0
                ),
                "The truncation term has the wrong sign.": partial(_loglogistic, late=-1),
                "That is the density of log T; each failure also needs a factor 1/t.": lambda m, s, t, d, e: (
                    _loglogistic(m, s, t, d, e) + np.log(t) @ d
                ),
            },
        ),
        "4.3": Target(
            [(3.0, 0.6, given.t), (2.5, 1.1, given.t / 2)],
            lambda *case: stats.geom(_seen(*case)).mean() - 1,
            {
                "That is one unit's chance of failing early, not the number lost for each seen.": lambda *c: (
                    1 - _seen(*c)
                ),
                "That also counts the unit that was seen.": lambda *c: 1 / _seen(*c),
            },
        ),
        # The shares among 4,000 fleets a design, within four or five standard errors of a study of 200.
        "4.4": Value(
            [0.060, 0.002, 0.857, 0.957],
            np.array([0.08, 0.03, 0.12, 0.07]),
            {"Those are the shares that converge.": [0.940, 0.998, 0.143, 0.043]},
        ),
        "4.5a": Target(
            [(theta, time, entry, limit) for theta in thetas],
            _register_loglik,
            {
                "A unit is listed only if it also fails before `limit`.": lambda theta, t, a, b: (
                    _register_loglik(theta, t, a, b * np.inf)
                ),
                "That is the density of log T, without the factor 1/t.": lambda theta, t, a, b: (
                    _register_loglik(theta, t, a, b) + np.log(t).sum()
                ),
            },
        ),
        "4.5b": Target(
            [(theta, entry, limit) for theta in thetas],
            _register_ghosts,
            {
                "There are ghosts above the window too.": partial(_register_ghosts, above=False),
                "The sum of Z has the wrong sign.": lambda *case: _register_ghosts(*case) * [1, -1, 1],
            },
        ),
        "4.5c": Properties(
            _true_em(register, _register_loglik, cache(partial(_register_top, *register)), thetas)
            | {
                exact: _takes(
                    _register_step,
                    thetas[0],
                    (time, entry, limit),
                    {"That σ is the spread about the old μ, not the new one.": _register_about_old_mean},
                )
            }
        ),
        "4.6a": Target(
            [(np.array([2.8, 0.1, 0, 0.6]), *fleet), (np.array([3, 0.4, -0.5, 0.4]), *fleet)],
            _coefficients,
            {
                "The hazards at entry are held fixed; their tangents also have a slope.": partial(
                    _coefficients, tangent=0
                ),
                "The slopes of the hazards have the wrong sign.": partial(_coefficients, tangent=-1),
                "That is the shift; return the new coefficients.": lambda theta, *data: (
                    (_coefficients(theta, *data) - theta[:-1]) / theta[-1]
                ),
            },
        ),
        "4.6b": Properties(
            {
                "without covariates it is EM1": _takes(
                    _em1_step, np.array([2.6, 0.7]), without_covariates, old_values
                )
            }
            | _settles(fleet, lambda: fit(*_regression(*fleet)).params.to_numpy(), np.array([2.8, 0, 0, 0.6]))
            | {
                "with covariates it is EM1": _takes(
                    _em1_step, np.array([2.6, 0.1, 0.2, 0.7]), fleet, old_values
                )
            }
        ),
        "4.7": Properties(
            _true_em(
                columns,
                _exponential_loglik,
                lambda: float(np.exp(fit(Lifetimes(*columns), "exponential").params["intercept"])),
                [8.0, 25.0, 60.0],
            )
            | {exact: _takes(_exponential_step, 25.0, columns, {})}
        ),
        "4.8": Target(
            [(theta, *columns) for theta in thetas],
            _weibull_hessian,
            {
                "The fault is still there. It shows only when some units are truncated.": partial(
                    _weibull_hessian, late=-1
                ),
                "Now the truncation is missing altogether.": partial(_weibull_hessian, late=0),
            },
        ),
        "4.9a": Target(
            joints_cases,
            _joints_loglik,
            {
                "The truncation is missing: divide by S at entry.": _without_entry(_joints_loglik),
                "Only a flawed joint can fail, so the density has a factor π.": lambda theta, t, d, e: (
                    _joints_loglik(theta, t, d, e) - d.sum() * np.log(theta[0])
                ),
            },
        ),
        "4.9b": Target(
            joints_cases,
            _joints_totals,
            {
                "That hides the labels only; there are ghosts too.": _without_entry(_joints_totals),
                "Every ghost is flawed, and counts in K.": lambda *case: (
                    _joints_totals(*case) - [0, _joints_totals(*case)[0], 0]
                ),
            },
        ),
        "4.9c": Properties(
            _true_em(joints, _joints_loglik, cache(partial(_joints_top, *joints)), guesses)
            | {exact: _takes(_joints_step, guesses[0], joints, {})}
        ),
        "4.9d": Target(
            joints_cases,
            _joints_missing,
            {
                "That is for the labels only; there are ghosts too.": _without_entry(_joints_missing),
                "That takes the ghosts' number as known.": partial(
                    _joints_missing, count_variance=lambda w: 0
                ),
                "The ghosts' number is geometric, not Poisson: its variance exceeds its mean.": partial(
                    _joints_missing, count_variance=lambda w: w
                ),
                "The survivors' labels are missing information too.": lambda theta, t, d, e: _joints_missing(
                    theta, t, np.ones_like(d), e
                ),
            },
        ),
    }
