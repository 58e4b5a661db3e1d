"""The capstone's data and reference numbers, and the freedom that it promises the student."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from support import DATA, checks

import latentlife as ll
from latentlife.course import check

PUMPS = pd.read_csv(DATA / "two_lots.csv")


def terms(theta, y, failed):
    groups = (theta[0], stats.norm(*theta[1:3])), (1 - theta[0], stats.norm(*theta[3:]))
    return np.array([share * np.where(failed, law.pdf(y), law.sf(y)) for share, law in groups])


def searched(lot, start):
    """The height of the nearest top, and that of the single lognormal, without EM."""
    rows = PUMPS[PUMPS["lot"] == lot]
    y, failed = np.log(rows["hours"].to_numpy()), rows["failed"].to_numpy() == 1
    bounds = [(0.002, 0.99), (4, 10), (0.1, 3), (4, 10), (0.1, 3)]
    search = optimize.minimize(lambda t: -np.log(terms(t, y, failed).sum(axis=0)).sum(), start, bounds=bounds)
    return -search.fun, ll.fit(ll.Lifetimes(rows["hours"], failed), "lognormal").loglik + y @ failed


def test_the_data_follow_their_recipe():
    rng = np.random.default_rng(10)
    weak = rng.random(300) < 0.15
    a = np.where(weak, rng.lognormal(np.log(500), 0.6, 300), rng.lognormal(np.log(5000), 0.4, 300))
    life, watched = np.ceil([*a, *(6000 * rng.weibull(1.5, 300))]), rng.uniform(500, 9000, 600).round()
    assert (PUMPS["watched"] == watched).all() and (PUMPS["failed"] == (life <= watched)).all()
    assert (PUMPS["hours"] == np.minimum(life, watched)).all()


def test_the_reference_numbers_are_those_of_direct_searches():
    top_a, single_a = searched("A", [0.2, 6, 0.5, 8.5, 0.5])
    top_b, single_b = searched("B", [0.5, 8.5, 1.3, 8.3, 0.4])
    local_b = searched("B", [0.01, 4.9, 0.13, 8.4, 0.9])[0]
    assert checks("10")["10.4a"].right == pytest.approx([single_b, local_b, top_b], abs=0.005)
    assert checks("10")["10.6a"].right == pytest.approx(
        [2 * (top_a - single_a), 2 * (top_b - single_b)], abs=0.02
    )


@pytest.mark.slow
def test_an_em_that_hides_only_the_labels_passes_too():
    def q(theta, old, y, failed):
        joint = terms(old, y, failed)
        return np.sum(joint / joint.sum(axis=0) * np.log(terms(theta, y, failed)))

    def step(theta, y, failed):
        joint = terms(theta, y, failed)
        weights = joint / joint.sum(axis=0)

        def cost(group, weight):
            return -weight @ np.where(failed, stats.norm.logpdf(y, *group), stats.norm.logsf(y, *group))

        bounds = [(None, None), (0.05, None)]
        fits = [
            optimize.minimize(cost, old, (w,), bounds=bounds).x
            for w, old in zip(weights, (theta[1:3], theta[3:]))
        ]
        return [weights[0].mean(), *fits[0], *fits[1]]

    assert check("10.2b", q) and check("10.3", step)
