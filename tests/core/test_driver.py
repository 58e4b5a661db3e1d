import numpy as np
import pytest
from pytest import approx

import latentlife as ll


def test_trace_begins_with_the_start_and_is_safe_from_the_step():
    def halve_in_place(x):
        x /= 2
        return x

    run = ll.iterate(halve_in_place, [8.0], names=["x"], tol=1.5, objective=lambda x: -x[0])
    assert run.trace.to_dict("list") == {"x": [8, 4, 2, 1], "objective": [-8, -4, -2, -1]}
    assert (run.converged, run.iterations, run.evaluations) == (True, 3, 3)


@pytest.mark.parametrize(
    "step, reason",
    [
        (lambda x: x + 1, "limit of 50"),
        (lambda x: x * 1e200, "not finite"),
        (lambda x: np.linalg.solve([[0]], x), "Singular"),
    ],
)
def test_every_failure_has_a_reason(step, reason):
    run = ll.iterate(step, [1.0], max_iter=50)
    assert not run.converged and reason in run.reason


def test_a_stopping_rule_of_ones_own():
    run = ll.iterate(lambda x: x + 1, 0, stop=lambda old, new: new[0] >= 3, history=False)
    assert run.path.tolist() == [[0], [3]]


def test_squarem_solves_a_slow_linear_map_in_few_steps():
    matrix, shift = np.array([[0.99, 0.005], [0, 0.9]]), np.ones(2)
    plain, fast = (
        ll.iterate(lambda x: matrix @ x + shift, [0, 0], max_iter=9999, accelerate=a) for a in (False, True)
    )
    assert fast.final == approx(np.linalg.solve(np.eye(2) - matrix, shift))
    assert fast.evaluations < plain.evaluations / 20


@pytest.mark.parametrize(
    "options",
    [{"start": [np.nan]}, {"tol": 0}, {"max_iter": 0}, {"names": ["a", "b"]}, {"step": lambda x: [1, 2]}],
)
def test_bad_arguments(options):
    with pytest.raises(ValueError):
        ll.iterate(**{"step": np.cos, "start": [1.0]} | options)


def test_squarem_retreats_from_a_leap_that_lowers_the_objective():
    """The full leap lands on 0, in a pit. A third of its reach, and a step, give 0.9 × (2/3)²."""

    def objective(x):
        return -100 if abs(x[0]) < 0.01 else -abs(x[0])

    run = ll.iterate(lambda x: 0.9 * x, 1.0, objective=objective, accelerate=True, max_iter=1)
    assert run.final == approx([0.4])
