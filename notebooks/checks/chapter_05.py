"""Checks for chapter 05. References come from SciPy and the library, not from the formulas asked for."""

from functools import partial

import numpy as np
from scipy import stats

from latentlife import Lifetimes, fit
from latentlife.course import Properties, Target, Value, outcome, require

from .inputs import Array, Check, Function, common_inputs


def _failures(mu: float, sigma: float, ages: Array, horizon: float, given_age: bool = True) -> float:
    law = stats.weibull_min(1 / sigma, scale=np.exp(mu))
    return np.sum((law.cdf(ages + horizon) - law.cdf(ages)) / law.sf(ages) ** given_age)


def _redraws(seed: int) -> Properties:
    """Three kinds of unit, a thousand of each: seen from new, entered late, and entered very late."""
    entry, limit = np.tile([0.0, 15.0, 35.0], 1000), np.tile([22.0, 30.0, 70.0], 1000)
    law = stats.lognorm(0.6, scale=np.exp(3.0))

    def drawn(redraw: Function, offset: int = 0) -> Array:
        return outcome(redraw, 3.0, 0.6, entry, limit, np.random.default_rng(seed + offset), shape=(2, 3000))

    def in_window(redraw: Function) -> None:
        time, _ = drawn(redraw)
        inside = (time > entry) & (time <= limit * (1 + 1e-12))
        i = inside.argmin()
        require(inside, f"A unit with entry {entry[i]:g} and limit {limit[i]:g} got the time {time[i]:.4g}.")

    def flagged(redraw: Function) -> None:
        time, event = drawn(redraw)
        right = event == (time < limit * (1 - 1e-12))
        i = right.argmin()
        require(
            right, f"A unit with limit {limit[i]:g} got the time {time[i]:.4g} and the event {event[i]:g}."
        )

    def distributed(redraw: Function) -> None:
        time, _ = drawn(redraw)
        for first, last in zip(entry[:3], limit[:3]):
            for age in np.linspace(first, last - 1e-6, 6)[1:]:
                share, chance = np.mean(time[entry == first] > age), law.sf(age) / law.sf(first)
                require(
                    abs(share - chance) < 5 * np.sqrt(chance * (1 - chance) / 1000) + 0.003,
                    f"With mu=3 and sigma=0.6, {share:.0%} of the units that enter at {first:g} outlive age "
                    f"{age:.1f}. It should be about {chance:.0%}.",
                )

    def seeded(redraw: Function) -> None:
        require(drawn(redraw) == drawn(redraw), "The same generator gave different lives.")
        require(np.any(drawn(redraw) != drawn(redraw, 1)), "Different generators gave the same lives.")

    return Properties(
        {
            "every time lies between entry and limit": in_window,
            "the event is 1 just when the unit fails before its limit": flagged,
            "the lives are lognormal, given survival to entry": distributed,
            "all the randomness comes from rng": seeded,
        }
    )


def _lead(time: Array, event: Array, entry: Array) -> float:
    data = Lifetimes(time, event, entry)
    return (fit(data, "lognormal").aic - fit(data, "weibull").aic) / 2


def _study(family: str, size: int, rng: np.random.Generator) -> tuple[Array, Array, Array, Array]:
    """Time, event, entry and limit. Every unit enters late, and few are censored."""
    noise = rng.normal(size=size) if family == "lognormal" else -rng.gumbel(size=size)
    life, entry, limit = np.exp(3 + 0.5 * noise), rng.uniform(10, 14, size), rng.uniform(50, 90, size)
    seen = life > entry
    return np.minimum(life, limit)[seen], 1 * (life <= limit)[seen], entry[seen], limit[seen]


def _bootstrap_test(seed: int) -> Properties:
    def smallest(test: Function) -> None:
        rng = np.random.default_rng(seed)
        study = _study("weibull", 2000, rng)
        for replicates in 9, 19:
            p = outcome(test, *study, replicates, rng, shape=())
            require(
                abs(p - 1 / (replicates + 1)) < 1e-9,
                f"On {study[0].size} Weibull lives, whose lead no lognormal sample should match, "
                f"{replicates} replicates gave p = {p:.4g} in place of 1/{replicates + 1}.",
            )

    def calibrated(test: Function) -> None:
        rng = np.random.default_rng(seed)
        studies = sorted(
            (_study("lognormal", 400, rng) for _ in range(101)), key=lambda one: -_lead(*one[:3])
        )
        for rank, low, high in (50, 0.15, 0.85), (95, 0.6, 1):
            p = outcome(test, *studies[rank], 99, rng, shape=())
            require(
                low < p <= high,
                f"On a lognormal sample whose lead {rank} of 100 others exceed, it gave p = {p:.3g}.",
            )

    def from_the_fit(test: Function) -> None:
        """Lives at the lognormal's quantiles lead by the average amount. Entry is so late that the Weibull's
        estimates are far from the lognormal's, and samples drawn with them nearly all lead by more."""
        law, entry, limit = stats.lognorm(0.5, scale=20), np.full(4000, 14.0), np.full(4000, 200.0)
        time = law.isf(law.sf(entry) * (np.arange(4000) + 0.5) / 4000)
        p = outcome(test, time, np.ones(4000, int), entry, limit, 39, np.random.default_rng(seed), shape=())
        require(
            0.1 < p < 0.93,
            f"On 4000 thoroughly typical lognormal lives it gave p = {p:.3g}, in place of about 0.5. "
            "Which fit do mu and sigma come from, and does it allow for the late entry?",
        )

    return Properties(
        {
            "clearly Weibull lives get the smallest possible p-value": smallest,
            "lognormal lives get a p-value that matches their rank": calibrated,
            "the replicates come from the fitted lognormal": from_the_fit,
        }
    )


def _coverage(estimates: Array, se: Array, truth: float, drop: bool = True) -> Array:
    lower, upper = stats.norm.interval(0.9, estimates, se)
    hits = ((lower < truth) & (truth < upper))[~np.isnan(estimates) | (not drop)]
    return np.array([hits.mean(), stats.sem(hits)])


def _lognormal_aic(mu: float, sigma: float, time: Array, event: Array, entry: Array, lost: Array) -> float:
    """`lost` is how many factors 1/t each unit lacks."""
    law = stats.lognorm(sigma, scale=np.exp(mu))
    terms = np.where(event == 1, law.logpdf(time), law.logsf(time)) - law.logsf(entry)
    return 4 - 2 * np.sum(terms + lost * np.log(time))


def _batch(age: float, rng: np.random.Generator) -> tuple[Array, Array]:
    life = 20 * rng.weibull(2, 4000)
    return np.minimum(life, age), 1 * (life <= age)


def _plug_in(
    time: Array, event: Array, horizon: float, level: float = 0.95, given_age: bool = True, spent: int = 0
) -> Array:
    """`spent` is 1 to count the failed units among the trials."""
    mu, sigma = fit(Lifetimes(time, event), "weibull").params
    chance = _failures(mu, sigma, time.max(), horizon, given_age)
    return np.array(stats.binom.interval(level, time.size - (1 - spent) * event.sum(), chance))


def rough_interval(time: Array, event: Array, horizon: float) -> tuple[float, float]:
    """Narrow, so that many counts fall on its ends; and it uses all three arguments."""
    expected = np.round(np.sum(np.equal(event, 0)) * -np.expm1(-horizon * np.sum(event) / np.sum(time)))
    return expected - 2, expected + 2


def _forecast_coverage(
    interval: Function,
    lives: Array,
    age: float,
    horizon: float,
    inset: float = 0,
    past: int = 0,
    peek: float = 0,
) -> Array:
    """The slips: intervals narrower by `inset`, `past` failures counted, and times seen `peek` too far."""
    lower, upper = np.transpose([interval(row.clip(max=age + peek), row <= age, horizon) for row in lives])
    count = np.sum(lives <= age + horizon, axis=1) - (1 - past) * np.sum(lives <= age, axis=1)
    hits = np.minimum(count - lower, upper - count) >= inset
    return np.array([hits.mean(), stats.sem(hits)])


def checks(rng: np.random.Generator) -> dict[str, Check]:
    given = common_inputs(rng)
    seed, studies = (
        int(rng.integers(2**31)),
        [_study(family, 150, rng) for family in ("weibull", "lognormal")],
    )
    gaps = np.where(np.arange(400) % 4 == 1, np.nan, 0)
    se = gaps + rng.uniform(0.1, 0.3, 400)
    # Whole tenths of a standard error, so that no interval's fate rests on how 1.645 is rounded.
    misses = se * rng.normal(0, 1.5, 400).round(1)
    batches, lives = [(*_batch(12, rng), 5.0), (*_batch(20, rng), 3.0)], rng.exponential(20, (400, 30))
    chances = stats.chi2.sf([2, np.log(200)], 1)
    return {
        "5.1": Value(
            chances,
            0.002,
            {
                "That is one tail of the normal; its square is large in both.": chances / 2,
                "Those are the chances of preferring the exponential.": 1 - chances,
            },
        ),
        "5.2": Target(
            [(given.y, 0.2), (given.t, 30.0)],
            lambda x, truth: [stats.moment(x, 2, center=truth), stats.sem((x - truth) ** 2)],
            {
                "That is the variance of the estimates; the bias is missing.": lambda x, t: [
                    x.var(),
                    stats.sem((x - x.mean()) ** 2),
                ],
                "That is the spread of the squared errors; divide by √R.": lambda x, t: [
                    np.mean((x - t) ** 2),
                    np.std((x - t) ** 2, ddof=1),
                ],
                "Nearly: use the sample standard deviation, with ddof=1.": lambda x, t: [
                    np.mean((x - t) ** 2),
                    stats.sem((x - t) ** 2, ddof=0),
                ],
            },
        ),
        "5.3": Target(
            [(3.4, 0.4, given.t, 5.0), (3.0, 0.9, given.t / 2, 12.0)],
            _failures,
            {"These units still work: condition on their ages.": partial(_failures, given_age=False)},
        ),
        # From maximising SciPy's Weibull likelihood on the 457 records of data/channing.csv.
        "5.4": Value(
            [-2.036, 2.089, 9.062, 7.050],
            0.07,
            {"Give each criterion with sex minus that without it.": [2.036, -2.089, 9.062, 7.050]},
        ),
        "5.5a": _redraws(seed),
        "5.5b": Target(
            [study[:3] for study in studies],
            _lead,
            {
                "That is the lognormal's lead.": lambda *case: -_lead(*case),
                "That is a difference of AICs; halve it.": lambda *case: 2 * _lead(*case),
                "The fits ignore the ages at entry.": lambda *case: _lead(case[0], case[1], 0 * case[2]),
            },
            tolerance=1e-4,
        ),
        "5.5c": _bootstrap_test(seed),
        "5.6": Target(
            [(3 + misses, se, 3.0), (0.5 - 2 * misses, se, 0.5)],
            _coverage,
            {
                "The fault is still there: some estimates are not numbers.": partial(_coverage, drop=False),
                "The share is right, but its error still counts the failed fits in R.": lambda *case: (
                    _coverage(*case) * [1, np.sqrt(0.75)]
                ),
            },
            tolerance=5e-4,  # admits √(p(1 - p)/R) for the error
        ),
        "5.7": Target(
            [
                (3.0, 0.4, given.t, 1 * given.flag, given.entry),
                (2.2, 1.3, given.t, 1 - given.flag, given.entry),
            ],
            partial(_lognormal_aic, lost=np.zeros(12)),
            {
                "The fault is still there. On which scale is each density?": lambda m, s, t, d, e: (
                    _lognormal_aic(m, s, t, d, e, d)
                ),
                "Only the failures have a density; a censored unit needs no factor.": lambda m, s, t, d, e: (
                    _lognormal_aic(m, s, t, d, e, d - 1)
                ),
            },
        ),
        "5.8a": Target(
            batches,
            _plug_in,
            {
                "These units still work: condition on their age.": partial(_plug_in, given_age=False),
                "Only the survivors can still fail.": partial(_plug_in, spent=1),
                "That is a 90% interval; leave 2.5% in each tail.": partial(_plug_in, level=0.9),
            },
        ),
        "5.8b": Target(
            [(rough_interval, lives, 10.0, 8.0), (rough_interval, lives, 6.0, 12.0)],
            _forecast_coverage,
            {
                "A count on an end of its interval is covered.": partial(_forecast_coverage, inset=0.5),
                "The owner cannot see the future: censor the times.": partial(
                    _forecast_coverage, peek=np.inf
                ),
                "K leaves out the units that had already failed.": partial(_forecast_coverage, past=1),
            },
            tolerance=5e-4,  # admits √(p(1 - p)/R) for the error
        ),
    }
